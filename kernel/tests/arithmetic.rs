//! Certificates of arithmetic.

use dolp_kernel::Condition::*;
use dolp_kernel::{FactRule, RuleName};

use crate::support::{Slots, figure, term};

#[test]
fn ring() {
    let rule = figure(RuleName::Ring, "", |s| FactRule::Ring(s.term("left"), s.term("right")));
    let sides = |(left, right)| format!("left: {left} | right: {right}");
    for pair in [
        ("(n + m) * (n - m)", "n ^ 2 - m * m"),
        ("n * m * r", "r * (m * n)"),
        ("-(n - m)", "m - n"),
        ("n / 2 + n / 2", "n"),
        ("n / (1 + 1)", "1/2 * n"),
        ("n / (m - m)", "0"),
        ("(n + 1) / m", "n * (1 / m) + 1 / m"),
        ("n ^ 0", "1"),
        ("n ^ 64", "(n ^ 8) ^ 8"),
        ("abs(n) + abs(n)", "2 * abs(n)"),
        ("0 * n", "0"),
    ] {
        rule.with(&sides(pair)).concludes("$left = $right");
    }
    for pair in [
        ("n", "m"),
        ("n + 1", "n"),
        ("n / n", "1"),
        ("n * n", "n"),
        ("n ^ -1", "1 / n"),
        ("n ^ 65", "n * n ^ 64"),
        ("n ^ m", "n"),
        ("2 * (n div 2)", "n"),
    ] {
        rule.refuses(Equal, &sides(pair));
    }
    for pair in [("P", "P"), ("P", "n"), ("n", "a")] {
        rule.refuses(Form, &sides(pair));
    }
}

fn combination(s: &Slots) -> FactRule {
    FactRule::Farkas(s.list("sum", |item| {
        let (multiplier, literal) = item.split_once(" of ").unwrap();
        (term(multiplier).as_number().unwrap().clone(), term(literal))
    }))
}

#[test]
fn farkas() {
    let rule = figure(RuleName::Farkas, "", combination);
    for (sum, clause) in [
        ("1 of r >= 1 ;; 1 of r <= 0", "not r >= 1 or not r <= 0"),
        ("1 of r > f ;; 1 of r <= f", "not r > f or not r <= f"),
        ("1 of r >= f ;; 1 of r < f", "not r >= f or not r < f"),
        ("1 of r > 0 ;; 1 of r < 0", "not r > 0 or not r < 0"),
        ("1 of not r >= 0 ;; 1/2 of not 2 * r < 0", "r >= 0 or 2 * r < 0"),
        ("1 of not r <= 0 ;; 1 of not r > 0", "r <= 0 or r > 0"),
        ("1 of r = 1 ;; 1 of r < 1", "not r = 1 or not r < 1"),
        ("-1 of r = 1 ;; 1 of r > 1", "not r = 1 or not r > 1"),
        ("1 of 0 > 0", "not 0 > 0"),
        ("1 of 1 <= 0 ;; 0 of r > 0", "not 1 <= 0 or not r > 0"),
        // Rounding.
        ("1 of n > 0 ;; 1 of n < 1", "not n > 0 or not n < 1"),
        ("1 of 2 * n = 1 ;; -1 of 2 * n = 1", "not 2 * n = 1 or not 2 * n = 1"),
        ("1 of 4 * n + 6 * m >= 5 ;; 2 of 2 * n + 3 * m <= 5/2", "not 4 * n + 6 * m >= 5 or not 2 * n + 3 * m <= 5/2"),
        ("3 of n * m / 3 > 0 ;; 1 of n * m <= 1/2", "not n * m / 3 > 0 or not n * m <= 1/2"),
    ] {
        rule.with(&format!("sum: {sum}")).concludes(clause);
    }
    for (condition, sum) in [
        (Contradiction, ""),
        (Contradiction, "1 of r >= 0 ;; 1 of r <= 0"),
        (Contradiction, "1 of not r > 0 ;; 1 of not r < 0"),
        (Contradiction, "1 of r = 0 ;; -1 of r = 0"),
        (Contradiction, "1 of r >= 1 ;; 2 of r <= 0"),
        (Contradiction, "1 of r > 0 ;; 1 of r < 1"),
        (Contradiction, "0 of r > 0"),
        (Contradiction, "1 of n >= 0 ;; 1 of n <= 0"),
        (Contradiction, "1 of n > 0 ;; 1 of n < 2"),
        (Contradiction, "1 of n > 1/2 ;; 1 of n < 3/2"),
        (Contradiction, "1 of 3 * n >= 4 ;; 1 of 3 * n <= 7"),
        (Contradiction, "1 of n + r > 0 ;; 1 of n + r < 1"),
        (Contradiction, "1 of n * r > 0 ;; 1 of n * r < 1"),
        (Contradiction, "1 of n / m > 0 ;; 1 of n / m < 1"),
        (Contradiction, "1 of 2 * n + 3 * m > 0 ;; 1 of 2 * n + 3 * m < 2"),
        (Contradiction, "1 of n / 2 > 0 ;; 1 of n / 2 < 1"),
        (NonNegative, "-1 of 1 > 0"),
        (NonNegative, "-1 of not 1 <= 0"),
        (Form, "1 of not 0 = 1"),
        (Form, "1 of P = Q"),
        (Form, "1 of not not 0 > 1"),
        (Form, "1 of P"),
    ] {
        rule.refuses(condition, &format!("sum: {sum}"));
    }
}

#[test]
fn product() {
    let rule = |strict| {
        figure(RuleName::Product, "", move |_| FactRule::Product { left: term("n"), right: term("r"), strict })
    };
    rule(false).concludes("not n >= 0 or not r >= 0 or n * r >= 0");
    rule(true).concludes("not n > 0 or not r > 0 or n * r > 0");
}
