//! A row as it stands in its file, for when that file is edited in place.

use super::splitter::Splitter;
use crate::value::Text;

#[derive(Clone)]
pub struct SavedRow {
    /// The row as the program gets it: a line break inside quotes is a line feed there.
    pub record: Text,
    /// Its bytes in the file, without the line end.
    pub bytes: Text,
    /// Empty if the file ends without one.
    pub line_end: Text,
}

impl SavedRow {
    /// The bytes for `record`, which the program has made of this row.
    /// Each cell that is still the same gets its own line breaks back. `layout` has the column of each, if any has moved.
    pub fn restore(&self, record: &Text, splitter: &Splitter, layout: Option<&[usize]>) -> Vec<u8> {
        if *record == self.record {
            return self.bytes.bytes().to_vec();
        }
        let separator = match splitter {
            Splitter::Csv(separator, _) if self.bytes != self.record => *separator,
            _ => return record.bytes().to_vec(),
        };
        let (read, saved) = (cells(&self.record, splitter), cells(&self.bytes, splitter));
        let mut restored = cells(record, splitter);
        for (index, cell) in restored.iter_mut().enumerate() {
            let old_index = layout.and_then(|layout| layout.get(index)).map_or(index, |column| column - 1);
            if let (Some(read), Some(saved)) = (read.get(old_index), saved.get(old_index))
                && cell == read
            {
                *cell = saved;
            }
        }
        restored.join(&separator)
    }
}

/// Each cell with its quotes.
fn cells<'a>(row: &'a Text, splitter: &Splitter) -> Vec<&'a [u8]> {
    let mut spans = Vec::new();
    splitter.split(row, 0, usize::MAX, &mut spans);
    spans.into_iter().map(|span| &row.bytes()[span]).collect()
}
