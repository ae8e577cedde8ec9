//! The grammar of λ-terms, with `let` and explicit substitutions. Names stay unresolved.

use bumpalo::Bump;

use super::lexer::{Kind, Lexer};
use super::source::{Budget, Fault, Parsed, Span};

/// A parse tree. Spans are those of names.
#[derive(Clone, Copy)]
pub(super) enum Tree<'b> {
    Name(Span),
    /// A name in parentheses, which stays one argument when it is read by letters.
    Grouped(Span),
    Abstraction(Span, &'b Tree<'b>),
    Application(&'b Tree<'b>, &'b Tree<'b>),
    /// `let name = value in body`
    Let(Span, &'b Tree<'b>, &'b Tree<'b>),
    /// `body[name←value]`, as name, value and body.
    Substitution(Span, &'b Tree<'b>, &'b Tree<'b>),
}

/// A term, or the definition `name = term`.
pub(super) struct Item<'b> {
    pub(super) name: Option<Span>,
    pub(super) tree: &'b Tree<'b>,
    pub(super) start: Span,
}

/// An unfinished construct. Each holds the application that it is an argument of.
enum Open<'b> {
    Paren(Span),
    Abstraction(Span),
    /// `let name = …`
    Definition(Span),
    /// `let name = value in …`
    LetBody(Span, &'b Tree<'b>),
    /// `body[name←…`
    Bracket(Span, &'b Tree<'b>),
}

pub(super) struct Parser<'s, 'b, 'l> {
    lexer: &'l mut Lexer<'s>,
    bump: &'b Bump,
    substitutions: bool,
    open: Vec<(Open<'b>, Option<&'b Tree<'b>>)>,
    /// How many of `open` wait for a token, so that the term cannot end here.
    unclosed: usize,
    /// The application read so far, without its last argument.
    function: Option<&'b Tree<'b>>,
    last: Option<&'b Tree<'b>>,
    /// Whether the term has a `\lambda`.
    is_latex: bool,
    /// The first `\word` with no dot, which in LaTeX is a command and not a binder.
    command: Option<Span>,
}

impl<'s, 'b, 'l> Parser<'s, 'b, 'l> {
    pub(super) fn new(lexer: &'l mut Lexer<'s>, bump: &'b Bump, substitutions: bool) -> Self {
        Parser {
            lexer,
            bump,
            substitutions,
            open: Vec::new(),
            unclosed: 0,
            function: None,
            last: None,
            is_latex: false,
            command: None,
        }
    }

