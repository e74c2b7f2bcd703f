//! The built-in functions: the [`table`], and a file for each family.
//!
//! A built-in is a function that makes a node from the [`Arguments`] of one call.
//!
//! | Part | Job |
//! | --- | --- |
//! | `indirect` | `@f(x)` |
//! | `library` | What `@load` loads |
//! | `table` | A row for each function |
//! | `math`, `bits`, `string`, `matching`, `substitute`, `split`, `sort`, `types`, `io`, `time` | The families |
//! | `translate`, `untranslated` | gettext, and what stands in for it in a build without the feature `libraries` |
//! | `signature` | What a row says of a function |
//! | `arguments` | What a function makes its node from |

mod arguments;
mod bits;
mod indirect;
mod io;
mod library;
mod matching;
mod math;
mod signature;
mod sort;
mod split;
mod string;
mod substitute;
mod table;
mod time;
#[cfg(feature = "libraries")]
mod translate;
#[cfg(not(feature = "libraries"))]
#[path = "untranslated.rs"]
mod translate;
mod types;

pub use arguments::{Arguments, Built, FastPaths, Form, Operands, refusal_in_sandbox, refuse_if_safe};
pub use indirect::IndirectCall;
pub use library::{IN_PLACE_LIBRARY, Libraries, library_with};
pub use signature::{Builder, Builtin, Effect, USUAL_BUILDER};
pub use table::{find_builtin, names};
pub use translate::translation;
