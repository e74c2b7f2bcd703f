//! `--dump-variables`, in gawk's form.

use crate::diagnostic::Diagnostic;
use crate::eval::Content;
use crate::text::escape;
use crate::value::{NumberFormat, Value};

pub fn dump(globals: &[(String, Content)], file: &[u8]) -> Result<(), Diagnostic> {
    let mut report = Vec::new();
    for (name, content) in globals {
        report.extend(format!("{name}: ").bytes());
        match content {
            Content::Array { length } => report.extend(format!("array, {length} elements").bytes()),
            Content::Scalar(value) if value.is_unset() => report.extend(b"untyped variable"),
            Content::Scalar(value) => write_constant(value, &mut report),
        }
        report.push(b'\n');
    }
    super::write_report(file, &report)
}

/// Writes a value as a program would, with every digit of a number.
pub fn write_constant(value: &Value, report: &mut Vec<u8>) {
    if let Some(big) = value.as_big() {
        return big.exact_text().append_to(report);
    }
    match (value.as_text(), value.as_number()) {
        (Some(text), _) => escape::quote(text.bytes(), report),
        (_, Some(number)) if number.fract().abs() > 0.0 => report.extend(format!("{number:?}").bytes()),
        (_, Some(number)) => NumberFormat::default().apply(number).append_to(report),
        _ => {
            let (opening, closing) = if value.is_regex() { ("@/", "/") } else { ("", "") };
            let text = value.clone().into_text(&NumberFormat::default());
            report.extend([opening.as_bytes(), text.bytes(), closing.as_bytes()].concat());
        }
    }
}
