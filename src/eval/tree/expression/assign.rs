//! Assignment in all its forms.
//!
//! The right side is evaluated before the subscripts on the left. But if it is just a variable, an
//! element or a field, OpenBSD's awk reads that last, so `a[++n] = n` stores the new `n`: see [`ReadLast`].

use std::rc::Rc;

use super::Node;
use super::arithmetic::{Operator, division_by_zero};
use super::element::Element;
use super::field::Field;
use super::indirect::{Site, yields_to_scalar};
use super::nested::{Location, Path};
use crate::diagnostic::Position;
use crate::dispatch::sparse;
use crate::eval::state::{Binding, OrStop, Outcome, Runtime};
use crate::value::{Slot, Value};

/// Something that can be assigned to.
#[repr(u16)]
pub enum Target {
    Variable(Rc<Slot>) = sparse(0),
    Element(Box<Element>) = sparse(1),
    Field(Box<Field>) = sparse(2),
    /// A variable that is special, or may turn out not to be a scalar.
    Checked(Rc<Binding>, Position) = sparse(3),
    Nested(Box<Path>) = sparse(4),
}

/// A target whose subscript or number has been evaluated, which must happen only once.
#[repr(u16)]
pub enum Place<'a> {
    Variable(&'a Slot) = sparse(0),
    Element(&'a Element, Value) = sparse(1),
    Field(usize, Position) = sparse(2),
    Checked(&'a Binding, Position) = sparse(3),
    Nested(&'a Path, Location) = sparse(4),
}

impl Target {
    #[inline(always)]
    pub fn locate(&self, runtime: &mut Runtime) -> Outcome<Place<'_>> {
        Ok(match self {
            Self::Variable(slot) => Place::Variable(slot),
            Self::Element(element) => Place::Element(element, element.subscript.value(runtime)?),
            Self::Nested(path) => Place::Nested(path, path.locate(runtime)?),
            Self::Field(field) => Place::Field(field.number(runtime)?, field.position),
            Self::Checked(binding, position) => {
                binding.check_scalar("assign to", Some(*position)).or_stop(runtime, None)?;
                Place::Checked(binding, *position)
            }
        })
    }

    #[inline(never)]
    pub fn set(&self, value: Value, runtime: &mut Runtime) -> Outcome<()> {
        self.locate(runtime)?.set(value, runtime)
    }
}

impl Place<'_> {
    #[inline(always)]
    pub fn get(&self, runtime: &mut Runtime) -> Outcome<Value> {
        Ok(match self {
            Self::Variable(slot) => slot.get(),
            Self::Element(element, subscript) => element.fetch(subscript.clone(), runtime)?,
            Self::Nested(path, location) => path.fetch(location.clone(), runtime)?,
            Self::Field(number, _) => runtime.field(*number),
            Self::Checked(binding, position) => runtime.read_variable(binding, Some(*position))?,
        })
    }

    #[inline(always)]
    pub fn set(self, value: Value, runtime: &mut Runtime) -> Outcome<()> {
        match self {
            Self::Variable(slot) => slot.set(value),
            Self::Element(element, subscript) => element.store(subscript, value, runtime)?,
            Self::Nested(path, location) => path.store(location, value, runtime)?,
            Self::Field(number, position) => runtime.set_field(number, value, position)?,
            Self::Checked(binding, position) => runtime.set_variable(binding, value, Some(position))?,
        }
        Ok(())
    }
}

/// `target = source`
pub struct Assignment {
    pub target: Target,
    pub source: Node,
}

impl Assignment {
    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let (place, value) = self.operands(runtime)?;
        place.set(value.clone(), runtime)?;
        Ok(value)
    }

    /// As `value`, where the result is not used.
    #[inline(never)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<()> {
        let (place, value) = self.operands(runtime)?;
        place.set(value, runtime)
    }

    #[inline(always)]
    fn operands(&self, runtime: &mut Runtime) -> Outcome<(Place<'_>, Value)> {
        let value = self.source.value(runtime)?;
        Ok((self.target.locate(runtime)?, value))
    }
}

