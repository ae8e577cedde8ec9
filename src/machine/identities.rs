//! What the nodes of one run are called, from step to step.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::drawn::Drawn;
use crate::calculus::Numbering;
use crate::graph::{Kind, Ref};
use crate::term::Term;

/// The stem of the names of local environments.
const ENVIRONMENT: &str = "e";

/// A node's kind, the address of its head, and whether it has a value.
type Looks = (Kind, Option<usize>, bool);

struct Identity {
    serial: u64,
    /// What tells its variable from the others of that name.
    number: Option<u64>,
    /// When a snapshot last saw it.
    looked: Option<Looks>,
}

/// Binders are numbered as steps make them, so a name does not depend on who has been looking.
pub(crate) struct Identities {
    program: Term,
    by_address: FxHashMap<(usize, bool), Identity>,
    serials: u64,
    numbering: Numbering,
    /// What the columns of the last snapshot pointed at, if there was one.
    pub(super) targets: Option<Targets>,
}

/// For each column, the serials that each item points at, from the bottom up.
pub(super) type Targets = Vec<Vec<Vec<u64>>>;

impl Identities {
    pub(crate) fn new(program: &Term) -> Identities {
        Identities {
            program: program.clone(),
            by_address: FxHashMap::default(),
            serials: 0,
            numbering: Numbering::new(program.store()),
            targets: None,
        }
    }

    /// Names `node` if it binds a variable or starts an environment, and is new.
    pub(super) fn name(&mut self, node: Ref<'_>) {
        if has_name(node.kind()) {
            self.identity(Drawn::of(node));
        }
    }

    pub(super) fn name_tree(&mut self, root: Ref<'_>) {
        root.tree().for_each(|node| self.name(node));
    }

    /// The node's serial and name, and whether it is new or has changed since it was last asked for.
    pub(super) fn look_at(&mut self, drawn: Drawn<'_>) -> (u64, Option<Arc<str>>, bool) {
        let (kind, [head, value, _]) = (drawn.kind(), drawn.parts());
        let looks = (kind, head.map(|binder| binder.node.address()), value.is_some());
        let identity = self.identity(drawn);
        let changed = identity.looked.replace(looks) != Some(looks);
        let (serial, number) = (identity.serial, identity.number);
        let name = has_name(kind).then(|| match kind {
            Kind::Binding => Numbering::spell(ENVIRONMENT, number),
            _ => Numbering::spell(self.program.store().text(drawn.node.name()), number),
        });
        (serial, name.map(Arc::from), changed)
    }

    fn identity(&mut self, drawn: Drawn<'_>) -> &mut Identity {
        let Drawn { node, is_binding } = drawn;
        let key = (node.address(), is_binding);
        if !node.seen[usize::from(is_binding)].replace(true) {
            let number = match drawn.kind() {
                Kind::Binding => Some(self.numbering.next(ENVIRONMENT)),
                Kind::Free => None,
                kind if has_name(kind) => self.numbering.binder(self.program.store(), node.name()),
                _ => None,
            };
            self.serials += 1;
            let identity = Identity { serial: self.serials, number, looked: None };
            self.by_address.insert(key, identity);
        }
        self.by_address.get_mut(&key).expect("a node that was seen has an identity")
    }
}

fn has_name(kind: Kind) -> bool {
    use Kind::*;
    !matches!(kind, Occurrence | Application | Promotion | Pair | Closure | Anchor | Renamed)
}
