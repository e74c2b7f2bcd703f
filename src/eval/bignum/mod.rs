//! `-M` and `--bignum` (feature `bignum`): integers of any size, and floats of `PREC` bits, computed by `dashu`.
//!
//! A number is an integer or a float by the way it was written or computed, as in gawk: `1e30` is a float, and so is
//! `1/3`, while `6/3` is an integer. An integer that a double holds is an ordinary [`Value`](crate::value::Value), so
//! `NR`, `length` and subscripts work as ever. Any other number is an object.
//!
//! Lowering gets other nodes for constants, operators and the numeric functions through its
//! [`Rewriter`](crate::eval::lower::Rewriter). Formats and sorting ask [`BigNumbers`](crate::value::BigNumbers).
//!
//! | Part | Job |
//! | --- | --- |
//! | `rewrite` | Which syntax is lowered otherwise |
//! | `functions`, `variables` | The built-in functions; `PREC`, `ROUNDMODE` and `PROCINFO` |
//! | `operators` | The nodes of arithmetic, assignment and comparison |
//! | `values` | Numbers as values, and what `value` asks of them |
//! | `read`, `write`, `product` | Strings to numbers; the conversions of `printf`; a fast path for `*` |
//! | `math` | Powers, roots and the transcendental functions |
//! | `arithmetic` | `+`, `-`, `*`, `/` and `%` |
//! | `context` | The precision and the rounding mode in force, and rounding to them |
//! | `number` | The kinds of number |
//! | `limits` | The sizes past which an operation is an error |

mod arithmetic;
mod context;
mod functions;
mod limits;
mod math;
mod number;
mod operators;
mod product;
mod read;
mod rewrite;
mod values;
mod variables;
mod write;

pub use rewrite::start;
