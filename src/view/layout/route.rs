//! Edges that run along the grid, around the nodes.
//!
//! Each is the cheapest way that an A* search finds. The edges from a variable's uses to its
//! binder join into one trunk, and an edge keeps its way from step to step while that is free.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::geometry::{Point, Rect};
use super::grid::{Bundle, Grid, along};
use crate::view::scene::{Line, Link, Scene};

const STEP: i32 = 4;
const TURN: i32 = 20;
const CROSSING: i32 = 6;
const CROSSING_A_BOX: i32 = 40;
const BESIDE_A_NODE: i32 = 4;
/// For a pointer that leaves or arrives other than downwards.
const SIDEWAYS: i32 = 20;
/// For each step on another edge. It is dear but allowed, so that there is always a way.
const OVERLAP: i32 = 48;
/// What the search expects a step to cost. Expecting too much makes it head for the goal.
const ESTIMATE: i32 = 5;

const BRANCHES: Bundle = Bundle::MAX;
const BOXES: Bundle = Bundle::MAX - 1;
/// The horizontal ones have even numbers.
const DIRECTIONS: [(i32, i32); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

const DOWN: usize = 1;

/// A point, and the direction in which it was reached.
type Heading = (Point, usize);

#[derive(Default)]
pub(super) struct Router {
    /// The ways of the last scene, by what they joined.
    earlier: FxHashMap<(Rect, Rect, Line), Vec<Point>>,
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
        let mut grid = Grid::new(nodes);
        for (_, Rect { left, top, right, bottom }) in boxes.iter().copied() {
            let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
            grid.lay(&corners.map(|(x, y)| Point::new(x, y)), BOXES);
        }
        direct.iter().flatten().for_each(|corners| grid.lay(corners, BRANCHES));

        let mut bundles: IndexSet<(usize, Option<usize>)> = IndexSet::new();
        let mut pending: Vec<(usize, (Rect, Rect, Line), Bundle)> = Vec::new();
        for (index, edge) in
            scene.edges.iter().enumerate().filter(|&(index, _)| direct[index].is_none())
        {
            let own = (edge.line != Line::Link(Link::Variable)).then_some(index);
            let bundle = bundles.insert_full((edge.to, own)).0 as Bundle;
            pending.push((index, (nodes[edge.from], nodes[edge.to], edge.line), bundle));
        }
        // Short edges have the least choice, so they go first, after those that stay as they are.
        pending.sort_by_key(|(_, (from, to, _), _)| from.distance(*to));
        let mut earlier = std::mem::take(&mut self.earlier);
        let mut trunks: Vec<Vec<Vec<Point>>> = vec![Vec::new(); bundles.len()];
        for may_search in [false, true] {
            for &(index, key, bundle) in &pending {
                if direct[index].is_some() {
                    continue;
                }
                let trunk = &mut trunks[bundle as usize];
                let corners =
                    match earlier.remove(&key).filter(|corners| is_free(&grid, corners, bundle)) {
                        Some(corners) => corners,
                        None if may_search => {
                            Search::new(&grid, key.1, key.2, bundle, trunk).from(key.0)
                        }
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
}

fn is_free(grid: &Grid, corners: &[Point], bundle: Bundle) -> bool {
    let is_end = |point: Point| [corners.first(), corners.last()].contains(&Some(&point));
    along(corners).filter(|&(point, _)| !is_end(point)).all(|(point, axis)| {
        grid.get(point).is_some_and(|place| {
            !place.is_node && place.tracks[axis].is_none_or(|own| own == bundle)
        })
    })
}

struct Search<'s> {
    grid: &'s Grid,
    target: Rect,
    line: Line,
    bundle: Bundle,
    /// The edges of the bundle that are laid. To reach one is to reach the target.
    trunk: &'s [Vec<Point>],
    goals: Vec<Rect>,
    queue: BinaryHeap<Reverse<(i32, Reverse<i32>, Heading, Option<Heading>)>>,
    /// Where each heading that was reached came from.
    reached: FxHashMap<Heading, Option<Heading>>,
}

impl<'s> Search<'s> {
    fn new(
        grid: &'s Grid,
        target: Rect,
        line: Line,
        bundle: Bundle,
        trunk: &'s [Vec<Point>],
    ) -> Search<'s> {
        let stretches = trunk.iter().flat_map(|corners| corners.windows(2));
        let stretches = stretches.map(|pair| Rect::at(pair[0]).union(Rect::at(pair[1])));
        let goals = stretches.chain([target]).collect::<IndexSet<Rect>>().into_iter().collect();
        Search {
            grid,
            target,
            line,
            bundle,
            trunk,
            goals,
            queue: BinaryHeap::new(),
            reached: FxHashMap::default(),
        }
    }

    fn from(mut self, source: Rect) -> Vec<Point> {
        for point in source.points() {
            for direction in 0..DIRECTIONS.len() {
                let is_border = source.distance(Rect::at(moved(point, direction))) > 0;
                if let Some(cost) = self.port(source, point, direction).filter(|_| is_border) {
                    self.reached.insert((point, direction), None);
                    self.step((point, direction), direction, cost);
                }
            }
        }
        while let Some(Reverse((_, Reverse(cost), heading, before))) = self.queue.pop() {
            if self.reached.contains_key(&heading) {
                continue;
            }
            self.reached.insert(heading, before);
            if let Some(rest) = self.rest(heading.0) {
                let way = std::iter::successors(Some(heading), |heading| self.reached[heading]);
                let way: Vec<Point> = way.map(|(point, _)| point).collect();
                return corners(way.into_iter().rev().chain(rest.iter().copied()));
            }
            // An arrowhead needs a straight stretch.
            let turn = if self.target.distance(Rect::at(heading.0)) == 1 { 3 * TURN } else { TURN };
            for (change, extra) in [(0, 0), (1, turn), (3, turn)] {
                self.step(heading, (heading.1 + change) % 4, cost + extra);
            }
        }
        unreachable!("nodes never touch, so there is a way between any two")
    }

    fn step(&mut self, from: Heading, direction: usize, cost: i32) {
        let point = moved(from.0, direction);
        let Some(place) =
            self.grid.get(point).filter(|_| !self.reached.contains_key(&(point, direction)))
        else {
            return;
        };
        let is_taken = |axis: usize| {
            i32::from(place.tracks[axis % 2].is_some_and(|other| other != self.bundle))
        };
        let toll = match place.is_node {
            true if self.target.distance(Rect::at(point)) > 0 => None,
            true => self.port(self.target, point, direction),
            false if place.tracks[(direction + 1) % 2] == Some(BOXES) => Some(CROSSING_A_BOX),
            false => {
                Some(CROSSING * is_taken(direction + 1) + BESIDE_A_NODE * i32::from(place.is_tight))
            }
        };
        let Some(cost) = toll.map(|toll| cost + toll + STEP + OVERLAP * is_taken(direction)) else {
            return;
        };
        let estimate = |goal: &Rect| {
            let [here, ahead] =
                [point, moved(point, direction)].map(|point| goal.distance(Rect::at(point)));
            let is_in_line = match direction % 2 {
                0 => goal.top <= point.y && point.y <= goal.bottom,
                _ => goal.left <= point.x && point.x <= goal.right,
            };
            ESTIMATE * here + if here == 0 || (is_in_line && ahead < here) { 0 } else { TURN }
        };
        let estimate = self.goals.iter().map(estimate).min().unwrap_or(0);
        self.queue.push(Reverse((cost + estimate, Reverse(cost), (point, direction), Some(from))));
    }

    /// The cost of crossing a node's border at `point`: least in the middle of a side. Corners are shut.
    fn port(&self, node: Rect, point: Point, direction: usize) -> Option<i32> {
        let (off, half) = match direction % 2 {
            0 => (point.y - node.centre().y, node.height() / 2),
            _ => (point.x - node.centre().x, node.width() / 2),
        };
        let is_sideways = self.line == Line::Link(Link::Pointer) && direction != DOWN;
        (off.abs() < half).then_some((6 * off.abs()).min(16) + SIDEWAYS * i32::from(is_sideways))
    }

    /// The corners after `point`, if the way on from there is known.
    fn rest(&self, point: Point) -> Option<&'s [Point]> {
        if self.target.distance(Rect::at(point)) == 0 {
            return Some(&[]);
        }
        self.grid.get(point).filter(|place| place.tracks.contains(&Some(self.bundle)))?;
        let is_on = |pair: &[Point]| {
            Rect::at(pair[0]).union(Rect::at(pair[1])).distance(Rect::at(point)) == 0
        };
        self.trunk
            .iter()
            .find_map(|corners| Some(&corners[corners.windows(2).rposition(is_on)? + 1..]))
    }
}

fn moved(point: Point, direction: usize) -> Point {
    Point::new(point.x + DIRECTIONS[direction].0, point.y + DIRECTIONS[direction].1)
}

/// Leaves out the points at which a way goes straight on.
fn corners(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut corners: Vec<Point> = Vec::new();
    for point in points {
        if let [.., a, b] = corners[..]
            && ((a.x == b.x && b.x == point.x) || (a.y == b.y && b.y == point.y))
        {
            corners.pop();
        }
        corners.push(point);
    }
    corners
}
