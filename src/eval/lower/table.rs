//! What tables add to a program: fields by name, and `print` under `-o`.

use bstr::ByteSlice;

use super::lowering::Lowering;
use crate::diagnostic::{Diagnostic, Position};
use crate::eval::builtin::Built;
use crate::eval::state::ColumnUse;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Target;
use crate::eval::tree::expression::column::{Column, ColumnComparison};
use crate::eval::tree::expression::compare::Comparison;
use crate::eval::tree::expression::field::Field;
use crate::eval::tree::statement::print::{Content, Destination, Print};
use crate::eval::tree::statement::print_row::{self, Item, PrintRow};
use crate::eval::tree::statement::{Flow, Statement};
use crate::syntax::ast::{Expression, ExpressionKind, Relation};
use crate::text::collation;
use crate::value::Text;

impl Lowering<'_> {
    pub fn column(&mut self, name: &Expression, position: Position) -> Built<Box<Column>> {
        if !self.unit.mode.tables.has_header {
            let error = Diagnostic::new("syntax error: a field has a name only under --header").at(position);
            return Err(error
                .noting("that option takes the names from the header of each file; put it before -f or the program"));
        }
        let number = match &name.without_parentheses().kind {
            ExpressionKind::String(text) => self.peephole.column(self.runtime.expect_column(text)),
            _ => None,
        };
        Ok(Box::new(Column::new(self.expression(name)?, number, position)))
    }

    pub fn column_target(&mut self, name: &Expression, usage: ColumnUse, position: Position) -> Built<Target> {
        let column = self.column(name, position)?;
        let number = Node::other(move |runtime| column.locate(usage, runtime));
        Ok(Target::Field(Box::new(Field { number, position })))
    }

    /// A target whose old value is not used.
    pub fn assigned_target(&mut self, target: &Expression) -> Built<Target> {
        match &target.without_parentheses().kind {
            ExpressionKind::NamedField(name) => self.column_target(name, ColumnUse::Assign, target.position),
            _ => self.target(target),
        }
    }

    /// What is assigned to a field. A number that `sprintf` has formatted gets the table's decimal comma as any other
    /// does, since `24.005` would be read back as thousands.
    pub fn cell_value(&mut self, source: &Expression) -> Built<Node> {
        let node = self.expression(source)?;
        if self.unit.mode.tables.input_settings.decimal != Some(b',') || !formats_one_number(source) {
            return Ok(node);
        }
        Ok(Node::other(move |runtime| Ok(Text::new(&node.text(runtime)?.bytes().replace(".", ",")))))
    }

    pub fn delete_column(&mut self, field: &Expression) -> Built<Statement> {
        let ExpressionKind::NamedField(name) = &field.kind else { unreachable!("the parser takes nothing else") };
        let column = self.column(name, field.position)?;
        self.runtime.columns.may_delete = true;
        Ok(Statement::other(move |runtime| {
            let number = column.locate(ColumnUse::Change, runtime)?;
            runtime.delete_field(number);
            Ok(Flow::Normal)
        }))
    }

    /// A target whose value is taken for a number.
    pub fn numeric_target(&mut self, target: &Expression) -> Built<Target> {
        let Expression { kind: ExpressionKind::NamedField(name), position, .. } = target.without_parentheses() else {
            return self.target(target);
        };
        let column = self.column(name, *position)?;
        let number = Node::other(move |runtime| column.locate_number(ColumnUse::Change, runtime));
        Ok(Target::Field(Box::new(Field { number, position: *position })))
    }

    /// Whether `print` writes just `$0`, and may write it to a table that is edited in place.
    pub fn prints_saved_row(&self, print: &Print, arguments: &[Expression]) -> bool {
        self.runtime.edits_tables()
            && matches!(print.content, Content::List(_))
            && !matches!(print.destination, Destination::Reversible(..))
            && arguments.len() <= 1
            && arguments.iter().all(is_whole_record)
    }

    pub fn print_saved_row(&self, print: Print) -> Statement {
        let Print { destination, position, .. } = print;
        Statement::other(move |runtime| print_row::print_saved(&destination, position, runtime).map(|()| Flow::Normal))
    }

    /// Whether `$0` stands for its fields among so many items. Among others, a line of plain text is one cell.
    pub fn has_fields(&self, item_count: usize) -> bool {
        item_count == 1 || self.unit.mode.tables.has_header || self.unit.mode.csv.is_some()
    }

    /// What `print` becomes under `-o`, and `printf` also below a header. Its `arguments` are those that it was made from.
    pub fn print_in_style(&self, print: Print, arguments: &[Expression]) -> Statement {
        let Print { content, destination, position } = print;
        let nodes = match content {
            Content::List(nodes) => nodes,
            Content::Formatted(formatting) => {
                return Statement::other(move |runtime| {
                    print_row::print_formatted(&formatting, &destination, position, runtime).map(|()| Flow::Normal)
                });
            }
        };
        let has_fields = self.has_fields(nodes.len());
        let mut items = Vec::new();
        for (index, node) in nodes.into_iter().enumerate() {
            let is_record = has_fields && arguments.get(index).is_none_or(is_whole_record);
            items.push(if is_record { Item::Record } else { Item::Cell(node) });
        }
        let print = PrintRow { items: items.into(), destination, position };
        Statement::other(move |runtime| print.run(runtime).map(|()| Flow::Normal))
    }
}

/// Whether this is a call such as `sprintf("%.2f", x)`.
fn formats_one_number(expression: &Expression) -> bool {
    let ExpressionKind::Call(name, arguments) = &expression.without_parentheses().kind else { return false };
    let Some(ExpressionKind::String(format)) = arguments.first().map(|format| &format.kind) else { return false };
    let [b'%', flags @ .., b'e' | b'f' | b'g'] = &format[..] else { return false };
    name.text == "sprintf" && flags.iter().all(|flag| b"+- .*0123456789".contains(flag))
}

pub fn is_field(expression: &Expression) -> bool {
    matches!(expression.without_parentheses().kind, ExpressionKind::Field(_) | ExpressionKind::NamedField(_))
}

pub fn is_whole_record(argument: &Expression) -> bool {
    let ExpressionKind::Field(number) = &argument.without_parentheses().kind else { return false };
    matches!(number.without_parentheses().kind, ExpressionKind::Number(0.0))
}

pub fn column_comparison(plain: Comparison, relation: Relation) -> ColumnComparison {
    let is_ordering = !matches!(relation, Relation::Equal | Relation::NotEqual);
    let collates = is_ordering && collation::is_adopted();
    ColumnComparison { plain, is_ordering, collates }
}
