//! What a machine's file needs.

pub(super) use std::iter::once;

pub(super) use super::columns::{Column, Form, Piece};
pub(super) use super::invariants;
pub(super) use super::transitions::{About, Gate, Halt, Step, Transitions};
pub(super) use crate::calculus::Calculus;
pub(super) use crate::graph::Kind::*;
pub(super) use crate::graph::{Graph, Layer, Ref};
pub(super) use crate::rule::Rule;
