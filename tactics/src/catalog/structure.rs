use super::Entry;
use crate::tactic;

pub(super) const ENTRIES: &[Entry] = &[Entry {
    name: "sorry",
    usage: "sorry",
    help: "Closes the goal with no proof. The theorem, and all that rests on it, is `incomplete`.",
    example: "var x : int\ntheorem later : { [true] } x := 1 { [x > 0] } by sorry",
    build: |arguments| arguments.is_empty().then(tactic::sorry),
}];
