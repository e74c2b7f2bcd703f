//! How chunks go out to the threads by number, and their results come back in order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::sys::budget;

/// Most waits for another thread are shorter than it takes to fall asleep and be woken.
const LONGEST_SPIN: Duration = Duration::from_micros(50);
/// How often a thread that waits for another asks whether that is of any use.
const RECHECK_INTERVAL: Duration = Duration::from_millis(50);

/// What a chunk of a file must know of those before it.
#[derive(Clone, Copy)]
pub struct Carry {
    /// Where the chunk's first record starts. Only CSV keeps this up to date.
    pub offset: u64,
    /// How many records of the job come before the chunk, if they are being counted.
    pub records: u64,
    /// The chunk's slice starts inside quotes.
    pub is_quoted: bool,
}

/// Buffers for output that has been written, each with the worker in whose cache it may still be.
pub type BufferPool = Vec<(usize, Vec<u8>)>;

/// The shape of a queue.
#[derive(Clone, Copy)]
pub struct Layout {
    /// At most so many chunks are under way at once.
    pub window: usize,
    pub chunk_size: u64,
    /// There are more threads than cores, so none is to wait awake.
    pub is_crowded: bool,
}

/// Nothing is allocated under its lock, since a worker that finds no memory never comes back.
pub struct OrderedQueue<R> {
    pub layout: Layout,
    state: Mutex<State<R>>,
    has_room: Condvar,
    /// A chunk has been supplied, the carry has moved, or a result has come.
    has_news: Condvar,
    /// It changes with each piece of news, and can be watched without the lock.
    news: AtomicUsize,
}

struct State<R> {
    /// How many chunks exist so far, have been claimed, have passed the carry on, and have been taken by the main thread.
    supplied: u64,
    claimed: u64,
    passed: u64,
    taken: u64,
    /// The chunks from this one on are not to be run.
    limit: u64,
    carry: Carry,
    /// A ring of the results with their sizes. No chunk is claimed before its slot is free, which bounds the memory.
    results: Vec<Option<(R, u64)>>,
    /// The bytes in those results.
    load: u64,
    /// A ring of the same length: how many records each chunk's worker takes to come before it.
    assumed_counts: Vec<Option<u64>>,
    buffers: BufferPool,
    /// How many threads sleep on each condition, so that no system call is made to wake nobody.
    awaiting_room: usize,
    awaiting_news: usize,
}

type Locked<'a, R> = MutexGuard<'a, State<R>>;

impl<R> State<R> {
    fn window(&self) -> u64 {
        self.results.len() as u64
    }

    fn slot(&self, index: u64) -> usize {
        (index % self.window()) as usize
    }

    fn under_way(&self) -> u64 {
        self.claimed - self.taken
    }

    fn claim(&mut self) -> Option<u64> {
        let index = Some(self.claimed).filter(|&index| index < self.limit.min(self.supplied))?;
        let slot = self.slot(index);
        self.assumed_counts[slot] = None;
        self.claimed += 1;
        Some(index)
    }
}

impl<R> OrderedQueue<R> {
    /// Without a `count`, the chunks come by [`Self::supply`]. The first starts at `offset`.
    pub fn new(layout: Layout, count: Option<u64>, offset: u64, mut buffers: BufferPool) -> Self {
        buffers.reserve_exact(layout.window.saturating_sub(buffers.len()));
        let state = State {
            supplied: count.unwrap_or(0),
            claimed: 0,
            passed: 0,
            taken: 0,
            limit: count.unwrap_or(u64::MAX),
            carry: Carry { offset, records: 0, is_quoted: false },
            results: (0..layout.window).map(|_| None).collect(),
            load: 0,
            assumed_counts: vec![None; layout.window],
            buffers,
            awaiting_room: 0,
            awaiting_news: 0,
        };
        let (has_room, has_news) = Default::default();
        let queue = Self { layout, state: state.into(), has_room, has_news, news: AtomicUsize::new(0) };
        // On some systems the first use of each of these allocates.
        queue.has_room.notify_all();
        queue.has_news.notify_all();
        drop(queue.lock());
        queue
    }

