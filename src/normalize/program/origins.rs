//! Which definition of the user's a piece of code belongs to. That is worked out only when an error
//! or a profile asks.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::layout::{Kind, ModuleId, PERMANENT, Program};
use crate::error::Location;
use crate::normalize::compile::{Captures, Definition, UnitId, Var};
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
    /// By node, the variable of the definition that it is part of.
    owners: Vec<Option<Id>>,
    /// The variables that stand for groups, whose own code only picks a member.
    groups: FxHashSet<Id>,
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

    /// Gives a module `name`, if `header` is that of its whole term and it has none.
    pub(crate) fn name_term(&mut self, header: Header, name: &str) {
        if let Some((module, unit)) = self.unit_of(header)
            && self.units(module).unit(unit).itself == 0
        {
            self.module(module).origin.name.get_or_insert_with(|| (name.to_owned(), None).into());
            self.has_names = true;
        }
    }

    /// Whose code the objects with `header` run.
    pub(crate) fn owner_of(&self, header: Header) -> Owner<'_> {
        let header = if let Kind::Partial(code) = self.layout(header).kind { code } else { header };
        let Some((module, unit)) = self.unit_of(header) else { return Owner::Unknown };
        let (units, owner) = (self.units(module), self.owner_of_unit(module, unit));
        let places = (0..).zip(&self.modules[module as usize].places);
        let is_anothers = |(variable, place): (Var, &[u32; 2])| {
            place[0] == header
                && matches!(units.variable(variable).definition,
                    Definition::Unit(other) if self.owner_of_unit(module, other) != owner)
        };
        let is_shared = matches!(units.unit(unit).captures, Captures::Constructor(_))
            && places.into_iter().any(is_anothers);
        if is_shared { Owner::Unknown } else { owner }
    }

    fn unit_of(&self, header: Header) -> Option<(ModuleId, UnitId)> {
        let layout = self.layout(header);
        match layout.kind {
            Kind::Code(unit) if layout.module != PERMANENT => Some((layout.module, unit)),
            _ => None,
        }
    }

    fn owner_of_unit(&self, module: ModuleId, unit: UnitId) -> Owner<'_> {
        let (origin, units) = (&self.modules[module as usize].origin, self.units(module));
        if !origin.is_text {
            return Owner::Unknown;
        }
        let (store, parts) =
            (units.term.store(), origin.parts.get_or_init(|| Parts::of(&units.term).into()));
        let variable = parts.owners[units.unit(unit).node.index()];
        match (variable, origin.name.as_deref()) {
            (Some(variable), _) if parts.groups.contains(&variable) => Owner::Unknown,
            (_, Some((name, place))) if variable.is_none_or(|x| store.role(x) == Role::Let) => {
                Owner::Definition(name, place.as_ref())
            }
            (Some(variable), _) => {
                let place = store.places.iter().find(|(placed, _)| *placed == variable);
                Owner::Definition(store.name(variable), place.map(|(_, place)| place))
            }
            (None, _) if origin.is_library => Owner::Unknown,
            (None, _) => Owner::Main,
        }
    }
}

impl Parts {
    /// A node is part of the outermost definition or `let` around it, or else of its member, if
    /// that is a group of mutually recursive ones.
    fn of(term: &Term) -> Parts {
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
                    if let (None, Some((variable, _))) =
                        (owner, store.as_abstraction(function))
                        && matches!(store.role(variable), Role::Definition | Role::Let) =>
                {
                    pending.extend([(function, None), (argument, Some(variable))]);
                }
                node => pending.extend(node.children().map(|child| (child, owner))),
            }
        }
        Parts { owners, groups }
    }
}

/// Whether `λvariable.body` is a member of a group. The other binders with its role apply their
/// variables to themselves.
fn is_member(store: &Store, variable: Id, body: Id) -> bool {
    let applies_itself = |id: Id| store.as_application(id) == Some((variable, variable));
    store.role(variable) == Role::Knot
        && !applies_itself(body)
        && !store.as_application(body).is_some_and(|(_, argument)| applies_itself(argument))
}
