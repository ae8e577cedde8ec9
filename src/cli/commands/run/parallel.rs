//! `--jobs`: threads take batches of terms, and the batches' text is written in order.
//!
//! Only a little text may wait for its turn. A thread that has more waits itself, with its one
//! result, so that no result is outside its thread's share of the memory.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use super::Worker;
use crate::failure::{Exit, Outcome};
use crate::output::{Output, Sink};
use crate::{interrupt, progress};

/// A batch is a small part of a thread's share of the terms left, so that the threads end together.
const BATCHES_EACH: usize = 16;
const LARGEST_BATCH: usize = 1024;
/// How many batches may wait for each thread, how many pieces for each batch, and their size.
const WAITING_BATCHES: usize = 8;
const WAITING_PIECES: usize = 8;
const PIECE_BYTES: usize = 1 << 15;

/// Some of the output of a batch.
#[derive(Default)]
struct Piece {
    text: Vec<u8>,
    /// Each with its place in the text.
    remarks: Vec<(usize, String)>,
    bytes: usize,
    exit: Exit,
}

/// Takes all the terms that are `left`, unless it is interrupted or no thread can be had.
pub(super) fn run<'a>(
    left: &mut Range<usize>,
    threads: usize,
    worker: impl Fn() -> Worker<'a> + Sync,
    out: &mut Output,
) -> Outcome {
    let left = Mutex::new(left);
    thread::scope(|scope| {
        let (queue, batches) = mpsc::sync_channel(WAITING_BATCHES * threads);
        for queue in std::iter::repeat_n(queue, threads) {
            let (left, worker) = (&left, &worker);
            let _ =
                thread::Builder::new().spawn_scoped(scope, move || work(worker(), left, &queue));
        }
        // Once the output has failed, the threads' work is of no use.
        write(batches, out).inspect_err(|_| interrupt::TOKEN.cancel())
    })
}

/// Ends when there are no more terms, or nobody listens.
fn work(
    mut worker: Worker<'_>,
    left: &Mutex<&mut Range<usize>>,
    queue: &SyncSender<Receiver<Piece>>,
) -> Option<()> {
    loop {
        let (sender, receiver) = mpsc::sync_channel(WAITING_PIECES);
        let batch = {
            let mut left = left.lock().ok().filter(|left| left.start < left.end)?;
            queue.send(receiver).ok()?;
            let size = (left.len() / (BATCHES_EACH * worker.threads)).clamp(1, LARGEST_BATCH);
            left.start += size;
            left.start - size..left.start
        };
        let mut pieces = Pieces { piece: Piece::default(), sender };
        for (number, term) in batch.clone().zip(worker.terms.range(batch)) {
            let exit = worker.run(number, &term, &mut pieces).ok()?;
            pieces.piece.exit = pieces.piece.exit.then(exit);
            if exit == Exit::Interrupted {
                return pieces.flush().ok();
            }
        }
        pieces.flush().ok()?;
    }
}

fn write(batches: Receiver<Receiver<Piece>>, out: &mut Output) -> Outcome {
    let mut exit = Exit::Success;
    for pieces in batches {
        loop {
            match pieces.recv_timeout(progress::SLICE) {
                Ok(piece) => exit = exit.then(piece.write(out)?),
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
            }
            if exit == Exit::Interrupted {
                return Ok(exit);
            }
            out.flush_if_due()?;
        }
    }
    Ok(exit)
}

impl Piece {
    fn write(self, out: &mut Output) -> io::Result<Exit> {
        let mut written = 0;
        for (place, line) in self.remarks {
            out.write_all(&self.text[written..place])?;
            out.remark(line)?;
            written = place;
        }
        out.write_all(&self.text[written..]).map(|()| self.exit)
    }
}

/// Cuts the output of one batch into pieces.
struct Pieces {
    piece: Piece,
    sender: SyncSender<Piece>,
}

impl Pieces {
    fn grow(&mut self, bytes: usize) -> io::Result<()> {
        self.piece.bytes += bytes;
        if self.piece.bytes < PIECE_BYTES { Ok(()) } else { self.flush() }
    }
}

impl Write for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.piece.text.extend_from_slice(bytes);
        self.grow(bytes.len()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.piece.bytes == 0 && self.piece.exit == Exit::Success {
            return Ok(());
        }
        let piece = std::mem::take(&mut self.piece);
        self.sender.send(piece).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Sink for Pieces {
    fn remark(&mut self, line: String) -> io::Result<()> {
        let bytes = line.len();
        self.piece.remarks.push((self.piece.text.len(), line));
        self.grow(bytes)
    }
}
