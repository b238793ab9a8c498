use super::{Entry, hints};
use crate::tactic;

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "bounded_rank",
        usage: "bounded_rank invariant P rank r in lo..hi prob p",
        help: "The rule Bounded Rank. It leaves one round, in which `n` names the rank. Like every loop tactic, it \
               uses the loop's own hints if it is given none.",
        example: "var x : int
theorem ends : { [0 <= x <= 3] } while x > 0 { x := x - 1 +[1/2] x := 3 } { [x = 0] }
proof bounded_rank invariant 0 <= x <= 3 rank x in 1..3 prob 1/2; prob then assign qed",
        build: |arguments| hints(arguments).map(tactic::bounded_rank),
    },
    Entry {
        name: "progressing_rank",
        usage: "progressing_rank invariant P rank r as k step d prob p\nprogressing_rank invariant P rank r",
        help: "The rule Progressing Rank, with the paper's two outcomes. It leaves one round, in which `k` names the \
               rank. The second form is for an integer that surely falls.",
        example: "var x : int
theorem ends : { [x >= 0] } while x > 0 { x := x - 1 +[1/2] x := x + 1 } { [x = 0] }
proof progressing_rank invariant x >= 0 rank x step 1 prob 1/2; prob then assign qed",
        build: |arguments| hints(arguments).map(tactic::progressing_rank),
    },
    Entry {
        name: "bounded_variant",
        usage: "bounded_variant variant 0: A variant 1: B variant n in 2..N: C prob p",
        help: "The rule Bounded Variant. Number 0 is the exit. It leaves one round from each other variant.",
        example: "var heads : bool
theorem ends : { [not heads] } while not heads { heads := flip(1/2) } { [heads] }
proof bounded_variant variant 0: [heads] variant 1: [not heads] prob 1/2; auto qed",
        build: |arguments| hints(arguments).map(tactic::bounded_variant),
    },
    Entry {
        name: "zero_one",
        usage: "zero_one variant 1: A variant 0: B prob p",
        help: "The rule Zero-One: `A` holds while the loop runs, and `B` after it. It leaves one round, and the \
               claim that the loop ends with probability at least `p`.",
        example: "var heads : bool
theorem ends : { [not heads] } while not heads { heads := flip(1/2) } { [heads] }
proof zero_one variant 1: [not heads] variant 0: [heads] prob 1/2; auto; loop unroll 1; auto qed",
        build: |arguments| hints(arguments).map(tactic::zero_one),
    },
    Entry {
        name: "unroll",
        usage: "unroll",
        help: "The rule Unroll: turns `while e { C }` into `if e { C; while e { C } }`.",
        example: "var x : int\ntheorem never_runs : { [x = 0] } while x > 0 { skip } { [x = 0] } proof unroll; if2; skip qed",
        build: |arguments| arguments.is_empty().then(tactic::unroll),
    },
    Entry {
        name: "loop",
        usage: "loop HINTS",
        help: "Gives the goal's loop these hints in place of its own, for `auto` to follow.",
        example: "var x : int
theorem counts : { [x >= 0] } while x > 0 { x := x - 1 } { [x = 0] } proof loop invariant x >= 0 rank x; auto qed",
        build: |arguments| hints(arguments).map(tactic::with_hints),
    },
];
