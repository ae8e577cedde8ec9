//! The four linear substitution calculi: Table 1 of *Distilling Abstract Machines*.

use rustc_hash::FxHashSet;

use super::rewrite::{Rewrite, split};
use super::tree::{Position, Site, Tree};
use crate::rule::Rule;
use crate::term::{Id, Node};

/// A row of the table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Evaluation {
    Name,
    ValueLr,
    ValueRl,
    Need,
}

pub(super) fn sites(tree: &Tree, calculus: Evaluation) -> Vec<Site> {
    let beta_by_value = matches!(calculus, Evaluation::ValueLr | Evaluation::ValueRl);
    let by_value = calculus != Evaluation::Name;
    let site = |position: Position| match tree.node(position) {
        // dB and dBv
        Node::Application { function, argument } => {
            let is_redex =
                is_answer(tree, function) && (!beta_by_value || is_answer(tree, argument));
            is_redex.then_some(Site::new(Rule::M, position))
        }
        // ls and lsv
        Node::Variable { .. } => {
            let definition = tree.first_child(tree.binder(tree.id(position))?);
            (!by_value || is_answer(tree, definition)).then_some(Site {
                rule: Rule::E,
                position,
                by_value,
            })
        }
        _ => None,
    };
    evaluation_positions(tree, calculus).into_iter().filter_map(site).collect()
}

/// The positions whose context is an evaluation context:
///
/// ```text
/// Name     H ::= ⟨·⟩ | H t | H[x←t]
/// ValueLR  V ::= ⟨·⟩ | V t | L⟨v⟩ V | V[x←t]
/// ValueRL  S ::= ⟨·⟩ | S L⟨v⟩ | t S | S[x←t]
/// Need     N ::= ⟨·⟩ | N t | N[x←t] | N'⟨x⟩[x←N]
/// ```
fn evaluation_positions(tree: &Tree, calculus: Evaluation) -> Vec<Position> {
    let mut found = Vec::new();
    // The variables that stand in the hole of some N'.
    let mut needed: FxHashSet<Id> = FxHashSet::default();
    // Each with the variable that must be needed first, if any.
    let mut pending: Vec<(Option<Position>, Option<Id>)> = vec![(Some(Tree::ROOT), None)];
    while let Some((position, condition)) = pending.pop() {
        let Some(position) = position.filter(|_| condition.is_none_or(|x| needed.contains(&x)))
        else {
            continue;
        };
        found.push(position);
        let [first, second] = tree.children(position);
        match (tree.node(position), calculus) {
            (Node::Variable { .. }, _) => drop(needed.insert(tree.id(position))),
            (Node::Application { function, .. }, Evaluation::ValueLr)
                if is_answer(tree, function) =>
            {
                pending.extend([(second, None), (first, None)]);
            }
            (Node::Application { argument, .. }, Evaluation::ValueRl) => {
                pending
                    .extend([(first.filter(|_| is_answer(tree, argument)), None), (second, None)]);
            }
            (Node::Application { .. }, _) => pending.push((first, None)),
            (Node::Substitution { variable, .. }, Evaluation::Need) => {
                pending.extend([(first, Some(variable)), (second, None)]);
            }
            (Node::Substitution { .. }, _) => pending.push((second, None)),
            _ => {}
        }
    }
    found
}

/// Whether `term` is `L⟨v⟩`.
fn is_answer(tree: &Tree, term: Id) -> bool {
    let store = tree.term.store();
    store.as_abstraction(split(store, term).1).is_some()
}

/// What an exponential step puts in the place of the variable.
fn substituted(tree: &Tree, site: Site) -> Option<Id> {
    let definition = tree.first_child(tree.binder(tree.id(site.position))?);
    Some(if site.by_value { split(tree.term.store(), definition).1 } else { definition })
}

pub(super) fn contract(tree: &Tree, site: Site) -> Rewrite<'_> {
    let mut term = Rewrite::of(tree);
    if let Node::Application { function, argument } = tree.node(site.position) {
        // L⟨λx.t⟩ u  ↦  L⟨t[x←u]⟩
        let (list, abstraction) = term.split(function);
        let (variable, body) =
            tree.term.store().as_abstraction(abstraction).expect("it is an answer");
        let substitution = term.build(Node::Substitution { value: argument, variable, body });
        let reduct = term.plug(&list, substitution);
        term.put(site.position, reduct);
    } else if let Some(value) = substituted(tree, site) {
        // C⟨x⟩[x←u]  ↦  C⟨u⟩[x←u]
        let copy = term.copy(value);
        term.put(site.position, copy);
        // C⟨x⟩[x←L⟨v⟩]  ↦  L⟨C⟨v⟩[x←v]⟩
        if let Some(binder) = tree.binder(tree.id(site.position)).filter(|_| site.by_value) {
            let (list, _) = term.split(tree.first_child(binder));
            let substitution = term.build(term.node(binder).with_child(0, value));
            let reduct = term.plug(&list, substitution);
            term.put(binder, reduct);
        }
    }
    term
}
