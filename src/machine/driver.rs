//! The loop around a machine's transitions: counts, limits and collection.

use std::marker::PhantomData;

use super::identities::Identities;
use super::invariants::{Check, Descent, Initial, Reached};
use super::snapshot::Snapshot;
use super::transitions::{About, Gate, Halt, Step, Transitions};
use crate::graph::{Environments, Graph, Layer, ReadBack, Ref};
use crate::limits::{Limits, StopReason, UNLIMITED_FUEL};
use crate::rule::Rule;
use crate::stats::Stats;
use crate::term::Term;
use crate::typing::Clash;

/// The most rules that a machine may have.
const MOST_RULES: usize = 32;

/// How often each rule was taken, in the order of the machine's table.
type Counts = [u64; MOST_RULES];

/// The place of `rule` in the table of `M`. In the hot loop both are constants, and so is this.
#[inline(always)]
fn index<'a, M: Transitions<'a>>(rule: Rule) -> usize {
    const { assert!(M::ABOUT.rules.len() <= MOST_RULES) };
    let index = M::ABOUT.rules.iter().position(|&(listed, _)| listed == rule);
    index.expect("a machine takes only the rules of its table")
}

/// Counts the transitions of `M` while there is fuel.
struct Meter<'c, M> {
    counts: &'c mut Counts,
    fuel: u64,
    machine: PhantomData<M>,
}

impl<'a, M: Transitions<'a>> Gate for Meter<'_, M> {
    #[inline(always)]
    fn take(&mut self, rule: Rule) -> Step {
        if self.repeat(rule, 1) { Ok(()) } else { Err(Halt::Refused) }
    }

    #[inline(always)]
    fn repeat(&mut self, rule: Rule, times: u8) -> bool {
        let cost = if rule.is_principal() { times.into() } else { 0 };
        let Some(fuel) = self.fuel.checked_sub(cost) else { return false };
        self.fuel = fuel;
        self.counts[index::<M>(rule)] += u64::from(times);
        true
    }

    #[inline(always)]
    fn may_erase(&self) -> bool {
        true
    }

    #[inline(always)]
    fn may_reorder(&self) -> bool {
        self.fuel >= UNLIMITED_FUEL
    }
}

/// Notes the rule of one transition.
struct Probe {
    rule: Option<Rule>,
    answer: Step,
}

impl Gate for Probe {
    fn take(&mut self, rule: Rule) -> Step {
        self.rule = Some(rule);
        self.answer
    }

    fn repeat(&mut self, _: Rule, _: u8) -> bool {
        false
    }
}

/// A machine in the list of all.
pub(crate) struct Listed {
    pub(crate) about: About,
    pub(crate) start: for<'a> fn(Ref<'a>, Graph<'a>) -> Box<dyn Driver + 'a>,
}

/// A machine in some state, with the type of the machine and the arena's lifetime hidden.
pub(crate) trait Driver {
    fn run(&mut self, limits: &Limits) -> StopReason;
    fn step(&mut self, identities: &mut Identities) -> Result<Rule, StopReason>;
    /// A step, and whether it was a right [`Descent`].
    fn descend(&mut self, identities: &mut Identities) -> Result<(Rule, bool), StopReason>;
    fn next_rule(&mut self) -> Result<Rule, StopReason>;
    fn collect(&mut self);
    fn stats(&self) -> Stats;
    fn nodes(&self) -> usize;
    fn bytes(&self) -> usize;
    fn space(&mut self, known: u64) -> u64;
    fn read_back(
        &mut self,
        program: &Term,
        environments: Environments,
        bytes: usize,
    ) -> Option<Term>;
    fn snapshot(&mut self, program: &Term, identities: &mut Identities) -> Snapshot;
    fn clash(&self, program: &Term) -> Option<Clash>;
    fn check(&mut self, initial: &Initial, last_rule: Option<Rule>) -> Check;
    #[cfg(test)]
    fn tamper(&mut self, damage: fn(&[Layer<'_>]));
}

/// The closures that may gather between collections of a small state. They fit the L2 cache.
const NURSERY: usize = 1 << 12;
/// The most nodes that are visited between two looks at the clock.
const PATIENCE: usize = 1 << 16;
/// The nodes that are visited before unused entries are erased. They are still in the L1 cache.
const ERASURE_DELAY: usize = 1 << 9;

struct Running<'a, M> {
    machine: M,
    graph: Graph<'a>,
    counts: Counts,
    /// How many nodes the last collection left.
    live: usize,
    /// Whether the hot loop has run since the state was last unfolded.
    may_be_folded: bool,
}

pub(super) fn start<'a, M: Transitions<'a> + 'a>(
    term: Ref<'a>,
    mut graph: Graph<'a>,
) -> Box<dyn Driver + 'a> {
    let machine = M::start(term, &mut graph);
    Box::new(Running {
        machine,
        live: graph.in_use(),
        graph,
        counts: Counts::default(),
        may_be_folded: false,
    })
}

