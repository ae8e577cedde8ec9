//! Names each argument, turns redexes into local definitions and Y into a real loop.
//! A definition that nothing mentions is never looked at.

use bumpalo::Bump;

use super::{Definition, Unit, UnitId, Units, Var, Variable};
use crate::term::{Id, Node, Term};

/// How deep `f (g (h …))` is built at once before the rest is delayed.
const EAGER_NESTING: u8 = 32;
/// Each call of a function that Y made stands for unrolling it once more.
const UNROLLING_COST: u8 = 2;

struct Lowering<'t, 'b> {
    term: &'t Term,
    bump: &'b Bump,
    out: Units<'b>,
    /// What each variable of the term became. It is bound once, so there are no scopes.
    images: Vec<Option<Var>>,
    /// Whether each variable of the term is defined as a Y combinator.
    is_fixed_point: Vec<bool>,
    /// Variables that were mentioned, and are yet to be lowered.
    wanted: Vec<Var>,
    /// The arguments of the application in hand, the first one last.
    spine: Vec<Id>,
}

pub(super) fn lower<'b>(term: &Term, bump: &'b Bump) -> Units<'b> {
    let nodes = term.store().len();
    let mut lowering = Lowering {
        term,
        bump,
        out: Units {
            units: Vec::with_capacity(nodes.min(256)),
            variables: Vec::with_capacity(nodes),
        },
        images: vec![None; nodes],
        is_fixed_point: vec![false; nodes],
        wanted: Vec::new(),
        spine: Vec::new(),
    };
    let root = lowering.add(0, 0, Definition::Unit(0));
    lowering.unit(root, term.root(), 0);
    while let Some(variable) = lowering.wanted.pop() {
        lowering.define(variable);
    }
    let Units { units, variables } = &mut lowering.out;
    for (index, variable) in variables.iter_mut().enumerate().skip(1).rev() {
        if let Definition::Unit(_) | Definition::Call(_) = variable.definition {
            variable.next_local = units[variable.owner as usize].locals.replace(index as Var);
        }
    }
    lowering.out
}

