//! The new text of a file, which takes the file's place in one step or not at all.
//!
//! It is written in the file's own folder, since a rename cannot leave a file system.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use super::backups::Entry;
use super::paths::{folder_of, follow_links, with_suffix};
use super::rights;
use crate::stream::error::during;
use crate::stream::output::Outputs;
use crate::stream::output::sink::{FULL_BUFFER_SIZE, Identity};
use crate::sys::file::acl;
use crate::sys::file::lock::Lock;
use crate::sys::file::temporary::{self, Temporary};
use crate::sys::{self, signal, write_signal};

/// Another awk holds the lock only to check the file and to rename, unless it has been stopped.
const LOCK_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Replacement {
    /// `None` after [`Self::release_descriptor`].
    file: Option<File>,
    identity: Identity,
    /// `None` while the file needs no name.
    name: Option<Temporary>,
    /// The file that it is to replace, which is no symbolic link.
    pub target: PathBuf,
    /// The metadata of `target` when it was opened.
    pub original: Metadata,
}

/// Where the old text stays.
#[derive(Clone, Copy)]
pub enum Backup<'a> {
    None,
    At(&'a Path),
    /// Under the first of `file.~1~`, `file.~2~` and so on that is free.
    Numbered,
}

pub struct Replaced {
    pub new: Metadata,
    pub backup: Option<PathBuf>,
    /// A phrase for each attribute that the new file lacks.
    pub losses: Vec<String>,
}

impl Replacement {
    /// Creates an empty replacement for `path`. It is nameless where the system allows that, unless `is_plain`.
    pub fn new(path: &Path, original: &Metadata, is_plain: bool) -> io::Result<Self> {
        let target = follow_links(path)?;
        let folder = folder_of(&target);
        let nameless = if is_plain { None } else { temporary::create_nameless(folder) };
        let (name, file) = match nameless {
            Some(file) => (None, file),
            None => match Temporary::new(folder, create) {
                Ok((name, file)) => (Some(name), file),
                Err(error) if sys::descriptor::is_shortage(&error) => return Err(error),
                Err(error) => return Err(during("can't create a file in its folder", &error)),
            },
        };
        let identity = Identity::of(&file.metadata()?);
        Ok(Self { file: Some(file), identity, name, target, original: original.clone() })
    }

    /// Whether `path` leads to the file that it is to replace, and not to another hard link of that.
    pub fn replaces(&self, path: &Path, file: &Metadata) -> bool {
        let is_same_entry = || follow_links(path).is_ok_and(|path| Entry::of(&path) == Entry::of(&self.target));
        Identity::of(&self.original) == Identity::of(file) && (file.nlink() == 1 || is_same_entry())
    }

    /// A further descriptor of the new text.
    pub fn open(&self) -> io::Result<File> {
        if let Some(file) = &self.file {
            return file.try_clone();
        }
        let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
        let file = File::options().read(true).write(true).custom_flags(flags).open(self.path()?)?;
        if Identity::of(&file.metadata()?) != self.identity {
            return Err(io::Error::other("its new text was replaced meanwhile"));
        }
        Ok(file)
    }

    fn path(&self) -> io::Result<&Path> {
        Ok(self.name.as_ref().ok_or(ErrorKind::NotFound)?.path())
    }

    /// Keeps the new text by a name alone, so that more files can wait than awk may have open.
    pub fn release_descriptor(&mut self) -> io::Result<()> {
        if let (Some(file), None) = (&self.file, &self.name) {
            self.name = Some(Temporary::new(folder_of(&self.target), |name| temporary::give_name(file, name))?.0);
        }
        self.file = None;
        Ok(())
    }

    pub fn length(&self) -> io::Result<u64> {
        let metadata = match &self.file {
            Some(file) => file.metadata()?,
            None => fs::symlink_metadata(self.path()?)?,
        };
        Ok(metadata.len())
    }

    /// Shortens the new text. The offset moves too, in case a process in the background still writes there.
    pub fn truncate(&self, length: u64) -> io::Result<()> {
        let mut file = self.open()?;
        file.set_len(length)?;
        file.seek(SeekFrom::Start(length)).map(drop)
    }

    pub fn backup_path(&self, suffix: &[u8]) -> PathBuf {
        with_suffix(&self.target, suffix)
    }

    /// Another replacement for the same file, which holds `text`.
    pub fn with_text(&self, text: &mut dyn Read) -> io::Result<Self> {
        let other = Self::new(&self.target, &self.original, self.name.is_some())?;
        let mut file = io::BufWriter::with_capacity(FULL_BUFFER_SIZE, other.open()?);
        write_signal::writing(|| io::copy(text, &mut file as &mut dyn Write).and_then(|_| file.flush()))?;
        Ok(other)
    }

