//! Reading claimed reductions: terms with arrows between them.
//!
//! The arrows and Elsa's headings are blanked out, so that each term starts a line at its own
//! offset. The reader then takes the text as it takes any other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arrow::Arrow;
use super::blanks::Blanks;
use super::source::{Locator, Span};
use super::{Definitions, Document, Names, Reader, Syntax};
use crate::error::{Error, ErrorKind, Location, Result};
use crate::limits::MAX_INPUT_BYTES;
use crate::term::Term;
use crate::term::name::is_name_char;

/// One claimed reduction. It has one more term than arrows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chain {
    pub(crate) name: Option<String>,
    pub(crate) ends_normal: bool,
    /// Each with its place, which takes in the arrow before it.
    pub(crate) terms: Vec<(Term, Location)>,
    pub(crate) arrows: Vec<Arrow>,
}

#[derive(Clone, Copy)]
enum Kind {
    /// `eval name :` or `conf name :`
    Heading {
        name: Span,
        ends_normal: bool,
    },
    Arrow(Arrow),
    /// Part of a term or a definition, and whether the layout starts a new one with it.
    Other {
        starts: bool,
    },
}

type Token = (Kind, Span);

const EQUATION_HELP: &str =
    "write `=β` to claim that two terms are equal, or start a definition with `let`";

/// Whether `text` has an arrow or a heading of a reduction.
pub(crate) fn has_chain(text: &str) -> bool {
    text.len() <= MAX_INPUT_BYTES
        && tokens(text).iter().any(|(kind, _)| !matches!(kind, Kind::Other { .. }))
}

/// The reductions of `text`, and the definitions after it.
pub(crate) fn read(reader: &Reader, text: &str) -> Result<(Vec<Chain>, Definitions)> {
    if text.len() > MAX_INPUT_BYTES {
        return Err(Error::new(ErrorKind::TooLarge, "the text is too long"));
    }
    reader.limits.afford(text.len() as u64, size_of::<Token>())?;
    let (mut tokens, mut reader) = (tokens(text), reader.clone());
    let is_elsa = tokens.iter().any(|(kind, _)| matches!(kind, Kind::Heading { .. }));
    if is_elsa {
        reader = reader.syntax(Syntax::Lambda).names(Names::Words);
        for (kind, span) in &mut tokens {
            if text[span.end as usize..].starts_with('#') && span.of(text).ends_with(is_name_char) {
                return Err(error(text, *span, "a name cannot hold `#`", "write `_` for it"));
            }
            if let Kind::Other { starts } = kind {
                *starts = span.of(text) == "let";
            }
        }
    }
    let document = reader.read(&blanked(text, &tokens, is_elsa)).map_err(|error| {
        let Some(bytes) = error.location().map(Location::span) else { return error };
        let [start, end] = [bytes.start, bytes.end].map(|at| text.floor_char_boundary(at));
        let error = error.at(Locator::new(text).locate(Span::new(start, end)));
        if is_at_equation(text, &tokens, start) { error.with_help(EQUATION_HELP) } else { error }
    })?;
    let mut defined = document.definition_spans().map(|(_, whole)| whole).peekable();
    let outlines = outlines(text, &tokens, |at| {
        while defined.next_if(|whole| whole.end <= at).is_some() {}
        defined.peek().is_some_and(|whole| whole.contains(&at))
    })?;
    if let Some(start) = outlines.iter().find_map(|(_, places)| places.first()).filter(|_| !is_elsa)
    {
        refuse_equations(&reader, text, &tokens, &document, *start)?;
    }
    let places = || outlines.iter().flat_map(|(_, places)| places);
    if let Some(&first) = places().next().filter(|_| places().count() != document.terms().len()) {
        let help = "put one whole term between two arrows, and indent the lines that continue it";
        return Err(error(text, first, "the terms and the arrows do not alternate", help));
    }
    let (mut terms, mut locator) = (document.terms().iter().cloned(), Locator::new(text));
    let chains = outlines.into_iter().map(|(chain, places)| {
        let places = places.into_iter().map(|span| locator.locate(span));
        Chain {
            terms: places.zip(&mut terms).map(|(place, term)| (term, place)).collect(),
            ..chain
        }
    });
    Ok((chains.collect(), document.definitions().clone()))
}

/// Among reductions, `K a b = b` reads as a definition but may be a claim, which would then go
/// unchecked. So it is refused if nothing uses its name, or if it hides one that was given.
fn refuse_equations(
    reader: &Reader,
    text: &str,
    tokens: &[Token],
    document: &Document,
    first_term: Span,
) -> Result<()> {
    let given: FxHashSet<&str> = reader.definitions.names().collect();
    let mut mentions: FxHashMap<&str, usize> = FxHashMap::default();
    tokens.iter().for_each(|(_, span)| *mentions.entry(span.of(text)).or_default() += 1);
    for (name, whole) in document.definition_spans() {
        let is_bare = whole.start == name.start && name.start > first_term.start as usize;
        let name = Span::new(name.start, name.end);
        if is_bare && (given.contains(name.of(text)) || mentions.get(name.of(text)) == Some(&1)) {
            let message = "this equation may be a claim or a definition";
            return Err(error(text, name, message, EQUATION_HELP));
        }
    }
    Ok(())
}

/// Whether only names stand between `start` and an `=`.
fn is_at_equation(text: &str, tokens: &[Token], start: usize) -> bool {
    let rest = tokens.iter().skip_while(|(_, span)| (span.start as usize) < start);
    rest.map(|(_, span)| span.of(text)).find(|word| !word.starts_with(is_name_char)) == Some("=")
}

