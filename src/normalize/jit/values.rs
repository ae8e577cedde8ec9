//! Symbolic values: what the compiler knows of each word, and the instructions that load or build it.
//!
//! An object that a trace allocates starts out *virtual*: it has a header and fields here, and no
//! address. It is *materialized*, written to the heap, only if memory comes to point at it.

use super::ir::{NEXT, OBJECT, Op, Operand, VReg};
use crate::normalize::object::{APPLY, BITS, BLACK_HOLE, Header, LONG, SMALL, Word};
use crate::normalize::program::Program;
use crate::normalize::switches::Optimization;

/// An index into [`Values::all`].
pub(super) type ValueId = u16;

/// A word of the machine, while a trace is recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    /// A small integer, a static object or the mark of a frame.
    Constant(Word),
    Value(ValueId),
}

#[derive(Clone, Copy, Default)]
pub(super) struct SymbolicValue {
    /// How to get the word at run time. A virtual object has no place.
    pub(super) place: Option<Operand>,
    pub(super) header: Option<Header>,
    /// Whether a guard has shown that it is no number, without showing its header.
    pub(super) is_no_number: bool,
    /// For a host's bits or an integer that may be long, the vreg that holds its number.
    pub(super) number: Option<VReg>,
    /// Where its fields start in [`Values::fields`], once they are known.
    pub(super) fields: Option<u16>,
    /// For a thunk under evaluation, the words that an update may overwrite.
    pub(super) size: u16,
    /// For an application in memory that is under evaluation, the path's β-steps at its entry.
    pub(super) entered_at: Option<u32>,
    /// What stands for it from now on: a thunk's value, or the one object of a closed function.
    pub(super) forward: Option<Symbol>,
    /// For an application that was materialized as its value, the header that it has in memory.
    /// `header` stays [`APPLY`], so that the path still takes the steps that the samples took.
    pub(super) built_as: Option<Header>,
}

#[derive(Clone)]
pub(super) struct Values {
    pub(super) all: Vec<SymbolicValue>,
    pub(super) fields: Vec<Symbol>,
    /// How many vregs the path has used.
    pub(super) vregs: VReg,
    /// How many heap words the path has allocated.
    pub(super) allocated: i32,
    /// The thunks in so many of those words may have been evaluated through an alias. See `updates`.
    pub(super) maybe_evaluated: i32,
}

impl std::ops::Index<ValueId> for Values {
    type Output = SymbolicValue;

    fn index(&self, id: ValueId) -> &SymbolicValue {
        &self.all[usize::from(id)]
    }
}

impl std::ops::IndexMut<ValueId> for Values {
    fn index_mut(&mut self, id: ValueId) -> &mut SymbolicValue {
        &mut self.all[usize::from(id)]
    }
}

impl Values {
    pub(super) fn new() -> Values {
        let (all, fields) = (Vec::with_capacity(64), Vec::with_capacity(64));
        Values { all, fields, vregs: OBJECT + 1, allocated: 0, maybe_evaluated: 0 }
    }

    pub(super) fn add(&mut self, value: SymbolicValue) -> Symbol {
        self.all.push(value);
        Symbol::Value(self.all.len() as ValueId - 1)
    }

    /// A word of which nothing is known. It is not loaded until it is used.
    pub(super) fn unknown(&mut self, place: Operand) -> Symbol {
        self.add(SymbolicValue { place: Some(place), ..SymbolicValue::default() })
    }

    /// What stands for `symbol` now.
    pub(super) fn forwarded(&self, mut symbol: Symbol) -> Symbol {
        while let Symbol::Value(id) = symbol
            && let Some(forward) = self[id].forward
        {
            symbol = forward;
        }
        symbol
    }

