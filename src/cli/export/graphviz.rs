//! Graphviz, for those who ask for its layout.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Command, ExitStatus};
use std::time::Duration;

use crate::failure::{Failure, Outcome};
use crate::interrupt;

/// What `dot -Tsvg` makes of `graph`, or nothing if Ctrl-C came first.
pub(crate) fn svg(graph: &str) -> Outcome<Option<String>> {
    let reason = match run(graph) {
        Ok(None) => return Ok(None),
        Ok(Some((status, svg, _))) if status.success() => return Ok(Some(svg)),
        Ok(Some((status, _, complaint))) => format!("{status}: {}", complaint.trim()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            "`dot` is not on the PATH".to_owned()
        }
        Err(error) => error.to_string(),
    };
    Err(Failure::usage(
        format!("Graphviz failed: {reason}"),
        "without --graphviz, cutfree draws by itself",
    ))
}

/// The status, the output and the errors. They pass through files, so that only waiting blocks.
fn run(graph: &str) -> io::Result<Option<(ExitStatus, String, String)>> {
    let (mut input, output, errors) =
        (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    input.write_all(graph.as_bytes())?;
    input.rewind()?;
    let mut command = Command::new("dot");
    command.arg("-Tsvg").stdin(input).stdout(output.try_clone()?).stderr(errors.try_clone()?);
    // Ctrl-C goes to the whole group, and would look like a failure of its own.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.spawn()?;
    loop {
        let status = child.try_wait()?;
        if interrupt::TOKEN.is_cancelled() {
            child.kill()?;
            return child.wait().map(|_| None);
        }
        match status {
            Some(status) => return Ok(Some((status, contents(output)?, contents(errors)?))),
            None => std::thread::sleep(Duration::from_millis(2)),
        }
    }
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
