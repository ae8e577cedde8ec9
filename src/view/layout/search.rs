//! The way of one edge, by an A* search on the grid.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::geometry::{Point, Rect};
use super::grid::{BOXES, Bundle, Grid, NOTHING, Passage, along};
use crate::limits::tick;

const STEP: i32 = 4;
const TURN: i32 = 20;
const CROSSING: i32 = 6;
const CROSSING_A_BOX: i32 = 40;
const BESIDE_A_NODE: i32 = 4;
/// For an edge that should descend, and leaves or arrives otherwise.
const SIDEWAYS: i32 = 20;
/// For each step on another edge. It is dear but allowed, so that there is always a way.
const OVERLAP: i32 = 48;
/// For a border that is not on its passage. Any other way is better.
const TRESPASS: i32 = 1 << 20;

/// What each attempt expects a step to cost, how many points it may try, and where it may turn.
/// Expecting more makes it head for the goal, where in a crowd the best way would take the whole
/// grid to find.
const ATTEMPTS: [(i32, usize, Turns); 3] = [
    (5, 300, Turns::AtLandmarks),
    (12, 8000, Turns::AtLandmarks),
    (100, usize::MAX, Turns::Anywhere),
];
/// In a grid of more points, and over a longer distance, the first attempt mostly fails and is
/// left out.
const LARGEST_CAREFUL: usize = 16_000;
const FARTHEST_CAREFUL: i32 = 36;

/// The horizontal ones have even numbers.
const DIRECTIONS: [(i32, i32); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];
const DOWN: usize = 1;

#[derive(Clone, Copy, PartialEq)]
enum Turns {
    /// In line with a goal, before something new, or just past a corner. Such a search follows the
    /// side of an obstacle rather than filling the space in front of it, but may miss a way.
    AtLandmarks,
    Anywhere,
}

pub(super) struct Search<'s> {
    pub(super) grid: &'s Grid,
    pub(super) source: Rect,
    pub(super) target: Rect,
    pub(super) passage: &'s Passage,
    /// Whether it should leave and arrive downwards.
    pub(super) descends: bool,
    pub(super) bundle: Bundle,
    /// The edges of the bundle that are laid. To reach one is to reach the target.
    pub(super) trunk: &'s [Vec<Point>],
}

/// What a search works in, which the next one uses again.
#[derive(Default)]
pub(super) struct Room {
    found: Vec<Reached>,
    /// For each slot, of which a point has two, the number in `found` of the cheapest way there. It
    /// is never cleared, since a way from an earlier search shows by having another slot.
    cheapest: Vec<u32>,
    /// The expected cost in the high half, and in the low the number in `found`, the latest first.
    queue: BinaryHeap<Reverse<u64>>,
}

/// A point, and how it was reached.
#[derive(Clone, Copy)]
struct Reached {
    point: Point,
    slot: u32,
    cost: i32,
    /// The number in `found` of the point before, unless that is on the source.
    before: Option<u32>,
    direction: u8,
    is_done: bool,
}

struct Attempt<'a> {
    search: &'a Search<'a>,
    estimate: i32,
    turns: Turns,
    goals: &'a [Rect],
    room: &'a mut Room,
}

