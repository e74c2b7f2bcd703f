//! Which option an argument names, in any of its spellings.

use super::options::{Action, GROUPS, OptionSpec};
use crate::diagnostic::closest;
use crate::dialect::Dialect;
use crate::sort::stable_sort;

/// What mawk means by a single letter after `-W`.
const MAWK_LETTERS: [&str; 6] = ["dump", "exec", "interactive", "posix_space", "sprintf", "version"];

/// Second names that gawk has dropped, of options that it has.
const DROPPED_BY_GAWK: [&str; 3] = ["--compat", "--copyleft", "--usage"];

/// An option, as one argument gave it.
pub struct Found<'a> {
    pub spec: &'static OptionSpec,
    /// The name in full, for messages.
    pub name: &'static str,
    /// The value that is part of the same argument, as in `-F:` or `--csv=;`.
    pub joined: Option<&'a [u8]>,
}

/// An argument that names no option, or more than one.
pub struct Unknown {
    /// The names that it abbreviates.
    pub candidates: Vec<&'static str>,
    /// Every candidate takes the next argument as its value.
    pub awaits_value: bool,
}

/// Finds the option of an argument that starts with `-`. With `passes_options_to_script`, none that yields to a script.
pub fn find(argument: &[u8], dialect: Dialect, passes_options_to_script: bool) -> Result<Found<'_>, Unknown> {
    match argument {
        [b'-', b'-', text @ ..] => {
            let (word, joined) = split_value(text);
            find_word(word, joined, &["--"], passes_options_to_script)
        }
        [b'-', b'W', text @ ..] => {
            let (word, joined) = split_value(text.trim_ascii_start());
            find_word(spell_out_letter(word), joined, &["--", "-W "], passes_options_to_script)
        }
        _ => match find_short(argument, dialect)? {
            found if passes_options_to_script && found.spec.yields_to_script => {
                Err(Unknown { candidates: Vec::new(), awaits_value: false })
            }
            found => Ok(found),
        },
    }
}

/// Cuts getopt's `-bnf` into `-b`, `-n` and `-f`. Letters are a bundle only if all of them are gawk's.
pub fn unbundle(argument: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut options = Vec::new();
    for (index, &letter) in argument.iter().enumerate().skip(1) {
        let name = [b'-', letter];
        let takes_rest =
            letter == b'W' || !matches!(find_short(&name, Dialect::GAWK).ok()?.spec.action, Action::Flag(_));
        if takes_rest {
            options.push([b"-", &argument[index..]].concat());
            break;
        }
        options.push(name.to_vec());
    }
    Some(options)
}

/// The name of which an unknown argument may be a misspelling.
pub fn nearest_name(argument: &str) -> Option<&'static str> {
    let name = argument.split_once('=').map_or(argument, |(name, _)| name);
    // Any short name is near to any other.
    if name.len() <= 3 {
        return None;
    }
    closest(name, all_names(Dialect::OPENBSD).map(|(_, name)| name))
}

fn all_names(dialect: Dialect) -> impl Iterator<Item = (&'static OptionSpec, &'static str)> {
    let specs = GROUPS.iter().flat_map(|group| group.options);
    specs.flat_map(move |spec| spec.names_in(dialect).map(move |name| (spec, name)))
}

/// `-safe`, or `-F` with or without its value joined to it.
fn find_short(argument: &[u8], dialect: Dialect) -> Result<Found<'_>, Unknown> {
    for (spec, name) in all_names(dialect) {
        if argument == name.as_bytes() {
            return Ok(Found { spec, name, joined: None });
        }
    }
    for (spec, name) in all_names(dialect) {
        let takes_value = !matches!(spec.action, Action::Flag(_));
        if takes_value && let Some(value) = argument.strip_prefix(name.as_bytes()) {
            return Ok(Found { spec, name, joined: Some(value) });
        }
    }
    Err(Unknown { candidates: Vec::new(), awaits_value: false })
}

/// Splits `word=value` at its first `=`.
fn split_value(text: &[u8]) -> (&[u8], Option<&[u8]>) {
    match memchr::memchr(b'=', text) {
        Some(equals) => (&text[..equals], Some(&text[equals + 1..])),
        None => (text, None),
    }
}

fn spell_out_letter(word: &[u8]) -> &[u8] {
    for meaning in MAWK_LETTERS.map(str::as_bytes) {
        if word == &meaning[..1] {
            return meaning;
        }
    }
    word
}

/// A name of which the given word is the whole or the start.
struct Candidate {
    spec: &'static OptionSpec,
    name: &'static str,
    /// The name without its `--` or `-W `.
    word: &'static str,
}

/// Finds a word, or an abbreviation that leaves no doubt, among the names with one of these prefixes.
fn find_word<'a>(
    given: &[u8],
    joined: Option<&'a [u8]>,
    prefixes: &[&str],
    passes_options_to_script: bool,
) -> Result<Found<'a>, Unknown> {
    let is_long_option = prefixes == ["--"];
    let mut candidates = Vec::new();
    for (spec, name) in all_names(Dialect::OPENBSD) {
        let Some(word) = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)) else { continue };
        let is_foreign_to_gawk = spec.yields_to_script || is_long_option && DROPPED_BY_GAWK.contains(&name);
        if word.as_bytes().starts_with(given) && !(passes_options_to_script && is_foreign_to_gawk) {
            candidates.push(Candidate { spec, name, word });
        }
    }
    let is_whole = candidates.iter().any(|candidate| candidate.word.as_bytes() == given);
    let earliest = candidates.iter().map(|candidate| candidate.spec.generation).min();
    candidates.retain(|candidate| is_whole || Some(candidate.spec.generation) == earliest);
    stable_sort(&mut candidates, |left, right| left.word.len().cmp(&right.word.len()));
    if let Some(shortest) = candidates.first()
        && candidates.iter().all(|other| shortest.wins_over(other))
    {
        return Ok(Found { spec: shortest.spec, name: shortest.name, joined });
    }
    let needs_value = |candidate: &Candidate| matches!(candidate.spec.action, Action::Required(..));
    let awaits_value = joined.is_none() && !candidates.is_empty() && candidates.iter().all(needs_value);
    Err(Unknown { candidates: candidates.iter().map(|candidate| candidate.name).collect(), awaits_value })
}

impl Candidate {
    /// `--copy` is either name of one option, and `--li` is `--lint` although it also starts `--lint-old`.
    fn wins_over(&self, other: &Self) -> bool {
        std::ptr::eq(self.spec, other.spec) || other.word.starts_with(self.word)
    }
}
