//! What is known of every match of an expression, and the literal searches that this allows.
//!
//! | Part | Job |
//! | --- | --- |
//! | `needles` | The literals to look for in a whole buffer of records |
//! | `short` | A literal in a short subject, by one vector test |
//! | `last` | `.*` and a literal, by a search for the last such literal |
//! | `prefilter` | Skipping the offsets of one subject at which no match can start |
//! | `facts` | The lengths, anchors and first bytes of the matches |

pub mod facts;
pub mod last;
pub mod needles;
pub mod prefilter;
pub mod short;
