//! The look that all pictures share.

use super::graph::{Link, Role, Vertex};
use crate::term::Language;

/// A graph with more nodes is cut down to this many.
pub(super) const MOST_NODES: usize = 120;

pub(super) const FONT: &str = "DejaVu Sans,Helvetica,sans-serif";
pub(super) const INK: &str = "#333333";
pub(super) const FAINT: &str = "#888888";
pub(super) const PAPER: &str = "#ffffff";
pub(super) const REDEX: &str = "#d1242f";
pub(super) const CHANGED: &str = "#c9f2cf";
pub(super) const PASSED: &str = "#e4e4e4";
pub(super) const POINTER: &str = "#8250df";
pub(super) const POINTER_FILL: &str = "#f0e6ff";
pub(super) const VARIABLE: &str = "#1f6feb";
pub(super) const BOX: &str = "#c98a00";
pub(super) const BOX_FILL: &str = "#fff6dc";
#[cfg(feature = "svg")]
pub(super) const BOX_SHADE: &str = "#ffe9a8";

pub(super) fn legend(language: Language) -> &'static str {
    match language {
        Language::Esc => {
            "red: acted on next · green: changed · grey: cut in the context · yellow: ! box\n\
             hollow arrow: the value · blue: variable to binder · dashed: back-pointer"
        }
        _ => {
            "red: acted on next · green: changed · grey: in an environment\n\
             hollow arrow: the function or value · blue: variable to binder"
        }
    }
}

pub(super) fn fill(vertex: &Vertex) -> &'static str {
    match vertex.role {
        _ if vertex.is_changed() => CHANGED,
        Role::Entry => PASSED,
        Role::Pointer => POINTER_FILL,
        _ => PAPER,
    }
}

pub(super) fn outline(vertex: &Vertex) -> &'static str {
    match vertex.role {
        _ if vertex.is_redex() => REDEX,
        Role::Pointer => POINTER,
        Role::Variable => VARIABLE,
        Role::Omitted => PAPER,
        _ => INK,
    }
}

pub(super) fn stroke(link: Link) -> &'static str {
    match link {
        Link::Value | Link::Body => INK,
        Link::Variable => VARIABLE,
        Link::Back => FAINT,
        Link::Pointer => POINTER,
    }
}

/// `text` as the text of an HTML or SVG element.
pub(super) fn markup(text: &str) -> String {
    let text: String = text.chars().map(|c| if c.is_control() { '\u{FFFD}' } else { c }).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
