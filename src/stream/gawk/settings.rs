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

/// Pairs of names for one stream. A setting under either name applies to both.
const SYNONYMS: [[&[u8]; 2]; 2] = [[b"-", b"/dev/stdin"], [b"-", b"/dev/stdout"]];

#[derive(Default)]
pub struct StreamSettings {
    /// Set only if the program uses `PROCINFO`.
    pub variables: OnceCell<Variables>,
    /// Set only if the program's changes to `ENVIRON` are to be exported.
    pub environment: OnceCell<Environment>,
    /// `readdir` is loaded.
    pub reads_directories: Cell<bool>,
    /// `readfile` is loaded.
    pub may_read_whole_files: Cell<bool>,
    /// The dialect has `GAWK_READ_TIMEOUT`.
    pub has_default_timeout: Cell<bool>,
    default_timeout: OnceCell<f64>,
    /// The input whose read has just timed out.
    pub timed_out_input: Cell<Option<Text>>,
    /// The outputs that have lost something since `fflush` or `close` last said so.
    with_losses: RefCell<OrderedMap<()>>,
}

pub struct Variables {
    /// `PROCINFO`
    pub process: SharedArray,
    /// `SUBSEP`
    pub subscript_separator: Rc<Slot>,
    /// `ERRNO`
    pub error: Rc<Slot>,
}

impl StreamSettings {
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

    /// The name of the input, if the last read timed out.
    pub fn take_timed_out_input(&self) -> Option<Text> {
        self.timed_out_input.take()
    }

    /// Whether `getline` is to return -2, for "try again", when this input times out.
    pub fn allows_retry(&self, name: &Text) -> bool {
        self.setting(name.bytes(), "RETRY").is_some()
    }

    /// Says whether the program has declared a failure of this output `NONFATAL`, and if so sets `ERRNO`.
    #[cold]
    pub fn tolerate_error(&self, name: &Text, error: &io::Error) -> bool {
        let Some(variables) = self.variables.get() else { return false };
        if self.element(Text::new(b"NONFATAL")).or_else(|| self.setting(name.bytes(), "NONFATAL")).is_none() {
            return false;
        }
        variables.error.set(sys::describe(error).as_str());
        variables.process.borrow_mut().set("errno", f64::from(error.raw_os_error().unwrap_or(0)));
        true
    }

    /// As `tolerate_error`, for a failed write, which [`Self::take_loss`] then reports.
    pub fn tolerate_loss(&self, name: &Text, error: &io::Error) -> bool {
        let is_tolerated = self.tolerate_error(name, error);
        if is_tolerated {
            self.with_losses.borrow_mut().entry(name.clone().into(), || ());
        }
        is_tolerated
    }

    /// Whether the output has lost something since this was last asked.
    pub fn take_loss(&self, name: &Text) -> bool {
        self.variables.get().is_some() && self.with_losses.borrow_mut().remove(&name.clone().into()).is_some()
    }

    /// Exports `ENVIRON`. Call it before a command starts.
    pub fn export_environment(&self) {
        if let Some(environment) = self.environment.get() {
            environment.export();
        }
    }

    /// Exports `ENVIRON["TZ"]`. Call it before the local time is worked out.
    pub fn export_time_zone(&self) {
        if let Some(environment) = self.environment.get() {
            environment.export_one("TZ");
        }
    }

    /// Lets translation see `ENVIRON["LANGUAGE"]`.
    pub fn export_language(&self) {
        if let Some(environment) = self.environment.get() {
            environment.export_one("LANGUAGE");
        }
    }
}
