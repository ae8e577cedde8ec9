//! Reading one input after another, as the flags say.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use annotate_snippets::Level;
use clap::{Args, ValueEnum};
use cutfree::limits::MAX_INPUT_BYTES;
use cutfree::syntax::{
    self, Definitions, Names, Note, Numerals, Reader, Remedy, Syntax, Terms, Wording,
};
use cutfree::{Error, Term};

use crate::failure::{Exit, Failure, Outcome};
use crate::options::{Common, one_of, refuse_idle};
use crate::report::{self, Diagnostic};
use crate::timeout;

/// The most notes that are shown for one text.
const MOST_NOTES: usize = 20;

#[derive(Args, Clone, Copy)]
pub(crate) struct Reading {
    /// The language [default: by the extension, else by the text]
    #[arg(long, value_parser = one_of(&Syntax::ALL, Syntax::name))]
    pub(crate) lang: Option<Syntax>,
    /// Whether `xy` is one variable or two [default: auto, which refuses a doubtful term]
    #[arg(long, value_parser = one_of(&Names::ALL, Names::name))]
    pub(crate) names: Option<Names>,
    /// What a numeral stands for; only normalize takes native integers [default: church]
    #[arg(long, value_enum)]
    numerals: Option<Numbers>,
    /// Expand definitions and `let` before evaluation, so that they take no steps
    #[arg(long)]
    inline: bool,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Numbers {
    Church,
    Native,
}

/// Reads one text after another, and keeps their definitions.
pub(crate) struct Loader {
    pub(crate) reading: Reading,
    pub(crate) wording: Wording,
    common: Common,
    skips_improper: bool,
    /// Whether the bytes after a packed term have a use.
    keeps_the_rest: bool,
    pub(crate) definitions: Definitions,
    /// If it is a list, it gains the name and the text of each definition that is read at once.
    pub(crate) defined: Option<Vec<(String, String)>>,
}

/// What a file holds.
pub(super) enum Contents {
    /// Not yet decoded, with the reader that suits it.
    Text(Vec<u8>, Reader),
    /// A packed term, and the bytes after it.
    Packed(Term, Vec<u8>),
}

impl Loader {
    pub(crate) fn new(reading: Reading, common: &Common, prelude: bool) -> Loader {
        let definitions = match (prelude, reading.numerals()) {
            (false, _) => Definitions::new(),
            (true, Numerals::Native) => Definitions::native_prelude(),
            (true, _) => Definitions::prelude(),
        };
        let common = *common;
        Loader {
            reading,
            wording: flag,
            common,
            skips_improper: false,
            keeps_the_rest: false,
            definitions,
            defined: None,
        }
    }

    pub(super) fn skipping_improper(self) -> Loader {
        Loader { skips_improper: true, ..self }
    }

    pub(super) fn keeping_the_rest(self) -> Loader {
        Loader { keeps_the_rest: true, ..self }
    }

    /// The reader that the flags ask for, with the definitions so far.
    pub(crate) fn reader(&self) -> Reader {
        self.reader_for(self.reading)
    }

    /// The same without `--lang` and `--names`, if either is given.
    pub(crate) fn untold_reader(&self) -> Option<Reader> {
        let is_told = self.reading.lang.is_some() || self.reading.names.is_some();
        is_told.then(|| self.reader_for(Reading { lang: None, names: None, ..self.reading }))
    }

    fn reader_for(&self, reading: Reading) -> Reader {
        let reader = Reader::new()
            .definitions(self.definitions.clone())
            .names(reading.names.unwrap_or_default())
            .wording(self.wording)
            .numerals(reading.numerals())
            .skip_improper(self.skips_improper)
            .limits(&timeout::bound(self.common.limits()));
        reading.lang.into_iter().fold(reader, Reader::syntax)
    }

    /// A term as `--inline` wants it.
    pub(crate) fn prepare(&self, term: Term) -> Term {
        if self.reading.inline { term.inline_definitions() } else { term }
    }

    /// The terms of a file, all at once.
    pub(crate) fn file(&mut self, path: &Path) -> Outcome<Vec<Term>> {
        let name = name_of(path);
        match self.contents(path)? {
            Contents::Text(bytes, reader) => self.read(&name, &syntax::decode(&bytes), &reader),
            Contents::Packed(term, _) => Ok(vec![term]),
        }
    }

    /// The terms of a text, all at once.
    pub(crate) fn terms(&mut self, name: &str, text: &str) -> Outcome<Vec<Term>> {
        self.read(name, text, &self.reader())
    }

    fn read(&mut self, name: &str, text: &str, reader: &Reader) -> Outcome<Vec<Term>> {
        let document = reader.read(text).map_err(|error| located(name, text, error))?;
        show_notes(name, text, document.notes());
        self.definitions = document.definitions().clone();
        if let Some(defined) = &mut self.defined {
            let spans = document.definition_spans();
            defined.extend(spans.map(|(name, all)| (text[name].to_owned(), text[all].to_owned())));
        }
        Ok(document.terms().iter().map(|term| self.prepare(term.clone())).collect())
    }

