//! Programs with integers and a host's functions, and their meaning by the plainest means:
//! call by name on trees, with a closure for each binder.

use std::fmt;
use std::rc::Rc;

use dashu_int::IBig;

#[derive(Clone, Debug)]
pub(super) enum Program {
    /// A de Bruijn index, modulo the binders around it.
    Variable(usize),
    Integer(i128),
    /// An operation, a host's function or a free variable.
    Name(&'static str),
    Abs(Box<Program>),
    App(Box<Program>, Box<Program>),
}

#[derive(Debug, PartialEq)]
pub(super) enum Failure {
    Clash,
    /// It took too long to tell.
    Unknown,
}

type Lazy<'p> = Rc<dyn Fn(&mut Fuel) -> Result<Value<'p>, Failure> + 'p>;

#[derive(Clone)]
enum Value<'p> {
    Integer(IBig),
    Closure(&'p Program, Vec<Lazy<'p>>),
    /// A variable or a primitive with its arguments, and whether it may still get enough.
    Spine(String, Vec<Lazy<'p>>, bool),
}

/// The steps that are left, and how deep the evaluation is.
struct Fuel(u32, u32);

pub(super) const OPERATIONS: [&str; 9] =
    ["add", "sub", "mul", "div", "mod", "eq", "lt", "leq", "seq"];
/// `larger a b` is the larger integer, `pick n a b` is `a` if `n` is 0, and `probe f` is `f 1`
/// plus one, which the host evaluates itself.
pub(super) const HOSTS: [(&str, usize); 3] = [("larger", 2), ("pick", 3), ("probe", 1)];

impl Program {
    pub(super) fn normal_form(&self) -> Result<String, Failure> {
        let fuel = &mut Fuel(3000, 0);
        quote(evaluate(self, &[], fuel)?, 0, fuel)
    }

    fn write(&self, depth: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Program::Variable(_) if depth == 0 => f.write_str("free"),
            Program::Variable(index) => write!(f, "v{}", depth - 1 - index % depth),
            Program::Integer(integer) => write!(f, "({integer})"),
            Program::Name(name) => f.write_str(name),
            Program::Abs(body) => {
                write!(f, r"(\v{depth}.{})", fmt::from_fn(|f| body.write(depth + 1, f)))
            }
            Program::App(a, b) => {
                write!(
                    f,
                    "({} {})",
                    fmt::from_fn(|f| a.write(depth, f)),
                    fmt::from_fn(|f| b.write(depth, f))
                )
            }
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(0, f)
    }
}

fn evaluate<'p>(
    program: &'p Program,
    scope: &[Lazy<'p>],
    fuel: &mut Fuel,
) -> Result<Value<'p>, Failure> {
    fuel.0 = fuel.0.checked_sub(1).filter(|_| fuel.1 < 150).ok_or(Failure::Unknown)?;
    fuel.1 += 1;
    let value = match program {
        Program::Variable(_) if scope.is_empty() => {
            Value::Spine("free".to_owned(), Vec::new(), false)
        }
        Program::Variable(index) => scope[scope.len() - 1 - index % scope.len()](fuel)?,
        Program::Integer(integer) => Value::Integer((*integer).into()),
        Program::Name(name) => Value::Spine((*name).to_owned(), Vec::new(), *name != "free"),
        Program::Abs(body) => Value::Closure(body, scope.to_vec()),
        Program::App(function, argument) => {
            let (function, scope) = (evaluate(function, scope, fuel)?, scope.to_vec());
            apply(function, Rc::new(move |fuel| evaluate(argument, &scope, fuel)), fuel)?
        }
    };
    fuel.1 -= 1;
    Ok(value)
}

fn apply<'p>(
    function: Value<'p>,
    argument: Lazy<'p>,
    fuel: &mut Fuel,
) -> Result<Value<'p>, Failure> {
    match function {
        Value::Integer(_) => Err(Failure::Clash),
        Value::Closure(body, scope) => evaluate(body, &[scope, vec![argument]].concat(), fuel),
        Value::Spine(name, mut arguments, is_waiting) => {
            arguments.push(argument);
            let arity = HOSTS.iter().find(|(host, _)| *host == name).map_or(2, |&(_, arity)| arity);
            if !is_waiting || arguments.len() < arity {
                return Ok(Value::Spine(name, arguments, is_waiting));
            }
            Ok(primitive(&name, &arguments, fuel)?.unwrap_or(Value::Spine(name, arguments, false)))
        }
    }
}

/// `None` if it is stuck.
fn primitive<'p>(
    name: &str,
    arguments: &[Lazy<'p>],
    fuel: &mut Fuel,
) -> Result<Option<Value<'p>>, Failure> {
    macro_rules! integer {
        ($value:expr) => {
            match $value? {
                Value::Integer(integer) => integer,
                Value::Spine(.., false) => return Ok(None),
                _ => return Err(Failure::Clash),
            }
        };
    }
    let first = arguments[0](fuel);
    let (a, b) = match name {
        "seq" if matches!(first, Ok(Value::Spine(.., false))) => return Ok(None),
        "seq" => return first.and_then(|_| arguments[1](fuel)).map(Some),
        "pick" => return arguments[if integer!(first).is_zero() { 1 } else { 2 }](fuel).map(Some),
        "probe" => {
            let result = apply(first?, Rc::new(|_| Ok(Value::Integer(IBig::ONE))), fuel);
            return Ok(Some(Value::Integer(integer!(result) + 1)));
        }
        _ => (integer!(first), integer!(arguments[1](fuel))),
    };
    static BOOLEANS: std::sync::LazyLock<[Program; 2]> = std::sync::LazyLock::new(|| {
        [0, 1].map(|index| Program::Abs(Program::Variable(index).into()))
    });
    let boolean = |holds: bool| Value::Closure(&BOOLEANS[usize::from(holds)], Vec::new());
    Ok(Some(match name {
        "mul" if a.as_sign_words().1.len() > 50 => return Err(Failure::Unknown),
        "div" | "mod" if b.is_zero() => return Err(Failure::Clash),
        "add" => Value::Integer(a + b),
        "sub" => Value::Integer(a - b),
        "mul" => Value::Integer(a * b),
        "div" => Value::Integer(a / b),
        "mod" => Value::Integer(a % b),
        "larger" => Value::Integer(a.max(b)),
        "eq" => boolean(a == b),
        "lt" => boolean(a < b),
        _ => boolean(a <= b),
    }))
}

fn quote(value: Value<'_>, depth: usize, fuel: &mut Fuel) -> Result<String, Failure> {
    if depth > 100 {
        return Err(Failure::Unknown);
    }
    match value {
        Value::Integer(integer) => Ok(format!("({integer})")),
        Value::Spine(name, arguments, _) => arguments.iter().try_fold(name, |text, argument| {
            Ok(format!("({text} {})", quote(argument(fuel)?, depth + 1, fuel)?))
        }),
        function => {
            let variable = Rc::new(move |_: &mut Fuel| {
                Ok(Value::Spine(format!("w{depth}"), Vec::new(), false))
            });
            Ok(format!(
                r"(\w{depth}.{})",
                quote(apply(function, variable, fuel)?, depth + 1, fuel)?
            ))
        }
    }
}
