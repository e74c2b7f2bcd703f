//! Reading and parsing the program.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::{env, fs};

use super::configuration::{Configuration, Source};
use crate::diagnostic::{Diagnostic, Sources, shown};
use crate::dialect::{Dialect, Origin};
use crate::eval::find_builtin;
use crate::syntax::{self, ast::Program};
use crate::sys::{self, descriptor::Descriptor};
use crate::text::utf8;

/// Where gawk looks when `AWKPATH` is not set.
const GNU_PATH: &str = "/usr/local/share/awk:/usr/share/awk";

/// Appends each piece of the program to `sources`.
pub fn load(configuration: &Configuration, sources: &mut Sources) -> Result<(), Diagnostic> {
    for source in &configuration.sources {
        match source {
            Source::Text(text) => sources.add("<program>".to_owned(), text),
            Source::File(name) => load_file(name, configuration.dialect, sources)?,
        }
    }
    Ok(())
}

fn load_file(name: &[u8], dialect: Dialect, sources: &mut Sources) -> Result<(), Diagnostic> {
    let refusal = |cause: &str| Diagnostic::new(format!("can't open file {}: {cause}", shown(name)));
    let text = read(name, dialect).map_err(|error| refusal(&sys::describe(&error)))?;
    if matches!(text[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        return Err(refusal("it is in UTF-16").noting("convert it with `iconv -f UTF-16 -t UTF-8`"));
    }
    sources.add(shown(name), text.strip_prefix(utf8::BYTE_ORDER_MARK).unwrap_or(&text));
    Ok(())
}

fn read(name: &[u8], dialect: Dialect) -> io::Result<Vec<u8>> {
    if name == b"-" {
        let mut text = Vec::new();
        Descriptor::standard_input().read_to_end(&mut text)?;
        return Ok(text);
    }
    let path = Path::new(OsStr::from_bytes(name));
    let may_search = !name.contains(&b'/') && dialect.offers(Origin::Harmless);
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound && may_search => search(path, dialect).ok_or(error),
        outcome => outcome,
    }
}

/// Reads the first file of this name in the directories of `AWKPATH`.
fn search(name: &Path, dialect: Dialect) -> Option<Vec<u8>> {
    let directories = match env::var_os("AWKPATH") {
        Some(directories) => directories,
        None if dialect.is_gnu() => GNU_PATH.into(),
        None => return None,
    };
    env::split_paths(&directories).find_map(|directory| fs::read(directory.join(name)).ok())
}

pub fn parse(configuration: &Configuration, sources: &Sources) -> Result<Program, Diagnostic> {
    let dialect = configuration.dialect;
    let parsed = syntax::parse(sources.text(), dialect, &|name| find_builtin(name)?.spelling(dialect));
    parsed.map_err(|error| with_advice(error, configuration))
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
