//! Arrays and their elements. One pair of brackets makes an [`Element`], and more make a [`Path`].

use super::lowering::Lowering;
use super::variable::Access;
use crate::eval::builtin::Built;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Target;
use crate::eval::tree::expression::element::Element;
use crate::eval::tree::expression::indirect::Site;
use crate::eval::tree::expression::nested::{ArrayOperand, Path};
use crate::eval::tree::expression::passing::Argument;
use crate::eval::tree::statement::{Flow, Statement};
use crate::syntax::ast::{Expression, List, Name, Reference};

impl Lowering<'_> {
    pub fn element_value(&mut self, element: &Reference) -> Built<Node> {
        let path = self.path(element)?;
        if self.marks_read_elements() {
            return Ok(Node::other(move |runtime| path.read_as_scalar(runtime)));
        }
        match as_element(path) {
            Ok(element) => Ok(self.peephole.element(element)),
            Err(path) => Ok(Node::Nested(path)),
        }
    }

    pub fn element_target(&mut self, element: &Reference) -> Built<Target> {
        self.variables.note_access(&element.name, Access::Write);
        Ok(as_element(self.path(element)?).map_or_else(Target::Nested, Target::Element))
    }

    /// `subscripts in array`
    pub fn membership(&mut self, subscripts: &[Expression], array: &Reference) -> Built<Node> {
        match as_element(self.path_by(&array.name, &array.brackets, subscripts)?) {
            Ok(element) => Ok(Node::In(element)),
            Err(path) => Ok(Node::other(move |runtime| path.exists(runtime))),
        }
    }

    pub fn delete(&mut self, deleted: &Reference) -> Built<Statement> {
        self.variables.note_access(&deleted.name, Access::Write);
        if deleted.brackets.is_empty() {
            return self.delete_all(&deleted.name);
        }
        Ok(match as_element(self.path(deleted)?) {
            Ok(element) => Statement::other(move |runtime| element.delete(runtime).map(|()| Flow::Normal)),
            Err(path) => Statement::other(move |runtime| path.delete(runtime).map(|()| Flow::Normal)),
        })
    }

    /// To gawk, `delete a` is also the way to make an empty array of what is nothing yet.
    fn delete_all(&mut self, name: &Name) -> Built<Statement> {
        if self.variables.needs_kind_check(name) {
            let array = self.whole_array(name)?;
            return Ok(Statement::other(move |runtime| {
                array.evaluate(runtime)?.borrow_mut().clear();
                Ok(Flow::Normal)
            }));
        }
        let (array, variable) = (self.variables.array(name)?, self.variables.binding(name));
        let makes_array = self.unit.symbols.has_subarrays;
        Ok(Statement::other(move |_| {
            if makes_array && variable.scalar.get().is_unset() {
                array.share();
            }
            array.clear();
            Ok(Flow::Normal)
        }))
    }

    pub fn array_operand(&mut self, array: &Reference) -> Built<ArrayOperand> {
        if array.brackets.is_empty() {
            return self.whole_array(&array.name);
        }
        self.path(array).map(Box::new).map(ArrayOperand::Element)
    }

    /// An argument for something that takes a scalar or an array.
    pub fn anything(&mut self, argument: &Expression) -> Built<Argument> {
        if let Some(variable) = self.variables.possible_array(argument) {
            return Ok(Argument::Variable(variable));
        }
        match argument.as_element() {
            Some(element) if self.unit.symbols.may_nest => self.path(element).map(Box::new).map(Argument::Element),
            _ => self.copied_value(argument).map(Argument::Scalar),
        }
    }

    fn path(&mut self, element: &Reference) -> Built<Path> {
        let (last, outer) = element.brackets.split_last().expect("an element has brackets");
        self.path_by(&element.name, outer, last)
    }

    fn path_by(&mut self, name: &Name, outer: &[List<Expression>], last: &[Expression]) -> Built<Path> {
        let outer = outer.iter().map(|subscripts| self.subscript(subscripts)).collect::<Built<_>>()?;
        let last = self.subscript(last)?;
        let last = self.after_kind_check(name, last);
        let site = Site { name: name.text, position: name.position };
        Ok(Path { root: self.variables.array(name)?, outer, last, site })
    }

    /// `a[i, j]` is `a[i SUBSEP j]`.
    pub fn subscript(&mut self, subscripts: &[Expression]) -> Built<Node> {
        if let [subscript] = subscripts {
            return self.expression(subscript);
        }
        let mut parts = Vec::with_capacity(2 * subscripts.len() - 1);
        for subscript in subscripts {
            if !parts.is_empty() {
                parts.push(Node::Variable(self.runtime.specials.subscript_separator().clone()));
            }
            parts.push(self.expression(subscript)?);
        }
        Ok(Node::Concatenation(parts.into()))
    }
}

/// The element, if the path passes through no subarray.
fn as_element(path: Path) -> Result<Box<Element>, Box<Path>> {
    if !path.outer.is_empty() {
        return Err(Box::new(path));
    }
    Ok(Box::new(Element { array: path.root, subscript: path.last, site: path.site }))
}
