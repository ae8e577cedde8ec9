//! A small lazy language with integers, strings and lists, compiled to terms.
//!
//! `cargo run --example language`

use cutfree::runtime::{Head, Host, Value};
use cutfree::syntax::Definitions;
use cutfree::term::Integer;
use cutfree::{Error, Limits, Result, Runtime, Term};

/// A line is a definition, which may mention itself, or an expression to print.
const PROGRAM: &str = r#"
from n = n : from (n + 1)
take n xs = if (n == 0) [] (head xs : take (n - 1) (tail xs))
map f xs = if (null xs) [] (f (head xs) : map f (tail xs))
filter p xs = if (p (head xs)) (head xs : filter p (tail xs)) (filter p (tail xs))
sieve xs = head xs : sieve (filter (\n -> 0 < n % head xs) (tail xs))
primes = sieve (from 2)
take 12 primes

product xs = if (null xs) 1 (head xs * product (tail xs))
"The first 30 primes multiply to " ++ show (product (take 30 primes))

word n divisor text = if (n % divisor == 0) text ""
or text other = if (length text == 0) other text
take 7 (map (\n -> or (word n 3 "Fizz" ++ word n 5 "Buzz") (show n)) (from 9))

head (1 : 1 / 0)
head (tail (1 : []))
product (from 1)
"#;

/// The operators, from the loosest to the tightest. `:` groups to the right.
const LEVELS: [&[&str]; 4] = [&[":"], &["==", "<"], &["+", "-", "++"], &["*", "/", "%"]];

/// Our names for what the prelude has.
#[rustfmt::skip]
const BORROWED: [(&str, &str); 9] = [
    ("+", "add"), ("-", "sub"), ("*", "mul"), ("/", "div"), ("%", "mod"),
    ("==", "eq"), ("<", "lt"), ("if", "if"), ("#fix", "Y"),
];

/// A list chooses between its two cases.
const LISTS: [(&str, &str); 5] = [
    ("[]", r"\nil cons.nil"),
    (":", r"\head tail nil cons.cons head tail"),
    ("null", r"\list.list (\t f.t) (\head tail t f.f)"),
    ("head", r"\list.list (empty list) (\head tail.head)"),
    ("tail", r"\list.list (empty list) (\head tail.tail)"),
];

/// A runtime in which the language's built-in names have their meanings.
fn library(limits: &Limits) -> Result<Runtime> {
    let (mut runtime, prelude) = (Runtime::new(), Definitions::native_prelude());
    runtime.define_function("empty", 1, |_| Err(Error::host("the list is empty")))?;
    runtime.define_function("show", 1, |call| Ok(string(call.integer(0)?.to_string())))?;
    runtime.define_function("length", 1, |call| Ok(call.host::<String>(0)?.len().into()))?;
    runtime.define_function("++", 2, |call| {
        Ok(string(format!("{}{}", call.host::<String>(0)?, call.host::<String>(1)?)))
    })?;
    let borrowed =
        BORROWED.map(|(name, theirs)| (name, Ok(prelude.get(theirs).expect("it is there"))));
    for (name, term) in borrowed.into_iter().chain(LISTS.map(|(name, text)| (name, text.parse()))) {
        let value = runtime.load(&term?, limits)?;
        runtime.define(name, value)?;
    }
    Ok(runtime)
}

fn string(text: String) -> Value {
    let bytes = text.len();
    Host::comparable(text).size(bytes).into()
}

type Tokens<'t> = std::iter::Peekable<std::vec::IntoIter<&'t str>>;

/// Blanks part the tokens, but a bracket or a `\` needs none, and a string may hold them.
fn tokens(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let end = match line.chars().next()? {
            '(' | ')' | '\\' => Some(1),
            '"' => line[1..].find('"').map(|index| index + 2),
            _ => line.find([' ', '(', ')']),
        };
        let token;
        (token, line) = line.split_at(end.unwrap_or(line.len()));
        Some(token)
    })
}

