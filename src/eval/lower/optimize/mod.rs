//! Every choice of a fast path. None changes what a program means, and `--no-optimize` switches all off.
//!
//! Only `Node::Line` is also made elsewhere, for a `$0` that the program implies, as in a bare `length`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `requirement` | What a record must contain for any rule to act, for the prefilter of the main loop |
//! | `expression`, `call`, `statement`, `control` | The methods of [`Peephole`] that choose a node of `tree::fast` |
//! | `peephole` | [`Peephole`] itself, and its choices for whole rules |

mod call;
mod control;
mod expression;
mod peephole;
pub mod requirement;
mod statement;

pub use peephole::Peephole;
