//! Applying a format to its arguments.

use super::specification::{Count, Flags, Format, Plus, Specification, Uncommon};
use super::{FormatError, Style, WIDTH_LIMIT, grouping, signed_name};
use crate::sys;
use crate::text::{Encoding, utf8};
use crate::value::number::{decimal, point};
use crate::value::packed::LONG_STRING;
use crate::value::{Text, Value, big_numbers, to_integer};

const TWO_TO_THE_63: f64 = 9_223_372_036_854_775_808.0;

impl Format {
    /// The result as a string. A long argument of a plain `%s` is extended and not copied, so that
    /// `s = sprintf("%s...", s)` is as linear as `s = s ...`. What `scratch` holds is lost.
    #[inline]
    pub fn apply(&self, arguments: &[Value], style: Style, scratch: &mut Vec<u8>) -> Result<Text, FormatError> {
        scratch.clear();
        if arguments.iter().any(|argument| argument.as_text().is_some_and(|text| text.len() >= LONG_STRING)) {
            return self.apply_around_long_strings(arguments, style, scratch);
        }
        self.write(arguments, style, scratch)?;
        Ok(Text::new(scratch))
    }

    #[inline(never)]
    fn apply_around_long_strings(
        &self,
        arguments: &[Value],
        style: Style,
        scratch: &mut Vec<u8>,
    ) -> Result<Text, FormatError> {
        let mut result = Text::EMPTY;
        for (literal, specification) in &self.pieces {
            literal.append_to(scratch);
            let argument = arguments.get(specification.argument).and_then(Value::as_text);
            match argument.filter(|text| text.len() >= LONG_STRING && specification.is_plain_string()) {
                Some(long) => {
                    result = result.joined(&Text::new(scratch)).joined(long);
                    scratch.clear();
                }
                None => specification.write_out_of_line(arguments, style, scratch)?,
            }
        }
        self.ending.append_to(scratch);
        Ok(result.joined(&Text::new(scratch)))
    }

    pub fn write(&self, arguments: &[Value], style: Style, output: &mut Vec<u8>) -> Result<(), FormatError> {
        for (literal, specification) in &self.pieces {
            literal.append_to(output);
            specification.write(arguments, style, output)?;
        }
        self.ending.append_to(output);
        Ok(())
    }
}

impl Specification {
    fn is_plain_string(&self) -> bool {
        self.letter == b's' && self.width.is_none() && self.precision.is_none()
    }

    #[inline(never)]
    fn write_out_of_line(&self, arguments: &[Value], style: Style, output: &mut Vec<u8>) -> Result<(), FormatError> {
        self.write(arguments, style, output)
    }

    #[inline(always)]
    fn write(&self, arguments: &[Value], style: Style, output: &mut Vec<u8>) -> Result<(), FormatError> {
        let argument = arguments.get(self.argument);
        if let Some(uncommon) = &self.uncommon {
            return self.write_uncommon(uncommon, arguments, style, output);
        }
        let argument = argument.ok_or(FormatError::MissingArgument)?;
        if self.is_plain_string() {
            argument.clone().into_text(style.conversion).append_to(output);
            return Ok(());
        }
        let layout = self.layout(arguments)?;
        // Three tests, where one `match` would jump through a table and be mispredicted.
        if self.letter == b's' {
            layout.string(argument.clone().into_text(style.conversion), style.encoding, output);
        } else if matches!(self.letter, b'd' | b'i') {
            layout.integer(argument.to_number(), output);
        } else if matches!(self.letter | 0x20, b'a' | b'e'..=b'g') {
            // Awk has no negative zero, but for the string "-0".
            let number = match argument.as_number() {
                Some(number) if !self.flags.shows_negative_zero => number + 0.0,
                _ => argument.to_number(),
            };
            layout.float(number, self.letter, output)?;
        } else {
            layout.character_or_unsigned(argument, self.letter, style.encoding, output)?;
        }
        Ok(())
    }

