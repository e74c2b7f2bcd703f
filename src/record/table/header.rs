//! The names of a table's columns, and which column a name means.

use std::collections::BTreeMap;

use bstr::ByteSlice;

use crate::diagnostic::{Diagnostic, closest, shown};

/// An error message lists no more columns than this.
const MAX_LISTED: usize = 40;

/// All that reading the rest of a file takes from its first rows. It is plain data, which threads can share.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    pub names: Names,
    /// The separator, if the file is read as CSV.
    pub separator: Option<u8>,
    /// The header as a record.
    pub row: Vec<u8>,
    /// The text of the file from after its byte order mark down to the header's line end.
    pub opening: Vec<u8>,
    /// Where the header starts in `opening`.
    pub start: usize,
}

impl Header {
    pub fn line_end(&self) -> Option<&'static [u8]> {
        [&b"\r\n"[..], b"\n", b"\r"].into_iter().find(|end| self.opening.ends_with(end))
    }

    /// Each line above the header, without its end.
    pub fn lines_above(&self) -> impl Iterator<Item = &[u8]> {
        let last_byte = if self.opening.ends_with(b"\r") { b'\r' } else { b'\n' };
        let lines = self.opening.get(..self.start).unwrap_or_default().split(move |&byte| byte == last_byte);
        lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line))
    }

    /// The lines above the header, but for one that announces the separator.
    pub fn titles(&self) -> Vec<u8> {
        let last_byte = if self.opening.ends_with(b"\r") { b'\r' } else { b'\n' };
        let mut titles = Vec::new();
        for line in self.opening.get(..self.start).unwrap_or_default().split_inclusive(|&byte| byte == last_byte) {
            if announced_separator(line.trim_end_with(|end| matches!(end, '\r' | '\n'))).is_none() {
                titles.extend_from_slice(line);
            }
        }
        titles
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Names {
    in_order: Vec<Vec<u8>>,
    /// The numbers of the columns, from 1, by their [`folded`] names.
    by_folded: BTreeMap<Vec<u8>, Vec<usize>>,
}

impl Names {
    pub fn new(in_order: Vec<Vec<u8>>) -> Self {
        let mut by_folded = BTreeMap::<_, Vec<usize>>::new();
        for (number, name) in (1..).zip(&in_order) {
            by_folded.entry(folded(name)).or_default().push(number);
        }
        Self { in_order, by_folded }
    }

    pub fn in_order(&self) -> &[Vec<u8>] {
        &self.in_order
    }

    /// Whether any column has that name, even if several do.
    pub fn holds(&self, name: &[u8]) -> bool {
        self.by_folded.contains_key(&folded(name))
    }

    /// Whether both have the same columns in the same order, however they are spelled.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.by_folded == other.by_folded
    }

    /// The number of the one column that has exactly this name, or else has it but for case and blanks.
    /// `file` is for the message.
    pub fn find(&self, name: &[u8], file: &str) -> Result<usize, Diagnostic> {
        let Some(alike) = self.by_folded.get(&folded(name)) else {
            return Err(self.missing(name, file));
        };
        let exact: Vec<usize> = alike.iter().copied().filter(|number| self.in_order[number - 1] == name).collect();
        match *if exact.is_empty() { alike } else { &exact }.as_slice() {
            [first, second, ..] => {
                let message = format!("the name \"{}\" fits columns {first} and {second} of {file}", shown(name));
                Err(Diagnostic::new(message).noting(self.listing()))
            }
            ref only => Ok(only[0]),
        }
    }

    fn missing(&self, name: &[u8], file: &str) -> Diagnostic {
        let mut error = Diagnostic::new(format!("no column \"{}\" in {file}", shown(name)));
        let candidates = self.in_order.iter().filter_map(|name| str::from_utf8(name).ok());
        if let Some(near) = closest(&String::from_utf8_lossy(name), candidates.map(str::trim)) {
            error = error.noting(format!("did you mean \"{}\"?", shown(near.as_bytes())));
        }
        error = error.noting(self.listing());
        if self.in_order.iter().any(|name| name.contains(&0)) {
            error.noting("the header is not UTF-8, and may be UTF-16 without a mark: convert the file with iconv")
        } else if self.in_order.iter().any(|name| str::from_utf8(name).is_err()) {
            error.noting("the header is not UTF-8: convert the file, as with `iconv -f CP1252 -t UTF-8`")
        } else {
            error
        }
    }

    fn listing(&self) -> String {
        let listed = self.in_order.iter().take(MAX_LISTED);
        let quoted: Vec<String> = listed.map(|name| format!("\"{}\"", shown(name))).collect();
        match self.in_order.len() - quoted.len() {
            0 => format!("the columns are {}", quoted.join(", ")),
            others => format!("the columns are {} and {others} more", quoted.join(", ")),
        }
    }
}

/// A name in lower case and without the blanks around it. The locale has no say, so a file reads the same anywhere.
pub fn folded(name: &[u8]) -> Vec<u8> {
    let is_blank = |character: char| character.is_whitespace() || character == '\u{feff}';
    match str::from_utf8(name) {
        Ok(text) => text.trim_matches(is_blank).to_lowercase().into_bytes(),
        Err(_) => name.trim_ascii().to_ascii_lowercase(),
    }
}

/// The `;` of a row such as `sep=;`, which a spreadsheet may have quoted, or padded with empty cells.
pub fn announced_separator(row: &[u8]) -> Option<u8> {
    let (word, rest) = row.strip_prefix(b"\"").unwrap_or(row).split_at_checked(4)?;
    let (&separator, padding) = rest.split_first()?;
    let is_possible = separator == b'\t' || separator.is_ascii_punctuation() && separator != b'"';
    let is_padding = |byte: &u8| *byte == separator || b"\", ".contains(byte);
    (word.eq_ignore_ascii_case(b"sep=") && is_possible && padding.iter().all(is_padding)).then_some(separator)
}
