//! The nodes that `--lint` and `--trace` put around others. They are added through [`Rewriter`], so the tree of a
//! program that is not watched has no trace of them.
//!
//! | Part | Job |
//! | --- | --- |
//! | `watcher` | Chooses what is put around each node |
//! | `checks`, `stores` | The checks of `--lint`; the values that `--trace` shows |
//! | `integers` | Integers that a number cannot hold |
//! | `operands` | The values that an operation's operands had, and the targets that it changes |
//!
//! [`Rewriter`]: crate::eval::lower::Rewriter

mod checks;
mod integers;
mod operands;
mod stores;
mod watcher;

pub use checks::Checks;
pub use stores::StoreTracer;
pub use watcher::Watch;
