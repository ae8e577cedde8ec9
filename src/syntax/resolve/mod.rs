//! From a parse tree to a term: scopes, indices, numerals, `let` and recursion.

mod leaves;
mod recursion;
mod setting;

use super::guess::words::is_word;
use super::source::{Budget, Parsed, Span};
use super::tree::{Constructor, Item, Tree};
use crate::limits::tick;
use crate::term::name::{is_numeral, is_sign, letters};
use crate::term::{Id, Language, Node, Role, Store, Symbol};

pub(super) use setting::Setting;

/// Which words are read by letters, or as a run of indices by digits. Defined names never are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Splits {
    Nothing,
    /// All but the plausible words whose letters would mostly be free.
    Runs,
    All,
}

/// What makes a place doubtful.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// A sign that is an argument.
    Infix,
    /// A definition that is used, and mentions a name that is both its own and an outer one.
    Hides,
    /// Brackets that are read as a group, and hold only numerals.
    Numerals,
    /// Brackets that are read as a group, where there are lists.
    Brackets,
    /// A numeral that is a parameter of a definition.
    Pattern,
    /// A definition after a `;` in a `let`, whose name is free above it.
    Late,
}

/// An item with its names resolved. The λ-definitions that it mentions are still free variables.
pub(super) struct Resolved {
    pub(super) store: Store,
    pub(super) root: Id,
    /// The first occurrence of each name that nothing binds or defines.
    pub(super) unbound: Vec<Span>,
    /// The variable and the name of each `let`, unless the item is a definition.
    pub(super) lets: Vec<(Id, Span)>,
    /// The first doubtful place.
    pub(super) mark: Option<(Mark, Span)>,
    pub(super) is_split: bool,
    pub(super) budget: Budget,
}

#[derive(Clone, Copy)]
struct Binding {
    variable: Id,
    /// How many λs enclose the binder.
    depth: u32,
    is_used: bool,
    /// It is used with no λ between it and the use.
    is_used_at_once: bool,
}

enum Task<'b> {
    Visit(&'b Tree<'b>),
    Apply,
    /// Applies the last term built to a name, or to each of its parts.
    ApplyToName(Span),
    Abstract,
    AbstractNameless,
    /// The value of a definition is built, and may have mentioned the definition itself.
    Tie(Span),
    /// The scope of a `let` or a substitution starts.
    Bind(Span),
    FinishLet(Span),
    /// Applies `cons` to the last term built and to `nil`.
    FinishList(Span),
    FinishSubstitution,
}

struct Resolver<'a> {
    setting: Setting<'a>,
    splits: Splits,
    /// The innermost binding of each symbol.
    scope: Vec<Option<Binding>>,
    /// The open binders, each with the binding that it hides.
    binders: Vec<(Symbol, Option<Binding>)>,
    /// The open binders that have no name.
    nameless: Vec<Id>,
    /// How many λs are open.
    depth: u32,
    /// The open definitions that may have meant an outer name by their own.
    hiding: Vec<Span>,
    built: Vec<Id>,
    out: Resolved,
}

impl Setting<'_> {
    pub(super) fn resolve(self, item: &Item<'_>, splits: Splits) -> Parsed<Resolved> {
        let mut store = Store::default();
        store.reserve(Store::TINY);
        let (is_split, budget) = (splits != Splits::Nothing, self.budget);
        let (unbound, lets) = (Vec::new(), Vec::new());
        let out = Resolved { store, root: Id(0), unbound, lets, mark: None, is_split, budget };
        let (scope, binders) = (Vec::with_capacity(16), Vec::with_capacity(16));
        let (nameless, hiding, built) = (Vec::new(), Vec::new(), Vec::with_capacity(16));
        let resolver = Resolver {
            setting: self,
            splits,
            scope,
            binders,
            nameless,
            depth: 0,
            hiding,
            built,
            out,
        };
        resolver.resolve(item)
    }
}

