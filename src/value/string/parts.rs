//! Many parts of one string at once, for `split`.

use std::ops::Range;

use crate::text::scan::LANE;
use crate::value::{Text, Value};

impl Text {
    /// Appends the [`slice`](Self::slice) at each span, as input. What kind of string this is, is asked only once.
    #[inline(never)]
    pub fn append_slices_as_input(&self, spans: &[Range<usize>], values: &mut Vec<Value>) {
        if let Some((word, _)) = self.as_inline() {
            let part = |span: &Range<usize>| Self::inline(word.wrapping_shr(8 * span.start as u32), span.len() % LANE);
            return values.extend(spans.iter().map(|span| Value::from(part(span).into_input())));
        }
        let padded = self.padded();
        values.extend(spans.iter().map(|span| {
            let length = span.end - span.start;
            let part = match padded.get(span.start..).and_then(<[u8]>::first_chunk::<LANE>) {
                Some(bytes) if length < LANE => Self::inline(u128::from_le_bytes(*bytes), length),
                _ => self.slice(span.clone()),
            };
            Value::from(part.into_input())
        }));
    }

    /// Appends each byte, as input.
    #[inline(never)]
    pub fn append_bytes_as_input(&self, values: &mut Vec<Value>) {
        values.extend(self.bytes().iter().map(|&byte| Value::from(Self::inline(byte.into(), 1).into_input())));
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
            values.clear();
            text.append_bytes_as_input(&mut values);
            assert_eq!(values.len(), text.len());
            for (offset, part) in values.iter().map(|value| value.as_text().unwrap()).enumerate() {
                assert!(part.is_input() && *part == text.slice(offset..offset + 1));
            }
        }
    }
}