    /// Syncs the new text and renames it over the file, unless the file has changed since it was opened.
    pub fn commit(mut self, backup: Backup, outputs: &Outputs) -> io::Result<Replaced> {
        let file = match self.file.take() {
            Some(file) => file,
            None => outputs.with_descriptor(|| self.open())?,
        };
        let Self { name, target, original, .. } = self;
        check_unchanged(&target, &original)?;
        let old =
            outputs.with_descriptor(|| File::options().read(true).custom_flags(libc::O_NONBLOCK).open(&target))?;
        let losses = complete(&old, &original, &file)?;
        let copy = match backup {
            Backup::None => None,
            _ => Some(
                duplicate(&old, &target, &original, outputs)
                    .map_err(|error| during("can't keep its old text", &error))?,
            ),
        };
        let name = match name {
            Some(name) => name,
            None => Temporary::new(folder_of(&target), |name| temporary::give_name(&file, name))?.0,
        };
        let new = file.metadata()?;
        drop((old, file));
        let backup = while_locked(&target, &original, outputs, || {
            check_unchanged(&target, &original)?;
            put_in_place(name, &target, copy, backup)
        })?;
        Ok(Replaced { new, backup, losses })
    }
}

/// Fails if `target` is no longer as `original` describes it. The `ctime` is ignored: every new hard link moves it.
fn check_unchanged(target: &Path, original: &Metadata) -> io::Result<()> {
    let present = fs::symlink_metadata(target).ok().filter(|present| Identity::of(present) == Identity::of(original));
    let Some(present) = present else { return Err(io::Error::other("it was removed or replaced meanwhile")) };
    let state = |file: &Metadata| (file.len(), file.mtime(), file.mtime_nsec(), file.mode(), file.uid(), file.gid());
    if state(&present) == state(original) { Ok(()) } else { Err(io::Error::other("it was changed meanwhile")) }
}

/// Runs `action` with signals blocked, and while no other awk replaces the file.
///
/// The lock is not on the file itself or on its folder, because whoever started awk may hold those.
fn while_locked<T>(
    target: &Path,
    original: &Metadata,
    outputs: &Outputs,
    mut action: impl FnOnce() -> io::Result<T>,
) -> io::Result<T> {
    let path = folder_of(target).join(format!(".awk-lock-{}", original.ino()));
    let start = Instant::now();
    loop {
        // If the lock is taken, the action comes back as the error, for the next attempt.
        let attempt = signal::while_blocked(|_| match outputs.with_descriptor(|| Lock::try_take(&path)) {
            Ok(Some(_lock)) => Ok(action()),
            Ok(None) => Err(action),
            Err(error) => Ok(Err(during("can't lock it", &error))),
        });
        action = match attempt {
            Ok(outcome) => return outcome,
            Err(action) => action,
        };
        if start.elapsed() > LOCK_TIMEOUT {
            return Err(io::Error::other(format!("another process holds the lock {}", path.display())));
        }
        thread::sleep(Duration::from_millis(1));
    }
}

/// Renames `copy`, which has the old text, to its backup name, and `new` to `target`. Returns the backup's name.
fn put_in_place(new: Temporary, target: &Path, copy: Option<Temporary>, backup: Backup) -> io::Result<Option<PathBuf>> {
    let Some(copy) = copy else { return new.rename_to(target).map(|()| None) };
    let path = match backup {
        Backup::At(path) => path.to_owned(),
        _ => numbered_name(target),
    };
    let is_first_backup = fs::symlink_metadata(&path).is_err();
    copy.rename_to(&path).map_err(|error| during(&format!("can't keep it as {}", path.display()), &error))?;
    let renamed = new.rename_to(target);
    if renamed.is_err() && is_first_backup {
        let _ = fs::remove_file(&path);
    }
    renamed.map(|()| Some(path))
}

fn numbered_name(target: &Path) -> PathBuf {
    let (mut stem, mut number) = (target.to_owned(), 1);
    let short_stem = folder_of(target).join("awk");
    loop {
        let path = with_suffix(&stem, format!(".~{number}~").as_bytes());
        match fs::symlink_metadata(&path) {
            Ok(_) => number += 1,
            Err(error) if error.kind() == ErrorKind::InvalidFilename && stem != short_stem => {
                stem.clone_from(&short_stem)
            }
            Err(_) => return path,
        }
    }
}

/// Another name for the file, or a copy where the file system has no hard links.
fn duplicate(mut old: &File, target: &Path, original: &Metadata, outputs: &Outputs) -> io::Result<Temporary> {
    let folder = folder_of(target);
    if let Ok((name, ())) = Temporary::new(folder, |name| fs::hard_link(target, name)) {
        return Ok(name);
    }
    let (name, mut copy) = outputs.with_descriptor(|| Temporary::new(folder, create))?;
    // Told that both are files, `io::copy` would bring three more system calls into every start of awk.
    write_signal::writing(|| io::copy(&mut old as &mut dyn io::Read, &mut copy))?;
    complete(old, original, &copy)?;
    Ok(name)
}

/// A file that only its owner can open.
fn create(path: &Path) -> io::Result<File> {
    let file = File::options().read(true).write(true).create_new(true).mode(0o600).open(path)?;
    if let Err(error) = acl::remove_inherited(&file) {
        let _ = fs::remove_file(path);
        return Err(error);
    }
    Ok(file)
}

/// Gives `new` the rights of `old`, and syncs it. Returns the losses that [`rights::copy`] reports.
/// It must come after the last write, which would clear the set-ID bits.
fn complete(old: &File, original: &Metadata, new: &File) -> io::Result<Vec<String>> {
    let losses = rights::copy(old, original, new)?;
    sys::file::sync(new)?;
    Ok(losses)
}
