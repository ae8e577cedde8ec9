//! The flat array that holds a term's nodes, so that building and dropping never recurse.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::symbols::Symbols;
use super::{Id, Language, Node, Role, Symbol, Term};
use crate::error::Location;
use crate::limits::tick;

const ID_BITS: u32 = 30;
const ID_MASK: u64 = (1 << ID_BITS) - 1;

/// A store that grows ticks once for so many cells, which costs less than once for each.
const CELLS_PER_TICK: usize = 1 << 10;

const VARIABLE: u64 = 0;
const ABSTRACTION: u64 = 1;
const APPLICATION: u64 = 2;
const PROMOTION: u64 = 3;
const PAIR: u64 = 4;
const SUBSTITUTION: u64 = 5;
const CUT: u64 = 6;
const SUBTRACTION: u64 = 7;
const DERELICTION: u64 = 8;
const PAR: u64 = 9;

/// A term under construction. A cell packs a tag and two ids; wider nodes take two cells.
#[derive(Clone, Default)]
pub(crate) struct Store {
    cells: Vec<u64>,
    names: Option<Arc<Symbols>>,
    free: IndexMap<Symbol, Id, FxBuildHasher>,
    /// Where the variables of definitions and `let`s stood in their texts.
    pub(crate) places: Vec<(Id, Location)>,
    /// Whether the finished term has sharing, once that is known.
    pub(super) has_sharing: OnceLock<bool>,
}

/// An abstraction or an application, if it is either, with its two parts.
pub(crate) struct Fork {
    pub(crate) is_abstraction: bool,
    pub(crate) is_application: bool,
    pub(crate) parts: [Id; 2],
}

#[inline]
fn pack(tag: u64, Id(first): Id, Id(second): Id) -> u64 {
    tag << (2 * ID_BITS) | u64::from(first) << ID_BITS | u64::from(second)
}

#[inline]
fn unpack(cell: u64) -> (Id, Id) {
    (Id((cell >> ID_BITS & ID_MASK) as u32), Id((cell & ID_MASK) as u32))
}

impl Store {
    /// The most cells that ids can tell apart. Whoever can build more checks against this.
    pub(crate) const CAPACITY: usize = 1 << ID_BITS;

    /// Cells to reserve at the start, so that a tiny term takes one allocation.
    pub(crate) const TINY: usize = 24;

    /// An empty store in which the symbols of `self` mean the same.
    #[inline]
    pub(crate) fn sibling(&self) -> Store {
        Store { names: self.names.clone(), ..Store::default() }
    }

    /// Makes room for so many more cells.
    pub(crate) fn reserve(&mut self, cells: usize) {
        self.cells.reserve(cells);
    }

    /// Touches the names and the last few cells. A term that has waited among millions has left the
    /// cache, and these misses then overlap.
    #[inline]
    pub(crate) fn read_ahead(&self) {
        let lines = self.cells.iter().rev().step_by(8).take(8);
        let users = self.names.as_ref().map(Arc::strong_count);
        std::hint::black_box((lines.fold(0, |all, cell| all | cell), users));
    }

    /// One more than the largest index in use: the length of a table by [`Id::index`].
    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// Hashes the cells, and only the end of the table of names, which may be long and shared.
    pub(crate) fn hash_contents(&self, hasher: &mut impl Hasher) {
        self.cells.hash(hasher);
        self.names().latest().hash(hasher);
    }

    /// Whether each id means the same in both.
    pub(crate) fn has_contents_of(&self, other: &Store) -> bool {
        std::ptr::eq(self, other)
            || self.cells == other.cells
                && self.free_variables().eq(other.free_variables())
                && self.variables().all(|variable| self.name(variable) == other.name(variable))
    }

