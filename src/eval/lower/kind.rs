//! The extra steps for variables and elements whose kind is settled by their first use at run time.
//!
//! `resolve` says where they are needed. A program whose kinds are plain gets none.

use std::rc::Rc;

use super::lowering::Lowering;
use crate::eval::builtin::Built;
use crate::eval::state::{Binding, OrStop};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::nested::ArrayOperand;
use crate::syntax::ast::{Expression, ExpressionKind, Name};
use crate::value::Value;

impl Lowering<'_> {
    /// The last subscript of `array`, after a check that it has not become a scalar, if it may have.
    pub fn after_kind_check(&self, array: &Name, subscript: Node) -> Node {
        if !self.variables.needs_kind_check(array) {
            return subscript;
        }
        let (binding, position) = (self.variables.binding(array), array.position);
        Node::other(move |runtime| {
            binding.check_array(position).or_stop(runtime, None)?;
            subscript.value(runtime)
        })
    }

    /// A variable where a whole array is wanted.
    pub fn whole_array(&self, name: &Name) -> Built<ArrayOperand> {
        let (slot, unit) = (self.variables.array(name)?, self.unit);
        if self.variables.needs_kind_check(name) {
            return Ok(ArrayOperand::Checked(self.variables.binding(name), name.position));
        }
        // Only a program that is written for subarrays can tell an empty array from what is nothing yet.
        if unit.mode.dialect.settles_kind_on_use() && unit.symbols.has_subarrays {
            return Ok(ArrayOperand::Settled(self.variables.binding(name)));
        }
        Ok(ArrayOperand::Variable(slot))
    }

    /// A value that is copied to an element or a parameter. To `typeof`, a copy is never `untyped`.
    pub fn copied_value(&mut self, source: &Expression) -> Built<Node> {
        use ExpressionKind::{Assignment, Call, Conditional, Element, IndirectCall, Variable};
        let node = self.expression(source)?;
        let may_be_unset = matches!(
            source.without_parentheses().kind,
            Variable(_) | Element(_) | Call(..) | IndirectCall(..) | Conditional { .. } | Assignment { .. }
        );
        if !(self.unit.symbols.tells_untyped && may_be_unset) {
            return Ok(node);
        }
        Ok(Node::other(move |runtime| {
            let value = node.value(runtime)?;
            Ok(if value.is_unset() { Value::UNASSIGNED } else { value })
        }))
    }

    /// The target of `getline` or of a loop, if `typeof` could tell that it is a scalar though nothing was stored.
    pub fn inspected_target(&self, target: &Expression) -> Option<Rc<Binding>> {
        let name = target.as_name().filter(|name| self.variables.is_settled_by_length(name))?;
        Some(self.variables.binding(name))
    }

    /// Whether reading an element must leave a mark in it for `typeof`.
    pub fn marks_read_elements(&self) -> bool {
        self.unit.symbols.tells_untyped && self.unit.mode.dialect.settles_element_on_read()
    }
}
