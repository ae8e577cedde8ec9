//! One definition or term of a text in the grammar of λ-terms.

use std::sync::Arc;

use super::{Reading, Scratch};
use crate::syntax::definitions::Later;
use crate::syntax::guess::hints::Free;
use crate::syntax::guess::{self, doubts};
use crate::syntax::lambda::{self, Grammar};
use crate::syntax::lexer::Kind;
use crate::syntax::notation::IN_WORDS;
use crate::syntax::reader::Refuses;
use crate::syntax::resolve::{Resolved, Setting, Splits};
use crate::syntax::source::{Budget, Parsed, Span};
use crate::syntax::tree::{Item, Trees};
use crate::syntax::{Names, Syntax, positive};
use crate::term::{Language, Term};

impl<'s> Reading<'s> {
    /// A term, or nothing after a definition.
    pub(super) fn item(
        &mut self,
        scratch: &mut Scratch<'s>,
        budget: &mut Budget,
        language: Language,
    ) -> Parsed<Option<Term>> {
        let (text, start, trees) = (self.lexer.text, self.lexer, &Trees::new());
        let first_index = match self.syntax {
            Syntax::DeBruijn => Some(1),
            Syntax::DeBruijn0 => Some(0),
            _ => None,
        };
        let (substitutions, indices) = (language != Language::Lambda, first_index.is_some());
        let mut grammar = Grammar { substitutions, indices, ..Grammar::default() };
        let mut item = self.parse(trees, &mut grammar)?;
        if self.later.is_none() {
            let next = self.definitions.count() + usize::from(item.name.is_some());
            self.later = Some(Arc::new(self.clone().heads(next, grammar, scratch)?));
        }
        let after = text[self.lexer.behind as usize..].trim_start_matches([' ', '\t']);
        let is_in_words = after.starts_with(IN_WORDS.trim_start());
        let setting = Setting {
            text,
            definitions: &self.definitions,
            inherited: self.inherited,
            later: self.later.as_deref().expect("it has just been found"),
            language,
            numerals: self.numerals,
            first_index,
            refuses: Refuses { names: self.refuses.names && !is_in_words, ..self.refuses },
            has_quotes: self.has_quotes,
            budget: *budget,
        };
        if language == Language::Positive {
            item.tree = positive::shape(&item, &setting, trees)?;
        }
        let mut words = whole_words(&item, &setting)?;
        if guess::has_conditionals(&words, &setting) && language == Language::Lambda {
            (self.lexer, grammar.conditionals) = (start, true);
            item = lambda::Parser::new(&mut self.lexer, trees, grammar).item(budget)?;
            words = whole_words(&item, &setting)?;
        }
        let term = match (self.names, language) {
            _ if indices || is_in_words => words,
            (Names::Words, _) => words,
            (Names::Auto, _) | (_, Language::Positive) => {
                scratch.tally.choose(&item, &setting, words, self.is_in_letters)?
            }
            (Names::Letters, _) => setting.resolve(&item, Splits::All)?,
        };
        if self.refuses.others {
            scratch.above.pass(&item, &setting, &term, &self.lexer)?;
        }
        doubts::check(&item, &setting, &term)?;
        let Resolved { mut store, root, unbound, mut lets, budget: spent, .. } = term;
        *budget = spent;
        lets.sort_by_key(|(_, name)| name.start);
        store.places.extend(lets.into_iter().filter_map(|(x, name)| Some((x, self.place(name)?))));
        // A bite is no positive term by itself.
        let is_bite = language == Language::Positive && positive::is_bite(store.node(root));
        let term = store.finish_tree(root, if is_bite { Language::Lsc } else { language });
        if language == Language::Lambda {
            Free::gather(&mut scratch.free, &unbound, text, &term);
        }
        let Some(name) = item.name else { return Ok(Some(term)) };
        self.define(name, item.start, language, term, scratch);
        Ok(None)
    }

    /// The first definition of each name from here on. They are numbered from `number`.
    fn heads(
        mut self,
        mut number: usize,
        mut grammar: Grammar,
        scratch: &mut Scratch<'s>,
    ) -> Parsed<Later> {
        let (text, mut later) = (self.lexer.text, Later::default());
        let rest = Span { start: self.lexer.peek().span.start, end: text.len() as u32 };
        let signs =
            ["=", "≡", "≔", "\\equiv"].into_iter().filter(|sign| rest.of(text).contains(sign));
        let last_sign = signs.filter_map(|sign| text.rfind(sign)).max().unwrap_or(0);
        while (self.lexer.peek().span.start as usize) < last_sign {
            if !self.skip_short(scratch)
                && let Some(name) = self.parse(&Trees::new(), &mut grammar)?.name
            {
                later.entry(name.name(text).into()).or_insert(number);
                number += 1;
            }
        }
        Ok(later)
    }

    /// The next item. What was taken for a comment, or should have been, is the likeliest fault.
    fn parse<'b>(&mut self, trees: &'b Trees<'b>, grammar: &mut Grammar) -> Parsed<Item<'b>> {
        let (text, first) = (self.lexer.text, self.lexer.peek().span);
        match (self.parse_let_or_term(trees, grammar), self.lexer.blanks.hash_word) {
            (_, Some(word)) if self.refuses.others => Err(doubts::hash_comment(word, text)),
            (Err(fault), _) if !fault.is_unfinished && first.before_semicolon(text).is_some() => {
                Err(fault.help("the text after `;` is read as a term; a comment starts with `--`"))
            }
            (item, _) => item,
        }
    }

    /// A `let` is first read as the start of a term, and is a definition if no `in` answers it.
    fn parse_let_or_term<'b>(
        &mut self,
        trees: &'b Trees<'b>,
        grammar: &mut Grammar,
    ) -> Parsed<Item<'b>> {
        let (start, first, budget) = (self.lexer, self.lexer.peek(), &self.budget);
        grammar.bare_let = false;
        if first.kind == Kind::Let && self.bare_lets.is_none() {
            if let Ok(item) = lambda::Parser::new(&mut self.lexer, trees, *grammar).item(budget) {
                return Ok(item);
            }
            (self.lexer, self.bare_lets) = (start, Some(lambda::bare_lets(start).into()));
        }
        let is_bare = |all: &Arc<[u32]>| all.binary_search(&first.span.start).is_ok();
        grammar.bare_let = first.kind == Kind::Let && self.bare_lets.as_ref().is_some_and(is_bare);
        lambda::Parser::new(&mut self.lexer, trees, *grammar).item(budget)
    }
}

/// Reads each word whole. A number too large for an index shows that digits are run together.
fn whole_words(item: &Item<'_>, setting: &Setting<'_>) -> Parsed<Resolved> {
    match setting.resolve(item, Splits::Nothing) {
        Err(fault) if setting.first_index.is_some() && !fault.is_limit() => {
            setting.resolve(item, Splits::All).map_err(|other| fault.or_further(other))
        }
        outcome => outcome,
    }
}
