//! "Did you mean" for many words, each without a look at every name.
//!
//! The names are sorted, and so are walked as a trie: a prefix has one row in the table of edit distances, and if that
//! row is too far from the word, all the names with the prefix are skipped. [`closest`] chooses among the rest.

use crate::diagnostic::{closest, tolerated_edits};

pub struct Dictionary<'a> {
    /// Each name in lower case and as it is, in order.
    names: Vec<(Vec<u8>, &'a str)>,
}

impl<'a> Dictionary<'a> {
    pub fn new(names: &[&'a str]) -> Self {
        let folded = names.iter().map(|&name| (name.to_ascii_lowercase().into_bytes(), name));
        let mut names: Vec<_> = folded.collect();
        crate::sort::stable_sort(&mut names, Ord::cmp);
        names.dedup();
        Self { names }
    }

    /// What [`closest`] would choose among all the names.
    pub fn closest(&self, word: &str) -> Option<&'a str> {
        let folded = word.to_ascii_lowercase().into_bytes();
        // Far fewer names are within one edit than within two, and any of them is closer.
        (0..=tolerated_edits(word)?).find_map(|edits| closest(word, self.within(&folded, edits)))
    }

    /// The names within an edit distance of `edits` from `word`.
    fn within(&self, word: &[u8], edits: usize) -> Vec<&'a str> {
        let mut table = Distances { word, prefix: Vec::new(), costs: (0..=word.len()).collect() };
        let (mut rest, mut found) = (&self.names[..], Vec::new());
        while let Some((folded, name)) = rest.first() {
            table.keep_common_prefix(folded);
            let is_near = folded[table.prefix.len()..].iter().all(|&byte| table.push(byte) <= edits);
            if !is_near {
                rest = &rest[rest.partition_point(|(other, _)| other.starts_with(&table.prefix))..];
                continue;
            }
            if table.costs.last().is_some_and(|&distance| distance <= edits) {
                found.push(*name);
            }
            rest = &rest[1..];
        }
        found
    }
}

/// The edit distance from each prefix of `prefix` to each prefix of `word`.
struct Distances<'a> {
    word: &'a [u8],
    prefix: Vec<u8>,
    /// Row after row: one for the empty prefix, and one for each of its bytes.
    costs: Vec<usize>,
}

impl Distances<'_> {
    fn keep_common_prefix(&mut self, name: &[u8]) {
        let length = self.prefix.iter().zip(name).take_while(|(own, other)| own == other).count();
        self.prefix.truncate(length);
        self.costs.truncate((length + 1) * (self.word.len() + 1));
    }

    /// Adds `byte` to the prefix, and returns a lower bound for the distance of any name with this prefix.
    fn push(&mut self, byte: u8) -> usize {
        let (word, width) = (self.word, self.word.len() + 1);
        let previous = self.prefix.last().copied();
        self.prefix.push(byte);
        let mut least = self.prefix.len();
        self.costs.push(least);
        for column in 1..width {
            let (costs, here) = (&self.costs, self.costs.len());
            let replaced = costs[here - width - 1] + usize::from(byte != word[column - 1]);
            let mut best = replaced.min(costs[here - width] + 1).min(costs[here - 1] + 1);
            if column > 1 && byte == word[column - 2] && previous == Some(word[column - 1]) {
                best = best.min(costs[here - 2 * width - 2] + 1);
            }
            self.costs.push(best);
            least = least.min(best);
        }
        least
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_dictionary_chooses_as_a_look_at_every_name_does() {
        let mut random = Random::new(1);
        let mut word = || String::from_utf8(random.text(9, b"abcA_")).unwrap();
        let mut advised = 0;
        for count in 0..200 {
            let names: Vec<String> = (0..count).map(|_| word()).collect();
            let dictionary = Dictionary::new(&names.iter().map(String::as_str).collect::<Vec<_>>());
            for word in (0..20).map(|_| word()) {
                let expected = closest(&word, names.iter().map(String::as_str));
                assert_eq!(dictionary.closest(&word), expected, "{word} among {names:?}");
                advised += usize::from(expected.is_some());
            }
        }
        assert!(advised > 1_000, "hardly any word was near a name");
    }
}