impl Search<'_> {
    /// The corners of the way.
    pub(super) fn run(&self, room: &mut Room) -> Vec<Point> {
        room.cheapest.resize(room.cheapest.len().max(2 * self.grid.len()), 0);
        let stretches = self.trunk.iter().flat_map(|corners| corners.windows(2)).map(stretch);
        let nearest = stretches.min_by_key(|stretch| stretch.distance(self.source));
        let goals: &[Rect] = &Vec::from_iter(nearest.into_iter().chain([self.target]));
        let is_far = self.grid.len() > LARGEST_CAREFUL
            && goals.iter().all(|goal| goal.distance(self.source) > FARTHEST_CAREFUL);
        let way = ATTEMPTS.into_iter().skip(is_far.into()).find_map(|(estimate, most, turns)| {
            Attempt { search: self, estimate, turns, goals, room }.run(most)
        });
        way.expect("nodes never touch, so there is a way between any two")
    }

    /// The plain way of an edge that should descend: down, across above its target, and down again.
    pub(super) fn descent(&self) -> Option<Vec<Point>> {
        let Search { source, target, .. } = *self;
        let (from, to, level) = (source.right - 2, target.centre().x, target.top - 2);
        let way = [(from, source.bottom), (from, level), (to, level), (to, target.top)];
        let is_plain = self.descends && level > source.bottom && to < source.left;
        is_plain.then(|| way.map(|(x, y)| Point::new(x, y)).to_vec())
    }

    /// Whether a way can be taken as it is.
    pub(super) fn is_free(&self, corners: &[Point]) -> bool {
        if !corners.iter().all(|&corner| self.grid.holds(corner)) {
            return false;
        }
        let ends = [corners[0], corners[corners.len() - 1]];
        let mut before = self.grid.at(ends[0]);
        along(corners).filter(|(point, _)| !ends.contains(point)).all(|(point, axis)| {
            let place = self.grid.at(point);
            self.passage.allows(std::mem::replace(&mut before, place), place)
                && !place.is_node
                && !self.is_other(place.tracks[axis])
        })
    }

    fn is_other(&self, track: Bundle) -> bool {
        track != NOTHING && track != self.bundle
    }

    /// The cost of a step from `from` onto `point`, if one may go there.
    #[inline(always)]
    fn toll(&self, from: Point, point: Point, direction: usize) -> Option<i32> {
        let place = self.grid.at(point);
        let (along, across) = (place.tracks[direction % 2], place.tracks[(direction + 1) % 2]);
        let toll = match across {
            _ if place.is_node && !self.target.holds(point) => return None,
            _ if place.is_node => self.port(self.target, point, direction)?,
            BOXES => CROSSING_A_BOX,
            _ => CROSSING * self.is_other(across) as i32 + BESIDE_A_NODE * place.is_tight as i32,
        };
        let is_allowed = self.passage.allows(self.grid.at(from), place);
        Some(STEP + toll + OVERLAP * self.is_other(along) as i32 + TRESPASS * !is_allowed as i32)
    }

    /// The cost of crossing a node's border: least in the middle of a side. Corners are shut.
    fn port(&self, node: Rect, point: Point, direction: usize) -> Option<i32> {
        let (off, half) = match direction % 2 {
            0 => (point.y - node.centre().y, node.height() / 2),
            _ => (point.x - node.centre().x, node.width() / 2),
        };
        let is_sideways = self.descends && direction != DOWN;
        (off.abs() < half).then_some((6 * off.abs()).min(16) + SIDEWAYS * is_sideways as i32)
    }

    /// The corners after `point`, if the way on from there is known.
    fn rest(&self, point: Point) -> Option<&[Point]> {
        if self.target.holds(point) {
            return Some(&[]);
        }
        let [horizontal, vertical] = self.grid.at(point).tracks;
        if horizontal != self.bundle && vertical != self.bundle {
            return None;
        }
        let last =
            |corners: &[Point]| corners.windows(2).rposition(|pair| stretch(pair).holds(point));
        self.trunk.iter().find_map(|corners| Some(&corners[last(corners)? + 1..]))
    }
}

