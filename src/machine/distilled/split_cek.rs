//! The split CEK: §7.2 of *Distilling Abstract Machines*.

use super::dump::Stacks;
use super::local::Active;
use crate::machine::columns::dumped;
use crate::machine::prelude::*;

pub(crate) struct SplitCek<'a> {
    active: Active<'a>,
    /// The dump holds the closures of functions.
    stacks: Stacks<'a, Ref<'a>>,
}

impl<'a> Transitions<'a> for SplitCek<'a> {
    const ABOUT: About = About {
        name: "split-cek",
        calculus: Calculus::ValueLr,
        takes_open_terms: false,
        invariants: invariants::local_environments,
        rules: &[
            (Rule::C1, "t u | e | π | D  ⇝  t | e | (u,e):π | D"),
            (Rule::C2, "v | e | (t,e'):π | D  ⇝  t | e' | ε | ((v,e),π):D"),
            (Rule::M, "v | e | ε | ((λx.t,e'),π):D  ⇝  t | [x←(v,e)]:e' | π | D"),
            (Rule::E, "x | e | π | D  ⇝  t | e' | π | D, where e(x) = (t,e')"),
        ],
    };
    const HAS_CLOSURES: bool = true;

    fn start(term: Ref<'a>, _: &mut Graph<'a>) -> Self {
        SplitCek { active: Active::start(term), stacks: Stacks::new() }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let code = self.active.code;
        match code.kind() {
            Application => {
                gate.take(Rule::C1)?;
                self.stacks.push(self.active.close(code.body(), graph));
                self.active.code = code.value();
            }
            Abstraction if let (Some(argument), _) = self.stacks.tops() => {
                gate.take(Rule::C2)?;
                self.stacks.pop();
                self.stacks.save(self.active.swap(argument));
            }
            Abstraction if let (None, Some(function)) = self.stacks.tops() => {
                gate.take(Rule::M)?;
                self.stacks.restore();
                let value = self.active.swap(function);
                self.active.bind(value);
            }
            Occurrence => self.active.look_up(graph, gate)?,
            _ => return Err(Halt::Final),
        }
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        self.active.decode().chain(self.stacks.decode(Layer::ArgumentOf))
    }

    fn columns(&self) -> Vec<Column<'a>> {
        let dump = Column::stack("dump", self.stacks.dump(), |(function, stack)| {
            dumped(&[Piece::Term(function)], stack)
        });
        self.active.columns([Column::terms("stack", self.stacks.stack()), dump])
    }

    fn active(&self) -> Option<Ref<'a>> {
        Some(self.active.code)
    }

    fn stack_bytes(&self) -> usize {
        self.stacks.bytes()
    }
}
