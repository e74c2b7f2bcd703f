//! What values, formats and sorting ask of the numbers of `-M`, which `eval::bignum` supplies.

use std::any::Any;
use std::sync::OnceLock;

use super::{FormatError, Object, Text, Value};

static ADOPTED: OnceLock<&'static dyn BigNumbers> = OnceLock::new();

/// A number that is not kept as a double.
pub trait BigNumber: Any {
    /// A double close by, for a count, an index or a truth. Only zero gives zero.
    fn approximate(&self) -> f64;

    /// Its string, if that does not depend on `CONVFMT` or `OFMT`.
    fn integer_text(&self) -> Option<Text>;

    /// Enough digits to read back as the same number.
    fn exact_text(&self) -> Text;
}

/// How any scalar is taken for a number. A string too may have more digits than a double holds.
pub trait BigNumbers: Sync {
    fn convert(&self, value: &Value, conversion: Conversion) -> Result<Converted, FormatError>;

    /// The reverse of [`BigNumber::exact_text`].
    fn parse(&self, bytes: &[u8]) -> Option<Value>;

    /// For each value, a count that is in the same order among the others as its number is. NaN comes last.
    fn ranks(&self, values: &[Value]) -> Vec<usize>;
}

/// A numeric conversion of `printf`, less what only concerns its sign and padding.
#[derive(Clone, Copy)]
pub struct Conversion {
    pub letter: u8,
    pub precision: Option<usize>,
    pub is_alternate: bool,
}

/// The digits have no sign and no `0x`, and a period for their point.
pub enum Converted {
    Integer {
        is_negative: bool,
        digits: Vec<u8>,
    },
    Float {
        is_negative: bool,
        digits: Vec<u8>,
    },
    /// An infinity or NaN, which is written as any other.
    Double(f64),
}

/// Makes every later format and sort in this process use `numbers`. Call it before any format is parsed.
pub fn adopt_big_numbers(numbers: &'static dyn BigNumbers) {
    ADOPTED.get_or_init(|| numbers);
}

pub fn big_numbers() -> Option<&'static dyn BigNumbers> {
    if cfg!(feature = "bignum") { ADOPTED.get().copied() } else { None }
}

impl Value {
    pub fn as_big(&self) -> Option<&dyn BigNumber> {
        if let Some(Object::Big(big)) = self.as_object() { Some(&**big) } else { None }
    }
}
