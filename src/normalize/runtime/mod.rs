//! An evaluator that a host keeps: load terms once, hold lazy values, and give free variables a
//! meaning.
//!
//! ```
//! use cutfree::Limits;
//! use cutfree::runtime::{Head, Host, Runtime};
//!
//! let (mut runtime, limits) = (Runtime::new(), Limits::new().fuel(1_000));
//! runtime.define_function("length", 1, |call| Ok(call.host::<String>(0)?.len().into()))?;
//! let program = runtime.load(&r"\text.(\x.x) length text".parse()?, &limits)?;
//!
//! let output = runtime.apply(&program, [Host::new("four".to_owned()).into()])?;
//! assert!(matches!(runtime.head(&output, &limits)?, Head::Integer(n) if n == 4.into()));
//! # Ok::<(), cutfree::Error>(())
//! ```

mod call;
mod code;
mod functions;
mod kept;
mod open;
mod pure;
mod stopped;
mod suspend;
mod value;

pub use call::Call;
pub use code::{Code, Piece};
pub use kept::Runtime;
pub use pure::PureFunction;
pub use suspend::Reply;
pub use value::{Head, Holder, Value, VariableId};

pub use super::heap::Host;
