//! β-equality: two values are evaluated side by side, and only as far as they agree.
//!
//! Shared parts would be compared once for each path to them, but a table of all pairs costs many
//! times what comparing does. So long *quick* phases alternate with short *careful* ones, which use
//! the table. A careful phase also skips objects that are [alike](super::alike), which need
//! have no normal form.

use rustc_hash::FxHashSet;

use super::alike::are_alike;
use super::evaluator::{Evaluator, Roots};
use super::heap::Mover;
use super::object::{
    BITS, BLACK_HOLE, BLOCKED, FOREIGN, GLUED, Header, LONG, NEUTRAL, NULL, OPEN_FUNCTION, SMALL,
    WRITTEN, Word,
};
use super::program::{Kind, Source};
use super::tuning::{
    CAREFUL_PAIRS, CYCLE_FUEL, FIRST_LIKENESS_EFFORT, KEPT_PAIRS, LEAST_LIKENESS_EFFORT,
    LIKENESS_EFFORT, LIKENESS_START, MOST_LIKENESS_EFFORT, MOST_PARAMETERS, QUICK_PAIRS,
    UNROLLING_FUEL,
};
use crate::error::Result;
use crate::limits::Limits;
use crate::term::Term;

#[derive(Clone, Copy, PartialEq)]
enum Task {
    Compare,
    /// Two values have proved equal. They are not remembered sooner, or two recursive ones would
    /// prove each other equal.
    Remember,
}

#[derive(Default)]
pub(super) struct Comparer {
    tasks: Vec<(Task, [Word; 2])>,
    /// Pairs that have proved equal. An entry lasts for as long as both objects live.
    met: FxHashSet<[Word; 2]>,
    /// Whether `λx.f x` equals `f`.
    eta: bool,
    /// How many more pairs the careful phase takes.
    careful: u32,
    /// What may still be spent on finding out whether objects are alike.
    effort: usize,
}

impl Comparer {
    pub(super) fn new(pair: [Word; 2], eta: bool) -> Self {
        let mut comparer = Comparer::default();
        comparer.restart(pair, eta);
        comparer
    }

    /// Starts on another pair, in the same memory.
    #[inline]
    pub(super) fn restart(&mut self, pair: [Word; 2], eta: bool) {
        self.met.clear();
        self.tasks.clear();
        self.tasks.push((Task::Compare, pair));
        (self.eta, self.careful, self.effort) = (eta, 0, FIRST_LIKENESS_EFFORT);
    }

    /// Whether it is small enough to be kept for the next pair.
    pub(super) fn is_small(&self) -> bool {
        self.tasks.capacity().max(self.met.capacity()) <= KEPT_PAIRS
    }

    /// After an error it can run again.
    pub(super) fn run(&mut self, evaluator: &mut Evaluator) -> Result<bool> {
        // The evaluation that a limit stopped is that of a thunk in the topmost pair.
        if evaluator.is_suspended() {
            evaluator.resume(self)?;
        }
        evaluator.glance(self)?;
        loop {
            evaluator.look_at_the_clock()?;
            let steps = evaluator.steps();
            let agree = match self.careful {
                0 => self.compare_quickly(evaluator)?,
                _ => self.compare_carefully(evaluator)?,
            };
            if !agree || self.tasks.is_empty() {
                return Ok(agree);
            }
            if evaluator.program.has_cycles && evaluator.steps() == steps {
                evaluator.spend(CYCLE_FUEL, self)?;
            }
            evaluator.tidy(self)?;
        }
    }

    /// Compares two terms with no handles on them, so that what has been compared is let go.
    pub(super) fn terms(
        terms: [&Term; 2],
        eta: bool,
        limits: &Limits,
        evaluator: &mut Evaluator,
    ) -> Result<bool> {
        let load = |evaluator: &mut Evaluator| -> Result<Comparer> {
            let pair = [evaluator.load(terms[0], limits)?, evaluator.load(terms[1], limits)?];
            Ok(Comparer { careful: CAREFUL_PAIRS, ..Comparer::new(pair, eta) })
        };
        let mut comparer = load(evaluator)?;
        // Once a recursive value is a cycle, nothing shows which Y it came from. So Y gets a short
        // try first, in which an infinite value can meet its own unrolling.
        if evaluator.program.has_cycles && evaluator.scope.layers() == 0 {
            let mut other = Evaluator::new(evaluator.tuning);
            other.compiler.unrolls_values = true;
            other.grant(&limits.clone().fuel(limits.fuel.min(UNROLLING_FUEL)));
            if let Ok(answer) = load(&mut other)?.run(&mut other) {
                return Ok(answer);
            }
        }
        evaluator.grant(limits);
        comparer.run(evaluator)
    }

