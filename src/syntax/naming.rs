//! Printed names: a binder keeps its own unless that would change what the text reads back as.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::name::{is_name, letters, stem};
use crate::term::{Constant, Id, Language, Node, Store, Symbol, Term};

/// The name that each variable of `term` is printed with.
pub(crate) fn printed_names(term: &Term) -> impl Fn(Id) -> String {
    let naming = Naming::new(term, false, false);
    move |variable| naming.spelled(variable)
}

/// The same term, node for node, in which no two variables have one name. ESC's `_` stays.
pub(crate) fn with_distinct_names(term: &Term) -> Term {
    let naming = Naming::new(term, false, true);
    let mut store = Store::clone(term.store());
    for variable in term.store().variables().filter(|x| naming.numbers[x.index()] != 0) {
        let (name, role) = (store.intern(&naming.spelled(variable)), store.role(variable));
        store.replace(variable, Node::Variable { name, role });
    }
    store.finish(term.root(), term.language())
}

pub(super) struct Naming<'t> {
    term: &'t Term,
    /// For a renamed variable, the number that follows its stem; else 0.
    numbers: Vec<u32>,
    /// The stem that was numbered last, and its number.
    counter: (&'t str, u32),
    /// The same for the other stems.
    counters: FxHashMap<&'t str, u32>,
    /// Whether some name ends in a digit, and so may be one that a renaming would make.
    has_numbered_names: bool,
    /// A letter that no binder may spell, so that the text is never read by letters.
    reserved: Option<&'t str>,
}

/// What is known of a name.
#[derive(Clone, Copy, Default)]
struct Usage {
    /// How many variables have it.
    variables: u32,
    /// Whether a binder of this name would be misread.
    is_unfit: bool,
    is_taken: bool,
    /// The innermost binder in scope that still has it.
    visible: Option<Id>,
}

/// A stage in the walk that finds captures.
#[derive(Clone, Copy)]
enum Task {
    Visit(Id),
    /// The scope of this node's binders starts.
    Open(Id),
    Close(Id),
}

impl<'t> Naming<'t> {
    /// `lets` says that substitutions are printed as `let`, whose names must be their own.
    /// `distinct` says that all names must be.
    pub(super) fn new(term: &'t Term, lets: bool, distinct: bool) -> Self {
        let store = term.store();
        let mut naming = Naming {
            term,
            numbers: vec![0; store.len()],
            counter: ("", 0),
            counters: FxHashMap::default(),
            has_numbered_names: false,
            reserved: letter_to_reserve(term),
        };
        let mut usages = vec![Usage::default(); store.symbols()];
        store.variables().for_each(|x| usages[store.symbol(x).0 as usize].variables += 1);
        for variable in store.free_variables() {
            usages[store.symbol(variable).0 as usize].is_taken = true;
            if let Some(twin) = Constant::spelling(store.name(variable)).and_then(|s| store.find(s))
            {
                usages[twin.0 as usize].is_unfit = true;
            }
        }
        let (mut repeats, mut has_unfit) = (false, false);
        for (usage, name) in usages.iter_mut().zip((0..).map(|index| store.text(Symbol(index)))) {
            naming.has_numbered_names |= name.ends_with(|c: char| c.is_ascii_digit());
            if usage.variables > u32::from(usage.is_taken) {
                usage.is_unfit |= !is_name(name) || naming.spells_reserved(name);
                (repeats, has_unfit) =
                    (repeats || usage.variables > 1, has_unfit || usage.is_unfit);
            }
        }
        if has_unfit || (lets && term.language() == Language::Lsc) || (distinct && repeats) {
            for node in term.preorder().map(|id| term.node(id)) {
                let is_let = lets && matches!(node, Node::Substitution { .. });
                for variable in node.binders() {
                    let usage = &mut usages[store.symbol(variable).0 as usize];
                    let repeats = std::mem::replace(&mut usage.is_taken, true);
                    if is_let
                        || usage.is_unfit
                        || (distinct && repeats && store.name(variable) != "_")
                    {
                        naming.rename(variable);
                    }
                }
            }
        }
        if repeats {
            naming.rename_capturing_binders(&mut usages);
        }
        naming
    }

    /// The name of `variable`, as a text and a number to append unless it is 0.
    #[inline]
    pub(super) fn name(&self, variable: Id) -> (&'t str, u32) {
        let name = self.term.store().name(variable);
        match self.numbers[variable.index()] {
            0 => (Constant::spelling(name).unwrap_or(name), 0),
            number => (self.stem(name), number),
        }
    }

    fn spelled(&self, variable: Id) -> String {
        match self.name(variable) {
            (name, 0) => name.to_owned(),
            (stem, number) => format!("{stem}{number}"),
        }
    }

