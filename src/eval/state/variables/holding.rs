//! The contents of a variable's array slot.
//!
//! An argument that is neither a scalar nor an array yet shares a [`Promise`] with its parameter.
//! Whichever of them is first used as an array makes it, and from then on it is the array of both.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use crate::value::{Key, SharedArray, Value};

#[derive(Clone, Default)]
pub enum Holding {
    #[default]
    Nothing,
    Array(SharedArray),
    Promise(Rc<Promise>),
}

#[derive(Default)]
pub struct Promise {
    made: OnceCell<SharedArray>,
    /// One of those that share it has been used as a scalar instead.
    is_scalar: Cell<bool>,
    /// Where the array belongs, if the argument is an element.
    element: Option<(SharedArray, Key)>,
    /// The promise of the variable, if the argument is its element of `SYMTAB`.
    linked: Option<Rc<Promise>>,
}

impl Holding {
    pub fn promise_to_element(parent: SharedArray, key: Key) -> Self {
        Self::Promise(Rc::new(Promise { element: Some((parent, key)), ..Promise::default() }))
    }

    /// Shares the array that is yet to be made, while a use as a scalar goes unnoticed on the other side.
    pub fn linked(self) -> Self {
        let Self::Promise(promise) = self else { return self };
        Self::Promise(Rc::new(Promise { linked: Some(promise), ..Promise::default() }))
    }

    /// The array, if there is one by now.
    #[inline]
    pub fn existing(&self) -> Option<SharedArray> {
        match self {
            Self::Nothing => None,
            Self::Array(array) => Some(array.clone()),
            Self::Promise(promise) => promise.existing(),
        }
    }

    /// Whether it stands for an element of `SYMTAB` that was untyped when it was passed. To gawk that is a scalar.
    pub fn is_linked(&self) -> bool {
        matches!(self, Self::Promise(promise) if promise.linked.is_some())
    }

    pub fn is_settled_as_scalar(&self) -> bool {
        matches!(self, Self::Promise(promise) if promise.is_scalar.get())
    }

    /// Lets the argument and the parameters that share a promise know that one of them has been used as a scalar.
    pub fn settle_as_scalar(&self) {
        let Self::Promise(promise) = self else { return };
        promise.is_scalar.set(true);
        if let Some((parent, key)) = &promise.element
            && parent.borrow().get(key).is_some_and(Value::is_unset)
        {
            parent.borrow_mut().set(key.clone(), Value::UNASSIGNED);
        }
    }

    /// The array, which is made if need be, of the `spare` if there is one.
    #[inline(always)]
    pub fn array(&mut self, spare: &Cell<Option<SharedArray>>) -> &SharedArray {
        match self {
            Self::Array(array) => array,
            _ => self.make_array(spare),
        }
    }

    #[cold]
    #[inline(never)]
    fn make_array(&mut self, spare: &Cell<Option<SharedArray>>) -> &SharedArray {
        *self = Self::Array(match self {
            Self::Promise(promise) => promise.keep(),
            _ => spare.take().unwrap_or_default(),
        });
        self.array(spare)
    }
}

impl Promise {
    #[inline(never)]
    fn existing(&self) -> Option<SharedArray> {
        if let Some(linked) = &self.linked {
            return linked.existing();
        }
        if let Some(made) = self.made.get() {
            return Some(made.clone());
        }
        let (parent, key) = self.element.as_ref()?;
        parent.borrow().get(key)?.as_array().cloned()
    }

    /// Fulfils the promise: creates the array, and stores it in the element that was passed, if any. An element that
    /// has meanwhile been deleted, or has become a scalar, stays so.
    fn keep(&self) -> SharedArray {
        if let Some(linked) = &self.linked {
            return linked.keep();
        }
        let array = self.existing().unwrap_or_default();
        if self.made.set(array.clone()).is_ok()
            && let Some((parent, key)) = &self.element
            && parent.borrow().get(key).is_some_and(Value::is_unset)
        {
            parent.borrow_mut().set(key.clone(), array.clone());
        }
        array
    }
}
