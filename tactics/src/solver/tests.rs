//! Random facts over small bounded domains, against brute force.

use dolp_kernel::build::*;
use dolp_kernel::{Binder, Fact, Fold, Rational, Result, Sort, Term, Value, Var, evaluate};
use fastrand::Rng;

use super::derive::assume;
use crate::search::{FIRST_SERIAL, Search};
use crate::{FailureKind, Settings};

const VALUES: std::ops::RangeInclusive<i64> = -2..=3;

fn search() -> Search {
    Search::new(&Settings::default(), FIRST_SERIAL)
}

fn integers() -> [Var; 3] {
    ["i", "j", "n"].map(|name| Var::logical(name, Sort::INT))
}

fn flag() -> Var {
    Var::logical("b", Sort::BOOL)
}

/// What a random fact may use beside linear arithmetic.
#[derive(Clone, Copy, PartialEq)]
enum Extra {
    Nothing,
    Products,
    Lists,
    Binders,
}

struct Generator {
    rng: Rng,
    extra: Extra,
    numbers: Vec<Var>,
}

impl Generator {
    fn leaf(&mut self) -> Term {
        match self.rng.u8(..4) {
            0 => self.rng.i64(-3..=4).into(),
            _ => self.numbers[self.rng.usize(..self.numbers.len())].into(),
        }
    }

    fn whole(&mut self, depth: u32) -> Result<Term> {
        let Some(less) = depth.checked_sub(1) else { return Ok(self.leaf()) };
        match (self.rng.u8(..14), self.extra) {
            (0 | 1, _) => add(self.whole(less), self.whole(less)),
            (2, _) => sub(self.whole(less), self.whole(less)),
            (3, _) => mul(self.rng.i64(-4..=5), self.whole(less)),
            (4, _) => [quotient, modulo][self.rng.usize(..2)](self.whole(less), self.rng.i64(-2..=4)),
            (5, _) => [min, max][self.rng.usize(..2)](self.whole(less), self.whole(less)),
            (6, _) => abs(self.whole(less)),
            (7, _) => ind(self.formula(less)),
            (8, _) => ite(self.formula(less), self.whole(less), self.whole(less)),
            (9, _) => floor(div(self.whole(less), self.rng.i64(1..=3))),
            (10..=12, Extra::Products) => mul(self.whole(less), self.leaf()),
            (10..=12, Extra::Lists) => index(self.list(less), self.whole(less)),
            (13, Extra::Lists) => len(self.list(less)),
            (10..=12, Extra::Binders) => self.fold(Fold::Sum, less),
            _ => Ok(self.leaf()),
        }
    }

    fn list(&mut self, depth: u32) -> Result<Term> {
        match (self.rng.u8(..4), depth.checked_sub(1)) {
            (0, _) => Term::new(dolp_kernel::Op::List(Sort::INT), [self.leaf(), self.leaf()]),
            (1, _) | (_, None) => {
                let cells = (0..self.rng.u8(..4)).map(|_| Value::Number(self.rng.i64(VALUES).into()));
                Term::constant(Value::List(cells.collect()), Sort::INT.list()?)
            }
            (_, Some(less)) => update(self.list(less), self.leaf(), self.whole(less)),
        }
    }

    fn fold(&mut self, fold: Fold, depth: u32) -> Result<Term> {
        let (low, high) = (self.leaf(), self.leaf());
        let var = Var::new("k", self.numbers.len() as u32, Sort::INT, dolp_kernel::Role::Logical);
        self.numbers.push(var);
        let body = if fold == Fold::Sum { self.whole(depth) } else { self.formula(depth) };
        self.numbers.pop();
        Binder::new(var, body?)?.fold(fold, low, high)
    }

    fn formula(&mut self, depth: u32) -> Result<Term> {
        let less = depth.saturating_sub(1);
        match (self.rng.u8(if depth == 0 { 6..12 } else { 0..14 }), self.extra) {
            (0, _) => not(self.formula(less)),
            (1..=4, _) => [and, or, implies, eq][self.rng.usize(..4)](self.formula(less), self.formula(less)),
            (5, _) => ite(self.formula(less), self.formula(less), self.formula(less)),
            (6, _) => Ok(flag().into()),
            (12.., Extra::Products) => le(div(self.whole(less), self.leaf()), self.whole(less)),
            (12.., Extra::Lists) => eq(self.list(depth), self.list(depth)),
            (12, Extra::Binders) => self.fold(Fold::All, less),
            (13, Extra::Binders) => self.fold(Fold::Any, less),
            _ => [lt, le, gt, ge, eq, ne][self.rng.usize(..6)](self.whole(depth), self.whole(less)),
        }
    }
}

fn holds(formula: Term, state: &[(Var, Value)]) -> bool {
    evaluate(formula, state, &mut { u64::MAX }).unwrap() == Value::Bool(true)
}

fn states() -> Vec<Vec<(Var, Value)>> {
    let start = [false, true].map(|truth| vec![(flag(), Value::Bool(truth))]).into();
    integers().into_iter().fold(start, |states: Vec<_>, var| {
        let extended =
            |state: Vec<_>| VALUES.map(move |at| [state.clone(), vec![(var, Value::Number(at.into()))]].concat());
        states.into_iter().flat_map(extended).collect()
    })
}

