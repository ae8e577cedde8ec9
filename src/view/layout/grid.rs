//! What lies on each point of the grid: the map on which edges find their way.

use super::geometry::{Point, Rect};
use crate::limits::tick;

/// The room around a picture in which edges may run. A wall like a node's closes it.
const BORDER: i32 = 6;

/// Edges that may run along each other, since they lead to the same node for the same reason.
pub(super) type Bundle = u16;
pub(super) const NOTHING: Bundle = 0;
pub(super) const BRANCHES: Bundle = 1;
pub(super) const BOXES: Bundle = 2;
/// The bundles of a scene count from here.
pub(super) const FIRST_BUNDLE: Bundle = 3;

/// The innermost box at a point, counted from 1 in the order of the boxes, or 0 outside of all.
type Region = u16;

/// The regions that an edge passes, in order: out of the boxes that hold only its source, and into
/// those that hold only its target. To cross any other border would read as a door.
pub(super) struct Passage(Vec<Region>);

impl Passage {
    pub(super) fn allows(&self, from: Place, to: Place) -> bool {
        let rest = || self.0.iter().skip_while(|&&region| region != from.region);
        from.region == to.region || rest().any(|&region| region == to.region)
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Place {
    pub(super) is_node: bool,
    /// Whether it is next to a node.
    pub(super) is_tight: bool,
    /// What runs through it horizontally, and vertically.
    pub(super) tracks: [Bundle; 2],
    pub(super) region: Region,
}

pub(super) struct Grid {
    bounds: Rect,
    places: Vec<Place>,
    /// The region around each region.
    outer: Vec<Region>,
}

impl Grid {
    /// `boxes` has the outer ones first.
    pub(super) fn new(nodes: &[Rect], boxes: &[(usize, Rect)]) -> Grid {
        let frames = || boxes.iter().map(|&(_, frame)| frame);
        let all = nodes.iter().copied().chain(frames()).reduce(Rect::union);
        let bounds = all.unwrap_or_default().grown(BORDER + 1, BORDER + 1);
        let length = (bounds.width() + 1) as usize * (bounds.height() + 1) as usize;
        tick(length / 16);
        let wall = Place { is_node: true, ..Place::default() };
        let mut grid = Grid { bounds, places: vec![wall; length], outer: vec![0] };
        grid.paint(bounds.grown(-1, -1), |place| *place = Place::default());
        for (region, frame @ Rect { left, top, right, bottom }) in (1..).zip(frames()) {
            grid.outer.push(grid.region(frame.centre()));
            grid.paint(frame, |place| place.region = region);
            let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
            grid.lay(&corners.map(|(x, y)| Point::new(x, y)), BOXES);
        }
        for &node in nodes {
            grid.paint(node.grown(1, 1), |place| place.is_tight = true);
            grid.paint(node, |place| place.is_node = true);
        }
        grid
    }

    fn region(&self, point: Point) -> Region {
        self.at(point).region
    }

    pub(super) fn passage(&self, source: Rect, target: Rect) -> Passage {
        let [mut out, into] = [source, target].map(|node| {
            let outer = |&region: &Region| (region > 0).then(|| self.outer[usize::from(region)]);
            std::iter::successors(Some(self.region(node.centre())), outer).collect::<Vec<_>>()
        });
        let shared = out.iter().filter(|region| into.contains(region)).count();
        out.truncate(out.len() - shared + 1);
        out.extend(into.iter().rev().skip(shared));
        Passage(out)
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    /// The number of a point of the grid, row by row.
    pub(super) fn index(&self, Point { x, y }: Point) -> usize {
        let Rect { left, top, right, .. } = self.bounds;
        (y - top) as usize * (right - left + 1) as usize + (x - left) as usize
    }

    pub(super) fn at(&self, point: Point) -> Place {
        self.places[self.index(point)]
    }

    pub(super) fn holds(&self, point: Point) -> bool {
        self.bounds.holds(point)
    }

    fn paint(&mut self, area: Rect, change: impl Fn(&mut Place)) {
        for y in area.top..=area.bottom {
            let [first, last] = [area.left, area.right].map(|x| self.index(Point::new(x, y)));
            self.places[first..=last].iter_mut().for_each(&change);
        }
    }

    pub(super) fn lay(&mut self, corners: &[Point], bundle: Bundle) {
        let bounds = self.bounds;
        along(corners).filter(|&(point, _)| bounds.holds(point)).for_each(|(point, axis)| {
            let index = self.index(point);
            self.places[index].tracks[axis] = bundle;
        });
    }
}

/// The points of a line through `corners`, each with 0 if it runs there rather horizontally and
/// with 1 if vertically.
pub(super) fn along(corners: &[Point]) -> impl Iterator<Item = (Point, usize)> {
    corners.windows(2).flat_map(|pair| {
        let (from, dx, dy) = (pair[0], pair[1].x - pair[0].x, pair[1].y - pair[0].y);
        let steps = dx.abs().max(dy.abs()).max(1);
        let part = move |whole: i32, step: i32| match dx == 0 || dy == 0 {
            true => whole.signum() * step,
            false => (2 * whole * step + steps).div_euclid(2 * steps),
        };
        let axis = usize::from(dy.abs() >= dx.abs());
        (0..=steps)
            .map(move |step| (Point::new(from.x + part(dx, step), from.y + part(dy, step)), axis))
    })
}
