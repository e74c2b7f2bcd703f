//! The feature `libraries`: all that `@load` loads, apart from `inplace`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `filefuncs`, `fnmatch`, `fork`, `intdiv`, `ordchr`, `readdir`, `readfile`, `rwarray`, `time` | The library of that name |
//! | `reversal` | `revoutput` and `revtwoway` |
//! | `fts`, `archive` | The walk of a tree of files, for `filefuncs`; the format of `rwarray`'s files |
//! | `status`, `system` | The array that describes a file; paths, and failures in `ERRNO` |

mod archive;
mod filefuncs;
mod fnmatch;
mod fork;
mod fts;
mod intdiv;
mod ordchr;
mod readdir;
mod readfile;
mod reversal;
mod rwarray;
mod status;
mod system;
mod time;

use super::definition::Library;

pub(super) static LIBRARIES: &[&Library] = &[
    &filefuncs::LIBRARY,
    &fnmatch::LIBRARY,
    &fork::LIBRARY,
    &intdiv::LIBRARY,
    &ordchr::LIBRARY,
    &readdir::LIBRARY,
    &readfile::LIBRARY,
    &reversal::OUTPUT,
    &reversal::TWO_WAY,
    &rwarray::LIBRARY,
    &time::LIBRARY,
];
