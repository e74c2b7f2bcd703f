//! The names of a table's columns, and which column a name means.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, closest, shown};

/// A message lists no more columns than this.
const MOST_LISTED: usize = 40;

/// All that reading the rest of a file takes from its first rows. It is plain data, which threads can share.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    pub names: Names,
    /// The separator, if the file is read as CSV.
    pub separator: Option<u8>,
    /// The header as a record.
    pub row: Vec<u8>,
    /// The bytes of the file down to the header's line end, with the mark and in the encoding that it has.
    pub opening: Vec<u8>,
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
        let listed = self.in_order.iter().take(MOST_LISTED);
        let quoted: Vec<String> = listed.map(|name| format!("\"{}\"", shown(name))).collect();
        match self.in_order.len() - quoted.len() {
            0 => format!("the columns are {}", quoted.join(", ")),
            others => format!("the columns are {} and {others} more", quoted.join(", ")),
        }
    }
}

/// A name in lower case and without the blanks around it. The locale has no say, so a file reads the same anywhere.
fn folded(name: &[u8]) -> Vec<u8> {
    let is_blank = |character: char| character.is_whitespace() || character == '\u{feff}';
    match str::from_utf8(name) {
        Ok(text) => text.trim_matches(is_blank).to_lowercase().into_bytes(),
        Err(_) => name.trim_ascii().to_ascii_lowercase(),
    }
}
