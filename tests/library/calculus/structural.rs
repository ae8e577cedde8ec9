//! Structural equivalence, against Fig. 1 of *Distilling Abstract Machines* applied literally.

use std::collections::HashSet;
use std::fmt;

use cutfree::calculus::Calculus;
use cutfree::syntax::Syntax;
use cutfree::{ErrorKind, Limits, Term};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{generate, read};
use Tree::{Abs, App, Sub, Var};

const CALCULI: [Calculus; 4] =
    [Calculus::Name, Calculus::ValueLr, Calculus::ValueRl, Calculus::Need];

#[derive(Clone, PartialEq, Eq, Hash)]
enum Tree {
    Var(usize),
    Abs(usize, Box<Tree>),
    App(Box<Tree>, Box<Tree>),
    /// `t[x←u]`
    Sub(Box<Tree>, usize, Box<Tree>),
}

fn app(t: &Tree, u: &Tree) -> Tree {
    App(t.clone().into(), u.clone().into())
}

fn sub(t: &Tree, x: usize, u: &Tree) -> Tree {
    Sub(t.clone().into(), x, u.clone().into())
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Var(x) => write!(f, "x{x}"),
            Abs(x, t) => write!(f, "(λx{x}.{t})"),
            App(t, u) => write!(f, "({t} {u})"),
            Sub(t, x, u) => write!(f, "{t}[x{x}←{u}]"),
        }
    }
}

impl Tree {
    fn has_free(&self, x: usize) -> bool {
        match self {
            Var(y) => x == *y,
            Abs(y, t) => x != *y && t.has_free(x),
            App(t, u) => t.has_free(x) || u.has_free(x),
            Sub(t, y, u) => (x != *y && t.has_free(x)) || u.has_free(x),
        }
    }

    /// With some occurrences of `x` renamed to the fresh `y`.
    fn split(&self, x: usize, y: usize, tape: &mut Tape) -> Tree {
        match self {
            Var(z) if *z == x && tape.choose(2) == 1 => Var(y),
            Abs(z, t) if *z != x => Abs(*z, t.split(x, y, tape).into()),
            App(t, u) => app(&t.split(x, y, tape), &u.split(x, y, tape)),
            Sub(t, z, u) if *z != x => sub(&t.split(x, y, tape), *z, &u.split(x, y, tape)),
            Sub(t, z, u) => sub(t, *z, &u.split(x, y, tape)),
            _ => self.clone(),
        }
    }

    /// All that `axioms` make of the term in a weak context.
    fn neighbours(&self, axioms: &mut impl FnMut(&Tree) -> Vec<Tree>) -> Vec<Tree> {
        let mut all = axioms(self);
        let (App(t, u) | Sub(t, _, u)) = self else { return all };
        let rebuilt =
            |t: &Tree, u: &Tree| if let Sub(_, x, _) = self { sub(t, *x, u) } else { app(t, u) };
        all.extend(t.neighbours(axioms).iter().map(|t| rebuilt(t, u)));
        all.extend(u.neighbours(axioms).iter().map(|u| rebuilt(t, u)));
        all
    }

    fn term(&self) -> Term {
        lsc(&self.to_string())
    }
}

/// `com`, `[·]` and `@l`, both ways.
fn need_axioms(tree: &Tree) -> Vec<Tree> {
    let mut all = Vec::new();
    if let Sub(inner, y, w) = tree {
        match &**inner {
            Sub(t, x, u) => {
                let are_apart = x != y && !u.has_free(*y) && !w.has_free(*x);
                all.extend(are_apart.then(|| sub(&sub(t, *y, w), *x, u)));
                all.extend((!t.has_free(*y)).then(|| sub(t, *x, &sub(u, *y, w))));
            }
            App(t, u) if !u.has_free(*y) => all.push(app(&sub(t, *y, w), u)),
            _ => {}
        }
        if let Sub(u, z, r) = &**w {
            all.extend((!inner.has_free(*z)).then(|| sub(&sub(inner, *y, u), *z, r)));
        }
    }
    if let App(function, w) = tree
        && let Sub(t, x, u) = &**function
    {
        all.extend((!w.has_free(*x)).then(|| sub(&app(t, w), *x, u)));
    }
    all
}

struct Tape {
    choices: std::vec::IntoIter<u8>,
    names: usize,
}

impl Tape {
    fn new(choices: Vec<u8>) -> Tape {
        Tape { choices: choices.into_iter(), names: 0 }
    }