    pub(super) fn item(mut self, budget: &Budget) -> Parsed<Item<'b>> {
        let start = self.lexer.peek().span;
        let is_definition =
            self.lexer.peek().kind == Kind::Name && self.lexer.peek_second().kind == Kind::Equals;
        let name = is_definition.then(|| self.definition_head()).transpose()?;
        loop {
            let token = self.lexer.peek();
            let scratch = self.bump.allocated_bytes() + size_of_val(self.open.as_slice());
            budget.borrow(scratch, token.span)?;
            let ends = matches!(token.kind, Kind::End | Kind::Semicolon) || token.at_margin;
            if ends && self.unclosed == 0 && self.last.is_some() {
                let tree = self.finish_operand()?;
                self.lexer.eat(Kind::Semicolon);
                return Ok(Item { name, tree, start });
            }
            match token.kind {
                Kind::Name if self.lexer.peek_second().kind == Kind::Equals => {
                    return Err(self.stray_definition(token.span, name.is_some()));
                }
                Kind::Name => {
                    self.lexer.next();
                    self.argument(self.bump.alloc(Tree::Name(token.span)));
                }
                Kind::Lambda => self.binders()?,
                Kind::OpenParen => {
                    self.lexer.next();
                    self.begin(Open::Paren(token.span));
                }
                Kind::Let => {
                    self.lexer.next();
                    let name = self.definition_head()?;
                    self.begin(Open::Definition(name));
                }
                Kind::OpenBracket if self.substitutions => self.substitution()?,
                _ => self.close()?,
            }
        }
    }

    fn definition_head(&mut self) -> Parsed<Span> {
        let help = "a definition is `name = term`; write parameters as `name = \\x.term`";
        let name = self.lexer.expect(Kind::Name, "the name of a definition", help)?.span;
        self.lexer.expect(Kind::Equals, "`=`", help)?;
        Ok(name)
    }

    fn stray_definition(&self, name: Span, at_top_level: bool) -> Fault {
        let quoted = name.quoted(self.lexer.text);
        let in_let = self.open.iter().any(|(open, _)| matches!(open, Open::Definition(_)));
        if self.last.is_none() {
            name.error(format!("expected a term, found the definition of {quoted}"), TERM_HELP)
        } else if let Some(paren) = self.innermost_paren() {
            unclosed_paren(paren)
        } else if in_let || at_top_level {
            let message = format!("a `;` is missing before the definition of {quoted}");
            name.error(message, "put `;` between two definitions")
        } else {
            let help = "start a definition in the first column, as `name = \\x.term`";
            name.error("only one name can stand before `=`", help)
        }
    }

    /// The `(` that the next closing token would have to match.
    fn innermost_paren(&self) -> Option<Span> {
        match self.open.iter().rev().find(|(open, _)| open.waits_for_token()) {
            Some((Open::Paren(span), _)) => Some(*span),
            _ => None,
        }
    }

    /// Reads `λx y z.`, or just `λx` if no dot follows the names.
    fn binders(&mut self) -> Parsed<()> {
        let (lambda, text) = (self.lexer.next().span, self.lexer.text);
        let help = "an abstraction is `\\x.term`";
        let first = self.lexer.expect(Kind::Name, "a variable to bind", help)?;
        self.begin(Open::Abstraction(first.span));
        let mut ahead = *self.lexer;
        while ahead.eat(Kind::Name) {}
        if matches!(ahead.peek().kind, Kind::Dot | Kind::RightArrow) {
            while let token = self.lexer.next()
                && token.kind == Kind::Name
            {
                self.begin(Open::Abstraction(token.span));
            }
        } else if lambda.of(text) == "\\" && is_command(first.span.of(text)) {
            self.is_latex |= first.span.of(text) == "lambda";
            self.command.get_or_insert(Span { end: first.span.end, ..lambda });
        }
        self.is_latex |= lambda.of(text) == "\\lambda";
        self.command.filter(|_| self.is_latex).map_or(Ok(()), |command| {
            let message = format!("{} looks like a LaTeX command", command.quoted(text));
            Err(command
                .error(message, "write Greek letters as they print, and `\\x.t` with its dot"))
        })
    }

    fn substitution(&mut self) -> Parsed<()> {
        let Some(body) = self.last.take() else {
            return Err(self.lexer.unexpected("a term", "a substitution follows its term"));
        };
        self.lexer.next();
        let help = "a substitution is `t[x<-u]`";
        let name = self.lexer.expect(Kind::Name, "a variable to bind", help)?.span;
        self.lexer.expect(Kind::LeftArrow, "`<-`", help)?;
        self.begin(Open::Bracket(name, body));
        Ok(())
    }

    /// Ends the innermost construct that waits for a token, if the next token is its own.
    fn close(&mut self) -> Parsed<()> {
        let tree = self.finish_operand()?;
        let Some((open, function)) = self.open.pop() else {
            let help = match self.lexer.peek().kind {
                Kind::CloseParen => "no `(` is open here",
                Kind::In => "no `let` is open here",
                _ => TERM_HELP,
            };
            return Err(self.lexer.unexpected("an argument or the end of the term", help));
        };
        self.unclosed -= 1;
        self.function = function;
        match open {
            Open::Paren(span) if self.lexer.peek().kind == Kind::End => {
                return Err(unclosed_paren(span).unfinished());
            }
            Open::Paren(_) => {
                self.lexer.expect(Kind::CloseParen, "`)`", "close the parenthesis first")?;
                self.last = Some(match *tree {
                    Tree::Name(span) => self.bump.alloc(Tree::Grouped(span)),
                    _ => tree,
                });
            }
            Open::Bracket(name, body) => {
                self.lexer.expect(Kind::CloseBracket, "`]`", "close the substitution first")?;
                self.last = Some(self.bump.alloc(Tree::Substitution(name, tree, body)));
            }
            Open::Definition(name) => self.after_definition(name, tree)?,
            Open::Abstraction(_) | Open::LetBody(..) => unreachable!("finished with the operand"),
        }
        Ok(())
    }

    fn after_definition(&mut self, name: Span, value: &'b Tree<'b>) -> Parsed<()> {
        self.begin(Open::LetBody(name, value));
        if self.lexer.eat(Kind::Semicolon) && self.lexer.peek().kind != Kind::In {
            let next = self.definition_head()?;
            self.begin(Open::Definition(next));
        } else {
            self.lexer.expect(Kind::In, "`;` or `in`", "write `let a = t; b = u in s`")?;
        }
        Ok(())
    }

    fn begin(&mut self, open: Open<'b>) {
        self.unclosed += usize::from(open.waits_for_token());
        let function = self.application();
        self.open.push((open, function));
    }

    fn argument(&mut self, argument: &'b Tree<'b>) {
        self.function = self.application();
        self.last = Some(argument);
    }

    fn application(&mut self) -> Option<&'b Tree<'b>> {
        match (self.function.take(), self.last.take()) {
            (Some(function), Some(last)) => {
                Some(self.bump.alloc(Tree::Application(function, last)))
            }
            (function, last) => function.or(last),
        }
    }

    /// Takes the term that ends here, with the abstractions and `let`s that reach this far.
    fn finish_operand(&mut self) -> Parsed<&'b Tree<'b>> {
        loop {
            let body =
                self.application().ok_or_else(|| self.lexer.unexpected("a term", TERM_HELP))?;
            let (tree, function) = match self.open.last() {
                Some(&(Open::Abstraction(name), function)) => {
                    (Tree::Abstraction(name, body), function)
                }
                Some(&(Open::LetBody(name, value), function)) => {
                    (Tree::Let(name, value, body), function)
                }
                _ => return Ok(body),
            };
            self.open.pop();
            (self.function, self.last) = (function, Some(&*self.bump.alloc(tree)));
        }
    }
}

impl Open<'_> {
    fn waits_for_token(&self) -> bool {
        !matches!(self, Open::Abstraction(_) | Open::LetBody(..))
    }
}

impl Tree<'_> {
    /// The first name in the tree, to point a message at.
    pub(super) fn span(&self) -> Span {
        let mut tree = self;
        loop {
            match *tree {
                Tree::Name(span) | Tree::Grouped(span) => return span,
                Tree::Abstraction(span, _) | Tree::Let(span, ..) => return span,
                Tree::Application(first, _) | Tree::Substitution(_, _, first) => tree = first,
            }
        }
    }
}

const TERM_HELP: &str = "a λ-term is `x`, `\\x.t`, `t u` or `let a = t in s`";

fn unclosed_paren(span: Span) -> Fault {
    span.error("this `(` is never closed", "add a `)` where the group ends")
}

fn is_command(word: &str) -> bool {
    word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_alphabetic())
}
