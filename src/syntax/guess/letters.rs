//! Whether a term is written in words or, as in textbooks, one letter to a variable.

use rustc_hash::FxHashSet;

use crate::syntax::notation::excerpt;
use crate::syntax::resolve::{Resolved, Setting};
use crate::syntax::source::{Fault, Parsed, Remarks, Span};
use crate::syntax::tree::{Item, Tree};
use crate::term::Language;
use crate::term::name::letters;

const CHOOSE: &str = "choose with --names letters or --names words";
const ONLY_BITES: &str =
    "only a bite, as in `[x<-yz]`, is read by letters; --lang lsc reads any explicit substitutions";

/// A word that may have been meant as letters.
enum Doubt {
    /// It is free, but some of its letters would be bound.
    Free(Span),
    /// It is a binder.
    Binder(Span),
    /// It is free either way, in a term whose other names have one letter.
    Argument(Span),
}

/// Takes letters, with a note, if only they close the term, or if there is a doubt and the term
/// applies without spaces. Any other doubt is a warning. A positive term gets only the warning,
/// since by letters it would not be positive.
pub(in crate::syntax) fn choose(
    item: &Item<'_>,
    setting: &Setting<'_>,
    words: Resolved,
    remarks: &mut Remarks,
) -> Parsed<Resolved> {
    let (text, habits) = (setting.text, item.habits);
    let binder = (habits.has_long_binder && !habits.has_lists && !habits.is_code)
        .then(|| textbook_binder(item.tree, text))
        .flatten();
    let may_differ = |name: &Span| habits.has_long_binder || is_run(name.of(text));
    if binder.is_none() && !words.unbound.iter().any(may_differ) {
        return Ok(words);
    }
    let by_letters = match setting.resolve(item, true) {
        Err(fault) if !fault.is_limit() => return Ok(words),
        outcome => outcome?,
    };
    let is_positive = setting.language == Language::Positive;
    if !is_positive && let ([name, ..], []) = (&words.unbound[..], &by_letters.unbound[..]) {
        let message =
            format!("read by letters, since as words {} would be free", name.quoted(text));
        remarks.note(name.error(message, "--names words reads whole words"));
        return Ok(by_letters);
    }
    let still_free: FxHashSet<&str> = by_letters.unbound.iter().map(|name| name.of(text)).collect();
    let free = words.unbound.iter().copied().filter(|name| !still_free.contains(name.of(text)));
    let free: Vec<Span> =
        free.filter(|name| binds_a_letter(name.of(text), &still_free, setting)).collect();
    let doubt = free.first().copied().map(Doubt::Free).or(binder.map(Doubt::Binder));
    let Some(doubt) = doubt.or_else(|| run_together(item, &words, text)) else { return Ok(words) };
    let is_textbook = habits.is_tight
        && !(is_positive || habits.is_code || (habits.has_lists && habits.has_long_binder))
        && match doubt {
            Doubt::Free(_) => {
                !free.iter().any(|&name| is_word(name, text, &still_free)) && !binds_a_word(&words)
            }
            Doubt::Binder(name) => !is_pronounceable(name.of(text)),
            Doubt::Argument(_) => false,
        };
    if is_textbook {
        remarks.note(doubt.remark(text, true, "--names words reads whole words"));
        return Ok(by_letters);
    }
    remarks.warn(doubt.remark(text, false, if is_positive { ONLY_BITES } else { CHOOSE }));
    Ok(words)
}

impl Doubt {
    /// Shows both readings, first the one that was taken.
    fn remark(&self, text: &str, by_letters: bool, help: &str) -> Fault {
        let (Doubt::Free(name) | Doubt::Binder(name) | Doubt::Argument(name)) = *self;
        let spaced = excerpt(letters(name.of(text)).collect::<Vec<&str>>().join(" "), 40);
        let (whole, parts) = match self {
            Doubt::Binder(_) => ("one binder", format!("the binders `{spaced}`")),
            _ if is_run(name.of(text)) => ("one free variable", format!("the letters `{spaced}`")),
            _ => ("a free variable", "a letter of a longer binder".to_owned()),
        };
        let (taken, other) = if by_letters { (&*parts, whole) } else { (whole, &*parts) };
        name.error(format!("{} is read as {taken}, not as {other}", name.quoted(text)), help)
    }
}

