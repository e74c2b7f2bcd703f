//! Operands, with their prefix and postfix operators.

use super::{Context, Parsed, Parser, Spelling};
use crate::diagnostic::{Position, shown};
use crate::dialect::Origin;
use crate::syntax::ast::{Expression, ExpressionKind, Redirection, RedirectionKind, Reference, Remark, Unary};
use crate::syntax::lexer::{Token, syntax_error};
use crate::sys::arena::{List, keep, keep_all};
use crate::text::{Encoding, escape};

impl Parser<'_> {
    /// `unary: ('-' | '+' | '!') unary | power`
    pub(super) fn unary(&mut self) -> Parsed<Expression> {
        let Some(operator) = self.unary_operator() else {
            let base = self.incremented()?;
            return self.power_of(base);
        };
        let position = self.advance()?;
        let operand = self.nested(Self::unary)?;
        self.node(ExpressionKind::Unary(operator, keep(operand)), position)
    }

    fn unary_operator(&self) -> Option<Unary> {
        Unary::ALL.into_iter().find(|operator| self.is(operator.symbol()))
    }

    fn increment_amount(&self) -> Option<f64> {
        self.is("++").then_some(1.0).or(self.is("--").then_some(-1.0))
    }

    /// `incremented: ('++' | '--') target | target ('++' | '--') | primary`
    fn incremented(&mut self) -> Parsed<Expression> {
        if let Some(amount) = self.increment_amount() {
            let position = self.advance()?;
            let target = keep(self.nested(Self::primary)?);
            if !target.is_assignable() {
                return Err(syntax_error(position, "`++` and `--` need a variable, an element or a field"));
            }
            return self.node(ExpressionKind::Increment { target, amount, is_prefix: true }, position);
        }
        let operand = self.primary()?;
        let Some(amount) = self.increment_amount().filter(|_| operand.is_assignable()) else { return Ok(operand) };
        let position = self.advance()?;
        self.node(ExpressionKind::Increment { target: keep(operand), amount, is_prefix: false }, position)
    }

    /// `primary: number | string | regex | field | at | '(' list ')' | getline | call | variable`
    fn primary(&mut self) -> Parsed<Expression> {
        let (token, position) = (self.token, self.position);
        let constant = match token {
            Token::Number(number) => ExpressionKind::Number(number),
            Token::String(text) => ExpressionKind::String(self.string(text)),
            Token::Translated(text) => {
                self.extension(Origin::Gnu, "a string marked for translation")?;
                ExpressionKind::Translated(self.string(text))
            }
            Token::Fixed("/" | "/=") => return self.regex(),
            Token::Fixed("$") => return self.field(),
            Token::Fixed("@") => return self.after_at_sign(),
            Token::Fixed("(") => return self.arguments().and_then(|list| self.parenthesized(list, position)),
            Token::Fixed("getline") => return self.getline(),
            Token::Name(name) | Token::CalledName(name) if self.is_call(name) => return self.call(name),
            Token::Name(_) => return self.variable(),
            _ => return Err(self.missing_operand()),
        };
        self.advance()?;
        self.node(constant, position)
    }

    #[cold]
    fn missing_operand(&self) -> crate::diagnostic::Diagnostic {
        match self.token {
            Token::Fixed(word @ ("in" | "do" | "for" | "next" | "exit" | "END" | "BEGIN" | "function" | "delete")) => {
                self.expected("an expression").noting(format!("`{word}` is a keyword, and cannot name a variable"))
            }
            _ => self.expected("an expression"),
        }
    }

    /// The value of the string constant that is the current token, with a remark on each escape that deserves one.
    fn string(&mut self, text: &[u8]) -> &'static [u8] {
        let mut offset = 0;
        while let Some(distance) = escape::find_backslash(&text[offset..]) {
            let (letter, position) =
                (text[offset + distance + 1], Position::new(self.position.offset() + 1 + offset + distance));
            match escape::decode(&text[offset + distance + 1..], self.dialect) {
                Some(_) if letter == b'x' => self.program.remarks.push((position, Remark::Extension("`\\x`"))),
                Some(_) if letter == b'u' => self.program.remarks.push((position, Remark::Extension("`\\u`"))),
                Some(_) => {}
                None if b"\r\n".contains(&letter) => {}
                None if self.dialect.warns_of_unknown_string_escapes() => {
                    let rest = &text[offset + distance + 1..];
                    let length = if letter.is_ascii() { 1 } else { Encoding::of_locale().step(rest, 0) };
                    self.program.unknown_escapes.push((position, shown(&rest[..length])));
                }
                None => self.program.remarks.push((position, Remark::UnknownEscape(letter))),
            }
            offset += distance + 1;
            offset += Encoding::unit_length(&text[offset..]);
        }
        let has_escapes = offset > 0;
        if has_escapes { keep_all(&escape::unescape(text, self.dialect)) } else { keep_all(text) }
    }

    pub(super) fn regex(&mut self) -> Parsed<Expression> {
        let pattern = self.lexer.regex(self.position)?;
        let position = self.advance()?;
        self.node(ExpressionKind::Regex(keep_all(&pattern)), position)
    }

    /// `at: '@' (regex | name arguments | string | variable | '(' expression ')')`
    pub(super) fn after_at_sign(&mut self) -> Parsed<Expression> {
        let position = self.advance()?;
        let kind = match self.token {
            Token::Fixed("/" | "/=") if self.position.offset() == position.offset() + 1 => {
                self.extension_at(position, Origin::Harmless, "a regular expression as a value")?;
                let pattern = self.lexer.regex(self.position)?;
                self.advance()?;
                ExpressionKind::TypedRegex(keep_all(&pattern))
            }
            Token::CalledName(text) => {
                self.extension_at(position, Origin::Harmless, "a call through a variable")?;
                self.token = Token::Name(text);
                ExpressionKind::IndirectCall(keep(self.name()?), self.arguments()?)
            }
            Token::String(_) | Token::Name(_) | Token::Fixed("(") => {
                self.extension_at(position, Origin::Harmless, "a field by its name")?;
                let name = if matches!(self.token, Token::Name(_)) { Self::variable } else { Self::primary };
                ExpressionKind::NamedField(keep(self.nested(name)?))
            }
            _ => return Err(self.expected("the name of a column, `/re/` or `name(` after `@`")),
        };
        self.node(kind, position)
    }

    /// `field: '$' primary`. `$i++` increments the field, but `$++i`, `$-i` and `$$i++` take more.
    fn field(&mut self) -> Parsed<Expression> {
        let position = self.advance()?;
        let number = match self.token {
            Token::Fixed("$" | "++" | "--") => self.nested(Self::incremented)?,
            // OpenBSD's awk, against POSIX but by its own tests, increments the element in `$a[i]++`.
            Token::Name(_)
                if self.dialect.increments_element_after_dollar()
                    && self.lookahead().next() == Some(Token::Fixed("[")) =>
            {
                self.nested(Self::incremented)?
            }
            _ if self.unary_operator().is_some() => self.nested(Self::unary)?,
            _ => self.nested(Self::primary)?,
        };
        self.node(ExpressionKind::Field(keep(number)), position)
    }

    /// What a list in parentheses is: a group, or the subscripts of `(i, j) in array`.
    pub(super) fn parenthesized(&mut self, list: List<Expression>, position: Position) -> Parsed<Expression> {
        match list.len() {
            0 => Err(syntax_error(position, "expected an expression between these parentheses")),
            1 => self.node(ExpressionKind::Group(&list.as_slice()[0]), position),
            _ if self.is("in") => self.membership(list),
            _ => Err(self
                .expected("`in` after a list in parentheses")
                .noting("in a call, no blank may stand before `(`")),
        }
    }

    /// `getline: 'getline' target? ('<' getline_file)?`
    fn getline(&mut self) -> Parsed<Expression> {
        let position = self.advance()?;
        let (target, mut source) = (self.getline_target()?, None);
        if self.accept("<")? {
            source = Some(keep(Redirection { kind: RedirectionKind::File, name: self.nested(Self::getline_file)? }));
        }
        self.node(ExpressionKind::Getline { target, source }, position)
    }

    /// `getline_file: sum`. In every awk, `getline < dir "/" name` reads `dir` and appends the rest to
    /// the result. OpenBSD's does join string constants first.
    fn getline_file(&mut self) -> Parsed<Expression> {
        let file = self.sum()?;
        let ExpressionKind::String(first) = file.kind else { return Ok(file) };
        let mut name = first.to_vec();
        while let Token::String(more) = self.token
            && self.dialect.joins_constants_after_getline()
        {
            name.extend(self.string(more));
            self.advance()?;
        }
        Ok(Expression { kind: ExpressionKind::String(keep_all(&name)), ..file })
    }

    pub(super) fn getline_target(&mut self) -> Parsed<Option<&'static Expression>> {
        let token = self.token;
        Ok(Some(keep(match token {
            Token::Fixed("$") => self.field()?,
            Token::Fixed("@") if self.is_at_named_field() => self.after_at_sign()?,
            Token::Name(name) if !self.is_call(name) => self.variable()?,
            _ => return Ok(None),
        })))
    }

    fn is_at_named_field(&self) -> bool {
        matches!(self.lookahead().next(), Some(Token::String(_) | Token::Name(_) | Token::Fixed("(")))
    }

    fn is_call(&mut self, name: &str) -> bool {
        match (self.token, (self.vocabulary)(name)) {
            (Token::CalledName(_), _) | (_, Some(Spelling::Reserved)) => true,
            (_, Some(Spelling::Spaced)) if self.lookahead().next() == Some(Token::Fixed("(")) => {
                self.spaced_calls.insert(self.names.exact(name, self.position).text.as_str());
                !self.claimed.contains(name)
            }
            _ => false,
        }
    }

    /// `call: name arguments?`
    fn call(&mut self, name: &str) -> Parsed<Expression> {
        let position = self.position;
        let function = match (self.vocabulary)(name) {
            Some(Spelling::Reserved) => self.advance().map(|_| self.names.exact(name, position))?,
            _ => self.qualified(name)?,
        };
        if self.is("=") || self.is("[") {
            return Err(syntax_error(position, format_args!("`{name}` is a built-in function, not a variable")));
        }
        let arguments = if self.is("(") { self.arguments()? } else { List::EMPTY };
        self.node(ExpressionKind::Call(keep(function), arguments), position)
    }

    /// `variable: reference`
    fn variable(&mut self) -> Parsed<Expression> {
        let position = self.position;
        let reference = self.reference(1)?;
        let is_name = reference.brackets.is_empty();
        self.node(
            if is_name { ExpressionKind::Variable(reference.name) } else { ExpressionKind::Element(keep(reference)) },
            position,
        )
    }

    /// `reference: name subscripts*`. More than `portable` pairs of brackets need an array of arrays.
    pub(super) fn reference(&mut self, portable: usize) -> Parsed<Reference> {
        let (name, mut brackets) = (self.name()?, Vec::new());
        while self.is("[") {
            if brackets.len() == portable {
                self.extension(Origin::Harmless, "an array of arrays")?;
            }
            brackets.push(self.subscripts()?);
        }
        Ok(Reference { name, brackets: brackets.into() })
    }

    /// `arguments: '(' list? ')'`
    pub(super) fn arguments(&mut self) -> Parsed<List<Expression>> {
        let opened = self.advance()?;
        let list = if self.is(")") { List::EMPTY } else { self.enclosed_list()? };
        self.close(")", "(", opened)?;
        Ok(list)
    }

    /// `subscripts: '[' list ']'`
    fn subscripts(&mut self) -> Parsed<List<Expression>> {
        let opened = self.advance()?;
        let list = self.enclosed_list()?;
        self.close("]", "[", opened)?;
        Ok(list)
    }

    fn enclosed_list(&mut self) -> Parsed<List<Expression>> {
        self.within(Context { is_in_print: false, ..self.context }, |parser| {
            parser.nested(|parser| parser.expression().and_then(|first| parser.list_from(first)))
        })
    }
}
