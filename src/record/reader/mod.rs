//! Cutting input into records. A record is handed out as soon as it is complete.

mod detection;

use std::fs::Metadata;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::buffer::Buffer;
use super::compression;
use super::prefilter::RecordPrefilter;
use super::saved_row::SavedRow;
use super::table::form::Form;
use super::table::quotes::CsvSyntax;
use super::table::{csv, utf16};
use crate::regex::{OneSet, Regex, Stream};
use crate::sys::descriptor::Descriptor;
use crate::text::utf8;
use crate::value::Text;

/// Its tag is a byte of its own, which is quicker to test than one that is packed into a field.
#[derive(Clone)]
#[repr(u8)]
pub enum RecordSeparator {
    Byte(u8),
    /// `RS = ""`: one or more empty lines.
    Paragraph,
    /// As `Paragraph`, but all the empty lines are awaited, because `RT` is to show them.
    WholeParagraph,
    Regex(Rc<Regex>),
    /// Line ends outside quotes.
    Csv(CsvSyntax),
}

impl RecordSeparator {
    /// Whether the rows of a table are cut at its line ends.
    pub fn cuts_lines(&self) -> bool {
        matches!(self, Self::Csv(_) | Self::Byte(b'\n'))
    }
}

/// Where a record starts, and its first byte. With that, whoever goes on from there has a record even if the file
/// has been cut short meanwhile.
#[derive(Clone, Copy)]
pub struct Bookmark {
    pub offset: u64,
    pub byte: Option<u8>,
}

pub struct Reader {
    buffer: Buffer,
    has_begun: bool,
    /// The byte order mark that was consumed, or nothing.
    bom: &'static [u8],
    csv: csv::Lines,
    /// Signs that the input is being misread, for the user to be told of.
    warnings: Vec<String>,
    /// Records that were given ready-made, and the index of the next. Offsets are then indexes into them.
    ready: Option<(Vec<Text>, usize)>,
    /// The source, if it is a regular file, and the length that it had when it was opened.
    file: Option<(Arc<Descriptor>, u64)>,
    is_kept_to_itself: bool,
    /// The source, if it is a pipe or a socket.
    pipe: Option<Arc<Descriptor>>,
    /// No read of the source waits.
    is_all_at_hand: bool,
}

impl Reader {
    pub fn new(source: impl Read + 'static) -> Self {
        Self::of_buffer(Buffer::new(Box::new(source)))
    }

    fn of_buffer(buffer: Buffer) -> Self {
        let csv = csv::Lines::default();
        Self {
            buffer,
            has_begun: false,
            bom: b"",
            csv,
            warnings: Vec::new(),
            ready: None,
            file: None,
            is_kept_to_itself: false,
            pipe: None,
            is_all_at_hand: false,
        }
    }

    pub fn of_records(records: Vec<Text>) -> Self {
        Self { ready: Some((records, 0)), ..Self::new(io::empty()) }
    }

    /// Notes that the source is this regular file. Call it before anything is read.
    pub fn set_file(&mut self, file: Arc<Descriptor>, length: u64) {
        self.buffer.set_length_hint(length);
        self.file = Some((file, length));
        self.is_all_at_hand = true;
    }

    /// For tests: the next read takes at most `size` bytes, and each later one a little more.
    pub fn read_in_pieces(&mut self, size: usize) {
        self.buffer.read_in_pieces(size);
    }

    /// The metadata of the source, if that is a regular file.
    pub fn metadata(&self) -> Option<Metadata> {
        self.file.as_ref()?.0.metadata().ok()
    }

    /// Makes every read of the source large enough for any datagram, whose rest a short read would lose.
    pub fn keep_datagrams_whole(&mut self) {
        self.buffer.filter(|source| io::BufReader::with_capacity(64 << 10, source));
    }

