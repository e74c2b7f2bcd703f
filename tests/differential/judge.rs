//! Whether the awks agree on a sample, and if not, the shortest form of it that shows that.

use crate::effects::{Awk, Effects};
use crate::grammar::{Grammar, Sample};
use crate::support::Sandbox;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Same,
    /// Both refuse the program or fail, after the same output.
    SameFailure,
    /// The other awk refuses what this one runs.
    AcceptedMore,
    OtherCrashed,
    SecondOpinionsAgree,
    Different,
    Hung,
    /// Only the other awk hangs, so the rules have made a program that they should steer clear of.
    OtherHung,
}

impl Verdict {
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Different | Self::Hung | Self::OtherHung)
    }
}

pub struct Judge<'a> {
    grammar: &'a Grammar,
    our_awk: Awk,
    other_awk: Awk,
    second_opinions: Vec<Awk>,
    sandbox: Sandbox,
}

impl<'a> Judge<'a> {
    pub fn new(grammar: &'a Grammar, other_awk: &str, second_opinions: &str) -> Self {
        let named = |name| Awk::named(name, grammar.dialect);
        Self {
            grammar,
            our_awk: Awk::ours(grammar.dialect),
            other_awk: named(other_awk),
            second_opinions: second_opinions.split_whitespace().map(named).collect(),
            sandbox: Sandbox::new(),
        }
    }

    /// Judges the sample of a seed, and shows it if the awks differ.
    pub fn try_seed(&self, seed: u64) -> Verdict {
        let sample = self.grammar.sample(seed);
        let verdict = self.verdict(&sample);
        if matches!(verdict, Verdict::SecondOpinionsAgree | Verdict::Different) {
            println!("{verdict:?}: seed {seed}, {}", self.describe(&self.shortened(sample, verdict)));
        } else if verdict.is_failure() {
            // Each step of shortening a program that hangs would take until the deadline.
            println!("{verdict:?}: seed {seed}, {sample}");
        }
        verdict
    }

    fn ours(&self, sample: &Sample) -> Effects {
        Effects::of(&self.our_awk, sample, &self.sandbox)
    }

    fn theirs(&self, awk: &Awk, sample: &Sample) -> Effects {
        Effects::of(awk, sample, &self.sandbox)
    }

    fn verdict(&self, sample: &Sample) -> Verdict {
        let ours = self.ours(sample);
        if ours.outcome.has_hung {
            return Verdict::Hung;
        }
        let theirs = self.theirs(&self.other_awk, sample);
        if theirs.outcome.has_hung {
            return Verdict::OtherHung;
        }
        let Some(status @ 0..=2) = ours.outcome.status else { return Verdict::Different };
        // With itself, an awk must agree in its messages too, and has no excuse.
        if self.other_awk.is_plain && !(theirs.agree_with(&ours) && theirs.outcome.errors == ours.outcome.errors) {
            return Verdict::Different;
        }
        if theirs.agree_with(&ours) {
            return if status == 2 { Verdict::SameFailure } else { Verdict::Same };
        }
        if self.other_awk.is_watched {
            return Verdict::Different;
        }
        let opinions: Vec<Effects> = self.second_opinions.iter().map(|awk| self.theirs(awk, sample)).collect();
        let all_agree_with = |effects| !opinions.is_empty() && opinions.iter().all(|it| it.agree_with(effects));
        // Where the other awk has no answer, two or more that succeed alike stand in for it.
        let is_outvoted = opinions.len() > 1
            && opinions[0].outcome.status == Some(0)
            && all_agree_with(&opinions[0])
            && !all_agree_with(&ours);
        let is_refused = self.grammar.refusals.iter().any(|refusal| theirs.outcome.errors.contains(refusal));
        if is_outvoted {
            Verdict::Different
        } else if is_refused {
            Verdict::AcceptedMore
        } else if theirs.outcome.status.is_none() {
            Verdict::OtherCrashed
        } else if all_agree_with(&ours) {
            Verdict::SecondOpinionsAgree
        } else {
            Verdict::Different
        }
    }

    /// Drops each line of the program and of the input that makes no difference to the verdict.
    fn shortened(&self, mut sample: Sample, verdict: Verdict) -> Sample {
        let status = self.ours(&sample).outcome.status;
        let is_alike =
            |shorter: Sample| self.ours(&shorter).outcome.status == status && self.verdict(&shorter) == verdict;
        sample.program = fewest_lines(&sample.program, |program| is_alike(Sample { program, ..sample.clone() }));
        sample.input = fewest_lines(&sample.input, |input| is_alike(Sample { input, ..sample.clone() }));
        sample
    }

    fn describe(&self, sample: &Sample) -> String {
        let mut text = format!("{sample}  ours: {}\n", self.ours(sample));
        for awk in [&self.other_awk].into_iter().chain(&self.second_opinions) {
            text += &format!("  {}: {}\n", awk.name, self.theirs(awk, sample));
        }
        text
    }
}

/// Works from the end, since a function's definition can only go after its calls have gone.
pub fn fewest_lines(text: &str, suffices: impl Fn(String) -> bool) -> String {
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    for index in (0..lines.len()).rev() {
        let line = lines.remove(index);
        if !suffices(lines.concat()) {
            lines.insert(index, line);
        }
    }
    lines.concat()
}
