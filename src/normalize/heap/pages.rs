//! Asks Linux for large pages. Touching small ones for the first time is half the cost of a large
//! result.

/// A smaller array would gain little, and waste much of its last page.
const LEAST_BYTES: usize = 1 << 20;

/// Says that up to `more` cells are to come. A large array then grows by a long stride, if `most`
/// bytes allow.
#[inline]
pub(crate) fn reserve(array: &mut Vec<u64>, more: usize, most: usize) {
    if size_of_val(&array[..]) >= LEAST_BYTES {
        system::reserve(array, more, most);
    }
}

/// Gives back the room that a stride left.
#[inline]
pub(crate) fn release(array: &mut Vec<u64>) {
    if size_of_val(&array[..]) >= LEAST_BYTES {
        array.shrink_to_fit();
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::time::{Duration, Instant};

    /// Each time an array grows, a large page is lost where it had ended. Room costs nothing until
    /// it is used.
    const FIRST_STRIDE: usize = 32 << 20;
    /// About what the same memory takes in small pages. A large one takes far longer if Linux must
    /// compact memory for it, or a virtual machine must get it back from its host.
    const SLOWEST_PAGE: Duration = Duration::from_micros(1500);

    pub(super) fn reserve(array: &mut Vec<u64>, more: usize, most: usize) {
        if array.capacity() - array.len() < more {
            if array.try_reserve(more.max(FIRST_STRIDE.min(most) / size_of::<u64>())).is_err() {
                return;
            }
            ask_for_large_pages(array, true);
        }
        // Each new page is first touched here, so this is where a slow one shows.
        let start = Instant::now();
        std::hint::black_box(array.spare_capacity_mut()[more - 1].write(0));
        if start.elapsed() > SLOWEST_PAGE {
            ask_for_large_pages(array, false);
        }
    }

    #[expect(unsafe_code, reason = "a call to the system; docs/performance.md has the gain")]
    fn ask_for_large_pages(array: &Vec<u64>, wanted: bool) {
        let advice = if wanted { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
        let (start, bytes) = (array.as_ptr().addr(), array.capacity() * size_of::<u64>());
        // SAFETY: advice on the size of pages reads, writes and unmaps nothing, whatever the range.
        unsafe {
            // Whole pages, since a mapping that is advised in part can no longer grow in place.
            let before = start % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            libc::madvise(std::ptr::without_provenance_mut(start - before), before + bytes, advice);
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub(super) fn reserve(_: &mut Vec<u64>, _: usize, _: usize) {}
}