    fn stem(&self, name: &'t str) -> &'t str {
        let stem = stem(name);
        if self.reserved.is_none() {
            return stem;
        }
        // The number after a stem changes its last letter, but none before that.
        let last = letters(stem).last().map_or(0, str::len);
        if self.spells_reserved(&stem[..stem.len() - last]) { "x" } else { stem }
    }

    fn spells_reserved(&self, name: &str) -> bool {
        self.reserved.is_some_and(|reserved| letters(name).any(|letter| letter == reserved))
    }

    fn rename(&mut self, variable: Id) {
        let stem = self.stem(self.term.store().name(variable));
        if self.counter.0 != stem {
            if self.counter.1 > 0 {
                self.counters.insert(self.counter.0, self.counter.1);
            }
            self.counter = (stem, self.counters.get(stem).copied().unwrap_or(0));
        }
        let is_available = |number: &u32| {
            (!self.has_numbered_names && self.reserved.is_none()) || {
                let candidate = format!("{stem}{number}");
                !self.term.store().has_name(&candidate) && !self.spells_reserved(&candidate)
            }
        };
        let number =
            (self.counter.1 + 1..).find(is_available).expect("the names are finitely many");
        (self.counter.1, self.numbers[variable.index()]) = (number, number);
    }

    /// An occurrence renames each binder of its name that stands between it and its own.
    fn rename_capturing_binders(&mut self, usages: &mut [Usage]) {
        let (term, store) = (self.term, self.term.store());
        let slot = |variable: Id| store.symbol(variable).0 as usize;
        // The binder that each one hides, or else itself.
        let mut hidden: Vec<u32> = vec![0; store.len()];
        let behind = |hidden: &[u32], x: Id| Some(Id(hidden[x.index()])).filter(|&y| y != x);
        let mut tasks: Vec<Task> = Vec::with_capacity(32);
        tasks.push(Task::Visit(term.root()));
        while let Some(task) = tasks.pop() {
            let mut occurs = |x: Id| {
                let visible = &mut usages[slot(x)].visible;
                while let Some(captor) = visible.filter(|&y| y != x && self.numbers[x.index()] == 0)
                {
                    *visible = behind(&hidden, captor);
                    self.rename(captor);
                }
            };
            match task {
                Task::Visit(id) => match term.node(id) {
                    Node::Variable { .. } => occurs(id),
                    Node::Application { function, argument } => {
                        tasks.extend([Task::Visit(argument), Task::Visit(function)]);
                    }
                    Node::Abstraction { .. } => tasks.push(Task::Open(id)),
                    node => {
                        node.head().into_iter().for_each(occurs);
                        tasks.push(Task::Open(id));
                        tasks.extend(node.children().rev().nth(1).map(Task::Visit));
                    }
                },
                Task::Open(id) => {
                    let node = term.node(id);
                    for x in node.binders().filter(|x| self.numbers[x.index()] == 0) {
                        hidden[x.index()] = usages[slot(x)].visible.replace(x).unwrap_or(x).0;
                        tasks.push(Task::Close(x));
                    }
                    tasks.extend(node.children().next_back().map(Task::Visit));
                }
                Task::Close(x) if usages[slot(x)].visible == Some(x) => {
                    usages[slot(x)].visible = behind(&hidden, x);
                }
                Task::Close(_) => {}
            }
        }
    }
}

/// An open term is read by letters if they close it, as they would `λx.λy.xy` with `xy` free.
/// If the binders spell every free name, this is a letter that must stay free.
fn letter_to_reserve(term: &Term) -> Option<&str> {
    if !matches!(term.language(), Language::Lambda | Language::Lsc) {
        return None;
    }
    let free = term.free_variables();
    let first = letters(free.first()?).next();
    let (mut alone, mut in_words): (FxHashSet<&str>, FxHashSet<&str>) = Default::default();
    let binders = term.preorder().flat_map(|id| term.node(id).binders());
    for name in binders.map(|variable| term.store().name(variable)) {
        // A binder that is renamed spells its stem, and its last letter with some number.
        for spelled in [name, stem(name)] {
            match letters(spelled).nth(1) {
                Some(_) => in_words.extend(letters(spelled)),
                None => drop(alone.insert(spelled)),
            }
        }
    }
    let spelled = |name: &&str| {
        let is_word = letters(name).nth(1).is_some();
        let binds = |letter: &str| in_words.contains(letter) || (is_word && alone.contains(letter));
        letters(name).all(|letter| binds(letter) || binds(stem(letter)))
    };
    first.filter(|_| free.iter().all(spelled))
}
