//! The playground's side of the library. The page writes a request in JSON where [`request`] says,
//! calls [`answer`], and reads the reply from [`reply`].

mod answers;
mod request;

use std::cell::RefCell;

thread_local! {
    /// The request, and then its reply.
    static MESSAGE: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Makes room for a request of `length` bytes.
#[unsafe(no_mangle)]
pub extern "C" fn request(length: usize) -> *mut u8 {
    MESSAGE.with_borrow_mut(|message| {
        *message = vec![0; length];
        message.as_mut_ptr()
    })
}

/// Answers the request, and returns the length of the reply.
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> usize {
    MESSAGE.with_borrow_mut(|message| {
        let request = request::Request(serde_json::from_slice(message).unwrap_or_default());
        *message = answers::answer(&request).into_bytes();
        message.len()
    })
}

/// Where the reply starts.
#[unsafe(no_mangle)]
pub extern "C" fn reply() -> *const u8 {
    MESSAGE.with_borrow(|message| message.as_ptr())
}
