//! The workers, which are kept from one file to the next.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::analysis::Plan;
use super::commit::{Books, Progress};
use super::job::Shift;
use super::main_worker::{Buffers, DEPUTY, Deputy};
use super::monitor::Audit;
use super::queue::{Relay, Spares};
use super::worker::{self, Contract, Worker};
use crate::eval::state::{Briefing, Outcome, Remainder, Runtime};
use crate::sys::locale;
use crate::text::Encoding;

/// How many blocks may be under way for each thread.
const LEAD: usize = 8;

pub struct Team {
    plan: Arc<Plan<'static>>,
    threads: Vec<Sender<Arc<Shift>>>,
    is_crowded: bool,
    own_worker: Worker,
    own_buffers: Buffers,
    spares: Spares,
}

impl Team {
    /// `size` counts the main thread. It has fewer if the system has no more to give.
    pub fn hire(contract: &Contract, size: usize, cores: usize) -> Option<Self> {
        // The C library's locale must not change while they run.
        Encoding::of_locale();
        if contract.unit.mode.dialect.is_gnu() {
            locale::punctuation();
        }
        let threads: Vec<_> = (1..size).map_while(|number| worker::start(contract.clone(), number).ok()).collect();
        if threads.is_empty() {
            return None;
        }
        Some(Self {
            plan: contract.plan.clone(),
            is_crowded: threads.len() >= cores,
            threads,
            own_worker: Worker::new(contract, DEPUTY)?,
            own_buffers: Buffers::default(),
            spares: Spares::new(),
        })
    }

    /// Has the workers read the remainder up to the first setback, and leaves the input just after what they have done.
    /// After a setback the team is of no more use.
    pub fn run_shift(
        &mut self,
        remainder: Remainder,
        briefing: Briefing,
        block_size: u64,
        audit: Option<Audit>,
        runtime: &mut Runtime,
    ) -> Outcome<Progress> {
        let (size, spares) = (1 + self.threads.len(), std::mem::take(&mut self.spares));
        let relay = Relay::new(remainder.start..remainder.end, block_size, LEAD * size, self.is_crowded, spares);
        let shift = Arc::new(Shift { remainder, briefing, relay, counts_records: self.plan.counts_records });
        for thread in &self.threads {
            let _ = thread.send(shift.clone());
        }
        let is_forced = audit.is_none();
        let books = Books::open(&self.plan, size, audit, runtime);
        let progress = match self.own_worker.join(&shift) {
            Some(stint) => books.follow(&shift, Deputy::new(&shift, stint, &mut self.own_buffers, is_forced), runtime),
            None => Ok(Progress::stopped_at_once()),
        };
        self.spares = shift.relay.end();
        let progress = progress?;
        if let Some(end) = progress.end {
            runtime.resume_at(end, progress.rows)?;
        }
        Ok(progress)
    }

    /// For the end of the input. The threads end, but the buffers stay: to free one stops every core, and they are
    /// few and go with the process.
    pub fn disband(self) {
        std::mem::forget((self.own_buffers, self.spares));
    }
}
