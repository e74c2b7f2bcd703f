//! Matching a small expression that has word boundaries, such as `\<` and `\y`.
//!
//! Each assertion, `^` and `$` included, is then a position that takes no character: before each step, those that hold
//! are passed. It is for an expression that is seldom used, since building a DFA costs as much as many searches.

use super::{Bits, Glushkov, each};
use crate::regex::tree::Tree;
use crate::regex::{Attempt, Goal};
use crate::text::Encoding;

pub struct WordGlushkov {
    positions: Box<Glushkov>,
    /// All the positions that are assertions.
    assertions: Bits,
    encoding: Encoding,
}

impl WordGlushkov {
    /// `None` if the expression is too large.
    pub fn new(tree: &Tree, encoding: Encoding) -> Option<Box<Self>> {
        let positions = Glushkov::build(tree, encoding, true)?;
        let mut assertions = 0;
        for (index, position) in positions.positions.iter().enumerate() {
            assertions |= Bits::from(position.assertion.is_some()) << index;
        }
        Some(Box::new(Self { positions, assertions, encoding }))
    }

    #[inline(never)]
    pub fn attempt(&self, subject: &[u8], start: usize, goal: Goal) -> Attempt {
        let (positions, whole) = (&*self.positions, &self.positions.whole);
        let (mut offset, mut end) = (start, whole.is_empty_at(false, false).then_some(start));
        let (mut state, mut candidates) = (0, whole.first);
        loop {
            state |= self.pass_assertions(&mut candidates, subject, offset, |passed| positions.followers(passed));
            if state & whole.last != 0 {
                end = Some(offset);
            }
            if offset == subject.len() || (end.is_some() && goal == Goal::AnyMatch) {
                break;
            }
            let length;
            (state, length) = positions.step(candidates, subject, offset);
            if state == 0 {
                break;
            }
            offset += length;
            candidates = positions.followers(state);
        }
        Attempt { end, reach: offset, resume: start }
    }

    /// The earliest offset, from `from` on, at which a match starts that reaches the end of the subject.
    pub fn start_of_suffix(&self, subject: &[u8], from: usize) -> Option<usize> {
        let (positions, whole) = (&*self.positions, &self.positions.whole);
        let leaders = |state| each(state).fold(0, |leaders, index| leaders | positions.positions[index].leaders);
        let (mut offset, mut start) = (subject.len(), whole.is_empty_at(false, false).then_some(subject.len()));
        let (mut state, mut candidates) = (0, whole.last);
        loop {
            state |= self.pass_assertions(&mut candidates, subject, offset, leaders);
            if state & whole.first != 0 {
                start = Some(offset);
            }
            if offset <= from || candidates == 0 {
                return start;
            }
            offset -= self.encoding.decode_last(&subject[..offset]).1;
            (state, _) = positions.step(candidates, subject, offset);
            candidates = leaders(state);
        }
    }

    /// Returns the assertions among the `candidates` that hold at `offset`. Their `neighbours` become candidates too.
    #[inline(always)]
    fn pass_assertions(
        &self,
        candidates: &mut Bits,
        subject: &[u8],
        offset: usize,
        neighbours: impl Fn(Bits) -> Bits,
    ) -> Bits {
        let (mut untried, mut passed) = (self.assertions, 0);
        while let Some(index) = each(*candidates & untried).next() {
            let bit = 1 << index;
            untried &= !bit;
            let assertion = self.positions.positions[index].assertion;
            if assertion.is_some_and(|assertion| assertion.holds(subject, offset, self.encoding)) {
                passed |= bit;
                *candidates |= neighbours(bit);
            }
        }
        passed
    }
}
