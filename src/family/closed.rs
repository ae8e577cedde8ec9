//! The closed λ-terms of one size in binary lambda calculus.

use std::fmt;
use std::iter::FusedIterator;

use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_FAMILY_SIZE;
use crate::term::{Id, Language, Store, Symbol, Term};

/// The names of binders, by depth.
const NAMES: &str = "abcdefghijklmnopqrstuvwxyz";

/// Each closed λ-term whose binary form has exactly `bits` bits, once, and built when asked for.
///
/// Abstractions come first, then applications by the size of their function, then variables.
///
/// ```
/// let terms: Vec<String> = cutfree::family::closed(8)?.map(|term| term.to_string()).collect();
/// assert_eq!(terms, ["λa.λb.λc.c", "λa.a a"]);
/// # Ok::<(), cutfree::Error>(())
/// ```
///
/// # Errors
///
/// If `bits` is over [`MAX_FAMILY_SIZE`].
pub fn closed(bits: u64) -> Result<Closed> {
    if bits > MAX_FAMILY_SIZE {
        let message = format!("closed terms are listed up to {MAX_FAMILY_SIZE} bits, not {bits}");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    let mut names = Store::default();
    (0..NAMES.len()).for_each(|depth| _ = names.intern(&NAMES[depth..=depth]));
    let mut terms = Closed { places: Vec::new(), names, binders: Vec::new(), ids: Vec::new() };
    terms.fill(Some(Hole { depth: 0, bits: bits as usize, parent: None, waiting: None }));
    Ok(terms)
}

/// The iterator of [`closed`]. It skips terms without building them, so `step_by` shares the
/// work out among threads.
#[derive(Clone)]
#[must_use]
pub struct Closed {
    /// The next term, in the order of its text. Like an odometer, the last place turns fastest.
    places: Vec<(Hole, Choice)>,
    names: Store,
    /// While a term is built: the variables in scope, and the node at each place.
    binders: Vec<Id>,
    ids: Vec<Id>,
}

/// Room for a subterm of exactly `bits` bits, under `depth` abstractions.
#[derive(Clone, Copy)]
struct Hole {
    depth: usize,
    bits: usize,
    /// The place of the constructor above.
    parent: Option<usize>,
    /// The place of the application whose argument comes after this subterm.
    waiting: Option<usize>,
}

#[derive(Clone, Copy)]
enum Choice {
    Abstraction,
    /// With the bits of its function.
    Application(usize),
    /// The one whose index takes up the hole.
    Variable,
}

/// Whether some term has `bits` bits under `depth` abstractions.
fn exists(depth: usize, bits: usize) -> bool {
    match depth {
        0 => bits == 4 || bits >= 6,
        1 => bits == 2 || bits >= 4,
        _ => bits >= 2,
    }
}

impl Hole {
    /// The choice after `last` that some term completes.
    fn choice_after(self, last: Option<Choice>) -> Option<Choice> {
        let (depth, inner) = (self.depth, self.bits.checked_sub(2)?);
        let least = match last {
            None if exists(depth + 1, inner) => return Some(Choice::Abstraction),
            None | Some(Choice::Abstraction) => 2,
            Some(Choice::Application(function)) => function + 1,
            Some(Choice::Variable) => return None,
        };
        let function =
            (least..inner).find(|&bits| exists(depth, bits) && exists(depth, inner - bits));
        function.map(Choice::Application).or((inner < depth).then_some(Choice::Variable))
    }
}

impl Closed {
    /// Takes the first choice in `next` and in each hole after it.
    fn fill(&mut self, mut next: Option<Hole>) {
        while let Some((hole, choice)) =
            next.and_then(|hole| Some(hole).zip(hole.choice_after(None)))
        {
            next = self.choose(hole, choice);
        }
    }

    /// Returns the hole that comes next.
    fn choose(&mut self, hole: Hole, choice: Choice) -> Option<Hole> {
        let parent = Some(self.places.len());
        self.places.push((hole, choice));
        match choice {
            Choice::Abstraction => {
                Some(Hole { depth: hole.depth + 1, bits: hole.bits - 2, parent, ..hole })
            }
            Choice::Application(bits) => Some(Hole { bits, parent, waiting: parent, ..hole }),
            Choice::Variable => {
                let place = hole.waiting?;
                let (application, function) = (self.places[place].0, self.places[place + 1].0);
                let bits = application.bits - 2 - function.bits;
                Some(Hole { bits, parent: Some(place), ..application })
            }
        }
    }

    fn advance(&mut self) {
        while let Some((hole, last)) = self.places.pop() {
            if let Some(choice) = hole.choice_after(Some(last)) {
                let next = self.choose(hole, choice);
                return self.fill(next);
            }
        }
    }

    /// Builds from the top down, so a node is made with its children yet to be set.
    fn build(&mut self) -> Option<Term> {
        let mut store = self.names.sibling();
        store.reserve(2 * self.places.len());
        self.ids.clear();
        for &(hole, choice) in &self.places {
            self.binders.truncate(hole.depth);
            let id = match choice {
                Choice::Abstraction => {
                    let variable = store.fresh(Symbol((hole.depth % NAMES.len()) as u32));
                    self.binders.push(variable);
                    store.abs(variable, variable)
                }
                Choice::Application(_) => store.app(Id(0), Id(0)),
                Choice::Variable => self.binders[hole.depth + 1 - hole.bits],
            };
            self.ids.push(id);
            match hole.parent {
                Some(parent) if hole.waiting == hole.parent => {
                    store.set_first(self.ids[parent], id);
                }
                Some(parent) => store.set_last(self.ids[parent], id),
                None => {}
            }
        }
        Some(store.finish_tree(*self.ids.first()?, Language::Lambda))
    }
}

impl Iterator for Closed {
    type Item = Term;

    fn next(&mut self) -> Option<Term> {
        let term = self.build()?;
        self.advance();
        Some(term)
    }

    fn nth(&mut self, skipped: usize) -> Option<Term> {
        for _ in 0..skipped {
            self.places.first()?;
            self.advance();
        }
        self.next()
    }
}

impl FusedIterator for Closed {}

impl fmt::Debug for Closed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Closed").finish_non_exhaustive()
    }
}
