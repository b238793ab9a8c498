//! Parameters with finitely many values. The claim is proved for each.

use dolp_kernel::build::{any_of, eq, not};
use dolp_kernel::{Assertion, Role, Spec, Structural, Syntax, Triple, TripleRule, Var};
use indexmap::IndexSet;

use super::formula::{as_terms, describe};
use super::glue::rewrite;
use super::start::{Cover, Start};
use crate::derive::{and_then, assume, contradictory, resolve, strengthen, vacuous};
use crate::search::Search;
use crate::semantics::State;
use crate::{Failure, Result, message};

pub(super) fn parameters(syntax: impl Syntax) -> Vec<Var> {
    syntax.variables().into_iter().filter(|var| var.role() == Role::Logical).collect()
}

/// Splits on those of the claim's parameters that have finitely many values, as all in its command must.
pub(super) fn for_each_value(
    search: &mut Search,
    claim: Spec,
    mut prove: impl FnMut(&mut Search, Spec) -> Result<Triple>,
) -> Result<Triple> {
    let (pre, command, post) = (claim.pre(), claim.command(), claim.post());
    let sure = Start::new(search, pre)?.as_sure();
    let formula = sure.as_ref().map_or(true.into(), |(formula, _)| *formula);
    let required = parameters(command);
    let split = if required.is_empty() { parameters(claim) } else { required.clone() };
    let cover = Cover::new(search, formula, &split)?;
    if let Some(&var) = required.iter().find(|&&var| !cover.confines(var)) {
        return Err(Failure::does_not_apply(message![
            "the parameter ",
            var,
            " is not confined to finitely many values"
        ]));
    }
    if !split.iter().any(|&var| cover.confines(var)) {
        return Err(Failure::does_not_apply("no parameter has finitely many values"));
    }
    let project = |state: State| state.into_iter().filter(|(var, _)| split.contains(var)).collect();
    let cases: IndexSet<State> = cover.states(search)?.into_iter().map(project).collect();
    let tests = cases.iter().map(|case| describe(case)).collect::<Result<Vec<_>>>()?;

    let mut premises = vec![cover.everywhere(search, any_of(tests.iter().copied())?, tests.len().pow(2) / 8)?];
    for formula in tests.iter().map(|&test| not(test)).chain(sure.as_ref().map(|_| Ok(formula))) {
        premises.push(assume(formula?)?);
    }
    let absurd = resolve(premises, false.into())?;
    let impossible = match sure {
        Some((_, sure)) => and_then(sure, |_| contradictory(formula, absurd, Assertion::bot()))?,
        None => search.knowing(&[absurd], |search| vacuous(search, pre, Assertion::bot()))?,
    };
    let mut proof = strengthen(impossible, Triple::by(TripleRule::Trivial { pre: Assertion::bot(), command, post })?)?;
    for (case, test) in cases.iter().zip(tests) {
        let values = as_terms(case)?;
        let special = search.assuming(test, |search| prove(search, claim.substitute(&values)?));
        let special = special.map_err(|failure| failure.note(message!["in the case ", test]))?;
        let equations = values.iter().map(|&(var, value)| resolve(vec![assume(test)?], eq(var, value)?));
        let yes = rewrite(special, &equations.collect::<Result<Vec<_>>>()?, claim)?;
        proof = Triple::by(Structural::Cases { test, yes, no: proof })?;
    }
    Ok(proof)
}
