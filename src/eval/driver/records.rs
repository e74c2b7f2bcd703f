//! The main loop: the rules, for each record up to the end of the input or to a pause.

use crate::eval::lower::Rules;
use crate::eval::state::{Outcome, Reason, Runtime, Stop};
use crate::eval::tree::statement::Block;
use crate::record::RecordPrefilter;

pub struct Records<'a> {
    rules: &'a Rules,
    /// The prefilter keeps what it has learnt of the input from one run to the next.
    prefilter: Option<RecordPrefilter<'a>>,
}

impl<'a> Records<'a> {
    pub fn new(rules: &'a Rules, runtime: &Runtime) -> Self {
        let requirement = rules.requirement.as_ref().filter(|_| !runtime.is_linting());
        Self { rules, prefilter: requirement.map(|it| RecordPrefilter::new(it, rules.counters.is_some())) }
    }

    pub fn run(&mut self, runtime: &mut Runtime) -> Outcome<()> {
        match &mut self.prefilter {
            _ if runtime.has_quick_rows() => run_for_rows(self.rules, runtime),
            Some(prefilter) => run_for_prefiltered_records(self.rules, prefilter, runtime),
            None => run_for_records(self.rules, runtime),
        }
    }
}

#[inline(never)]
fn run_for_records(rules: &Rules, runtime: &mut Runtime) -> Outcome<()> {
    while let Some(line) = runtime.next_record_or_pause()? {
        runtime.set_line(line);
        run_for_one(rules, runtime)?;
    }
    Ok(())
}

/// A loop of its own, so that a program without `-H` pays nothing for tables.
#[inline(never)]
fn run_for_rows(rules: &Rules, runtime: &mut Runtime) -> Outcome<()> {
    while runtime.advance_to_row()? {
        run_for_one(rules, runtime)?;
    }
    Ok(())
}

#[inline(always)]
fn run_for_one(rules: &Rules, runtime: &mut Runtime) -> Outcome<()> {
    let Err(stop) = rules.main.run_inline(runtime) else { return Ok(()) };
    leave_record(stop, runtime)
}

#[inline(never)]
fn leave_record(stop: Stop, runtime: &mut Runtime) -> Outcome<()> {
    match runtime.reason(&stop) {
        Reason::Next(_) => Ok(()),
        Reason::NextFile(_) => runtime.end_file(),
        Reason::Exit | Reason::Error(_) | Reason::Fallback => Err(stop),
    }
}

#[inline(never)]
fn run_for_prefiltered_records(rules: &Rules, prefilter: &mut RecordPrefilter, runtime: &mut Runtime) -> Outcome<()> {
    while let Some(line) = runtime.next_record_or_pause()? {
        runtime.set_line(line);
        run_for_one(rules, runtime)?;
        if prefilter.is_due() && !rules.ranges.iter().any(|is_open| is_open.get()) {
            let skipped = runtime.skip_unmatched_records(prefilter);
            if let Some(counters) = rules.counters.as_ref().filter(|counters| !counters.is_empty()) {
                run_counters(counters, skipped, runtime)?;
            }
        }
    }
    Ok(())
}

/// Adding once for each record gives just the sum that the rules would, however it is rounded.
#[inline(never)]
fn run_counters(counters: &Block, records: usize, runtime: &mut Runtime) -> Outcome<()> {
    for _ in 0..records {
        counters.run(runtime)?;
    }
    Ok(())
}
