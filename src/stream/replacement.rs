//! The new text of a file, which takes the file's place in one step or not at all.
//!
//! It is written in the file's own folder, since a rename cannot leave a file system.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{self, Path, PathBuf};

use super::sink::Identity;
use crate::record::Form;
use crate::sys::temporary::{self, Temporary};
use crate::sys::{self, signal};

/// More than any system follows.
const MOST_LINKS: usize = 256;
/// So much text is encoded at a time.
const PIECE_SIZE: u64 = 64 << 10;
const PERMISSION_BITS: u32 = 0o7777;

pub struct Replacement {
    pub file: File,
    /// `None` while the file needs no name.
    name: Option<Temporary>,
    /// The file that it is to replace, which is no symbolic link.
    target: PathBuf,
    original: Metadata,
}

impl Replacement {
    /// The plain path gives it a name from the start, as most systems must.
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
        Ok(Self { file, name, target, original: original.clone() })
    }

    pub fn replaces(&self, metadata: &Metadata) -> bool {
        Identity::of(&self.original) == Identity::of(metadata)
    }

    pub fn backup_path(&self, suffix: &[u8]) -> PathBuf {
        let mut path = self.target.clone().into_os_string();
        path.push(OsStr::from_bytes(suffix));
        path.into()
    }

    /// Another replacement, with this one's text after the mark of `form` and in its encoding.
    pub fn in_form(&self, form: Form) -> io::Result<Self> {
        let mut other = Self::new(&self.target, &self.original, self.name.is_some())?;
        let mut text = BufReader::new(&self.file);
        text.rewind()?;
        let (mut piece, mut encoded) = (Vec::new(), form.mark.to_vec());
        loop {
            (&mut text).take(PIECE_SIZE).read_to_end(&mut piece)?;
            // No character is cut in two.
            while let Some(&byte @ 0x80..0xc0) = text.fill_buf()?.first() {
                piece.push(byte);
                text.consume(1);
            }
            form.encode(&piece, &mut encoded);
            signal::writing(|| other.file.write_all(&encoded))?;
            if piece.is_empty() {
                return Ok(other);
            }
            piece.clear();
            encoded.clear();
        }
    }

    /// Puts it in the file's place, once it is on the disk. The old text stays as `backup`, if that is given.
    pub fn commit(self, backup: Option<&Path>) -> io::Result<()> {
        let Self { file, name, target, original } = self;
        complete(&file, &original)?;
        let name = match name {
            Some(name) => name,
            None => Temporary::new(folder_of(&target), |name| temporary::give_name(&file, name))?.0,
        };
        put_in_place(name, &target, &original, backup)
    }
}

fn put_in_place(new: Temporary, target: &Path, original: &Metadata, backup: Option<&Path>) -> io::Result<()> {
    if !fs::metadata(target).is_ok_and(|present| Identity::of(&present) == Identity::of(original)) {
        return Err(io::Error::other("it was removed or replaced meanwhile"));
    }
    let Some(backup) = backup else { return new.rename_to(target) };
    let refusal = |error| during(&format!("can't keep it as {}", backup.display()), &error);
    let old = duplicate(target, original).map_err(refusal)?;
    let is_first_backup = fs::symlink_metadata(backup).is_err();
    signal::while_blocked(|_| {
        old.rename_to(backup).map_err(refusal)?;
        let renamed = new.rename_to(target);
        if renamed.is_err() && is_first_backup {
            let _ = fs::remove_file(backup);
        }
        renamed
    })
}

/// Another name for the file, or a copy where the file system has no hard links.
fn duplicate(target: &Path, original: &Metadata) -> io::Result<Temporary> {
    let folder = folder_of(target);
    if let Ok((name, ())) = Temporary::new(folder, |name| fs::hard_link(target, name)) {
        return Ok(name);
    }
    let (name, mut copy) = Temporary::new(folder, create)?;
    // Told that both are files, `io::copy` would bring three more system calls into every start of awk.
    signal::writing(|| io::copy(&mut File::open(target)? as &mut dyn io::Read, &mut copy))?;
    complete(&copy, original)?;
    Ok(name)
}

fn create(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).mode(0o600).open(path)
}

/// The mode comes last, because a write or a new owner clears its set-ID bits.
fn complete(file: &File, original: &Metadata) -> io::Result<()> {
    let own = file.metadata()?;
    if (own.uid(), own.gid()) != (original.uid(), original.gid()) {
        let changed = fchown(file, Some(original.uid()), Some(original.gid()));
        changed.map_err(|error| during("can't keep its owner and group", &error))?;
    }
    let mode = original.mode() & PERMISSION_BITS;
    if own.mode() & PERMISSION_BITS != mode {
        set_mode(file, mode).map_err(|error| during("can't keep its mode", &error))?;
    }
    match file.sync_all() {
        // Some file systems have no such step.
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        synced => synced,
    }
}

/// A system may drop a set-ID bit and report success: OpenBSD always does under `pledge`.
fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))?;
    if file.metadata()?.mode() & PERMISSION_BITS != mode {
        return Err(io::Error::from_raw_os_error(libc::EPERM));
    }
    Ok(())
}

/// The file at the end of a chain of symbolic links. Its path is a full one, in case the program
/// changes directory, unless a folder above this one may not be searched.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&path) else {
            return Ok(path::absolute(&path).ok().filter(|full| full.exists()).unwrap_or(path));
        };
        path = folder_of(&path).join(next);
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn during(step: &str, error: &io::Error) -> io::Error {
    io::Error::other(format!("{step}: {}", sys::describe(error)))
}
