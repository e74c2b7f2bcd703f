//! The matches that separate fields and records, which are those that are not empty.

use std::ops::{ControlFlow, Range};

use memchr::memmem::Finder;

use super::engine::dfa::Stream;
use super::{Attempt, Goal, Regex, is_wasteful};
use crate::text::scan::{WINDOW, take_lowest};
use crate::text::{Encoding, multibyte, utf8};

impl Regex {
    /// The first match that is not empty.
    pub fn find_separator(&self, subject: &[u8], mut from: usize) -> Option<Range<usize>> {
        while from < subject.len() {
            let found = self.find(subject, from)?;
            if !found.is_empty() {
                return Some(found);
            }
            from = self.syntax.encoding.step(subject, found.end);
        }
        None
    }

    /// As `find_separator`, if it is quick to see that no bytes after `subject` could change the answer.
    pub fn find_settled_separator(&self, subject: &[u8], from: usize) -> Option<Range<usize>> {
        if from == 0 && self.facts.has_start_anchor() || !self.is_searched_throughout {
            return None;
        }
        let (mut start, mut wasted) = (from, 0);
        while !is_wasteful(wasted, start - from) {
            start = self.prefilter.next_start(subject, start)?;
            if let Some(literal) = self.prefilter.whole_literal() {
                return Some(start..start + literal.needle().len());
            }
            let attempt = self.attempt(subject, start, Goal::LongestMatch);
            // The last character may be incomplete, and the DFA sees a match one character late.
            if attempt.reach + 4 > subject.len() {
                return None;
            }
            if let Some(end) = attempt.end.filter(|&end| end > start) {
                return Some(start..end);
            }
            wasted += attempt.reach - start;
            start = self.syntax.encoding.step(subject, start);
        }
        None
    }

    /// As `find_separator`, reading only as much of `stream` as it takes to be sure of the match.
    pub fn find_separator_in<S: Stream>(
        &self,
        stream: &mut S,
        mut from: usize,
    ) -> Result<Option<Range<usize>>, S::Error> {
        if let Some(literal) = self.prefilter.whole_literal() {
            return find_literal_in(stream, literal, from);
        }
        if let Some(found) = self.find_settled_separator(stream.bytes(), from) {
            return Ok(Some(found));
        }
        loop {
            let found = if self.has_shortest_repeat {
                self.shortest_matcher().find(stream, from, &self.prefilter)?
            } else {
                self.automaton().find(stream, from)?
            };
            match found {
                // An empty match separates nothing. The search goes on after the next character, once that is whole.
                Some(found) if found.is_empty() && self.awaits_character(stream, found.end) => drop(stream.extend()?),
                Some(found) if found.is_empty() && found.end == stream.bytes().len() => return Ok(None),
                Some(found) if found.is_empty() => from = self.syntax.encoding.step(stream.bytes(), found.end),
                found => return Ok(found),
            }
        }
    }

    fn awaits_character(&self, stream: &impl Stream, offset: usize) -> bool {
        let rest = &stream.bytes()[offset..];
        let is_unfinished = || match self.syntax.encoding {
            Encoding::Bytes => false,
            Encoding::Utf8 => utf8::without_unfinished(rest).is_empty(),
            Encoding::Multibyte => multibyte::is_unfinished(rest),
        };
        !stream.is_complete() && (rest.is_empty() || is_unfinished())
    }

    /// Hands `action` what `find_separator` finds in `padded[..range.end]`, again and again from `range.start` on.
    /// If it is a search for a first byte, one scan of a window serves all the matches in it.
    #[inline]
    pub fn for_each_separator(
        &self,
        padded: &[u8],
        range: Range<usize>,
        mut action: impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (subject, mut from) = (&padded[..range.end], range.start);
        let is_usual = self.is_searched_throughout && !self.facts.has_start_anchor() && self.facts.shortest > 0;
        let Some(first_bytes) = self.prefilter.only_first_bytes().filter(|_| is_usual) else {
            while let Some(found) = self.find_separator(subject, from) {
                from = found.end;
                action(found)?;
            }
            return ControlFlow::Continue(());
        };
        let mut base = from;
        while base < subject.len() {
            let mut starts = first_bytes.mask(padded, base, subject.len());
            while starts != 0 {
                let start = base + take_lowest(&mut starts);
                if start < from {
                    continue;
                }
                let found = match self.attempt(subject, start, Goal::LongestMatch) {
                    Attempt { end: Some(end), .. } => Some(start..end),
                    failure => self.search_after(failure, subject, start, Goal::LongestMatch),
                };
                let Some(found) = found else { return ControlFlow::Continue(()) };
                from = found.end;
                action(found)?;
            }
            base = from.max(base + WINDOW);
        }
        ControlFlow::Continue(())
    }
}

/// It needs no automaton, and searches no byte twice but for an overlap.
fn find_literal_in<S: Stream>(
    stream: &mut S,
    literal: &Finder,
    mut from: usize,
) -> Result<Option<Range<usize>>, S::Error> {
    let length = literal.needle().len();
    loop {
        if let Some(offset) = literal.find(&stream.bytes()[from..]) {
            return Ok(Some(from + offset..from + offset + length));
        }
        from = from.max(stream.bytes().len().saturating_sub(length - 1));
        if !stream.extend()? {
            return Ok(None);
        }
    }
}
