//! The rules for triples, apart from loops and means.

use dolp_kernel::build::{and, eq, not};
use dolp_kernel::{Assertion, Command, Domain, Result, RuleName, Selection, Spec, Term, Triple, TripleRule as R, Var};

use super::case::{Case, Figure, Ruling};
use super::entailments::{FINITE, INDEXED, opened};

pub const FIGURES: &[Figure] = &[
    (RuleName::Skip, |case| {
        let assertion = case.assertion("[e]");
        case.rule_on(R::Skip(assertion))
    }),
    (RuleName::Assign, |case| {
        let (var, value) = (case.var("n"), case.term("n + 1 | k | r"));
        let post = case.assertion(
            "[n > 0] +[1/2] [n = k] | E[n] <= 2 | demonic([n = k] for k in 0..2) | [all(n = k for k in 1..2)]",
        );
        case.rule_on(R::Assign { var, value, post })
    }),
    (RuleName::Seq, |case| {
        let [first, second, third] = ["[true]", "[n = 0]", "[n = 1] +[1/2] [n = 0]"].map(|text| case.assertion(text));
        let commands = ["n := 0", "n := n + 1 +[1/2] skip"].map(|text| case.command(text));
        let steps = vec![case.triple(first, commands[0], second)?, case.triple(second, commands[1], third)?];
        let steps = case.list(steps);
        case.rule_on(R::Seq(steps))
    }),
    (RuleName::Prob, |case| {
        let (pre, weight) =
            (case.assertion("[r = 1/3] | [true] | [r = 1/3] +[1/2] top"), case.term("1/3 | 3/2 | p | r"));
        let bias = case.term("r");
        let bias = case.one_of(&[weight, bias]);
        let knows = case.entails(pre, Assertion::sure(eq(bias, weight))?)?;
        let (left, right) =
            (branch(case, pre, "n := 0", "[n = 0] | top")?, branch(case, pre, "n := 1", "[n = 1] | top")?);
        case.rule_on(R::Prob { bias, weight, knows, left, right })
    }),
    (RuleName::Nondet, |case| {
        let pre = case.assertion(MIXED);
        let choices = vec![branch(case, pre, "n := 0", GUESSES)?, branch(case, pre, "n := 1", GUESSES)?];
        let choices = case.list(choices);
        case.rule_on(R::Nondet(choices))
    }),
    (RuleName::If1, |case| {
        let (pre, test, no) =
            (case.assertion("[n > 0] | [n = 1] +[1/2] [n = 2]"), case.term("n >= 0"), case.command("n := 0"));
        let (knows, yes) = (case.entails(pre, Assertion::sure(test)?)?, branch(case, pre, "n := 1", "[n = 1]")?);
        case.rule_on(R::If1 { test, knows, yes, no })
    }),
    (RuleName::If2, |case| {
        let (pre, test, yes) =
            (case.assertion("[n > 0] | [n = 1] +[1/2] [n = 2]"), case.term("n = 0"), case.command("n := 0"));
        let (knows, no) = (case.entails(pre, Assertion::sure(not(test))?)?, branch(case, pre, "n := 1", "[n = 1]")?);
        case.rule_on(R::If2 { test, knows, yes, no })
    }),
    (RuleName::ProbSplit, |case| {
        let (pre, _, parts) = split(case, FINITE, "[n > 0]")?;
        case.rule_on(R::ProbSplit { pre, parts })
    }),
    (RuleName::NdSplit, |case| {
        let (_, _, parts) = split(case, FINITE, "[n > 0]")?;
        case.rule_on(R::NdSplit(parts))
    }),
    (RuleName::IndexedSplit, |case| {
        let (pre, index, parts) = split(case, INDEXED, "[n = k + 1] | [n > 0] | [true]")?;
        let (index, part) = index.zip(parts.into_iter().next()).ok_or(dolp_kernel::Error::IllSorted)?;
        case.rule_on(R::IndexedSplit { pre, index, part })
    }),
    (RuleName::Consequence, |case| {
        let [outer, pre, weaker] = ["[n = 1]", "[n >= 0]", "[n >= 0]"].map(|text| case.assertion(text));
        let triple = branch(case, pre, "n := n + 1", "[n > 0]")?;
        let (before, after) = (case.entails(outer, pre)?, case.entails(triple.post(), weaker)?);
        let (before, after) = (case.one_of(&[Some(before), None]), case.one_of(&[Some(after), None]));
        case.rule_on(R::Consequence { before, triple, after })
    }),
    (RuleName::Constancy, |case| {
        let (pre, frame) = (case.assertion("[true]"), case.term("e | n = 0 | true"));
        let triple = branch(case, pre, "n := 1 | pick(n, k for k in 1..2) | while e { skip }", "[n > 0] | top")?;
        let ending = case.assertion("[true] | top");
        let ends = case.entails(triple.post(), ending)?;
        case.rule_on(R::Constancy { triple, frame, ends })
    }),
    (RuleName::Trivial, |case| {
        let (pre, command, post) = (case.assertion("[e] | bot"), case.command("n := 0"), case.assertion("top | bot"));
        case.rule_on(R::Trivial { pre, command, post })
    }),
    (RuleName::Conjunction, |case| {
        let [first, second, post, other] = ["[e]", "[true]", "[e]", "[n = 0]"].map(|text| case.assertion(text));
        let command = case.command("n := 0");
        let step = R::Conjunction(case.triple(first, command, post)?, case.triple(second, command, other)?);
        case.rule_on(step)
    }),
    (RuleName::IndexedNondet, |case| selection(case, R::IndexedNondet)),
    (RuleName::IndexedProb, |case| selection(case, R::IndexedProb)),
];

/// After a coin, an adversary can do what no fixed choice does.
const MIXED: &str = "[true] | [e] +[1/2] [not e]";
const GUESSES: &str = "[n >= 0] | [n = ind(e)] +[1/2] [not n = ind(e)]";

fn branch(case: &mut Case, pre: Assertion, commands: &str, posts: &str) -> Result<Triple> {
    let (command, post) = (case.command(commands), case.assertion(posts));
    case.triple(pre, command, post)
}

fn split(case: &mut Case, mixtures: &str, posts: &str) -> Result<(Assertion, Option<Var>, Vec<Triple>)> {
    let (pre, command) = (case.assertion(mixtures), case.command("n := n + 1 | n := k + 1"));
    let (index, assumed, parts) = opened(case, pre)?;
    let parts = parts.into_iter().map(|part| {
        let post = case.assertion(posts);
        case.premise(&assumed, Spec::new(part, command, post)?)
    });
    Ok((pre, index, parts.collect::<Result<_>>()?))
}

fn selection(case: &mut Case, rule: fn(Box<Selection>) -> R) -> Result<Ruling> {
    let (pre, index) = (case.assertion(MIXED), case.var("k"));
    let range: (Term, Term) = (case.term("0 | 2"), case.term("1 | j | -1 | k"));
    let written = (range.0, case.near(range.1));
    let knows = case.entails(pre, Assertion::sure(and(eq(written.0, range.0), eq(written.1, range.1)))?)?;
    let command = Command::assign(case.var("n"), case.near(Term::from(index)))?;
    let post = case.assertion("[n = k] | [n = ind(e)] +[1/2] [not n = ind(e)] | [true]");
    let each = case.premise(&[Domain::Range(range.0, range.1).contains(index)?], Spec::new(pre, command, post)?)?;
    case.rule_on(rule(Box::new(Selection { written, range, knows, index, each })))
}