    #[cold]
    fn write_uncommon(
        &self,
        uncommon: &Uncommon,
        arguments: &[Value],
        style: Style,
        output: &mut Vec<u8>,
    ) -> Result<(), FormatError> {
        let argument = arguments.get(self.argument);
        match uncommon {
            Uncommon::Grouped => {
                let argument = argument.ok_or(FormatError::MissingArgument)?;
                self.layout(arguments)?.grouped(argument, self.letter, style.encoding, output)?;
            }
            Uncommon::Big => {
                let (argument, start) = (argument.ok_or(FormatError::MissingArgument)?, output.len());
                self.layout(arguments)?.big(argument, self.letter, output)?;
                point::localize(output, start);
            }
            Uncommon::Localized => {
                let start = output.len();
                Self { uncommon: None, ..*self }.write_out_of_line(arguments, style, output)?;
                point::localize(output, start);
            }
            Uncommon::Unknown(unknown) => {
                // OpenBSD's awk shows it as written, and then its argument.
                unknown.append_to(output);
                argument.cloned().unwrap_or_default().into_text(style.conversion).append_to(output);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn layout(&self, arguments: &[Value]) -> Result<Layout, FormatError> {
        let starred = |index: usize| arguments.get(index).map(Value::to_number).ok_or(FormatError::MissingArgument);
        let mut flags = self.flags;
        let width = match self.width {
            None => 0,
            Some(Count::Written(width)) => width,
            Some(Count::Argument(index)) => {
                let width = starred(index)?;
                flags.is_left_justified |= width <= -1.0;
                width.abs() as usize
            }
        };
        let precision = match self.precision {
            None => None,
            Some(Count::Written(precision)) => Some(precision),
            Some(Count::Argument(index)) => {
                let precision = starred(index)?;
                (precision > -1.0).then_some(precision as usize)
            }
        };
        // The precision of a string only cuts, so any will do.
        if width > WIDTH_LIMIT || (precision > Some(WIDTH_LIMIT) && self.letter != b's') {
            return Err(FormatError::TooWide);
        }
        Ok(Layout { flags, width, precision })
    }
}

/// A specification whose stars have been given their values.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    pub flags: Flags,
    width: usize,
    pub precision: Option<usize>,
}

impl Layout {
    #[inline(always)]
    fn string(self, text: Text, encoding: Encoding, output: &mut Vec<u8>) {
        let text = match self.precision {
            Some(precision) => text.substring(0, precision, encoding),
            None => text,
        };
        let length = if self.width == 0 { 0 } else { text.count_characters(encoding) };
        self.pad(b"", 0, &text, length, output);
    }

    #[inline(always)]
    fn integer(self, number: f64, output: &mut Vec<u8>) {
        let digits = match to_integer(number) {
            Some(integer) => Text::from_integer(integer.abs()),
            None if number.abs() < TWO_TO_THE_63 => Text::from_integer(number.abs() as i64),
            None if number.is_finite() => Text::new(format!("{:.0}", number.abs()).as_bytes()),
            None => return self.word(signed_name(number), output),
        };
        self.digits(if number <= -1.0 { b"-" } else { self.flags.plus.bytes() }, digits, output);
    }

    #[inline(never)]
    fn character_or_unsigned(
        self,
        argument: &Value,
        letter: u8,
        encoding: Encoding,
        output: &mut Vec<u8>,
    ) -> Result<(), FormatError> {
        if letter != b'c' {
            return self.unsigned(argument.to_number(), letter, output);
        }
        let character = match (argument.to_numeric(), argument.as_text()) {
            (None, Some(text)) if text.is_empty() && self.flags.takes_empty_for_nul => Text::new(b"\0"),
            (None, Some(text)) => text.substring(0, 1, encoding),
            (None, None) if !argument.is_regex() => argument.other_to_text().substring(0, 1, encoding),
            (Some(code @ 128.0..), _) if encoding == Encoding::Utf8 => {
                let mut bytes = Vec::new();
                utf8::encode_code_point(code as u32, &mut bytes);
                Text::new(&bytes)
            }
            (Some(code @ 128.0..), _) if encoding == Encoding::Multibyte => {
                let mut bytes = Vec::new();
                encoding.encode(code as u32, &mut bytes);
                Text::new(&bytes)
            }
            (code, _) => Text::new(&[code.unwrap_or(0.0) as i64 as u8]),
        };
        Self { precision: None, ..self }.string(character, encoding, output);
        Ok(())
    }

    fn unsigned(mut self, number: f64, letter: u8, output: &mut Vec<u8>) -> Result<(), FormatError> {
        if !(-TWO_TO_THE_63..2.0 * TWO_TO_THE_63).contains(&number) {
            if number.is_finite() && letter != b'u' {
                return self.float(number, b'g', output);
            }
            self.flags.plus = Plus::Nothing;
            self.integer(number, output);
            return Ok(());
        }
        let bits = if number < 0.0 { number as i64 as u64 } else { number as u64 };
        let digits = match letter {
            b'o' => in_radix(bits, b"01234567"),
            b'x' => in_radix(bits, b"0123456789abcdef"),
            b'X' => in_radix(bits, b"0123456789ABCDEF"),
            _ => in_radix(bits, b"0123456789"),
        };
        self.unsigned_digits(digits, letter, output);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn unsigned_digits(mut self, digits: Text, letter: u8, output: &mut Vec<u8>) {
        let is_marked = self.flags.is_alternate && digits.bytes() != b"0";
        if letter == b'o' && self.flags.is_alternate {
            let least = digits.len() + usize::from(is_marked);
            // Zeros for the width serve as the leading zero too.
            let is_filled = self.flags.is_zero_padded && !self.flags.is_left_justified;
            self.precision = Some(self.precision.unwrap_or(if is_filled { self.width } else { 0 }).max(least));
        }
        let prefix: &[u8] = match letter {
            b'x' if is_marked => b"0x",
            b'X' if is_marked => b"0X",
            _ => b"",
        };
        self.digits(prefix, digits, output);
    }

    /// For an integer, the precision is the least number of digits, and overrides the `0` flag.
    #[inline(always)]
    pub(super) fn digits(mut self, prefix: &[u8], mut digits: Text, output: &mut Vec<u8>) {
        let mut zeros = 0;
        if let Some(precision) = self.precision {
            if digits.bytes() == b"0" {
                digits = Text::EMPTY;
            }
            zeros = precision.saturating_sub(digits.len());
            self.flags.is_zero_padded = false;
        }
        self.pad(prefix, zeros, &digits, digits.len(), output);
    }

    #[inline]
    fn float(self, number: f64, letter: u8, output: &mut Vec<u8>) -> Result<(), FormatError> {
        let sign = if number.is_sign_negative() { b"-" } else { self.flags.plus.bytes() };
        let quick = match letter {
            _ if self.flags.is_alternate => None,
            b'e' => decimal::scientific(number.abs(), self.precision.unwrap_or(6)),
            b'f' => decimal::fixed(number.abs(), self.precision.unwrap_or(6)),
            b'g' => decimal::general(number.abs(), self.precision.unwrap_or(6)),
            _ => None,
        };
        match quick {
            Some(digits) => self.pad(sign, 0, &digits, digits.len(), output),
            None => self.float_by_c_library(sign, number.abs(), letter, output)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn float_by_c_library(
        self,
        sign: &[u8],
        magnitude: f64,
        letter: u8,
        output: &mut Vec<u8>,
    ) -> Result<(), FormatError> {
        let shows_plus = self.flags.signs_infinity && !magnitude.is_finite() && sign != b"-";
        let mut bytes = if shows_plus { b"+" } else { sign }.to_vec();
        // No double has more digits than this. The C library is slow to write the zeros beyond.
        const MOST_DIGITS: usize = 1100;
        let precision = self.precision.map(|precision| precision.min(MOST_DIGITS));
        sys::float::write(&mut bytes, magnitude, letter, precision, self.flags.is_alternate)
            .map_err(|_| FormatError::OutOfMemory)?;
        if magnitude.is_finite() {
            if self.precision > precision && (letter | 0x20 != b'g' || self.flags.is_alternate) {
                let mark = if letter | 0x20 == b'a' { b'p' } else { b'e' };
                let end_of_digits = bytes.iter().position(|byte| byte | 0x20 == mark).unwrap_or(bytes.len());
                let exponent = bytes.split_off(end_of_digits);
                repeat(b'0', self.precision.unwrap_or(0) - MOST_DIGITS, &mut bytes);
                bytes.extend(exponent);
            }
            // Zeros for the width go after the `0x` of `%a`.
            let (prefix, digits) = bytes.split_at(sign.len() + if letter | 0x20 == b'a' { 2 } else { 0 });
            self.pad(prefix, 0, &Text::new(digits), digits.len(), output);
        } else {
            self.word(&bytes, output);
        }
        Ok(())
    }

    /// Any numeric conversion, for the uncommon paths.
    #[inline(never)]
    pub(super) fn double(self, number: f64, letter: u8, output: &mut Vec<u8>) -> Result<(), FormatError> {
        match letter {
            b'd' | b'i' => self.integer(number, output),
            b'o' | b'u' | b'x' | b'X' => self.unsigned(number, letter, output)?,
            _ => self.float(number, letter, output)?,
        }
        Ok(())
    }

    /// A number with the flag `'`. Padding zeros are not grouped, and for an integer's precision the separators count
    /// as digits.
    fn grouped(
        mut self,
        argument: &Value,
        letter: u8,
        encoding: Encoding,
        output: &mut Vec<u8>,
    ) -> Result<(), FormatError> {
        let least_length = if b"diu".contains(&letter) { self.precision.take() } else { None };
        let (bare, mut plain) = (Self { width: 0, ..self }, Vec::new());
        match big_numbers() {
            Some(_) => bare.big(argument, letter, &mut plain)?,
            None => bare.double(argument.to_number() + 0.0, letter, &mut plain)?,
        }
        let Some(start) = plain.iter().position(u8::is_ascii_digit) else {
            self.word(&plain, output);
            return Ok(());
        };
        let body = Text::new(&grouping::punctuate(&plain[start..], sys::locale::punctuation()));
        let length = body.count_characters(encoding);
        self.flags.is_zero_padded &= least_length.is_none();
        self.pad(&plain[..start], least_length.unwrap_or(0).saturating_sub(length), &body, length, output);
        Ok(())
    }

    /// An infinity or NaN, which is never padded with zeros.
    #[cold]
    fn word(mut self, word: &[u8], output: &mut Vec<u8>) {
        self.flags.is_zero_padded = false;
        self.pad(b"", 0, &Text::new(word), word.len(), output);
    }

    /// Writes `prefix`, `zeros` and `body`, which has `length` characters, filled to the width.
    #[inline(always)]
    pub(super) fn pad(self, prefix: &[u8], mut zeros: usize, body: &Text, length: usize, output: &mut Vec<u8>) {
        let filling = self.width.saturating_sub(prefix.len() + zeros + length);
        if !self.flags.is_left_justified {
            if self.flags.is_zero_padded {
                zeros += filling;
            } else {
                repeat(b' ', filling, output);
            }
        }
        if prefix.len() + zeros > 0 {
            output.extend(prefix.iter().copied());
            repeat(b'0', zeros, output);
        }
        body.append_to(output);
        if self.flags.is_left_justified {
            repeat(b' ', filling, output);
        }
    }
}

fn in_radix<const RADIX: usize>(mut number: u64, digits: &[u8; RADIX]) -> Text {
    let mut bytes = [0; 22];
    let mut start = bytes.len();
    loop {
        start -= 1;
        bytes[start] = digits[(number % RADIX as u64) as usize];
        number /= RADIX as u64;
        if number == 0 {
            return Text::new(&bytes[start..]);
        }
    }
}

#[inline(always)]
fn repeat(byte: u8, count: usize, output: &mut Vec<u8>) {
    let end = output.len() + count;
    if count <= 16 {
        // One store of a fixed size, where a count that varies would cost a call and a misprediction.
        output.extend_from_slice(&[byte; 16]);
        output.truncate(end);
    } else {
        output.resize(end, byte);
    }
}
