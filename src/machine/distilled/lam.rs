//! The LAM: §6.2 of *Distilling Abstract Machines*.

use super::local::{self, Active, Frame};
use crate::machine::prelude::*;

pub(crate) struct Lam<'a> {
    active: Active<'a>,
    stack: Vec<Frame<'a>>,
}

impl<'a> Transitions<'a> for Lam<'a> {
    const ABOUT: About = About {
        name: "lam",
        calculus: Calculus::ValueRl,
        takes_open_terms: false,
        invariants: invariants::local_environments,
        rules: &[
            (Rule::C1, "t u | e | π  ⇝  u | e | f(t,e):π"),
            (Rule::C2, "v | e | f(t,e'):π  ⇝  t | e' | a(v,e):π"),
            (Rule::M, "λx.t | e | a(c):π  ⇝  t | [x←c]:e | π"),
            local::E,
        ],
    };
    const HAS_CLOSURES: bool = true;

    fn start(term: Ref<'a>, _: &mut Graph<'a>) -> Self {
        Lam { active: Active::start(term), stack: Vec::new() }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let code = self.active.code;
        match code.kind() {
            Application => {
                gate.take(Rule::C1)?;
                self.stack.push(Frame::Function(self.active.close(code.value(), graph)));
                self.active.code = code.body();
            }
            Abstraction
                if let Some(top @ &mut Frame::Function(function)) = self.stack.last_mut() =>
            {
                gate.take(Rule::C2)?;
                *top = Frame::Argument(self.active.swap(function));
            }
            Abstraction if let Some(&mut Frame::Argument(value)) = self.stack.last_mut() => {
                gate.take(Rule::M)?;
                self.stack.pop();
                self.active.bind(value);
            }
            Occurrence => self.active.look_up(graph, gate)?,
            _ => return Err(Halt::Final),
        }
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        self.active.decode().chain(self.stack.iter().rev().map(Frame::layer))
    }

    fn columns(&self) -> Vec<Column<'a>> {
        self.active.columns([Frame::column(&self.stack)])
    }

    fn active(&self) -> Option<Ref<'a>> {
        Some(self.active.code)
    }

    fn stack_bytes(&self) -> usize {
        size_of_val(self.stack.as_slice())
    }
}
