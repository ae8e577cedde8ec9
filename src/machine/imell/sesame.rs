//! SESAME: Fig. 5 and Appendix B of *IMELL Cut Elimination with Linear Overhead*.

use super::chain;
use super::job::{self, Job};
use crate::machine::prelude::*;
use crate::term::Term;
use crate::typing::Clash;

pub(crate) struct Sesame<'a> {
    /// The whole term: the multi-context with the jobs in its holes.
    root: Ref<'a>,
    /// The first job of the pool.
    job: Option<Job<'a>>,
    /// The others, the next one last.
    pool: Vec<Job<'a>>,
}

impl<'a> Transitions<'a> for Sesame<'a> {
    const ABOUT: About = About {
        name: "sesame",
        takes_open_terms: true,
        calculus: Calculus::Good,
        invariants: invariants::cut_context,
        rules: &[
            (Rule::Sea1, "⟨[v→x]t⟩  ⇝  [v→x]⟨t⟩"),
            (Rule::Sea2, "⟨[m▷v,x]t⟩  ⇝  [m▷⟨v⟩,x]⟨t⟩, with no cut on m"),
            (Rule::Sea3, "⟨[e?x]t⟩  ⇝  [e?x]⟨t⟩, with no cut on e"),
            (Rule::Sea4, "⟨λx.t⟩  ⇝  λx.⟨t⟩"),
            (Rule::Sea5, "⟨!t⟩  ⇝  !⟨t⟩"),
            (Rule::Sea6, "⟨x⟩  ⇝  x, with no cut on x"),
            (Rule::Sea7, "⟨[m⅋x,y]t⟩  ⇝  [m⅋x,y]⟨t⟩, with no cut on m"),
            (Rule::Sea8, "⟨(t,s)⟩  ⇝  (⟨t⟩,⟨s⟩)"),
            job::AXM1,
            job::AXM2,
            (Rule::Lolli, "[λy.L⟨v'⟩→m] … ⟨[m▷v,x]t⟩  ⇝  ⟨[v→y]L⟨[v'→x]t⟩⟩"),
            job::TENSOR,
            job::AXE1,
            job::AXE2,
            job::BANG,
        ],
    };

    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self {
        let root = graph.anchor(Some(term));
        Sesame { root, job: Some(Job(&root.body)), pool: Vec::new() }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let job = self.job.as_mut().ok_or(Halt::Final)?;
        let term = job.term();
        if let Some(cut) = term.head.get().filter(|binder| binder.kind() == Entry) {
            return job.eliminate((term, cut), false, graph, gate);
        }
        if term.kind() == Cut {
            return job.search_cut(term, Rule::Sea1, graph, gate);
        }
        let (taken, next, later) = match term.kind() {
            Subtraction => (gate.take(Rule::Sea2), Some(&term.value), Some(&term.body)),
            Dereliction => (gate.take(Rule::Sea3), Some(&term.body), None),
            Abstraction => (gate.take(Rule::Sea4), Some(&term.body), None),
            Promotion => (gate.take(Rule::Sea5), Some(&term.body), None),
            Occurrence => (gate.take(Rule::Sea6), None, None),
            Par => (gate.take(Rule::Sea7), Some(&term.body().body), None),
            Pair => (gate.take(Rule::Sea8), Some(&term.value), Some(&term.body)),
            _ => unreachable!("a job is an ESC term"),
        };
        taken?;
        term.settle();
        self.pool.extend(later.map(Job));
        self.job = next.map(Job).or_else(|| self.pool.pop());
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        let jobs = self.job.iter().chain(self.pool.iter().rev());
        once(Layer::Focus(self.root)).chain(jobs.map(|job| Layer::Job(job.term())))
    }

    fn columns(&self) -> Vec<Column<'a>> {
        let jobs = self.pool.iter().chain(&self.job);
        let pool = Column::stack("job", jobs, |job| vec![Piece::Job(job.term())]);
        vec![Column::one("term", Piece::Term(self.root.body())), pool.written_as(Form::Pool)]
    }

    fn active(&self) -> Option<Ref<'a>> {
        self.job.map(Job::term)
    }

    fn clash(&self, program: &Term) -> Option<Clash> {
        job::clash(self.active()?, program)
    }

    fn unfold(&self, graph: &mut Graph<'a>) {
        // A final state has no multiplicative cut left.
        if self.job.is_some() {
            chain::unfold(&self.root.body, graph);
        }
    }

    fn stack_bytes(&self) -> usize {
        size_of_val(self.pool.as_slice())
    }

    // Only the first job can be the body of a cut.
    fn around_collection(&mut self, collect: impl FnOnce()) {
        match self.job {
            Some(job) => self.job = Some(job.across(collect)),
            None => collect(),
        }
    }
}
