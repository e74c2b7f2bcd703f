//! The predefined variables, and what assigning to them changes.

use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position, shown};
use crate::dialect::Origin;
use crate::eval::state::runtime::{OrStop, Outcome, Runtime};
use crate::eval::state::variable::{ArraySlot, Binding};
use crate::eval::{LintLevel, Unit};
use crate::record::{RecordSeparator, Splitter};
use crate::resolve::Shape;
use crate::sys;
use crate::text::Encoding;
use crate::text::byte_set::ByteSet;
use crate::value::{Array, Key, NumberFormat, Slot, Text, Value};

/// A variable whose assignment has an effect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Special {
    FieldCount,
    FieldSeparator,
    RecordSeparator,
    OutputFieldSeparator,
    OutputRecordSeparator,
    ConversionFormat,
    OutputFormat,
    FieldWidths,
    IgnoreCase,
    Lint,
}

pub struct PredefinedVariable {
    name: &'static str,
    pub origin: Origin,
    home: Home,
    special: Option<Special>,
}

enum Home {
    /// Awk itself reads or writes this slot.
    Kept(fn(&Specials) -> &Rc<Slot>),
    KeptArray(fn(&Specials) -> &Rc<ArraySlot>),
    Text(&'static str),
    Zero,
}

const fn predefined(name: &'static str, origin: Origin, home: Home, special: Option<Special>) -> PredefinedVariable {
    PredefinedVariable { name, origin, home, special }
}

static PREDEFINED: [PredefinedVariable; 25] = {
    use Home::{Kept, KeptArray, Text, Zero};
    use Origin::{Gnu, Posix};
    [
        predefined("ARGC", Posix, Kept(|it| &it.argument_count), None),
        predefined("ARGIND", Gnu, Kept(|it| &it.argument_index), None),
        predefined("ARGV", Posix, KeptArray(|it| &it.arguments), None),
        predefined("BINMODE", Gnu, Zero, None),
        predefined("CONVFMT", Posix, Text(NumberFormat::DEFAULT), Some(Special::ConversionFormat)),
        predefined("ENVIRON", Posix, KeptArray(|it| &it.environment), None),
        predefined("ERRNO", Gnu, Kept(|it| &it.error), None),
        predefined("FIELDWIDTHS", Gnu, Text(""), Some(Special::FieldWidths)),
        predefined("FILENAME", Posix, Kept(|it| &it.file_name), None),
        predefined("FNR", Posix, Kept(|it| &it.file_record_number), None),
        predefined("FS", Posix, Kept(|it| &it.field_separator), Some(Special::FieldSeparator)),
        predefined("IGNORECASE", Gnu, Zero, Some(Special::IgnoreCase)),
        predefined("LINT", Gnu, Kept(|it| &it.lint), Some(Special::Lint)),
        predefined("NF", Posix, Zero, Some(Special::FieldCount)),
        predefined("NR", Posix, Kept(|it| &it.record_number), None),
        predefined("OFMT", Posix, Text(NumberFormat::DEFAULT), Some(Special::OutputFormat)),
        predefined("OFS", Posix, Text(" "), Some(Special::OutputFieldSeparator)),
        predefined("ORS", Posix, Text("\n"), Some(Special::OutputRecordSeparator)),
        predefined("PROCINFO", Gnu, KeptArray(|it| &it.process), None),
        predefined("RLENGTH", Posix, Kept(|it| &it.match_length), None),
        predefined("RS", Posix, Kept(|it| &it.record_separator), Some(Special::RecordSeparator)),
        predefined("RSTART", Posix, Kept(|it| &it.match_start), None),
        predefined("RT", Gnu, Kept(|it| &it.record_terminator), None),
        predefined("SUBSEP", Posix, Kept(|it| &it.subscript_separator), None),
        predefined("TEXTDOMAIN", Gnu, Kept(|it| &it.text_domain), None),
    ]
};

/// The variable of that name in any dialect.
pub fn find_predefined(name: &str) -> Option<&'static PredefinedVariable> {
    PREDEFINED.iter().find(|variable| variable.name == name)
}

impl PredefinedVariable {
    pub fn shape(&self) -> Shape {
        if matches!(self.home, Home::KeptArray(_)) { Shape::Array } else { Shape::Scalar }
    }
}

