//! The concrete syntax of a term, written out with as few parentheses as it needs.

use std::fmt::{self, Write};

use super::naming::Naming;
use super::notation::Notation;
use crate::term::name::is_numeral;
use crate::term::{Constant, Event, Id, Language, Node, Term};

pub(super) fn binary(term: &Term, out: &mut impl Write) -> fmt::Result {
    let mut levels = vec![0_u32; term.store().len()];
    let mut depth: u32 = 0;
    for event in term.walk() {
        match event {
            Event::Exit(id) => depth -= term.node(id).binders().count() as u32,
            Event::Enter(id) => match term.node(id) {
                Node::Abstraction { variable, .. } => {
                    levels[variable.index()] = depth;
                    depth += 1;
                    out.write_str("00")?;
                }
                Node::Application { .. } => out.write_str("01")?,
                _ => {
                    (levels[id.index()]..depth).try_for_each(|_| out.write_char('1'))?;
                    out.write_char('0')?;
                }
            },
        }
    }
    Ok(())
}

pub(super) enum Variables<'t> {
    Names(Naming<'t>),
    /// How many binders enclose each variable's own, that one included. 0 for a free variable.
    Levels(Vec<u32>),
}

/// What is left to write. It is small, since a deep term keeps many waiting.
#[derive(Clone, Copy)]
enum Piece {
    Term(Id),
    /// In parentheses if it reaches to the right, as an abstraction does.
    Function(Id),
    /// In parentheses unless it is one piece.
    Atom(Id),
    /// What follows the first child of this node.
    Rest(Id),
    Close(char),
    LeaveScope,
}

struct Layout<'t> {
    term: &'t Term,
    notation: &'static Notation,
    variables: Variables<'t>,
    lets: bool,
    depth: u32,
    pieces: Vec<Piece>,
}

/// `lets` says that substitutions are written as `let`.
pub(super) fn write(
    term: &Term,
    notation: &'static Notation,
    variables: Variables<'_>,
    lets: bool,
    out: &mut impl Write,
) -> fmt::Result {
    Layout { term, notation, variables, lets, depth: 0, pieces: Vec::with_capacity(32) }.write(out)
}

