//! Formats under `-M`, where [`BigNumbers`](crate::value::BigNumbers) finds the digits and this file lays them out.

use super::write::Layout;
use super::{FormatError, NumberFormat, Style, signed_name};
use crate::text::Encoding;
use crate::value::number::point;
use crate::value::{BigNumber, Conversion, Converted, Text, Value, big_numbers};

impl Converted {
    /// With a minus sign if it is negative, and no padding.
    pub fn into_text(self) -> Text {
        match self {
            Self::Integer { is_negative, digits } | Self::Float { is_negative, digits } => {
                Text::new(if is_negative { b"-" } else { b"" }).joined(&Text::new(&digits))
            }
            Self::Double(number) => Text::new(signed_name(number)),
        }
    }
}

impl NumberFormat {
    /// As `apply`, for `value`, which holds `big`.
    #[inline(never)]
    pub(in crate::value) fn apply_to_big(&self, value: &Value, big: &dyn BigNumber) -> Text {
        if let Some(text) = big.integer_text() {
            return text;
        }
        let mut bytes = Vec::new();
        let style = Style { encoding: Encoding::of_locale(), conversion: &Self::default() };
        if self.format.as_ref().is_none_or(|it| it.write(std::slice::from_ref(value), style, &mut bytes).is_err()) {
            bytes.clear();
            // Six digits are too few to fail.
            let _ = Layout::default().big(value, b'g', &mut bytes);
            point::localize(&mut bytes, 0);
        }
        Text::new(&bytes)
    }
}

impl Layout {
    /// Any numeric conversion, with a period for its point.
    pub(super) fn big(self, argument: &Value, letter: u8, output: &mut Vec<u8>) -> Result<(), FormatError> {
        let Some(numbers) = big_numbers() else { return Ok(()) };
        let conversion = Conversion { letter, precision: self.precision, is_alternate: self.flags.is_alternate };
        let sign = |is_negative| if is_negative { &b"-"[..] } else { self.flags.plus.bytes() };
        match numbers.convert(argument, conversion)? {
            Converted::Integer { is_negative, digits } if b"di".contains(&letter) => {
                self.digits(sign(is_negative), Text::new(&digits), output);
            }
            Converted::Integer { digits, .. } => self.unsigned_digits(Text::new(&digits), letter, output),
            Converted::Float { is_negative, digits } => {
                let is_shown = self.flags.shows_negative_zero || argument.as_text().is_some();
                let sign = sign(is_negative && (is_shown || argument.to_number() != 0.0));
                let radix: &[u8] = match letter {
                    b'a' => b"0x",
                    b'A' => b"0X",
                    _ => b"",
                };
                self.pad(&[sign, radix].concat(), 0, &Text::new(&digits), digits.len(), output);
            }
            Converted::Double(number) => self.double(number, letter, output)?,
        }
        Ok(())
    }
}
