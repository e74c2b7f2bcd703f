//! The rare kinds of value. They share one tag, so that the common kinds pay for none of them.

use std::any::Any;
use std::rc::Rc;

pub enum Object {
    /// An element that stands for something of the evaluator's, as those of `SYMTAB` stand for variables.
    Link(Rc<dyn Any>),
}
