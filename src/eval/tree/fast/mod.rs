//! The specialised nodes. Each gives exactly what a plain node of `expression` or `statement` gives, in fewer
//! instructions, so no rule of awk is stated here.
//!
//! Only `lower::optimize` chooses them. Most keep their plain node, and fall back on it when a variable does not hold
//! what they expect. `tests/bench/README.md` has the gain of each.
//!
//! | Part | Job |
//! | --- | --- |
//! | `record`, `element`, `string` | `$1`, `$i` and `/re/`; `a[i]` and `a[i - 1]`; `length(s)` and `substr(s, i, 1)` |
//! | `formula`, `increment`, `compare` | Arithmetic on variables; `i++`; comparisons with a variable or a constant |
//! | `call`, `counted_loop`, `branch`, `print` | Calls; `for` with a counter; jump tables; `print` without copies |
//! | `append` | `s = s x` |
//! | `search`, `replace` | Inside `index`; inside `sub`, `gsub` and `gensub` |

pub mod append;
pub mod branch;
pub mod call;
pub mod compare;
pub mod counted_loop;
pub mod element;
pub mod formula;
pub mod increment;
pub mod print;
pub mod record;
pub mod replace;
pub mod search;
pub mod string;
