//! What precedes a `print` or `printf` whose output may have a header: a [`Headed`], which finds the column of each item.

use std::rc::Rc;

use super::effects;
use super::header_plan::sources_of;
use super::lowering::Lowering;
use super::table::{is_field, is_whole_record};
use crate::diagnostic::Position;
use crate::eval::builtin::Built;
use crate::eval::state::PlannedPrint;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::field::Field;
use crate::eval::tree::statement::headed::{Headed, ItemSource, Joined, Joint};
use crate::eval::tree::statement::print::{Content, Destination, Print};
use crate::syntax::ast::{self, Expression, ExpressionKind};
use crate::value::{Slot, Text};

impl Lowering<'_> {
    /// It takes over those of the statement's nodes that it evaluates. `None` if nothing need precede the statement.
    pub fn headed(
        &mut self,
        print: &ast::Print,
        nodes: &mut [Node],
        destination: &mut Destination,
        position: Position,
    ) -> Built<Option<Headed>> {
        let Some(plan) = &self.runtime.headings.plan else { return Ok(None) };
        let is_redirected = print.redirection.is_some();
        // `printf` evaluates the name of its output last, so that cannot be known before.
        if plan.is_filter && !is_redirected || print.is_formatted && is_redirected {
            return Ok(None);
        }
        let joined = self.joined(print)?;
        if print.is_formatted {
            return Ok(joined.is_some().then(|| Headed {
                items: Box::default(),
                joined,
                destination: None,
                is_constant: false,
                print: PlannedPrint { sources: print.arguments.iter().skip(1).map(sources_of).collect(), position },
            }));
        }
        let destination = match destination {
            Destination::Standard => None,
            Destination::Named(name, channel) | Destination::Reversible(name, channel) => {
                let (name, slot) = take(name);
                Some((name, slot, *channel))
            }
        };
        let has_effects = print.arguments.iter().any(effects::may_act);
        // An item may be evaluated ahead of those before it only if nothing could tell.
        let takes_text = self.unit.mode.tables.output.is_none()
            && joined.is_none()
            && !effects::shows_order(print)
            && !(has_effects && print.arguments.first().is_some_and(is_field));
        let mut items = Vec::new();
        for (argument, node) in print.arguments.iter().zip(nodes) {
            items.push(match self.item_source(argument, print.arguments.len(), has_effects)? {
                ItemSource::Other if takes_text => {
                    let (node, slot) = take(node);
                    ItemSource::Text(node, slot)
                }
                source => source,
            });
        }
        if items.is_empty() {
            items.push(ItemSource::Record);
        }
        let is_constant = self.peephole.repeats_rows()
            && destination.is_none()
            && joined.is_none()
            && !items.iter().any(|item| matches!(item, ItemSource::Text(..)))
            && !print.arguments.iter().any(is_computed_field);
        let print = PlannedPrint { sources: print.arguments.iter().map(sources_of).collect(), position };
        Ok(Some(Headed { items: items.into(), joined, destination, is_constant, print }))
    }

    /// For one of `count` items. If any of them `has_effects`, only a constant can say which field this is.
    fn item_source(&mut self, item: &Expression, count: usize, has_effects: bool) -> Built<ItemSource> {
        let is_repeatable = |operand| !is_computed_field(item) || !has_effects && !effects::may_vary(operand);
        let Expression { kind, position, .. } = item.without_parentheses();
        Ok(match kind {
            _ if is_whole_record(item) && self.has_fields(count) => ItemSource::Record,
            ExpressionKind::NamedField(name) if is_repeatable(name) => {
                ItemSource::Column(self.column(name, *position)?)
            }
            ExpressionKind::Field(number) if is_repeatable(number) => {
                ItemSource::Field(Box::new(Field { number: self.expression(number)?, position: *position }))
            }
            _ => ItemSource::Other,
        })
    }

    /// The cells of a row that the program joins itself, as in `print $2 "," $1` and `printf "%s,%d\n", $2, $1`.
    fn joined(&mut self, print: &ast::Print) -> Built<Option<Joined>> {
        let has_style = self.unit.mode.tables.output.is_some();
        let found = match &print.arguments[..] {
            // The text of `$0` need not be in the format of `-o`.
            [_, only] if print.is_formatted && has_style && is_whole_record(only) => None,
            [format, arguments @ ..] if print.is_formatted => cells_of_format(format, arguments),
            [only] if !has_style => cells_of_concatenation(only),
            _ => None,
        };
        // What is no field may be several cells.
        let Some((separator, cells)) = found.filter(|(_, cells)| cells.iter().any(|cell| is_field(cell))) else {
            return Ok(None);
        };
        let has_effects = print.arguments.iter().any(effects::may_act);
        let items = cells.iter().map(|cell| self.item_source(cell, cells.len(), has_effects)).collect::<Built<_>>()?;
        let separator = match separator {
            Gap::Absent => Joint::Absent,
            Gap::Text(text) => Joint::Constant(Text::new(text)),
            Gap::Variable(variable) => Joint::Variable(self.expression(variable)?),
        };
        Ok(Some(Joined { separator, items }))
    }

    /// Whether this is a `printf` that may have to write a header first.
    pub fn heads_text(&self, print: &Print) -> bool {
        self.runtime.headings.plan.is_some()
            && matches!(print.content, Content::Formatted(_))
            && !matches!(print.destination, Destination::Reversible(..))
    }
}

