//! Rewrites the target of an entailment into a stronger one that Transport can open.

use dolp_kernel::build::{and, floor, le, sub, sum_of};
use dolp_kernel::{
    Assertion, Direction, Domain, Entailment, EntailmentRule, Family, Op, Rational, Shape, Sort, Syntax, Term, Var,
    Weights,
};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::normal::conjuncts_of;
use super::{entail, listed_parts};
use crate::Result;
use crate::algebra::{Ordered, Polynomial};
use crate::derive::{both, chain, collapse, conjuncts, decide, identity, open_family};
use crate::search::Search;
use crate::symbolic::Store;

type Visitor<'a> = dyn FnMut(&mut Search, Assertion, &[Var]) -> Result<()> + 'a;

/// Visits each assertion inside one, itself included. Families are opened at local variables, which the
/// visitor gets too, and which must not escape.
pub(crate) fn visit(search: &mut Search, whole: Assertion, locals: &[Var], visitor: &mut Visitor) -> Result<()> {
    let (mut waiting, mut seen) = (vec![whole], FxHashSet::default());
    while let Some(assertion) = waiting.pop() {
        if !seen.insert(assertion) {
            continue;
        }
        search.spend(1)?;
        visitor(search, assertion, locals)?;
        match assertion.shape() {
            Shape::And(left, right) => waiting.extend([right, left]),
            Shape::Indexed(family) => {
                open_family(search, family, |search, index, part| {
                    visit(search, part, &[locals, &[index]].concat(), visitor)
                })?;
            }
            _ => waiting.extend(assertion.parts().unwrap_or_default().into_iter().rev()),
        }
    }
    Ok(())
}

pub(super) fn free_of(term: Term, locals: &[Var]) -> bool {
    locals.iter().all(|&local| !term.mentions(local))
}

/// The formulas in an assertion's brackets. Of those that depend on an index, only the conjuncts that do not.
pub(super) fn events(search: &mut Search, whole: Assertion) -> Result<IndexSet<Term>> {
    let mut found = IndexSet::new();
    visit(search, whole, &[], &mut |search, assertion, locals| {
        match assertion.shape() {
            Shape::Indexed(family @ Family { domain: Domain::Range(low, _), .. }) => {
                found.extend(range_events(search, family)?.into_iter().filter(|&event| free_of(event, locals)));
                for offset in 0..listed_parts(search, family).unwrap_or_default() {
                    let part = family.part.at(sum_of([low, (offset as i64).into()])?)?;
                    found.extend(events(search, part)?.into_iter().filter(|&event| free_of(event, locals)));
                }
            }
            Shape::Sure(formula) if free_of(formula, locals) => found.extend([formula]),
            Shape::Sure(formula) => found.extend(conjuncts(formula).into_iter().filter(|&part| free_of(part, locals))),
            _ => {}
        }
        Ok(())
    })?;
    Ok(found)
}

/// For `uniform([e = k] for k in lo..hi)` with a symbolic range, the events `lo <= e` and `e <= hi`.
fn range_events(search: &mut Search, family: Family) -> Result<Vec<Term>> {
    let Domain::Range(low, high) = family.domain else { return Ok(Vec::new()) };
    if family.weights == Weights::Demonic || listed_parts(search, family).is_some() {
        return Ok(Vec::new());
    }
    open_family(search, family, |_, index, part| {
        let Shape::Sure(formula) = part.shape() else { return Ok(Vec::new()) };
        let indexed = conjuncts(formula).into_iter().find_map(|each| match (each.op(), each.args()) {
            (Op::Eq, &[value, name] | &[name, value]) if name == index.into() && !value.mentions(index) => Some(value),
            _ => None,
        });
        indexed.map_or(Ok(Vec::new()), |value| Ok(vec![le(low, value)?, le(value, high)?]))
    })
}

