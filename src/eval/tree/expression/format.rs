//! The formatting that `printf` and `sprintf` share.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Node;
use super::call::push_values;
use crate::diagnostic::{Position, shown};
use crate::dialect::Origin;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::memo::Memo;
use crate::text::Encoding;
use crate::value::{Format, FormatError, Key, OrderedMap, Style, Text, Value};

/// A format and its arguments.
pub struct Formatting {
    format: Node,
    arguments: Box<[Node]>,
    memo: Memo<Format>,
    has_compiled: Cell<bool>,
    earlier: RefCell<OrderedMap<Rc<Format>>>,
    position: Position,
}

impl Formatting {
    /// The first of the `operands` is the format. With none at all, it is `$0`.
    pub fn new(operands: Vec<Node>, position: Position) -> Self {
        let mut operands = operands.into_iter();
        let format = operands.next().unwrap_or(Node::Line);
        Self {
            format,
            arguments: operands.collect(),
            memo: Memo::default(),
            has_compiled: false.into(),
            earlier: RefCell::default(),
            position,
        }
    }

    /// Moves the arguments out, if there are exactly `count`.
    pub fn take_arguments(&mut self, count: usize) -> Option<Box<[Node]>> {
        (self.arguments.len() == count).then(|| std::mem::take(&mut self.arguments))
    }

    #[inline(never)]
    pub fn write_to_scratch(&self, runtime: &mut Runtime) -> Outcome<()> {
        self.with_operands(runtime, |format, arguments, style, scratch| {
            scratch.clear();
            format.write(arguments, style, scratch)
        })
    }

    pub fn to_text(&self, runtime: &mut Runtime) -> Outcome<Text> {
        self.with_operands(runtime, Format::apply)
    }

    #[inline(always)]
    fn with_operands<T>(
        &self,
        runtime: &mut Runtime,
        action: impl FnOnce(&Format, &[Value], Style, &mut Vec<u8>) -> Result<T, FormatError>,
    ) -> Outcome<T> {
        let format = self.format.compiled(&self.memo, runtime, |source, runtime| self.change_to(source, runtime))?;
        let base = push_values(self.arguments.iter(), runtime)?;
        let style = Style { encoding: Encoding::of_locale(), conversion: runtime.settings.conversion() };
        let result = action(&format, runtime.calls.values.above(base), style, &mut runtime.scratch.bytes);
        runtime.calls.values.cut_to(base);
        result.map_err(|cause| {
            runtime.fail(self.position, format!("{cause} for the format \"{}\"", shown(format.source().bytes())))
        })
    }

    /// For a format other than the last. A column that it takes for a number is then watched for cells that are none.
    #[inline(never)]
    fn change_to(&self, source: &Text, runtime: &mut Runtime) -> Outcome<Rc<Format>> {
        let format = self.find(source, runtime)?;
        for (index, argument) in self.arguments.iter().enumerate() {
            if let Node::Column(column) = argument {
                column.set_taken_as_number(format.takes_number(index));
            }
        }
        Ok(format)
    }

    /// A format that is put together, as by `"%" width "s"`, keeps coming back in a few forms.
    #[inline(never)]
    fn find(&self, source: &Text, runtime: &mut Runtime) -> Outcome<Rc<Format>> {
        const MOST_KEPT: usize = 256;
        const LONGEST_KEPT: usize = 64;
        // Most places have only one format, and never pay for a table.
        if !self.has_compiled.replace(true) || source.len() > LONGEST_KEPT {
            return self.compile(source, runtime);
        }
        let key = Key::from(source.clone());
        if let Some(format) = self.earlier.borrow().get(&key) {
            return Ok(format.clone());
        }
        let format = self.compile(source, runtime)?;
        let mut earlier = self.earlier.borrow_mut();
        if earlier.len() < MOST_KEPT {
            earlier.entry(key, || format.clone());
        }
        Ok(format)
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
        Ok(Rc::new(format))
    }
}
