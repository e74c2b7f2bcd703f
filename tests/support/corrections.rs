//! The list in `tests/corrections.txt`, whose opening describes its format.

use std::{env, fs};

/// A result of a release that is rightly another today.
pub enum Correction {
    /// One that `varies` may also pass.
    Case {
        title: String,
        varies: bool,
    },
    Programs {
        names: String,
        pattern: String,
        example: String,
    },
}

/// The corrections to the release that `RELEASE` names.
pub fn of_release() -> Vec<Correction> {
    let release = env::var("RELEASE").expect("RELEASE is not set");
    // Not `in_project`, which is the release's own tree while its cases run.
    let list = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/corrections.txt")).unwrap();
    let mut corrections = Vec::new();
    for entry in list.split("\n\n").filter(|paragraph| !paragraph.starts_with('#')) {
        let field = |name: &str| entry.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        let required = |name| field(name).unwrap_or_else(|| panic!("this entry has no {name}:\n{entry}")).to_owned();
        required("reason");
        if !required("releases").split(' ').any(|name| name == release) {
            continue;
        }
        corrections.push(match field("case") {
            Some(title) => Correction::Case { title: title.to_owned(), varies: field("varies").is_some() },
            None => Correction::Programs {
                names: required("names"),
                pattern: required("pattern"),
                example: required("example"),
            },
        });
    }
    corrections
}
