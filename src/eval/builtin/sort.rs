//! `asort` and `asorti`.

use std::rc::Rc;

use super::arguments::{Arguments, Built};
use crate::eval::state::{Criterion, SortOrder};
use crate::eval::tree::expression::Node;
use crate::eval::tree::sorting::{Entry, Sorter};
use crate::value::{SharedArray, Value};

pub fn by_value(call: Arguments) -> Built<Node> {
    sort(call, Criterion::ValueByType, |(_, value)| value)
}

pub fn by_subscript(call: Arguments) -> Built<Node> {
    sort(call, Criterion::SubscriptAsString, |(key, _)| key.to_text().into())
}

/// What `pick` takes from each entry becomes an element, numbered from 1.
fn sort(mut call: Arguments, default: Criterion, pick: fn(Entry) -> Value) -> Built<Node> {
    let (source, destination, order) = (call.array(0)?, call.optional_array(1)?, call.optional(2)?);
    let (functions, position) = (call.functions.clone(), call.position);
    Ok(Node::other(move |runtime| {
        let source = source.evaluate(runtime)?;
        let destination = match &destination {
            Some(destination) => destination.evaluate(runtime)?,
            None => source.clone(),
        };
        let sorter = match order.as_ref().map(|order| order.text(runtime)).transpose()? {
            Some(name) if !name.is_empty() => Sorter::named(&name, &functions, position, runtime)?,
            _ => Sorter::Known(SortOrder::ascending(default)),
        };
        let mut sorted: Vec<Value> = sorter.entries(&source, runtime)?.into_iter().map(pick).collect();
        if !Rc::ptr_eq(&source, &destination) {
            copy_subarrays(&mut sorted);
        }
        let count = sorted.len();
        destination.borrow_mut().refill(|values| *values = sorted);
        Ok(count)
    }))
}

/// Replaces each subarray by a copy, without recursion, as a nest may be of any depth. The strings are detached, since
/// those that `split` has made may be views of a read buffer.
fn copy_subarrays(values: &mut [Value]) {
    // Pairs of an original and its copy, which is still empty.
    let mut waiting = Vec::new();
    for value in values {
        *value = copy_later(value, &mut waiting);
    }
    while let Some((original, copy)) = waiting.pop() {
        for (key, value) in original.borrow().entries() {
            copy.borrow_mut().set(key, copy_later(value, &mut waiting));
        }
    }
}

fn copy_later(value: &Value, waiting: &mut Vec<(SharedArray, SharedArray)>) -> Value {
    let Some(original) = value.as_array() else { return value.clone().detached() };
    let copy = SharedArray::default();
    waiting.push((original.clone(), copy.clone()));
    copy.into()
}
