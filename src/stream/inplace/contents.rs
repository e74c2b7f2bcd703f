//! Reading the new text of a file as it is to be saved: with its line ends, byte order mark and encoding.

use std::cell::OnceCell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::os::unix::fs::FileExt;
use std::rc::Rc;

use crate::record::{Form, Newlines};

/// How many bytes of text are encoded at a time.
const PIECE_SIZE: u64 = 64 << 10;

/// The length that a text had at the first read, and up to which it is read.
pub type LengthRead = Rc<OnceCell<u64>>;

pub struct Contents {
    text: BufReader<Prefix>,
    form: Form,
    newlines: Option<Newlines>,
    encoded: Cursor<Vec<u8>>,
}

impl Contents {
    pub fn new(file: File, form: Form, newlines: Option<Newlines>) -> Self {
        let text = BufReader::new(Prefix { file, offset: 0, length: LengthRead::default() });
        Self { text, form, newlines, encoded: Cursor::new(form.bom.to_vec()) }
    }

    pub fn length_read(&self) -> LengthRead {
        self.text.get_ref().length.clone()
    }

    fn encode_piece(&mut self) -> io::Result<()> {
        let mut piece = Vec::new();
        (&mut self.text).take(PIECE_SIZE).read_to_end(&mut piece)?;
        // Take the rest of a UTF-8 character too, so that none is cut in two.
        while let Some(&byte @ 0x80..0xc0) = self.text.fill_buf()?.first() {
            piece.push(byte);
            self.text.consume(1);
        }
        if let Some(newlines) = &mut self.newlines {
            newlines.convert(&std::mem::take(&mut piece), &mut piece);
        }
        self.encoded = Cursor::default();
        self.form.encode(&piece, self.encoded.get_mut());
        Ok(())
    }
}

impl Read for Contents {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.encoded.fill_buf()?.is_empty() {
            self.encode_piece()?;
        }
        self.encoded.read(buffer)
    }
}

/// Reads a file from its start, and leaves alone the offset at which commands write to it.
struct Prefix {
    file: File,
    offset: u64,
    length: LengthRead,
}

impl Read for Prefix {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match self.length.get() {
            Some(&length) => length,
            None => {
                let present = self.file.metadata()?.len();
                *self.length.get_or_init(|| present)
            }
        };
        let wanted = (length - self.offset).min(buffer.len() as u64) as usize;
        let count = self.file.read_at(&mut buffer[..wanted], self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}
