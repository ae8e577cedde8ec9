//! Writes the block of a unit, when it is first entered.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::block::{Block, Far, Slot, Whole};
use super::layout::{Kind, Layout, Program};
use super::link::Linker;
use crate::normalize::compile::{Captures, Definition, Set, UnitId, Var, Variable};
use crate::normalize::object::{Header, NULL, Word};
use crate::normalize::tuning::{MOST_CAPTURES, MOST_PARAMETERS, WINDOW};

/// Until a block is finished, a slot is the number of its list in the top two bits, and its index
/// in that list.
const LIST_SHIFT: u32 = 30;
const CONSTANT: Slot = 1 << LIST_SHIFT;
const FETCH: Slot = 2 << LIST_SHIFT;
const OBJECT: Slot = 3 << LIST_SHIFT;

/// The block being written. Its memory is reused for the next one.
#[derive(Default)]
pub(crate) struct Draft {
    slots: Slots,
    /// The nodes of the closure's own tree that have been fetched.
    nodes: FxHashMap<Set, Slot>,
    constants: Vec<Word>,
    fetches: Vec<u32>,
    objects: Vec<u32>,
    built: u32,
    pushes: Vec<Slot>,
    known: Vec<u32>,
    /// The locals to build, each with whether its fields have been.
    pending: Vec<(Var, bool)>,
}

/// Where the block being written finds each variable.
#[derive(Default)]
struct Slots {
    /// For each variable, its slot and the number of the block that this is valid for. So a new
    /// block need not clear the table.
    table: Vec<[u32; 2]>,
    block: u32,
}

impl Slots {
    fn start(&mut self, variables: usize) {
        if self.table.len() < variables || self.block == u32::MAX {
            (self.table, self.block) = (vec![[0; 2]; variables.max(64)], 0);
        }
        self.block += 1;
    }

    fn get(&self, variable: Var) -> Option<Slot> {
        let [slot, block] = self.table[variable as usize];
        (block == self.block).then_some(slot)
    }

    fn insert(&mut self, variable: Var, slot: Slot) {
        self.table[variable as usize] = [slot, self.block];
    }
}

struct Emitter<'e> {
    linker: Linker<'e>,
    /// The unit whose closure is entered, and the one whose call is made. They differ for a [`Whole`].
    entered: UnitId,
    unit: UnitId,
    draft: &'e mut Draft,
}

impl Program {
    /// Writes the block of `header`, or else that of its whole function, if it lacks one.
    pub(crate) fn emit(&mut self, header: Header, draft: &mut Draft) {
        let Layout { kind: Kind::Code(unit), module, ref block, wants, .. } = *self.layout(header)
        else {
            return;
        };
        let is_whole = match block.as_ref().map(|block| block.whole.as_deref()) {
            None => false,
            Some(Some(Whole { block: None, .. })) => true,
            Some(_) => return,
        };
        let units = Arc::clone(self.units(module));
        draft.slots.start(units.variables());
        let size = self.size(header);
        let linker = Linker { program: self, module, units: &units };
        let emitter = Emitter { linker, entered: unit, unit, draft };
        let mut block = if is_whole { emitter.whole(size) } else { emitter.block(size + wants) };
        if units.value_name(unit).is_some() || self.may_fail(&units, units.call(unit)) {
            block.define(header);
        }
        self.charge(module, block.bytes());
        draft.clear();
        if let Some(Block { whole: Some(whole), .. }) = &mut self.layout_mut(header).block {
            whole.block = Some(block);
            return;
        }
        if wants == u32::from(MOST_PARAMETERS) {
            let rest = units.parts(unit).skip(1).map(|part| units.parameters(part).len() as u32);
            let rest = Some(rest.sum()).filter(|&rest| wants + rest > MOST_CAPTURES as u32);
            block.whole = rest.map(|rest| Whole { rest, block: None }.into());
        }
        self.layout_mut(header).block = Some(block);
    }
}

impl Draft {
    fn clear(&mut self) {
        if !self.nodes.is_empty() {
            self.nodes = FxHashMap::default();
        }
        self.built = 0;
        let Draft { constants, fetches, objects, pushes, known, .. } = self;
        constants.clear();
        fetches.clear();
        objects.clear();
        pushes.clear();
        known.clear();
    }
}

