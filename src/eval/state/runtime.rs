//! What a running program can change, and the way that it stops early.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position};
use crate::eval::Unit;
use crate::eval::builtin;
use crate::eval::state::input::Input;
use crate::eval::state::special::{Settings, Specials};
use crate::eval::state::variable::Binding;
use crate::eval::state::warnings::Warnings;
use crate::eval::tree::expression::call::Calls;
use crate::record::Record;
use crate::regex;
use crate::stream::Streams;
use crate::value::{Text, Value};

/// Evaluation is being abandoned. It carries nothing, so that every `Outcome` fits in registers:
/// the [`Reason`] waits in the runtime for whoever catches it.
pub struct Stop(());

pub type Outcome<T> = Result<T, Stop>;

pub enum Reason {
    /// Only from inside a function: elsewhere `next` is a [`Flow`](crate::eval::tree::statement::block::Flow).
    Next(Position),
    NextFile(Position),
    Exit,
    Error(Diagnostic),
}

pub struct Runtime {
    pub mode: crate::eval::Mode,
    pub record: Record,
    pub input: Input,
    pub streams: Streams,
    pub specials: Specials,
    pub settings: Settings,
    /// By name, for assignments on the command line.
    pub globals: BTreeMap<String, Rc<Binding>>,
    pub calls: Calls,
    pub regexes: regex::Cache,
    pub builtins: builtin::State,
    pub warnings: Warnings,
    /// For building a string, by code that evaluates nothing meanwhile.
    pub scratch: Vec<u8>,
    pub exit_status: i32,
    reason: Reason,
}

impl Runtime {
    pub fn new(unit: &Unit) -> Self {
        let mode = unit.mode;
        let (mut record, settings) = (Record::default(), Settings::new(unit));
        record.set_splitter(settings.splitter.clone());
        let streams = Streams::new(mode.dialect, mode.is_safe);
        if mode.is_interactive {
            streams.assume_terminal();
        }
        Self {
            mode,
            record,
            input: Input::default(),
            streams,
            specials: Specials::new(unit),
            settings,
            globals: BTreeMap::new(),
            calls: Calls::new(unit.stack_size()),
            regexes: regex::Cache::new(mode.dialect),
            builtins: builtin::State::default(),
            warnings: Warnings::new(unit.sources.clone()),
            scratch: Vec::new(),
            exit_status: 0,
            reason: Reason::Exit,
        }
    }

    pub fn stop(&mut self, reason: Reason) -> Stop {
        self.reason = reason;
        Stop(())
    }

    #[cold]
    pub fn fail(&mut self, position: impl Into<Option<Position>>, message: impl Into<String>) -> Stop {
        self.fail_with(Diagnostic::new(message).at(position))
    }

    #[cold]
    pub fn fail_with(&mut self, diagnostic: Diagnostic) -> Stop {
        self.stop(Reason::Error(diagnostic))
    }

    pub fn reason(&mut self, _: &Stop) -> &mut Reason {
        &mut self.reason
    }

    pub fn catch(&mut self, _: Stop) -> Reason {
        std::mem::replace(&mut self.reason, Reason::Exit)
    }

    /// Catches a stop where there is no record to go on from.
    pub fn take_error(&mut self, stop: Stop) -> Diagnostic {
        let misplaced = |keyword, position| {
            Diagnostic::new(format!("`{keyword}` has no meaning in BEGIN or END; `exit` leaves them")).at(position)
        };
        match self.catch(stop) {
            Reason::Error(diagnostic) => diagnostic,
            Reason::Next(position) => misplaced("next", position),
            Reason::NextFile(position) => misplaced("nextfile", position),
            Reason::Exit => Diagnostic::new("`exit` came before the program had started"),
        }
    }

    /// The value as a string, by `CONVFMT`.
    #[inline(always)]
    pub fn to_text(&self, value: Value) -> Text {
        value.into_text(&self.settings.conversion)
    }

    /// `$0`
    #[inline(always)]
    pub fn line(&mut self) -> &Text {
        self.record.line(&self.settings.conversion)
    }
}

/// Turns the error of a lower module into a [`Stop`].
pub trait OrStop<T> {
    fn or_stop(self, runtime: &mut Runtime, position: impl Into<Option<Position>>) -> Outcome<T>;
}

impl<T> OrStop<T> for Result<T, Diagnostic> {
    #[inline(always)]
    fn or_stop(self, runtime: &mut Runtime, position: impl Into<Option<Position>>) -> Outcome<T> {
        self.map_err(|diagnostic| runtime.fail_with(diagnostic.at(position)))
    }
}
