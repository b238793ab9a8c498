//! Turns `[P]` into symbolic states, by giving the current value of each variable a name.

use dolp_kernel::build::all_of;
use dolp_kernel::{Assertion, Domain, Entailment, EntailmentRule, Op, Role, Shape, Syntax, Term, Var};

use super::Store;
use crate::Result;
use crate::derive::{and_then, assume, both, conjuncts, contradictory, map_parts, name_index, resolve, value_name};
use crate::search::Search;

/// `[P] ==> demonic([c] and [x = k] for k in sort)`, nested once for each variable that `P` does not fix. The
/// rigid `c` is what `P` says of the names, and the store is for the `wanted` variables.
pub(crate) fn name_values(search: &mut Search, formula: Term, wanted: &[Var]) -> Result<Entailment> {
    let (store, exact) = Store::within(formula);
    let read = if exact { Vec::new() } else { formula.variables() };
    let unnamed = wanted.iter().chain(&read).find(|&&var| var.role() == Role::Program && store.get(var).is_none());
    if let Some(&var) = unnamed {
        let split = EntailmentRule::SplitValue { source: formula, value: var.into(), domain: Domain::Sort(var.sort()) };
        return and_then(search.apply(split)?, |family| {
            name_index(search, family, value_name(var));
            map_parts(search, family, |search, part| match part.shape() {
                Shape::Sure(named) => name_values(search, named, wanted),
                _ => unreachable!("the parts of a split on a value are sure"),
            })
        });
    }
    let values = store.tidied(search, |var| wanted.contains(&var))?;
    if exact {
        return Ok(values);
    }
    let (condition, equation) = store.value(search, formula)?;
    match all_of(conjuncts(condition))? {
        never if *never.op() == Op::Bool(false) => {
            contradictory(formula, resolve(vec![assume(formula)?, equation], never)?, Assertion::bot())
        }
        always if *always.op() == Op::Bool(true) => Ok(values),
        condition => both(store.entails(vec![equation], condition)?, values),
    }
}
