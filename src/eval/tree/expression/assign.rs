//! Assignment in all its forms.
//!
//! As in OpenBSD's awk, the right side is evaluated before the subscripts on the left, but a plain
//! variable there is read last: `a[++n] = n` stores the new `n`.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position};
use crate::dispatch::sparse;
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::state::special::Special;
use crate::eval::state::variable::Binding;
use crate::eval::tree::expression::arithmetic::{Operator, division_by_zero};
use crate::eval::tree::expression::element::Element;
use crate::eval::tree::expression::field::Field;
use crate::eval::tree::expression::node::Node;
use crate::syntax::ast::{self, Expression, ExpressionKind};
use crate::value::{Slot, Value};

/// Something that can be assigned to.
#[repr(u16)]
pub enum Target {
    Variable(Rc<Slot>) = sparse(0),
    Element(Box<Element>) = sparse(1),
    Field(Box<Field>) = sparse(2),
    /// A variable that is special, or may turn out not to be a scalar.
    Watched(Rc<Binding>, Option<Position>) = sparse(3),
}

/// A target whose subscript or number has been evaluated, which must happen only once.
#[repr(u16)]
pub enum Place<'a> {
    Variable(&'a Slot) = sparse(0),
    Element(&'a Element, Value) = sparse(1),
    Field(usize, Position) = sparse(2),
    Special(&'a Slot, Special, Option<Position>) = sparse(3),
}

impl Target {
    #[inline(always)]
    pub fn locate(&self, runtime: &mut Runtime) -> Outcome<Place<'_>> {
        Ok(match self {
            Self::Variable(slot) => Place::Variable(slot),
            Self::Element(element) => Place::Element(element, element.subscript.value(runtime)?),
            Self::Field(field) => Place::Field(field.number(runtime)?, field.position),
            Self::Watched(binding, position) => {
                binding.check_scalar("assign to", *position, runtime)?;
                let slot = &binding.scalar;
                binding.special.map_or(Place::Variable(slot), |special| Place::Special(slot, special, *position))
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
    pub fn get(&self, runtime: &mut Runtime) -> Value {
        match self {
            Self::Special(_, Special::FieldCount, _) => runtime.record.field_count_value().into(),
            Self::Variable(slot) | Self::Special(slot, ..) => slot.get(),
            Self::Element(element, subscript) => element.access(subscript.clone(), runtime, |value| value.clone()),
            Self::Field(number, _) => runtime.field(*number),
        }
    }

    #[inline(always)]
    pub fn set(self, value: Value, runtime: &mut Runtime) -> Outcome<()> {
        match self {
            Self::Variable(slot) => slot.set(value),
            Self::Element(element, subscript) => element.store(subscript, value, runtime),
            Self::Field(number, position) => return runtime.set_field(number, value, position),
            Self::Special(slot, special, position) => {
                slot.set(value.clone());
                return runtime.obey(special, value, position);
            }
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
        place.set(value.clone(), runtime).map(|()| value)
    }

    /// For its effect alone.
    #[inline(never)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<()> {
        if let Target::Element(element) = &self.target
            && let Node::Variable(subscript) = &element.subscript
        {
            let value = self.source.value(runtime)?;
            let stored = value.as_number().and_then(|number| element.peek(|old| old.replace_number(number)));
            if stored.is_none() {
                element.store(subscript.get(), value, runtime);
            }
            return Ok(());
        }
        self.run_plainly(runtime)
    }

    #[inline(never)]
    fn run_plainly(&self, runtime: &mut Runtime) -> Outcome<()> {
        let (place, value) = self.operands(runtime)?;
        place.set(value, runtime)
    }

    #[inline(always)]
    fn operands(&self, runtime: &mut Runtime) -> Outcome<(Place<'_>, Value)> {
        let computed = match &self.source {
            Node::Variable(slot) => Err(slot),
            source => Ok(source.value(runtime)?),
        };
        Ok((self.target.locate(runtime)?, computed.unwrap_or_else(|slot| slot.get())))
    }
}

/// `target += operand` and its like, and `++` and `--`.
pub struct Update {
    pub target: Target,
    pub operator: Operator,
    pub operand: Node,
    yields_old_value: bool,
    position: Position,
}

impl Update {
    #[inline(never)]
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<f64> {
        let operand = self.operand.number(runtime)?;
        let change = |old: f64| Some((old, self.operator.apply(old, operand)?));
        let changed = match &self.target {
            Target::Variable(slot) => change(slot.to_number()).inspect(|&(_, new)| slot.set_number(new)),
            // One look-up serves for both reading and writing.
            Target::Element(element) => element.access(element.subscript.value(runtime)?, runtime, |value| {
                change(value.to_number()).inspect(|&(_, new)| value.set_number(new))
            }),
            _ => self.change_in_place(change, runtime)?,
        };
        let (old, new) = changed.ok_or_else(|| division_by_zero(self.position, runtime))?;
        Ok(if self.yields_old_value { old } else { new })
    }

    #[inline(never)]
    fn change_in_place(
        &self,
        change: impl Fn(f64) -> Option<(f64, f64)>,
        runtime: &mut Runtime,
    ) -> Outcome<Option<(f64, f64)>> {
        let place = self.target.locate(runtime)?;
        let Some((old, new)) = change(place.get(runtime).to_number()) else { return Ok(None) };
        place.set(new.into(), runtime).map(|()| Some((old, new)))
    }
}

impl Builder<'_> {
    pub fn target(&mut self, target: &Expression) -> Built<Target> {
        match &target.without_parentheses().kind {
            ExpressionKind::Variable(name) => Ok(match self.binding(name) {
                binding if binding.is_plain_scalar() && binding.special.is_none() => {
                    Target::Variable(binding.scalar.clone())
                }
                binding => Target::Watched(binding, Some(name.position)),
            }),
            ExpressionKind::Element(array, subscripts) => self.element(array, subscripts).map(Target::Element),
            ExpressionKind::Field(number) => Ok(Target::Field(Box::new(self.computed_field(number, target.position)?))),
            _ => Err(Diagnostic::new("syntax error: expected a variable, an element or a field to change")
                .at(target.position)),
        }
    }

    pub fn assignment(&mut self, target: &Expression, source: &Expression) -> Built<Node> {
        Ok(Node::Assignment(Box::new(Assignment { target: self.target(target)?, source: self.expression(source)? })))
    }

    pub fn update(
        &mut self,
        target: &Expression,
        operator: ast::Arithmetic,
        operand: &Expression,
        position: Position,
    ) -> Built<Node> {
        let (target, operator, operand) = (self.target(target)?, operator.into(), self.expression(operand)?);
        Ok(Node::Update(Box::new(Update { target, operator, operand, yields_old_value: false, position })))
    }

    pub fn increment(&mut self, target: &Expression, amount: f64, is_prefix: bool) -> Built<Node> {
        let (position, target, operand) = (target.position, self.target(target)?, Node::constant(amount));
        Ok(Node::Update(Box::new(Update {
            target,
            operator: Operator::Add,
            operand,
            yields_old_value: !is_prefix,
            position,
        })))
    }
}
