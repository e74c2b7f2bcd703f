//! Giving a table's own line end to the rows that were written with a bare newline.

/// A conversion under way, which takes the text piece by piece.
#[derive(Clone, Copy)]
pub struct Newlines {
    line_end: &'static [u8],
    /// The separator, if cells may be quoted. A newline inside quotes ends no row, and stays.
    separator: Option<u8>,
    /// How many more bytes are copied as they are.
    exempt: usize,
    place: Place,
    is_after_return: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// At the start of a cell or just after a closing quote, where a quote opens.
    Start,
    Bare,
    Quoted,
}

impl Newlines {
    pub fn new(line_end: &'static [u8], separator: Option<u8>, exempt: usize) -> Self {
        Self { line_end, separator, exempt, place: Place::Start, is_after_return: false }
    }

    /// Appends the next piece of the text to `output`.
    pub fn convert(&mut self, piece: &[u8], output: &mut Vec<u8>) {
        let (exempt, rest) = piece.split_at(self.exempt.min(piece.len()));
        self.exempt -= exempt.len();
        output.extend_from_slice(exempt);
        for &byte in rest {
            if byte == b'\n' && self.place != Place::Quoted && !self.is_after_return {
                output.extend_from_slice(self.line_end);
            } else {
                output.push(byte);
            }
            self.is_after_return = byte == b'\r';
            self.place = match (self.place, byte) {
                (Place::Quoted, b'"') => Place::Start,
                (Place::Quoted, _) => Place::Quoted,
                (Place::Start, b'"') if self.separator.is_some() => Place::Quoted,
                (_, b'\n' | b'\r') => Place::Start,
                _ if Some(byte) == self.separator => Place::Start,
                _ => Place::Bare,
            };
        }
    }
}
