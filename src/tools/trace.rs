//! `--trace`: a line on standard error for each rule, block and statement that starts to run, and one for each
//! value that is stored.

use std::cell::Cell;
use std::rc::Rc;

use super::variables::write_constant;
use crate::diagnostic::{Diagnostic, Position, Sources, shown};
use crate::eval::{Content, StoreTracer, Tracer};
use crate::sys::descriptor::write_diagnostic;
use crate::value::Value;

/// How much of the source a line shows.
const MOST_BYTES: usize = 60;
/// How much of a string it shows. Without a limit, the trace of a string that grows would be quadratic.
const MOST_BYTES_OF_VALUE: usize = 200;

pub struct Trace {
    sources: Sources,
    /// What has just been entered. A body without braces starts where its statement does, and is shown once.
    latest: Cell<Option<Position>>,
    /// The profile, if there is one too.
    other: Option<Rc<dyn Tracer>>,
}

impl Trace {
    pub fn new(sources: &Sources, other: Option<Rc<dyn Tracer>>) -> Self {
        Self { sources: sources.clone(), latest: Cell::new(None), other }
    }

    fn show(&self, position: Position) {
        let rest = &self.sources.text()[position.offset()..];
        let length = rest.iter().take(MOST_BYTES).take_while(|&&byte| byte != b'\n').count();
        let code = shown(rest[..length].trim_ascii_end());
        write_diagnostic(format!("+ {}: {code}\n", self.sources.locate(position)).as_bytes());
    }
}

impl Tracer for Trace {
    fn enter(&self, position: Position) {
        if self.latest.replace(Some(position)) != Some(position) {
            self.show(position);
        }
        if let Some(other) = &self.other {
            other.enter(position);
        }
    }

    fn leave(&self) {
        self.latest.set(None);
        if let Some(other) = &self.other {
            other.leave();
        }
    }

    fn attend_to_signals(&self) -> Result<(), Diagnostic> {
        self.other.as_ref().map_or(Ok(()), |other| other.attend_to_signals())
    }
}

impl StoreTracer for Trace {
    fn store(&self, position: Position, name: &str, brackets: &[Vec<Value>], content: &Content) {
        let mut line = format!("+ {}: -> {name}", self.sources.locate(position)).into_bytes();
        for subscripts in brackets {
            for (index, subscript) in subscripts.iter().enumerate() {
                line.extend(if index == 0 { "[" } else { ", " }.bytes());
                write_value(subscript, &mut line);
            }
            line.push(b']');
        }
        line.extend(b" = ");
        match content {
            Content::Scalar(value) => write_value(value, &mut line),
            Content::Array { length } => line.extend(format!("array, {length} elements").bytes()),
        }
        line.push(b'\n');
        write_diagnostic(&line);
    }
}

fn write_value(value: &Value, line: &mut Vec<u8>) {
    if let Some(big) = value.as_big() {
        return write_numeral(big.exact_text().bytes(), line);
    }
    match value.as_text() {
        Some(text) if text.len() > MOST_BYTES_OF_VALUE => {
            // The cut falls between two characters of UTF-8.
            let mut ends = (MOST_BYTES_OF_VALUE - 3..=MOST_BYTES_OF_VALUE).rev();
            let end = ends.find(|&end| text.bytes()[end] & 0xc0 != 0x80).unwrap_or(MOST_BYTES_OF_VALUE);
            write_constant(&text.slice(0..end).into(), line);
            line.extend(format!("... ({} bytes)", text.len()).bytes());
        }
        None if value.is_unset() => line.extend(b"unset"),
        _ => write_constant(value, line),
    }
}

/// A long one loses digits in the middle, and so keeps its exponent.
fn write_numeral(numeral: &[u8], line: &mut Vec<u8>) {
    if numeral.len() <= MOST_BYTES_OF_VALUE {
        return line.extend(numeral);
    }
    let kept = MOST_BYTES_OF_VALUE / 2;
    line.extend([&numeral[..kept], b"...", &numeral[numeral.len() - kept..]].concat());
    line.extend(format!(" ({} bytes)", numeral.len()).bytes());
}
