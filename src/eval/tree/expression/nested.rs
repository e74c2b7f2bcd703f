//! Arrays of arrays: an element of a subarray, and a subarray where an array is wanted.
//!
//! As in gawk, subscripts are evaluated from left to right, and naming a subarray creates it.

use std::rc::Rc;

use super::element::{delete_from, overwrite};
use super::indirect::{Site, subarray};
use super::{Node, Wanted};
use crate::diagnostic::Position;
use crate::eval::state::{ArraySlot, Binding, OrStop, Outcome, Runtime};
use crate::value::{Key, SharedArray, Value};

/// `root[outer[0]][outer[1]]...[last]`
pub struct Path {
    pub root: Rc<ArraySlot>,
    pub outer: Box<[Node]>,
    pub last: Node,
    pub site: Site,
}

/// Where a path has led: an array, and a subscript in it.
#[derive(Clone)]
pub struct Location {
    pub array: SharedArray,
    pub subscript: Value,
}

impl Location {
    /// Hands `action` the element, creating it if need be.
    #[inline(always)]
    pub fn access<T>(self, runtime: &Runtime, action: impl FnOnce(&mut Value) -> T) -> T {
        action(self.array.borrow_mut().element_for(self.subscript, runtime.settings.conversion()))
    }
}

impl Path {
    #[inline(never)]
    pub fn locate(&self, runtime: &mut Runtime) -> Outcome<Location> {
        let mut array = self.root.share();
        for step in &self.outer {
            let subscript = step.value(runtime)?;
            array = self.enter(Location { array, subscript }, runtime)?;
        }
        Ok(Location { array, subscript: self.last.value(runtime)? })
    }

    #[inline]
    fn enter(&self, location: Location, runtime: &mut Runtime) -> Outcome<SharedArray> {
        location.access(runtime, subarray).ok_or_else(|| self.site.refuse_scalar(runtime))
    }

    pub fn fetch(&self, location: Location, runtime: &mut Runtime) -> Outcome<Value> {
        let element = location.access(runtime, |element| element.clone());
        if element.is_indirect() { self.site.read(element, runtime) } else { Ok(element) }
    }

    #[inline(never)]
    pub fn store(&self, location: Location, value: Value, runtime: &mut Runtime) -> Outcome<()> {
        match location.access(runtime, |element| overwrite(element, value)) {
            Ok(()) => Ok(()),
            Err((element, value)) => self.site.write(element, value, runtime),
        }
    }

    #[inline(never)]
    pub fn evaluate<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        let location = self.locate(runtime)?;
        self.fetch(location, runtime).map(T::from_value)
    }

    /// Reads the element. If it is nothing yet, it is from now on `unassigned` to `typeof`.
    pub fn read_as_scalar(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let element = self.locate(runtime)?.access(runtime, |element| {
            if element.is_unset() {
                *element = Value::UNASSIGNED;
            }
            element.clone()
        });
        if element.is_indirect() { self.site.read(element, runtime) } else { Ok(element) }
    }

    /// `last in root[outer...]`, where `last` stands first and is evaluated first.
    pub fn exists(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let key = key_of(&self.last, runtime)?;
        let mut array = self.root.share();
        for step in &self.outer {
            let subscript = step.value(runtime)?;
            array = self.enter(Location { array, subscript }, runtime)?;
        }
        Ok(array.borrow().get(&key).is_some())
    }

    /// Unlike any other use, this creates no subarray.
    pub fn delete(&self, runtime: &mut Runtime) -> Outcome<()> {
        let outer: Vec<Key> = self.outer.iter().map(|step| key_of(step, runtime)).collect::<Outcome<_>>()?;
        let last = key_of(&self.last, runtime)?;
        let mut array = self.root.share();
        for key in &outer {
            let element = array.borrow().get(key).cloned();
            let Some(mut element) = element.filter(|element| !element.is_unset()) else { return Ok(()) };
            array = subarray(&mut element).ok_or_else(|| self.site.refuse_scalar(runtime))?;
        }
        delete_from(&mut array.borrow_mut(), &last, runtime);
        Ok(())
    }
}

fn key_of(subscript: &Node, runtime: &mut Runtime) -> Outcome<Key> {
    let value = subscript.value(runtime)?;
    Ok(Key::new(value, runtime.settings.conversion()))
}

/// What stands where a whole array is wanted.
pub enum ArrayOperand {
    Variable(Rc<ArraySlot>),
    /// A variable that even a loop over it makes an array, if it is nothing yet.
    Settled(Rc<Binding>),
    /// As `Settled`, and it is an error if the variable has become a scalar.
    Checked(Rc<Binding>, Position),
    Element(Box<Path>),
}

impl ArrayOperand {
    /// The array, which is created if need be.
    #[inline]
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<SharedArray> {
        match self {
            Self::Variable(slot) => Ok(slot.share()),
            Self::Settled(variable) => Ok(variable.array.share()),
            Self::Checked(variable, position) => {
                variable.check_array(*position).or_stop(runtime, None)?;
                Ok(variable.array.share())
            }
            Self::Element(path) => {
                let location = path.locate(runtime)?;
                path.enter(location, runtime)
            }
        }
    }

    /// The array for a loop. Unlike `evaluate`, this leaves a scalar as it is, and a `Variable` that is nothing yet.
    pub fn existing(&self, runtime: &mut Runtime) -> Outcome<Option<SharedArray>> {
        match self {
            Self::Variable(slot) => Ok(slot.get()),
            Self::Settled(variable) if variable.is_scalar() => Ok(variable.array.get()),
            Self::Settled(variable) if variable.array.get().is_none() => {
                let array = variable.array.share();
                array.borrow_mut().is_tentative = !runtime.dialect().refuses_any_scalar_as_array();
                Ok(Some(array))
            }
            Self::Settled(_) | Self::Checked(..) | Self::Element(_) => self.evaluate(runtime).map(Some),
        }
    }
}
