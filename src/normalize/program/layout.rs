//! The table of headers, and the static objects.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::block::Block;
use super::origins::Origin;
use super::pure::Pure;
use super::reuse::Reusable;
use crate::normalize::compile::{Captures, UnitId, Units};
use crate::normalize::object::{
    Address, BLACK_HOLE, Header, LEAST_THUNK, LONG, MOST_APPLIED, NEUTRAL, NULL, OPEN_FUNCTION,
    Word, boolean,
};
use crate::term::{Constant, Operation};

/// An index into [`Program::modules`].
pub(crate) type ModuleId = u32;
/// The module of what belongs to no term.
pub(crate) const PERMANENT: ModuleId = ModuleId::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A function or a thunk of this unit, with the variables that it captured.
    Code(UnitId),
    /// A function with this header, unless that is static, and some of its arguments.
    Partial(Header),
    Apply,
    /// `[left, right]`: arithmetic that could not be done at once. If it may fail, this has the
    /// header of the block that called it, and else [`NULL`].
    Delayed(Operation, Header),
    Operation(Operation),
    /// The host's function with this index.
    Host(u32),
    /// A stage of a strict function. It evaluates the argument with this index, and then enters the
    /// next stage, the last of which is the host's function.
    Strict(u8, Address),
    /// The host's pure function with this index, and the stage to enter if that gives no result.
    Pure(u32, Address),
    /// A call of that function which could not be made at once, with its caller as above.
    DelayedPure(u32, Header),
    Stuck,
    /// A definition that has its name glued to it. The machine just unfolds it.
    Glued,
    /// Open code, or what waits for a metavariable. The machine leaves both to the evaluator.
    Open,
    /// A term that is yet to be compiled.
    Stub,
    /// An integer, or a value of the host's.
    Datum,
    /// An indirection, a black hole or a record of variables.
    Inert,
}

pub(crate) struct Layout {
    pub(crate) kind: Kind,
    /// How many arguments a function needs before it can run; else 0.
    pub(crate) wants: u32,
    /// The header of a function with one more argument, once that has been needed; else 0.
    pub(crate) applied: Header,
    /// The one object of a function that has no fields; else [`NULL`].
    pub(crate) home: Address,
    pub(crate) module: ModuleId,
    pub(crate) block: Option<Block>,
    /// Whether a closure with this header has been overwritten by its normal form.
    pub(crate) is_replaced: bool,
}

/// Where a function's parameters get their names.
pub(crate) enum Source<'p> {
    Unit(&'p Units, UnitId),
    /// A Church boolean that a comparison gave.
    Boolean,
    /// Open code, which has no names.
    Open,
    /// An operation or a host's function, which is written as this variable.
    Primitive(Address),
}

#[derive(Default)]
pub(super) struct Module {
    /// `None` once the module is dropped. Its tables are then reused by the next one.
    pub(super) units: Option<Arc<Units>>,
    /// For each variable its header and its static address, or 0 until it has one.
    pub(super) places: Vec<[u32; 2]>,
    /// The headers of constructors, by the names of the parameters and the pattern of the call.
    pub(super) shapes: FxHashMap<Box<[u32]>, Header>,
    pub(super) headers: Vec<Header>,
    pub(super) statics: Vec<Address>,
    pub(super) bytes: usize,
    /// Its part of [`Program::exempt_bytes`].
    pub(super) exempt_bytes: usize,
    pub(super) origin: Origin,
    /// Whether several copies of its term may use it.
    pub(super) is_shared: bool,
}

/// The static objects that native integers need.
pub(crate) struct Arithmetic {
    /// For each operation its function, and the header under which it is delayed.
    operations: Vec<(Address, Header)>,
    /// The pure function for a `pow` whose result has at most 64 bits.
    pub(crate) power: u32,
}