    /// The fast path: the next record, if it needs no read and has nothing to be warned of.
    #[inline(always)]
    pub fn next_in_buffer(&mut self, separator: &RecordSeparator) -> Option<Text> {
        match *separator {
            RecordSeparator::Byte(byte) => self.buffer.take_up_to(byte),
            RecordSeparator::Csv(ref syntax) => self.csv.next_in_buffer(&mut self.buffer, syntax),
            RecordSeparator::Regex(ref regex) => self.next_before_match(regex),
            _ => None,
        }
    }

    #[inline(never)]
    fn next_before_match(&mut self, regex: &Regex) -> Option<Text> {
        if let Some(literal) = regex.as_literal().filter(|literal| !literal.is_key_common) {
            return self.buffer.take_up_to_literal(literal);
        }
        if let Some(&OneSet { only: Some(byte), is_repeated: true, .. }) = regex.as_one_set() {
            return self.buffer.take_up_to_run(byte);
        }
        let history = self.buffer.history();
        let found = regex.find_settled_separator(self.buffer.bytes(), history)?;
        let record = self.buffer.view(0..found.start - history);
        self.buffer.skip(found.end - history);
        Some(record)
    }

    /// Passes over the buffered records that `prefilter` holds back, and returns how many those were.
    #[inline]
    pub fn skip_unmatched(&mut self, separator: &RecordSeparator, prefilter: &mut RecordPrefilter) -> usize {
        prefilter.skip(&mut self.buffer, if let RecordSeparator::Byte(byte) = *separator { Some(byte) } else { None })
    }

    /// The next record, and the text that ended it.
    pub fn next(&mut self, separator: &RecordSeparator) -> io::Result<Option<(Text, Text)>> {
        if let Some((records, next)) = &mut self.ready {
            *next += 1;
            return Ok(records.get(*next - 1).map(|record| (record.clone(), Text::EMPTY)));
        }
        if !self.has_begun {
            self.begin(matches!(separator, RecordSeparator::Csv(_)))?;
        }
        let found = match separator {
            RecordSeparator::Byte(byte) => self.find(1, |bytes| memchr::memchr(*byte, bytes))?,
            RecordSeparator::Paragraph => self.find_paragraph_end(false)?,
            RecordSeparator::WholeParagraph => self.find_paragraph_end(true)?,
            RecordSeparator::Regex(regex) => {
                let history = self.buffer.history();
                let found = regex.find_separator_in(&mut self.buffer, history)?;
                found.map(|found| found.start - history..found.end - history)
            }
            RecordSeparator::Csv(syntax) => return self.csv.next(&mut self.buffer, syntax, &mut self.warnings),
        };
        let length = self.buffer.unread().len();
        let found = found.unwrap_or(length..length);
        let parts = (found.end > 0).then(|| (self.buffer.view(0..found.start), self.buffer.view(found.clone())));
        self.buffer.skip(found.end);
        Ok(parts)
    }

    /// Deals with a byte order mark: a table obeys it, and to plain awk it is data.
    fn begin(&mut self, is_table: bool) -> io::Result<()> {
        self.has_begun = true;
        self.warnings.extend(compression::warning(&mut self.buffer)?);
        for (bom, order) in &utf16::BOMS {
            if self.buffer.starts_with(bom)? {
                if is_table {
                    self.buffer.filter(|source| utf16::Decoder::new(source, *order));
                    self.bom = bom;
                } else {
                    let advice = "convert it with `iconv -f UTF-16 -t UTF-8`, or read it with --csv";
                    self.warnings.push(format!("it starts with a UTF-16 mark but is read as bytes; {advice}"));
                }
                break;
            }
        }
        if is_table && self.buffer.starts_with(utf8::BYTE_ORDER_MARK)? {
            self.buffer.skip(utf8::BYTE_ORDER_MARK.len());
            if self.bom.is_empty() {
                self.bom = utf8::BYTE_ORDER_MARK;
            }
        }
        Ok(())
    }

