//! The blocks that the main thread does itself, between the reports of the others, so that it need never sleep.
//!
//! It runs one only when all before it have been accepted: unlike the others, it could not be left behind in an
//! endless loop. So it claims its stretches some turns ahead, and holds them until then.

use std::collections::VecDeque;

use super::job::{Portion, Report, Setback, Shift};
use super::worker::Stint;
use crate::record::Block;

/// The number of its worker.
pub const DEPUTY: usize = 0;
/// With fewer, it would often come to its next block while another thread is still on an earlier one.
const MOST_HELD: usize = 3;

pub struct Deputy<'a> {
    shift: &'a Shift,
    stint: Stint<'a>,
    held: VecDeque<Held>,
    pub buffers: &'a mut Buffers,
    /// For tests, in which it could do a whole file before another thread has started.
    takes_turns: bool,
    last_claim: Option<u64>,
}

/// Its memory, which is kept from one shift to the next.
#[derive(Default)]
pub struct Buffers {
    blocks: Vec<Block>,
    pub output: Vec<u8>,
}

struct Held {
    index: u64,
    /// `None` if nobody waits for the baton: then the stretch is read when it is run, and one buffer serves for all.
    reading: Option<(Block, Option<Portion>)>,
}

impl Buffers {
    fn read(&mut self, shift: &Shift, index: u64) -> (Block, Option<Portion>) {
        let mut block = self.blocks.pop().unwrap_or_default();
        let portion = shift.read(index, &mut block);
        (block, portion)
    }
}

impl<'a> Deputy<'a> {
    pub fn new(shift: &'a Shift, stint: Stint<'a>, buffers: &'a mut Buffers, takes_turns: bool) -> Self {
        Self { shift, stint, held: VecDeque::new(), buffers, takes_turns, last_claim: None }
    }

    /// Claims what it will have time for.
    pub fn stock_up(&mut self) {
        let suits = |index: u64, last: Option<u64>| !self.takes_turns || last.is_none_or(|last| index > last + 2);
        while self.held.len() < MOST_HELD
            && let Some(index) = self.shift.relay.claim_at_leisure(|index| suits(index, self.last_claim))
        {
            let reading = self.shift.needs_baton().then(|| self.buffers.read(self.shift, index));
            self.held.push_back(Held { index, reading });
            self.last_claim = Some(index);
        }
    }

    /// The report on stretch `index`, if it holds that. `records` is the true count so far, if the rules read it.
    pub fn run(&mut self, index: u64, records: Option<u64>) -> Option<Result<Report, Setback>> {
        self.held.front().filter(|held| held.index == index)?;
        let Held { reading, .. } = self.held.pop_front()?;
        self.shift.relay.take_own();
        let (block, portion) = reading.unwrap_or_else(|| self.buffers.read(self.shift, index));
        let portion = portion.filter(|portion| records.is_none_or(|count| count == portion.records_before));
        let room = std::mem::take(&mut self.buffers.output);
        let report = portion.ok_or(Setback::Other).and_then(|portion| self.stint.run(&block, portion, room));
        self.buffers.blocks.push(block);
        Some(report)
    }
}
