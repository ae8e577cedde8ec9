//! From a parse tree to a term: scopes, numerals, `let` and recursion.

use super::lambda::{Item, Tree};
use super::source::{Budget, Fault, Parsed, Span};
use super::{Definitions, Numerals};
use crate::error::ErrorKind;
use crate::limits::MAX_NUMERAL;
use crate::term::name::{is_numeral, letters};
use crate::term::{Constant, Id, Language, Node, Role, Store, Symbol};

/// An item with its names resolved. The definitions that it mentions are still free variables.
pub(super) struct Resolved {
    pub(super) store: Store,
    pub(super) root: Id,
    /// The first occurrence of each name that nothing binds or defines.
    pub(super) unbound: Vec<Span>,
    pub(super) warnings: Vec<Fault>,
    pub(super) budget: Budget,
}

#[derive(Clone, Copy)]
struct Binding {
    variable: Id,
    is_definition: bool,
    is_used: bool,
}

enum Task<'b> {
    Visit(&'b Tree<'b>),
    Apply,
    /// Applies the last term built to a name, or to each of its letters.
    ApplyToName(Span),
    Abstract,
    /// The value of a definition is built, and may have mentioned the definition itself.
    Tie(Span),
    Bind {
        name: Span,
        role: Role,
    },
    FinishLet,
    FinishSubstitution,
}