    /// The memory that the nodes take.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(self.cells.as_slice())
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, node: Node) -> Id {
        let id = Id(self.cells.len() as u32);
        // A wide node may step over the last cell of a stretch, but not over the last two.
        if id.index() % CELLS_PER_TICK >= CELLS_PER_TICK - 2 {
            tick(CELLS_PER_TICK / 2);
        }
        let (cell, rest) = Store::encode(node);
        self.cells.push(cell);
        if let Some(rest) = rest {
            self.cells.push(rest);
        }
        id
    }

    /// Overwrites a node with one that takes as many cells, for building from the top down.
    #[inline(always)]
    pub(crate) fn replace(&mut self, id: Id, node: Node) {
        let (cell, rest) = Store::encode(node);
        self.cells[id.index()] = cell;
        if let Some(rest) = rest {
            self.cells[id.index() + 1] = rest;
        }
    }

    /// Sets the function of an application.
    #[inline(always)]
    pub(crate) fn set_first(&mut self, id: Id, function: Id) {
        let cell = &mut self.cells[id.index()];
        *cell = *cell & !(ID_MASK << ID_BITS) | u64::from(function.0) << ID_BITS;
    }

    /// Sets the argument of an application, or the body of an abstraction.
    #[inline(always)]
    pub(crate) fn set_last(&mut self, id: Id, child: Id) {
        let cell = &mut self.cells[id.index()];
        *cell = *cell & !ID_MASK | u64::from(child.0);
    }

    /// The variable and the body of an abstraction.
    #[inline(always)]
    pub(crate) fn as_abstraction(&self, id: Id) -> Option<(Id, Id)> {
        let cell = self.cells[id.index()];
        (cell >> (2 * ID_BITS) == ABSTRACTION).then(|| unpack(cell))
    }

    /// The function and the argument of an application.
    #[inline(always)]
    pub(crate) fn as_application(&self, id: Id) -> Option<(Id, Id)> {
        let cell = self.cells[id.index()];
        (cell >> (2 * ID_BITS) == APPLICATION).then(|| unpack(cell))
    }

    /// A node as both of those see it, for a caller that would not branch on which it is.
    #[inline(always)]
    pub(crate) fn fork(&self, id: Id) -> Fork {
        let cell = self.cells[id.index()];
        let (tag, parts) = (cell >> (2 * ID_BITS), unpack(cell).into());
        Fork { is_abstraction: tag == ABSTRACTION, is_application: tag == APPLICATION, parts }
    }

    #[inline(always)]
    fn encode(node: Node) -> (u64, Option<u64>) {
        let wide = |tag: u64, a: Id, b: Id, c: Id, d: Id| (pack(tag, a, b), Some(pack(tag, c, d)));
        match node {
            Node::Variable { name, role } => (pack(VARIABLE, Id(name.0), Id(role as u32)), None),
            Node::Abstraction { variable, body } => (pack(ABSTRACTION, variable, body), None),
            Node::Application { function, argument } => {
                (pack(APPLICATION, function, argument), None)
            }
            Node::Promotion { body } => (pack(PROMOTION, body, body), None),
            Node::Pair { left, right } => (pack(PAIR, left, right), None),
            Node::Substitution { value, variable, body } => {
                wide(SUBSTITUTION, value, value, variable, body)
            }
            Node::Cut { value, variable, body } => wide(CUT, value, value, variable, body),
            Node::Subtraction { head, argument, variable, body } => {
                wide(SUBTRACTION, head, argument, variable, body)
            }
            Node::Dereliction { head, variable, body } => {
                wide(DERELICTION, head, head, variable, body)
            }
            Node::Par { head, left, right, body } => wide(PAR, head, left, right, body),
        }
    }

    #[inline(always)]
    pub(crate) fn node(&self, id: Id) -> Node {
        let cell = self.cells[id.index()];
        let (first, second) = unpack(cell);
        match cell >> (2 * ID_BITS) {
            VARIABLE => Node::Variable { name: Symbol(first.0), role: self.role(id) },
            ABSTRACTION => Node::Abstraction { variable: first, body: second },
            APPLICATION => Node::Application { function: first, argument: second },
            PROMOTION => Node::Promotion { body: first },
            PAIR => Node::Pair { left: first, right: second },
            wide => {
                let (variable, body) = unpack(self.cells[id.index() + 1]);
                match wide {
                    SUBSTITUTION => Node::Substitution { value: first, variable, body },
                    CUT => Node::Cut { value: first, variable, body },
                    SUBTRACTION => {
                        Node::Subtraction { head: first, argument: second, variable, body }
                    }
                    DERELICTION => Node::Dereliction { head: first, variable, body },
                    _ => Node::Par { head: first, left: second, right: variable, body },
                }
            }
        }
    }

    #[inline]
    fn names(&self) -> &Symbols {
        static NONE: Symbols = Symbols::new();
        self.names.as_deref().unwrap_or(&NONE)
    }

    #[inline]
    pub(crate) fn intern(&mut self, name: &str) -> Symbol {
        self.find(name).unwrap_or_else(|| {
            Arc::make_mut(self.names.get_or_insert_with(|| Arc::new(Symbols::new()))).push(name)
        })
    }

    /// The length of a table by symbol.
    pub(crate) fn symbols(&self) -> usize {
        self.names().len()
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<Symbol> {
        self.names().find(name)
    }

    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    #[inline]
    pub(crate) fn text(&self, symbol: Symbol) -> &str {
        self.names().text(symbol)
    }

    /// The symbol of `variable`, which must be a variable's node.
    pub(crate) fn symbol(&self, variable: Id) -> Symbol {
        Symbol(unpack(self.cells[variable.index()]).0.0)
    }

    /// The name of `variable`, which must be a variable's node.
    pub(crate) fn name(&self, variable: Id) -> &str {
        self.text(self.symbol(variable))
    }

    /// Whether the role of `variable` is not plain. Of another node it means nothing.
    #[inline(always)]
    pub(crate) fn has_role(&self, variable: Id) -> bool {
        unpack(self.cells[variable.index()]).1.0 != Role::Plain as u32
    }

    /// The role of `variable`, which must be a variable's node.
    #[inline(always)]
    pub(crate) fn role(&self, variable: Id) -> Role {
        match unpack(self.cells[variable.index()]).1.0 {
            1 => Role::Definition,
            2 => Role::Let,
            3 => Role::Recursion,
            4 => Role::Knot,
            5 => Role::Numeral,
            _ => Role::Plain,
        }
    }

    /// Every variable that was made, whether or not it still occurs.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Id> {
        let cells = (0..).map(Id).zip(&self.cells);
        cells.filter_map(|(id, cell)| (cell >> (2 * ID_BITS) == VARIABLE).then_some(id))
    }

    /// A new variable, for one binder to take.
    #[inline]
    pub(crate) fn fresh(&mut self, name: Symbol) -> Id {
        self.push(Node::Variable { name, role: Role::Plain })
    }

    pub(crate) fn fresh_named(&mut self, name: &str) -> Id {
        let name = self.intern(name);
        self.fresh(name)
    }

    /// The one free variable of this name.
    pub(crate) fn free(&mut self, name: Symbol) -> Id {
        if let Some(&variable) = self.free.get(&name) {
            return variable;
        }
        let variable = self.fresh(name);
        self.free.insert(name, variable);
        variable
    }

    /// Gives a free variable a name that no other has.
    pub(crate) fn rename_free(&mut self, variable: Id, name: &str) {
        let name = self.intern(name);
        self.free.swap_remove(&self.symbol(variable));
        self.free.insert(name, variable);
        self.replace(variable, Node::Variable { name, role: Role::Plain });
    }

    pub(crate) fn find_free(&self, name: &str) -> Option<Id> {
        self.free.get(&self.find(name)?).copied()
    }

    /// The variable for a binder that captures the free occurrences of `name`.
    pub(crate) fn capture(&mut self, name: Symbol) -> Id {
        self.free.swap_remove(&name).unwrap_or_else(|| self.fresh(name))
    }

    pub(crate) fn is_free(&self, variable: Id) -> bool {
        !self.free.is_empty() && self.free.get(&self.symbol(variable)) == Some(&variable)
    }

    /// The position of a free variable among [`Store::free_variables`].
    pub(crate) fn free_position(&self, variable: Id) -> usize {
        self.free.get_index_of(&self.symbol(variable)).expect("it is free")
    }

    /// The variables made by [`Store::free`], whether or not they still occur.
    pub(crate) fn free_variables(&self) -> impl DoubleEndedIterator<Item = Id> {
        self.free.values().copied()
    }

    #[inline]
    pub(crate) fn abs(&mut self, variable: Id, body: Id) -> Id {
        self.push(Node::Abstraction { variable, body })
    }

    #[inline]
    pub(crate) fn app(&mut self, function: Id, argument: Id) -> Id {
        self.push(Node::Application { function, argument })
    }

    /// Copies `term` in, with its sharing. Free variables are matched by name.
    pub(crate) fn import(&mut self, term: &Term) -> Id {
        self.import_with(term, &[])
    }

    /// The same, where `known` says what some of the free variables become.
    pub(crate) fn import_with(&mut self, term: &Term, known: &[(Id, Id)]) -> Id {
        let mut images = vec![Id(0); term.store.len()];
        let mut imported = vec![false; term.store.len()];
        for &(variable, image) in known {
            (images[variable.index()], imported[variable.index()]) = (image, true);
        }
        for id in term.postorder() {
            let node = term.node(id);
            let own = node.is_variable().then_some(id);
            for variable in node.binders().chain(node.head()).chain(own) {
                if !std::mem::replace(&mut imported[variable.index()], true) {
                    images[variable.index()] = self.import_variable(&term.store, variable);
                }
            }
            if own.is_none() {
                let image = |id: Id| images[id.index()];
                images[id.index()] = self.push(node.map(image, image));
            }
        }
        let places = term.store.places.iter().filter(|(variable, _)| imported[variable.index()]);
        self.places.extend(places.map(|(variable, at)| (images[variable.index()], at.clone())));
        images[term.root.index()]
    }

    /// A variable like `variable` of `source`: the free one of its name, or else a fresh one.
    pub(crate) fn import_variable(&mut self, source: &Store, variable: Id) -> Id {
        let name = self.import_name(source, variable);
        if source.is_free(variable) {
            return self.free(name);
        }
        self.push(Node::Variable { name, role: source.role(variable) })
    }

    /// The symbol here for the name of `variable` in `source`.
    #[inline]
    pub(crate) fn import_name(&mut self, source: &Store, variable: Id) -> Symbol {
        match std::ptr::eq(self.names(), source.names()) {
            true => source.symbol(variable),
            false => self.intern(source.name(variable)),
        }
    }

    #[inline]
    pub(crate) fn finish(self, root: Id, language: Language) -> Term {
        Term { store: Arc::new(Store { has_sharing: OnceLock::new(), ..self }), root, language }
    }

    /// Finishes a term that is known to have no sharing, which saves looking for it.
    pub(crate) fn finish_tree(self, root: Id, language: Language) -> Term {
        Term { store: Arc::new(Store { has_sharing: false.into(), ..self }), root, language }
    }
}
