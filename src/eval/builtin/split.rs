//! `split` and `patsplit`.

use std::rc::Rc;

use super::arguments::{Arguments, Built};
use crate::diagnostic::Position;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::nested::ArrayOperand;
use crate::eval::tree::memo::Memo;
use crate::record::Splitter;
use crate::text::Encoding;
use crate::value::{Key, Text, Value};

/// The third argument.
struct Separator {
    source: Node,
    /// Written as `/re/`, even a blank or one character is a regular expression.
    is_regex: bool,
    /// For a string, and for a regular expression.
    memos: [Memo<Splitter>; 2],
    position: Position,
}

impl Separator {
    fn new(call: &mut Arguments, index: usize) -> Built<Self> {
        let regex_text = call.operands.regex_text(index);
        let is_regex = regex_text.is_some();
        let source = match regex_text {
            Some(text) => {
                // A fault in it is found before the program runs.
                call.pattern(index)?;
                Node::constant(text)
            }
            None => call.node(index)?,
        };
        Ok(Self { source, is_regex, memos: Default::default(), position: call.operands.position(index) })
    }

    #[inline(always)]
    fn splitter(&self, runtime: &mut Runtime) -> Outcome<Rc<Splitter>> {
        if let Node::Variable(slot) = &self.source
            && let Some(known) = self.memos[usize::from(self.is_regex)].recall(slot, runtime)
        {
            return Ok(known);
        }
        self.evaluate(runtime)
    }

    #[inline(never)]
    fn evaluate(&self, runtime: &mut Runtime) -> Outcome<Rc<Splitter>> {
        let source = self.source.value(runtime)?;
        let is_regex = self.is_regex || source.is_regex();
        self.memos[usize::from(is_regex)].get(runtime.to_text(source), runtime, |text, runtime| {
            let splitter = if is_regex && !text.is_empty() {
                runtime.regex(text.clone()).map(Splitter::from_regex)
            } else {
                runtime.splitter_for(text.clone())
            };
            splitter.map(Rc::new).or_stop(runtime, self.position)
        })
    }
}

pub fn split(mut call: Arguments) -> Built<Node> {
    let (string, array) = (call.node(0)?, call.array(1)?);
    let separator = call.has(2).then(|| Separator::new(&mut call, 2)).transpose()?;
    let (gaps, position) = (call.optional_array(3)?, call.position);
    Ok(Node::other(move |runtime| {
        let string = string.operand_text(runtime)?;
        let own = match &separator {
            Some(separator) => Some(separator.splitter(runtime)?),
            None => None,
        };
        if let (Some(gaps), Some(splitter)) = (&gaps, &own) {
            return split_with_gaps(&string, splitter, &array, gaps, position, runtime);
        }
        fill(&array, string, own.as_deref(), runtime)
    }))
}

pub fn patsplit(mut call: Arguments) -> Built<Node> {
    let (string, array) = (call.node(0)?, call.array(1)?);
    let pattern = call.has(2).then(|| call.pattern(2)).transpose()?;
    let (gaps, position) = (call.optional_array(3)?, call.position);
    Ok(Node::other(move |runtime| {
        let string = string.text(runtime)?;
        let regex = match &pattern {
            Some(pattern) => pattern.regex(runtime)?,
            None => runtime.regex(runtime.to_text(runtime.specials.field_pattern())).or_stop(runtime, position)?,
        };
        let splitter = Splitter::Content(regex, Encoding::of_locale());
        if let Some(gaps) = &gaps {
            return split_with_gaps(&string, &splitter, &array, gaps, position, runtime);
        }
        fill(&array, string, Some(&splitter), runtime)
    }))
}

/// Makes the fields of `string` the elements of the array. Without a splitter, `FS` cuts them.
#[inline(never)]
fn fill(operand: &ArrayOperand, string: Text, splitter: Option<&Splitter>, runtime: &mut Runtime) -> Outcome<usize> {
    let array = operand.evaluate(runtime)?;
    // Long fields are views of the string. An array that only its variable holds may pin a read buffer, as any variable
    // may. But there is no bound on the number of subarrays, so a field of one must pin nothing, not even its line.
    let is_of_one_variable = !matches!(operand, ArrayOperand::Element(_)) && Rc::strong_count(&array) == 2;
    let (mut array, splitter) = (array.borrow_mut(), splitter.unwrap_or(runtime.settings.splitter()));
    array.refill(|values| {
        splitter.split_into(&string, &mut runtime.scratch.spans, values);
        if !is_of_one_variable {
            for value in values {
                *value = std::mem::replace(value, Value::UNSET).detached();
            }
        }
    });
    Ok(array.len())
}

/// `gaps[n]` becomes the text after field `n`, and `gaps[0]` that before the first.
fn split_with_gaps(
    string: &Text,
    splitter: &Splitter,
    fields: &ArrayOperand,
    gaps: &ArrayOperand,
    position: Position,
    runtime: &mut Runtime,
) -> Outcome<usize> {
    let (fields, gaps) = (fields.evaluate(runtime)?, gaps.evaluate(runtime)?);
    if Rc::ptr_eq(&fields, &gaps) {
        return Err(runtime.fail(position, "the fields and the separators need an array each"));
    }
    let mut spans = Vec::new();
    splitter.split(string, 0, usize::MAX, &mut spans);
    let pieces = spans.iter().map(|span| splitter.field(string, span.clone()).detached());
    fields.borrow_mut().refill(|values| values.extend(pieces));
    let mut gaps = gaps.borrow_mut();
    gaps.clear();
    let starts = [0].into_iter().chain(spans.iter().map(|span| span.end));
    let ends = spans.iter().map(|span| span.start).chain([string.len()]);
    for (number, (start, end)) in starts.zip(ends).enumerate() {
        // An empty one at either end is there only for `patsplit`.
        let is_inner = number > 0 && number < spans.len();
        if is_inner || start < end || (matches!(splitter, Splitter::Content(..)) && !string.is_empty()) {
            gaps.set(Key::from_integer(number as i64), string.slice(start..end).into_input());
        }
    }
    Ok(spans.len())
}
