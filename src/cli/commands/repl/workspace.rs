//! What the REPL remembers, and what each of its commands does.

use std::io::Write;
use std::path::Path;

use clap::ValueEnum;
use cutfree::view::{self, Page, Trace};
use cutfree::{Run, StopReason, Term};

use crate::commands::trace::{DEFAULT_PAGE_COUNT, rows};
use crate::failure::{Failure, Outcome};
use crate::format::{Format, Presenter};
use crate::input::Loader;
use crate::options::{self, Budget, Choice, Common};
use crate::output::{self, Output};
use crate::{export, interrupt, report};
use cutfree::engine::Engine;

const HELP: &str = "\
TERM               evaluate a term
NAME = TERM        define a name
:load FILE         take the definitions of a file, and evaluate its terms
:defs              list the defined names
:machine [NAME]    switch machine, or go back to the default
:start TERM        show the initial state of a term
:step [N]          take N transitions of the current term
:run               finish the current term
:stats             show the counts of the current run
:export FILE       write the run as .html or .tex, or its present state as .dot or .svg
:fuel [N]          limit the principal steps, or lift the limit
:translate BY      reach sesame and bam by name or by value
:print STYLE       print results named, shared, debruijn, blc or none
:decode [AS]       print results as nat or bool, or as terms again
:quit              leave; so does Ctrl-D";

#[derive(PartialEq)]
pub(super) enum Flow {
    Continue,
    Quit,
}

pub(super) struct Workspace {
    loader: Loader,
    choice: Choice,
    budget: Budget,
    common: Common,
    format: Format,
    term: Option<Term>,
    /// The run that `:step` goes on with.
    run: Option<Run>,
    /// The counts of the last evaluation or step.
    summary: Option<String>,
}

impl Workspace {
    pub(super) fn new(loader: Loader, choice: Choice, budget: Budget, common: Common) -> Self {
        Workspace {
            loader,
            choice,
            budget,
            common,
            format: Format::default(),
            term: None,
            run: None,
            summary: None,
        }
    }

    pub(super) fn prompt(&self) -> String {
        format!("{}> ", self.choice.machine.map_or("cutfree", Engine::name))
    }

    pub(super) fn execute(&mut self, line: &str, out: &mut Output) -> Outcome<Flow> {
        let Some(command) = line.trim().strip_prefix(':') else {
            let terms = self.loader.text("input", line, None)?;
            return self.evaluate_all(terms, out).map(|()| Flow::Continue);
        };
        let (name, argument) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        let argument = Some(argument.trim()).filter(|argument| !argument.is_empty());
        let required = || {
            argument.ok_or_else(|| {
                Failure::usage(format!(":{name} needs an argument"), ":help lists the commands")
            })
        };
        let count = || {
            argument
                .map(options::count)
                .transpose()
                .map_err(|help| Failure::usage(format!(":{name} takes a number"), &help))
        };
        match name {
            "quit" | "q" => return Ok(Flow::Quit),
            "help" | "h" | "?" => writeln!(out, "{HELP}")?,
            "load" | "l" => self.load(Path::new(required()?), out)?,
            "defs" => writeln!(
                out,
                "{}",
                self.loader.definitions.names().collect::<Vec<&str>>().join(" ")
            )?,
            "machine" | "m" => {
                let engine = argument.map(str::parse::<Engine>).transpose();
                let engine = engine.map_err(Failure::from);
                (self.choice.machine, self.run) = (engine?, None)
            }
            "translate" => {
                (self.choice.translation.translate, self.run) = (Some(value(required()?)?), None)
            }
            "fuel" => self.budget.fuel = count()?,
            "print" => self.format.print = value(required()?)?,
            "decode" => self.format.decode = argument.map(value).transpose()?,
            "start" => {
                (self.term, self.run) = (self.loader.text("input", required()?, None)?.pop(), None);
                self.step(0, out)?;
            }
            "step" | "s" => self.step(count()?.unwrap_or(1), out)?,
            "run" | "r" => self.evaluate(
                self.term()?.clone(),
                self.run.as_ref().map(Run::machine).map(Engine::Machine),
                out,
            )?,
            "stats" => writeln!(out, "{}", self.summary.as_ref().ok_or_else(no_term)?)?,
            "export" => self.export(Path::new(required()?))?,
            _ => {
                return Err(Failure::usage(
                    format!("there is no command :{name}"),
                    ":help lists the commands",
                ));
            }
        }
        Ok(Flow::Continue)
    }