    fn choose(&mut self, among: usize) -> usize {
        self.choices.next().map_or(0, |choice| usize::from(choice) % among)
    }

    fn fresh(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    /// x0 is free.
    fn tree(&mut self, depth: u32, scope: &[usize]) -> Tree {
        let x = self.fresh();
        let inner = [&[x], scope].concat();
        match if depth == 0 { 0 } else { self.choose(9) } {
            0 => Var(scope.get(self.choose(2)).copied().unwrap_or(0)),
            1 | 2 => Abs(x, self.tree(depth - 1, &inner).into()),
            3..=5 => app(&self.tree(depth - 1, scope), &self.tree(depth - 1, scope)),
            _ => sub(&self.tree(depth - 1, &inner), x, &self.tree(depth - 1, scope)),
        }
    }

    /// `gc`, `dup` and `@`.
    fn other_axioms(&mut self, tree: &Tree) -> Vec<Tree> {
        let y = self.fresh();
        let mut all = vec![sub(tree, y, &Abs(y, Var(y).into()))];
        if let Sub(t, x, u) = tree {
            all.extend((!t.has_free(*x)).then(|| Tree::clone(t)));
            all.push(sub(&sub(&t.split(*x, y, self), *x, u), y, u));
            if let App(t, w) = &**t {
                all.push(app(&sub(t, *x, u), &sub(w, *x, u)));
            }
        }
        all
    }

    /// The tree after some random applications of the axioms of `calculus`.
    fn shuffled(&mut self, tree: &Tree, calculus: Calculus) -> Tree {
        (0..12).fold(tree.clone(), |tree, _| {
            let mut all = match calculus == Calculus::Need || self.choose(2) == 0 {
                true => tree.neighbours(&mut need_axioms),
                false => tree.neighbours(&mut |tree| self.other_axioms(tree)),
            };
            if all.is_empty() { tree } else { all.swap_remove(self.choose(all.len())) }
        })
    }
}

fn lsc(text: &str) -> Term {
    read(Syntax::Lsc, text)
}

fn equivalent(calculus: Calculus, left: &Term, right: &Term) -> bool {
    calculus.equivalent(left, right, &Limits::new()).unwrap()
}

#[test]
fn each_calculus_has_its_own_axioms() {
    let cases = [
        ("t[x←u]", "t", true, false),
        ("(x x)[x←u]", "(x y)[x←u][y←u]", true, false),
        ("(λz.x x)[x←u]", "(λz.x y)[x←u][y←u]", true, false),
        ("(x x)[x←u]", "x[x←u] x[x←u]", true, false),
        ("(t x)[x←u]", "t x[x←u]", true, false),
        ("(x w)[x←u]", "x[x←u] w", true, true),
        ("(x y)[x←u][y←w]", "(x y)[y←w][x←u]", true, true),
        ("x[x←y][y←w]", "x[x←y[y←w]]", true, true),
        ("t x[x←y][y←w]", "t x[x←y[y←w]]", true, true),
        // A substitution is never carried out, and never crosses or moves under an abstraction.
        ("x[x←u]", "u", false, false),
        ("x[x←y][y←u]", "x[x←u]", false, false),
        ("(λz.x)[x←u]", "λz.x[x←u]", false, false),
        ("λz.t[x←u]", "λz.t", false, false),
        ("λz.(x y)[x←u][y←w]", "λz.(x y)[y←w][x←u]", false, false),
        ("(x y)[x←u][y←w]", "(y x)[x←u][y←w]", false, false),
        ("t[x←u]", "t[x←w]", true, false),
        ("t[x←u] w", "t w[x←u]", true, false),
    ];
    for (left, right, by_name, by_need) in cases {
        for calculus in CALCULI {
            let expected = if calculus == Calculus::Need { by_need } else { by_name };
            assert_eq!(equivalent(calculus, &lsc(left), &lsc(right)), expected, "{left}, {right}");
            assert_eq!(equivalent(calculus, &lsc(right), &lsc(left)), expected, "{right}, {left}");
        }
    }
    let refusal = Calculus::Good.equivalent(&lsc("x"), &lsc("x"), &Limits::new());
    assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Language);
}

