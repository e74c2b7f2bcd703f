//! What the settings of `-i` and `-o` ask for, beyond a format and its separator.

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

/// As in `-o 'csv header quote=all'`.
#[derive(Clone, Copy, Default)]
pub struct OutputSettings {
    /// A row of names starts standard output and each new file.
    pub has_header: bool,
    pub quoting: Quoting,
}

/// Which cells are written in quotes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quoting {
    /// Those that would otherwise be read back as something else.
    #[default]
    Minimal,
    None,
    All,
}
