//! A fast path for a long integer that is multiplied by one small factor after another, as for a factorial.
//!
//! Each multiplication is a pass over the whole integer. So the factors are gathered until they fill a machine word, or
//! until the product is needed, and then take one pass together.

use std::any::Any;
use std::cell::{Cell, OnceCell};

use super::arithmetic::multiply_integers;
use super::limits::INTEGER_BITS;
use super::number::{Number, bits_of};
use crate::value::{BigNumber, Object, Text, Value, to_integer};

/// A shorter integer is multiplied as quickly as a [`Product`] is made.
const SHORTEST_BITS: usize = 2048;

/// A long integer times a factor.
pub struct Product {
    /// It is given up once `whole` is known, so that products form no chain.
    base: Cell<Value>,
    factor: u64,
    whole: OnceCell<Number>,
}

impl Product {
    /// `left * right`, if that is a long integer times a small positive one, and surely within the limit.
    pub fn of(left: &Value, right: &Value) -> Option<Value> {
        let mut factor = u64::try_from(to_integer(right.as_number()?)?).ok().filter(|&factor| factor > 0)?;
        let waiting = (left.as_big()? as &dyn Any).downcast_ref::<Self>().filter(|it| it.whole.get().is_none());
        let base = if let Some(earlier) = waiting
            && let Some(gathered) = earlier.factor.checked_mul(factor)
        {
            factor = gathered;
            let base = earlier.base.take();
            earlier.base.set(base.clone());
            base
        } else {
            let Number::Integer(integer) = held_number(left)? else { return None };
            (SHORTEST_BITS..=INTEGER_BITS - 64).contains(&bits_of(integer)).then(|| left.clone())?
        };
        Some(Object::Big(Box::new(Self { base: base.into(), factor, whole: OnceCell::new() })).into())
    }

    fn whole(&self) -> &Number {
        self.whole.get_or_init(|| match held_number(&self.base.take()) {
            Some(Number::Integer(base)) => Number::Integer(multiply_integers(base, &self.factor.into())),
            _ => unreachable!("`of` has found the base to be an integer"),
        })
    }
}

/// The number, if `value` is an object that is one.
pub fn held_number(value: &Value) -> Option<&Number> {
    let big: &dyn Any = value.as_big()?;
    big.downcast_ref().or_else(|| big.downcast_ref().map(Product::whole))
}

impl BigNumber for Product {
    fn approximate(&self) -> f64 {
        self.whole().approximate()
    }

    fn integer_text(&self) -> Option<Text> {
        self.whole().integer_text()
    }

    fn exact_text(&self) -> Text {
        self.whole().exact_text()
    }
}
