//! Printed names: a binder keeps its own unless that would change what the text reads back as.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::name::{is_name, letters, stem};
use crate::term::{Event, Id, Language, Node, Term};

pub(super) struct Naming<'t> {
    term: &'t Term,
    /// For a renamed variable, the number that follows its stem; else 0.
    numbers: Vec<u32>,
    /// The last number given to each stem.
    counters: FxHashMap<&'t str, u32>,
    /// A letter that no binder may spell, so that the text is never read by letters.
    reserved: Option<&'t str>,
}

impl<'t> Naming<'t> {
    /// `lets` says that substitutions are printed as `let`, whose names must be their own.
    pub(super) fn new(term: &'t Term, lets: bool) -> Self {
        let numbers = vec![0; term.store().len()];
        let mut naming = Naming { term, numbers, counters: FxHashMap::default(), reserved: None };
        let binders: Vec<(Id, bool)> = term
            .preorder()
            .map(|id| term.node(id))
            .flat_map(|node| {
                node.binders().map(move |x| (x, matches!(node, Node::Substitution { .. })))
            })
            .collect();
        if matches!(term.language(), Language::Lambda | Language::Lsc) {
            naming.reserved = letter_to_reserve(term, binders.iter().map(|&(x, _)| x));
        }
        let mut taken = vec![false; term.store().symbols()];
        let mut repeats = false;
        for variable in term.store().free_variables().chain(binders.iter().map(|&(x, _)| x)) {
            repeats |=
                std::mem::replace(&mut taken[term.store().symbol(variable).0 as usize], true);
        }
        for &(variable, is_let) in &binders {
            let name = term.store().name(variable);
            if (lets && is_let) || !is_name(name) || naming.spells_reserved(name) {
                naming.rename(variable);
            }
        }
        if repeats {
            naming.rename_capturing_binders();
        }
        naming
    }

    /// The name of `variable`, as a text and a number to append unless it is 0.
    pub(super) fn name(&self, variable: Id) -> (&'t str, u32) {
        let name = self.term.store().name(variable);
        match self.numbers[variable.index()] {
            0 => (name, 0),
            number => (self.stem(name), number),
        }
    }

    fn stem(&self, name: &'t str) -> &'t str {
        // The number after a stem changes its last letter, but none before that.
        let stem = stem(name);
        let last = letters(stem).last().map_or(0, str::len);
        if self.spells_reserved(&stem[..stem.len() - last]) { "x" } else { stem }
    }

    fn spells_reserved(&self, name: &str) -> bool {
        self.reserved.is_some_and(|reserved| letters(name).any(|letter| letter == reserved))
    }

    fn rename(&mut self, variable: Id) {
        let stem = self.stem(self.term.store().name(variable));
        let mut number = self.counters.get(stem).copied().unwrap_or(0);
        loop {
            number += 1;
            let candidate = format!("{stem}{number}");
            if !self.term.store().has_name(&candidate) && !self.spells_reserved(&candidate) {
                break;
            }
        }
        self.counters.insert(stem, number);
        self.numbers[variable.index()] = number;
    }

    /// An occurrence renames each binder of its name that stands between it and its own.
    fn rename_capturing_binders(&mut self) {
        let (term, store) = (self.term, self.term.store());
        let mut visible: Vec<Vec<Id>> = vec![Vec::new(); store.symbols()];
        let slot = |variable: Id| store.symbol(variable).0 as usize;
        // The nodes whose first child is being walked, outside the scope of their binders.
        let mut waiting: Vec<Id> = Vec::new();
        let mut parents: Vec<Id> = Vec::new();
        for event in term.walk() {
            let scope = match event {
                Event::Enter(id) => {
                    let node = term.node(id);
                    let occurrence = node.head().or(node.is_variable().then_some(id));
                    if let Some(x) = occurrence.filter(|x| self.numbers[x.index()] == 0) {
                        while let Some(captor) = visible[slot(x)].pop_if(|top| *top != x) {
                            self.rename(captor);
                        }
                    }
                    parents.push(id);
                    if node.binders().next().is_some() && node.children().count() == 2 {
                        waiting.push(id);
                        continue;
                    }
                    Some(id)
                }
                Event::Exit(id) => {
                    for x in term.node(id).binders().rev() {
                        visible[slot(x)].pop_if(|top| *top == x);
                    }
                    parents.pop();
                    waiting.pop_if(|holder| parents.last() == Some(holder))
                }
            };
            let binders = scope.into_iter().flat_map(|id| term.node(id).binders());
            binders.filter(|x| self.numbers[x.index()] == 0).for_each(|x| visible[slot(x)].push(x));
        }
    }
}

/// An open term is read by letters if they close it, as they would `λx.λy.xy` with `xy` free.
/// If the binders spell every free name, this is a letter that must stay free.
fn letter_to_reserve(term: &Term, binders: impl Iterator<Item = Id>) -> Option<&str> {
    let free = term.free_variables();
    let first = letters(free.first()?).next();
    let (mut alone, mut in_words): (FxHashSet<&str>, FxHashSet<&str>) = Default::default();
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
