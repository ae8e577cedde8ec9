//! Lowers a term to units. Each argument gets a name, redexes become local definitions, and Y
//! becomes direct recursion. A recursive value is one thunk that refers to itself. A definition that
//! nothing mentions is never lowered.

use rustc_hash::FxHashMap;

use super::recursion::{Groups, is_fixed_point};
use super::{
    Captures, Definition, List, Meaning, OUTSIDE, Sets, Unit, UnitId, Units, Var, Variable,
};
use crate::error::Result;
use crate::limits::{Limits, tick};
use crate::normalize::object::{MOST_OPERANDS, long_fields, small};
use crate::normalize::switches::Optimization;
use crate::normalize::tuning::{
    EAGER_ARITHMETIC, EAGER_NESTING, MOST_PARAMETERS, MOST_RESERVED_NODES,
};
use crate::term::{Constant, Id, Node, Operation, Role, Store, Term};

/// The β-steps that unrolling Y once would take. Each call of a recursive function is charged them.
const UNROLLING_COST: u8 = 2;
/// The most memory that lowering one unit adds for each node of the term.
const BYTES_PER_NODE: usize = 40;

/// What a variable of the term became. It is bound once, so there are no scopes.
#[derive(Clone, Copy, Default)]
struct Image(u32);

impl Image {
    const FIXED_POINT: u32 = 1 << 31;

    /// 0 means none: variable 0 is the whole term, which no variable of the term can stand for.
    fn variable(self) -> Option<Var> {
        Some(self.0 & !Image::FIXED_POINT).filter(|&variable| variable != 0)
    }

    /// Whether it is defined as a Y combinator.
    fn is_fixed_point(self) -> bool {
        self.0 >= Image::FIXED_POINT
    }
}

#[derive(Default)]
pub(super) struct Scratch {
    images: Vec<Image>,
    wanted: Vec<Var>,
    spine: Vec<Id>,
}

struct Lowering<'t> {
    store: &'t Store,
    meaning: &'t dyn Fn(Id) -> Meaning,
    unrolls_values: bool,
    groups: Groups<'t>,
    /// The name of the recursive value that is being lowered, which its thunks inherit.
    value_name: Option<Id>,
    out: Units,
    images: &'t mut [Image],
    /// Variables that were mentioned, and are yet to be lowered.
    wanted: &'t mut Vec<Var>,
    /// The arguments of the application in hand, the first one last.
    spine: &'t mut Vec<Id>,
}

pub(super) fn lower(
    term: &Term,
    meaning: &dyn Fn(Id) -> Meaning,
    unrolls_values: bool,
    limits: &Limits,
    Scratch { images, wanted, spine }: &mut Scratch,
) -> Result<Units> {
    let nodes = term.store().len();
    limits.afford(nodes as u64, BYTES_PER_NODE)?;
    images.clear();
    images.resize(nodes, Image::default());
    wanted.clear();
    let mut lowering = Lowering {
        store: term.store(),
        meaning,
        unrolls_values,
        groups: Groups::new(term),
        value_name: None,
        out: Units {
            term: term.clone(),
            sets: Sets::default(),
            has_definitions: false,
            units: Vec::with_capacity(nodes.min(MOST_RESERVED_NODES / 64) / 2),
            variables: Vec::with_capacity(nodes.min(MOST_RESERVED_NODES) + 1),
            lists: Vec::with_capacity(2 * nodes.min(MOST_RESERVED_NODES)),
            value_names: FxHashMap::default(),
        },
        images,
        wanted,
        spine,
    };
    let root = lowering.add(OUTSIDE, 0, Definition::Unit(0));
    // These come first, so that a unit's own variables come after all those that it captures.
    for variable in term.store().free_variables() {
        lowering.image(variable);
    }
    lowering.unit(root, term.root(), 0);
    while let Some(variable) = lowering.wanted.pop() {
        tick(1);
        lowering.define(variable);
        lowering.out.check(variable, limits)?;
    }
    Ok(lowering.out)
}

