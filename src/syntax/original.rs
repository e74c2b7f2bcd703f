//! What the text of a program has and its tree lacks: comments, blank lines, directives and spellings.
//!
//! Only a listing wants them, so they are found by cutting the text into tokens once more, and the
//! parser spends nothing on them. The tree says which `/` and `@` start an operand.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::ast::{ExpressionKind, Part, Program};
use super::lexer::{Lexer, Token};
use crate::diagnostic::{Diagnostic, Position};
use crate::dialect::Dialect;

const DIRECTIVES: [&str; 4] = ["include", "load", "namespace", "nsinclude"];

pub struct Original<'a> {
    text: &'a [u8],
    dialect: Dialect,
    /// The trivia that have not been printed yet, in order.
    trivia: VecDeque<Trivia<'a>>,
    /// The `}` of each `{`.
    closings: BTreeMap<Position, Position>,
}

/// A comment, a directive or a blank line.
pub struct Trivia<'a> {
    position: Position,
    pub text: &'a [u8],
    /// This is a comment with code before it on its line.
    pub follows_code: bool,
}

impl<'a> Original<'a> {
    /// `program` was parsed from the files that begin at `starts` in `text`.
    pub fn new(program: &Program, text: &'a [u8], starts: &[usize], dialect: Dialect) -> Result<Self, Diagnostic> {
        let mut original = Self { text, dialect, trivia: VecDeque::new(), closings: BTreeMap::new() };
        original.scan(&operand_starts(program), starts)?;
        Ok(original)
    }

    fn scan(&mut self, operands: &BTreeSet<Position>, mut starts: &[usize]) -> Result<(), Diagnostic> {
        let mut lexer = Lexer::new(self.text, 0, self.dialect);
        let mut open_braces = Vec::new();
        let (mut end, mut follows_code, mut is_in_namespace) = (0, false, false);
        loop {
            let (token, position) = lexer.next()?;
            // Each file starts in the default namespace, which in a single text must be said.
            while open_braces.is_empty() && starts.first().is_some_and(|&start| start <= position.offset()) {
                starts = &starts[1..];
                if std::mem::take(&mut is_in_namespace) {
                    self.add(Position::new(end), b"@namespace \"awk\"", false);
                }
            }
            let gap = &self.text[end..position.offset()];
            if let Some(hash) = memchr::memchr(b'#', gap) {
                self.add(Position::new(end + hash), gap[hash..].trim_ascii_end(), follows_code);
            } else if token == Token::Newline && !follows_code {
                self.add(position, b"", false);
            }
            match token {
                Token::End => return Ok(()),
                Token::Fixed("{") => open_braces.push(position),
                Token::Fixed("}") => self.closings.extend(open_braces.pop().map(|opening| (opening, position))),
                Token::Fixed("/" | "/=") if operands.contains(&position) => drop(lexer.regex(position)?),
                Token::Fixed("@") if open_braces.is_empty() && !operands.contains(&position) => {
                    if let Some(word) = take_directive(&mut lexer) {
                        is_in_namespace |= word == "namespace";
                        self.add(position, lexer.text_since(position), false);
                    }
                }
                _ => {}
            }
            follows_code = token != Token::Newline;
            end = position.offset() + lexer.text_since(position).len();
        }
    }

    fn add(&mut self, position: Position, text: &'a [u8], follows_code: bool) {
        self.trivia.push_back(Trivia { position, text, follows_code });
    }

    /// Takes the next piece of trivia, if it stands before `position`.
    pub(super) fn take_trivia(&mut self, position: Position) -> Option<Trivia<'a>> {
        if self.trivia.front()?.position < position { self.trivia.pop_front() } else { None }
    }

    /// Whether the next piece of trivia belongs at the end of a line that has been printed.
    pub(super) fn has_trailing_comment(&self, position: Position) -> bool {
        self.trivia.front().is_some_and(|piece| piece.follows_code && piece.position < position)
    }

    /// The `}` of the block at `position`, if it has braces.
    pub(super) fn closing(&self, position: Position) -> Option<Position> {
        self.closings.get(&position).copied()
    }

    /// The `}` of the last `{` before `position`.
    pub(super) fn closing_around(&self, position: Position) -> Option<Position> {
        self.closings.range(..position).next_back().map(|(_, &closing)| closing)
    }

    /// The name or the number at `position`, as it was written.
    pub(super) fn spelling(&self, position: Position) -> Option<&'a [u8]> {
        let mut lexer = Lexer::new(self.text, position.offset(), self.dialect);
        let (token, start) = lexer.next().ok()?;
        let spelling = lexer.text_since(start);
        let stands_alone = match token {
            Token::Name(_) | Token::CalledName(_) => true,
            // `011` is decimal in `011e`, but would be octal with a blank after it.
            Token::Number(number) => {
                matches!(Lexer::new(spelling, 0, self.dialect).next(), Ok((Token::Number(alone), _)) if alone == number)
            }
            _ => false,
        };
        stands_alone.then_some(spelling)
    }
}

/// Moves past the rest of a directive and returns its word, if the `@` started one.
fn take_directive<'a>(lexer: &mut Lexer<'a>) -> Option<&'a str> {
    let mut ahead = lexer.clone();
    let (Token::Name(word), Token::String(_)) = (ahead.next().ok()?.0, ahead.next().ok()?.0) else { return None };
    if !DIRECTIVES.contains(&word) {
        return None;
    }
    *lexer = ahead;
    Some(word)
}

fn operand_starts(program: &Program) -> BTreeSet<Position> {
    let mut starts = BTreeSet::new();
    for item in &program.items {
        item.visit(|part| {
            let Part::Expression(expression) = part else { return };
            starts.extend(match expression.kind {
                ExpressionKind::Regex(_) | ExpressionKind::NamedField(_) => Some(expression.position),
                ExpressionKind::TypedRegex(_) => Some(Position::new(expression.position.offset() + 1)),
                _ => None,
            });
        });
    }
    starts
}
