//! A file's machine at work: counts, limits and collection around the processor.

use std::sync::Arc;

use super::code::{Exit, Program};
use super::heap::{Heap, Trouble};
use super::names::Names;
use super::notation::excerpt;
use super::processor::{Pause, Processor};
use super::read_back::{load, read_back};
use super::snapshot;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, StopReason, UNLIMITED_FUEL, Watch, tick};
use crate::machine::snapshot::Snapshot;
use crate::rule::Rule;
use crate::stats::Stats;
use crate::term::Term;

/// The most transitions between two looks at the limits.
const SLICE: u64 = 1 << 10;
/// Calls and search transitions cost no fuel, but a run with fuel has to end. It is out of fuel
/// after so many of them in a row, and `IDLE_PER_CELL` more for each cell of the state.
const IDLE: u64 = 1 << 22;
const IDLE_PER_CELL: u64 = 1 << 10;
/// What loading takes for each constructor.
const LOADING_BYTES: usize = 64;

pub(crate) struct Running {
    program: Arc<Program>,
    processor: Processor,
    names: Names,
    /// The limits for the calls that take none.
    limits: Limits,
    /// The calls and search transitions since the last principal one, and the cells in use then.
    idle: (u64, usize),
    /// The next rule or the end, if that has been looked for.
    next: Option<Result<Rule, StopReason>>,
    /// Whether the processor may be in code that only looks, which a guard has left half way.
    has_looked: bool,
    /// What went wrong, if the machine has clashed.
    clash: Option<String>,
}

/// How far the processor is to go.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    /// Transitions, while the fuel lasts.
    Run,
    /// One transition. As in the papers, stores keep the entries that nothing needs.
    Step,
}

impl Running {
    pub(crate) fn new(program: &Arc<Program>, term: &Term, limits: &Limits) -> Result<Running> {
        limits.afford(term.size(), LOADING_BYTES)?;
        let term = term.unshared()?;
        let mut heap = Heap::default();
        let (root, free) = load(&term, &mut heap);
        let mut names = Names::new(&term, &heap, free);
        let fresh_names = program.fresh_names.iter().map(|name| names.store.intern(name)).collect();
        let mut running = Running {
            idle: (0, heap.in_use()),
            processor: Processor::new(program, heap, fresh_names),
            program: program.clone(),
            names,
            limits: limits.clone(),
            next: None,
            has_looked: false,
            clash: None,
        };
        running.processor.registers[0] = root;
        running.processor.at = Some(program.entries.start);
        match running.advance(Goal::Step, limits, &limits.watch()) {
            Ok(_) => Ok(running),
            Err(reason) => Err(running.clash.map_or_else(|| limits.error(reason), clash)),
        }
    }

    pub(crate) fn run(&mut self, limits: &Limits) -> StopReason {
        if let Some(Err(reason @ (StopReason::Done | StopReason::Clash))) = self.next {
            return reason;
        }
        (self.limits.memory, self.next) = (limits.memory, None);
        self.limits.fuel = self.limits.fuel.min(limits.fuel);
        self.processor.heap.born = None;
        if std::mem::take(&mut self.has_looked) {
            self.processor.rewind();
        }
        let (watch, spent) = (limits.watch(), self.principal());
        let mut left = limits.clone();
        let reason = loop {
            left.fuel = limits.fuel - (self.principal() - spent);
            let outcome = match left.fuel {
                // Only a search transition is free.
                0 => match self.look_ahead(&left, &watch) {
                    Ok(rule) if rule.is_principal() => break StopReason::OutOfFuel,
                    Ok(_) => self.advance(Goal::Run, &left, &watch),
                    Err(reason) => break reason,
                },
                _ => self.advance(Goal::Run, &left, &watch),
            };
            match outcome {
                Ok(None) => {}
                Ok(Some(exit)) => break self.conclude(exit).err().unwrap_or(StopReason::Done),
                Err(reason) => break reason,
            }
        };
        self.next = matches!(reason, StopReason::Done | StopReason::Clash).then_some(Err(reason));
        reason
    }

    pub(crate) fn next_rule(&mut self) -> Result<Rule, StopReason> {
        if self.next.is_none() {
            self.processor.rewind();
            self.next = Some(self.look_ahead(&self.limits.clone(), &self.limits.watch()));
        }
        self.next.expect("it was just looked for")
    }

