//! Terms that are put together when they are first needed.
//!
//! The library builds in place only if it is given the last clone of a term, and Python keeps its
//! own. Building at once would copy the whole term at each step of `t = t(x)`.

use std::collections::HashMap;
use std::sync::Arc;

use cutfree::Term;
use cutfree::limits::MAX_INPUT_SIZE;
use cutfree::term::Part;
use parking_lot::Mutex;

use crate::failure::{Failure, Outcome};
use crate::waiting;

pub(crate) struct Draft(Mutex<Option<Stage<Arc<Draft>>>>);

#[derive(Clone)]
pub(super) enum Stage<Child> {
    Whole(Term),
    Part(Part),
    Abs(String, Child),
    App(Child, Child),
}

impl<Child> Stage<Child> {
    fn map<New>(self, mut new: impl FnMut(Child) -> New) -> Stage<New> {
        match self {
            Stage::Whole(term) => Stage::Whole(term),
            Stage::Part(part) => Stage::Part(part),
            Stage::Abs(name, body) => Stage::Abs(name, new(body)),
            Stage::App(function, argument) => Stage::App(new(function), new(argument)),
        }
    }
}

impl Draft {
    pub(super) fn new(stage: Stage<Arc<Draft>>) -> Arc<Draft> {
        Arc::new(Draft(Mutex::new(Some(stage))))
    }

    /// The term, if it has been built.
    pub(super) fn whole(&self) -> Option<Term> {
        if let Some(Stage::Whole(term)) = &*self.0.lock() { Some(term.clone()) } else { None }
    }

    /// Builds the term, within released work, and lets go of its pieces.
    pub(crate) fn build(self: &Arc<Draft>) -> Outcome<Term> {
        if let Some(term) = self.whole() {
            return Ok(term);
        }
        let (mut stages, mut uses) = self.children_first()?;
        require_fit(&mut stages)?;
        let mut built: Vec<Option<Term>> = Vec::with_capacity(stages.len());
        for stage in stages {
            waiting::check()?;
            let stage = stage.map(|place| {
                uses[place] -= 1;
                let piece =
                    if uses[place] == 0 { built[place].take() } else { built[place].clone() };
                piece.expect("only its last use takes it")
            });
            built.push(Some(match stage {
                Stage::Whole(term) => term,
                Stage::Part(part) => part.to_term(),
                Stage::Abs(name, body) => Term::abs(&name, body),
                Stage::App(function, argument) => Term::app(function, argument),
            }));
        }
        let term = built.pop().flatten().expect("the whole comes last");
        let _pieces = self.0.lock().replace(Stage::Whole(term.clone()));
        Ok(term)
    }

    /// Each draft once, with its children by their places in the list, and how often it is one.
    fn children_first(self: &Arc<Draft>) -> Outcome<(Vec<Stage<usize>>, Vec<usize>)> {
        let (mut stages, mut uses) = (Vec::new(), Vec::new());
        let mut places: HashMap<*const Draft, usize> = HashMap::new();
        let mut pending = vec![(self.clone(), None::<Stage<Arc<Draft>>>)];
        while let Some((draft, seen)) = pending.pop() {
            if let Some(stage) = seen {
                waiting::check()?;
                places.insert(Arc::as_ptr(&draft), stages.len());
                stages.push(stage.map(|child| {
                    let place = places[&Arc::as_ptr(&child)];
                    uses[place] += 1;
                    place
                }));
                uses.push(0);
            } else if !places.contains_key(&Arc::as_ptr(&draft)) {
                let stage = draft.0.lock().clone().expect("only a drop takes it");
                pending.push((draft, Some(stage.clone())));
                stage.map(|child| pending.push((child, None)));
            }
        }
        Ok((stages, uses))
    }
}

/// Refuses a term ahead of time. A piece that is used twice is copied, unless applied to itself.
fn require_fit(stages: &mut [Stage<usize>]) -> Outcome<()> {
    let mut sizes: Vec<u64> = Vec::with_capacity(stages.len());
    for stage in stages {
        let size = match *stage {
            Stage::Whole(ref term) => term.graph_size(),
            Stage::Part(ref part) => {
                let term = part.to_term();
                *stage = Stage::Whole(term.clone());
                term.graph_size()
            }
            Stage::Abs(_, body) => 1 + sizes[body],
            Stage::App(function, argument) if function == argument => 1 + sizes[function],
            Stage::App(function, argument) => 1 + sizes[function] + sizes[argument],
        };
        if size > MAX_INPUT_SIZE {
            let message = format!("the term has over {MAX_INPUT_SIZE} constructors");
            return Err(Failure::TooLarge(message));
        }
        sizes.push(size);
    }
    Ok(())
}

/// Without recursion, since a draft may be a million deep.
impl Drop for Draft {
    fn drop(&mut self) {
        let mut pending = Vec::new();
        let mut next = self.0.get_mut().take();
        while let Some(stage) = next {
            stage.map(|child| {
                pending.extend(Arc::into_inner(child).and_then(|mut last| last.0.get_mut().take()));
            });
            next = pending.pop();
        }
    }
}
