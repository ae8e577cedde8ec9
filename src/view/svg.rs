//! A state's graph as SVG: by Graphviz, or drawn here on a layout by `layout-rs`.

use std::fmt::Write as _;
use std::io::{self, Write as _};
use std::process::{Command, Stdio};

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use petgraph::graph::NodeIndex;

use super::graph::{Link, Role, StateGraph};
use super::theme::{self, markup};
use crate::error::{Error, ErrorKind, Result};

const NODE_HEIGHT: f64 = 24.0;
const CHARACTER_WIDTH: f64 = 7.6;
/// `layout-rs` leaves wide gaps, so nodes are handed to it enlarged and the result is shrunk.
const ENLARGEMENT: f64 = 2.4;
const MARGIN: f64 = 30.0;

/// What Graphviz makes of `dot`, if it is installed.
pub(super) fn with_graphviz(dot: &str) -> Result<Option<String>> {
    let failed = |reason: String| Error::new(ErrorKind::Io, format!("Graphviz failed: {reason}"));
    let mut command = Command::new("dot");
    command.arg("-Tsvg").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = match command.spawn() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|error| failed(error.to_string()))?,
    };
    // It reads the whole graph before it writes. If it stops early, its own message says why.
    let _ = child.stdin.take().map(|mut input| input.write_all(dot.as_bytes()));
    let output = child.wait_with_output().map_err(|error| failed(error.to_string()))?;
    match output.status.success() {
        true => Ok(Some(String::from_utf8_lossy(&output.stdout).into_owned())),
        false => Err(failed(format!(
            "{}: {}",
            output.status,
            String::from_utf8_lossy(&output.stderr).trim()
        ))),
    }
}

#[derive(Clone, Copy)]
struct Frame {
    centre: Point,
    half: Point,
}

pub(super) fn built_in(graph: &StateGraph, caption: &[String], legend: &str) -> String {
    let lines: Vec<(&str, f64, &str)> = (caption.iter().enumerate())
        .map(|(index, line)| (line.as_str(), if index == 0 { 17.0 } else { 13.0 }, theme::INK))
        .chain(legend.lines().map(|line| (line, 10.0, theme::FAINT)))
        .collect();
    let frames = lay_out(graph, MARGIN + 18.0 * lines.len() as f64);
    let widest_line = lines.iter().map(|(line, size, _)| line.chars().count() as f64 * size * 0.6);
    let width = frames.iter().map(|f| f.centre.x + f.half.x).chain(widest_line).fold(0.0, f64::max)
        + MARGIN;
    let height = frames.iter().map(|f| f.centre.y + f.half.y).fold(0.0, f64::max) + MARGIN;

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         font-family=\"{}\" font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        theme::FONT
    );
    for (row, (line, size, colour)) in (0..).zip(lines) {
        let y = 22 + 18 * row;
        let _ = writeln!(
            svg,
            "<text x=\"12\" y=\"{y}\" font-size=\"{size}\" fill=\"{colour}\">{}</text>",
            markup(line)
        );
    }
    graph.node_indices().for_each(|vertex| draw_box(graph, &frames, vertex, &mut svg));
    for edge in graph.raw_edges() {
        draw_edge(
            frames[edge.source().index()],
            frames[edge.target().index()],
            edge.weight,
            &mut svg,
        );
    }
    for (vertex, frame) in graph.node_weights().zip(&frames) {
        let is_square = matches!(vertex.role, Role::Bracket | Role::Entry | Role::Pointer);
        let (radius, pen) =
            (if is_square { 0 } else { 8 }, if vertex.is_redex() { 2.5 } else { 1.0 });
        let paint = format!(
            "rx=\"{radius}\" fill=\"{}\" stroke=\"{}\" stroke-width=\"{pen}\"",
            theme::fill(vertex),
            theme::outline(vertex)
        );
        let Point { x, y } = frame.centre;
        let label = format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"middle\">{}</text>",
            y + 4.0,
            markup(vertex.label())
        );
        let _ = writeln!(svg, "<g id=\"{}\">{}{label}</g>", vertex.id(), frame.rectangle(&paint));
    }
    svg + "</svg>\n"
}

