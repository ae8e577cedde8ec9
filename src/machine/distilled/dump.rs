//! A stack π and a dump D, whose items each save a stack.

use crate::machine::prelude::*;

/// The saved stacks lie under π in one array, so saving and restoring one takes constant time.
pub(super) struct Stacks<'a, T> {
    arguments: Vec<Ref<'a>>,
    /// Where π starts.
    base: usize,
    /// Each item, with where its stack starts.
    dump: Vec<(T, usize)>,
}

impl<'a, T: Copy> Stacks<'a, T> {
    pub(super) fn new() -> Self {
        Stacks { arguments: Vec::new(), base: 0, dump: Vec::new() }
    }

    /// π, with its top last.
    pub(super) fn stack(&self) -> &[Ref<'a>] {
        &self.arguments[self.base..]
    }

    pub(super) fn push(&mut self, argument: Ref<'a>) {
        self.arguments.push(argument);
    }

    pub(super) fn pop(&mut self) {
        self.arguments.pop();
    }

    /// The tops of π and of D.
    pub(super) fn tops(&self) -> (Option<Ref<'a>>, Option<T>) {
        (self.stack().last().copied(), self.dump.last().map(|&(item, _)| item))
    }

    /// `π | D` becomes `ε | (item,π):D`.
    pub(super) fn save(&mut self, item: T) {
        self.dump.push((item, self.base));
        self.base = self.arguments.len();
    }

    /// `ε | (item,π):D` becomes `π | D`.
    pub(super) fn restore(&mut self) {
        self.base = self.dump.pop().map_or(0, |(_, base)| base);
    }

    /// The items of D with their stacks, the top last.
    pub(super) fn dump(&self) -> impl DoubleEndedIterator<Item = (T, &[Ref<'a>])> {
        self.dump.iter().enumerate().map(|(index, &(item, start))| {
            let end = self.dump.get(index + 1).map_or(self.base, |&(_, next)| next);
            (item, &self.arguments[start..end])
        })
    }

    /// `D⟨π⟨·⟩⟩`, given the layer that an item of the dump stands for.
    pub(super) fn decode(&self, layer: impl Fn(T) -> Layer<'a>) -> impl Iterator<Item = Layer<'a>> {
        let dump = self
            .dump()
            .rev()
            .flat_map(move |(item, stack)| once(layer(item)).chain(applied_to(stack)));
        applied_to(self.stack()).chain(dump)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.arguments.as_slice()) + size_of_val(self.dump.as_slice())
    }
}

fn applied_to<'a>(stack: &[Ref<'a>]) -> impl Iterator<Item = Layer<'a>> {
    stack.iter().rev().copied().map(Layer::AppliedTo)
}
