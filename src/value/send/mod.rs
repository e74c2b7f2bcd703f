//! Values across threads, which their plain reference counts do not allow by themselves (feature `parallel`).
//!
//! | Part | Job |
//! | --- | --- |
//! | `bundle`, `frozen` | The one form in which values are copied; an array that others look into where it is |

pub mod bundle;
pub mod frozen;