    /// Reads until `search` finds its `length` bytes. No byte is searched twice over, but for an overlap.
    fn find(&mut self, length: usize, search: impl Fn(&[u8]) -> Option<usize>) -> io::Result<Option<Range<usize>>> {
        let mut searched = 0;
        loop {
            if let Some(offset) = search(&self.buffer.unread()[searched..]) {
                return Ok(Some(searched + offset..searched + offset + length));
            }
            searched = self.buffer.unread().len().saturating_sub(length - 1);
            if !self.buffer.fill()? {
                return Ok(None);
            }
        }
    }

    fn find_paragraph_end(&mut self, takes_all_newlines: bool) -> io::Result<Option<Range<usize>>> {
        let leading = self.end_of_newlines(0)?;
        self.buffer.skip(leading);
        let search = |bytes: &[u8]| memchr::memchr_iter(b'\n', bytes).find(|&at| bytes.get(at + 1) == Some(&b'\n'));
        Ok(match self.find(2, search)? {
            Some(found) if takes_all_newlines => Some(found.start..self.end_of_newlines(found.end)?),
            Some(found) => Some(found),
            None => self.buffer.unread().strip_suffix(b"\n").map(|record| record.len()..record.len() + 1),
        })
    }

    fn end_of_newlines(&mut self, mut offset: usize) -> io::Result<usize> {
        loop {
            offset += self.buffer.unread()[offset..].iter().take_while(|&&byte| byte == b'\n').count();
            if offset < self.buffer.unread().len() {
                return Ok(offset);
            }
            // Newlines before a record are of no use, and must not pile up.
            if self.buffer.unread().first().is_none_or(|&byte| byte == b'\n') {
                self.buffer.skip(std::mem::take(&mut offset));
            }
            if !self.buffer.fill()? {
                return Ok(offset);
            }
        }
    }

    /// How a file of CSV was saved, once a record has been read.
    pub fn form(&self) -> Form {
        Form { bom: self.bom, line_end: self.csv.whole_line_end() }
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// How many bytes of the source have been read ahead of the last record, where that is known.
    pub fn read_ahead(&self) -> usize {
        if self.form().is_utf16() { 0 } else { self.buffer.unread().len() + self.buffer.put_back_length() }
    }
}

/// The rows of a table with a header. They are its records, but CRLF and CR end lines even if it is not CSV.
impl Reader {
    #[inline(always)]
    pub fn next_row_in_buffer(&mut self, separator: &RecordSeparator) -> Option<Text> {
        match *separator {
            RecordSeparator::Csv(ref syntax) => self.csv.next_in_buffer(&mut self.buffer, syntax),
            RecordSeparator::Byte(b'\n') => self.buffer.take_up_to(self.csv.only_line_end()?).map(csv::without_return),
            _ => None,
        }
    }

    /// Whether the row that was just read is known to have no quoted cell.
    #[inline(always)]
    pub fn is_row_bare(&self) -> bool {
        self.csv.is_record_bare()
    }

    pub fn next_row(&mut self, separator: &RecordSeparator) -> io::Result<Option<(Text, Text)>> {
        if !matches!(separator, RecordSeparator::Byte(b'\n')) || self.ready.is_some() {
            return self.next(separator);
        }
        let read = self.csv.next(&mut self.buffer, &CsvSyntax::LINES, &mut Vec::new())?;
        Ok(read.map(|(line, ending)| (if ending.is_empty() { csv::without_return(line) } else { line }, ending)))
    }

    /// The next line with its end, if it is a comment. [`Self::next`] would pass over it.
    pub fn next_comment(&mut self, separator: &RecordSeparator) -> io::Result<Option<Text>> {
        let RecordSeparator::Csv(syntax) = separator else { return Ok(None) };
        if !self.has_begun {
            self.begin(true)?;
        }
        self.csv.next_comment(&mut self.buffer, syntax)
    }

