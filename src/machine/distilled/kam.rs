//! The KAM: §5 of *Distilling Abstract Machines*.

use super::local::{self, Active};
use crate::machine::prelude::*;

pub(crate) struct Kam<'a> {
    active: Active<'a>,
    stack: Vec<Ref<'a>>,
}

impl<'a> Transitions<'a> for Kam<'a> {
    const ABOUT: About = About {
        name: "kam",
        calculus: Calculus::Name,
        takes_open_terms: false,
        invariants: invariants::local_environments,
        rules: &[
            (Rule::C, "t u | e | π  ⇝  t | e | (u,e):π"),
            (Rule::M, "λx.t | e | c:π  ⇝  t | [x←c]:e | π"),
            local::E,
        ],
    };
    const HAS_CLOSURES: bool = true;

    fn start(term: Ref<'a>, _: &mut Graph<'a>) -> Self {
        Kam { active: Active::start(term), stack: Vec::new() }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let code = self.active.code;
        match code.kind() {
            Application => {
                gate.take(Rule::C)?;
                self.stack.push(self.active.close(code.body(), graph));
                self.active.code = code.value();
            }
            Abstraction if let Some(&closure) = self.stack.last() => {
                gate.take(Rule::M)?;
                self.stack.pop();
                self.active.bind(closure);
            }
            Occurrence => self.active.look_up(graph, gate)?,
            _ => return Err(Halt::Final),
        }
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        self.active.decode().chain(self.stack.iter().rev().copied().map(Layer::AppliedTo))
    }

    fn columns(&self) -> Vec<Column<'a>> {
        self.active.columns([Column::terms("stack", &self.stack)])
    }

    fn active(&self) -> Option<Ref<'a>> {
        Some(self.active.code)
    }

    fn stack_bytes(&self) -> usize {
        size_of_val(self.stack.as_slice())
    }
}
