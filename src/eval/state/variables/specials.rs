//! The slots of the variables that awk itself reads or writes.
//!
//! Those of gawk exist in every dialect, so that no node has to ask, but only in the GNU dialect
//! does a name lead to them.

use std::io;
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;

use super::binding::ArraySlot;
use crate::eval::state::{LintLevel, Mode, Setup};
use crate::stream::{Environment, Streams, Variables};
use crate::sys;
use crate::value::{Array, Key, Slot, Text, Value};

#[derive(Clone, Default)]
pub struct Specials {
    pub record_number: Rc<Slot>,
    pub file_record_number: Rc<Slot>,
    pub file_name: Rc<Slot>,
    pub argument_count: Rc<Slot>,
    pub argument_index: Rc<Slot>,
    pub arguments: Rc<ArraySlot>,
    pub match_start: Rc<Slot>,
    pub match_length: Rc<Slot>,
    pub subscript_separator: Rc<Slot>,
    pub record_terminator: Rc<Slot>,
    pub text_domain: Rc<Slot>,
    pub field_separator: Rc<Slot>,
    pub field_pattern: Rc<Slot>,
    pub record_separator: Rc<Slot>,
    pub environment: Rc<ArraySlot>,
    pub process: Rc<ArraySlot>,
    pub error: Rc<Slot>,
    pub lint: Rc<Slot>,
}

impl Specials {
    pub fn new(setup: &Setup) -> Self {
        let own = Self::default();
        for slot in [&own.record_number, &own.file_record_number, &own.argument_index, &own.match_start, &own.lint] {
            slot.set(0.0);
        }
        for slot in [&own.file_name, &own.record_terminator, &own.error] {
            slot.set("");
        }
        own.match_length.set(0.0);
        own.field_separator.set(" ");
        own.field_pattern.set("[^[:space:]]+");
        own.record_separator.set("\n");
        own.subscript_separator.set("\x1c");
        own.text_domain.set("messages");
        own.argument_count.set(setup.arguments.len());
        own.arguments.with(|array| copy_arguments(setup.arguments, array));
        // Most programs never look at these two, and start faster with them empty.
        let (environment, process) = (own.environment.share(), own.process.share());
        if (setup.uses)("ENVIRON") && !setup.mode.is_safe {
            copy_environment(&mut environment.borrow_mut());
        }
        if (setup.uses)("PROCINFO") {
            describe_process(&mut process.borrow_mut(), setup.mode);
        }
        own
    }

    /// Lets the streams see the arrays through which the program can tune them.
    pub fn share_with(&self, streams: &Streams, setup: &Setup) {
        if (setup.uses)("PROCINFO") {
            let (subscript_separator, error) = (self.subscript_separator.clone(), self.error.clone());
            streams.settings().variables.get_or_init(|| Variables {
                process: self.process.share(),
                subscript_separator,
                error,
            });
        }
        if (setup.uses)("ENVIRON") && setup.mode.dialect.exports_environ() && !setup.mode.is_safe {
            streams.settings().environment.get_or_init(|| Environment(self.environment.share()));
        }
    }

    /// `PROCINFO`
    pub fn process(&self) -> &ArraySlot {
        &self.process
    }

    /// `SUBSEP`
    pub fn subscript_separator(&self) -> &Rc<Slot> {
        &self.subscript_separator
    }

    /// `FPAT`
    pub fn field_pattern(&self) -> Value {
        self.field_pattern.get()
    }

    /// `TEXTDOMAIN`
    pub fn text_domain(&self) -> Value {
        self.text_domain.get()
    }

    /// `PROCINFO["sorted_in"]`
    pub fn sorted_in(&self) -> Value {
        self.process.with(|array| array.get(&"sorted_in".into()).cloned().unwrap_or_default())
    }

    /// Adds to `NR` and `FNR`.
    #[inline(always)]
    pub fn count_records(&self, count: f64) {
        self.record_number.add(count);
        self.file_record_number.add(count);
    }

    /// Sets `RSTART` and `RLENGTH`.
    pub fn show_match(&self, start: f64, length: f64) {
        self.match_start.set_number(start);
        self.match_length.set_number(length);
    }

    /// Sets `ERRNO`.
    pub fn show_error(&self, cause: &str) {
        self.error.set(cause);
        self.process.with(|array| array.set("errno", 0.0));
    }

    /// Sets `ERRNO` and `PROCINFO["errno"]` from an I/O error.
    pub fn show_failure(&self, error: &io::Error) {
        self.error.set(sys::describe(error).as_str());
        self.process.with(|array| array.set("errno", f64::from(error.raw_os_error().unwrap_or(0))));
    }

    /// Updates the process IDs in `PROCINFO`, in the child of a `fork`.
    pub fn show_new_process(&self) {
        let own = sys::process::identity();
        self.process.with(|array| {
            array.set("pid", f64::from(own.process));
            array.set("ppid", f64::from(own.parent));
        });
    }

    pub fn set_lint_variable(&self, level: LintLevel) {
        self.lint.set(if level == LintLevel::Fatal { "fatal".into() } else { Value::from(level == LintLevel::Warn) });
    }
}

fn copy_arguments(arguments: &[Vec<u8>], array: &mut Array) {
    for (index, argument) in (0..).zip(arguments) {
        array.set(Key::from_integer(index), Text::new(argument).into_input());
    }
}

fn copy_environment(array: &mut Array) {
    for (name, value) in std::env::vars_os() {
        array.set(Text::new(name.as_bytes()), Text::new(value.as_bytes()).into_input());
    }
}

fn describe_process(array: &mut Array, mode: Mode) {
    let own = sys::process::identity();
    let numbers = [
        ("pid", own.process),
        ("ppid", own.parent),
        ("pgrpid", own.process_group),
        ("uid", own.user),
        ("euid", own.effective_user),
        ("gid", own.group),
        ("egid", own.effective_group),
    ];
    for (name, number) in numbers {
        array.set(name, f64::from(number));
    }
    for (index, group) in (1..).zip(own.other_groups) {
        array.set(format!("group{index}").as_str(), f64::from(group));
    }
    if mode.csv.is_some() {
        array.set("CSV", 1.0);
    }
    array.set("FS", "FS");
    array.set("platform", "posix");
    array.set("version", mode.dialect.gawk_version());
    array.set("dovekie", env!("CARGO_PKG_VERSION"));
    array.set("strftime", sys::time::GNU_FORMAT);
}
