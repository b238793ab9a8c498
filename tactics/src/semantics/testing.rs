//! Short ways to write programs in tests.

use dolp_kernel::build::{self, Operand};
use dolp_kernel::{Assertion, Binder, Command, Rational, Sort, Term, Value, Var};

use super::Budget;

pub(crate) fn int(name: &str) -> Var {
    Var::program(name, Sort::INT)
}

pub(crate) fn fraction(numerator: i64, denominator: i64) -> Rational {
    Rational::new(numerator, denominator)
}

pub(crate) fn number(integer: i64) -> Value {
    Value::Number(integer.into())
}

pub(crate) fn plenty() -> Budget {
    Budget::new(100_000_000)
}

pub(crate) fn assign(var: Var, value: impl Operand) -> Command {
    Command::assign(var, value).unwrap()
}

pub(crate) fn seq(commands: impl IntoIterator<Item = Command>) -> Command {
    Command::seq(commands).unwrap()
}

pub(crate) fn coin(bias: Rational, left: Command, right: Command) -> Command {
    Command::prob(bias, left, right).unwrap()
}

pub(crate) fn either(left: Command, right: Command) -> Command {
    Command::nondet([left, right]).unwrap()
}

pub(crate) fn repeat(guard: impl Operand, body: Command) -> Command {
    Command::repeat(guard, body).unwrap()
}

pub(crate) fn pick(var: Var, low: impl Operand, high: impl Operand) -> Command {
    let index = Var::logical("k", Sort::INT);
    Command::pick(var, low.term().unwrap(), high.term().unwrap(), Binder::new(index, Term::from(index)).unwrap())
        .unwrap()
}

pub(crate) fn sure(formula: impl Operand) -> Assertion {
    Assertion::sure(formula).unwrap()
}

/// `x` moves by a stake of the adversary's, up with this chance, until it is 0 or `goal`.
pub(crate) fn gamble(x: Var, goal: i64, most_stake: i64, up: Rational) -> Command {
    let stake = int("stake");
    let bet = pick(stake, 1, build::min(most_stake, build::min(x, build::sub(goal, x))));
    let toss = coin(up, assign(x, build::add(x, stake)), assign(x, build::sub(x, stake)));
    repeat(build::between(1, x, goal - 1), seq([bet, toss]))
}