/// Places the vertices below `top`. Variable edges and back-pointers have no say in it.
fn lay_out(graph: &StateGraph, top: f64) -> Vec<Frame> {
    let mut layout = VisualGraph::new(Orientation::TopToBottom);
    let size = |label: &str| {
        Point::new(12.0 + CHARACTER_WIDTH * label.chars().count().max(2) as f64, NODE_HEIGHT)
    };
    let element = |label: &str| {
        let size = size(label).scale(ENLARGEMENT);
        Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::TopToBottom, size)
    };
    let handles: Vec<_> =
        graph.node_weights().map(|vertex| layout.add_node(element(vertex.label()))).collect();
    for edge in
        graph.raw_edges().iter().filter(|edge| !matches!(edge.weight, Link::Variable | Link::Back))
    {
        layout.add_edge(
            Arrow::simple(""),
            handles[edge.source().index()],
            handles[edge.target().index()],
        );
    }
    layout.do_it(false, false, false, &mut SVGWriter::new());
    let frame = |(vertex, &handle): (&super::Vertex, _)| {
        let centre = layout.pos(handle).center().scale(1.0 / ENLARGEMENT);
        Frame { centre: centre.add(Point::new(MARGIN, top)), half: size(vertex.label()).scale(0.5) }
    };
    graph.node_weights().zip(&handles).map(frame).collect()
}

/// Shades the contents of a box. The layout does not keep them together, so the shade follows
/// their edges.
fn draw_box(graph: &StateGraph, frames: &[Frame], vertex: NodeIndex, svg: &mut String) {
    let is_inside = graph[vertex].enclosing_box().is_some();
    if !is_inside && graph[vertex].role != Role::Promotion {
        return;
    }
    let frame = frames[vertex.index()];
    let halo = Frame { half: frame.half.add(Point::splat(6.0)), ..frame };
    svg.push_str(&halo.rectangle(&format!("rx=\"10\" fill=\"{}\"", theme::BOX_SHADE)));
    for edge in graph.edges(vertex).filter(|edge| matches!(edge.weight(), Link::Value | Link::Body))
    {
        let (from, to) =
            (frame.centre, frames[petgraph::visit::EdgeRef::target(&edge).index()].centre);
        let (path, shade) =
            (format!("M{:.1} {:.1}L{:.1} {:.1}", from.x, from.y, to.x, to.y), theme::BOX_SHADE);
        let _ = writeln!(svg, "<path d=\"{path}\" stroke=\"{shade}\" stroke-width=\"22\"/>");
    }
}

fn draw_edge(from: Frame, to: Frame, link: Link, svg: &mut String) {
    let along = to.centre.sub(from.centre);
    let (bend, dashes) = match link {
        Link::Variable => (0.3, "2 3"),
        Link::Back => (-0.4, "5 3"),
        Link::Pointer => (0.08, "none"),
        Link::Value | Link::Body => (0.0, "none"),
    };
    let sideways = |direction: Point| Point::new(-direction.y, direction.x);
    let bend = bend * (160.0 / along.length()).min(1.0) * 2.0;
    let control = from.centre.add(along.scale(0.5)).add(sideways(along).scale(bend));
    let (start, tip) = (from.border_towards(control), to.border_towards(control));
    let back = control.sub(tip).scale(8.0 / control.sub(tip).length().max(1.0));
    let [left, right] = [0.4, -0.4].map(|side| tip.add(back).add(sideways(back).scale(side)));
    let [start, control, tip, left, right] =
        [start, control, tip, left, right].map(|p| format!("{:.1} {:.1}", p.x, p.y));
    let colour = theme::stroke(link);
    let head = if link == Link::Value { theme::PAPER } else { colour };
    let _ = writeln!(
        svg,
        "<g stroke=\"{colour}\"><path d=\"M{start}Q{control} {tip}\" fill=\"none\" stroke-dasharray=\"{dashes}\"/>\
         <path d=\"M{tip}L{left}L{right}Z\" fill=\"{head}\"/></g>"
    );
}

impl Frame {
    fn border_towards(self, point: Point) -> Point {
        let direction = point.sub(self.centre);
        let reach = (self.half.x / direction.x.abs()).min(self.half.y / direction.y.abs());
        self.centre.add(direction.scale(reach.min(1.0)))
    }

    fn rectangle(self, paint: &str) -> String {
        let (corner, size) = (self.centre.sub(self.half), self.half.scale(2.0));
        format!(
            "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" {paint}/>",
            corner.x, corner.y, size.x, size.y
        )
    }
}
