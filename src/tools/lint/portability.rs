//! What POSIX or the awk of Version 7 lacks, and what only `--gnu` gives a meaning.

use super::linter::Linter;
use crate::diagnostic::Position;
use crate::dialect::Origin;
use crate::eval::find_predefined;
use crate::syntax::ast::{Arithmetic, Expression, ExpressionKind, Name, Remark, StatementKind};

const VERSION_7_FUNCTIONS: [&str; 9] = ["exp", "index", "int", "length", "log", "split", "sprintf", "sqrt", "substr"];
const VERSION_7_VARIABLES: [&str; 8] = ["FILENAME", "FS", "NF", "NR", "OFMT", "OFS", "ORS", "RS"];

impl Linter<'_> {
    pub fn spelling(&mut self) {
        for (position, remark) in &self.unit.program.remarks {
            match remark {
                Remark::Extension(feature) => self.extension(*position, feature),
                Remark::UnknownEscape(letter) => self.unknown_escape(*position, *letter),
            }
        }
    }

    pub fn statement(&mut self, statement: &StatementKind, position: Position) {
        match statement {
            StatementKind::Delete(array) => {
                self.newer(position, "`delete`");
                self.variable(&array.name);
            }
            StatementKind::ForIn { array, .. } => self.variable(&array.name),
            StatementKind::DoWhile(..) => self.newer(position, "`do`"),
            StatementKind::NextFile => self.newer(position, "`nextfile`"),
            _ => {}
        }
    }

    pub fn expression(&mut self, expression: &Expression) {
        let position = expression.position;
        match &expression.kind {
            ExpressionKind::Regex(pattern) => self.regex(pattern, position),
            ExpressionKind::TypedRegex(pattern) => self.regex(pattern, Position::new(position.offset() + 1)),
            ExpressionKind::Call(name, arguments) => self.call(name, arguments.len()),
            ExpressionKind::Variable(name) => self.variable(name),
            ExpressionKind::IndirectCall(name, _) => self.variable(name),
            ExpressionKind::Element(element) => {
                self.variable(&element.name);
                if element.brackets.iter().any(|subscripts| subscripts.len() > 1) {
                    self.newer(position, "a list of subscripts");
                }
            }
            ExpressionKind::In(_, array) => {
                self.variable(&array.name);
                self.newer(position, "`in` outside `for`");
            }
            ExpressionKind::Conditional { .. } => self.newer(position, "`?:`"),
            ExpressionKind::Getline { .. } => self.newer(position, "`getline`"),
            ExpressionKind::Assignment { operator: Some(Arithmetic::Power), .. } => self.newer(position, "`^=`"),
            ExpressionKind::Arithmetic(_, rest) if rest[0].operator == Arithmetic::Power => self.newer(position, "`^`"),
            _ => {}
        }
    }

    fn call(&mut self, name: &Name, count: usize) {
        let Some(builtin) = self.unit.builtin(&name.text) else { return };
        // In a namespace, the tree has it as `space::and`.
        let (text, position) = (builtin.name, name.position);
        if !self.unit.mode.dialect.offers(builtin.origin) {
            self.failing_call(position, self.unit.mode.dialect.refusal(&format!("`{text}`")), || None);
        } else if builtin.origin != Origin::Posix {
            self.extension(position, &format!("`{text}`"));
        } else if count > builtin.first_added_argument {
            self.extension(position, &format!("`{text}` with {count} arguments"));
        }
        if !VERSION_7_FUNCTIONS.contains(&text) {
            self.newer(position, &format!("`{text}`"));
        }
    }

    fn variable(&mut self, name: &Name) {
        let (text, position, symbols) = (name.text.as_str(), name.position, self.unit.symbols);
        if symbols.is_parameter(name) {
            return;
        }
        let origin = match text {
            "SYMTAB" if symbols.has_symbol_table => return self.extension(position, "`SYMTAB`"),
            "FUNCTAB" => Some(Origin::Gnu),
            _ => find_predefined(text).map(|variable| variable.origin),
        };
        match origin {
            Some(Origin::Posix) if !VERSION_7_VARIABLES.contains(&text) => self.newer(position, &format!("`{text}`")),
            Some(Origin::Gnu) if self.unit.mode.dialect.offers(Origin::Gnu) => {
                self.extension(position, &format!("`{text}`"))
            }
            Some(Origin::Gnu) => {
                self.warn(position, format!("`{text}` is special only with --gnu; here it is an ordinary variable"));
            }
            None if text == "BEGINFILE" || text == "ENDFILE" => {
                self.warn(position, format!("{text} is a pattern only with --gnu; here it is an ordinary variable"));
            }
            _ => {}
        }
    }
}
