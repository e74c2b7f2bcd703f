//! Runs the case files of `testdata/cases`, whose README describes their format.

mod support;

use std::fs;
use std::io::{self, Write};

use support::corrections::{self, Correction};
use support::{Sandbox, in_project, needs};

macro_rules! topics {
    ($($topic:ident)*) => {
        const TOPICS: &[&str] = &[$(stringify!($topic)),*];
        $(
            #[test]
            fn $topic() {
                run_topic(stringify!($topic), &[]);
            }
        )*

        /// The same cases on the plain nodes alone, which holds each specialised node to its plain one.
        mod plain {
            $(
                #[test]
                fn $topic() {
                    super::run_topic(stringify!($topic), &[("AWK_NO_OPTIMIZE", "1")]);
                }
            )*
        }

        /// The same with more threads than cores, on chunks of a few bytes.
        #[cfg(feature = "parallel")]
        mod parallel {
            $(
                #[test]
                fn $topic() {
                    super::run_topic_with_workers(stringify!($topic));
                }
            )*
        }
    };
}

topics! {
    arrays bignum buffering columns cores csv detection diagnostics dialects editing faults features fields files
    functions gnu grammar includes jobs kinds letters libraries limits lint listing live locales losses nesting numbers
    onetrue options patterns printf procinfo records regex repeats safe settings sorting streams strings substitution
    switch tables tools types values versions
}

#[test]
fn every_case_file_is_a_topic() {
    for entry in fs::read_dir(in_project("testdata/cases")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(name.strip_suffix(".cases").is_none_or(|topic| TOPICS.contains(&topic)), "{name} is never run");
    }
}

/// Runs the cases of the release in `TEST_PROJECT`, whatever its topics were. Just those listed as corrected must fail.
#[test]
#[ignore = "is run by .ci/check-releases"]
fn keeps_what_was_released() {
    let mut listed_titles = Vec::new();
    let mut varying_titles = Vec::new();
    for correction in corrections::of_release() {
        if let Correction::Case { title, varies } = correction {
            varying_titles.extend(varies.then(|| title.clone()));
            listed_titles.push(title);
        }
    }
    let (mut kept, mut corrected, mut skipped, mut failures) = (0, 0, 0, Vec::new());
    for entry in fs::read_dir(in_project("testdata/cases")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "cases") {
            continue;
        }
        for case in parse_cases(&fs::read_to_string(path).unwrap()) {
            let is_listed = listed_titles.extract_if(.., |title| title == case.title).count() > 0;
            if case.unmet_need().is_some() {
                skipped += 1;
                continue;
            }
            match (case.check(&[]), is_listed) {
                (Ok(()), false) => kept += 1,
                (Ok(()), true) if varying_titles.iter().any(|title| title == case.title) => kept += 1,
                (Err(_), true) => corrected += 1,
                (Ok(()), true) => failures.push(format!("listed as corrected, but passes: {}", case.title)),
                (Err(failure), false) => failures.push(failure),
            }
        }
    }
    for title in listed_titles {
        failures.push(format!("listed as corrected, but is no case: {title}"));
    }
    println!("{kept} kept, {corrected} corrected, {skipped} skipped");
    assert!(kept > 0 && failures.is_empty(), "\n{}", failures.join("\n"));
}

struct Case<'a> {
    title: &'a str,
    script: &'a str,
    output: &'a str,
    error_patterns: Vec<&'a str>,
    status: i32,
}

