//! A recursive-descent parser. Each function shows its rule of the grammar.
//!
//! This file has [`Parser`] and its handling of tokens and nesting. The rules are methods of it, and call each other as
//! the grammar does, so the files have no order.
//!
//! | Topic | Job |
//! | --- | --- |
//! | `item` | The program, its rules and its functions |
//! | `directive` | `@include`, `@nsinclude`, `@load` and `@namespace` |
//! | `statement` | Statements |
//! | `switch` | Gawk's `switch` |
//! | `expression` | Binary operators, by precedence climbing |
//! | `operand` | Operands, with their prefix and postfix operators |
//! | `names` | Parameters, and names under `@namespace` |

mod directive;
mod expression;
mod item;
mod names;
mod operand;
mod statement;
mod switch;

use std::collections::BTreeSet;

use super::ast::{Name, Program, Remark};
use super::lexer::{Lexer, Token, syntax_error};
use crate::diagnostic::{Diagnostic, Position, shown};
use crate::dialect::{Dialect, Origin};
use crate::sys::stack;
pub use names::Interner;
use names::Names;

/// The deepest that statements and expressions may nest.
const NESTING_LIMIT: usize = 10_000;
/// The stack that parsing may take from one level to the next.
const LEVEL_SIZE: usize = 64 << 10;

/// How the grammar treats the name of a built-in function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// It is always a call, with or without parentheses.
    Reserved,
    /// A blank may stand before its `(`, unless the program has a variable of that name.
    Spaced,
}

/// The spelling of each name that has a special one.
pub type Vocabulary<'a> = &'a dyn Fn(&str) -> Option<Spelling>;

type Parsed<T> = Result<T, Diagnostic>;

/// Parses a whole program of one file.
#[cfg(any(test, fuzzing))]
pub fn parse(text: &[u8], dialect: Dialect, vocabulary: Vocabulary) -> Parsed<Program> {
    parse_files(text, &[0], None, dialect, vocabulary, &mut Interner::default())
}

/// Parses, on a stack of any size, the files that begin at `starts` and fill the rest of `text`.
/// The first starts in `namespace`, if there is one.
pub fn parse_files(
    text: &[u8],
    starts: &[usize],
    namespace: Option<&str>,
    dialect: Dialect,
    vocabulary: Vocabulary,
    interner: &mut Interner,
) -> Parsed<Program> {
    if text.len() >= Position::LAST.offset() {
        return Err(Diagnostic::new("the program is too long: the limit is 4 GiB"));
    }
    let mut parse = |claimed| {
        let mut parser = Parser::new(text, starts, dialect, vocabulary, interner);
        parser.claimed = claimed;
        if let Some(namespace) = namespace {
            parser.names.enter(namespace);
        }
        stack::with_stack(LEVEL_SIZE, || parser.program()).unwrap_or_else(|_| Err(no_stack()))?;
        Ok((parser.program, parser.spaced_calls, parser.claimed))
    };
    let (program, spaced_calls, claimed) = parse(BTreeSet::new())?;
    if spaced_calls.is_disjoint(&claimed) {
        return Ok(program);
    }
    // `or (x)` was taken for a call, but `or` has turned out to be a variable.
    parse(claimed).map(|(program, ..)| program)
}

fn no_stack() -> Diagnostic {
    Diagnostic::new("out of memory for the stack that parsing the program takes")
}

/// What encloses the code being parsed.
#[derive(Clone, Copy, Default)]
struct Context {
    is_in_function: bool,
    is_in_loop: bool,
    is_in_switch: bool,
    /// Here `>` and `|` redirect, and so end an expression.
    is_in_print: bool,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    position: Position,
    dialect: Dialect,
    vocabulary: Vocabulary<'a>,
    context: Context,
    names: Names<'a>,
    depth: usize,
    /// The `Spaced` names that have been used as variables.
    claimed: BTreeSet<&'static str>,
    /// The `Spaced` names that have been taken as calls in spite of a blank.
    spaced_calls: BTreeSet<&'static str>,
    program: Program,
}

impl<'a> Parser<'a> {
    fn new(
        text: &'a [u8],
        starts: &'a [usize],
        dialect: Dialect,
        vocabulary: Vocabulary<'a>,
        interner: &'a mut Interner,
    ) -> Self {
        Self {
            lexer: Lexer::new(text, starts[0], dialect),
            names: Names::new(interner, &starts[1..]),
            token: Token::Newline,
            position: Position::new(starts[0]),
            dialect,
            vocabulary,
            context: Context::default(),
            depth: 0,
            claimed: BTreeSet::new(),
            spaced_calls: BTreeSet::new(),
            program: Program::default(),
        }
    }

