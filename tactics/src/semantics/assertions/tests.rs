use dolp_kernel::build::{eq, le};
use dolp_kernel::{Bound, Command, Entails, Spec};

use super::*;
use crate::semantics::testing::*;

const VALUES: i64 = 4;

/// Chances for the values of `x` from 0 on.
fn distribution(chances: &[Rational]) -> Distribution {
    Distribution::new(
        (0..).zip(chances).map(|(value, chance)| (vec![(int("x"), number(value))], chance.clone())).collect(),
    )
}

fn is(value: i64) -> Assertion {
    sure(eq(int("x"), value))
}

fn pool() -> Vec<State> {
    (0..VALUES).map(|value| vec![(int("x"), number(value))]).collect()
}

fn holds(chances: &[(i64, i64)], assertion: dolp_kernel::Result<Assertion>) -> bool {
    let chances: Vec<_> = chances.iter().map(|&(top, bottom)| fraction(top, bottom)).collect();
    distribution(&chances).satisfies(assertion.unwrap(), &[], &mut plenty()).unwrap().unwrap()
}

#[test]
fn a_side_of_weight_zero_needs_no_witness_and_a_bad_weight_has_none() {
    assert!(holds(&[(1, 1)], is(0).biased(1, Assertion::bot())));
    assert!(holds(&[(1, 1)], Assertion::demonic([is(0), Assertion::bot()])));
    assert!(!holds(&[(1, 1)], is(0).biased(fraction(99, 100), Assertion::bot())));
    assert!(!holds(&[(1, 1)], Assertion::top().biased(2, Assertion::top())));
    assert!(!holds(&[(1, 1)], Assertion::weighted([(1.into(), is(0)), (1.into(), is(0))])));
}

#[test]
fn one_state_can_be_shared_between_parts() {
    let overlapping = sure(le(int("x"), 1)).biased(fraction(1, 2), sure(le(1, int("x"))));
    assert!(holds(&[(1, 4), (1, 2), (1, 4)], overlapping.clone()));
    assert!(!holds(&[(3, 5), (1, 5), (1, 5)], overlapping));
}

#[test]
fn only_a_gain_allows_divergence() {
    let mean = |bound, limit| Assertion::mean(bound, int("x"), limit);
    assert!(holds(&[(0, 1), (0, 1), (1, 2)], mean(Bound::Gain, 1)));
    assert!(!holds(&[(0, 1), (0, 1), (1, 3)], mean(Bound::Gain, 1)));
    assert!(!holds(&[(0, 1), (0, 1), (1, 2)], mean(Bound::AtLeast, 1)));
    assert!(!holds(&[(0, 1), (0, 1), (1, 2)], mean(Bound::AtMost, 5)));
}

#[test]
fn unexplored_runs_can_refute_but_never_confirm() {
    let partial =
        Distribution { divergence: Rational::ZERO, unexplored: fraction(1, 2), ..distribution(&[fraction(1, 2)]) };
    let verdict = |assertion| partial.satisfies(assertion, &[], &mut plenty()).unwrap();
    assert_eq!(verdict(is(0)), None);
    assert_eq!(verdict(is(1)), Some(false));
    assert_eq!(verdict(Assertion::mean(Bound::AtLeast, int("x"), i64::MAX).unwrap()), None);
}

fn random_assertion(random: &mut fastrand::Rng, depth: u32) -> Assertion {
    let weight = fraction(random.i64(1..4), 4);
    match random.u32(..if depth == 0 { 6 } else { 16 }) {
        0 => Ok(Assertion::top()),
        1 => Ok(is(random.i64(0..VALUES))),
        2 => Ok(sure(le(int("x"), random.i64(0..VALUES)))),
        3 => Ok(sure(le(random.i64(0..VALUES), int("x")))),
        4 | 5 => {
            Assertion::mean([Bound::AtMost, Bound::AtLeast, Bound::Gain][random.usize(..3)], int("x"), random.i64(1..3))
        }
        6 | 7 => random_assertion(random, depth - 1).and(random_assertion(random, depth - 1)),
        8..12 => Assertion::demonic([random_assertion(random, depth - 1), random_assertion(random, depth - 1)]),
        _ => random_assertion(random, depth - 1).biased(weight, random_assertion(random, depth - 1)),
    }
    .unwrap()
}

/// A command with no loop, and the outcome of each of its adversaries.
fn random_command(random: &mut fastrand::Rng, depth: u32) -> (Command, Vec<Vec<Rational>>) {
    if depth == 0 {
        let value = random.i64(0..VALUES);
        return (assign(int("x"), value), vec![(0..VALUES).map(|each| i64::from(each == value).into()).collect()]);
    }
    let ((left, these), (right, those)) = (random_command(random, depth - 1), random_command(random, depth - 1));
    if random.bool() {
        return (either(left, right), [these, those].concat());
    }
    let bias = fraction(random.i64(1..4), 4);
    let mix = |a: &[Rational], b: &[Rational]| a.iter().zip(b).map(|(a, b)| b + &(&bias * &(a - b))).collect();
    let outcomes = these.iter().flat_map(|a| those.iter().map(|b| mix(a, b))).collect();
    (coin(bias.clone(), left, right), outcomes)
}

#[test]
fn the_search_for_vertices_agrees_with_trying_every_adversary() {
    let mut counts = [0; 2];
    for seed in 0..600 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let ((command, outcomes), post) = (random_command(random, 3), random_assertion(random, 2));
        let expected =
            outcomes.iter().all(|each| distribution(each).satisfies(post, &[], &mut plenty()) == Ok(Some(true)));
        let claim = Claim::Triple(Spec::new(sure(true), command, post).unwrap());
        match decide(claim, &[], &pool(), &mut plenty()).unwrap() {
            Verdict::Holds => assert!(expected, "seed {seed}"),
            Verdict::Fails(_) => assert!(!expected, "seed {seed}"),
            Verdict::Unknown => panic!("seed {seed}"),
        }
        counts[usize::from(expected)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn an_entailment_that_holds_takes_in_every_distribution_of_a_grid() {
    let quarters =
        |code: i64| (0..VALUES as u32).map(|place| fraction(code / 5_i64.pow(place) % 5, 4)).collect::<Vec<_>>();
    let grid: Vec<_> =
        (0..625).map(|code| distribution(&quarters(code))).filter(|each| each.divergence.sign().is_ge()).collect();
    let mut counts = [0; 2];
    for seed in 0..300 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (source, target) = (random_assertion(random, 2), random_assertion(random, 2));
        let satisfies =
            |each: &Distribution, assertion| each.satisfies(assertion, &[], &mut plenty()).unwrap().unwrap();
        let is_witness = |each: &Distribution| satisfies(each, source) && !satisfies(each, target);
        let verdict =
            decide(Claim::Entailment(Entails::new(source, target).unwrap()), &[], &pool(), &mut plenty()).unwrap();
        match &verdict {
            Verdict::Holds => assert!(!grid.iter().any(is_witness), "seed {seed}"),
            Verdict::Fails(violation) => assert!(is_witness(&violation.start), "seed {seed}"),
            Verdict::Unknown => panic!("seed {seed}"),
        }
        counts[usize::from(matches!(verdict, Verdict::Holds))] += 1;
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}