pub(super) struct Opener {
    /// The assertion that has to entail the target. Its values suggest witnesses for `demonic` families.
    source: Assertion,
    /// Whether a witness lies in its range, where the facts in scope leave that open.
    pub(super) undecided: Vec<Term>,
}

impl Opener {
    pub(super) fn new(source: Assertion) -> Self {
        Self { source, undecided: Vec::new() }
    }

    /// `B' ==> target`. In `B'` sure facts stand at the leaves, where `known` is added to them.
    pub(super) fn open(&mut self, search: &mut Search, target: Assertion, known: Option<Term>) -> Result<Entailment> {
        search.spend(2)?;
        let with_known = |formula: Term| known.map_or(Ok(formula), |known| and(known, formula));
        match (target.shape(), known) {
            (Shape::Sure(formula), _) => entail(search, Assertion::sure(with_known(formula))?, target),
            (Shape::Top, Some(known)) => search.apply(EntailmentRule::Top(Assertion::sure(known)?)),
            (Shape::Top | Shape::Bot, _) => identity(target),
            (Shape::And(..), _) => self.open_conjunction(search, target, known),
            (Shape::Indexed(family), _) => match listed_parts(search, family) {
                Some(count) => {
                    let rule = EntailmentRule::Enumerate { mixture: target, count, direction: Direction::Together };
                    let listed = search.apply(rule)?;
                    chain(self.open(search, listed.source(), known)?, listed)
                }
                None if family.weights == Weights::Demonic => {
                    let instances = self.instances(search, family)?;
                    chain(self.open(search, instances.source(), known)?, instances)
                }
                None => beside(search, known, target),
            },
            (Shape::Mean(..), _) => beside(search, known, target),
            _ => {
                let parts = target.parts().unwrap_or_default().into_iter().map(|part| self.open(search, part, known));
                let parts = parts.collect::<Result<Vec<_>>>()?;
                match target.with_parts(&parts.iter().map(Entailment::source).collect::<Vec<_>>())? {
                    mixture if mixture == target => identity(target),
                    mixture => search.apply(EntailmentRule::Map { mixture, index: None, parts }),
                }
            }
        }
    }

    fn open_conjunction(&mut self, search: &mut Search, target: Assertion, known: Option<Term>) -> Result<Entailment> {
        let (mut sure, mut others) = (known, Vec::new());
        for conjunct in conjuncts_of(target)?.iter().map(Entailment::target) {
            match conjunct.shape() {
                Shape::Sure(formula) => sure = Some(sure.map_or(Ok(formula), |sure| and(sure, formula))?),
                _ => others.push(conjunct),
            }
        }
        let opened = match others[..] {
            [] => self.open(search, Assertion::top(), sure)?,
            [only] => self.open(search, only, sure)?,
            _ => return beside(search, known, target),
        };
        reassemble(search, &opened, target)
    }

    /// A finite `&` of the family's parts at the likely indices, and the proof that it entails the family.
    fn instances(&mut self, search: &mut Search, family: Family) -> Result<Entailment> {
        let (mixture, mut witnessed) = (family.assertion()?, Vec::new());
        for value in witnesses(search, self.source, family)? {
            let in_domain = family.domain.contains(value)?;
            match decide(search, in_domain)? {
                Some((true, _)) => witnessed.push(search.apply(EntailmentRule::Witness { mixture, value })?),
                Some((false, _)) => {}
                None => self.undecided.push(in_domain),
            }
        }
        if witnessed.len() <= 1 {
            return witnessed.pop().map_or_else(|| search.apply(EntailmentRule::Bot(mixture)), Ok);
        }
        let finite = Assertion::demonic(witnessed.iter().map(Entailment::source))?;
        let mut witnessed = witnessed.into_iter();
        collapse(search, finite, |_, part| witnessed.next().map_or_else(|| identity(part), Ok))
    }
}

/// `[known] and target ==> target`.
fn beside(search: &mut Search, known: Option<Term>, target: Assertion) -> Result<Entailment> {
    known.map_or_else(|| identity(target), |known| search.apply(EntailmentRule::Right(Assertion::sure(known)?, target)))
}

