use super::{Entry, hints, terms};
use crate::tactic;

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "supermartingale",
        usage: "supermartingale invariant P martingale f rank r in lo..hi prob p",
        help: "The rule Supermartingale: the mean of `f` does not rise. It leaves one round, in which `k` names `f`. \
               Any rank shows that the loop ends, and without one that may be left as a goal too.",
        example: "var tries : int
var done : bool
theorem quick : { [tries = 0 and not done] }
  while not done { done := flip(1/2); tries := tries + 1 } { E[tries] <= 2 }
proof
  supermartingale invariant tries >= 0 martingale tries + 2 * ind(not done) rank ind(not done) in 1..1 prob 1/2;
  auto
qed",
        build: |arguments| hints(arguments).map(tactic::supermartingale),
    },
    Entry {
        name: "submartingale",
        usage: "submartingale invariant P martingale f rank r in lo..hi prob p",
        help: "The rule Submartingale: the mean of `f` does not fall. The invariant must bound `f`, apart from a \
               counter in it that never falls. It leaves one round, in which `k` names `f` and `j` the counter.",
        example: "var x : int
theorem wins : { [x = 1] } while 0 < x < 4 { x := x - 1 +[1/2] x := x + 1 } { Pr[x = 4] >= 1/4 }
proof submartingale invariant 0 <= x <= 4 martingale x rank x in 1..3 prob 1/2; auto qed",
        build: |arguments| hints(arguments).map(tactic::submartingale),
    },
    Entry {
        name: "martingale_rank",
        usage: "martingale_rank invariant P rank r as k step d prob p",
        help: "The rule Progressing Rank in full. It leaves one round, in which the mean of the rank does not rise, \
               and the rank falls by `d` with probability `p`.",
        example: "var x : int
theorem ends : { [x >= 0] } while x > 0 { x := x - 1 +[1/2] (skip +[3/4] x := x + 4) } { [x = 0] }
proof martingale_rank invariant x >= 0 rank x step 1 prob 1/2; auto qed",
        build: |arguments| hints(arguments).map(tactic::martingale_rank),
    },
    Entry {
        name: "stage",
        usage: "stage g",
        help: "The rule Stage: turns `while e { C }` into `while e and g { C }; while e { C }`. It is for a loop that \
               only sometimes ends. Let `g` say that it still can.",
        example: "var x : int
theorem escapes : { [x = 1] } while x != 0 { if x < 3 { x := x - 1 +[1/2] x := x + 1 } } { Pr[x = 0] >= 2/3 }
proof
  stage x < 3;
  seq { [x = 0] +[2/3] [x = 3] };
  loop invariant 0 <= x <= 3 rank x in 1..2 prob 1/2 martingale x; auto;
  loop unroll 0; auto
qed",
        build: |arguments| match terms(arguments)?[..] {
            [within] => Some(tactic::stage(within)),
            _ => None,
        },
    },
    Entry {
        name: "average",
        usage: "average g",
        help: "The rule Average: bounds a mean after a command by the mean of `g` before it. It leaves the command \
               from the states in which `g` is `k`, with `k` as the bound.",
        example: "var x : int
theorem halves : { E[x] <= 6 } x := 0 +[1/2] x := x + 2 { E[x] <= 4 } proof average x / 2 + 1; auto qed",
        build: |arguments| match terms(arguments)?[..] {
            [quantity] => Some(tactic::average(quantity)),
            _ => None,
        },
    },
    Entry {
        name: "compare",
        usage: "compare\ncompare a1, a2, ..., c",
        help: "The law Compare: bounds a mean by the constant `c` and multiples of the known means. Give a multiplier \
               for each in order (`E[f] = r` is two: `<=`, then `>=`), or none to have them found. A bound on the \
               other side is subtracted.",
        example: "var x, y : int
theorem adds : E[x] <= 1 and E[y] <= 2 ==> E[3 * x + y + 1] <= 6 by compare 3, 1, 1",
        build: |arguments| terms(arguments).map(tactic::compare),
    },
];
