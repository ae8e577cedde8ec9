//! Where terms come from: files, standard input and `-e`.

mod batch;
mod bits;
mod loader;
mod program;

use std::borrow::Cow;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use cutfree::syntax::{Definitions, Reader};

use crate::failure::{Failure, Outcome};
use crate::options::Common;
use crate::timeout;
use batch::Source;
pub(crate) use batch::{Batch, Entry};
use loader::{Contents, name_of};
pub(crate) use loader::{Loader, Reading, flag, located};

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct Input {
    /// Files of terms, or - for standard input. Later ones see the definitions of earlier ones
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A term, read after the files
    #[arg(short, long, value_name = "TERM", allow_hyphen_values = true)]
    expression: Vec<String>,
    #[command(flatten)]
    reading: Reading,
    /// Define combinators, booleans, arithmetic, pairs and lists
    #[arg(long)]
    prelude: bool,
}

impl Input {
    /// Checks everything before anything runs, so that bad input costs no time.
    pub(crate) fn batch(&self, common: &Common) -> Outcome<&'static Batch> {
        self.load(Loader::new(self.reading, common, self.prelude))
    }

    /// The terms in order, each built when it is asked for.
    pub(crate) fn entries(
        &self,
        common: &Common,
    ) -> Outcome<impl ExactSizeIterator<Item = Entry> + Send + use<>> {
        Ok(self.batch(common)?.entries())
    }

    /// The same, with a failure in the place of each improper term.
    pub(crate) fn examine(
        &self,
        common: &Common,
    ) -> Outcome<impl Iterator<Item = Outcome<Entry>> + use<>> {
        let loader = Loader::new(self.reading, common, self.prelude).skipping_improper();
        Ok(self.load(loader)?.outcomes())
    }

    /// Gives `read` the name, the text and the reader of each input. It returns the definitions
    /// that the next one sees.
    pub(crate) fn each_text(
        &self,
        common: &Common,
        mut read: impl FnMut(String, String, &Reader) -> Outcome<Definitions>,
    ) -> Outcome<()> {
        self.reading.check()?;
        let mut loader = Loader::new(self.reading, common, self.prelude);
        for path in self.paths()? {
            let (name, text, reader) = loader.source(path)?;
            loader.definitions = read(name, text, &reader)?;
        }
        for text in &self.expression {
            loader.definitions = read("-e".to_owned(), text.clone(), &loader.reader())?;
        }
        Ok(())
    }

    pub(crate) fn files(&self) -> Vec<&Path> {
        self.files.iter().map(PathBuf::as_path).collect()
    }

    fn paths(&self) -> Outcome<Vec<&Path>> {
        match self.files.is_empty() && self.expression.is_empty() {
            true if io::stdin().is_terminal() => {
                Err(Failure::usage("no input", "give a FILE, - for standard input, or -e TERM"))
            }
            true => Ok(vec![Path::new("-")]),
            false => Ok(self.files()),
        }
    }

    /// Terms are built from their texts until the process ends, so the texts are never freed.
    fn load(&self, mut loader: Loader) -> Outcome<&'static Batch> {
        self.reading.check()?;
        let mut sources: Vec<Source> = Vec::new();
        timeout::count_reading(true);
        for path in self.paths()? {
            let name = name_of(path);
            sources.push(match loader.contents(path)? {
                Contents::Packed(term, rest) => Source::packed(name, term, rest),
                Contents::Text(bytes, reader) => {
                    let bytes: &[u8] = bytes.leak();
                    let text: &str = match timeout::read(|| cutfree::syntax::decode(bytes)) {
                        Cow::Borrowed(text) => text,
                        Cow::Owned(text) => text.leak(),
                    };
                    let terms = loader.check(&name, text, &reader);
                    let terms = terms.map_err(|failure| {
                        bits::not_text(&name, bytes, &reader).unwrap_or(failure)
                    })?;
                    Source::text(name, text, terms)
                }
            });
        }
        for text in &self.expression {
            let (name, text): (String, &str) = ("-e".to_owned(), text.clone().leak());
            sources.push(match loader.is_packed() {
                true => {
                    let (term, rest) = loader.unpack("-e", text.as_bytes(), &loader.reader())?;
                    Source::packed(name, term, rest)
                }
                false => {
                    let reader = loader.reader().file(&name, text.as_bytes());
                    Source::text(name, text, loader.check("-e", text, &reader)?)
                }
            });
        }
        let batch = Batch::new(sources, loader)?;
        // `equal` takes two terms for one evaluation.
        timeout::count_reading(batch.len() <= 2);
        Ok(Box::leak(Box::new(batch)))
    }
}
