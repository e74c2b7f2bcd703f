//! Every built-in function. The parser, `resolve`, lowering and `--lint` all ask this table.
//!
//! A row gives the name, who first offered it, how many arguments it takes, and what makes its node.

use super::signature::{ANY, Builtin};
use super::{bits, io, matching, math, sort, split, string, substitute, time, translate, types};
use crate::dialect::Origin;
use crate::resolve::Role;

static BUILTINS: &[Builtin] = &{
    use Origin::{Bsd, Gnu, Harmless, Posix};
    use Role::{Assigned, FilledArray, Inspected, Measured, Read, ReadArray};
    const SPLITTING: &[Role] = &[Read, FilledArray, Read, FilledArray];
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
        Builtin::new("patsplit", Harmless, 2..=4, split::patsplit).taking(SPLITTING),
        Builtin::new("split", Posix, 2..=4, split::split).taking(SPLITTING).extended_from(3),
        Builtin::new("sprintf", Posix, 1..=ANY, string::sprintf),
        Builtin::new("sub", Posix, 2..=3, |call| substitute::sub(call, false)).taking(&[Read, Read, Assigned]),
        Builtin::new("substr", Posix, 2..=3, string::substr),
        Builtin::new("tolower", Posix, 0..=1, string::tolower).lenient(),
        Builtin::new("toupper", Posix, 0..=1, string::toupper).lenient(),
        // Arrays
        Builtin::new("asort", Harmless, 1..=3, sort::by_value).taking(&[ReadArray, FilledArray]),
        Builtin::new("asorti", Harmless, 1..=3, sort::by_subscript).taking(&[ReadArray, FilledArray]),
        // Types
        Builtin::new("isarray", Harmless, 1..=1, types::isarray).taking(&[Inspected]),
        Builtin::new("mkbool", Harmless, 1..=1, types::mkbool),
        Builtin::new("typeof", Harmless, 1..=2, types::type_of).taking(&[Inspected, FilledArray]),
        // Input and output
        Builtin::new("close", Posix, 1..=2, io::close).extended_from(1),
        Builtin::new("fflush", Posix, 0..=1, io::fflush).lenient(),
        Builtin::new("system", Posix, 0..=1, io::system).lenient(),
        // Time
        Builtin::new("mktime", Bsd, 0..=2, time::mktime).extended_from(1).lenient(),
        Builtin::new("strftime", Bsd, 0..=3, time::strftime).extended_from(2).lenient(),
        Builtin::new("systime", Bsd, 0..=1, time::systime).lenient(),
        // Bits
        Builtin::new("and", Bsd, 0..=2, |call| bits::combine(call, |left, right| left & right))
            .lenient()
            .unbounded_in_gnu(),
        Builtin::new("compl", Bsd, 0..=1, bits::complement).lenient(),
        Builtin::new("lshift", Bsd, 0..=2, bits::shift_left).lenient(),
        Builtin::new("or", Bsd, 0..=2, |call| bits::combine(call, |left, right| left | right))
            .lenient()
            .unbounded_in_gnu(),
        Builtin::new("rshift", Bsd, 0..=2, bits::shift_right).lenient(),
        Builtin::new("xor", Bsd, 0..=2, |call| bits::combine(call, |left, right| left ^ right))
            .lenient()
            .unbounded_in_gnu(),
        // Translation, and what gawk has dropped
        Builtin::new("bindtextdomain", Gnu, 1..=2, translate::bindtextdomain),
        Builtin::new("dcgettext", Gnu, 1..=3, translate::dcgettext),
        Builtin::new("dcngettext", Gnu, 3..=5, translate::dcngettext),
        Builtin::new("extension", Harmless, 0..=ANY, io::extension),
    ]
};

/// The function of that name in any dialect. Every namespace has them all, unless it defines its own.
pub fn find_builtin(name: &str) -> Option<&'static Builtin> {
    let name = name.rsplit(':').next()?;
    BUILTINS.iter().find(|builtin| builtin.name == name)
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    BUILTINS.iter().map(|builtin| builtin.name)
}
