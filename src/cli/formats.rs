//! The values of `-i` and `-o`: a format, then its settings, with blanks between them, as in `csv separator=; header`.

use bstr::ByteSlice;

use crate::dialect::Dialect;
use crate::eval::{InputSettings, OutputSettings};
use crate::record::{Quoting, Style};
use crate::text::escape;

/// What is wrong with a value, as a description of the right ones.
type Rule = &'static str;

/// The value of `-i`.
#[derive(Default)]
pub struct InputFormat {
    /// Plain `csv` names none: a header may then show another than the comma.
    pub separator: Option<u8>,
    pub has_header: bool,
    pub settings: InputSettings,
}

/// The value of `-o`.
pub struct OutputFormat {
    pub style: Style,
    pub settings: OutputSettings,
}

/// `name` or `name=value`.
type Setting<'a> = (&'a [u8], Option<&'a [u8]>);

/// The format, and its settings. Only a space ends a word, so that a tab can be a value.
fn words(text: &[u8]) -> (&[u8], Vec<Setting<'_>>) {
    let (format, rest) = text.split_once_str(" ").unwrap_or((text, b""));
    let mut settings = Vec::new();
    for word in rest.split_str(" ").filter(|word| !word.is_empty()) {
        settings.push(word.split_once_str("=").map_or((word, None), |(name, value)| (name, Some(value))));
    }
    (format, settings)
}

/// Whether an argument has the form of a format with settings, right or wrong. It is then no program and no operand.
pub fn has_settings(text: &[u8]) -> bool {
    let (format, settings) = words(text);
    let is_word = |name: &[u8]| !name.is_empty() && name.iter().all(u8::is_ascii_alphabetic);
    matches!(format, b"csv" | b"tsv" | b"spreadsheet") && settings.first().is_some_and(|(name, _)| is_word(name))
}

pub fn parse_input(text: &[u8]) -> Result<InputFormat, Rule> {
    let (format, settings) = words(text);
    let mut input = match format {
        b"csv" => InputFormat::default(),
        b"tsv" => InputFormat { separator: Some(b'\t'), ..InputFormat::default() },
        _ => return Err("it can only be `csv`, `tsv` or `inplace`"),
    };
    for setting in settings {
        match setting {
            (b"separator", value) => input.separator = Some(as_separator(value)?),
            (b"header", value) => input.has_header = as_switch(value)?,
            (b"strict", value) => input.settings.is_strict = as_switch(value)?,
            (b"comment", Some(text @ [_, ..])) if text.find_byteset(b"\r\n").is_none() => {
                input.settings.comment = Some(text.to_vec().leak());
            }
            (b"comment", _) => return Err("`comment` needs the text that starts a comment, as in comment=#"),
            (b"quote", Some(b"none")) => input.settings.ignores_quotes = true,
            (b"quote", _) => return Err("for input, `quote` can only be `none`"),
            (b"escape", value) => {
                let byte = as_byte(value).ok_or("`escape` must be one byte, and no line end, as in escape=\\")?;
                // A quote escapes a quote in any case.
                input.settings.escape = Some(byte).filter(|&byte| byte != b'"');
            }
            (b"decimal", Some(&[point @ (b',' | b'.')])) => input.settings.decimal = Some(point),
            (b"decimal", _) => return Err("`decimal` can only be a comma or a period, as in decimal=,"),
            (b"crlf", _) => return Err("`crlf` is a setting of -o: input may have any line ends"),
            _ => return Err("the settings of -i are separator, header, comment, quote, escape, decimal and strict"),
        }
    }
    match input.settings.escape {
        Some(_) if input.settings.ignores_quotes => Err("with quote=none there is no quote to escape"),
        Some(byte) if byte == input.separator.unwrap_or(b',') => Err("`escape` must differ from the separator"),
        _ => Ok(input),
    }
}

pub fn parse_output(text: &[u8]) -> Result<OutputFormat, Rule> {
    let (format, given) = words(text);
    let mut style = match format {
        b"csv" => Style::CSV,
        b"tsv" => Style::TSV,
        b"spreadsheet" => Style::SPREADSHEET,
        _ => return Err("it can only be `csv`, `tsv` or `spreadsheet`"),
    };
    let is_separator_named = format == b"tsv" || given.iter().any(|(name, _)| *name == b"separator");
    let mut settings = OutputSettings { is_separator_named, ..OutputSettings::default() };
    for setting in given {
        match setting {
            (b"separator", value) => style.separator = as_separator(value)?,
            (b"header", value) => settings.has_header = as_switch(value)?,
            (b"crlf", value) => style.form.line_end = if as_switch(value)? { b"\r\n" } else { b"\n" },
            (b"quote", Some(b"none")) => style.quoting = Quoting::None,
            (b"quote", Some(b"all")) => style.quoting = Quoting::All,
            (b"quote", _) => return Err("`quote` can only be `none` or `all`"),
            (b"comment" | b"escape" | b"decimal" | b"strict", _) => {
                return Err("`comment`, `escape`, `decimal` and `strict` are settings of -i");
            }
            _ => return Err("the settings of -o are separator, header, quote and crlf"),
        }
    }
    Ok(OutputFormat { style, settings })
}

/// One byte other than a line end, which may be written as an escape such as `\t`.
fn as_byte(value: Option<&[u8]>) -> Option<u8> {
    match escape::unescape(value?, Dialect::OPENBSD)[..] {
        [byte] if !b"\r\n".contains(&byte) => Some(byte),
        _ => None,
    }
}

fn as_separator(value: Option<&[u8]>) -> Result<u8, Rule> {
    let rule = "`separator` must be one byte, and neither a quote nor a line end; a space is \\040";
    as_byte(value).filter(|&byte| byte != b'"').ok_or(rule)
}

fn as_switch(value: Option<&[u8]>) -> Result<bool, Rule> {
    match value {
        None | Some(b"true") => Ok(true),
        Some(b"false") => Ok(false),
        Some(_) => Err("`header`, `strict` and `crlf` need no value, and take only `true` or `false`"),
    }
}