impl Emitter<'_> {
    fn block(mut self, inputs: u32) -> Block {
        let (units, parameters) = (self.linker.units, self.linker.units.parameters(self.unit));
        let (unit, call) = (units.unit(self.unit), units.call(self.unit));
        let arguments = inputs - parameters.len() as u32;
        if let Captures::Constructor(_) = unit.captures {
            let mut fields: Slot = 0;
            self.draft.pushes.extend(call.iter().map(|x| match parameters.contains(x) {
                true => arguments + x - parameters.start,
                false => {
                    fields += 1;
                    fields
                }
            }));
        } else {
            parameters.zip(arguments..).for_each(|(x, slot)| self.draft.slots.insert(x, slot));
            self.body();
        }
        self.finish(inputs, unit.cost)
    }

    /// The block of all the parts of a function whose object has `size` words.
    fn whole(mut self, size: u32) -> Block {
        let (units, mut inputs, mut cost) = (self.linker.units, size, 0);
        for part in units.parts(self.entered) {
            for parameter in units.parameters(part) {
                self.draft.slots.insert(parameter, inputs);
                inputs += 1;
            }
            (self.unit, cost) = (part, cost + units.unit(part).cost);
        }
        self.body();
        self.finish(inputs, cost)
    }

    /// Builds the locals and lists the call, once the parameters have their slots.
    #[inline]
    fn body(&mut self) {
        let units = self.linker.units;
        let entered = units.unit(self.entered);
        if !units.variable(entered.itself).is_static {
            self.draft.slots.insert(entered.itself, 0);
        }
        if let Captures::Flat(list) = entered.captures {
            (1..).zip(units.list(list)).for_each(|(slot, &x)| self.capture(x, slot));
        }
        for &variable in units.call(self.unit) {
            if self.may_build(units.variable(variable)) && self.draft.slots.get(variable).is_none()
            {
                self.build(variable);
            }
            let slot = self.slot(variable);
            self.draft.pushes.push(slot);
        }
    }

    /// Gives the slots their final numbers. The first of the pushes is the target.
    fn finish(self, inputs: u32, cost: u32) -> Block {
        let Draft { constants, fetches, objects, built, pushes, known, .. } = self.draft;
        constants.resize(constants.len().next_multiple_of(WINDOW), NULL);
        let fetched = inputs + constants.len() as u32;
        let starts = [0, inputs, fetched, fetched + fetches.len() as u32 / 2];
        let settle =
            |slot: &mut Slot| *slot = starts[(*slot >> LIST_SHIFT) as usize] + *slot % CONSTANT;
        // Headers and indices of fields are among the slots. Their top bits are 0, so they do not
        // change.
        let pairs = |list: &mut Vec<u32>| {
            list.iter_mut().for_each(settle);
            list.as_chunks().0.to_vec()
        };
        let is_far = !fetches.is_empty() || !known.is_empty();
        let far = is_far.then(|| Far { fetches: pairs(fetches), known: pairs(known) });
        objects.iter_mut().for_each(settle);
        pushes.iter_mut().for_each(settle);
        pushes.reverse();
        let target = pushes.pop().expect("a call has a head");
        Block::new(cost, starts[3] + *built, target, [constants, objects, pushes], far)
    }

    fn capture(&mut self, variable: Var, slot: Slot) {
        self.draft.slots.insert(variable, slot);
        if self.linker.units.variable(variable).arity > 0 {
            self.draft.known.extend([slot, self.linker.header(variable)]);
        }
    }

    /// Whether a variable is one of the block's own. Its parameters have slots from the start.
    #[inline]
    fn may_build(&self, variable: &Variable) -> bool {
        variable.owner == self.unit && !variable.is_static
    }

    /// Builds a local, after the locals that it holds.
    fn build(&mut self, variable: Var) {
        let units = self.linker.units;
        let (mut local, mut is_ready) = (variable, false);
        loop {
            let about = units.variable(local);
            let wide = match about.definition {
                Definition::Unit(child) if let Captures::Wide(set) = units.unit(child).captures => {
                    Some(set)
                }
                _ => None,
            };
            if is_ready {
                let slot = self.closure(local, wide);
                self.draft.slots.insert(local, slot);
            } else if self.draft.slots.get(local).is_none() {
                self.draft.pending.push((local, true));
                for &field in units.held(about) {
                    if self.may_build(units.variable(field)) {
                        self.draft.pending.push((field, false));
                    }
                }
                wide.into_iter().for_each(|set| self.require_members(set));
            }
            let Some(next) = self.draft.pending.pop() else { return };
            (local, is_ready) = next;
        }
    }

    /// The object of a local whose parts are built.
    #[inline]
    fn closure(&mut self, local: Var, wide: Option<Set>) -> Slot {
        let header = self.linker.header(local);
        let Some(set) = wide else {
            return self.object_of(header, self.linker.fields(local, header));
        };
        let tree = self.tree(set);
        let closure = self.object(header, [tree]);
        self.pad(header, 1);
        closure
    }

    /// Queues the locals in `set` that the running closure's tree does not supply, to be built
    /// first.
    fn require_members(&mut self, set: Set) {
        let sets = &self.linker.units.sets;
        match sets.split(set) {
            _ if self.descend(sets.key(set), set).is_some_and(|(node, _)| node == set) => {}
            Some(branch) => branch.halves.into_iter().for_each(|half| self.require_members(half)),
            None => {
                let mut members = self.members(set);
                members.retain(|&x| self.may_build(self.linker.units.variable(x)));
                self.draft.pending.extend(members.into_iter().map(|x| (x, false)));
            }
        }
    }

    /// A tree for `set`, with as much as it can share of the closure's own.
    fn tree(&mut self, set: Set) -> Slot {
        let sets = &self.linker.units.sets;
        match (self.descend(sets.key(set), set), sets.split(set)) {
            (Some((node, slot)), _) if node == set => slot,
            (_, Some(branch)) => {
                let halves = branch.halves.map(|half| self.tree(half));
                let header = self.linker.program.record(2);
                self.object(header, halves)
            }
            (_, None) => {
                let members = self.members(set);
                let header = self.linker.program.record(members.len() as u32);
                self.object_of(header, &members)
            }
        }
    }

    /// Fetches the way down the closure's own tree, if it has one, towards `key` and no further
    /// than `goal`. Returns the node where that ends.
    fn descend(&mut self, key: Var, goal: Set) -> Option<(Set, Slot)> {
        let units = self.linker.units;
        let Captures::Wide(mut node) = units.unit(self.entered).captures else { return None };
        let mut slot: Slot = 1;
        while let Some(branch) = units.sets.split(node).filter(|_| node != goal) {
            let side = branch.side(key);
            node = branch.halves[side];
            let fetched = self.draft.nodes.get(&node).copied();
            slot = fetched.unwrap_or_else(|| self.fetch(slot, 1 + side as u32));
            self.draft.nodes.insert(node, slot);
        }
        Some((node, slot))
    }

    fn members(&self, set: Set) -> Vec<Var> {
        let mut members = Vec::new();
        self.linker.units.sets.members(set, &mut members);
        members
    }

    /// Where the block finds `variable`, which is not a local that is yet to be built.
    #[inline]
    fn slot(&mut self, variable: Var) -> Slot {
        self.draft.slots.get(variable).unwrap_or_else(|| self.find(variable))
    }

    #[inline(never)]
    fn find(&mut self, variable: Var) -> Slot {
        if self.linker.units.variable(variable).is_static {
            let word = self.linker.constant(variable);
            let slot = self.constant(word);
            self.draft.slots.insert(variable, slot);
            return slot;
        }
        let (bucket, record) = self.descend(variable, Set::single(variable)).expect("it is wide");
        let field = self.members(bucket).partition_point(|&member| member <= variable);
        let slot = self.fetch(record, field as u32);
        self.capture(variable, slot);
        slot
    }

    fn constant(&mut self, word: Word) -> Slot {
        self.draft.constants.push(word);
        CONSTANT + self.draft.constants.len() as Slot - 1
    }

    fn fetch(&mut self, record: Slot, field: u32) -> Slot {
        self.draft.fetches.extend([record, field]);
        FETCH + self.draft.fetches.len() as Slot / 2 - 1
    }

    #[inline]
    fn object_of(&mut self, header: Header, fields: &[Var]) -> Slot {
        let object = self.object(header, []);
        for &field in fields {
            let slot = self.slot(field);
            self.draft.objects.push(slot);
        }
        self.pad(header, fields.len());
        object
    }

    /// Fills a thunk that has fewer fields than room.
    #[inline]
    fn pad(&mut self, header: Header, fields: usize) {
        for _ in 1 + fields..self.linker.program.size(header) as usize {
            let padding = self.constant(NULL);
            self.draft.objects.push(padding);
        }
    }

    fn object<const N: usize>(&mut self, header: Header, fields: [Slot; N]) -> Slot {
        self.draft.objects.push(header);
        self.draft.objects.extend(fields);
        self.draft.built += 1;
        OBJECT + self.draft.built - 1
    }
}
