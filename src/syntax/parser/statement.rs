//! Statements.

use super::{Context, Parsed, Parser};
use crate::dialect::Origin;
use crate::syntax::ast::{
    Block, Expression, ExpressionKind, For, Print, Redirection, RedirectionKind, Reference, Statement, StatementKind,
};
use crate::syntax::lexer::{Token, syntax_error};
use crate::sys::arena::{List, keep};

impl Parser<'_> {
    /// `block: '{' (statement | ';' | newline)* '}'`
    pub(super) fn block(&mut self) -> Parsed<Block> {
        let position = self.expect("{")?;
        let mut statements = Vec::new();
        loop {
            match self.token {
                Token::Newline | Token::Fixed(";") => drop(self.advance()?),
                Token::Fixed("BEGIN" | "END" | "function") => {
                    return Err(syntax_error(position, "this `{` has no closing `}`"));
                }
                Token::Fixed("}") | Token::End => break,
                _ => statements.push(self.nested(Self::statement)?),
            }
        }
        self.close("}", "{", position)?;
        Ok(Block { statements: statements.into(), position })
    }

    /// `body: newline* (block | ';' | statement)`
    fn body(&mut self) -> Parsed<Block> {
        self.skip_newlines()?;
        let position = self.position;
        if self.is("{") {
            return self.block();
        }
        let statements = if self.accept(";")? { List::EMPTY } else { List::new(&[self.nested(Self::statement)?]) };
        Ok(Block { statements, position })
    }

    fn loop_body(&mut self) -> Parsed<Block> {
        self.within(Context { is_in_loop: true, ..self.context }, Self::body)
    }

    /// `statement: block | if | while | for | switch | (do | jump | simple) terminator`
    pub(super) fn statement(&mut self) -> Parsed<Statement> {
        let position = self.position;
        let kind = match self.token {
            Token::Fixed("{") => StatementKind::Block(self.block()?),
            Token::Fixed("if") => self.if_statement()?,
            Token::Fixed("while") => StatementKind::While(keep(self.condition()?), keep(self.loop_body()?)),
            Token::Fixed("for") => self.for_statement()?,
            Token::Fixed("else") => return Err(syntax_error(position, "this `else` follows no `if`")),
            Token::Name("switch") | Token::CalledName("switch") => match self.switch()? {
                Some(switch) => switch,
                None => self.terminated()?,
            },
            _ => self.terminated()?,
        };
        Ok(Statement { kind, position })
    }

    /// `terminator: ';' | newline`, or nothing before `}`, or in gawk after `do`
    fn terminated(&mut self) -> Parsed<StatementKind> {
        let kind = match self.token {
            Token::Fixed("do") => self.do_statement()?,
            Token::Fixed(keyword @ ("break" | "continue" | "next" | "nextfile" | "exit" | "return")) => {
                self.jump(keyword)?
            }
            _ => self.simple()?.kind,
        };
        match self.token {
            Token::Newline | Token::Fixed(";") => self.advance().map(|_| kind),
            Token::Fixed("}") | Token::End => Ok(kind),
            Token::Fixed("else") => Err(self.expected("`;` or a new line before `else`")),
            _ if self.dialect.ends_do_at_parenthesis() && matches!(kind, StatementKind::DoWhile(..)) => Ok(kind),
            _ => Err(self.expected("`;`, `}` or the end of the line")),
        }
    }

    /// `condition: keyword '(' expression ')'`
    fn condition(&mut self) -> Parsed<Expression> {
        self.advance()?;
        let opened = self.expect("(")?;
        let condition = self.expression()?;
        self.close(")", "(", opened)?;
        Ok(condition)
    }

    /// `if: 'if' condition body (newline* 'else' body)?`
    fn if_statement(&mut self) -> Parsed<StatementKind> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.condition()?, self.body()?));
            if self.is(";") && self.lookahead().find(|&token| token != Token::Newline) == Some(Token::Fixed("else")) {
                self.advance()?;
            }
            self.skip_newlines()?;
            if !self.accept("else")? {
                return Ok(StatementKind::If { branches: branches.into(), otherwise: None });
            }
            self.skip_newlines()?;
            if !self.is("if") {
                return Ok(StatementKind::If { branches: branches.into(), otherwise: Some(self.body()?) });
            }
        }
    }

    /// `do: 'do' body newline* 'while' condition`
    fn do_statement(&mut self) -> Parsed<StatementKind> {
        self.advance()?;
        let body = self.loop_body()?;
        self.accept(";")?;
        self.skip_newlines()?;
        if !self.is("while") {
            return Err(self.expected("`while`"));
        }
        Ok(StatementKind::DoWhile(keep(body), keep(self.condition()?)))
    }

    /// `for: 'for' '(' (name 'in' reference | simple? ';' newline* expression? ';' newline* simple?) ')' body`
    fn for_statement(&mut self) -> Parsed<StatementKind> {
        self.advance()?;
        let opened = self.expect("(")?;
        let first = if self.is(";") { None } else { Some(self.simple()?) };
        let first = match first {
            Some(Statement { kind: StatementKind::Expression(test), .. }) if self.is(")") => return self.for_in(test),
            first => first,
        };
        self.expect(";")?;
        self.skip_newlines()?;
        let condition = if self.is(";") { None } else { Some(self.expression()?) };
        self.expect(";")?;
        self.skip_newlines()?;
        let step = if self.is(")") { None } else { Some(self.simple()?) };
        self.close(")", "(", opened)?;
        Ok(StatementKind::For(keep(For { first, condition, step, body: self.loop_body()? })))
    }

    /// The rest of a `for` whose parentheses hold only `test`, which must be `name in array`.
    fn for_in(&mut self, test: Expression) -> Parsed<StatementKind> {
        if let ExpressionKind::In(subscripts, array) = test.kind
            && let [variable @ Expression { kind: ExpressionKind::Variable(_), .. }] = subscripts.as_slice()
        {
            self.advance()?;
            return Ok(StatementKind::ForIn { variable, array, body: keep(self.loop_body()?) });
        }
        Err(self.expected("`;`"))
    }

    /// `jump: 'break' | 'continue' | 'next' | 'nextfile' | ('exit' | 'return') expression?`
    fn jump(&mut self, keyword: &str) -> Parsed<StatementKind> {
        let position = self.advance()?;
        let Context { is_in_function, is_in_loop, is_in_switch, .. } = self.context;
        let mut value = || if self.is_at_end_of_statement() { Ok(None) } else { self.expression().map(keep).map(Some) };
        Ok(match keyword {
            "next" => StatementKind::Next,
            "nextfile" => StatementKind::NextFile,
            "exit" => StatementKind::Exit(value()?),
            "return" if is_in_function => StatementKind::Return(value()?),
            "return" => return Err(syntax_error(position, "`return` is not in a function")),
            "break" if is_in_loop || is_in_switch => StatementKind::Break,
            "continue" if is_in_loop => StatementKind::Continue,
            _ => return Err(syntax_error(position, format_args!("`{keyword}` is not in a loop"))),
        })
    }

    fn is_at_end_of_statement(&self) -> bool {
        matches!(self.token, Token::Newline | Token::End | Token::Fixed(";" | "}" | ")"))
    }

    /// `simple: print | 'delete' (at | deleted) | expression`
    fn simple(&mut self) -> Parsed<Statement> {
        let position = self.position;
        let kind = match self.token {
            Token::Fixed("print" | "printf") => {
                self.within(Context { is_in_print: true, ..self.context }, Self::print)?
            }
            Token::Fixed("delete") => {
                self.advance()?;
                if self.is("@") { self.deleted_column()? } else { StatementKind::Delete(keep(self.deleted()?)) }
            }
            _ => StatementKind::Expression(self.expression()?),
        };
        Ok(Statement { kind, position })
    }

    fn deleted_column(&mut self) -> Parsed<StatementKind> {
        let column = self.after_at_sign()?;
        if !matches!(column.kind, ExpressionKind::NamedField(_)) {
            return Err(syntax_error(column.position, "expected an array or a column to delete"));
        }
        Ok(StatementKind::DeleteColumn(keep(column)))
    }

    /// `deleted: reference | '(' reference ')'`
    fn deleted(&mut self) -> Parsed<Reference> {
        if !self.is("(") {
            return self.reference(1);
        }
        self.extension(Origin::Harmless, "`delete` with parentheses")?;
        let opened = self.advance()?;
        let deleted = self.reference(1)?;
        self.close(")", "(", opened)?;
        Ok(deleted)
    }

    /// `print: ('print' | 'printf') (list | '(' list ')')? (('>' | '>>' | '|' | '|&') concatenation)?`
    fn print(&mut self) -> Parsed<StatementKind> {
        let is_formatted = self.is("printf");
        self.advance()?;
        let mut print = Print { is_formatted, is_parenthesized: false, arguments: List::EMPTY, redirection: None };
        if self.is("(") {
            let (position, list) = (self.position, self.arguments()?);
            print.is_parenthesized = list.len() > 1 && !self.is("in");
            print.arguments = if print.is_parenthesized {
                list
            } else {
                let operand = self.parenthesized(list, position)?;
                let first = self.expression_from(operand)?;
                self.list_from(first)?
            };
        } else if !self.is_at_end_of_statement() && self.redirection_kind().is_none() {
            let first = self.expression()?;
            print.arguments = self.list_from(first)?;
        }
        if let Some(kind) = self.redirection_kind() {
            if kind == RedirectionKind::Coprocess {
                self.extension(Origin::Harmless, "`|&`")?;
            }
            self.advance()?;
            print.redirection = Some(Redirection { kind, name: self.concatenation()? });
        }
        Ok(StatementKind::Print(keep(print)))
    }

    pub(super) fn redirection_kind(&self) -> Option<RedirectionKind> {
        match self.token {
            Token::Fixed(">") => Some(RedirectionKind::File),
            Token::Fixed(">>") => Some(RedirectionKind::AppendedFile),
            Token::Fixed("|") => Some(RedirectionKind::Command),
            Token::Fixed("|&") => Some(RedirectionKind::Coprocess),
            _ => None,
        }
    }
}
