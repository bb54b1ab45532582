//! Scratch memory shared between tasks.

use std::sync::{Mutex, PoisonError};

/// Lends reusable scratch values to parallel tasks, making more as they are needed.
#[derive(Debug)]
pub struct Pool<T>(Mutex<Vec<T>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Default> Pool<T> {
    /// Runs `task` with a value that no other task holds. It is as the last borrower left it.
    pub fn with<R>(&self, task: impl FnOnce(&mut T) -> R) -> R {
        let spare = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut value = spare().pop().unwrap_or_default();
        let result = task(&mut value);
        spare().push(value);
        result
    }
}