    fn lock(&self) -> Locked<'_, R> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if it has waited for a while, and `is_in_vain` holds or a worker has run out of memory.
    fn lock_when(
        &self,
        is_ready: impl Fn(&State<R>) -> bool,
        is_in_vain: impl Fn(&State<R>) -> bool,
    ) -> Option<Locked<'_, R>> {
        let (mut state, mut began) = (self.lock(), None);
        while !is_ready(&state) {
            let began = *began.get_or_insert_with(Instant::now);
            if !self.layout.is_crowded && began.elapsed() < LONGEST_SPIN {
                let seen = self.news.load(Ordering::Relaxed);
                drop(state);
                while self.news.load(Ordering::Relaxed) == seen && began.elapsed() < LONGEST_SPIN {
                    std::hint::spin_loop();
                }
                state = self.lock();
                continue;
            }
            state.awaiting_news += 1;
            (state, _) = self.has_news.wait_timeout(state, RECHECK_INTERVAL).unwrap_or_else(PoisonError::into_inner);
            state.awaiting_news -= 1;
            if !is_ready(&state) && (is_in_vain(&state) || budget::has_abandoned_thread()) {
                return None;
            }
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

    /// Whether the results that wait hold twice the bytes of a full window of input.
    fn is_overloaded(&self, state: &State<R>) -> bool {
        state.load / 2 / state.window() > self.layout.chunk_size
    }

    /// Waits for the turn of a chunk. Returns the carry as it came, and as `advance` made it.
    pub fn pass_carry(&self, index: u64, advance: impl FnOnce(Carry) -> Carry) -> Option<(Carry, Carry)> {
        let state = self.lock_when(|state| state.passed == index || index >= state.limit, |_| false);
        let mut state = state.filter(|state| index < state.limit)?;
        let (before, after) = (state.carry, advance(state.carry));
        state.carry = after;
        state.passed += 1;
        self.announce(state);
        Some((before, after))
    }

    /// No chunk from this one on will be of use.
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
    /// The index of a chunk, for which a result must then be submitted, and a buffer for its output.
    pub fn claim(&self, worker: usize) -> Option<(u64, Vec<u8>)> {
        loop {
            let mut state =
                self.lock_when(|state| state.claimed < state.supplied || state.claimed >= state.limit, |_| false)?;
            if state.claimed < state.limit && (state.under_way() == state.window() || self.is_overloaded(&state)) {
                state.awaiting_room += 1;
                state = self.has_room.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.awaiting_room -= 1;
                continue;
            }
            let index = state.claim()?;
            let own = state.buffers.iter().rposition(|&(owner, _)| owner == worker);
            let place = own.or(state.buffers.len().checked_sub(1));
            return Some((index, place.map(|place| state.buffers.remove(place).1).unwrap_or_default()));
        }
    }

    /// Tells the main thread how many records the chunk is taken to have before it.
    pub fn note_assumed_count(&self, index: u64, records_before: u64) {
        let mut state = self.lock();
        let slot = state.slot(index);
        state.assumed_counts[slot] = Some(records_before);
    }

    pub fn submit(&self, index: u64, result: R, size: usize) {
        let mut state = self.lock();
        let slot = state.slot(index);
        state.results[slot] = Some((result, size as u64));
        state.load += size as u64;
        self.announce(state);
    }
}

/// The main thread's side.
impl<R> OrderedQueue<R> {
    pub fn supplied(&self) -> u64 {
        self.lock().supplied
    }

    pub fn supply(&self) {
        let mut state = self.lock();
        state.supplied += 1;
        self.announce(state);
    }

    /// Whether a further chunk would be of no use.
    pub fn is_stopped(&self) -> bool {
        let state = self.lock();
        state.supplied >= state.limit
    }

    /// The index of a chunk for the main thread, unless that is far behind the workers or `suits` refuses the index.
    /// It leaves `reserved` chunks of a pipe to the workers, unless it would otherwise have nothing to do.
    pub fn claim_if_idle(&self, reserved: u64, suits: impl FnOnce(u64) -> bool) -> Option<u64> {
        let mut state = self.lock();
        let is_keeping_up = 4 * state.under_way() < 3 * state.window();
        let has_enough = state.supplied - state.claimed > reserved || state.under_way() == 0;
        if is_keeping_up && has_enough && suits(state.claimed) { state.claim() } else { None }
    }

    /// Waits for the result of the next chunk. `None` if no worker is left, or if its worker assumes another count of
    /// `records` than the true one, with which it may never finish.
    pub fn take(&self, records: Option<u64>, is_deserted: impl Fn() -> bool) -> Option<R> {
        let is_in_vain = |state: &State<R>| {
            let assumed = state.assumed_counts[state.slot(state.taken)].filter(|_| state.under_way() > 0);
            records.zip(assumed).is_some_and(|(records, assumed)| records != assumed) || is_deserted()
        };
        let mut state = self.lock_when(|state| state.results[state.slot(state.taken)].is_some(), is_in_vain)?;
        let slot = state.slot(state.taken);
        let (result, size) = state.results[slot].take()?;
        state.load -= size;
        self.move_on(state);
        Some(result)
    }

    /// Instead of `take`, if the next chunk is the main thread's own.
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

    /// Ends the queue, and returns the buffers that the next one can use.
    pub fn end(&self) -> BufferPool {
        self.stop_before(0);
        std::mem::take(&mut self.lock().buffers)
    }

    pub fn give_back(&self, worker: usize, buffer: Vec<u8>) {
        let mut state = self.lock();
        if state.buffers.len() < state.buffers.capacity() {
            state.buffers.push((worker, buffer));
        }
    }
}
