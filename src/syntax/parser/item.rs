//! Rules and function definitions.

use super::{Context, Parsed, Parser, Spelling};
use crate::dialect::Origin;
use crate::syntax::ast::{Block, Function, Item, Rule};
use crate::syntax::lexer::{Token, syntax_error};
use crate::sys::arena::keep;

impl Parser<'_> {
    /// `program: (item | directive | ';' | newline)*`
    pub(super) fn program(&mut self) -> Parsed<()> {
        loop {
            match self.token {
                Token::End => return Ok(()),
                Token::Newline | Token::Fixed(";") => drop(self.advance()?),
                Token::Fixed("}") => return Err(syntax_error(self.position, "this `}` closes nothing")),
                _ => {
                    self.names.begin_item(self.position);
                    if self.is("@") && self.directive()? {
                        continue;
                    }
                    let item = self.item()?;
                    self.program.items.push(item);
                }
            }
        }
    }

    /// `item: (BEGIN | END | BEGINFILE | ENDFILE) block | function | rule`
    fn item(&mut self) -> Parsed<Item> {
        let is_name = |token| matches!(token, Token::Name(_) | Token::CalledName(_));
        match self.token {
            Token::Fixed("BEGIN") => self.special_block().map(Item::Begin),
            Token::Fixed("END") => self.special_block().map(Item::End),
            Token::Fixed("function") => self.function().map(Item::Function),
            Token::Name("func") if self.lookahead().next().is_some_and(is_name) => {
                self.extension(Origin::Bsd, "`func`")?;
                self.function().map(Item::Function)
            }
            // To a BSD program these are variables.
            Token::Name(name @ ("BEGINFILE" | "ENDFILE")) if self.dialect.offers(Origin::Gnu) => {
                self.extension(Origin::Gnu, "a rule for the start or end of a file")?;
                self.special_block().map(if name == "BEGINFILE" { Item::BeginFile } else { Item::EndFile })
            }
            Token::Fixed("print" | "printf" | "if" | "for" | "while" | "do" | "delete" | "exit" | "next") => {
                Err(self.expected("a pattern or `{`").noting("a statement goes between braces, as in { print $1 }"))
            }
            _ => self.rule().map(Item::Rule),
        }
    }

    fn special_block(&mut self) -> Parsed<Block> {
        self.advance()?;
        if self.token == Token::Newline {
            return Err(self.expected("`{`").noting("the `{` must be on the same line as its BEGIN or END"));
        }
        self.block()
    }

    /// `rule: block | expression (',' newline* expression)? block?`
    fn rule(&mut self) -> Parsed<Rule> {
        let mut rule = Rule { pattern: None, last: None, action: None, position: self.position };
        if !self.is("{") {
            rule.pattern = Some(keep(self.expression()?));
            if self.accept(",")? {
                self.skip_newlines()?;
                rule.last = Some(keep(self.expression()?));
            }
        }
        match self.token {
            Token::Fixed("{") => rule.action = Some(self.block()?),
            Token::Newline | Token::End | Token::Fixed(";" | "BEGIN" | "END" | "function") => {}
            Token::Fixed("print" | "printf") => {
                return Err(self.expected("`{`").noting("an action goes between braces, as in /text/ { print $1 }"));
            }
            _ => return Err(self.expected("`{` or the end of the line")),
        }
        Ok(rule)
    }

    /// `function: 'function' name '(' (name (',' newline* name)*)? ')' newline* block`
    fn function(&mut self) -> Parsed<Function> {
        self.advance()?;
        let (Token::Name(text) | Token::CalledName(text)) = self.token else {
            return Err(self.expected("the name of the function"));
        };
        if (self.vocabulary)(text) == Some(Spelling::Reserved) {
            return Err(syntax_error(self.position, format_args!("`{text}` is built in, and cannot be defined again")));
        }
        let name = self.qualified(text)?;
        let opened = self.expect("(")?;
        let mut parameters = Vec::new();
        while if parameters.is_empty() { !self.is(")") } else { self.accept(",")? } {
            self.skip_newlines()?;
            if let Token::Name(text) = self.token {
                if text.contains(':') {
                    return Err(syntax_error(self.position, "a parameter has no namespace"));
                }
                self.names.add_parameter(text);
            }
            parameters.push(self.name()?);
        }
        self.close(")", "(", opened)?;
        self.skip_newlines()?;
        let body = self.within(Context { is_in_function: true, ..Context::default() }, Self::block)?;
        Ok(Function { name, parameters: parameters.into(), body })
    }
}
