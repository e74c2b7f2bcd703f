//! Reading the program.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::{env, fs};

use super::options::{Configuration, Source};
use crate::diagnostic::{Diagnostic, Sources, shown};
use crate::dialect::{Dialect, Origin};
use crate::sys::{self, descriptor::Descriptor};
use crate::text::utf8;

/// Where gawk looks when `AWKPATH` is not set.
const GNU_PATH: &str = "/usr/local/share/awk:/usr/share/awk";

pub fn load(configuration: &Configuration, sources: &mut Sources) -> Result<(), Diagnostic> {
    for source in &configuration.sources {
        match source {
            Source::Text(text) => sources.add("<program>".to_owned(), text),
            Source::File(name) => {
                let refusal = |cause: &str| Diagnostic::new(format!("can't open file {}: {cause}", shown(name)));
                let text = read(name, configuration.dialect).map_err(|error| refusal(&sys::describe(&error)))?;
                if matches!(text[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
                    return Err(refusal("it is in UTF-16").noting("convert it with `iconv -f UTF-16 -t UTF-8`"));
                }
                sources.add(shown(name), text.strip_prefix(utf8::BYTE_ORDER_MARK).unwrap_or(&text));
            }
        }
    }
    Ok(())
}

fn read(name: &[u8], dialect: Dialect) -> io::Result<Vec<u8>> {
    if name == b"-" {
        let mut text = Vec::new();
        return Descriptor::standard_input().read_to_end(&mut text).map(|_| text);
    }
    let path = Path::new(OsStr::from_bytes(name));
    fs::read(path).or_else(|error| {
        let is_searched =
            error.kind() == io::ErrorKind::NotFound && !name.contains(&b'/') && dialect.offers(Origin::Harmless);
        let search_path = env::var_os("AWKPATH").or_else(|| dialect.is_gnu().then(|| GNU_PATH.into()));
        let mut directories = search_path.iter().filter(|_| is_searched).flat_map(env::split_paths);
        directories.find_map(|directory| fs::read(directory.join(path)).ok()).ok_or(error)
    })
}

/// Adds to a syntax error what the command line suggests about its cause.
pub fn with_advice(error: Diagnostic, configuration: &Configuration) -> Diagnostic {
    let [Source::Text(text)] = &configuration.sources[..] else { return error };
    let operands = &configuration.arguments[1..];
    let squeezed: Vec<u8> = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let gaps: [&[u8]; 12] = [b"print,", b",}", b",,", b"=}", b"{=", b"(,", b"()", b"[]", b"+}", b"*}", b"(>", b"(<"];
    let has_gap = gaps.iter().any(|gap| squeezed.windows(gap.len()).any(|window| window == *gap))
        || matches!(squeezed[..], [b'<' | b'>' | b'=' | b'~', ..]);
    if Path::new(OsStr::from_bytes(text)).is_file() {
        let name = shown(text);
        error.noting(format!("{name} is a file: run it with `awk -f {name}`, or give a program before it"))
    } else if text.contains(&b'{') && operands.iter().any(|operand| operand.contains(&b'}')) {
        error.noting("the program must be one argument: put all of it in single quotes")
    } else if has_gap && !text.contains(&b'$') && !text.contains(&b'\n') {
        error.noting("between double quotes the shell replaces $1 before awk sees it: use single quotes")
    } else {
        error
    }
}
