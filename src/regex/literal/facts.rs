//! What holds for every match of an expression. Each answer errs towards "anything may match".

use crate::regex::tree::{Assertion, Tree};
use crate::text::Encoding;
use crate::text::byte_set::{ByteSet, Members};

/// The kinds of path through an expression, by the anchors on it. The number of each bit has a 1 for `^` and a 2 for
/// `$`.
const FREE: u8 = 1 << 0;
const FROM_START: u8 = 1 << 1;
const TO_END: u8 = 1 << 2;
const WHOLE: u8 = 1 << 3;

#[derive(Clone, Copy)]
pub struct Facts {
    /// The length of the shortest match, in characters, as is `longest`.
    pub shortest: usize,
    pub longest: Option<usize>,
    ways: u8,
    /// The expression ends with `.*$`, and that `$` is not among the `ways`.
    pub takes_any_rest: bool,
}

impl Facts {
    const EMPTY: Self = Self { shortest: 0, longest: Some(0), ways: FREE, takes_any_rest: false };

    /// A search from the end would read all that a final `.*$` takes, and one from the start passes over it at once.
    pub fn of_whole(tree: &Tree) -> Self {
        match tree {
            Tree::Concatenation(items) if ends_with_any_rest(items) => {
                let facts = items[..items.len() - 1].iter().map(Self::of).fold(Self::EMPTY, Self::then);
                Self { takes_any_rest: true, ..facts }
            }
            _ => Self::of(tree),
        }
    }

    pub fn of(tree: &Tree) -> Self {
        let parts = tree.children().iter().map(Self::of);
        match tree {
            Tree::Character(_) | Tree::Set(_) => Self { shortest: 1, longest: Some(1), ..Self::EMPTY },
            Tree::Assertion(Assertion::Start) => Self { ways: FROM_START, ..Self::EMPTY },
            Tree::Assertion(Assertion::End) => Self { ways: TO_END, ..Self::EMPTY },
            Tree::Repeat { item, least, most } => Self::of(item).repeated(*least as usize, *most),
            Tree::Alternation(_) => parts.reduce(Self::or).unwrap_or(Self::EMPTY),
            _ => parts.fold(Self::EMPTY, Self::then),
        }
    }

    fn repeated(self, least: usize, most: Option<u32>) -> Self {
        Self {
            shortest: self.shortest.saturating_mul(least),
            longest: self.longest.zip(most).and_then(|(longest, most)| longest.checked_mul(most as usize)),
            ways: if least == 0 { self.ways | FREE } else { self.ways },
            ..Self::EMPTY
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            shortest: self.shortest.min(other.shortest),
            longest: self.longest.zip(other.longest).map(|(left, right)| left.max(right)),
            ways: self.ways | other.ways,
            ..Self::EMPTY
        }
    }

    fn then(self, next: Self) -> Self {
        let kinds = |ways: u8| (0..4).filter(move |kind| ways >> kind & 1 != 0);
        let mut ways = 0;
        for left in kinds(self.ways) {
            for right in kinds(next.ways) {
                ways |= 1 << (left | right);
            }
        }
        Self {
            shortest: self.shortest.saturating_add(next.shortest),
            longest: self.longest.zip(next.longest).and_then(|(left, right)| left.checked_add(right)),
            ways,
            ..Self::EMPTY
        }
    }

    /// Whether every match touches one end of the subject or the other.
    #[inline]
    pub fn is_anchored(&self) -> bool {
        self.ways & FREE == 0
    }

    #[inline]
    pub fn is_anchored_at_start(&self) -> bool {
        self.ways & (FREE | TO_END) == 0
    }

    #[inline]
    pub fn has_start_anchor(&self) -> bool {
        self.ways & (FROM_START | WHOLE) != 0
    }
}

/// Whether the last items are `.*$`.
fn ends_with_any_rest(items: &[Tree]) -> bool {
    let [.., Tree::Repeat { item, most: None, .. }, Tree::Assertion(Assertion::End)] = items else { return false };
    item.is_any_character()
}

/// The bytes with which a subject can start if it has a match at offset 0.
pub fn first_bytes(tree: &Tree, encoding: Encoding) -> Members {
    /// Adds the first bytes of `tree` to `members`, and says whether `tree` can match without taking a byte.
    fn add(tree: &Tree, encoding: Encoding, members: &mut Members) -> bool {
        if let Some(set) = tree.as_set() {
            *members = members.union(set.first_bytes(encoding));
            return false;
        }
        match tree {
            Tree::Assertion(assertion) => *assertion != Assertion::End,
            Tree::Repeat { item, least, .. } => add(item, encoding, members) || *least == 0,
            Tree::Alternation(branches) => branches.iter().filter(|branch| add(branch, encoding, members)).count() > 0,
            _ => tree.children().iter().all(|item| add(item, encoding, members)),
        }
    }
    let mut members = Members::default();
    if add(tree, encoding, &mut members) { Members::ALL } else { members }
}

/// An expression such as `,`, `[aeiou]` or `[ \t]+`, whose matches a vector scan finds many at a time.
pub struct OneSet {
    pub bytes: ByteSet,
    /// The one member of `bytes`, if it has no more and the set is not wide.
    pub only: Option<u8>,
    /// A whole run of members is one match.
    pub is_repeated: bool,
    /// There are members beyond ASCII that `bytes` cannot show.
    pub is_wide: bool,
}

impl OneSet {
    pub fn of(tree: &Tree, encoding: Encoding) -> Option<Box<Self>> {
        let (item, is_repeated) = match tree.ungrouped() {
            Tree::Repeat { item, least: 1, most: None } => (item.ungrouped(), true),
            item => (item, false),
        };
        let set = item.as_set().filter(|_| encoding != Encoding::Multibyte)?;
        let (members, is_wide) = (set.single_bytes(encoding), set.is_wide(encoding));
        if is_wide && members == Members::default() {
            return None;
        }
        let only = members.only().filter(|_| !is_wide);
        Some(Box::new(Self { bytes: ByteSet::new(members), only, is_repeated, is_wide }))
    }
}
