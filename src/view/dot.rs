//! A state's graph in Graphviz's language.

use dot_writer::{Attributes, DotWriter, Scope};
use petgraph::graph::NodeIndex;

use super::graph::{Link, Role, StateGraph};
use super::theme;

pub(super) fn write(graph: &StateGraph, caption: &[String], legend: &str) -> String {
    // `dot-writer` panics when a write fails, which a vector's never does.
    let mut bytes: Vec<u8> = Vec::new();
    {
        let mut writer = DotWriter::from(&mut bytes);
        let mut dot = writer.digraph();
        dot.graph_attributes()
            .set_html(&title(caption, legend))
            .set("labelloc", "t", false)
            .set("fontname", theme::FONT, true)
            .set("nodesep", "0.3", false)
            .set("ranksep", "0.32", false);
        dot.node_attributes()
            .set("shape", "box", false)
            .set("fontname", theme::FONT, true)
            .set("fontsize", "12", false)
            .set("height", "0.3", false)
            .set("width", "0.3", false)
            .set("margin", "0.08,0.03", true);
        dot.edge_attributes().set("arrowsize", "0.7", false);
        vertices(graph, None, &mut dot);
        for edge in graph.raw_edges() {
            let [from, to] = [edge.source(), edge.target()].map(|end| graph[end].id());
            let mut attributes = dot.edge(from, to).attributes();
            attributes.set("color", theme::stroke(edge.weight), true);
            let settings: &[(&str, &str)] = match edge.weight {
                Link::Value => &[("arrowhead", "empty")],
                Link::Body if graph[edge.source()].role == Role::Constructor => &[],
                Link::Body => &[("weight", "4")],
                Link::Variable => {
                    &[("style", "dotted"), ("arrowhead", "vee"), ("constraint", "false")]
                }
                Link::Back => &[("style", "dashed"), ("arrowhead", "vee"), ("constraint", "false")],
                Link::Pointer => &[("penwidth", "1.3")],
            };
            settings.iter().for_each(|(name, value)| _ = attributes.set(name, value, false));
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The vertices directly in a box. It recurses on boxes, of which a picture has few.
fn vertices(graph: &StateGraph, around: Option<NodeIndex>, scope: &mut Scope<'_, '_>) {
    for index in graph.node_indices().filter(|&index| graph[index].enclosing_box() == around) {
        if graph[index].role != Role::Promotion {
            vertex(graph, index, scope);
            continue;
        }
        let mut cluster = scope.cluster();
        cluster
            .set_label("")
            .set("style", "filled,rounded", true)
            .set("color", theme::BOX, true)
            .set("fillcolor", theme::BOX_FILL, true);
        vertex(graph, index, &mut cluster);
        vertices(graph, Some(index), &mut cluster);
    }
}

fn vertex(graph: &StateGraph, index: NodeIndex, scope: &mut Scope<'_, '_>) {
    let vertex = &graph[index];
    let is_square = matches!(vertex.role, Role::Bracket | Role::Entry | Role::Pointer);
    let mut node = scope.node_named(vertex.id());
    node.set_label(&quoted(vertex.label()))
        .set("style", if is_square { "filled" } else { "filled,rounded" }, true)
        .set("color", theme::outline(vertex), true)
        .set("fillcolor", theme::fill(vertex), true);
    if vertex.role == Role::Constructor
        && graph.edges(index).any(|edge| *edge.weight() == Link::Value)
    {
        node.set("ordering", "out", false);
    }
    if vertex.is_redex() {
        node.set("penwidth", "2.5", false);
    }
}

/// `text` for a quoted label, in which `\`, `"` and `&` are special.
fn quoted(text: &str) -> String {
    let text: String = text.chars().map(|c| if c.is_control() { '\u{FFFD}' } else { c }).collect();
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

fn title(caption: &[String], legend: &str) -> String {
    let line = |size: u32, colour: &str, text: &str| {
        format!(
            "<font point-size=\"{size}\" color=\"{colour}\">{}</font><br/>",
            theme::markup(text)
        )
    };
    let caption = caption
        .iter()
        .enumerate()
        .map(|(i, text)| line(if i == 0 { 15 } else { 11 }, theme::INK, text));
    let legend = legend.lines().map(|text| line(8, theme::FAINT, text));
    format!("<{} >", caption.chain(legend).collect::<String>())
}
