//! What an SVG file of ours shows, read back from its text.

use std::collections::BTreeMap;

pub(super) type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rect {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

pub(super) struct Node {
    pub(super) rect: Rect,
    pub(super) label: String,
}

pub(super) struct Edge {
    pub(super) kind: String,
    pub(super) from: String,
    pub(super) to: String,
    pub(super) colour: String,
    pub(super) corners: Vec<Point>,
}

#[derive(Default)]
pub(super) struct Picture {
    pub(super) nodes: BTreeMap<String, Node>,
    pub(super) edges: Vec<Edge>,
    pub(super) boxes: Vec<Rect>,
    /// Those of edges.
    pub(super) labels: Vec<Rect>,
}

fn attribute<'t>(line: &'t str, name: &str) -> &'t str {
    line.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap()
}

fn points(text: &str) -> Vec<Point> {
    let words =
        text.split(|c: char| !matches!(c, '0'..='9' | '-' | '.')).filter(|word| !word.is_empty());
    let numbers: Vec<f64> = words.map(|word| word.parse().unwrap()).collect();
    numbers.chunks(2).map(|pair| (pair[0], pair[1])).collect()
}

/// The points of an edge's path. After the first, each command is relative to where it starts.
fn path(text: &str) -> Vec<Point> {
    let mut all: Vec<Point> = Vec::new();
    for command in text.split(['l', 'q']) {
        let (x, y) = all.last().copied().unwrap_or_default();
        let tenth = |value: f64| (value * 10.0).round() / 10.0;
        all.extend(points(command).into_iter().map(|(dx, dy)| (tenth(x + dx), tenth(y + dy))));
    }
    all
}

fn rect(line: &str, origin: Point) -> Rect {
    let [x, y, width, height] =
        ["x", "y", "width", "height"].map(|name| attribute(line, name).parse::<f64>().unwrap());
    let (left, top) = (origin.0 + x, origin.1 + y);
    Rect { left, top, right: left + width, bottom: top + height }
}

impl Picture {
    pub(super) fn read(svg: &str) -> Picture {
        let mut picture = Picture::default();
        for line in svg.lines() {
            let text = |name| attribute(line, name).to_owned();
            if line.starts_with("<g id=") {
                let texts = line.split('<').filter_map(|tag| Some(tag.split_once('>')?.1));
                let label = texts.collect();
                let rect = rect(line, points(attribute(line, "transform"))[0]);
                assert!(picture.nodes.insert(text("id"), Node { rect, label }).is_none());
            } else if line.starts_with("<g class=\"edge") {
                let (kind, corners) =
                    (text("class").replace("edge ", ""), path(attribute(line, "d")));
                picture.edges.push(Edge {
                    kind,
                    from: text("data-from"),
                    to: text("data-to"),
                    colour: text("stroke"),
                    corners,
                });
            } else if line.starts_with("<g><rect") {
                picture.labels.push(rect(line, (0.0, 0.0)));
            } else if line.contains("class=\"box\"") {
                picture.boxes.push(rect(line, (0.0, 0.0)));
            }
        }
        picture
    }

    /// No two nodes touch, each edge joins its ends and meets no other node and no box that it need
    /// not cross, and a function is left of its argument.
    #[track_caller]
    pub(super) fn assert_legible(&self, context: &str) {
        for (id, node) in &self.nodes {
            let touching = self.nodes.values().filter(|other| node.rect.meets(other.rect));
            assert_eq!(touching.count(), 1, "{context}: {id}");
            let child = |kind| self.edges.iter().find(|edge| edge.from == *id && edge.kind == kind);
            if let ("@", Some(function), Some(argument)) =
                (node.label.as_str(), child("value"), child("body"))
            {
                let [function, argument] =
                    [function, argument].map(|edge| self.nodes[&edge.to].rect.centre().0);
                assert!(function < argument, "{context}: {id}");
            }
        }
        for Edge { from, to, corners, .. } in &self.edges {
            let joins = |id: &String, point: &Point| {
                self.nodes[id].rect.meets(Rect::around(*point, *point))
            };
            assert!(
                joins(to, &corners[0]) && joins(from, corners.last().unwrap()),
                "{context}: {from} to {to}"
            );
            for (id, node) in self.nodes.iter().filter(|(id, _)| ![from, to].contains(id)) {
                let is_crossed =
                    corners.windows(2).any(|pair| node.rect.is_crossed(pair[0], pair[1]));
                assert!(!is_crossed, "{context}: {from} to {to} passes {id}");
            }
        }
        for (edge, frame) in
            self.edges.iter().flat_map(|edge| self.boxes.iter().map(move |frame| (edge, frame)))
        {
            let Edge { from, to, corners, .. } = edge;
            let [leaves, enters] = [from, to].map(|end| frame.holds(self.nodes[end].rect));
            let is_inside = |&point: &Point| frame.meets(Rect::around(point, point));
            let meets = corners.windows(2).any(|pair| frame.is_crossed(pair[0], pair[1]));
            let has_no_false_door = if leaves && enters {
                corners.iter().all(is_inside)
            } else {
                meets == (leaves || enters)
            };
            assert!(has_no_false_door, "{context}: {from} to {to} crosses {frame:?}");
        }
        for (a, b) in self.boxes.iter().flat_map(|a| self.boxes.iter().map(move |b| (*a, *b))) {
            assert!(a == b || !a.meets(b) || a.holds(b) || b.holds(a), "{context}: {a:?} {b:?}");
        }
    }
}

impl Rect {
    fn around(a: Point, b: Point) -> Rect {
        Rect { left: a.0.min(b.0), top: a.1.min(b.1), right: a.0.max(b.0), bottom: a.1.max(b.1) }
    }

    pub(super) fn centre(self) -> Point {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub(super) fn meets(self, other: Rect) -> bool {
        self.left <= other.right
            && other.left <= self.right
            && self.top <= other.bottom
            && other.top <= self.bottom
    }

    pub(super) fn holds(self, other: Rect) -> bool {
        self.left < other.left
            && other.right < self.right
            && self.top < other.top
            && other.bottom < self.bottom
    }

    pub(super) fn is_crossed(self, a: Point, b: Point) -> bool {
        let side = |(x, y): Point| (b.0 - a.0) * (y - a.1) - (b.1 - a.1) * (x - a.0);
        let Rect { left, top, right, bottom } = self;
        let sides = [(left, top), (right, top), (left, bottom), (right, bottom)].map(side);
        self.meets(Rect::around(a, b))
            && sides.iter().any(|&side| side <= 0.0)
            && sides.iter().any(|&side| side >= 0.0)
    }
}
