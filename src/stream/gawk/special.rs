//! File names that awk gives a meaning of its own.

use std::os::fd::RawFd;

use crate::dialect::{Dialect, Origin};
use crate::sys::process;

pub enum Special {
    /// `-`
    Dash,
    /// An inherited descriptor. Opening its name instead would truncate the file on some systems.
    Descriptor(RawFd),
    /// One of gawk's files of facts about the process.
    Text(String),
}

impl Special {
    pub fn of(name: &[u8], dialect: Dialect) -> Option<Self> {
        if name == b"-" {
            return Some(Self::Dash);
        }
        let line =
            |numbers: &[u32]| Self::Text(numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(" ") + "\n");
        Some(match name.strip_prefix(b"/dev/")? {
            b"stdin" => Self::Descriptor(0),
            b"stdout" => Self::Descriptor(1),
            b"stderr" => Self::Descriptor(2),
            [b'f', b'd', b'/', digits @ ..]
                if dialect.offers(Origin::Harmless) && digits.iter().all(u8::is_ascii_digit) =>
            {
                Self::Descriptor(str::from_utf8(digits).ok()?.parse().ok()?)
            }
            _ if !dialect.has_gawk_special_files() => return None,
            b"pid" => line(&[process::identity().process]),
            b"ppid" => line(&[process::identity().parent]),
            b"pgrpid" => line(&[process::identity().process_group]),
            b"user" => {
                let own = process::identity();
                line(&[&[own.user, own.effective_user, own.group, own.effective_group], &own.other_groups[..]].concat())
            }
            _ => return None,
        })
    }
}
