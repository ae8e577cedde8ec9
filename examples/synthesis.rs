//! Finds a list function from examples, by trying programs from the smallest up.
//!
//! `cargo run --release --example synthesis`
//!
//! All candidates live in one runtime. Each is a component applied to smaller ones, so building it
//! takes constant time, and it finds their results already evaluated. Fuel stops those that loop.

use std::collections::{HashMap, HashSet};

use cutfree::runtime::Value;
use cutfree::syntax::{Definitions, Names, Numerals, Printer, Reader, Style};
use cutfree::{ErrorKind, Limits, Result, Runtime};

use Type::{Function, Integer, List, Test};

const EXAMPLES: [(&[i64], &[i64]); 3] = [
    (&[3, 1, 4, 1, 5], &[9, 16, 25]),
    (&[30, 10, 20, 25, 5], &[900, 400, 625]),
    (&[5, 9, 2, 6, 5, 7], &[81, 36, 49]),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Type {
    Integer,
    List,
    /// From an integer to an integer.
    Function,
    /// From an integer to a boolean.
    Test,
}

/// The name, the types of the arguments and of the result, and the definition.
#[rustfmt::skip]
const COMPONENTS: [(&str, &[Type], Type, &str); 20] = [
    ("nil",     &[],                 List,     r"\n c.n"),
    ("cons",    &[Integer, List],    List,     r"\h t n c.c h t"),
    ("append",  &[List, List],       List,     r"\a b.a b (\h t.cons h (append t b))"),
    ("reverse", &[List],             List,     r"\l.l nil (\h t.append (reverse t) (cons h nil))"),
    ("tail",    &[List],             List,     r"\l.l nil (\h t.t)"),
    ("take",    &[Integer, List],    List,     r"\n l.eq n 0 nil (l nil (\h t.cons h (take (pred n) t)))"),
    ("down",    &[Integer],          List,     r"\n.eq n 0 nil (cons n (down (pred n)))"),
    ("map",     &[Function, List],   List,     r"\f l.l nil (\h t.cons (f h) (map f t))"),
    ("filter",  &[Test, List],       List,     r"\p l.l nil (\h t.p h (cons h) I (filter p t))"),
    ("one",     &[],                 Integer,  r"1"),
    ("head",    &[List],             Integer,  r"\l.l 0 (\h t.h)"),
    ("length",  &[List],             Integer,  r"\l.l 0 (\h t.succ (length t))"),
    ("sum",     &[List],             Integer,  r"\l.l 0 (\h t.add h (sum t))"),
    ("minus",   &[Integer, Integer], Integer,  r"sub"),
    ("over",    &[Integer, Integer], Integer,  r"div"),
    ("plus",    &[Integer],          Function, r"add"),
    ("times",   &[Integer],          Function, r"mul"),
    ("square",  &[],                 Function, r"\n.mul n n"),
    ("even",    &[],                 Test,     r"\n.eq (mod n 2) 0"),
    ("above",   &[Integer],          Test,     r"lt"),
];

/// A program, with its lazy value on each example.
#[derive(Clone)]
struct Candidate {
    text: String,
    values: Vec<Value>,
}

struct Search {
    runtime: Runtime,
    /// The candidates of each type and size. No two give the same results.
    bank: HashMap<(Type, usize), Vec<Candidate>>,
    seen: HashSet<Vec<String>>,
    tried: u64,
    stopped: u64,
}

impl Search {
    /// The normal form on each example, unless one clashes or runs out of fuel. Even functions
    /// have one, such as `λn.mul n n`, so they are told apart in the same way.
    fn results(&mut self, candidate: &Candidate) -> Result<Option<Vec<String>>> {
        let (limits, printer) = (Limits::new().fuel(1000), Printer::new().style(Style::DeBruijn));
        let result = |value| printer.print(&self.runtime.normalize(value, &limits)?);
        match candidate.values.iter().map(result).collect() {
            Ok(results) => Ok(Some(results)),
            Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// `function` applied to each choice of arguments that have these types, and `size` together.
    fn applications(
        &mut self,
        function: &Candidate,
        types: &[Type],
        size: usize,
    ) -> Result<Vec<Candidate>> {
        let Some((&first, rest)) = types.split_first() else {
            return Ok(if size == 0 { vec![function.clone()] } else { Vec::new() });
        };
        let mut all: Vec<Candidate> = Vec::new();
        for taken in (1..=size).filter(|&taken| taken == size || !rest.is_empty()) {
            for argument in self.bank.get(&(first, taken)).cloned().unwrap_or_default() {
                let text = match taken {
                    1 => format!("{} {}", function.text, argument.text),
                    _ => format!("{} ({})", function.text, argument.text),
                };
                let pairs = function.values.iter().zip(argument.values);
                let values =
                    pairs.map(|(f, x)| self.runtime.apply(f, [x])).collect::<Result<_>>()?;
                all.extend(self.applications(&Candidate { text, values }, rest, size - taken)?);
            }
        }
        Ok(all)
    }

    /// The smallest program that gives `goal`.
    fn find(
        &mut self,
        components: &[(Candidate, &[Type], Type)],
        goal: &[String],
    ) -> Result<String> {
        for size in 1.. {
            for (component, arguments, result) in components {
                for candidate in self.applications(component, arguments, size - 1)? {
                    self.tried += 1;
                    match self.results(&candidate)? {
                        None => self.stopped += 1,
                        Some(results) if results == goal => return Ok(candidate.text),
                        Some(results) if self.seen.contains(&results) => {}
                        Some(results) => {
                            self.seen.insert(results);
                            self.bank.entry((*result, size)).or_default().push(candidate);
                        }
                    }
                }
            }
        }
        unreachable!("memory ends before the sizes do")
    }
}

fn main() -> Result<()> {
    let source: String = COMPONENTS.map(|(name, .., text)| format!("{name} = {text}\n")).concat();
    let reader = Reader::new().names(Names::Words).numerals(Numerals::Native);
    let document = reader.clone().definitions(Definitions::native_prelude()).read(&source)?;
    let mut runtime = Runtime::new();
    runtime.define_all(document.definitions(), &Limits::new())?;

    let mut load = |text: &str| runtime.load(&reader.read(text)?.into_term()?, &Limits::new());
    let mut lists = |name: &str, lists: [&[i64]; 3]| -> Result<Candidate> {
        let text =
            |list: &[i64]| list.iter().rfold("nil".to_owned(), |t, h| format!("cons {h} ({t})"));
        let values = lists.iter().map(|list| load(&text(list))).collect::<Result<_>>()?;
        Ok(Candidate { text: name.to_owned(), values })
    };
    let outputs = lists("ys", EXAMPLES.map(|(_, output)| output))?;
    let mut components = vec![(lists("xs", EXAMPLES.map(|(input, _)| input))?, &[][..], List)];
    for (name, arguments, result, _) in COMPONENTS {
        let values = vec![load(name)?; EXAMPLES.len()];
        components.push((Candidate { text: name.to_owned(), values }, arguments, result));
    }

    let mut search =
        Search { runtime, bank: HashMap::new(), seen: HashSet::new(), tried: 0, stopped: 0 };
    let goal = search.results(&outputs)?.expect("a list is its own normal form");
    let program = search.find(&components, &goal)?;
    EXAMPLES.iter().for_each(|(input, output)| println!("{input:?} → {output:?}"));
    println!("λxs.{program}");
    let Search { tried, stopped, seen, .. } = search;
    println!("{tried} candidates, {} distinct; {stopped} clashed or ran out of fuel", seen.len());
    Ok(())
}
