//! The exponential substitution calculus and its strategies: Figs. 1 and 3 and Appendix B of
//! *IMELL Cut Elimination with Linear Overhead*.

use indexmap::IndexSet;

use super::rewrite::Rewrite;
use super::tree::{Frame, Position, Site, Tree};
use crate::rule::Rule;
use crate::term::{Id, Node};

/// The cut on the variable that the subterm at `position` is, or acts on.
pub(super) fn cut_on(tree: &Tree, position: Position) -> Option<Position> {
    let binder = tree.binder(tree.node(position).head().unwrap_or(tree.id(position)))?;
    matches!(tree.node(binder), Node::Cut { .. }).then_some(binder)
}

/// The value of a cut that is no clash, and whether it is exponential.
fn matched_value(tree: &Tree, cut: Position) -> Option<(Node, bool)> {
    let Node::Cut { value, variable, .. } = tree.node(cut) else { return None };
    let is_exponential = tree.term.is_exponential_value(value);
    (is_exponential != tree.term.is_multiplicative(variable))
        .then(|| (tree.term.node(value), is_exponential))
}

fn site(tree: &Tree, position: Position) -> Option<Site> {
    if let Node::Cut { variable, .. } = tree.node(position) {
        let (_, is_exponential) = matched_value(tree, position)?;
        return (is_exponential && !tree.occurs(variable))
            .then_some(Site::new(Rule::Weakening, position));
    }
    let rule = match (matched_value(tree, cut_on(tree, position)?)?, tree.node(position)) {
        ((_, false), Node::Variable { .. }) => Rule::Axm1,
        ((Node::Variable { .. }, false), _) => Rule::Axm2,
        ((Node::Abstraction { .. }, _), Node::Subtraction { .. }) => Rule::Lolli,
        ((Node::Pair { .. }, _), Node::Par { .. }) => Rule::Tensor,
        ((_, true), Node::Variable { .. }) => Rule::Axe1,
        ((Node::Variable { .. }, true), _) => Rule::Axe2,
        ((Node::Promotion { .. }, _), _) => Rule::Bang,
        _ => return None,
    };
    Some(Site::new(rule, position))
}

pub(super) fn sites(tree: &Tree) -> Vec<Site> {
    tree.positions().filter_map(|position| site(tree, position)).collect()
}

/// The redexes in cut contexts, `E ::= ⟨·⟩ | [v→x]E`.
pub(super) fn basic_sites(tree: &Tree) -> Vec<Site> {
    let under_cut = |&position: &Position| {
        tree.children(position)[1].filter(|_| matches!(tree.node(position), Node::Cut { .. }))
    };
    let positions = std::iter::successors(Some(Tree::ROOT), under_cut);
    positions.filter_map(|position| site(tree, position)).collect()
}

/// Turns `dv(C)` into `dv(F⟨C⟩)`, for the frame F. Returns whether a good context may have F.
fn dominate(tree: &Tree, frame: Frame, variables: &mut IndexSet<Id>) -> bool {
    match (tree.node(frame.position), frame.index) {
        // dv([V→x]t) = dv(V), and is never good
        (Node::Cut { .. }, 0) => return false,
        // dv([v→x]C) = dv(C) \ {x}, and is good if x ∉ dv(C)
        (Node::Cut { variable, .. }, _) => return !variables.swap_remove(&variable),
        // dv([m▷V,x]t) = {m} ∪ dv(V)
        (Node::Subtraction { head, .. }, 0) => variables.extend([head]),
        // Any other binder removes its variables. If one dominated, its head takes over.
        (node, _) => {
            let dominated = node.binders().filter(|x| variables.swap_remove(x)).count() > 0;
            variables.extend(node.head().filter(|_| dominated));
        }
    }
    true
}

pub(super) fn dominating_variables(tree: &Tree, position: Position) -> IndexSet<Id> {
    let mut variables = IndexSet::new();
    tree.context(position).for_each(|frame| _ = dominate(tree, frame, &mut variables));
    variables
}

pub(super) fn is_good(tree: &Tree, position: Position) -> bool {
    let mut variables = IndexSet::new();
    tree.context(position).all(|frame| dominate(tree, frame, &mut variables))
}

pub(super) fn contract(tree: &Tree, Site { rule, position, .. }: Site) -> Rewrite<'_> {
    let mut term = Rewrite::of(tree);
    let cut = cut_on(tree, position).unwrap_or(position);
    let value = tree.first_child(cut);
    let reduct = match (tree.term.node(value), tree.node(position)) {
        // [v→e]t  ↦  t    if e ∉ fv(t)
        (_, Node::Cut { body, .. }) => body,
        // [v→m]C⟨m⟩  ↦  C⟨v⟩
        (_, Node::Variable { .. }) if rule == Rule::Axm1 => value,
        // [v→e]C⟨e⟩  ↦  [v→e]C⟨v⟩
        (_, Node::Variable { .. }) => term.copy(value),
        // [n→m]C⟨[m▷v,x]t⟩  ↦  C⟨[n▷v,x]t⟩        [f→e]C⟨[e?x]t⟩  ↦  [f→e]C⟨[f?x]t⟩
        (Node::Variable { .. }, node) => {
            term.build(node.map(|x| if Some(x) == node.head() { value } else { x }, |child| child))
        }
        // [λy.L⟨v'⟩→m]C⟨[m▷v,x]t⟩  ↦  C⟨[v→y]L⟨[v'→x]t⟩⟩
        (
            Node::Abstraction { variable: y, body: s },
            Node::Subtraction { argument, variable, body, .. },
        ) => {
            let body = cut_split(&mut term, s, variable, body);
            term.build(Node::Cut { value: argument, variable: y, body })
        }
        // [(L⟨v⟩,L'⟨v'⟩)→m]C⟨[m⅋x,y]t⟩  ↦  C⟨L⟨[v→x]L'⟨[v'→y]t⟩⟩⟩
        (Node::Pair { left: s, right: u }, Node::Par { left: x, right: y, body, .. }) => {
            let body = cut_split(&mut term, u, y, body);
            cut_split(&mut term, s, x, body)
        }
        // [!L⟨v⟩→e]C⟨[e?x]t⟩  ↦  [!L⟨v⟩→e]C⟨L⟨[v→x]t⟩⟩
        (Node::Promotion { body: s }, Node::Dereliction { variable, body, .. }) => {
            let copy = term.copy(s);
            cut_split(&mut term, copy, variable, body)
        }
        _ => unreachable!("a site is a redex"),
    };
    term.put(position, reduct);
    // The multiplicative rules use their cut up.
    if let (Rule::Axm1 | Rule::Axm2 | Rule::Lolli | Rule::Tensor, Node::Cut { body, .. }) =
        (rule, term.node(cut))
    {
        term.put(cut, body);
    }
    term
}

/// `L⟨[v→variable]body⟩`, where `source = L⟨v⟩`.
fn cut_split(term: &mut Rewrite<'_>, source: Id, variable: Id, body: Id) -> Id {
    let (list, value) = term.split(source);
    let cut = term.build(Node::Cut { value, variable, body });
    term.plug(&list, cut)
}
