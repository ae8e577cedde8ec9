//! The merged WAM: §9 of *Distilling Abstract Machines*.

use super::global::{self, Prefix};
use crate::machine::environment::Environment;
use crate::machine::prelude::*;

pub(crate) struct MergedWam<'a> {
    code: Ref<'a>,
    stack: Vec<Frame<'a>>,
    environment: Environment<'a>,
}

#[derive(Clone, Copy)]
enum Frame<'a> {
    Argument(Ref<'a>),
    Head(Prefix<'a>),
}

impl<'a> Transitions<'a> for MergedWam<'a> {
    const ABOUT: About = About {
        name: "merged-wam",
        calculus: Calculus::Need,
        takes_open_terms: false,
        invariants: invariants::global_environment,
        rules: &[
            (Rule::C1, "t u | π | E  ⇝  t | a(u):π | E"),
            (Rule::C2, "x | π | E₁:[x←t]:E₂  ⇝  t | h(E₁,x):π | E₂"),
            (Rule::M, "λx.t | a(u):π | E  ⇝  t | π | [x←u]:E"),
            (Rule::E, "v | h(E₁,x):π | E₂  ⇝  vᵅ | π | E₁:[x←v]:E₂"),
        ],
    };

    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self {
        MergedWam { code: term, stack: Vec::new(), environment: Environment::new(graph) }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let code = self.code;
        match code.kind() {
            Application => {
                gate.take(Rule::C1)?;
                let (function, argument) = graph.split(code);
                self.stack.push(Frame::Argument(argument));
                self.code = function;
            }
            Abstraction if let Some(&Frame::Argument(argument)) = self.stack.last() => {
                gate.take(Rule::M)?;
                self.stack.pop();
                self.code = self.environment.bind(code, argument, graph);
            }
            Occurrence => {
                gate.take(Rule::C2)?;
                let entry = global::look_up(code, graph);
                self.code = global::take_value(entry);
                self.stack.push(Frame::Head(self.environment.split_at(entry, graph)));
            }
            Abstraction if let Some(&Frame::Head(prefix)) = self.stack.last() => {
                gate.take(Rule::E)?;
                self.stack.pop();
                self.environment.rejoin(prefix, graph);
                self.code = global::update(prefix.entry, code, graph);
            }
            _ => return Err(Halt::Final),
        }
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        let stack = self.stack.iter().rev().map(|frame| match *frame {
            Frame::Argument(argument) => Layer::AppliedTo(argument),
            Frame::Head(prefix) => Layer::Defines(prefix.entry),
        });
        let prefixes = self.stack.iter().filter_map(|frame| match frame {
            Frame::Argument(_) => None,
            Frame::Head(prefix) => Some(prefix.layer()),
        });
        once(Layer::Focus(self.code)).chain(stack).chain(prefixes).chain([self.environment.layer()])
    }

    fn columns(&self) -> Vec<Column<'a>> {
        use Piece::{Term, Text};
        let stack = Column::stack("stack", &self.stack, |frame| match *frame {
            Frame::Argument(argument) => vec![Text("a("), Term(argument), Text(")")],
            Frame::Head(prefix) => {
                let [entries, variable] = prefix.pieces();
                vec![Text("h("), entries, Text(","), variable, Text(")")]
            }
        });
        vec![Column::code(self.code), stack, self.environment.column()]
    }

    fn active(&self) -> Option<Ref<'a>> {
        Some(self.code)
    }

    fn stack_bytes(&self) -> usize {
        size_of_val(self.stack.as_slice())
    }
}
