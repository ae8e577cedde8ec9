//! Drops what a trace computes and never uses, and packs its cells into the first few.
//!
//! Along any one path, each cell is set once. Paths never join.

use super::code::{CELLS, Cell, OBJECT, Op, Trace};

/// How many cells one path may set before they are packed.
pub(super) const MOST_CELLS: usize = 512;

#[derive(Clone, Copy, Default)]
struct Live([u64; MOST_CELLS / 64]);

impl Live {
    fn insert(&mut self, cell: Cell) -> bool {
        let (word, bit) = (&mut self.0[usize::from(cell / 64)], 1 << (cell % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    fn remove(&mut self, cell: Cell) -> bool {
        let (word, bit) = (&mut self.0[usize::from(cell / 64)], 1 << (cell % 64));
        std::mem::replace(word, *word & !bit) & bit != 0
    }

    fn cells(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }
}

/// `None` if some path needs more cells at once than a back end has.
pub(super) fn allocate(mut trace: Trace) -> Option<Trace> {
    let mut beside = prune(&mut trace);
    let mut homes: [Cell; MOST_CELLS] = std::array::from_fn(|cell| cell as Cell);
    for op in &mut trace.ops {
        let (set, read) = op.cells();
        read.into_iter().flatten().for_each(|cell| *cell = homes[usize::from(*cell)]);
        if let Some(cell) = set.filter(|cell| **cell >= OBJECT) {
            let taken = beside
                .pop()?
                .cells()
                .fold((1 << OBJECT) - 1, |taken: u64, other| taken | 1 << homes[other]);
            let home =
                Some(taken.trailing_ones() as Cell).filter(|&home| usize::from(home) < CELLS)?;
            (homes[usize::from(*cell)], *cell) = (home, home);
        }
    }
    Some(trace)
}

/// Returns, from the last setting of a cell to the first, the other cells that are live after it.
fn prune(trace: &mut Trace) -> Vec<Live> {
    let (mut live, mut at_label) = (Live::default(), vec![Live::default(); trace.labels.into()]);
    let (mut beside, mut kept) = (Vec::new(), trace.ops.len());
    for index in (0..trace.ops.len()).rev() {
        let mut op = trace.ops[index];
        match op {
            Op::Label(label) => at_label[usize::from(label)] = live,
            Op::Leave { .. } => live = Live::default(),
            _ => {}
        }
        if let Some(label) = op.target() {
            live.0
                .iter_mut()
                .zip(at_label[usize::from(label)].0)
                .for_each(|(own, other)| *own |= other);
        }
        let is_pure =
            matches!(op, Op::Set { .. } | Op::Divide { .. } | Op::Tag { .. } | Op::Unbox { .. });
        let is_resolve = matches!(op, Op::Resolve { .. });
        let (set, read) = op.cells();
        let set = set.filter(|cell| **cell >= OBJECT);
        if let Some(&mut cell) = set {
            if !live.remove(cell) && is_pure {
                continue;
            }
            // It goes on reading its object after it has set the header.
            if let ([Some(object), _], true) = (&read, is_resolve) {
                live.insert(**object);
            }
            beside.push(live);
        }
        read.into_iter().flatten().for_each(|cell| _ = live.insert(*cell));
        kept -= 1;
        trace.ops[kept] = op;
    }
    trace.ops.drain(..kept);
    beside
}
