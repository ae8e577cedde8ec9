//! The one program that `exec` runs, and its input.

use std::io::{self, BufRead, Read};
use std::path::Path;

use cutfree::syntax::Syntax;
use cutfree::{ErrorKind, Term};

use super::loader::name_of;
use super::{Input, Loader};
use crate::failure::{Failure, Outcome};
use crate::options::Common;
use crate::report;

impl Input {
    /// The program and its input: the bytes after its packed form, and then standard input. Of
    /// that, no more is read here than a program in bits needs.
    pub(crate) fn program(&self, common: &Common) -> Outcome<(Term, Box<dyn Read>)> {
        let loader = Loader::new(self.reading, common, self.prelude).keeping_the_rest();
        let (reader, standard_input) = (loader.reader(), Path::new("-"));
        let is_piped = self.expression.is_empty() && self.paths()? == [standard_input];
        if is_piped && let Some(syntax @ (Syntax::Blc | Syntax::Blc8)) = reader.known_syntax() {
            let term = reader
                .read_bits(&mut io::stdin().lock())
                .map_err(|error| Failure::from(error).about(Some(&name_of(standard_input))))?;
            return Ok((term, Box::new(AfterProgram { skips_line_end: syntax == Syntax::Blc })));
        }
        let batch = self.load(loader).inspect_err(|failure| {
            if is_piped
                && reader.known_syntax().is_none()
                && failure.kind == Some(ErrorKind::Syntax)
            {
                let help = "with --lang blc8 or --lang blc, input can follow a program in bits";
                report::note(
                    "all of standard input is read as the text of the program",
                    Some(help),
                );
            }
        })?;
        match batch.range(0..1).next() {
            Some(term) if batch.len() == 1 => Ok((term, Box::new(batch.rest().chain(io::stdin())))),
            _ => {
                let message = format!("a program is one term, and the input has {}", batch.len());
                Err(Failure::usage(message, "a line that starts in the first column starts a term"))
            }
        }
    }
}

/// Standard input, without the line end that closes a program written in digits.
struct AfterProgram {
    skips_line_end: bool,
}

impl Read for AfterProgram {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut input = io::stdin().lock();
        if self.skips_line_end {
            let length = match input.fill_buf()? {
                [] => return Ok(0),
                [b'\r', b'\n', ..] => 2,
                [first, ..] => usize::from(*first == b'\n'),
            };
            input.consume(length);
            self.skips_line_end = false;
        }
        input.read(buffer)
    }
}
