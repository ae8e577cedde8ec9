//! The pictures of a page, with everything that they have in common written once.
//!
//! A *piece* is a stretch of markup, and a *part* a list of pieces. An *item* is a part in a place: a
//! box, a node or an edge. A picture is a set of items, and a step lists only those that come or go.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Serialize, Serializer};

use crate::view::draw::{Shape, Wire, promotion_box};
use crate::view::layout::Layout;
use crate::view::scene::Scene;

type Numbered<T> = IndexSet<T, FxBuildHasher>;

#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Gallery {
    #[serde(serialize_with = "in_order")]
    pieces: Numbered<String>,
    #[serde(serialize_with = "in_order")]
    parts: Numbered<Vec<usize>>,
    #[serde(serialize_with = "in_order")]
    items: Numbered<Item>,
    /// The number of each node, by its id.
    #[serde(skip)]
    ids: Numbered<String>,
    /// The parts of the nodes and the edges so far, which saves writing their markup again.
    #[serde(skip)]
    shapes: FxHashMap<Shape, usize>,
    #[serde(skip)]
    wires: FxHashMap<Wire, usize>,
}

/// Each starts with its part. `picture.js` tells them apart by their lengths.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(untagged)]
enum Item {
    Frame([usize; 1]),
    /// With the ids of its ends. It is drawn around the centre of its target.
    Edge(usize, usize, usize),
    /// With its id, and its centre on the grid.
    Node(usize, usize, i32, i32),
    /// A node, with whether the next step acts on it, the inset that it opens, and its number as a
    /// redex to choose.
    Marked(usize, usize, i32, i32, u8, Option<usize>, Option<usize>),
}

impl Gallery {
    /// The number of a part with this markup, which is cut after each of `ends`.
    pub(super) fn part(&mut self, markup: &str, ends: &[char]) -> usize {
        let pieces =
            markup.split_inclusive(ends).map(|piece| number(&mut self.pieces, piece)).collect();
        self.parts.insert_full(pieces).0
    }

    /// The items of a picture. `insets` has the number of the picture that each fold opens.
    pub(super) fn items(
        &mut self,
        scene: &Scene,
        layout: &Layout,
        insets: &FxHashMap<usize, usize>,
    ) -> FxHashSet<usize> {
        let ids: Vec<usize> =
            scene.nodes.iter().map(|vertex| number(&mut self.ids, vertex.id())).collect();
        let mut items = Vec::new();
        for &(promotion, frame) in &layout.boxes {
            items.push(Item::Frame([self.part(&promotion_box(scene, promotion, frame), &['>'])]));
        }
        for (edge, corners) in scene.edges.iter().zip(&layout.edges) {
            let wire = Wire::new(scene, edge, corners, layout.nodes[edge.to].centre());
            let part = self.wires.get(&wire).copied().unwrap_or_else(|| {
                let part = self.part(&wire.markup(""), &['>', 'q']);
                *self.wires.entry(wire).or_insert(part)
            });
            items.push(Item::Edge(part, ids[edge.from], ids[edge.to]));
        }
        for ((vertex, &rect), &id) in scene.nodes.iter().zip(&layout.nodes).zip(&ids) {
            let (shape, centre) = (Shape::new(scene, vertex, rect), rect.centre());
            let part = self.shapes.get(&shape).copied().unwrap_or_else(|| {
                let part = self.part(&shape.to_string(), &['>']);
                *self.shapes.entry(shape).or_insert(part)
            });
            let inset = vertex.fold.and_then(|root| insets.get(&root).copied());
            items.push(match (vertex.is_redex, inset, vertex.choice) {
                (false, None, None) => Item::Node(part, id, centre.x, centre.y),
                (is_redex, inset, choice) => {
                    Item::Marked(part, id, centre.x, centre.y, is_redex.into(), inset, choice)
                }
            });
        }
        items.into_iter().map(|item| self.items.insert_full(item).0).collect()
    }

    /// About the memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        let entries = self.pieces.len() + self.parts.len() + self.items.len() + self.ids.len();
        150 * (entries + self.shapes.len() + self.wires.len())
    }
}

fn number(texts: &mut Numbered<String>, text: &str) -> usize {
    texts.get_index_of(text).unwrap_or_else(|| texts.insert_full(text.to_owned()).0)
}

fn in_order<S: Serializer>(
    set: &Numbered<impl Serialize>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(set)
}

/// Some items, each by how much its number is greater than that of the one before.
pub(super) fn differences<'i>(items: impl IntoIterator<Item = &'i usize>) -> Vec<usize> {
    let mut items: Vec<usize> = items.into_iter().copied().collect();
    items.sort_unstable();
    items.iter().scan(0, |last, &item| Some(item - std::mem::replace(last, item))).collect()
}
