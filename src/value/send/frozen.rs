//! Lending an array to other threads, which only look into it.
//!
//! A value's reference count is not atomic, so a borrower touches no block's header: it reads the array's own
//! vectors, and the bytes that the views in it can see. Neither changes while the array is lent.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::value::{Array, Key, OrderedMap, SharedArray, Text, Value};

/// A borrower keeps its copy of a string that has more bytes than this.
const LONGEST_COPIED_ANEW: usize = 1 << 10;
/// The most that it keeps in all.
const MOST_KEPT: usize = 8 << 20;

/// Only the lender may drop the values.
struct Lent(ManuallyDrop<Array>);

// SAFETY: see the module. `Array::get` and `Text::bytes` read no header, and no value leaves but as a new copy.
unsafe impl Send for Lent {}
// SAFETY: as above.
unsafe impl Sync for Lent {}

/// One borrower's way to the array. It is locked for each look, so that the array can be taken back at any time,
/// and nothing is allocated meanwhile. No two share a line of the cache.
#[repr(align(128))]
struct ReaderSlot(Mutex<Option<Arc<Lent>>>);

impl ReaderSlot {
    fn lock(&self) -> MutexGuard<'_, Option<Arc<Lent>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What the borrowers are given.
#[derive(Clone)]
pub struct FrozenArray(Arc<[ReaderSlot]>);

/// The owner's side. The array is empty until this is dropped.
pub struct FreezeGuard {
    home: SharedArray,
    lent: Option<Arc<Lent>>,
    pub loan: FrozenArray,
}

impl FreezeGuard {
    pub fn new(home: SharedArray, borrowers: usize) -> Self {
        let lent = Some(Arc::new(Lent(ManuallyDrop::new(home.take()))));
        let loan = FrozenArray((0..borrowers).map(|_| ReaderSlot(lent.clone().into())).collect());
        Self { home, lent, loan }
    }
}

impl Drop for FreezeGuard {
    fn drop(&mut self) {
        self.loan.0.iter().for_each(|desk| *desk.lock() = None);
        if let Some(Lent(array)) = self.lent.take().and_then(Arc::into_inner) {
            self.home.replace(ManuallyDrop::into_inner(array));
        }
    }
}

/// The loan has ended, or the value is an [`Object`](crate::value::Object) or too much to keep.
pub struct Refusal;

#[derive(Default)]
pub struct FrozenReader {
    /// With the number of its desk.
    loan: Option<(FrozenArray, usize)>,
    /// Where a string is put while the desk is locked.
    room: Vec<u8>,
    /// A long string is copied only once, or each read of it would take time in proportion to its length.
    kept: OrderedMap<Value>,
    kept_size: usize,
}

impl FrozenReader {
    pub fn new(loan: FrozenArray, number: usize) -> Self {
        Self { loan: Some((loan, number)), ..Self::default() }
    }

    pub fn has(&self, key: &Key) -> Result<bool, Refusal> {
        let (FrozenArray(desks), number) = self.loan.as_ref().ok_or(Refusal)?;
        Ok(desks[*number].lock().as_ref().ok_or(Refusal)?.0.get(key).is_some())
    }

    /// A copy of the element, if there is one.
    pub fn get(&mut self, key: &Key) -> Result<Option<Value>, Refusal> {
        let (FrozenArray(desks), number) = self.loan.as_ref().ok_or(Refusal)?;
        let desk = desks[*number].lock();
        let Some(value) = desk.as_ref().ok_or(Refusal)?.0.get(key) else { return Ok(None) };
        if let Some(loose) = value.as_inline_value() {
            return Ok(Some(loose.into()));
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
        self.room.clear();
        if length > self.room.capacity() {
            drop(desk);
            self.room.reserve(length);
            return self.get(key);
        }
        self.room.extend_from_slice(text.bytes());
        drop(desk);
        let copy = Text::new(&self.room);
        let copy = Value::from(if is_input { copy.into_input() } else { copy });
        if is_long {
            self.kept_size += length;
            self.kept.entry(key.clone(), || copy.clone());
        }
        Ok(Some(copy))
    }
}
