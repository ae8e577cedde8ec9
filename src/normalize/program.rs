//! Compiled code, and the layout of the objects that it builds.
//!
//! All code that ever runs is a subterm of the input, so each function and each delayed argument
//! is compiled once, to a [`Block`] with no branches: take arguments, fill heap words, push
//! arguments, enter an object.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::term::{Store, Symbol};

/// The index of a word of memory. An object is a header and then its fields.
pub(super) type Address = u32;
/// The first word of an object: an index into [`Program::layouts`].
pub(super) type Header = u32;

/// No object has this address, and no object this header.
pub(super) const NULL: u32 = 0;
/// `[value]`: a thunk that was evaluated.
pub(super) const INDIRECTION: Header = 1;
/// A thunk under evaluation. It lets go of what it captured.
pub(super) const BLACK_HOLE: Header = 2;
/// `[id]`: a variable, or a stuck application that is already a node of the result.
pub(super) const QUOTED: Header = 3;
/// `[function, argument]`: an application that is stuck on a variable.
pub(super) const NEUTRAL: Header = 4;
/// `[function, argument]`: a delayed application. If the function turns out to be stuck or to
/// want more arguments, a new header makes it a value at no further cost.
pub(super) const APPLY: Header = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Indirection,
    Stuck,
    Apply,
    /// `[function, argument]`, which still wants arguments.
    Partial,
    /// A function or a thunk, with the variables that it captured. The index of its block.
    Code(u32),
    /// A black hole or a record of variables. Neither is ever entered.
    Inert,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) kind: Kind,
    /// In words, with the header.
    pub(super) size: u32,
    /// How many arguments a function needs before it can run; else 0.
    pub(super) wants: u32,
    /// The header of this object applied to one argument if that is a value; else [`NULL`].
    pub(super) applied: Header,
}

/// Where a block finds a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    /// A header, or the address of a static object.
    Constant(u32),
    /// On the stack, this far from the top.
    Argument(u32),
    /// This word of the entered object.
    Field(u32),
    /// The address of this word of those that the block fills.
    Fresh(u32),
    /// The entered object.
    Itself,
    /// The result of this one of the block's fetches.
    Fetched(u32),
}

/// A word of a record, for a variable that is too far out to be captured.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fetch {
    pub(super) record: Operand,
    pub(super) field: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Block {
    /// 0 for a thunk.
    pub(super) arity: u32,
    /// The β-steps that one run stands for.
    pub(super) cost: u32,
    /// The parameters, in [`Program::names`].
    pub(super) names: Range<u32>,
    pub(super) fetches: Range<u32>,
    /// The heap words to fill, in [`Program::operands`].
    pub(super) words: Range<u32>,
    /// The arguments to push, the first one first, in [`Program::operands`].
    pub(super) pushes: Range<u32>,
    pub(super) target: Operand,
    /// The header of the target, if it is known to be a function.
    #[cfg_attr(not(all(target_arch = "x86_64", unix)), expect(dead_code))]
    pub(super) known: Option<Header>,
}

/// The code of some terms. More can be compiled into a clone.
#[derive(Clone)]
pub(super) struct Program {
    pub(super) layouts: Vec<Layout>,
    pub(super) blocks: Vec<Block>,
    pub(super) operands: Vec<Operand>,
    pub(super) fetches: Vec<Fetch>,
    pub(super) names: Vec<Symbol>,
    /// The start of memory: closed functions and free variables, which never move.
    pub(super) statics: Vec<u32>,
    /// How every result starts: the names, and the free variables.
    pub(super) store: Store,
    /// The most memory that one block needs, heap and stack together.
    pub(super) largest_block: u32,
    /// The header of a partial application that wants n more arguments, at n − 1.
    partials: Vec<Header>,
    free: IndexMap<Symbol, Address, FxBuildHasher>,
}

/// The words of an update frame: the thunk, and how far down the frame before it lies.
pub(super) const FRAME: u32 = 2;