impl<'a> Resolver<'a> {
    fn resolve(mut self, item: &Item<'_>) -> Parsed<Resolved> {
        let mut tasks: Vec<Task<'_>> = Vec::with_capacity(32);
        if let (Some(name), Language::Lambda) = (item.name, self.setting.language) {
            self.bind(name, Role::Recursion)?;
            tasks.push(Task::Tie(name));
        }
        tasks.push(Task::Visit(item.tree));
        while let Some(task) = tasks.pop() {
            tick(1);
            let node = match task {
                Task::Visit(tree) => {
                    self.descend(tree, &mut tasks)?;
                    continue;
                }
                Task::Bind(name) => {
                    self.mark_late(name);
                    self.bind(name, Role::Let)?;
                    continue;
                }
                Task::ApplyToName(word) => {
                    let function = self.pop();
                    self.applied_to_word(Some(function), word)?
                }
                Task::Tie(name) => self.tie(name, item)?,
                Task::FinishList(span) => {
                    let cons = self.constructor(span, Constructor::Cons)?;
                    let parts = [self.pop(), self.constructor(span, Constructor::Nil)?];
                    parts
                        .into_iter()
                        .fold(cons, |function, part| self.out.store.app(function, part))
                }
                Task::Apply => {
                    let (argument, function) = (self.pop(), self.pop());
                    self.out.store.app(function, argument)
                }
                Task::Abstract => {
                    self.depth -= 1;
                    let (variable, body) = (self.unbind().variable, self.pop());
                    self.out.store.abs(variable, body)
                }
                Task::AbstractNameless => {
                    self.depth -= 1;
                    let (variable, body) =
                        (self.nameless.pop().expect("it was opened"), self.pop());
                    self.out.store.abs(variable, body)
                }
                Task::FinishLet(name) => {
                    let (binding, body, value) = (self.unbind(), self.pop(), self.pop());
                    if self.hiding.pop_if(|last| *last == name).is_some() && binding.is_used {
                        self.out.mark.get_or_insert((Mark::Hides, name));
                    }
                    self.out.lets.extend(item.name.is_none().then_some((binding.variable, name)));
                    let function = self.out.store.abs(binding.variable, body);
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
        self.out.mark = self.out.mark.or(item.pattern.map(|numeral| (Mark::Pattern, numeral)));
        self.out.mark = self.out.mark.or(self.hiding.pop().map(|name| (Mark::Hides, name)));
        Ok(self.out)
    }

    /// Goes down to the first name in `tree`, and leaves the rest as tasks.
    fn descend<'b>(&mut self, mut tree: &'b Tree<'b>, tasks: &mut Vec<Task<'b>>) -> Parsed<()> {
        loop {
            tree = match *tree {
                Tree::Name(word) | Tree::Grouped(word) => {
                    self.afford(tasks, word)?;
                    let term = self.applied_to_word(None, word)?;
                    self.built.push(term);
                    return Ok(());
                }
                Tree::Constructor(span, constructor) => {
                    let term = self.constructor(span, constructor)?;
                    self.built.push(term);
                    return Ok(());
                }
                Tree::Brackets(whole, inner, content) => {
                    if self.is_list(whole, content) {
                        tasks.push(Task::FinishList(whole));
                    }
                    inner
                }
                Tree::Abstraction(word, body) if word.start == word.end => {
                    self.nameless.push(self.out.store.fresh_named("x"));
                    self.depth += 1;
                    tasks.push(Task::AbstractNameless);
                    body
                }
                Tree::Abstraction(word, body)
                    if self.splits != Splits::Nothing && self.setting.first_index.is_none() =>
                {
                    for name in self.parts(word) {
                        self.afford(tasks, name)?;
                        self.bind(name, Role::Plain)?;
                        tasks.push(Task::Abstract);
                    }
                    body
                }
                Tree::Abstraction(name, body) => {
                    self.bind(name, Role::Plain)?;
                    tasks.push(Task::Abstract);
                    body
                }
                Tree::Application(function, &Tree::Name(word)) => {
                    self.mark_infix(function, word);
                    tasks.push(Task::ApplyToName(word));
                    function
                }
                Tree::Application(function, argument) => {
                    tasks.extend([Task::Apply, Task::Visit(argument)]);
                    function
                }
                Tree::Let(name, value, body) => {
                    self.bind(name, Role::Recursion)?;
                    tasks.extend([
                        Task::FinishLet(name),
                        Task::Visit(body),
                        Task::Bind(name),
                        Task::Tie(name),
                    ]);
                    value
                }
                Tree::Substitution(name, value, body) => {
                    tasks.extend([Task::FinishSubstitution, Task::Visit(body), Task::Bind(name)]);
                    value
                }
            };
        }
    }

    /// Checks that there is room for the tasks and the open binders.
    #[inline]
    fn afford(&self, tasks: &[Task<'_>], at: Span) -> Parsed<()> {
        self.out.budget.borrow(size_of_val(tasks) + 3 * size_of_val(&self.binders[..]), at)
    }

    /// A sign is rightly an argument of a defined function, as in `fold + 0`.
    #[inline]
    fn mark_infix(&mut self, function: &Tree<'_>, word: Span) {
        let text = self.setting.text;
        if text.as_bytes()[word.start as usize].is_ascii_alphanumeric()
            || self.out.mark.is_some()
            || !word.of(text).chars().all(|c| is_sign(c) || c == '=')
        {
            return;
        }
        // Operands are short, and the bound keeps a spine of signs linear.
        let head = function.backwards().take(8).last().and_then(|(_, head)| head.name());
        let is_number = |head: Span| {
            self.setting
                .definition(head.of(text))
                .is_some_and(|found| found.value.to_nat().is_some())
        };
        if head.is_some_and(|head| !self.is_defined(head) || is_number(head)) {
            self.out.mark = Some((Mark::Infix, word));
        }
    }

    /// `let a = b; b = c in a` leaves `b` free, which the same text at top level would not.
    fn mark_late(&mut self, name: Span) {
        let text = self.setting.text;
        let is_free = self.out.store.find_free(&name.name(text)).is_some();
        if is_free
            && !self.is_defined(name)
            && text[..name.start as usize].trim_end().ends_with(';')
        {
            self.out.mark.get_or_insert((Mark::Late, name));
        }
    }

    /// The letters of a word, or the digits of a run of indices.
    fn parts(&self, word: Span) -> impl Iterator<Item = Span> + use<'a> {
        let (text, is_indices) = (word.of(self.setting.text), self.setting.first_index.is_some());
        let (digits, others) = if is_indices { (text, "") } else { ("", text) };
        let mut end = word.start;
        digits.bytes().map(|_| 1).chain(letters(others).map(str::len)).map(move |length| {
            end += length as u32;
            Span { start: end - length as u32, end }
        })
    }

    /// `function`, if there is one, applied to the variables that `word` spells.
    #[inline]
    fn applied_to_word(&mut self, mut function: Option<Id>, word: Span) -> Parsed<Id> {
        let splits = self.splits != Splits::Nothing
            && match self.setting.first_index {
                Some(_) => is_numeral(word.of(self.setting.text)),
                None => !self.is_defined(word) && !self.stays_a_word(word),
            };
        if !splits {
            return self.applied(function, word);
        }
        for name in self.parts(word) {
            function = Some(self.applied(function, name)?);
        }
        Ok(function.expect("a word has a letter"))
    }

    fn stays_a_word(&self, word: Span) -> bool {
        let is_known = |&letter: &Span| self.binding(letter).is_some() || self.is_defined(letter);
        self.splits == Splits::Runs
            && is_word(word.of(self.setting.text))
            && 2 * self.parts(word).filter(is_known).count() < self.parts(word).count()
    }

    fn binding(&self, word: Span) -> Option<Binding> {
        let symbol = self.out.store.find(&word.name(self.setting.text))?;
        *self.scope.get(symbol.0 as usize)?
    }

    /// Defined names stay whole even when reading by letters.
    fn is_defined(&self, word: Span) -> bool {
        match self.binding(word) {
            Some(binding) => self.out.store.role(binding.variable) != Role::Plain,
            None => self.setting.defines(&word.name(self.setting.text)),
        }
    }

    #[inline]
    fn applied(&mut self, function: Option<Id>, span: Span) -> Parsed<Id> {
        self.out.budget.build(1, span)?;
        let argument = match self.setting.first_index {
            Some(first) if is_numeral(span.of(self.setting.text)) => self.index(span, first)?,
            _ => {
                let symbol = self.intern(span)?;
                match &mut self.scope[symbol.0 as usize] {
                    Some(binding) => {
                        binding.is_used = true;
                        binding.is_used_at_once |= binding.depth == self.depth;
                        binding.variable
                    }
                    None => self.outer(span, symbol, function.is_some())?,
                }
            }
        };
        Ok(function.map_or(argument, |function| self.out.store.app(function, argument)))
    }

    #[inline]
    fn intern(&mut self, span: Span) -> Parsed<Symbol> {
        self.intern_name(&span.name(self.setting.text), span)
    }

    #[inline]
    fn intern_name(&mut self, name: &str, span: Span) -> Parsed<Symbol> {
        let symbol = self.out.store.intern(name);
        if self.scope.len() <= symbol.0 as usize {
            self.out.budget.keep(Budget::BYTES_PER_NAME + name.len(), span)?;
            self.scope.resize(symbol.0 as usize + 1, None);
        }
        Ok(symbol)
    }

    #[inline]
    fn bind(&mut self, span: Span, role: Role) -> Parsed<()> {
        let name = self.intern(span)?;
        // Which names are abbreviations was settled with the term's shape.
        if self.setting.language == Language::Positive
            && self.setting.definition(self.out.store.text(name)).is_some()
        {
            let message =
                format!("{} is defined, and cannot be bound", span.quoted(self.setting.text));
            return Err(span.error(message, "give the variable another name"));
        }
        let variable = self.out.store.push(Node::Variable { name, role });
        self.depth += u32::from(role == Role::Plain);
        let binding =
            Binding { variable, depth: self.depth, is_used: false, is_used_at_once: false };
        self.binders.push((name, self.scope[name.0 as usize].replace(binding)));
        Ok(())
    }

    #[inline]
    fn unbind(&mut self) -> Binding {
        let (symbol, hidden) = self.binders.pop().expect("each scope that ends was opened");
        std::mem::replace(&mut self.scope[symbol.0 as usize], hidden)
            .expect("the binder is in scope")
    }

    #[inline]
    fn pop(&mut self) -> Id {
        self.built.pop().expect("each visit leaves a term")
    }
}