    pub(super) fn check<'s>(
        &mut self,
        name: &str,
        text: &'s str,
        reader: &Reader,
    ) -> Outcome<Terms<'s>> {
        let terms =
            timeout::read(|| reader.check(text)).map_err(|error| located(name, text, error))?;
        show_notes(name, text, terms.notes());
        self.definitions = terms.definitions().clone();
        Ok(terms)
    }

    pub(super) fn is_packed(&self) -> bool {
        self.reading.lang == Some(Syntax::Blc8)
    }

    pub(super) fn contents(&self, path: &Path) -> Outcome<Contents> {
        let (name, bytes) = (name_of(path), self.bytes(path)?);
        let reader = self.reader().file(&name, &bytes);
        if reader.known_syntax() == Some(Syntax::Blc8) {
            let (term, rest) = self.unpack(&name, &bytes, &reader)?;
            return Ok(Contents::Packed(term, rest));
        }
        if self.keeps_the_rest
            && let Some((term, rest)) = super::bits::digits_and_input(&bytes, &reader)
        {
            return Ok(Contents::Packed(term, rest));
        }
        Ok(Contents::Text(bytes, reader))
    }

    /// The text of a file or of `-`, with the name that messages give it and its reader.
    pub(crate) fn source(&self, path: &Path) -> Outcome<(String, String, Reader)> {
        let (name, bytes) = (name_of(path), self.bytes(path)?);
        let reader = self.reader().file(&name, &bytes);
        let text = syntax::decode(&bytes).into_owned();
        Ok((name, text, reader))
    }

    pub(super) fn unpack(
        &self,
        name: &str,
        mut bytes: &[u8],
        reader: &Reader,
    ) -> Outcome<(Term, Vec<u8>)> {
        let term =
            reader.read_bits(&mut bytes).map_err(|error| Failure::from(error).about(Some(name)))?;
        if !bytes.is_empty() && !self.keeps_the_rest {
            let message = format!("{name}: what follows the packed term is not read");
            report::note(message, Some("`cutfree exec` gives it to the term as input"));
        }
        Ok((term, bytes.to_vec()))
    }

    fn bytes(&self, path: &Path) -> Outcome<Vec<u8>> {
        let (name, most) = (name_of(path), MAX_INPUT_BYTES.min(self.common.memory()));
        let mut bytes: Vec<u8> = Vec::new();
        let mut read = |source: &mut dyn Read, expected: u64| {
            bytes.reserve_exact(expected.min(most as u64) as usize + 1);
            source.take(most as u64 + 1).read_to_end(&mut bytes)
        };
        match path == Path::new("-") {
            true => read(&mut io::stdin(), 0),
            false => File::open(path).and_then(|file| read(&mut &file, file.metadata()?.len())),
        }
        .map_err(|error| unreadable(&name, &error))?;
        if bytes.len() > most {
            let limit = if most < MAX_INPUT_BYTES {
                "the memory limit".to_owned()
            } else {
                format!("{} MiB", most >> 20)
            };
            return Err(Failure::new(Exit::Limit, format!("{name} is longer than {limit}"), None));
        }
        Ok(bytes)
    }
}

impl Reading {
    /// Each flag, with whether it was given.
    pub(crate) fn given(self) -> [(&'static str, bool); 4] {
        [
            ("--lang", self.lang.is_some()),
            ("--names", self.names.is_some()),
            ("--numerals", self.numerals.is_some()),
            ("--inline", self.inline),
        ]
    }

    /// Refuses the flags for what the chosen language does not have.
    pub(super) fn check(self) -> Outcome<()> {
        let Some(syntax) = self.lang else { return Ok(()) };
        let [_, names, numerals, inline] = self.given();
        let letters = ("--names letters", self.names == Some(Names::Letters));
        let idle = match syntax {
            Syntax::Blc | Syntax::Blc8 => vec![names, numerals, inline],
            Syntax::Esc | Syntax::Positive => vec![letters, numerals, inline],
            Syntax::DeBruijn | Syntax::DeBruijn0 => vec![letters],
            Syntax::Lsc => vec![inline],
            _ => Vec::new(),
        };
        refuse_idle(idle, &format!("--lang {}", syntax.name()))
    }

    fn numerals(self) -> Numerals {
        if self.numerals == Some(Numbers::Native) { Numerals::Native } else { Numerals::Church }
    }
}

/// The flag for a remedy.
pub(crate) fn flag(remedy: Remedy) -> Option<String> {
    Some(match remedy {
        Remedy::Syntax(syntax) => format!("--lang {}", syntax.name()),
        Remedy::Names(names) => format!("--names {}", names.name()),
        Remedy::NativeNumerals => "--numerals native".to_owned(),
        Remedy::Prelude => "--prelude".to_owned(),
    })
}

pub(super) fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

fn unreadable(name: &str, error: &io::Error) -> Failure {
    let has_signs = name.contains(['λ', '(', ' ', '[']) || (cfg!(unix) && name.contains('\\'));
    let has_extension = Syntax::of_path(name).is_some();
    if error.kind() == io::ErrorKind::NotFound && has_signs && !has_extension {
        let help = "if this is a term and not a file, put -e before it";
        return Failure::usage(format!("cannot read {name}: {error}"), help);
    }
    Failure::file("read", Path::new(name), error)
}

/// The failure for an error in `text`, which shows the place.
pub(crate) fn located(name: &str, text: &str, error: Error) -> Failure {
    let location = error.location().cloned();
    let mut failure = Failure::from(error);
    if let (Some(diagnostic), Some(location)) = (&mut failure.diagnostic, location) {
        diagnostic.locate(name, text, &location);
    }
    failure
}

/// Writes the first of `notes`, and how many there are besides.
fn show_notes(name: &str, text: &str, notes: &[Note]) {
    for note in notes.iter().take(MOST_NOTES) {
        let mut diagnostic = Diagnostic::new(Level::NOTE, note.message(), Some(note.help()));
        diagnostic.locate(name, text, note.location());
        diagnostic.print();
    }
    if let more @ 1.. = notes.len().saturating_sub(MOST_NOTES) {
        report::note(format!("{name} has {more} more notes"), None);
    }
}
