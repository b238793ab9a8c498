//! Unit propagation over formulas. Whatever is not a connective is an atom.

use crate::syntax::Map;
use crate::{Op, Sort, Term};

/// Whether the formulas cannot have these truth values, as far as propagation shows.
pub(super) fn clash(assumed: &[(Term, bool)]) -> bool {
    let mut state = Propagation::default();
    state.known.reserve(4 * assumed.len());
    loop {
        let known_before = state.known.len();
        state.pass += 1;
        if assumed.iter().any(|&(formula, truth)| state.assume(formula, truth).is_err()) {
            return true;
        }
        if state.known.len() == known_before {
            return false;
        }
    }
}

struct Clash;

#[derive(Default)]
struct Propagation {
    pass: usize,
    /// Each with the pass that last went inside it.
    known: Map<Term, (bool, usize)>,
    /// Each with the size that `known` had then. Formulas share parts, so values are not worked out twice.
    worked_out: Map<Term, (Option<bool>, usize)>,
}

/// A formula that is `decided` exactly when one of its arguments has its `deciding` value.
fn as_clause(formula: Term) -> Option<(bool, impl Iterator<Item = (Term, bool)>)> {
    let (decided, first_deciding) = match formula.op() {
        Op::And => (false, false),
        Op::Or => (true, true),
        Op::Implies => (true, false),
        _ => return None,
    };
    let deciding = std::iter::once(first_deciding).chain(std::iter::repeat(decided));
    Some((decided, formula.args().iter().copied().zip(deciding)))
}

impl Propagation {
    fn assume(&mut self, formula: Term, truth: bool) -> Result<(), Clash> {
        match self.known.insert(formula, (truth, self.pass)) {
            Some((old, _)) if old != truth => return Err(Clash),
            Some((_, pass)) if pass == self.pass => return Ok(()),
            _ => {}
        }
        match (formula.op(), formula.args()) {
            (&Op::Bool(constant), _) if constant != truth => Err(Clash),
            (Op::Not, &[inner]) => self.assume(inner, !truth),
            (Op::Eq, &[left, right]) if left.sort() == Sort::BOOL => match (self.value(left), self.value(right)) {
                (Some(left), _) => self.assume(right, left == truth),
                (_, Some(right)) => self.assume(left, right == truth),
                _ => Ok(()),
            },
            (Op::Ite, &[test, yes, no]) => match self.value(test) {
                Some(test) => self.assume(if test { yes } else { no }, truth),
                None if self.value(yes) == Some(!truth) => self.assume(test, false),
                None if self.value(no) == Some(!truth) => self.assume(test, true),
                None => Ok(()),
            },
            _ => match as_clause(formula) {
                Some((decided, literals)) if decided == truth => self.assume_one_of(literals),
                Some((_, mut literals)) => literals.try_for_each(|(arg, deciding)| self.assume(arg, !deciding)),
                None => Ok(()),
            },
        }
    }

    fn assume_one_of(&mut self, literals: impl Iterator<Item = (Term, bool)>) -> Result<(), Clash> {
        let mut open = literals.filter(|&(arg, truth)| self.value(arg) != Some(!truth));
        let first = open.next().ok_or(Clash)?;
        if open.all(|other| other == first) { self.assume(first.0, first.1) } else { Ok(()) }
    }

    fn value(&mut self, formula: Term) -> Option<bool> {
        if let Some(&(truth, _)) = self.known.get(&formula) {
            return Some(truth);
        }
        match (formula.op(), formula.args()) {
            (&Op::Bool(constant), _) => Some(constant),
            (Op::Not, &[inner]) => self.value(inner).map(|truth| !truth),
            (Op::Eq, &[left, _]) if left.sort() != Sort::BOOL => None,
            (Op::And | Op::Or | Op::Implies | Op::Eq | Op::Ite, _) => match self.worked_out.get(&formula) {
                Some(&(value, when)) if value.is_some() || when == self.known.len() => value,
                _ => {
                    let value = self.value_from_arguments(formula);
                    self.worked_out.insert(formula, (value, self.known.len()));
                    value
                }
            },
            _ => None,
        }
    }

    fn value_from_arguments(&mut self, formula: Term) -> Option<bool> {
        match (formula.op(), formula.args()) {
            (Op::Eq, &[left, right]) => Some(self.value(left)? == self.value(right)?),
            (Op::Ite, &[test, yes, no]) => match self.value(test) {
                Some(test) => self.value(if test { yes } else { no }),
                None => self.value(yes).filter(|&truth| self.value(no) == Some(truth)),
            },
            _ => {
                let (decided, literals) = as_clause(formula)?;
                let mut value = Some(!decided);
                for (arg, deciding) in literals {
                    match self.value(arg) {
                        Some(truth) if truth == deciding => return Some(decided),
                        Some(_) => {}
                        None => value = None,
                    }
                }
                value
            }
        }
    }
}