    /// Takes a number of pairs, and says whether they agree.
    fn compare_quickly(&mut self, evaluator: &mut Evaluator) -> Result<bool> {
        let mut pairs = QUICK_PAIRS;
        // As an array, the pair would be stored in halves and loaded whole, which stalls.
        while let Some([mut first, mut second]) = self.next_pair() {
            // The arguments of two stuck applications of one function need no task.
            while first != second {
                if pairs == 0 {
                    self.tasks.push((Task::Compare, [first, second]));
                    (self.careful, self.effort) = (CAREFUL_PAIRS, self.effort + LIKENESS_EFFORT);
                    return Ok(true);
                }
                pairs -= 1;
                let values = self.force(first, second, evaluator)?;
                let [(left, NEUTRAL | WRITTEN), (right, NEUTRAL | WRITTEN)] = values else {
                    if self.agree(values, evaluator) {
                        break;
                    }
                    return Ok(false);
                };
                let heap = &evaluator.heap;
                let part = |at: u32| (heap.word(left + at), heap.word(right + at));
                let (functions, arguments) = (part(1), part(2));
                (first, second) = arguments;
                if functions.0 != functions.1 {
                    self.tasks.push((Task::Compare, [first, second]));
                    (first, second) = functions;
                }
            }
        }
        Ok(true)
    }

