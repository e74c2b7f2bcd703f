//! Workers on chunks of a few bytes must give the output, the messages and the status of one core: on files and on
//! pipes, and also when a variable is dropped from their plan.

use std::fs::{self, File};
use std::io::{self, PipeWriter, Write};
use std::thread;
use std::time::Duration;

use dovekie::testing::Random;

use crate::grammar::Grammar;
use crate::judge::fewest_lines;
use crate::rules::{JOBS, JOBS_WITH_HEADER};
use crate::support::{AWK, Outcome, Sandbox};

const LOG_NAME: &str = "jobs";
const FILE_NAMES: [&str; 3] = ["one", "two", "three"];

/// What the cells of a column are drawn from.
#[rustfmt::skip]
const COLUMNS: &[&[&str]] = &[
    &["1", "2", "3", "4", "5", "-1", "0", "12"],
    &["1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "-20"],
    &["-1", "-2", "-30", "-4", "-0", "0"],
    &["0.1", "0.7", "-2.3", "1e-9", "3", "3.0", "+3", "1e15", "33.333"],
    &["1125899906842623", "-1125899906842623", "9007199254740992", "1", "3", "999999999999999"],
    &["1e308", "-1e308", "1", "2", "5e-324"],
    WORDS,
];
const WORDS: &[&str] = &["a", "a", "b", "c", "A", "B", "ab", "1", "é", "abcdefghijklmnopq", "0000000000000002.5"];
const ODD_CELLS: &[&str] = &["", "", "x", "0.5", "+nan", "-nan", "+inf", "-inf", "0x1A", "1e", "010", " ", "%s", "("];
const ODD_CSV_CELLS: &[&str] =
    &["\"a\nb\"", "\"1\r\n2,\"\"\n\"", "\"3\"", "\"\"", "\"\n\"", "5\"", "\"a\"b", "\"", "\r"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// No worker finished a record.
    SameOnOneCore,
    SameWithWorkers,
    Different,
    Hung,
}

#[derive(Clone, Debug)]
struct Trial {
    program: String,
    files: Vec<String>,
    options: Vec<&'static str>,
    /// The first file is also standard input.
    operands: Vec<&'static str>,
    locale: &'static str,
    jobs: usize,
    block_size: usize,
    /// With a seed, standard input is a pipe that delivers in random pieces.
    pipe_seed: Option<u64>,
    /// As under `2>&1`.
    merges_messages: bool,
    /// Which variable to drop from the plan.
    sabotage: Option<usize>,
}

/// Judges the trial of a seed, and shows its shortest form if the runs differ.
pub fn try_seed(seed: u64, is_sabotaged: bool, sandbox: &Sandbox) -> Verdict {
    let random = &mut Random::new(seed);
    let mut trial = Trial::new(random);
    trial.sabotage = is_sabotaged.then(|| 1 + random.below(1024));
    let verdict = trial.verdict(sandbox);
    if verdict == Verdict::Different {
        let differs = |shorter: Trial| shorter.verdict(sandbox) == verdict;
        trial.program = fewest_lines(&trial.program, |program| differs(Trial { program, ..trial.clone() }));
        let [alone, shared] =
            trial.run_both(sandbox).map(|it| format!("{} {:?} {:?}", it.output.escape_ascii(), it.status, it.errors));
        println!("seed {seed}: {trial:?}\n  one core: {alone}\n  workers: {shared}");
    } else if verdict == Verdict::Hung {
        println!("seed {seed} hangs: {trial:?}");
    }
    verdict
}

impl Trial {
    fn new(random: &mut Random) -> Self {
        let (is_csv, has_header) = (random.one_in(3), random.one_in(4));
        let mut options = Vec::new();
        for (is_given, option) in [(is_csv, "--csv"), (has_header, "-H"), (random.one_in(3), "--gnu")] {
            options.extend(is_given.then_some(option));
        }
        if random.one_in(6) {
            options.extend(["-o", random.pick(&["csv", "tsv"])]);
        }
        if has_header && random.one_in(5) {
            options.push("--keep-header");
        }
        let separator = if is_csv { "," } else { random.pick(&[" ", " ", ":"]) };
        options.extend((separator == ":").then_some("-F:"));
        let layout =
            Layout { separator, is_csv, has_header, columns: [WORDS, random.pick(COLUMNS), random.pick(COLUMNS)] };
        let operands: &[_] = random.pick(&[
            &[][..],
            &[],
            &["one", "-"],
            &["one"],
            &["one", "two"],
            &["one", "two"],
            &["two", "x=0.5", "s0=a", "-"],
            &["one", "two", "OFS=+", "three"],
        ]);
        let pipe_seed = (!random.one_in(3)).then(|| random.below(1 << 30) as u64);
        // On any number of cores, a doubt about the header of a pipe depends on how many rows have arrived.
        options.extend((has_header && pipe_seed.is_some()).then_some("--header=1"));
        let mut program = program(if has_header { &JOBS_WITH_HEADER } else { &JOBS }, random);
        // In gawk's dialect, `typeof` of an element keeps every rule that has an array to one core.
        if options.contains(&"--gnu") && !random.one_in(4) {
            program = program.replace("typeof(", "length(");
        }
        Self {
            program,
            files: (0..operands.len().clamp(1, FILE_NAMES.len())).map(|_| layout.file(random)).collect(),
            options,
            operands: operands.to_vec(),
            locale: random.pick(&["C", "C.UTF-8"]),
            jobs: random.pick(&[2, 3, 3, 5]),
            block_size: random.pick(&[1, 7, 20, 45, 90, 200]),
            pipe_seed,
            merges_messages: random.one_in(3),
            sabotage: None,
        }
    }

    fn verdict(&self, sandbox: &Sandbox) -> Verdict {
        let [alone, shared] = self.run_both(sandbox);
        if alone.has_hung || shared.has_hung {
            return Verdict::Hung;
        }
        let log = fs::read_to_string(sandbox.folder().join(LOG_NAME)).unwrap();
        let has_used_workers = log.lines().any(|job| !job.contains(" 0 records"));
        match alone == shared && alone.status.is_some() {
            true if has_used_workers => Verdict::SameWithWorkers,
            true => Verdict::SameOnOneCore,
            false => Verdict::Different,
        }
    }

    fn run_both(&self, sandbox: &Sandbox) -> [Outcome; 2] {
        for (name, content) in FILE_NAMES.iter().zip(&self.files) {
            fs::write(sandbox.folder().join(name), content).unwrap();
        }
        fs::write(sandbox.folder().join(LOG_NAME), "").unwrap();
        [1, self.jobs].map(|jobs| self.run(jobs, sandbox))
    }

    fn run(&self, jobs: usize, sandbox: &Sandbox) -> Outcome {
        let mut command = sandbox.command(if self.merges_messages { "/bin/sh" } else { AWK });
        if self.merges_messages {
            command.args(["-c", r#"exec awk "$@" 2>&1"#, "sh"]);
        }
        command.env("LC_ALL", self.locale).env("TZ", "America/New_York");
        command.env("AWK_SHOW_SHIFTS", sandbox.folder().join(LOG_NAME));
        command.env("AWK_BLOCK_SIZE", self.block_size.to_string());
        command.envs(self.sabotage.map(|number| ("AWK_SABOTAGE", number.to_string())));
        command.arg(format!("--jobs={jobs}")).args(&self.options).arg(&self.program).args(&self.operands);
        // One core reads the file, so that what it does cannot depend on the pieces.
        let Some(seed) = self.pipe_seed.filter(|_| jobs > 1 && !self.merges_messages) else {
            return sandbox.run(command.stdin(File::open(sandbox.folder().join(FILE_NAMES[0])).unwrap()));
        };
        let (reader, writer) = io::pipe().unwrap();
        thread::scope(|scope| {
            scope.spawn(|| deliver(self.files[0].as_bytes(), writer, &mut Random::new(seed)));
            sandbox.run(command.stdin(reader))
        })
    }
}

/// The text is shorter than any pipe holds, so no write waits for awk.
fn deliver(mut text: &[u8], mut pipe: PipeWriter, random: &mut Random) {
    let longest = random.pick(&[30, 200, 2000]);
    while !text.is_empty() {
        let (piece, rest) = text.split_at(text.len().min(1 + random.below(longest)));
        pipe.write_all(piece).unwrap();
        thread::sleep(Duration::from_micros(random.pick(&[0, 0, 100, 1500])));
        text = rest;
    }
}

fn program(grammar: &Grammar, random: &mut Random) -> String {
    let mut program = grammar.text("«opening»", random);
    for index in 0..=random.pick(&[0, 0, 1, 1, 2]) {
        let digit = if random.one_in(8) { 0 } else { index };
        let (key, value) = (grammar.text("«key»", random), grammar.text("«value»", random));
        let rule = grammar.text("«rule»\n", random);
        program += &rule.replace("‹key›", &key).replace("‹value›", &value).replace('#', &digit.to_string());
    }
    program + &grammar.text("«ending»", random)
}

/// What the files of a trial have in common.
struct Layout {
    separator: &'static str,
    is_csv: bool,
    has_header: bool,
    columns: [&'static [&'static str]; 3],
}

impl Layout {
    fn file(&self, random: &mut Random) -> String {
        let (line_end, rarity) = (random.pick(&["\n", "\n", "\n", "\r\n"]), random.pick(&[8, 40, 100, 1000]));
        let mut text = String::from(if random.one_in(12) { "\u{feff}" } else { "" });
        if self.has_header {
            text += &(random.pick(&[["key", "n", "m"], ["key", "m", "n"]]).join(self.separator) + line_end);
        }
        let rows = if random.one_in(12) { random.below(3) } else { 15 + random.below(40) };
        for _ in 0..rows {
            let width = if random.one_in(rarity) { random.below(5) } else { self.columns.len() };
            let cells: Vec<_> = (0..width).map(|index| self.cell(index, rarity, random)).collect();
            text += &(cells.join(self.separator) + line_end);
        }
        text + random.pick(&["", "", "", "", "b", "\n\n", "\r"])
    }

    fn cell(&self, index: usize, rarity: usize, random: &mut Random) -> &'static str {
        if self.is_csv && random.one_in(rarity) {
            // Those that leave a quote open mostly end the run, so they are rarer.
            let count = if random.one_in(4) { ODD_CSV_CELLS.len() } else { ODD_CSV_CELLS.len() - 2 };
            return random.pick(&ODD_CSV_CELLS[..count]);
        }
        let cells = if random.one_in(rarity) { ODD_CELLS } else { self.columns[index % self.columns.len()] };
        random.pick(cells)
    }
}
