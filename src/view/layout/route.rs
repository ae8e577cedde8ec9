//! Edges that run along the grid, around the nodes.
//!
//! The edges from a variable's uses to its binder join into one trunk, as do the pointers to one
//! node. An edge keeps its way from step to step while that is free.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::geometry::{Point, Rect};
use super::grid::{BRANCHES, Bundle, FIRST_BUNDLE, Grid};
use super::search::{Room, Search};
use crate::view::scene::{Edge, Flow, Line, Link, Scene};

#[derive(Default)]
pub(super) struct Router {
    /// The ways of the last scene, by what they joined.
    earlier: FxHashMap<(Rect, Rect, Line), Vec<Point>>,
    /// Every way that was searched, as seen from its source. Where nodes stand as they did
    /// elsewhere, that way is mostly free, and searching takes most of a layout's time.
    found: FxHashMap<(Rect, Rect, Line), Vec<Point>>,
    room: Room,
}

impl Router {
    /// The corners of each edge. Those that `direct` has are taken as they are.
    pub(super) fn route(
        &mut self,
        scene: &Scene,
        nodes: &[Rect],
        boxes: &[(usize, Rect)],
        mut direct: Vec<Option<Vec<Point>>>,
    ) -> Vec<Vec<Point>> {
        let mut grid = Grid::new(nodes, boxes);
        direct.iter().flatten().for_each(|corners| grid.lay(corners, BRANCHES));

        let mut bundles: IndexSet<(usize, Line, Option<usize>)> = IndexSet::new();
        let mut pending: Vec<(usize, (Rect, Rect, Line), usize)> = Vec::new();
        for (index, edge) in
            scene.edges.iter().enumerate().filter(|&(index, _)| direct[index].is_none())
        {
            let bundle = bundles
                .insert_full((edge.to, edge.line, (!edge.label.is_empty()).then_some(index)))
                .0;
            pending.push((index, (nodes[edge.from], nodes[edge.to], edge.line), bundle));
        }
        // Short edges have the least choice, so they go first, after those that stay as they are.
        // Before them go the edges that continue a row of brackets on the next line.
        let wraps = |edge: &Edge| {
            edge.line == Line::Link(Link::Body) && scene.nodes[edge.from].flow != Flow::Loose
        };
        pending.sort_by_key(|&(index, (from, to, _), _)| {
            (!wraps(&scene.edges[index]), from.distance(to))
        });
        let mut earlier = std::mem::take(&mut self.earlier);
        self.earlier.reserve(pending.len());
        let mut trunks: Vec<Vec<Vec<Point>>> = vec![Vec::new(); bundles.len()];
        for may_search in [false, true] {
            for &(index, key, bundle) in &pending {
                if direct[index].is_some() {
                    continue;
                }
                let trunk = &mut trunks[bundle];
                let bundle = FIRST_BUNDLE + bundle as Bundle;
                let (source, target, line) = key;
                let passage = &grid.passage(source, target);
                let descends = line == Line::Link(Link::Pointer) || wraps(&scene.edges[index]);
                let search =
                    Search { grid: &grid, source, target, passage, descends, bundle, trunk };
                let corners = match earlier.remove(&key).filter(|corners| search.is_free(corners)) {
                    Some(corners) => corners,
                    None if may_search => self.new_way(&search, line),
                    None => continue,
                };
                grid.lay(&corners, bundle);
                trunk.push(corners.clone());
                self.earlier.insert(key, corners.clone());
                direct[index] = Some(corners);
            }
        }
        direct.into_iter().flatten().collect()
    }

    fn new_way(&mut self, search: &Search<'_>, line: Line) -> Vec<Point> {
        let Search { source, target, trunk, .. } = *search;
        let (there, back) = (source.centre(), Point::new(-source.centre().x, -source.centre().y));
        let moved =
            |corners: &[Point], by: Point| corners.iter().map(|corner| corner.moved(by)).collect();
        let key = (source.moved(back), target.moved(back), line);
        // An edge of a bundle that has begun must join that.
        let known = self.found.get(&key).filter(|_| trunk.is_empty()).map(|way| moved(way, there));
        let mut candidates = search.descent().into_iter().chain(known);
        candidates.find(|way: &Vec<Point>| search.is_free(way)).unwrap_or_else(|| {
            let way = search.run(&mut self.room);
            self.found.insert(key, moved(&way, back));
            way
        })
    }
}
