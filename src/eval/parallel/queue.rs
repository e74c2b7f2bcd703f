//! How the chunks of a file go out to the threads, and their reports come back in order.
//!
//! The file is divided into stretches of equal length. A thread claims the next and reads it. Its chunk is the
//! records that end there. If quotes or the count of records matter, it waits for its turn with the carry, which
//! says how these stand after the earlier stretches, and passes it on.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Most waits for another thread are shorter than it takes to fall asleep and be woken.
const LONGEST_SPIN: Duration = Duration::from_micros(50);
/// How often a thread that waits for another asks whether that is of any use.
const PATIENCE: Duration = Duration::from_millis(50);

/// What a stretch must know of those before it.
#[derive(Clone, Copy)]
pub struct Carry {
    pub offset: u64,
    /// How many records lie between the start of the first stretch and `offset`, if they are being counted.
    pub records: u64,
    /// The stretch starts inside quotes.
    pub is_quoted: bool,
}

/// Nothing is allocated under its lock, since a worker that finds no memory never wakes.
pub struct OrderedQueue<R> {
    whole: Range<u64>,
    stretch_length: u64,
    /// There are more threads than cores, so none is to wait awake.
    pub is_crowded: bool,
    state: Mutex<State<R>>,
    has_room: Condvar,
    /// The carry has moved, or a report has come.
    has_news: Condvar,
    /// It changes with each piece of news, and can be watched without the lock.
    news: AtomicUsize,
}

struct State<R> {
    /// How many stretches have been claimed, have passed the carry on, and have been taken by the main thread.
    claimed: u64,
    passed: u64,
    taken: u64,
    /// The stretches from this one on are not to be done.
    limit: u64,
    carry: Carry,
    /// A ring. No stretch is claimed before its place here is free, which bounds the memory.
    reports: Vec<Option<(R, u64)>>,
    /// The bytes in those reports. Each has its own share beside it.
    load: u64,
    /// A ring of the same size: the count of records with which the carry came to each stretch.
    counts: Vec<u64>,
    buffers: BufferPool,
    /// How many threads sleep on each condition, so that no system call is made to wake nobody.
    awaiting_room: usize,
    awaiting_news: usize,
}

/// Buffers for output that has been written, each with the worker in whose cache it may still be.
pub type BufferPool = Vec<(usize, Vec<u8>)>;

type Locked<'a, R> = MutexGuard<'a, State<R>>;

impl<R> State<R> {
    fn window(&self) -> u64 {
        self.reports.len() as u64
    }

    fn slot(&self, index: u64) -> usize {
        (index % self.window()) as usize
    }

    fn under_way(&self) -> u64 {
        self.claimed - self.taken
    }

    fn claim(&mut self) -> Option<u64> {
        let index = Some(self.claimed).filter(|&index| index < self.limit)?;
        self.claimed += 1;
        Some(index)
    }
}

impl<R> OrderedQueue<R> {
    /// At most `window` stretches are under way at once.
    pub fn new(
        whole: Range<u64>,
        stretch_length: u64,
        window: usize,
        is_crowded: bool,
        mut buffers: BufferPool,
    ) -> Self {
        buffers.reserve_exact(window.saturating_sub(buffers.len()));
        let state = State {
            claimed: 0,
            passed: 0,
            taken: 0,
            limit: (whole.end - whole.start).div_ceil(stretch_length),
            carry: Carry { offset: whole.start, records: 0, is_quoted: false },
            reports: (0..window).map(|_| None).collect(),
            load: 0,
            counts: vec![0; window],
            buffers,
            awaiting_room: 0,
            awaiting_news: 0,
        };
        let (has_room, has_news) = Default::default();
        Self { whole, stretch_length, is_crowded, state: state.into(), has_room, has_news, news: AtomicUsize::new(0) }
    }

    pub fn stretch_count(&self) -> u64 {
        (self.whole.end - self.whole.start).div_ceil(self.stretch_length)
    }

    pub fn stretch(&self, index: u64) -> Range<u64> {
        let start = self.whole.start + index * self.stretch_length;
        start..self.whole.end.min(start + self.stretch_length)
    }

