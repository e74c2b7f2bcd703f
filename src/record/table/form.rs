//! How a file was saved, apart from its text.

use std::io::{self, Read};

use super::utf16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    /// The byte order mark, if there is one, which also tells the encoding.
    pub bom: &'static [u8],
    /// What ends the first row.
    pub line_end: &'static [u8],
}

impl Form {
    pub const PLAIN: Self = Self { bom: b"", line_end: b"\n" };

    pub fn is_utf16(self) -> bool {
        utf16::BOMS.iter().any(|(bom, _)| bom == self.bom)
    }

    /// Whether [`Self::encode`] gives back the bytes of `file` from the text that is read from it.
    pub fn can_restore(self, file: impl Read) -> io::Result<bool> {
        match utf16::BOMS.iter().find(|(bom, _)| bom == self.bom) {
            Some((_, order)) => utf16::is_valid(file, *order),
            None => Ok(true),
        }
    }

    /// Appends text that was read from such a file, in the encoding that it had there.
    pub fn encode(self, text: &[u8], output: &mut Vec<u8>) {
        let to_bytes = match self.bom {
            [0xff, 0xfe] => u16::to_le_bytes,
            [0xfe, 0xff] => u16::to_be_bytes,
            _ => return output.extend_from_slice(text),
        };
        output.extend(String::from_utf8_lossy(text).encode_utf16().flat_map(to_bytes));
    }
}
