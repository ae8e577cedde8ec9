//! Everywhere that the states of a trace go.

use std::io::Write;

use cutfree::StopReason;
use cutfree::view::{self, Page, State};
use indicatif::ProgressBar;

use super::{Args, rows};
use crate::engine;
use crate::export::{Export, Folder};
use crate::failure::{Failure, Outcome};
use crate::options::Common;
use crate::output::Output;
use crate::table::Table;

/// About the most that a page or a LaTeX table keeps of one state.
const BYTES_PER_KEPT_STATE: usize = 8 << 10;

pub(super) struct Sinks<'a> {
    args: &'a Args,
    common: &'a Common,
    export: Export,
    dot: Option<Folder>,
    svg: Option<Folder>,
    page: Option<Page>,
    latex: Option<view::Table>,
    text: Option<Table>,
    states: usize,
    progress: Option<ProgressBar>,
    /// An export is completed even if the output fails, as it does under `| head`.
    output_failure: Option<Failure>,
}

impl<'a> Sinks<'a> {
    pub(super) fn open(args: &'a Args, common: &'a Common) -> Outcome<Self> {
        let mut export = Export::default();
        let dot = args.dot.as_ref().map(|path| export.folder(path, "dot")).transpose()?;
        let svg = args.svg.as_ref().map(|path| export.folder(path, "svg")).transpose()?;
        let (page, latex) =
            (args.html.is_some().then(Page::new), args.latex.then(view::Table::new));
        let progress = (args.exports() && !args.json).then(engine::spinner);
        Ok(Sinks {
            args,
            common,
            export,
            dot,
            svg,
            page,
            latex,
            text: None,
            states: 0,
            progress,
            output_failure: None,
        })
    }

    pub(super) fn push(&mut self, state: &State, out: &mut Output) -> Outcome<()> {
        self.states += 1;
        let is_kept = self.page.is_some() || self.latex.is_some();
        if is_kept && self.states.saturating_mul(BYTES_PER_KEPT_STATE) > self.common.memory() {
            return Err(Failure::stopped(StopReason::OutOfMemory, state.stats().principal()));
        }
        self.progress
            .iter()
            .for_each(|progress| progress.set_message(format!("step {}", state.step())));
        if let Some(folder) = &self.dot {
            self.export.step(folder, state.step(), &state.dot())?;
        }
        if let Some(folder) = &self.svg {
            self.export.step(folder, state.step(), &state.svg()?)?;
        }
        self.page.iter_mut().for_each(|page| page.push(state));
        self.latex.iter_mut().for_each(|table| table.push(state));
        if self.output_failure.is_none() {
            match self.print(state, out) {
                Err(failure) if self.args.exports() => self.output_failure = Some(failure),
                printed => printed?,
            }
        }
        Ok(())
    }

    fn print(&mut self, state: &State, out: &mut Output) -> Outcome<()> {
        if self.args.json {
            let columns = state.columns(self.common.ascii).into_iter();
            let columns: serde_json::Map<_, _> =
                columns.map(|(title, text)| (title.to_owned(), text.into())).collect();
            let rule = state.rule().map(|rule| rule.name());
            out.json(&serde_json::json!({ "step": state.step(), "rule": rule, "state": columns }))?;
        } else if self.args.prints_text() {
            rows::push(&mut self.text, state, self.common.ascii);
            if let Some(table) = self.text.as_mut().filter(|table| table.is_full()) {
                self.progress.take().inspect(ProgressBar::finish_and_clear);
                table.flush(out)?;
            }
        }
        Ok(())
    }

    /// An interrupted export, or one with no state, is dropped, and leaves the earlier one.
    pub(super) fn close(mut self, reason: Option<StopReason>, out: &mut Output) -> Outcome<()> {
        self.progress.inspect(ProgressBar::finish_and_clear);
        if reason != Some(StopReason::Interrupted) && self.states > 0 {
            if let (Some(path), Some(page)) = (&self.args.html, &self.page) {
                self.export.file(path, page)?;
            }
            self.export.commit()?;
        }
        self.output_failure.map_or(Ok(()), Err)?;
        self.text.iter_mut().try_for_each(|table| table.flush(out))?;
        Ok(self.latex.iter().try_for_each(|table| write!(out, "{table}"))?)
    }
}
