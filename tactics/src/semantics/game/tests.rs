use dolp_kernel::build::{self, add, eq, gt, index, ne, sub};
use dolp_kernel::{Command, Rational, Sort, Term, Value, Var};

use super::*;
use crate::semantics::Budget;
use crate::semantics::testing::*;

fn explore(command: Command, observed: &[Var], counters: &[Var], start: State) -> Game {
    let machine = Machine::compile(command, observed, counters, &mut plenty()).unwrap();
    Game::explore(&machine, &[], &[start], &mut plenty()).unwrap()
}

/// The least and the greatest chance to end with this value of the one observed variable.
fn chances(game: &Game, value: i64) -> [Rational; 2] {
    let hit = |node| (game.kind(node) == Kind::End && game.values(node) == [number(value)]).then_some(Rational::ONE);
    [Aim::Least, Aim::Greatest]
        .map(|aim| game.optimum(aim, hit, &Rational::ZERO, &mut plenty()).unwrap().values[game.starts()[0]].clone())
}

fn mean_costs(game: &Game) -> [Option<Rational>; 2] {
    let cost = |node| game.paid(node, &[Rational::ONE]);
    [Aim::Least, Aim::Greatest]
        .map(|aim| game.mean(aim, |_| None, cost, &mut plenty()).unwrap().values[game.starts()[0]].clone())
}

#[test]
fn timid_and_bold_play_are_the_extremes_of_an_unfair_game() {
    let x = int("x");
    let game = explore(gamble(x, 5, 5, fraction(1, 3)), &[x], &[], vec![(x, number(2))]);
    assert_eq!(chances(&game, 5), [fraction(3, 31), fraction(15, 77)]);
}

#[test]
fn a_long_fair_game_takes_few_steps() {
    let (x, mut budget) = (int("x"), plenty());
    let machine = Machine::compile(gamble(x, 10_000, 2, fraction(1, 2)), &[x], &[], &mut budget).unwrap();
    let game = Game::explore(&machine, &[], &[vec![(x, number(2500))]], &mut budget).unwrap();
    assert_eq!(machine.loops()[0].live, [x]);
    assert_eq!(game.heads(0).len(), 10_001);
    let won = |node| (game.kind(node) == Kind::End && game.values(node) != [number(0)]).then_some(Rational::ONE);
    let solution = game.optimum(Aim::Least, won, &Rational::ZERO, &mut budget).unwrap();
    assert_eq!(solution.values[game.starts()[0]], fraction(1, 4));
    assert!(budget.spent() < 300_000, "{}", budget.spent());
}

#[test]
fn a_dense_chain_is_solved_exactly() {
    let list = Sort::BOOL.list().unwrap();
    let (bits, old, steps) = (Var::program("bits", list), Var::program("old", list), int("steps"));
    let left = |i: i64| (i + 7) % 9 + 1;
    let has_token = |ring: Var, i| eq(index(ring, i), index(ring, left(i)));
    let set = |i: i64, value: dolp_kernel::Result<Term>| assign(bits, build::update(bits, i, value));
    let toss = |i| coin(fraction(1, 2), set(i, Ok(true.into())), set(i, Ok(false.into())));
    let moves = (1..=9).map(|i| Command::branch(has_token(old, i), toss(i), set(i, index(old, left(i)))).unwrap());
    let round = seq([assign(steps, add(steps, 1)), assign(old, bits)].into_iter().chain(moves));
    let herman = repeat(ne(build::sum_of((1..=9).map(|i| build::ind(has_token(bits, i)))), 1), round);
    let start = vec![(bits, Value::List(vec![Value::Bool(true); 9].into())), (steps, number(0))];
    let mean = Some(fraction(190_466_045_752, 21_348_848_115));
    assert_eq!(mean_costs(&explore(herman, &[], &[steps], start)), [mean.clone(), mean]);
}

#[test]
fn an_adversary_that_can_stall_makes_the_greatest_mean_infinite() {
    let (x, tries) = (int("x"), int("tries"));
    let attempt = seq([assign(tries, add(tries, 1)), coin(fraction(1, 3), assign(x, 0), Command::skip())]);
    let program = seq([assign(tries, 2), repeat(gt(x, 0), either(Command::skip(), attempt))]);
    let game = explore(program, &[x], &[tries], vec![(x, number(1))]);
    assert_eq!(chances(&game, 0), [Rational::ZERO, Rational::ONE]);
    assert_eq!(mean_costs(&game), [Some(5.into()), None]);
}

