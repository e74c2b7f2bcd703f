//! Running a program. It knows no kind of node.
//!
//! | Part | Job |
//! | --- | --- |
//! | `interpreter` | A program with its state, as the rest of awk sees it |
//! | `phases` | `BEGIN`, the input, `END` |
//! | `records`, `pause` | The main loop; the hook that it asks between reads |

mod interpreter;
mod pause;
mod phases;
mod records;

pub use interpreter::Interpreter;
pub use pause::PauseHandler;
pub use records::Records;
