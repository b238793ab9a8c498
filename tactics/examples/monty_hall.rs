//! Proves, with no parser, that switching doors wins the Monty Hall game two times in three.

use dolp_kernel::build::{div, eq, ne, sub};
use dolp_kernel::{Assertion, Sort, Var};
use dolp_tactics::tactic::{all_goals, assign, auto, prob, seq, sequence};
use dolp_tactics::{Outcome, Program, Result, Settings, Target, prove};

fn switching_wins() -> Result<Outcome> {
    let [car, open, pick] = ["car", "open", "pick"].map(|name| Var::program(name, Sort::INT));
    let (hide, hidden) = (|door: i64| Program::assign(car, door), |door: i64| Assertion::sure(eq(car, door)));

    let game = Program::seq([
        Program::prob(div(1, 3), hide(1)?, Program::prob(div(1, 2), hide(2)?, hide(3)?)?)?,
        Program::branch(eq(car, 1), Program::choose(open, [2, 3])?, Program::assign(open, sub(5, car))?)?,
        Program::assign(pick, sub(5, open))?,
    ])?;
    let wins = Assertion::sure(eq(pick, car))?.biased(div(2, 3), Assertion::sure(ne(pick, car))?)?;

    // The car is placed rule by rule, and `auto` does the rest.
    let placed = hidden(1)?.biased(div(1, 3), hidden(2)?.biased(div(1, 2), hidden(3)?)?)?;
    let proof = sequence([seq(1, [placed]), prob(None), assign(), prob(None).then(assign()), all_goals(auto())]);
    prove(Target::Triple(Assertion::sure(true)?, game, wins), &proof, &Settings::default())
}

fn main() -> Result<()> {
    if let Outcome::Proved(theorems) = switching_wins()? {
        println!("The kernel has checked {} theorem: switching wins with probability 2/3.", theorems.len());
    }
    Ok(())
}

#[test]
fn the_kernel_accepts_the_proof() {
    assert!(matches!(switching_wins(), Ok(Outcome::Proved(theorems)) if theorems.len() == 1));
}
