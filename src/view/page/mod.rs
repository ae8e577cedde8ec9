//! A run as one web page that steps through it.
//!
//! The page is given each step laid out and drawn. Its script only shows them, and takes input.

mod gallery;

use std::collections::VecDeque;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::graph::{self, Source};
use super::layout::{self, Layout, Rect, UNIT};
use super::scene::{Heading, Scene, Vertex};
use super::text::{self, Mark, Token};
use super::{Look, State, fold, theme};
use crate::engine::{About, Engine};
use crate::escape::{self, markup};
use crate::machine::snapshot::Snapshot;
use crate::term::Language;
use gallery::{Gallery, differences};

/// A longer column is cut down around its active part.
const MOST_TOKENS: usize = 600;
/// The states of a longer run are laid out this many at a time, so that few are in memory whole.
const MOST_SCENES: usize = 1024;
/// From the first state of more nodes on, a page folds what a step does not touch.
const LARGEST_UNFOLDED: usize = 48;
/// The new insets of a step end after subterms of this many nodes. Its further folds do not open.
const MOST_INSET_NODES: usize = 20_000;

/// States as the steps of a page. It displays as HTML that needs no other file and no network.
#[derive(Clone, Debug, Default)]
pub struct Page {
    look: Look,
    engine: Option<Engine>,
    subject: Option<String>,
    legend: String,
    drawn: Drawn,
    /// The states that are yet to be laid out.
    scenes: Vec<Scene>,
    /// The number of each inset, by the digest of the subterm that it shows.
    insets: FxHashMap<u64, usize>,
}

/// In pixels: left, top, right and bottom.
type Area = [i32; 4];

/// What `viewer.js` loads.
#[derive(Serialize)]
struct Data<'p> {
    title: String,
    about: String,
    legend: String,
    style: String,
    rules: Vec<(&'p str, bool, String)>,
    unit: i32,
    #[serde(flatten)]
    drawn: Drawn,
}

#[derive(Clone, Debug, Default, Serialize)]
struct Drawn {
    #[serde(flatten)]
    gallery: Gallery,
    /// The last of them have no picture while their scenes wait.
    steps: Vec<Step>,
    insets: Vec<Inset>,
    /// The items of the last step that has a picture.
    #[serde(skip)]
    shown: FxHashSet<usize>,
    /// The memory of the steps and the insets, and of the scenes that wait.
    #[serde(skip)]
    bytes: usize,
}

#[derive(Clone, Debug, Default, Serialize)]
struct Step {
    step: u64,
    rule: &'static str,
    outlook: String,
    note: String,
    counts: Vec<u64>,
    /// The parts for each title and text.
    columns: Vec<[usize; 2]>,
    bounds: Area,
    focus: Vec<Area>,
    /// The items that come or go.
    changes: Vec<usize>,
    /// The inset that each fold opens.
    #[serde(skip)]
    insets: FxHashMap<usize, usize>,
}

/// The picture of a folded subterm.
#[derive(Clone, Debug, Serialize)]
struct Inset {
    bounds: Area,
    /// The x of its root, in pixels.
    root: i32,
    items: Vec<usize>,
}

impl Page {
    /// A page with no steps.
    pub fn new() -> Page {
        Page::default()
    }

    /// Writes the steps that are added from now on in this look.
    #[must_use]
    pub fn look(self, look: Look) -> Page {
        Page { look, ..self }
    }

