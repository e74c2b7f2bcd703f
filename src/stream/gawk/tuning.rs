//! What a program changes about its streams, through `PROCINFO` and `ENVIRON` and by loading libraries.
//!
//! The arrays are consulted only where the system is called anyway, so no assignment to them is watched.

use std::cell::{Cell, OnceCell, RefCell};
use std::io;
use std::rc::Rc;
use std::time::Duration;

use super::environment::Environment;
use crate::sys;
use crate::value::{NumberFormat, OrderedMap, SharedArray, Slot, Text, Value};

/// Each pair names one stream.
const SYNONYMS: [[&[u8]; 2]; 2] = [[b"-", b"/dev/stdin"], [b"-", b"/dev/stdout"]];

#[derive(Default)]
pub struct Tuning {
    /// Only if the program uses `PROCINFO`.
    pub variables: OnceCell<Variables>,
    /// Only if the program's changes to `ENVIRON` count.
    pub environment: OnceCell<Environment>,
    /// `readdir` is loaded.
    pub reads_directories: Cell<bool>,
    /// `readfile` is loaded.
    pub may_read_whole_files: Cell<bool>,
    /// The dialect has `GAWK_READ_TIMEOUT`.
    pub has_default_timeout: Cell<bool>,
    default_timeout: OnceCell<f64>,
    /// The input whose time has just run out.
    pub late_input: Cell<Option<Text>>,
    /// The outputs that have lost something since `fflush` or `close` last said so.
    forgiven: RefCell<OrderedMap<()>>,
}

pub struct Variables {
    /// `PROCINFO`
    pub process: SharedArray,
    /// `SUBSEP`
    pub subscript_separator: Rc<Slot>,
    /// `ERRNO`
    pub error: Rc<Slot>,
}

impl Tuning {
    fn element(&self, subscript: Text) -> Option<Value> {
        self.variables.get()?.process.borrow().get(&subscript.into()).cloned()
    }

    /// `PROCINFO[name, setting]`
    fn setting(&self, name: &[u8], setting: &str) -> Option<Value> {
        let separator = self.variables.get()?.subscript_separator.get().into_text(&NumberFormat::default());
        let under = |name: &[u8]| self.element(Text::new(&[name, separator.bytes(), setting.as_bytes()].concat()));
        let mut synonyms = SYNONYMS.iter().filter(|pair| pair.contains(&name)).flatten();
        under(name).or_else(|| synonyms.find_map(|synonym| under(synonym)))
    }

    pub fn reads_whole_files(&self) -> bool {
        self.may_read_whole_files.get() && self.element(Text::new(b"readfile")).is_some()
    }

    pub fn wants_terminal(&self, command: &Text) -> bool {
        self.setting(command.bytes(), "pty").is_some_and(|value| value.is_true())
    }

    pub fn read_timeout(&self, name: &Text) -> Option<Duration> {
        let of_environment = || std::env::var("GAWK_READ_TIMEOUT").ok()?.trim().parse().ok();
        let milliseconds = match self.setting(name.bytes(), "READ_TIMEOUT") {
            Some(value) => value.to_number(),
            None if self.has_default_timeout.get() => {
                *self.default_timeout.get_or_init(|| of_environment().unwrap_or(0.0))
            }
            None => return None,
        };
        (milliseconds >= 1.0).then(|| Duration::from_millis(milliseconds as u64))
    }

    /// The name of the input, if the last read failed for want of time.
    pub fn take_late_input(&self) -> Option<Text> {
        self.late_input.take()
    }

    /// Whether `getline` is to say of an input that is late that it may be tried again.
    pub fn invites_retry(&self, name: &Text) -> bool {
        self.setting(name.bytes(), "RETRY").is_some()
    }

    /// Says whether the program goes on after this failure of an output, and if so sets `ERRNO`.
    #[cold]
    pub fn forgives(&self, name: &Text, error: &io::Error) -> bool {
        let Some(variables) = self.variables.get() else { return false };
        if self.element(Text::new(b"NONFATAL")).or_else(|| self.setting(name.bytes(), "NONFATAL")).is_none() {
            return false;
        }
        variables.error.set(sys::describe(error).as_str());
        variables.process.borrow_mut().set("errno", f64::from(error.raw_os_error().unwrap_or(0)));
        true
    }

    /// As `forgives`, for output that has been lost.
    pub fn forgives_loss(&self, name: &Text, error: &io::Error) -> bool {
        let is_forgiven = self.forgives(name, error);
        if is_forgiven {
            self.forgiven.borrow_mut().entry(name.clone().into(), || ());
        }
        is_forgiven
    }

    /// Whether the output has lost something since this was last asked.
    pub fn take_loss(&self, name: &Text) -> bool {
        self.variables.get().is_some() && self.forgiven.borrow_mut().remove(&name.clone().into()).is_some()
    }

    /// Before a command starts.
    pub fn export_environment(&self) {
        if let Some(environment) = self.environment.get() {
            environment.export();
        }
    }

    /// Before the local time is worked out.
    pub fn export_time_zone(&self) {
        if let Some(environment) = self.environment.get() {
            environment.export_one("TZ");
        }
    }
}