#[test]
fn by_need_unused_substitutions_that_look_alike_are_told_apart() {
    // Each vertex of these graphs has one edge in and one out, so only a search can tell.
    let graph = |successors: [usize; 12]| {
        let edges = successors.iter().enumerate().map(|(from, to)| format!("[e←v{from} v{to}]"));
        let vertices = (0..12).map(|vertex| format!("[v{vertex}←a][idle←a]"));
        lsc(&format!("t{}", edges.chain(vertices).collect::<String>()))
    };
    let three_three_six = graph([1, 2, 0, 4, 5, 3, 7, 8, 9, 10, 11, 6]);
    let six_three_three = graph([2, 3, 4, 5, 1, 0, 8, 9, 10, 11, 6, 7]);
    let six_six = graph([1, 2, 3, 4, 5, 0, 7, 8, 9, 10, 11, 6]);
    assert!(equivalent(Calculus::Need, &three_three_six, &six_three_three));
    assert!(!equivalent(Calculus::Need, &three_three_six, &six_six));
}

#[test]
fn long_lists_and_exploding_unfoldings_are_compared() {
    let entries = |count: usize| (0..count).map(|i| format!("[x{i}←x{0} x{0}]", i + 1));
    let chain: String = entries(20_000).collect();
    let [left, right] = ["[a←a][b←b]", "[b←b][a←a]"].map(|end| lsc(&format!("x0{end}{chain}")));
    let other = lsc(&format!("x0{chain}[x20000←a]"));
    for calculus in [Calculus::Name, Calculus::Need] {
        assert!(equivalent(calculus, &left, &right) && !equivalent(calculus, &left, &other));
    }
}

proptest! {
    #![proptest_config(generate::seeded(300))]

    #[test]
    fn the_axioms_lead_to_equivalent_terms_and_are_a_strong_bisimulation(
        choices in vec(any::<u8>(), 200),
    ) {
        let mut tape = Tape::new(choices);
        let tree = tape.tree(4, &[]);
        for calculus in CALCULI {
            let mut sides = [tree.term(), tape.shuffled(&tree, calculus).term()];
            // Proposition 2.2
            for _ in 0..5 {
                prop_assert!(equivalent(calculus, &sides[0], &sides[1]), "{calculus}: {sides:?}");
                let [left, right] = sides.map(|side| calculus.step(&side).unwrap().unzip());
                prop_assert_eq!(left.0, right.0);
                let (Some(left), Some(right)) = (left.1, right.1) else { break };
                sides = [left, right];
            }
        }
    }

    /// A class by need is finite, so the axioms can list it.
    #[test]
    fn by_need_nothing_else_is_equivalent(choices in vec(any::<u8>(), 200)) {
        let mut tape = Tape::new(choices);
        let tree = tape.tree(3, &[]);
        let (mut class, mut pending) = (HashSet::new(), vec![tree.clone()]);
        while let Some(next) = pending.pop() {
            if class.insert(next.clone()) {
                pending.extend(next.neighbours(&mut need_axioms));
            }
        }
        let class: Vec<Term> = class.iter().map(Tree::term).collect();
        // Near misses: a substitution moves with no regard for the side conditions.
        let mut near = |tree: &Tree| match tree {
            Sub(t, x, u) => match &**t {
                App(t, w) => vec![app(t, &sub(w, *x, u)), app(&sub(t, *x, u), w)],
                Sub(t, y, w) => vec![sub(&sub(t, *x, u), *y, w), sub(t, *y, &sub(w, *x, u))],
                Abs(y, t) => vec![Abs(*y, sub(t, *x, u).into())],
                Var(_) => vec![Tree::clone(u)],
            },
            _ => vec![],
        };
        for other in tape.shuffled(&tree, Calculus::Need).neighbours(&mut near) {
            let other = other.term();
            prop_assert_eq!(equivalent(Calculus::Need, &tree.term(), &other), class.contains(&other));
        }
    }

    /// By Proposition 2.2, the rules that a term takes are the same throughout its class.
    #[test]
    fn terms_that_take_different_rules_are_not_equivalent(choices in vec(any::<u8>(), 60)) {
        let term = Tape::new(choices).tree(4, &[]).term();
        let rules = |calculus: Calculus, term: &Term| -> Vec<_> {
            let steps = std::iter::successors(calculus.step(term).unwrap(), |(_, term)| calculus.step(term).unwrap());
            steps.map(|(rule, _)| rule).take(8).collect()
        };
        for calculus in CALCULI {
            let Some((_, reduct)) = calculus.step(&term).unwrap() else { continue };
            let differs = rules(calculus, &term) != rules(calculus, &reduct);
            prop_assert!(!differs || !equivalent(calculus, &term, &reduct), "{calculus}: {term}");
        }
    }
}
