//! [`Runtime`], which holds all the state of a running program.

use std::rc::Rc;

use super::calls::Calls;
use super::inplace::Editing;
use super::input::Input;
use super::input::files::FileRulesState;
use super::random::Random;
use super::settings::Settings;
use super::table::columns::Columns;
use super::table::header::{HeaderState, TableMode};
use super::table::headings::Headings;
use super::table::output::Output;
use super::variables::globals::{Content, Globals};
use super::variables::specials::Specials;
use super::warnings::{Finding, LintLevel, Warnings};
use super::{LoopOrder, OrStop, Outcome, Reason, Stop};
use crate::diagnostic::{Diagnostic, Position, Sources};
use crate::dialect::Dialect;
#[cfg(feature = "libraries")]
use crate::gettext::catalogue::Catalogues;
use crate::record::{Record, Splitter, Style};
use crate::regex::{self, Regex};
use crate::stream::Streams;
use crate::value::{Text, Value};

/// What the command line decides about a run.
#[derive(Clone, Copy)]
pub struct Mode {
    pub dialect: Dialect,
    pub is_safe: bool,
    /// gawk's `--sandbox`, which unlike `-safe` refuses a thing only when it is reached.
    pub is_sandboxed: bool,
    /// gawk's `-E`: no operand is an assignment.
    pub has_only_files: bool,
    /// The field separator of `--csv`.
    pub csv: Option<u8>,
    pub tables: TableMode,
    /// mawk's `-W interactive`: output is not buffered, and every line is a record.
    pub is_interactive: bool,
    /// The order of `for (k in a)` that `--sorted` asks for.
    pub order: Option<LoopOrder>,
    /// `-M`
    pub has_big_numbers: bool,
    /// No specialised node is used. The tests compare such a run with the usual one.
    pub is_plain: bool,
}

impl Mode {
    /// Whether an option makes `name` a special variable.
    pub fn adds_scalar(&self, name: &str) -> bool {
        self.has_big_numbers && matches!(name, "PREC" | "ROUNDMODE")
    }
}

/// What a [`Runtime`] is built from.
pub struct Setup<'a> {
    pub mode: Mode,
    pub sources: &'a Sources,
    /// `ARGV`.
    pub arguments: &'a [Vec<u8>],
    /// Whether the program or the command line uses a predefined variable. An unused one need not be set up.
    pub uses: &'a dyn Fn(&str) -> bool,
    /// The stack that one call needs.
    pub stack_size: usize,
}

/// Everything that a running program can change.
///
/// A public field keeps its own invariants. The others must agree with one another, and change only through methods.
pub struct Runtime {
    pub globals: Globals,
    pub specials: Specials,
    pub settings: Settings,
    pub calls: Calls,
    pub streams: Streams,
    pub random: Random,
    #[cfg(feature = "libraries")]
    pub catalogues: Catalogues,
    pub scratch: Scratch,
    pub columns: Columns,
    pub headings: Headings,
    /// The offset from UTC that the last `mktime` has found. `None` after records that this runtime has not run.
    pub last_utc_offset: Option<i64>,
    pub(super) mode: Mode,
    pub(super) record: Record,
    pub(super) input: Input,
    pub(super) table: HeaderState,
    pub(super) output: Output,
    pub(super) file_rules: FileRulesState,
    pub(super) editing: Option<Box<Editing>>,
    pub(super) regexes: regex::Cache,
    pub(super) warnings: Warnings,
    /// `None` until `exit` has run.
    exit_status: Option<i32>,
    reason: Reason,
}

/// Reusable buffers, for code that evaluates nothing while it uses them. Their contents mean nothing afterwards.
#[derive(Default)]
pub struct Scratch {
    pub bytes: Vec<u8>,
    pub spans: Vec<std::ops::Range<usize>>,
}

impl Runtime {
    pub fn new(setup: &Setup) -> Self {
        let mode = setup.mode;
        let specials = Specials::new(setup);
        let settings = Settings::new(setup);
        let mut record = Record::default();
        record.set_splitter(settings.record_splitter());
        record.keep_quotes(mode.tables.output.is_some() || mode.tables.keeps_header);
        let streams = Streams::new(mode.dialect, mode.is_safe);
        specials.share_with(&streams, setup);
        if mode.is_interactive {
            streams.assume_terminal();
        }
        Self {
            globals: Globals::new(&specials, mode.dialect),
            specials,
            settings,
            calls: Calls::new(setup.stack_size),
            streams,
            random: Random::new(mode.dialect),
            #[cfg(feature = "libraries")]
            catalogues: Catalogues::default(),
            scratch: Scratch::default(),
            columns: Columns::default(),
            headings: Headings::new(mode.tables),
            last_utc_offset: Some(0),
            mode,
            record,
            input: Input::new(mode.is_sandboxed.then_some(setup.arguments)),
            table: HeaderState::new(mode),
            output: Output::new(mode.tables.output.unwrap_or(Style::CSV)),
            file_rules: FileRulesState::default(),
            editing: None,
            regexes: regex::Cache::new(mode.dialect),
            warnings: Warnings::new(setup.sources.clone()),
            exit_status: None,
            reason: Reason::default(),
        }
    }

    pub fn dialect(&self) -> Dialect {
        self.mode.dialect
    }

    #[inline]
    pub fn loop_order(&self) -> Option<LoopOrder> {
        self.mode.order
    }

