//! The text of an extended regular expression, with awk's escapes, to a [`Tree`].

use super::equivalence;
use super::set::{self, CharacterSet};
use super::tree::{Assertion, NESTING_LIMIT, Tree};
use crate::diagnostic::shown;
use crate::dialect::Dialect;
use crate::sort::stable_sort;
use crate::text::case::{self, Case};
use crate::text::escape::{self, Escape};
use crate::text::{Character, Encoding, utf8};

const COUNT_LIMIT: u32 = 32_767;
/// The most parts that an expression may have once its intervals are written out.
const SIZE_LIMIT: usize = 1_000_000;
/// The most ranges and distinct characters beyond ASCII, each of which the alphabet tells apart.
const WIDE_LIMIT: usize = 60_000;
/// The most repeats that may ask for the shortest match. Each thread of a search has a count for each.
const SHORTEST_LIMIT: usize = 100;

/// What, besides its text, decides the meaning of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Syntax {
    pub encoding: Encoding,
    pub dialect: Dialect,
    pub ignores_case: bool,
}

pub fn parse(pattern: &[u8], syntax: Syntax) -> Result<Tree, String> {
    let mut parser = Parser::new(pattern, syntax);
    let (tree, _) = parser.alternation()?;
    if let Some(name) = parser.collating_name {
        return Err(format!("`{}` names no single character; write the character itself", shown(name)));
    }
    if parser.shortest_repeats > SHORTEST_LIMIT {
        return Err(format!("too large, with more than {SHORTEST_LIMIT} repeats that ask for the shortest match"));
    }
    if tree.expanded_size() > SIZE_LIMIT {
        return Err(format!("too large, with more than {SIZE_LIMIT} parts once its intervals are written out"));
    }
    if super::engine::alphabet::boundaries(&tree).len() > 2 * WIDE_LIMIT {
        return Err(format!("too large, with more than {WIDE_LIMIT} different characters beyond ASCII"));
    }
    Ok(tree)
}

/// The length of the bracket expression that `text` starts with, if it is closed.
pub fn bracket_length(text: &[u8], dialect: Dialect) -> Option<usize> {
    let syntax = Syntax { encoding: Encoding::Bytes, dialect, ignores_case: false };
    let mut parser = Parser::new(text.strip_prefix(b"[")?, syntax);
    parser.bracket().ok().map(|_| text.len() - parser.rest.len())
}

/// A tree, and how deeply groups and repeats nest in it.
type Parsed = (Tree, usize);

/// One character as it was written.
#[derive(Clone, Copy)]
struct Written {
    character: Character,
    /// The character is `\351` or the like, which in UTF-8 stands for both that code point and that stray byte.
    is_byte_escape: bool,
}

struct Parser<'a> {
    rest: &'a [u8],
    syntax: Syntax,
    groups: usize,
    /// How many groups are open.
    depth: usize,
    shortest_repeats: usize,
    /// The first `[.name.]` or `[=name=]` to be refused. Parsing goes on, so that [`bracket_length`] finds the end.
    collating_name: Option<&'a [u8]>,
}

impl<'a> Parser<'a> {
    fn new(rest: &'a [u8], syntax: Syntax) -> Self {
        Self { rest, syntax, groups: 0, depth: 0, shortest_repeats: 0, collating_name: None }
    }

    fn accept(&mut self, text: &[u8]) -> bool {
        let Some(rest) = self.rest.strip_prefix(text) else { return false };
        self.rest = rest;
        true
    }

    /// `concatenation ('|' concatenation)*`
    fn alternation(&mut self) -> Result<Parsed, String> {
        let (mut branches, mut nesting) = (Vec::new(), 0);
        loop {
            let mut items = Vec::new();
            // A `)` that closes nothing is an ordinary character.
            while self.rest.first().is_some_and(|&byte| byte != b'|' && (byte != b')' || self.depth == 0)) {
                let (item, depth) = self.repetition()?;
                items.push(item);
                nesting = nesting.max(depth);
            }
            branches.push(one_or(items, Tree::Concatenation));
            if !self.accept(b"|") {
                return Ok((one_or(branches, Tree::Alternation), nesting));
            }
        }
    }

