//! What the settings of `-i` and `-o` ask for, beyond a format and its separator.

use crate::eval::state::Mode;
use crate::record::{CsvSyntax, Quotes};

/// As in `-i 'csv comment=# strict'`.
#[derive(Clone, Copy, Default)]
pub struct InputSettings {
    /// A line that starts so is no record.
    pub comment: Option<&'static [u8]>,
    /// `quote=none`: quotes are plain text.
    pub ignores_quotes: bool,
    /// The byte that escapes a quote.
    pub escape: Option<u8>,
    /// The decimal point of cells: a comma or a period.
    pub decimal: Option<u8>,
    /// Each warning about the table is an error.
    pub is_strict: bool,
}

impl Mode {
    /// How CSV is read, but for its separator.
    pub(in crate::eval::state) fn any_csv_syntax(&self) -> CsvSyntax {
        let InputSettings { comment, ignores_quotes, escape, .. } = self.tables.input_settings;
        let quotes = match escape {
            _ if ignores_quotes => Quotes::Text,
            Some(byte) => Quotes::Escaped(byte),
            None if self.tables.has_header => Quotes::Padded,
            None => Quotes::Standard,
        };
        CsvSyntax { quotes, comment, ..CsvSyntax::STANDARD }
    }

    /// How the input is read, if it is CSV and so has a separator.
    pub(in crate::eval::state) fn csv_syntax(&self, separator: Option<u8>) -> Option<CsvSyntax> {
        Some(self.any_csv_syntax().with_separator(separator?))
    }
}

/// As in `-o 'csv header'`.
#[derive(Clone, Copy, Default)]
pub struct OutputSettings {
    /// A row of names starts standard output and each new file.
    pub has_header: bool,
    /// Plain `csv` names none: a table that is edited in place then keeps its own.
    pub is_separator_named: bool,
}
