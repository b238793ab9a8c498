//! The kernel on trial: each rule must lead from true premises to a true conclusion.
//!
//! A figure builds one step directly, from slots that each have a value that makes it valid. A seeded walk changes
//! a few slots at a time, and goes on from every step that the kernel accepts from true premises. So it tries ever
//! new valid steps, and the near misses around them. Premises and side conditions are not proved: the exact
//! semantics says whether they hold, so no tactic limits what is tried.
//!
//! `DOLP_TRIAL_STEPS` and `DOLP_TRIAL_SEED` make a longer or another walk, `DOLP_TRIAL_RULE` keeps it to the rule of
//! that name, and `--nocapture` shows the counts.

mod case;
mod entailments;
#[path = "../../../kernel/tests/support/explosive.rs"]
mod explosive;
mod facts;
mod loops;
mod means;
#[path = "../../../kernel/tests/support/notation.rs"]
mod notation;
mod oracle;
mod structural;
mod triples;
mod vary;

use std::collections::BTreeMap;

use case::{Case, Figure, Genes, Ruling};
use dolp_kernel::RuleName;
use fastrand::Rng;
use oracle::{Oracle, Sequent};
use rustc_hash::FxHashSet;

/// The steps that are tried for each figure.
const STEPS: u64 = 300;

/// These have no condition, and their types admit no ill-sorted argument.
const CANNOT_REFUSE: [RuleName; 8] = {
    use RuleName::*;
    [Reflexivity, Identity, Top, Bot, Left, Right, Absurd, Skip]
};

fn figures() -> Vec<Figure> {
    let subjects =
        [structural::FIGURES, facts::FIGURES, entailments::FIGURES, triples::FIGURES, loops::FIGURES, means::FIGURES];
    subjects.concat()
}

#[derive(Debug, Default)]
struct Tally {
    /// Accepted from true premises, with a conclusion that was found true.
    confirmed: usize,
    refused: usize,
    /// Accepted, but a premise is false.
    vacuous: usize,
    /// Accepted, but the semantics cannot decide a premise or the conclusion.
    undecided: usize,
    /// The different conclusions that were confirmed.
    conclusions: FxHashSet<Sequent>,
    /// Accepted from true premises, with a false conclusion.
    unsound: Vec<String>,
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

fn walk((rule, build): Figure, seed: u64, oracle: &mut Oracle, tally: &mut Tally) {
    let mut rng = Rng::with_seed(seed);
    let mut valid: Vec<Genes> = Vec::new();
    for step in 0..setting("DOLP_TRIAL_STEPS", STEPS) {
        // Early steps are favoured: a walk drifts towards claims from `bot`, of which anything is true.
        let parent = rng.choice(0..valid.len()).map(|at| at >> rng.u32(..=valid.len().ilog2()));
        let genes = parent.map(|at| valid[at].mutated(&mut rng)).unwrap_or_default();
        let mut case = Case::new(rule, genes, oracle);
        // Where the syntax of a premise cannot be built, there is no step to rule on.
        let ruling = build(&mut case);
        let (genes, premises) = case.finish();
        match ruling {
            Err(_) => {}
            Ok(Ruling::Refused) => tally.refused += 1,
            Ok(Ruling::Accepted(conclusion)) => match oracle.judge(&premises, &conclusion) {
                oracle::Finding::Confirmed => {
                    tally.confirmed += 1;
                    tally.conclusions.insert(conclusion);
                    valid.push(genes);
                }
                oracle::Finding::Vacuous => tally.vacuous += 1,
                oracle::Finding::Undecided => tally.undecided += 1,
                oracle::Finding::Unsound => {
                    return tally.unsound.push(format!("{rule} takes {premises:#?} to the false {conclusion:#?}"));
                }
            },
        }
        assert!(step > 0 || !valid.is_empty(), "a figure of {rule} is not valid as it stands: {tally:?}");
    }
}

#[test]
fn every_rule_takes_true_premises_to_a_true_conclusion() {
    let only = std::env::var("DOLP_TRIAL_RULE").ok();
    let rules = RuleName::ALL.iter().filter(|rule| only.as_ref().is_none_or(|name| *name == rule.to_string()));
    let mut tallies: BTreeMap<_, _> = rules.map(|&rule| (rule, Tally::default())).collect();
    let (mut oracle, mut seeds) = (Oracle::default(), Rng::with_seed(setting("DOLP_TRIAL_SEED", 0)));
    assert!(!tallies.is_empty(), "no rule is called {only:?}");
    for (figure, seed) in figures().into_iter().map(|figure| (figure, seeds.u64(..))) {
        if let Some(tally) = tallies.get_mut(&figure.0) {
            walk(figure, seed, &mut oracle, tally);
        }
    }
    println!("{:26} confirmed different   refused   vacuous undecided", "");
    let counts = |it: &Tally| [it.confirmed, it.conclusions.len(), it.refused, it.vacuous, it.undecided];
    let row = |name: &str, counts: [usize; 5]| println!("{name:26}{}", counts.map(|it| format!("{it:10}")).concat());
    tallies.iter().for_each(|(rule, tally)| row(&rule.to_string(), counts(tally)));
    row("all", std::array::from_fn(|column| tallies.values().map(|tally| counts(tally)[column]).sum()));

    let unsound: Vec<_> = tallies.values().flat_map(|tally| &tally.unsound).map(String::as_str).collect();
    assert!(unsound.is_empty(), "{}", unsound.join("\n"));
    for (rule, tally) in &tallies {
        assert!(tally.confirmed > 0, "{rule} was never accepted");
        assert_eq!(tally.refused == 0, CANNOT_REFUSE.contains(rule), "{rule} was refused {} times", tally.refused);
    }
}
