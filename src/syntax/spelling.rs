//! Whether a term is written in words or, as in textbooks, one letter to a variable.

use rustc_hash::FxHashSet;

use super::lambda::{Item, Tree};
use super::resolve::Resolved;
use super::source::{Fault, Parsed, Span};
use crate::term::Language;
use crate::term::name::letters;

const CHOOSE: &str = "choose with --names letters or --names words";
const ONLY_BITES: &str =
    "only a bite, as in `[x<-yz]`, is read by letters; --lang lsc reads any explicit substitutions";

/// Reads words, unless only letters close the term. Returns the reading, with a note if it is by
/// letters; a reading by words that may not be what was meant gains a warning. A positive term
/// gets only the warning, since by letters it would not be positive.
pub(super) fn choose(
    item: &Item<'_>,
    text: &str,
    language: Language,
    resolve: impl Fn(bool) -> Parsed<Resolved>,
) -> Parsed<(Resolved, Option<Fault>)> {
    let mut words = resolve(false)?;
    let textbook = textbook_binder(item.tree, text);
    if words.unbound.is_empty() && textbook.is_none() {
        return Ok((words, None));
    }
    let Ok(by_letters) = resolve(true) else { return Ok((words, None)) };
    let is_positive = language == Language::Positive;
    if !is_positive && let ([name, ..], []) = (&words.unbound[..], &by_letters.unbound[..]) {
        let quoted = name.quoted(text);
        let message = format!("read by letters, since as words {quoted} would be free");
        let note = name.error(message, "--names words reads whole words");
        return Ok((by_letters, Some(note)));
    }
    let still_free: FxHashSet<&str> = by_letters.unbound.iter().map(|name| name.of(text)).collect();
    let letters_bind = |name: &Span| {
        let name = name.of(text);
        !still_free.contains(name) && letters(name).any(|letter| !still_free.contains(letter))
    };
    let (name, reading) = match (words.unbound.iter().copied().find(letters_bind), textbook) {
        (Some(name), _) => (name, "a free variable, but by letters it has a binder"),
        (None, Some(binder)) => (binder, "one variable, but could be one for each letter"),
        (None, None) => return Ok((words, None)),
    };
    let message = format!("{} is read as {reading}", name.quoted(text));
    words.warnings.push(name.error(message, if is_positive { ONLY_BITES } else { CHOOSE }));
    Ok((words, None))
}

/// A binder like the `xy` of `λxy.xy`, which closes the term either way.
///
/// Its letters run through the alphabet, or they are a few different ones and the term shows no
/// sign of words: no two names side by side. A `let`, or a space between two binders, settles it
/// for words in any case.
fn textbook_binder(tree: &Tree<'_>, text: &str) -> Option<Span> {
    let (mut suspect, mut alphabetical): (Option<Span>, Option<Span>) = (None, None);
    let mut uses_words = false;
    let mut pending = vec![tree];
    while let Some(tree) = pending.pop() {
        match *tree {
            Tree::Let(..) => return None,
            Tree::Name(_) | Tree::Grouped(_) => {}
            Tree::Abstraction(name, &Tree::Abstraction(next, _))
                if text[name.end as usize..next.start as usize].trim().is_empty() =>
            {
                return None;
            }
            Tree::Abstraction(name, body) => {
                let parts: Vec<&str> = letters(name.of(text)).take(5).collect();
                let repeats = (1..parts.len()).any(|i| parts[..i].contains(&parts[i]));
                let follows = |a: &u8, b: &u8| a.checked_add(1) == Some(*b);
                if parts.len() > 1 && name.of(text).as_bytes().is_sorted_by(follows) {
                    alphabetical.get_or_insert(name);
                } else if repeats || parts.len() > 4 {
                    uses_words = true;
                } else if parts.len() > 1 {
                    suspect.get_or_insert(name);
                }
                pending.push(body);
            }
            Tree::Application(first, second) | Tree::Substitution(_, second, first) => {
                uses_words |= matches!((first, second), (Tree::Name(_), Tree::Name(_)));
                pending.extend([second, first]);
            }
        }
    }
    alphabetical.or(suspect.filter(|_| !uses_words))
}
