use dolp_kernel::{Op, Sort};

use super::{Argument, Entry};
use crate::tactic;

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "auto",
        usage: "auto\nauto LEMMA, ...",
        help: "Closes the goal, or changes nothing. It runs through the program, follows the hints of its loops, and \
               proves the entailments and facts that come up. Lemmas go to the solver.",
        example: "var x, y : bool
theorem blind : { [true] } y <- bool; x := flip(1/2) { Pr[x = y] = 1/2 } by auto",
        build: |arguments| {
            let known =
                arguments.iter().map(|each| if let Argument::Known(known) = each { Some(known.clone()) } else { None });
            known.collect::<Option<_>>().map(tactic::auto_with)
        },
    },
    Entry {
        name: "use",
        usage: "use NAME\nuse NAME(e, ...)\nuse NAME, x := e, ...",
        help: "Closes the goal from an earlier theorem or a hypothesis, by Consequence where they differ. Values for \
               its variables are found by matching, are guessed, or can be given. Its `where` clauses must hold for them, and \
               values are sought for parameters that only those have. Facts about variables that the command leaves \
               alone are carried along.",
        example: "var x : int
theorem adds (k : int) : { [x = k] } x := x + 1 { [x = k + 1] } by auto
theorem from_four : { [x = 4] } x := x + 1 { [x > 4] } by use adds",
        build: |arguments| {
            let [Argument::Known(known), rest @ ..] = arguments else { return None };
            let named = rest.iter().map(|each| match each {
                Argument::Binding(name, value) => Some((name.clone(), *value)),
                _ => None,
            });
            Some(tactic::use_known(known.clone(), named.collect::<Option<_>>()?))
        },
    },
    Entry {
        name: "cases",
        usage: "cases TEST\ncases e as k\ncases e in lo..hi as k",
        help: "Splits the goal on a test, or names the current value of a term. What reads the state goes into the \
               goal's `[P]`, and anything else among the hypotheses.",
        example: "var x : int
theorem mirrors : { [true] } x := abs(x) { [x >= 0] }
proof cases x as k; cases k > 0; auto; auto qed",
        build: |arguments| match arguments {
            [Argument::Term { term, range: None, name: None }] if term.sort() == Sort::BOOL => {
                Some(tactic::cases(*term))
            }
            [Argument::Term { term, range, name: Some(name) }] => Some(tactic::name_value(*term, *range, name)),
            _ => None,
        },
    },
    Entry {
        name: "induction",
        usage: "induction k\ninduction k, START",
        help: "Induction on an integer variable, upwards from 0 or from the given start. It leaves the base case, \
               and the step with the hypothesis `ih`.",
        example: "lemma doubling (n : int) where n >= 0 : 2 ^ n >= n + 1
proof induction n; auto; auto qed",
        build: |arguments| {
            let terms = super::terms(arguments)?;
            let (&Op::Var(var), ..=2) = (terms.first()?.op(), terms.len()) else { return None };
            Some(tactic::induction(var, terms.get(1).copied().unwrap_or(0.into())))
        },
    },
    Entry {
        name: "unfold",
        usage: "unfold DEFINITION, ...",
        help: "Replaces calls of the definitions by their bodies, in the goal's formula or assertions.",
        example: "def double(n : int) = n + n
lemma even (n : int) : double(n) mod 2 = 0 proof unfold double; auto qed",
        build: |arguments| {
            let named = arguments.iter().map(|each| if let Argument::Definition(it) = each { Some(*it) } else { None });
            named.collect::<Option<Vec<_>>>().filter(|named| !named.is_empty()).map(tactic::unfold)
        },
    },
    Entry {
        name: "sorry",
        usage: "sorry",
        help: "Closes the goal with no proof. The theorem, and all that rests on it, is `incomplete`.",
        example: "var x : int\ntheorem later : { [true] } x := 1 { [x > 0] } by sorry",
        build: |arguments| arguments.is_empty().then(tactic::sorry),
    },
];
