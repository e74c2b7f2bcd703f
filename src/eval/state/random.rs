//! The sequence of `rand`.

use crate::dialect::Dialect;
use crate::sys::{random, time};

pub struct Random {
    /// What the next `srand` returns.
    seed: f64,
    source: Source,
    dialect: Dialect,
}

enum Source {
    NotStarted,
    Seeded,
    Unpredictable(random::Unpredictable),
}

impl Random {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self { seed: 1.0, source: Source::NotStarted, dialect }
    }

    fn start(&mut self, is_repeatable: bool) {
        if is_repeatable {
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
        self.start(seed.is_some() || self.dialect.seeds_rand_from_clock());
        previous
    }

    /// The next number, at least 0 and less than 1.
    pub fn draw(&mut self) -> f64 {
        if matches!(self.source, Source::NotStarted) {
            self.start(self.dialect.repeats_unseeded_rand());
        }
        let bits = match &mut self.source {
            Source::Unpredictable(numbers) => numbers.draw(),
            _ => random::next(),
        };
        // FreeBSD's own awk gives 1 for the maximum itself, which POSIX forbids.
        let divides_by_maximum = self.dialect.divides_rand_by_maximum() && bits < random::MAXIMUM;
        f64::from(bits) / f64::from(random::MAXIMUM + u32::from(!divides_by_maximum))
    }
}
