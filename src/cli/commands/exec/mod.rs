//! `cutfree exec`

mod streams;

use std::io::{ErrorKind as IoKind, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use cutfree::runtime::{Head, Runtime, Value};
use cutfree::{Error, ErrorKind, Limits, StopReason};

use crate::failure::{Exit, Failure, Outcome};
use crate::input::Input;
use crate::options::{Budget, Common};
use crate::output::{self, Output};
use crate::report;
use streams::{Cell, Starved, Streams};

/// The β-steps, and the bytes of output, between two looks at the clock.
const SLICE: u64 = 1 << 20;
const STRIDE: u64 = 16;
/// How long output may wait for more.
const DELAY: Duration = Duration::from_millis(20);
/// The most input that becomes a list at once.
const CHUNK: usize = 1 << 10;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Take the low bit of each input byte, and write the characters 0 and 1
    #[arg(long)]
    bits: bool,
    #[command(flatten)]
    budget: Budget,
    /// Generate no machine code
    #[arg(long)]
    interpret: bool,
    /// Write the counts and the time to standard error
    #[arg(long)]
    stats: bool,
    /// Write the β-steps and the allocation of each definition to standard error; this is slower
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    input: Input,
}

struct Process<'p> {
    runtime: Runtime,
    streams: Streams,
    /// Those of one slice. Ctrl-C is not among them: it ends the process, as it does any filter.
    limits: Limits,
    budget: Budget,
    input: Box<dyn Read>,
    out: &'p mut Output,
    started: Instant,
    flushed: Instant,
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    let (term, input) = args.input.program(common)?;
    let (started, limits) = (Instant::now(), Limits::new().memory(common.memory()).fuel(SLICE));
    let runtime = if args.interpret { Runtime::new().interpreted() } else { Runtime::new() };
    let mut runtime = if args.profile { runtime.profiled() } else { runtime };
    let (streams, list) = Streams::new(&mut runtime, args.bits, &limits)?;
    let program = runtime.load(&term, &limits)?;
    let result = runtime.apply(&program, [list])?;
    drop((term, program));
    let mut process = Process {
        runtime,
        streams,
        limits,
        budget: args.budget,
        input,
        out,
        started,
        flushed: started,
    };
    let outcome = process.write(result);
    process.out.flush()?;
    if args.stats {
        let time = output::duration(started.elapsed().as_secs_f64());
        report::line(&format!("normalize: {}; {time}", output::describe(&process.runtime.stats())));
    }
    if args.profile {
        report::line(&output::profile(&process.runtime.stats()));
    }
    // Giving a large heap back piece by piece would only delay the end.
    std::mem::forget(process);
    outcome.map(|()| Exit::Success)
}

impl Process<'_> {
    fn write(&mut self, mut list: Value) -> Outcome<()> {
        for written in 0_u64.. {
            let next = self.streams.next(&mut self.runtime, list.clone())?;
            let byte;
            (byte, list) = match Cell::of(self.head(next, written)?) {
                Some(Cell::Byte(byte, rest)) => (byte, rest),
                Some(Cell::End) => break,
                _ if self.is_identity(&list, written)? => break,
                _ => return Err(self.malformed(list, written)?),
            };
            self.out.write_all(&[byte])?;
            if written % STRIDE == 0 {
                self.look_at_the_clock()?;
            }
        }
        Ok(())
    }

    fn head(&mut self, value: Value, written: u64) -> Outcome<Head> {
        loop {
            let left = self.budget.fuel.map(|fuel| fuel.saturating_sub(self.steps()));
            let last_slice =
                left.filter(|&left| left <= SLICE).map(|left| self.limits.clone().fuel(left));
            let error: Error =
                match self.runtime.head(&value, last_slice.as_ref().unwrap_or(&self.limits)) {
                    Ok(head) => return Ok(head),
                    Err(error) => error,
                };
            match error.kind() {
                _ if error.downcast_ref::<Starved>().is_some() => self.read()?,
                ErrorKind::Stopped(StopReason::OutOfFuel) if last_slice.is_none() => {
                    self.look_at_the_clock().map_err(|failure| failure.during(&error))?
                }
                ErrorKind::Stopped(StopReason::Clash) => {
                    return Err(Failure::from(error).about(Some(&self.place(written))));
                }
                ErrorKind::Stopped(reason) => {
                    return Err(Failure::stopped(reason, self.steps()).during(&error));
                }
                _ => return Err(error.into()),
            }
        }
    }

    fn steps(&self) -> u64 {
        self.runtime.stats().principal()
    }

    fn look_at_the_clock(&mut self) -> Outcome<()> {
        let now = Instant::now();
        if now - self.flushed > DELAY {
            self.out.flush()?;
            self.flushed = now;
        }
        match self.budget.timeout {
            Some(timeout) if now - self.started > timeout => {
                Err(Failure::stopped(StopReason::Timeout, self.steps()))
            }
            _ => Ok(()),
        }
    }

    /// Waits for input, with all the output so far out.
    fn read(&mut self) -> Outcome<()> {
        self.out.flush()?;
        let mut chunk = [0; CHUNK];
        match self.input.read(&mut chunk) {
            Ok(length) => self.streams.supply(&chunk[..length]),
            Err(error) if error.kind() == IoKind::Interrupted => {}
            Err(error) => return Err(Failure::file("read", Path::new("the input"), &error)),
        }
        self.look_at_the_clock()
    }

    fn place(&self, written: u64) -> String {
        let unit = if self.streams.has_bits { "bit" } else { "byte" };
        format!("at {unit} {} of the output", written + 1)
    }

    /// Tromp's machines end a list at `λy.y` too, and his programs count on that.
    fn is_identity(&mut self, list: &Value, written: u64) -> Outcome<bool> {
        let passed = self.streams.pass_end(&mut self.runtime, list)?;
        Ok(matches!(Cell::of(self.head(passed, written)?), Some(Cell::End)))
    }

    fn malformed(&mut self, list: Value, written: u64) -> Outcome<Failure> {
        let opened = self.streams.open(&mut self.runtime, list)?;
        let fault = match Cell::of(self.head(opened, written)?) {
            Some(Cell::Pair) if self.streams.has_bits => "has an element that is no bit",
            Some(Cell::Pair) => "has an element that is no list of eight bits",
            _ => "is neither a pair nor the end of a list",
        };
        let help = match self.streams.has_bits {
            true => "without --bits, each element is a list of eight bits",
            false => "with --bits, each element is one bit",
        };
        let message = format!("{}, the result {fault}", self.place(written));
        let help = format!(
            r"a pair is \z.z head tail, the end is \x y.y or \y.y, and the bits 0 and 1 are \x y.x and \x y.y; {help}"
        );
        Ok(Failure::usage(message, &help))
    }
}
