//! The rules for facts.

use dolp_kernel::{Error, FactRule, Rational, Result, RuleName, Term};

use super::case::{Case, Figure, Ruling};
use super::vary::call;

pub const FIGURES: &[Figure] = &[
    (RuleName::Resolve, resolve),
    (RuleName::Reflexivity, |case| {
        let term = case.term("n | e | a");
        case.rule_on(FactRule::Reflexivity(term))
    }),
    (RuleName::Evaluate, |case| {
        let term = case.term(CLOSED);
        case.rule_on(FactRule::Evaluate(term))
    }),
    (RuleName::Define, |case| define(case, ARITHMETIC)),
    (RuleName::Define, |case| define(case, LISTS_AND_FOLDS)),
    (RuleName::Define, |case| {
        let term = case.near(call());
        case.rule_on(FactRule::Define(term))
    }),
    (RuleName::Ring, |case| {
        let &[left, right] = case.term(IDENTITIES).args() else { return Err(Error::IllSorted) };
        case.rule_on(FactRule::Ring(left, right))
    }),
    (RuleName::Farkas, |case| farkas(case, "n < k and k <= n | n <= k and not n < k + 1 | n = k and n > k")),
    (RuleName::Farkas, |case| {
        farkas(case, "n > 0 and n < 1 | 2 * n >= 1 and 2 * n <= 1 | r > 0 and r < 1 | n > 0 and n >= 1")
    }),
    (RuleName::Farkas, |case| farkas(case, "r > p and r <= p | r >= p and r <= p | not r <= 1 and not r >= 0")),
    (RuleName::Product, |case| {
        let (left, right, strict) = (case.term("n - 1"), case.term("r"), case.one_of(&[false, true]));
        case.rule_on(FactRule::Product { left, right, strict })
    }),
    (RuleName::Specialize, |case| {
        let universal = case.term(
            "all(k <= 0 or k >= 1 for k in sort) | all(k > n ==> k > 0 for k in sort) | any(k > n for k in sort)",
        );
        let value = case.term("n | r | 1/2");
        case.rule_on(FactRule::Specialize { universal, value })
    }),
    (RuleName::Generalize, |case| {
        let (var, assumed) = (case.var("k"), case.term("n > 0 | k > 0 | n = k"));
        let claim = case.term("k > n ==> k > 0 | k > 0 | n > 0");
        let proof = case.premise(&[assumed], claim)?;
        case.rule_on(FactRule::Generalize { var, proof })
    }),
];

const CLOSED: &str = "1/2 + 1/3 * 2 | -7 div 2 | -7 mod -2 | 3 mod 0 | 1 / 0 | 2/3 ^ 2 | 2 ^ -1 | floor(-1/2) | min(1, 1/2)
    | index(list(1, 2), 2) | update(list(1), 3, 2) | len(update(list(1), 0, 2)) | sum(k * k for k in -1..2)
    | product(k for k in 1..3) | all(k > 0 for k in 1..2) | any(k = 2 for k in 3..2) | ite(1 < 2 or false, abs(-1), ind(true))";
const ARITHMETIC: &str =
    "abs(r) | min(n, r) | max(n, r) | ind(e) | floor(r) | n / r | n div k | n mod k | r ^ n | n = r
    | ite(e, n, r) | ite(e, n > 0, g)";
const LISTS_AND_FOLDS: &str = "len(a) | index(a, n) | update(a, n, 2) | list(n, 1) | a = list(n) | sum(k * n for k in 1..j)
    | product(k + n for k in j..2) | all(k > n for k in 0..j) | any(k = n for k in j..2) | any(k + k = n for k in sort)";
const IDENTITIES: &str = "(n + r) * (n - r) = n ^ 2 - r * r | n / r = n * (1 / r) | n / 2 + n / 2 = n | r / r = 1
    | n / (r - r) = 0 | n ^ 0 = 1 | -(n) + abs(r) = abs(r) - n | n ^ -1 * n = n";

fn define(case: &mut Case, options: &str) -> Result<Ruling> {
    let term = case.term(options);
    case.rule_on(FactRule::Define(term))
}

fn resolve(case: &mut Case) -> Result<Ruling> {
    let formulas = [
        case.term("e ==> n > 0 | not e or n > 0 | e = (n > 0) | ite(e, n > 0, g) | not (e and not n > 0) | ite(n > 0, g, not e)"),
        case.term("e | e and g | not (e ==> g) | e or e"),
    ];
    let premises = formulas.iter().map(|&formula| case.premise(&[formula], formula)).collect::<Result<_>>()?;
    let (premises, conclusion) = (case.list(premises), case.term("n > 0 | n > 0 or g | g ==> n > 0 | e = (n > 0)"));
    case.rule_on(FactRule::Resolve { premises, conclusion })
}

/// The comparisons are those of a conjunction.
fn farkas(case: &mut Case, options: &str) -> Result<Ruling> {
    let multipliers = [1, -1, 0, 2].map(Rational::from);
    let literals: &[Term] = case.term(options).args();
    let combination = literals.iter().map(|&literal| (case.one_of(&multipliers), literal)).collect();
    case.rule_on(FactRule::Farkas(combination))
}
