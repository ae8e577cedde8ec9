//! One pass over a text in a given syntax: its definitions and its terms, one after another.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::definitions::Mention;
use super::lexer::{Dialect, Kind, Lexer};
use super::resolve::{Resolved, Resolver};
use super::source::{Budget, Fault, Parsed, Remarks, Span};
use super::{Definitions, Names, Numerals, Reader, Syntax, blc, esc, lambda, positive, spelling};
use crate::error::ErrorKind;
use crate::term::{Language, Term};

/// A check keeps the terms that it builds until they take so many bytes. It drops the others.
const KEPT_BYTES: usize = 4 << 20;
/// How many of those lie between two bookmarks.
const STRIDE: usize = 64;
/// How many remarks a check keeps.
const MOST_REMARKS: usize = 20;

/// A place between two items, with all that is needed to read on from it.
#[derive(Clone)]
pub(super) struct Reading<'s> {
    lexer: Lexer<'s>,
    syntax: Syntax,
    names: Names,
    numerals: Numerals,
    skips_improper: bool,
    budget: Budget,
    definitions: Definitions,
}

/// What a pass gathers and reuses, none of which changes a term.
pub(super) struct Scratch<'s> {
    bump: Bump,
    bits: Option<blc::Decoder>,
    remarks: Remarks,
    /// The names that definitions have left free, to catch a use before the definition.
    undefined: FxHashMap<&'s str, Span>,
    improper: Vec<Fault>,
}

/// The outcome of a whole pass.
pub(super) struct Checked<'s> {
    pub(super) terms: Vec<Term>,
    pub(super) bookmarks: Vec<(usize, Reading<'s>)>,
    pub(super) len: usize,
    pub(super) definitions: Definitions,
    pub(super) remarks: Remarks,
    pub(super) improper: Vec<(usize, Fault)>,
}

/// A term that has yet to be wrapped in its definitions.
struct Draft {
    body: Term,
    mentions: Vec<Mention>,
    start: Span,
    /// The budget with the term counted in.
    budget: Budget,
}

impl Scratch<'_> {
    pub(super) fn new(most_remarks: usize) -> Self {
        Scratch {
            bump: Bump::new(),
            bits: None,
            remarks: Remarks::new(most_remarks),
            undefined: FxHashMap::default(),
            improper: Vec::new(),
        }
    }
}

impl Checked<'_> {
    pub(super) fn of(term: Term, reader: &Reader) -> Self {
        let (definitions, remarks) = (reader.definitions.clone(), Remarks::new(0));
        let (bookmarks, improper) = (Vec::new(), Vec::new());
        Checked { terms: vec![term], bookmarks, len: 1, definitions, remarks, improper }
    }
}

impl<'s> Reading<'s> {
    pub(super) fn new(reader: &Reader, text: &'s str, syntax: Syntax) -> Self {
        let dialect = match syntax {
            Syntax::Esc => Dialect::Esc,
            Syntax::Blc => Dialect::Bits,
            _ => Dialect::Words,
        };
        Reading {
            lexer: Lexer::new(text, dialect),
            syntax,
            names: reader.names,
            numerals: reader.numerals,
            skips_improper: reader.skips_improper,
            budget: Budget::new(text, &reader.limits),
            definitions: reader.definitions.clone(),
        }
    }

