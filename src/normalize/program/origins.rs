//! Which definition of the user's a piece of code belongs to. That is worked out only when an error
//! or a profile asks.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Kind, ModuleId, PERMANENT, Program};
use super::link::Shape;
use crate::error::Location;
use crate::normalize::compile::{Captures, UnitId, Units};
use crate::normalize::object::Header;
use crate::term::{Id, Node, Role, Store, Term};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Owner<'p> {
    Definition(&'p str, Option<&'p Location>),
    /// The part of a term that is outside all its definitions.
    Main,
    /// Code that the evaluator made, or that several definitions share.
    Unknown,
}

/// Where a module comes from.
#[derive(Default)]
pub(super) struct Origin {
    /// Whether it is a term of the user's.
    is_text: bool,
    /// Whether it is a definition of a library.
    pub(super) is_library: bool,
    /// What the whole term is defined as, and where.
    name: Option<Box<(String, Option<Location>)>>,
    parts: OnceLock<Box<Parts>>,
}

/// How a term is divided among its definitions.
struct Parts {
    /// By unit.
    owners: Vec<Part>,
    places: FxHashMap<Id, Location>,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// The definition of this variable.
    Definition(Id),
    Outside,
    /// A group's own code, which only picks a member, or a constructor of several definitions.
    Shared,
}

impl Program {
    pub(crate) fn mark_as_text(&mut self, module: ModuleId) {
        self.module(module).origin.is_text = true;
        self.has_names |= self.units(module).has_definitions;
    }

    /// A group of mutually recursive definitions has no `name`.
    pub(crate) fn mark_as_library(
        &mut self,
        module: ModuleId,
        name: Option<&str>,
        place: Option<&Location>,
    ) {
        let origin = &mut self.module(module).origin;
        origin.name = name.map(|name| (name.to_owned(), place.cloned()).into());
        (origin.is_library, self.has_names) = (true, true);
        self.exempt(module, self.modules[module as usize].bytes);
    }

    /// The module whose whole term has `header`.
    pub(crate) fn rooted_at(&self, header: Header) -> Option<ModuleId> {
        let (module, unit) = self.unit_of(header)?;
        (self.units(module).unit(unit).itself == 0).then_some(module)
    }

    /// Gives the term of `module` a name, unless it has one.
    pub(crate) fn name_term(&mut self, module: ModuleId, name: &str) {
        self.module(module).origin.name.get_or_insert_with(|| (name.to_owned(), None).into());
        self.has_names = true;
    }

    /// Whose code the objects with `header` run.
    pub(crate) fn owner_of(&self, header: Header) -> Owner<'_> {
        let header = if let Kind::Partial(code) = self.layout(header).kind { code } else { header };
        let Some((module, unit)) = self.unit_of(header) else { return Owner::Unknown };
        let (origin, units) = (&self.modules[module as usize].origin, self.units(module));
        if !origin.is_text {
            return Owner::Unknown;
        }
        let (store, parts) =
            (units.term.store(), origin.parts.get_or_init(|| Parts::of(units).into()));
        let whole = origin.name.as_deref().map(|(name, at)| Owner::Definition(name, at.as_ref()));
        match parts.owners[unit as usize] {
            Part::Definition(variable) => {
                let own = Owner::Definition(store.name(variable), parts.places.get(&variable));
                whole.filter(|_| store.role(variable) == Role::Let).unwrap_or(own)
            }
            Part::Outside if let Some(whole) = whole => whole,
            Part::Outside if !origin.is_library => Owner::Main,
            _ => Owner::Unknown,
        }
    }

    /// The name of the recursive value that the thunks with `header` compute, or compute a part of.
    pub(crate) fn value_name(&self, header: Header) -> Option<&str> {
        let (module, unit) = self.unit_of(header)?;
        self.units(module).value_name(unit)
    }

    fn unit_of(&self, header: Header) -> Option<(ModuleId, UnitId)> {
        let layout = self.layout(header);
        match layout.kind {
            Kind::Code(unit) if layout.module != PERMANENT => Some((layout.module, unit)),
            _ => None,
        }
    }
}

impl Parts {
    fn of(units: &Units) -> Parts {
        let by_node = parts_by_node(&units.term);
        let mut owners: Vec<Part> =
            units.units().map(|unit| by_node[units.unit(unit).node.index()]).collect();
        // Constructors of one shape share a header, which names any one of them.
        let is_constructor =
            |&unit: &UnitId| matches!(units.unit(unit).captures, Captures::Constructor(_));
        let mut shapes: FxHashMap<Shape, Part> = FxHashMap::default();
        for unit in units.units().filter(is_constructor) {
            let owner = owners[unit as usize];
            let common = shapes.entry(Shape::of(units, unit)).or_insert(owner);
            *common = if *common == owner { owner } else { Part::Shared };
        }
        for unit in units.units().filter(is_constructor) {
            owners[unit as usize] = shapes[&Shape::of(units, unit)];
        }
        Parts { owners, places: units.term.store().places.iter().cloned().collect() }
    }
}

/// A node is part of the outermost definition or `let` around it, or else of its member, if that
/// is a group of mutually recursive ones.
fn parts_by_node(term: &Term) -> Vec<Part> {
    let store = term.store();
    let mut owners: Vec<Option<Id>> = vec![None; store.len()];
    let mut groups: FxHashSet<Id> = FxHashSet::default();
    let mut pending: Vec<(Id, Option<Id>)> = vec![(term.root(), None)];
    while let Some((id, mut owner)) = pending.pop() {
        if let Some((variable, body)) = store.as_abstraction(id)
            && is_member(store, variable, body)
        {
            groups.extend(owner.replace(variable));
        }
        owners[id.index()] = owner;
        match store.node(id) {
            Node::Application { function, argument }
                if let (None, Some((variable, _))) = (owner, store.as_abstraction(function))
                    && matches!(store.role(variable), Role::Definition | Role::Let) =>
            {
                pending.extend([(function, None), (argument, Some(variable))]);
            }
            node => pending.extend(node.children().map(|child| (child, owner))),
        }
    }
    let part = |owner: Option<Id>| match owner {
        Some(variable) if groups.contains(&variable) => Part::Shared,
        Some(variable) => Part::Definition(variable),
        None => Part::Outside,
    };
    owners.into_iter().map(part).collect()
}

/// Whether `λvariable.body` is a member of a group. The other binders with its role apply their
/// variables to themselves.
fn is_member(store: &Store, variable: Id, body: Id) -> bool {
    let applies_itself = |id: Id| store.as_application(id) == Some((variable, variable));
    store.role(variable) == Role::Knot
        && !applies_itself(body)
        && !store.as_application(body).is_some_and(|(_, argument)| applies_itself(argument))
}
