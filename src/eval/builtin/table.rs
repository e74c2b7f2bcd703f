//! Every built-in function. The parser, `resolve`, lowering and `--lint` all ask this table.
//!
//! A row gives the name, who first offered it, how many arguments it takes, what makes its node, and its effect.

use super::signature::{ANY, Builtin, Effect};
use super::{bits, io, matching, math, sort, split, string, substitute, time, translate, types};
use crate::dialect::Origin;
use crate::resolve::Role;

static BUILTINS: &[Builtin] = &{
    use Effect::{Command, Hidden, Local, SetsMatch};
    use Origin::{Bsd, Gnu, Harmless, Posix};
    use Role::{Assigned, FilledArray, Inspected, Measured, Read, ReadArray};
    const SPLITTING: &[Role] = &[Read, FilledArray, Read, FilledArray];
    [
        // Arithmetic. Without its argument, a function of one takes `$0`, as in Version 7.
        Builtin::new("atan2", Posix, 0..=2, math::atan2).doing(Local).lenient(),
        Builtin::new("cos", Posix, 0..=1, |call| math::function(call, f64::cos)).doing(Local).lenient(),
        Builtin::new("exp", Posix, 0..=1, |call| math::function(call, f64::exp)).doing(Local).lenient(),
        Builtin::new("int", Posix, 0..=1, math::int).doing(Effect::None).lenient(),
        Builtin::new("log", Posix, 0..=1, |call| math::function(call, f64::ln)).doing(Local).lenient(),
        Builtin::new("rand", Posix, 0..=1, math::rand).doing(Hidden).lenient(),
        Builtin::new("sin", Posix, 0..=1, |call| math::function(call, f64::sin)).doing(Local).lenient(),
        Builtin::new("sqrt", Posix, 0..=1, |call| math::function(call, f64::sqrt)).doing(Local).lenient(),
        Builtin::new("srand", Posix, 0..=1, math::srand).doing(Hidden).lenient(),
        Builtin::new("strtonum", Harmless, 1..=1, math::strtonum).doing(Effect::None),
        // Strings
        Builtin::new("gensub", Bsd, 3..=4, substitute::gensub).doing(Local),
        Builtin::new("gsub", Posix, 2..=3, |call| substitute::sub(call, true))
            .doing(Local)
            .taking(&[Read, Read, Assigned]),
        Builtin::new("index", Posix, 2..=2, string::index).doing(Effect::None),
        Builtin::new("length", Posix, 0..=1, string::length).doing(Effect::None).taking(&[Measured]).lenient(),
        Builtin::new("match", Posix, 2..=3, matching::find)
            .doing(SetsMatch)
            .taking(&[Read, Read, FilledArray])
            .extended_from(2),
        Builtin::new("patsplit", Harmless, 2..=4, split::patsplit).doing(Local).taking(SPLITTING),
        Builtin::new("split", Posix, 2..=4, split::split).doing(Local).taking(SPLITTING).extended_from(3),
        Builtin::new("sprintf", Posix, 1..=ANY, string::sprintf).doing(Local),
        Builtin::new("sub", Posix, 2..=3, |call| substitute::sub(call, false))
            .doing(Local)
            .taking(&[Read, Read, Assigned]),
        Builtin::new("substr", Posix, 2..=3, string::substr).doing(Effect::None),
        Builtin::new("tolower", Posix, 0..=1, string::tolower).doing(Effect::None).lenient(),
        Builtin::new("toupper", Posix, 0..=1, string::toupper).doing(Effect::None).lenient(),
        // Arrays
        Builtin::new("asort", Harmless, 1..=3, sort::by_value).taking(&[ReadArray, FilledArray]),
        Builtin::new("asorti", Harmless, 1..=3, sort::by_subscript).taking(&[ReadArray, FilledArray]),
        // Types
        Builtin::new("isarray", Harmless, 1..=1, types::isarray).doing(Hidden).taking(&[Inspected]),
        Builtin::new("mkbool", Harmless, 1..=1, types::mkbool).doing(Effect::None),
        Builtin::new("typeof", Harmless, 1..=2, types::type_of).doing(Hidden).taking(&[Inspected, FilledArray]),
        // Input and output
        Builtin::new("close", Posix, 1..=2, io::close).extended_from(1),
        Builtin::new("fflush", Posix, 0..=1, io::fflush).lenient(),
        Builtin::new("system", Posix, 0..=1, io::system).doing(Command).lenient(),
        // Time
        Builtin::new("mktime", Bsd, 0..=2, time::mktime).doing(Local).extended_from(1).lenient(),
        Builtin::new("strftime", Bsd, 0..=3, time::strftime).doing(Hidden).extended_from(2).lenient(),
        Builtin::new("systime", Bsd, 0..=1, time::systime).doing(Hidden).lenient(),
        // Bits
        Builtin::new("and", Bsd, 0..=2, |call| bits::combine(call, |left, right| left & right))
            .doing(Local)
            .lenient()
            .unbounded_in_gnu(),
        Builtin::new("compl", Bsd, 0..=1, bits::complement).doing(Local).lenient(),
        Builtin::new("lshift", Bsd, 0..=2, bits::shift_left).doing(Local).lenient(),
        Builtin::new("or", Bsd, 0..=2, |call| bits::combine(call, |left, right| left | right))
            .doing(Local)
            .lenient()
            .unbounded_in_gnu(),
        Builtin::new("rshift", Bsd, 0..=2, bits::shift_right).doing(Local).lenient(),
        Builtin::new("xor", Bsd, 0..=2, |call| bits::combine(call, |left, right| left ^ right))
            .doing(Local)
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
    let name = &name[name.bytes().rposition(|byte| byte == b':').map_or(0, |colon| colon + 1)..];
    let lengths = LENGTHS_BY_INITIAL.get(usize::from(name.bytes().next()?.wrapping_sub(b'a')))?;
    if name.len() >= 32 || lengths & (1 << name.len()) == 0 {
        return None;
    }
    BUILTINS.iter().find(|builtin| builtin.name == name)
}

/// For each letter, a bit for the length of each name that starts with it. Every mention of a variable is looked up,
/// and this spares nearly all of them the search.
static LENGTHS_BY_INITIAL: [u32; 26] = {
    let (mut lengths, mut index) = ([0; 26], 0);
    while index < BUILTINS.len() {
        let name = BUILTINS[index].name.as_bytes();
        lengths[(name[0] - b'a') as usize] |= 1 << name.len();
        index += 1;
    }
    lengths
};

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    BUILTINS.iter().map(|builtin| builtin.name)
}
