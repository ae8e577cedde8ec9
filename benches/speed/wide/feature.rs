//! A job whose size can be chosen.

use std::hint::black_box;

use cutfree::Result;

use super::case::{Case, Library};

type Job = fn(&str, u64) -> Result<()>;

pub(super) struct Feature {
    name: &'static str,
    usual_size: u64,
    text: fn(u64) -> String,
    command: Option<&'static str>,
    library: Option<Job>,
}

pub(super) fn feature(name: &'static str, usual_size: u64, text: fn(u64) -> String) -> Feature {
    Feature { name, usual_size, text, command: None, library: None }
}

impl Feature {
    /// `{n}` stands for the size.
    pub(super) fn command(self, arguments: &'static str) -> Feature {
        Feature { command: Some(arguments), ..self }
    }

    /// The job gets the text and the size.
    pub(super) fn library(self, job: Job) -> Feature {
        Feature { library: Some(job), ..self }
    }

    /// At the usual size and at ten times that, so that growth past linear shows.
    pub(super) fn cases(self, group: &'static str) -> [Case; 2] {
        let text = self.text;
        [self.usual_size, 10 * self.usual_size].map(|n| Case {
            group,
            name: self.name.to_owned(),
            size: Some(n),
            text: Box::new(move || text(n)),
            command: self.command.map(|command| command.replace("{n}", &n.to_string())),
            library: self.library.map(|job| Box::new(move |text: &str| job(text, n)) as Library),
        })
    }
}

pub(super) fn print(value: impl ToString) -> Result<()> {
    black_box(value.to_string());
    Ok(())
}