/// `B' ==> target`, for a conjunction of sure facts that `B'` has at its leaves and of what `opened` ends in.
fn reassemble(search: &mut Search, opened: &Entailment, target: Assertion) -> Result<Entailment> {
    match target.shape() {
        _ if target == opened.target() => Ok(opened.clone()),
        Shape::And(left, right) => both(reassemble(search, opened, left)?, reassemble(search, opened, right)?),
        _ => entail(search, opened.source(), target),
    }
}

/// The values of the index that make an equation of the family true in some outcome of the source.
fn witnesses(search: &mut Search, source: Assertion, family: Family) -> Result<IndexSet<Term>> {
    if family.domain == Domain::Sort(Sort::BOOL) {
        return Ok([true.into(), false.into()].into());
    }
    let mut found = IndexSet::new();
    open_family(search, family, |search, index, part| {
        let (mut equations, mut ends) = (IndexSet::new(), IndexSet::new());
        visit(search, part, &[], &mut |_, assertion, locals| {
            let usable = |term: &Term| term.mentions(index) && free_of(*term, locals);
            match assertion.shape() {
                Shape::Sure(formula) => equations.extend(conjuncts(formula).into_iter().filter(usable)),
                Shape::Indexed(Family { domain: Domain::Range(_, high), .. }) if usable(&high) => ends.extend([high]),
                _ => {}
            }
            Ok(())
        })?;
        // Comparisons are a last resort: their boundary is a fair guess, and no more.
        let exact = equations.iter().any(|equation| *equation.op() == Op::Eq);
        equations.retain(|equation| matches!((equation.op(), exact), (Op::Eq, _) | (Op::Compare(_), false)));
        visit(search, source, &[], &mut |search, assertion, locals| {
            let mut pairs = Vec::new();
            match assertion.shape() {
                Shape::Sure(formula) => {
                    let (store, _) = Store::within(formula);
                    for equation in &equations {
                        pairs.push((
                            store.value(search, equation.args()[0])?.0,
                            store.value(search, equation.args()[1])?.0,
                        ));
                    }
                }
                Shape::Indexed(Family { domain: Domain::Range(_, high), .. }) if !exact => {
                    pairs.extend(ends.iter().map(|&end| (end, high)));
                }
                _ => {}
            }
            let solutions = pairs.into_iter().filter_map(|(left, right)| solve(index, left, right));
            found.extend(solutions.filter(|&value| value.is_rigid() && free_of(value, locals)));
            Ok(())
        })?;
        match family.domain {
            Domain::Range(low, high) if !exact || found.is_empty() => found.extend([low, high]),
            Domain::Sort(sort) if found.is_empty() => found.extend([Term::constant(sort.default_value(), sort)?]),
            _ => {}
        }
        Ok(())
    })?;
    Ok(found)
}

/// The value of the unknown that makes two terms equal, where it occurs linearly. An integer is rounded down.
pub(crate) fn solve(unknown: Var, left: Term, right: Term) -> Option<Term> {
    let alone = [(left, right), (right, left)]
        .into_iter()
        .find(|(side, other)| *side == unknown.into() && !other.mentions(unknown));
    let value = match alone {
        Some((_, other)) => other,
        None if !left.sort().is_number() => return None,
        None => {
            let difference = Polynomial::of(sub(left, right).ok()?).ok()?;
            let monomial = vec![Ordered(Term::from(unknown))];
            let slope = difference.monomials().find(|each| *each.0 == monomial)?.1.clone();
            let rest = difference.minus(&Polynomial::monomial(monomial, slope.clone()));
            rest.scaled(&(&Rational::from(-1) / &slope)).term().ok().filter(|value| !value.mentions(unknown))?
        }
    };
    if value.sort().fits(unknown.sort()) { Some(value) } else { floor(value).ok() }
}