/// `target = source` or `target += source`, where finding the target may change the source.
pub struct ReadLast {
    pub target: Target,
    pub operator: Option<Operator>,
    pub source: Target,
    pub position: Position,
}

impl ReadLast {
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let source = self.source.locate(runtime)?;
        let place = self.target.locate(runtime)?;
        let mut value = source.get(runtime)?;
        if let Some(operator) = self.operator {
            let new = operator.apply(place.get(runtime)?.to_number(), value.to_number());
            value = new.ok_or_else(|| division_by_zero(self.position, runtime))?.into();
        }
        place.set(value.clone(), runtime)?;
        Ok(value)
    }
}

/// `target += operand` and its like, and `++` and `--`.
pub struct Update {
    pub target: Target,
    pub operator: Operator,
    pub operand: Node,
    pub yields_old_value: bool,
    pub position: Position,
}

impl Update {
    #[inline(never)]
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<f64> {
        let operand = self.operand.number(runtime)?;
        let result = match &self.target {
            Target::Variable(slot) => self.change(slot.to_number(), operand, |new| slot.set_number(new)),
            Target::Element(element) => {
                let subscript = element.subscript.operand(runtime)?;
                match element.access(subscript, runtime, |value| self.change_element(value, operand)) {
                    Ok(result) => result,
                    Err(indirect) => return self.change_indirect(indirect, &element.site, operand, runtime),
                }
            }
            Target::Nested(path) => return self.change_nested(path, operand, runtime),
            _ => return self.change_any_target(operand, runtime),
        };
        result.ok_or_else(|| division_by_zero(self.position, runtime))
    }

    /// Hands `store` the new number, and returns the result of the expression. `None` for a division by zero.
    #[inline(always)]
    fn change(&self, old: f64, operand: f64, store: impl FnOnce(f64)) -> Option<f64> {
        let new = self.operator.apply(old, operand)?;
        store(new);
        Some(if self.yields_old_value { old } else { new })
    }

    /// One look-up serves for both reading and writing. An element that is not a scalar itself is given back.
    #[inline(always)]
    fn change_element(&self, element: &mut Value, operand: f64) -> Result<Option<f64>, Value> {
        let old = match element.as_number() {
            Some(number) => number,
            None if element.is_indirect() && yields_to_scalar(element) => 0.0,
            None if element.is_indirect() => return Err(element.clone()),
            None => element.to_number(),
        };
        Ok(self.change(old, operand, |new| element.set_number(new)))
    }

    #[inline(never)]
    fn change_nested(&self, path: &Path, operand: f64, runtime: &mut Runtime) -> Outcome<f64> {
        match path.locate(runtime)?.access(runtime, |value| self.change_element(value, operand)) {
            Ok(result) => result.ok_or_else(|| division_by_zero(self.position, runtime)),
            Err(indirect) => self.change_indirect(indirect, &path.site, operand, runtime),
        }
    }

    #[cold]
    fn change_indirect(&self, element: Value, site: &Site, operand: f64, runtime: &mut Runtime) -> Outcome<f64> {
        let old = site.read(element.clone(), runtime)?.to_number();
        let new = self.operator.apply(old, operand).ok_or_else(|| division_by_zero(self.position, runtime))?;
        site.write(element, new.into(), runtime)?;
        Ok(if self.yields_old_value { old } else { new })
    }

    #[inline(never)]
    fn change_any_target(&self, operand: f64, runtime: &mut Runtime) -> Outcome<f64> {
        let place = self.target.locate(runtime)?;
        let old = place.get(runtime)?.to_number();
        let new = self.operator.apply(old, operand).ok_or_else(|| division_by_zero(self.position, runtime))?;
        place.set(new.into(), runtime)?;
        Ok(if self.yields_old_value { old } else { new })
    }
}
