//! The main thread's part in a shift: it takes the reports in the order of the file, and does with each what it
//! would have done had it read the block itself.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::analysis::Plan;
use super::job::{Report, Setback, Shift};
use super::main_worker::{DEPUTY, Deputy};
use super::monitor::{Audit, Times};
use super::reduce::reducer::{Ledger, Objection};
use crate::eval::state::{Outcome, Runtime};
use crate::record::Bookmark;
use crate::sys::allocator;

pub struct Books<'a> {
    plan: &'a Plan<'a>,
    ledgers: Vec<Ledger>,
    progress: Progress,
    /// `None` for tests, in which workers go on whether that pays or not.
    audit: Option<Audit>,
}

/// How far a shift has come.
#[derive(Default)]
pub struct Progress {
    pub blocks: u64,
    pub setback: Option<Setback>,
    pub end: Option<Bookmark>,
    records: u64,
    pub rows: u64,
    pub times: Times,
}

impl<'a> Books<'a> {
    pub fn open(plan: &'a Plan, workers: usize, audit: Option<Audit>, runtime: &Runtime) -> Self {
        let mut ledgers = Vec::new();
        for account in &plan.accounts {
            let companions = runtime.globals.find_all(&account.companions);
            let open = |variable: &_| Ledger::open(Clone::clone(variable), account.merge, companions, workers);
            ledgers.extend(runtime.globals.find(account.name).map(open));
        }
        Self { plan, ledgers, progress: Progress::default(), audit }
    }

    /// Goes on to the end of the shift, or to the first setback.
    pub fn follow(mut self, shift: &Arc<Shift>, mut deputy: Deputy, runtime: &mut Runtime) -> Outcome<Progress> {
        while self.progress.blocks < shift.relay.stretch_count() && self.progress.setback.is_none() {
            deputy.stock_up();
            let records = shift.counts_records.then_some(self.progress.records);
            let report = deputy.run(self.progress.blocks, records).unwrap_or_else(|| await_report(shift, records));
            let report = match report.and_then(|report| self.merge(report, shift, runtime)) {
                Ok(report) => report,
                Err(setback) => return Ok(Progress { setback: Some(setback), ..self.progress }),
            };
            let began = Instant::now();
            runtime.adopt_block(report.records, &report.output)?;
            self.progress.times.writing += began.elapsed();
            let Progress { blocks, times, .. } = self.progress;
            self.progress.setback = self.audit.as_mut().and_then(|audit| audit.verdict(blocks, times, &self.ledgers));
            match report.worker {
                DEPUTY => deputy.buffers.output = report.output,
                worker => shift.relay.give_back(worker, report.output),
            }
        }
        Ok(self.progress)
    }

    /// Changes the variables as the block would have, or else not at all.
    fn merge(&mut self, report: Report, shift: &Shift, runtime: &Runtime) -> Result<Report, Setback> {
        let (began, Self { plan, ledgers, progress, .. }) = (Instant::now(), self);
        // Blank rows and stray quotes make the count of line ends a wrong guess.
        if plan.counts_records && report.records_before != progress.records {
            return Err(Setback::Other);
        }
        // A gap or an overlap means that the file has been written over between two reads.
        if report.end.is_some() && report.start != progress.end.map_or(shift.remainder.start, |end| end.offset) {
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
        Ok(report)
    }
}

impl Progress {
    pub fn stopped_at_once() -> Self {
        Self { setback: Some(Setback::Other), ..Self::default() }
    }

    fn count(&mut self, report: &Report, merging_time: Duration) {
        self.blocks += 1;
        self.end = report.end.or(self.end);
        self.records += report.records;
        self.rows += report.rows;
        self.times.working += report.duration;
        self.times.merging += merging_time;
    }

    pub fn summary(&self) -> String {
        let Self { blocks, records, times, .. } = self;
        let [working, merging, writing] = [times.working, times.merging, times.writing].map(|time| time.as_micros());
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
