use super::{Entry, assertions, optional_name, terms};
use crate::tactic;

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "consequence",
        usage: "consequence { A }, { B }",
        help: "The rule Consequence: goes on with the precondition `A` and the postcondition `B`.",
        example: "var x : int
theorem grows : { [x = 3] } x := x + 1 { [x > 0] } proof consequence { [x > 2] }, { [x > 3] }; assign qed",
        build: |arguments| match assertions(arguments)?[..] {
            [pre, post] => Some(tactic::consequence(Some(pre), Some(post))),
            _ => None,
        },
    },
    Entry {
        name: "pre",
        usage: "pre { A }",
        help: "Consequence for the precondition alone.",
        example: "var x : int
theorem forgets : { [x = 1] +[1/2] [x = 2] } x <- {x, 3} { [x > 0] } proof pre { [x > 0] }; nondet then assign qed",
        build: |arguments| match assertions(arguments)?[..] {
            [pre] => Some(tactic::consequence(Some(pre), None)),
            _ => None,
        },
    },
    Entry {
        name: "post",
        usage: "post { B }",
        help: "Consequence for the postcondition alone.",
        example: "var x : int\ntheorem positive : { [true] } x := 1 { [x > 0] } proof post { [x = 1] }; assign qed",
        build: |arguments| match assertions(arguments)?[..] {
            [post] => Some(tactic::consequence(None, Some(post))),
            _ => None,
        },
    },
    Entry {
        name: "prob_split",
        usage: "prob_split",
        help: "The rule Prob Split: one goal for each side of a precondition `A +[p] B`. Each ends in its side of a \
               postcondition with the same weights, or else in the whole.",
        example: "var x : int
theorem shifts : { [x = 1] +[1/3] [x = 2] } x := x + 1 { [x = 2] +[1/3] [x = 3] } by prob_split then assign",
        build: |arguments| arguments.is_empty().then(tactic::prob_split),
    },
    Entry {
        name: "nd_split",
        usage: "nd_split",
        help: "The rule ND Split: the same for a precondition `A & B`.",
        example: "var x : int
theorem shifts : { [x = 1] & [x = 2] } x := x + 1 { [x = 2] & [x = 3] } by nd_split then assign",
        build: |arguments| arguments.is_empty().then(tactic::nd_split),
    },
    Entry {
        name: "indexed_split",
        usage: "indexed_split\nindexed_split k",
        help: "The rule Indexed Split: the same for a precondition with `for k in ...`.",
        example: "param n : int\nvar x : int
theorem doubles : { uniform([x = k] for k in 1..n) } x := 2 * x { uniform([x = 2 * k] for k in 1..n) }
by indexed_split k then assign",
        build: |arguments| Some(tactic::indexed_split(optional_name(arguments)?)),
    },
    Entry {
        name: "constancy",
        usage: "constancy P",
        help: "The rule Constancy: sets aside the conjunct `[P]`, none of whose variables the command assigns.",
        example: "var x, y : int
theorem keeps : { [y = 7] } x := 1 { [y = 7] and [x = 1] } proof constancy y = 7; assign qed",
        build: |arguments| match terms(arguments)?[..] {
            [frame] => Some(tactic::constancy(frame)),
            _ => None,
        },
    },
    Entry {
        name: "conjunction",
        usage: "conjunction",
        help: "The rule Conjunction: one goal for each side of a postcondition `A and B`.",
        example: "var x : int\ntheorem two : { [true] } x := 1 { [x > 0] and [x < 2] } by conjunction then assign",
        build: |arguments| arguments.is_empty().then(tactic::conjunction),
    },
    Entry {
        name: "trivial",
        usage: "trivial",
        help: "The rule Trivial, where the postcondition is `top` or the precondition cannot hold.",
        example: "theorem anything : { [true] } while true { skip } { top } by trivial",
        build: |arguments| arguments.is_empty().then(tactic::trivial),
    },
];