impl<'a, M: Transitions<'a>> Running<'a, M> {
    /// The hot loop: runs until the machine halts or the graph is due for a look.
    #[inline(never)]
    fn advance(
        machine: &mut M,
        graph: &mut Graph<'a>,
        counts: &mut Counts,
        fuel: &mut u64,
    ) -> Step {
        let mut meter = Meter::<M> { counts, fuel: *fuel, machine: PhantomData };
        let step = loop {
            let step = machine.step(graph, &mut meter);
            if step.is_err() || graph.is_due() {
                std::hint::cold_path();
                break step;
            }
        };
        *fuel = meter.fuel;
        step
    }

    /// Collects if it is time to. Returns how many more nodes may be visited or allocated.
    fn make_room(&mut self, memory: usize) -> Result<usize, StopReason> {
        let most = memory.saturating_sub(self.machine.stack_bytes()) / Graph::NODE_BYTES;
        let target = |live: usize| (4 * live + NURSERY).min(most);
        // Erasing costs nothing for what is live, so there is no reason to put it off.
        if !M::HAS_CLOSURES || self.graph.in_use() >= target(self.live) {
            self.collect();
            // With less to spare, nearly all the time could go to collecting.
            if self.live >= most - most / 8 {
                return Err(StopReason::OutOfMemory);
            }
        }
        let slice = if M::HAS_CLOSURES { PATIENCE } else { ERASURE_DELAY };
        Ok(slice.min(target(self.live) - self.graph.in_use()))
    }

    /// Makes the state the paper's, without the short cuts of the hot loop.
    fn unfold(&mut self) {
        if std::mem::take(&mut self.may_be_folded) {
            self.machine.unfold(&mut self.graph);
        }
    }

    fn layers(&mut self) -> Vec<Layer<'a>> {
        self.unfold();
        self.machine.decode().collect()
    }

    fn probe(&mut self, answer: Step) -> Result<Rule, StopReason> {
        let mut probe = Probe { rule: None, answer };
        match (self.machine.step(&mut self.graph, &mut probe), probe.rule) {
            (_, Some(rule)) => Ok(rule),
            (Err(Halt::Clash), None) => Err(StopReason::Clash),
            (_, None) => Err(StopReason::Done),
        }
    }
}

impl<'a, M: Transitions<'a>> Driver for Running<'a, M> {
    fn run(&mut self, limits: &Limits) -> StopReason {
        let (watch, mut fuel) = (limits.watch(), limits.fuel);
        self.may_be_folded = true;
        loop {
            match watch.check().and_then(|()| self.make_room(limits.memory)) {
                Ok(room) => self.graph.grant(room),
                Err(reason) => return reason,
            }
            match Self::advance(&mut self.machine, &mut self.graph, &mut self.counts, &mut fuel) {
                Ok(()) => {}
                Err(Halt::Final) => return StopReason::Done,
                Err(Halt::Clash) => return StopReason::Clash,
                Err(Halt::Refused) => return StopReason::OutOfFuel,
            }
        }
    }

    fn step(&mut self, identities: &mut Identities) -> Result<Rule, StopReason> {
        self.unfold();
        if self.counts == Counts::default() {
            self.machine.active().inspect(|&term| identities.name_tree(term));
        }
        // The last copy of a run is not this step's.
        drop(self.graph.take_copy());
        let rule = self.probe(Ok(()))?;
        self.counts[index::<M>(rule)] += 1;
        self.graph.take_copy().for_each(|node| identities.name(node));
        if let Some(Layer::Bindings(newest)) = self.machine.decode().nth(1) {
            identities.name(newest);
        }
        Ok(rule)
    }

    fn descend(&mut self, identities: &mut Identities) -> Result<(Rule, bool), StopReason> {
        self.unfold();
        let descent = Descent::expect(self.machine.decode());
        let rule = self.step(identities)?;
        Ok((rule, descent.is_some_and(|descent| descent.led_to(self.machine.decode()))))
    }

    fn next_rule(&mut self) -> Result<Rule, StopReason> {
        self.probe(Err(Halt::Refused))
    }

    fn collect(&mut self) {
        if M::HAS_CLOSURES {
            self.graph.keep_only(self.machine.decode().map(Layer::node));
        } else {
            self.machine.around_collection(|| self.graph.erase_unused());
        }
        self.live = self.graph.in_use();
    }

    fn stats(&self) -> Stats {
        let rules = M::ABOUT.rules.iter().map(|&(rule, _)| rule);
        Stats::new(rules.zip(self.counts), self.graph.work(), self.graph.peak() as u64)
    }

    fn nodes(&self) -> usize {
        self.graph.in_use()
    }

    fn bytes(&self) -> usize {
        self.graph.peak() * Graph::NODE_BYTES + self.machine.stack_bytes()
    }

    fn space(&mut self, known: u64) -> u64 {
        let words = self.machine.stack_bytes() / size_of::<usize>();
        if (self.graph.in_use() + words) as u64 > known {
            self.collect();
        }
        (self.graph.in_use() + words) as u64
    }

    fn read_back(
        &mut self,
        program: &Term,
        environments: Environments,
        bytes: usize,
    ) -> Option<Term> {
        self.unfold();
        let mut read_back = ReadBack::new(program, environments, bytes);
        self.machine.decode().for_each(|layer| read_back.plug(layer));
        read_back.finish()
    }

    fn snapshot(&mut self, program: &Term, identities: &mut Identities) -> Snapshot {
        self.unfold();
        Snapshot::take(self.machine.columns(), self.machine.active(), program, identities)
    }

    fn check(&mut self, initial: &Initial, last_rule: Option<Rule>) -> Check {
        let (layers, calculus) = (&self.layers(), M::ABOUT.calculus);
        (M::ABOUT.invariants)(&Reached {
            layers,
            initial,
            calculus,
            stats: self.stats(),
            last_rule,
        })
    }

    #[cfg(test)]
    fn tamper(&mut self, damage: fn(&[Layer<'_>])) {
        damage(&self.layers());
    }

    fn clash(&self, program: &Term) -> Option<Clash> {
        self.machine.clash(program)
    }
}
