//! Which backups an edit in place still has to make, and which files no backup may overwrite.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::paths::{MAX_LINKS, folder_of};
use crate::stream::output::sink::Identity;

/// A name in a folder, by whatever path it is reached. Two hard links are two entries.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    folder: Identity,
    name: OsString,
}

impl Entry {
    pub fn of(path: &Path) -> Option<Self> {
        let folder = Identity::of(&fs::metadata(folder_of(path)).ok()?);
        Some(Self { folder, name: path.file_name()?.to_owned() })
    }
}

#[derive(Default)]
pub struct Backups {
    /// The operands, the symbolic links that lead to them, and the backups of this run.
    protected: BTreeSet<Entry>,
    /// The same files, for a file system that takes several spellings of one name.
    protected_files: BTreeSet<Identity>,
    /// By the present identity of each file that has been replaced, the suffixes of its backups.
    suffixes: BTreeMap<Identity, Vec<Vec<u8>>>,
}

impl Backups {
    pub fn protect(&mut self, path: &Path) {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let Ok(file) = fs::symlink_metadata(&path) else { return };
            self.protected.extend(Entry::of(&path));
            self.protected_files.insert(Identity::of(&file));
            let Ok(next) = fs::read_link(&path) else { return };
            path = folder_of(&path).join(next);
        }
    }

    pub fn is_protected(&self, path: &Path) -> bool {
        let Ok(file) = fs::symlink_metadata(path) else { return false };
        file.nlink() == 1 && self.protected_files.contains(&Identity::of(&file))
            || Entry::of(path).is_some_and(|entry| self.protected.contains(&entry))
    }

    /// Whether `file` needs a backup with this suffix. A file that is edited again keeps the backup of its first text.
    pub fn is_wanted(&self, file: &Metadata, suffix: &[u8]) -> bool {
        let made = self.suffixes.get(&Identity::of(file));
        !suffix.is_empty() && !made.is_some_and(|made| made.iter().any(|other| other == suffix))
    }

    /// Notes that `new` has replaced `old`. `suffix` is that of the backup, if one was made.
    pub fn note_replacement(&mut self, old: &Metadata, new: &Metadata, suffix: Option<&[u8]>) {
        let mut suffixes = self.suffixes.remove(&Identity::of(old)).unwrap_or_default();
        suffixes.extend(suffix.map(<[u8]>::to_vec));
        if !suffixes.is_empty() {
            self.suffixes.insert(Identity::of(new), suffixes);
        }
    }
}
