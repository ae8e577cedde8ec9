//! Dead-code elimination and register allocation.
//!
//! A trace is a tree, and along each path a vreg is set once. So one pass backwards finds what is
//! live, and one forwards gives each vreg the lowest number that is free.

use super::ir::{OBJECT, Op, Trace, VREGS, VReg};
use crate::normalize::switches::Optimization;

/// How many vregs one path may set before allocation.
pub(super) const MOST_VREGS: usize = 512;

/// A set of vregs.
#[derive(Clone, Copy, Default)]
struct Live([u64; MOST_VREGS / 64]);

impl Live {
    fn insert(&mut self, vreg: VReg) -> bool {
        let (word, bit) = (&mut self.0[usize::from(vreg / 64)], 1 << (vreg % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    fn remove(&mut self, vreg: VReg) -> bool {
        let (word, bit) = (&mut self.0[usize::from(vreg / 64)], 1 << (vreg % 64));
        std::mem::replace(word, *word & !bit) & bit != 0
    }

    fn vregs(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }
}

/// `None` if some path needs more vregs at once than a back end has.
pub(super) fn allocate(mut trace: Trace) -> Option<Trace> {
    let mut beside = prune(&mut trace);
    let mut homes: [VReg; MOST_VREGS] = std::array::from_fn(|vreg| vreg as VReg);
    for op in &mut trace.ops {
        let (set, read) = op.vregs();
        read.into_iter().flatten().for_each(|vreg| *vreg = homes[usize::from(*vreg)]);
        if let Some(vreg) = set.filter(|vreg| **vreg >= OBJECT) {
            let taken = beside
                .pop()?
                .vregs()
                .fold((1 << OBJECT) - 1, |taken: u64, other| taken | 1 << homes[other]);
            let home =
                Some(taken.trailing_ones() as VReg).filter(|&home| usize::from(home) < VREGS)?;
            (homes[usize::from(*vreg)], *vreg) = (home, home);
            if let Op::Call { live, .. } = op {
                *live = taken;
            }
        }
    }
    Some(trace)
}

/// Drops dead instructions. For each one left that sets a vreg, from the last to the first, returns
/// the other vregs that are live after it.
fn prune(trace: &mut Trace) -> Vec<Live> {
    let (mut live, mut at_label) = (Live::default(), vec![Live::default(); trace.labels.into()]);
    let (mut beside, mut kept) = (Vec::new(), trace.ops.len());
    for index in (0..trace.ops.len()).rev() {
        let mut op = trace.ops[index];
        match op {
            Op::Label(label) => at_label[usize::from(label)] = live,
            Op::SideExit { .. } => live = Live::default(),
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
        let (set, read) = op.vregs();
        let set = set.filter(|vreg| **vreg >= OBJECT);
        if let Some(&mut vreg) = set {
            if !live.remove(vreg) && is_pure && Optimization::DeadCode.is_on() {
                continue;
            }
            // `Resolve` reads its object again after setting the header, so the two cannot share a
            // vreg.
            if let ([Some(object), _], true) = (&read, is_resolve) {
                live.insert(**object);
            }
            beside.push(live);
        }
        read.into_iter().flatten().for_each(|vreg| _ = live.insert(*vreg));
        kept -= 1;
        trace.ops[kept] = op;
    }
    trace.ops.drain(..kept);
    beside
}
