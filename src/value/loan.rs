//! Lending an array to other threads, which only look into it.
//!
//! A value's reference count is not atomic, so a borrower touches no block's header: it reads the array's own
//! vectors, and the bytes that the views in it can see. Neither changes while the array is kept here.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use super::{Array, Key, SharedArray, Text, Value};

/// How long a borrower may take to finish its block.
const PATIENCE: Duration = Duration::from_millis(250);
const PAUSE: Duration = Duration::from_micros(50);

/// Only the lender may drop the values, so if a borrower is the last to let go, they are never freed.
pub struct Loan(ManuallyDrop<Array>);

// SAFETY: see the module. `Array::get` and `Text::bytes` read no header, and no value leaves but as a new copy.
unsafe impl Send for Loan {}
// SAFETY: as above.
unsafe impl Sync for Loan {}

impl Loan {
    pub fn has(&self, key: &Key) -> bool {
        self.0.get(key).is_some()
    }

    /// The inner `None` is for an [`Object`](super::Object), which cannot be copied in this way.
    pub fn get(&self, key: &Key) -> Option<Option<Value>> {
        let value = self.0.get(key)?;
        let copy = |text: &Text| {
            let copy = Text::new(text.bytes());
            Value::from(if text.is_input() { copy.into_input() } else { copy })
        };
        Some(value.as_loose().map(Value::from).or_else(|| value.as_text().map(copy)))
    }
}

/// The owner's side. The array is empty until it is recalled.
pub struct Lender {
    home: SharedArray,
    loan: Arc<Loan>,
}

impl Lender {
    pub fn new(home: SharedArray) -> Self {
        let loan = Arc::new(Loan(ManuallyDrop::new(home.take())));
        Self { home, loan }
    }

    pub fn offer(&self) -> Weak<Loan> {
        Arc::downgrade(&self.loan)
    }

    /// Waits for the borrowers to let go, and says whether they did. If not, the array is made anew.
    pub fn recall(self) -> bool {
        let (Self { home, mut loan }, began) = (self, Instant::now());
        while began.elapsed() < PATIENCE {
            match Arc::try_unwrap(loan) {
                Ok(Loan(array)) => {
                    home.replace(ManuallyDrop::into_inner(array));
                    return true;
                }
                Err(still_held) => loan = still_held,
            }
            std::thread::sleep(PAUSE);
        }
        let mut array = home.borrow_mut();
        loan.0.entries().for_each(|(key, value)| array.set(key, value.clone()));
        false
    }
}