/// An expression whose operators are of `level` or tighter. Each becomes a free variable.
fn expression(tokens: &mut Tokens<'_>, level: usize) -> Result<Term> {
    let Some(operators) = LEVELS.get(level) else {
        let mut term = atom(tokens)?;
        while tokens.peek().is_some_and(|next| *next != ")" && !LEVELS.concat().contains(next)) {
            term = Term::app(term, atom(tokens)?);
        }
        return Ok(term);
    };
    let mut left = expression(tokens, level + 1)?;
    while let Some(operator) = tokens.next_if(|next| operators.contains(next)) {
        let right = expression(tokens, level + usize::from(operator != ":"))?;
        left = Term::var(operator).apply([left, right]);
    }
    Ok(left)
}

fn atom(tokens: &mut Tokens<'_>) -> Result<Term> {
    let missing = |what: &str| Error::host(format!("{what} is missing"));
    match tokens.next().ok_or_else(|| missing("an expression"))? {
        "(" => {
            let term = expression(tokens, 0)?;
            tokens.next_if_eq(&")").map(|_| term).ok_or_else(|| missing("`)`"))
        }
        "\\" => function(tokens, "->"),
        word => Ok(word.parse().map_or_else(|_| Term::var(word), |n: Integer| Term::integer(n))),
    }
}

/// Parameters up to `arrow`, and then the body.
fn function(tokens: &mut Tokens<'_>, arrow: &str) -> Result<Term> {
    let parameters: Vec<&str> = tokens.take_while(|&token| token != arrow).collect();
    Ok(parameters.iter().rfold(expression(tokens, 0)?, |body, name| Term::abs(name, body)))
}

/// Runs one line, and returns what it prints.
fn run(runtime: &mut Runtime, line: &str, limits: &Limits) -> Result<Option<String>> {
    let all: Vec<&str> = tokens(line).collect();
    // A string is a free variable too, whose name is its own text.
    for literal in all.iter().filter(|token| token.starts_with('"')) {
        runtime.define(literal, string(literal.trim_matches('"').to_owned()))?;
    }
    let is_definition = all.contains(&"=");
    let tokens = &mut all.into_iter().peekable();
    let name = tokens.next_if(|_| is_definition);
    let term = match name {
        Some(name) => Term::app(Term::var("#fix"), Term::abs(name, function(tokens, "=")?)),
        None => expression(tokens, 0)?,
    };
    if let Some(extra) = tokens.next() {
        return Err(Error::host(format!("`{extra}` is left over")));
    }
    let value = runtime.load(&term, limits)?;
    match name {
        Some(name) => runtime.define(name, value).map(|()| None),
        None => print(runtime, value, limits).map(Some),
    }
}

/// Evaluates `value` as far as it must to print it.
fn print(runtime: &mut Runtime, mut value: Value, limits: &Limits) -> Result<String> {
    match runtime.head(&value, limits)? {
        Head::Integer(integer) => return Ok(integer.to_string()),
        Head::Host(host) => return Ok(format!("{:?}", host.get::<String>().expect("only those"))),
        Head::Stuck { variable: Some(name), .. } => {
            return Err(Error::host(format!("`{name}` is not defined")));
        }
        _ => {}
    }
    // Given a variable for both cases, a list is stuck on it, with its head and tail if it has any.
    let (case, mut elements) = (runtime.load(&Term::var("#case"), limits)?, Vec::new());
    loop {
        let opened = runtime.apply(&value, [case.clone(), case.clone()])?;
        match runtime.head(&opened, limits)? {
            Head::Stuck { arguments, .. } if arguments.is_empty() => break,
            Head::Stuck { arguments, .. } if arguments.len() == 2 => {
                elements.push(print(runtime, arguments[0].clone(), limits)?);
                value = arguments[1].clone();
            }
            _ => return Err(Error::host("only integers, strings and lists can be printed")),
        }
    }
    Ok(format!("[{}]", elements.join(", ")))
}

fn main() -> Result<()> {
    let limits = Limits::new().fuel(1_000_000).memory(64 << 20);
    let mut runtime = library(&limits)?;
    for line in PROGRAM.lines().filter(|line| !line.is_empty()) {
        match run(&mut runtime, line, &limits) {
            Ok(None) => {}
            Ok(Some(text)) => println!("> {line}\n{text}"),
            Err(error) => println!("> {line}\nerror: {error}"),
        }
    }
    Ok(())
}
