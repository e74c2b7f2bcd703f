//! What the command line asks for, and the rule by which each option's value is taken.

use bstr::ByteSlice;

use super::formats::{self, InputFormat, OutputFormat};
use crate::diagnostic::{Diagnostic, shown};
use crate::dialect::{Dialect, Modifier, Origin};
use crate::eval::{Criterion, LintLevel, LoopOrder, Mode, SortOrder, TableMode, as_assignment};
use crate::text::escape;
use crate::tools::lint::Scope;

/// Everything that the arguments decide. The options fill it in one by one, and then [`Self::finalize`] completes it.
#[derive(Default)]
pub struct Configuration {
    pub task: Task,
    pub dialect: Dialect,
    pub sources: Vec<Source>,
    /// `ARGV`.
    pub arguments: Vec<Vec<u8>>,
    /// From `-v` and `-F`, in order, each as `name=value`.
    pub assignments: Vec<Vec<u8>>,
    pub csv: Option<u8>,
    pub tables: TableMode,
    pub order: Option<LoopOrder>,
    /// From `--jobs`.
    pub most_jobs: Option<usize>,
    pub is_safe: bool,
    pub is_sandboxed: bool,
    /// Even an operand such as `n=1` names a file.
    pub has_only_files: bool,
    pub is_interactive: bool,
    pub is_plain: bool,
    pub is_traced: bool,
    pub counts_bytes: bool,
    /// From `--use-lc-numeric`.
    pub wants_decimal_point_of_locale: bool,
    pub wants_big_numbers: bool,
    pub reads_non_decimal_data: bool,
    pub debug_level: u32,
    /// `--check`: the program is linted, and not run.
    pub only_checks: bool,
    pub lint: LintLevel,
    pub lint_scope: Scope,
    pub lints_old: bool,
    pub profile: Option<Vec<u8>>,
    pub variables_file: Option<Vec<u8>>,
    /// The first option that was ignored for want of a valid value.
    pub ignored_option: Option<Vec<u8>>,
    /// `--posix` or `--traditional`, which win over `--gnu` wherever they stand.
    restriction: Option<Dialect>,
    /// The binary's name has chosen the GNU dialect, and no `--gnu` has shown that the user knows it is not gawk.
    poses_as_gawk: bool,
    are_options_over: bool,
    wants_debugger: bool,
}

#[derive(Default)]
pub enum Task {
    #[default]
    Run,
    Show(Page),
    PrintProgram,
    /// With the name of the file to write.
    PrettyPrint(Vec<u8>),
    ListMessages,
    ExplainJobs,
}

/// A text that awk prints about itself, in place of running a program.
#[derive(Clone, Copy)]
pub enum Page {
    Version,
    GnuVersion(Dialect),
    Licence,
    Summary(Dialect),
}

/// A piece of the program.
pub enum Source {
    Text(Vec<u8>),
    File(Vec<u8>),
    /// A line such as `@include "name"` that an option stands for. It is no program by itself.
    Directive(Vec<u8>),
}

/// The result of setting an option. The error describes the values that the option accepts.
pub type SetResult = Result<(), &'static str>;

impl Configuration {
    /// The defaults for an awk that was run under this name.
    pub fn new(name: &[u8]) -> Self {
        let dialect = Dialect::named(name).filter(|it| it.has_gawk_options()).unwrap_or_default();
        Self { dialect, poses_as_gawk: dialect.has_gawk_options(), arguments: vec![name.to_vec()], ..Self::default() }
    }

    /// Whether an option has made operands of all the arguments after it.
    pub fn are_options_over(&self) -> bool {
        self.are_options_over
    }

    pub fn end_options(&mut self) {
        self.are_options_over = true;
    }

    pub fn has_program(&self) -> bool {
        self.sources.iter().any(|source| !matches!(source, Source::Directive(_)))
    }

    /// Whether an option that gawk lacks would now be passed to the script, and not parsed by awk.
    pub fn passes_options_to_script(&self) -> bool {
        self.poses_as_gawk && self.has_program()
    }

