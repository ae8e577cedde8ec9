//! The positive λ-calculus and its right strategy: §2 and §3 of *Positive Sharing and Abstract
//! Machines*.

use rustc_hash::FxHashSet;

use super::rewrite::Rewrite;
use super::tree::{Position, Site, Tree};
use crate::rule::Rule;
use crate::term::{Id, Node};

enum Bite {
    /// `λy.u`
    Abstraction,
    /// `y z`
    Call { function: Id, argument: Id },
    /// `(λy.u) z`
    Redex { parameter: Id, body: Id, argument: Id },
}

/// The x, the b and the t of `t[x←b]`.
fn substitution(tree: &Tree, position: Position) -> Option<(Id, Bite, Id)> {
    let Node::Substitution { value, variable, body } = tree.node(position) else { return None };
    let store = tree.term.store();
    let bite = store.as_application(value).map_or(Bite::Abstraction, |(function, argument)| {
        match store.as_abstraction(function) {
            Some((parameter, body)) => Bite::Redex { parameter, body, argument },
            None => Bite::Call { function, argument },
        }
    });
    Some((variable, bite, body))
}

/// The `λw.u` of `O⟨t[x←y z]⟩[y←λw.u]`.
pub(super) fn called(tree: &Tree, position: Position) -> Option<Id> {
    let (_, Bite::Call { function, .. }, _) = substitution(tree, position)? else { return None };
    let binder = tree.binder(function)?;
    matches!(substitution(tree, binder)?, (_, Bite::Abstraction, _))
        .then(|| tree.first_child(binder))
}

/// The redexes in open contexts, `O ::= ⟨·⟩ | O[x←b]`.
pub(super) fn sites(tree: &Tree) -> Vec<Site> {
    let open = std::iter::successors(Some(Tree::ROOT), |&position| tree.children(position)[1]);
    let site = |position: Position| match substitution(tree, position)? {
        (_, Bite::Redex { .. }, _) => Some(Site::new(Rule::M, position)),
        _ => called(tree, position).map(|_| Site::new(Rule::E, position)),
    };
    open.filter_map(site).collect()
}

/// `R ::= ⟨·⟩ | R[x←y z] | R[x←λy.u] if x ∉ afv(R)`
pub(super) fn is_right(tree: &Tree, position: Position) -> bool {
    let mut applied: FxHashSet<Id> = FxHashSet::default();
    tree.context(position).all(|frame| match substitution(tree, frame.position) {
        Some((x, Bite::Call { function, .. }, _)) => {
            applied.remove(&x);
            applied.insert(function);
            true
        }
        Some((x, Bite::Abstraction, _)) => !applied.contains(&x),
        _ => false,
    })
}

pub(super) fn contract(tree: &Tree, Site { position, .. }: Site) -> Rewrite<'_> {
    let mut term = Rewrite::of(tree);
    let reduct = match (substitution(tree, position), called(tree, position)) {
        // t[x←(λy.O⟨z⟩) w]  ↦  O⟨t{x←z}⟩{y←w}
        (Some((x, Bite::Redex { parameter, body, argument }, rest)), _) => {
            let body = term.rename(body, parameter, argument);
            let (list, head) = term.split(body);
            let rest = term.rename(rest, x, head);
            term.plug(&list, rest)
        }
        // O⟨t[x←y z]⟩[y←λw.u]  ↦  O⟨t[x←(λw.u) z]⟩[y←λw.u]
        (Some((variable, Bite::Call { argument, .. }, body)), Some(abstraction)) => {
            let function = term.copy(abstraction);
            let value = term.build(Node::Application { function, argument });
            term.build(Node::Substitution { value, variable, body })
        }
        _ => unreachable!("a site is a redex"),
    };
    term.put(position, reduct);
    term
}
