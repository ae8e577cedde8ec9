//! Asks Linux for large pages. Touching small ones for the first time is half the cost of a large
//! result.

/// A smaller array would gain little, and waste much of its last page.
const LEAST_BYTES: usize = 1 << 20;
/// Each time an array grows, a large page is lost where it had ended. Room costs nothing until used.
const FIRST_STRIDE: usize = 32 << 20;

/// Makes room for `more`. A large array grows by a long stride if `most` bytes allow, or doubles.
#[inline]
pub(crate) fn reserve<T>(array: &mut Vec<T>, more: usize, most: usize) {
    if array.capacity() - array.len() >= more || size_of_val(&array[..]) < LEAST_BYTES {
        return;
    }
    let stride = if cfg!(target_os = "linux") { FIRST_STRIDE.min(most) } else { 0 };
    if array.try_reserve(more.max(stride / size_of::<T>())).is_ok() {
        advise(array.as_ptr().addr(), array.capacity() * size_of::<T>());
    }
}

/// Gives back the room that a stride left.
#[inline]
pub(crate) fn release<T>(array: &mut Vec<T>) {
    if size_of_val(&array[..]) >= LEAST_BYTES {
        array.shrink_to_fit();
    }
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "a call to the system; docs/performance.md has the gain")]
fn advise(start: usize, bytes: usize) {
    // SAFETY: this advice reads, writes and unmaps nothing, whatever the range.
    unsafe {
        // Whole pages, since a mapping that is advised in part can no longer grow in place.
        let before = start % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let first = std::ptr::without_provenance_mut(start - before);
        libc::madvise(first, before + bytes, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
fn advise(_: usize, _: usize) {}
