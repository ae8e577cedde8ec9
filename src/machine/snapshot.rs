//! An owned copy of a state, for the views.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(crate) use super::columns::{ColumnOf, Form, Piece, pieces};
use super::drawn::Drawn;
use super::identities::{Identities, Targets};
pub(crate) use crate::graph::Kind;
use crate::graph::{Link, Ref, Slot};
use crate::limits::tick;
use crate::term::{Language, Term};

/// A node of the graph, with indices for pointers.
#[derive(Default)]
pub(crate) struct Record {
    /// The same in every snapshot of a run, and never used for another node.
    pub(crate) serial: u64,
    /// Whether the snapshot before lacked this node, or had it as something else.
    pub(crate) changed: bool,
    pub(crate) kind: Kind,
    /// The variable that it binds or the environment that it starts, unique in the run.
    pub(crate) name: Option<Arc<str>>,
    pub(crate) head: Option<usize>,
    pub(crate) value: Option<usize>,
    pub(crate) body: Option<usize>,
    /// For a cut in an ESC context, the owner of the slot that its back-pointer points at.
    pub(crate) back: Option<usize>,
    /// How a file's own data is written. It counts as a closure, since it only points at its parts.
    pub(crate) shape: Vec<Piece<usize>>,
}

/// A copy of a machine's state. Only the machines of this crate make one.
pub struct Snapshot {
    pub(crate) language: Language,
    pub(crate) nodes: Vec<Record>,
    pub(crate) columns: Vec<ColumnOf<usize>>,
    /// For each item of each column, whether it points elsewhere than in the snapshot before.
    pub(crate) moved: Vec<Vec<bool>>,
    /// The node that decides the next rule.
    pub(crate) active: Option<usize>,
    /// Whether any state of its machine may have data with names, which a last column defines.
    pub(crate) names_data: bool,
}

impl Snapshot {
    pub(crate) fn empty() -> Snapshot {
        let (nodes, columns, moved) = Default::default();
        Snapshot {
            language: Language::Lambda,
            nodes,
            columns,
            moved,
            active: None,
            names_data: false,
        }
    }

    pub(super) fn take<'a>(
        columns: Vec<ColumnOf<Ref<'a>>>,
        active: Link<'a>,
        program: &Term,
        identities: &mut Identities,
    ) -> Snapshot {
        let mut found: IndexSet<Drawn<'a>, FxBuildHasher> = IndexSet::default();
        // In the order of the text, so that binders are numbered as one would by hand.
        let roots = pieces(&columns).into_iter().rev();
        let mut pending: Vec<_> = roots.map(|piece| piece.node().map(Drawn::of)).collect();
        while let Some(link) = pending.pop() {
            tick(1);
            if let Some(drawn) = link.filter(|&drawn| found.insert(drawn)) {
                pending.extend(drawn.parts().into_iter().rev());
            }
        }
        let place =
            |drawn: Drawn<'a>| found.get_index_of(&drawn).expect("every pointer was followed");
        let index = |node: Ref<'a>| place(Drawn::of(node));
        let mut owners: FxHashMap<usize, usize> = FxHashMap::default();
        for (at, Drawn { node, .. }) in
            found.iter().enumerate().filter(|_| program.language() == Language::Esc)
        {
            owners.insert(address(&node.value), at);
            owners.insert(address(&node.body), at);
        }
        let is_first = identities.targets.is_none();
        let record = |&drawn: &Drawn<'a>| {
            let (serial, name, changed) = identities.look_at(drawn);
            let [head, value, body] = drawn.parts().map(|part| part.map(place));
            let back = drawn.node.back.get().filter(|_| drawn.kind() == Kind::Entry);
            Record {
                back: back.and_then(|slot| owners.get(&address(slot)).copied()),
                serial,
                changed: changed && !is_first,
                kind: drawn.kind(),
                name,
                head,
                value,
                body,
                shape: Vec::new(),
            }
        };
        let nodes: Vec<Record> = found.iter().map(record).collect();
        let item = |item: &Vec<Piece<Ref<'a>>>| item.iter().map(|piece| piece.map(index)).collect();
        let column = |&ColumnOf { title, ref items, form }| ColumnOf {
            title,
            items: items.iter().map(item).collect(),
            form,
        };
        let columns: Vec<ColumnOf<usize>> = columns.iter().map(column).collect();
        let moved = moved(&mut identities.targets, &columns, &nodes);
        let (language, active) = (program.language(), active.map(index));
        Snapshot { language, nodes, columns, moved, active, names_data: false }
    }
}

fn address(slot: Slot<'_>) -> usize {
    std::ptr::from_ref(slot).addr()
}

/// Compares what the columns point at with `last`, and keeps it there for the next time.
pub(super) fn moved(
    last: &mut Option<Targets>,
    columns: &[ColumnOf<usize>],
    nodes: &[Record],
) -> Vec<Vec<bool>> {
    let target = |index: usize| match nodes[index] {
        Record { kind: Kind::Anchor, body, .. } => body.map_or(0, |first| nodes[first].serial),
        Record { serial, .. } => serial,
    };
    let item = |item: &Vec<Piece<usize>>| {
        item.iter().filter_map(|piece| piece.node()).map(target).collect()
    };
    let now: Targets =
        columns.iter().map(|column| column.items.iter().rev().map(item).collect()).collect();
    let before = last.take().unwrap_or_default();
    let column = |(index, items): (usize, &Vec<Vec<u64>>)| {
        let moved =
            |(depth, item)| before.get(index).is_some_and(|old| old.get(depth) != Some(item));
        items.iter().enumerate().rev().map(moved).collect()
    };
    last.insert(now).iter().enumerate().map(column).collect()
}

impl Snapshot {
    /// The cut, entry or binding that the active node's variable refers to.
    pub(crate) fn partner(&self) -> Option<usize> {
        let mut user = &self.nodes[self.active?];
        if self.language == Language::Positive {
            // The y of t[x←y z].
            let bite = &self.nodes[user.value?];
            user = &self.nodes[bite.value?];
        }
        let binder = user.head?;
        let local = pieces(&self.columns).iter().find_map(|piece| match piece {
            Piece::Bindings(first) => *first,
            _ => None,
        });
        let mut bindings = std::iter::successors(local, |&binding| self.nodes[binding].body);
        let binding = bindings.find(|&binding| self.nodes[binding].head == Some(binder));
        binding.or(matches!(self.nodes[binder].kind, Kind::Entry | Kind::Cut).then_some(binder))
    }
}
