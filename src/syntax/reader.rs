//! Reading a whole text: its language, its definitions and its terms.

use std::fmt;
use std::path::Path;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::lexer::{Dialect, Kind, Lexer};
use super::resolve::{Resolved, Resolver};
use super::source::{Budget, Fault, Locator, Parsed, Span};
use super::{Definitions, blc, esc, lambda, positive, spelling};
use crate::error::{Error, ErrorKind, Location, Result};
use crate::limits::{Limits, MAX_INPUT_BYTES};
use crate::term::{Language, Term};

/// A written form of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// λ-terms, with `let`, definitions and numerals.
    Lambda,
    /// Terms of the exponential substitution calculus.
    Esc,
    /// Terms of the positive λ-calculus.
    Positive,
    /// λ-terms with explicit substitutions `t[x<-u]`.
    Lsc,
    /// Binary lambda calculus.
    Blc,
}

/// How a run of letters in a λ-term is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Names {
    /// As words, but as letters in a term that only they leave closed.
    #[default]
    Auto,
    /// `xy` is one variable.
    Words,
    /// `xy` is `x y`. Defined names stay whole.
    Letters,
}

/// Reads texts into terms.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    syntax: Option<Syntax>,
    names: Names,
    definitions: Definitions,
    limits: Limits,
}

/// What a text holds.
#[derive(Clone, Debug)]
pub struct Document {
    terms: Vec<Term>,
    definitions: Definitions,
    notes: Vec<Note>,
}

/// A remark on how a text was read.
#[derive(Clone, Debug)]
pub struct Note {
    message: String,
    help: String,
    location: Location,
    is_warning: bool,
}

impl Syntax {
    /// The syntax that the extension of `path` stands for, if it is one of ours.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Syntax> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "lam" => Some(Syntax::Lambda),
            "esc" => Some(Syntax::Esc),
            "pos" => Some(Syntax::Positive),
            "lsc" => Some(Syntax::Lsc),
            "blc" => Some(Syntax::Blc),
            _ => None,
        }
    }

    fn of_text(text: &str) -> Syntax {
        let mut lexer = Lexer::new(text, Dialect::Words);
        let mut syntax = Syntax::Lambda;
        loop {
            match lexer.next().kind {
                Kind::LeftArrow => return Syntax::Positive,
                Kind::OpenBracket | Kind::Bang | Kind::Comma => syntax = Syntax::Esc,
                Kind::End => return syntax,
                _ => {}
            }
        }
    }
}

impl Reader {
    /// A reader that tells the syntax from the text and has no definitions.
    pub fn new() -> Self {
        Reader::default()
    }

    /// Reads this syntax, whatever the text looks like.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Reader { syntax: Some(syntax), ..self }
    }

    /// Reads runs of letters in this way.
    pub fn names(self, names: Names) -> Self {
        Reader { names, ..self }
    }

    /// Lets λ-terms mention these definitions.
    pub fn definitions(self, definitions: Definitions) -> Self {
        Reader { definitions, ..self }
    }

    /// Refuses a text that takes more memory to read than `limits` allow.
    pub fn limits(self, limits: &Limits) -> Self {
        Reader { limits: limits.clone(), ..self }
    }

    /// Reads all the definitions and terms of `text`.
    ///
    /// # Errors
    ///
    /// At the first syntax error, improper ESC term or passed limit, with its place.
    pub fn read(&self, text: &str) -> Result<Document> {
        if text.len() > MAX_INPUT_BYTES {
            let message = format!("the text is longer than {} MiB", MAX_INPUT_BYTES >> 20);
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let mut reading = Reading {
            text,
            names: self.names,
            budget: Budget::new(text, &self.limits),
            terms: Vec::new(),
            definitions: self.definitions.clone(),
            undefined: FxHashMap::default(),
            remarks: Vec::new(),
        };
        let mut locator = Locator::new(text);
        let syntax = self.syntax.unwrap_or_else(|| Syntax::of_text(text));
        reading.all(syntax).map_err(|Fault { error, span }| error.at(locator.locate(span)))?;
        reading.remarks.sort_by_key(|(remark, _)| remark.span.start);
        let notes = reading.remarks.iter().map(|(Fault { error, span }, is_warning)| Note {
            message: error.message().to_owned(),
            help: error.help().unwrap_or_default().to_owned(),
            location: locator.locate(*span),
            is_warning: *is_warning,
        });
        let notes = notes.collect();
        Ok(Document { terms: reading.terms, definitions: reading.definitions, notes })
    }
}

struct Reading<'s> {
    text: &'s str,
    names: Names,
    budget: Budget,
    terms: Vec<Term>,
    definitions: Definitions,
    /// The names that definitions have left free, to catch a use before the definition.
    undefined: FxHashMap<&'s str, Span>,
    /// Each with whether it is a warning.
    remarks: Vec<(Fault, bool)>,
}

