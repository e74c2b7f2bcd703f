//! Checks that all the ways to search with one expression agree. Both the tests and the fuzzer make them.

use std::convert::Infallible;

use super::engine::dfa::Stream;
use super::engine::shortest::ShortestMatcher;
use super::literal::prefilter::Prefilter;
use super::{Goal, Regex};
use crate::value::Text;

/// A stream that arrives in pieces of `step` bytes.
pub struct Trickle<'a> {
    pub whole: &'a [u8],
    pub arrived: usize,
    pub step: usize,
    pub is_complete: bool,
}

impl Stream for Trickle<'_> {
    type Error = Infallible;

    fn bytes(&self) -> &[u8] {
        &self.whole[..self.arrived]
    }

    fn is_complete(&self) -> bool {
        self.is_complete
    }

    fn extend(&mut self) -> Result<bool, Infallible> {
        self.is_complete = self.arrived == self.whole.len();
        self.arrived = self.whole.len().min(self.arrived + self.step);
        Ok(!self.is_complete)
    }
}

impl Regex {
    /// Panics if two engines, or a search of the whole and a search in pieces, differ on `subject`.
    pub fn assert_agreement(&self, subject: &[u8]) {
        let found = self.find(subject, 0);
        assert_eq!(self.is_match(subject), found.is_some());
        let padded = Text::new(&[subject, subject].concat());
        assert_eq!(self.is_match_in(&padded.slice(0..subject.len())), found.is_some());

        // The Pike VM takes any expression, and without a shortest repeat it finds the longest match.
        let Ok(by_threads) = self.with_tree(ShortestMatcher::new).find(&mut &*subject, 0, &Prefilter::default());
        assert_eq!(found, by_threads);
        let longest = self.automaton().search(subject, 0, Goal::LongestMatch);
        match (&found, &longest) {
            (Some(found), Some(longest)) if self.has_shortest_repeat => {
                assert!(found.start == longest.start && found.end <= longest.end);
            }
            _ => assert_eq!(found, longest),
        }

        let separator = Ok(self.find_separator(subject, 0));
        assert_eq!(self.find_separator_in(&mut &*subject, 0), separator);
        let step = 1 + subject.len() / 8;
        let mut stream = Trickle { whole: subject, arrived: step.min(subject.len()), step, is_complete: false };
        assert_eq!(self.find_separator_in(&mut stream, 0), separator);

        let Some(found) = found else { return };
        let mut groups = Vec::new();
        self.groups(subject, found.clone(), &mut groups);
        for group in groups.into_iter().flatten() {
            assert!(found.start <= group.start && group.start <= group.end && group.end <= found.end);
        }
    }
}