    /// `atom (('*' | '+' | '?' | interval) '?'?)*`
    fn repetition(&mut self) -> Result<Parsed, String> {
        let (mut tree, mut nesting) = if self.accept(b"(") { self.group()? } else { (self.atom()?, 0) };
        if self.syntax.dialect.takes_stray_repeat_literally() && matches!(tree, Tree::Assertion(_)) {
            return Ok((tree, nesting));
        }
        // The first repeat of a group is part of the same level.
        let mut is_nested = false;
        while let Some((least, most)) = self.repeat()? {
            tree = Tree::Repeat { item: Box::new(tree), least, most };
            nesting = within_limit(nesting + usize::from(is_nested))?;
            is_nested = true;
            if self.syntax.dialect.has_shortest_repeats() && self.accept(b"?") {
                tree = Tree::Shortest(Box::new(tree));
                nesting = within_limit(nesting + 1)?;
                self.shortest_repeats += 1;
            }
        }
        Ok((tree, nesting))
    }

    fn group(&mut self) -> Result<Parsed, String> {
        self.groups += 1;
        self.depth = within_limit(self.depth + 1)?;
        let number = self.groups;
        let (inner, nesting) = self.alternation()?;
        if !self.accept(b")") {
            return Err("a `(` is never closed".into());
        }
        self.depth -= 1;
        Ok((Tree::Group(number, Box::new(inner)), within_limit(nesting + 1)?))
    }

    #[inline(never)]
    fn repeat(&mut self) -> Result<Option<(u32, Option<u32>)>, String> {
        let (counts, length) = match self.rest.first() {
            Some(b'*') => ((0, None), 1),
            Some(b'+') => ((1, None), 1),
            Some(b'?') => ((0, Some(1)), 1),
            Some(b'{') => match self.interval() {
                Some(interval) => interval,
                None => return Ok(None),
            },
            _ => return Ok(None),
        };
        self.rest = &self.rest[length..];
        match counts {
            (least, most) if most.unwrap_or(least) > COUNT_LIMIT => {
                Err(format!("a count is over the limit of {COUNT_LIMIT}"))
            }
            (least, Some(most)) if least > most => Err(format!("the interval {{{least},{most}}} counts backwards")),
            _ => Ok(Some(counts)),
        }
    }

    /// `{n}`, `{n,}` or `{n,m}`, with its length. Any other `{` is an ordinary character.
    fn interval(&self) -> Option<((u32, Option<u32>), usize)> {
        let number = |start: usize| {
            let (mut count, mut end) = (None::<u32>, start);
            while let Some(digit @ b'0'..=b'9') = self.rest.get(end) {
                count = Some(count.unwrap_or(0).saturating_mul(10).saturating_add((digit - b'0').into()));
                end += 1;
            }
            (count, end)
        };
        let (least, end) = number(1);
        let (counts, end) = if self.rest.get(end) == Some(&b',') {
            let (most, end) = number(end + 1);
            ((least.or(self.syntax.dialect.has_interval_without_minimum().then_some(0))?, most), end)
        } else {
            ((least?, least), end)
        };
        (self.rest.get(end) == Some(&b'}')).then_some((counts, end + 1))
    }

    #[inline(never)]
    fn atom(&mut self) -> Result<Tree, String> {
        let first = self.rest[0];
        if !self.syntax.dialect.takes_stray_repeat_literally() && self.repeat()?.is_some() {
            let operator = char::from(first);
            return Err(format!("`{operator}` has nothing to repeat; write `\\{operator}` for the character itself"));
        }
        if let Some(tree) = self.gnu_operator().or_else(|| self.escaped_sequence()).or_else(|| self.folded_multibyte())
        {
            return Ok(tree);
        }
        Ok(if self.accept(b".") {
            Tree::Set(CharacterSet::default().negated())
        } else if self.accept(b"^") {
            Tree::Assertion(Assertion::Start)
        } else if self.accept(b"$") {
            Tree::Assertion(Assertion::End)
        } else if self.accept(b"[") {
            self.bracket()?
        } else {
            let written = self.character();
            self.single(written)
        })
    }

