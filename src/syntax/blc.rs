//! Binary lambda calculus: `00` abstraction, `01` application, `1ⁿ0` the variable of index n.

use super::lexer::{Kind, Lexer};
use super::source::{Budget, Parsed, Span};
use crate::term::{Id, Language, Store, Term};

const HELP: &str = "binary lambda calculus is `00` t, `01` t u, or n times `1` and then `0`";

/// The digits of a text, across white space and comments.
struct Bits<'s, 'l> {
    lexer: &'l mut Lexer<'s>,
    /// What is left of the current word.
    word: Span,
}

enum Open {
    Abstraction,
    Function,
    Argument(Id),
}

impl Bits<'_, '_> {
    fn next(&mut self) -> Parsed<bool> {
        if self.word.start == self.word.end {
            self.word = self.lexer.expect(Kind::Name, "a binary digit", HELP)?.span;
        }
        let bit = match self.word.of(self.lexer.text).as_bytes()[0] {
            b'0' => false,
            b'1' => true,
            _ => return Err(self.word.error("expected a binary digit", HELP)),
        };
        self.word.start += 1;
        Ok(bit)
    }

    /// The rest of a variable, whose first `1` is read.
    fn variable(&mut self, scope: &[Id]) -> Parsed<Id> {
        let start = self.word.start - 1;
        let mut index: usize = 1;
        while self.next()? {
            index += 1;
        }
        let depth = scope.len();
        depth.checked_sub(index).map(|level| scope[level]).ok_or_else(|| {
            let message = format!("variable {index} has only {depth} abstractions around it");
            Span { start, end: self.word.start }.error(message, "a binary term must be closed")
        })
    }

    fn finish(&self) -> Parsed<()> {
        let next = self.lexer.peek();
        let rest = if self.word.start < self.word.end {
            self.word
        } else if next.kind != Kind::End && !next.at_margin {
            next.span
        } else {
            return Ok(());
        };
        Err(rest.error("the term ends before this", "a new term starts in the first column"))
    }
}

pub(super) fn term(lexer: &mut Lexer<'_>, budget: &mut Budget) -> Parsed<Term> {
    let mut bits = Bits { lexer, word: Span { start: 0, end: 0 } };
    let mut store = Store::default();
    let name = store.intern("x");
    let (mut open, mut scope): (Vec<Open>, Vec<Id>) = (Vec::new(), Vec::new());
    loop {
        budget.build(1, bits.word)?;
        budget.borrow(size_of_val(open.as_slice()) + size_of_val(scope.as_slice()), bits.word)?;
        if !bits.next()? {
            if bits.next()? {
                open.push(Open::Function);
            } else {
                open.push(Open::Abstraction);
                scope.push(store.fresh(name));
            }
            continue;
        }
        let mut term = bits.variable(&scope)?;
        loop {
            term = match open.pop() {
                None => return bits.finish().map(|()| store.finish_tree(term, Language::Lambda)),
                Some(Open::Abstraction) => store.abs(scope.pop().expect("it was pushed"), term),
                Some(Open::Argument(function)) => store.app(function, term),
                Some(Open::Function) => break open.push(Open::Argument(term)),
            };
        }
    }
}
