//! Definitions that mention later ones: an order to bind them in, and mutual recursion.
//!
//! Definitions that depend on each other become one recursive *group*, a balanced tree of pairs
//! with a thunk for each member at its leaves:
//!
//! ```text
//! group = Y (λgroup.λk.k (λ_.EVEN) (λ_.ODD))
//! even  = (λeven.even even) (group (λt.λf.t))
//! odd   = (λodd.odd odd) (group (λt.λf.f))
//! ```
//!
//! Inside the group, a member is mentioned by the same expression, with its binder marked as Y's
//! own are. Evaluation by value then delays the mention, just as it turns Y into Z. Each
//! `_` is marked too, and has its member's name, so that the normaliser can share the member.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Definition, Definitions, Mention};
use crate::term::{Id, Language, Node, Role, Store};

impl Definitions {
    /// `self`, and then the further definitions of `all`, which may mention each other in any
    /// order. Each keeps its number, and is ranked after those that it needs.
    pub(in crate::syntax) fn ordered(mut self, all: &Definitions) -> Definitions {
        let (first, count) = (self.count(), all.count());
        let mut graph: DiGraph<(), ()> = DiGraph::new();
        (first..count).for_each(|_| _ = graph.add_node(()));
        for user in first..count {
            for used in
                all.nth(user).mentions.iter().filter_map(|(_, used)| used.checked_sub(first))
            {
                graph.add_edge(NodeIndex::new(user - first), NodeIndex::new(used), ());
            }
        }
        let mut own: Vec<Definition> =
            (first..count).map(|number| Definition::clone(all.nth(number))).collect();
        let mut ranks = first..;
        for component in kosaraju_scc(&graph) {
            let mut members: Vec<usize> =
                component.iter().map(|node| first + node.index()).collect();
            members.sort_unstable();
            if members.len() > 1 {
                let number = first + own.len();
                own.push(Definition {
                    rank: ranks.next().unwrap_or_default(),
                    ..all.group(&members)
                });
                for (place, &member) in members.iter().enumerate() {
                    let (mut store, name) = (Store::default(), &all.nth(member).name);
                    let mention = store.mention(GROUP, number);
                    let root = store.member(mention.0, name, Role::Plain, place, members.len());
                    let value = store.finish_tree(root, Language::Lambda);
                    own[member - first] = Definition {
                        place: all.nth(member).place.clone(),
                        ..Definition::new(name, Language::Lambda, value, vec![mention])
                    };
                }
            }
            members
                .iter()
                .zip(&mut ranks)
                .for_each(|(member, rank)| own[member - first].rank = rank);
        }
        own.into_iter().for_each(|definition| self.insert(definition));
        self
    }

    /// The group of these definitions, whose numbers are in order.
    fn group(&self, members: &[usize]) -> Definition {
        let mut store = Store::default();
        let name = store.intern(GROUP);
        let group = store.push(Node::Variable { name, role: Role::Recursion });
        let mut outer: FxHashMap<usize, Mention> = FxHashMap::default();
        let mut thunks: Vec<Id> = Vec::new();
        for &member in members {
            let Definition { value, mentions, .. } = &**self.nth(member);
            let image = |&(variable, used): &Mention| {
                let name = &self.nth(used).name;
                (
                    variable,
                    match members.binary_search(&used) {
                        Ok(place) => store.member(group, name, Role::Knot, place, members.len()),
                        Err(_) => outer.entry(used).or_insert_with(|| store.mention(name, used)).0,
                    },
                )
            };
            let known: Vec<(Id, Id)> = mentions.iter().map(image).collect();
            let name = store.intern(&self.nth(member).name);
            let unused = store.push(Node::Variable { name, role: Role::Knot });
            store.places.extend(self.nth(member).place.clone().map(|at| (unused, at)));
            let value = store.import_with(value, &known);
            thunks.push(store.abs(unused, value));
        }
        let tree = store.pairs(&thunks);
        let (combinator, functional) = (store.fixed_point_combinator(), store.abs(group, tree));
        let root = store.app(combinator, functional);
        let (value, mentions) =
            (store.finish(root, Language::Lambda), outer.into_values().collect());
        Definition { is_hidden: true, ..Definition::new(GROUP, Language::Lambda, value, mentions) }
    }
}

const GROUP: &str = "group";

impl Store {
    /// A free variable for the definition of this number, under a name that no text can spell,
    /// since two members may mean different definitions by one name.
    fn mention(&mut self, name: &str, number: usize) -> Mention {
        let symbol = self.intern(&format!("{name} {number}"));
        (self.free(symbol), number)
    }

    /// A balanced tree of Church pairs. The recursion is as deep as the tree.
    fn pairs(&mut self, leaves: &[Id]) -> Id {
        if let [leaf] = *leaves {
            return leaf;
        }
        let (selector, (left, right)) = (self.fresh_named("k"), leaves.split_at(leaves.len() / 2));
        let halves = [self.pairs(left), self.pairs(right)];
        let body = halves.into_iter().fold(selector, |function, half| self.app(function, half));
        self.abs(selector, body)
    }

    /// The member at `place` of a `group` of so many.
    fn member(
        &mut self,
        group: Id,
        name: &str,
        role: Role,
        mut place: usize,
        mut count: usize,
    ) -> Id {
        let mut thunk = group;
        while count > 1 {
            let (half, choices) = (count / 2, ["t", "f"].map(|name| self.fresh_named(name)));
            let chosen = choices[usize::from(place >= half)];
            let selector = choices.into_iter().rfold(chosen, |body, x| self.abs(x, body));
            thunk = self.app(thunk, selector);
            (place, count) =
                if place < half { (place, half) } else { (place - half, count - half) };
        }
        let name = self.intern(name);
        let variable = self.push(Node::Variable { name, role });
        let forced = self.app(variable, variable);
        let force = self.abs(variable, forced);
        self.app(force, thunk)
    }
}
