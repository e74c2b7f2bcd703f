//! `print` and `printf` to standard output, without a copy of what is printed.

use crate::diagnostic::Position;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::call::push_each;
use crate::eval::tree::statement::print::Print;
use crate::value::Text;

/// The specialised statement for `print` and `print $0`, which does not copy `$0`.
#[inline(never)]
pub fn print_line(plain: &Print, runtime: &mut Runtime) -> Outcome<()> {
    match runtime.print_line_as_it_is() {
        Some(printed) => printed.or_stop(runtime, plain.position),
        None => plain.run(runtime),
    }
}

/// The specialised statement for `print a b c`, and for a `printf` of nothing but `%s`: it writes the parts
/// and never joins them.
pub struct Parts {
    pub parts: Box<[Node]>,
    /// Whether `ORS` follows.
    pub is_record: bool,
    /// No part after the second can fail or print, so each pair can be written as soon as it is had.
    pub is_streamed: bool,
    pub position: Position,
}

impl Parts {
    #[inline(never)]
    pub fn print(&self, runtime: &mut Runtime) -> Outcome<()> {
        if !self.is_streamed {
            return self.gather_and_print(runtime);
        }
        let (pairs, odd) = self.parts.as_chunks();
        for [first, second] in pairs {
            let (first, second) = (first.operand_text(runtime)?, second.operand_text(runtime)?);
            runtime.streams.print_item(&first, &second).or_stop(runtime, self.position)?;
        }
        if self.is_record || !odd.is_empty() {
            let last = odd.first().map_or(Ok(Text::EMPTY), |last| last.operand_text(runtime))?;
            let ending = if self.is_record { runtime.settings.separator_after_item(true) } else { &Text::EMPTY };
            runtime.streams.print_item(&last, ending).or_stop(runtime, self.position)?;
        }
        runtime.streams.end_items().or_stop(runtime, self.position)
    }

    #[inline(never)]
    fn gather_and_print(&self, runtime: &mut Runtime) -> Outcome<()> {
        let base = push_each(self.parts.iter(), runtime, |part, runtime| part.operand_text(runtime).map(Into::into))?;
        let Runtime { calls, settings, streams, .. } = runtime;
        let nothing = &Text::EMPTY;
        let ending = if self.is_record { settings.separator_after_item(true) } else { nothing };
        let mut texts = calls.values.take_above(base).map(|value| value.try_into_text().unwrap_or_default());
        let mut written = Ok(());
        while let (Ok(()), Some(text)) = (&written, texts.next()) {
            written = streams.print_item(&text, if texts.len() == 0 { ending } else { nothing });
        }
        drop(texts);
        written.and_then(|()| streams.end_items()).or_stop(runtime, self.position)
    }
}