pub(crate) struct Program {
    pub(super) layouts: Vec<Layout>,
    /// By header, the words of an object. They are apart from the layouts, so that the collector
    /// reads a small table.
    pub(crate) sizes: Vec<u32>,
    /// The start of memory: the objects that never move.
    pub(crate) statics: Vec<Word>,
    /// The parts of `statics` that the heap is yet to copy.
    pub(crate) unpublished: Vec<Range<usize>>,
    /// Whether a word may be an integer. Until then, traces need not test for one.
    pub(crate) has_integers: bool,
    /// Whether a term has had a recursive value. Until then, no object leads to itself.
    pub(crate) has_cycles: bool,
    /// Whether any code has belonged to a definition. Until then, no error can name one.
    pub(crate) has_names: bool,
    pub(super) modules: Vec<Module>,
    /// The size of the modules and the names.
    pub(crate) bytes: usize,
    /// The size of the libraries' code, which does not count towards the memory limit.
    pub(crate) exempt_bytes: usize,
    /// The blocks of the closed functions that now run their normal forms.
    pub(super) original_blocks: FxHashMap<Header, Option<Block>>,
    pub(crate) reusable: Reusable,
    pub(super) vacant_modules: Vec<ModuleId>,
    pub(super) vacant_headers: Vec<Header>,
    /// The addresses of dropped static objects, by their size.
    pub(super) vacant_statics: Vec<Vec<Address>>,
    /// For each name, its free variable and that one's serial number.
    pub(super) names: IndexMap<Box<str>, (Address, u64), FxBuildHasher>,
    /// How many variables have had a serial number.
    pub(super) serials: u64,
    /// For each operation and host's function, the variable at the head of its stuck calls.
    pub(super) primitives: FxHashMap<Header, Address>,
    /// For each later stage of a strict function, the first.
    pub(super) first_stages: FxHashMap<Address, Address>,
    pub(crate) pure_functions: Vec<Arc<Pure>>,
    pub(super) stub: Option<Header>,
    records: FxHashMap<u32, Header>,
    arithmetic: Option<Arithmetic>,
}

impl Layout {
    pub(super) const fn new(kind: Kind, wants: u32, module: ModuleId) -> Layout {
        Layout { kind, wants, applied: 0, home: NULL, module, block: None, is_replaced: false }
    }

    pub(crate) fn is_value(&self) -> bool {
        self.wants > 0 || matches!(self.kind, Kind::Stuck | Kind::Datum)
    }
}

impl Arithmetic {
    #[inline]
    pub(crate) fn function(&self, operation: Operation) -> Address {
        self.operations[operation as usize].0
    }

    pub(super) fn delayed(&self, operation: Operation) -> Header {
        self.operations[operation as usize].1
    }
}

impl Program {
    pub(crate) fn new() -> Program {
        use Kind::{Datum, Glued, Inert, Open, Stuck};
        // In the order of the headers in `object`.
        let kinds = [Datum, Datum, Datum, Inert, Inert, Datum, Stuck, Stuck, Stuck, Stuck];
        let open = [Stuck, Glued, Open, Open, Open, Inert, Inert, Inert];
        let kinds = kinds.into_iter().chain(open).chain([Kind::Apply; MOST_APPLIED as usize]);
        let (mut layouts, mut sizes) = (Vec::with_capacity(40), Vec::with_capacity(40));
        layouts.extend(kinds.map(|kind| Layout::new(kind, 0, PERMANENT)));
        layouts[OPEN_FUNCTION as usize].wants = 1;
        sizes.extend([1, 3, 3, LEAST_THUNK, 2, 2, 2, 3, 3, 6, 4, 4, 4, 3, 3, 3, 3, 2]);
        sizes.extend(3..3 + MOST_APPLIED);
        let mut statics = Vec::with_capacity(32);
        statics.extend([BLACK_HOLE, NULL, NULL]);
        let mut program = Program {
            layouts,
            sizes,
            statics,
            unpublished: Vec::new(),
            has_integers: false,
            has_cycles: false,
            has_names: false,
            exempt_bytes: 0,
            stub: None,
            modules: Vec::new(),
            bytes: 0,
            original_blocks: FxHashMap::default(),
            reusable: Reusable::default(),
            vacant_modules: Vec::new(),
            vacant_headers: Vec::new(),
            vacant_statics: Vec::new(),
            names: IndexMap::default(),
            serials: 0,
            primitives: FxHashMap::default(),
            first_stages: FxHashMap::default(),
            pure_functions: Vec::new(),
            records: FxHashMap::default(),
            arithmetic: None,
        };
        for chosen in [2, 1] {
            let block = Some(Block::new(2, 3, chosen, [&[]; 3], None));
            program.add_header(Layout { block, ..Layout::new(Kind::Code(0), 2, PERMANENT) }, 0);
        }
        debug_assert_eq!(program.statics.len(), boolean(true) as usize + 1);
        program
    }

