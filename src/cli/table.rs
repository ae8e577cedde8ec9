//! Rows of text with their columns lined up.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

/// Rows are lined up only if that keeps them about as wide as a terminal can be.
const WIDEST: usize = 200;
const BATCH_BYTES: usize = 1 << 17;

pub(crate) struct Table {
    /// For each column, what goes before it and whether it is flush right.
    columns: Vec<(&'static str, bool)>,
    rows: Vec<Vec<String>>,
    bytes: usize,
}

impl Table {
    /// A title that starts with `>` heads a column of numbers, and one with `|` follows a bar.
    pub(crate) fn new(titles: impl IntoIterator<Item = impl AsRef<str>>) -> Table {
        let (mut columns, mut header) = (Vec::new(), Vec::new());
        for title in titles {
            let title = title.as_ref();
            let gap = if title.starts_with('|') { " | " } else { "  " };
            columns.push((if columns.is_empty() { "" } else { gap }, title.starts_with('>')));
            header.push(title.trim_start_matches(['>', '|']).to_owned());
        }
        Table { columns, rows: vec![header], bytes: 0 }
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = String>) {
        let row: Vec<String> = row.into_iter().collect();
        self.bytes += row.iter().map(|cell| size_of::<String>() + cell.len()).sum::<usize>();
        self.rows.push(row);
    }

    /// Whether enough rows wait for a long table to write them.
    pub(crate) fn is_full(&self) -> bool {
        self.bytes > BATCH_BYTES
    }

    /// Writes the rows so far, and forgets them.
    pub(crate) fn flush(&mut self, out: &mut impl Write) -> io::Result<()> {
        let widest =
            |index: usize| self.rows.iter().filter_map(|row| Some(row.get(index)?.width())).max();
        let mut room = WIDEST;
        let mut affordable = |width: usize| {
            room.checked_sub(width).map_or(0, |left| std::mem::replace(&mut room, left) - left)
        };
        let widths: Vec<usize> =
            (0..self.columns.len()).map(|index| affordable(widest(index).unwrap_or(0))).collect();
        self.bytes = 0;
        for row in self.rows.drain(..) {
            let mut line = String::new();
            let filled = row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            for ((cell, &(gap, flush_right)), width) in
                row[..filled].iter().zip(&self.columns).zip(&widths)
            {
                let padding = " ".repeat(width.saturating_sub(cell.width()));
                line.extend(if flush_right {
                    [gap, &padding, cell]
                } else {
                    [gap, cell, &padding]
                });
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        out.flush()
    }
}
