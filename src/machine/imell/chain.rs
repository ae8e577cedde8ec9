//! Crossing a chain of renamings at once, with its length added to the counts.
//!
//! By name, a variable that is passed on makes a *link* `[![f?m]m→e]`. Reaching the value behind k
//! links takes k `bang`s, which leave the cuts `[mₖ→mₖ₋₁]…[m₁→x]`; and those take k `sea1`s and k
//! `axm`s. So a box remembers how far its chain is known to go, and one cut `[mₖ→x]` *folds* the
//! others. They count as nodes all along, and are unfolded before anybody looks.
//!
//! By value, the links are cuts `[f→e]`. Each takes an `axe2`, and leaves nothing.
//!
//! A multiplicative variable that is passed on leaves cuts `[m→n]…[n→o]`, with others between them.
//! When `[n→o]` joins the context, it can fold `[m→n]`. Unfolding then puts `[m→n]` right before
//! `[n→o]`, and not where it stood, so this needs [`Gate::may_reorder`].

use crate::graph::Slot;
use crate::machine::prelude::*;

/// What a `bang` on a link copies and visits.
const WORK_PER_LINK: usize = 3;

/// If the box `value` is a link, goes on from the `bang` on it to the end of the chain. That `bang`
/// left `[f?m][m→x]t`, given as its two binders.
#[inline(always)]
pub(super) fn cross<'a>(
    value: Ref<'a>,
    (dereliction, cut): (Ref<'a>, Ref<'a>),
    graph: &mut Graph<'a>,
    gate: &mut impl Gate,
) {
    let links = if cut.binds_exponential() { 0 } else { links_after(value) };
    if links > 0 && gate.repeat(Rule::Bang, links) {
        graph.redirect(dereliction, end(value));
        graph.fold_cuts(cut, links);
        graph.count_work(WORK_PER_LINK * usize::from(links));
    }
}

/// Goes on from the `axe2` on the variable `value` to the end of the chain, and returns its binder.
#[inline(always)]
pub(super) fn follow<'a>(value: Ref<'a>, gate: &mut impl Gate) -> Ref<'a> {
    if gate.repeat(Rule::Axe2, links_after(value)) { end(value) } else { value.head() }
}

/// The cut `[m→n]` of the context, if the `cut` `[n→o]` has room to fold it.
#[inline(always)]
pub(super) fn foldable(cut: Ref<'_>) -> Option<Ref<'_>> {
    let outer = cut.value().head.get().filter(|_| !cut.binds_exponential())?;
    let is_link = outer.kind() == Entry && outer.value().kind() == Occurrence;
    (is_link && outer.span.get() < u8::MAX - cut.span.get()).then_some(outer)
}

/// Follows the first `rule` on `cut` with one for each cut that it folds. If the gate refuses
/// those, the first has used up a folded cut, and `cut` stays.
#[inline(always)]
pub(super) fn rename_folded<'a>(
    cut: Ref<'a>,
    rule: Rule,
    graph: &mut Graph<'a>,
    gate: &mut impl Gate,
) -> bool {
    let folded = cut.span.get();
    let is_gone = folded == 0 || gate.repeat(rule, folded);
    graph.release_folded(cut, if is_gone { folded } else { 1 });
    is_gone
}

/// Where `value` holds the variable that it stands for, if it is a link.
#[inline]
fn target(value: Ref<'_>) -> Option<Slot<'_>> {
    let Some(first) = value.body.get() else { return Some(&value.head) };
    let is_link = first.kind() == Dereliction
        && !first.binds_exponential()
        && first.body().kind() == Occurrence
        && first.body().head() == first;
    is_link.then_some(&first.head)
}

/// How many more links of its kind are known to follow `value`, if it is one itself.
#[inline(always)]
fn links_after(value: Ref<'_>) -> u8 {
    if value.span.get() == 0 {
        let Some(target) = target(value) else { return 0 };
        value.span.set(1);
        value.back.set(Some(target));
    }
    let end = end(value);
    if end.kind() == Entry
        && end.value().kind() == value.kind()
        && end.value().span.get() > 0
        && let Some(span) = value.span.get().checked_add(end.value().span.get())
    {
        value.span.set(span);
        value.back.set(end.value().back.get());
    }
    value.span.get() - 1
}

/// The binder that the last known link of a chain points at.
#[inline]
fn end(link: Ref<'_>) -> Ref<'_> {
    link.back.get().and_then(|head| head.get()).expect("a link knows where its chain ends")
}

/// Spells out the folded cuts in the term that `root` holds.
pub(super) fn unfold<'a>(root: Slot<'a>, graph: &mut Graph<'a>) {
    let mut pending = vec![root];
    while let Some(mut slot) = pending.pop() {
        let Some(node) = slot.get() else { continue };
        while node.folded() > 0 {
            let outer = graph.unfold_cut(node);
            outer.back.set(Some(slot));
            slot.set(Some(outer));
            slot = &outer.body;
            node.back.set(Some(slot));
        }
        pending.extend([&node.value, &node.body]);
    }
}
