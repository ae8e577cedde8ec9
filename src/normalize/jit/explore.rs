//! Grows the tree of a trace: at each guard, it follows the answers that enough samples gave.

use super::guard::ANY_INTEGER;
use super::ir::{Exit, Label, Op, Trace, VReg};
use super::registers::{self, MOST_VREGS};
use super::state::{AbstractState, Guard, Halt, Recorder};
use super::values::Symbol;
use super::verify::verify;
use crate::normalize::frame::Frame;
use crate::normalize::object::{Header, LONG, SMALL};
use crate::normalize::program::{Kind, Program, Source};
use crate::normalize::rules::{self, Machine, Stop};
use crate::normalize::stepper::{Answer, NATURAL};
use crate::normalize::switches::Optimization;
use crate::normalize::tuning::{MOST_VALUES, RAREST_AT_A_FORK, RAREST_MIXED_SIZE, Reach};

/// Past so many labels every path ends, so that those of the open forks still fit a [`Label`].
const MOST_LABELS: Label = 1 << 12;

/// The answers that a run gave to the guards of its steps, from some header on.
pub(super) type Sample = Box<[Answer]>;

/// A path from the root of the trace, while it is recorded.
#[derive(Clone)]
struct Path<'s> {
    state: AbstractState,
    /// The samples that went this way.
    samples: Vec<&'s [Answer]>,
    steps: u32,
    /// How many of the steps were arithmetic. Those are short, so they do not count as unrolling.
    arithmetic: u32,
    /// How many more optional guards its subtree may have, and how many it has passed.
    guards: u32,
    depth: u32,
    /// The recursive functions that it has entered.
    loops: Vec<Header>,
    /// A side exit at the start of the present step, which the step's later guards can share.
    retreat: Option<Label>,
}

/// A guard whose other answers are yet to be recorded.
struct Fork<'s> {
    path: Path<'s>,
    guard: Guard,
    probe: VReg,
    /// Each with its samples, the rarest first.
    answers: Vec<(Answer, Vec<&'s [Answer]>)>,
    /// Where the last test jumps when it fails.
    next: Option<Label>,
    /// Whether those are all the answers that there are, so that the last needs no test.
    is_complete: bool,
}

struct Explorer<'e> {
    program: &'e Program,
    reach: Reach,
    trace: Trace,
    /// How many samples an answer needs.
    support: usize,
    slots: Vec<Symbol>,
    mentioned: Vec<Header>,
    has_mixed_sizes: &'e mut bool,
    /// Whether one step has overfilled a path, as a long run of arithmetic does.
    is_too_large: bool,
}

/// The trace for `root`, and the headers that it depends on. `None` if it needs too many registers.
pub(super) fn explore(
    root: Header,
    samples: &[Sample],
    reach: Reach,
    program: &Program,
    has_mixed_sizes: &mut bool,
) -> Option<(Trace, Vec<Header>)> {
    let has_integers = program.has_integers;
    let trace =
        Trace { root, fuel: 0, room: 0, has_integers, labels: 0, ops: Vec::with_capacity(256) };
    let support = samples.len().div_ceil(reach.rarest).max(2).min(samples.len());
    let mut explorer = Explorer {
        program,
        reach,
        trace,
        support,
        slots: Vec::new(),
        mentioned: vec![root],
        has_mixed_sizes,
        is_too_large: false,
    };
    let samples = samples.iter().map(|sample| &**sample).collect();
    let mut path = Path {
        state: AbstractState::new(),
        samples,
        steps: 0,
        arithmetic: 0,
        guards: reach.guards,
        depth: 0,
        loops: Vec::new(),
        retreat: None,
    };
    let object = path.state.object;
    explorer.recorder(&mut path).assume(object, root);
    let mut forks: Vec<Fork<'_>> = explorer.follow(path).into_iter().collect();
    while let Some(fork) = forks.pop() {
        if let Some(path) = explorer.branch(fork, &mut forks) {
            forks.extend(explorer.follow(path));
        }
    }
    if explorer.is_too_large {
        return None;
    }
    let trace = registers::allocate(explorer.trace)?;
    debug_assert_eq!(verify(&trace, program), Ok(()), "in\n{}", trace.listing(program));
    Some((trace, explorer.mentioned))
}

