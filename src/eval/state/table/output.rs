//! The output of rows, under `-o` and `--keep-header`.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use crate::diagnostic::Diagnostic;
use crate::eval::state::Runtime;
use crate::eval::state::inplace::saved_rows::SavedRows;
use crate::record::{Form, Row, Style};
use crate::stream::Channel;
use crate::value::Text;

/// The things that happen once in a run, and whether they have.
#[derive(Clone, Copy, PartialEq)]
pub struct Once {
    /// The byte order mark that standard output is to begin with. It is empty once something has been printed there.
    pending_bom: &'static [u8],
    has_warned_of_encoding: bool,
    has_warned_of_cell: bool,
}

pub struct Output {
    style: Style,
    pub once: Once,
    /// The style of the file that is being edited in place. It has no byte order mark, which the edit itself adds.
    edited: Option<Style>,
    /// The program has assigned `ORS`, so an edited table's own line end does not apply.
    pub is_line_end_chosen: bool,
    /// `Some` while the edited file is a table that stays in its format.
    pub saved_rows: Option<SavedRows>,
    /// The length of the comments above the first row of an edited table without a header.
    pub leading_comments: usize,
    /// The buffer of the last row, kept for reuse.
    buffer: Vec<u8>,
}

impl Output {
    pub fn new(style: Style) -> Self {
        Self {
            style,
            once: Once { pending_bom: style.form.bom, has_warned_of_encoding: false, has_warned_of_cell: false },
            edited: None,
            is_line_end_chosen: false,
            saved_rows: None,
            leading_comments: 0,
            buffer: Vec::new(),
        }
    }

    pub fn begin_edit(&mut self, style: Style) {
        self.edited = Some(Style { form: Form { bom: b"", ..style.form }, ..style });
    }

    pub fn end_edit(&mut self) {
        self.edited = None;
        self.leading_comments = 0;
    }

    #[inline]
    pub(super) fn style_for(&self, stream: Option<&(Text, Channel)>) -> Style {
        match self.edited {
            Some(edited) if leads_to_standard_output(stream) => edited,
            _ => self.style,
        }
    }
}

/// Whether what is printed to `stream` reaches standard output. A command's input is taken to, as with `sort`.
#[inline]
pub fn leads_to_standard_output(stream: Option<&(Text, Channel)>) -> bool {
    stream.is_none_or(|(name, channel)| *channel == Channel::Command || name.bytes() == b"/dev/stdout")
}

impl Runtime {
    #[inline]
    pub fn begin_row(&mut self, stream: Option<&(Text, Channel)>) -> Row {
        Row::new(self.output.style_for(stream), std::mem::take(&mut self.output.buffer))
    }

    /// Adds the fields of `$0`.
    #[inline]
    pub fn add_record_to(&mut self, row: &mut Row) {
        if row.style().keeps_cells {
            self.record.write_verbatim(row, false, &self.settings.conversion);
        } else if self.mode.is_plain {
            self.record.write_plainly(row, &self.settings.conversion);
        } else {
            self.record.write(row, &self.settings.conversion);
        }
    }

    #[inline(always)]
    pub fn print_row(&mut self, row: Row, stream: Option<(Text, Channel)>) -> Result<(), Diagnostic> {
        self.check_cells(&row)?;
        self.print_in_style(row.finish(), stream)
    }

    #[inline(always)]
    pub fn check_cells(&mut self, row: &Row) -> Result<(), Diagnostic> {
        if row.has_broken_cell() && !self.output.once.has_warned_of_cell { self.warn_of_broken_cell() } else { Ok(()) }
    }

    #[cold]
    fn warn_of_broken_cell(&mut self) -> Result<(), Diagnostic> {
        self.output.once.has_warned_of_cell = true;
        let message = "a cell holds the separator or a line break, and under quote=none will not read back as one";
        self.warn_of_record(Diagnostic::new(message))
    }

    /// The byte order mark says that the text is UTF-8.
    #[inline(never)]
    fn check_encoding(&mut self, bytes: &[u8]) -> Result<(), Diagnostic> {
        if self.output.once.has_warned_of_encoding || bytes.is_ascii() || str::from_utf8(bytes).is_ok() {
            return Ok(());
        }
        self.output.once.has_warned_of_encoding = true;
        let warning = Diagnostic::new("-o spreadsheet marks its output as UTF-8, but this text is not");
        self.warn_of_record(warning.noting("convert the input, as with `iconv -f CP1252 -t UTF-8`"))
    }

    /// Prints a whole statement to a stream or to standard output, after the byte order mark if it is the first there.
    /// `bytes` is then reused for the next row.
    #[inline]
    pub fn print_in_style(&mut self, mut bytes: Vec<u8>, stream: Option<(Text, Channel)>) -> Result<(), Diagnostic> {
        if !self.output.style.form.bom.is_empty() {
            self.check_encoding(&bytes)?;
            let bom = self.take_bom(stream.as_ref());
            bytes.splice(0..0, bom.iter().copied());
        }
        let printed = match stream {
            Some((name, channel)) => self.streams.print_to(&name, channel, &bytes),
            None => self.streams.print(&bytes),
        };
        self.output.buffer = bytes;
        printed
    }

    /// The byte order mark to print now, if any. Only the start of a file has one: a command such as `sort` would move
    /// it.
    fn take_bom(&mut self, stream: Option<&(Text, Channel)>) -> &'static [u8] {
        let Some((name, channel)) = stream.filter(|(name, _)| name.bytes() != b"/dev/stdout") else {
            return if self.output.edited.is_some() { b"" } else { std::mem::take(&mut self.output.once.pending_bom) };
        };
        if self.streams.is_open_for_output(name, *channel) {
            return b"";
        }
        let existing = || fs::metadata(OsStr::from_bytes(name.bytes())).ok();
        let is_start = match channel {
            Channel::File => name.bytes() != b"/dev/stderr",
            Channel::AppendedFile => name.bytes() != b"/dev/stderr" && existing().is_none_or(|file| file.len() == 0),
            Channel::Command | Channel::Coprocess => false,
        };
        if is_start { self.output.style.form.bom } else { b"" }
    }
}