    /// The global variables, in the order of their names.
    pub fn describe_globals(&mut self) -> Vec<(String, Content)> {
        self.globals.describe(self.record.field_count_value())
    }
}

/// Values, fields and regular expressions, under the current settings.
impl Runtime {
    /// The value as a string, by `CONVFMT`.
    #[inline(always)]
    pub fn to_text(&self, value: Value) -> Text {
        value.into_text(self.settings.conversion())
    }

    /// `$0` as a string.
    #[inline]
    pub fn line(&mut self) -> &Text {
        self.record.line(self.settings.conversion())
    }

    #[inline(always)]
    pub fn line_and_scratch(&mut self) -> (&Text, &mut Vec<u8>) {
        (self.record.line(self.settings.conversion()), &mut self.scratch.bytes)
    }

    /// Prints `$0` and `ORS` to standard output, if `$0` is a string.
    #[inline(always)]
    pub fn print_line_as_it_is(&mut self) -> Option<Result<(), Diagnostic>> {
        let line = self.record.line_if_string(self.settings.conversion())?;
        let printed = self.streams.print_item(line, self.settings.separator_after_item(true));
        Some(printed.and_then(|()| self.streams.end_items()))
    }

    /// `$number`
    #[inline(always)]
    pub fn field(&mut self, number: usize) -> Value {
        if number == 0 { self.record.line_value(self.settings.conversion()) } else { self.record.field(number) }
    }

    /// `$number`, for a `number` that is not 0.
    #[inline(always)]
    pub fn numbered_field(&mut self, number: usize) -> Value {
        self.record.field(number)
    }

    /// Whether `$number` was neither in the record nor assigned.
    pub fn is_field_unassigned(&mut self, number: usize) -> bool {
        number > 0 && self.record.lacks_value(number)
    }

    /// As `numbered_field`, if the record has been split that far and the field is a plain slice of it.
    #[inline(always)]
    pub fn found_field(&self, number: usize) -> Option<Value> {
        self.record.found_field(number)
    }

    /// `NF`
    #[inline(always)]
    pub fn field_count(&mut self) -> f64 {
        self.record.field_count_value()
    }

    #[inline(always)]
    pub fn set_line(&mut self, line: Text) {
        self.record.set_line(line);
    }

    /// `$0 = line`, as opposed to reading a new record.
    #[inline(always)]
    pub fn replace_line(&mut self, line: Text) {
        if self.mode.tables.has_header { self.assign_row(line.into()) } else { self.record.set_line(line) }
    }

    /// Whether `IGNORECASE` is set.
    pub fn ignores_case(&self) -> bool {
        self.regexes.ignores_case()
    }

    pub fn regex(&mut self, pattern: Text) -> Result<Rc<Regex>, Diagnostic> {
        self.regexes.get(pattern, |warning| self.warnings.warn_of_regex(warning, &self.streams))
    }

    /// As `regex`, for a constant of the program. An error or a warning points at it.
    pub fn constant_regex(&mut self, pattern: &[u8], position: Position) -> Result<Rc<Regex>, Diagnostic> {
        let warn = |warning: Diagnostic| self.warnings.warn_of_regex(warning.at(position), &self.streams);
        self.regexes.get(Text::new(pattern), warn).map_err(|error| error.at(position))
    }

    /// What a string means as the third argument of `split`.
    pub fn splitter_for(&mut self, separator: Text) -> Result<Splitter, Diagnostic> {
        let warn = |warning| self.warnings.warn_of_regex(warning, &self.streams);
        super::settings::splitter_for(separator, &mut self.regexes, warn)
    }
}

/// Stopping.
impl Runtime {
    pub fn stop(&mut self, reason: Reason) -> Stop {
        self.reason = reason;
        Stop(())
    }

    /// Without a status, `exit` keeps the one given before.
    pub fn exit(&mut self, status: Option<i32>) -> Stop {
        self.exit_status = Some(status.unwrap_or(self.exit_status()));
        self.stop(Reason::Exit)
    }

    pub fn exit_status(&self) -> i32 {
        self.exit_status.unwrap_or(0)
    }

    pub(super) fn has_exited(&self) -> bool {
        self.exit_status.is_some()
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

    /// Turns a stop into an error, where `next` and `nextfile` have no record to skip.
    pub fn take_error(&mut self, _: Stop) -> Diagnostic {
        std::mem::take(&mut self.reason).into_error()
    }
}

/// Warnings.
impl Runtime {
    /// Each place in the program warns once, and so does each message that has no place.
    #[cold]
    pub fn warn(&mut self, position: impl Into<Option<Position>>, message: impl Into<String>) -> Outcome<()> {
        let warning = Diagnostic::new(message).at(position);
        self.warnings.warn_once(warning, &self.streams).or_stop(self, None)
    }

    pub fn is_linting(&self) -> bool {
        self.warnings.is_linting()
    }

    /// Reports what a check of `--lint` has found in the run, with the place in the input. The run goes on.
    #[cold]
    pub fn advise(&mut self, finding: Diagnostic) -> Outcome<()> {
        self.warnings.advise(self.with_place_in_input(finding), &self.streams).or_stop(self, None)
    }

    /// Takes what `--lint` has found. It is reported now, or when the program sets `LINT`.
    pub fn start_lint(&mut self, findings: Vec<Finding>, level: LintLevel) -> Result<(), Diagnostic> {
        self.warnings.hold_findings(findings);
        self.specials.set_lint_variable(level);
        self.warnings.set_lint_level(level, &self.streams)
    }
}