impl Layout {
    pub(super) const fn inert(size: u32) -> Layout {
        Layout { kind: Kind::Inert, size, wants: 0, applied: NULL }
    }
}

impl Block {
    /// The free words that the block needs.
    pub(super) fn room(&self) -> u32 {
        (self.words.len() + self.pushes.len()) as u32 + FRAME
    }
}

impl Program {
    pub(super) fn new(store: Store) -> Self {
        let stuck = |size: u32| Layout { kind: Kind::Stuck, size, wants: 0, applied: NEUTRAL };
        let mut layouts = Vec::with_capacity(64);
        layouts.extend([
            Layout::inert(1),
            Layout { kind: Kind::Indirection, ..Layout::inert(2) },
            Layout::inert(2),
            stuck(2),
            stuck(3),
            Layout { kind: Kind::Apply, ..Layout::inert(3) },
        ]);
        Program {
            layouts,
            blocks: Vec::new(),
            operands: Vec::new(),
            fetches: Vec::new(),
            names: Vec::new(),
            statics: vec![NULL],
            store,
            largest_block: 3 + FRAME,
            partials: Vec::new(),
            free: IndexMap::default(),
        }
    }

    #[inline(always)]
    pub(super) fn layout(&self, header: Header) -> &Layout {
        &self.layouts[header as usize]
    }

    #[inline(always)]
    pub(super) fn operands(&self, range: &Range<u32>) -> &[Operand] {
        &self.operands[range.start as usize..range.end as usize]
    }

    #[inline(always)]
    pub(super) fn fetches(&self, block: &Block) -> &[Fetch] {
        &self.fetches[block.fetches.start as usize..block.fetches.end as usize]
    }

    pub(super) fn add_layout(&mut self, layout: Layout) -> Header {
        self.layouts.push(layout);
        self.layouts.len() as Header - 1
    }

    /// The header of a function or a thunk with so many fields, whose block is yet to be set.
    pub(super) fn add_code(&mut self, arity: u32, fields: u32) -> Header {
        let (kind, applied) =
            (Kind::Code(self.blocks.len() as u32), self.partial(arity.saturating_sub(1)));
        let (names, fetches, words, pushes, target) = (0..0, 0..0, 0..0, 0..0, Operand::Itself);
        self.blocks.push(Block {
            arity,
            cost: 0,
            names,
            fetches,
            words,
            pushes,
            target,
            known: None,
        });
        self.add_layout(Layout { kind, size: 1 + fields, wants: arity, applied })
    }

    pub(super) fn set_block(&mut self, header: Header, block: Block) {
        self.largest_block = self.largest_block.max(block.room());
        if let Kind::Code(index) = self.layout(header).kind {
            self.blocks[index as usize] = block;
        }
    }

    /// The header of a partial application that wants so many more arguments.
    pub(super) fn partial(&mut self, wants: u32) -> Header {
        while self.partials.len() < wants as usize {
            let (wants, applied) = (self.partials.len() as u32 + 1, self.partials.last().copied());
            let layout =
                Layout { kind: Kind::Partial, size: 3, wants, applied: applied.unwrap_or(NULL) };
            let header = self.add_layout(layout);
            self.partials.push(header);
        }
        wants.checked_sub(1).map_or(NULL, |index| self.partials[index as usize])
    }

    pub(super) fn add_static(&mut self, words: &[u32]) -> Address {
        self.statics.extend(words);
        (self.statics.len() - words.len()) as Address
    }

    pub(super) fn free_variable(&mut self, name: Symbol) -> Address {
        if let Some(&address) = self.free.get(&name) {
            return address;
        }
        let variable = self.store.free(name);
        let address = self.add_static(&[QUOTED, variable.0]);
        self.free.insert(name, address);
        address
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.layouts.as_slice())
            + size_of_val(self.blocks.as_slice())
            + size_of_val(self.operands.as_slice())
            + size_of_val(self.fetches.as_slice())
    }
}