impl Attempt<'_> {
    fn run(&mut self, most: usize) -> Option<Vec<Point>> {
        let Search { source, target, .. } = *self.search;
        self.room.found.clear();
        self.room.queue.clear();
        for (point, direction) in
            source.points().flat_map(|point| (0..4).map(move |direction| (point, direction)))
        {
            if !source.holds(moved(point, direction))
                && let Some(cost) = self.search.port(source, point, direction)
            {
                self.step(point, direction, cost, None);
            }
        }
        for _ in 0..most {
            tick(1);
            let number = self.next()?;
            let Reached { point, direction, cost, before, .. } = self.room.found[number as usize];
            if let Some(rest) = self.search.rest(point) {
                return Some(corners(self.way_to(number).into_iter().chain(rest.iter().copied())));
            }
            // An arrowhead needs a straight stretch.
            let turn = if target.grown(1, 1).holds(point) { 3 * TURN } else { TURN };
            let direction = usize::from(direction);
            self.step(point, direction, cost, Some(number));
            let may_turn = self.turns == Turns::Anywhere
                || before.is_none()
                || self.is_at_landmark(point, direction);
            for side in [(direction + 1) % 4, (direction + 3) % 4] {
                if may_turn || self.is_past_corner(point, direction, side) {
                    self.step(point, side, cost + turn, Some(number));
                }
            }
        }
        None
    }

    /// Whether the point is in line with a goal, or something else lies ahead.
    fn is_at_landmark(&self, point: Point, direction: usize) -> bool {
        let is_in_line = |goal: &Rect| match direction % 2 {
            0 => (goal.left..=goal.right).contains(&point.x),
            _ => (goal.top..=goal.bottom).contains(&point.y),
        };
        self.search.grid.at(moved(point, direction)) != self.search.grid.at(point)
            || self.goals.iter().any(is_in_line)
    }

    /// Whether the way has just passed the end of something on that side.
    fn is_past_corner(&self, point: Point, direction: usize, side: usize) -> bool {
        let (grid, beside) = (self.search.grid, moved(point, side));
        grid.at(beside) != grid.at(moved(beside, (direction + 2) % 4))
    }

    /// The most promising way that has not been continued, nor bettered.
    fn next(&mut self) -> Option<u32> {
        loop {
            let number = !self.room.queue.pop()?.0 as u32;
            let reached = &mut self.room.found[number as usize];
            if self.room.cheapest[reached.slot as usize] == number {
                reached.is_done = true;
                return Some(number);
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, from: Point, direction: usize, cost: i32, before: Option<u32>) {
        let point = moved(from, direction);
        let Some(toll) = self.search.toll(from, point, direction) else { return };
        let (grid, cost) = (self.search.grid, cost + toll);
        // Next to a node, a way along it must not displace one that heads for it.
        let slot = 2 * grid.index(point) + if grid.at(point).is_tight { direction % 2 } else { 0 };
        let rival = self.room.found.get(self.room.cheapest[slot] as usize);
        if rival.is_some_and(|it| it.slot as usize == slot && (it.is_done || it.cost <= cost)) {
            return;
        }
        let lefts = self.goals.iter().map(|&goal| self.expect(goal, point, direction));
        let expected = cost + lefts.fold(i32::MAX, i32::min);
        let Room { found, cheapest, queue } = self.room;
        cheapest[slot] = found.len() as u32;
        queue.push(Reverse((expected as u64) << 32 | u64::from(!cheapest[slot])));
        let (slot, direction) = (slot as u32, direction as u8);
        found.push(Reached { point, slot, cost, before, direction, is_done: false });
    }

    fn expect(&self, goal: Rect, point: Point, direction: usize) -> i32 {
        let (dx, dy) = (
            point.x.clamp(goal.left, goal.right) - point.x,
            point.y.clamp(goal.top, goal.bottom) - point.y,
        );
        let distance = dx.abs() + dy.abs();
        let is_ahead = dx * DIRECTIONS[direction].0 + dy * DIRECTIONS[direction].1 == distance;
        self.estimate * distance + if is_ahead { 0 } else { TURN }
    }

    /// The points from the source's border to one that was found.
    fn way_to(&self, number: u32) -> Vec<Point> {
        let found = |number: u32| self.room.found[number as usize];
        let steps = std::iter::successors(Some(found(number)), |step| step.before.map(found));
        let earlier = steps.map(|step| moved(step.point, usize::from(step.direction + 2) % 4));
        let mut way: Vec<Point> = [found(number).point].into_iter().chain(earlier).collect();
        way.reverse();
        way
    }
}

fn stretch(ends: &[Point]) -> Rect {
    Rect::at(ends[0]).union(Rect::at(ends[1]))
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