pub(super) struct Resolver<'a> {
    text: &'a str,
    definitions: &'a Definitions,
    language: Language,
    numerals: Numerals,
    by_letters: bool,
    /// The innermost binding of each symbol.
    scope: Vec<Option<Binding>>,
    /// The open binders, each with the binding that it hides.
    binders: Vec<(Symbol, Option<Binding>)>,
    built: Vec<Id>,
    out: Resolved,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(
        text: &'a str,
        definitions: &'a Definitions,
        language: Language,
        numerals: Numerals,
        by_letters: bool,
        budget: Budget,
    ) -> Self {
        let (store, unbound, warnings) = (Store::default(), Vec::new(), Vec::new());
        let out = Resolved { store, root: Id(0), unbound, warnings, budget };
        let (scope, binders, built) = (Vec::new(), Vec::new(), Vec::new());
        Resolver { text, definitions, language, numerals, by_letters, scope, binders, built, out }
    }

    pub(super) fn resolve(mut self, item: &Item<'_>) -> Parsed<Resolved> {
        let mut tasks = vec![Task::Visit(item.tree)];
        if let Some(name) = item.name {
            tasks.insert(0, Task::Tie(name));
            tasks.push(Task::Bind { name, role: Role::Recursion });
        }
        while let Some(task) = tasks.pop() {
            self.out.budget.borrow(size_of_val(tasks.as_slice()), item.start)?;
            let node = match task {
                Task::Visit(tree) => {
                    self.visit(tree, &mut tasks)?;
                    continue;
                }
                Task::Bind { name, role } => {
                    self.bind(name, role)?;
                    continue;
                }
                Task::ApplyToName(word) => {
                    let function = self.pop();
                    self.applied_to_letters(Some(function), word)?
                }
                Task::Tie(name) => self.tie(name)?,
                Task::Apply => {
                    let (argument, function) = (self.pop(), self.pop());
                    self.out.store.app(function, argument)
                }
                Task::Abstract => self.abstraction(),
                Task::FinishLet => {
                    let (function, value) = (self.abstraction(), self.pop());
                    self.out.store.app(function, value)
                }
                Task::FinishSubstitution => {
                    let (variable, body, value) = (self.unbind().variable, self.pop(), self.pop());
                    self.out.store.push(Node::Substitution { value, variable, body })
                }
            };
            self.out.budget.build(1, item.start)?;
            self.built.push(node);
        }
        self.out.root = self.pop();
        Ok(self.out)
    }

    fn visit<'b>(&mut self, tree: &'b Tree<'b>, tasks: &mut Vec<Task<'b>>) -> Parsed<()> {
        match *tree {
            Tree::Name(word) | Tree::Grouped(word) => {
                let term = self.applied_to_letters(None, word)?;
                self.built.push(term);
            }
            Tree::Abstraction(word, body) => {
                for name in self.split(word, self.by_letters) {
                    self.bind(name, Role::Plain)?;
                    tasks.push(Task::Abstract);
                }
                tasks.push(Task::Visit(body));
            }
            Tree::Application(function, &Tree::Name(word)) => {
                tasks.extend([Task::ApplyToName(word), Task::Visit(function)]);
            }
            Tree::Application(function, argument) => {
                tasks.extend([Task::Apply, Task::Visit(argument), Task::Visit(function)]);
            }
            Tree::Let(name, value, body) => {
                self.bind(name, Role::Recursion)?;
                let bind = Task::Bind { name, role: Role::Let };
                tasks.extend([Task::FinishLet, Task::Visit(body), bind]);
                tasks.extend([Task::Tie(name), Task::Visit(value)]);
            }
            Tree::Substitution(name, value, body) => {
                let bind = Task::Bind { name, role: Role::Let };
                tasks.extend([
                    Task::FinishSubstitution,
                    Task::Visit(body),
                    bind,
                    Task::Visit(value),
                ]);
            }
        }
        Ok(())
    }

    fn split(&self, word: Span, by_letters: bool) -> impl Iterator<Item = Span> + use<'a> {
        let parts = by_letters.then(|| letters(word.of(self.text))).into_iter().flatten();
        let mut start = word.start;
        let spans = parts.map(move |letter| {
            let end = start + letter.len() as u32;
            Span { start: std::mem::replace(&mut start, end), end }
        });
        spans.chain((!by_letters).then_some(word))
    }

    /// `function`, if there is one, applied to the variables that `word` spells.
    fn applied_to_letters(&mut self, mut function: Option<Id>, word: Span) -> Parsed<Id> {
        let by_letters = self.by_letters && !self.is_defined(word)?;
        for name in self.split(word, by_letters) {
            let argument = self.occurrence(name)?;
            function = Some(function.map_or(argument, |f| self.out.store.app(f, argument)));
        }
        Ok(function.expect("a word has a letter"))
    }

    /// Defined names stay whole even when reading by letters.
    fn is_defined(&mut self, word: Span) -> Parsed<bool> {
        let symbol = self.intern(word)?;
        Ok(match self.scope[symbol.0 as usize] {
            Some(binding) => binding.is_definition,
            None => self.definitions.find(word.of(self.text), self.language).is_some(),
        })
    }

    fn occurrence(&mut self, name: Span) -> Parsed<Id> {
        self.out.budget.build(1, name)?;
        let (symbol, text) = (self.intern(name)?, name.of(self.text));
        if let Some(binding) = &mut self.scope[symbol.0 as usize] {
            binding.is_used = true;
            return Ok(binding.variable);
        }
        if let Some(definition) = self.definitions.find(text, self.language) {
            let (store, root) = (definition.value.store(), definition.value.root());
            if store.node(root).is_variable() && Constant::spelling(store.name(root)).is_some() {
                return Ok(self.out.store.import_variable(store, root));
            }
        } else {
            if is_numeral(text) || text.starts_with(['-', '+']) {
                return self.numeral(name);
            }
            if self.out.store.find_free(text).is_none() {
                self.out.unbound.push(name);
            }
        }
        Ok(self.out.store.free(symbol))
    }

    fn numeral(&mut self, span: Span) -> Parsed<Id> {
        let digits = span.of(self.text);
        if self.language == Language::Positive {
            return Err(span.error("a positive term has no numerals", "give the variable a letter"));
        }
        if digits.len() > 1 && digits.starts_with('0') {
            let help = "drop the zeros, or use --lang blc for binary lambda calculus";
            return Err(span.error("a numeral cannot start with 0", help));
        }
        if self.numerals == Numerals::Native {
            let integer =
                digits.parse().map_err(|_| span.error("this is no integer", "write digits"))?;
            return Ok(self.out.store.constant(&Constant::Integer(integer)));
        }
        if !is_numeral(digits) {
            return Err(
                span.error("a Church numeral has no sign", "--numerals native reads integers")
            );
        }
        let Some(n) = digits.parse::<u64>().ok().filter(|&n| n <= MAX_NUMERAL) else {
            let message = format!("this numeral is above the limit of {MAX_NUMERAL}");
            let help = "compute it: `n m` is m to the power n";
            return Err(span.fault(ErrorKind::TooLarge, message).help(help));
        };
        self.out.budget.build(2 * n + 2, span)?;
        Ok(self.out.store.numeral(n))
    }

    fn tie(&mut self, name: Span) -> Parsed<Id> {
        let (itself, value) = (self.unbind(), self.pop());
        if !itself.is_used {
            return Ok(value);
        }
        let symbol = self.intern(name)?;
        if self.scope[symbol.0 as usize].is_some()
            || self.definitions.find(name.of(self.text), self.language).is_some()
        {
            let quoted = name.quoted(self.text);
            let message = format!("{quoted} is recursive: inside, it hides the outer {quoted}");
            self.out.warnings.push(name.error(message, "rename one of them to use the outer one"));
        }
        let store = &mut self.out.store;
        let (combinator, functional) =
            (store.fixed_point_combinator(), store.abs(itself.variable, value));
        let size = 16;
        self.out.budget.build(size, name)?;
        Ok(self.out.store.app(combinator, functional))
    }

    fn intern(&mut self, name: Span) -> Parsed<Symbol> {
        let symbol = self.out.store.intern(name.of(self.text));
        if self.scope.len() <= symbol.0 as usize {
            self.out.budget.keep(Budget::BYTES_PER_NAME + name.of(self.text).len(), name)?;
            self.scope.resize(symbol.0 as usize + 1, None);
        }
        Ok(symbol)
    }

    fn bind(&mut self, name: Span, role: Role) -> Parsed<()> {
        let symbol = self.intern(name)?;
        self.out.budget.borrow(3 * size_of_val(self.binders.as_slice()), name)?;
        let variable = self.out.store.push(Node::Variable { name: symbol, role });
        let binding = Binding { variable, is_definition: role != Role::Plain, is_used: false };
        self.binders.push((symbol, self.scope[symbol.0 as usize].replace(binding)));
        Ok(())
    }

    fn unbind(&mut self) -> Binding {
        let (symbol, hidden) = self.binders.pop().expect("each scope that ends was opened");
        std::mem::replace(&mut self.scope[symbol.0 as usize], hidden)
            .expect("the binder is in scope")
    }

    fn abstraction(&mut self) -> Id {
        let (variable, body) = (self.unbind().variable, self.pop());
        self.out.store.abs(variable, body)
    }

    fn pop(&mut self) -> Id {
        self.built.pop().expect("each visit leaves a term")
    }
}