    pub(crate) fn step(&mut self) -> Option<Rule> {
        let rule = self.next_rule().ok()?;
        self.name_variables();
        let outcome = self.advance(Goal::Step, &self.limits.clone(), &self.limits.watch());
        let heap = &mut self.processor.heap;
        for variable in heap.born.replace(Vec::new()).unwrap_or_default() {
            self.names.variable(heap, variable);
        }
        self.next = outcome.err().map(Err);
        // The measures count the new state too.
        let _ = self.next_rule();
        outcome.ok().map(|_| rule)
    }

    /// After a run at full speed. From then on, variables are named as steps make them.
    fn name_variables(&mut self) {
        self.processor.rewind();
        let Processor { heap, registers, .. } = &mut self.processor;
        if heap.born.replace(Vec::new()).is_none() {
            self.names.name_variables(heap, &registers.0[..self.program.columns.len()]);
        }
    }

    fn look_ahead(&mut self, limits: &Limits, watch: &Watch) -> Result<Rule, StopReason> {
        self.processor.rewind();
        let exit = self.observe(self.program.entries.look_ahead, limits, watch)?;
        self.conclude(exit)
    }

    /// Runs code that takes no transition. The caller rewinds once it has read the registers.
    fn observe(&mut self, entry: u32, limits: &Limits, watch: &Watch) -> Result<Exit, StopReason> {
        (self.processor.at, self.has_looked) = (Some(entry), true);
        let idle = self.idle;
        let outcome = self.advance(Goal::Step, limits, watch);
        self.idle = idle;
        let exit = outcome.inspect_err(|_| self.processor.rewind())?;
        Ok(exit.expect("there is no transition in it"))
    }

    fn conclude(&mut self, exit: Exit) -> Result<Rule, StopReason> {
        self.processor.rewind();
        match exit {
            Exit::Fits(rule) => Ok(self.program.transitions[rule as usize].rule),
            Exit::Result(_) => Err(StopReason::Done),
            Exit::NoResult => {
                let name = self.program.name;
                self.clash = Some(format!("{name} is stuck: no transition and no `result` fits"));
                Err(StopReason::Clash)
            }
        }
    }

    /// Runs to an exit, or else to the end of a transition.
    fn advance(
        &mut self,
        goal: Goal,
        limits: &Limits,
        watch: &Watch,
    ) -> Result<Option<Exit>, StopReason> {
        let most = if goal == Goal::Run { limits.fuel.clamp(1, SLICE) } else { 1 };
        let (mut has_collected, mut is_inside) = (false, false);
        loop {
            if goal == Goal::Run || is_inside {
                watch.check()?;
            }
            self.make_room(limits.memory, goal)?;
            let (principal, moves) = (self.principal(), self.moves());
            let pause = self.processor.execute(&self.program, most);
            self.idle = match self.principal() - principal {
                0 => (self.idle.0 + self.moves() - moves, self.idle.1),
                _ => (0, self.processor.heap.in_use()),
            };
            let allowed = (IDLE + IDLE_PER_CELL * self.idle.1 as u64).max(limits.fuel);
            match pause {
                Pause::Exit(exit) => return Ok(Some(exit)),
                Pause::Trouble(Trouble::Fault(fault)) => return Err(self.report(fault)),
                Pause::Trouble(Trouble::OutOfMemory) if has_collected => {
                    return Err(StopReason::OutOfMemory);
                }
                Pause::Trouble(Trouble::OutOfMemory) => self.collect(goal),
                _ if limits.fuel < UNLIMITED_FUEL && self.idle.0 > allowed => {
                    self.idle.0 = 0;
                    return Err(StopReason::OutOfFuel);
                }
                Pause::Committed => return Ok(None),
                Pause::Called => tick(usize::from(goal == Goal::Step) << 12),
            }
            (has_collected, is_inside) = (matches!(pause, Pause::Trouble(_)), true);
            // The transitions before this one may have spent fuel.
            if self.principal() > principal {
                return Ok(None);
            }
        }
    }

