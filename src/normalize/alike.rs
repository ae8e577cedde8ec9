//! Whether two objects stand for the same term, up to α, with no evaluation. That proves them equal
//! even where they have no normal form, as two copies of a recursive function have none.
//!
//! Each object is spelled as a stream of tokens in prefix order, with its captured values and its
//! local definitions in place of their variables.

use super::compile::{Captures, Definition, UnitId, Units, Var};
use super::evaluator::Evaluator;
use super::object::{Address, Header, LONG, NEUTRAL, NULL, WRITTEN, Word};
use super::program::{Kind, Source};
use super::tuning::MOST_LIKENESS_STUBS;
use crate::term::Operation;

#[derive(Clone, Copy, PartialEq)]
enum Token<'e> {
    Application,
    Abstraction,
    /// `Y (λx.…)`
    Recursion,
    /// The variable of the binder with this number.
    Bound(u32),
    Free(&'e str),
    Long([u32; 2]),
    Operation(Operation),
    /// An object that is like only itself.
    Opaque(Word),
    /// A term that cannot be spelled until it is compiled.
    Stub(Address),
}

/// What is yet to be spelled.
#[derive(Clone, Copy)]
enum Item<'e> {
    Token(Token<'e>),
    Object(Word),
    Variable(Var, &'e Units, Scope),
}

/// The innermost of a chain of [`Speller::bindings`].
type Scope = Option<usize>;

struct Binding<'e> {
    /// `None` where a static function starts. Only static variables are in scope across that.
    bound: Option<(Var, Item<'e>)>,
    outer: Scope,
}

struct Speller<'e> {
    evaluator: &'e Evaluator,
    items: Vec<Item<'e>>,
    bindings: Vec<Binding<'e>>,
    binders: u32,
}

/// Gives up after about `effort` steps, and takes those that it uses from it. Objects for which
/// `are_equal` holds are not spelled.
pub(super) fn are_alike(
    pair: [Word; 2],
    evaluator: &mut Evaluator,
    effort: &mut usize,
    are_equal: impl Fn([Word; 2]) -> bool,
) -> bool {
    // A try that ends at a stub uses no effort, since each stub is compiled only once.
    let allowed = *effort;
    for _ in 0..MOST_LIKENESS_STUBS {
        *effort = allowed;
        match compare_spellings(pair, evaluator, effort, &are_equal) {
            Err(stub) if evaluator.replace_stub(stub).is_ok() => {}
            outcome => return outcome == Ok(true),
        }
    }
    false
}

/// The error is a stub that stands where the spellings first differ.
fn compare_spellings(
    pair: [Word; 2],
    evaluator: &Evaluator,
    effort: &mut usize,
    are_equal: impl Fn([Word; 2]) -> bool,
) -> Result<bool, Address> {
    let [mut left, mut right] = pair.map(|word| Speller {
        evaluator,
        items: vec![Item::Object(word)],
        bindings: Vec::new(),
        binders: 0,
    });
    while *effort > 0 {
        *effort -= 1;
        match (left.items.pop(), right.items.pop()) {
            (Some(Item::Token(first)), Some(Item::Token(second))) if first == second => {}
            (Some(Item::Token(Token::Stub(stub))), Some(Item::Token(_)))
            | (Some(Item::Token(_)), Some(Item::Token(Token::Stub(stub)))) => return Err(stub),
            (Some(Item::Token(_)), Some(Item::Token(_))) => return Ok(false),
            (Some(Item::Object(first)), Some(Item::Object(second)))
                if are_equal([first, second].map(|word| evaluator.heap.resolve(word).0)) => {}
            (Some(first), Some(second)) => {
                *effort = effort.saturating_sub(left.expand(first) + right.expand(second));
            }
            (first, second) => return Ok(first.is_none() && second.is_none()),
        }
    }
    Ok(false)
}

impl<'e> Speller<'e> {
    /// Pushes the parts of `item`, and says how much work that was.
    fn expand(&mut self, item: Item<'e>) -> usize {
        let before = self.items.len() + self.bindings.len();
        let mut searched = 0;
        match item {
            Item::Token(_) => self.items.push(item),
            Item::Object(word) => self.object(word),
            Item::Variable(variable, units, scope) => {
                let is_static = units.variable(variable).is_static;
                let found = std::iter::successors(scope, |&index| self.bindings[index].outer)
                    .inspect(|_| searched += 1)
                    .map(|index| self.bindings[index].bound)
                    .take_while(|bound| is_static || bound.is_some())
                    .flatten()
                    .find(|&(bound, _)| bound == variable);
                match found {
                    Some((_, item)) => self.items.push(item),
                    None => self.definition(variable, units, scope),
                }
            }
        }
        (self.items.len() + self.bindings.len() - before + searched) / 8
    }