    fn gnu_operator(&mut self) -> Option<Tree> {
        if !self.syntax.dialect.has_gnu_regex_operators() {
            return None;
        }
        let [b'\\', letter, rest @ ..] = self.rest else { return None };
        let class = |mut set: CharacterSet, name: &[u8]| {
            set.add_class(name);
            Tree::Set(if letter.is_ascii_uppercase() { set.negated() } else { set })
        };
        let tree = match letter {
            b'w' | b'W' => class(CharacterSet::of(b'_'.into()), b"alnum"),
            b's' | b'S' => class(CharacterSet::default(), b"space"),
            b'y' => Tree::Assertion(Assertion::WordBoundary),
            b'B' => Tree::Assertion(Assertion::NoWordBoundary),
            b'<' => Tree::Assertion(Assertion::WordStart),
            b'>' => Tree::Assertion(Assertion::WordEnd),
            b'`' => Tree::Assertion(Assertion::Start),
            b'\'' => Tree::Assertion(Assertion::End),
            _ => return None,
        };
        self.rest = rest;
        Some(tree)
    }

    /// Byte escapes that together spell one multibyte character, as POSIX allows: `\303\251`.
    fn escaped_sequence(&mut self) -> Option<Tree> {
        let (mut rest, mut bytes) = (self.rest, Vec::new());
        while self.syntax.encoding != Encoding::Bytes && bytes.len() < 4 {
            rest = rest.strip_prefix(b"\\")?;
            let (Escape::Byte(byte), length) = escape::decode(rest, self.syntax.dialect)? else { break };
            rest = &rest[length..];
            if bytes.is_empty() && byte.is_ascii() {
                break;
            }
            bytes.push(byte);
            if let (character, 2..) = self.syntax.encoding.decode(&bytes) {
                self.rest = rest;
                return Some(self.single(Written { character, is_byte_escape: false }));
            }
        }
        None
    }

    /// While case is ignored, a character of GBK or the like is folded whole, not byte by byte.
    fn folded_multibyte(&mut self) -> Option<Tree> {
        if !self.syntax.ignores_case {
            return None;
        }
        let (written, rest) = self.rest.split_at(case::other_multibyte_length(self.rest)?);
        self.rest = rest;
        let mut spellings = vec![written.to_vec(), Vec::new(), Vec::new()];
        Case::Lower.append(written, &mut spellings[1]);
        Case::Upper.append(written, &mut spellings[2]);
        stable_sort(&mut spellings, Ord::cmp);
        spellings.dedup();
        Some(one_or(spellings.iter().map(|bytes| literal(bytes)).collect(), Tree::Alternation))
    }

    /// A character or an escape. Whatever it stands for is literal.
    fn character(&mut self) -> Written {
        if self.rest.len() > 1
            && self.accept(b"\\")
            && let Some((escape, length)) = escape::decode(self.rest, self.syntax.dialect)
        {
            self.rest = &self.rest[length..];
            let is_utf8 = self.syntax.encoding == Encoding::Utf8;
            return match escape {
                Escape::Byte(byte) if self.syntax.encoding == Encoding::Multibyte => {
                    Written { character: self.syntax.encoding.decode(&[byte]).0, is_byte_escape: false }
                }
                Escape::Byte(byte) => Written { character: byte.into(), is_byte_escape: is_utf8 && byte >= 0x80 },
                Escape::CodePoint(code) if code < utf8::INVALID => Written { character: code, is_byte_escape: false },
                Escape::CodePoint(_) => Written { character: 0xfffd, is_byte_escape: false },
            };
        }
        let (character, length) = self.syntax.encoding.decode(self.rest);
        self.rest = &self.rest[length..];
        Written { character, is_byte_escape: false }
    }

    fn single(&self, written: Written) -> Tree {
        let character = written.character;
        if self.syntax.encoding == Encoding::Bytes && character > 0xff {
            let mut bytes = Vec::new();
            utf8::encode_code_point(character, &mut bytes);
            return literal(&bytes);
        }
        if set::is_literal(character) && !written.is_byte_escape && !self.syntax.ignores_case {
            return Tree::Character(character);
        }
        let mut set = CharacterSet::default();
        add_range(&mut set, written, written);
        Tree::Set(self.folded(set))
    }

    fn folded(&self, mut set: CharacterSet) -> CharacterSet {
        if self.syntax.ignores_case {
            set.fold_case(self.syntax.encoding);
        }
        set
    }

