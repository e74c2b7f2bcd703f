//! `--dump-variables`, in gawk's form.

use crate::diagnostic::Diagnostic;
use crate::eval::Content;
use crate::text::escape;
use crate::value::NumberFormat;

pub fn dump(globals: &[(String, Content)], file: &[u8]) -> Result<(), Diagnostic> {
    let mut report = Vec::new();
    for (name, content) in globals {
        report.extend(format!("{name}: ").bytes());
        match content {
            Content::Array { length } => report.extend(format!("array, {length} elements").bytes()),
            Content::Scalar(value) => match (value.as_text(), value.as_number()) {
                (Some(text), _) => escape::quote(text.bytes(), &mut report),
                (_, Some(number)) if number.fract().abs() > 0.0 => report.extend(format!("{number:?}").bytes()),
                (_, Some(number)) => NumberFormat::default().apply(number).append_to(&mut report),
                _ if value.is_unset() => report.extend(b"untyped variable"),
                _ => {
                    let (opening, closing) = if value.is_regex() { ("@/", "/") } else { ("", "") };
                    let text = value.clone().into_text(&NumberFormat::default());
                    report.extend([opening.as_bytes(), text.bytes(), closing.as_bytes()].concat());
                }
            },
        }
        report.push(b'\n');
    }
    super::write_report(file, &report)
}
