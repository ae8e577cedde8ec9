//! What SESAME and the BAM share: a job, and the cut eliminations that it can take.

use super::chain;
use crate::graph::{Environments, ReadBack, Slot};
use crate::machine::prelude::*;
use crate::term::Term;
use crate::typing::{Clash, Conflict};

pub(super) const AXM1: (Rule, &str) = (Rule::Axm1, "[v→m] … ⟨m⟩  ⇝  ⟨v⟩");
pub(super) const AXM2: (Rule, &str) =
    (Rule::Axm2, "[n→m] … ⟨[m▷v,x]t⟩  ⇝  ⟨[n▷v,x]t⟩, and so for ⅋");
pub(super) const TENSOR: (Rule, &str) =
    (Rule::Tensor, "[(L⟨v⟩,L'⟨v'⟩)→m] … ⟨[m⅋x,y]t⟩  ⇝  ⟨L⟨[v→x]L'⟨[v'→y]t⟩⟩⟩");
pub(super) const AXE1: (Rule, &str) = (Rule::Axe1, "[v→e] … ⟨e⟩  ⇝  [v→e] … ⟨vᵅ⟩");
pub(super) const AXE2: (Rule, &str) = (Rule::Axe2, "[f→e] … ⟨[e?x]t⟩  ⇝  [f→e] … ⟨[f?x]t⟩");
pub(super) const BANG: (Rule, &str) =
    (Rule::Bang, "[!s→e] … ⟨[e?x]t⟩  ⇝  [!s→e] … ⟨L⟨[v→x]t⟩⟩, with sᵅ = L⟨v⟩");

/// A pointer to the slot that holds the active term.
#[derive(Clone, Copy)]
pub(super) struct Job<'a>(pub(super) Slot<'a>);