    fn make_room(&mut self, memory: usize, goal: Goal) -> Result<(), StopReason> {
        let memory = memory.saturating_sub(self.processor.stack_bytes());
        self.processor.heap.limit(memory);
        if self.processor.heap.is_due() {
            self.collect(goal);
            if self.processor.heap.is_full() {
                return Err(StopReason::OutOfMemory);
            }
        }
        Ok(())
    }

    pub(crate) fn collect_garbage(&mut self) {
        self.collect(Goal::Run);
    }

    fn collect(&mut self, goal: Goal) {
        let stored = self.processor.heap.stored_variables().filter(|_| goal == Goal::Step);
        let roots = stored.chain(self.names.free.iter().copied()).collect();
        self.processor.collect(self.program.columns.len(), roots);
        self.names.forget_dead(&self.processor.heap);
    }

    fn report(&mut self, fault: &str) -> StopReason {
        let site = |at: u32| &self.program.sites[self.program.code[at as usize].site as usize];
        let inner = site(self.processor.at.expect("it stopped at an instruction"));
        let owner = self.processor.caller().map_or(inner, site).owner;
        self.clash = Some(format!("in {owner}, `{}` on line {} {fault}", inner.text, inner.line));
        self.processor.rewind();
        StopReason::Clash
    }

    /// The term that the state stands for. If no `result` fits, it is unfinished or stuck.
    pub(crate) fn read_back(&mut self) -> Result<Term> {
        let (limits, mut reason) = (self.limits.clone(), StopReason::Clash);
        self.processor.rewind();
        if self.clash.is_none() {
            match self.observe(self.program.entries.result, &limits, &limits.watch()) {
                Ok(Exit::Result(register)) => {
                    let (heap, root) = (&self.processor.heap, self.processor.registers[register]);
                    // Garbage may have filled the limit, so the result always gets a share.
                    let room = limits.memory.saturating_sub(heap.bytes()).max(limits.memory / 3);
                    let term = read_back(heap, root, &self.names.free, &self.names.store, room);
                    self.processor.rewind();
                    return term.ok_or_else(|| Error::out_of_memory(limits.memory));
                }
                Ok(_) => {
                    self.processor.rewind();
                    return Err(Error::new(ErrorKind::Unfinished, "no `result` fits this state"));
                }
                Err(stopped) => reason = stopped,
            }
        }
        // A fault of `result` in the middle of a run does not end the run.
        let has_ended = self.next == Some(Err(StopReason::Clash));
        let Some(fault) = (if has_ended { self.clash.clone() } else { self.clash.take() }) else {
            return Err(limits.error(reason));
        };
        self.name_variables();
        let Processor { heap, registers, .. } = &self.processor;
        let columns = &registers.0[..self.program.columns.len()];
        let state = excerpt(columns, heap, &self.program, &mut self.names);
        Err(clash(format!("{fault}\n  state: {state}")))
    }

    pub(crate) fn snapshot(&mut self) -> Snapshot {
        self.name_variables();
        let Processor { heap, registers, .. } = &self.processor;
        let columns = &registers.0[..self.program.columns.len()];
        snapshot::take(columns, heap, &self.program, &mut self.names)
    }

    fn counts(&self) -> impl Iterator<Item = (Rule, u64)> {
        let rules = self.program.transitions.iter().map(|transition| transition.rule);
        rules.zip(self.processor.counts.iter().copied())
    }

    fn principal(&self) -> u64 {
        self.counts().filter(|(rule, _)| rule.is_principal()).map(|(_, count)| count).sum()
    }

    /// The transitions and the calls so far.
    fn moves(&self) -> u64 {
        self.processor.counts.iter().sum::<u64>() + self.processor.calls
    }

    pub(crate) fn stats(&self) -> Stats {
        let Processor { heap, measures, .. } = &self.processor;
        let stats = Stats::new(self.counts(), self.processor.work, heap.peak() as u64);
        let measures = self.program.measures.iter().zip(measures);
        measures.fold(stats, |stats, (name, &value)| stats.with_measure(name, value))
    }

    pub(crate) fn nodes(&self) -> usize {
        self.processor.heap.in_use()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.processor.heap.bytes() + self.processor.stack_bytes()
    }
}

fn clash(message: String) -> Error {
    Error::new(ErrorKind::Stopped(StopReason::Clash), message)
}
