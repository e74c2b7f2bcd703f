//! How many threads the command line and the machine allow, and how much memory each may take.

use std::path::PathBuf;

use crate::sys::stack;

const MOST_THREADS_BY_DEFAULT: usize = 8;
/// Under a limit on memory, there must be so much of it for each thread.
const LIMIT_FOR_A_THREAD: usize = 128 << 20;
/// What the rules may take in all the workers together, beyond the copies of variables that they start with.
const BUDGET: usize = 32 << 20;
/// Under a limit on memory, the budget is at most this fraction of it.
const SHARES_OF_A_LIMIT: usize = 32;
/// With less, the output of an ordinary chunk would not fit.
const LEAST_BUDGET_OF_A_WORKER: usize = 4 << 20;

/// What the command line and the environment say about threads.
#[derive(Clone, Default)]
pub struct Jobs {
    /// Without it, there is a thread for each core.
    pub most: Option<usize>,
    /// For tests: every input is cut into chunks of about this size, whether that pays or not.
    pub forced_chunk_size: Option<usize>,
    /// For tests: the variable of this number, modulo their count, is dropped from the plan.
    pub sabotage: Option<usize>,
    /// For tests and measurements: where each job is summed up.
    pub log: Option<Log>,
}

#[derive(Clone)]
pub enum Log {
    StandardError,
    File(PathBuf),
}

#[derive(Clone, Copy)]
pub struct Limits {
    /// The main thread is one of them.
    pub threads: usize,
    pub cores: usize,
    /// The bytes that each worker's rules may take.
    pub budget: usize,
}

impl Limits {
    /// The error is why there can be only one thread.
    pub fn of(jobs: &Jobs) -> Result<Self, &'static str> {
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get());
        let wanted = jobs.most.unwrap_or(cores.min(MOST_THREADS_BY_DEFAULT));
        let memory = stack::memory_limit();
        let threads = wanted.min(memory / LIMIT_FOR_A_THREAD);
        if wanted == 1 {
            return Err("the system gives it only one");
        }
        if threads < 2 {
            return Err("its limit on memory is below 256 MiB");
        }
        let budget = (BUDGET.min(memory / SHARES_OF_A_LIMIT) / threads).max(LEAST_BUDGET_OF_A_WORKER);
        Ok(Self { threads, cores, budget })
    }
}
