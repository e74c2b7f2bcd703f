//! The main thread's part in a shift: it takes the reports in the order of the file, and does with each what it
//! would have done had it read the block itself.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::deputy::{DEPUTY, Deputy};
use super::shift::{Report, Setback, Shift};
use crate::eval::lower::Plan;
use crate::eval::state::{Ledger, Objection, Outcome, Runtime};
use crate::sys::allocator;

/// After so many blocks it looks whether merging them took more than two thirds of the time that the workers took.
const TRIAL_BLOCKS: u64 = 16;
/// For an extreme, each worker numbers all the elements. Beyond this, they only crowd each other out of the cache.
pub const MOST_NUMBERED: usize = 1 << 16;

pub struct Books<'a> {
    plan: &'a Plan<'a>,
    ledgers: Vec<Ledger>,
    progress: Progress,
}

/// How far a shift has come.
#[derive(Default)]
pub struct Progress {
    pub blocks: u64,
    pub setback: Option<Setback>,
    judges_cost: bool,
    pub end: Option<u64>,
    records: u64,
    pub rows: u64,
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

impl<'a> Books<'a> {
    pub fn open(plan: &'a Plan, workers: usize, judges_cost: bool, runtime: &Runtime) -> Self {
        let mut ledgers = Vec::new();
        for account in &plan.accounts {
            let companions = runtime.globals.find_all(&account.companions);
            let open = |variable: &_| Ledger::open(Clone::clone(variable), account.merge, companions, workers);
            ledgers.extend(runtime.globals.find(account.name).map(open));
        }
        Self { plan, ledgers, progress: Progress { judges_cost, ..Progress::default() } }
    }

    /// Goes on to the end of the shift, or to the first setback.
    pub fn follow(mut self, shift: &Arc<Shift>, mut deputy: Deputy, runtime: &mut Runtime) -> Outcome<Progress> {
        while self.progress.blocks < shift.relay.stretch_count() && self.progress.setback.is_none() {
            deputy.stock_up();
            let records = shift.counts_records.then_some(self.progress.records);
            let report = deputy.run(self.progress.blocks, records).unwrap_or_else(|| await_report(shift, records));
            let report = match report.and_then(|report| self.merge(report, runtime)) {
                Ok(report) => report,
                Err(setback) => return Ok(Progress { setback: Some(setback), ..self.progress }),
            };
            let began = Instant::now();
            runtime.adopt_block(report.records, &report.output)?;
            self.progress.writing_time += began.elapsed();
            match report.worker {
                DEPUTY => deputy.buffers.output = report.output,
                worker => shift.relay.give_back(worker, report.output),
            }
        }
        Ok(self.progress)
    }

    /// Changes the variables as the block would have, or else not at all.
    fn merge(&mut self, report: Report, runtime: &Runtime) -> Result<Report, Setback> {
        let (began, Self { plan, ledgers, progress }) = (Instant::now(), self);
        // Blank rows and stray quotes make the count of line ends a wrong guess.
        if plan.counts_records && report.records_before != progress.records {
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
        for (name, parcel) in plan.temporaries.iter().zip(&report.temporaries) {
            if let (Some(variable), Some(parcel)) = (runtime.globals.find(name), parcel) {
                parcel.deliver(variable);
            }
        }
        progress.count(&report, began.elapsed());
        if progress.judges_cost && progress.blocks.is_multiple_of(TRIAL_BLOCKS) {
            progress.judge_cost(ledgers);
        }
        Ok(report)
    }
}

impl Progress {
    pub fn stopped_at_once() -> Self {
        Self { setback: Some(Setback::Other), ..Self::default() }
    }

    fn count(&mut self, report: &Report, merging_time: Duration) {
        self.blocks += 1;
        self.end = Some(report.end);
        self.records += report.records;
        self.rows += report.rows;
        self.working_time += report.duration;
        self.merging_time += merging_time;
    }

    /// One costly trial is forgiven: at first every key is new, and a new key costs many times what a known one does.
    fn judge_cost(&mut self, ledgers: &[Ledger]) {
        let Self { working_time, merging_time, last_trial: ref last, .. } = *self;
        let was_costly = 3 * (merging_time - last.merging_time) > 2 * (working_time - last.working_time)
            && !ledgers.iter().any(Ledger::gains_by_foresight);
        let has_too_many_cells = ledgers.iter().any(|ledger| ledger.cell_count() > MOST_NUMBERED);
        if was_costly && last.was_costly || has_too_many_cells {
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
fn await_report(shift: &Arc<Shift>, records: Option<u64>) -> Result<Report, Setback> {
    let is_misled = || records.zip(shift.relay.records_before_next()).is_some_and(|(count, guess)| count != guess);
    let is_deserted = || Arc::strong_count(shift) == 1 || allocator::has_stranded_thread();
    shift.relay.take(|| is_deserted() || is_misled()).unwrap_or(Err(Setback::Other))
}
