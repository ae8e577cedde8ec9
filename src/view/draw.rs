//! The elements of SVG for a scene. Files, the animation and the page all show these.

use std::fmt::{self, Write};

#[cfg(feature = "svg")]
use super::layout::Layout;
use super::layout::{Point, Rect, UNIT};
use super::scene::{Edge, Line, Link, Role, Scene, Vertex};
use super::text;
use super::theme::{self, Arrowhead, Dashes, Pen};
use crate::escape::markup;

const CORNER_RADIUS: f32 = 5.0;
/// How far a subscript is lowered, in pixels.
const SUBSCRIPT_DROP: i32 = 2;

/// One scene, in pixels.
#[cfg(feature = "svg")]
pub(super) struct Drawing<'s> {
    /// The boxes and the edges, from the back to the front.
    pub(super) lines: Vec<String>,
    pub(super) nodes: Vec<Node<'s>>,
}

#[cfg(feature = "svg")]
pub(super) struct Node<'s> {
    pub(super) vertex: &'s Vertex,
    pub(super) centre: (i32, i32),
    pub(super) shape: String,
}

#[cfg(feature = "svg")]
pub(super) fn draw<'s>(scene: &'s Scene, layout: &Layout) -> Drawing<'s> {
    let edges = scene.edges.iter().zip(&layout.edges).map(|(edge, corners)| {
        let [from, to] = [edge.from, edge.to].map(|end| scene.nodes[end].id());
        let wire = Wire::new(scene, edge, corners, Point::default());
        wire.markup(&format!(" data-from=\"{from}\" data-to=\"{to}\""))
    });
    let labels =
        layout.labels.iter().map(|&(index, place)| label(scene, &scene.edges[index], place));
    let node = |(vertex, &rect): (&'s Vertex, &Rect)| {
        let Point { x, y } = rect.centre();
        let shape = Shape::new(scene, vertex, rect).to_string();
        Node { vertex, centre: (x * UNIT, y * UNIT), shape }
    };
    let boxes =
        layout.boxes.iter().map(|&(promotion, frame)| promotion_box(scene, promotion, frame));
    Drawing {
        lines: boxes.chain(edges).chain(labels).collect(),
        nodes: scene.nodes.iter().zip(&layout.nodes).map(node).collect(),
    }
}

pub(super) fn promotion_box(scene: &Scene, promotion: usize, frame: Rect) -> String {
    let (fill, border) = theme::box_colours(scene, promotion);
    let paint = format!("class=\"box\" rx=\"8\" fill=\"{fill}\" stroke=\"{border}\"");
    rectangle(frame, Point::default(), &paint)
}

/// All that decides how a node looks. It displays around the origin, so that it is the same
/// wherever the node goes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    label: String,
    has_subscripts: bool,
    role: Role,
    size: (i32, i32),
    fill: &'static str,
    outline: Pen,
}

impl Shape {
    pub(super) fn new(scene: &Scene, vertex: &Vertex, rect: Rect) -> Shape {
        Shape {
            label: vertex.label.clone(),
            has_subscripts: vertex.has_subscripts,
            role: vertex.role,
            size: (rect.width(), rect.height()),
            fill: theme::fill(scene, vertex),
            outline: theme::outline(scene, vertex),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Shape { role, size: (width, height), fill, outline, .. } = *self;
        let rect = Rect { left: 0, top: 0, right: width, bottom: height };
        let (pen, mut ink) = (stroke(outline), theme::INK);
        match role {
            Role::Sequent => {
                let (x, y) = (width * UNIT / 2, height * UNIT / 2);
                write!(f, "<path d=\"M-{x} -{y}H{x}\" {pen}/>")?;
            }
            Role::Rule => ink = outline.colour,
            _ => {
                let radius = if theme::is_square(role) { 2 } else { 10 };
                let paint = format!("rx=\"{radius}\" fill=\"{fill}\" {pen}");
                f.write_str(&rectangle(rect, rect.centre(), &paint))?;
            }
        }
        write!(f, "<text y=\"4\" text-anchor=\"middle\" fill=\"{ink}\">")?;
        let mut is_lowered = false;
        for (text, is_subscript) in text::stretches(&self.label, self.has_subscripts) {
            let (text, size) = (markup(text), theme::SUBSCRIPT_SIZE);
            match (std::mem::replace(&mut is_lowered, is_subscript), is_subscript) {
                (_, true) => {
                    write!(f, "<tspan dy=\"{SUBSCRIPT_DROP}\" font-size=\"{size}\">{text}</tspan>")
                }
                (true, _) => write!(f, "<tspan dy=\"-{SUBSCRIPT_DROP}\">{text}</tspan>"),
                _ => f.write_str(&text),
            }?;
        }
        f.write_str("</text>")
    }
}

fn rectangle(rect: Rect, origin: Point, paint: &str) -> String {
    let [x, y, width, height] =
        [rect.left - origin.x, rect.top - origin.y, rect.width(), rect.height()]
            .map(|units| units * UNIT);
    format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" {paint}/>")
}

