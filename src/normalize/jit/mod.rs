//! The tracing compiler. `docs/compiler.md` defines its terms, and follows one term through it.
//!
//! - `driver` runs cold code in the stepper and hot code as traces; `sampling` says which is which.
//! - `explore` grows a trace from the samples in `profiles`. It runs the evaluator's own rules on a
//!   `recorder`, which updates an abstract `state` of symbolic `values` and emits `ir`.
//! - `guard`, `updates`, `arithmetic`, `calls` and `side_exit` emit the instructions for their subjects.
//! - `registers` allocates, `verify` checks the result, and `print` shows it.
//! - A `backend` encodes it: `native` as machine code, or `interpret` for any platform.

mod arithmetic;
mod backend;
mod calls;
mod driver;
mod explore;
mod guard;
mod header_guard;
mod interpret;
mod ir;
// Machine code needs 8-byte pointers, and has none of the landing pads that OpenBSD enforces.
#[cfg_attr(
    not(all(
        target_pointer_width = "64",
        target_endian = "little",
        any(target_os = "linux", target_os = "macos", windows),
        any(target_arch = "x86_64", all(target_arch = "aarch64", not(windows)))
    )),
    path = "native/absent.rs"
)]
mod native;
mod numbers;
mod pack;
mod print;
mod profiles;
mod recorder;
mod registers;
mod sampling;
mod schedule;
mod side_exit;
mod state;
mod updates;
mod values;
mod verify;

pub(super) use driver::Jit;

#[cfg(test)]
pub(super) fn generates_machine_code() -> bool {
    native::Native::new().is_some()
}
