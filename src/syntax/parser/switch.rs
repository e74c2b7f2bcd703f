//! gawk's `switch`. Its three words are not reserved: they are keywords only where names could not stand.

use std::collections::BTreeSet;

use super::{Context, Parsed, Parser};
use crate::dialect::Origin;
use crate::syntax::ast::{Block, Case, Expression, ExpressionKind, Statement, StatementKind, Unary};
use crate::syntax::lexer::{Lexer, Token, syntax_error};
use crate::sys::arena::{List, keep};

impl Parser<'_> {
    /// `switch: 'switch' '(' expression ')' newline* '{' newline* case* '}'`
    ///
    /// `None`, with nothing consumed, if the name starts some other statement.
    pub(super) fn switch(&mut self) -> Parsed<Option<StatementKind>> {
        if self.lookahead().next() != Some(Token::Fixed("(")) {
            return Ok(None);
        }
        let (start, remarks) = ((self.lexer.clone(), self.token, self.position), self.program.remarks.len());
        let position = self.advance()?;
        let subjects = self.arguments()?;
        if subjects.len() != 1 || !self.starts_cases() {
            (self.lexer, self.token, self.position) = start;
            self.program.remarks.truncate(remarks);
            return Ok(None);
        }
        self.extension_at(position, Origin::Harmless, "`switch`")?;
        self.skip_newlines()?;
        let cases = self.within(Context { is_in_switch: true, ..self.context }, Self::cases)?;
        Ok(Some(StatementKind::Switch(keep(subjects[0]), cases)))
    }

    /// Whether the cases of a `switch` follow. A call on one line and a block on the next are two statements, unless
    /// the block starts with a label.
    fn starts_cases(&self) -> bool {
        if self.token != Token::Newline {
            return self.is("{");
        }
        let mut ahead = self.lookahead().skip_while(|&token| token == Token::Newline);
        if ahead.next() != Some(Token::Fixed("{")) {
            return false;
        }
        let mut inside = ahead.skip_while(|&token| token == Token::Newline);
        match (inside.next(), inside.next()) {
            (Some(Token::Name("case")), Some(Token::Fixed("/="))) => false,
            (first, second) => is_label(first, second),
        }
    }

    fn cases(&mut self) -> Parsed<List<Case>> {
        let opened = self.expect("{")?;
        let (mut cases, mut labels) = (Vec::new(), BTreeSet::new());
        while !matches!(self.token, Token::Fixed("}") | Token::End) {
            if matches!(self.token, Token::Newline | Token::Fixed(";")) {
                self.advance()?;
            } else if self.is_at_label() {
                let position = self.position;
                let label = self.label()?;
                if !labels.insert(identity(label.as_ref(), &self.lexer)) {
                    return Err(syntax_error(position, "this `switch` has such a case already"));
                }
                cases.push(Case { label, body: Block { statements: self.statements_of_case()?, position } });
            } else {
                return Err(self.expected("`case` or `default`"));
            }
        }
        self.close("}", "{", opened)?;
        Ok(cases.into())
    }

    /// `case: label (statement | ';' | newline)*`
    fn statements_of_case(&mut self) -> Parsed<List<Statement>> {
        let mut statements = Vec::new();
        loop {
            match self.token {
                Token::Newline | Token::Fixed(";") => drop(self.advance()?),
                Token::Fixed("}") | Token::End => break,
                _ if self.is_at_label() => break,
                _ => statements.push(self.nested(Self::statement)?),
            }
        }
        Ok(statements.into())
    }

    fn is_at_label(&self) -> bool {
        is_label(Some(self.token), self.lookahead().next())
    }

    /// `label: ('case' constant | 'default') ':'`
    fn label(&mut self) -> Parsed<Option<Expression>> {
        let is_default = self.token == Token::Name("default");
        self.advance()?;
        let label = if is_default { None } else { Some(self.nested(Self::unary)?) };
        if let Some(label) = label.as_ref().filter(|label| identity(Some(label), &self.lexer).is_none()) {
            return Err(syntax_error(label.position, "a case must be a number, a string or a regular expression"));
        }
        self.expect(":")?;
        Ok(label)
    }
}

fn is_label(first: Option<Token>, second: Option<Token>) -> bool {
    match (first, second) {
        (Some(Token::Name("default")), Some(Token::Fixed(":"))) => true,
        (Some(Token::Name("case")), Some(Token::Fixed(symbol))) => matches!(symbol, "-" | "+" | "/" | "/=" | "@"),
        (Some(Token::Name("case")), Some(Token::Number(_) | Token::String(_))) => true,
        _ => false,
    }
}

/// The key by which duplicate labels are found. `None` if the label is no constant.
fn identity(label: Option<&Expression>, lexer: &Lexer) -> Option<(&'static str, Vec<u8>)> {
    let Some(label) = label else { return Some(("default", Vec::new())) };
    let number = |number: f64, position| {
        // Large numbers that are the same double may still differ under `-M`.
        let spelling = if number.abs() >= 2f64.powi(53) { lexer.spelling_at(position) } else { b"" };
        Some(("number", [&(number + 0.0).to_le_bytes(), spelling].concat()))
    };
    match &label.kind {
        ExpressionKind::Number(value) => number(*value, label.position),
        ExpressionKind::String(text) => Some(("string", text.to_vec())),
        ExpressionKind::Regex(text) | ExpressionKind::TypedRegex(text) => Some(("regex", text.to_vec())),
        ExpressionKind::Unary(sign, operand) => match (sign, &operand.kind) {
            (Unary::Minus, ExpressionKind::Number(value)) => number(-value, operand.position),
            (Unary::Plus, ExpressionKind::Number(value)) => number(*value, operand.position),
            _ => None,
        },
        _ => None,
    }
}
