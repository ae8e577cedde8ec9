//! What a free name may have been meant as. No hint changes a term.

use rustc_hash::FxHashSet;

use crate::syntax::lambda::KEYWORDS;
use crate::syntax::notation::subscript;
use crate::syntax::resolve::{Resolved, Setting};
use crate::syntax::source::{Fault, Remarks, Span};
use crate::syntax::tree::Item;
use crate::syntax::{Definitions, Numerals};
use crate::term::name::{is_lambda, is_name_char, is_numeral, letters};
use crate::term::{Language, Role, Store};

/// So many names of a text are looked up, since each has hundreds of near misses.
const MOST_LOOKUPS: usize = 64;

/// What the prelude's names are called elsewhere.
const SYNONYMS: [(&str, &[&str]); 15] = [
    ("add", &["plus"]),
    ("mul", &["mult", "times", "multiply"]),
    ("sub", &["minus", "subtract"]),
    ("pow", &["exp", "power"]),
    ("fact", &["fac", "factorial"]),
    ("succ", &["suc", "scc", "inc"]),
    ("true", &["tru"]),
    ("false", &["fls"]),
    ("fst", &["first"]),
    ("snd", &["second"]),
    ("head", &["car", "hd"]),
    ("tail", &["cdr", "tl"]),
    ("length", &["len"]),
    ("I", &["id"]),
    ("Y", &["fix"]),
];

/// The names of a text that have been looked up.
#[derive(Default)]
pub(in crate::syntax) struct Hints(FxHashSet<String>);

impl Hints {
    pub(in crate::syntax) fn give(
        &mut self,
        item: &Item<'_>,
        setting: &Setting<'_>,
        term: &Resolved,
        remarks: &mut Remarks,
    ) {
        let text = setting.text;
        let twins = term
            .subscripted
            .iter()
            .filter_map(|&name| twin(name, &name.name(text), &term.store, text));
        twins.take(1).for_each(|warning| remarks.warn(warning));
        if setting.language != Language::Lambda || term.unbound.is_empty() {
            return;
        }
        let has_word = term.unbound.iter().any(|name| name.of(text).chars().count() > 1);
        if item.name.is_none() && has_word && follows_semicolon(item.start, text) {
            let help = "`;` only ends a definition or a term; a comment starts with `--`";
            return remarks.warn(item.start.error("the text after `;` is read as a term", help));
        }
        for &name in &term.unbound {
            if let Some(warning) = keyword(name, setting).or_else(|| lost_space(name, setting)) {
                remarks.warn(warning);
            } else if let Some(note) =
                lost_dot(name, setting).or_else(|| self.look_up(name, setting, term))
            {
                remarks.note(note);
            }
        }
    }

    /// A free name that a prelude has, or that is near a defined one.
    fn look_up(&mut self, span: Span, setting: &Setting<'_>, term: &Resolved) -> Option<Fault> {
        let (name, is_applied) = (span.of(setting.text), is_applied(span, setting.text));
        let is_letter = name.chars().nth(1).is_none();
        if (is_letter && !(is_applied && name.starts_with(char::is_uppercase)))
            || name.len() > 24
            || self.0.len() >= MOST_LOOKUPS
            || !self.0.insert(name.to_owned())
        {
            return None;
        }
        let message = format!("`{name}` is a free variable");
        let store = &term.store;
        let local: FxHashSet<&str> = store
            .variables()
            .filter(|&x| store.role(x) == Role::Let)
            .map(|x| store.name(x))
            .collect();
        let is_defined = |other: &String| {
            other != name && (setting.definition(other).is_some() || local.contains(&**other))
        };
        let respellings = if is_letter { Vec::new() } else { respellings(name) };
        let defined = || {
            // A short name is near many, so it must at least be used as a function.
            let may_slip = !is_letter && (is_applied || name.len() > 3);
            let slip = || may_slip.then(|| slips(name).find(is_defined))?;
            let near =
                respellings.iter().find(|&other| is_defined(other)).cloned().or_else(slip)?;
            Some(format!("did you mean `{near}`?"))
        };
        let flags = |other: &str| match setting.numerals {
            _ if Definitions::prelude().contains(other) => Some("--prelude"),
            _ if !Definitions::native_prelude().contains(other) => None,
            Numerals::Native => Some("--prelude"),
            Numerals::Church => Some("--numerals native --prelude"),
        };
        let elsewhere = |other: &str| Some(format!("{} defines `{other}`", flags(other)?));
        let renamed =
            || respellings.iter().find_map(|other| elsewhere(other)).filter(|_| is_applied);
        let combinators = || {
            let is_new = |letter| flags(letter).is_some() && setting.definition(letter).is_none();
            letters(name).all(is_new).then(|| "--prelude defines each of its letters".to_owned())
        };
        let help = elsewhere(name).or_else(defined).or_else(renamed).or_else(combinators)?;
        Some(span.error(message, help))
    }
}

