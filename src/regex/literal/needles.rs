//! What can be looked for in a whole buffer of records, to find those that an expression may match.

use crate::regex::tree::{Assertion, Tree};
use crate::text::Encoding;
use crate::text::byte_set::Members;

/// The greatest length of a needle. More bytes make it no rarer in practice.
const MOST_BYTES: usize = 24;
/// The most needles into which alternatives within a concatenation are multiplied out.
const MOST_SPELLINGS: usize = 16;

/// Bytes in a row, each from a set. The separator of records stands for `^` at its start and for `$` at its end.
#[derive(Clone, Default)]
pub struct Needle(pub Vec<Members>);

/// Every record that matches holds one of these needles, none of which is empty.
pub type LiteralSet = Vec<Needle>;

impl Needle {
    pub fn of_text(text: &[u8], separator: u8) -> Self {
        Self(text.iter().take(MOST_BYTES).map(|&byte| Members::of(&[byte]).without(separator)).collect())
    }

    #[inline]
    pub fn is_prefix_of(&self, bytes: &[u8]) -> bool {
        bytes.len() >= self.0.len() && self.0.iter().zip(bytes).all(|(members, &byte)| members.contains(byte))
    }

    /// An estimate of the share of offsets at which the needle occurs, for when there is no sample of the text.
    fn likelihood(&self) -> f64 {
        let size = |members: &Members| members.0.iter().map(|word| word.count_ones()).sum::<u32>();
        self.0.iter().map(|members| f64::from(size(members).min(24)) / 25.0).product()
    }
}

pub struct Search {
    pub encoding: Encoding,
    pub separator: u8,
    /// The subject is the whole record, so an anchor implies a record separator.
    pub is_whole: bool,
}

impl Search {
    /// The literal sets of `tree`. A match holds a needle from each of them.
    pub fn literal_sets(&self, tree: &Tree) -> Vec<LiteralSet> {
        let nothing = || vec![Needle::default()];
        let (mut literal_sets, mut run) = (Vec::new(), nothing());
        for item in tree.items() {
            if let Some(longer) = self.extended(run.clone(), item) {
                run = longer;
                continue;
            }
            // The first round of a repeat ends one run, and its last round begins the next.
            let round = if let Tree::Repeat { item, least: 1.., .. } = item { item } else { item };
            let ended = if std::ptr::eq(round, item) { None } else { self.extended(run.clone(), round) };
            literal_sets.push(ended.unwrap_or(run));
            run = self.extended(nothing(), round).unwrap_or_else(|| {
                literal_sets.extend(self.inner_literal_sets(item));
                nothing()
            });
        }
        literal_sets.push(run);
        literal_sets.retain(|literals| literals.iter().all(|needle| !needle.0.is_empty()));
        literal_sets
    }

    fn inner_literal_sets(&self, item: &Tree) -> Vec<LiteralSet> {
        match item {
            Tree::Repeat { item, least: 1.., .. } => self.literal_sets(item),
            Tree::Alternation(branches) => {
                let likelihood = |literals: &LiteralSet| literals.iter().map(Needle::likelihood).sum::<f64>();
                let mut joined = LiteralSet::new();
                for branch in branches {
                    let literal_sets = self.literal_sets(branch).into_iter();
                    let Some(rarest) =
                        literal_sets.min_by(|left, right| likelihood(left).total_cmp(&likelihood(right)))
                    else {
                        return Vec::new();
                    };
                    joined.extend(rarest);
                }
                vec![joined]
            }
            _ => Vec::new(),
        }
    }

    /// Each of `needles` followed by each spelling of `tree`, if those are few and short.
    fn extended(&self, mut needles: Vec<Needle>, tree: &Tree) -> Option<Vec<Needle>> {
        let mut push = |members: Members| needles.iter_mut().for_each(|it| it.0.push(members.without(self.separator)));
        match tree {
            Tree::Character(character) => {
                let mut bytes = Vec::new();
                self.encoding.encode(*character, &mut bytes);
                bytes.iter().for_each(|&byte| push(Members::of(&[byte])));
            }
            Tree::Set(set) if set.is_wide(self.encoding) => return None,
            Tree::Set(set) => push(set.single_bytes(self.encoding)),
            Tree::Assertion(assertion) => needles.iter_mut().for_each(|needle| self.anchor(needle, *assertion)),
            Tree::Repeat { item, least: 0, most: Some(1) } => {
                needles.extend(self.extended(needles.clone(), item)?);
            }
            Tree::Repeat { item, least: least @ ..=8, most } if *most == Some(*least) => {
                needles = (0..*least).try_fold(needles, |needles, _| self.extended(needles, item))?;
            }
            Tree::Repeat { .. } => return None,
            Tree::Alternation(branches) => {
                let beginnings = std::mem::take(&mut needles);
                for branch in branches {
                    needles.extend(self.extended(beginnings.clone(), branch)?);
                }
            }
            _ => needles = tree.children().iter().try_fold(needles, |needles, item| self.extended(needles, item))?,
        }
        (needles.len() <= MOST_SPELLINGS && needles.iter().all(|it| it.0.len() <= MOST_BYTES)).then_some(needles)
    }

    /// Adds the record separator for an anchor. To leave an assertion out is safe: it only lets more records through.
    fn anchor(&self, needle: &mut Needle, assertion: Assertion) {
        let edge = Members::of(&[self.separator]);
        let is_told = match (assertion, &needle.0[..]) {
            (Assertion::Start, []) | (Assertion::End, [_]) => true,
            (Assertion::End, [.., last]) => *last != edge,
            _ => false,
        };
        if is_told && self.is_whole {
            needle.0.push(edge);
        }
    }
}
