//! The storage of variables.
//!
//! Every variable, a parameter too, has one slot for a scalar and one for an array, which its nodes point at directly.
//! A call saves what the parameters' slots held and restores it afterwards (shallow binding).

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::holding::Holding;
use crate::diagnostic::{Diagnostic, Position};
use crate::identifier::Identifier;
use crate::resolve::Shape;
use crate::value::{Array, Object, SharedArray, Slot, Value};

/// The slot for a variable's array. It is empty until the variable is first used as an array.
#[derive(Default)]
pub struct ArraySlot {
    holding: RefCell<Holding>,
    /// The emptied array of a local variable, from the end of one call to its first use in a later one.
    spare: Cell<Option<SharedArray>>,
}

impl ArraySlot {
    /// Runs `action` on the array, which is created if need be. `action` must not evaluate anything.
    #[inline(always)]
    pub fn with<T>(&self, action: impl FnOnce(&mut Array) -> T) -> T {
        action(&mut self.holding.borrow_mut().array(&self.spare).borrow_mut())
    }

    /// As `with`, but it makes no array and cannot fail, so that it compiles to a few loads.
    #[inline(always)]
    pub fn with_existing<T>(&self, action: impl FnOnce(&mut Array) -> Option<T>) -> Option<T> {
        let Holding::Array(array) = &*self.holding.try_borrow().ok()? else { return None };
        action(&mut *array.try_borrow_mut().ok()?)
    }

    pub fn share(&self) -> SharedArray {
        self.holding.borrow_mut().array(&self.spare).clone()
    }

    /// What an array parameter holds when this slot is passed to it. A promise is passed on unfulfilled.
    #[inline]
    pub fn lend(&self) -> Holding {
        match &mut *self.holding.borrow_mut() {
            Holding::Promise(promise) => Holding::Promise(promise.clone()),
            holding => Holding::Array(holding.array(&self.spare).clone()),
        }
    }

    pub fn get(&self) -> Option<SharedArray> {
        self.holding.borrow().existing()
    }

    pub fn replace(&self, holding: Holding) -> Holding {
        self.holding.replace(holding)
    }

    /// Takes back the array that a local variable had, so that the next call need allocate none.
    pub fn recycle(&self, mut array: SharedArray) {
        if let Some(unshared) = Rc::get_mut(&mut array) {
            unshared.get_mut().renew();
            self.spare.set(Some(array));
        }
    }

    /// `delete a`. A parameter that holds a scalar stays one.
    pub fn clear(&self) {
        if let Some(array) = self.get() {
            array.borrow_mut().clear();
        }
    }

    pub fn len(&self) -> Option<usize> {
        self.get().map(|array| array.borrow().len())
    }
}

/// A variable whose assignment has an effect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Special {
    FieldCount,
    FieldSeparator,
    RecordSeparator,
    OutputFieldSeparator,
    OutputRecordSeparator,
    ConversionFormat,
    OutputFormat,
    FieldWidths,
    FieldPattern,
    IgnoreCase,
    Lint,
    /// A variable of a feature, which has an observer in `Globals`.
    Observed,
}

/// What a name stands for. While `array` holds an array, the variable is one.
pub struct Binding {
    pub name: Identifier,
    pub shape: Shape,
    pub scalar: Rc<Slot>,
    pub array: Rc<ArraySlot>,
    /// What awk must do when the variable is assigned.
    pub special: Option<Special>,
    pub is_function: bool,
    pub is_parameter: bool,
    /// An array that a function has made of it does not bar its use as a scalar.
    pub stays_usable_as_scalar: Cell<bool>,
}

impl Binding {
    pub fn new(name: Identifier, shape: Shape) -> Self {
        Self::with_array(name, shape, Rc::default())
    }

    pub fn with_array(name: Identifier, shape: Shape, array: Rc<ArraySlot>) -> Self {
        Self {
            name,
            shape,
            scalar: Rc::default(),
            array,
            special: None,
            is_function: false,
            is_parameter: false,
            stays_usable_as_scalar: Cell::new(false),
        }
    }

