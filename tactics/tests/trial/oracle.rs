//! Whether a sequent holds in the exact semantics, for all values from small domains.

use dolp_kernel::{Claim, Rational, Role, Sort, Syntax, Term, Value, Var};
use dolp_tactics::semantics::{Budget, Evaluator, State, Verdict, decide};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sequent {
    pub hypotheses: Vec<Claim>,
    pub claim: Claim,
}

pub enum Finding {
    Confirmed,
    Vacuous,
    Undecided,
    Unsound,
}

/// A premise can hold on the small domains and fail beyond them, so a false conclusion is tried again on wide ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Domains {
    Small,
    Wide,
}

impl Domains {
    fn values(self, var: Var) -> Vec<Value> {
        // A logical variable names the value of a term, so it ranges further.
        let (integers, parts) = match (self, var.role()) {
            (Self::Small, Role::Program) => (-1..=3, 2),
            (Self::Small, Role::Logical) => (-1..=4, 2),
            (Self::Wide, Role::Program) => (-5..=9, 4),
            (Self::Wide, Role::Logical) => (-10..=20, 12),
        };
        let whole = integers.map(Rational::from);
        let list = |cells: &[i64]| Value::List(cells.iter().map(|&cell| Value::Number(cell.into())).collect());
        match var.sort() {
            Sort::BOOL => vec![Value::Bool(false), Value::Bool(true)],
            Sort::INT => whole.map(Value::Number).collect(),
            Sort::RAT => {
                let fractions = (-parts..2 * parts).filter(|top| top % parts != 0).map(|top| Rational::new(top, parts));
                whole.chain(fractions).map(Value::Number).collect()
            }
            _ => vec![list(&[]), list(&[0]), list(&[1]), list(&[1, 2]), list(&[2, 0, -1])],
        }
    }

    fn states(self, variables: &[Var]) -> Option<Vec<State>> {
        let most = if self == Self::Small { 400 } else { 40_000 };
        variables.iter().try_fold(vec![State::new()], |states, &var| {
            let values = self.values(var);
            let longer = |state: &State| {
                values.iter().map(|value| [&state[..], &[(var, value.clone())]].concat()).collect::<Vec<_>>()
            };
            (states.len() * values.len() <= most).then(|| states.iter().flat_map(longer).collect())
        })
    }

    fn budget(self) -> Budget {
        let scale = if self == Self::Small { 1 } else { 50 };
        Budget::new(20_000 * scale as u64).with_states(400 * scale)
    }
}

#[derive(Default)]
pub struct Oracle(FxHashMap<(Sequent, Domains), Option<bool>>);

impl Oracle {
    /// Whether no small state makes the formula false.
    pub fn is_plausible(&mut self, formula: Term) -> bool {
        self.holds(&Sequent { hypotheses: Vec::new(), claim: Claim::Fact(formula) }, Domains::Small) != Some(false)
    }

    pub fn judge(&mut self, premises: &[Sequent], conclusion: &Sequent) -> Finding {
        match self.judge_on(premises, conclusion, Domains::Small) {
            Finding::Unsound => self.judge_on(premises, conclusion, Domains::Wide),
            finding => finding,
        }
    }

    fn judge_on(&mut self, premises: &[Sequent], conclusion: &Sequent, domains: Domains) -> Finding {
        match all(premises.iter().map(|premise| self.holds(premise, domains))) {
            Some(false) => Finding::Vacuous,
            None => Finding::Undecided,
            Some(true) => match self.holds(conclusion, domains) {
                Some(true) => Finding::Confirmed,
                Some(false) => Finding::Unsound,
                None => Finding::Undecided,
            },
        }
    }

    fn holds(&mut self, sequent: &Sequent, domains: Domains) -> Option<bool> {
        *self.0.entry((sequent.clone(), domains)).or_insert_with(|| holds(sequent, domains))
    }
}

/// A conjunction in which some values are not known. It gives up after a few of those, for they are the costly ones.
fn all(values: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut unknown = 0;
    for value in values {
        match value {
            Some(true) => {}
            Some(false) => return Some(false),
            None if unknown == 3 => break,
            None => unknown += 1,
        }
    }
    (unknown == 0).then_some(true)
}

fn variables(claim: Claim) -> Vec<Var> {
    match claim {
        Claim::Fact(formula) => formula.variables(),
        Claim::Entailment(entails) => entails.variables(),
        Claim::Triple(spec) => spec.variables(),
    }
}

fn holds(Sequent { hypotheses, claim }: &Sequent, domains: Domains) -> Option<bool> {
    let mut mentioned: Vec<_> = hypotheses.iter().chain([claim]).flat_map(|&each| variables(each)).collect();
    mentioned.sort_by_key(|var| var.name());
    mentioned.dedup();
    // A fact speaks of one state at a time, and the other claims of all distributions over the pool.
    let is_fixed = |var: &Var| var.role() == Role::Logical || matches!(claim, Claim::Fact(_));
    let (fixed, varying): (Vec<_>, Vec<_>) = mentioned.into_iter().partition(is_fixed);
    let pool = domains.states(&varying)?;
    let mut evaluator = Evaluator::new();
    all(domains.states(&fixed)?.iter().map(|values| {
        evaluator.load(values);
        let mut truth = |claim| match claim {
            Claim::Fact(formula) => evaluator.truth(formula, &mut domains.budget()).ok(),
            _ => match decide(claim, values, &pool, &mut domains.budget()).ok()? {
                Verdict::Holds => Some(true),
                Verdict::Fails(_) => Some(false),
                Verdict::Unknown => None,
            },
        };
        if all(hypotheses.iter().map(|&hypothesis| truth(hypothesis)))? { truth(*claim) } else { Some(true) }
    }))
}
