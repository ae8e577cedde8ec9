//! Writing files so that a failure leaves the earlier ones as they were.

pub(crate) mod graphviz;

use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{Builder, TempDir};

use crate::failure::{Failure, Outcome};
use crate::interrupt;

const STAGING: &str = ".cutfree-";

/// Every staging folder. It is locked while a file is made in one, and while files move out.
static STAGED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn staged() -> MutexGuard<'static, Vec<PathBuf>> {
    STAGED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes what is staged, as a signal ends the process. The lock is kept, so nothing follows.
fn abandon() {
    let folders = staged();
    folders.iter().for_each(|folder| _ = fs::remove_dir_all(folder));
    std::mem::forget(folders);
}

/// Files that are written aside, and take their places together once all are complete.
#[derive(Default)]
pub(crate) struct Export {
    /// One beside each destination, so that moving in is a rename.
    staging: Vec<TempDir>,
    moves: Vec<(PathBuf, PathBuf)>,
    /// The folders of steps, each with the extension whose old steps go.
    folders: Vec<(PathBuf, &'static str)>,
}

/// Where the steps for one folder are staged.
pub(crate) struct Folder {
    staging: PathBuf,
    destination: PathBuf,
    extension: &'static str,
}

impl Export {
    pub(crate) fn folder(&mut self, path: &Path, extension: &'static str) -> Outcome<Folder> {
        let staging = match path.is_file() {
            true => Err(io::ErrorKind::NotADirectory.into()),
            false => fs::create_dir_all(path).and_then(|()| self.stage_in(path)),
        };
        let staging = staging.map_err(|error| Failure::file("write", path, &error))?;
        self.folders.push((path.to_owned(), extension));
        Ok(Folder { staging, destination: path.to_owned(), extension })
    }

    pub(crate) fn step(&mut self, folder: &Folder, step: u64, contents: &str) -> Outcome<()> {
        let name = format!("step-{step:04}.{}", folder.extension);
        let (staged, destination) = (folder.staging.join(&name), folder.destination.join(&name));
        write_staged(&staged, &contents)
            .map_err(|error| Failure::file("write", &destination, &error))?;
        self.moves.push((staged, destination));
        Ok(())
    }

    pub(crate) fn file(&mut self, path: &Path, contents: &impl Display) -> Outcome<()> {
        self.stage_file(path, contents).map_err(|error| Failure::file("write", path, &error))
    }

    fn stage_file(&mut self, path: &Path, contents: &impl Display) -> io::Result<()> {
        // A device or a pipe cannot be replaced, only written to.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return write(fs::File::create(path)?, contents);
        }
        let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let staged = self.stage_in(destination.parent().unwrap_or(Path::new(".")))?.join("file");
        write_staged(&staged, contents)?;
        self.moves.push((staged, destination));
        Ok(())
    }

    fn stage_in(&mut self, folder: &Path) -> io::Result<PathBuf> {
        fs::metadata(folder)?;
        interrupt::clean_up_with(abandon);
        let mut all = staged();
        // This error would name the staging folder, of which the user knows nothing.
        let staging =
            Builder::new().prefix(STAGING).tempdir_in(folder).map_err(|error| error.kind())?;
        let path = staging.path().to_owned();
        all.push(path.clone());
        self.staging.push(staging);
        Ok(path)
    }

    pub(crate) fn commit(self) -> Outcome<()> {
        if let Some((_, blocked)) = self.moves.iter().find(|(_, destination)| destination.is_dir())
        {
            return Err(Failure::file("write", blocked, &io::ErrorKind::IsADirectory.into()));
        }
        let _undisturbed = staged();
        for (staged, destination) in &self.moves {
            fs::rename(staged, destination)
                .map_err(|error| Failure::file("write", destination, &error))?;
        }
        let fresh: std::collections::HashSet<&Path> =
            self.moves.iter().map(|(_, path)| path.as_path()).collect();
        for (folder, extension) in &self.folders {
            let is_stale =
                |path: &Path| is_step(path, extension) && !fresh.contains(path) && !path.is_dir();
            let sweep = |entry: io::Result<fs::DirEntry>| match entry?.path() {
                path if is_stale(&path) => fs::remove_file(path),
                _ => Ok(()),
            };
            let swept = fs::read_dir(folder).and_then(|mut entries| entries.try_for_each(sweep));
            swept.map_err(|error| Failure::file("write", folder, &error))?;
        }
        Ok(())
    }
}

/// Writes one file, or leaves it as it was.
pub(crate) fn file(path: &Path, contents: &impl Display) -> Outcome<()> {
    let mut export = Export::default();
    export.file(path, contents)?;
    export.commit()
}

fn write_staged(path: &Path, contents: &impl Display) -> io::Result<()> {
    let file = {
        let _undisturbed = staged();
        fs::File::create(path)?
    };
    write(file, contents)
}

fn write(file: fs::File, contents: &impl Display) -> io::Result<()> {
    let mut file = BufWriter::new(file);
    write!(file, "{contents}")?;
    file.flush()
}

fn is_step(path: &Path, extension: &str) -> bool {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let number =
        name.strip_prefix("step-").and_then(|rest| rest.strip_suffix(extension)?.strip_suffix('.'));
    number
        .is_some_and(|digits| digits.len() >= 4 && digits.bytes().all(|byte| byte.is_ascii_digit()))
}
