//! More than one core.

pub mod analysis;
pub mod commit;
pub mod job;
pub mod limits;
pub mod lookup;
pub mod main_worker;
pub mod monitor;
pub mod pool;
pub mod queue;
pub mod reduce;
pub mod rewrite;
pub mod scheduler;
pub mod worker;