    #[inline]
    pub(crate) fn layout(&self, header: Header) -> &Layout {
        &self.layouts[header as usize]
    }

    pub(super) fn layout_mut(&mut self, header: Header) -> &mut Layout {
        &mut self.layouts[header as usize]
    }

    #[inline]
    pub(crate) fn size(&self, header: Header) -> u32 {
        self.sizes[header as usize]
    }

    /// How many fields of a thunk hold variables. The others are padding.
    pub(crate) fn captured(&self, thunk: Header) -> u32 {
        if let Layout { kind: Kind::Code(unit), module, .. } = *self.layout(thunk)
            && let Captures::Flat((start, end)) = self.units(module).unit(unit).captures
        {
            return end - start;
        }
        self.size(thunk) - 1
    }

    /// Whether objects with `header` are recursive functions, or partial applications of one.
    pub(crate) fn is_recursive(&self, header: Header) -> bool {
        self.layout(header).wants > 0
            && matches!(self.source(header), Source::Unit(units, unit) if units.unit(unit).is_recursive)
    }

    pub(crate) fn headers(&self) -> usize {
        self.layouts.len()
    }

    /// The module of the static object at `address`.
    pub(crate) fn owner(&self, address: Address) -> ModuleId {
        let is_long = self.statics[address as usize] == LONG;
        self.layout(self.statics[address as usize - usize::from(is_long)]).module
    }

    pub(crate) fn is_in_use(&self, header: Header) -> bool {
        (header as usize) < self.headers() && !self.is_vacant(header)
    }

    /// Whether `header` belonged to a module that was dropped, and has no new meaning yet.
    pub(crate) fn is_vacant(&self, header: Header) -> bool {
        self.size(header) == 0
    }

    pub(super) fn module(&mut self, module: ModuleId) -> &mut Module {
        &mut self.modules[module as usize]
    }

    pub(super) fn units(&self, module: ModuleId) -> &Arc<Units> {
        self.modules[module as usize].units.as_ref().expect("its code is in use")
    }

    pub(crate) fn bytes(&self) -> usize {
        let headers = self.layouts.len() - self.vacant_headers.len();
        self.bytes + headers * size_of::<Layout>() + size_of_val(self.statics.as_slice())
    }

    /// A header for objects with so many fields. A function with none gets its one object.
    pub(super) fn add_header(&mut self, layout: Layout, fields: u32) -> Header {
        let module = layout.module;
        let is_thunk = matches!(layout.kind, Kind::Code(_)) && layout.wants == 0;
        let size = (1 + fields).max(if is_thunk { LEAST_THUNK } else { 1 });
        let header = self.vacant_headers.pop().unwrap_or(self.layouts.len() as Header);
        if (header as usize) < self.layouts.len() {
            (self.layouts[header as usize], self.sizes[header as usize]) = (layout, size);
        } else {
            self.layouts.push(layout);
            self.sizes.push(size);
        }
        if module != PERMANENT {
            self.module(module).headers.push(header);
            self.exempt(module, size_of::<Layout>());
        }
        if size == 1 {
            self.layout_mut(header).home = self.add_static(header);
        }
        header
    }

    /// A static object whose fields are yet to be set.
    pub(super) fn add_static(&mut self, header: Header) -> Address {
        let size = self.size(header) as usize;
        let vacant = self.vacant_statics.get_mut(size).and_then(Vec::pop);
        let start = vacant.map_or(self.statics.len(), |address| address as usize);
        self.statics.resize(self.statics.len().max(start + size), NULL);
        self.statics[start] = header;
        match self.unpublished.last_mut() {
            Some(range) if range.end == start => range.end += size,
            _ => self.unpublished.push(start..start + size),
        }
        let module = self.layout(header).module;
        if module != PERMANENT {
            self.module(module).statics.push(start as Address);
        }
        start as Address
    }

