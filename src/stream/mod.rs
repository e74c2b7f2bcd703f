//! Files, pipes and co-processes by name. The evaluator sees one type, [`Streams`].
//!
//! | Part | Job |
//! | --- | --- |
//! | `editing`, `library` | The methods of `Streams` for editing in place; those for gawk's libraries |
//! | `print` | The methods of `Streams` for `print` and `printf` |
//! | `names` | `Streams` itself: opening, finding and closing a stream by its name |
//! | `inplace` | Replacing a file by its new text |
//! | `command`, `network` | Starting a command; opening a socket |
//! | `open` | The table of open streams, and the steps by which one ends |
//! | `input` | Reading, after flushing the output that the read could depend on |
//! | `output` | Buffering output, and the rules for when it is written |
//! | `gawk` | gawk's special names, and its settings for streams |
//! | `channel`, `error` | The ways to open a name; the errors that the parts share |

mod channel;
mod command;
mod editing;
mod error;
mod gawk;
mod inplace;
mod input;
mod library;
mod names;
#[cfg(feature = "network")]
mod network;
mod open;
mod output;
mod print;

pub use channel::{Channel, Half};
pub use error::InputError;
pub use gawk::environment::Environment;
pub use gawk::settings::Variables;
pub use inplace::editor::{RunEnd, Verdict};
pub use input::SharedReader;
pub use names::{Closed, Streams};
