//! Signals, pipes, full disks and a small address space.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::{BINARY, OMEGA, root, shell};

#[test]
fn ctrl_c_gives_the_counts_so_far() {
    let mut command = Command::new(BINARY);
    command
        .args(["run", "--json", "-e", "x", "-e", OMEGA, "-e", "y"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().contains(r#""status":"done""#));
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let rest: Vec<String> = lines.map(Result::unwrap).collect();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert!(
        matches!(&rest[..], [last] if last.contains(r#""status":"interrupted""#) && last.contains("principal"))
    );
    assert!(String::from_utf8(output.stderr).unwrap().contains("  principal  "));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for command in ["family church 1000000", &format!("trace -m cek --count 1e9 -e '{OMEGA}'")] {
        let ran =
            shell(root(), &format!("{{ cutfree {command}; echo $? >&2; }} | head -c 1 >/dev/null"));
        assert_eq!(ran.err, "0\n");
    }
}

#[test]
fn a_full_disk_is_an_error() {
    for command in
        ["run -e x", "run --json -e x", "machines", "trace -e x", "--help", "completions zsh"]
    {
        shell(root(), &format!("cutfree {command} >/dev/full")).says(2, "cannot write the output");
    }
    shell(root(), "cutfree trace -e x --html /dev/full").says(2, "cannot write /dev/full");
}

#[test]
fn refusals_are_clear_in_a_small_address_space() {
    let commands = [
        "cutfree run -e '9999999 9999999 9999999 9999999'",
        "cutfree run -m sesame -e 5000000",
        "cutfree run -e '12 10'",
        r"cutfree run -m cek -e '(\x.x x x) (\x.x x x)' --max-memory 64G",
        "yes '(' | head -c 100000000 | cutfree run",
        "(echo 'big = 1000000'; yes big | head -n 1000) | cutfree run",
        "cutfree run /dev/zero",
    ];
    for command in commands {
        shell(root(), &format!("ulimit -v 1048576; {command}")).says(3, "error: ");
    }
}
