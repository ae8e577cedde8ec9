//! Finds the free variables that each unit's closure must hold.

use bumpalo::Bump;

use super::{Definition, UnitId, Units, Var};

/// Copying every free variable into every nested closure is quadratic on deep terms, so a unit
/// with more than this many reads them from records instead. So do all the units around it.
const MOST_CAPTURES: usize = 64;

pub(super) fn find<'b>(units: &mut Units<'b>, bump: &'b Bump) {
    let mut found: Vec<Var> = Vec::new();
    // For each variable, the last unit that listed it.
    let mut listed_by: Vec<UnitId> = vec![UnitId::MAX; units.variables.len()];
    // Locals go in the order of their definitions, so a closed function is static for the next.
    let mut open: Vec<(UnitId, Option<Var>)> = vec![(0, units.unit(0).locals)];
    while let Some((unit, next)) = open.last_mut() {
        let unit = *unit;
        if let Some(local) = *next {
            *next = units.variable(local).next_local;
            if let Definition::Unit(child) = units.variable(local).definition {
                open.push((child, units.unit(child).locals));
            }
            continue;
        }
        open.pop();
        found.clear();
        let itself = units.unit(unit).itself;
        let mut list = |mentioned: &[Var]| {
            found.extend(mentioned.iter().filter(|&&x| {
                let is_outer = units.variable(x).owner != unit && !units.variable(x).is_static;
                is_outer
                    && x != itself
                    && std::mem::replace(&mut listed_by[x as usize], unit) != unit
            }));
        };
        list(&[units.unit(unit).head]);
        list(units.unit(unit).arguments);
        let all_listed = units.locals(unit).all(|local| match units.variable(local).definition {
            Definition::Unit(child) => units.unit(child).captures.map(&mut list).is_some(),
            Definition::Call(call) => Some(call).map(&mut list).is_some(),
            _ => true,
        });
        if all_listed && found.len() <= MOST_CAPTURES {
            units.units[unit as usize].captures = Some(bump.alloc_slice_copy(&found));
            let variable = &mut units.variables[itself as usize];
            variable.is_static = found.is_empty() && variable.arity > 0;
        }
    }
}