fn is_run(word: &str) -> bool {
    letters(word).nth(1).is_some()
}

/// Whether `word` has a vowel and is no stretch of the alphabet, as `id` and `max`, but not `uv`.
fn is_pronounceable(word: &str) -> bool {
    word.len() > 1
        && word.bytes().all(|byte| byte.is_ascii_alphabetic())
        && word.bytes().any(|byte| b"aeiouAEIOU".contains(&byte))
        && !is_alphabetical(word)
}

fn is_alphabetical(word: &str) -> bool {
    word.as_bytes().is_sorted_by(|a, b| a.checked_add(1) == Some(*b))
}

/// Whether a binder has a letter of `word`, or a defined letter is applied to the others: as in
/// `Kab`, but not in `SUCC`.
fn binds_a_letter(word: &str, still_free: &FxHashSet<&str>, setting: &Setting<'_>) -> bool {
    let is_defined = |letter: &str| setting.definition(letter).is_some();
    let head: usize = letters(word).take_while(|letter| is_defined(letter)).map(str::len).sum();
    letters(word).any(|letter| !still_free.contains(letter) && !is_defined(letter))
        || (head > 0 && !is_pronounceable(&word[head..]))
}

/// Whether `name` is like the `max` of `\x.max x`: a word whose letters would mostly stay free.
fn is_word(name: Span, text: &str, still_free: &FxHashSet<&str>) -> bool {
    let free = letters(name.of(text)).filter(|letter| still_free.contains(letter)).count();
    let has_argument = text[name.end as usize..].starts_with([' ', '(']);
    is_pronounceable(name.of(text)) && free + usize::from(has_argument) > 2
}

/// Whether some binder is like `acc` or `list`. Textbooks start runs of letters with `u`.
fn binds_a_word(words: &Resolved) -> bool {
    let binders = words.store.variables().filter(|&variable| !words.store.is_free(variable));
    let mut names = binders.map(|variable| words.store.name(variable));
    names.any(|name| name.len() > 2 && is_pronounceable(name) && !name.starts_with('u'))
}

/// The `uv` of `(λp.λq.q)uv`.
fn run_together(item: &Item<'_>, words: &Resolved, text: &str) -> Option<Doubt> {
    let habits = item.habits;
    let has_binder = words.store.variables().any(|variable| !words.store.is_free(variable));
    let is_short = |name: &Span| {
        let (word, follows_group) = (name.of(text), text[..name.start as usize].ends_with(')'));
        letters(word).nth(3).is_none() && (follows_group || !is_pronounceable(word))
    };
    let mut runs = words.unbound.iter().filter(|name| is_run(name.of(text)));
    let has_letters = has_binder || words.store.free_variables().count() > words.unbound.len();
    let mut others = words.store.free_variables().map(|variable| words.store.name(variable));
    let is_in_letters = has_letters && !habits.has_long_binder && !habits.is_code;
    let first = runs.clone().next().copied();
    let no_long_word = others.all(|name| letters(name).nth(3).is_none());
    first.filter(|_| is_in_letters && no_long_word && runs.all(is_short)).map(Doubt::Argument)
}

/// A binder like the `xy` of `λxy.xy`, which closes the term either way.
///
/// Its letters run through the alphabet, or they are a few different ones and the term shows no
/// sign of words: no two names side by side, and no word in capitals.
fn textbook_binder(tree: &Tree<'_>, text: &str) -> Option<Span> {
    let (mut suspect, mut alphabetical): (Option<Span>, Option<Span>) = (None, None);
    let mut uses_words = false;
    let mut pending = vec![tree];
    while let Some(tree) = pending.pop() {
        match *tree {
            Tree::Name(_) | Tree::Grouped(_) | Tree::Let(..) => {}
            Tree::Abstraction(name, body) => {
                let word = name.of(text);
                let parts: Vec<&str> = letters(word).take(5).collect();
                let repeats = (1..parts.len()).any(|i| parts[..i].contains(&parts[i]));
                let is_capitals = is_pronounceable(word) && !word.contains(char::is_lowercase);
                if parts.len() > 1 && is_alphabetical(word) {
                    alphabetical.get_or_insert(name);
                } else if repeats || parts.len() > 4 || is_capitals {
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
