//! Records: the linked environments of units with too many free variables to capture.
//!
//! A unit with such a child puts its parameters and locals in a record. Besides its parent's, a
//! record points at a farther one, in the skew-binary pattern, so any is a logarithm away.

use rustc_hash::FxHashMap;

use super::{Definition, UnitId, Units, Var};
use crate::normalize::program::{Fetch, NULL, Operand, Program};

const PARENT_FIELD: u32 = 1;
const JUMP_FIELD: u32 = 2;

#[derive(Clone, Copy)]
struct Links {
    depth: u32,
    parent: UnitId,
    jump: UnitId,
}

#[derive(Default)]
pub(super) struct Records {
    links: FxHashMap<UnitId, Links>,
    fields: FxHashMap<Var, u32>,
    /// The records that the present block has fetched.
    reached: FxHashMap<UnitId, Operand>,
    fetches: u32,
}

impl Records {
    /// A record is the first thing that its block builds.
    pub(super) const OWN: Operand = Operand::Fresh(0);
    /// The one field of a closure that reads from records.
    const PARENTS: Operand = Operand::Field(1);

    pub(super) fn start_block(&mut self) {
        if self.fetches > 0 {
            (self.reached, self.fetches) = (FxHashMap::default(), 0);
        }
    }

    pub(super) fn members<'u>(
        unit: UnitId,
        units: &'u Units<'_>,
    ) -> impl Iterator<Item = Var> + 'u {
        units.unit(unit).parameters.clone().chain(units.locals(unit))
    }

    /// Lays out the record of `unit`. Returns its size, or 0 if it needs none.
    pub(super) fn plan(&mut self, unit: UnitId, units: &Units<'_>) -> u32 {
        let reads_records = |local: Var| {
            matches!(units.variable(local).definition, Definition::Unit(child)
                if units.unit(child).captures.is_none())
        };
        if units.unit(unit).captures.is_some() || !units.locals(unit).any(reads_records) {
            return 0;
        }
        let parent = units.variable(units.unit(unit).itself).owner;
        let links =
            self.links.get(&parent).map_or(Links { depth: 0, parent, jump: parent }, |above| {
                let far = self.links[&above.jump];
                let even = above.depth - far.depth == far.depth - self.links[&far.jump].depth;
                Links { depth: above.depth + 1, parent, jump: if even { far.jump } else { parent } }
            });
        self.links.insert(unit, links);
        let before = self.fields.len();
        self.fields.extend(Records::members(unit, units).zip(JUMP_FIELD + 1..));
        JUMP_FIELD + 1 + (self.fields.len() - before) as u32
    }

    /// The first two fields of the record of `unit`.
    pub(super) fn links(&mut self, unit: UnitId, program: &mut Program) -> [Operand; 2] {
        match self.links[&unit] {
            Links { depth: 0, .. } => [Operand::Constant(NULL); 2],
            Links { parent, jump, .. } => [Records::PARENTS, self.reach(parent, jump, program)],
        }
    }

    /// Makes the block of `unit` fetch a variable of some unit around it.
    pub(super) fn fetch(
        &mut self,
        variable: Var,
        unit: UnitId,
        units: &Units<'_>,
        program: &mut Program,
    ) -> Operand {
        let parent = units.variable(units.unit(unit).itself).owner;
        let record = self.reach(parent, units.variable(variable).owner, program);
        self.load(record, self.fields[&variable], program)
    }

    fn reach(&mut self, parent: UnitId, goal: UnitId, program: &mut Program) -> Operand {
        if let Some(&record) = self.reached.get(&goal) {
            return record;
        }
        let (mut unit, mut record, depth) = (parent, Records::PARENTS, self.links[&goal].depth);
        while unit != goal {
            let Links { parent, jump, .. } = self.links[&unit];
            let field;
            (unit, field) = if self.links[&jump].depth >= depth {
                (jump, JUMP_FIELD)
            } else {
                (parent, PARENT_FIELD)
            };
            record = match self.reached.get(&unit) {
                Some(&known) => known,
                None => self.load(record, field, program),
            };
            self.reached.insert(unit, record);
        }
        record
    }

    fn load(&mut self, record: Operand, field: u32, program: &mut Program) -> Operand {
        program.fetches.push(Fetch { record, field });
        self.fetches += 1;
        Operand::Fetched(self.fetches - 1)
    }
}
