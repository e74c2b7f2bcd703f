//! The built-in functions: one table, and a file for each family.

mod bits;
mod catalogue;
mod io;
mod matching;
mod math;
mod sort;
mod split;
mod string;
mod substitute;
mod time;
mod translate;

use std::ops::RangeInclusive;
use std::rc::Rc;

pub use string::{Substring, folded, length_of};
pub use translate::translation;

use crate::diagnostic::{Diagnostic, Position};
use crate::dialect::{Dialect, Origin};
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::variable::ArraySlot;
use crate::eval::tree::expression::node::Node;
use crate::eval::tree::expression::pattern::Pattern;
use crate::resolve::Role;
use crate::syntax::Spelling;
use crate::syntax::ast::{Expression, Name};

pub struct Builtin {
    name: &'static str,
    pub origin: Origin,
    arity: RangeInclusive<usize>,
    /// From this argument on, counting from 0, the call is beyond OpenBSD's awk.
    pub first_added_argument: usize,
    /// What it does with its first arguments. The others it reads.
    pub(super) roles: &'static [Role],
    /// Too many arguments are only worth a warning, as in OpenBSD's awk.
    is_lenient: bool,
    build: fn(Arguments) -> Built<Node>,
}

const ANY: usize = usize::MAX;

static BUILTINS: [Builtin; 38] = {
    use Origin::{Bsd, Gnu, Harmless, Posix};
    use Role::{Assigned, FilledArray, Measured, Read, ReadArray};
    [
        // Arithmetic. Without its argument, a function of one takes `$0`, as in Version 7.
        Builtin::new("atan2", Posix, 0..=2, math::atan2).lenient(),
        Builtin::new("cos", Posix, 0..=1, |call| math::function(call, f64::cos)).lenient(),
        Builtin::new("exp", Posix, 0..=1, |call| math::function(call, f64::exp)).lenient(),
        Builtin::new("int", Posix, 0..=1, math::int).lenient(),
        Builtin::new("log", Posix, 0..=1, |call| math::function(call, f64::ln)).lenient(),
        Builtin::new("rand", Posix, 0..=1, math::rand).lenient(),
        Builtin::new("sin", Posix, 0..=1, |call| math::function(call, f64::sin)).lenient(),
        Builtin::new("sqrt", Posix, 0..=1, |call| math::function(call, f64::sqrt)).lenient(),
        Builtin::new("srand", Posix, 0..=1, math::srand).lenient(),
        Builtin::new("strtonum", Harmless, 1..=1, math::strtonum),
        // Strings
        Builtin::new("gensub", Bsd, 3..=4, substitute::gensub),
        Builtin::new("gsub", Posix, 2..=3, |call| substitute::sub(call, true)).taking(&[Read, Read, Assigned]),
        Builtin::new("index", Posix, 2..=2, string::index),
        Builtin::new("length", Posix, 0..=1, string::length).taking(&[Measured]).lenient(),
        Builtin::new("match", Posix, 2..=3, matching::find).taking(&[Read, Read, FilledArray]).extended_from(2),
        Builtin::new("split", Posix, 2..=3, split::split).taking(&[Read, FilledArray]),
        Builtin::new("sprintf", Posix, 1..=ANY, string::sprintf),
        Builtin::new("sub", Posix, 2..=3, |call| substitute::sub(call, false)).taking(&[Read, Read, Assigned]),
        Builtin::new("substr", Posix, 2..=3, string::substr),
        Builtin::new("tolower", Posix, 0..=1, string::tolower).lenient(),
        Builtin::new("toupper", Posix, 0..=1, string::toupper).lenient(),
        // Arrays
        Builtin::new("asort", Harmless, 1..=2, sort::by_value).taking(&[ReadArray, FilledArray]),
        Builtin::new("asorti", Harmless, 1..=2, sort::by_subscript).taking(&[ReadArray, FilledArray]),
        // Input and output
        Builtin::new("close", Posix, 1..=2, io::close).extended_from(1),
        Builtin::new("fflush", Posix, 0..=1, io::fflush).lenient(),
        Builtin::new("system", Posix, 0..=1, io::system).lenient(),
        // Time
        Builtin::new("mktime", Bsd, 0..=1, time::mktime).lenient(),
        Builtin::new("strftime", Bsd, 0..=3, time::strftime).extended_from(2).lenient(),
        Builtin::new("systime", Bsd, 0..=1, time::systime).lenient(),
        // Bits
        Builtin::new("and", Bsd, 0..=ANY, |call| bits::combine(call, |left, right| left & right)),
        Builtin::new("compl", Bsd, 0..=1, bits::complement).lenient(),
        Builtin::new("lshift", Bsd, 0..=2, bits::shift_left).lenient(),
        Builtin::new("or", Bsd, 0..=ANY, |call| bits::combine(call, |left, right| left | right)),
        Builtin::new("rshift", Bsd, 0..=2, bits::shift_right).lenient(),
        Builtin::new("xor", Bsd, 0..=ANY, |call| bits::combine(call, |left, right| left ^ right)),
        // Translation, and what gawk has dropped
        Builtin::new("bindtextdomain", Gnu, 1..=2, translate::bindtextdomain),
        Builtin::new("dcgettext", Gnu, 1..=3, translate::dcgettext),
        Builtin::new("extension", Harmless, 0..=ANY, io::extension),
    ]
};