    /// What follows a `[`.
    fn bracket(&mut self) -> Result<Tree, String> {
        let is_negated = self.accept(b"^");
        let mut set = CharacterSet::default();
        // The character from which a `-` would start a range.
        let mut previous: Option<Written> = None;
        let mut is_first = true;
        while std::mem::take(&mut is_first) || !self.accept(b"]") {
            if self.rest.is_empty() {
                return Err("a `[` is never closed".into());
            }
            if self.named_class(&mut set) || self.equivalence_class(&mut set) {
                previous = None;
            } else if let (Some(first), [b'-', next, ..]) = (previous, self.rest)
                && *next != b']'
            {
                self.accept(b"-");
                let last = self.member();
                add_range(&mut set, first, last);
                previous = Some(last);
            } else {
                let member = self.member();
                if !matches!(self.rest, [b'-', next, ..] if *next != b']') {
                    add_range(&mut set, member, member);
                }
                previous = Some(member);
            }
        }
        // In OpenBSD's awk, by its own tests, `[z-a]` is nothing at all.
        if set.lists_nothing() && !is_negated {
            return Ok(Tree::Concatenation(Vec::new()));
        }
        let set = self.folded(set);
        Ok(Tree::Set(if is_negated { set.negated() } else { set }))
    }

    /// `[:alpha:]` and its like. With an unknown name, these are ordinary members.
    fn named_class(&mut self, set: &mut CharacterSet) -> bool {
        let Some(rest) = self.rest.strip_prefix(b"[:") else { return false };
        let (name, rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_lowercase()).count());
        let Some(rest) = rest.strip_prefix(b":]") else { return false };
        let is_known = set.add_class(name);
        if is_known {
            self.rest = rest;
        }
        is_known
    }

    /// `[=c=]`, where the locale decides its members.
    fn equivalence_class(&mut self, set: &mut CharacterSet) -> bool {
        if !self.rest.starts_with(b"[=") || !self.syntax.dialect.has_locale_equivalence_classes() {
            return false;
        }
        let Some(character) = self.collating_element() else { return false };
        set.add_range(character, character);
        for member in equivalence::members(character, self.syntax.encoding) {
            set.add_range(member, member);
        }
        true
    }

    /// A character, `[.c.]` or `[=c=]`.
    fn member(&mut self) -> Written {
        match self.collating_element() {
            Some(character) => Written { character, is_byte_escape: false },
            None => self.character(),
        }
    }

    /// The character of `[.c.]` or `[=c=]`.
    fn collating_element(&mut self) -> Option<Character> {
        let [b'[', mark @ (b'.' | b'='), rest @ ..] = self.rest else { return None };
        if !rest.is_empty()
            && let (character, length) = self.syntax.encoding.decode(rest)
            && let Some(rest) = rest[length..].strip_prefix(&[*mark, b']'])
        {
            self.rest = rest;
            return Some(character);
        }
        if !self.syntax.dialect.refuses_collating_names() {
            return None;
        }
        let name_length = rest.iter().position(|byte| b"[]".contains(byte) || byte == mark)?;
        if !rest[name_length..].starts_with(&[*mark, b']']) {
            return None;
        }
        let (name, rest) = self.rest.split_at(name_length + 4);
        self.collating_name.get_or_insert(name);
        self.rest = rest;
        Some(Character::from(*mark))
    }
}

fn add_range(set: &mut CharacterSet, first: Written, last: Written) {
    set.add_range(first.character, last.character);
    if last.is_byte_escape && first.character <= 0xff {
        set.add_range(utf8::INVALID + first.character.max(0x80), utf8::INVALID + last.character);
    }
}

fn literal(bytes: &[u8]) -> Tree {
    Tree::Concatenation(bytes.iter().map(|&byte| Tree::Character(byte.into())).collect())
}

fn one_or(mut items: Vec<Tree>, join: fn(Vec<Tree>) -> Tree) -> Tree {
    if items.len() == 1 { items.remove(0) } else { join(items) }
}

fn within_limit(nesting: usize) -> Result<usize, String> {
    if nesting <= NESTING_LIMIT { Ok(nesting) } else { Err(format!("nested more than {NESTING_LIMIT} deep")) }
}
