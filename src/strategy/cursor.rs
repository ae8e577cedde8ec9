//! A place in a term, and the two ways to move on from it: by a strategy, or through every redex.

use super::Strategy;
use super::definition::{Definition, Forms};
use super::heap::{Heap, Pointer, Shape};
use crate::rule::Rule;

/// A place at which a step can be taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Redex {
    rule: Rule,
    path: Vec<usize>,
}

impl Redex {
    /// [`Rule::Beta`] at an application, or [`Rule::Unfold`] at an abbreviation.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The way down from the root: 0 for a body or a function, and 1 for an argument.
    pub fn path(&self) -> &[usize] {
        &self.path
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Body,
    Function,
    Argument,
}

/// A constructor above the focus, as it was when the cursor entered it.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) parent: Pointer,
    pub(super) side: Side,
    /// What the parent is reduced by.
    strategy: Strategy,
}

#[derive(Clone)]
pub(super) struct Cursor {
    /// From the root downwards.
    pub(super) frames: Vec<Frame>,
    pub(super) focus: Pointer,
    /// What the focus is reduced by.
    strategy: Strategy,
}

impl Cursor {
    pub(super) fn at_root(focus: Pointer, strategy: Strategy) -> Cursor {
        Cursor { frames: Vec::with_capacity(32), focus, strategy }
    }

    /// Moves to the strategy's next step, or to the root if it has none.
    #[inline]
    pub(super) fn seek(&mut self, heap: &mut Heap) -> Option<Rule> {
        let is_done = |heap: &Heap, term: Pointer, strategy: Strategy| {
            heap[term].forms.contains(strategy.definition().goal)
        };
        while is_done(heap, self.focus, self.strategy) {
            self.leave(heap)?;
        }
        loop {
            let own = self.strategy;
            let Definition { function: first, is_strict, .. } = own.definition();
            match heap[self.focus].shape {
                Shape::Abstraction { body, .. } => self.enter(Side::Body, body, own),
                Shape::Application { function, argument } => {
                    if !is_done(heap, function, first) {
                        self.enter(Side::Function, function, first);
                    } else if is_strict && !is_done(heap, argument, own) {
                        self.enter(Side::Argument, argument, own);
                    } else if let Shape::Abstraction { .. } = heap[function].shape {
                        return Some(Rule::Beta);
                    } else if heap[function].is_abstraction {
                        self.enter(Side::Function, function, first);
                        return Some(Rule::Unfold);
                    } else if !is_done(heap, function, own) {
                        self.enter(Side::Function, function, own);
                    } else {
                        self.enter(Side::Argument, argument, own);
                    }
                }
                _ => return Some(Rule::Unfold),
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, side: Side, child: Pointer, strategy: Strategy) {
        self.frames.push(Frame { parent: self.focus, side, strategy: self.strategy });
        (self.focus, self.strategy) = (child, strategy);
    }

    /// Moves up to a parent that has the focus as its child. The root has none.
    #[inline(always)]
    fn leave(&mut self, heap: &mut Heap) -> Option<()> {
        let Frame { parent, side, strategy } = self.frames.pop()?;
        let rebuilt = match (heap[parent].shape, side) {
            (Shape::Abstraction { name, .. }, _) => heap.abs(name, self.focus),
            (Shape::Application { argument, .. }, Side::Function) => heap.app(self.focus, argument),
            (Shape::Application { function, .. }, _) => heap.app(function, self.focus),
            _ => unreachable!("a parent has children"),
        };
        (self.focus, self.strategy) = (rebuilt.shifted(parent.shift), strategy);
        Some(())
    }

    /// The whole term.
    pub(super) fn root(mut self, heap: &mut Heap) -> Pointer {
        while self.leave(heap).is_some() {}
        self.focus
    }

    /// The constructors of the whole term as a tree, or `u64::MAX` if a node has lost count.
    pub(super) fn size(&self, heap: &Heap) -> u64 {
        let size = |term: Pointer| match heap[term].size {
            u32::MAX => u64::MAX,
            size => size.into(),
        };
        let around = self.frames.iter().map(|frame| frame.sibling(heap).map_or(0, size));
        around.fold(size(self.focus), u64::saturating_add).saturating_add(self.frames.len() as u64)
    }

    pub(super) fn redex(&self, rule: Rule) -> Redex {
        let path = self.frames.iter().map(|frame| usize::from(frame.side == Side::Argument));
        Redex { rule, path: path.collect() }
    }

    pub(super) fn pointers(&mut self) -> Vec<&mut Pointer> {
        self.frames.iter_mut().map(|frame| &mut frame.parent).chain([&mut self.focus]).collect()
    }
}

impl Frame {
    /// The other child of an application.
    pub(super) fn sibling(self, heap: &Heap) -> Option<Pointer> {
        let Shape::Application { function, argument } = heap[self.parent].shape else {
            return None;
        };
        Some(if self.side == Side::Function { argument } else { function })
    }
}

/// A tour of the redexes of a term, leftmost outermost first.
pub(super) struct Tour {
    pub(super) cursor: Cursor,
    /// Whether it looks through abbreviations, or else stops at those that hide a redex.
    unfolds: bool,
    is_at_redex: bool,
}

impl Tour {
    pub(super) fn new(cursor: Cursor, unfolds: bool) -> Tour {
        Tour { cursor, unfolds, is_at_redex: false }
    }

    /// Moves to the next redex. It is not to be called again once there is none.
    pub(super) fn advance(&mut self, heap: &Heap) -> Option<Rule> {
        if std::mem::replace(&mut self.is_at_redex, true) {
            self.pass(heap)?;
        }
        loop {
            if self.unfolds {
                self.cursor.focus = heap.unfolded(self.cursor.focus);
            }
            let node = heap[self.cursor.focus];
            let is_applied = self.cursor.frames.last().is_some_and(|up| up.side == Side::Function);
            match node.shape {
                Shape::Application { function, .. } => match heap[function].shape {
                    Shape::Abstraction { .. } => return Some(Rule::Beta),
                    _ if self.unfolds && heap[function].is_abstraction => return Some(Rule::Beta),
                    _ => {}
                },
                Shape::Abbreviation { .. }
                    if !node.forms.contains(Forms::NORMAL)
                        || (is_applied && node.is_abstraction) =>
                {
                    return Some(Rule::Unfold);
                }
                _ => {}
            }
            self.pass(heap)?;
        }
    }

    /// Moves to the next constructor of the text that is not inside a normal form.
    fn pass(&mut self, heap: &Heap) -> Option<()> {
        let cursor = &mut self.cursor;
        let (node, strategy) = (heap[cursor.focus], cursor.strategy);
        let (side, child) = match (node.shape, node.forms.contains(Forms::NORMAL)) {
            (Shape::Abstraction { body, .. }, false) => (Side::Body, body),
            (Shape::Application { function, .. }, false) => (Side::Function, function),
            _ => {
                let mut above = std::iter::from_fn(|| cursor.frames.pop());
                let frame = above.find(|frame| frame.side == Side::Function)?;
                cursor.focus = frame.parent;
                (Side::Argument, frame.sibling(heap)?)
            }
        };
        cursor.enter(side, child, strategy);
        Some(())
    }
}
