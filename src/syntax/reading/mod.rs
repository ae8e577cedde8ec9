//! One pass over a text in a given syntax: its definitions and its terms, one after another.

mod attempts;
mod item;

use std::sync::Arc;

use super::definitions::{Later, Mention};
use super::guess::doubts::Above;
use super::guess::hints::Free;
use super::guess::letters::Tally;
use super::lexer::{Dialect, Kind, Lexer, Token};
use super::plain::Plain;
use super::reader::Refuses;
use super::source::{Budget, Fault, Locator, Parsed, Span, in_time};
use super::{Definitions, Names, Numerals, Reader, Syntax, blc, esc};
use crate::error::{ErrorKind, Location};
use crate::limits::Limits;
use crate::term::{Language, Term};

pub(super) use attempts::Attempts;

/// A check keeps the terms that it builds until they take so many bytes. It drops the others.
const KEPT_BYTES: usize = 4 << 20;
/// So many of those lie between two bookmarks, or so many bytes.
const STRIDE: (usize, u32) = (64, 4096);
/// The constructors of terms above this size are bounded for the whole text, and not for each.
const LARGE: u64 = 100_000;

/// A place between two items, with all that is needed to read on from it.
#[derive(Clone)]
pub(super) struct Reading<'s> {
    lexer: Lexer<'s>,
    syntax: Syntax,
    names: Names,
    numerals: Numerals,
    skips_improper: bool,
    budget: Budget,
    limits: Limits,
    refuses: Refuses,
    has_quotes: bool,
    /// Whether other terms have shown that the doubtful ones are in letters.
    is_in_letters: bool,
    /// Those above this place. So many of them are the reader's.
    definitions: Definitions,
    inherited: usize,
    /// Known once the first item is parsed.
    later: Option<Arc<Later>>,
    /// All the definitions, if an earlier pass has found some mentioned above their place.
    whole: Option<Definitions>,
    /// Where the `let`s with no `in` stand, once one has been met.
    bare_lets: Option<Arc<[u32]>>,
    /// Finds the places of definitions, if they are wanted.
    locator: Option<Locator<'s>>,
    file: Option<Arc<str>>,
}

/// What a pass gathers and reuses, none of which changes a term.
#[derive(Default)]
pub(super) struct Scratch<'s> {
    plain: Plain,
    bits: Option<blc::Decoder>,
    tally: Tally,
    above: Above<'s>,
    free: Vec<Free>,
    /// Whether a definition has been mentioned above its place.
    looks_ahead: bool,
    /// Those of the first term, for which the clock has been running since the guesses.
    first_limits: Option<Limits>,
    improper: Vec<Fault>,
    defined: Vec<(Span, Span)>,
}

/// The outcome of a whole pass.
#[derive(Default)]
pub(super) struct Checked<'s> {
    pub(super) terms: Vec<Term>,
    pub(super) bookmarks: Vec<(usize, Reading<'s>)>,
    pub(super) len: usize,
    pub(super) definitions: Definitions,
    /// How the text was read.
    pub(super) notes: Vec<Fault>,
    pub(super) free: Vec<Free>,
    pub(super) improper: Vec<(usize, Fault)>,
    pub(super) defined: Vec<(Span, Span)>,
}

/// A term that has yet to be wrapped in its definitions.
struct Draft {
    body: Term,
    mentions: Vec<Mention>,
    start: Span,
    /// The budget with the term counted in.
    budget: Budget,
}

impl Checked<'_> {
    pub(super) fn of(term: Term, reader: &Reader) -> Self {
        let definitions = reader.definitions.clone();
        Checked { terms: vec![term], len: 1, definitions, ..Checked::default() }
    }
}

impl<'s> Reading<'s> {
    fn new(reader: &Reader, text: &'s str, syntax: Syntax) -> Self {
        let dialect = match syntax {
            Syntax::Esc => Dialect::Esc,
            Syntax::Blc => Dialect::Bits,
            Syntax::DeBruijn | Syntax::DeBruijn0 => Dialect::Indices,
            _ => Dialect::Words,
        };
        Reading {
            lexer: Lexer::new(text, dialect),
            syntax,
            names: reader.names,
            numerals: reader.numerals,
            skips_improper: reader.skips_improper,
            budget: Budget::new(text, &reader.limits),
            limits: reader.limits.clone(),
            definitions: reader.definitions.clone(),
            inherited: reader.definitions.count(),
            refuses: Refuses::new(reader, text),
            has_quotes: text.contains('\''),
            is_in_letters: false,
            later: None,
            whole: None,
            bare_lets: None,
            locator: (!reader.is_prelude).then(|| Locator::new(text)),
            file: reader.file.clone(),
        }
    }