    /// Adds a step. All must be of one run.
    pub fn push(&mut self, state: &State) {
        self.look.folds |= state.snapshot.nodes.len() > LARGEST_UNFOLDED;
        (self.engine, self.subject) = (Some(state.engine.clone()), Some(state.subject()));
        self.legend = if self.look.bare { String::new() } else { theme::legend(state, self.look) };
        let scene = self.look.bare(true).scene(state);
        let has_subscripts = state.snapshot.language == Language::Esc && !self.look.ascii;
        let columns = state.tokens().into_iter().map(|(title, tokens)| {
            let html =
                marked_up(&text::shorten(tokens, MOST_TOKENS), self.look.ascii, has_subscripts);
            self.drawn.bytes += html.len();
            [&markup(title), &html].map(|text| self.drawn.gallery.part(text, &[']']))
        });
        let note = scene.headings.iter().find(|(heading, _)| *heading == Heading::Note);
        let step = Step {
            step: state.step(),
            rule: state.rule.map_or("", |rule| rule.name()),
            outlook: state.outlook(),
            note: note.map(|(_, note)| note.clone()).unwrap_or_default(),
            counts: state
                .engine
                .about()
                .rules
                .iter()
                .map(|&(rule, _)| state.stats.count(rule))
                .collect(),
            columns: columns.collect(),
            insets: self.draw_insets(&state.snapshot, &scene),
            ..Step::default()
        };
        self.drawn.steps.push(step);
        self.drawn.bytes += scene.bytes();
        self.scenes.push(scene);
        if self.scenes.len() == MOST_SCENES {
            self.drawn.bytes -= self.scenes.iter().map(Scene::bytes).sum::<usize>();
            self.drawn.add(&std::mem::take(&mut self.scenes));
        }
    }

    /// About the memory that it takes to hold and to write.
    pub fn bytes(&self) -> usize {
        2 * self.drawn.gallery.bytes() + self.drawn.bytes
    }

    /// The steps as the JSON that the page's viewer loads. Only the viewer of the same release
    /// reads it.
    #[doc(hidden)]
    pub fn data(&self) -> String {
        let mut drawn = self.drawn.clone();
        drawn.add(&self.scenes);
        let notation = |text: &str| self.look.notation(text);
        let rules = self.engine.iter().flat_map(|engine| &engine.about().rules);
        let data = Data {
            title: notation(&self.title()),
            about: notation(&self.engine.as_ref().map(description).unwrap_or_default()),
            legend: notation(&self.legend.replace('\n', "; ")),
            style: theme::dark_mode(),
            rules: rules
                .map(|(rule, text)| (rule.name(), rule.is_principal(), notation(text)))
                .collect(),
            unit: UNIT,
            drawn,
        };
        escape::script(&serde_json::to_string(&data).expect("its only maps are structs"))
    }

    fn title(&self) -> String {
        self.subject.as_deref().unwrap_or("no steps").to_owned()
    }

    /// Draws what the folds of a scene hide, unless an earlier step did. A large subterm has folds
    /// of its own. Returns the inset of each fold.
    fn draw_insets(&mut self, snapshot: &Snapshot, scene: &Scene) -> FxHashMap<usize, usize> {
        let (mut waiting, mut nodes) = (VecDeque::new(), 0);
        let mut number = |snapshot: &Snapshot, scene: &Scene, waiting: &mut VecDeque<Snapshot>| {
            let inset = |root: usize| {
                let (digest, new) = (fold::digest(snapshot, root), self.insets.len());
                if nodes < MOST_INSET_NODES && !self.insets.contains_key(&digest) {
                    let subterm = fold::subterm(snapshot, root);
                    nodes += subterm.nodes.len();
                    waiting.push_back(subterm);
                    self.insets.insert(digest, new);
                }
                Some((root, *self.insets.get(&digest)?))
            };
            scene.nodes.iter().filter_map(|vertex| vertex.fold).filter_map(inset).collect()
        };
        let own: FxHashMap<usize, usize> = number(snapshot, scene, &mut waiting);
        while let Some(mut subterm) = waiting.pop_front() {
            subterm.active = Some(0);
            let look = self.look.fold(subterm.nodes.len() > LARGEST_UNFOLDED);
            let scenes = [graph::picture(Source::term(&subterm), look)];
            let inner = number(&subterm, &scenes[0], &mut waiting);
            for layout in layout::of_states(&scenes) {
                let items = differences(&self.drawn.gallery.items(&scenes[0], &layout, &inner));
                let (bounds, root) = (area(layout.pixels()), layout.nodes[0].centre().x * UNIT);
                self.drawn.bytes += 100 + 20 * items.len();
                self.drawn.insets.push(Inset { bounds, root, items });
            }
        }
        own
    }
}