    /// `--gnu`. It keeps a version of gawk that has been chosen.
    pub fn set_gnu(&mut self) {
        if !self.dialect.has_gawk_options() {
            self.dialect = Dialect::GAWK;
        }
        self.poses_as_gawk = false;
    }

    pub fn set_dialect(&mut self, name: Vec<u8>) -> SetResult {
        let choices = "it can only be `openbsd`, `freebsd`, `netbsd`, `macos`, `posix`, `gawk` or `gawk-5.4`";
        match Dialect::named(&name).ok_or(choices)? {
            Dialect::POSIX => self.set_posix(),
            dialect => (self.dialect, self.poses_as_gawk) = (dialect, false),
        }
        Ok(())
    }

    pub fn lacks_program(&self) -> bool {
        !self.has_program() && !matches!(self.task, Task::Show(_))
    }

    pub fn show(&mut self, page: Page) {
        self.task = Task::Show(page);
        self.end_options();
    }

    pub fn show_version(&mut self) {
        self.show(if self.dialect.has_gawk_options() { Page::GnuVersion(self.dialect) } else { Page::Version });
    }

    pub fn set_posix(&mut self) {
        self.restriction = Some(Dialect::POSIX);
    }

    /// `--traditional`. It does not undo `--posix`, which is stricter.
    pub fn set_traditional(&mut self) {
        self.restriction.get_or_insert(Dialect::default().with(Modifier::Traditional));
    }

    pub fn lint_old(&mut self) {
        self.lints_old = true;
        self.turn_lint_on();
    }

    /// It does not undo `--lint=fatal`.
    fn turn_lint_on(&mut self) {
        if self.lint == LintLevel::Off {
            self.lint = LintLevel::Warn;
        }
    }

    pub fn set_separator(&mut self, separator: Vec<u8>) -> SetResult {
        let is_t_a_tab = self.dialect.takes_t_for_tab() && self.restriction.is_none_or(Dialect::takes_t_for_tab);
        let separator: &[u8] = if separator == b"t" && is_t_a_tab { b"\t" } else { &separator };
        self.assign_string("FS", separator)
    }

    /// Assigns a value that has escapes, and is a string even if it looks like `@/re/`.
    fn assign_string(&mut self, name: &str, value: &[u8]) -> SetResult {
        match value {
            [b'@', rest @ ..] if rest.starts_with(b"/") => self.assign([name.as_bytes(), b"=\\100", rest].concat()),
            _ => self.assign([name.as_bytes(), b"=", value].concat()),
        }
    }

    pub fn assign(&mut self, assignment: Vec<u8>) -> SetResult {
        if as_assignment(&assignment).is_none() {
            return Err("it must have the form name=value");
        }
        self.assignments.push(assignment);
        Ok(())
    }

    pub fn add_text(&mut self, text: Vec<u8>) -> SetResult {
        self.sources.push(Source::Text(text));
        Ok(())
    }

    pub fn add_file(&mut self, name: Vec<u8>) -> SetResult {
        self.sources.push(Source::File(name));
        Ok(())
    }

    pub fn add_last_file(&mut self, name: Vec<u8>) -> SetResult {
        self.end_options();
        self.add_file(name)
    }

    pub fn add_script(&mut self, name: Vec<u8>) -> SetResult {
        self.has_only_files = true;
        self.add_last_file(name)
    }

    pub fn add_directive(&mut self, word: &str, name: Vec<u8>) -> SetResult {
        let mut line = format!("@{word} ").into_bytes();
        escape::quote(&name, &mut line);
        self.sources.push(Source::Directive(line));
        Ok(())
    }

    pub fn set_csv(&mut self, separator: Vec<u8>) -> SetResult {
        match escape::unescape(&separator, Dialect::OPENBSD)[..] {
            [byte] if !b"\"\r\n".contains(&byte) => self.csv = Some(byte),
            _ if separator == b"auto" => self.csv = Some(b','),
            _ => return Err("it must be one byte, and neither a quote nor a line end"),
        }
        self.tables.is_separator_named = separator != b"auto";
        Ok(())
    }