    fn lock(&self) -> Locked<'_, R> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if it has waited for a while, and `is_in_vain` holds.
    fn lock_when(&self, is_ready: impl Fn(&State<R>) -> bool, is_in_vain: impl Fn() -> bool) -> Option<Locked<'_, R>> {
        let (mut state, mut began) = (self.lock(), None);
        while !is_ready(&state) {
            let began = *began.get_or_insert_with(Instant::now);
            if !self.is_crowded && began.elapsed() < LONGEST_SPIN {
                let seen = self.news.load(Ordering::Relaxed);
                drop(state);
                while self.news.load(Ordering::Relaxed) == seen && began.elapsed() < LONGEST_SPIN {
                    std::hint::spin_loop();
                }
            } else {
                state.awaiting_news += 1;
                (state, _) = self.has_news.wait_timeout(state, PATIENCE).unwrap_or_else(PoisonError::into_inner);
                state.awaiting_news -= 1;
                if is_ready(&state) {
                    break;
                }
                drop(state);
                if is_in_vain() {
                    return None;
                }
            }
            state = self.lock();
        }
        Some(state)
    }

    fn announce(&self, state: Locked<'_, R>) {
        let is_awaited = state.awaiting_news > 0;
        drop(state);
        self.news.fetch_add(1, Ordering::Relaxed);
        if is_awaited {
            self.has_news.notify_all();
        }
    }

    /// Whether what waits is twice what a full ring of stretches would hold.
    fn is_overloaded(&self, state: &State<R>) -> bool {
        state.load / 2 / state.window() > self.stretch_length
    }

    /// Waits for the turn of a stretch. Returns the carry as it came, and as `advance` made it.
    pub fn pass(
        &self,
        index: u64,
        advance: impl FnOnce(Carry) -> Carry,
        is_in_vain: impl Fn() -> bool,
    ) -> Option<(Carry, Carry)> {
        let state = self.lock_when(|state| state.passed == index || index >= state.limit, is_in_vain);
        let mut state = state.filter(|state| index < state.limit)?;
        let carries = (state.carry, advance(state.carry));
        let slot = state.slot(index);
        state.counts[slot] = carries.0.records;
        state.carry = carries.1;
        state.passed += 1;
        self.announce(state);
        Some(carries)
    }

    /// No stretch from this one on will be of use.
    pub fn stop_before(&self, index: u64) {
        let mut state = self.lock();
        state.limit = state.limit.min(index);
        let is_room_awaited = state.awaiting_room > 0;
        self.announce(state);
        if is_room_awaited {
            self.has_room.notify_all();
        }
    }
}

/// A worker's side.
impl<R> OrderedQueue<R> {
    /// The index of a stretch, which must then be reported on, and room for its output.
    pub fn claim(&self, worker: usize) -> Option<(u64, Vec<u8>)> {
        let mut state = self.lock();
        while state.claimed < state.limit && (state.under_way() == state.window() || self.is_overloaded(&state)) {
            state.awaiting_room += 1;
            state = self.has_room.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.awaiting_room -= 1;
        }
        let index = state.claim()?;
        let own = state.buffers.iter().rposition(|&(owner, _)| owner == worker);
        let spare = own.or(state.buffers.len().checked_sub(1)).map(|place| state.buffers.remove(place).1);
        Some((index, spare.unwrap_or_default()))
    }

    pub fn report(&self, index: u64, report: R, load: usize) {
        let mut state = self.lock();
        let slot = state.slot(index);
        state.reports[slot] = Some((report, load as u64));
        state.load += load as u64;
        self.announce(state);
    }
}

/// The main thread's side.
impl<R> OrderedQueue<R> {
    /// The index of a stretch for the main thread, unless that is far behind the workers or `suits` refuses it.
    pub fn claim_at_leisure(&self, suits: impl FnOnce(u64) -> bool) -> Option<u64> {
        let mut state = self.lock();
        let is_at_leisure = 4 * state.under_way() < 3 * state.window();
        if is_at_leisure && suits(state.claimed) { state.claim() } else { None }
    }

    /// Waits for the report on the next stretch. `None` if it has waited for a while, and `is_in_vain` holds.
    pub fn take(&self, is_in_vain: impl Fn() -> bool) -> Option<R> {
        let mut state = self.lock_when(|state| state.reports[state.slot(state.taken)].is_some(), is_in_vain)?;
        let slot = state.slot(state.taken);
        let (report, load) = state.reports[slot].take()?;
        state.load -= load;
        self.move_on(state);
        Some(report)
    }

    /// Instead of `take`, if the next stretch is the main thread's own.
    pub fn take_own(&self) {
        self.move_on(self.lock());
    }

    /// Workers that wait for room are woken when there is enough for several chunks.
    fn move_on(&self, mut state: Locked<'_, R>) {
        state.taken += 1;
        let is_awaited = state.awaiting_room > 0 && 4 * state.under_way() <= 3 * state.window();
        drop(state);
        if is_awaited {
            self.has_room.notify_all();
        }
    }

    /// How many records the worker on the next stretch takes to come before it, once it has had the carry.
    pub fn records_before_next(&self) -> Option<u64> {
        let state = self.lock();
        (state.taken < state.passed).then(|| state.counts[state.slot(state.taken)])
    }

    /// Ends the queue, and returns what the next one can use again.
    pub fn end(&self) -> BufferPool {
        self.stop_before(0);
        std::mem::take(&mut self.lock().buffers)
    }

    pub fn give_back(&self, worker: usize, room: Vec<u8>) {
        let mut state = self.lock();
        if state.buffers.len() < state.buffers.capacity() {
            state.buffers.push((worker, room));
        }
    }
}
