//! The WAM: §8 of *Distilling Abstract Machines*.

use super::dump::Stacks;
use super::global::{self, Prefix};
use crate::machine::columns::dumped;
use crate::machine::environment::Environment;
use crate::machine::prelude::*;

pub(crate) struct Wam<'a> {
    code: Ref<'a>,
    stacks: Stacks<'a, Prefix<'a>>,
    environment: Environment<'a>,
}

impl<'a> Transitions<'a> for Wam<'a> {
    const ABOUT: About = About {
        name: "wam",
        calculus: Calculus::Need,
        takes_open_terms: false,
        invariants: invariants::global_environment,
        rules: &[
            (Rule::C1, "t u | π | D | E  ⇝  t | u:π | D | E"),
            (Rule::C2, "x | π | D | E₁:[x←t]:E₂  ⇝  t | ε | (E₁,x,π):D | E₂"),
            (Rule::M, "λx.t | u:π | D | E  ⇝  t | π | D | [x←u]:E"),
            (Rule::E, "v | ε | (E₁,x,π):D | E₂  ⇝  vᵅ | π | D | E₁:[x←v]:E₂"),
        ],
    };

    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self {
        Wam { code: term, stacks: Stacks::new(), environment: Environment::new(graph) }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let code = self.code;
        match code.kind() {
            Application => {
                gate.take(Rule::C1)?;
                let (function, argument) = graph.split(code);
                self.stacks.push(argument);
                self.code = function;
            }
            Abstraction if let (Some(argument), _) = self.stacks.tops() => {
                gate.take(Rule::M)?;
                self.stacks.pop();
                self.code = self.environment.bind(code, argument, graph);
            }
            Occurrence => {
                gate.take(Rule::C2)?;
                let entry = global::look_up(code, graph);
                self.code = global::take_value(entry);
                self.stacks.save(self.environment.split_at(entry, graph));
            }
            Abstraction if let (None, Some(prefix)) = self.stacks.tops() => {
                gate.take(Rule::E)?;
                self.stacks.restore();
                self.environment.rejoin(prefix, graph);
                self.code = global::update(prefix.entry, code, graph);
            }
            _ => return Err(Halt::Final),
        }
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        once(Layer::Focus(self.code))
            .chain(self.stacks.decode(|prefix| Layer::Defines(prefix.entry)))
            .chain(self.stacks.dump().map(|(prefix, _)| prefix.layer()))
            .chain([self.environment.layer()])
    }

    fn columns(&self) -> Vec<Column<'a>> {
        let dump = Column::stack("dump", self.stacks.dump(), |(prefix, stack)| {
            dumped(&prefix.pieces(), stack)
        });
        let stack = Column::terms("stack", self.stacks.stack());
        vec![Column::code(self.code), stack, dump, self.environment.column()]
    }

    fn active(&self) -> Option<Ref<'a>> {
        Some(self.code)
    }

    fn stack_bytes(&self) -> usize {
        self.stacks.bytes()
    }
}
