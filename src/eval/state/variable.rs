//! Where variables live.
//!
//! Every variable, a parameter too, has one home that its nodes point at directly. A call saves what
//! the parameters' homes held and restores it afterwards.

use std::cell::RefCell;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position};
use crate::dialect::Origin;
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::state::special::Special;
use crate::eval::tree::expression::node::Node;
use crate::eval::{Unit, find_builtin};
use crate::resolve::Shape;
use crate::syntax::ast::Name;
use crate::value::{Array, Slot, Value};

pub type SharedArray = Rc<RefCell<Array>>;

/// The home of a variable's array. It has none until it is first used as one.
#[derive(Default)]
pub struct ArraySlot(RefCell<Option<SharedArray>>);

impl ArraySlot {
    /// `action` must not evaluate anything.
    #[inline(always)]
    pub fn with<T>(&self, action: impl FnOnce(&mut Array) -> T) -> T {
        action(&mut self.0.borrow_mut().get_or_insert_with(new_array).borrow_mut())
    }

    /// As `with`, but it makes no array and cannot fail, so that it compiles to a few loads.
    #[inline(always)]
    pub fn with_existing<T>(&self, action: impl FnOnce(&mut Array) -> Option<T>) -> Option<T> {
        action(&mut *self.0.try_borrow().ok()?.as_ref()?.try_borrow_mut().ok()?)
    }

    #[inline(always)]
    pub fn share(&self) -> SharedArray {
        self.0.borrow_mut().get_or_insert_with(new_array).clone()
    }

    #[inline(always)]
    pub fn get(&self) -> Option<SharedArray> {
        self.0.borrow().clone()
    }

    #[inline(always)]
    pub fn replace(&self, array: Option<SharedArray>) -> Option<SharedArray> {
        self.0.replace(array)
    }

    pub fn len(&self) -> Option<usize> {
        self.0.borrow().as_ref().map(|array| array.borrow().len())
    }
}

#[cold]
fn new_array() -> SharedArray {
    SharedArray::default()
}

/// What a name stands for. While `array` holds an array, the variable is one.
pub struct Binding {
    pub name: String,
    pub shape: Shape,
    pub scalar: Rc<Slot>,
    pub array: Rc<ArraySlot>,
    /// What awk must do when the variable is assigned.
    pub special: Option<Special>,
    pub is_function: bool,
}

impl Binding {
    pub fn new(name: &str, shape: Shape) -> Self {
        Self {
            name: name.to_owned(),
            shape,
            scalar: Rc::default(),
            array: Rc::default(),
            special: None,
            is_function: false,
        }
    }

    /// Whether its slot can be used with no check.
    pub fn is_plain_scalar(&self) -> bool {
        self.shape == Shape::Scalar && !self.is_function
    }

    /// Fails unless it is a scalar now. `action` is what was tried.
    pub fn check_scalar(&self, action: &str, position: Option<Position>, runtime: &mut Runtime) -> Outcome<()> {
        let (kind, advice) = match self.array.len() {
            _ if self.is_function => ("a function", "in a call, no blank may stand before `(`"),
            Some(_) => ("an array", "name an element, as in a[k], or visit them all with `for (k in a)`"),
            None => return Ok(()),
        };
        let error = Diagnostic::new(format!("can't {action} {}: it is {kind}", self.name));
        Err(runtime.fail_with(if position.is_some() { error.at(position).noting(advice) } else { error }))
    }
}

/// A variable as `--dump-variables` shows it.
pub enum Content {
    Scalar(Value),
    Array { length: usize },
}

impl Runtime {
    /// Gives every variable of the program its home, and lists the global ones by name.
    pub fn bind_variables(&mut self, unit: &Unit) -> Vec<Rc<Binding>> {
        self.globals = self.specials.bindings(unit).map(|binding| (binding.name.clone(), Rc::new(binding))).collect();
        for name in unit.symbols.functions.keys() {
            let binding = Binding { is_function: true, ..Binding::new(name, Shape::Scalar) };
            self.globals.entry(name.clone()).or_insert_with(|| Rc::new(binding));
        }
        let variables = unit.symbols.variables.iter().enumerate();
        let bind = variables.map(|(number, variable)| {
            let fresh = || Binding::new(&variable.name, variable.shape);
            if unit.symbols.globals.get(&variable.name) != Some(&number) {
                return Rc::new(fresh());
            }
            let binding = self.globals.entry(variable.name.clone()).or_insert_with(|| Rc::new(fresh()));
            // As in OpenBSD's awk, a global that is subscripted anywhere is an array from the start.
            if binding.shape != Shape::Scalar && (variable.is_subscripted || variable.shape == Shape::Array) {
                binding.array.share();
            }
            binding.clone()
        });
        bind.collect()
    }

    /// The global of that name, which the program need not mention.
    pub fn global(&mut self, name: &str) -> Rc<Binding> {
        self.globals.entry(name.to_owned()).or_insert_with(|| Rc::new(Binding::new(name, Shape::Scalar))).clone()
    }

    pub fn describe_globals(&mut self) -> Vec<(String, Content)> {
        let field_count = self.record.field_count_value();
        let variables = self.globals.values().filter(|binding| !binding.is_function);
        let described = variables.map(|binding| match (binding.array.len(), binding.special) {
            (Some(length), _) => (binding.name.clone(), Content::Array { length }),
            (_, Some(Special::FieldCount)) => (binding.name.clone(), Content::Scalar(field_count.into())),
            _ => (binding.name.clone(), Content::Scalar(binding.scalar.get())),
        });
        described.collect()
    }
}

impl Builder<'_> {
    fn number_of(&self, name: &Name) -> usize {
        self.unit.symbols.find(&name.text, self.function).expect("`resolve` has visited every name")
    }

    pub fn binding(&self, name: &Name) -> Rc<Binding> {
        self.bindings[self.number_of(name)].clone()
    }

    pub fn variable(&mut self, name: &Name) -> Built<Node> {
        let (binding, position) = (self.binding(name), name.position);
        if self.is_bare_call(name) {
            return self.call(name, &[]);
        }
        Ok(match binding.special {
            Some(Special::FieldCount) => Node::FieldCount,
            _ if binding.is_plain_scalar() => Node::Variable(binding.scalar.clone()),
            _ => Node::other(move |runtime| {
                binding.check_scalar("read value of", Some(position), runtime).map(|()| binding.scalar.get())
            }),
        })
    }

    /// OpenBSD's awk takes a bare `systime` as a call, and so do we unless it is the program's variable.
    pub fn is_bare_call(&self, name: &Name) -> bool {
        let (symbols, number) = (self.unit.symbols, self.number_of(name));
        find_builtin(&name.text).is_some_and(|builtin| builtin.may_stand_bare())
            && self.unit.mode.dialect.offers(Origin::Bsd)
            && symbols.globals.get(&name.text) == Some(&number)
            && !symbols.variables[number].is_set
            && !symbols.functions.contains_key(&name.text)
            && !self.unit.assigns(&name.text)
    }

    pub fn array(&self, name: &Name) -> Built<Rc<ArraySlot>> {
        let binding = self.binding(name);
        if binding.shape == Shape::Scalar {
            let kind = if binding.is_function { "a function" } else { "a built-in scalar" };
            return Err(Diagnostic::new(format!("{} is {kind}, not an array", name.text)).at(name.position));
        }
        Ok(binding.array.clone())
    }
}