#[cfg(feature = "svg")]
fn label(scene: &Scene, edge: &Edge, place: Rect) -> String {
    let ground = rectangle(place, Point::default(), &format!("fill=\"{}\"", theme::PAPER));
    let (x, y) = (place.centre().x * UNIT, place.centre().y * UNIT + 3);
    let (size, colour) = (theme::SMALL_FONT_SIZE, theme::stroke(scene, edge).colour);
    let text = markup(&edge.label);
    format!(
        "<g>{ground}<text x=\"{x}\" y=\"{y}\" text-anchor=\"middle\" font-size=\"{size}\" fill=\"{colour}\">{text}</text></g>"
    )
}

fn stroke(pen: Pen) -> String {
    let (colour, width) = (pen.colour, pen.width());
    let dashes = match pen.dashes {
        Dashes::Solid => "",
        Dashes::Dotted => " stroke-dasharray=\"2 2\"",
        Dashes::Dashed => " stroke-dasharray=\"4 3\"",
    };
    format!("stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}")
}

/// All that decides how an edge looks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Wire {
    line: Line,
    pen: Pen,
    corners: Vec<Point>,
}

impl Wire {
    /// The edge as seen from `origin`.
    pub(super) fn new(scene: &Scene, edge: &Edge, corners: &[Point], origin: Point) -> Wire {
        let corners = corners.iter().map(|at| Point { x: at.x - origin.x, y: at.y - origin.y });
        Wire { line: edge.line, pen: theme::stroke(scene, edge), corners: corners.collect() }
    }

    /// It is drawn from its tip, so that the dots of edges that share a trunk fall together.
    pub(super) fn markup(&self, attributes: &str) -> String {
        let pixel = |point: &Point| Pixel((point.x * UNIT) as f32, (point.y * UNIT) as f32);
        let points: Vec<Pixel> = self.corners.iter().rev().map(pixel).collect();
        // Each stretch is relative to the last, so a page finds most of them in other wires.
        let (mut line, mut at) = (format!("M{}", points[0]), points[0]);
        for corner in points.windows(3) {
            let [before, after] = [corner[0], corner[2]].map(|end| {
                corner[1].towards(end, CORNER_RADIUS.min(corner[1].distance(end) / 2.0))
            });
            let [straight, bend, end] =
                [before.seen_from(at), corner[1].seen_from(before), after.seen_from(before)];
            let _ = write!(line, "l{straight}q{bend} {end}");
            at = after;
        }
        let (pen, kind) = (self.pen, theme::arrowhead(self.line));
        let (tip, end) =
            (points[0].towards(points[1], 1.0), points[points.len() - 1].seen_from(at));
        let base = tip.towards(points[1], if kind == Arrowhead::Open { 4.5 } else { 6.5 });
        let spread = if kind == Arrowhead::Open { 0.55 } else { 0.42 };
        let [left, right] = [spread, -spread]
            .map(|side| Pixel(base.0 + side * (tip.1 - base.1), base.1 - side * (tip.0 - base.0)));
        let head = match kind {
            Arrowhead::Open => format!("d=\"M{left}L{tip}L{right}\""),
            Arrowhead::Hollow => format!("d=\"M{left}L{tip}L{right}Z\" fill=\"{}\"", theme::PAPER),
            Arrowhead::Full => format!("d=\"M{left}L{tip}L{right}Z\" fill=\"{}\"", pen.colour),
        };
        let class = match self.line {
            Line::Link(Link::Value) => "value",
            Line::Link(Link::Body) => "body",
            Line::Link(Link::Variable) => "variable",
            Line::Link(Link::Back) => "back",
            Line::Link(Link::Pointer) => "pointer",
            Line::Step(_) => "step",
        };
        format!(
            "<g class=\"edge {class}\"{attributes} fill=\"none\" {}><path d=\"{line}l{end}\"/>\
         <path {head} stroke-dasharray=\"none\"/></g>",
            stroke(pen),
        )
    }
}

#[derive(Clone, Copy)]
struct Pixel(f32, f32);

impl Pixel {
    fn tenths(self) -> [i32; 2] {
        [self.0, self.1].map(|value| (value * 10.0).round() as i32)
    }

    /// Both are rounded as they are written, so no error adds up.
    fn seen_from(self, origin: Pixel) -> Pixel {
        let ([x, y], [left, top]) = (self.tenths(), origin.tenths());
        Pixel((x - left) as f32 / 10.0, (y - top) as f32 / 10.0)
    }

    fn distance(self, other: Pixel) -> f32 {
        (other.0 - self.0).hypot(other.1 - self.1)
    }

    fn towards(self, other: Pixel, length: f32) -> Pixel {
        let share = length / self.distance(other).max(1.0);
        Pixel(self.0 + share * (other.0 - self.0), self.1 + share * (other.1 - self.1))
    }
}

impl fmt::Display for Pixel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Most are whole, and integers are written several times as fast.
        match self.tenths() {
            [x, y] if x % 10 == 0 && y % 10 == 0 => write!(f, "{} {}", x / 10, y / 10),
            [x, y] => write!(f, "{} {}", x as f32 / 10.0, y as f32 / 10.0),
        }
    }
}