/// The homes of the variables that awk itself uses. Those of gawk exist in every dialect, so that
/// the evaluator never has to ask, but only in the GNU dialect does a name lead to them.
#[derive(Default)]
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
    field_separator: Rc<Slot>,
    record_separator: Rc<Slot>,
    environment: Rc<ArraySlot>,
    process: Rc<ArraySlot>,
    error: Rc<Slot>,
    lint: Rc<Slot>,
}

impl Specials {
    pub fn new(unit: &Unit) -> Self {
        let own = Self::default();
        let numbers = [&own.record_number, &own.file_record_number, &own.argument_index, &own.match_start, &own.lint];
        numbers.into_iter().for_each(|slot| slot.set(0.0));
        own.match_length.set(if unit.mode.dialect.is_gnu() { -1.0 } else { 0.0 });
        [&own.file_name, &own.record_terminator, &own.error].into_iter().for_each(|slot| slot.set(""));
        own.field_separator.set(" ");
        own.record_separator.set("\n");
        own.subscript_separator.set("\x1c");
        own.text_domain.set("messages");
        own.argument_count.set(unit.arguments.len());
        own.arguments.with(|array| {
            for (index, argument) in (0..).zip(unit.arguments) {
                array.set(Key::from_integer(index), Text::new(argument).into_input());
            }
        });
        // Most programs never look at these two, and start faster without them.
        let is_environment_wanted = unit.symbols.globals.contains_key("ENVIRON") && !unit.mode.is_safe;
        own.environment.with(|array| is_environment_wanted.then(|| copy_environment(array)));
        own.process.with(|array| unit.uses_gnu_variable("PROCINFO").then(|| describe_process(array)));
        own
    }

    pub fn bindings(&self, unit: &Unit) -> impl Iterator<Item = Binding> {
        let dialect = unit.mode.dialect;
        PREDEFINED.iter().filter(move |variable| dialect.offers(variable.origin)).map(|variable| {
            let mut binding = Binding { special: variable.special, ..Binding::new(variable.name, variable.shape()) };
            match variable.home {
                Home::Kept(slot) => binding.scalar = slot(self).clone(),
                Home::KeptArray(slot) => binding.array = slot(self).clone(),
                Home::Text(text) => binding.scalar.set(text),
                Home::Zero => binding.scalar.set(0.0),
            }
            binding
        })
    }

    /// Sets `ERRNO`.
    pub fn show_error(&self, cause: &str) {
        self.error.set(cause);
    }

    pub fn show_lint_level(&self, level: LintLevel) {
        self.lint.set(if level == LintLevel::Fatal { "fatal".into() } else { Value::from(level == LintLevel::Warn) });
    }
}

fn copy_environment(array: &mut Array) {
    for (name, value) in std::env::vars_os() {
        array.set(Text::new(name.as_bytes()), Text::new(value.as_bytes()).into_input());
    }
}

fn describe_process(array: &mut Array) {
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
    numbers.into_iter().for_each(|(name, number)| array.set(name, f64::from(number)));
    for (index, group) in (1..).zip(own.other_groups) {
        array.set(format!("group{index}").as_str(), f64::from(group));
    }
    array.set("FS", "FS");
    array.set("version", env!("CARGO_PKG_VERSION"));
    array.set("strftime", sys::time::GNU_FORMAT);
}

/// The special variables in the form that hot code needs them.
pub struct Settings {
    pub record_separator: RecordSeparator,
    /// `RT` is wanted, so records are read by the path that finds it.
    pub keeps_terminator: bool,
    /// `FS`, as `split` uses it.
    pub splitter: Splitter,
    /// `FIELDWIDTHS`, if it was assigned later than `FS`.
    widths: Option<Splitter>,
    pub output_field_separator: Text,
    pub output_record_separator: Text,
    pub conversion: NumberFormat,
    pub output_format: NumberFormat,
}

impl Settings {
    pub fn new(unit: &Unit) -> Self {
        Self {
            record_separator: unit.mode.csv.map_or(RecordSeparator::Byte(b'\n'), RecordSeparator::Csv),
            keeps_terminator: unit.uses_gnu_variable("RT"),
            splitter: unit.mode.csv.map_or(Splitter::Blanks, Splitter::Csv),
            widths: None,
            output_field_separator: Text::new(b" "),
            output_record_separator: Text::new(b"\n"),
            conversion: NumberFormat::default(),
            output_format: NumberFormat::default(),
        }
    }
}

