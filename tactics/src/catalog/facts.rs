use dolp_kernel::Op;

use super::{Argument, Entry};
use crate::Tactic;
use crate::tactic::{self, Replaced};

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "solve",
        usage: "solve\nsolve lemma, ...",
        help: "Proves a fact with the solver alone. It uses the hypotheses, and each lemma at any values.",
        example: "param eps, p : rat where eps <= p <= 1 - eps\n\
                  lemma spread : p * (1 - p) >= eps * (1 - eps) by solve",
        build: |arguments| {
            let lemmas = arguments.iter().map(|argument| match argument {
                Argument::Known(known) => Some(known.clone()),
                _ => None,
            });
            lemmas.collect::<Option<_>>().map(tactic::solve)
        },
    },
    Entry {
        name: "intro",
        usage: "intro\nintro name, ...",
        help: "Takes a variable from `all`, or an assumption from `==>` or `not`. It takes one for each name. The \
               range of `all` becomes a hypothesis.",
        example: "lemma grows : all(k > 1 ==> k * k > k for k in int)\nproof intro m, large; solve qed",
        build: |arguments| match arguments {
            [] => Some(tactic::intro(None)),
            _ => each(arguments, |argument| Some(tactic::intro(Some(name_of(argument)?)))),
        },
    },
    Entry {
        name: "witness",
        usage: "witness e, ...",
        help: "Proves `any` by a value. That the value lies in the range becomes a second goal, unless the solver \
               proves it.",
        example: "param n : int\nlemma a_square_above : any(k * k > n for k in int)\n\
                  proof witness abs(n) + 1; solve qed",
        build: |arguments| {
            each(arguments, |argument| match *argument {
                Argument::Term { term, range: None, name: None } => Some(tactic::witness(term)),
                _ => None,
            })
        },
    },
    Entry {
        name: "split",
        usage: "split",
        help: "Leaves each part of an `and` as a goal, or each direction of `=` between formulas.",
        example: "var n : int\nlemma gap : (n > 0) = (n >= 1)\nproof split; solve; solve qed",
        build: |arguments| arguments.is_empty().then(tactic::split),
    },
    Entry {
        name: "rewrite",
        usage: "rewrite lemma, ...\nrewrite a = b, ...",
        help: "Replaces the left side of an equation by its right side. It works in a fact, in an entailment, and in \
               the assertions of a triple. A lemma is taken at the first values that fit. Its conditions, or an \
               equation that is written out, become goals unless the solver proves them.",
        example: "var n : int\nlemma twice (k : int) : k + k = 2 * k by solve\n\
                  lemma even : (n + n) mod 2 = 0\nproof rewrite twice; solve qed",
        build: |arguments| rewriting(arguments, Replaced::Left),
    },
    Entry {
        name: "rewrite_back",
        usage: "rewrite_back lemma, ...\nrewrite_back a = b, ...",
        help: "Does as `rewrite`, from right to left.",
        example: "var n : int\nlemma twice (k : int) : k + k = 2 * k by solve\n\
                  lemma halves : 2 * n - n = n\nproof rewrite_back twice; solve qed",
        build: |arguments| rewriting(arguments, Replaced::Right),
    },
];

/// One step for each argument, of which there must be at least one.
fn each(arguments: &[Argument], step: impl Fn(&Argument) -> Option<Tactic>) -> Option<Tactic> {
    let steps: Vec<_> = arguments.iter().map(step).collect::<Option<_>>()?;
    (!steps.is_empty()).then(|| tactic::sequence(steps))
}

fn rewriting(arguments: &[Argument], replaced: Replaced) -> Option<Tactic> {
    each(arguments, |argument| match *argument {
        Argument::Known(ref known) => Some(tactic::rewrite(known.clone(), replaced)),
        Argument::Term { term, range: None, name: None } => Some(tactic::rewrite_by(term, replaced)),
        _ => None,
    })
}

/// A new name may hide one that means something already.
fn name_of(argument: &Argument) -> Option<&str> {
    match argument {
        Argument::Name(name) => Some(name),
        Argument::Known(known) => Some(&known.name),
        Argument::Definition(definition) => Some(definition.name()),
        Argument::Term { term, range: None, name: None } => match term.op() {
            Op::Var(var) => Some(var.name()),
            _ => None,
        },
        _ => None,
    }
}
