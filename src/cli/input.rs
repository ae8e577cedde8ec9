//! Where terms come from: files, standard input and `-e`.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use annotate_snippets::Level;
use clap::{Args, ValueEnum};
use cutfree::Term;
use cutfree::limits::MAX_INPUT_BYTES;
use cutfree::syntax::{self, Definitions, Names, Reader, Syntax};

use crate::failure::{Exit, Failure, Outcome};
use crate::options::Common;
use crate::report::{self, Diagnostic};

/// The most notes that are shown for one text.
const MOST_NOTES: usize = 20;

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
    /// Define combinators, booleans, Church arithmetic, pairs and lists
    #[arg(long)]
    prelude: bool,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct Reading {
    /// The language [default: by the extension, else by the text]
    #[arg(long, value_enum)]
    lang: Option<Lang>,
    /// Whether `xy` is one variable or two [default: words, unless only letters close the term]
    #[arg(long, value_enum)]
    names: Option<Spelling>,
}

#[derive(ValueEnum, Clone, Copy)]
enum Lang {
    Lambda,
    Esc,
    Positive,
    Lsc,
    Blc,
}

#[derive(ValueEnum, Clone, Copy)]
enum Spelling {
    Words,
    Letters,
}

pub(crate) struct Entry {
    pub(crate) term: Term,
    /// Which term it is, if there are several.
    pub(crate) label: Option<String>,
}

/// Reads one text after another, and keeps their definitions.
pub(crate) struct Loader {
    reading: Reading,
    common: Common,
    pub(crate) definitions: Definitions,
}

impl Input {
    /// Reads everything before anything runs, so that bad input costs no time.
    pub(crate) fn read(&self, common: &Common) -> Outcome<Vec<Entry>> {
        let mut loader = Loader::new(self.reading, common, self.prelude);
        let standard_input = [PathBuf::from("-")];
        let files = match self.files.is_empty() && self.expression.is_empty() {
            true if io::stdin().is_terminal() => {
                return Err(Failure::usage(
                    "no input",
                    "give a FILE, - for standard input, or -e TERM",
                ));
            }
            true => &standard_input[..],
            false => &self.files[..],
        };
        let mut entries: Vec<Entry> = Vec::new();
        let mut add = |source: String, terms: Vec<Term>| {
            let entry = |(term, number): (Term, usize)| Entry {
                term,
                label: Some(format!("{source}, term {number}")),
            };
            entries.extend(terms.into_iter().zip(1..).map(entry));
        };
        for path in files {
            add(name_of(path), loader.file(path)?);
        }
        let mut expressions: Vec<Term> = Vec::new();
        for text in &self.expression {
            expressions.extend(loader.text("-e", text, None)?);
        }
        add("-e".to_owned(), expressions);
        match &mut entries[..] {
            [] => Err(Failure::usage(
                "the input has no term",
                "definitions and comments alone give nothing to evaluate",
            )),
            [only] => Ok(vec![Entry { term: only.term.clone(), label: None }]),
            _ => Ok(entries),
        }
    }

    pub(crate) fn is_read_from(&self, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else { return false };
        path.is_file()
            && self.files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == path))
    }
}

fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

impl Loader {
    pub(crate) fn new(reading: Reading, common: &Common, prelude: bool) -> Loader {
        let definitions = if prelude { Definitions::prelude() } else { Definitions::new() };
        Loader { reading, common: *common, definitions }
    }

    pub(crate) fn file(&mut self, path: &Path) -> Outcome<Vec<Term>> {
        let (name, most) = (name_of(path), MAX_INPUT_BYTES.min(self.common.memory()));
        let mut bytes: Vec<u8> = Vec::new();
        let mut read = |source: &mut dyn Read| source.take(most as u64 + 1).read_to_end(&mut bytes);
        match path == Path::new("-") {
            true => read(&mut io::stdin()),
            false => File::open(path).and_then(|mut file| read(&mut file)),
        }
        .map_err(|error| Failure::file("read", Path::new(&name), &error))?;
        if bytes.len() > most {
            let limit = if most < MAX_INPUT_BYTES {
                "the memory limit".to_owned()
            } else {
                format!("{} MiB", most >> 20)
            };
            return Err(Failure::new(Exit::Limit, format!("{name} is longer than {limit}"), None));
        }
        let text =
            syntax::decode(&bytes).map_err(|error| Failure::from(error).about(Some(&name)))?;
        self.text(&name, &text, Syntax::of_path(path))
    }

    pub(crate) fn text(
        &mut self,
        name: &str,
        text: &str,
        by_extension: Option<Syntax>,
    ) -> Outcome<Vec<Term>> {
        let reader =
            Reader::new().definitions(self.definitions.clone()).limits(&self.common.limits());
        let reader =
            self.reading.syntax().or(by_extension).into_iter().fold(reader, Reader::syntax);
        let document = reader.names(self.reading.names()).read(text).map_err(|error| {
            let mut failure = Failure::from(error.clone());
            if let (Some(diagnostic), Some(location)) = (&mut failure.diagnostic, error.location())
            {
                diagnostic.locate(name, text, location);
            }
            failure
        })?;
        for note in document.notes().iter().take(MOST_NOTES) {
            let level = if note.is_warning() { Level::WARNING } else { Level::NOTE };
            let mut diagnostic = Diagnostic::new(level, note.message(), Some(note.help()));
            diagnostic.locate(name, text, note.location());
            diagnostic.print();
        }
        if let Some(more @ 1..) = document.notes().len().checked_sub(MOST_NOTES) {
            report::note(format!("{name} has {more} more notes and warnings"), None);
        }
        self.definitions = document.definitions().clone();
        Ok(document.terms().to_vec())
    }
}

impl Reading {
    fn syntax(self) -> Option<Syntax> {
        self.lang.map(|lang| match lang {
            Lang::Lambda => Syntax::Lambda,
            Lang::Esc => Syntax::Esc,
            Lang::Positive => Syntax::Positive,
            Lang::Lsc => Syntax::Lsc,
            Lang::Blc => Syntax::Blc,
        })
    }

    fn names(self) -> Names {
        match self.names {
            None => Names::Auto,
            Some(Spelling::Words) => Names::Words,
            Some(Spelling::Letters) => Names::Letters,
        }
    }
}
