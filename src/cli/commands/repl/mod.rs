//! `cutfree repl`: reading lines. What they do is in `workspace`.

mod workspace;

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::failure::{Exit, Failure, Outcome};
use crate::input::{Loader, Reading};
use crate::interrupt;
use crate::options::{Budget, Choice, Common};
use crate::output::Output;
use workspace::{Flow, Workspace};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Files to load first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    reading: Reading,
    /// Start with the prelude, which is the default
    #[arg(long, overrides_with = "no_prelude")]
    prelude: bool,
    /// Start without the prelude
    #[arg(long)]
    no_prelude: bool,
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    let loader = Loader::new(args.reading, common, !args.no_prelude);
    let mut workspace = Workspace::new(loader, args.choice, args.budget, *common);
    let _watching = interrupt::watch();
    for path in &args.files {
        attempt(out, |out| workspace.load(path, out).map(|()| Flow::Continue))?;
    }
    if io::stdin().is_terminal() {
        return edit_lines(&mut workspace, out);
    }
    for line in io::stdin().lock().split(b'\n') {
        let line =
            line.map_err(|error| Failure::file("read", "standard input".as_ref(), &error))?;
        if attempt(out, |out| workspace.execute(&String::from_utf8_lossy(&line), out))?
            == Flow::Quit
        {
            break;
        }
    }
    Ok(Exit::Success)
}

/// Reports a failure and goes on, unless the output itself has failed.
fn attempt(out: &mut Output, work: impl FnOnce(&mut Output) -> Outcome<Flow>) -> Outcome<Flow> {
    let outcome = work(out);
    interrupt::TOKEN.reset();
    out.flush()?;
    match outcome {
        Err(failure) if failure.diagnostic.is_some() => {
            failure.report();
            Ok(Flow::Continue)
        }
        other => other,
    }
}

fn edit_lines(workspace: &mut Workspace, out: &mut Output) -> Outcome {
    let failed = |error: ReadlineError| {
        Failure::new(Exit::BadInput, format!("cannot use the terminal: {error}"), None)
    };
    let mut editor = DefaultEditor::new().map_err(failed)?;
    // History is a convenience: a home that is missing or read-only is no reason to stop.
    let history = std::env::home_dir().map(|home| home.join(".cutfree_history"));
    history.iter().for_each(|path| _ = editor.load_history(path));
    writeln!(out, "cutfree {}. Type a term, a definition or :help.", env!("CARGO_PKG_VERSION"))?;
    out.flush()?;
    loop {
        let line = match editor.readline(&workspace.prompt()) {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Exit::Success),
            Err(error) => return Err(failed(error)),
        };
        let _ = editor.add_history_entry(&line);
        history.iter().for_each(|path| _ = editor.append_history(path));
        if attempt(out, |out| workspace.execute(&line, out))? == Flow::Quit {
            return Ok(Exit::Success);
        }
    }
}
