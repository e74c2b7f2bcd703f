//! Many parts of one string at once, for `split`.

use std::ops::Range;

use crate::text::scan::LANE;
use crate::value::{Text, Value};

impl Text {
    /// Appends the [`slice`](Self::slice) at each span, as input. What kind of string this is, is asked only once.
    #[inline]
    pub fn append_slices_as_input(&self, spans: &[Range<usize>], values: &mut Vec<Value>) {
        let mut extended = [0; 2 * LANE];
        let padded = match self.as_inline() {
            Some((word, _)) => {
                extended[..LANE].copy_from_slice(&word.to_le_bytes());
                &extended
            }
            None => self.padded(),
        };
        values.extend(spans.iter().map(|span| {
            let length = span.end - span.start;
            let part = match padded.get(span.start..).and_then(<[u8]>::first_chunk::<LANE>) {
                Some(bytes) if length < LANE => Self::inline(u128::from_le_bytes(*bytes), length),
                _ => self.slice(span.clone()),
            };
            Value::from(part.into_input())
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn many_slices_are_the_same_as_each_alone() {
        let mut random = Random::new(18);
        for _ in 0..3_000 {
            let (bytes, mut values) = (random.text(80, b"ab\0\xff"), Vec::new());
            let text = Text::new(&bytes).slice(0..random.below(bytes.len() + 1));
            let ends = [0; 5].map(|_| random.below(text.len() + 1));
            let spans = ends.map(|end| random.below(end + 1)..end);
            text.append_slices_as_input(&spans, &mut values);
            for (value, span) in values.iter().zip(spans) {
                let part = value.as_text().unwrap();
                assert!(part.is_input() && *part == Text::new(&bytes[span]));
            }
        }
    }
}
