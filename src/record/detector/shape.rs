//! What a row looks like under one separator. The header is chosen by these few figures alone.

use crate::record::splitter::Splitter;
use crate::record::table::header::folded;
use crate::record::table::quotes::Quotes;
use crate::value::Text;

/// The separators that are tried. Of two that fit equally well, the earlier is taken.
pub const SEPARATORS: [u8; 4] = *b",;\t|";

/// The names that the program spells out, [`folded`], each with whether no earlier file has had it.
pub struct Wanted(Vec<(Vec<u8>, bool)>);

impl Wanted {
    pub fn new(all: &[Vec<u8>], outstanding: &[Vec<u8>]) -> Self {
        Self(all.iter().map(|name| (folded(name), outstanding.contains(name))).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// `None` if the row is not read as CSV.
    pub separator: Option<u8>,
    pub width: usize,
    /// How many cells are not blank.
    pub filled: usize,
    /// The number of the last of those.
    pub reach: usize,
    /// How many cells are numbers, dates or times.
    pub numbers: usize,
    /// How many of the wanted names the cells spell.
    pub names: usize,
    /// They are all that can be expected of this file.
    pub is_complete: bool,
    /// Every quote is where CSV would put one.
    pub is_well_quoted: bool,
    /// There are several cells, and no mere blanks between them, which names may hold too.
    pub is_separated: bool,
    /// A blank follows each separator, as in a sentence.
    pub is_prose: bool,
}

impl Shape {
    pub fn of(row: &Text, splitter: &Splitter, wanted: &Wanted) -> Self {
        let mut spans = Vec::new();
        splitter.split(row, 0, usize::MAX, &mut spans);
        let is_separated = spans.len() > 1 && !matches!(splitter, Splitter::Blanks);
        let (separator, quotes) = match *splitter {
            Splitter::Csv(separator, quotes) => (Some(separator), quotes),
            _ => (None, Quotes::Standard),
        };
        let is_prose = is_separated && matches!(separator, Some(b',' | b';'));
        let mut shape =
            Self { separator, width: spans.len(), is_well_quoted: true, is_separated, is_prose, ..Self::default() };
        let mut is_held = vec![false; wanted.0.len()];
        for (index, span) in spans.into_iter().enumerate() {
            let written = &row.bytes()[span.clone()];
            let is_quoted = separator.is_some_and(|byte| quotes.quoted_part(written, byte).is_some());
            shape.is_well_quoted &= is_quoted || !written.contains(&b'"') || quotes == Quotes::Text;
            shape.is_prose &= !is_quoted && (index == 0 || written.starts_with(b" "));
            let cell = splitter.cell(row, span);
            if !cell.bytes().trim_ascii().is_empty() {
                shape.filled += 1;
                shape.reach = index + 1;
                shape.numbers += usize::from(is_number(cell.bytes()));
            }
            if !wanted.is_empty() {
                let name = folded(cell.bytes());
                for (is_held, (wanted, _)) in is_held.iter_mut().zip(&wanted.0) {
                    *is_held |= *wanted == name;
                }
            }
        }
        shape.names = is_held.iter().filter(|&&is_held| is_held).count();
        let outstanding = || wanted.0.iter().zip(&is_held).filter(|((_, is_outstanding), _)| *is_outstanding);
        let holds_outstanding = outstanding().next().is_some() && outstanding().all(|(_, &is_held)| is_held);
        shape.is_complete = shape.names == is_held.len() || holds_outstanding;
        shape
    }

    /// Several names and nothing else, as most headers are.
    pub fn is_list_of_names(&self) -> bool {
        self.is_separated && self.filled > 1 && self.numbers == 0
    }

    /// One cell, which a spreadsheet may have padded with empty ones.
    pub fn is_single(&self) -> bool {
        self.reach <= 1
    }
}

/// Digits, and the marks that go with them.
pub fn is_number(cell: &[u8]) -> bool {
    let is_part = |byte: &u8| byte.is_ascii_digit() || b"+-.,:/% $".contains(byte);
    cell.iter().any(u8::is_ascii_digit) && cell.iter().all(is_part)
}

/// Whether a first line seems to be the header of CSV, and not words with blanks between them.
pub fn seems_separated(line: &Text) -> bool {
    // Tabs are blanks, and cut the same fields in the usual case.
    [b',', b';', b'|'].into_iter().any(|separator| {
        let shape = Shape::of(line, &Splitter::Csv(separator, Quotes::Padded), &Wanted(Vec::new()));
        shape.is_separated && shape.is_well_quoted && !shape.is_prose && !line.bytes().contains(&b'\t')
    })
}
