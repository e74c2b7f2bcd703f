//! Running one awk on a sample, and gathering all that it did.

use std::collections::BTreeMap;
use std::time::Duration;
use std::{fmt, fs};

use crate::grammar::Sample;
use crate::support::{AWK, Outcome, Sandbox, patience};

/// How many bytes of an output or a file are shown.
const SHOWN_LENGTH: usize = 2000;

/// Many programs hang a release. Its deadline can be short, as a release that is only slow fails no test.
const RELEASE_PATIENCE: Duration = Duration::from_secs(2);

/// An awk, and how it is started.
pub struct Awk {
    pub name: String,
    path: String,
    dialect: &'static [&'static str],
    /// It is this one with no specialised node.
    pub is_plain: bool,
    /// It is this one under `--lint` and `--trace`.
    pub is_watched: bool,
    /// After so long it is taken to hang.
    patience: Duration,
}

impl Awk {
    pub fn ours(dialect: &'static [&'static str]) -> Self {
        Self {
            name: "ours".to_owned(),
            path: AWK.to_owned(),
            dialect,
            is_plain: false,
            is_watched: false,
            patience: patience(),
        }
    }

    /// This awk with the dialect that a name chooses.
    pub fn ours_as(name: &str) -> Self {
        Self { path: name.to_owned(), ..Self::ours(&[]) }
    }

    pub fn released(path: &str) -> Self {
        Self { patience: RELEASE_PATIENCE, ..Self::named(path, &[]) }
    }

    /// `name` is a path, `plain` or `watched`.
    pub fn named(name: &str, dialect: &'static [&'static str]) -> Self {
        if name == "plain" {
            return Self { name: name.to_owned(), is_plain: true, ..Self::ours(dialect) };
        }
        if name == "watched" {
            return Self { name: name.to_owned(), is_watched: true, ..Self::ours(dialect) };
        }
        // In the sandbox, a bare `awk` or `gawk` is this one, which would agree with itself.
        assert!(name.starts_with('/'), "{name} must be given by its whole path");
        Self { name: name.to_owned(), path: name.to_owned(), ..Self::ours(&[]) }
    }
}

pub struct Effects {
    pub outcome: Outcome,
    /// The files of the working folder after the run, but for the input if it is unchanged.
    files: BTreeMap<String, Vec<u8>>,
}

impl Effects {
    /// Runs in the sandbox's folder, which is empty before and after.
    pub fn of(awk: &Awk, sample: &Sample, sandbox: &Sandbox) -> Self {
        fs::write(sandbox.folder().join("input"), &sample.input).unwrap();
        let mut command = sandbox.command(&awk.path);
        if awk.is_plain {
            command.env("AWK_NO_OPTIMIZE", "1");
        }
        if awk.is_watched {
            command.args(["--lint", "--trace"]);
        }
        command.env("LC_ALL", sample.locale).args(awk.dialect).args(sample.options).args([&sample.program, "input"]);
        let outcome = sandbox.run_awk(command, awk.patience);
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(sandbox.folder()).unwrap() {
            let entry = entry.unwrap();
            let (name, content) = (entry.file_name().display().to_string(), fs::read(entry.path()).unwrap());
            if name != "input" || content != sample.input.as_bytes() {
                files.insert(name, content);
            }
            fs::remove_file(entry.path()).unwrap();
        }
        Self { outcome, files }
    }

    /// Messages are each awk's own, and so are not compared.
    pub fn agree_with(&self, other: &Self) -> bool {
        self.outcome.output == other.outcome.output
            && self.outcome.status == other.outcome.status
            && self.files == other.files
    }
}

impl fmt::Display for Effects {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Outcome { output, errors, status, has_hung } = &self.outcome;
        let ending = if *has_hung { "hung".to_owned() } else { format!("{status:?}") };
        write!(formatter, "{} {ending} {errors:?}", abridged(output))?;
        for (name, content) in &self.files {
            write!(formatter, " {name}=\"{}\"", abridged(content))?;
        }
        Ok(())
    }
}

/// Long data is shown by its two ends and its length.
fn abridged(data: &[u8]) -> String {
    if data.len() <= SHOWN_LENGTH {
        return data.escape_ascii().to_string();
    }
    let (start, end) = (&data[..100], &data[data.len() - 100..]);
    format!("{}...({} bytes in all)...{}", start.escape_ascii(), data.len(), end.escape_ascii())
}