    /// Reads to the end of the text, and again if its later parts bear on the earlier ones.
    fn check(mut self, keeps_all: bool, first_limits: Limits) -> Parsed<Checked<'s>> {
        self.skips_improper &= !keeps_all;
        let mut first_limits = Some(first_limits);
        loop {
            let mut scratch = Scratch { first_limits: first_limits.take(), ..Scratch::default() };
            let checked = self.clone().pass(keeps_all, &mut scratch)?;
            if scratch.tally.settle()? {
                (self.is_in_letters, self.whole) = (true, None);
            } else if scratch.looks_ahead && self.whole.is_none() {
                self.whole = Some(self.definitions.clone().ordered(&checked.definitions));
            } else {
                let Scratch { tally, free, defined, .. } = scratch;
                return Ok(Checked {
                    notes: tally.letters.into_iter().collect(),
                    free,
                    defined,
                    ..checked
                });
            }
        }
    }

    fn pass(mut self, keeps_all: bool, scratch: &mut Scratch<'s>) -> Parsed<Checked<'s>> {
        let (mut terms, mut bookmarks, mut improper) = (Vec::new(), Vec::new(), Vec::new());
        let (mut large, mut marked_at): (Budget, u32) = (self.budget, 0);
        let (mut len, mut kept_bytes): (usize, usize) = (0, 0);
        let room = if keeps_all { usize::MAX } else { KEPT_BYTES.min(self.budget.room() / 8) };
        loop {
            let keeps = kept_bytes <= room;
            let is_far = len % STRIDE.0 == 0 || self.lexer.behind - marked_at >= STRIDE.1;
            if !keeps && (is_far || bookmarks.is_empty()) {
                marked_at = self.lexer.behind;
                let budget = self.budget.without_memory_limit();
                bookmarks.push((len, Reading { budget, ..self.clone() }));
            }
            if !keeps && self.skip_short(scratch) {
                len += 1;
                continue;
            }
            let draft = self.next_in_time(scratch)?;
            improper.extend(scratch.improper.drain(..).map(|fault| (len, fault)));
            let Some(mut draft) = draft else { break };
            len += 1;
            if scratch.looks_ahead && self.whole.is_none() {
                continue;
            } else if keeps {
                self.count_definitions(&mut draft)?;
                kept_bytes += self.budget.room() - draft.budget.room();
                self.budget = draft.budget;
                terms.push(self.all().wrap(draft.body, &draft.mentions));
            } else {
                self.count_dropped(draft, &mut large)?;
            }
        }
        let definitions = self.whole.unwrap_or(self.definitions);
        Ok(Checked { terms, bookmarks, len, definitions, improper, ..Checked::default() })
    }

    /// The definitions that a term may lead to.
    fn all(&self) -> &Definitions {
        self.whole.as_ref().unwrap_or(&self.definitions)
    }

    /// ESC is checked as it is parsed, so its faults may lie behind the place that was reached.
    fn with_progress(&self, fault: Fault) -> Fault {
        match self.syntax == Syntax::Esc || fault.is_unfinished {
            true => fault.reached(self.lexer.peek().span.start),
            false => fault,
        }
    }

    /// Finding the definitions that a term needs takes time, so it is left out if all would fit.
    fn count_dropped(&self, mut draft: Draft, large: &mut Budget) -> Parsed<()> {
        let size = |draft: &Draft| draft.budget.constructors() - self.budget.constructors();
        let (most, names) = (self.all().total_size(), self.all().count());
        if size(&draft) + most > LARGE || !draft.budget.affords(most, names) {
            self.count_definitions(&mut draft)?;
        }
        if size(&draft) > LARGE { large.count(size(&draft), draft.start) } else { Ok(()) }
    }

    fn count_definitions(&self, draft: &mut Draft) -> Parsed<()> {
        let (size, names) = self.all().cost_of(&draft.mentions);
        draft.budget.build(size, draft.start)?;
        draft.budget.keep(names * Budget::BYTES_PER_NAME, draft.start)
    }

    /// The next term of a text that has been checked.
    pub(super) fn read_again(&mut self, scratch: &mut Scratch<'s>) -> Term {
        let draft = self.next(scratch).ok().flatten().expect("the check has read this term");
        self.all().wrap(draft.body, &draft.mentions)
    }

    pub(super) fn skip_again(&mut self, scratch: &mut Scratch<'s>) {
        if !self.skip_short(scratch) {
            let _ = self.next(scratch);
        }
    }

    /// Passes the next item without building it, if it is a short closed term of one line.
    fn skip_short(&mut self, scratch: &mut Scratch<'s>) -> bool {
        match self.syntax {
            Syntax::Blc => self.take_short(blc::recognise).is_some(),
            _ => self.plain(scratch).is_some(),
        }
    }

    /// Takes the next item if it is a [`Plain`] term, and gives the budget with that counted in.
    fn plain(&mut self, scratch: &mut Scratch<'s>) -> Option<Budget> {
        let is_lambda = self.syntax == Syntax::Lambda;
        is_lambda.then(|| self.take_short(|rest| scratch.plain.recognise(rest)))?
    }

    /// `recognise` gives the length and the size of the term that a text starts with.
    #[inline]
    fn take_short(
        &mut self,
        recognise: impl FnOnce(&'s [u8]) -> Option<(usize, u64)>,
    ) -> Option<Budget> {
        let (start, mut budget) = (self.lexer.peek().span, self.budget);
        let (length, size) = recognise(&self.lexer.text.as_bytes()[start.start as usize..])?;
        budget.keep(Budget::BYTES_PER_TERM, start).and_then(|()| budget.build(size, start)).ok()?;
        let mut after = self.lexer;
        after.resume_at(start.start + length as u32);
        match after.peek() {
            Token { kind: Kind::Equals | Kind::Semicolon, .. } => return None,
            _ if after.blanks.hash_word.is_some() && self.refuses.others => return None,
            Token { kind: Kind::End, .. } | Token { at_margin: true, .. } => self.lexer = after,
            _ => return None,
        }
        Some(budget)
    }

    /// As [`Reading::next`]. The timeout holds for each term, so a long text of them can be read.
    fn next_in_time(&mut self, scratch: &mut Scratch<'s>) -> Parsed<Option<Draft>> {
        let start = self.lexer.peek().span;
        let limits = scratch.first_limits.take().unwrap_or_else(|| self.limits.clone());
        in_time(&limits, start, || self.next(scratch))?.map_err(|fault| self.with_progress(fault))
    }

    /// Takes the definitions up to the next term, and that term.
    fn next(&mut self, scratch: &mut Scratch<'s>) -> Parsed<Option<Draft>> {
        while self.lexer.peek().kind != Kind::End {
            let (start, mut budget) = (self.lexer.peek().span, self.budget);
            if let Some(budget) = self.plain(scratch) {
                let (body, mentions) = (scratch.plain.build(), Vec::new());
                return Ok(Some(Draft { body, mentions, start, budget }));
            }
            budget.keep(Budget::BYTES_PER_TERM, start)?;
            let body = match self.syntax {
                Syntax::Blc | Syntax::Blc8 => {
                    let decoder = scratch.bits.get_or_insert_default();
                    Some(decoder.term(&mut self.lexer, &mut budget)?)
                }
                Syntax::Esc => self.esc_item(scratch, &mut budget)?,
                Syntax::Lsc => self.item(scratch, &mut budget, Language::Lsc)?,
                Syntax::Positive => self.item(scratch, &mut budget, Language::Positive)?,
                _ => self.item(scratch, &mut budget, Language::Lambda)?,
            };
            if let Some(body) = body {
                let mentions = self.mentioned_in(&body, scratch);
                return Ok(Some(Draft { body, mentions, start, budget }));
            }
            self.budget = budget;
        }
        Ok(None)
    }

    /// Other languages than λ expand their definitions where they stand.
    fn mentioned_in(&self, term: &Term, scratch: &mut Scratch<'s>) -> Vec<Mention> {
        if term.language() != Language::Lambda {
            return Vec::new();
        }
        let mentions = self.definitions.mentioned_in(term.store(), self.later.as_deref());
        scratch.looks_ahead |=
            mentions.iter().any(|&(_, number)| number >= self.definitions.count());
        mentions
    }

    fn esc_item(&mut self, scratch: &mut Scratch<'s>, budget: &mut Budget) -> Parsed<Option<Term>> {
        let name = esc::head(&mut self.lexer);
        let parser =
            esc::Parser::new(&mut self.lexer, &self.definitions, budget, self.refuses.names);
        match (parser.term(), name) {
            (Err(fault), None)
                if self.skips_improper && fault.error.kind() == ErrorKind::Improper =>
            {
                scratch.improper.push(fault);
                Ok(None)
            }
            (term, None) => term.map(Some),
            (term, Some(name)) => {
                self.define(name, name, Language::Esc, term?, scratch);
                Ok(None)
            }
        }
    }

    fn define(
        &mut self,
        name: Span,
        start: Span,
        language: Language,
        value: Term,
        scratch: &mut Scratch<'s>,
    ) {
        scratch.defined.push((name, Span { end: self.lexer.behind, ..start }));
        let mentions = self.mentioned_in(&value, scratch);
        let place = self.place(name);
        self.definitions.push(&name.name(self.lexer.text), place, language, value, mentions);
    }

    /// Spans must come in the order of the text.
    fn place(&mut self, name: Span) -> Option<Location> {
        Some(self.locator.as_mut()?.locate(name).in_file(self.file.clone()))
    }
}
