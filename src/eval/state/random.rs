//! The sequence of `rand`.

use crate::dialect::Dialect;
use crate::sys::{random, time};

pub struct Random {
    /// What the next `srand` returns.
    seed: f64,
    source: Source,
    /// In gawk the sequence repeats from run to run even if the program gives no seed.
    is_always_repeatable: bool,
}

enum Source {
    NotStarted,
    Seeded,
    Unpredictable(random::Unpredictable),
}

impl Random {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self { seed: 1.0, source: Source::NotStarted, is_always_repeatable: dialect.repeats_unseeded_rand() }
    }

    fn start(&mut self, has_seed: bool) {
        if has_seed || self.is_always_repeatable {
            random::seed(self.seed as i64 as u32);
            self.source = Source::Seeded;
        } else {
            self.source = Source::Unpredictable(random::Unpredictable::default());
        }
    }

    /// Restarts the sequence, and returns the previous seed.
    ///
    /// Without a seed, the time of day still counts as one: `srand(); t = srand()` is how POSIX awk reads the clock.
    pub fn reseed(&mut self, seed: Option<f64>) -> f64 {
        let previous = std::mem::replace(&mut self.seed, seed.unwrap_or_else(time::now));
        self.start(seed.is_some());
        previous
    }

    pub fn draw(&mut self) -> f64 {
        if matches!(self.source, Source::NotStarted) {
            self.start(false);
        }
        match &mut self.source {
            Source::Unpredictable(numbers) => numbers.draw(),
            _ => random::next(),
        }
    }
}