    /// The variable that an element of `SYMTAB` stands for.
    pub fn linked_by(element: &Value) -> Option<&Self> {
        let Some(Object::Link(link)) = element.as_object() else { return None };
        link.downcast_ref()
    }

    /// What a parameter holds when the variable is passed to it.
    pub fn lend_array(&self) -> Holding {
        let mut holding = self.array.holding.borrow_mut();
        if matches!(*holding, Holding::Nothing) && self.scalar.get().is_unset() {
            *holding = Holding::Promise(Rc::default());
        }
        holding.clone()
    }

    /// About how many bytes a copy of its contents would take.
    pub fn weight(&self) -> u64 {
        self.array.get().map_or_else(|| self.scalar.get().text_size(), |array| array.borrow().weight())
    }

    pub fn count_elements(variables: &[Rc<Self>]) -> usize {
        variables.iter().filter_map(|variable| variable.array.len()).sum()
    }

    /// Whether its slot can be used with no check.
    pub fn is_plain_scalar(&self) -> bool {
        self.shape == Shape::Scalar && !self.is_function
    }

    /// Whether it has been given a value or used as a scalar, itself or through a parameter.
    pub fn is_scalar(&self) -> bool {
        let value = self.scalar.get();
        !value.is_unset() || value.is_unassigned() || self.array.holding.borrow().is_settled_as_scalar()
    }

    /// Whether it is of no kind yet, and the program may use it as an array.
    pub fn may_become_array(&self) -> bool {
        self.shape != Shape::Scalar && !self.is_scalar() && self.array.get().is_none()
    }

    /// Notes a use as a scalar in a variable that has no value, and in the untyped argument that it stands for.
    pub fn settle_as_scalar(&self) {
        self.scalar.set(Value::UNASSIGNED);
        if self.is_parameter {
            self.array.holding.borrow().settle_as_scalar();
        }
    }

    /// Makes a scalar of it, if it is of no kind yet.
    pub fn settle_if_untyped(&self) {
        if self.may_become_array() {
            self.settle_as_scalar();
        }
    }

    /// Fails if it has become a scalar.
    pub fn check_array(&self, position: Position) -> Result<(), Diagnostic> {
        if !self.is_scalar() {
            return Ok(());
        }
        let error = Diagnostic::new(format!("can't use {} as an array: it is a scalar", self.name));
        Err(error.at(position).noting("a variable keeps the kind that its first use gave it"))
    }

    /// Whether its array was made in a way that does not bar its use as a scalar.
    #[cold]
    pub fn yields_to_scalar(&self) -> bool {
        let holding = self.array.holding.borrow();
        holding.existing().is_some_and(|array| array.borrow().yields_to_scalar())
            || holding.is_linked()
            || (self.stays_usable_as_scalar.get() && matches!(*holding, Holding::Promise(_)))
    }

    /// Fails unless it is a scalar now. `action` is what was tried.
    #[inline]
    pub fn check_scalar(&self, action: &str, position: Option<Position>) -> Result<(), Diagnostic> {
        let is_plain = !self.is_function && matches!(*self.array.holding.borrow(), Holding::Nothing);
        if is_plain { Ok(()) } else { self.check_doubtful_scalar(action, position) }
    }

    #[inline(never)]
    fn check_doubtful_scalar(&self, action: &str, position: Option<Position>) -> Result<(), Diagnostic> {
        let (kind, advice) = match self.array.len() {
            _ if self.is_function => ("a function", "in a call, no blank may stand before `(`"),
            Some(_) if self.yields_to_scalar() => return Ok(()),
            Some(_) => ("an array", "name an element, as in a[k], or visit them all with `for (k in a)`"),
            None => return Ok(()),
        };
        let error = Diagnostic::new(format!("can't {action} {}: it is {kind}", self.name));
        Err(if position.is_some() { error.at(position).noting(advice) } else { error })
    }
}