    /// Moves to the next token, and returns the position of the one that it leaves.
    fn advance(&mut self) -> Parsed<Position> {
        let left = self.position;
        (self.token, self.position) = self.lexer.next()?;
        Ok(left)
    }

    /// The tokens after the current one. They are right only up to a `/` that starts a regular expression.
    fn lookahead(&self) -> impl Iterator<Item = Token<'a>> + use<'a> {
        let mut lexer = self.lexer.clone();
        std::iter::from_fn(move || Some(lexer.next().ok()?.0))
    }

    fn is(&self, fixed: &str) -> bool {
        matches!(self.token, Token::Fixed(text) if text == fixed)
    }

    fn accept(&mut self, fixed: &str) -> Parsed<bool> {
        if self.is(fixed) { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expect(&mut self, fixed: &str) -> Parsed<Position> {
        if self.is(fixed) { self.advance() } else { Err(self.expected(&format!("`{fixed}`"))) }
    }

    /// Expects the partner of the bracket at `opened`.
    fn close(&mut self, closing: &str, opening: &str, opened: Position) -> Parsed<Position> {
        match self.token {
            Token::Fixed(text) if text == closing => self.advance(),
            Token::End | Token::Newline | Token::Fixed("}") => {
                Err(syntax_error(opened, format_args!("this `{opening}` has no closing `{closing}`")))
            }
            _ => Err(self.expected(&format!("`{closing}`"))),
        }
    }

    fn skip_newlines(&mut self) -> Parsed<()> {
        while self.token == Token::Newline {
            self.advance()?;
        }
        Ok(())
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match self.token {
            Token::End => "the end of the program".to_owned(),
            Token::Newline => "the end of the line".to_owned(),
            _ => format!("`{}`", shown(self.lexer.text_since(self.position))),
        };
        syntax_error(self.position, format_args!("expected {wanted}, found {found}"))
    }

    /// The name of a variable, an array or a parameter.
    fn name(&mut self) -> Parsed<Name> {
        let Token::Name(text) = self.token else { return Err(self.expected("a name")) };
        match (self.vocabulary)(text) {
            Some(Spelling::Reserved) => {
                return Err(syntax_error(
                    self.position,
                    format_args!("`{text}` is a built-in function, not a variable"),
                ));
            }
            Some(Spelling::Spaced) => drop(self.claimed.insert(self.names.exact(text, self.position).text.as_str())),
            None => {}
        }
        self.qualified(text)
    }

    /// Takes the current token, which is `text`, as the name that it is in the present namespace.
    fn qualified(&mut self, text: &str) -> Parsed<Name> {
        if text.contains(':') {
            self.extension(Origin::Harmless, "a name with a namespace")?;
        }
        let position = self.advance()?;
        Ok(self.names.qualified(text, position))
    }

    /// Admits a construct beyond POSIX at the current token, if the dialect has it.
    fn extension(&mut self, origin: Origin, feature: &'static str) -> Parsed<()> {
        self.extension_at(self.position, origin, feature)
    }

    fn extension_at(&mut self, position: Position, origin: Origin, feature: &'static str) -> Parsed<()> {
        if !self.dialect.offers(origin) {
            return Err(syntax_error(position, self.dialect.refusal(feature)));
        }
        self.program.remarks.push((position, Remark::Extension(feature)));
        Ok(())
    }

    /// Runs `parse` one level deeper. Every recursion of the parser passes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        self.check_height(0)?;
        let parsed = stack::with_stack(LEVEL_SIZE, || parse(self));
        self.depth -= 1;
        parsed.unwrap_or_else(|_| Err(no_stack().at(self.position)))
    }

    /// Checks that a tree of this height may stand at the present depth.
    fn check_height(&mut self, height: usize) -> Parsed<()> {
        self.program.depth = self.program.depth.max(self.depth + height);
        if self.depth + height > NESTING_LIMIT {
            return Err(
                Diagnostic::new(format!("the program is nested more than {NESTING_LIMIT} deep")).at(self.position)
            );
        }
        Ok(())
    }

    fn within<T>(&mut self, context: Context, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let parsed = parse(self);
        self.context = outer;
        parsed
    }
}