/// The same word in another case or with other joints, and its synonyms.
fn respellings(name: &str) -> Vec<String> {
    let lower = name.to_lowercase();
    let joined = lower.replace('_', "");
    let synonym = SYNONYMS.iter().find(|(_, others)| others.contains(&&*joined));
    let first = name.chars().next().map_or(String::new(), |first| first.to_uppercase().to_string());
    let capitalised = first + &lower[lower.ceil_char_boundary(1)..];
    let test = joined.strip_prefix("is").map(|rest| format!("is_{rest}"));
    let mut spellings = vec![lower, name.to_uppercase(), capitalised, joined];
    spellings.extend(synonym.map(|(name, _)| name.to_string()));
    spellings.extend(test);
    spellings.push(format!("{name}?"));
    spellings
}

/// The words that one slip of the hand turns into `name`.
fn slips(name: &str) -> impl Iterator<Item = String> {
    let cuts = name.char_indices().map(|(at, _)| at).chain([name.len()]).rev();
    cuts.flat_map(move |at| {
        let (before, after) = name.split_at(at);
        let mut rest = after.chars();
        let (first, tail) = (rest.next(), rest.as_str());
        let swapped =
            first.zip(rest.next()).map(|(a, b)| format!("{before}{b}{a}{}", rest.as_str()));
        // `f1` and `f2` are both meant, and so are `f` and `fs`.
        let is_letter = first.is_some_and(char::is_alphabetic) && name.len() > 2;
        let doubled = is_letter.then(|| format!("{before}{tail}"));
        let lost = ('a'..='z').map(move |c| format!("{before}{c}{after}"));
        let mistyped =
            ('a'..='z').filter(move |_| is_letter).map(move |c| format!("{before}{c}{tail}"));
        lost.chain(swapped).chain(doubled).chain(mistyped)
    })
}

/// Whether `name` is the head of an application.
fn is_applied(name: Span, text: &str) -> bool {
    let before = text[..name.start as usize].trim_end_matches(' ');
    let after = text[name.end as usize..].trim_start_matches(' ');
    let follows_operand =
        before.ends_with(|c| is_name_char(c) || c == ')') && !before.ends_with(" in");
    !follows_operand
        && after.starts_with(|c| is_name_char(c) || is_lambda(c) || matches!(c, '(' | '\\'))
}

pub(in crate::syntax) fn follows_semicolon(start: Span, text: &str) -> bool {
    text[..start.start as usize].trim_end_matches([' ', '\t']).ends_with(';')
}

/// A keyword of another language.
fn keyword(span: Span, setting: &Setting<'_>) -> Option<Fault> {
    let (name, before) = (span.of(setting.text), &setting.text[..span.start as usize]);
    let help = match name {
        "lambda" | "define" | "defun" if before.ends_with('(') => {
            "S-expressions are not read; write `\\x y.term` and `name = term`"
        }
        "then" | "else" if setting.definition("if").is_some() => {
            "write `if a then b else c` as one term, with its later lines indented"
        }
        _ if KEYWORDS.contains(&name) && is_applied(span, setting.text) => {
            "to bind a variable it needs a dot or an arrow, as in `lambda x. t` or `fun x => t`"
        }
        _ => return None,
    };
    Some(span.error(format!("`{name}` is read as a free variable"), help))
}

/// The `N2` that was meant as `N 2`.
fn lost_space(span: Span, setting: &Setting<'_>) -> Option<Fault> {
    let name = span.of(setting.text);
    let (head, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    setting.definition(head).filter(|_| !digits.is_empty())?;
    let quoted = span.quoted(setting.text);
    let message = format!("{quoted} is read as one free variable, not as `{head} {digits}`");
    Some(span.error(message, "put a space before a numeral"))
}

/// The `y` of `\x y x`.
fn lost_dot(span: Span, setting: &Setting<'_>) -> Option<Fault> {
    let before = setting.text[..span.start as usize].strip_suffix(' ')?;
    let lambda = before.trim_end_matches(is_name_char);
    let has_binder = lambda.len() < before.len() && setting.first_index.is_none();
    let is_after_binder = has_binder && lambda.ends_with(|c| c == '\\' || is_lambda(c));
    is_after_binder.then(|| {
        let message =
            format!("{} is free: with no dot, a λ binds one variable", span.quoted(setting.text));
        span.error(message, "to bind several, write `\\x y.term`")
    })
}

/// A warning if `store` has `name` with its number written otherwise: `x1`, `x₁` or `x_1`.
pub(in crate::syntax) fn twin(span: Span, name: &str, store: &Store, text: &str) -> Option<Fault> {
    let stem = name.trim_end_matches(char::is_numeric);
    let plain = |c: char| ('0'..='9').find(|&digit| subscript(digit) == c).unwrap_or(c);
    let digits: String = name[stem.len()..].chars().map(plain).collect();
    let stem = stem.strip_suffix('_').unwrap_or(stem);
    if digits.is_empty() || !is_numeral(&digits) || stem.is_empty() {
        return None;
    }
    let lowered: String = digits.chars().map(subscript).collect();
    let spellings =
        [format!("{stem}{digits}"), format!("{stem}{lowered}"), format!("{stem}_{digits}")];
    let other = spellings.into_iter().find(|other| other != name && store.has_name(other))?;
    let message = format!("{} and `{other}` are different variables", span.quoted(text));
    Some(span.error(message, "write a variable the same way throughout"))
}
