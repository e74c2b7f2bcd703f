//! How a seed becomes a program and its input.

use std::fmt;

use dovekie::testing::Random;

/// Each rule has a name and choices. `«name»` in a choice stands for one of that rule's choices.
/// The first choice of a rule that names itself must lead to an end.
pub type Rules = &'static [(&'static str, &'static [&'static str])];

/// How many rules deep a rule may still choose itself.
const DEPTH: usize = 6;

pub struct Grammar {
    pub starts: &'static [Start],
    /// The first rule of a name hides any later one.
    pub rules: &'static [Rules],
    /// For a later version of the other awk. These hide those of `rules`.
    pub newer_rules: Rules,
    /// The options that make this awk speak like the other.
    pub dialect: &'static [&'static str],
    /// Messages with which the other awk turns down a program that POSIX allows or leaves open.
    pub refusals: &'static [&'static str],
}

/// One kind of program, with the input and the options that go with it.
pub struct Start {
    /// Its share of the programs.
    pub weight: usize,
    pub program: &'static str,
    pub input: &'static str,
    pub options: &'static [&'static str],
}

/// All that an awk is given for one run.
#[derive(Clone)]
pub struct Sample {
    pub program: String,
    pub input: String,
    pub options: &'static [&'static str],
    pub locale: &'static str,
}

impl fmt::Display for Sample {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { program, input, options, locale } = self;
        let program = program.trim_end().replace('\n', "\n    ");
        writeln!(formatter, "{locale} {}\n    {program}\n  input: {input:?}", options.join(" "))
    }
}

impl Grammar {
    pub fn sample(&self, seed: u64) -> Sample {
        let random = &mut Random::new(seed);
        let mut starts = Vec::new();
        for start in self.starts {
            starts.extend(std::iter::repeat_n(start, start.weight));
        }
        let start = random.pick(&starts);
        Sample {
            program: self.expand(start.program, DEPTH, random),
            input: self.expand(start.input, DEPTH, random),
            options: start.options,
            locale: random.pick(&["C", "C.UTF-8"]),
        }
    }

    /// The template, with a choice made for each rule that it names.
    pub fn text(&self, template: &str, random: &mut Random) -> String {
        self.expand(template, DEPTH, random)
    }

    fn expand(&self, template: &str, depth: usize, random: &mut Random) -> String {
        let Some((before, rest)) = template.split_once('«') else { return template.to_owned() };
        let (name, after) = rest.split_once('»').unwrap();
        let choices = self.choices(name);
        let is_recursive = || choices.iter().any(|choice| choice.contains(&format!("«{name}»")));
        let choice = if depth == 0 && is_recursive() { choices[0] } else { random.pick(choices) };
        let chosen = self.expand(choice, depth.saturating_sub(1), random);
        let after = self.expand(after, depth, random);
        format!("{before}{chosen}{after}")
    }

    fn choices(&self, name: &str) -> &'static [&'static str] {
        let mut rules = self.newer_rules.iter().chain(self.rules.iter().copied().flatten());
        rules.find(|rule| rule.0 == name).unwrap_or_else(|| panic!("there is no rule «{name}»")).1
    }
}
