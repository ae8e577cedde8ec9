//! Handles: the roots that a host holds.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use super::mover::Mover;
use crate::normalize::object::{NULL, Word};
use crate::normalize::tuning::MOST_SPARE_HANDLES;

/// Keeps an object alive until the last clone is dropped, which needs no access to the heap.
///
/// A host makes and drops handles all the time, and an atomic count would be most of their cost. So
/// the last clone does not give up its slot: it leaves that for the thread's next handle.
#[derive(Clone)]
pub(crate) struct Handle(Option<Arc<Slot>>);

struct Slot {
    word: AtomicU32,
    heap: AtomicU64,
    /// The heap's [`Handles::collections`] when it was made.
    born: u64,
}

/// The heap of a handle whose object was collected.
const NO_HEAP: u64 = u64::MAX;

thread_local! {
    /// Slots that hold nothing, and are still in their heaps' lists.
    static SPARE: RefCell<Vec<Arc<Slot>>> = const { RefCell::new(Vec::new()) };
    /// Whether [`Handles::released_by`] is running, and the last clones that were dropped meanwhile.
    static IS_LISTENING: Cell<bool> = const { Cell::new(false) };
    static RELEASED: RefCell<Vec<Arc<Slot>>> = const { RefCell::new(Vec::new()) };
}

pub(crate) struct Handles {
    /// Tells this heap's handles from all others.
    identity: u64,
    all: Vec<Handle>,
    /// How many of them are known not to point at young objects.
    old: usize,
    /// The collections so far. Only a slot made since the last one is reused: an earlier one may be
    /// among the old, which a minor collection skips.
    collections: u64,
}

impl Handle {
    #[inline]
    fn slot(&self) -> &Arc<Slot> {
        self.0.as_ref().expect("only dropping it takes the slot")
    }

    #[inline]
    fn is_dropped(&self) -> bool {
        self.clones() == 0
    }

    /// How many there are outside the heap's own list.
    #[inline]
    pub(super) fn clones(&self) -> usize {
        Arc::strong_count(self.slot()) - 1
    }

    /// The same number for all clones.
    pub(super) fn key(&self) -> usize {
        Arc::as_ptr(self.slot()).addr()
    }

    /// Keeps its object in a collection. Call it only once in each.
    pub(super) fn keep(&self, mover: &mut Mover<'_>) {
        let mut word = self.slot().word.load(Ordering::Relaxed);
        mover.keep(&mut word);
        self.slot().word.store(word, Ordering::Relaxed);
    }

    /// Makes any further use an error, since a collection has not kept its object.
    pub(super) fn revoke(&self) {
        self.slot().word.store(NULL, Ordering::Relaxed);
        self.slot().heap.store(NO_HEAP, Ordering::Relaxed);
    }
}

impl Drop for Handle {
    #[inline]
    fn drop(&mut self) {
        if let Some(slot) = self.0.take_if(|slot| Arc::strong_count(slot) == 2) {
            release(slot);
        }
    }
}

/// Takes the slot of a handle's last clone.
#[inline(never)]
fn release(slot: Arc<Slot>) {
    if IS_LISTENING.get() {
        return RELEASED.with_borrow_mut(|released| released.push(slot));
    }
    slot.word.store(NULL, Ordering::Relaxed);
    with_spare(|spare| (spare.len() < MOST_SPARE_HANDLES).then(|| spare.push(slot)));
}

/// A thread that is ending has no spare slots.
#[inline]
fn with_spare<T>(action: impl FnOnce(&mut Vec<Arc<Slot>>) -> Option<T>) -> Option<T> {
    SPARE.try_with(|spare| action(&mut spare.borrow_mut())).ok()?
}

impl PartialEq for Handle {
    fn eq(&self, other: &Handle) -> bool {
        self.key() == other.key()
    }
}

impl Handles {
    pub(crate) fn new() -> Handles {
        static HEAPS: AtomicU64 = AtomicU64::new(0);
        let identity = HEAPS.fetch_add(1, Ordering::Relaxed);
        Handles { identity, all: Vec::new(), old: 0, collections: 0 }
    }

    #[inline]
    pub(crate) fn hold(&mut self, word: Word) -> Handle {
        let is_young =
            |slot: &Arc<Slot>| slot.born == self.collections && self.word(slot).is_some();
        let slot = with_spare(Vec::pop).filter(is_young).unwrap_or_else(|| self.add_slot());
        slot.word.store(word, Ordering::Relaxed);
        Handle(Some(slot))
    }

    #[inline(never)]
    fn add_slot(&mut self) -> Arc<Slot> {
        let (heap, born) = (self.identity.into(), self.collections);
        let slot = Arc::new(Slot { word: NULL.into(), heap, born });
        self.all.push(Handle(Some(Arc::clone(&slot))));
        slot
    }

    /// The object, unless the handle is another heap's.
    #[inline]
    pub(crate) fn get(&self, handle: &Handle) -> Option<Word> {
        self.word(handle.slot())
    }

    #[inline]
    fn word(&self, slot: &Slot) -> Option<Word> {
        let is_own = slot.heap.load(Ordering::Relaxed) == self.identity;
        is_own.then(|| slot.word.load(Ordering::Relaxed))
    }

    /// The object of each handle.
    pub(super) fn words(&self) -> impl Iterator<Item = Word> {
        self.all.iter().filter_map(|handle| self.get(handle))
    }

    /// Drops `value`, and returns the objects of the handles whose last clones went with it.
    pub(super) fn released_by<T>(&self, value: T) -> impl Iterator<Item = Word> {
        struct Listening(bool);
        impl Drop for Listening {
            fn drop(&mut self) {
                IS_LISTENING.set(self.0);
            }
        }
        let listening = Listening(IS_LISTENING.replace(true));
        drop(value);
        drop(listening);
        RELEASED.take().into_iter().filter_map(|slot| self.word(&slot))
    }

    /// How many may point at young objects.
    #[inline]
    pub(crate) fn fresh(&self) -> usize {
        self.all.len() - self.old
    }

    pub(crate) fn bytes(&self) -> usize {
        self.all.len() * (size_of::<Slot>() + size_of::<[usize; 5]>())
    }

    /// Forgets the handles that were dropped, and keeps the objects of those that are roots.
    pub(crate) fn keep(&mut self, mover: &mut Mover<'_>, is_root: impl Fn(&Handle) -> bool) {
        drop(with_spare(|spare| Some(std::mem::take(spare))));
        self.old = if mover.is_major() { 0 } else { self.old };
        let dropped = self.all.extract_if(self.old.., |handle| {
            let is_dropped = handle.is_dropped();
            if !is_dropped && is_root(handle) {
                handle.keep(mover);
            }
            is_dropped
        });
        dropped.for_each(drop);
    }

    /// Ends a collection.
    pub(crate) fn age(&mut self, mover: &Mover<'_>) {
        let is_old =
            |handle: &&Handle| !mover.stays_young(handle.slot().word.load(Ordering::Relaxed));
        self.old += self.all[self.old..].iter().take_while(is_old).count();
        self.collections += 1;
    }
}
