//! How the main input goes from one file to the next.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::rc::Rc;

use super::{describe, is_assignment};
use crate::diagnostic::{Diagnostic, shown};
use crate::eval::state::{Outcome, Runtime};
use crate::stream::SharedReader;
use crate::sys;
use crate::value::Text;

/// `BEGINFILE` and `ENDFILE`. They run whether the main loop or a `getline` comes to a file.
pub trait FileRules {
    /// Says whether the file is to be read.
    fn begin(&self, runtime: &mut Runtime) -> Outcome<bool>;

    fn end(&self, runtime: &mut Runtime) -> Outcome<()>;
}

#[derive(Default)]
pub enum FileRulesState {
    #[default]
    Absent,
    Idle(Rc<dyn FileRules>),
    /// The rules are running, and must not be entered again.
    Running,
}

impl Runtime {
    pub fn set_file_rules(&mut self, rules: Rc<dyn FileRules>) {
        self.file_rules = FileRulesState::Idle(rules);
    }

    /// Does the assignments up to the next file operand, and opens that. Says whether there was one.
    pub fn open_next_file(&mut self) -> Outcome<bool> {
        if matches!(self.file_rules, FileRulesState::Running) {
            return Err(self.fail(None, "in BEGINFILE and ENDFILE, `getline` must name what it reads"));
        }
        let name = loop {
            match self.input.next_operand(&self.specials, &self.settings.conversion) {
                Some(operand) if !self.mode.has_only_files && is_assignment(operand.bytes()) => {
                    self.assign_from_operand(operand.bytes())?
                }
                Some(operand) if !self.input.may_open(&operand) => {
                    let name = shown(operand.bytes());
                    return Err(
                        self.fail(None, format!("adding the file {name} to ARGV is not allowed in sandbox mode"))
                    );
                }
                None if self.input.has_opened_any() => return Ok(false),
                operand => break operand,
            }
        };
        let path = name.clone().unwrap_or_else(|| Text::new(b"-"));
        self.leave_edited_file(Some(&path))?;
        let opened = match self.streams.open_operand(&path) {
            Ok(reader) => Ok(reader),
            Err(error) => Err(self.unless_fatal(error)?),
        };
        if name.is_some() || self.mode.dialect.names_standard_input() {
            self.specials.file_name.set(path.clone().into_input());
        }
        self.input.come_to_file(name);
        self.note_passing_over(false);
        self.specials.argument_index.set(self.input.argument_index());
        self.specials.file_record_number.set(0.0);
        if let Ok(reader) = &opened {
            self.enter_edited_file(&path, reader)?;
        }
        match opened {
            _ if matches!(self.file_rules, FileRulesState::Idle(_)) => self.begin_file(&path, opened)?,
            Ok(reader) => self.input.open_file(reader),
            Err(cause) => return Err(self.fail_with(refusal_of_operand(&path, &cause))),
        }
        Ok(true)
    }

    /// `BEGINFILE` sees in `ERRNO` why a file cannot be read, and can pass over it with `nextfile`.
    fn begin_file(&mut self, path: &Text, mut opened: io::Result<SharedReader>) -> Outcome<()> {
        let takes_directories = self.streams.settings().reads_directories.get();
        if !takes_directories && path.bytes() != b"-" && Path::new(OsStr::from_bytes(path.bytes())).is_dir() {
            opened = Err(io::Error::from_raw_os_error(libc::EISDIR));
        }
        match &opened {
            Ok(_) => self.specials.show_error(""),
            Err(cause) => self.specials.show_failure(cause),
        }
        let is_wanted = self.with_file_rules(|rules, runtime| rules.begin(runtime));
        self.note_passing_over(!matches!(is_wanted, Ok(true)));
        if let Ok(reader) = &opened {
            self.input.open_file(reader.clone());
        }
        match (opened, is_wanted?) {
            (Ok(_), true) | (Err(_), false) => Ok(()),
            (Ok(_), false) => self.end_file(),
            (Err(cause), true) if cause.kind() == ErrorKind::IsADirectory => self.warn_of_directory(Some(path)),
            (Err(cause), true) => Err(self.fail_with(refusal_of_operand(path, &cause))),
        }
    }

    /// Ends the present file, at its end or for `nextfile`.
    pub fn end_file(&mut self) -> Outcome<()> {
        if !self.input.close_file() {
            return Ok(());
        }
        self.with_file_rules(|rules, runtime| rules.end(runtime))?;
        self.note_end_of_edited_file();
        Ok(())
    }

    fn with_file_rules<T: Default>(&mut self, run: impl FnOnce(&dyn FileRules, &mut Self) -> Outcome<T>) -> Outcome<T> {
        let FileRulesState::Idle(rules) = &self.file_rules else { return Ok(T::default()) };
        let rules = rules.clone();
        self.file_rules = FileRulesState::Running;
        let outcome = run(&*rules, self);
        self.file_rules = FileRulesState::Idle(rules);
        outcome
    }

    pub(super) fn warn_of_directory(&mut self, name: Option<&Text>) -> Outcome<()> {
        self.warn(None, format!("{} is a directory, and is skipped", describe(name)))
    }
}

fn refusal_of_operand(name: &Text, cause: &io::Error) -> Diagnostic {
    let error = Diagnostic::new(format!("can't open file {}: {}", describe(Some(name)), sys::describe(cause)));
    match name.bytes() {
        [b'-', b'-', _, ..] => error.noting("options go before the program, and before -f"),
        [b'-', _, ..] => error.noting("options go before the program"),
        name if name.iter().any(|byte| b"{}".contains(byte)) => {
            error.noting("the program must be one argument: put all of it in single quotes")
        }
        _ => error,
    }
}