    /// A static long integer. All those share one header, which cannot tell their module. So each
    /// lies inside a record of `module`, and is dropped with it.
    pub(super) fn add_long(&mut self, [low, high]: [u32; 2], module: ModuleId) -> Address {
        let record = self.add_header(Layout::new(Kind::Inert, 0, module), self.size(LONG));
        let long = self.add_static(record) + 1;
        self.statics[long as usize..][..3].copy_from_slice(&[LONG, low, high]);
        self.has_integers = true;
        long
    }

    /// The header of a function that has one argument more than one with `header`.
    #[inline]
    pub(crate) fn applied(&mut self, header: Header) -> Header {
        match self.layout(header).applied {
            0 => self.add_applied(header),
            applied => applied,
        }
    }

    fn add_applied(&mut self, header: Header) -> Header {
        let Layout { kind, wants, home, module, .. } = *self.layout(header);
        let (function, held) = match kind {
            Kind::Partial(function) => (function, self.size(header) - 1),
            _ => (header, (home == NULL).into()),
        };
        let layout = Layout::new(Kind::Partial(function), wants - 1, module);
        let applied = self.add_header(layout, held + 1);
        self.layout_mut(header).applied = applied;
        applied
    }

    /// The header of `function` applied to one argument, if that is a value which fits over the
    /// application.
    #[inline]
    pub(crate) fn applied_in_place(&self, function: Header) -> Option<Header> {
        match self.layout(function) {
            Layout { kind: Kind::Stuck, .. } => Some(NEUTRAL),
            Layout { kind: Kind::Partial(_), .. } | Layout { applied: 0, .. } => None,
            layout => Some(layout.applied),
        }
    }

    pub(super) fn record(&mut self, fields: u32) -> Header {
        self.records.get(&fields).copied().unwrap_or_else(|| {
            let header = self.add_header(Layout::new(Kind::Inert, 0, PERMANENT), fields);
            self.records.insert(fields, header);
            header
        })
    }

    /// A function that the evaluator or the host carries out. `variable` heads its stuck calls.
    pub(super) fn add_primitive(&mut self, variable: Address, kind: Kind, arity: u32) -> Address {
        let header = self.add_header(Layout::new(kind, arity, PERMANENT), 0);
        self.primitives.insert(header, variable);
        self.layout(header).home
    }

    #[inline]
    pub(crate) fn source(&self, header: Header) -> Source<'_> {
        let header = if let Kind::Partial(code) = self.layout(header).kind { code } else { header };
        let layout = self.layout(header);
        match layout.kind {
            Kind::Code(_) if layout.module == PERMANENT => Source::Boolean,
            Kind::Code(unit) => Source::Unit(self.units(layout.module), unit),
            Kind::Open => Source::Open,
            _ => self.primitive(header),
        }
    }

    #[inline(never)]
    fn primitive(&self, header: Header) -> Source<'_> {
        Source::Primitive(self.primitives[&header])
    }

    #[inline]
    pub(crate) fn arithmetic(&self) -> &Arithmetic {
        self.arithmetic.as_ref().expect("an operation has been loaded")
    }

    pub(super) fn load_arithmetic(&mut self) -> &Arithmetic {
        if self.arithmetic.is_none() {
            let operations = Operation::ALL.iter().map(|&operation| {
                let variable = self.variable(&Constant::Operation(operation).name());
                let function =
                    self.add_primitive(variable, Kind::Operation(operation), operation.arity());
                let delayed = Layout::new(Kind::Delayed(operation, NULL), 0, PERMANENT);
                (function, self.add_header(delayed, 2))
            });
            let operations = operations.collect();
            let power = self.add_power();
            (self.arithmetic, self.has_integers) = (Some(Arithmetic { operations, power }), true);
        }
        self.arithmetic()
    }
}
