//! Freezing an array, so that other threads can look into it.
//!
//! A value's reference count is not atomic, so a reader touches no block's header: it reads the array's own
//! vectors, and the bytes that the views in it can see. Neither changes while the array is frozen.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::value::{Array, Key, OrderedMap, SharedArray, Text, Value};

/// A reader keeps its copy of a string that has more bytes than this.
const LONGEST_COPIED_ANEW: usize = 1 << 10;
/// The most bytes that a reader keeps in all.
const MOST_KEPT: usize = 8 << 20;

/// Only the owner's thread may drop the values.
struct Contents(ManuallyDrop<Array>);

// SAFETY: see the module. `Array::get` and `Text::bytes` read no header, and no value leaves but as a new copy.
unsafe impl Send for Contents {}
// SAFETY: as above.
unsafe impl Sync for Contents {}

/// One reader's way to the array. It is locked for each look, so that the array can be taken back at any time,
/// and nothing is allocated meanwhile. No two share a line of the cache.
#[repr(align(128))]
struct ReaderSlot(Mutex<Option<Arc<Contents>>>);

impl ReaderSlot {
    fn lock(&self) -> MutexGuard<'_, Option<Arc<Contents>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What the readers are given.
#[derive(Clone)]
pub struct FrozenArray(Arc<[ReaderSlot]>);

/// The owner's side. The array is empty until this is dropped.
pub struct FreezeGuard {
    owner: SharedArray,
    contents: Option<Arc<Contents>>,
    array: FrozenArray,
}

impl FreezeGuard {
    pub fn new(owner: SharedArray, readers: usize) -> Self {
        let contents = Some(Arc::new(Contents(ManuallyDrop::new(owner.take()))));
        let array = FrozenArray((0..readers).map(|_| ReaderSlot(contents.clone().into())).collect());
        Self { owner, contents, array }
    }

    pub fn frozen(&self) -> FrozenArray {
        self.array.clone()
    }
}

impl Drop for FreezeGuard {
    fn drop(&mut self) {
        self.array.0.iter().for_each(|slot| *slot.lock() = None);
        if let Some(Contents(array)) = self.contents.take().and_then(Arc::into_inner) {
            self.owner.replace(ManuallyDrop::into_inner(array));
        }
    }
}

/// The array is no longer frozen, or the value is an [`Object`](crate::value::Object) or too much to keep.
pub struct Refusal;

#[derive(Default)]
pub struct FrozenReader {
    /// With the number of its slot.
    array: Option<(FrozenArray, usize)>,
    /// Where a string is put while the slot is locked.
    buffer: Vec<u8>,
    /// A long string is copied only once, or each read of it would take time in proportion to its length.
    kept: OrderedMap<Value>,
    kept_size: usize,
}

impl FrozenReader {
    pub fn new(array: FrozenArray, number: usize) -> Self {
        Self { array: Some((array, number)), ..Self::default() }
    }

    pub fn has(&self, key: &Key) -> Result<bool, Refusal> {
        let (FrozenArray(slots), number) = self.array.as_ref().ok_or(Refusal)?;
        Ok(slots[*number].lock().as_ref().ok_or(Refusal)?.0.get(key).is_some())
    }

    /// A copy of the element, if there is one.
    pub fn get(&mut self, key: &Key) -> Result<Option<Value>, Refusal> {
        let (FrozenArray(slots), number) = self.array.as_ref().ok_or(Refusal)?;
        let slot = slots[*number].lock();
        let Some(value) = slot.as_ref().ok_or(Refusal)?.0.get(key) else { return Ok(None) };
        if let Some(inline) = value.as_inline_value() {
            return Ok(Some(inline.into()));
        }
        let text = value.as_text().ok_or(Refusal)?;
        let (length, is_input) = (text.len(), text.is_input());
        let is_long = length > LONGEST_COPIED_ANEW;
        if is_long && let Some(kept) = self.kept.get(key) {
            return Ok(Some(kept.clone()));
        }
        if is_long && length > MOST_KEPT - self.kept_size {
            return Err(Refusal);
        }
        self.buffer.clear();
        if length > self.buffer.capacity() {
            drop(slot);
            self.buffer.reserve(length);
            return self.get(key);
        }
        self.buffer.extend_from_slice(text.bytes());
        drop(slot);
        let copy = Text::new(&self.buffer);
        let copy = Value::from(if is_input { copy.into_input() } else { copy });
        if is_long {
            self.kept_size += length;
            self.kept.entry(key.clone(), || copy.clone());
        }
        Ok(Some(copy))
    }
}