/// Whether this is a field whose name or number is no constant.
fn is_computed_field(item: &Expression) -> bool {
    let (ExpressionKind::Field(operand) | ExpressionKind::NamedField(operand)) = &item.without_parentheses().kind
    else {
        return false;
    };
    !matches!(operand.without_parentheses().kind, ExpressionKind::Number(_) | ExpressionKind::String(_))
}

/// Leaves in the place of `node` what reads a new slot.
fn take(node: &mut Node) -> (Node, Rc<Slot>) {
    let slot = Rc::<Slot>::default();
    (std::mem::replace(node, Node::Variable(slot.clone())), slot)
}

/// What a [`Joint`] is made from.
enum Gap<'a> {
    Absent,
    Text(&'a [u8]),
    Variable(&'a Expression),
}

/// The one thing that stands between the operands, and those operands.
type Cells<'a> = Option<(Gap<'a>, Vec<&'a Expression>)>;

fn constant(expression: &Expression) -> Option<&[u8]> {
    if let ExpressionKind::String(text) = &expression.kind { Some(text) } else { None }
}

fn cells_of_concatenation(item: &Expression) -> Cells<'_> {
    let ExpressionKind::Concatenation(operands) = &item.without_parentheses().kind else { return None };
    let first_gap = operands.get(1)?;
    let gap = constant(first_gap).map(Gap::Text).or(separator_variable(first_gap).map(|_| Gap::Variable(first_gap)))?;
    let fits = |index: usize, operand| {
        let expected = if index % 2 == 1 { (constant(first_gap), separator_variable(first_gap)) } else { (None, None) };
        (constant(operand), separator_variable(operand)) == expected
    };
    let is_regular = operands.len() % 2 == 1 && operands.iter().enumerate().all(|(index, it)| fits(index, it));
    is_regular.then(|| (gap, operands.iter().step_by(2).collect()))
}

fn separator_variable(expression: &Expression) -> Option<&str> {
    expression.as_name().map(|name| &*name.text).filter(|name| matches!(*name, "FS" | "OFS"))
}

fn cells_of_format<'a>(format: &'a Expression, arguments: &'a [Expression]) -> Cells<'a> {
    let line = constant(format)?.strip_suffix(b"\n")?;
    let line = line.strip_suffix(b"\r").unwrap_or(line);
    let mut gaps = Vec::new();
    for conversion in line.strip_prefix(b"%")?.split(|&byte| byte == b'%') {
        let letter = conversion.iter().position(|byte| !b"+-.0123456789".contains(byte))?;
        gaps.push(conversion[letter].is_ascii_alphabetic().then_some(&conversion[letter + 1..])?);
    }
    let gap = match &gaps[..] {
        [b""] => Gap::Absent,
        [separator, others @ .., b""] if others.iter().all(|gap| gap == separator) => Gap::Text(separator),
        _ => return None,
    };
    (gaps.len() == arguments.len()).then(|| (gap, arguments.iter().collect()))
}