impl<'a> Case<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (title, rest) = text.split_once('\n')?;
        let (script, rest) = rest.split_once("\n---- out\n")?;
        let (rest, ending) = rest.trim_end().rsplit_once("---- ")?;
        let (output, errors) = rest.split_once("---- err\n").unwrap_or((rest, ""));
        let status = if ending == "end" { 0 } else { ending.strip_prefix("status ")?.parse().ok()? };
        Some(Self { title, script, output, error_patterns: errors.lines().collect(), status })
    }

    /// The first of the needs on the script's opening line that this system does not meet.
    fn unmet_need(&self) -> Option<&'a str> {
        let declared = self.script.lines().next()?.strip_prefix("# needs: ")?;
        declared.split(' ').find(|need| !needs::is_met(need))
    }

    fn check(&self, environment: &[(&str, &str)]) -> Result<(), String> {
        let sandbox = Sandbox::new();
        let mut shell = sandbox.command("/bin/sh");
        let outcome = sandbox.run(shell.args(["-c", self.script]).envs(environment.iter().copied()));
        let (output, errors) = (String::from_utf8_lossy(&outcome.output), &outcome.errors);
        let is_missing = |pattern: &&&str| !regex_lite::Regex::new(pattern).unwrap().is_match(errors);
        let fault = if outcome.output != self.output.as_bytes() {
            format!("wanted:\n{}got:\n{output}", self.output)
        } else if outcome.status != Some(self.status) {
            format!("wanted status {}, got {:?}", self.status, outcome.status)
        } else if let Some(pattern) = self.error_patterns.iter().find(is_missing) {
            format!("wanted /{pattern}/ on standard error")
        } else if self.error_patterns.is_empty() && !errors.is_empty() {
            "wanted nothing on standard error".to_owned()
        } else {
            return Ok(());
        };
        Err(format!("#### {}\n{fault}\nstandard error:\n{errors}", self.title))
    }
}

fn parse_cases(text: &str) -> Vec<Case<'_>> {
    let parse = |text| Case::parse(text).unwrap_or_else(|| panic!("this case is malformed: {text}"));
    assert!(!text.starts_with("####"), "a file of cases opens with its topic, and a case there would not run");
    text.split("\n#### ").skip(1).map(parse).collect()
}

/// In at least so many cases of these topics, a worker must have run a record. Most other cases have no main
/// rule, or one that must stay on one core. The counts are half of the usual, as a busy machine may end a job early.
#[cfg(feature = "parallel")]
const CASES_WITH_WORKERS: &[(&str, usize)] = &[
    ("fields", 7),
    ("regex", 7),
    ("records", 6),
    ("values", 6),
    ("grammar", 5),
    ("options", 5),
    ("substitution", 3),
    ("columns", 3),
    ("tables", 3),
    ("csv", 3),
    ("strings", 3),
];

#[cfg(feature = "parallel")]
fn run_topic_with_workers(topic: &str) {
    let log = tempfile::NamedTempFile::new().unwrap();
    let environment = [("AWK_JOBS", "5"), ("AWK_BLOCK_SIZE", "3"), ("AWK_SHOW_SHIFTS", log.path().to_str().unwrap())];
    let mut count = 0;
    run_cases(topic, &environment, || {
        count += usize::from(fs::read_to_string(&log).unwrap().lines().any(|job| !job.contains(" 0 records")));
        fs::write(&log, "").unwrap();
    });
    println!("workers ran in {count} cases of {topic}");
    let least = CASES_WITH_WORKERS.iter().find(|(name, _)| *name == topic).map_or(0, |&(_, least)| least);
    assert!(count >= least, "workers should have run in {least} cases");
}

fn run_topic(topic: &str, environment: &[(&str, &str)]) {
    run_cases(topic, environment, || ());
}

fn run_cases(topic: &str, environment: &[(&str, &str)], mut after_each: impl FnMut()) {
    let text = fs::read_to_string(in_project(&format!("testdata/cases/{topic}.cases"))).unwrap();
    let cases = parse_cases(&text);
    let (mut failures, mut unmet_needs) = (Vec::new(), Vec::new());
    for case in &cases {
        match case.unmet_need() {
            Some(need) => unmet_needs.push(need),
            None => failures.extend(case.check(environment).err()),
        }
        after_each();
    }
    if environment.is_empty() && !unmet_needs.is_empty() {
        report_skipped(topic, cases.len(), unmet_needs);
    }
    assert!(!cases.is_empty() && failures.is_empty(), "in {topic}.cases:\n\n{}", failures.join("\n"));
}

/// `unmet_needs` has one entry for each case that was skipped.
fn report_skipped(topic: &str, total: usize, mut unmet_needs: Vec<&str>) {
    let count = unmet_needs.len();
    unmet_needs.sort_unstable();
    unmet_needs.dedup();
    let line = format!("{topic}: skipped {count} of {total} cases, for want of {}\n", unmet_needs.join(", "));
    // The harness would hide what `eprint!` writes in a test that passes.
    io::stderr().write_all(line.as_bytes()).unwrap();
}
