//! The main input: the operands in `ARGV`, which the program may change as it goes.

use std::io::ErrorKind;

use crate::diagnostic::{Diagnostic, shown};
use crate::eval::LintLevel;
use crate::eval::state::runtime::{Outcome, Runtime, Stop};
use crate::eval::tree::expression::assign::Target;
use crate::stream::{InputError, SharedReader};
use crate::syntax::is_name;
use crate::sys;
use crate::text::escape;
use crate::value::{Key, Text, to_float};

#[derive(Default)]
pub struct Input {
    reader: Option<SharedReader>,
    /// The operand that `reader` reads, or read last. Standard input by default has none.
    name: Option<Text>,
    /// The subscript of the last operand taken.
    argument: i64,
    has_opened_any: bool,
}

impl Input {
    pub fn close_file(&mut self) {
        self.reader = None;
    }
}

/// The name and the value, if `text` is an assignment such as `n=1`.
pub fn as_assignment(text: &[u8]) -> Option<(&str, &[u8])> {
    let (name, rest) = text.split_at(text.iter().position(|&byte| byte == b'=')?);
    Some((str::from_utf8(name).ok().filter(|_| is_name(name))?, &rest[1..]))
}

impl Runtime {
    /// The next record of the main input, counted in `NR` and `FNR`.
    #[inline(always)]
    pub fn next_record(&mut self) -> Outcome<Option<Text>> {
        let quick = match &self.input.reader {
            Some(reader) => self.read_buffered(reader),
            None => None,
        };
        let Some(line) = quick.map_or_else(|| self.next_record_of_any_file(), |line| Ok(Some(line)))? else {
            return Ok(None);
        };
        self.count_records(1.0);
        Ok(Some(line))
    }

    #[inline(always)]
    fn count_records(&self, count: f64) {
        self.specials.record_number.add(count);
        self.specials.file_record_number.add(count);
    }

    /// With no rule to see them, records need only be counted. The last stays, for `END`.
    pub fn skip_records(&mut self) {
        if let Some(reader) = &self.input.reader {
            self.count_records(to_float(reader.borrow_mut().skip_in_buffer(&self.settings.record_separator)));
        }
    }

    #[inline(always)]
    pub fn read_buffered(&self, reader: &SharedReader) -> Option<Text> {
        if self.settings.keeps_terminator {
            return None;
        }
        reader.borrow_mut().next_in_buffer(&self.settings.record_separator).map(Text::into_input)
    }

    /// The plain path to a record. The inner error is the system's refusal to read.
    pub fn read(&mut self, reader: &SharedReader, name: Option<&Text>) -> Outcome<std::io::Result<Option<Text>>> {
        let read = reader.borrow_mut().next(&self.settings.record_separator);
        let warnings = reader.borrow_mut().take_warnings();
        for warning in warnings {
            self.warn(None, format!("{}: {warning}", describe(name)))?;
        }
        let (line, terminator) = match read.map_err(InputError::from) {
            Ok(Some(parts)) => parts,
            Ok(None) => return Ok(Ok(None)),
            Err(error) => return self.unless_fatal(error).map(Err),
        };
        self.specials.record_terminator.set(Text::new(terminator.bytes()));
        if self.warnings.lint_level != LintLevel::Off && line.bytes().ends_with(b"\r") && terminator.bytes() == b"\n" {
            let message =
                format!("{} has CRLF line ends, and the carriage return is part of each record", describe(name));
            self.lint_once(Diagnostic::new(message).noting("to drop it, use -v RS='\\r?\\n'"))?;
        }
        Ok(Ok(Some(line.into_input())))
    }

    pub fn unless_fatal(&mut self, error: InputError) -> Outcome<std::io::Error> {
        match error {
            InputError::Unreadable(error) => Ok(error),
            InputError::Fatal(diagnostic) => Err(self.fail_with(diagnostic)),
        }
    }

    #[inline(never)]
    fn next_record_of_any_file(&mut self) -> Outcome<Option<Text>> {
        while self.input.reader.is_some() || self.open_next_file()? {
            let (Some(reader), name) = (self.input.reader.clone(), self.input.name.clone()) else { break };
            match self.read(&reader, name.as_ref())? {
                Ok(Some(line)) => return Ok(Some(line)),
                Ok(None) => {}
                Err(error) if error.kind() == ErrorKind::IsADirectory => {
                    self.warn(None, format!("{} is a directory, and is skipped", describe(name.as_ref())))?;
                }
                Err(error) => {
                    return Err(
                        self.fail(None, format!("can't read {}: {}", describe(name.as_ref()), sys::describe(&error)))
                    );
                }
            }
            self.input.close_file();
        }
        Ok(None)
    }

