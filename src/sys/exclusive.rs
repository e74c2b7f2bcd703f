//! Making the calling thread the only one that runs.

/// To be called before a command starts, and before `fork`, `setenv` and `setlocale`.
///
/// Any thread that is left only waits for this one, having lent it a further stack.
pub fn stop_other_threads() {
    #[cfg(feature = "parallel")]
    super::threads::stop_all();
}
