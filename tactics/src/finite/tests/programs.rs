//! Random programs with loops and an adversary, over two digits, a flag and a counter.

use dolp_kernel::build::{Operand, add, and, div, eq, ge, gt, le, lt, min, modulo, mul, ne, not, or, sub};
use dolp_kernel::{Binder, Command, Sort, Term, Var};

use crate::semantics::testing::{assign, coin, either, fraction, int, pick, repeat, seq};

/// The digits stay below this.
pub(super) const BASE: i64 = 4;

pub(super) fn digits() -> [Var; 2] {
    [int("x"), int("y")]
}

pub(super) fn flag() -> Var {
    Var::program("b", Sort::BOOL)
}

pub(super) fn counter() -> Var {
    int("c")
}

pub(super) struct Programs(pub(super) fastrand::Rng);

impl Programs {
    fn digit(&mut self) -> Var {
        digits()[self.0.usize(..2)]
    }

    fn value(&mut self) -> Term {
        let (digit, other, constant) = (self.digit(), self.digit(), self.0.i64(0..BASE));
        match self.0.u8(..5) {
            0 => constant.term(),
            1 => modulo(add(digit, other), BASE),
            2 => modulo(add(mul(digit, 3), constant), BASE),
            3 => min(add(digit, 1), BASE - 1),
            _ => modulo(sub(digit, 1), BASE),
        }
        .unwrap()
    }

    pub(super) fn test(&mut self) -> Term {
        let (digit, other, constant) = (self.digit(), self.digit(), self.0.i64(1..BASE));
        match self.0.u8(..7) {
            0 => flag().term(),
            1 => lt(digit, constant),
            2 => ne(digit, constant),
            3 => ne(digits()[0], digits()[1]),
            4 => or(eq(digit, 0), not(flag())),
            5 => and(gt(digit, 0), le(other, constant)),
            _ => ge(digit, constant),
        }
        .unwrap()
    }

    fn draw(&mut self, high: impl Operand) -> Command {
        let index = Var::logical("k", Sort::INT);
        Command::draw(self.digit(), 0.into(), high.term().unwrap(), Binder::new(index, index.into()).unwrap()).unwrap()
    }

    fn atom(&mut self) -> Command {
        let (digit, other) = (self.digit(), self.digit());
        match self.0.u8(..8) {
            0 => assign(flag(), self.test()),
            1 => pick(digit, min(other, 1), min(add(other, 1), BASE - 1)),
            2 => self.draw(other),
            3 => self.draw(BASE - 1),
            4 => assign(counter(), add(counter(), self.value())),
            _ => assign(digit, self.value()),
        }
    }

    /// A command that ends with probability 1.
    fn ending(&mut self, depth: u32) -> Command {
        if depth == 0 {
            return self.atom();
        }
        let (left, right) = (self.ending(depth - 1), self.ending(depth - 1));
        match self.0.u8(..12) {
            0..=2 => seq([left, right]),
            3..=5 => coin(fraction(self.0.i64(1..4), 4), left, right),
            6 => Command::prob(div(self.digit(), BASE - 1), left, right).unwrap(),
            7..=8 => either(left, right),
            9..=10 => Command::branch(self.test(), left, right).unwrap(),
            _ => {
                let again = Var::program(&format!("again{depth}"), Sort::BOOL);
                let toss = coin(fraction(1, 3), assign(again, false), Command::skip());
                seq([assign(again, true), repeat(and(again, self.test()), seq([left, right, toss]))])
            }
        }
    }

    /// A loop that the adversary may be able to stall. Its body always ends.
    fn outer_loop(&mut self) -> Command {
        let (guard, body) = (self.test(), self.ending(2));
        let stir = coin(fraction(1, 2), self.draw(BASE - 1), assign(flag(), not(flag())));
        let stir = if self.0.u8(..3) == 0 { self.atom() } else { stir };
        let round = seq([assign(counter(), add(counter(), 1)), body, stir]);
        let trap = and(eq(digits()[0], 0), eq(digits()[1], self.0.i64(0..BASE)));
        match self.0.u8(..3) {
            0 => repeat(guard, Command::branch(trap, either(Command::skip(), round), round).unwrap()),
            _ => repeat(guard, round),
        }
    }

    pub(super) fn program(&mut self) -> Command {
        let (first, second, plain) = (self.outer_loop(), self.outer_loop(), self.ending(1));
        match self.0.u8(..8) {
            0 => seq([first, plain, second]),
            1 => Command::branch(self.test(), first, seq([plain, second])).unwrap(),
            2 => coin(fraction(1, 3), either(first, plain), second),
            // These two diverge from some states.
            3 => seq([first, pick(self.digit(), 1, self.digit())]),
            4 => seq([Command::prob(div(self.digit(), 2), plain, Command::skip()).unwrap(), first]),
            _ => seq([plain, first]),
        }
    }
}
