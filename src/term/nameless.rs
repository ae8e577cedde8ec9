//! Building λ-terms from de Bruijn indices.

use super::{Id, Language, Store, Symbol, Term};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_INPUT_SIZE;

/// One constructor of a λ-term without names. See [`Term::from_indices`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Nameless<'a> {
    /// An abstraction. Its body follows.
    Abs,
    /// An application. Its function follows, and then its argument.
    App,
    /// The variable of the nth abstraction around it. The nearest is 1.
    Index(usize),
    /// A whole term, such as a free variable or an integer. Nothing in it is captured.
    Term(&'a Term),
}

impl Term {
    /// The λ-term whose constructors are `parts`, in prefix order. It takes linear time at any
    /// depth, and the printer makes up the names.
    ///
    /// ```
    /// use cutfree::Term;
    /// use cutfree::term::Nameless::{Abs, App, Index};
    ///
    /// let one = Term::from_indices([Abs, Abs, App, Index(2), Index(1)])?;
    /// assert_eq!(one, Term::nat(1)?);
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an index has no abstraction, the parts are not exactly one term, or they pass
    /// [`MAX_INPUT_SIZE`].
    pub fn from_indices<'a>(parts: impl IntoIterator<Item = Nameless<'a>>) -> Result<Term> {
        let (mut prefix, mut parts) = (Prefix::default(), parts.into_iter());
        let (mut size, mut is_tree): (u64, bool) = (0, true);
        while size <= MAX_INPUT_SIZE {
            size += 1;
            let leaf = match parts.next() {
                None => return Err(Error::new(ErrorKind::Syntax, "the parts end inside the term")),
                Some(Nameless::Abs) => {
                    prefix.abstraction();
                    continue;
                }
                Some(Nameless::App) => {
                    prefix.application();
                    continue;
                }
                Some(Nameless::Index(index)) => prefix
                    .variable(index)
                    .ok_or_else(|| Error::new(ErrorKind::Open, unbound(index, prefix.depth())))?,
                Some(Nameless::Term(term)) => {
                    (size, is_tree) = (size + term.store.len() as u64, false);
                    prefix.store.import(&term.to_lambda())
                }
            };
            if prefix.leaf(leaf) {
                return match parts.next() {
                    Some(_) => Err(Error::new(ErrorKind::Syntax, "parts follow the term's end")),
                    None if is_tree => Ok(prefix.finish()),
                    None => Ok(prefix.store.finish(prefix.root, Language::Lambda)),
                };
            }
        }
        let message = format!("the term has over {MAX_INPUT_SIZE} constructors");
        Err(Error::new(ErrorKind::TooLarge, message))
    }
}

/// What is wrong with an index, counted as it was written, that `depth` abstractions do not bind.
pub(crate) fn unbound(index: impl std::fmt::Display, depth: usize) -> String {
    match depth {
        0 => format!("index {index} is free: no abstraction is around it"),
        1 => format!("index {index} is free: 1 abstraction is around it"),
        _ => format!("index {index} is free: {depth} abstractions are around it"),
    }
}

/// Where the next constructor goes.
#[derive(Clone, Copy)]
enum Hole {
    Root,
    First(Id),
    Last(Id),
}

/// Builds terms from the top down, one after another.
pub(crate) struct Prefix {
    store: Store,
    name: Symbol,
    root: Id,
    hole: Hole,
    scope: Vec<Id>,
    /// The applications that still lack an argument, each with the length of its scope.
    waiting: Vec<(Id, u32)>,
}

impl Default for Prefix {
    fn default() -> Self {
        let mut store = Store::default();
        let (name, scope, waiting) = (store.intern("x"), Vec::new(), Vec::new());
        store.reserve(Store::TINY);
        Prefix { store, name, root: Id(0), hole: Hole::Root, scope, waiting }
    }
}

impl Prefix {
    #[inline(always)]
    pub(crate) fn abstraction(&mut self) {
        let variable = self.store.fresh(self.name);
        let id = self.store.abs(variable, variable);
        self.scope.push(variable);
        self.fill(id);
        self.hole = Hole::Last(id);
    }

    #[inline(always)]
    pub(crate) fn application(&mut self) {
        let id = self.store.app(Id(0), Id(0));
        self.waiting.push((id, self.scope.len() as u32));
        self.fill(id);
        self.hole = Hole::First(id);
    }

    /// The variable of this index, from 1.
    #[inline(always)]
    pub(crate) fn variable(&self, index: usize) -> Option<Id> {
        self.scope.get(self.scope.len().checked_sub(index)?).copied()
    }

    /// Adds a finished subterm. Returns whether that completes the term.
    #[inline(always)]
    pub(crate) fn leaf(&mut self, id: Id) -> bool {
        self.fill(id);
        let Some((application, depth)) = self.waiting.pop() else { return true };
        self.scope.truncate(depth as usize);
        self.hole = Hole::Last(application);
        false
    }

    #[inline(always)]
    fn fill(&mut self, id: Id) {
        match self.hole {
            Hole::Root => self.root = id,
            Hole::First(parent) => self.store.set_first(parent, id),
            Hole::Last(parent) => self.store.set_last(parent, id),
        }
    }

    /// How many abstractions are around the next constructor.
    pub(crate) fn depth(&self) -> usize {
        self.scope.len()
    }

    pub(crate) fn cells(&self) -> usize {
        self.store.len()
    }

    /// Takes the completed term, and starts the next.
    pub(crate) fn finish(&mut self) -> Term {
        let mut next = self.store.sibling();
        next.reserve(Store::TINY);
        self.scope.clear();
        self.hole = Hole::Root;
        std::mem::replace(&mut self.store, next).finish_tree(self.root, Language::Lambda)
    }
}
