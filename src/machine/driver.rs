//! The loop around a machine's transitions: counts, limits and collection.

use super::identities::Identities;
use super::snapshot::Snapshot;
use super::transitions::{Gate, Halt, Step, Transitions};
use crate::graph::{Environments, Graph, Layer, ReadBack, Ref};
use crate::limits::{Limits, StopReason};
use crate::rule::{Rule, Stats};
use crate::term::Term;
use crate::typing::Clash;

/// Counts transitions while there is fuel.
struct Meter<'s> {
    stats: &'s mut Stats,
    fuel: u64,
}

impl Gate for Meter<'_> {
    #[inline(always)]
    fn take(&mut self, rule: Rule) -> Step {
        if rule.is_principal() {
            self.fuel = self.fuel.checked_sub(1).ok_or(Halt::Refused)?;
        }
        self.stats.counts[rule as usize] += 1;
        Ok(())
    }

    #[inline(always)]
    fn repeat(&mut self, rule: Rule, times: u8) -> bool {
        let cost = if rule.is_principal() { times.into() } else { 0 };
        let Some(fuel) = self.fuel.checked_sub(cost) else { return false };
        self.fuel = fuel;
        self.stats.counts[rule as usize] += u64::from(times);
        true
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

/// A machine in some state, with the type of the machine and the arena's lifetime hidden.
pub(super) trait Driver {
    fn run(&mut self, limits: &Limits) -> StopReason;
    fn step(&mut self, identities: &mut Identities) -> Result<Rule, StopReason>;
    fn next_rule(&mut self) -> Result<Rule, StopReason>;
    fn collect(&mut self);
    fn unfold(&mut self);
    fn stats(&self) -> Stats;
    fn nodes(&self) -> usize;
    fn bytes(&self) -> usize;
    fn read_back(&self, program: &Term, environments: Environments, bytes: usize) -> Option<Term>;
    fn snapshot(&self, program: &Term, identities: &mut Identities) -> Snapshot;
    fn clash(&self, program: &Term) -> Option<Clash>;
    fn inspect(&self, look: &mut dyn FnMut(&[Layer<'_>]));
}

/// The garbage that may gather between collections of a small state. It fits the L2 cache.
const NURSERY: usize = 1 << 12;
/// The most nodes that are visited between two looks at the clock.
const PATIENCE: usize = 1 << 16;

struct Running<'a, M> {
    machine: M,
    graph: Graph<'a>,
    stats: Stats,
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
        stats: Stats::default(),
        may_be_folded: false,
    })
}

impl<'a, M: Transitions<'a>> Running<'a, M> {
    /// The hot loop: runs until the machine halts or the graph is due for a look.
    #[inline(never)]
    fn advance(machine: &mut M, graph: &mut Graph<'a>, stats: &mut Stats, fuel: &mut u64) -> Step {
        let mut meter = Meter { stats, fuel: *fuel };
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

    /// Collects if it is time to. Returns how many more nodes may be allocated.
    fn make_room(&mut self, memory: usize) -> Result<usize, StopReason> {
        let most = memory.saturating_sub(self.machine.stack_bytes()) / Graph::NODE_BYTES;
        let target = |live: usize| (4 * live + NURSERY).min(most);
        if self.graph.in_use() >= target(self.live) {
            self.collect();
            // With less to spare, nearly all the time would go to collecting.
            if self.live >= most - most / 8 {
                return Err(StopReason::OutOfMemory);
            }
        }
        Ok(target(self.live) - self.graph.in_use())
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
                Ok(room) => self.graph.grant(room.min(PATIENCE)),
                Err(reason) => return reason,
            }
            match Self::advance(&mut self.machine, &mut self.graph, &mut self.stats, &mut fuel) {
                Ok(()) => {}
                Err(Halt::Final) => return StopReason::Done,
                Err(Halt::Clash) => return StopReason::Clash,
                Err(Halt::Refused) => return StopReason::OutOfFuel,
            }
        }
    }

    fn step(&mut self, identities: &mut Identities) -> Result<Rule, StopReason> {
        self.unfold();
        if self.stats.transitions() == 0 {
            self.machine.active().inspect(|&term| identities.name_tree(term));
        }
        let checkpoint = self.graph.checkpoint();
        let rule = self.probe(Ok(()))?;
        self.stats.counts[rule as usize] += 1;
        identities.name_made(&self.graph, checkpoint);
        Ok(rule)
    }

    fn next_rule(&mut self) -> Result<Rule, StopReason> {
        self.probe(Err(Halt::Refused))
    }

    fn collect(&mut self) {
        self.machine.around_collection(|machine| {
            let mut collection = self.graph.collect();
            machine.decode(|layer| collection.keep(layer));
            collection.finish();
        });
        self.live = self.graph.in_use();
    }

    fn unfold(&mut self) {
        if std::mem::take(&mut self.may_be_folded) {
            self.machine.unfold(&mut self.graph);
        }
    }

    fn stats(&self) -> Stats {
        Stats { work: self.graph.work(), peak_nodes: self.graph.peak() as u64, ..self.stats }
    }

    fn nodes(&self) -> usize {
        self.graph.in_use()
    }

    fn bytes(&self) -> usize {
        self.graph.peak() * Graph::NODE_BYTES + self.machine.stack_bytes()
    }

    fn read_back(&self, program: &Term, environments: Environments, bytes: usize) -> Option<Term> {
        let mut read_back = ReadBack::new(program, environments, bytes);
        self.machine.decode(|layer| read_back.plug(layer));
        read_back.finish()
    }

    fn snapshot(&self, program: &Term, identities: &mut Identities) -> Snapshot {
        Snapshot::take(self.machine.columns(), self.machine.active(), program, identities)
    }

    fn inspect(&self, look: &mut dyn FnMut(&[Layer<'_>])) {
        let mut layers: Vec<Layer<'a>> = Vec::new();
        self.machine.decode(|layer| layers.push(layer));
        look(&layers);
    }

    fn clash(&self, program: &Term) -> Option<Clash> {
        self.machine.clash(program)
    }
}
