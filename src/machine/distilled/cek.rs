//! The CEK: §6.1 of *Distilling Abstract Machines*.

use super::local::{self, Active, Frame};
use crate::machine::prelude::*;

pub(crate) struct Cek<'a> {
    active: Active<'a>,
    stack: Vec<Frame<'a>>,
}

impl<'a> Transitions<'a> for Cek<'a> {
    const ABOUT: About = About {
        name: "cek",
        calculus: Calculus::ValueLr,
        takes_open_terms: false,
        invariants: invariants::local_environments,
        rules: &[
            (Rule::C1, "t u | e | π  ⇝  t | e | a(u,e):π"),
            (Rule::C2, "v | e | a(u,e'):π  ⇝  u | e' | f(v,e):π"),
            (Rule::M, "v | e | f(λx.t,e'):π  ⇝  t | [x←(v,e)]:e' | π"),
            local::E,
        ],
    };
    const HAS_CLOSURES: bool = true;

    fn start(term: Ref<'a>, _: &mut Graph<'a>) -> Self {
        Cek { active: Active::start(term), stack: Vec::new() }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let code = self.active.code;
        match code.kind() {
            Application => {
                gate.take(Rule::C1)?;
                self.stack.push(Frame::Argument(self.active.close(code.body(), graph)));
                self.active.code = code.value();
            }
            Abstraction
                if let Some(top @ &mut Frame::Argument(argument)) = self.stack.last_mut() =>
            {
                gate.take(Rule::C2)?;
                *top = Frame::Function(self.active.swap(argument));
            }
            Abstraction if let Some(&mut Frame::Function(function)) = self.stack.last_mut() => {
                gate.take(Rule::M)?;
                self.stack.pop();
                let value = self.active.swap(function);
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