impl<'b> Lowering<'_, 'b> {
    fn define(&mut self, variable: Var) {
        let Variable { owner, arity, definition, .. } = *self.out.variable(variable);
        let Definition::Unused { source, nesting, cost } = definition else { return };
        let call = if arity == 0 { self.cheap_call(source, owner, nesting) } else { None };
        self.out.variables[variable as usize].definition = match call {
            Some(call) => Definition::Call(call),
            None => Definition::Unit(self.unit(variable, source, cost.into())),
        };
    }

    /// `source` as a call, if its function wants more arguments than it gets, or may.
    fn cheap_call(&mut self, mut source: Id, owner: UnitId, nesting: u8) -> Option<&'b [Var]> {
        self.spine.clear();
        while let Node::Application { function, argument } = self.term.node(source) {
            self.spine.push(argument);
            source = function;
        }
        if !self.term.node(source).is_variable() || nesting == EAGER_NESTING {
            return None;
        }
        let function = self.atom(source, owner, 0);
        let (arity, given) = (self.out.variable(function).arity as usize, self.spine.len());
        (given < arity || (arity, given) == (0, 1)).then(|| self.call(function, owner, nesting + 1))
    }

    /// `function` and the arguments of the spine, which are all wanted from now on.
    fn call(&mut self, function: Var, owner: UnitId, nesting: u8) -> &'b [Var] {
        let call = self.bump.alloc_slice_fill_copy(1 + self.spine.len(), function);
        for slot in &mut call[1..] {
            let argument = self.spine.pop().expect("there is a slot for each");
            *slot = self.atom(argument, owner, nesting);
        }
        self.wanted.extend(&*call);
        call
    }

    fn unit(&mut self, itself: Var, mut source: Id, mut cost: u32) -> UnitId {
        let unit = self.out.units.len() as UnitId;
        let first = self.out.variables.len() as Var;
        for _ in 0..self.out.variable(itself).arity {
            let Node::Abstraction { variable, body } = self.term.node(source) else { break };
            self.images[variable.index()] =
                Some(self.add(unit, 0, Definition::Parameter(variable)));
            (source, cost) = (body, cost + 1);
        }
        let parameters = first..self.out.variables.len() as Var;
        self.spine.clear();
        loop {
            source = match (self.term.node(source), self.spine.last()) {
                _ if self.recursive_function(source).is_some() => break,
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
        let mut arguments = &self.call(head, unit, 0)[1..];
        // A function with too few arguments is a value, to be built like any other.
        let head = if (1..self.out.variable(head).arity as usize).contains(&arguments.len()) {
            let call = self.bump.alloc_slice_fill_copy(1 + arguments.len(), head);
            call[1..].copy_from_slice(std::mem::take(&mut arguments));
            self.add(unit, 0, Definition::Call(call))
        } else {
            head
        };
        let (locals, captures) = (None, None);
        self.out.units.push(Unit { itself, parameters, locals, head, arguments, cost, captures });
        unit
    }

    fn bind(&mut self, variable: Id, value: Id, owner: UnitId) {
        self.is_fixed_point[variable.index()] = self.is_fixed_point(value);
        self.images[variable.index()] = Some(self.atom(value, owner, 0));
    }

    /// The variable that stands for `source`: itself if it is one, else a new local of `owner`.
    fn atom(&mut self, source: Id, owner: UnitId, nesting: u8) -> Var {
        if self.term.node(source).is_variable() {
            let image = self.images[source.index()];
            let image = image.unwrap_or_else(|| self.add(0, 0, Definition::Free(source)));
            return *self.images[source.index()].insert(image);
        }
        let recursion = self.recursive_function(source);
        let (source, cost) = recursion.map_or((source, 0), |(_, body)| (body, UNROLLING_COST));
        let (mut arity, mut rest) = (0, source);
        while let Node::Abstraction { body, .. } = self.term.node(rest) {
            (arity, rest) = (arity + 1, body);
        }
        let local = self.add(owner, arity, Definition::Unused { source, nesting, cost });
        if let Some((itself, _)) = recursion {
            self.images[itself.index()] = Some(local);
        }
        local
    }

    fn add(&mut self, owner: UnitId, arity: u32, definition: Definition<'b>) -> Var {
        let is_static = matches!(definition, Definition::Free(_));
        self.out.variables.push(Variable { owner, arity, next_local: None, is_static, definition });
        self.out.variables.len() as Var - 1
    }

    /// The f and the `λx.t` of `Y (λf.λx.t)`.
    #[inline]
    fn recursive_function(&self, source: Id) -> Option<(Id, Id)> {
        let (combinator, functional) = self.application(source)?;
        let (itself, function) = self.abstraction(functional)?;
        self.abstraction(function)?;
        self.is_fixed_point(combinator).then_some((itself, function))
    }

    /// Whether `source` is `λf.(λx.f (x x)) (λx.f (x x))` or `λf.(λx.x x) (λx.f (x x))`.
    fn is_fixed_point(&self, source: Id) -> bool {
        let is_literal = || {
            let (f, body) = self.abstraction(source)?;
            let (left, right) = self.application(body)?;
            let ((x, start), (y, unrolled)) = (self.abstraction(left)?, self.abstraction(right)?);
            let unrolls = |body: Id, x: Id| {
                self.application(body)
                    .is_some_and(|(g, xx)| g == f && self.application(xx) == Some((x, x)))
            };
            Some(unrolls(unrolled, y) && (unrolls(start, x) || self.application(start)? == (x, x)))
        };
        self.is_fixed_point[source.index()] || is_literal() == Some(true)
    }

    fn abstraction(&self, source: Id) -> Option<(Id, Id)> {
        self.term.store().as_abstraction(source)
    }

    fn application(&self, source: Id) -> Option<(Id, Id)> {
        self.term.store().as_application(source)
    }
}