impl Runtime {
    /// Gives effect to the value that has just been stored in a special variable.
    pub fn obey(&mut self, special: Special, value: Value, position: Option<Position>) -> Outcome<()> {
        let dialect = self.mode.dialect;
        let text = self.to_text(value.clone());
        match special {
            Special::FieldCount => return self.set_field_count(value.to_number(), position),
            Special::OutputFieldSeparator => self.settings.output_field_separator = text,
            Special::OutputRecordSeparator => self.settings.output_record_separator = text,
            Special::ConversionFormat => self.settings.conversion = NumberFormat::new(&text, dialect),
            Special::OutputFormat => self.settings.output_format = NumberFormat::new(&text, dialect),
            Special::Lint if text.bytes() == b"fatal" => return self.set_lint_level(LintLevel::Fatal),
            Special::Lint => {
                return self.set_lint_level(if value.is_true() { LintLevel::Warn } else { LintLevel::Off });
            }
            Special::FieldSeparator | Special::RecordSeparator | Special::FieldWidths if self.mode.csv.is_some() => {
                return self.warn(position, "--csv decides how input is split, so this separator is ignored");
            }
            Special::FieldSeparator => {
                self.settings.widths = None;
                return self.renew_separators().or_stop(self, position);
            }
            Special::FieldWidths => {
                let widths = Splitter::from_widths(text.bytes(), Encoding::of_locale()).ok_or_else(|| {
                    self.fail(
                        position,
                        format!("FIELDWIDTHS must be positive numbers, not \"{}\"", shown(text.bytes())),
                    )
                })?;
                self.settings.widths = Some(widths);
                return self.renew_separators().or_stop(self, position);
            }
            Special::RecordSeparator => return self.renew_separators().or_stop(self, position),
            Special::IgnoreCase => {
                self.regexes.set_ignores_case(value.is_true());
                return self.renew_separators().or_stop(self, position);
            }
        }
        Ok(())
    }

    fn renew_separators(&mut self) -> Result<(), Diagnostic> {
        if self.mode.csv.is_some() {
            return Ok(());
        }
        let (field, record) = (self.specials.field_separator.get(), self.specials.record_separator.get());
        let (field, record) = (self.to_text(field), self.to_text(record));
        self.settings.record_separator = self.record_separator_for(record.clone())?;
        self.settings.splitter = self.splitter_for(field)?;
        let splitter = match (&self.settings.widths, &self.settings.splitter) {
            (Some(widths), _) => widths.clone(),
            // Between paragraphs a newline separates fields too: in every awk, only for an `FS` of one byte.
            (_, Splitter::Byte(byte)) if record.is_empty() => Splitter::Set(Rc::new(ByteSet::of(&[*byte, b'\n']))),
            (_, splitter) => splitter.clone(),
        };
        self.record.set_splitter(splitter);
        if self.mode.dialect.is_gnu() {
            let method = if self.settings.widths.is_some() { "FIELDWIDTHS" } else { "FS" };
            self.specials.process.with(|array| array.set("FS", method));
        }
        Ok(())
    }

    fn record_separator_for(&mut self, mut separator: Text) -> Result<RecordSeparator, Diagnostic> {
        if !self.mode.dialect.offers(Origin::Bsd) {
            separator = separator.substring(0, 1, Encoding::of_locale());
        }
        Ok(match *separator.bytes() {
            _ if self.mode.is_interactive => RecordSeparator::Byte(b'\n'),
            [] if self.settings.keeps_terminator => RecordSeparator::WholeParagraph,
            [] => RecordSeparator::Paragraph,
            [byte] => RecordSeparator::Byte(byte),
            _ => RecordSeparator::Regex(self.regexes.get(separator)?),
        })
    }

    /// What a value of `FS`, or the third argument of `split`, means.
    pub fn splitter_for(&mut self, separator: Text) -> Result<Splitter, Diagnostic> {
        Ok(match *separator.bytes() {
            [] => Splitter::Characters(Encoding::of_locale()),
            [b' '] => Splitter::Blanks,
            [byte] => Splitter::Byte(byte),
            _ => Splitter::from_regex(self.regexes.get(separator)?),
        })
    }
}
