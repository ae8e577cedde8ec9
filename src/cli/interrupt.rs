//! Ctrl-C. Work that can report how far it got is asked to stop; anything else ends at once.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use cutfree::CancelToken;

use crate::failure::Exit;

pub(crate) static TOKEN: LazyLock<CancelToken> = LazyLock::new(CancelToken::new);
static WATCHERS: AtomicUsize = AtomicUsize::new(0);

pub(crate) fn listen() {
    // If there can be no handler, Ctrl-C still ends the process in the usual way.
    let _ = ctrlc::set_handler(|| {
        if WATCHERS.load(Ordering::SeqCst) == 0 || TOKEN.is_cancelled() {
            std::process::exit(Exit::Interrupted as i32);
        }
        TOKEN.cancel();
    });
}

/// While one is alive, a first Ctrl-C only cancels [`TOKEN`].
pub(crate) struct Watching(());

pub(crate) fn watch() -> Watching {
    WATCHERS.fetch_add(1, Ordering::SeqCst);
    Watching(())
}

impl Drop for Watching {
    fn drop(&mut self) {
        WATCHERS.fetch_sub(1, Ordering::SeqCst);
    }
}
