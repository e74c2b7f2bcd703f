//! Cutting the program into tokens, one at a time. Only the parser knows whether `/` divides, so
//! it asks for a regular expression where it expects an operand.

use bstr::ByteSlice;

use crate::diagnostic::{Diagnostic, Position, shown};
use crate::dialect::Dialect;
use crate::regex::bracket_length;
use crate::text::Encoding;
use crate::value::{decimal_prefix, hexadecimal_fraction_prefix, non_decimal_prefix};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Number(f64),
    /// The text between the quotes, escapes and all.
    String(&'a [u8]),
    Translated(&'a [u8]),
    Name(&'a str),
    /// A name with `(` directly after it.
    CalledName(&'a str),
    /// A keyword, an operator or punctuation.
    Fixed(&'static str),
    Newline,
    End,
}

static KEYWORDS: Spellings = Spellings::new(&[
    "BEGIN", "END", "break", "continue", "delete", "do", "else", "exit", "for", "function", "getline", "if", "in",
    "next", "nextfile", "print", "printf", "return", "while",
]);

/// The operators and punctuation. Each comes before its own prefixes, so the first match is the longest.
static SYMBOLS: Spellings = Spellings::new(&[
    "(", ")", "$", ",", ";", ":", "?", "@", "~", "{", "}", "[", "]", "==", "=", "++", "+=", "+", "--", "-=", "-",
    "**=", "**", "*=", "*", "/=", "/", "%=", "%", "^=", "^", "<=", "<", ">=", ">>", ">", "!=", "!~", "!", "&&", "||",
    "|&", "|",
]);

/// Fixed tokens, of which those with the same initial stand together.
struct Spellings {
    all: &'static [&'static str],
    /// For each byte, the range in `all` of those that start with it.
    ranges: [(u8, u8); 256],
}

impl Spellings {
    const fn new(all: &'static [&'static str]) -> Self {
        let (mut ranges, mut index) = ([(0, 0); 256], 0);
        while index < all.len() {
            let (start, end) = &mut ranges[all[index].as_bytes()[0] as usize];
            if *end == 0 {
                (*start, *end) = (index as u8, index as u8);
            }
            assert!(*end as usize == index);
            *end += 1;
            index += 1;
        }
        Self { all, ranges }
    }

    fn starting_like(&self, text: &[u8]) -> &[&'static str] {
        let (start, end) = text.first().map_or((0, 0), |&initial| self.ranges[usize::from(initial)]);
        &self.all[start.into()..end.into()]
    }
}

pub fn keyword(word: &[u8]) -> Option<&'static str> {
    KEYWORDS.starting_like(word).iter().copied().find(|keyword| keyword.as_bytes() == word)
}

/// Whether `text` can name a variable, with or without a namespace.
pub fn is_name(text: &[u8]) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

/// The length of the `name` or `namespace::name` that `text` starts with.
fn name_length(text: &[u8]) -> usize {
    let first = word_length(text);
    match text[first..].strip_prefix(b"::").map(|rest| &rest[..word_length(rest)]) {
        Some(second @ [_, ..]) if first > 0 && keyword(second).is_none() => first + 2 + second.len(),
        _ => first,
    }
}

fn word_length(text: &[u8]) -> usize {
    if text.first().is_some_and(u8::is_ascii_digit) {
        return 0;
    }
    text.iter().position(|&byte| !IS_IN_WORD[usize::from(byte)]).unwrap_or(text.len())
}

static IS_IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

pub fn syntax_error(position: Position, detail: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("syntax error: {detail}")).at(position)
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a [u8],
    offset: usize,
    dialect: Dialect,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8], offset: usize, dialect: Dialect) -> Self {
        Self { text, offset, dialect }
    }

    /// The text from `start` to the end of the last token.
    pub fn text_since(&self, start: Position) -> &'a [u8] {
        &self.text[start.offset()..self.offset]
    }

    /// The text of the token at `start`, which has been read before.
    pub fn spelling_at(&self, start: Position) -> &'a [u8] {
        let mut lexer = Self { offset: start.offset(), ..*self };
        let _ = lexer.next();
        lexer.text_since(start)
    }

    pub fn next(&mut self) -> Result<(Token<'a>, Position), Diagnostic> {
        self.skip_blanks();
        let (position, rest) = (Position::new(self.offset), &self.text[self.offset..]);
        let (token, length) = match rest {
            [] => (Token::End, 0),
            [b'\n', ..] => (Token::Newline, 1),
            [b'"', ..] => string(rest, position).map(|text| (Token::String(text), text.len() + 2))?,
            [b'_', b'"', ..] if self.dialect.has_gawk_extensions() => {
                string(&rest[1..], position).map(|text| (Token::Translated(text), text.len() + 3))?
            }
            [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() && self.dialect.has_hexadecimal_fractions() => {
                hexadecimal(rest, position)?
            }
            [b'0'..=b'9' | b'.', ..] => self.number(rest).ok_or_else(|| stray(rest, position))?,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => word(rest).ok_or_else(|| stray(rest, position))?,
            _ => symbol(rest).ok_or_else(|| stray(rest, position))?,
        };
        self.offset += length;
        Ok((token, position))
    }

    fn skip_blanks(&mut self) {
        loop {
            self.offset += self.text[self.offset..].iter().take_while(|&&byte| byte == b' ').count();
            let rest = &self.text[self.offset..];
            self.offset += match rest {
                [b'\t' | b'\r' | b'\x0c' | b'\x0b', ..] => 1,
                [b'\\', b'\n', ..] => 2,
                [b'\\', b'\r', b'\n', ..] => 3,
                [b'#', ..] => rest.find_byte(b'\n').unwrap_or(rest.len()),
                _ => return,
            };
        }
    }

    fn number(&self, rest: &[u8]) -> Option<(Token<'a>, usize)> {
        let non_decimal = non_decimal_prefix(rest).filter(|_| self.dialect.has_non_decimal_constants());
        non_decimal.or_else(|| decimal_prefix(rest)).map(|(number, length)| (Token::Number(number), length))
    }

    /// Goes back to the `/` at `start`, and reads a regular expression from there.
    pub fn regex(&mut self, start: Position) -> Result<Vec<u8>, Diagnostic> {
        let mut pattern = Vec::new();
        self.offset = start.offset() + 1;
        loop {
            let rest = &self.text[self.offset..];
            let (skipped, taken) = match rest {
                [] | [b'\n', ..] => return Err(syntax_error(start, "this regular expression has no closing `/`")),
                [b'/', ..] => break,
                [b'\\', b'\n', ..] => (2, 0),
                [b'\\', _, ..] => (0, 1 + Encoding::unit_length(&rest[1..])),
                [b'[', ..] if !self.dialect.ends_regex_in_brackets() => {
                    (0, bracket_length(rest, self.dialect).filter(|&end| !rest[..end].contains(&b'\n')).unwrap_or(1))
                }
                _ => (0, Encoding::unit_length(rest)),
            };
            pattern.extend_from_slice(&rest[..taken]);
            self.offset += skipped + taken;
        }
        self.offset += 1;
        Ok(pattern)
    }
}

