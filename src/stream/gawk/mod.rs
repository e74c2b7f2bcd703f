//! gawk's special names, and what a gawk program can change about its streams.
//!
//! | Part | Job |
//! | --- | --- |
//! | `settings` | The settings that `PROCINFO` and the libraries make |
//! | `environment` | Exporting `ENVIRON` to commands |
//! | `special` | Names such as `/dev/stdin`, `/dev/fd/3` and `/dev/pid` |
//! | `readers` | The records of `readfile` and `readdir` |
//! | `reversal` | The state of `revoutput` and `revtwoway` |

pub mod environment;
pub mod readers;
pub mod reversal;
pub mod settings;
pub mod special;