    /// The row that [`Self::next`] or [`Self::next_row`] has just given as `record`, if it was cut at line ends.
    pub fn take_saved_row(&mut self, record: &Text) -> Option<SavedRow> {
        let (length, end_length) = self.csv.last_lengths.take()?;
        let end = self.buffer.offset();
        let (bytes, line_end) = self.buffer.between(end.checked_sub(length)?..end).split_at(length - end_length);
        let bytes = if bytes == record.bytes() { record.clone() } else { Text::new(bytes) };
        Some(SavedRow { record: record.clone(), bytes, line_end: Text::new(line_end) })
    }
}

/// Leaving a part of a regular file or a pipe to other readers.
impl Reader {
    /// A reader of whole records that are not the start of their input. `WINDOW` bytes must follow the span.
    pub fn of_middle(text: Text, span: Range<usize>) -> Self {
        Self { has_begun: true, csv: csv::Lines::of_middle(), ..Self::of_buffer(Buffer::holding(text, span)) }
    }

    /// Notes that the source is this pipe or socket.
    pub fn set_pipe(&mut self, pipe: Arc<Descriptor>) {
        self.pipe = Some(pipe);
    }

    /// For a file whose offset another process shares, and would see move.
    pub fn keep_to_itself(&mut self) {
        self.is_kept_to_itself = self.file.is_some();
    }

    /// The most bytes that the source may have. `None` if no part of it can be left to others.
    pub fn greatest_length(&self) -> Option<u64> {
        let of_file = self.file.as_ref().filter(|_| !self.is_kept_to_itself).map(|(_, length)| *length);
        of_file.or(self.pipe.as_ref().map(|_| u64::MAX))
    }

    /// Reads the first bytes of input that is no table, unless it has begun. Says whether they call for no warning.
    pub fn begin_plainly(&mut self) -> bool {
        (self.has_begun || self.begin(false).is_ok()) && self.warnings.is_empty()
    }

    /// The source, if the rest can be read as it stands there.
    pub fn plain_descriptor(&self) -> Option<Arc<Descriptor>> {
        let is_plain = self.has_begun && !self.form().is_utf16() && self.csv.line_end() == b'\n';
        self.file.as_ref().map(|(file, _)| file).or(self.pipe.as_ref()).filter(|_| is_plain).cloned()
    }

    /// The offset of the next record, in a regular file.
    pub fn file_offset(&self) -> Option<u64> {
        let read = (&**self.file.as_ref()?.0).stream_position().unwrap_or(0);
        Some(read.saturating_sub(self.read_ahead() as u64))
    }

    /// The offset of the next record, in a pipe.
    pub fn consumed(&self) -> u64 {
        self.buffer.consumed()
    }

    /// How many rows of CSV it has read, blank ones too.
    pub fn row_count(&self) -> u64 {
        self.csv.count()
    }

    /// Counts rows that other readers have taken.
    pub fn count_rows(&mut self, count: u64) {
        self.csv.pass_over(count);
    }

    /// Goes on at `bookmark`, in a regular file.
    pub fn resume_at(&mut self, bookmark: Bookmark) -> io::Result<()> {
        if let Some((file, _)) = &self.file {
            (&***file).seek(SeekFrom::Start(bookmark.offset + u64::from(bookmark.byte.is_some())))?;
        }
        self.buffer.restart_with(bookmark.byte);
        Ok(())
    }

    /// How many bytes of a pipe, beyond the buffer, can be had without waiting.
    pub fn waiting_bytes(&self) -> usize {
        self.buffer.put_back_length() + self.pipe.as_ref().map_or(0, |pipe| pipe.waiting_bytes())
    }

    /// Takes what is in the buffer. [`Self::read_waiting`] gives what follows.
    pub fn take_unread(&mut self) -> Vec<u8> {
        let unread = self.buffer.unread().to_vec();
        self.buffer.skip(unread.len());
        unread
    }

    /// Reads past the buffer, which must be empty, and gives 0 if nothing is waiting.
    pub fn read_waiting(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.waiting_bytes() == 0 { Ok(0) } else { self.buffer.read_past(bytes) }
    }

    /// Makes bytes that were taken the next to be read. The buffer must be empty.
    pub fn put_back(&mut self, bytes: &[u8]) {
        self.buffer.put_back(bytes);
    }
}