fn tokens(text: &str) -> Vec<Token> {
    let (mut blanks, mut tokens) = (Blanks::new(text), Vec::<Token>::new());
    let (mut end, mut depth, mut in_binders, mut is_unfinished) = (0, 0_usize, false, false);
    loop {
        let (start, at_margin) = blanks.skip(text, end);
        let rest = &text[start..];
        let Some(first) = rest.chars().next() else { return tokens };
        let mut lines = text[end..start].split_inclusive('\n').skip(1);
        let is_apart = lines.any(|line| line.ends_with('\n') && line.trim().is_empty());
        let arrow = Arrow::read(rest).filter(|_| depth == 0 && !in_binders);
        let length = match arrow {
            Some((_, after)) => rest.len() - after.len(),
            None if rest.starts_with("->") || rest.starts_with(":=") => 2,
            None => rest.find(|c| !is_name_char(c)).unwrap_or(rest.len()).max(first.len_utf8()),
        };
        let word = &rest[..length];
        end = start + length;
        let starts = (at_margin || is_apart) && depth == 0 && !is_unfinished && word != "in";
        let token = match (arrow, &tokens[..]) {
            (Some((arrow, _)), _) => (Kind::Arrow(arrow), Span::new(start, end)),
            (None, &[.., (_, keyword), (_, name)])
                if word == ":" && matches!(keyword.of(text), "eval" | "conf") =>
            {
                tokens.truncate(tokens.len() - 2);
                let kind = Kind::Heading { name, ends_normal: keyword.of(text) == "eval" };
                (kind, Span::new(keyword.start as usize, end))
            }
            _ => (Kind::Other { starts }, Span::new(start, end)),
        };
        tokens.push(token);
        is_unfinished = matches!(word, "." | "->" | "→" | "=" | "in");
        match word {
            "(" | "[" => (depth, in_binders) = (depth + 1, false),
            ")" | "]" => (depth, in_binders) = (depth.saturating_sub(1), false),
            "\\" | "λ" | "𝜆" | "lambda" | "fun" | "fn" => in_binders = true,
            _ => in_binders &= word == "," || (is_name_char(first) && !first.is_ascii_digit()),
        }
    }
}

/// `text` with only its terms and definitions, each at the start of a line.
fn blanked(text: &str, tokens: &[Token], ignores_layout: bool) -> String {
    let (mut bytes, mut end, mut follows_arrow) = (text.as_bytes().to_vec(), 0, false);
    for &(kind, span) in tokens {
        let start = span.start as usize;
        match kind {
            Kind::Other { starts } => {
                if follows_arrow || ignores_layout {
                    bytes[end..start].fill(b' ');
                }
                if (follows_arrow || starts) && start > 0 && bytes[start - 1].is_ascii_whitespace()
                {
                    bytes[start - 1] = b'\n';
                }
            }
            _ => bytes[start..span.end as usize].fill(b' '),
        }
        (end, follows_arrow) = (span.end as usize, !matches!(kind, Kind::Other { .. }));
    }
    String::from_utf8(bytes).expect("whole characters were blanked")
}

/// The chains without their terms, and the places of those.
fn outlines(
    text: &str,
    tokens: &[Token],
    mut is_defining: impl FnMut(usize) -> bool,
) -> Result<Vec<(Chain, Vec<Span>)>> {
    let mut outlines: Vec<(Chain, Vec<Span>)> = Vec::new();
    // The arrow or heading that waits for its term, and whether the last token was of a term.
    let (mut waiting, mut in_term): (Option<Token>, bool) = (None, false);
    for &(kind, span) in tokens {
        let is_term = matches!(kind, Kind::Other { .. })
            && !is_defining(span.start as usize)
            && (in_term || span.of(text) != ";");
        match (kind, waiting, outlines.last_mut()) {
            (_, Some(_), _) if !is_term => break,
            (_, Some((before, at)), Some((_, places))) => {
                let start = if matches!(before, Kind::Arrow(_)) { at.start } else { span.start };
                places.push(Span { start, ..span });
            }
            (Kind::Heading { name, ends_normal }, ..) => {
                let name = Some(name.of(text).to_owned());
                outlines.push((Chain { name, ends_normal, ..Chain::default() }, Vec::new()));
            }
            (Kind::Arrow(arrow), _, Some((chain, _))) if in_term => chain.arrows.push(arrow),
            (Kind::Arrow(_), ..) => {
                let help = "after a definition, start the term in the first column";
                return Err(error(text, span, "there is no term before this arrow", help));
            }
            _ if !is_term => {}
            (Kind::Other { starts: false }, _, Some((_, places))) if in_term => {
                places.last_mut().expect("a term has begun").end = span.end;
            }
            _ => outlines.push((Chain::default(), vec![span])),
        }
        waiting = (!matches!(kind, Kind::Other { .. })).then_some((kind, span));
        in_term = is_term;
    }
    if let Some((_, span)) = waiting {
        let message = format!("expected a term after {}", span.quoted(text));
        return Err(error(text, span, &message, "write a step as `t ->b u`, with the spaces"));
    }
    match outlines.iter().find(|(chain, _)| chain.name.is_none() && chain.arrows.is_empty()) {
        Some((_, places)) => {
            let help = "write a step as `t →β u` or `t ->b u`; `--` starts a comment";
            Err(error(text, places[0], "this term is part of no reduction", help))
        }
        None => Ok(outlines),
    }
}

fn error(text: &str, span: Span, message: &str, help: &str) -> Error {
    Error::new(ErrorKind::Syntax, message).with_help(help).at(Locator::new(text).locate(span))
}
