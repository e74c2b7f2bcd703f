//! The formatting that `printf` and `sprintf` share.

use std::rc::Rc;

use super::Node;
use super::call::push_values;
use crate::diagnostic::{Position, shown};
use crate::dialect::Origin;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::memo::Memo;
use crate::text::Encoding;
use crate::value::{Format, Style, Text};

/// A format and its arguments.
pub struct Formatting {
    format: Node,
    arguments: Box<[Node]>,
    memo: Memo<Format>,
    position: Position,
}

impl Formatting {
    /// The first of the `operands` is the format. With none at all, it is `$0`.
    pub fn new(operands: Vec<Node>, position: Position) -> Self {
        let mut operands = operands.into_iter();
        let format = operands.next().unwrap_or(Node::Line);
        Self { format, arguments: operands.collect(), memo: Memo::default(), position }
    }

    #[inline(never)]
    pub fn write_to_scratch(&self, runtime: &mut Runtime) -> Outcome<()> {
        let source = self.format.text(runtime)?;
        let format = self.memo.get(source, runtime, |source, runtime| self.compile(source, runtime))?;
        let base = push_values(self.arguments.iter(), runtime)?;
        let style = Style { encoding: Encoding::of_locale(), conversion: runtime.settings.conversion() };
        runtime.scratch.bytes.clear();
        let written = format.write(runtime.calls.values.above(base), style, &mut runtime.scratch.bytes);
        runtime.calls.values.cut_to(base);
        written.map_err(|cause| {
            runtime.fail(self.position, format!("{cause} for the format \"{}\"", shown(format.source().bytes())))
        })
    }

    fn compile(&self, source: &Text, runtime: &mut Runtime) -> Outcome<Rc<Format>> {
        let dialect = runtime.dialect();
        let format = Format::new(source, dialect);
        if let Some(unknown) = format.unknown_conversion() {
            let unknown = shown(unknown.bytes());
            runtime.warn(
                self.position,
                format!("unknown conversion `{unknown}` in a format; write %% for a percent sign"),
            )?;
        }
        if format.has_positions() && !dialect.offers(Origin::Harmless) {
            return Err(runtime.fail(self.position, dialect.refusal("`n$` in a format")));
        }
        for (index, argument) in self.arguments.iter().enumerate() {
            if let Node::Column(column) = argument {
                column.set_formatted_as_number(format.takes_number(index));
            }
        }
        Ok(Rc::new(format))
    }
}
