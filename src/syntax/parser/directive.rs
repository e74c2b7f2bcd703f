//! `@include`, `@nsinclude`, `@load` and `@namespace`, which stand between rules.

use super::{Parsed, Parser, Spelling};
use crate::diagnostic::{Position, shown};
use crate::dialect::Origin;
use crate::syntax::ast::{Include, Load};
use crate::syntax::lexer::{Token, is_name, keyword, syntax_error};
use crate::text::escape;

impl Parser<'_> {
    /// `directive: '@' ('include' | 'nsinclude' | 'load' | 'namespace') string`. Says whether the `@` started one.
    pub(super) fn directive(&mut self) -> Parsed<bool> {
        let mut ahead = self.lookahead();
        let (Some(Token::Name(word)), Some(Token::String(text))) = (ahead.next(), ahead.next()) else {
            return Ok(false);
        };
        let (name, position) = (escape::unescape(text, self.dialect), self.position);
        match word {
            "include" => {
                self.extension(Origin::Harmless, "`@include`")?;
                self.program.includes.push(Include {
                    name,
                    position,
                    place: self.program.items.len(),
                    namespace: None,
                });
            }
            "nsinclude" => {
                self.extension(Origin::Harmless, "`@nsinclude`")?;
                let namespace = Some(self.names.namespace().to_owned());
                self.program.includes.push(Include { name, position, place: self.program.items.len(), namespace });
            }
            "load" => {
                self.extension(Origin::Harmless, "`@load`")?;
                self.program.loads.push(Load { name, position });
            }
            "namespace" => {
                self.extension(Origin::Harmless, "`@namespace`")?;
                self.enter_namespace(&name, position)?;
            }
            _ => return Ok(false),
        }
        for _ in ["@", word, "string"] {
            self.advance()?;
        }
        Ok(true)
    }

    fn enter_namespace(&mut self, name: &[u8], position: Position) -> Parsed<()> {
        let text = shown(name);
        let is_reserved = keyword(name).is_some() || (self.vocabulary)(&text) == Some(Spelling::Reserved);
        if !is_name(name) || text.contains(':') || is_reserved {
            return Err(syntax_error(position, format_args!("\"{text}\" cannot be the name of a namespace")));
        }
        self.names.enter(&text);
        Ok(())
    }
}
