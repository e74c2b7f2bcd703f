//! `intdiv`: the quotient and the remainder of two integers.

use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::tree::expression::Node;
use crate::resolve::Role::{FilledArray, Read};

pub static LIBRARY: Library = Library {
    name: "intdiv",
    functions: &[Builtin::new("intdiv", Harmless, 3..=3, intdiv).lenient().taking(&[Read, Read, FilledArray])],
    ..Library::EMPTY
};

fn intdiv(mut call: Arguments) -> Built<Node> {
    let (numerator, denominator, result, position) = (call.node(0)?, call.node(1)?, call.array(2)?, call.position);
    Ok(Node::other(move |runtime| {
        let (numerator, denominator) = (numerator.number(runtime)?.trunc(), denominator.number(runtime)?.trunc());
        let result = result.evaluate(runtime)?;
        result.borrow_mut().clear();
        if denominator == 0.0 {
            runtime.warn(position, "intdiv: division by zero")?;
            return Ok(-1.0);
        }
        let mut result = result.borrow_mut();
        result.set("quotient", (numerator / denominator).trunc());
        result.set("remainder", numerator % denominator);
        Ok(0.0)
    }))
}
