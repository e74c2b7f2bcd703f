//! Runs generated programs under this awk and another, and fails if they disagree.
//!
//! ```sh
//! OTHER_AWK=/usr/bin/awk cargo test --release --test differential -- --ignored --nocapture openbsd
//! OTHER_AWK=/usr/bin/gawk cargo test --release --test differential -- --ignored --nocapture gawk
//! ```
//!
//! `PROGRAMS` says how many to try, and `FIRST_SEED` where to start. If `SECOND_OPINION` names a
//! third awk, a difference in which it sides with this one is shown but is no failure.

mod grammar;
#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::{env, fs, thread};

use dovekie::testing::Random;
use grammar::Grammar;
use support::{AWK, Outcome, Sandbox};

#[test]
#[ignore = "needs OpenBSD's awk in OTHER_AWK"]
fn agrees_with_openbsd() {
    compare(&grammar::OPENBSD, &[]);
}

#[test]
#[ignore = "needs gawk in OTHER_AWK"]
fn agrees_with_gawk() {
    compare(&grammar::GNU, &["--gnu"]);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Same,
    /// Both refuse the program or fail, after the same output.
    SameFailure,
    /// The other awk refuses or crashes on what this one runs.
    AcceptedMore,
    SecondOpinionAgrees,
    Different,
}

fn compare(grammar: &Grammar, options: &[&str]) {
    let number = |name, default| env::var(name).map_or(default, |text: String| text.parse::<u64>().unwrap());
    let (first, count) = (number("FIRST_SEED", 0), number("PROGRAMS", 10_000));
    let workers = thread::available_parallelism().unwrap().get();
    let work = |worker| {
        let (sandbox, seeds) = (Sandbox::new(), (first + worker as u64..first + count).step_by(workers));
        seeds.map(|seed| try_one(seed, grammar, options, &sandbox)).collect::<Vec<_>>()
    };
    let mut tally = BTreeMap::new();
    thread::scope(|scope| {
        let threads: Vec<_> = (0..workers).map(|worker| scope.spawn(move || work(worker))).collect();
        for verdict in threads.into_iter().flat_map(|thread| thread.join().unwrap()) {
            *tally.entry(verdict).or_insert(0) += 1;
        }
    });
    println!("{tally:?}");
    assert!(!tally.contains_key(&Verdict::Different));
}

fn try_one(seed: u64, grammar: &Grammar, options: &[&str], sandbox: &Sandbox) -> Verdict {
    let mut random = Random::new(seed);
    let (locale, is_csv) = (random.pick(&["C", "C.UTF-8"]), options.is_empty() && random.one_in(10));
    let [program, input] = if is_csv { ["«csv program»", "«csv input»"] } else { ["«program»", "«input»"] }
        .map(|start| grammar.expand(start, 6, &mut random));
    fs::write(sandbox.folder().join("input"), &input).unwrap();
    let run = |awk: &str, options: &[&str]| {
        let mut command = sandbox.command(awk);
        command.env("LC_ALL", locale).args(options).args(is_csv.then_some("--csv")).args([&program, "input"]);
        sandbox.run(&mut command)
    };
    let (ours, theirs) = (run(AWK, options), run(&env::var("OTHER_AWK").expect("OTHER_AWK is not set"), &[]));
    let agrees = |other: &Outcome| other.output == ours.output && (other.status == Some(0)) == (ours.status == Some(0));
    let verdict = match theirs.status {
        _ if ours.status.is_none_or(|status| status > 2) => Verdict::Different,
        Some(0) if agrees(&theirs) => return Verdict::Same,
        _ if agrees(&theirs) => return Verdict::SameFailure,
        None => return Verdict::AcceptedMore,
        Some(1..) if grammar.refusals.iter().any(|refusal| theirs.errors.contains(refusal)) => {
            return Verdict::AcceptedMore;
        }
        _ if env::var("SECOND_OPINION").is_ok_and(|awk| agrees(&run(&awk, &[]))) => Verdict::SecondOpinionAgrees,
        _ => Verdict::Different,
    };
    let show =
        |outcome: &Outcome| format!("{} {:?} {:?}", outcome.output.escape_ascii(), outcome.status, outcome.errors);
    println!(
        "{verdict:?}: seed {seed}, {locale}{}\n  {program}\n  input  {input:?}\n  ours   {}\n  theirs {}",
        if is_csv { ", --csv" } else { "" },
        show(&ours),
        show(&theirs),
    );
    verdict
}