impl<'a> Job<'a> {
    #[inline]
    pub(super) fn term(self) -> Ref<'a> {
        self.0.get().expect("a job's slot holds a term")
    }

    /// Takes the principal transition between the job's `term` and the `cut` on its variable.
    /// With `enter`, as in the BAM, the cut that `lolli` makes of the argument joins the context.
    #[inline(always)]
    pub(super) fn eliminate(
        &mut self,
        (term, cut): (Ref<'a>, Ref<'a>),
        enter: bool,
        graph: &mut Graph<'a>,
        gate: &mut impl Gate,
    ) -> Step {
        let (value, search) = (cut.value(), if enter { Rule::Sea } else { Rule::Sea1 });
        // The paper would leave the cut as garbage, so a run need not copy its value.
        let is_last_use = gate.may_erase() && cut.has_one_use();
        match (term.kind(), value.kind()) {
            (Dereliction, Promotion) if is_last_use => {
                gate.take(Rule::Bang)?;
                self.unlink(cut, graph);
                self.open(graph.unbox(value), term, search, graph, gate);
            }
            (Dereliction, Promotion) => {
                gate.take(Rule::Bang)?;
                graph.drop_use(cut);
                let contents = graph.copy(value.body());
                self.open(contents, term, search, graph, gate);
                chain::cross(value, (contents, term), graph, gate);
            }
            (Dereliction, _) if is_last_use => {
                gate.take(Rule::Axe2)?;
                self.rename(term, cut, graph);
            }
            (Dereliction, _) => {
                gate.take(Rule::Axe2)?;
                graph.redirect(term, chain::follow(value, gate));
            }
            (Subtraction, Abstraction) => {
                gate.take(Rule::Lolli)?;
                value.define(Cut, term.value());
                value.body.set(Some(cut_into(value.body(), term, graph)));
                self.0.set(Some(value));
                self.unlink(cut, graph);
                if !clashes(value) && (enter || gate.repeat(search, 1)) {
                    self.pass(value, search, graph, gate);
                }
            }
            (Subtraction | Par, Occurrence) => {
                gate.take(Rule::Axm2)?;
                if chain::rename_folded(cut, Rule::Axm2, graph, gate) {
                    self.rename(term, cut, graph);
                }
            }
            (Par, Pair) => {
                gate.take(Rule::Tensor)?;
                term.body.set(Some(cut_into(value.body(), term.body(), graph)));
                self.0.set(Some(cut_into(value.value(), term, graph)));
                graph.release(value);
                self.unlink(cut, graph);
            }
            (Occurrence, _) if cut.binds_exponential() => {
                gate.take(Rule::Axe1)?;
                self.0.set(Some(graph.copy(value)));
                graph.consume(term);
            }
            (Occurrence, _) => {
                gate.take(Rule::Axm1)?;
                if chain::rename_folded(cut, Rule::Axm1, graph, gate) {
                    self.0.set(Some(value));
                    graph.release(term);
                    self.unlink(cut, graph);
                }
            }
            _ => return Err(Halt::Clash),
        }
        Ok(())
    }

    /// `⟨[e?x]t⟩` becomes `⟨L⟨[v→x]t⟩⟩`, with `contents = L⟨v⟩`. If L is empty, a run goes on to
    /// `search` that cut.
    #[inline(always)]
    fn open(
        &mut self,
        contents: Ref<'a>,
        term: Ref<'a>,
        search: Rule,
        graph: &mut Graph<'a>,
        gate: &mut impl Gate,
    ) {
        let first = cut_into(contents, term, graph);
        self.0.set(Some(first));
        if first == term && !clashes(term) && gate.repeat(search, 1) {
            self.pass(term, search, graph, gate);
        }
    }

    /// Consumes the `cut` `[y→x]`, so that `term` acts on y in place of x.
    #[inline(always)]
    fn rename(&mut self, term: Ref<'a>, cut: Ref<'a>, graph: &mut Graph<'a>) {
        term.head.set(cut.value().head.get());
        graph.release(cut.value());
        self.unlink(cut, graph);
    }

    /// The job's `cut` joins the context, by `rule`, unless it is a clash.
    #[inline(always)]
    pub(super) fn search_cut(
        &mut self,
        cut: Ref<'a>,
        rule: Rule,
        graph: &mut Graph<'a>,
        gate: &mut impl Gate,
    ) -> Step {
        if clashes(cut) {
            return Err(Halt::Clash);
        }
        gate.take(rule)?;
        gate.repeat(rule, cut.span.get());
        self.pass(cut, rule, graph, gate);
        Ok(())
    }

    #[inline(always)]
    fn pass(&mut self, cut: Ref<'a>, search: Rule, graph: &mut Graph<'a>, gate: &impl Gate) {
        // Only SESAME may, since the BAM's result shows the order of its cuts.
        if search == Rule::Sea1
            && gate.may_reorder()
            && let Some(outer) = chain::foldable(cut)
        {
            let folded = outer.span.get();
            graph.release_folded(outer, folded);
            self.rename(cut.value(), outer, graph);
            graph.fold_cuts(cut, folded + 1);
        }
        graph.enter(cut, self.0);
        self.0 = &cut.body;
    }

    /// Takes a cut out of the context in constant time, through its back-pointer.
    #[inline]
    fn unlink(&mut self, cut: Ref<'a>, graph: &mut Graph<'a>) {
        let holder = cut.unlink();
        if std::ptr::eq(self.0, &cut.body) {
            self.0 = holder;
        }
        graph.release(cut);
    }

    /// The job after `collect`, which may unlink the cut that owns its slot.
    pub(super) fn across(self, collect: impl FnOnce()) -> Job<'a> {
        let term = self.term();
        term.back.set(Some(self.0));
        collect();
        Job(term.back.get().unwrap_or(self.0))
    }
}

#[inline]
fn clashes(cut: Ref<'_>) -> bool {
    cut.binds_exponential() != cut.value().is_exponential()
}

/// `L⟨[v→x]t⟩`, from `term = L⟨v⟩` and a `binder` of x in t, which becomes the cut.
#[inline]
fn cut_into<'a>(term: Ref<'a>, binder: Ref<'a>, graph: &mut Graph<'a>) -> Ref<'a> {
    if !term.is_left() {
        binder.define(Cut, term);
        return binder;
    }
    let (mut last, mut length) = (term, 1);
    while last.body().is_left() {
        (last, length) = (last.body(), length + 1);
    }
    graph.count_work(length);
    binder.define(Cut, last.body());
    last.body.set(Some(binder));
    term
}

/// The cut that the active `term` is stuck on.
pub(super) fn clash(term: Ref<'_>, program: &Term) -> Option<Clash> {
    let (cut, conflict) = match term.kind() {
        Cut => (term, Conflict::Kinds),
        Subtraction => (term.head(), Conflict::PairApplied),
        _ => (term.head(), Conflict::FunctionSplit),
    };
    let mut read_back = ReadBack::new(program, Environments::Whole, usize::MAX);
    read_back.plug(Layer::Focus(cut.value()));
    Some(Clash::new(&read_back.finish()?, program.store().text(cut.name()), conflict))
}
