//! `--pretty-print`: the program laid out afresh, with its comments.

use crate::diagnostic::Diagnostic;
use crate::eval::Unit;
use crate::syntax::{self, Original};

pub fn write(unit: Unit, file: &[u8]) -> Result<(), Diagnostic> {
    let original = Original::new(unit.program, unit.sources.text(), &unit.sources.file_starts(), unit.mode.dialect)?;
    super::write_report(file, &syntax::print_like(unit.program, original))
}