impl Layout<'_> {
    fn write(mut self, out: &mut impl Write) -> fmt::Result {
        let mut next = Some(Piece::Term(self.term.root()));
        while let Some(piece) = next.or_else(|| self.pieces.pop()) {
            next = match piece {
                Piece::Function(id) if self.reaches_right(id) => self.parenthesised(id, out)?,
                Piece::Atom(id) if !self.is_atom(id) => self.parenthesised(id, out)?,
                Piece::Term(id) | Piece::Function(id) | Piece::Atom(id) => self.start(id, out)?,
                Piece::Rest(id) => Some(self.rest(id, out)?),
                Piece::Close(bracket) => out.write_char(bracket).map(|()| None)?,
                Piece::LeaveScope => {
                    self.depth -= 1;
                    None
                }
            };
        }
        Ok(())
    }

    #[inline(always)]
    fn reaches_right(&self, id: Id) -> bool {
        match self.term.node(id) {
            Node::Substitution { .. } => self.lets,
            node => matches!(node, Node::Abstraction { .. }),
        }
    }

    #[inline(always)]
    fn is_atom(&self, id: Id) -> bool {
        !self.reaches_right(id) && !matches!(self.term.node(id), Node::Application { .. })
    }

    fn parenthesised(&mut self, id: Id, out: &mut impl Write) -> Result<Option<Piece>, fmt::Error> {
        self.pieces.push(Piece::Close(')'));
        out.write_char('(').map(|()| Some(Piece::Term(id)))
    }

    /// Writes what comes before the node's first child, and returns that child.
    #[inline(always)]
    fn start(&mut self, id: Id, out: &mut impl Write) -> Result<Option<Piece>, fmt::Error> {
        let notation = self.notation;
        let first = match self.term.node(id) {
            Node::Variable { .. } => return self.variable("", id, "", out).map(|()| None),
            Node::Abstraction { variable, body } => {
                if let Variables::Levels(levels) = &mut self.variables {
                    self.depth += 1;
                    levels[variable.index()] = self.depth;
                    self.pieces.push(Piece::LeaveScope);
                    out.write_str(notation.lambda).and_then(|()| out.write_char(' '))?;
                } else {
                    self.variable(notation.lambda, variable, ".", out)?;
                }
                return Ok(Some(Piece::Term(body)));
            }
            Node::Promotion { body } => {
                return out.write_char('!').map(|()| Some(Piece::Term(body)));
            }
            Node::Dereliction { head, variable, body } => {
                self.variable("[", head, "?", out)?;
                self.variable("", variable, "]", out)?;
                return Ok(Some(Piece::Term(body)));
            }
            Node::Par { head, left, right, body } => {
                self.variable("[", head, notation.par, out)?;
                self.variable("", left, ",", out)?;
                self.variable("", right, "]", out)?;
                return Ok(Some(Piece::Term(body)));
            }
            Node::Application { function, .. } => Piece::Function(function),
            Node::Substitution { value, variable, .. } if self.lets => {
                self.variable("let ", variable, " = ", out)?;
                Piece::Term(value)
            }
            Node::Substitution { body, .. } => Piece::Atom(body),
            Node::Pair { left, .. } => out.write_char('(').map(|()| Piece::Term(left))?,
            Node::Cut { value, .. } => out.write_char('[').map(|()| Piece::Term(value))?,
            Node::Subtraction { head, argument, .. } => {
                self.variable("[", head, notation.subtraction, out)?;
                Piece::Term(argument)
            }
        };
        self.pieces.push(Piece::Rest(id));
        Ok(Some(first))
    }

    /// Writes what comes between the node's two children, and returns the second.
    #[inline(always)]
    fn rest(&mut self, id: Id, out: &mut impl Write) -> Result<Piece, fmt::Error> {
        Ok(match self.term.node(id) {
            Node::Application { argument, .. } => {
                out.write_char(' ').map(|()| Piece::Atom(argument))?
            }
            Node::Substitution { body, .. } if self.lets => match self.term.node(body) {
                Node::Substitution { value, variable, .. } => {
                    self.pieces.push(Piece::Rest(body));
                    self.variable("; ", variable, " = ", out)?;
                    Piece::Term(value)
                }
                _ => out.write_str(" in ").map(|()| Piece::Term(body))?,
            },
            Node::Substitution { value, variable, .. } => {
                self.pieces.push(Piece::Close(']'));
                self.variable("[", variable, self.notation.substitution, out)?;
                Piece::Term(value)
            }
            Node::Pair { right, .. } => {
                self.pieces.push(Piece::Close(')'));
                out.write_char(',').map(|()| Piece::Term(right))?
            }
            Node::Cut { variable, body, .. } => {
                self.variable(self.notation.cut, variable, "]", out)?;
                Piece::Term(body)
            }
            Node::Subtraction { variable, body, .. } => {
                self.variable(",", variable, "]", out)?;
                Piece::Term(body)
            }
            _ => unreachable!("only a node with two children has a rest"),
        })
    }

    #[inline(always)]
    fn variable(&self, before: &str, id: Id, after: &str, out: &mut impl Write) -> fmt::Result {
        out.write_str(before)?;
        match &self.variables {
            Variables::Names(naming) if self.term.language() != Language::Esc => {
                let (name, suffix) = naming.name(id);
                out.write_str(name)?;
                if suffix != 0 {
                    number(suffix, out)?;
                }
            }
            _ => self.other_variable(id, out)?,
        }
        out.write_str(after)
    }

    /// An index, or the name of an ESC variable.
    fn other_variable(&self, id: Id, out: &mut impl Write) -> fmt::Result {
        match &self.variables {
            Variables::Levels(levels) if levels[id.index()] != 0 => {
                number(self.depth + 1 - levels[id.index()], out)
            }
            Variables::Levels(_) => {
                let name = self.term.store().name(id);
                let constant = Constant::spelling(name);
                if constant.is_some_and(is_numeral) {
                    out.write_char('+')?;
                }
                out.write_str(constant.unwrap_or(name))
            }
            Variables::Names(naming) => match naming.name(id) {
                (name, 0) => write!(out, "{}", self.notation.esc_name(name)),
                (stem, n) => write!(out, "{}", self.notation.esc_name(&format!("{stem}{n}"))),
            },
        }
    }
}

/// Most numbers are one digit, for which a formatter is slow.
fn number(number: u32, out: &mut impl Write) -> fmt::Result {
    match char::from_digit(number, 10) {
        Some(digit) => out.write_char(digit),
        None => write!(out, "{number}"),
    }
}
