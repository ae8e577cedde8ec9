//! Signals. At Ctrl-C, work that can report how far it got is asked to stop; anything else ends at
//! once.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, OnceLock};

use cutfree::CancelToken;

use crate::failure::Exit;

pub(crate) static TOKEN: LazyLock<CancelToken> = LazyLock::new(CancelToken::new);
static WATCHERS: AtomicUsize = AtomicUsize::new(0);
static CLEAN_UP: OnceLock<fn()> = OnceLock::new();

pub(crate) fn listen() {
    // This fails if Ctrl-C is ignored, as for a script's background job, and then it stays so.
    let _ = ctrlc::try_set_handler(|| {
        if WATCHERS.load(Ordering::SeqCst) == 0 || TOKEN.is_cancelled() {
            CLEAN_UP.get().inspect(|clean_up| clean_up());
            std::process::exit(Exit::Interrupted as i32);
        }
        TOKEN.cancel();
    });
}

/// From now on, `clean_up` runs before Ctrl-C or SIGTERM ends the process.
pub(crate) fn clean_up_with(clean_up: fn()) {
    if CLEAN_UP.set(clean_up).is_ok() {
        #[cfg(unix)]
        await_termination(clean_up);
    }
}

#[cfg(unix)]
fn await_termination(clean_up: fn()) {
    use signal_hook::{consts::SIGTERM, iterator::Signals, low_level};

    // Without a thread or a handler, the signal still ends the process in the usual way.
    static REGISTERED: std::sync::Barrier = std::sync::Barrier::new(2);
    let listener = std::thread::Builder::new().spawn(move || {
        let signals = Signals::new([SIGTERM]);
        REGISTERED.wait();
        if signals.is_ok_and(|mut signals| signals.forever().next().is_some()) {
            clean_up();
            let _ = low_level::emulate_default_handler(SIGTERM);
        }
    });
    if listener.is_ok() {
        REGISTERED.wait();
    }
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