    /// The same, and it remembers stuck applications. The phase lasts for as long as that pays.
    fn compare_carefully(&mut self, evaluator: &mut Evaluator) -> Result<bool> {
        for _ in 0..QUICK_PAIRS {
            if self.careful == 0 {
                break;
            } else if self.skip_if_alike(evaluator) {
                self.careful = CAREFUL_PAIRS;
                continue;
            }
            let Some([first, second]) = self.next_pair() else { break };
            let values =
                if first == second { continue } else { self.force(first, second, evaluator)? };
            match values {
                [(left, _), (right, _)] if left == right => {}
                [(left, _), (right, _)] if self.met.contains(&[left, right]) => {
                    self.careful = CAREFUL_PAIRS;
                }
                [(left, NEUTRAL | WRITTEN), (right, NEUTRAL | WRITTEN)] => {
                    let ([f, a], [g, b]) =
                        (evaluator.heap.fields(left), evaluator.heap.fields(right));
                    self.tasks.push((Task::Remember, [left, right]));
                    self.tasks.extend([(Task::Compare, [a, b]), (Task::Compare, [f, g])]);
                    self.careful -= 1;
                }
                _ if self.agree(values, evaluator) => self.careful -= 1,
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    #[inline]
    fn next_pair(&mut self) -> Option<[Word; 2]> {
        loop {
            match self.tasks.pop()? {
                (Task::Compare, pair) => return Some(pair),
                // No task is left that could meet the pair again.
                (Task::Remember, _) if self.tasks.is_empty() => {}
                (Task::Remember, pair) => _ = self.met.insert(pair),
            }
        }
    }

    /// The values of a pair, with their headers, or one placeholder twice if the names of its
    /// definitions show it to be equal. After an error the pair is the topmost task.
    #[inline(always)]
    fn force(
        &mut self,
        mut first: Word,
        mut second: Word,
        evaluator: &mut Evaluator,
    ) -> Result<[(Word, Header); 2]> {
        if evaluator.is_worth_matching_names() {
            self.tasks.push((Task::Compare, [first, second]));
            let do_match = evaluator.match_names([first, second], self)?;
            (_, [first, second]) = self.tasks.pop().expect("it was pushed");
            if do_match {
                return Ok([(NULL, BLACK_HOLE); 2]);
            }
        }
        if let Some(left) = evaluator.force_quickly(first)
            && let Some(right) = evaluator.force_quickly(second)
        {
            return Ok([left, right]);
        }
        let (left, right) = self.resume(first, second, evaluator)?;
        Ok([evaluator.heap.resolve(left), evaluator.heap.resolve(right)])
    }

    #[inline(never)]
    fn resume(
        &mut self,
        first: Word,
        second: Word,
        evaluator: &mut Evaluator,
    ) -> Result<(Word, Word)> {
        // The pair is a task meanwhile, where the collector finds it.
        self.tasks.push((Task::Compare, [first, second]));
        evaluator.resume(self)?;
        evaluator.force(self.tasks[self.tasks.len() - 1].1[1], self)?;
        let (_, pair) = self.tasks.pop().expect("it was pushed");
        Ok(pair.into())
    }

    /// Takes the topmost task, if its objects are alike before they are evaluated.
    fn skip_if_alike(&mut self, evaluator: &mut Evaluator) -> bool {
        let Some(pair) = self.next_pair() else { return false };
        // Values are compared as cheaply by their parts.
        let is_thunk =
            |word: Word| !evaluator.program.layout(evaluator.heap.resolve(word).1).is_value();
        let is_alike =
            pair[0] != pair[1] && pair.into_iter().any(is_thunk) && self.are_alike(pair, evaluator);
        self.tasks.extend((!is_alike).then_some((Task::Compare, pair)));
        is_alike
    }

    /// Only failures use up effort, and each leaves half of it for later.
    fn are_alike(&mut self, pair: [Word; 2], evaluator: &mut Evaluator) -> bool {
        let allowed = (self.effort / 2).min(MOST_LIKENESS_EFFORT);
        if allowed < LEAST_LIKENESS_EFFORT {
            return false;
        }
        let (mut left, met) = (allowed, &self.met);
        let are_equal = |pair: [Word; 2]| pair[0] == pair[1] || met.contains(&pair);
        let is_alike = are_alike(pair, evaluator, &mut left, are_equal);
        if !is_alike {
            self.effort -= (allowed - left).max(LIKENESS_START);
        }
        is_alike
    }

    /// Whether the outermost constructors of two values agree, which are not both stuck
    /// applications. Their parts become tasks.
    #[inline]
    fn agree(&mut self, values: [(Word, Header); 2], evaluator: &mut Evaluator) -> bool {
        let [(left, first), (right, second)] = values;
        let (heap, program) = (&evaluator.heap, &evaluator.program);
        match [first, second] {
            _ if left == right => true,
            [GLUED | BLOCKED, _] | [_, GLUED | BLOCKED] => {
                let rest = evaluator.unwrap_pair([left, right]);
                self.tasks.extend(rest.map(|pair| (Task::Compare, pair)));
                true
            }
            [SMALL | LONG, SMALL | LONG] => {
                evaluator.as_integer(left) == evaluator.as_integer(right)
            }
            [BITS, BITS] => heap.fields::<2>(left) == heap.fields(right),
            [FOREIGN, FOREIGN] => {
                evaluator.foreigners.get(left, heap) == evaluator.foreigners.get(right, heap)
            }
            _ if self.met.contains(&[left, right]) => true,
            // These are most of a type checker's functions, and need none of the tests below.
            [OPEN_FUNCTION, OPEN_FUNCTION] => {
                let variable = evaluator.fresh(NULL);
                let body = |function: Word| evaluator.heap.body(function, variable);
                self.tasks.push((Task::Remember, [left, right]));
                self.tasks.push((Task::Compare, [left, right].map(body)));
                true
            }
            // Opening two recursive functions may never end.
            _ if program.is_recursive(first)
                && program.is_recursive(second)
                && self.are_alike([left, right], evaluator) =>
            {
                self.met.insert([left, right]);
                true
            }
            headers => self.open([left, right], headers, evaluator),
        }
    }

    /// Applies two functions to the same fresh variables, and compares the results. Variables are
    /// compared by their addresses.
    fn open(&mut self, pair: [Word; 2], headers: [Header; 2], evaluator: &mut Evaluator) -> bool {
        let program = &evaluator.program;
        let wants = headers.map(|header| program.layout(header).wants);
        let names =
            [0, 1].map(|side| match (wants[side] > 0).then(|| program.source(headers[side])) {
                Some(Source::Primitive(name)) => Some(name),
                _ => None,
            });
        let is_abstraction = [0, 1].map(|side| wants[side] > 0 && names[side].is_none());
        let has_datum = headers.iter().any(|&header| program.layout(header).kind == Kind::Datum);
        let parts = match is_abstraction {
            _ if has_datum || wants == [0, 0] => return false,
            [false, false] => [0, 1].map(|side| {
                let spelled = |name: Word| evaluator.spell_out(pair[side], headers[side], name);
                names[side].map_or(pair[side], spelled)
            }),
            [true, false] | [false, true] if !self.eta => return false,
            _ => {
                let count = wants.into_iter().filter(|&count| count > 0).min().unwrap_or(0);
                let mut probes = [NULL; MOST_PARAMETERS as usize];
                let probes = &mut probes[..count as usize];
                probes.fill_with(|| evaluator.fresh(NULL));
                [0, 1].map(|side| evaluator.look_inside(pair[side], is_abstraction[side], probes))
            }
        };
        self.tasks.extend([(Task::Remember, pair), (Task::Compare, parts)]);
        true
    }
}

impl Roots for Comparer {
    fn keep(&mut self, mover: &mut Mover<'_>) {
        let waiting = self.tasks.iter_mut().filter(|(task, _)| *task == Task::Compare);
        waiting.flat_map(|(_, pair)| pair).for_each(|word| mover.keep(word));
    }

    fn follow(&mut self, mover: &mut Mover<'_>) {
        let mut survives = |pair: &mut [Word; 2]| pair.iter_mut().all(|word| mover.survives(word));
        self.tasks.retain_mut(|(task, pair)| *task == Task::Compare || survives(pair));
        self.met =
            self.met.drain().filter_map(|mut pair| survives(&mut pair).then_some(pair)).collect();
    }

    fn scanned(&self) -> usize {
        self.tasks.len() / 2 + self.met.len()
    }

    fn bytes(&self) -> usize {
        size_of_val(self.tasks.as_slice()) + self.met.capacity() * size_of::<[u32; 3]>()
    }
}
