//! What the command line asks of `eval::parallel`, which nothing else imports.

use super::configuration::Configuration;
use crate::diagnostic::Diagnostic;
#[cfg(feature = "parallel")]
use crate::eval::parallel::{self, Jobs, Log, Scheduler};
use crate::eval::{PauseHandler, Unit};

/// What shares the input among the cores, unless there is to be only one.
#[cfg(feature = "parallel")]
pub fn scheduler(unit: Unit<'static>, configuration: &Configuration) -> Option<Box<dyn PauseHandler>> {
    Some(Box::new(Scheduler::new(unit, jobs(unit, configuration).ok()?)))
}

#[cfg(not(feature = "parallel"))]
pub fn scheduler(_: Unit<'static>, _: &Configuration) -> Option<Box<dyn PauseHandler>> {
    None
}

/// The answer to `--jobs=explain`.
pub fn explain(unit: Unit, configuration: &Configuration) -> String {
    let stays = |obstacle: Diagnostic| format!("This program stays on one core.\n{}", obstacle.render(unit.sources));
    explanation(unit, configuration).unwrap_or_else(stays)
}

#[cfg(feature = "parallel")]
fn explanation(unit: Unit, configuration: &Configuration) -> Result<String, Diagnostic> {
    parallel::explain(unit, &jobs(unit, configuration).map_err(Diagnostic::new)?)
}

#[cfg(not(feature = "parallel"))]
fn explanation(_: Unit, _: &Configuration) -> Result<String, Diagnostic> {
    Err(Diagnostic::new(crate::features::refusal("a second core", "parallel")))
}

/// The error is why there is to be one thread, whatever the analysis would find.
#[cfg(feature = "parallel")]
fn jobs(unit: Unit, configuration: &Configuration) -> Result<Jobs, &'static str> {
    use super::configuration::as_count;
    use crate::eval::{LintLevel, LoopOrder};

    let from_environment = |name| as_count(std::env::var_os(name)?.as_encoded_bytes());
    let most = configuration.most_jobs.or_else(|| from_environment("AWK_JOBS"));
    let is_observed = configuration.is_traced || configuration.lint != LintLevel::Off || configuration.writes_report();
    match most {
        Some(1) => Err("--jobs or AWK_JOBS says so"),
        _ if is_observed => Err("a tool is watching it run"),
        _ if configuration.wants_big_numbers => Err("it has big numbers, which workers cannot compute with"),
        _ if unit.mode.order == Some(LoopOrder::OneTrue) => Err("the order onetrue depends on each array's history"),
        _ if configuration.is_interactive => Err("it is interactive"),
        _ => Ok(Jobs {
            most,
            forced_chunk_size: from_environment("AWK_BLOCK_SIZE"),
            sabotage: from_environment("AWK_BLOCK_SIZE").and(from_environment("AWK_SABOTAGE")),
            log: log(configuration),
        }),
    }
}

#[cfg(feature = "parallel")]
fn log(configuration: &Configuration) -> Option<Log> {
    let path = std::path::PathBuf::from(std::env::var_os("AWK_SHOW_SHIFTS")?);
    if path.is_absolute() { (!configuration.only_reads()).then_some(Log::File(path)) } else { Some(Log::StandardError) }
}
