//! What an engine is: a description, and a way to start an execution.

use std::fmt;
use std::sync::Arc;

use crate::calculus::Calculus;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, StopReason, Watch};
use crate::machine::snapshot::Snapshot;
use crate::rule::{Redex, Rule};
use crate::stats::Stats;
use crate::strategy::Strategy;
use crate::term::{Language, Term};

/// A way to evaluate: the normaliser, a machine, a strategy, a calculus, or one of your own.
///
/// It is cheap to clone, and equal only to its clones. A built-in one parses from its name, and
/// a file of rules from its path.
///
/// ```
/// use cutfree::{Machine, engine::Engine};
///
/// assert_eq!("KAM".parse::<Engine>()?, Machine::Kam.into());
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(Arc<Parts<Start>>);

struct Parts<S: ?Sized> {
    about: About,
    start: S,
}

type Start = dyn Fn(&Term, &Setup) -> Result<Box<dyn Execution>> + Send + Sync;

impl Engine {
    /// The engine whose runs `start` makes. That gets only terms that `about` admits, and a λ-term
    /// is already translated into the engine's own language.
    pub fn new<E: Execution + 'static>(
        about: About,
        start: impl Fn(&Term, &Setup) -> Result<E> + Send + Sync + 'static,
    ) -> Engine {
        let start = move |term: &Term, setup: &Setup| -> Result<Box<dyn Execution>> {
            Ok(Box::new(start(term, setup)?))
        };
        Engine(Arc::new(Parts { about, start }))
    }

    /// The name on the command line, such as `normalize`, `sliced-pom` or `applicative`.
    pub fn name(&self) -> &'static str {
        self.about().name
    }

    /// What is known of it without running it.
    pub fn about(&self) -> &About {
        &self.0.about
    }

    /// The calculus that it claims to follow, for what cannot do without one.
    pub(crate) fn calculus(&self) -> Result<Calculus> {
        let message = || format!("{} follows none of the papers' calculi", self.about().title);
        self.about().calculus.ok_or_else(|| Error::new(ErrorKind::Misuse, message()))
    }

    pub(super) fn start(&self, program: &Term, setup: &Setup) -> Result<Box<dyn Execution>> {
        (self.0.start)(program, setup)
    }
}

impl PartialEq for Engine {
    fn eq(&self, other: &Engine) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Engine {}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What is known of an engine without running it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct About {
    /// Its name on the command line and in JSON.
    pub name: &'static str,
    /// What titles and messages call it.
    pub title: String,
    /// The list that it belongs in.
    pub kind: Kind,
    /// The order of evaluation, in a few words.
    pub description: String,
    /// The title of the paper that defines it.
    pub paper: Option<&'static str>,
    /// The languages that it takes, its own first.
    pub languages: &'static [Language],
    /// Whether terms may have free variables.
    pub takes_open_terms: bool,
    /// Whether terms may have native integers.
    pub takes_integers: bool,
    /// Whether it can take one step at a time.
    pub has_steps: bool,
    /// Whether it goes on to the normal form, and so never ends on a λ-term that has none.
    pub is_strong: bool,
    /// Its rules, each with its definition if that fits a line.
    pub rules: Vec<(Rule, String)>,
    /// The calculus that it claims to follow, which [`verify`](crate::verify()) checks.
    pub calculus: Option<Calculus>,
    /// What [`verify`](crate::verify()) checks of a machine that follows no calculus.
    pub claim: Option<Claim>,
    /// The clauses of the functions that its rules call, and of its `result`.
    pub functions: Vec<String>,
    /// The text of its file, if it is written as one.
    pub source: Option<Arc<str>>,
}

/// That a machine never gets stuck and that its results are β-equal to its terms; and perhaps more.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Claim {
    /// The strategy that it implements.
    pub strategy: Option<Strategy>,
    /// The rules that stand for the β-steps of that strategy.
    pub betas: Vec<Rule>,
}

impl About {
    /// An engine that takes λ-terms, open or closed, a step at a time. Set what differs.
    pub fn new<'d>(
        name: &'static str,
        kind: Kind,
        rules: impl IntoIterator<Item = (Rule, &'d str)>,
    ) -> About {
        About {
            name,
            title: name.to_owned(),
            kind,
            description: String::new(),
            paper: None,
            languages: &[Language::Lambda],
            takes_open_terms: true,
            takes_integers: false,
            has_steps: true,
            is_strong: false,
            rules: rules.into_iter().map(|(rule, text)| (rule, text.to_owned())).collect(),
            calculus: None,
            claim: None,
            functions: Vec::new(),
            source: None,
        }
    }
}

/// The kinds of engine, by which front ends list them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// It computes normal forms, by no rules that it could show.
    Normalizer,
    /// An abstract machine.
    Machine,
    /// Plain β-reduction in some order.
    Strategy,
    /// One of the papers' rewriting relations.
    Calculus,
}

