//! A short cut for files of millions of tiny terms: a closed term on one line, with names such as
//! `x` and `y2`, as the printer writes it. Nothing in it can be doubted, so it needs no tokens,
//! tree or guesses. At anything else it gives up, and the grammar reads the term.

use rustc_hash::FxHashMap;

use crate::term::{Id, Language, Store, Symbol, Term};

const LONGEST_LINE: usize = 4096;
const MOST_NAMES: usize = 16;
const MOST_TABLES: usize = 1024;

/// The bytes of each name, in the order of their first binders, and then zeros.
type Names = [u32; MOST_NAMES];

/// A step in building the term, children first.
#[derive(Clone, Copy)]
enum Step {
    /// Opens the scope of a binder with this name.
    Bind(u16),
    /// The variable of the nth open binder.
    Variable(u16),
    Abstract,
    Apply,
}

#[derive(Clone, Copy)]
struct Open {
    is_abstraction: bool,
    is_argument: bool,
}

/// The last term that was recognised, and buffers for the next.
#[derive(Default)]
pub(super) struct Plain {
    steps: Vec<Step>,
    names: Names,
    scope: Vec<u32>,
    open: Vec<Open>,
    variables: Vec<Id>,
    built: Vec<Id>,
    /// An empty store for each list of names, whose table the terms share.
    tables: FxHashMap<Names, Store>,
}

impl Plain {
    /// The length of the first line of `text`, and the most constructors it has, if it is plain.
    pub(super) fn recognise(&mut self, text: &[u8]) -> Option<(usize, u64)> {
        self.names = Names::default();
        self.steps.clear();
        self.scope.clear();
        self.open.clear();
        let (mut rest, mut has_operand) = (text, false);
        while text.len() - rest.len() < LONGEST_LINE {
            match rest {
                [b' ', after @ ..] => rest = after,
                [b'(', after @ ..] => {
                    self.open.push(Open { is_abstraction: false, is_argument: has_operand });
                    (rest, has_operand) = (after, false);
                }
                [b'\\', after @ ..] | [0xCE, 0xBB, after @ ..] => {
                    let (name, [b'.', after @ ..]) = name(after)? else { return None };
                    let symbol =
                        self.names.iter().position(|&known| known == name || known == 0)?;
                    self.names[symbol] = name;
                    self.scope.push(name);
                    self.steps.push(Step::Bind(symbol as u16));
                    self.open.push(Open { is_abstraction: true, is_argument: has_operand });
                    (rest, has_operand) = (after, false);
                }
                [b')', after @ ..] if has_operand => {
                    self.close_abstractions();
                    if self.open.pop()?.is_argument {
                        self.steps.push(Step::Apply);
                    }
                    rest = after;
                }
                [] | [b'\n' | b'\r', ..] if has_operand => {
                    self.close_abstractions();
                    let length = text.len() - rest.len();
                    return self.open.is_empty().then_some((length, self.steps.len() as u64));
                }
                _ => {
                    let (name, after @ ([] | [b' ' | b')' | b'\n' | b'\r', ..])) = name(rest)?
                    else {
                        return None;
                    };
                    let level = self.scope.iter().rposition(|&bound| bound == name)?;
                    self.steps.push(Step::Variable(level as u16));
                    if has_operand {
                        self.steps.push(Step::Apply);
                    }
                    (rest, has_operand) = (after, true);
                }
            }
        }
        None
    }

    #[inline]
    fn close_abstractions(&mut self) {
        while let Some(&Open { is_abstraction: true, is_argument, .. }) = self.open.last() {
            self.open.pop();
            self.scope.pop();
            self.steps.push(Step::Abstract);
            if is_argument {
                self.steps.push(Step::Apply);
            }
        }
    }

    /// The term that was last recognised.
    pub(super) fn build(&mut self) -> Term {
        if self.tables.len() >= MOST_TABLES {
            self.tables.clear();
        }
        let mut store = self.tables.entry(self.names).or_insert_with_key(table).sibling();
        store.reserve(self.steps.len());
        let pop = |stack: &mut Vec<Id>| stack.pop().expect("the steps are balanced");
        for &step in &self.steps {
            let node = match step {
                Step::Bind(symbol) => {
                    self.variables.push(store.fresh(Symbol(symbol.into())));
                    continue;
                }
                Step::Variable(level) => self.variables[usize::from(level)],
                Step::Abstract => store.abs(pop(&mut self.variables), pop(&mut self.built)),
                Step::Apply => {
                    let argument = pop(&mut self.built);
                    store.app(pop(&mut self.built), argument)
                }
            };
            self.built.push(node);
        }
        store.finish_tree(pop(&mut self.built), Language::Lambda)
    }
}

/// A letter and up to three digits, as one number, and what follows them.
#[inline]
fn name(text: &[u8]) -> Option<(u32, &[u8])> {
    let (&letter, mut rest) =
        text.split_first().filter(|(first, _)| first.is_ascii_alphabetic())?;
    let mut name = u32::from(letter);
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        (name, rest) = (name.checked_mul(256)? | u32::from(*digit), after);
    }
    Some((name, rest))
}

fn table(names: &Names) -> Store {
    let mut store = Store::default();
    for name in names.iter().filter(|&&name| name != 0) {
        let bytes = name.to_be_bytes().into_iter().filter(|&byte| byte != 0);
        store.intern(&bytes.map(char::from).collect::<String>());
    }
    store
}
