//! Reports a panic as a bug. It sets the process's hook, so the library leaves it alone.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;

use crate::error::Error;

/// Turns a panic on any thread that `work` waits for into an error.
pub fn catching_panics<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|info| {
        if let Ok(mut last) = LAST_PANIC.lock() {
            *last = info.to_string().replace('\n', " ");
        }
    }));
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let last = LAST_PANIC.lock().map(|last| last.clone()).unwrap_or_default();
        Err(Error::bug(format!("srr {} {last}", env!("CARGO_PKG_VERSION"))))
    })
}
