//! How long the analysis may take.
//!
//! It follows each call into its function, which for some programs takes exponential time. So it stops after a number
//! of steps, and that number grows with the time that the program has already run.

use std::time::Duration;

const LEAST_STEPS: usize = 2_000;
const MOST_STEPS: usize = 200_000;
/// A step of up to four walks takes about a twenty-fifth of this.
const RUNNING_TIME_FOR_A_STEP: Duration = Duration::from_micros(8);
/// Each try is allowed so many times the steps of the last, so all together cost little more than the final one.
const GROWTH: usize = 4;

#[derive(Clone, Copy)]
pub struct Allowance {
    /// For each walk.
    pub(super) most_steps: usize,
    pub(super) is_exceeded: bool,
}

impl Allowance {
    pub const LEAST: Self = Self { most_steps: LEAST_STEPS, is_exceeded: false };
    pub const MOST: Self = Self { most_steps: MOST_STEPS, is_exceeded: false };

    /// The allowance for another try, if the analysis has exceeded this one and there is a larger.
    pub fn raised(self) -> Option<Self> {
        let most_steps = MOST_STEPS.min(GROWTH * self.most_steps);
        (self.is_exceeded && most_steps > self.most_steps).then_some(Self { most_steps, is_exceeded: false })
    }

    /// Whether a program that has run for so long would hardly notice the analysis.
    pub fn is_affordable_after(self, running_time: Duration) -> bool {
        self.most_steps <= LEAST_STEPS || running_time >= RUNNING_TIME_FOR_A_STEP * self.most_steps as u32
    }
}
