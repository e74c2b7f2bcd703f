//! Telling a profiler what runs.

use std::rc::Rc;

use super::{Block, Statement};
use crate::diagnostic::{Diagnostic, Position};
use crate::eval::state::OrStop;

/// Watches a run for `--profile`. Without a tracer, no node is built to tell it anything.
pub trait Tracer {
    /// The rule, block or statement at `position` starts to run.
    fn enter(&self, position: Position);

    /// What was entered last has ended.
    fn leave(&self);

    /// Called often, and when a signal has interrupted a read.
    fn attend_to_signals(&self) -> Result<(), Diagnostic>;
}

/// `block`, which starts at `position`, with `tracer` told of each run.
pub fn traced(block: Block, position: Position, tracer: Rc<dyn Tracer>) -> Statement {
    Statement::other(move |runtime| {
        tracer.enter(position);
        let flow = tracer.attend_to_signals().or_stop(runtime, None).and_then(|()| block.run(runtime));
        tracer.leave();
        flow
    })
}
