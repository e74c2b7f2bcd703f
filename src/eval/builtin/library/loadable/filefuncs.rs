//! `chdir`, `stat` and `statvfs`. The fourth function of this library is in [`fts`].

use std::fs;

use super::system::{or_minus_one, path_of};
use super::{fts, status};
use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::state::OrStop;
use crate::eval::tree::expression::Node;
use crate::resolve::Role::{FilledArray, Read, ReadArray};
use crate::sys::file;

pub static LIBRARY: Library = Library {
    name: "filefuncs",
    functions: &[
        Builtin::new("chdir", Harmless, 1..=1, chdir).lenient(),
        Builtin::new("fts", Harmless, 3..=3, fts::fts)
            .lenient()
            .taking(&[ReadArray, Read, FilledArray])
            .making_arrays(),
        Builtin::new("stat", Harmless, 2..=3, stat).lenient().taking(&[Read, FilledArray]),
        Builtin::new("statvfs", Harmless, 2..=2, statvfs).lenient().taking(&[Read, FilledArray]),
    ],
    numbers: fts::FLAGS,
    ..Library::EMPTY
};

fn chdir(mut call: Arguments) -> Built<Node> {
    let directory = call.node(0)?;
    Ok(Node::other(move |runtime| {
        let directory = directory.text(runtime)?;
        Ok(or_minus_one(runtime.streams.change_directory(path_of(&directory)).map(|()| 0), runtime))
    }))
}

/// Any third argument, even a false one, has a symbolic link followed.
fn stat(mut call: Arguments) -> Built<Node> {
    let (name, facts, follows, position) = (call.node(0)?, call.array(1)?, call.optional(2)?, call.position);
    Ok(Node::other(move |runtime| {
        let (name, facts) = (name.text(runtime)?, facts.evaluate(runtime)?);
        if let Some(follows) = &follows {
            follows.value(runtime)?;
        }
        let path = path_of(&name);
        runtime.streams.flush_path(path).or_stop(runtime, position)?;
        facts.borrow_mut().clear();
        let metadata = if follows.is_some() { fs::metadata(path) } else { fs::symlink_metadata(path) };
        if let Ok(metadata) = &metadata {
            status::describe(name.bytes(), path, metadata, &mut facts.borrow_mut());
        }
        Ok(or_minus_one(metadata.map(|_| 0), runtime))
    }))
}

fn statvfs(mut call: Arguments) -> Built<Node> {
    let (name, facts) = (call.node(0)?, call.array(1)?);
    Ok(Node::other(move |runtime| {
        let (name, facts) = (name.text(runtime)?, facts.evaluate(runtime)?);
        facts.borrow_mut().clear();
        let figures = file::describe_file_system(name.bytes());
        for &(subscript, figure) in figures.iter().flatten() {
            facts.borrow_mut().set(subscript, figure);
        }
        Ok(or_minus_one(figures.map(|_| 0), runtime))
    }))
}
