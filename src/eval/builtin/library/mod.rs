//! The libraries that gawk ships, built in. Their names exist only once `@load` or `-l` has asked for them.
//!
//! A library is a file with a [`Library`], and a row in the table of `loadable`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `loadable`, `inplace` | The feature `libraries`; editing in place, which every build has |
//! | `definition` | What a library consists of |

mod definition;
mod inplace;
#[cfg(feature = "libraries")]
mod loadable;

use bstr::ByteSlice;

use definition::Library;
pub use inplace::INCLUDED_NAME as IN_PLACE_LIBRARY;

use super::arguments::Built;
use super::signature::Builtin;
use super::table::find_builtin;
use crate::diagnostic::{Diagnostic, shown};
use crate::eval::state::{Mode, Runtime};
use crate::features;
use crate::resolve::{Shape, Symbols};
use crate::sort::stable_sort;
use crate::syntax::ast::Load;

/// Every library of this build.
fn all() -> impl Iterator<Item = &'static Library> {
    #[cfg(feature = "libraries")]
    let loadable = loadable::LIBRARIES;
    #[cfg(not(feature = "libraries"))]
    let loadable: &[&Library] = &[];
    [&inplace::LOADED, &inplace::INCLUDED].into_iter().chain(loadable.iter().copied())
}

/// The libraries that a program loads, as a bit for each of [`all`].
#[derive(Clone, Copy)]
pub struct Libraries(u32);

impl Libraries {
    /// Unknown names are left for [`Self::check`].
    pub fn of(loads: &[Load]) -> Self {
        Self(loads.iter().filter_map(row_of).fold(0, |rows, row| rows | 1 << row))
    }

    pub fn check(loads: &[Load], mode: Mode) -> Built<()> {
        if Self::of(loads).edit_files() && mode.is_safe {
            return Err(Diagnostic::new("editing in place is unsafe, and -safe is in effect"));
        }
        if Self::of(loads).edit_files() && mode.is_sandboxed {
            return Err(Diagnostic::new("editing in place is not allowed in sandbox mode"));
        }
        if mode.is_sandboxed
            && let Some(load) = loads.first()
        {
            return Err(Diagnostic::new("loading a library is not allowed in sandbox mode").at(load.position));
        }
        let Some(unknown) = loads.iter().find(|load| row_of(load).is_none()) else { return Ok(()) };
        if !cfg!(feature = "libraries") {
            let loading = format!("loading {}", shown(&unknown.name));
            let refusal = Diagnostic::new(features::refusal(&loading, "libraries"));
            return Err(refusal.at(unknown.position).noting("the only library of this build is inplace"));
        }
        let mut names: Vec<&str> = all().map(|library| library.name).filter(|&name| name != IN_PLACE_LIBRARY).collect();
        stable_sort(&mut names, Ord::cmp);
        let error = Diagnostic::new(format!("can't load {}: no such library is built in", shown(&unknown.name)));
        Err(error.at(unknown.position).noting(format!("there are {}", names.join(", "))))
    }

    fn each(self) -> impl Iterator<Item = &'static Library> {
        all().enumerate().filter(move |(row, _)| self.0 >> row & 1 == 1).map(|(_, library)| library)
    }

    pub fn edit_files(self) -> bool {
        self.each().any(|library| library.edits)
    }

    pub fn functions(self) -> impl Iterator<Item = &'static Builtin> {
        self.each().flat_map(|library| library.functions)
    }

    /// The function of that name, built in or of one of these libraries.
    pub fn find_function(self, name: &str) -> Option<&'static Builtin> {
        find_builtin(name).or_else(|| {
            let last_part = name.rsplit(':').next()?;
            self.functions().find(|function| function.name == name || function.name == last_part)
        })
    }

    pub fn variable(self, name: &str) -> Option<Shape> {
        for library in self.each() {
            if library.numbers.iter().any(|number| number.0 == name) {
                return Some(Shape::Scalar);
            }
            if library.arrays.iter().any(|array| array.0 == name) {
                return Some(Shape::Array);
            }
        }
        None
    }

    /// To be called once the program's own names have been declared.
    pub fn start(self, symbols: &Symbols, runtime: &mut Runtime) {
        for library in self.each() {
            library.define_variables(symbols, runtime);
            (library.start)(runtime);
        }
    }
}

/// The library that has a function of this name, for advice.
pub fn library_with(function: &str) -> Option<&'static str> {
    let has_it = |library: &&Library| library.functions.iter().any(|builtin| builtin.name == function);
    all().find(has_it).map(|library| library.name)
}

/// A program may spell out the file that gawk would load, as in `/usr/lib/gawk/time.so`.
fn row_of(load: &Load) -> Option<usize> {
    let file = load.name.rsplit_str("/").next()?;
    let name = file.strip_suffix(b".so").unwrap_or(file);
    all().position(|library| library.name.as_bytes() == name)
}
