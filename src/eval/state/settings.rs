//! The special variables in the form that hot code needs them, and what each separator means.

use std::rc::Rc;

use super::{Mode, Setup};
use crate::diagnostic::Diagnostic;
use crate::record::{CsvSyntax, RecordSeparator, Splitter};
use crate::regex::{self, Regex};
use crate::text::byte_set::ByteSet;
use crate::text::{Encoding, multibyte};
use crate::value::{NumberFormat, Text};

/// What the special variables mean, worked out when they are assigned. Nothing else changes a setting.
pub struct Settings {
    pub(super) record_separator: RecordSeparator,
    /// `RT` is wanted, so records are read by the path that finds it.
    pub(super) keeps_terminator: bool,
    /// The main input is read by the reader's plain path: `RT` is wanted, or the input has a header.
    pub(super) reads_input_plainly: bool,
    splitter: Splitter,
    /// `FIELDWIDTHS` or `FPAT`, if it was assigned later than `FS`.
    pub(super) other_splitter: Option<Splitter>,
    /// Between paragraphs a newline separates fields too: in every awk, only for an `FS` of one byte.
    paragraph_splitter: Option<Splitter>,
    pub(super) output_field_separator: Text,
    pub(super) output_record_separator: Text,
    pub(super) conversion: NumberFormat,
    pub(super) output_format: NumberFormat,
}

impl Settings {
    pub(super) fn new(setup: &Setup) -> Self {
        let (record_separator, splitter) = first_separators(setup.mode.csv_syntax(setup.mode.csv));
        let keeps_terminator = (setup.uses)("RT");
        let default_format = || NumberFormat::new(&Text::new(NumberFormat::DEFAULT.as_bytes()), setup.mode.dialect);
        Self {
            record_separator,
            keeps_terminator,
            reads_input_plainly: keeps_terminator || setup.mode.tables.has_header,
            splitter,
            other_splitter: None,
            paragraph_splitter: None,
            output_field_separator: Text::new(b" "),
            output_record_separator: Text::new(b"\n"),
            conversion: default_format(),
            output_format: default_format(),
        }
    }

    /// `CONVFMT`
    pub fn conversion(&self) -> &NumberFormat {
        &self.conversion
    }

    /// `OFMT`
    pub fn output_format(&self) -> &NumberFormat {
        &self.output_format
    }

    /// `OFS`, or `ORS` after the last item of `print`.
    pub fn separator_after_item(&self, is_last: bool) -> &Text {
        if is_last { &self.output_record_separator } else { &self.output_field_separator }
    }

    /// `FS`, as `split` uses it.
    pub fn splitter(&self) -> &Splitter {
        &self.splitter
    }

    /// What cuts a record into fields.
    pub(super) fn record_splitter(&self) -> Splitter {
        self.other_splitter.as_ref().or(self.paragraph_splitter.as_ref()).unwrap_or(&self.splitter).clone()
    }

    /// The name of the variable that decides how records are split, for `PROCINFO["FS"]`.
    pub(super) fn splitting_variable(&self) -> &'static str {
        match self.other_splitter {
            None => "FS",
            Some(Splitter::Content(..)) => "FPAT",
            Some(_) => "FIELDWIDTHS",
        }
    }

    /// The settings for reading a file's header. A separator that was detected in the last file does not carry over.
    pub(super) fn for_header(&self, mode: Mode, finds_separator: bool) -> (RecordSeparator, Splitter) {
        if finds_separator {
            first_separators(mode.csv_syntax(mode.csv))
        } else {
            (self.record_separator.clone(), self.record_splitter())
        }
    }

    /// Uses the CSV separator that was detected in a header, if any.
    pub(super) fn use_found_separator(&mut self, csv: Option<CsvSyntax>) {
        (self.record_separator, self.splitter) = first_separators(csv);
        self.paragraph_splitter = None;
    }

    /// A table of one column says nothing of how other text is split.
    pub(super) fn split_other_text_at_blanks(&mut self) {
        self.splitter = Splitter::Blanks;
    }

    /// Takes the values of `FS` and `RS`.
    pub(super) fn set_separators(
        &mut self,
        field: Text,
        mut record: Text,
        mode: Mode,
        regexes: &mut regex::Cache,
        mut warn: impl regex::Warn,
    ) -> Result<(), Diagnostic> {
        if !mode.dialect.has_long_record_separators() {
            record = record.substring(0, 1, Encoding::of_locale());
        }
        self.paragraph_splitter = match *field.bytes() {
            _ if !record.is_empty() => None,
            [byte] if may_be_trail(byte) => Some(Splitter::Regex(regex_for_characters(&[b'\n', byte], regexes)?)),
            [byte] if byte != b' ' => Some(Splitter::Set(Rc::new(ByteSet::of(&[byte, b'\n'])))),
            _ => None,
        };
        self.record_separator = match *record.bytes() {
            _ if mode.is_interactive => RecordSeparator::Byte(b'\n'),
            [] if self.keeps_terminator => RecordSeparator::WholeParagraph,
            [] => RecordSeparator::Paragraph,
            [byte] if may_be_trail(byte) => RecordSeparator::Regex(regex_for_characters(&[byte], regexes)?),
            [byte] => RecordSeparator::Byte(byte),
            _ => RecordSeparator::Regex(regexes.get(record, &mut warn)?),
        };
        self.splitter = splitter_for(field, regexes, warn)?;
        Ok(())
    }
}

/// The record separator and the splitter that hold until the program assigns `RS` or `FS`.
fn first_separators(csv: Option<CsvSyntax>) -> (RecordSeparator, Splitter) {
    match csv {
        Some(syntax) => (RecordSeparator::Csv(syntax), Splitter::Csv(syntax.separator, syntax.quotes)),
        None => (RecordSeparator::Byte(b'\n'), Splitter::Blanks),
    }
}

/// What a value of `FS`, or the third argument of `split`, means.
pub(super) fn splitter_for(
    separator: Text,
    regexes: &mut regex::Cache,
    warn: impl regex::Warn,
) -> Result<Splitter, Diagnostic> {
    Ok(match *separator.bytes() {
        [] => Splitter::Characters(Encoding::of_locale()),
        [b' '] => Splitter::Blanks,
        [byte] if may_be_trail(byte) => Splitter::Regex(regex_for_characters(&[byte], regexes)?),
        [byte] => Splitter::Byte(byte),
        _ => Splitter::from_regex(regexes.get(separator, warn)?),
    })
}

/// Whether a search for this byte could find it inside a character, where it separates nothing.
fn may_be_trail(byte: u8) -> bool {
    Encoding::has_trail_bytes() && multibyte::may_be_trail(byte)
}

/// Matches any of `bytes` where it is a character of its own.
fn regex_for_characters(bytes: &[u8], regexes: &mut regex::Cache) -> Result<Rc<Regex>, Diagnostic> {
    let escapes: Vec<String> = bytes.iter().map(|byte| format!("\\{byte:03o}")).collect();
    regexes.get(Text::new(escapes.join("|").as_bytes()), |_| Ok(()))
}
