//! The hook through which a feature takes over a part of the input.

use crate::eval::state::{Outcome, Runtime};

/// The main loop pauses between two records when it has been asked to, just before it would read.
pub trait PauseHandler {
    /// Before `BEGIN`, to ask for the first pause.
    fn start(&mut self, runtime: &mut Runtime);

    /// At a pause. The handler may run the rules for any number of records, and ask for another pause.
    fn on_pause(&mut self, runtime: &mut Runtime) -> Outcome<()>;
}