/// Returns how many of the facts are true, and the failures among those.
fn compare_with_brute_force(extra: Extra, count: usize) -> (usize, Vec<String>) {
    let mut generator = Generator { rng: Rng::with_seed(extra as u64), extra, numbers: integers().into() };
    let bounds = integers().map(|var| assume(between(*VALUES.start(), var, *VALUES.end()).unwrap()).unwrap());
    let (states, mut true_ones, mut missed) = (states(), 0, Vec::new());
    for _ in 0..count {
        let [one, two, three] = [1, 2, 2].map(|depth| generator.formula(depth).unwrap());
        let goal = implies(and(one, two), three).unwrap();
        let is_true = states.iter().all(|state| holds(goal, state));
        true_ones += usize::from(is_true);
        match super::prove(&mut search(), &bounds, goal) {
            Ok(proof) => {
                assert!(is_true && proof.conclusion() == goal, "{goal:?}");
                assert!(proof.hypotheses().all(|each| bounds.iter().any(|bound| bound.hypotheses().eq([each]))));
            }
            Err(failure) => {
                // Any other failure is a step that the kernel refused, or a lemma that the solver got wrong.
                assert!(failure.kind == FailureKind::Unproved && failure.fact.is_some(), "{failure}\n{goal:.20?}");
                if is_true {
                    missed.push(format!("{goal:.20?}"));
                } else if failure.notes.is_empty() {
                    let mut model = failure.model.clone();
                    model.extend(states[0].iter().cloned());
                    assert!(!holds(failure.fact.unwrap(), &model), "{failure}\n{model:?}");
                }
            }
        }
    }
    (true_ones, missed)
}

#[test]
fn decides_linear_facts() {
    let (true_ones, missed) = compare_with_brute_force(Extra::Nothing, 1500);
    assert!(true_ones > 300 && missed.is_empty(), "{true_ones} {missed:#?}");
}

#[test]
fn decides_facts_about_lists() {
    let (true_ones, missed) = compare_with_brute_force(Extra::Lists, 600);
    assert!(true_ones > 100 && missed.is_empty(), "{true_ones} {missed:#?}");
}

#[test]
fn proves_nearly_all_facts_with_products_or_binders() {
    for extra in [Extra::Products, Extra::Binders] {
        let (true_ones, missed) = compare_with_brute_force(extra, 400);
        assert!(true_ones > 80 && 20 * missed.len() <= true_ones, "{true_ones} {} {missed:#?}", missed.len());
    }
}

#[test]
fn learns_clauses_for_the_pigeonhole_principle() -> Result<()> {
    const HOLES: u32 = 6;
    let sits = |pigeon, hole| Var::new("sits", pigeon * HOLES + hole, Sort::BOOL, dolp_kernel::Role::Logical);
    let housed = (0..=HOLES).map(|pigeon| any_of((0..HOLES).map(|hole| sits(pigeon, hole))));
    let pairs = (0..=HOLES).flat_map(|one| (0..one).map(move |other| (one, other)));
    let shared = pairs.flat_map(|(one, other)| (0..HOLES).map(move |hole| and(sits(one, hole), sits(other, hole))));
    let goal = implies(all_of(housed), any_of(shared))?;
    assert_eq!(super::prove(&mut search(), &[], goal).unwrap().hypotheses().count(), 0);
    Ok(())
}

#[test]
fn opens_each_of_sixty_doubling_definitions_once() -> Result<()> {
    let x = integers()[0];
    let mut doubled = Term::from(x);
    for _ in 0..60 {
        let definition = dolp_kernel::Definition::new("d", vec![x], add(doubled, doubled)?)?;
        doubled = Term::new(dolp_kernel::Op::Call(definition), [x.into()])?;
    }
    let mut search = search();
    assert!(super::prove(&mut search, &[], eq(doubled, mul(1 << 60, x))?).is_ok());
    assert!(Settings::DEFAULT_BUDGET - search.steps_left() < 100_000);
    Ok(())
}

#[test]
fn a_failure_shows_the_conjunct_with_its_own_facts_and_a_model() -> Result<()> {
    let [i, j, n] = integers();
    let facts = [assume(and(ge(i, 2), eq(n, 5))?)?, assume(eq(j, add(i, 1))?)?];
    let failure = super::prove(&mut search(), &facts, and(gt(n, 0), gt(j, 3))?).unwrap_err();
    assert_eq!(failure.fact, Some(implies(and(ge(i, 2), eq(j, add(i, 1))), gt(j, 3))?));
    assert_eq!(failure.model, [(i, Value::Number(2.into())), (j, Value::Number(3.into()))]);
    Ok(())
}

#[test]
fn a_sample_keeps_off_the_boundaries() -> Result<()> {
    let [p, q, r] = ["p", "q", "r"].map(|name| Var::logical(name, Sort::RAT));
    let [k, _, n] = integers();
    let formulas = [between(0, p, 1)?, between(p, q, sub(1, p))?, eq(r, div(k, n))?, between(0, k, n)?, ge(n, 1)?];
    let facts: Vec<Fact> = formulas.iter().map(|&formula| assume(formula)).collect::<Result<_>>()?;
    let model = super::sample(&mut search(), &facts).unwrap();
    let inside = [lt(0, p), lt(p, q), lt(add(p, q), 1), lt(0, r), lt(r, 1), ne(q, Rational::new(1, 2))];
    assert!(holds(and(all_of(formulas), all_of(inside))?, &model), "{model:?}");
    assert_eq!(super::sample(&mut search(), &[assume(lt(mul(p, p), 0)?)?]), None);
    Ok(())
}

#[test]
fn tells_contradictory_clauses_from_others() -> Result<()> {
    let [i, j, n] = integers();
    let settings = Settings::default();
    assert!(super::contradictory(&[ge(n, 0)?, lt(i, j)?, lt(j, add(i, 1))?], &settings));
    assert!(!super::contradictory(&[ge(n, 0)?, lt(i, j)?], &settings));
    Ok(())
}
