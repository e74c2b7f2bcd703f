//! The way that evaluation is abandoned: by an error, by `exit`, or by `next` from inside a function.

use super::Runtime;
use crate::diagnostic::{Diagnostic, Position};

/// Evaluation is being abandoned. It carries nothing, so that every `Outcome` fits in registers: the [`Reason`] is
/// stored in the runtime until the stop is caught.
pub struct Stop(pub(super) ());

pub type Outcome<T> = Result<T, Stop>;

#[derive(Default)]
pub enum Reason {
    /// Only from inside a function: directly in a rule, `next` is a jump.
    Next(Position),
    NextFile(Position),
    #[default]
    Exit,
    Error(Diagnostic),
    /// Only in a runtime that was loaded from a snapshot: it has met what only the original can do.
    Fallback,
}

impl Reason {
    /// The error to report where `next` and `nextfile` have no record to skip.
    pub(super) fn into_error(self) -> Diagnostic {
        let misplaced = |keyword, position| {
            Diagnostic::new(format!("`{keyword}` has no meaning in BEGIN or END; `exit` leaves them")).at(position)
        };
        match self {
            Self::Error(diagnostic) => diagnostic,
            Self::Next(position) => misplaced("next", position),
            Self::NextFile(position) => misplaced("nextfile", position),
            Self::Fallback => Diagnostic::new("this cannot be run apart from the main input"),
            Self::Exit => Diagnostic::new("`exit` came before the program had started"),
        }
    }
}

/// Turns the error of a lower module into a [`Stop`].
pub trait OrStop<T> {
    fn or_stop(self, runtime: &mut Runtime, position: impl Into<Option<Position>>) -> Outcome<T>;
}

impl<T> OrStop<T> for Result<T, Diagnostic> {
    #[inline]
    fn or_stop(self, runtime: &mut Runtime, position: impl Into<Option<Position>>) -> Outcome<T> {
        self.map_err(|diagnostic| runtime.fail_with(diagnostic.at(position)))
    }
}
