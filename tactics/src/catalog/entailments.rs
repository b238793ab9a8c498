use super::{Entry, assertions, optional_name, terms};
use crate::tactic;

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "via",
        usage: "via { A }, ...",
        help: "Goes through the given assertions in turn. A link that `auto` cannot prove is left as a goal.",
        example: "var x : int\ntheorem weaker : [x = 1] +[1/2] [x = 2] ==> [x > 0] by via { [x = 1] & [x = 2] }",
        build: |arguments| assertions(arguments).filter(|stops| !stops.is_empty()).map(tactic::via),
    },
    Entry {
        name: "both",
        usage: "both",
        help: "One goal for each side of a target `A and B`.",
        example: "var x : int\ntheorem two : [x = 1] ==> [x > 0] and [x < 2] by both then auto",
        build: |arguments| arguments.is_empty().then(tactic::both),
    },
    Entry {
        name: "parts",
        usage: "parts\nparts k",
        help: "One goal for each part of the source. It must entail its own part of a target that is the same kind \
               of mixture, or else the whole target.",
        example: "var x : int\ntheorem each : [x = 1] +[1/2] [x = 2] ==> [x < 2] +[1/2] [x > 1] by parts then auto",
        build: |arguments| Some(tactic::parts(optional_name(arguments)?)),
    },
    Entry {
        name: "choose",
        usage: "choose e",
        help: "Aims for one part of a demonic target: the part with this number, from 1, or with this index.",
        example: "var x : int\ntheorem some : [x = 6] ==> demonic([x = k * k - 3] for k in int) proof choose 3; auto qed",
        build: |arguments| match terms(arguments)?[..] {
            [which] => Some(tactic::choose(which)),
            _ => None,
        },
    },
    Entry {
        name: "peel",
        usage: "peel e",
        help: "The rule Peel: cuts the range of a `uniform` or `weighted` source, or else target, after index `e`.",
        example: "param n : int where n >= 2\nvar x : int
theorem first : uniform([x = k] for k in 1..n) ==> [x = 1] +[1 / n] [x > 1] proof peel 1; auto qed",
        build: |arguments| match terms(arguments)?[..] {
            [last] => Some(tactic::peel(last)),
            _ => None,
        },
    },
];
