//! The programs in `benches/workloads/host`, which compute with the host's own numbers.

use cutfree::runtime::Head;
use cutfree::{Limits, Result, Runtime};

use crate::{reader_of, workload};

/// The result of the workload `host/NAME`, as its peers print it.
pub(crate) fn run(name: &str) -> Result<String> {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    runtime.define_pure("fadd", |x: f64, y: f64| x + y)?;
    runtime.define_pure("fsub", |x: f64, y: f64| x - y)?;
    runtime.define_pure("fmul", |x: f64, y: f64| x * y)?;
    runtime.define_pure("fdiv", |x: f64, y: f64| x / y)?;
    runtime.define_pure("sqrt", f64::sqrt)?;
    runtime.define_pure("ratio", |m: i64, n: i64| m as f64 / n as f64)?;
    runtime.define_pure("plus", i64::wrapping_add)?;
    runtime.define_pure("times", i64::wrapping_mul)?;
    let (reader, _) = reader_of("native");
    let term = reader.read(&workload(&format!("host/{name}")))?.into_term()?;
    let value = runtime.load(&term, &limits)?;
    Ok(match runtime.head(&value, &limits)? {
        Head::Bits(bits) => format!("{:.9}", f64::from_bits(bits)),
        _ => runtime.normalize(&value, &limits)?.to_string(),
    })
}