#[test]
fn bad_biases_and_empty_ranges_diverge_even_if_nothing_reads_the_result() {
    let (x, unread) = (int("x"), int("unread"));
    for stuck in [coin(fraction(3, 2), Command::skip(), Command::skip()), pick(unread, 1, x), pick(x, 1, 0)] {
        let game = explore(coin(fraction(1, 4), stuck, Command::skip()), &[x], &[], vec![(x, number(0))]);
        assert_eq!(chances(&game, 0), [fraction(3, 4), fraction(3, 4)]);
    }
}

#[test]
fn a_variable_is_a_cost_only_if_its_writes_add_up() {
    let (x, count) = (int("x"), int("count"));
    let raise = assign(count, add(count, x));
    let is_cost = |body| {
        let program = repeat(gt(x, 0), seq([assign(x, sub(x, 1)), body]));
        Machine::compile(program, &[], &[count], &mut plenty()).unwrap().counters() == [count]
    };
    assert!(is_cost(raise));
    assert!(!is_cost(either(raise, assign(count, 0))));
    assert!(!is_cost(assign(count, build::mul(count, 2))));
    assert!(!is_cost(seq([raise, assign(x, count)])));
}

#[test]
fn limits_leave_nodes_unexplored() {
    let x = int("x");
    let cut = |command| {
        let machine = Machine::compile(command, &[x], &[], &mut plenty()).unwrap();
        let mut budget = Budget::new(1_000_000).with_states(100);
        Game::explore(&machine, &[], &[vec![(x, number(2))]], &mut budget).unwrap().cut().cloned()
    };
    assert_eq!(cut(repeat(true, assign(x, x))), None);
    assert_eq!(cut(repeat(gt(x, 0), assign(x, add(x, 1)))), Some(Stop::States(100)));
    assert_eq!(cut(repeat(gt(x, 0), assign(x, build::mul(x, x)))), Some(Stop::Number));
    assert_eq!(cut(pick(x, 1, 1_000_000_000_000_000)), Some(Stop::Range));
}

/// Every optimum must be the best of what all strategies give, and its own strategy must give it.
#[test]
fn optima_agree_with_trying_every_strategy() {
    let (x, mut stalled) = (int("x"), 0);
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut jump = || {
            let (a, b) = (assign(x, random.i64(-1..5)), assign(x, random.i64(-1..5)));
            coin(fraction(random.i64(0..=3), 3), a, b)
        };
        let cases =
            (1..5).fold(Command::skip(), |rest, at| Command::branch(eq(x, at), either(jump(), jump()), rest).unwrap());
        let game = explore(repeat(gt(x, 0), cases), &[x], &[], vec![(x, number(1))]);
        let payoff =
            |node| (game.kind(node) == Kind::End).then(|| if game.values(node) == [number(0)] { 4 } else { -3 }.into());
        let divergence = Rational::from(random.i64(-4..6));
        let worth = |strategy: &Strategy| {
            let outcome = game.outcome(strategy, &[(game.starts()[0], Rational::ONE)], &mut plenty()).unwrap();
            let add = |sum, (end, chance): &(NodeId, Rational)| &sum + &(chance * &payoff(*end).unwrap());
            outcome.ends.iter().fold(&outcome.divergence * &divergence, add)
        };
        let choices: Vec<_> = (0..game.len()).filter(|&node| game.kind(node) == Kind::Choice).collect();
        let strategy = |bits: usize| {
            let choice = |node| choices.iter().position(|&each| each == node).map_or(0, |bit| bits >> bit & 1);
            Strategy((0..game.len()).map(choice).collect())
        };
        let all: Vec<_> = (0..1 << choices.len()).map(|bits| worth(&strategy(bits))).collect();
        for (aim, best) in [(Aim::Least, all.iter().min()), (Aim::Greatest, all.iter().max())] {
            let solution = game.optimum(aim, payoff, &divergence, &mut plenty()).unwrap();
            assert_eq!(Some(&solution.values[game.starts()[0]]), best, "seed {seed}");
            assert_eq!(Some(&worth(&solution.strategy)), best, "seed {seed}");
        }
        stalled += usize::from(game.can_stall(|_| false).contains(&true));
    }
    assert!(stalled > 10, "{stalled}");
}
