//! UTF-16, as spreadsheets save "Unicode text", to UTF-8.

use std::io::{self, Cursor, Read};

/// Makes a code unit of two bytes.
pub type ByteOrder = fn([u8; 2]) -> u16;

pub static BOMS: [([u8; 2], ByteOrder); 2] = [([0xff, 0xfe], u16::from_le_bytes), ([0xfe, 0xff], u16::from_be_bytes)];

/// Whether every unit of `source` is part of a character, so that decoding loses nothing.
pub fn is_valid(mut source: impl Read, order: ByteOrder) -> io::Result<bool> {
    let (mut piece, mut awaits_second_half) = (Vec::new(), false);
    loop {
        piece.clear();
        if source.by_ref().take(16 << 10).read_to_end(&mut piece)? == 0 {
            return Ok(!awaits_second_half);
        }
        let (pairs, []) = piece.as_chunks() else { return Ok(false) };
        for &pair in pairs {
            let unit = order(pair);
            if (0xdc00..0xe000).contains(&unit) != awaits_second_half {
                return Ok(false);
            }
            awaits_second_half = (0xd800..0xdc00).contains(&unit);
        }
    }
}

/// A unit that is no part of a character becomes U+FFFD.
pub struct Decoder {
    source: Box<dyn Read>,
    order: ByteOrder,
    /// The start of a character whose end has not arrived.
    undecoded: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
}

impl Decoder {
    pub fn new(source: Box<dyn Read>, order: ByteOrder) -> Self {
        Self { source, order, undecoded: Vec::new(), decoded: Cursor::default() }
    }

    /// Decodes what one read gives, and says whether the source may have more.
    fn refill(&mut self) -> io::Result<bool> {
        let mut bytes = vec![0; 16 << 10];
        let count = self.source.read(&mut bytes)?;
        self.undecoded.extend_from_slice(&bytes[..count]);
        let mut units: Vec<u16> = self.undecoded.as_chunks().0.iter().map(|&pair| (self.order)(pair)).collect();
        if count > 0 {
            units.pop_if(|unit| (0xd800..0xdc00).contains(unit));
        }
        self.undecoded.drain(..2 * units.len());
        if count == 0 && self.undecoded.pop().is_some() {
            units.push(char::REPLACEMENT_CHARACTER as u16);
        }
        self.decoded = Cursor::new(String::from_utf16_lossy(&units).into_bytes());
        Ok(count > 0)
    }
}

impl Read for Decoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.position() == self.decoded.get_ref().len() as u64 && self.refill()? {}
        self.decoded.read(buffer)
    }
}