fn string(rest: &[u8], position: Position) -> Result<&[u8], Diagnostic> {
    let mut end = 1;
    loop {
        end += match rest[end..] {
            [b'"', ..] => return Ok(&rest[1..end]),
            [] | [b'\n', ..] => return Err(syntax_error(position, "this string has no closing `\"`")),
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', _, ..] => 1 + Encoding::unit_length(&rest[end + 1..]),
            _ => Encoding::unit_length(&rest[end..]),
        };
    }
}

/// A hexadecimal integer or fraction.
fn hexadecimal(rest: &[u8], position: Position) -> Result<(Token<'static>, usize), Diagnostic> {
    let integer = non_decimal_prefix(rest).filter(|&(_, length)| rest.get(length) != Some(&b'.'));
    match hexadecimal_fraction_prefix(rest).or(integer) {
        Some((number, length)) => Ok((Token::Number(number), length)),
        None => Err(syntax_error(position, "a hexadecimal fraction needs an exponent, as in 0x1.8p0")),
    }
}

fn word(rest: &[u8]) -> Option<(Token<'_>, usize)> {
    let (name, after) = rest.split_at(name_length(rest));
    if let Some(keyword) = keyword(name) {
        return Some((Token::Fixed(keyword), name.len()));
    }
    let name = str::from_utf8(name).ok().filter(|name| !name.is_empty())?;
    Some((if after.starts_with(b"(") { Token::CalledName(name) } else { Token::Name(name) }, name.len()))
}

fn symbol(rest: &[u8]) -> Option<(Token<'static>, usize)> {
    // Not `starts_with`, which calls `memcmp`. Most symbols are known by their initial.
    let is_next = |symbol: &str| (1..symbol.len()).all(|index| rest.get(index) == symbol.as_bytes().get(index));
    let symbol = SYMBOLS.starting_like(rest).iter().find(|symbol| is_next(symbol))?;
    Some((Token::Fixed(symbol), symbol.len()))
}

fn stray(rest: &[u8], position: Position) -> Diagnostic {
    let character = shown(&rest[..Encoding::Utf8.step(rest, 0)]);
    let error = syntax_error(position, format_args!("unexpected character `{character}`"));
    match character.as_str() {
        "'" => {
            error.noting("a string goes in double quotes; single quotes are for the shell, around the whole program")
        }
        "‘" | "’" | "“" | "”" => error.noting("that is a typographic quote; type a plain one"),
        "\\" => error.noting("outside strings and regular expressions, a backslash must be the last thing on its line"),
        "&" => error.noting("write `&&` for a logical and, or and(x, y) for a bitwise one"),
        _ => error,
    }
}