    pub fn set_input(&mut self, format: Vec<u8>) -> SetResult {
        if matches!(&format[..], b"inplace" | b"inplace.awk") {
            return self.edit_in_place(Vec::new());
        }
        let InputFormat { separator, has_header, settings } = formats::parse_input(&format)?;
        self.csv = Some(separator.unwrap_or(b','));
        self.tables.is_separator_named = separator.is_some();
        self.tables.has_header |= has_header;
        self.tables.input_settings = settings;
        Ok(())
    }

    pub fn edit_in_place(&mut self, suffix: Vec<u8>) -> SetResult {
        if !suffix.is_empty() {
            // Escapes are decoded in an assignment, but a suffix is literal.
            self.assign_string("inplace::suffix", &suffix.replace("\\", "\\\\"))?;
        }
        self.add_directive("include", b"inplace".to_vec())
    }

    pub fn set_output(&mut self, format: Vec<u8>) -> SetResult {
        let OutputFormat { style, settings } = formats::parse_output(&format)?;
        self.tables.output = Some(style);
        self.tables.output_settings = settings;
        Ok(())
    }

    pub fn set_header(&mut self, line: Vec<u8>) -> SetResult {
        if !line.is_empty() {
            let number = str::from_utf8(&line).ok().and_then(|digits| digits.parse().ok()).filter(|&it| it > 0);
            self.tables.header_line = Some(number.ok_or("it must be the number of a line, from 1 on")?);
        }
        self.tables.has_header = true;
        Ok(())
    }

    pub fn keep_header(&mut self) {
        self.tables.has_header = true;
        self.tables.keeps_header = true;
    }

    pub fn set_order(&mut self, name: Vec<u8>) -> SetResult {
        let choices = "it must be an order such as ind_str_asc, val_num_desc or onetrue";
        let by_type = |is_descending| SortOrder { criterion: Criterion::SubscriptByType, is_descending };
        self.order = Some(match name.strip_prefix(b"@").unwrap_or(&name) {
            b"onetrue" => LoopOrder::OneTrue,
            b"" | b"ind_type_asc" => LoopOrder::Sorted(by_type(false)),
            b"ind_type_desc" => LoopOrder::Sorted(by_type(true)),
            name => LoopOrder::Sorted(SortOrder::named(name).ok_or(choices)?),
        });
        Ok(())
    }

    /// `AWK_SORTED` stands for a `--sorted` that was not given.
    fn take_order_from_environment(&mut self) -> Result<(), Diagnostic> {
        let Some(name) = std::env::var_os("AWK_SORTED") else { return Ok(()) };
        if name.is_empty() || self.order.is_some() || matches!(self.task, Task::Show(_)) {
            return Ok(());
        }
        let name = name.as_encoded_bytes();
        self.set_order(name.to_vec()).map_err(|rule| {
            Diagnostic::new(format!("invalid AWK_SORTED in the environment: {}", shown(name))).noting(rule)
        })?;
        self.order.take_if(|order| *order == LoopOrder::OneTrue && !self.dialect.inherits_onetrue_order());
        Ok(())
    }

    pub fn set_jobs(&mut self, count: Vec<u8>) -> SetResult {
        match &count[..] {
            b"explain" => self.task = Task::ExplainJobs,
            _ => self.most_jobs = Some(as_count(&count).ok_or("it must be a number from 1 to 1024, or `explain`")?),
        }
        Ok(())
    }

    pub fn set_lint(&mut self, level: Vec<u8>) -> SetResult {
        match &level[..] {
            b"" => self.lint_scope = Scope::All,
            b"fatal" => self.lint = LintLevel::Fatal,
            b"invalid" => self.lint_scope = Scope::Invalid,
            b"no-ext" => self.lint_scope = Scope::Dubious,
            _ => return Err("it can only be `fatal`, `invalid` or `no-ext`"),
        }
        self.turn_lint_on();
        Ok(())
    }

    pub fn set_profile(&mut self, file: Vec<u8>) -> SetResult {
        self.profile = Some(file);
        Ok(())
    }

    pub fn set_dump(&mut self, file: Vec<u8>) -> SetResult {
        self.variables_file = Some(file);
        Ok(())
    }