impl Reading<'_> {
    fn all(&mut self, syntax: Syntax) -> Parsed<()> {
        let dialect = if syntax == Syntax::Esc { Dialect::Esc } else { Dialect::Words };
        let mut lexer = Lexer::new(self.text, dialect);
        let mut bump = Bump::new();
        while lexer.peek().kind != Kind::End {
            self.budget.keep(Budget::BYTES_PER_TERM, lexer.peek().span)?;
            bump.reset();
            match syntax {
                Syntax::Esc => {
                    let (term, warnings) = esc::Parser::new(&mut lexer, &mut self.budget).term()?;
                    self.terms.push(term);
                    self.remarks.extend(warnings.into_iter().map(|warning| (warning, true)));
                }
                Syntax::Blc => self.terms.push(blc::term(&mut lexer, &mut self.budget)?),
                Syntax::Lambda => self.item(&mut lexer, &bump, Language::Lambda)?,
                Syntax::Lsc => self.item(&mut lexer, &bump, Language::Lsc)?,
                Syntax::Positive => self.item(&mut lexer, &bump, Language::Positive)?,
            }
        }
        Ok(())
    }

    fn item(&mut self, lexer: &mut Lexer<'_>, bump: &Bump, language: Language) -> Parsed<()> {
        let is_lambda = language == Language::Lambda;
        let mut item = lambda::Parser::new(lexer, bump, !is_lambda).item(&self.budget)?;
        if let (Some(name), false) = (item.name, is_lambda) {
            return Err(name.error("only a file of λ-terms has definitions", "write `t[x<-…]`"));
        }
        if language == Language::Positive {
            item.tree = positive::shape(item.tree, self.text, bump)?;
        }
        let none = Definitions::new();
        let definitions = if is_lambda { &self.definitions } else { &none };
        let resolve = |by_letters: bool| {
            Resolver::new(self.text, definitions, language, by_letters, self.budget).resolve(&item)
        };
        let (resolved, note) = match (self.names, language) {
            (Names::Words, _) => (resolve(false)?, None),
            (Names::Auto, _) | (_, Language::Positive) => {
                spelling::choose(&item, self.text, language, resolve)?
            }
            (Names::Letters, _) => (resolve(true)?, None),
        };
        let Resolved { mut store, root, unbound, warnings, budget } = resolved;
        self.budget = budget;
        self.remarks.extend(note.map(|note| (note, false)));
        self.remarks.extend(warnings.into_iter().map(|warning| (warning, true)));
        if let Some(name) = item.name {
            self.define(name, store.finish_tree(root, language), &unbound);
            return Ok(());
        }
        let needed = definitions.needed_by(&definitions.mentioned_in(&store));
        self.budget.build(definitions.size_of(&needed), item.start)?;
        self.budget.keep(needed.len() * Budget::BYTES_PER_NAME, item.start)?;
        let root = definitions.wrap(&mut store, root, &needed);
        self.terms.push(store.finish_tree(root, language));
        Ok(())
    }

    fn define(&mut self, name: Span, value: Term, unbound: &[Span]) {
        if let Some(early) = self.undefined.remove(name.of(self.text)) {
            let message = format!("{} is free here: it is defined later", early.quoted(self.text));
            self.remarks
                .push((early.error(message, "a definition sees only those above it"), true));
        }
        self.undefined.extend(unbound.iter().map(|&name| (name.of(self.text), name)));
        self.definitions.define(name.of(self.text), value);
    }
}

impl Document {
    /// The terms in order, each in a `let` of the definitions that it needs.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The reader's definitions, and then the text's own.
    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    /// The notes and warnings, in the order of the text.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The one term of the text.
    ///
    /// # Errors
    ///
    /// If there are none, or several.
    pub fn into_term(self) -> Result<Term> {
        match <[Term; 1]>::try_from(self.terms) {
            Ok([term]) => Ok(term),
            Err(terms) if terms.is_empty() => {
                Err(Error::new(ErrorKind::Syntax, "the text has no term"))
            }
            Err(terms) => {
                let message = format!("expected one term, found {}", terms.len());
                let help = "a line that starts in the first column starts a new term";
                Err(Error::new(ErrorKind::Syntax, message).with_help(help))
            }
        }
    }
}

impl Note {
    /// Whether the text may have been read otherwise than it was meant.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// What was noticed.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What would settle it.
    pub fn help(&self) -> &str {
        &self.help
    }

    /// Where.
    pub fn location(&self) -> &Location {
        &self.location
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} ({})", self.location, self.message, self.help)
    }
}
