//! Counts β-steps and allocation by definition. It takes one step at a time, with no traces.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::state::Evaluator;
use crate::error::{Error, ErrorKind};
use crate::normalize::object::{GLUED, Header, Word};
use crate::normalize::program::{Kind, ModuleId, Program, Source};
use crate::normalize::rules::{Stop, step};
use crate::normalize::stepper::Stepper;
use crate::stats::Cost;
use crate::term::{Id, Node, Role, Store, Term};

/// The name of what belongs to no definition.
const MAIN: &str = "(main)";

#[derive(Default)]
pub(crate) struct Profile {
    /// The β-steps and the words, by name. Looking under a binder gives a step back.
    costs: IndexMap<Box<str>, [i64; 2], FxBuildHasher>,
    /// The terms that were loaded. Other code is charged to the definition that ran last.
    modules: FxHashMap<ModuleId, Origin>,
    /// The place in `costs` of each header that has run, and of the definition that is running.
    places: FxHashMap<Header, Option<usize>>,
    running: Option<usize>,
    /// The totals when the last step ended.
    totals: [i64; 2],
}

enum Origin {
    /// By node, the variable of the definition that it is part of; and those variables that stand
    /// for groups, whose own code only picks a member.
    Nodes(Vec<Option<Id>>, FxHashSet<Id>),
    /// The whole term is a definition of the runtime's.
    Defined(Box<str>),
}

impl Profile {
    /// The place of the definition that the code of `header` is part of.
    fn place(&mut self, header: Header, program: &Program) -> Option<usize> {
        *self.places.entry(header).or_insert_with(|| {
            let layout = program.layout(header);
            let origin = self.modules.get(&layout.module)?;
            let Source::Unit(units, unit) = program.source(header) else { return None };
            let name = match origin {
                Origin::Defined(name) => name,
                Origin::Nodes(owners, groups) => match owners[units.unit(unit).node.index()] {
                    Some(variable) if groups.contains(&variable) => return None,
                    Some(variable) => units.term.store().name(variable),
                    None => MAIN,
                },
            };
            let entry = self.costs.entry(name.into());
            Some((entry.index(), entry.or_default()).0)
        })
    }

    pub(super) fn add_module(&mut self, module: ModuleId, term: &Term) {
        self.modules.insert(module, origin(term));
    }

    /// Forgets the modules that have been dropped, whose numbers and headers will be used again.
    pub(super) fn forget(&mut self, is_dead: impl Fn(ModuleId) -> bool) {
        self.modules.retain(|&module, _| !is_dead(module));
        self.places.clear();
    }

    /// The dearest first.
    pub(super) fn costs(&self) -> Vec<Cost> {
        let cost = |(name, &[steps, words]): (&str, &[i64; 2])| Cost {
            definition: name.to_owned(),
            steps: steps.max(0) as u64,
            bytes: words.max(0) as u64 * size_of::<Word>() as u64,
        };
        let mut costs: Vec<Cost> = self.costs.iter().map(|(name, c)| cost((name, c))).collect();
        costs.retain(|cost| cost.steps > 0 || cost.bytes > 0);
        costs.sort_by_key(|cost| std::cmp::Reverse((cost.steps, cost.bytes)));
        costs
    }
}

/// For each node of `term`, the variable of the outermost definition or `let` that it is part of,
/// or else of its member, if that is a group of mutually recursive ones.
fn origin(term: &Term) -> Origin {
    let store = term.store();
    let mut owners: Vec<Option<Id>> = vec![None; store.len()];
    let mut groups: FxHashSet<Id> = FxHashSet::default();
    let mut pending: Vec<(Id, Option<Id>)> = vec![(term.root(), None)];
    while let Some((id, mut owner)) = pending.pop() {
        if let Some((variable, body)) = store.as_abstraction(id)
            && is_member(store, variable, body)
        {
            groups.extend(owner.replace(variable));
        }
        owners[id.index()] = owner;
        match store.node(id) {
            Node::Application { function, argument }
                if let (None, Some((variable, _))) = (owner, store.as_abstraction(function))
                    && matches!(store.role(variable), Role::Definition | Role::Let) =>
            {
                pending.extend([(function, None), (argument, Some(variable))]);
            }
            node => pending.extend(node.children().map(|child| (child, owner))),
        }
    }
    Origin::Nodes(owners, groups)
}

/// Whether `λvariable.body` is a member of a group. The other binders with its role apply their
/// variables to themselves.
fn is_member(store: &Store, variable: Id, body: Id) -> bool {
    let applies_itself = |id: Id| store.as_application(id) == Some((variable, variable));
    store.role(variable) == Role::Knot
        && !applies_itself(body)
        && !store.as_application(body).is_some_and(|(_, argument)| applies_itself(argument))
}

impl Evaluator {
    /// Profiles the terms that are loaded from now on.
    pub(crate) fn start_profile(&mut self) {
        self.has_open = true;
        self.profile = Some(Box::new(Profile { totals: self.totals(), ..Profile::default() }));
    }

    fn totals(&self) -> [i64; 2] {
        [self.meter.taken(self.heap.registers.fuel), self.allocated() as i64]
    }

    /// Charges the code of `value` to `name`, if that is a whole term which is yet to run.
    pub(crate) fn profile_as(&mut self, name: &str, value: Word) {
        let (_, header) = self.heap.resolve(value);
        let layout = self.program.layout(header);
        if let (Some(profile), Kind::Code(unit)) = (&mut self.profile, layout.kind)
            && let Some(origin @ Origin::Nodes(..)) = profile.modules.get_mut(&layout.module)
            && matches!(self.program.source(header), Source::Unit(units, _) if units.unit(unit).itself == 0)
        {
            *origin = Origin::Defined(name.into());
        }
    }

    /// Takes steps until one cannot be taken.
    pub(super) fn step_profiled(&mut self, folds: bool) -> Stop {
        self.jit.hold_back();
        loop {
            let (object, header) = self.heap.resolve(self.heap.registers.object);
            let outcome = match header {
                GLUED if folds => Err(Stop::Open),
                _ => step(&self.program, &mut Stepper::new(&mut self.heap, ()), &mut self.slots),
            };
            let outcome =
                if outcome == Err(Stop::Open) { self.own_step(object, header) } else { outcome };
            self.charge(header);
            if let Err(stop) = outcome {
                return stop;
            }
        }
    }

    /// Charges what was spent since the last step to the definition of `header`, if it has one.
    fn charge(&mut self, header: Header) {
        let totals = self.totals();
        let Some(profile) = &mut self.profile else { return };
        let place = profile
            .place(header, &self.program)
            .or(profile.running)
            .unwrap_or_else(|| profile.costs.insert_full(MAIN.into(), [0; 2]).0);
        for (index, total) in totals.into_iter().enumerate() {
            profile.costs[place][index] += total - profile.totals[index];
        }
        (profile.running, profile.totals) = (Some(place), totals);
    }

    /// Adds to a clash or a limit the definition that was running, if a profile tells.
    pub(super) fn locate(&self, error: Error) -> Error {
        let running = self.profile.as_ref().and_then(|it| it.costs.get_index(it.running?));
        match (error.kind(), running) {
            (ErrorKind::Stopped(_), Some((name, _)))
                if **name != *MAIN && self.outermost_call.is_none() =>
            {
                error.within(name, None)
            }
            _ => error,
        }
    }
}
