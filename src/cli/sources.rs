//! Reading and parsing the program.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::iter::Peekable;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::vec;

use super::configuration::{Configuration, Source, Task};
use super::search::{self, ProgramFile};
use crate::diagnostic::{Diagnostic, Sources, shown};
use crate::dialect::Dialect;
use crate::eval::{IN_PLACE_LIBRARY, find_builtin};
use crate::syntax::ast::{Include, Item, Load, Program};
use crate::syntax::{self, Interner};

/// Reads the program, with all that it includes, into `sources`, and parses it.
pub fn parse(configuration: &Configuration, sources: &mut Sources) -> Result<Program, Diagnostic> {
    let mut loader = Loader {
        dialect: configuration.dialect,
        sources,
        read: Vec::new(),
        known: BTreeSet::new(),
        interner: Interner::default(),
    };
    let mut starts = Vec::new();
    for source in &configuration.sources {
        starts.push(match source {
            Source::Text(text) => loader.sources.add("<program>".to_owned(), text),
            Source::Directive(line) => loader.sources.add("<option>".to_owned(), line),
            Source::File(name) => loader.add(search::program(name, loader.dialect)?),
        });
    }
    let program = loader.parse(&starts, None).map_err(|error| with_advice(error, configuration))?;
    // A listing keeps each `@include` as it stands.
    let is_listed = matches!(configuration.task, Task::PrettyPrint(_));
    if program.includes.is_empty() || is_listed { Ok(program) } else { loader.with_includes(program) }
}

struct Loader<'a> {
    dialect: Dialect,
    sources: &'a mut Sources,
    /// The files that have been read. Their canonical paths, in `known`, are looked up only if the program includes a
    /// file.
    read: Vec<PathBuf>,
    known: BTreeSet<PathBuf>,
    interner: Interner,
}

/// What remains of a file whose items are being added to the program.
struct Rest {
    /// The canonical path, if the file was included.
    path: Option<PathBuf>,
    items: vec::IntoIter<Item>,
    taken: usize,
    includes: Peekable<vec::IntoIter<Include>>,
}

impl Loader<'_> {
    fn add(&mut self, file: ProgramFile) -> usize {
        let start = self.sources.add(shown(file.path.as_os_str().as_bytes()), &file.text);
        self.read.push(file.path);
        start
    }

    fn parse(&mut self, starts: &[usize], namespace: Option<&str>) -> Result<Program, Diagnostic> {
        let dialect = self.dialect;
        let vocabulary = |name: &str| find_builtin(name)?.spelling(dialect);
        syntax::parse_files(self.sources.text(), starts, namespace, dialect, &vocabulary, &mut self.interner)
    }

    /// Adds a library to the sources, and returns where it begins and its canonical path. `@include` passes over
    /// one that has been read before under any name. `@nsinclude` reads it again, unless it is still `open`.
    fn include(&mut self, include: &Include, open: &[Rest]) -> Result<Option<(usize, PathBuf)>, Diagnostic> {
        let true_name = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        self.known.extend(self.read.drain(..).map(|path| true_name(&path)));
        let file = search::library(&include.name, self.dialect)?;
        let path = true_name(&file.path);
        let is_new = self.known.insert(path.clone());
        if !is_new && include.namespace.is_none() {
            return Ok(None);
        }
        if !is_new && open.iter().any(|rest| rest.path.as_ref() == Some(&path)) {
            return Err(Diagnostic::new(format!("{} includes itself", shown(&include.name))));
        }
        Ok(Some((self.add(file), path)))
    }

    /// Puts the items of each included file where its `@include` stands.
    fn with_includes(&mut self, first: Program) -> Result<Program, Diagnostic> {
        let mut whole = Program::default();
        let mut open = vec![begin(first, None, &mut whole)];
        while let Some(rest) = open.last_mut() {
            if let Some(include) = rest.includes.next_if(|include| include.place == rest.taken) {
                if is_built_in(&include.name) {
                    whole.loads.push(Load { name: IN_PLACE_LIBRARY.into(), position: include.position });
                } else if let Some((start, path)) =
                    self.include(&include, &open).map_err(|error| error.at(include.position))?
                {
                    let part = self.parse(&[start], include.namespace.as_deref())?;
                    open.push(begin(part, Some(path), &mut whole));
                }
            } else if let Some(item) = rest.items.next() {
                rest.taken += 1;
                whole.items.push(item);
            } else {
                open.pop();
            }
        }
        Ok(whole)
    }
}

/// Whether an `@include` means gawk's `inplace`, by its name or by the place where gawk installs it.
/// A search for it would run whatever file of that name somebody had left in the folder.
fn is_built_in(name: &[u8]) -> bool {
    let Some(folder) = name.strip_suffix(b".awk").unwrap_or(name).strip_suffix(b"inplace") else { return false };
    folder.is_empty()
        || folder.starts_with(b"/") && (folder.ends_with(b"/share/awk/") || folder.ends_with(b"/share/gawk/"))
}

fn begin(part: Program, path: Option<PathBuf>, whole: &mut Program) -> Rest {
    let Program { items, depth, remarks, unknown_escapes, includes, loads } = part;
    whole.depth = whole.depth.max(depth);
    whole.remarks.extend(remarks);
    whole.unknown_escapes.extend(unknown_escapes);
    whole.loads.extend(loads);
    Rest { path, items: items.into_iter(), taken: 0, includes: includes.into_iter().peekable() }
}

/// Adds to a syntax error what the command line suggests about its cause.
fn with_advice(error: Diagnostic, configuration: &Configuration) -> Diagnostic {
    let [Source::Text(text)] = &configuration.sources[..] else { return error };
    let operands = &configuration.arguments[1..];
    if Path::new(OsStr::from_bytes(text)).is_file() {
        let name = shown(text);
        error.noting(format!("{name} is a file: run it with `awk -f {name}`, or give a program before it"))
    } else if text.contains(&b'{') && operands.iter().any(|operand| operand.contains(&b'}')) {
        error.noting("the program must be one argument: put all of it in single quotes")
    } else if lacks_operand(text) && !text.contains(&b'$') && !text.contains(&b'\n') {
        error.noting("between double quotes the shell replaces $1 before awk sees it: use single quotes")
    } else {
        error
    }
}

/// Whether the text has a gap such as the shell leaves where it has replaced `$1` with nothing.
fn lacks_operand(text: &[u8]) -> bool {
    const GAPS: [&[u8]; 12] = [b"print,", b",}", b",,", b"=}", b"{=", b"(,", b"()", b"[]", b"+}", b"*}", b"(>", b"(<"];
    let mut squeezed = text.to_vec();
    squeezed.retain(|byte| !byte.is_ascii_whitespace());
    let starts_with_operator = matches!(squeezed[..], [b'<' | b'>' | b'=' | b'~', ..]);
    starts_with_operator || GAPS.iter().any(|gap| memchr::memmem::find(&squeezed, gap).is_some())
}
