use super::{Argument, Entry, assertions};
use crate::tactic;

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "skip",
        usage: "skip",
        help: "The rule Skip. The precondition must entail the postcondition.",
        example: "var x : int\ntheorem stays : { [x = 1] } skip { [x > 0] } by skip",
        build: |arguments| arguments.is_empty().then(tactic::skip),
    },
    Entry {
        name: "assign",
        usage: "assign",
        help: "The rule Assign: puts the assigned value into the postcondition. On a sequence it takes the last \
               command, and leaves the others.",
        example: "var x, y : int\ntheorem copies : { [true] } x := 1; y := x { [y = 1] } proof assign; assign qed",
        build: |arguments| arguments.is_empty().then(tactic::assign),
    },
    Entry {
        name: "seq",
        usage: "seq { A }, ...\nseq COUNT, { A }, ...",
        help: "The rule Seq: `A` holds after the first command, or after the first `COUNT`. Each further assertion \
               holds one command later. A named program counts as one command.",
        example: "var x : int
theorem twice : { [x = 0] } x := x + 1; x := 2 * x { [x = 2] } proof seq { [x = 1] }; assign; assign qed",
        build: |arguments| {
            let (first, rest) = match arguments {
                [Argument::Term { term, range: None, name: None }, rest @ ..] => {
                    (term.as_number()?.to_i64()?.try_into().ok()?, rest)
                }
                _ => (1, arguments),
            };
            Some(tactic::seq(first, assertions(rest).filter(|middles| !middles.is_empty())?))
        },
    },
    Entry {
        name: "prob",
        usage: "prob\nprob { A }, { B }",
        help: "The rule Prob: each branch of `C +[p] D` ends in its side of the postcondition `A +[p] B`, or in the \
               given assertions. With any other postcondition, both end in that.",
        example: "var x : int
theorem coin : { [true] } x := 1 +[1/3] x := 2 { [x = 1] +[1/3] [x = 2] } by prob then assign",
        build: |arguments| match assertions(arguments)?[..] {
            [] => Some(tactic::prob(None)),
            [left, right] => Some(tactic::prob(Some((left, right)))),
            _ => None,
        },
    },
    Entry {
        name: "nondet",
        usage: "nondet",
        help: "The rule Nondet, or Indexed Nondet for a range. The precondition must be a single `[P]`. Each choice \
               ends in its part of a postcondition `A & B`, or else in the whole.",
        example: "var x : int
theorem either : { [true] } x <- {1, 2} { [x = 1] & [x = 2] } by nondet then assign",
        build: |arguments| arguments.is_empty().then(tactic::nondet),
    },
    Entry {
        name: "draw",
        usage: "draw",
        help: "The rule Indexed Prob, for `x := uniform(lo..hi)`. It leaves the assignment of one index `k`.",
        example: "param n : int where n >= 1\nvar x : int
theorem die : { [true] } x := uniform(1..n) { uniform([x = k] for k in 1..n) } by draw then assign",
        build: |arguments| arguments.is_empty().then(tactic::draw),
    },
    Entry {
        name: "if1",
        usage: "if1",
        help: "The rule If1, where the precondition makes the test true.",
        example: "var x : int\ntheorem taken : { [x = 1] } if x > 0 { x := 0 } { [x = 0] } by if1 then assign",
        build: |arguments| arguments.is_empty().then(tactic::if1),
    },
    Entry {
        name: "if2",
        usage: "if2",
        help: "The rule If2, where the precondition makes the test false.",
        example: "var x : int\ntheorem passed : { [x = 0] } if x > 0 { x := 5 } { [x = 0] } by if2 then skip",
        build: |arguments| arguments.is_empty().then(tactic::if2),
    },
    Entry {
        name: "if_prob",
        usage: "if_prob",
        help: "The derived conditional from `A +[p] B`, where each side decides the test.",
        example: "var b : bool\nvar x : int
theorem by_coin : { [b] +[1/2] [not b] } if b { x := 1 } else { x := 2 } { [x = 1] +[1/2] [x = 2] }
by if_prob then assign",
        build: |arguments| arguments.is_empty().then(tactic::if_prob),
    },
    Entry {
        name: "if_nd",
        usage: "if_nd",
        help: "The derived conditional from `A & B`, where each side decides the test.",
        example: "var b : bool\nvar x : int
theorem by_choice : { [b] & [not b] } if b { x := 1 } else { x := 2 } { [x = 1] & [x = 2] }
by if_nd then assign",
        build: |arguments| arguments.is_empty().then(tactic::if_nd),
    },
    Entry {
        name: "if_cases",
        usage: "if_cases",
        help: "Hoare's conditional, from a single `[P]`: both branches end in the postcondition.",
        example: "var x : int
theorem magnitude : { [true] } if x < 0 { x := -x } { [x >= 0] } proof if_cases; assign; skip qed",
        build: |arguments| arguments.is_empty().then(tactic::if_cases),
    },
    Entry {
        name: "flip",
        usage: "flip",
        help: "The derived rule for `x := flip(p)`: from `A`, which does not mention `x`, it ends in \
               `A and ([x] +[p] [not x])`.",
        example: "var x, y : bool\ntheorem toss : { [y] } x := flip(1/2) { [y] and Pr[x] = 1/2 } by flip",
        build: |arguments| arguments.is_empty().then(tactic::flip),
    },
    Entry {
        name: "select",
        usage: "select",
        help: "The derived rule for `x <- S`: from `[P]`, which does not mention `x`, it ends in `[P]` and the `&` of \
               `[x = v]` over the set.",
        example: "var x : int\ntheorem picks : { [true] } x <- {2, 3} { [x = 2] & [x = 3] } by select",
        build: |arguments| arguments.is_empty().then(tactic::select),
    },
];
