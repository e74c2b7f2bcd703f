//! The workers, and the main thread's part in a shift: it takes their reports in the order of the file, and does
//! with each what it would have done had it read the block itself.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::relay::Relay;
use super::worker::{self, Contract, Report, Setback, Shift};
use crate::eval::lower::Plan;
use crate::eval::state::{Briefing, Ledger, Objection, Outcome, Remainder, Runtime};
use crate::sys::{allocator, locale};
use crate::text::Encoding;

/// How many blocks each worker may be ahead of the main thread.
const LEAD: usize = 8;
/// How often the main thread looks whether any worker is left.
const PATIENCE: Duration = Duration::from_millis(50);
/// After so many blocks it looks whether merging them took more than a third of the time that the workers took.
const TRIAL_BLOCKS: u64 = 16;
/// Every worker has its own index of the tallied elements. Beyond this, they only crowd each other out of the cache.
pub const MOST_TALLIED: usize = 1 << 16;

pub struct Team {
    plan: Arc<Plan<'static>>,
    workers: Vec<Sender<Arc<Shift>>>,
}

/// How far a shift has come.
#[derive(Default)]
pub struct Progress {
    pub blocks: u64,
    pub setback: Option<Setback>,
    judges_cost: bool,
    end: Option<u64>,
    records: u64,
    rows: u64,
    working_time: Duration,
    merging_time: Duration,
    writing_time: Duration,
    last_trial: Trial,
}

/// The times as they were at the end of a run of blocks.
#[derive(Default)]
struct Trial {
    working_time: Duration,
    merging_time: Duration,
    was_costly: bool,
}

impl Team {
    /// It has fewer than `size` workers if the system has no more threads to give.
    pub fn hire(contract: &Contract, size: usize) -> Option<Self> {
        // The C library's locale must not change while they run.
        Encoding::of_locale();
        if contract.unit.mode.dialect.is_gnu() {
            locale::punctuation();
        }
        let workers: Vec<_> = (0..size).map_while(|number| worker::start(contract.clone(), number).ok()).collect();
        (workers.len() > 1).then(|| Self { plan: contract.plan.clone(), workers })
    }

    /// Has the workers read the remainder up to the first setback, and leaves the input just after what they have done.
    /// After a setback the team is of no more use.
    pub fn run_shift(
        &self,
        remainder: Remainder,
        briefing: Briefing,
        (block_size, judges_cost): (u64, bool),
        runtime: &mut Runtime,
    ) -> Outcome<Progress> {
        let relay = Relay::new(remainder.start..remainder.end, block_size, LEAD * self.workers.len());
        let shift = Arc::new(Shift { remainder, briefing, relay });
        for worker in &self.workers {
            let _ = worker.send(shift.clone());
        }
        let mut ledgers = self.open_ledgers(runtime);
        let mut progress = Progress { judges_cost, ..Progress::default() };
        let followed = self.follow(&shift, &mut ledgers, &mut progress, runtime);
        shift.relay.end();
        ledgers.into_iter().for_each(Ledger::close);
        followed?;
        if let Some(end) = progress.end {
            runtime.resume_at(end, progress.rows)?;
        }
        Ok(progress)
    }

    fn open_ledgers(&self, runtime: &Runtime) -> Vec<Ledger> {
        let mut ledgers = Vec::new();
        for account in &self.plan.accounts {
            let companions = runtime.globals.find_all(&account.companions);
            let open =
                |variable: &_| Ledger::open(Clone::clone(variable), account.merge, companions, self.workers.len());
            ledgers.extend(runtime.globals.find(account.name).map(open));
        }
        ledgers
    }

    fn follow(
        &self,
        shift: &Arc<Shift>,
        ledgers: &mut [Ledger],
        progress: &mut Progress,
        runtime: &mut Runtime,
    ) -> Outcome<()> {
        while progress.blocks < shift.relay.stretch_count() && progress.setback.is_none() {
            let records = self.plan.counts_records.then_some(progress.records);
            let merged = next_report(shift, records).and_then(|report| self.merge(report, ledgers, progress, runtime));
            match merged {
                Ok(report) => {
                    let began = Instant::now();
                    runtime.adopt_block(report.records, &report.output)?;
                    progress.writing_time += began.elapsed();
                    shift.relay.give_back(report.worker, report.output);
                }
                Err(setback) => progress.setback = Some(setback),
            }
        }
        Ok(())
    }

    /// Changes the variables as the block would have, or else not at all.
    fn merge(
        &self,
        report: Report,
        ledgers: &mut [Ledger],
        progress: &mut Progress,
        runtime: &Runtime,
    ) -> Result<Report, Setback> {
        let began = Instant::now();
        // Blank rows and stray quotes make the count of line ends a wrong guess.
        if self.plan.counts_records && report.records_before != progress.records {
            return Err(Setback::Other);
        }
        for (account, (ledger, journal)) in ledgers.iter_mut().zip(&report.journals).enumerate() {
            ledger.check(report.worker, journal).map_err(|objection| match objection {
                Objection::Fraction => Setback::Fraction(account),
                Objection::Other => Setback::Other,
            })?;
        }
        for (ledger, journal) in ledgers.iter_mut().zip(&report.journals) {
            ledger.post(report.worker, journal, runtime.settings.conversion());
        }
        for (name, parcel) in self.plan.temporaries.iter().zip(&report.temporaries) {
            if let (Some(variable), Some(parcel)) = (runtime.globals.find(name), parcel) {
                parcel.deliver(variable);
            }
        }
        progress.count(&report, began.elapsed());
        if progress.judges_cost && ledgers.iter().map(Ledger::key_count).sum::<usize>() > MOST_TALLIED {
            progress.setback = Some(Setback::Costly);
        }
        Ok(report)
    }
}

impl Progress {
    fn count(&mut self, report: &Report, merging_time: Duration) {
        self.blocks += 1;
        self.end = Some(report.end);
        self.records += report.records;
        self.rows += report.rows;
        self.working_time += report.duration;
        self.merging_time += merging_time;
        if self.judges_cost && self.blocks.is_multiple_of(TRIAL_BLOCKS) {
            self.judge_cost();
        }
    }

    /// One costly trial is forgiven: at first every key is new, and a new key costs many times what a known one does.
    fn judge_cost(&mut self) {
        let Self { working_time, merging_time, last_trial: ref last, .. } = *self;
        let was_costly = 3 * (merging_time - last.merging_time) > working_time - last.working_time;
        if was_costly && last.was_costly {
            self.setback = Some(Setback::Costly);
        }
        self.last_trial = Trial { working_time, merging_time, was_costly };
    }

    pub fn summary(&self) -> String {
        let Self { blocks, records, working_time, merging_time, writing_time, .. } = self;
        let [working, merging, writing] = [working_time, merging_time, writing_time].map(Duration::as_micros);
        let ending = if self.setback.is_some() { "broken off" } else { "finished" };
        format!(
            "shift {ending}: {blocks} blocks, {records} records; us working {working} merging {merging} writing {writing}\n"
        )
    }
}

/// `records` is the true count so far, if the rules read it. With a wrong `NR` a worker may never finish.
fn next_report(shift: &Arc<Shift>, records: Option<u64>) -> Result<Report, Setback> {
    let is_misled = || records.zip(shift.relay.records_before_next()).is_some_and(|(count, guess)| count != guess);
    loop {
        let is_deserted = Arc::strong_count(shift) == 1 || allocator::has_stranded_thread();
        match shift.relay.take(PATIENCE) {
            Some(report) => return report,
            None if is_deserted || is_misled() => return Err(Setback::Other),
            None => {}
        }
    }
}
