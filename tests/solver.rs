//! The solver for facts, family by family. The scripts are in `tests/solver`.

use crate::support::{Run, root, run_in};

fn checked(file: &str) -> Run {
    run_in(&root().join("tests/solver"), &["check", "--json", "--budget", "2000000", file], "")
}

macro_rules! proves {
    ($($family:ident),*) => {$(
        #[test]
        fn $family() {
            let run = checked(concat!(stringify!($family), ".dolp"));
            assert_eq!(run.code, 0, "{run}");
        }
    )*};
}

proves!(linear, nonlinear, lists, sums, tactics, programs);

#[test]
fn near_misses_are_not_proved() {
    let run = checked("near_misses.dolp");
    let statuses = run.statuses();
    assert!(run.code == 1 && statuses.len() >= 20, "{run}");
    assert!(statuses.iter().all(|line| line.ends_with(" refuted") || line.ends_with(" unknown")), "{statuses:#?}");
}