impl Lowering<'_> {
    fn define(&mut self, variable: Var) {
        let Variable { owner, arity, definition, .. } = *self.out.variable(variable);
        let Definition::Unused { source, nesting, cost, .. } = definition else { return };
        self.value_name = self.out.value_names.get(&variable).copied();
        let may_be_cheap = arity == 0 && cost == 0;
        let call = may_be_cheap.then(|| self.cheap_call(source, owner, nesting)).flatten();
        self.out.variables[variable as usize].definition = match call {
            Some(call) => Definition::Call(call),
            None => Definition::Unit(self.unit(variable, source, cost.into())),
        };
    }

    /// `source` as a call that needs no thunk of its own: a partial application, an unknown
    /// function with one argument, or plain arithmetic. Only a thunk of its own can keep a name.
    fn cheap_call(&mut self, source: Id, owner: UnitId, nesting: u8) -> Option<List> {
        let mut head = source;
        self.spine.clear();
        while let Some((function, argument)) = self.store.as_application(head) {
            self.spine.push(argument);
            head = function;
        }
        if !self.store.node(head).is_variable() || nesting == EAGER_NESTING {
            return None;
        }
        let function = self.image(head);
        let (arity, given) = (usize::from(self.out.variable(function).arity), self.spine.len());
        let is_cheap = given < arity
            || self.value_name.is_none()
                && ((arity, given) == (0, 1)
                    || Optimization::Speculation.is_on()
                        && self.is_arithmetic(source, EAGER_ARITHMETIC));
        is_cheap.then(|| self.call(function, owner, nesting + 1))
    }

    /// Whether `source` is made of variables and operations that take constant time.
    fn is_arithmetic(&mut self, source: Id, depth: u8) -> bool {
        use Operation::{Add, Div, Mod, Mul, Sub};
        let (mut head, mut operands, mut given) = (source, [source; MOST_OPERANDS], 0);
        while let Some((function, operand)) = self.store.as_application(head)
            && given < MOST_OPERANDS
        {
            (head, operands[given], given) = (function, operand, given + 1);
        }
        if !self.store.node(head).is_variable() || given == 0 {
            return self.store.node(source).is_variable();
        }
        let head = self.image(head);
        let Variable { arity, definition, .. } = *self.out.variable(head);
        matches!(
            definition,
            Definition::Operation(Add | Sub | Mul | Div | Mod) | Definition::Pure(_)
        ) && usize::from(arity) == given
            && depth > 0
            && operands[..given].iter().all(|&operand| self.is_arithmetic(operand, depth - 1))
    }

    /// Lists `function` and the arguments of the spine, and queues them to be lowered.
    #[inline]
    fn call(&mut self, function: Var, owner: UnitId, nesting: u8) -> List {
        let start = self.out.lists.len() as u32;
        self.mention(function);
        while let Some(argument) = self.spine.pop() {
            tick(1);
            let argument = self.atom(argument, owner, nesting);
            self.mention(argument);
        }
        (start, self.out.lists.len() as u32)
    }

    #[inline]
    fn mention(&mut self, variable: Var) {
        self.out.lists.push(variable);
        if let Definition::Unused { is_wanted: is_wanted @ false, .. } =
            &mut self.out.variables[variable as usize].definition
        {
            *is_wanted = true;
            self.wanted.push(variable);
        }
    }

    fn unit(&mut self, itself: Var, mut source: Id, mut cost: u32) -> UnitId {
        let (unit, is_recursive) = (self.out.units.len() as UnitId, cost > 0);
        let (first_parameter, node) = (self.out.variables.len() as Var, source);
        if is_recursive && self.out.variable(itself).arity == 0 {
            self.share_members(source, unit);
        }
        for _ in 0..self.out.variable(itself).arity {
            let Some((variable, body)) = self.store.as_abstraction(source) else { break };
            let parameter = self.add(unit, 0, Definition::Parameter(variable));
            let image = &mut self.images[variable.index()];
            // The binder of a group's leaf stands for its member already.
            source = if image.variable().is_some() { variable } else { body };
            (*image, cost) = (Image(image.variable().unwrap_or(parameter)), cost + 1);
        }
        self.spine.clear();
        loop {
            source = match (self.store.node(source), self.spine.last()) {
                _ if self.recursion(source).is_some() => break,
                (Node::Application { function, argument }, _) => {
                    self.spine.push(argument);
                    function
                }
                (Node::Abstraction { variable, body }, Some(&argument)) => {
                    self.spine.pop();
                    cost += 1;
                    self.bind(variable, argument, unit);
                    body
                }
                (Node::Substitution { value, variable, body }, _) => {
                    self.bind(variable, value, unit);
                    body
                }
                _ => break,
            };
        }
        let head = self.atom(source, unit, 0);
        let given = self.spine.len();
        let mut call = self.call(head, unit, 0);
        // A function with too few arguments is a value, to be built like any other.
        if (1..usize::from(self.out.variable(head).arity)).contains(&given) {
            let partial = self.add(unit, 0, Definition::Call(call));
            call = self.out.add_list([partial]);
        }
        let captures = Captures::Flat((0, 0));
        self.out.units.push(Unit {
            itself,
            cost,
            is_recursive,
            captures,
            node,
            first_parameter,
            call,
        });
        unit
    }

    /// If `body` is a group, makes its members that are values locals of `owner`, so that all
    /// mentions share them.
    fn share_members(&mut self, body: Id, owner: UnitId) {
        for (binder, member) in self.groups.values(body) {
            self.bind(binder, member, owner);
            if !self.store.node(member).is_variable() {
                let local = self.image(binder);
                self.name(local, binder);
            }
        }
    }

    /// Notes that `local`, if it is a thunk, belongs to the recursive value that `variable` names.
    fn name(&mut self, local: Var, variable: Id) {
        if self.out.variable(local).arity == 0 {
            self.out.value_names.insert(local, variable);
        }
    }

    fn bind(&mut self, variable: Id, value: Id, owner: UnitId) {
        self.out.has_definitions |=
            matches!(self.store.role(variable), Role::Definition | Role::Let)
                && !self.store.node(value).is_variable();
        let mark = if self.is_fixed_point(value) { Image::FIXED_POINT } else { 0 };
        self.images[variable.index()] = Image(self.atom(value, owner, 0) | mark);
    }

    /// The variable that stands for `source`: itself if it is one, else a new local of `owner`.
    fn atom(&mut self, source: Id, owner: UnitId, nesting: u8) -> Var {
        if self.store.node(source).is_variable() {
            return self.image(source);
        }
        let recursion = self.recursion(source);
        let (source, cost) = recursion.map_or((source, 0), |(_, body)| (body, UNROLLING_COST));
        let (mut arity, mut rest) = (0, source);
        while let (Some((_, body)), ..MOST_PARAMETERS) = (self.store.as_abstraction(rest), arity) {
            (arity, rest) = (arity + 1, body);
        }
        // A group that holds values is a thunk, whose locals they become.
        if recursion.is_some() && !self.unrolls_values && !self.groups.values(source).is_empty() {
            arity = 0;
        }
        let local =
            self.add(owner, arity, Definition::Unused { source, nesting, cost, is_wanted: false });
        if let Some((itself, _)) = recursion {
            self.images[itself.index()] = Image(local);
        }
        if let Some(name) = recursion.map(|(itself, _)| itself).or(self.value_name) {
            self.name(local, name);
        }
        local
    }

    #[inline]
    fn image(&mut self, variable: Id) -> Var {
        self.images[variable.index()].variable().unwrap_or_else(|| self.free(variable))
    }

    fn free(&mut self, source: Id) -> Var {
        let name = self.store.name(source);
        let operation = |it: Operation| (it.arity() as u8, Definition::Operation(it));
        let (arity, definition) = match Constant::named(name) {
            Some(Constant::Operation(it)) => operation(it),
            Some(Constant::Integer(integer)) => {
                let long = |number: i64| Definition::Long(long_fields(number));
                let literal = |number: i64| small(number).map_or(long(number), Definition::Small);
                (0, integer.to_i64().map_or(Definition::Import(source), literal))
            }
            None => match (self.meaning)(source) {
                Meaning::Free => (0, Definition::Free(source)),
                Meaning::Import => (0, Definition::Import(source)),
                Meaning::Operation(it) => operation(it),
                Meaning::Pure { index, arity } => (arity, Definition::Pure(index)),
            },
        };
        let variable = self.add(OUTSIDE, arity, definition);
        self.out.variables[variable as usize].is_static =
            !matches!(definition, Definition::Import(_));
        self.images[source.index()] = Image(variable);
        variable
    }

    fn add(&mut self, owner: UnitId, arity: u8, definition: Definition) -> Var {
        self.out.variables.push(Variable { owner, arity, is_static: false, definition });
        self.out.variables.len() as Var - 1
    }

    /// The x and the t of `Y (λx.t)`.
    #[inline]
    fn recursion(&self, source: Id) -> Option<(Id, Id)> {
        let (combinator, functional) = self.store.as_application(source)?;
        let (itself, body) = self.store.as_abstraction(functional)?;
        let is_tied = !self.unrolls_values || self.store.as_abstraction(body).is_some();
        (is_tied && self.is_fixed_point(combinator)).then_some((itself, body))
    }

    fn is_fixed_point(&self, source: Id) -> bool {
        self.images[source.index()].is_fixed_point() || is_fixed_point(self.store, source)
    }
}
