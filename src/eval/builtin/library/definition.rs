//! What a library consists of.

use crate::eval::builtin::signature::Builtin;
use crate::eval::state::Runtime;
use crate::resolve::{Shape, Symbols};

pub struct Library {
    pub name: &'static str,
    pub functions: &'static [Builtin],
    /// Variables, with the numbers that they start as.
    pub numbers: &'static [(&'static str, i32)],
    /// Arrays, with the numbers that their elements start as.
    pub arrays: &'static [(&'static str, &'static [(&'static str, i32)])],
    /// What the library changes in the run, before the program starts.
    pub start: fn(&mut Runtime),
    /// The library replaces files.
    pub edits: bool,
}

impl Library {
    pub const EMPTY: Self = Self { name: "", functions: &[], numbers: &[], arrays: &[], start: |_| (), edits: false };

    /// A name that the program uses for another kind of thing stays the program's.
    pub fn define_variables(&self, symbols: &Symbols, runtime: &mut Runtime) {
        for &(name, number) in self.numbers {
            let binding = runtime.globals.declare(name, Shape::Scalar);
            if binding.check_scalar("set", None).is_ok() {
                binding.scalar.set(f64::from(number));
            }
        }
        for &(name, elements) in self.arrays {
            let binding = runtime.globals.declare(name, Shape::Array);
            let is_scalar = symbols.globals.get(name).is_some_and(|&number| symbols.variables[number].uses.as_scalar);
            if is_scalar || binding.is_function {
                binding.array.replace(Default::default());
                continue;
            }
            for &(subscript, number) in elements {
                binding.array.with(|array| array.set(subscript, f64::from(number)));
            }
        }
    }
}
