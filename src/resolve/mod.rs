//! Names to numbered variables and functions, and whether each variable is a scalar or an array.
//!
//! Passing a variable to a function ties it to the parameter. Nearly always, all the variables so
//! tied together are used in one way only, and the evaluator then needs no checks for them.
//! Any other is [`Shape::Either`], and its first use at run time settles its kind.
//!
//! | Part | Job |
//! | --- | --- |
//! | `resolver` | Visits the syntax tree, and records each use of a name |
//! | `inference` | From all those uses to the shape of each variable |
//! | `open` | What calls of functions that are named only at run time may pass |
//! | `symbols` | The result: the variables and functions of a program |
//! | `graph` | Union-find and reachability |
//! | `shape` | From a variable's uses to scalar or array |

mod graph;
mod inference;
mod open;
mod resolver;
mod shape;
mod symbols;

pub use graph::reached;
pub use resolver::resolve;
pub use shape::Shape;
pub use symbols::{FUNCTION_TABLE, Predefined, Role, SYMBOL_TABLE, Symbols, Variable};