    /// Sets the debugging level. Any value that is not a number above 1 means 1.
    pub fn set_debug(&mut self, level: Vec<u8>) -> SetResult {
        let level = String::from_utf8_lossy(&level).parse().unwrap_or(1);
        self.debug_level = level.max(1);
        Ok(())
    }

    /// `-d`: a number is a debugging level in every dialect. Any other value is, as in gawk, the file for the
    /// variables.
    pub fn set_debug_or_dump(&mut self, value: Vec<u8>) -> SetResult {
        if value.iter().all(u8::is_ascii_digit) { self.set_debug(value) } else { self.set_dump(value) }
    }

    pub fn set_listing(&mut self, file: Vec<u8>) -> SetResult {
        self.task = Task::PrettyPrint(file);
        Ok(())
    }

    pub fn want_debugger(&mut self, _commands: Vec<u8>) -> SetResult {
        self.wants_debugger = true;
        Ok(())
    }

    /// Refuses to edit in place without an option that was meant: with the wrong format, a file would be spoilt.
    pub fn check_editing(&self) -> Result<(), Diagnostic> {
        let Some(option) = &self.ignored_option else { return Ok(()) };
        Err(Diagnostic::new(format!("{} can't be ignored when files are edited in place", shown(option))))
    }

    /// Whether a tool is to write a file.
    pub fn writes_report(&self) -> bool {
        self.profile.is_some() || self.variables_file.is_some() || matches!(self.task, Task::PrettyPrint(_))
    }

    /// Whether no file may be opened for writing, by the program or by awk itself. OpenBSD kills a process that tries.
    pub fn only_reads(&self) -> bool {
        self.is_safe || self.is_sandboxed && !self.writes_report()
    }

    /// The part of the configuration that the evaluator needs.
    pub fn mode(&self) -> Mode {
        let Self { dialect, is_safe, is_sandboxed, has_only_files, csv, tables, is_interactive, order, .. } = *self;
        let has_big_numbers = self.wants_big_numbers;
        let is_plain = self.is_plain || std::env::var_os("AWK_NO_OPTIMIZE").is_some();
        Mode {
            dialect,
            is_safe,
            is_sandboxed,
            has_only_files,
            csv,
            tables,
            is_interactive,
            order,
            has_big_numbers,
            is_plain,
        }
    }

    /// Decides what depends on several options, whatever their order.
    pub fn finalize(&mut self) -> Result<(), Diagnostic> {
        let is_posixly_correct = std::env::var_os("POSIXLY_CORRECT").is_some();
        self.dialect = match (self.restriction, self.dialect) {
            (_, dialect) if is_posixly_correct && dialect.has_gawk_options() => Dialect::POSIX,
            (Some(restricted), dialect) if restricted == Dialect::POSIX || dialect.has_gawk_options() => restricted,
            (Some(_), system) => system.with(Modifier::Traditional),
            (None, dialect) if is_posixly_correct => dialect.with(Modifier::PosixlyCorrect),
            (None, dialect) => dialect,
        };
        // As in gawk, `--posix` wins over `-b`, and `--profile` over `--pretty-print`.
        self.counts_bytes &= self.dialect.can_ignore_locale();
        if self.profile.is_some() && matches!(self.task, Task::PrettyPrint(_)) {
            self.task = Task::Run;
        }
        for (is_given, option) in [(self.tables.has_header, "--header"), (self.tables.output.is_some(), "--output")] {
            if is_given && !self.dialect.offers(Origin::Harmless) {
                return Err(Diagnostic::new(self.dialect.refusal(option)));
            }
        }
        if self.wants_debugger {
            let refusal = Diagnostic::new("-D and --debug are not supported: this awk has no debugger");
            return Err(refusal.noting("--trace, --profile and --dump-variables show what a program does"));
        }
        if self.is_safe && self.writes_report() {
            let refusal = "writing a profile, a listing or the variables to a file is unsafe, and -safe is in effect";
            return Err(Diagnostic::new(refusal));
        }
        self.take_order_from_environment()
    }
}

pub fn as_count(text: &[u8]) -> Option<usize> {
    str::from_utf8(text).ok()?.parse().ok().filter(|count| (1..=1024).contains(count))
}