    pub(super) fn is_virtual(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Value(id) if self[id].place.is_none())
    }

    /// Forgets all that is known of an object in memory, except where it is.
    pub(super) fn forget(&mut self, id: ValueId) {
        self[id] = SymbolicValue { place: self[id].place, ..SymbolicValue::default() };
    }

    pub(super) fn new_vreg(&mut self) -> VReg {
        self.vregs += 1;
        self.vregs - 1
    }

    /// A new vreg that holds `from`.
    pub(super) fn read(&mut self, from: Operand, ops: &mut Vec<Op>) -> VReg {
        let to = self.new_vreg();
        ops.push(Op::Set { to, from });
        to
    }

    /// The vreg that holds the word of `id`, which is not virtual.
    pub(super) fn load(&mut self, id: ValueId, ops: &mut Vec<Op>) -> VReg {
        match self[id].place.expect("it is not virtual") {
            Operand::Sum(vreg @ OBJECT.., 0) => vreg,
            from => {
                let to = self.read(from, ops);
                self[id].place = Some(Operand::Sum(to, 0));
                to
            }
        }
    }

    /// The address of an object in memory, as a vreg and an offset.
    pub(super) fn address(&mut self, id: ValueId, ops: &mut Vec<Op>) -> (VReg, i32) {
        match self[id].place {
            Some(Operand::Sum(vreg, offset)) => (vreg, offset),
            _ => (self.load(id, ops), 0),
        }
    }

    /// Where the fields of an object of `size` words start in [`Values::fields`].
    pub(super) fn fields_of(&mut self, id: ValueId, size: u32, ops: &mut Vec<Op>) -> usize {
        if self[id].fields.is_none() {
            let (vreg, offset) = self.address(id, ops);
            self[id].fields = Some(self.fields.len() as u16);
            for index in 1..size as i32 {
                let field = self.unknown(Operand::Memory(vreg, offset + index));
                self.fields.push(field);
            }
        }
        self[id].fields.map_or(0, usize::from)
    }

    /// Where `symbol` is, once it and the objects that it refers to are in memory. This recurses,
    /// but a path has only a few hundred values.
    pub(super) fn materialize(
        &mut self,
        symbol: Symbol,
        program: &Program,
        ops: &mut Vec<Op>,
    ) -> Operand {
        let id = match self.forwarded(symbol) {
            Symbol::Constant(word) => return Operand::Constant(word),
            Symbol::Value(id) => id,
        };
        self[id].place.unwrap_or_else(|| {
            let (offset, size) = (self.allocated, self.size(id, program));
            self.allocated += size as i32;
            self[id].size = size as u16;
            self.materialize_at(id, (NEXT, offset), program, ops);
            Operand::Sum(NEXT, offset)
        })
    }

    /// The words of an object whose header is known.
    pub(super) fn size(&self, id: ValueId, program: &Program) -> u32 {
        program.size(self[id].header.expect("its header is known"))
    }

    /// Writes a virtual object at an address. Says whether it may point at a young object.
    pub(super) fn materialize_at(
        &mut self,
        id: ValueId,
        (base, offset): (VReg, i32),
        program: &Program,
        ops: &mut Vec<Op>,
    ) -> bool {
        self[id].place = Some(Operand::Sum(base, offset));
        let SymbolicValue { header, fields, number, .. } = self[id];
        let (mut header, first) =
            (header.expect("its header is known"), fields.map_or(0, usize::from));
        let mut fields = first..first + program.size(header) as usize - 1;
        match header {
            LONG | BITS | BLACK_HOLE => fields = 0..0,
            APPLY
                if let Some(value) = self.applied(self.fields[first], program)
                    && Optimization::EarlyValues.is_on() =>
            {
                (header, self[id].built_as) = (value, Some(value));
                fields.start = fields.end + 1 - program.size(value) as usize;
            }
            _ => {}
        }
        // Its fields' objects go first, so that its own stores are adjacent and a back end can
        // merge them.
        for field in fields.clone() {
            self.materialize(self.fields[field], program, ops);
        }
        ops.push(Op::Store { base, offset, from: Operand::Constant(header) });
        if let Some(from) = number {
            ops.push(Op::StoreLong { base, offset: offset + 1, from });
        }
        let mut may_point_at_young = false;
        for (offset, field) in (offset + 1..).zip(fields) {
            let from = self.materialize(self.fields[field], program, ops);
            ops.push(Op::Store { base, offset, from });
            may_point_at_young |= self.may_be_young(self.fields[field]);
        }
        may_point_at_young
    }

    pub(super) fn may_be_young(&self, symbol: Symbol) -> bool {
        matches!(self.forwarded(symbol), Symbol::Value(id) if self[id].header != Some(SMALL))
    }

    /// The header of `function` applied to one argument, if that is known to be a value.
    fn applied(&self, function: Symbol, program: &Program) -> Option<Header> {
        let header = match self.forwarded(function) {
            Symbol::Constant(word) => *program.statics.get(word as usize)?,
            Symbol::Value(id) => self[id].header?,
        };
        program.applied_in_place(header)
    }
}

impl SymbolicValue {
    /// For an object that this path has materialized in new memory, its offset from [`NEXT`].
    pub(super) fn offset(&self) -> Option<i32> {
        match self.place {
            Some(Operand::Sum(NEXT, offset)) => Some(offset),
            _ => None,
        }
    }
}
