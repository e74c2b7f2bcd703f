//! The format of a `.mo` file. Its numbers have four bytes, in either order.

const MAGIC: u32 = 0x9504_12de;

// Where the header has its numbers. Those from `SEGMENTS` on exist only if the minor revision is not 0.
const REVISION: usize = 4;
const COUNT: usize = 8;
const MESSAGES: usize = 12;
const TRANSLATIONS: usize = 16;
const SEGMENTS: usize = 32;
const DEPENDENT_COUNT: usize = 36;
const DEPENDENT_MESSAGES: usize = 40;
const DEPENDENT_TRANSLATIONS: usize = 44;

/// Stands in place of a segment's number after the last piece of a system-dependent string.
const NO_SEGMENT: usize = u32::MAX as usize;

/// A message and its translation.
pub type Entry = (Vec<u8>, Vec<u8>);

pub struct File<'a> {
    bytes: &'a [u8],
    order: fn([u8; 4]) -> u32,
}

impl<'a> File<'a> {
    /// `None` if the bytes are not of this format.
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let magic = *bytes.first_chunk()?;
        let orders: [fn([u8; 4]) -> u32; 2] = [u32::from_le_bytes, u32::from_be_bytes];
        let order = orders.into_iter().find(|order| order(magic) == MAGIC)?;
        Some(Self { bytes, order })
    }

    /// The plain entries, and then the system-dependent ones. Each list ends where it is damaged.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        let has_dependent = self.number(REVISION).is_some_and(|revision| revision & 0xffff != 0);
        let dependent_count = if has_dependent { self.number(DEPENDENT_COUNT) } else { None };
        let plain = (0..self.number(COUNT).unwrap_or(0)).map_while(|index| self.plain_entry(index));
        plain.chain((0..dependent_count.unwrap_or(0)).map_while(|index| self.dependent_entry(index)))
    }

    fn plain_entry(&self, index: usize) -> Option<Entry> {
        Some((self.string(MESSAGES, index)?.to_vec(), self.string(TRANSLATIONS, index)?.to_vec()))
    }

    fn dependent_entry(&self, index: usize) -> Option<Entry> {
        Some((self.dependent_string(DEPENDENT_MESSAGES, index)?, self.dependent_string(DEPENDENT_TRANSLATIONS, index)?))
    }

    fn number(&self, offset: usize) -> Option<usize> {
        Some((self.order)(*self.bytes.get(offset..)?.first_chunk()?) as usize)
    }

    /// A string of a table of lengths and offsets. The header has the table's own offset at `table`.
    fn string(&self, table: usize, index: usize) -> Option<&'a [u8]> {
        let entry = self.number(table)?.checked_add(index.checked_mul(8)?)?;
        self.bytes.get(self.number(entry.checked_add(4)?)?..)?.get(..self.number(entry)?)
    }

    /// A string with segments such as the `<PRIu64>` of `%<PRIu64>`. It is described by the offset of its fixed text,
    /// and then for each piece of that text by its length and the number of the segment that follows it.
    fn dependent_string(&self, table: usize, index: usize) -> Option<Vec<u8>> {
        let description = self.number(self.number(table)?.checked_add(index.checked_mul(4)?)?)?;
        let mut fixed = self.bytes.get(self.number(description)?..)?;
        let (mut string, mut piece) = (Vec::new(), description + 4);
        loop {
            string.extend_from_slice(fixed.split_off(..self.number(piece)?)?);
            let segment = self.number(piece + 4)?;
            if segment == NO_SEGMENT {
                string.pop_if(|last| *last == 0);
                return Some(string);
            }
            expand(self.string(SEGMENTS, segment)?.strip_suffix(b"\0")?, &mut string)?;
            piece += 8;
        }
    }
}

/// Appends what a segment stands for in the GNU C library with 64 bits, so that a program means the same everywhere.
fn expand(segment: &[u8], string: &mut Vec<u8>) -> Option<()> {
    match segment {
        b"I" => string.push(b'I'),
        [b'P', b'R', b'I', letter, width @ ..] => {
            if width.ends_with(b"64") || matches!(width, b"FAST16" | b"FAST32" | b"MAX" | b"PTR") {
                string.push(b'l');
            }
            string.push(*letter);
        }
        _ => return None,
    }
    Some(())
}
