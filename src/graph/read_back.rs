//! From a state to the term of the calculus that it stands for.

use rustc_hash::FxHashMap;

use super::{Kind, Ref};
use crate::term::{Id, Language, Node, Store, Term};

/// A part of a state. A machine lists them from its active term outwards, as the paper's
/// decoding plugs them. They are also the roots for marking.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layer<'a> {
    /// The term or closure in the hole. It comes first.
    Focus(Ref<'a>),
    /// The local environment of the focus, by its first binding. It comes second.
    Bindings(Ref<'a>),
    /// `⟨·⟩ u`
    AppliedTo(Ref<'a>),
    /// `t ⟨·⟩`
    ArgumentOf(Ref<'a>),
    /// `x[x←⟨·⟩]`, by the entry of x, which some later environment holds.
    Defines(Ref<'a>),
    /// `t[x←·]`: with `O⟨z⟩` in the hole, it is `O⟨t{x←z}⟩`.
    Slice(Ref<'a>),
    /// A global environment, by its anchor.
    Entries(Ref<'a>),
    /// A subterm of the focus that is yet to be evaluated. The next one comes first.
    Job(Ref<'a>),
}

impl<'a> Layer<'a> {
    pub(crate) fn node(self) -> Ref<'a> {
        use Layer::*;
        let (Focus(node) | Bindings(node) | AppliedTo(node) | ArgumentOf(node) | Defines(node)
        | Slice(node) | Entries(node) | Job(node)) = self;
        node
    }
}

/// How much of a closure's environment is read back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Environments {
    Whole,
    /// The bindings that its code mentions.
    Needed,
}

#[derive(Clone, Copy)]
enum Focus<'a> {
    Unread(Ref<'a>),
    Read(Id),
}

pub(crate) struct ReadBack<'a> {
    store: Store,
    language: Language,
    environments: Environments,
    /// The cells that the store may grow to.
    room: usize,
    /// The variables whose binder is yet to be built.
    variables: FxHashMap<Ref<'a>, Id>,
    /// The terms of closures, and of the entries that are being evaluated.
    finished: FxHashMap<Ref<'a>, Id>,
    focus: Focus<'a>,
    /// The substitutions that slices have put around the focus, outermost first.
    around: Vec<Ref<'a>>,
}

enum ClosureTask<'a> {
    Read(Ref<'a>),
    /// The closures that `bindings` need are read, so `code` can be wrapped.
    Wrap {
        closure: Ref<'a>,
        code: Id,
        bindings: Vec<(Id, Ref<'a>)>,
    },
}

impl<'a> ReadBack<'a> {
    /// A cell of the result, with the tables that reading and unfolding it take.
    const BYTES_PER_CELL: usize = 32;

    /// `program` is the term that the graph was loaded from, which knows the names.
    pub(crate) fn new(program: &Term, environments: Environments, bytes: usize) -> Self {
        let language = match program.language() {
            Language::Lambda => Language::Lsc,
            language => language,
        };
        ReadBack {
            store: program.store().sibling(),
            language,
            environments,
            room: (bytes / ReadBack::BYTES_PER_CELL).min(Store::CAPACITY / 2),
            variables: FxHashMap::default(),
            finished: FxHashMap::default(),
            focus: Focus::Read(Id(0)),
            around: Vec::new(),
        }
    }

    pub(crate) fn plug(&mut self, layer: Layer<'a>) {
        if self.is_full() {
            return;
        }
        let term = match (layer, self.focus) {
            (Layer::Job(_), _) => return,
            (Layer::Focus(node), _) => return self.focus = Focus::Unread(node),
            (Layer::Slice(slice), Focus::Unread(active)) => return self.resume(active, slice),
            (Layer::Slice(_), Focus::Read(_)) => unreachable!("slices follow the focus"),
            (Layer::Bindings(first), _) => {
                let code = self.hole();
                let bindings = self.bindings(Some(first));
                bindings.iter().for_each(|&(_, closure)| self.read_closures(closure));
                self.wrap(code, &bindings)
            }
            (Layer::AppliedTo(argument), _) => {
                let (function, argument) = (self.hole(), self.term(argument));
                self.store.app(function, argument)
            }
            (Layer::ArgumentOf(function), _) => {
                let (argument, function) = (self.hole(), self.term(function));
                self.store.app(function, argument)
            }
            (Layer::Defines(entry), _) => {
                let value = self.hole();
                self.finished.insert(entry, value);
                self.variable(entry)
            }
            (Layer::Entries(anchor), _) => {
                let body = self.hole();
                anchor.entries().fold(body, |body, entry| self.substitution(entry, body))
            }
        };
        self.focus = Focus::Read(term);
    }

    /// The whole term, unless it outgrew its memory.
    pub(crate) fn finish(mut self) -> Option<Term> {
        let root = self.hole();
        // Only closures are shared.
        let finish =
            if self.language == Language::Lsc { Store::finish } else { Store::finish_tree };
        (!self.is_full()).then(|| finish(self.store, root, self.language))
    }

    fn is_full(&self) -> bool {
        self.store.len() > self.room
    }

    /// What the layers so far stand for.
    fn hole(&mut self) -> Id {
        let mut term = match self.focus {
            Focus::Unread(node) => self.term(node),
            Focus::Read(term) => term,
        };
        while let Some(cut) = self.around.pop() {
            term = self.substitution(cut, term);
        }
        term
    }

    fn resume(&mut self, mut active: Ref<'a>, slice: Ref<'a>) {
        while active.kind() == Kind::Cut {
            self.around.push(active);
            active = active.body();
        }
        let head = self.variable(active.binder());
        self.variables.insert(slice, head);
        self.focus = Focus::Unread(slice.body());
    }

    fn substitution(&mut self, entry: Ref<'a>, body: Id) -> Id {
        let value = match entry.value.get() {
            Some(value) => self.term(value),
            None => self.finished[&entry],
        };
        let variable = self.bind(entry);
        self.store.push(Node::Substitution { value, variable, body })
    }

    fn term(&mut self, node: Ref<'a>) -> Id {
        match node.kind() {
            Kind::Anchor => self.code(node.body()),
            Kind::Closure => {
                self.read_closures(node);
                self.closure(node)
            }
            _ => self.code(node),
        }
    }

    /// A closure is a closed term, so all that hold it share one reading.
    fn read_closures(&mut self, first: Ref<'a>) {
        let mut tasks = vec![ClosureTask::Read(first)];
        while let Some(task) = tasks.pop().filter(|_| !self.is_full()) {
            match task {
                ClosureTask::Read(closure) if self.finished.contains_key(&closure) => {}
                ClosureTask::Read(closure) => {
                    let code = self.code(closure.value());
                    let bindings = self.bindings(closure.environment());
                    let reads: Vec<Ref<'a>> = bindings.iter().map(|&(_, inner)| inner).collect();
                    tasks.push(ClosureTask::Wrap { closure, code, bindings });
                    tasks.extend(reads.into_iter().map(ClosureTask::Read));
                }
                ClosureTask::Wrap { closure, code, bindings } => {
                    let term = self.wrap(code, &bindings);
                    self.finished.insert(closure, term);
                }
            }
        }
    }

    /// A closure that was read, unless the memory ran out and nothing matters any more.
    fn closure(&self, closure: Ref<'a>) -> Id {
        self.finished.get(&closure).copied().unwrap_or(Id(0))
    }

    /// The variables and closures of an environment, for the code that was just read.
    fn bindings(&mut self, first: Option<Ref<'a>>) -> Vec<(Id, Ref<'a>)> {
        let whole = self.environments == Environments::Whole;
        let mut bindings = Vec::new();
        for binding in std::iter::successors(first, |binding| binding.body.get()) {
            if whole || self.variables.contains_key(&binding.head()) {
                bindings.push((self.bind(binding.head()), binding));
            } else if self.variables.is_empty() {
                break;
            }
        }
        bindings
    }

    fn wrap(&mut self, code: Id, bindings: &[(Id, Ref<'a>)]) -> Id {
        bindings.iter().fold(code, |body, &(variable, closure)| {
            self.store.push(Node::Substitution { value: self.closure(closure), variable, body })
        })
    }

    fn code(&mut self, root: Ref<'a>) -> Id {
        let mut pending: Vec<(Ref<'a>, bool)> = vec![(root, false)];
        let mut built: Vec<Id> = Vec::new();
        while let Some((node, children_built)) = pending.pop() {
            if self.is_full() {
                return Id(0);
            }
            if node.kind() == Kind::Occurrence {
                built.push(self.variable(node.binder()));
            } else if children_built {
                let constructor = self.constructor(node, &mut built);
                built.push(self.store.push(constructor));
            } else {
                let body = if node.kind() == Kind::Par { node.body().body() } else { node.body() };
                pending.extend([(node, true), (body, false)]);
                pending.extend(node.value.get().map(|value| (value, false)));
            }
        }
        built[0]
    }

    fn constructor(&mut self, node: Ref<'a>, built: &mut Vec<Id>) -> Node {
        let mut child = || built.pop().expect("children are built first");
        let body = child();
        match node.kind() {
            Kind::Abstraction => Node::Abstraction { variable: self.bind(node), body },
            Kind::Application => Node::Application { function: child(), argument: body },
            Kind::Promotion => Node::Promotion { body },
            Kind::Pair => Node::Pair { left: child(), right: body },
            Kind::Cut | Kind::Entry if self.language == Language::Esc => {
                Node::Cut { value: child(), variable: self.bind(node), body }
            }
            Kind::Cut => Node::Substitution { value: child(), variable: self.bind(node), body },
            Kind::Subtraction => {
                let (head, variable) = (self.variable(node.head()), self.bind(node));
                Node::Subtraction { head, argument: child(), variable, body }
            }
            Kind::Dereliction => {
                let (head, variable) = (self.variable(node.head()), self.bind(node));
                Node::Dereliction { head, variable, body }
            }
            Kind::Par => {
                let (left, right) = (self.bind(node), self.bind(node.body()));
                Node::Par { head: self.variable(node.head()), left, right, body }
            }
            kind => unreachable!("{kind:?} is not a constructor of terms"),
        }
    }

    fn variable(&mut self, binder: Ref<'a>) -> Id {
        if binder.kind() == Kind::Free {
            return self.store.free(binder.name());
        }
        *self.variables.entry(binder).or_insert_with(|| self.store.fresh(binder.name()))
    }

    /// The variable of a binder whose scope has been read.
    fn bind(&mut self, binder: Ref<'a>) -> Id {
        self.variables.remove(&binder).unwrap_or_else(|| self.store.fresh(binder.name()))
    }
}
