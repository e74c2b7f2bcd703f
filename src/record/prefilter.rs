//! Searching the buffer, not each record, for the next record that a rule can match.
//!
//! Of all that such a record must hold, the prefilter looks for what is rarest in a sample of the input. It
//! lets through every record that may match, and the rules still decide. While most records get
//! through, it pauses.

use std::rc::Rc;

use super::buffer::Buffer;
use crate::regex::{LiteralSet, Needle, Regex, Stream};
use crate::sort::stable_sort;
use crate::text::byte_set::Members;
use crate::text::scan::{count_equal, take_lowest};
use crate::text::teddy::{Tables, Teddy, WIDTH};

/// How many records go by before the first search, so that a short input does not pay for preparing it.
const FIRST_PAUSE: usize = 200;
/// How many records go by without a search when searching has stopped paying.
const PAUSE: usize = 2_000;
/// A search costs about as much as this many records that no rule matches.
const COST: usize = 2;
/// The bound on the credit, so that a change in the input is noticed soon.
const MAX_CREDIT: usize = 100;
const SAMPLE_SIZE: usize = 8 << 10;
/// With more needles than this, comparing them costs more than testing each record.
const MAX_NEEDLES: usize = 64;
/// The most alternatives that are tried on the sample.
const MAX_TRIALS: usize = 16;

/// What a record must hold.
pub enum Requirement {
    Text(Vec<u8>),
    Match(Rc<Regex>),
    /// A match in some part of it, whose ends are those that `^` and `$` mean.
    MatchInPart(Rc<Regex>),
    All(Vec<Requirement>),
    /// No record meets an empty list.
    Any(Vec<Requirement>),
}

pub struct RecordPrefilter<'a> {
    requirement: &'a Requirement,
    /// The last of the records that cannot match is not skipped, so that the rules can keep something of it.
    leaves_one: bool,
    /// The first separator that was met, and the search for it. Records that end otherwise are not searched.
    search: Option<(u8, Option<Search>)>,
    /// How many records are to go by before the next search.
    pause: usize,
    /// How many records the latest searches have saved, beyond their cost.
    credit: usize,
}

impl<'a> RecordPrefilter<'a> {
    pub fn new(requirement: &'a Requirement, leaves_one: bool) -> Self {
        Self { requirement, leaves_one, search: None, pause: FIRST_PAUSE, credit: MAX_CREDIT }
    }

    /// Counts one record that the rules have seen, and says whether it is time for a search.
    #[inline(always)]
    pub fn is_due(&mut self) -> bool {
        self.pause = self.pause.saturating_sub(1);
        self.pause == 0
    }

    /// Skips the records that cannot match, and counts them. A whole record always follows, so `END` has the last.
    pub(super) fn skip(&mut self, buffer: &mut Buffer, separator: Option<u8>) -> usize {
        if self.search.is_none()
            && let Some(separator) = separator
        {
            let sample = &buffer.unread()[..buffer.unread().len().min(SAMPLE_SIZE)];
            self.search = Some((separator, Sample::new(sample, separator).best_search(self.requirement)));
        }
        let count = match &self.search {
            Some((known, Some(search))) if separator == Some(*known) => search.skip(buffer, *known, self.leaves_one),
            _ => 0,
        };
        if self.leaves_one {
            // The record that was left, and the one that may match.
            self.pause = 2;
        }
        self.credit = (self.credit + count).saturating_sub(COST).min(MAX_CREDIT);
        if self.credit == 0 {
            (self.pause, self.credit) = (PAUSE, MAX_CREDIT / 4);
        }
        count
    }
}

/// A search for the needles of one [`LiteralSet`].
struct Search {
    teddy: Teddy,
    /// For each of Teddy's buckets, its needles, each with the offset of the bytes that Teddy looks for.
    buckets: [Vec<(Needle, usize)>; 8],
}

impl Search {
    /// The offset of a byte of the first record that holds a needle, or of the separator before that record.
    #[inline(never)]
    fn find(&self, bytes: &[u8], mut start: usize) -> Option<usize> {
        // With no needle at all, the records are only being counted.
        if self.buckets[0].is_empty() {
            return None;
        }
        loop {
            let offset = self.teddy.find(bytes, start)?;
            let mut buckets = u64::from(self.teddy.buckets_at(bytes, offset));
            while buckets != 0 {
                for (needle, depth) in &self.buckets[take_lowest(&mut buckets)] {
                    if offset >= *depth && needle.is_prefix_of(&bytes[offset - depth..]) {
                        return Some(offset);
                    }
                }
            }
            start = offset + 1;
        }
    }