/// The choices of a [`Plan`](super::Plan) that bear on starting a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Setup {
    /// Their memory bounds the loading.
    pub limits: Limits,
    /// The most constructors that a strategy's term may have.
    pub max_size: Option<u32>,
    /// Whether machine code is forbidden.
    pub is_interpreted: bool,
    /// Whether costs are counted by definition.
    pub is_profiled: bool,
}

/// An engine at work on a term. Users drive it through a [`Run`](super::Run).
///
/// An engine with steps writes [`step`](Self::step), [`next_rule`](Self::next_rule) and
/// [`read_back`](Self::read_back), and may write a faster [`run`](Self::run). One without steps
/// writes `run` and [`result`](Self::result).
pub trait Execution {
    /// The counts so far.
    fn stats(&self) -> Stats;

    /// The fuel that it has used so far.
    fn fuel_spent(&self) -> u64 {
        self.stats().principal()
    }

    /// Why it cannot go on, if it cannot: it is done, it has clashed, or its next step does not fit.
    fn halted(&self) -> Option<StopReason>;

    /// Runs until it halts or reaches a limit. After a limit it can run again.
    fn run(&mut self, limits: &Limits) -> StopReason {
        let mut allowance = Allowance::new(limits);
        while let Some(rule) = self.next_rule() {
            if let Err(reason) = allowance.spend(rule, self.bytes()) {
                return reason;
            }
            self.step();
        }
        self.halted().unwrap_or(StopReason::Done)
    }

    /// The result, or a report of the clash. It is asked for only after the end.
    ///
    /// # Errors
    ///
    /// At a clash, or if the result does not fit in memory.
    fn result(&mut self) -> Result<Term> {
        self.read_back()
    }

    /// The error for the limit that stopped the last run, if it can say more than which that was.
    fn stop(&self) -> Option<Error> {
        None
    }

    /// Starts over on another term in the same memory, or returns `None` to be made anew.
    fn restart(&mut self, _program: &Term, _setup: &Setup) -> Option<Result<()>> {
        None
    }

    /// The rule of the next step, unless it has halted.
    fn next_rule(&self) -> Option<Rule> {
        None
    }

    /// Takes the next step, and returns its rule.
    fn step(&mut self) -> Option<Rule> {
        None
    }

    /// The term that the present state stands for.
    ///
    /// # Errors
    ///
    /// If it does not fit in memory, or the state stands for none.
    fn read_back(&self) -> Result<Term> {
        Err(Error::new(ErrorKind::Misuse, "this engine has no state to read back"))
    }

    /// The present state, for traces and pictures.
    ///
    /// # Errors
    ///
    /// As for [`Execution::read_back`].
    fn view(&self) -> Result<View> {
        Ok(View::Term(self.read_back()?, None))
    }

    /// The most nodes that the view may have, so that one too large for memory is never made.
    fn nodes(&self) -> usize {
        0
    }

    /// The memory that the state has taken.
    fn bytes(&self) -> usize {
        0
    }

    /// The size of the live state, if the engine can tell. Where that is at most `known`, any number
    /// up to `known` will do, so a cheap upper bound can save a collection.
    fn space(&mut self, _known: u64) -> Option<u64> {
        None
    }

    /// Drops what no later state needs. Returns whether the views may now lack something.
    fn collect_garbage(&mut self) -> bool {
        false
    }

    /// The first `most` places at which a step could be taken in place of the next one.
    fn redexes(&self, _most: usize) -> Vec<Redex> {
        Vec::new()
    }

    /// Takes the step at this index of [`Execution::redexes`].
    fn contract(&mut self, _index: usize) -> Option<Rule> {
        None
    }

    /// Takes the next step. Returns whether a look at what it changed shows that it kept the
    /// read-back and the invariants, which spares [`verify`](crate::verify()) the whole state.
    fn step_and_check(&mut self) -> bool {
        self.step();
        false
    }

    /// The name of an invariant that the present state breaks, with how it does.
    fn broken_invariant(&self) -> Option<&'static str> {
        None
    }
}

/// A state, as an engine shows it.
#[non_exhaustive]
pub enum View {
    /// A term, with the redex that is contracted next.
    Term(Term, Option<Redex>),
    /// A machine's columns, which point into its graph.
    Graph(Snapshot),
}

/// What is left of the limits of a run that goes a step at a time.
pub(crate) struct Allowance {
    fuel: u64,
    pub(crate) memory: usize,
    pub(crate) watch: Watch,
}

impl Allowance {
    /// The clock starts now.
    pub(crate) fn new(limits: &Limits) -> Allowance {
        Allowance { fuel: limits.fuel, memory: limits.memory, watch: limits.watch() }
    }

    /// Pays for a step by `rule` from a state of so many `bytes`.
    pub(crate) fn spend(&mut self, rule: Rule, bytes: usize) -> Result<(), StopReason> {
        self.watch.check()?;
        if bytes > self.memory {
            return Err(StopReason::OutOfMemory);
        }
        let cost = rule.is_principal().into();
        self.fuel = self.fuel.checked_sub(cost).ok_or(StopReason::OutOfFuel)?;
        Ok(())
    }
}
