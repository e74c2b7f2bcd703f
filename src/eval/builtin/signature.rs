//! What a row of the table says about a function: how it may be called, and in which dialects.

use std::ops::RangeInclusive;

use super::arguments::{Arguments, Built};
use crate::dialect::{Dialect, Origin};
use crate::eval::tree::expression::Node;
use crate::resolve::Role;
use crate::syntax::Spelling;

/// What a call may do beyond giving its result. Each effect takes in those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// Nothing: it can neither fail nor warn.
    None,
    /// The call may fail, warn, and change the record or the arguments that its roles name.
    Local,
    /// The call sets `RSTART` and `RLENGTH`.
    SetsMatch,
    /// The call uses or changes state that no variable shows, such as the clock or the sequence of `rand`.
    Hidden,
    /// The call may read, write, or call a function of the program.
    Io,
    /// The call starts a command, which inherits standard input.
    Command,
}

pub struct Builtin {
    pub name: &'static str,
    pub origin: Origin,
    arity: RangeInclusive<usize>,
    /// From this argument on, counting from 0, the call is beyond OpenBSD's awk.
    pub first_added_argument: usize,
    /// What the function does with its first arguments. The others it reads.
    pub roles: &'static [Role],
    pub effect: Effect,
    /// Too many arguments are only worth a warning, as in OpenBSD's awk.
    is_lenient: bool,
    /// gawk takes any number of arguments.
    is_unbounded_in_gnu: bool,
    /// The function makes subarrays, or arrays of variables that it is not given.
    pub makes_arrays: bool,
    pub build: fn(Arguments) -> Built<Node>,
}

/// Makes the node for a call of a built-in function.
pub type Builder = fn(&Builtin, Arguments) -> Built<Node>;

pub const USUAL_BUILDER: Builder = |builtin, call| (builtin.build)(call);

pub const ANY: usize = usize::MAX;

impl Builtin {
    pub(super) const fn new(
        name: &'static str,
        origin: Origin,
        arity: RangeInclusive<usize>,
        build: fn(Arguments) -> Built<Node>,
    ) -> Self {
        Self {
            name,
            origin,
            arity,
            first_added_argument: ANY,
            roles: &[],
            effect: Effect::Io,
            is_lenient: false,
            is_unbounded_in_gnu: false,
            makes_arrays: false,
            build,
        }
    }

    pub(super) const fn taking(self, roles: &'static [Role]) -> Self {
        Self { roles, ..self }
    }

    /// Without this, a function is taken to do input and output.
    pub(super) const fn doing(self, effect: Effect) -> Self {
        Self { effect, ..self }
    }

    pub(super) const fn extended_from(self, first_added_argument: usize) -> Self {
        Self { first_added_argument, ..self }
    }

    pub(super) const fn making_arrays(self) -> Self {
        Self { makes_arrays: true, ..self }
    }

    pub(super) const fn lenient(self) -> Self {
        Self { is_lenient: true, ..self }
    }

    pub(super) const fn unbounded_in_gnu(self) -> Self {
        Self { is_unbounded_in_gnu: true, ..self }
    }

    /// Only the names of POSIX are reserved, less `fflush`, which is newer than many programs.
    pub fn is_reserved(&self) -> bool {
        self.origin == Origin::Posix && self.name != "fflush"
    }

    /// To OpenBSD's awk an extension is an undefined function, which may stand in code that never runs.
    pub fn is_extension(&self) -> bool {
        matches!(self.origin, Origin::Harmless | Origin::Gnu)
    }

    pub fn spelling(&self, dialect: Dialect) -> Option<Spelling> {
        match self.origin {
            _ if self.is_reserved() => Some(Spelling::Reserved),
            Origin::Harmless | Origin::Gnu if !dialect.allows_blank_in_extension_call() => None,
            origin => dialect.offers(origin).then_some(Spelling::Spaced),
        }
    }

    /// Whether OpenBSD's awk has a use for the name without parentheses.
    pub fn may_stand_bare(&self) -> bool {
        matches!(self.name, "fflush" | "strftime" | "systime")
    }

    /// How many arguments the function uses at most.
    pub fn most_arguments(&self, dialect: Dialect) -> usize {
        if self.is_unbounded_in_gnu && dialect.combines_many_bit_operands() { ANY } else { *self.arity.end() }
    }

    pub fn check_count(&self, count: usize, dialect: Dialect) -> Result<(), String> {
        let (least, most) = (*self.arity.start(), self.most_arguments(dialect));
        if count > self.first_added_argument && !dialect.offers(Origin::Harmless) {
            return Err(dialect.refusal(&format!("{} with {count} arguments", self.name)));
        }
        let wanted = match most - least {
            _ if count >= least && (count <= most || self.is_lenient) => return Ok(()),
            0 => least.to_string(),
            _ if most == ANY => format!("at least {least}"),
            1 => format!("{least} or {most}"),
            _ => format!("{least} to {most}"),
        };
        let noun = if wanted.ends_with('1') { "argument" } else { "arguments" };
        Err(format!("syntax error: {} takes {wanted} {noun}, not {count}", self.name))
    }
}
