//! Variables: their storage, the predefined ones, and the side effects of assigning to those.
//!
//! | Part | Job |
//! | --- | --- |
//! | `assigning` | The assignments that do more than store |
//! | `globals` | The global variables by name |
//! | `predefined` | The table of the predefined variables |
//! | `specials` | The slots that awk itself reads or writes |
//! | `binding` | What a name stands for: a slot for a scalar and one for an array |
//! | `holding` | The contents of an array slot, which may be an array that is yet to be created |

pub mod assigning;
pub mod binding;
pub mod globals;
pub mod holding;
pub mod predefined;
pub mod specials;