impl Explorer<'_> {
    fn recorder<'s>(&'s mut self, path: &'s mut Path<'_>) -> Recorder<'s> {
        Recorder { state: &mut path.state, program: self.program, ops: &mut self.trace.ops }
    }

    fn label(&mut self) -> Label {
        self.trace.labels += 1;
        self.trace.labels - 1
    }

    /// Records steps until one needs a guard, or the path ends.
    fn follow<'s>(&mut self, mut path: Path<'s>) -> Option<Fork<'s>> {
        loop {
            let object = path.state.object;
            let (_, header) = self.recorder(&mut path).header(object);
            let is_loop = header.filter(|&header| self.is_recursive(header));
            let has_come_round = is_loop.is_some_and(|header| path.loops.contains(&header));
            let is_long = path.steps - path.arithmetic >= self.reach.unrolled;
            let is_full = is_full(&path) || self.trace.labels > MOST_LABELS;
            if path.steps >= self.reach.steps || has_come_round && is_long || is_full {
                self.is_too_large |= path.steps == 0;
                self.side_exit(&mut path, None);
                return None;
            }
            let step_start = path.state.position;
            let mut recorder = Recorder {
                state: &mut path.state,
                program: self.program,
                ops: &mut self.trace.ops,
            };
            let exit = match rules::step(self.program, &mut recorder, &mut self.slots) {
                Ok(()) => {
                    path.steps += 1;
                    path.arithmetic += u32::from(header.is_some_and(|h| self.is_arithmetic(h)));
                    path.loops.extend(is_loop);
                    path.retreat = None;
                    continue;
                }
                Err(Halt::Guard(guard)) => {
                    // Each branch takes this step again from its start, knowing one answer more.
                    let position = std::mem::replace(&mut path.state.position, step_start) - 1;
                    return self.fork(path, guard, position);
                }
                Err(Halt::Stop(Stop::Value)) => Exit::Value,
                Err(Halt::Stop(Stop::Host(_))) => Exit::Host,
                Err(Halt::Stop(Stop::NoBlock(_) | Stop::NoPartial(_))) if path.steps == 0 => {
                    Exit::GuardFailure
                }
                Err(Halt::Stop(_)) => Exit::Step,
            };
            self.side_exit(&mut path, Some(exit));
            return None;
        }
    }

    fn is_arithmetic(&self, header: Header) -> bool {
        match self.program.layout(header).kind {
            Kind::Code(_) => matches!(self.program.source(header), Source::Boolean),
            kind => matches!(kind, Kind::Operation(_) | Kind::Pure(..) | Kind::Datum),
        }
    }

    fn is_recursive(&self, header: Header) -> bool {
        matches!(self.program.layout(header).kind, Kind::Code(_) | Kind::Partial(_))
            && matches!(self.program.source(header), Source::Unit(units, unit) if units.unit(unit).is_recursive)
    }

    /// Forks at `guard`, whose answers stand at `position` in the samples. If none of them is worth
    /// a branch, it ends the path.
    fn fork<'s>(&mut self, mut path: Path<'s>, guard: Guard, position: usize) -> Option<Fork<'s>> {
        let is_any_size = match guard {
            Guard::Number(_) => self.takes_any_size(&mut path, position),
            Guard::Compute(..) => gives_any_size(&path, position),
            _ => false,
        };
        let mut answers: Vec<(Answer, Vec<&[Answer]>)> = Vec::new();
        for (&answer, &sample) in
            path.samples.iter().filter_map(|sample| Some((sample.get(position)?, sample)))
        {
            let is_integer = matches!(answer, SMALL | NATURAL | LONG);
            let answer =
                if is_any_size && is_integer { ANY_INTEGER } else { guard.coarsen(answer) };
            match answers.iter_mut().find(|(known, _)| *known == answer) {
                Some((_, samples)) => samples.push(sample),
                None => answers.push((answer, vec![sample])),
            }
        }
        // A side exit at a header or a frame costs little, since the next trace starts by testing
        // that. But it would build a virtual value, which could then not be built over its thunk.
        let values = &path.state.values;
        let saves_indirection = matches!(guard, Guard::Frame)
            && matches!(answers[..], [(answer, _)] if answer == Frame::Update.word())
            && values.is_virtual(values.forwarded(path.state.object))
            && Optimization::InPlaceUpdates.is_on();
        let is_optional = path.steps > 0
            && matches!(guard, Guard::Header(_) | Guard::Frame)
            && !saves_indirection;
        let support = match is_optional {
            true if path.guards == 0 || path.depth == self.reach.depth => usize::MAX,
            true => self.support.max(path.samples.len() / RAREST_AT_A_FORK),
            false if path.steps == 0 || answers.len() == 1 => 1,
            // A side exit here would build both of the thunks that the comparison chooses between.
            false if matches!(guard, Guard::Compare(..)) => 1,
            false => self.support,
        };
        let recorder = self.recorder(&mut path);
        answers.retain(|(answer, samples)| {
            samples.len() >= support && recorder.can_follow(guard, *answer)
        });
        if answers.is_empty() {
            self.side_exit(&mut path, None);
            return None;
        }
        answers.sort_by_key(|(_, samples)| samples.len());
        path.guards -= u32::from(is_optional);
        path.depth += u32::from(is_optional);
        let deferred_update = path.state.deferred_update;
        let probe = self.recorder(&mut path).probe(guard);
        // An earlier side exit would emit that update again.
        path.retreat.take_if(|_| path.state.deferred_update != deferred_update);
        let is_complete =
            answers.len() == 2 && matches!(guard, Guard::Arguments(_) | Guard::Compare(..));
        Some(Fork { path, guard, probe, answers, next: None, is_complete })
    }

    /// Whether one branch for an operand serves both small and long integers. Once a comparison has met
    /// both, all that compare two variables do. Such operands are keys, as in sorting: a branch for
    /// each size would multiply the paths, and their sizes change from phase to phase.
    fn takes_any_size(&mut self, path: &mut Path<'_>, position: usize) -> bool {
        if !Optimization::MixedComparisons.is_on() || !self.recorder(path).compares_variables() {
            return false;
        }
        let has = |size| path.samples.iter().any(|sample| sample.get(position) == Some(&size));
        *self.has_mixed_sizes |= has(SMALL) && has(LONG);
        *self.has_mixed_sizes
    }

    /// Emits the test for the commonest answer that is left, or the side exit if none is. Puts
    /// `fork` back on `forks` if more is to come.
    fn branch<'s>(&mut self, mut fork: Fork<'s>, forks: &mut Vec<Fork<'s>>) -> Option<Path<'s>> {
        self.trace.ops.extend(fork.next.map(Op::Label));
        let Some((answer, samples)) = fork.answers.pop() else {
            self.side_exit(&mut fork.path, None);
            return None;
        };
        let Fork { guard, probe, is_complete, .. } = fork;
        let is_last = fork.answers.is_empty();
        // The interpreter merges tests of the stack, and repeats them at the label of the last.
        let may_share = is_last && !matches!(guard, Guard::Arguments(_) | Guard::Frame);
        let (mut path, failure) = match fork.path.retreat {
            _ if is_last && is_complete => (fork.path, None),
            Some(retreat) if may_share => (fork.path, Some(retreat)),
            retreat => {
                let (path, next) = (fork.path.clone(), Some(self.label()));
                forks.push(Fork { next, ..fork });
                (Path { retreat: if may_share { next } else { retreat }, ..path }, next)
            }
        };
        path.guards = (path.guards as usize * samples.len()).div_ceil(path.samples.len()) as u32;
        path.samples = samples;
        self.mentioned.extend(guard.header_in(answer));
        let mut recorder = self.recorder(&mut path);
        if let Some(failure) = failure {
            recorder.test(guard, probe, answer, failure);
        }
        recorder.learn(guard, probe, answer);
        Some(path)
    }

    fn side_exit(&mut self, path: &mut Path<'_>, exit: Option<Exit>) {
        // With no step taken, the next trace would be this one again, so the stepper must take one.
        let exit = exit.or((path.steps == 0).then_some(Exit::GuardFailure));
        let room = self.recorder(path).side_exit(exit);
        self.is_too_large |= usize::from(path.state.values.vregs) > MOST_VREGS;
        self.trace.room = self.trace.room.max(room);
        self.trace.fuel = self.trace.fuel.max(path.state.cost + path.state.remembered);
    }
}

/// Whether a result is often small and often long, as a hash is, or a sum before its `mod`. No
/// processor could predict a branch on its size, so it is stored as long either way.
fn gives_any_size(path: &Path<'_>, position: usize) -> bool {
    let answers = || path.samples.iter().filter_map(|sample| sample.get(position));
    let long = answers().filter(|&&answer| answer == LONG).count();
    let rarer = long.min(answers().count() - long);
    rarer >= (path.samples.len() / RAREST_MIXED_SIZE).max(2) && Optimization::MixedResults.is_on()
}

/// Whether one more step and a side exit might need more vregs or values than a path may have.
fn is_full(path: &Path<'_>) -> bool {
    let AbstractState { values, items, popped, .. } = &path.state;
    usize::from(values.vregs) + *popped as usize + items.len() > MOST_VREGS / 4
        || values.all.len() > MOST_VALUES
}
