//! The choices that a picture leaves open.

use super::scene::{Heading, Scene};
use super::{State, dot, graph, text, theme};

/// How states are drawn.
///
/// ```
/// use cutfree::view::Look;
/// use cutfree::{Machine, Run};
///
/// let state = Run::new(Machine::Kam, &r"\x.x".parse()?)?.state();
/// let dot = Look::new().bare(true).ascii(true).dot(&state);
/// assert!(dot.is_ascii() && !dot.contains("step 0"));
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Look {
    pub(super) bare: bool,
    pub(super) ascii: bool,
}

impl Look {
    /// With a title and a legend, in Unicode.
    pub fn new() -> Look {
        Look::default()
    }

    /// Leaves out the title and the legend, as for a paper.
    pub fn bare(self, bare: bool) -> Look {
        Look { bare, ..self }
    }

    /// Keeps the notation to ASCII. Names stay as they are.
    pub fn ascii(self, ascii: bool) -> Look {
        Look { ascii, ..self }
    }

    /// [`State::dot`] in this look.
    pub fn dot(self, state: &State) -> String {
        dot::write(&self.scene(state))
    }

    pub(super) fn scene(self, state: &State) -> Scene {
        let picture = graph::picture(state, self.ascii);
        let notes = state.definition().map(str::to_owned);
        let mut headings = self.headings(&state.title(), notes.as_slice(), theme::legend(state));
        headings.extend(picture.omission().map(|omission| (Heading::Note, omission)));
        picture.into_scene(headings)
    }

    pub(super) fn headings(
        self,
        title: &str,
        notes: &[String],
        legend: &str,
    ) -> Vec<(Heading, String)> {
        if self.bare {
            return Vec::new();
        }
        let mut headings = vec![(Heading::Title, self.notation(title))];
        headings.extend(notes.iter().map(|note| (Heading::Note, self.notation(note))));
        headings.extend(legend.lines().map(|line| (Heading::Legend, self.notation(line))));
        headings
    }

    /// A text that holds no name of the user's.
    pub(super) fn notation(self, text: &str) -> String {
        if self.ascii { text::in_ascii(text) } else { text.to_owned() }
    }
}
