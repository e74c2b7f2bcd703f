//! What a release did with a generated program, today's binary must do too, unless that is a listed correction.

use regex_lite::Regex;

use crate::effects::{Awk, Effects};
use crate::grammar::{Grammar, Sample};
use crate::judge::fewest_lines;
use crate::support::Sandbox;
use crate::support::corrections::{self, Correction};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Same,
    /// The release hangs, crashes or fails, so there is nothing to keep.
    ReleaseFailed,
    Corrected,
    Different,
    Hung,
}

/// A release and today's binary under one name, with the corrections between them.
pub struct Comparison {
    released: Awk,
    current: Awk,
    patterns: Vec<Regex>,
    examples: Vec<String>,
}

impl Comparison {
    /// `folder` holds the release under `name`, which is `awk` or `gawk`.
    pub fn new(folder: &str, name: &str) -> Self {
        let (mut patterns, mut examples) = (Vec::new(), Vec::new());
        for correction in corrections::of_release() {
            if let Correction::Programs { names, pattern, example } = correction
                && names.split(' ').any(|listed| listed == name)
            {
                let pattern = Regex::new(&pattern).unwrap();
                assert!(pattern.is_match(&example), "/{pattern}/ does not match its example");
                patterns.push(pattern);
                examples.push(example);
            }
        }
        Self { released: Awk::released(&format!("{folder}/{name}")), current: Awk::ours_as(name), patterns, examples }
    }

    /// The examples of the listed corrections that show no difference.
    pub fn stale_examples(&self, sandbox: &Sandbox) -> Vec<&str> {
        let mut stale = Vec::new();
        for example in &self.examples {
            let sample = Sample { program: example.clone(), input: "a b\n".into(), options: &[], locale: "C.UTF-8" };
            if self.verdict(&sample, sandbox) != Verdict::Different {
                stale.push(example.as_str());
            }
        }
        stale
    }

    /// Judges the sample of a seed, and shows it if it is a break.
    pub fn try_seed(&self, grammar: &Grammar, seed: u64, sandbox: &Sandbox) -> Verdict {
        let mut sample = grammar.sample(seed);
        // This option only steers clear of a fault of gawk, and the first release ignores it.
        if sample.options == ["-b"] {
            sample.options = &[];
        }
        let verdict = self.verdict(&sample, sandbox);
        if verdict == Verdict::Hung {
            println!("Hung: seed {seed}, {sample}");
        }
        if verdict != Verdict::Different {
            return verdict;
        }
        // Without some line a program may loop for ever, which the release's short deadline shows sooner.
        let differs = |program| {
            let shorter = Sample { program, ..sample.clone() };
            let released = Effects::of(&self.released, &shorter, sandbox);
            has_worked(&released) && !released.agree_with(&Effects::of(&self.current, &shorter, sandbox))
        };
        sample.program = fewest_lines(&sample.program, differs);
        if self.patterns.iter().any(|pattern| pattern.is_match(&sample.program)) {
            return Verdict::Corrected;
        }
        let [current, released] = [&self.current, &self.released].map(|awk| Effects::of(awk, &sample, sandbox));
        println!("Different: seed {seed}, {sample}  today: {current}\n  released: {released}\n");
        verdict
    }

    fn verdict(&self, sample: &Sample, sandbox: &Sandbox) -> Verdict {
        let current = Effects::of(&self.current, sample, sandbox);
        if current.outcome.has_hung {
            return Verdict::Hung;
        }
        let released = Effects::of(&self.released, sample, sandbox);
        if !has_worked(&released) {
            return Verdict::ReleaseFailed;
        }
        if released.agree_with(&current) { Verdict::Same } else { Verdict::Different }
    }
}

/// A generated program may `exit 1`, but 2 is always an error.
fn has_worked(effects: &Effects) -> bool {
    matches!(effects.outcome.status, Some(0 | 1))
}
