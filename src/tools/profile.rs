//! `--profile`: the program, with how often each rule and statement has run.

use std::cell::{Cell, RefCell};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::diagnostic::{Diagnostic, Position, Sources};
use crate::eval::Tracer;
use crate::sort::stable_sort;
use crate::syntax::ast::Program;
use crate::syntax::{self, Counter};
use crate::sys::signal;

pub struct Profile {
    file: Vec<u8>,
    /// The printed program, and the places in it at which counts go.
    listing: (Vec<u8>, Vec<Counter>),
    /// The counts, by position in the source.
    counts: Vec<Cell<u64>>,
    /// What has been entered and not yet left.
    active: RefCell<Vec<Position>>,
    /// The names of the functions, by the position of their bodies.
    functions: Vec<(Position, String)>,
    /// The profile was written at SIGHUP, with a call stack that writing it again would lose.
    is_final: Cell<bool>,
}

impl Profile {
    pub fn new(program: &Program, sources: &Sources, file: &[u8]) -> Self {
        signal::watch_hang_up_and_user_signal();
        let mut functions: Vec<_> =
            program.functions().map(|it| (it.body.position, it.name.text.to_string())).collect();
        stable_sort(&mut functions, |left, right| left.0.cmp(&right.0));
        Self {
            file: if program.loads.is_empty() { file.to_vec() } else { anchored(file) },
            listing: syntax::print_with_counters(program),
            counts: vec![Cell::new(0); sources.text().len() + 1],
            active: RefCell::default(),
            is_final: Cell::new(false),
            functions,
        }
    }

    fn function_at(&self, body: Position) -> Option<&String> {
        let index = self.functions.binary_search_by_key(&body, |function| function.0).ok()?;
        Some(&self.functions[index].1)
    }

    /// Writes the listing with the counts in its margin. A block that may or may not run has its count in a comment.
    pub fn write(&self) -> Result<(), Diagnostic> {
        if self.is_final.get() {
            return Ok(());
        }
        let (text, counters) = &self.listing;
        let (mut report, mut copied) = (Vec::new(), 0);
        for counter in counters {
            report.extend_from_slice(&text[copied..counter.offset]);
            copied = counter.offset;
            match (counter.position.map_or(0, |position| self.counts[position.offset()].get()), counter.is_in_margin) {
                (0, true) => report.push(b'\t'),
                (0, false) => {}
                (count, true) => report.extend(format!("{count:6}  ").bytes()),
                (count, false) => report.extend(format!(" # {count}").bytes()),
            }
        }
        report.extend_from_slice(&text[copied..]);
        self.add_call_stack(&mut report);
        super::write_report(&self.file, &report)
    }

    fn add_call_stack(&self, report: &mut Vec<u8>) {
        let calls: Vec<_> = self.active.borrow().iter().filter_map(|&position| self.function_at(position)).collect();
        if !calls.is_empty() {
            report.extend(b"\n\t# Function Call Stack:\n\n");
            for (index, name) in calls.iter().enumerate().rev() {
                report.extend(format!("\t# {:3}. {name}\n", index + 1).bytes());
            }
            report.extend(b"\t# -- main --\n");
        }
    }
}

impl Tracer for Profile {
    fn enter(&self, position: Position) {
        self.counts[position.offset()].update(|count| count + 1);
        self.active.borrow_mut().push(position);
    }

    fn leave(&self) {
        self.active.borrow_mut().pop();
    }

    fn attend_to_signals(&self) -> Result<(), Diagnostic> {
        if signal::take_user_signal() {
            self.write()?;
        }
        if signal::take_hang_up() {
            self.write()?;
            self.is_final.set(true);
            return Err(Diagnostic::new("hung up; the profile has been written"));
        }
        Ok(())
    }
}

/// The absolute path of `file`, since a library may change the directory before the profile is written.
fn anchored(file: &[u8]) -> Vec<u8> {
    match std::path::absolute(OsStr::from_bytes(file)) {
        Ok(full) if file != b"-" => full.as_os_str().as_bytes().to_vec(),
        _ => file.to_vec(),
    }
}
