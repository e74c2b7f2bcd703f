//! How the blocks of a file go out to the workers, and their reports come back in order.
//!
//! The file is divided into stretches of equal length. A worker claims the next and reads it. Then, in its turn,
//! it takes the baton, which says where the first unclaimed record starts, and passes it on. Its block is from
//! there to the end of the last record that ends in its stretch.

use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// What a stretch must know of those before it.
#[derive(Clone, Copy)]
pub struct Baton {
    pub offset: u64,
    /// How many records lie between the start of the first stretch and `offset`, if they are being counted.
    pub records: u64,
    /// The stretch starts inside quotes.
    pub is_quoted: bool,
}

/// Nothing is allocated under its lock, since a worker that finds no memory never wakes.
pub struct Relay<R> {
    whole: Range<u64>,
    stretch_length: u64,
    state: Mutex<State<R>>,
    has_progressed: Condvar,
    has_reported: Condvar,
}

struct State<R> {
    /// How many stretches have been claimed, have passed the baton on, and have had their reports taken.
    claimed: u64,
    passed: u64,
    taken: u64,
    baton: Baton,
    /// A ring. No stretch is claimed before its place here is free, which bounds the memory.
    reports: Vec<Option<(R, u64)>>,
    /// The bytes of output in those reports. Each has its own share beside it.
    load: u64,
    /// A ring of the same size: the count of records with which the baton came to each stretch.
    counts: Vec<u64>,
    /// Buffers for output that has been written, each with the worker in whose cache it may still be.
    spares: Vec<(usize, Vec<u8>)>,
    is_over: bool,
    /// A stretch has been given up, so those after it may never be reported on.
    is_urgent: bool,
    /// How many workers wait, so that no system call is made to wake nobody.
    waiting: usize,
}

impl<R> State<R> {
    fn slot(&self, index: u64) -> usize {
        (index % self.reports.len() as u64) as usize
    }

    fn place(&mut self, index: u64) -> &mut Option<(R, u64)> {
        let slot = self.slot(index);
        &mut self.reports[slot]
    }
}

impl<R> Relay<R> {
    /// At most `window` stretches are under way at once.
    pub fn new(whole: Range<u64>, stretch_length: u64, window: usize) -> Self {
        let state = State {
            claimed: 0,
            passed: 0,
            taken: 0,
            baton: Baton { offset: whole.start, records: 0, is_quoted: false },
            reports: (0..window).map(|_| None).collect(),
            load: 0,
            counts: vec![0; window],
            spares: Vec::with_capacity(window),
            is_over: false,
            is_urgent: false,
            waiting: 0,
        };
        Self {
            whole,
            stretch_length,
            state: state.into(),
            has_progressed: Condvar::new(),
            has_reported: Condvar::new(),
        }
    }

    pub fn stretch_count(&self) -> u64 {
        (self.whole.end - self.whole.start).div_ceil(self.stretch_length)
    }

    pub fn stretch(&self, index: u64) -> Range<u64> {
        let start = self.whole.start + index * self.stretch_length;
        start..self.whole.end.min(start + self.stretch_length)
    }

    fn lock(&self) -> MutexGuard<'_, State<R>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` once the relay is over.
    fn lock_when(&self, is_ready: impl Fn(&State<R>) -> bool) -> Option<MutexGuard<'_, State<R>>> {
        let mut state = self.lock();
        while !state.is_over && !is_ready(&state) {
            state.waiting += 1;
            state = self.has_progressed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting -= 1;
        }
        (!state.is_over).then_some(state)
    }

    /// Whether the output that waits is twice what a full ring of stretches would hold.
    fn is_overloaded(&self, state: &State<R>) -> bool {
        state.load / 2 / state.reports.len() as u64 > self.stretch_length
    }

    fn wake_workers(&self, state: MutexGuard<'_, State<R>>) {
        let is_awaited = state.waiting > 0;
        drop(state);
        if is_awaited {
            self.has_progressed.notify_all();
        }
    }
}

/// A worker's side.
impl<R> Relay<R> {
    /// The index of a stretch, which must then be reported on, and room for its output.
    pub fn claim(&self, worker: usize) -> Option<(u64, Vec<u8>)> {
        let count = self.stretch_count();
        let has_room = |it: &State<R>| it.claimed < it.taken + it.reports.len() as u64 && !self.is_overloaded(it);
        let mut state = self.lock_when(|it| it.claimed == count || has_room(it))?;
        let index = Some(state.claimed).filter(|&index| index < count)?;
        state.claimed += 1;
        let own = state.spares.iter().rposition(|&(owner, _)| owner == worker);
        let spare = own.or(state.spares.len().checked_sub(1)).map(|place| state.spares.remove(place).1);
        Some((index, spare.unwrap_or_default()))
    }

    /// Waits for the turn of a stretch. Returns the baton as it came, and as `advance` made it.
    pub fn pass(&self, index: u64, advance: impl FnOnce(Baton) -> Baton) -> Option<(Baton, Baton)> {
        let mut state = self.lock_when(|state| state.passed == index)?;
        let batons = (state.baton, advance(state.baton));
        let slot = state.slot(index);
        state.counts[slot] = batons.0.records;
        state.baton = batons.1;
        state.passed += 1;
        self.wake_workers(state);
        Some(batons)
    }

    /// The main thread is woken for half a ring of reports at once, as each time it takes a worker's core.
    pub fn report(&self, index: u64, report: R, load: usize, is_urgent: bool) {
        let mut state = self.lock();
        *state.place(index) = Some((report, load as u64));
        state.load += load as u64;
        state.is_urgent |= is_urgent;
        let wanted = if state.is_urgent || self.is_overloaded(&state) { 1 } else { state.reports.len() as u64 / 2 };
        let mut batch = state.taken..self.stretch_count().min(state.taken + wanted);
        let is_awaited = batch.all(|index| state.place(index).is_some());
        drop(state);
        if is_awaited {
            self.has_reported.notify_one();
        }
    }
}

/// The main thread's side.
impl<R> Relay<R> {
    /// The report on the next stretch, if it comes in time.
    pub fn take(&self, patience: Duration) -> Option<R> {
        let is_missing = |state: &mut State<R>| state.place(state.taken).is_none();
        let waited = self.has_reported.wait_timeout_while(self.lock(), patience, is_missing);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let index = state.taken;
        let (report, load) = state.place(index).take()?;
        state.load -= load;
        state.taken += 1;
        self.wake_workers(state);
        Some(report)
    }

    /// How many records the worker on the next stretch takes to come before it, once it has had the baton.
    pub fn records_before_next(&self) -> Option<u64> {
        let state = self.lock();
        (state.taken < state.passed).then(|| state.counts[state.slot(state.taken)])
    }

    pub fn give_back(&self, worker: usize, room: Vec<u8>) {
        let mut state = self.lock();
        if state.spares.len() < state.spares.capacity() {
            state.spares.push((worker, room));
        }
    }

    pub fn end(&self) {
        let mut state = self.lock();
        state.is_over = true;
        self.wake_workers(state);
    }
}