    fn object(&mut self, word: Word) {
        let Evaluator { program, heap, .. } = self.evaluator;
        let (object, header) = heap.canonical(word);
        let fields = |count: u32| (1..=count).map(move |at| Item::Object(heap.word(object + at)));
        let all = fields(program.size(header) - 1);
        let token = match program.layout(header).kind {
            Kind::Stuck if matches!(header, NEUTRAL | WRITTEN) => {
                return self.call(None, fields(2));
            }
            Kind::Apply => return self.call(None, all),
            Kind::Partial(code) => {
                let home = Some(program.layout(code).home).filter(|&home| home != NULL);
                return self.call(home.map(Item::Object), all);
            }
            Kind::Delayed(operation, _) => {
                return self.call(Some(Item::Token(Token::Operation(operation))), all);
            }
            Kind::DelayedPure(function, _) => {
                let function = program.pure(function);
                let unused = all.clone().count() - function.arity();
                return self.call(Some(Item::Object(function.home)), all.skip(unused));
            }
            Kind::Stub => Token::Stub(object),
            Kind::Datum if header == LONG => Token::Long(heap.fields(object)),
            Kind::Code(_) if self.closure(header, all) => return,
            Kind::Operation(operation) => Token::Operation(operation),
            _ => program.name_of(object, header).map_or(Token::Opaque(object), Token::Free),
        };
        self.items.push(Item::Token(token));
    }

    /// Spells a function or a thunk, unless it is wide or has no source.
    fn closure(&mut self, header: Header, mut fields: impl Iterator<Item = Item<'e>>) -> bool {
        let Source::Unit(units, unit) = self.evaluator.program.source(header) else { return false };
        match units.unit(unit).captures {
            Captures::Wide(_) => return false,
            Captures::Flat(list) => {
                let captured = units.list(list).iter().copied().zip(fields);
                let scope = captured.fold(None, |scope, bound| self.bind(Some(bound), scope));
                self.unit(unit, units, scope, |_| None);
            }
            // Other units share this one's code, so its fields go by position.
            Captures::Constructor(_) => self.unit(unit, units, None, |variable| {
                if units.parameters(unit).contains(&variable) { None } else { fields.next() }
            }),
        }
        true
    }

    fn definition(&mut self, variable: Var, units: &'e Units, scope: Scope) {
        let about = units.variable(variable);
        let token = match about.definition {
            Definition::Unit(unit) => {
                let scope = if about.is_static { self.bind(None, scope) } else { scope };
                return self.unit(unit, units, scope, |_| None);
            }
            Definition::Call(call) => {
                let parts = units.list(call).iter().map(|&x| Item::Variable(x, units, scope));
                return self.call(None, parts);
            }
            Definition::Small(word) => Token::Opaque(word),
            Definition::Long(fields) => Token::Long(fields),
            Definition::Operation(operation) => Token::Operation(operation),
            Definition::Pure(index) => Token::Opaque(self.evaluator.program.pure(index).home),
            Definition::Free(id) => Token::Free(units.term.store().name(id)),
            _ => unreachable!("the others are in scope"),
        };
        self.items.push(Item::Token(token));
    }

    /// `field` may say what a part of the unit's call is.
    fn unit(
        &mut self,
        unit: UnitId,
        units: &'e Units,
        mut scope: Scope,
        mut field: impl FnMut(Var) -> Option<Item<'e>>,
    ) {
        let itself = units.unit(unit).is_recursive.then_some(units.unit(unit).itself);
        for variable in itself.into_iter().chain(units.parameters(unit)) {
            self.binders += 1;
            scope = self.bind(Some((variable, Item::Token(Token::Bound(self.binders)))), scope);
        }
        let part = |&x: &Var| field(x).unwrap_or(Item::Variable(x, units, scope));
        self.call(None, units.call(unit).iter().map(part));
        self.items.extend(units.parameters(unit).map(|_| Item::Token(Token::Abstraction)));
        self.items.extend(itself.map(|_| Item::Token(Token::Recursion)));
    }

    /// The application of `head`, or else of the first of `parts`, to the others.
    fn call(&mut self, head: Option<Item<'e>>, parts: impl Iterator<Item = Item<'e>>) {
        let start = self.items.len();
        self.items.extend(head.into_iter().chain(parts));
        self.items[start..].reverse();
        let applications = self.items.len() - start - 1;
        self.items.extend(std::iter::repeat_n(Item::Token(Token::Application), applications));
    }

    fn bind(&mut self, bound: Option<(Var, Item<'e>)>, outer: Scope) -> Scope {
        self.bindings.push(Binding { bound, outer });
        Some(self.bindings.len() - 1)
    }
}
