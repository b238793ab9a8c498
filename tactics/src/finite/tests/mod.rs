//! Tight bounds of random programs are proved, and refuted once they are moved by a hair.

mod programs;

use dolp_kernel::build::{Operand, add, all_of, between, eq, ind, max, min, not};
use dolp_kernel::{Assertion, Bound, Claim, Command, Rational, Spec, Statement, Term, Theorem, Value};
use programs::{BASE, Programs, counter, digits, flag};

use crate::search::{FIRST_SERIAL, Search};
use crate::semantics::testing::{fraction, number, plenty, sure};
use crate::semantics::{Aim, Evaluator, Game, Machine, NodeId, State};
use crate::{Settings, auto, refute};

const PROGRAMS: u64 = 40;

/// A program from `x <= highest`, `y = 1` and either flag.
struct Case {
    seed: u64,
    pre: Assertion,
    command: Command,
    game: Game,
}

impl Case {
    fn new(seed: u64, programs: &mut Programs) -> Self {
        let (command, highest, [x, y]) = (programs.program(), programs.0.i64(0..BASE), digits());
        let pre = sure(all_of([between(0, x, highest), eq(y, 1), eq(counter(), 0)]));
        let start = |digit, truth| {
            vec![(x, number(digit)), (y, number(1)), (counter(), number(0)), (flag(), Value::Bool(truth))]
        };
        let starts: Vec<State> = (0..=highest).flat_map(|digit| [start(digit, false), start(digit, true)]).collect();
        let machine = Machine::compile(command, &[x, y, flag()], &[counter()], &mut plenty()).unwrap();
        Self { seed, pre, command, game: Game::explore(&machine, &[], &starts, &mut plenty()).unwrap() }
    }

    fn payoff(&self, quantity: Term) -> impl Fn(NodeId) -> Option<Rational> {
        move |node| {
            let mut evaluator = Evaluator::new();
            evaluator.load(&self.game.state(node));
            self.game.ends().contains(&node).then(|| evaluator.number(quantity, &mut plenty()).unwrap())
        }
    }

    fn least_chance(&self, event: Term) -> Rational {
        let payoff = self.payoff(ind(event).unwrap());
        let values = self.game.optimum(Aim::Least, payoff, &Rational::ZERO, &mut plenty()).unwrap().values;
        self.game.starts().iter().map(|&start| values[start].clone()).min().unwrap()
    }

    /// The extreme mean of the counter plus the quantity.
    fn mean(&self, aim: Aim, quantity: Term) -> Rational {
        let cost = |node| self.game.paid(node, &[Rational::ONE]);
        let values = self.game.mean(aim, self.payoff(quantity), cost, &mut plenty()).unwrap().values;
        let values = self.game.starts().iter().map(|&start| values[start].clone().unwrap());
        if aim == Aim::Least { values.min() } else { values.max() }.unwrap()
    }

    fn statement(&self, post: Assertion) -> Statement {
        Statement { hypotheses: Vec::new(), claim: Claim::Triple(Spec::new(self.pre, self.command, post).unwrap()) }
    }

    fn prove(&self, post: Assertion) -> crate::Result<Theorem> {
        let mut search = Search::new(&Settings::default(), FIRST_SERIAL);
        Ok(Theorem::check(self.statement(post), auto::triple(&mut search, self.pre, &self.command.into(), post)?)?)
    }

    fn is_proved(&self, post: Assertion) {
        if let Err(failure) = self.prove(post) {
            panic!("seed {}: {post:?} is true, but: {failure}", self.seed);
        }
    }

    fn is_refuted(&self, post: Assertion) {
        let refuted = refute::counterexample(&self.statement(post), &[], &Settings::default()).is_some();
        assert!(refuted, "seed {}: {post:?} is false, and was not refuted", self.seed);
        let mut search = Search::new(&Settings::default(), FIRST_SERIAL);
        assert!(super::prove(&mut search, self.pre, &self.command.into(), post).is_err(), "seed {}", self.seed);
    }

    /// `tighter` is the sign of a change that makes the claim false.
    fn is_tight(&self, claim: impl Fn(Term) -> Assertion, limit: &Rational, tighter: i64) {
        self.is_proved(claim(limit.clone().term().unwrap()));
        self.is_refuted(claim((limit + &fraction(tighter, 1_000_000_000_000)).term().unwrap()));
    }
}

#[test]
fn tight_bounds_are_proved_and_tighter_ones_refuted() {
    let (mut ending, mut sometimes, mut contested) = (0, 0, 0);
    for seed in 0..PROGRAMS {
        let mut programs = Programs(fastrand::Rng::with_seed(seed));
        let (case, event) = (Case::new(seed, &mut programs), programs.test());
        let (least, greatest) = (case.least_chance(event), &Rational::ONE - &case.least_chance(not(event).unwrap()));
        case.is_tight(|limit| sure(event).biased(max(limit, 0), Assertion::top()).unwrap(), &least, 1);
        case.is_tight(|limit| Assertion::top().biased(min(limit, 1), sure(not(event))).unwrap(), &greatest, -1);

        let ends = case.least_chance(true.into());
        if ends < Rational::ONE {
            sometimes += usize::from(!ends.is_zero());
            case.is_tight(|limit| sure(true).biased(limit, Assertion::top()).unwrap(), &ends, 1);
            continue;
        }
        case.is_proved(sure(between(0, digits()[0], BASE - 1)));
        let quantity = add(counter(), digits()[1]).unwrap();
        let [low, high] = [Aim::Least, Aim::Greatest].map(|aim| case.mean(aim, digits()[1].into()));
        case.is_tight(|limit| Assertion::mean(Bound::AtLeast, quantity, limit).unwrap(), &low, 1);
        case.is_tight(|limit| Assertion::mean(Bound::AtMost, quantity, limit).unwrap(), &high, -1);
        ending += 1;
        contested += usize::from(low < high);
    }
    assert!(
        ending >= 15 && sometimes >= 5 && contested >= 10,
        "too little variety: {ending}, {sometimes}, {contested}"
    );
}
