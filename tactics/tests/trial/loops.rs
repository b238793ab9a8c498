//! The rules for loops. Each figure's own loop has finitely many states, so that its conclusion can be decided.

use dolp_kernel::build::{and, not};
use dolp_kernel::{
    Assertion, Binder, BoundedRank, BoundedVariant, Command, Entails, Loop, MartingaleRule, ProgressingRank, Result,
    RuleName, TripleRule as R,
};

use super::case::{Case, Figure, Ruling};
use super::notation::var;

pub const FIGURES: &[Figure] = &[
    (RuleName::Unroll, unroll),
    (RuleName::Stage, stage),
    (RuleName::ZeroOne, zero_one),
    (RuleName::BoundedVariant, bounded_variant),
    (RuleName::BoundedRank, |case| bounded_rank(case, &COUNTDOWN)),
    (RuleName::BoundedRank, |case| bounded_rank(case, &COIN)),
    (RuleName::ProgressingRank, |case| progressing_rank(case, &COUNTDOWN)),
    (RuleName::ProgressingRank, |case| progressing_rank(case, &WALK)),
    (RuleName::ProgressingRank, |case| progressing_rank(case, &FRACTION)),
    (RuleName::FullProgressingRank, |case| full_progressing_rank(case, &COUNTDOWN)),
    (RuleName::FullProgressingRank, |case| full_progressing_rank(case, &WALK)),
];

/// The options for each part of a loop with a rank.
pub struct Ranked {
    guard: &'static str,
    body: &'static str,
    invariant: &'static str,
    rank: &'static str,
    value: &'static str,
}

const COUNTDOWN: Ranked = Ranked {
    guard: "n > 0 | n >= 0 | true",
    body: "n := n - 1 +[1/2] skip | skip | n := max(n - 1, 0) | n := n - 1 & skip",
    invariant: "0 <= n and n <= 3 | true",
    rank: "n | abs(k) + 1 | n + 1",
    value: "k",
};
const COIN: Ranked = Ranked {
    guard: "e | true",
    body: "e := false +[1/2] e := true | skip | e := false & skip",
    invariant: "true",
    rank: "ind(e) | 1/2 | k + 1",
    value: "k",
};
pub const WALK: Ranked = Ranked {
    guard: "0 < n and n < 3 | n > 0",
    body: "n := n - 1 +[1/2] n := n + 1 | skip | n := n - 1 +[1/3] n := n + 1 | n := n - 1 +[2/3] n := n + 1 | n := 0",
    invariant: "0 <= n and n <= 3 | n >= 0 | true",
    rank: "n",
    value: "k",
};
const FRACTION: Ranked =
    Ranked { guard: "r >= 1 | r = 1/2", body: "r := 0 | skip", invariant: "r >= 0", rank: "r", value: "p" };

const CHANCES: &str = "1/2 | 0 | 1 | 1/3 | 3/2";

pub fn looping(case: &mut Case, options: &Ranked) -> Loop {
    Loop { guard: case.term(options.guard), body: case.command(options.body), invariant: case.term(options.invariant) }
}

fn unroll(case: &mut Case) -> Result<Ruling> {
    let (of, pre, post) = (looping(case, &COIN), case.assertion("[true]"), case.assertion("[not e] | top"));
    let unrolled = Command::branch(of.guard, Command::seq([of.body, of.command()?])?, Command::skip())?;
    let (unrolled, command) = (case.triple(pre, unrolled, post)?, case.near(of.command()?));
    case.rule_on(R::Unroll { command, unrolled })
}

fn stage(case: &mut Case) -> Result<Ruling> {
    let (of, within) = (looping(case, &WALK), case.term("n < 2"));
    let (pre, post) = (case.assertion("[n = 1]"), case.assertion("[n = 3] +[1/3] [n = 0] | [n = 0] +[1/2] top"));
    let staged = Command::seq([Command::repeat(and(of.guard, within), of.body)?, of.command()?])?;
    let (staged, command) = (case.triple(pre, staged, post)?, case.near(of.command()?));
    case.rule_on(MartingaleRule::Stage { command, within, staged })
}

fn zero_one(case: &mut Case) -> Result<Ruling> {
    let (guard, body, probability) = (case.term(COIN.guard), case.command(COIN.body), case.term(CHANCES));
    let (phi, psi) = (case.assertion("[e] | [e and n = 0]"), case.assertion("[not e] | [not e and n = 0]"));
    let exited = Assertion::sure(not(guard))?;
    let (running, stopped) = (case.entails(phi, Assertion::sure(guard)?)?, case.entails(psi, exited)?);
    let round = case.triple(phi, body, Assertion::demonic([phi, psi])?)?;
    let escape = case.triple(phi, Command::repeat(guard, body)?, exited.biased(probability, Assertion::top())?)?;
    case.rule_on(R::ZeroOne { probability, running, stopped, round, escape })
}

fn bounded_variant(case: &mut Case) -> Result<Ruling> {
    let rule = BoundedVariant {
        guard: case.term(COUNTDOWN.guard),
        body: case.command(COUNTDOWN.body),
        variant: Binder::new(var("k"), case.assertion("[n = k] | [n = k and e] | [n = k] and E[n] <= 2"))?,
        highest: case.term("2 | j | 0 | -1"),
        probability: case.term(CHANCES),
        index: case.var("k"),
    };
    let assumed = [rule.assumption()?];
    let stopped = case.entails(rule.variant.at(0)?, Assertion::sure(not(rule.guard))?)?;
    let running = case.premise(&assumed, Entails::new(rule.variant.at(rule.index)?, Assertion::sure(rule.guard)?)?)?;
    let round = case.premise(&assumed, rule.round()?)?;
    case.rule_on(R::BoundedVariant { rule: Box::new(rule), stopped, running, round })
}

fn bounded_rank(case: &mut Case, options: &Ranked) -> Result<Ruling> {
    let rule = BoundedRank {
        of: looping(case, options),
        rank: case.term(options.rank),
        low: case.term("0 | k"),
        high: case.term("3 | n | abs(k) + 1"),
        probability: case.term(CHANCES),
        value: case.var(options.value),
    };
    let round = case.premise(&[], rule.round()?)?;
    case.rule_on(R::BoundedRank { rule: Box::new(rule), round })
}

fn progressing(case: &mut Case, options: &Ranked) -> ProgressingRank {
    ProgressingRank {
        of: looping(case, options),
        rank: case.term(options.rank),
        value: case.var(options.value),
        probability: case.term(CHANCES),
        step: case.term("1 | 0 | 1/2 | k"),
    }
}

fn progressing_rank(case: &mut Case, options: &Ranked) -> Result<Ruling> {
    let rule = progressing(case, options);
    let round = case.premise(&[rule.assumption()?], rule.round()?)?;
    case.rule_on(R::ProgressingRank { rule: Box::new(rule), round })
}

fn full_progressing_rank(case: &mut Case, options: &Ranked) -> Result<Ruling> {
    let rule = progressing(case, options);
    let round = case.premise(&[rule.assumption()?], rule.full_round()?)?;
    case.rule_on(MartingaleRule::FullProgressingRank { rule, round })
}
