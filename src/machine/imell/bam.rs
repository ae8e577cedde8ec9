//! The BAM: Fig. 4 of *IMELL Cut Elimination with Linear Overhead*.

use super::chain;
use super::job::{self, Job};
use crate::machine::prelude::*;
use crate::term::Term;
use crate::typing::Clash;

pub(crate) struct Bam<'a> {
    /// `E⟨t⟩`
    root: Ref<'a>,
    /// The hole of E.
    job: Job<'a>,
}

impl<'a> Transitions<'a> for Bam<'a> {
    const ABOUT: About = About {
        name: "bam",
        takes_open_terms: false,
        calculus: Calculus::Basic,
        invariants: invariants::cut_context,
        rules: &[
            (Rule::Sea, "⟨[v→x]t⟩  ⇝  [v→x]⟨t⟩"),
            job::AXM1,
            job::AXM2,
            (Rule::Lolli, "[λy.L⟨v'⟩→m] … ⟨[m▷v,x]t⟩  ⇝  [v→y]⟨L⟨[v'→x]t⟩⟩"),
            job::TENSOR,
            job::AXE1,
            job::AXE2,
            job::BANG,
        ],
    };

    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self {
        let root = graph.anchor(Some(term));
        Bam { root, job: Job(&root.body) }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let term = self.job.term();
        match term.head.get() {
            // The term is closed, so there is a cut on each variable.
            Some(cut) => self.job.eliminate((term, cut), true, graph, gate),
            None if term.kind() == Cut => self.job.search_cut(term, Rule::Sea, graph, gate),
            None => Err(Halt::Final),
        }
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        [Layer::Focus(self.root), Layer::Job(self.job.term())].into_iter()
    }

    fn columns(&self) -> Vec<Column<'a>> {
        let context = Column::one("cut context", Piece::Entries(self.root));
        vec![context, Column::one("active term", Piece::Term(self.job.term()))]
    }

    fn active(&self) -> Option<Ref<'a>> {
        Some(self.job.term())
    }

    fn clash(&self, program: &Term) -> Option<Clash> {
        job::clash(self.active()?, program)
    }

    fn unfold(&self, graph: &mut Graph<'a>) {
        chain::unfold(&self.root.body, graph);
    }

    fn stack_bytes(&self) -> usize {
        0
    }

    fn around_collection(&mut self, collect: impl FnOnce()) {
        self.job = self.job.across(collect);
    }
}