fn description(engine: &Engine) -> String {
    let About { description, paper, .. } = engine.about();
    paper.map_or_else(|| description.clone(), |paper| format!("{description}, from {paper}"))
}

impl Drawn {
    /// Gives the last steps the pictures of these scenes.
    fn add(&mut self, scenes: &[Scene]) {
        let first = self.steps.len() - scenes.len();
        let pictures = scenes.iter().zip(layout::of_states(scenes));
        for (step, (scene, layout)) in self.steps[first..].iter_mut().zip(pictures) {
            let items = self.gallery.items(scene, &layout, &std::mem::take(&mut step.insets));
            step.bounds = area(layout.pixels());
            step.focus = focus(scene, &layout).map(area).collect();
            step.changes = differences(items.symmetric_difference(&self.shown));
            self.bytes += 1000 + 20 * step.changes.len();
            self.shown = items;
        }
    }
}

fn area(Rect { left, top, right, bottom }: Rect) -> Area {
    [left, top, right, bottom]
}

/// The areas to keep in sight, the largest first: all that the steps before and after touch, what the
/// next does, and the node that decides it.
fn focus(scene: &Scene, layout: &Layout) -> impl Iterator<Item = Rect> {
    let around = |is_wanted: fn(&Vertex) -> bool| {
        let nodes = scene.nodes.iter().zip(&layout.nodes).filter(|(vertex, _)| is_wanted(vertex));
        nodes.map(|(_, &rect)| rect).reduce(Rect::union)
    };
    let areas = [
        around(|vertex| vertex.is_redex || (vertex.is_changed && !vertex.is_pointer())),
        around(|vertex| vertex.is_redex),
        around(|vertex| vertex.is_active).or(layout.nodes.first().copied()),
    ];
    let sheet = layout.pixels();
    areas.into_iter().flatten().map(move |area| area.grown(12, 4).pixels().within(sheet))
}

impl FromIterator<State> for Page {
    fn from_iter<I: IntoIterator<Item = State>>(states: I) -> Page {
        let mut page = Page::new();
        states.into_iter().for_each(|state| page.push(&state));
        page
    }
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            include_str!("page.html"),
            title = markup(&self.look.notation(&self.title())),
            style = include_str!("viewer.css"),
            viewer = include_str!("viewer.html"),
            data = self.data(),
            script = concat!(
                include_str!("camera.js"),
                include_str!("picture.js"),
                include_str!("viewer.js"),
                include_str!("page.js")
            ),
        )
    }
}

/// A column as HTML. A subscript keeps an unseen `_`, so that a copy of the text reads back.
fn marked_up(tokens: &[Token<'_>], ascii: bool, has_subscripts: bool) -> String {
    let mut html = String::new();
    for run in tokens.split_inclusive(|token| matches!(token, Token::Begin(_) | Token::End(_))) {
        for (text, is_subscript) in
            text::stretches(&markup(&text::plain(run, ascii)), has_subscripts)
        {
            html.extend(if is_subscript {
                ["<sub><i>_</i>", text, "</sub>"]
            } else {
                ["", text, ""]
            });
        }
        match run.last() {
            Some(Token::Begin(Mark::Active)) => html += "<span class=active>",
            Some(Token::Begin(Mark::Partner)) => html += "<span class=partner>",
            Some(Token::Begin(Mark::Choice(number))) => {
                html += &format!("<span data-choice={number}>")
            }
            Some(Token::End(_)) => html += "</span>",
            _ => {}
        }
    }
    html
}
