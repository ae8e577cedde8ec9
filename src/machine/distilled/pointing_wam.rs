//! The pointing WAM: §10 of *Distilling Abstract Machines*.

use super::dump::Stacks;
use super::global;
use crate::machine::columns::dumped;
use crate::machine::environment::Environment;
use crate::machine::prelude::*;

pub(crate) struct PointingWam<'a> {
    code: Ref<'a>,
    /// The dump points at the entries `[x←□]`.
    stacks: Stacks<'a, Ref<'a>>,
    environment: Environment<'a>,
}

impl<'a> Transitions<'a> for PointingWam<'a> {
    const ABOUT: About = About {
        name: "pointing-wam",
        calculus: Calculus::Need,
        takes_open_terms: false,
        invariants: invariants::global_environment,
        rules: &[
            (Rule::C1, "t u | π | D | E  ⇝  t | u:π | D | E"),
            (Rule::C2, "x | π | D | E₁:[x←t]:E₂  ⇝  t | ε | (x,π):D | E₁:[x←□]:E₂"),
            (Rule::M1, "λx.t | u:π | ε | E  ⇝  t | π | ε | [x←u]:E"),
            (
                Rule::M2,
                "λx.t | u:π | (y,π'):D | E₁:[y←□]:E₂  ⇝  t | π | (y,π'):D | E₁:[y←□]:[x←u]:E₂",
            ),
            (Rule::E, "v | ε | (x,π):D | E₁:[x←□]:E₂  ⇝  vᵅ | π | D | E₁:[x←v]:E₂"),
        ],
    };

    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self {
        PointingWam { code: term, stacks: Stacks::new(), environment: Environment::new(graph) }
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
            Abstraction if let (Some(argument), None) = self.stacks.tops() => {
                gate.take(Rule::M1)?;
                self.stacks.pop();
                self.code = self.environment.bind(code, argument, graph);
            }
            Abstraction if let (Some(argument), Some(entry)) = self.stacks.tops() => {
                gate.take(Rule::M2)?;
                self.stacks.pop();
                self.code = Environment::after(entry).bind(code, argument, graph);
            }
            Occurrence => {
                gate.take(Rule::C2)?;
                let entry = global::look_up(code, graph);
                self.code = global::take_value(entry);
                self.stacks.save(entry);
            }
            Abstraction if let (None, Some(entry)) = self.stacks.tops() => {
                gate.take(Rule::E)?;
                self.stacks.restore();
                self.code = global::update(entry, code, graph);
            }
            _ => return Err(Halt::Final),
        }
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        let stacks = self.stacks.decode(Layer::Defines);
        once(Layer::Focus(self.code)).chain(stacks).chain([self.environment.layer()])
    }

    fn columns(&self) -> Vec<Column<'a>> {
        let dump = Column::stack("dump", self.stacks.dump(), |(entry, stack)| {
            dumped(&[Piece::Variable(entry)], stack)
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