    fn skip(&self, buffer: &mut Buffer, separator: u8, leaves_one: bool) -> usize {
        // The search starts at the separator before the next record, which a needle may take for `^`.
        let Some(before) = buffer.history().checked_sub(1) else { return 0 };
        let bytes = &buffer.bytes()[before..];
        if bytes[0] != separator {
            return 0;
        }
        let last_separator = |end: usize| memchr::memrchr(separator, &bytes[..end]).unwrap_or(0);
        let found = self.find(bytes, 0);
        let found_end = found.and_then(|found| Some(found + 1 + memchr::memchr(separator, &bytes[found + 1..])?));
        let mut end = found_end.unwrap_or_else(|| last_separator(bytes.len()));
        if leaves_one {
            end = last_separator(end);
        }
        if end == 0 {
            return 0;
        }
        let start = last_separator(end);
        let count = count_equal(separator, &bytes[..start]);
        // An offset in `bytes` is one more than that in the unread bytes.
        buffer.skip_to_record(start, end - 1, separator);
        count
    }
}

/// The start of the unread input, with how often each byte occurs in it.
struct Sample<'a> {
    bytes: &'a [u8],
    separator: u8,
    counts: [usize; 256],
}

impl<'a> Sample<'a> {
    fn new(bytes: &'a [u8], separator: u8) -> Self {
        let mut counts = [1; 256];
        for &byte in bytes {
            counts[usize::from(byte)] += 1;
        }
        Self { bytes, separator, counts }
    }

    fn best_search(&self, requirement: &Requirement) -> Option<Search> {
        self.best_literals(requirement).map(|literals| self.search_for(&literals))
    }

    fn best_literals(&self, requirement: &Requirement) -> Option<LiteralSet> {
        let mut choices = match requirement {
            Requirement::Text(text) => vec![vec![Needle::of_text(text, self.separator)]],
            Requirement::Match(regex) => regex.literal_sets(self.separator, true),
            Requirement::MatchInPart(regex) => regex.literal_sets(self.separator, false),
            Requirement::All(parts) => parts.iter().filter_map(|requirement| self.best_literals(requirement)).collect(),
            Requirement::Any(parts) => {
                let choices: Option<Vec<LiteralSet>> =
                    parts.iter().map(|requirement| self.best_literals(requirement)).collect();
                vec![choices?.concat()]
            }
        };
        choices.retain(|literals| literals.len() <= MAX_NEEDLES);
        if choices.len() <= 1 {
            return choices.pop();
        }
        choices.into_iter().take(MAX_TRIALS).min_by_key(|literals| self.cost(literals))
    }

    /// The cost of searching the sample. A record let through costs ten times as much as a false positive of Teddy.
    fn cost(&self, literals: &LiteralSet) -> usize {
        let search = self.search_for(literals);
        let count = |find: &dyn Fn(usize) -> Option<usize>| std::iter::successors(find(0), |at| find(at + 1)).count();
        let alarms = count(&|start| search.teddy.find(self.bytes, start));
        alarms + 10 * count(&|start| search.find(self.bytes, start))
    }

    fn search_for(&self, literals: &LiteralSet) -> Search {
        let (mut tables, mut buckets) = (Tables::default(), [const { Vec::new() }; 8]);
        for (index, needle) in literals.iter().enumerate() {
            let depth = self.rarest_part(needle, MAX_TRIALS / literals.len());
            for offset in 0..WIDTH {
                tables.allow(offset, *needle.0.get(depth + offset).unwrap_or(&Members::ALL), 1 << (index % 8));
            }
            buckets[index % 8].push((needle.clone(), depth));
        }
        // A needle shorter than Teddy's width may be missed, but only in the last record, which is never skipped.
        let width = literals.iter().map(|needle| needle.0.len()).max().unwrap_or(0).clamp(2, WIDTH);
        Search { teddy: Teddy::new(tables, width), buckets }
    }

