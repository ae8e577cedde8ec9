//! What a run may spend, why it stopped, and the fixed bounds on sizes.

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
mod clock;
mod guard;
mod task;

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub(crate) use std::time::Instant;

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub(crate) use clock::Instant;
pub(crate) use guard::tick;
pub(crate) use task::{Task, aside};

use crate::error::{Error, Result};
pub use crate::stop::StopReason;
pub use crate::system::{DEFAULT_MEMORY, memory_limit};

/// So much fuel is no limit. A run in slices takes what it has spent from `u64::MAX`.
pub(crate) const UNLIMITED_FUEL: u64 = 1 << 62;
/// The most bytes that one source text may have.
pub const MAX_INPUT_BYTES: usize = 128 << 20;
/// The most bytes that the file of a machine may have.
pub const MAX_MACHINE_BYTES: usize = 1 << 20;
/// The largest Church numeral that a literal or a family may ask for.
pub const MAX_NUMERAL: u64 = 10_000_000;
/// The largest member of the families π, δ and σ.
pub const MAX_FAMILY_SIZE: u64 = 1_000_000;
/// The most constructors that the terms of one source text, or a term given to a machine, may have
/// as trees.
pub const MAX_INPUT_SIZE: u64 = 50_000_000;
/// The most constructors that are printed as a tree.
pub const MAX_PRINTED_SIZE: u64 = 100_000_000;

/// What one call may spend. By default only memory is limited.
///
/// Fuel and time are granted anew to each call, so a stopped run goes on when it is run again.
///
/// ```
/// use std::time::Duration;
/// let limits = cutfree::Limits::new().fuel(1_000_000).timeout(Duration::from_secs(2));
/// # let _ = limits;
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Limits {
    pub(crate) fuel: u64,
    pub(crate) memory: usize,
    pub(crate) timeout: Option<Duration>,
    /// When the time of all calls together is up, once the clock has been started.
    deadline: Option<Instant>,
    cancel: Option<CancelToken>,
    condition: Option<Condition>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits::new()
    }
}

impl Limits {
    /// No limit on fuel or time, and the default [memory limit](memory_limit).
    pub fn new() -> Self {
        Limits {
            fuel: u64::MAX,
            memory: memory_limit(None),
            timeout: None,
            deadline: None,
            cancel: None,
            condition: None,
        }
    }

    /// Stops before principal transition `steps + 1`. The normaliser counts β-steps.
    pub fn fuel(self, steps: u64) -> Self {
        Limits { fuel: steps, ..self }
    }

    /// Stops soon after `duration` has passed. `wasm32-unknown-unknown` has no clock, so there
    /// it never does: use fuel.
    pub fn timeout(self, duration: Duration) -> Self {
        Limits { timeout: Some(duration), ..self }
    }

    /// Starts the clock of the timeout now, so that all the calls under these limits share it.
    pub fn started(self) -> Self {
        Limits { deadline: self.end(), timeout: None, ..self }
    }

    /// Whether there is no limit on fuel or time.
    pub(crate) fn is_endless(&self) -> bool {
        self.fuel == u64::MAX && self.timeout.is_none() && self.deadline.is_none()
    }

    pub(crate) fn is_past_deadline(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// When the time is up for a call that starts now.
    fn end(&self) -> Option<Instant> {
        let own = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        own.into_iter().chain(self.deadline).min()
    }

    /// Stops when the graph, the stacks and the result together need more than `bytes`, or more
    /// than [the system allows](memory_limit).
    pub fn memory(self, bytes: usize) -> Self {
        Limits { memory: memory_limit(Some(bytes)), ..self }
    }

    /// Stops soon after any thread cancels `token`.
    pub fn cancel_on(self, token: &CancelToken) -> Self {
        Limits { cancel: Some(token.clone()), ..self }
    }

    /// Stops soon after `condition` holds, as if cancelled. The thread that runs asks it wherever
    /// it would look at the clock, so a host can look for its own signals there.
    pub fn cancel_if(self, condition: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Limits {
            condition: Some(Condition(Arc::new(AssertUnwindSafe(Box::new(condition))))),
            ..self
        }
    }

    /// Whether the clock or the host can stop a call.
    #[inline(always)]
    fn is_watched(&self) -> bool {
        let is_timed = self.timeout.is_some() || self.deadline.is_some();
        is_timed || self.cancel.is_some() || self.condition.is_some()
    }

    /// Starts the clock, which is never read unless there is a timeout.
    #[inline]
    pub(crate) fn watch(&self) -> Watch {
        let mut watch = Watch::default();
        watch.renew(self);
        watch
    }

    /// The error for a run that stopped under these limits. For memory, it states the limit.
    pub fn error(&self, reason: StopReason) -> Error {
        match reason {
            StopReason::OutOfMemory => Error::out_of_memory(self.memory),
            _ => Error::stopped(reason),
        }
    }

    /// Refuses ahead of time to build `count` things of `bytes_each` that would not fit.
    pub(crate) fn afford(&self, count: u64, bytes_each: usize) -> Result<()> {
        if count.saturating_mul(bytes_each as u64) > self.memory as u64 {
            return Err(Error::out_of_memory(self.memory));
        }
        Ok(())
    }
}

/// The limits that lie outside a run: the clock and other threads.
#[derive(Clone, Default)]
pub(crate) struct Watch {
    /// Whether there is any.
    is_set: bool,
    deadline: Option<Instant>,
    cancel: Option<CancelToken>,
    condition: Option<Condition>,
}

impl Watch {
    /// Watches `limits` from now on.
    #[inline(always)]
    pub(crate) fn renew(&mut self, limits: &Limits) {
        let is_set = limits.is_watched();
        if is_set || self.is_set {
            self.set(is_set, limits);
        }
    }

    fn set(&mut self, is_set: bool, limits: &Limits) {
        let (cancel, condition) = (limits.cancel.clone(), limits.condition.clone());
        *self = Watch { is_set, deadline: limits.end(), cancel, condition };
    }

    pub(crate) fn is_set(&self) -> bool {
        self.is_set
    }

    #[inline(always)]
    pub(crate) fn check(&self) -> Result<(), StopReason> {
        if self.is_set { self.look() } else { Ok(()) }
    }

    fn look(&self) -> Result<(), StopReason> {
        if self.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
            || self.condition.as_ref().is_some_and(|condition| (condition.0.0)())
        {
            Err(StopReason::Interrupted)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(StopReason::Timeout)
        } else {
            Ok(())
        }
    }
}

/// The host's own test for a stop. No state of this crate is in it for a panic to break.
#[derive(Clone)]
struct Condition(Arc<AssertUnwindSafe<Box<dyn Fn() -> bool + Send + Sync>>>);

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Condition").finish_non_exhaustive()
    }
}

/// Stops runs from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        CancelToken::default()
    }

    /// Asks every run that watches this token to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Withdraws the request, so that runs can go on.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether a stop has been asked for.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
