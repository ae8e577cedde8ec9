//! The place of each tree: where it was if that is free, or else near what it is linked to.

use super::forest::Forest;
use super::geometry::{MARGIN, PITCH, Spot};
use super::parts::Parts;
use super::tidy::Outline;
use super::tree::{Memory, Tree, over_values};
use crate::view::scene::Scene;

/// An empty strip across the whole picture is closed when it is higher or wider than this.
const MOST_EMPTY_ROWS: i32 = 3;
const WIDEST_EMPTY_STRIP: i32 = 40;
/// What a tree that looks for a place leaves free on each side, for edges and for growth.
const ELBOW_ROOM: i32 = 3;

/// The spot of every node of a scene.
pub(super) fn place(
    scene: &Scene,
    forest: &Forest,
    parts: &Parts,
    mut memories: Vec<Option<Memory>>,
) -> Vec<Spot> {
    let cells = scene.nodes.iter().map(|vertex| parts.cell(vertex));
    let spot = |cell: Option<super::Rect>| {
        cell.map_or(Spot::default(), |cell| Spot { x: cell.centre().x, row: -1 })
    };
    let mut floor = Floor {
        rows: vec![parts.span().map(|(left, right)| (left - 3, right + 3)).into_iter().collect()],
        is_placed: cells.clone().map(|cell| cell.is_some()).collect(),
        spots: cells.map(spot).collect(),
    };
    let mut trees: Vec<Shaped<'_>> = Vec::new();
    for nodes in &forest.trees {
        over_values(forest, nodes, &mut memories);
        let tree = Tree { forest, nodes, memories: &memories };
        let (outline, weight) =
            (tree.shape(&mut floor.spots), tree.remembered().map(|(_, was)| was.weight).sum());
        // A job is a tag on what it points at, so it keeps no place, and may stand among the parts.
        let is_job = scene.nodes[nodes[0]].is_pointer();
        let (weight, first_row) = if is_job { (-1, -1) } else { (weight, 0) };
        trees.push(Shaped { nodes, outline, weight, first_row });
    }
    trees.sort_by_key(|tree| std::cmp::Reverse((tree.weight, tree.nodes.len())));
    // First those that can stay, so that one that must move displaces no other.
    trees.retain(|tree| {
        let stay = Spot::default();
        let stays = tree.weight > 0 && floor.nearest_free(tree, stay, 0) == stay;
        stays.then(|| floor.put(tree, stay)).is_none()
    });
    for tree in trees.iter().filter(|tree| tree.weight >= 0) {
        floor.put_near_links(scene, tree);
    }
    floor.close_empty_strips(forest);
    for job in trees.iter().filter(|tree| tree.weight < 0) {
        floor.put_near_links(scene, job);
    }
    floor.spots
}

struct Shaped<'f> {
    nodes: &'f [usize],
    outline: Outline,
    /// How much it matters that it stays. It is 0 for a new tree.
    weight: i32,
    first_row: i32,
}

struct Floor {
    /// The spans that are taken in each row, from row −1.
    rows: Vec<Vec<(i32, i32)>>,
    is_placed: Vec<bool>,
    spots: Vec<Spot>,
}

impl Floor {
    fn put_near_links(&mut self, scene: &Scene, tree: &Shaped<'_>) {
        let ends = scene.edges.iter().flat_map(|edge| [(edge.from, edge.to), (edge.to, edge.from)]);
        let links = ends.take_while(|_| tree.weight <= 0);
        let links = links.filter(|(own, other)| self.is_placed[*other] && tree.nodes.contains(own));
        let (mut sum, mut count) = (Spot::default(), 0);
        for (own, other) in links {
            let weight = if scene.nodes[other].is_pointer() { 3 } else { 1 };
            let (own, other) = (self.spots[own], self.spots[other]);
            sum = Spot {
                x: sum.x + weight * (other.x - own.x),
                row: sum.row + weight * (other.row - own.row),
            };
            count += weight;
        }
        let wish = Spot { x: sum.x / count.max(1), row: sum.row / count.max(1) };
        // A new tree starts no farther left than the machine's parts.
        let left = tree.outline.0.iter().map(|span| span.0).min().filter(|_| tree.weight == 0);
        let wish = Spot { x: left.map_or(wish.x, |left| wish.x.max(-MARGIN - left)), ..wish };
        self.put(tree, self.nearest_free(tree, wish, ELBOW_ROOM));
    }