    /// The offset in `needle` of the bytes that Teddy should look for, never that of the separator that stands for `$`.
    /// Rare bytes may often stand together, so up to `trials` parts are looked for in the sample.
    fn rarest_part(&self, needle: &Needle, trials: usize) -> usize {
        let count = |members: &Members| members.runs().map(|run| self.counts[run].iter().sum::<usize>()).sum();
        let counts: Vec<usize> = needle.0.iter().map(count).collect();
        let product = |part: &[usize]| part.iter().fold(1, |product: usize, count| product.saturating_mul(*count));
        let mut parts: Vec<_> = counts.windows(WIDTH).map(product).zip(0..).collect();
        stable_sort(&mut parts, Ord::cmp);
        let mut depths = parts.iter().map(|&(_, depth)| depth);
        let absent = depths.clone().take(trials).find(|&depth| !self.has(&needle.0[depth..depth + WIDTH]));
        absent.or(depths.next()).unwrap_or(0)
    }

    fn has(&self, part: &[Members]) -> bool {
        self.bytes.windows(WIDTH).any(|bytes| part.iter().zip(bytes).all(|(members, &byte)| members.contains(byte)))
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;
    use crate::dialect::Dialect;
    use crate::record::{Reader, RecordSeparator};
    use crate::regex::Syntax;
    use crate::sys::stack::with_ample_stack;
    use crate::testing::Random;
    use crate::text::Encoding;

    fn generate(random: &mut Random, depth: usize) -> Requirement {
        let patterns = ["^$", "^ab", "c$", "^a|bc$", "(ab|c)+é", "a.c", "c\nb", "[^a]cc?", "^[ab]{3}$", "a*", "é"];
        let encoding = random.pick(&[Encoding::Bytes, Encoding::Utf8]);
        let syntax = Syntax { encoding, dialect: Dialect::OPENBSD, ignores_case: false };
        let regex = Rc::new(Regex::new(random.pick(&patterns).as_bytes(), syntax).unwrap());
        match random.below(if depth == 0 { 3 } else { 5 }) {
            0 => Requirement::Text([&b"c"[..], &random.text(4, b"abc")].concat()),
            1 => Requirement::Match(regex),
            2 => Requirement::MatchInPart(regex),
            3 => Requirement::All(vec![generate(random, depth - 1), generate(random, depth - 1)]),
            _ => Requirement::Any(vec![generate(random, depth - 1), generate(random, depth - 1)]),
        }
    }

    fn is_met(requirement: &Requirement, record: &[u8]) -> bool {
        match requirement {
            Requirement::Text(text) => record.windows(text.len()).any(|window| window == text),
            Requirement::Match(regex) => regex.is_match(record),
            Requirement::MatchInPart(regex) => record.split(|&byte| byte == b' ').any(|part| regex.is_match(part)),
            Requirement::All(parts) => parts.iter().all(|requirement| is_met(requirement, record)),
            Requirement::Any(parts) => parts.iter().any(|requirement| is_met(requirement, record)),
        }
    }

    #[test]
    fn no_record_is_skipped_that_meets_the_requirement_or_is_the_last() {
        with_ample_stack(|| {
            let (mut random, separator, mut skipped) = (Random::new(6), RecordSeparator::Byte(b'\n'), 0);
            for _ in 0..1_000 {
                let (requirement, longest) = (generate(&mut random, 2), random.pick(&[20, 2_000]));
                let input = random.joined(longest, &[b"a", b"b", b"c", b" ", b"\n", b"\n", "é".as_bytes(), b"xxxxx"]);
                let records: Vec<_> =
                    input.strip_suffix(b"\n").unwrap_or(&input).split(|&byte| byte == b'\n').collect();
                let leaves_one = random.one_in(2);
                let (mut reader, mut prefilter) =
                    (Reader::new(Cursor::new(input.clone())), RecordPrefilter::new(&requirement, leaves_one));
                let mut seen = 0;
                while let Some(record) =
                    reader.next_in_buffer(&separator).or_else(|| Some(reader.next(&separator).ok()??.0))
                {
                    assert_eq!(record.bytes(), records[seen]);
                    let count = reader.skip_unmatched(&separator, &mut prefilter);
                    assert!(!records[seen + 1..][..count].iter().any(|record| is_met(&requirement, record)));
                    assert!(count == 0 || seen + 1 + count < records.len());
                    assert!(count == 0 || !leaves_one || !is_met(&requirement, records[seen + 1 + count]));
                    seen += 1 + count;
                    skipped += count;
                }
                assert_eq!(seen, if input.is_empty() { 0 } else { records.len() });
            }
            assert!(skipped > 10_000, "hardly anything was skipped");
        });
    }
}
