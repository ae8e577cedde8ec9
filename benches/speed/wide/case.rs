//! A row of the table: one job, as a command and as calls of the library.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use cutfree::Result;
use tempfile::TempDir;

use crate::clock::seconds;

/// Does with a text what the command does with its file.
pub(super) type Library = Box<dyn Fn(&str) -> Result<()>>;

pub(super) struct Case {
    pub(super) group: &'static str,
    pub(super) name: String,
    /// A feature has a case at its usual size, and one at ten times that.
    pub(super) size: Option<u64>,
    /// Makes the text, which is the file `input` and the standard input of the command.
    pub(super) text: Box<dyn Fn() -> String>,
    /// The arguments, with spaces between.
    pub(super) command: Option<String>,
    pub(super) library: Option<Library>,
}

/// A case with its text, in a folder where the command may write.
pub(super) struct Input<'c> {
    case: &'c Case,
    text: String,
    folder: TempDir,
}

impl Case {
    pub(super) fn title(&self) -> String {
        self.title_at(self.size)
    }

    pub(super) fn title_at(&self, size: Option<u64>) -> String {
        let size = size.map(|size| format!(" {size}")).unwrap_or_default();
        format!("{}/{}{size}", self.group, self.name)
    }

    pub(super) fn input(&self) -> Input<'_> {
        let (text, folder) = ((self.text)(), TempDir::new().expect("there is a temporary folder"));
        fs::write(folder.path().join("input"), &text).expect("the folder can be written");
        Input { case: self, text, folder }
    }
}

impl Input<'_> {
    pub(super) fn through_library(&self) -> Option<f64> {
        let job = self.case.library.as_ref()?;
        Some(seconds(|| job(&self.text).expect("the library succeeds")))
    }

    /// The time of `program`, unless it fails, as an older build does on a newer feature.
    pub(super) fn through_command(&self, program: &Path) -> Option<f64> {
        let (folder, arguments) = (self.folder.path(), self.case.command.as_ref()?);
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(folder);
        command.stdin(File::open(folder.join("input")).expect("the input is there"));
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let mut code = None;
        let time = seconds(|| code = command.status().expect("the program starts").code());
        // Some jobs are meant to run until their fuel is spent.
        let may_stop = arguments.contains("--fuel");
        (code == Some(0) || may_stop && code == Some(3)).then_some(time)
    }
}
