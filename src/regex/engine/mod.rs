//! The matchers. [`Regex`](super::Regex) chooses among them, and builds each on first use.
//!
//! | Part | Job |
//! | --- | --- |
//! | `shortest` | A Pike VM for the match and the groups of an expression with a shortest repeat, such as `.*?` |
//! | `dfa` | Lazy DFAs: any expression, in linear time |
//! | `backtrack` | The fast path to the groups of a match |
//! | `captures` | The plain path to them |
//! | `glushkov` | A bit-parallel automaton for small expressions |
//! | `alphabet` | The symbols that the automata read in place of characters |
//! | `pike` | A Pike VM for the groups of a long match |

pub mod alphabet;
pub mod backtrack;
pub mod captures;
pub mod dfa;
pub mod glushkov;
pub mod pike;
pub mod shortest;
