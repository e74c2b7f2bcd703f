//! `fts`: trees of files as arrays of arrays. Depth takes neither stack nor descriptors.

use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use super::status;
use super::system::{or_minus_one, path_of};
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::state::OrStop;
use crate::eval::tree::expression::Node;
use crate::sys;
use crate::value::{SharedArray, Text};

const FOLLOW_ROOTS: i32 = 1;
const LOGICAL: i32 = 2;
const PHYSICAL: i32 = 16;
const SEE_DOTS: i32 = 32;
const ONE_DEVICE: i32 = 64;
const SKIP: i32 = 512;

pub const FLAGS: &[(&str, i32)] = &[
    ("FTS_COMFOLLOW", FOLLOW_ROOTS),
    ("FTS_LOGICAL", LOGICAL),
    // The walk never changes the directory anyway.
    ("FTS_NOCHDIR", 4),
    ("FTS_PHYSICAL", PHYSICAL),
    ("FTS_SEEDOT", SEE_DOTS),
    ("FTS_XDEV", ONE_DEVICE),
    ("FTS_SKIP", SKIP),
];

pub fn fts(mut call: Arguments) -> Built<Node> {
    let (roots, flags, tree, position) = (call.array(0)?, call.node(1)?, call.array(2)?, call.position);
    Ok(Node::other(move |runtime| {
        let (roots, flags, tree) = (roots.evaluate(runtime)?, flags.number(runtime)? as i32, tree.evaluate(runtime)?);
        let known = FLAGS.iter().fold(0, |known, flag| known | flag.1);
        if flags & !known != 0 || (flags & LOGICAL == 0) == (flags & PHYSICAL == 0) {
            return Ok(or_minus_one(Err::<i32, _>(io::Error::from_raw_os_error(libc::EINVAL)), runtime));
        }
        runtime.streams.flush_all().or_stop(runtime, position)?;
        let roots: Vec<Text> = roots.borrow().entries().map(|(_, root)| runtime.to_text(root.clone())).collect();
        tree.borrow_mut().clear();
        for root in roots {
            Walk { flags, open: Vec::new() }.run(path_of(&root), &tree);
        }
        Ok(0.0)
    }))
}

struct Walk {
    flags: i32,
    /// From the root down to the directory being listed.
    open: Vec<Directory>,
}

struct Directory {
    path: PathBuf,
    device: u64,
    inode: u64,
    unvisited: std::vec::IntoIter<OsString>,
    array: SharedArray,
}

impl Walk {
    fn has(&self, flag: i32) -> bool {
        self.flags & flag != 0
    }

    fn run(mut self, root: &Path, tree: &SharedArray) {
        let whole = root.as_os_str().as_bytes();
        let last_part = whole.rsplit_str("/").next().filter(|_| whole != b"/");
        self.visit(last_part.unwrap_or(whole), root, tree);
        while let Some(directory) = self.open.last_mut() {
            let Some(name) = directory.unvisited.next() else {
                self.open.pop();
                continue;
            };
            let (path, parent) = (directory.path.join(&name), directory.array.clone());
            self.visit(name.as_bytes(), &path, &parent);
        }
    }

    fn visit(&mut self, name: &[u8], path: &Path, parent: &SharedArray) {
        let array = add_subarray(name, parent);
        let is_parent = name == b".." && !self.open.is_empty();
        let metadata = match self.examine(path) {
            Ok(metadata) if metadata.is_dir() && !is_parent => metadata,
            other => return describe(name, path, other.as_ref(), &array),
        };
        let (device, inode) = (metadata.dev(), metadata.ino());
        if self.open.iter().any(|above| (above.device, above.inode) == (device, inode)) {
            return describe(name, path, Err(&io::Error::from_raw_os_error(libc::ELOOP)), &array);
        }
        let itself = add_subarray(b".", &array);
        describe(name, path, Ok(&metadata), &itself);
        let is_elsewhere = self.open.first().is_some_and(|root| root.device != device);
        if self.has(SKIP) || (self.has(ONE_DEVICE) && is_elsewhere) {
            return;
        }
        match self.list(path) {
            Ok(names) => {
                self.open.push(Directory { path: path.to_owned(), device, inode, unvisited: names.into_iter(), array });
            }
            Err(error) => describe(name, path, Err(&error), &itself),
        }
    }

    /// A link that leads nowhere is described itself.
    fn examine(&self, path: &Path) -> io::Result<Metadata> {
        let follows = self.has(LOGICAL) || (self.has(FOLLOW_ROOTS) && self.open.is_empty());
        if follows && let Ok(metadata) = fs::metadata(path) {
            return Ok(metadata);
        }
        fs::symlink_metadata(path)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        let mut names = if self.has(SEE_DOTS) { vec!["..".into()] } else { Vec::new() };
        for entry in fs::read_dir(directory)? {
            names.push(entry?.file_name());
        }
        Ok(names)
    }
}

fn add_subarray(name: &[u8], parent: &SharedArray) -> SharedArray {
    let array = SharedArray::default();
    parent.borrow_mut().set(Text::new(name), array.clone());
    array
}

fn describe(name: &[u8], path: &Path, metadata: Result<&Metadata, &io::Error>, array: &SharedArray) {
    array.borrow_mut().set("path", Text::new(path.as_os_str().as_bytes()));
    match metadata {
        Ok(metadata) => status::describe(name, path, metadata, &mut add_subarray(b"stat", array).borrow_mut()),
        Err(error) => array.borrow_mut().set("error", sys::describe(error).as_str()),
    }
}