    /// The move nearest to `wish` that takes the tree to a free place.
    fn nearest_free(&self, tree: &Shaped<'_>, wish: Spot, room: i32) -> Spot {
        let top = self.spots[tree.nodes[0]].row;
        let last = (self.rows.len() as i32).max(top + wish.row);
        let mut rows: Vec<i32> = (tree.first_row - top..=last - top).collect();
        rows.sort_by_key(|row| (row - wish.row).abs());
        let (mut best, mut least) = (wish, i32::MAX);
        for row in rows {
            let vertical = (row - wish.row).abs() * PITCH;
            if vertical >= least {
                break;
            }
            let taken = self.rows.iter().skip((top + row + 1) as usize).zip(&tree.outline.0);
            let barred = taken.flat_map(|(spans, own)| {
                spans.iter().map(|span| (span.0 - own.1 - room, span.1 - own.0 + room))
            });
            let x = nearest_outside(barred.collect(), wish.x);
            if vertical + (x - wish.x).abs() < least {
                (best, least) = (Spot { x, row }, vertical + (x - wish.x).abs());
            }
        }
        best
    }

    fn put(&mut self, tree: &Shaped<'_>, shift: Spot) {
        for &node in tree.nodes {
            self.spots[node] =
                Spot { x: self.spots[node].x + shift.x, row: self.spots[node].row + shift.row };
            self.is_placed[node] = true;
        }
        let first = (self.spots[tree.nodes[0]].row + 1) as usize;
        self.rows.resize(self.rows.len().max(first + tree.outline.0.len()), Vec::new());
        for (spans, (left, right)) in self.rows[first..].iter_mut().zip(&tree.outline.0) {
            spans.push((left + shift.x, right + shift.x));
        }
    }

    /// What is gone leaves a hole. A large one is closed, towards the machine's parts.
    fn close_empty_strips(&mut self, forest: &Forest) {
        let taken_rows =
            (0..).zip(&self.rows).filter(|(index, spans)| *index == 0 || !spans.is_empty());
        let rows =
            closing(taken_rows.map(|(index, _)| (index - 1, index)).collect(), MOST_EMPTY_ROWS, -1);
        // A branch may slant past where nothing else stands, and must not be shortened.
        let extent = |tree: &Vec<usize>| {
            let xs =
                tree.iter().filter(|&&node| self.is_placed[node]).map(|&node| self.spots[node].x);
            xs.clone().min().zip(xs.max())
        };
        let spans =
            self.rows.iter().flatten().copied().chain(forest.trees.iter().filter_map(extent));
        let columns = closing(spans.collect(), WIDEST_EMPTY_STRIP, 0);
        for (spot, _) in
            self.spots.iter_mut().zip(&self.is_placed).filter(|(_, is_placed)| **is_placed)
        {
            *spot = Spot { x: columns(spot.x), row: rows(spot.row) };
        }
        let old = std::mem::take(&mut self.rows);
        self.rows.resize(old.len(), Vec::new());
        for (row, spans) in (-1..).zip(old).filter(|(_, spans)| !spans.is_empty()) {
            self.rows[(rows(row) + 1) as usize] =
                spans.iter().map(|span| (columns(span.0), columns(span.1))).collect();
        }
    }
}

/// Joins the spans that overlap, and sorts them.
fn merged(mut spans: Vec<(i32, i32)>) -> Vec<(i32, i32)> {
    spans.sort_by(Ord::cmp);
    spans.dedup_by(|next, kept| {
        let overlaps = next.0 < kept.1;
        kept.1 = if overlaps { kept.1.max(next.1) } else { kept.1 };
        overlaps
    });
    spans
}

fn nearest_outside(spans: Vec<(i32, i32)>, x: i32) -> i32 {
    match merged(spans).into_iter().find(|&(left, right)| left < x && x < right) {
        Some((left, right)) if x - left < right - x => left,
        Some((_, right)) => right,
        None => x,
    }
}

/// Where each coordinate goes when the gaps wider than `widest` between `spans` are closed, with
/// `fixed` staying.
fn closing(spans: Vec<(i32, i32)>, widest: i32, fixed: i32) -> impl Fn(i32) -> i32 {
    let spans = merged(spans);
    let gaps = spans.windows(2).map(|pair| (pair[1].0, pair[1].0 - pair[0].1));
    let gaps: Vec<(i32, i32)> = gaps.filter(|&(_, width)| width > widest).collect();
    move |place| {
        let closed =
            |place: i32| gaps.iter().filter(|gap| gap.0 <= place).map(|gap| gap.1).sum::<i32>();
        place - closed(place) + closed(fixed)
    }
}
