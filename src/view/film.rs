//! The pictures of consecutive states.

use super::draw::draw;
use super::layout::{self, Layout};
use super::scene::Scene;
use super::svg::{self, Canvas};
use super::{Look, State};

/// States that are drawn together: on one sheet, where a node that does not change does not move
/// unless it must make room.
///
/// ```
/// use cutfree::view::{Film, Look, Trace};
/// use cutfree::{Machine, Run};
///
/// let mut film = Film::new(Look::new());
/// Trace::new(Run::new(Machine::Kam, &r"(\x.x) (\y.y)".parse()?)?).for_each(|state| film.push(&state));
/// assert_eq!(film.pictures().count(), 4);
/// assert!(film.animation().contains("<animate"));
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Film {
    look: Look,
    steps: Vec<u64>,
    scenes: Vec<Scene>,
    bytes: usize,
}

impl Film {
    /// A film with no states.
    pub fn new(look: Look) -> Film {
        Film { look, steps: Vec::new(), scenes: Vec::new(), bytes: 0 }
    }

    /// Adds a state. All must be of one run.
    pub fn push(&mut self, state: &State) {
        let scene = self.look.scene(state);
        self.bytes += scene.bytes();
        self.steps.push(state.step());
        self.scenes.push(scene);
    }

    /// About the memory that it takes to hold and to draw.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// For each state, the number of its step and an SVG file.
    pub fn pictures(&self) -> impl Iterator<Item = (u64, String)> {
        let (canvas, layouts) = self.lay_out();
        let still =
            move |(scene, layout): (&Scene, Layout)| canvas.still(scene, &draw(scene, &layout));
        self.steps.iter().copied().zip(self.scenes.iter().zip(layouts).map(still))
    }

    /// The picture of one step, on a sheet no larger than it needs.
    pub fn picture(&self, step: u64) -> Option<String> {
        let index = self.steps.iter().position(|&each| each == step)?;
        Some(svg::alone(&self.scenes[index], &layout::of_states(&self.scenes).nth(index)?))
    }

    /// One SVG file that plays the states in a loop. It holds no script, so it plays in an `<img>`.
    pub fn animation(&self) -> String {
        let (canvas, layouts) = self.lay_out();
        canvas.animation(
            self.scenes.iter().zip(layouts).map(|(scene, layout)| (scene, draw(scene, &layout))),
        )
    }

    fn lay_out(&self) -> (Canvas, Vec<Layout>) {
        let layouts: Vec<Layout> = layout::of_states(&self.scenes).collect();
        (Canvas::new(&self.scenes, layouts.iter().map(Layout::pixels)), layouts)
    }
}
