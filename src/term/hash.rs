//! A hash up to α, in time linear in the graph.

use std::hash::{BuildHasher, Hash, Hasher};
use std::mem::discriminant;

use rustc_hash::FxBuildHasher;

use super::{Id, Node, Term};

/// Terms that are `==` hash alike, whatever their sharing.
impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // A de Bruijn index would differ from path to path. The height of a variable's binder does
        // not, and it tells the binder from all others around it.
        let (order, store) = (self.postorder(), self.store());
        let mut heights = vec![0_u32; store.len()];
        let mut hashes = vec![0_u64; store.len()];
        for &id in &order {
            let below = self.node(id).children().map(|child| heights[child.index()] + 1).max();
            heights[id.index()] = below.unwrap_or(0);
            for (place, variable) in self.node(id).binders().enumerate() {
                hashes[variable.index()] = FxBuildHasher.hash_one((below, place));
            }
        }
        for variable in store.free_variables() {
            hashes[variable.index()] = FxBuildHasher.hash_one(store.name(variable));
        }
        for id in order {
            let node: Node = self.node(id);
            if !node.is_variable() {
                let mut hasher = FxBuildHasher.build_hasher();
                discriminant(&node).hash(&mut hasher);
                let parts = node.head().into_iter().chain(node.children());
                parts.for_each(|part: Id| hasher.write_u64(hashes[part.index()]));
                hashes[id.index()] = hasher.finish();
            }
        }
        state.write_u64(hashes[self.root.index()]);
    }
}
