//! The MAM: §7.1 of *Distilling Abstract Machines*.

use super::global;
use crate::machine::environment::Environment;
use crate::machine::prelude::*;

pub(crate) struct Mam<'a> {
    code: Ref<'a>,
    stack: Vec<Ref<'a>>,
    environment: Environment<'a>,
}

impl<'a> Transitions<'a> for Mam<'a> {
    const ABOUT: About = About {
        name: "mam",
        calculus: Calculus::Name,
        takes_open_terms: false,
        invariants: invariants::global_environment,
        rules: &[
            (Rule::C, "t u | π | E  ⇝  t | u:π | E"),
            (Rule::M, "λx.t | u:π | E  ⇝  t | π | [x←u]:E"),
            (Rule::E, "x | π | E₁:[x←t]:E₂  ⇝  tᵅ | π | E₁:[x←t]:E₂"),
        ],
    };

    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self {
        Mam { code: term, stack: Vec::new(), environment: Environment::new(graph) }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let code = self.code;
        match code.kind() {
            Application => {
                gate.take(Rule::C)?;
                let (function, argument) = graph.split(code);
                self.stack.push(argument);
                self.code = function;
            }
            Abstraction if let Some(&argument) = self.stack.last() => {
                gate.take(Rule::M)?;
                self.stack.pop();
                self.code = self.environment.bind(code, argument, graph);
            }
            Occurrence => {
                gate.take(Rule::E)?;
                let entry = global::look_up(code, graph);
                self.code = global::substituted(entry, graph);
            }
            _ => return Err(Halt::Final),
        }
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        let stack = self.stack.iter().rev().copied().map(Layer::AppliedTo);
        once(Layer::Focus(self.code)).chain(stack).chain([self.environment.layer()])
    }

    fn columns(&self) -> Vec<Column<'a>> {
        vec![
            Column::code(self.code),
            Column::terms("stack", &self.stack),
            self.environment.column(),
        ]
    }

    fn active(&self) -> Option<Ref<'a>> {
        Some(self.code)
    }

    fn stack_bytes(&self) -> usize {
        size_of_val(self.stack.as_slice())
    }
}
