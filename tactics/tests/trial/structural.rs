//! The rules that every judgement has, for each of the three.

use dolp_kernel::build::{add, eq, ge, not};
use dolp_kernel::{Claim, Entails, Result, RuleName, Spec, Structural, Term};

use super::case::{Case, Figure, Ruling};
use super::explosive::Explosive;

macro_rules! for_each_judgement {
    ($($rule:ident => $build:ident),*) => {
        &[$((RuleName::$rule, $build::<Term>), (RuleName::$rule, $build::<Entails>), (RuleName::$rule, $build::<Spec>)),*]
    };
}

pub const FIGURES: &[Figure] = for_each_judgement!(
    Theorem => theorem, Assume => assume, Cut => cut, Cases => cases, Instantiate => instantiate,
    Induction => induction, Rewrite => rewrite
);

trait Subject: Explosive {
    /// Claims that hold where `k >= 1`.
    const CLAIMS: &str;
}

impl Subject for Term {
    const CLAIMS: &str = "n + k > n | k * k >= k | r * k >= r or r < 0 | k > 1/2 or k <= 0 | k";
}

impl Subject for Entails {
    const CLAIMS: &str = "[n = k] ==> [n >= 1] | [true] ==> ([true] +[1 / k] top) | [n = k] and [n = 0] ==> bot
        | ([n = 0] +[1/2] [n = 1]) ==> ([n = 0] +[1/2] [n - k <= 0])";
}

impl Subject for Spec {
    const CLAIMS: &str = "{[true]} n := k {[n >= 1]} | {[true]} n := 0 +[1 / k] n := 1 {[true]}
        | {[true]} n := 0 {[n < k]} | {[true]} draw(n, j for j in 1..k) {[n <= k]}";
}

fn theorem<J: Subject>(case: &mut Case) -> Result<Ruling> {
    let (assumed, claim) = (case.term("k >= 1"), case.syntax::<J>(J::CLAIMS));
    let proof = case.premise(&[assumed], claim)?;
    let (stated, claim) = (case.near(assumed), case.near(claim));
    let stated = case.list(vec![stated]);
    case.rule_on_theorem(&stated, claim, proof)
}

fn assume<J: Subject>(case: &mut Case) -> Result<Ruling> {
    let claim = case.syntax::<J>(J::CLAIMS);
    case.rule_on(Structural::Assume(claim))
}

fn cut<J: Subject>(case: &mut Case) -> Result<Ruling> {
    let (outer, lemma, claim) =
        (case.term("k >= 2 | k > 0 and n > 0"), case.term("k >= 1"), case.syntax::<J>(J::CLAIMS));
    let lemmas = vec![case.premise(&[outer], lemma)?.into()];
    let body = case.premise(&[lemma], claim)?;
    case.rule_on(Structural::Cut { lemmas, body })
}

fn cases<J: Subject>(case: &mut Case) -> Result<Ruling> {
    let (outer, test, claim) =
        (case.term("k >= 1 | k >= 0"), case.term("k > 1 | k > 0 | e"), case.syntax::<J>(J::CLAIMS));
    let yes = case.premise(&[test], claim)?;
    let no = case.premise(&[outer, not(test)?], claim)?;
    case.rule_on(Structural::Cases { test, yes, no })
}

fn instantiate<J: Subject>(case: &mut Case) -> Result<Ruling> {
    let (assumed, claim) = (case.term("k >= 1 | k > 0"), case.syntax::<J>(J::CLAIMS));
    let proof = case.premise(&[assumed], claim)?;
    let values = vec![(case.var("k"), case.term("j - 1 | 1/2 | abs(n) + 1 | k - 1")), (case.var("j"), case.term("k"))];
    case.rule_on(Structural::Instantiate { proof, values })
}

fn induction<J: Subject>(case: &mut Case) -> Result<Ruling> {
    let (index, start, claim) = (case.var("k"), case.term("1 | j | k | 1/2 | n"), case.syntax::<J>(J::CLAIMS));
    let base = case.premise(&[], claim.substitute(&[(index, start)])?)?;
    let assumed = [Claim::Fact(ge(index, start)?), claim.claim(), Claim::Fact(case.term("true | k >= 2 | k = 3"))];
    let step = case.premise_under(&assumed, claim.substitute(&[(index, add(index, 1)?)])?)?;
    case.rule_on(Structural::Induction { index, start, claim, base, step })
}

fn rewrite<J: Subject>(case: &mut Case) -> Result<Ruling> {
    let (assumed, claim) = (case.term("k >= 1"), case.syntax::<J>(J::CLAIMS));
    let (old, new) = (case.var("k"), case.term("j + 1 | n | 2 * j"));
    let equation = case.near(eq(old, new)?);
    let (proof, equations) = (case.premise(&[assumed], claim)?, vec![case.premise(&[equation], equation)?]);
    let into = case.near(claim.substitute(&[(old, new)])?);
    case.rule_on(Structural::Rewrite { proof, equations, into })
}
