//! Running a program: its [`Interpreter`], and the phases of a run. It knows no kind of node.

mod interpreter;
mod phases;

pub use interpreter::Interpreter;
