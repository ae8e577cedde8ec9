//! The shape of positive terms, checked on a parse tree.

use bumpalo::Bump;

use super::lambda::Tree;
use super::source::{Fault, Parsed, Span};
use crate::term::name::letters;

const HELP: &str = "a positive term is `x`, `t[x<-y z]`, `t[x<-\\y.u]` or `t[x<-(\\y.u) z]`; \
                    for any other explicit substitution use --lang lsc";

/// What waits for a positive term to be checked.
enum Hole<'b> {
    /// `…[x←bite]`
    Body(Span, &'b Tree<'b>),
    /// `body[x←λy.…]`, or `body[x←(λy.…) z]` if there is an argument.
    Function { x: Span, y: Span, argument: Option<&'b Tree<'b>>, body: &'b Tree<'b> },
}

/// Checks that `tree` is a positive term, and splits each bite that is one word into letters.
pub(super) fn shape<'b>(
    mut tree: &'b Tree<'b>,
    text: &str,
    bump: &'b Bump,
) -> Parsed<&'b Tree<'b>> {
    let mut holes: Vec<Hole<'b>> = Vec::new();
    loop {
        while let Tree::Substitution(x, bite, body) = *tree {
            holes.push(Hole::Body(x, bite));
            tree = body;
        }
        let mut done = variable(tree, "outside `[…]` a positive term is only a variable")?;
        tree = loop {
            let (x, bite, body) = match holes.pop() {
                None => return Ok(done),
                Some(Hole::Function { x, y, argument, body }) => {
                    let function = &*bump.alloc(Tree::Abstraction(y, done));
                    (
                        x,
                        argument.map_or(function, |z| bump.alloc(Tree::Application(function, z))),
                        body,
                    )
                }
                Some(Hole::Body(x, bite)) => {
                    let (function, argument) = split(bite, text, bump)?;
                    if let Tree::Abstraction(y, inner) = *function {
                        holes.push(Hole::Function { x, y, argument, body: done });
                        break inner;
                    }
                    let rule = "a bite applies a variable or an abstraction, to one argument";
                    let function = variable(function, rule)?;
                    let argument = argument.ok_or_else(|| shared_variable(bite))?;
                    (x, &*bump.alloc(Tree::Application(function, argument)), done)
                }
            };
            done = bump.alloc(Tree::Substitution(x, bite, body));
        };
    }
}

/// A bite as its function and its argument.
fn split<'b>(
    bite: &'b Tree<'b>,
    text: &str,
    bump: &'b Bump,
) -> Parsed<(&'b Tree<'b>, Option<&'b Tree<'b>>)> {
    match *bite {
        Tree::Application(function, argument) => {
            Ok((function, Some(variable(argument, "the argument in a bite must be a variable")?)))
        }
        Tree::Name(word) | Tree::Grouped(word) => {
            match letters(word.of(text)).take(3).collect::<Vec<&str>>()[..] {
                [first, _] => {
                    let middle = word.start + first.len() as u32;
                    let function = bump.alloc(Tree::Name(Span { end: middle, ..word }));
                    Ok((function, Some(bump.alloc(Tree::Name(Span { start: middle, ..word })))))
                }
                [_] => Err(shared_variable(bite)),
                _ => Err(word.error("a bite that is one word must have two letters", HELP)),
            }
        }
        Tree::Abstraction(..) => Ok((bite, None)),
        _ => Err(bite.span().error("a bite cannot hold a substitution outside a λ", HELP)),
    }
}

fn variable<'b>(tree: &'b Tree<'b>, rule: &str) -> Parsed<&'b Tree<'b>> {
    match tree {
        Tree::Name(_) | Tree::Grouped(_) => Ok(tree),
        _ => Err(tree.span().error(rule, HELP)),
    }
}

fn shared_variable(bite: &Tree<'_>) -> Fault {
    bite.span().error("a variable alone is not a bite: positive terms never share one", HELP)
}
