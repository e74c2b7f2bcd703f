//! `revoutput` and `revtwoway`, gawk's two samples of output that is written backwards.

use crate::eval::builtin::library::definition::Library;
use crate::resolve::Shape;

pub static OUTPUT: Library = Library {
    name: "revoutput",
    numbers: &[("REVOUT", 0)],
    start: |runtime| {
        let switch = runtime.globals.declare("REVOUT", Shape::Scalar);
        runtime.streams.reversal.set_switch(switch.scalar.clone());
    },
    ..Library::EMPTY
};

pub static TWO_WAY: Library =
    Library { name: "revtwoway", start: |runtime| runtime.streams.reversal.enable_mirror(), ..Library::EMPTY };
