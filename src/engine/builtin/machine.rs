//! A built-in machine as an engine.

use std::cell::{OnceCell, RefCell};

use bumpalo::Bump;

use crate::calculus::Calculus;
use crate::engine::interface::{About, Engine, Execution, Kind, Setup, View};
use crate::error::{Error, Result};
use crate::graph::{Environments, Graph};
use crate::limits::{Limits, StopReason};
use crate::machine::{Driver, Identities, Initial, Listed};
use crate::rule::Rule;
use crate::stats::Stats;
use crate::term::{Language, Term};

pub(crate) fn engine(machine: &'static Listed) -> Engine {
    let known = &machine.about;
    let about = About {
        description: known.calculus.description().to_owned(),
        paper: Some(known.calculus.paper()),
        languages: match known.calculus.language() {
            Language::Esc => &[Language::Esc, Language::Lambda],
            Language::Positive => &[Language::Positive, Language::Lambda],
            _ => &[Language::Lambda],
        },
        takes_open_terms: known.takes_open_terms,
        is_strong: known.calculus == Calculus::Good,
        calculus: Some(known.calculus),
        ..About::new(known.name, Kind::Machine, known.rules.iter().copied())
    };
    Engine::new(about, move |term, setup| Loaded::new(machine, term, setup))
}

/// A machine with its graph.
struct Loaded {
    /// The term that was loaded, which has the names.
    program: Term,
    /// The limit that the run was last given, which also holds for reading it back.
    memory: usize,
    next: Result<Rule, StopReason>,
    last: Option<Rule>,
    identities: RefCell<Option<Identities>>,
    initial: OnceCell<Initial>,
    heap: RefCell<Heap>,
}

type AnyDriver<'a> = Box<dyn Driver + 'a>;

self_cell::self_cell!(
    /// The arena with the state that points into it, so that its lifetime stays in the crate.
    struct Heap {
        owner: Bump,
        #[not_covariant]
        dependent: AnyDriver,
    }
);

impl Loaded {
    fn new(machine: &Listed, term: &Term, setup: &Setup) -> Result<Loaded> {
        setup.limits.afford(term.size(), Graph::NODE_BYTES + 16)?;
        let program = term.unshared()?;
        let mut heap = Heap::new(Bump::new(), |arena| {
            let mut graph = Graph::new(arena);
            (machine.start)(graph.load(&program), graph)
        });
        Ok(Loaded {
            program,
            memory: setup.limits.memory,
            next: heap.with_dependent_mut(|_, driver| driver.next_rule()),
            last: None,
            identities: RefCell::default(),
            initial: OnceCell::new(),
            heap: heap.into(),
        })
    }

    fn driver<T>(&self, with: impl FnOnce(&mut dyn Driver) -> T) -> T {
        self.heap.borrow_mut().with_dependent_mut(|_, driver| with(&mut **driver))
    }

    fn with_identities<T>(&self, with: impl FnOnce(&mut dyn Driver, &mut Identities) -> T) -> T {
        let mut identities = self.identities.borrow_mut();
        let identities = identities.get_or_insert_with(|| Identities::new(&self.program));
        self.driver(|driver| with(driver, identities))
    }

    fn moved_by(&mut self, rule: Option<Rule>) {
        (self.last, self.next) = (rule, self.driver(|driver| driver.next_rule()));
    }

    fn read(&self, environments: Environments) -> Result<Term> {
        // The graph may have filled the limit with garbage, so the result always gets a share.
        let room = self.memory.saturating_sub(self.bytes()).max(self.memory / 3);
        let term = self.driver(|driver| driver.read_back(&self.program, environments, room));
        term.ok_or_else(|| Error::out_of_memory(self.memory))
    }
}

impl Execution for Loaded {
    fn stats(&self) -> Stats {
        self.driver(|driver| driver.stats())
    }

    fn halted(&self) -> Option<StopReason> {
        self.next.err()
    }

    fn run(&mut self, limits: &Limits) -> StopReason {
        let memory = limits.memory.saturating_sub(self.program.store().bytes());
        let reason = self.driver(|driver| driver.run(&limits.clone().memory(memory)));
        self.memory = memory;
        self.moved_by(None);
        reason
    }

    fn result(&mut self) -> Result<Term> {
        if self.next == Err(StopReason::Clash) {
            let report = self.driver(|driver| driver.clash(&self.program));
            return Err(report.map_or_else(|| Error::stopped(StopReason::Clash), Error::clash));
        }
        self.collect_garbage();
        self.read(Environments::Needed)
    }

    fn next_rule(&self) -> Option<Rule> {
        self.next.ok()
    }

    fn step(&mut self) -> Option<Rule> {
        let rule = self.with_identities(|driver, identities| driver.step(identities)).ok()?;
        self.moved_by(Some(rule));
        self.last
    }

    fn step_and_check(&mut self) -> bool {
        let step = self.with_identities(|driver, identities| driver.descend(identities));
        let Ok((rule, is_right)) = step else { return false };
        self.moved_by(Some(rule));
        is_right
    }

    fn read_back(&self) -> Result<Term> {
        self.read(Environments::Whole)
    }

    fn view(&self) -> Result<View> {
        let snapshot = self.with_identities(|driver, names| driver.snapshot(&self.program, names));
        Ok(View::Graph(snapshot))
    }

    fn nodes(&self) -> usize {
        self.driver(|driver| driver.nodes())
    }

    fn bytes(&self) -> usize {
        self.driver(|driver| driver.bytes())
    }

    fn space(&mut self, known: u64) -> Option<u64> {
        Some(self.driver(|driver| driver.space(known)))
    }

    fn collect_garbage(&mut self) -> bool {
        self.driver(|driver| driver.collect());
        true
    }

    fn broken_invariant(&self) -> Option<&'static str> {
        let initial = self.initial.get_or_init(|| Initial::new(&self.program));
        self.driver(|driver| driver.check(initial, self.last)).err()
    }
}
