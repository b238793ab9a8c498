//! Warnings for a theorem that is true only because it speaks of nothing.

use dolp_kernel::{Assertion, Shape, Term};
use dolp_tactics::{Claimed, Outcome, Settings, Target, catalog, prove};

use super::Statement;
use super::attempt::guarded;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Name;

/// The steps spent on each question. A warning is not worth a long search.
const BUDGET: u64 = 20_000;

pub(super) fn warning(name: &Name, statement: &Statement) -> Option<Diagnostic> {
    let Claimed { hypotheses, targets } = &statement.claimed;
    let follows = |target: Target| {
        let mut settings = Settings::default();
        settings.budget = BUDGET;
        let claimed = Claimed { hypotheses: hypotheses.clone(), targets: vec![target] };
        let auto = catalog::find("auto").map(|auto| guarded(|| prove(claimed, &auto.tactic(&[])?, &settings)));
        matches!(auto, Some(Ok(Outcome::Proved(_))))
    };
    let is_false = |formula: Term| formula == false.into();
    let is_plain = |assertion: Assertion, truth: bool| match assertion.shape() {
        Shape::Top => truth,
        Shape::Bot => !truth,
        Shape::Sure(formula) => formula == truth.into(),
        _ => false,
    };
    // A claim that something is absurd is meant to be empty.
    let premise = match targets[0] {
        Target::Fact(formula) if is_false(formula) => return None,
        Target::Entailment(_, target) if is_plain(target, false) => return None,
        Target::Fact(_) => None,
        Target::Entailment(premise, _) | Target::Triple(premise, ..) => Some(premise),
    };
    if !hypotheses.is_empty() && follows(Target::Fact(false.into())) {
        let message = format!("`{}` is empty: no values meet its `where` clauses", name.text);
        let warning = Diagnostic::warning(name.span, message).label("this holds only vacuously");
        return Some(
            statement.clauses.iter().fold(warning, |warning, clause| warning.related(*clause, "it assumes this")),
        );
    }
    let (premise, place) = premise.zip(statement.premise)?;
    let empty = !is_plain(premise, true) && follows(Target::Entailment(premise, Assertion::bot()));
    empty.then(|| Diagnostic::warning(place, format!("`{}` is empty: nothing satisfies its precondition", name.text)))
}