    /// Does the assignments up to the next file and opens it. Says whether there was one.
    fn open_next_file(&mut self) -> Outcome<bool> {
        let name = loop {
            match self.next_operand() {
                Some(operand) if as_assignment(operand.bytes()).is_some() => {
                    self.assign_from_command_line(operand.bytes())?;
                }
                None if self.input.has_opened_any => return Ok(false),
                operand => break operand,
            }
        };
        self.input.has_opened_any = true;
        let dash = Text::new(b"-");
        match self.streams.open_file(name.as_ref().unwrap_or(&dash)) {
            Ok(reader) => self.input.reader = Some(reader),
            Err(error) => return Err(self.refuse_operand(name.as_ref(), error)),
        }
        if let Some(name) = name.clone().or(self.mode.dialect.is_gnu().then_some(dash)) {
            self.specials.file_name.set(name.into_input());
        }
        self.specials.argument_index.set(if name.is_some() { self.input.argument as f64 } else { 0.0 });
        self.specials.file_record_number.set(0.0);
        self.input.name = name;
        Ok(true)
    }

    fn refuse_operand(&mut self, name: Option<&Text>, error: InputError) -> Stop {
        let cause = match self.unless_fatal(error) {
            Ok(error) => sys::describe(&error),
            Err(stop) => return stop,
        };
        let error = Diagnostic::new(format!("can't open file {}: {cause}", describe(name)));
        self.fail_with(match name.map(Text::bytes) {
            Some([b'-', _, ..]) => error.noting("options go before the program"),
            Some(name) if name.iter().any(|byte| b"{}".contains(byte)) => {
                error.noting("the program must be one argument: put all of it in single quotes")
            }
            _ => error,
        })
    }

    /// The next element of `ARGV` that exists and is not empty.
    fn next_operand(&mut self) -> Option<Text> {
        let count = self.specials.argument_count.to_number();
        let arguments = self.specials.arguments.share();
        let arguments = arguments.borrow();
        let (mut index, mut missing) = (self.input.argument + 1, 0);
        while (index as f64) < count {
            let operand = arguments.get(&Key::from_integer(index)).map(|value| self.to_text(value.clone()));
            if let Some(operand) = operand.filter(|operand| !operand.is_empty()) {
                self.input.argument = index;
                return Some(operand);
            }
            missing += 1;
            // `ARGC` may be far beyond the last element.
            index = if missing > arguments.len() {
                arguments.entries().filter_map(|(key, _)| key.as_integer()).filter(|&later| later > index).min()?
            } else {
                index + 1
            };
        }
        None
    }

    /// Does `name=value`, with the escapes of a string constant.
    fn assign_from_command_line(&mut self, assignment: &[u8]) -> Outcome<()> {
        let Some((name, value)) = as_assignment(assignment) else { return Ok(()) };
        let value = Text::new(&escape::unescape(value, self.mode.dialect)).into_input();
        Target::Watched(self.global(name), None).set(value.into(), self)
    }

    /// Does a `-v` assignment. OpenBSD's awk does it before it knows that the name is that of an
    /// array or a function, which then takes over.
    pub fn assign_before_start(&mut self, assignment: &[u8]) -> Outcome<()> {
        let binding = as_assignment(assignment).map(|(name, _)| self.global(name));
        if binding.is_some_and(|binding| binding.is_function || binding.array.len().is_some()) {
            return Ok(());
        }
        self.assign_from_command_line(assignment)
    }

    pub fn with_place_in_input(&self, error: Diagnostic) -> Diagnostic {
        let number = self.to_text(self.specials.file_record_number.get());
        match self.input.reader {
            Some(_) if number.bytes() != b"0" => {
                error.noting(format!("at record {} of {}", shown(number.bytes()), describe(self.input.name.as_ref())))
            }
            _ => error,
        }
    }
}

fn describe(name: Option<&Text>) -> String {
    name.map(Text::bytes).filter(|&name| name != b"-").map_or_else(|| "standard input".to_owned(), shown)
}