/// The function of that name in any dialect.
pub fn find_builtin(name: &str) -> Option<&'static Builtin> {
    BUILTINS.iter().find(|builtin| builtin.name == name)
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    BUILTINS.iter().map(|builtin| builtin.name)
}

impl Builtin {
    const fn new(
        name: &'static str,
        origin: Origin,
        arity: RangeInclusive<usize>,
        build: fn(Arguments) -> Built<Node>,
    ) -> Self {
        Self { name, origin, arity, first_added_argument: ANY, roles: &[], is_lenient: false, build }
    }

    const fn taking(self, roles: &'static [Role]) -> Self {
        Self { roles, ..self }
    }

    const fn extended_from(self, first_added_argument: usize) -> Self {
        Self { first_added_argument, ..self }
    }

    const fn lenient(self) -> Self {
        Self { is_lenient: true, ..self }
    }

    /// Only the names of POSIX are reserved, less `fflush`, which is newer than many programs.
    pub fn spelling(&self, dialect: Dialect) -> Option<Spelling> {
        match self.origin {
            Origin::Posix if self.name != "fflush" => Some(Spelling::Reserved),
            Origin::Harmless | Origin::Gnu if !dialect.is_gnu() => None,
            origin => dialect.offers(origin).then_some(Spelling::Spaced),
        }
    }

    /// Whether OpenBSD's awk has a use for the name without parentheses.
    pub fn may_stand_bare(&self) -> bool {
        matches!(self.name, "fflush" | "strftime" | "systime")
    }

    fn check_count(&self, count: usize, dialect: Dialect) -> Result<(), String> {
        let (least, most) = (*self.arity.start(), *self.arity.end());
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

/// What built-in functions remember between calls.
#[derive(Default)]
pub struct State {
    random: math::Random,
    catalogues: catalogue::Catalogues,
    /// Scratch space for `split`.
    spans: Vec<std::ops::Range<usize>>,
}

/// The arguments of one call, for a built-in to make its node from.
pub struct Arguments<'a, 'b> {
    builder: &'a mut Builder<'b>,
    name: &'a Name,
    list: &'a [Expression],
    position: Position,
    dialect: Dialect,
}

impl Arguments<'_, '_> {
    fn node(&mut self, index: usize) -> Built<Node> {
        self.builder.expression(&self.list[index])
    }

    fn optional(&mut self, index: usize) -> Built<Option<Node>> {
        self.builder.optional(self.list.get(index))
    }

    fn or_record(&mut self, index: usize) -> Built<Node> {
        Ok(self.optional(index)?.unwrap_or(Node::Line))
    }

    fn pattern(&mut self, index: usize) -> Built<Pattern> {
        self.builder.pattern(&self.list[index])
    }

    fn array(&mut self, index: usize) -> Built<Rc<ArraySlot>> {
        let argument = &self.list[index];
        let message =
            || format!("syntax error: argument {} of {} must be the name of an array", index + 1, self.name.text);
        self.builder.array(argument.as_name().ok_or_else(|| Diagnostic::new(message()).at(argument.position))?)
    }

    fn optional_array(&mut self, index: usize) -> Built<Option<Rc<ArraySlot>>> {
        (index < self.list.len()).then(|| self.array(index)).transpose()
    }

    /// For a function of two that has fewer: a warning, and the `result` that OpenBSD's awk gives.
    fn lacking_second(&mut self, result: f64) -> Built<Node> {
        let warning = format!("{} requires two arguments; returning {result}", self.name.text);
        Ok(Node::constant(result).with_surplus(self.builder.expressions(self.list)?.into(), self.position, warning))
    }
}

impl Builder<'_> {
    /// The call, if `name` is a built-in function.
    pub fn builtin(&mut self, name: &Name, list: &[Expression]) -> Built<Option<Node>> {
        let Some(builtin) = find_builtin(&name.text) else { return Ok(None) };
        let (dialect, position, most) = (self.unit.mode.dialect, name.position, *builtin.arity.end());
        if !dialect.offers(builtin.origin) {
            return Ok(Some(Node::failure(position, dialect.refusal(builtin.name))));
        }
        if let Err(message) = builtin.check_count(list.len(), dialect) {
            // To OpenBSD's awk this is an undefined function, which may stand in code that never runs.
            let is_added = builtin.origin == Origin::Harmless && !dialect.is_gnu();
            return if is_added {
                Ok(Some(Node::failure(position, message)))
            } else {
                Err(Diagnostic::new(message).at(position))
            };
        }
        let call =
            (builtin.build)(Arguments { builder: self, name, list: &list[..list.len().min(most)], position, dialect })?;
        self.with_surplus(call, name, list, most).map(Some)
    }
}
