//! The choice of fast paths for a call, of a built-in or of one of the program's functions.

use super::peephole::Peephole;
use crate::eval::builtin::FastPaths;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::call::{Body, Call};
use crate::eval::tree::fast::call::{Count, FastCall};
use crate::eval::tree::fast::search::Search;
use crate::eval::tree::fast::string::SubstrOfVariables;
use crate::eval::tree::statement::{Block, Statement};
use crate::resolve::Shape;
use crate::syntax::ast::{Expression, ExpressionKind};

impl Peephole {
    /// For a built-in that is called with `arguments`.
    pub fn fast_paths(self, arguments: &[Expression]) -> FastPaths {
        if self.is_off {
            return FastPaths::default();
        }
        let is_constant = arguments.get(1).is_some_and(|wanted| matches!(wanted.kind, ExpressionKind::String(_)));
        FastPaths { replaces: true, search: Some(if is_constant { Search::ForConstant } else { Search::ForAny }) }
    }

    /// Takes the node that a built-in function has made.
    pub fn builtin(self, call: Node) -> Node {
        match call {
            _ if self.is_off => call,
            Node::Length(operand) => match *operand {
                Node::Variable(variable) => Node::LengthOfVariable(variable),
                _ => Node::Length(operand),
            },
            Node::Substring(plain) => match (&plain.string, &plain.start, &plain.count) {
                (Node::Variable(string), Node::Variable(start), Node::Variable(count)) => {
                    let (string, start, count) = (string.clone(), start.clone(), count.clone());
                    Node::SubstrOfVariables(Box::new(SubstrOfVariables { string, start, count, plain: *plain }))
                }
                _ => Node::Substring(plain),
            },
            _ => call,
        }
    }

    /// A call of one of the program's functions, with `given` arguments.
    pub fn call(self, mut plain: Call, given: usize) -> Node {
        if self.is_off {
            return Node::Call(Box::new(plain));
        }
        // `scalars` has an entry for each parameter that is not just an array, in order.
        let parameters = plain.function.parameters.iter().enumerate().filter(|(_, it)| it.shape != Shape::Array);
        let (mut scalars, mut locals) = (Vec::new(), Vec::new());
        for ((index, parameter), (slot, argument)) in parameters.zip(plain.scalars) {
            if index >= given && parameter.shape == Shape::Scalar {
                locals.push(slot);
            } else {
                scalars.push((slot, argument));
            }
        }
        let few = [Count::None, Count::One, Count::Two, Count::Three, Count::Four];
        let count = few.get(scalars.len()).copied().unwrap_or(Count::Many);
        plain.scalars = scalars.into();
        Node::FastCall(Box::new(FastCall { plain, locals: locals.into(), count }))
    }

    /// A final `return` becomes the body's result, which spares a jump and a store of the value.
    pub fn body(self, mut statements: Block) -> Body {
        let may_move = |last: &mut Statement| matches!(last, Statement::Return(result) if !may_be_column(result));
        let last = if self.is_off { None } else { statements.0.pop_if(may_move) };
        let result = if let Some(Statement::Return(result)) = last { result } else { Node::nothing() };
        statements.0.shrink_to_fit();
        Body { statements, result }
    }
}

/// A body's result is asked for the type that the caller wants, and a column that is asked for a number may warn.
/// A plain `return` only copies the cell.
fn may_be_column(result: &Node) -> bool {
    let mut waiting = vec![result];
    while let Some(node) = waiting.pop() {
        match node {
            Node::Column(_) => return true,
            Node::Conditional(conditional) => {
                waiting.extend(conditional.branches.iter().map(|(_, result)| result));
                waiting.push(&conditional.otherwise);
            }
            _ => {}
        }
    }
    false
}
