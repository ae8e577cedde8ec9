//! The part of a large state that is drawn: the nodes nearest to the active one.

use std::collections::VecDeque;

use crate::machine::snapshot::{Kind, Snapshot};

/// For each node, whether it is among the `most` nearest.
pub(super) fn nearest(snapshot: &Snapshot, most: usize) -> Vec<bool> {
    let nodes = &snapshot.nodes;
    if nodes.len() <= most {
        return vec![true; nodes.len()];
    }
    let mut parents: Vec<Option<usize>> = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate().filter(|(_, node)| node.kind != Kind::Closure) {
        [node.value, node.body]
            .into_iter()
            .flatten()
            .for_each(|child| parents[child] = Some(index));
    }
    // The tops of the columns are as near as the active node: the next rule may read them.
    let mut queue: VecDeque<usize> =
        snapshot.active.into_iter().chain(snapshot.partner()).collect();
    let tops = snapshot.columns.iter().filter_map(|column| column.items.first());
    queue.extend(tops.flat_map(|item| item.iter().take(4)).filter_map(|piece| piece.node()));
    let (mut kept, mut count) = (vec![false; nodes.len()], 0);
    while let Some(index) = queue.pop_front().filter(|_| count < most) {
        if !std::mem::replace(&mut kept[index], true) {
            count += 1;
            let node = &nodes[index];
            queue.extend([node.value, node.body, parents[index], node.head].into_iter().flatten());
        }
    }
    kept
}