    pub(super) fn load(&mut self, path: &Path, out: &mut Output) -> Outcome<()> {
        let terms = self.loader.file(path)?;
        self.evaluate_all(terms, out)
    }

    fn evaluate_all(&mut self, terms: Vec<Term>, out: &mut Output) -> Outcome<()> {
        let mut terms = terms.into_iter().take_while(|_| !interrupt::TOKEN.is_cancelled());
        terms.try_for_each(|term| self.evaluate(term, None, out))
    }

    fn evaluate(&mut self, term: Term, engine: Option<Engine>, out: &mut Output) -> Outcome<()> {
        let plan = self.choice.plan(&self.budget.apply(self.common.limits())).timed(true);
        let mut job = engine.into_iter().fold(plan, cutfree::engine::Plan::engine).start(&term)?;
        let evaluation = crate::progress::finish(&mut job, true, out);
        (self.term, self.run, self.summary) =
            (Some(term), None, Some(output::summary(&evaluation)));
        Presenter::new(self.format, &self.common)
            .write(&evaluation, out)?
            .inspect(|fault| _ = fault.report());
        Ok(())
    }

    fn step(&mut self, count: u64, out: &mut Output) -> Outcome<()> {
        let (shown, run) = match self.run.take() {
            Some(run) => (1, run),
            None => (0, self.start()?),
        };
        let (mut trace, mut table) = (Trace::new(run).limits(&self.common.limits()), None);
        for (_, state) in (0..=count).zip(&mut trace).skip(shown) {
            rows::push(&mut table, &state, self.common.ascii);
            table
                .iter_mut()
                .filter(|table| table.is_full())
                .try_for_each(|table| table.flush(out))?;
        }
        table.iter_mut().try_for_each(|table| table.flush(out))?;
        let reason = trace.reason();
        let run = self.run.insert(trace.into_run());
        self.summary = Some(format!("{}:\n{}", run.machine(), output::describe(&run.stats())));
        match reason {
            None => Ok(()),
            Some(StopReason::Done | StopReason::Clash) => {
                let (result, style) =
                    (run.result()?, self.format.print.style().unwrap_or_default());
                Ok(writeln!(out, "result: {}", output::text(&result, style, &self.common)?)?)
            }
            Some(reason) => Err(Failure::stopped(reason, run.stats().principal())),
        }
    }

    fn export(&self, path: &Path) -> Outcome<()> {
        let mut trace = Trace::new(self.start()?).limits(&self.common.limits());
        let states = (0..=DEFAULT_PAGE_COUNT).zip(&mut trace).map(|(_, state)| state);
        let present = || {
            self.run
                .as_ref()
                .map_or_else(|| self.start().map(|run| run.state()), |run| Ok(run.state()))
        };
        let contents = match path.extension().and_then(|extension| extension.to_str()) {
            Some("dot") => return export::file(path, &present()?.dot()),
            Some("svg") => return export::file(path, &present()?.svg()?),
            Some("html") => states.collect::<Page>().to_string(),
            Some("tex") => states.collect::<view::Table>().to_string(),
            _ => {
                return Err(Failure::usage(
                    "the format is not clear from the name",
                    "end it in .html, .tex, .dot or .svg",
                ));
            }
        };
        match trace.reason() {
            Some(StopReason::Done | StopReason::Clash) => {}
            Some(reason) => {
                return Err(Failure::stopped(reason, trace.into_run().stats().principal()));
            }
            None => report::note(
                format!("the export holds the first {DEFAULT_PAGE_COUNT} steps"),
                Some("`cutfree trace` takes any window"),
            ),
        }
        export::file(path, &contents)
    }

    /// The normaliser has no steps, so the default machine stands in for it.
    fn start(&self) -> Outcome<Run> {
        let machine = self.choice.machine.filter(|&engine| engine != Engine::Normalize);
        Choice { machine, ..self.choice }.start(self.term()?, &self.common.limits())
    }

    fn term(&self) -> Outcome<&Term> {
        self.term.as_ref().ok_or_else(no_term)
    }
}

fn no_term() -> Failure {
    Failure::usage("there is no current term", "type one, or use :start TERM")
}

fn value<T: ValueEnum>(name: &str) -> Outcome<T> {
    T::from_str(name, true).map_err(|_| {
        let known: Vec<String> = T::value_variants()
            .iter()
            .filter_map(|v| Some(v.to_possible_value()?.get_name().to_owned()))
            .collect();
        Failure::usage(
            format!("`{name}` is not a choice here"),
            &format!("choose from {}", known.join(", ")),
        )
    })
}
