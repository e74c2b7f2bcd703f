//! Runs generated programs under this awk and another, and fails if their output, their exit status
//! or the files that they leave differ, or if either still runs after `TEST_PATIENCE` seconds.
//!
//! ```sh
//! OTHER_AWK=/usr/bin/awk cargo test --release --test differential -- --ignored --nocapture openbsd
//! OTHER_AWK=/usr/bin/gawk cargo test --release --test differential -- --ignored --nocapture gawk
//! OTHER_AWK=/usr/bin/gawk cargo test --release --test differential -- --ignored --nocapture big
//! OTHER_AWK=/opt/gawk-5.4/bin/gawk cargo test --release --test differential -- --ignored --nocapture 5_4
//! ```
//!
//! `OTHER_AWK=plain` is this awk with no specialised node, whose messages must be the same as well.
//! `OTHER_AWK=watched` is this awk under `--lint` and `--trace`, which may add only messages.
//! `PROGRAMS` says how many to try, and `FIRST_SEED` where to start. `SECOND_OPINIONS` may hold the
//! paths of more awks. A difference in which they all side with this one is shown but is no failure,
//! and two of them that agree judge a program that the other awk refuses or crashes on.
//!
//! `grammar` makes a sample from `rules`, `effects` runs an awk on it, and `judge` compares.
//! `jobs` does all that for this awk on one core and on several, and `releases` for this awk and a release.

mod effects;
mod grammar;
mod jobs;
mod judge;
mod releases;
mod rules;
#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::ops::Range;
use std::sync::Mutex;
use std::{env, thread};

use effects::{Awk, Effects};
use grammar::Grammar;
use judge::Judge;
use support::Sandbox;

#[test]
#[ignore = "needs OpenBSD's awk in OTHER_AWK"]
fn agrees_with_openbsd() {
    compare_as_asked(&rules::OPENBSD);
}

#[test]
#[ignore = "needs gawk in OTHER_AWK"]
fn agrees_with_gawk() {
    compare_as_asked(&rules::GNU);
}

#[test]
#[ignore = "needs gawk 5.4 in OTHER_AWK"]
fn agrees_with_gnu_5_4() {
    compare_as_asked(&rules::GNU_5_4);
}

#[test]
#[ignore = "needs gawk with MPFR in OTHER_AWK"]
fn agrees_on_big_numbers() {
    compare_as_asked(&rules::BIG);
}

#[test]
#[ignore = "is run by .ci/check-releases"]
fn keeps_what_was_released() {
    let folder = env::var("RELEASE_FOLDER").expect("RELEASE_FOLDER is not set");
    let mut is_kept = true;
    for (name, grammar) in [("awk", &rules::OPENBSD), ("gawk", &rules::GNU)] {
        println!("under the name {name}:");
        let comparison = releases::Comparison::new(&folder, name);
        for example in comparison.stale_examples(&Sandbox::new()) {
            println!("listed as corrected, but does not differ: {example}");
            is_kept = false;
        }
        let try_seed = |sandbox: &Sandbox, seed| comparison.try_seed(grammar, seed, sandbox);
        let tally = tally(seeds_as_asked(1000), Sandbox::new, try_seed);
        assert!(tally.contains_key(&releases::Verdict::Same), "nothing was compared");
        is_kept &= !tally.contains_key(&releases::Verdict::Different) && !tally.contains_key(&releases::Verdict::Hung);
    }
    assert!(is_kept);
}

#[test]
fn specialised_nodes_agree_with_plain_ones() {
    for grammar in grammars() {
        compare(grammar, 1000..1200, "plain", "");
    }
}

#[test]
fn lint_and_trace_change_no_result() {
    for grammar in [&rules::OPENBSD, &rules::GNU] {
        compare(grammar, 2000..2100, "watched", "");
    }
}

#[test]
#[cfg_attr(not(feature = "parallel"), ignore = "needs the feature `parallel`")]
fn workers_agree_with_one_core() {
    compare_workers(false, 4);
}

/// A statement that names the dropped variable is a fallback, so fewer programs get anywhere with workers.
#[test]
#[cfg_attr(not(feature = "parallel"), ignore = "needs the feature `parallel`")]
fn workers_agree_with_one_core_though_the_plan_is_wrong() {
    compare_workers(true, 20);
}

/// Workers must take part in one of so many programs.
fn compare_workers(is_sabotaged: bool, one_in: usize) {
    let seeds = seeds_as_asked(400);
    let tally = tally(seeds.clone(), Sandbox::new, |sandbox, seed| jobs::try_seed(seed, is_sabotaged, sandbox));
    assert!(!tally.contains_key(&jobs::Verdict::Different) && !tally.contains_key(&jobs::Verdict::Hung));
    assert!(one_in * tally[&jobs::Verdict::SameWithWorkers] > seeds.count(), "too few programs have used workers");
}

/// A rule that is misnamed, or that makes every program fail alike, would compare nothing.
#[test]
fn most_generated_programs_run_to_their_end() {
    let sandbox = Sandbox::new();
    for grammar in grammars().chain([&rules::GNU_5_4]) {
        let mut failures = 0;
        for seed in 0..200 {
            let effects = Effects::of(&Awk::ours(grammar.dialect), &grammar.sample(seed), &sandbox);
            assert!(matches!(effects.outcome.status, Some(0..=2)), "seed {seed}: {effects}");
            failures += usize::from(effects.outcome.status == Some(2));
        }
        assert!(failures < 20, "{failures} of 200 programs fail");
    }
}

/// Those whose programs this build can run.
fn grammars() -> impl Iterator<Item = &'static Grammar> {
    [&rules::OPENBSD, &rules::GNU].into_iter().chain(cfg!(feature = "bignum").then_some(&rules::BIG))
}

fn compare_as_asked(grammar: &Grammar) {
    let other_awk = env::var("OTHER_AWK").expect("OTHER_AWK is not set");
    compare(grammar, seeds_as_asked(10_000), &other_awk, &env::var("SECOND_OPINIONS").unwrap_or_default());
}

fn compare(grammar: &Grammar, seeds: Range<u64>, other_awk: &str, second_opinions: &str) {
    let tally = tally(seeds, || Judge::new(grammar, other_awk, second_opinions), Judge::try_seed);
    assert!(!tally.keys().any(|verdict| verdict.is_failure()));
}

/// Counts the verdicts on the seeds, with a judge for each core.
fn tally<J, V: Ord + Debug + Send>(
    seeds: Range<u64>,
    new_judge: impl Fn() -> J + Sync,
    try_seed: impl Fn(&J, u64) -> V + Sync,
) -> BTreeMap<V, usize> {
    let workers = thread::available_parallelism().unwrap().get();
    let tally = Mutex::new(BTreeMap::new());
    let work = |worker| {
        let judge = new_judge();
        for seed in seeds.clone().skip(worker).step_by(workers) {
            let verdict = try_seed(&judge, seed);
            *tally.lock().unwrap().entry(verdict).or_insert(0) += 1;
        }
    };
    thread::scope(|scope| {
        for worker in 0..workers {
            scope.spawn(move || work(worker));
        }
    });
    let tally = tally.into_inner().unwrap();
    println!("{tally:?}");
    tally
}

fn seeds_as_asked(default_count: u64) -> Range<u64> {
    let first = setting("FIRST_SEED", 0);
    first..first + setting("PROGRAMS", default_count)
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect(name))
}