    /// Reads to the end of the text.
    pub(super) fn check(mut self, keeps_all: bool) -> Parsed<Checked<'s>> {
        let mut scratch = Scratch::new(if keeps_all { usize::MAX } else { MOST_REMARKS });
        let (mut terms, mut bookmarks, mut improper) = (Vec::new(), Vec::new(), Vec::new());
        let (mut len, mut kept_bytes): (usize, usize) = (0, 0);
        let room = if keeps_all { usize::MAX } else { KEPT_BYTES.min(self.budget.room() / 8) };
        loop {
            let keeps = kept_bytes <= room;
            if !keeps && (bookmarks.is_empty() || len % STRIDE == 0) {
                bookmarks.push((len, self.clone()));
            }
            let draft = self.next(&mut scratch)?;
            improper.extend(scratch.improper.drain(..).map(|fault| (len, fault)));
            let Some(mut draft) = draft else { break };
            len += 1;
            if keeps {
                self.count_definitions(&mut draft)?;
                kept_bytes += self.budget.room() - draft.budget.room();
                self.budget = draft.budget;
                terms.push(self.definitions.wrap(draft.body, &draft.mentions));
            } else if !draft.budget.affords(self.definitions.total_size(), self.definitions.count())
            {
                self.count_definitions(&mut draft)?;
            }
        }
        let (definitions, remarks) = (self.definitions, scratch.remarks);
        Ok(Checked { terms, bookmarks, len, definitions, remarks, improper })
    }

    fn count_definitions(&self, draft: &mut Draft) -> Parsed<()> {
        let (size, names) = self.definitions.cost_of(&draft.mentions);
        draft.budget.build(size, draft.start)?;
        draft.budget.keep(names * Budget::BYTES_PER_NAME, draft.start)
    }

    /// The next term of a text that has been checked.
    pub(super) fn read_again(&mut self, scratch: &mut Scratch<'s>) -> Term {
        let draft = self.next(scratch).ok().flatten().expect("the check has read this term");
        self.definitions.wrap(draft.body, &draft.mentions)
    }

    pub(super) fn skip_again(&mut self, scratch: &mut Scratch<'s>) {
        let _ = self.next(scratch);
    }

    /// Takes the definitions up to the next term, and that term.
    fn next(&mut self, scratch: &mut Scratch<'s>) -> Parsed<Option<Draft>> {
        while self.lexer.peek().kind != Kind::End {
            let (start, mut budget) = (self.lexer.peek().span, self.budget);
            budget.keep(Budget::BYTES_PER_TERM, start)?;
            let body = match self.syntax {
                Syntax::Blc | Syntax::Blc8 => {
                    let decoder = scratch.bits.get_or_insert_default();
                    Some(decoder.term(&mut self.lexer, &mut budget)?)
                }
                Syntax::Esc => self.esc_item(scratch, &mut budget)?,
                Syntax::Lambda => self.item(scratch, &mut budget, Language::Lambda)?,
                Syntax::Lsc => self.item(scratch, &mut budget, Language::Lsc)?,
                Syntax::Positive => self.item(scratch, &mut budget, Language::Positive)?,
            };
            if let Some(body) = body {
                let mentions = self.mentioned_in(&body);
                return Ok(Some(Draft { body, mentions, start, budget }));
            }
            self.budget = budget;
        }
        Ok(None)
    }

    /// Other languages than λ expand their definitions where they stand.
    fn mentioned_in(&self, term: &Term) -> Vec<Mention> {
        match term.language() {
            Language::Lambda => self.definitions.mentioned_in(term.store()),
            _ => Vec::new(),
        }
    }

    fn esc_item(&mut self, scratch: &mut Scratch<'s>, budget: &mut Budget) -> Parsed<Option<Term>> {
        let (term, warnings) = match esc::Parser::new(&mut self.lexer, budget).term() {
            Err(fault) if self.skips_improper && fault.error.kind() == ErrorKind::Improper => {
                scratch.improper.push(fault);
                return Ok(None);
            }
            outcome => outcome?,
        };
        warnings.into_iter().for_each(|warning| scratch.remarks.warn(warning));
        Ok(Some(term))
    }

    /// A term, or nothing after a definition.
    fn item(
        &mut self,
        scratch: &mut Scratch<'s>,
        budget: &mut Budget,
        language: Language,
    ) -> Parsed<Option<Term>> {
        scratch.bump.reset();
        let (text, bump) = (self.lexer.text, &scratch.bump);
        let is_lambda = language == Language::Lambda;
        let mut item = lambda::Parser::new(&mut self.lexer, bump, !is_lambda).item(budget)?;
        if let (Some(name), false) = (item.name, is_lambda) {
            return Err(name.error("only a file of λ-terms has definitions", "write `t[x<-…]`"));
        }
        if language == Language::Positive {
            item.tree = positive::shape(item.tree, text, bump)?;
        }
        let resolve = |by_letters: bool| {
            Resolver::new(text, &self.definitions, language, self.numerals, by_letters, *budget)
                .resolve(&item)
        };
        let (resolved, note) = match (self.names, language) {
            (Names::Words, _) => (resolve(false)?, None),
            (Names::Auto, _) | (_, Language::Positive) => {
                spelling::choose(&item, text, language, resolve)?
            }
            (Names::Letters, _) => (resolve(true)?, None),
        };
        let Resolved { store, root, unbound, warnings, budget: spent } = resolved;
        *budget = spent;
        note.into_iter().for_each(|note| scratch.remarks.note(note));
        warnings.into_iter().for_each(|warning| scratch.remarks.warn(warning));
        let term = store.finish_tree(root, language);
        let Some(name) = item.name else { return Ok(Some(term)) };
        if let Some(early) = scratch.undefined.remove(name.of(text)) {
            let message = format!("{} is free here: it is defined later", early.quoted(text));
            scratch.remarks.warn(early.error(message, "a definition sees only those above it"));
        }
        scratch.undefined.extend(unbound.iter().map(|&name| (name.of(text), name)));
        let mentions = self.mentioned_in(&term);
        self.definitions.push(name.of(text), language, term, mentions);
        Ok(None)
    }
}
