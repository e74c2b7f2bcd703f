//! The replacement of `sub`, `gsub` and `gensub`: `&` is the matched text, and a backslash quotes as the dialect says.

use std::ops::Range;

use crate::dialect::Dialect;
use crate::text::append_part;
use crate::value::Text;

/// A replacement, taken apart once: literal text and references to groups in turn. `&` is group 0.
pub struct Template {
    pub pieces: Vec<(Text, usize)>,
    pub ending: Text,
    pub has_groups: bool,
}

impl Template {
    pub fn new(mut rest: &[u8], dialect: Dialect, is_gensub: bool) -> Self {
        let (mut pieces, mut literal) = (Vec::new(), Vec::new());
        let quotes_anything = is_gensub && dialect.drops_backslash_in_gensub();
        while !rest.is_empty() {
            let (taken, kept, group) = match rest {
                [b'&', ..] => (1, 0..0, Some(0)),
                [b'\\', digit @ b'0'..=b'9', ..] if is_gensub => (2, 0..0, Some(usize::from(digit - b'0'))),
                [b'\\', _, ..] if quotes_anything => (2, 1..2, None),
                [b'\\', b'\\', b'\\', b'&', ..] => (4, 2..4, None),
                [b'\\', b'\\', b'&', ..] | [b'\\', b'&', ..] => (2, 1..2, None),
                [b'\\', b'\\', b'0'..=b'9', ..] if is_gensub => (2, 1..2, None),
                [b'\\', b'\\', ..] if dialect.halves_two_backslashes() => (2, 1..2, None),
                [b'\\', b'\\', b'\\', b'\\', ..] if dialect.halves_four_backslashes() => (4, 0..2, None),
                [b'\\', b'\\', ..] => (2, 0..2, None),
                _ => (1, 0..1, None),
            };
            literal.extend_from_slice(&rest[kept]);
            pieces.extend(group.map(|group| (Text::new(&std::mem::take(&mut literal)), group)));
            rest = &rest[taken..];
        }
        Self { has_groups: pieces.iter().any(|piece| piece.1 > 0), pieces, ending: Text::new(&literal) }
    }

    #[inline(always)]
    pub fn expand(&self, subject: &[u8], found: Range<usize>, groups: &[Option<Range<usize>>], output: &mut Vec<u8>) {
        for (literal, group) in &self.pieces {
            literal.append_to(output);
            let span = if *group == 0 { Some(found.clone()) } else { groups.get(*group).cloned().flatten() };
            append_part(subject, span.unwrap_or_default(), output);
        }
        if !self.ending.is_empty() {
            self.ending.append_to(output);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty() && self.ending.is_empty()
    }
}
