//! Runs one command from one symbolic state.

use dolp_kernel::build::{and, between, eq, ite, le, not};
use dolp_kernel::{
    Assertion, Binder, Entailment, EntailmentRule, Fact, Form, Selection, Shape, Sort, Structural, Term, Triple,
    TripleRule, Var,
};

use super::{Divergences, Live, in_sequence, looping};
use crate::derive::{assume, chain, consequence, decide, guarded, strengthen, weaken};
use crate::entail::{entail, enumerate, listed_parts, tidy};
use crate::search::Search;
use crate::symbolic::Store;
use crate::{Message, Program, ProgramForm, Result, means, message};

/// The store has a value for every variable that matters.
pub(super) fn run(search: &mut Search, store: &Store, program: &Program, live: &Live) -> Result<Triple> {
    let mut run = Run { search, store, program, live };
    match (program.form(), program.command()) {
        (ProgramForm::Atomic, command) => match command.form() {
            Form::Assign(var, value) => run.assign(var, value),
            Form::Pick { var, low, high, value } => run.select(TripleRule::IndexedNondet, var, (low, high), value),
            Form::Draw { var, low, high, value } => run.select(TripleRule::IndexedProb, var, (low, high), value),
            _ => {
                let kept = store.tidied(search, |var| live.contains(var))?;
                consequence(None, search.apply(TripleRule::Skip(kept.source()))?, Some(kept))
            }
        },
        (ProgramForm::Prob(bias, left, right), _) => run.prob(*bias, left, right),
        (ProgramForm::Nondet(choices), _) => {
            let choices = choices.iter().map(|choice| run.block(choice)).collect::<Result<_>>()?;
            run.tidied(TripleRule::Nondet(choices))
        }
        (ProgramForm::If(test, yes, no), _) => run.branch(*test, yes, no, |run, yes| run.block(yes)),
        (ProgramForm::While { .. }, _) => looping::from_store(search, store, program, live),
        _ => run.block(program),
    }
}

/// Runs `if test { yes }`, and claims nothing where the test holds.
pub(super) fn only_if_not(
    search: &mut Search,
    store: &Store,
    test: Term,
    yes: &Program,
    live: &Live,
) -> Result<Triple> {
    Run { search, store, program: yes, live }.branch(test, yes, &Program::skip(), |run, yes| run.unknown(yes))
}

struct Run<'a> {
    search: &'a mut Search,
    store: &'a Store,
    program: &'a Program,
    live: &'a Live,
}

impl Run<'_> {
    fn block(&mut self, block: &Program) -> Result<Triple> {
        let pre = self.store.assertion()?;
        means::run_branch(self.search, pre, block, self.live)?
            .map_or_else(|| in_sequence(self.search, pre, block, self.live), Ok)
    }

    fn tidied(&mut self, rule: TripleRule) -> Result<Triple> {
        weaken(self.search.apply(rule)?, |post| tidy(self.search, post))
    }

    fn unknown(&mut self, part: &Program) -> Result<Triple> {
        let (pre, command) = (self.store.assertion()?, part.command());
        self.search.apply(TripleRule::Trivial { pre, command, post: Assertion::top() })
    }

    fn diverge(&mut self, reason: Message) -> Result<Triple> {
        self.search.memory::<Divergences>().0.push((reason, self.program.origin()));
        self.unknown(self.program)
    }

    fn assign(&mut self, var: Var, value: Term) -> Result<Triple> {
        let kept = self.store.bindings().iter().filter(|(other, _)| *other != var && self.live.contains(*other));
        let (mut bindings, mut facts): (Vec<_>, _) = (kept.copied().collect(), Vec::new());
        if self.live.contains(var) {
            let (result, equation) = self.store.value(self.search, value)?;
            bindings.push((var, result));
            facts.push(equation);
        }
        let post = Store::new(bindings)?.assertion()?;
        let assigned: Triple = self.search.apply(TripleRule::Assign { var, value, post })?;
        let Shape::Sure(needed) = assigned.pre().shape() else { unreachable!("substitution keeps the shape") };
        strengthen(self.store.entails(facts, needed)?, assigned)
    }

    /// Runs the side of a rigid condition that holds, or both. Each side gets the proof of its literal.
    fn depending_on(
        &mut self,
        condition: Term,
        side: &dyn Fn(&mut Run, bool, Fact) -> Result<Triple>,
    ) -> Result<Triple> {
        if let Some((truth, proof)) = decide(self.search, condition)? {
            return side(self, truth, proof);
        }
        let Run { store, program, live, .. } = *self;
        let literals = [condition, not(condition)?];
        let mut sides = Vec::new();
        for (truth, literal) in [true, false].into_iter().zip(literals) {
            let run = |search: &mut Search| side(&mut Run { search, store, program, live }, truth, assume(literal)?);
            sides.push(self.search.assuming(literal, run)?);
        }
        let posts = [sides[0].post(), sides[1].post()];
        let joined = join(self.search, literals, posts)?;
        let mut sides = sides.into_iter().zip(joined).map(|(side, after)| consequence(None, side, Some(after)));
        let (Some(yes), Some(no)) = (sides.next(), sides.next()) else { unreachable!("there are two sides") };
        let both: Triple = self.search.apply(Structural::Cases { test: condition, yes: yes?, no: no? })?;
        weaken(both, |post| tidy(self.search, post))
    }

    fn branch(
        &mut self,
        test: Term,
        yes: &Program,
        no: &Program,
        run_yes: impl Fn(&mut Run, &Program) -> Result<Triple>,
    ) -> Result<Triple> {
        let (condition, equation) = self.store.value(self.search, test)?;
        self.depending_on(condition, &|run, truth, literal| {
            let knows = run.store.entails(vec![equation.clone(), literal], if truth { test } else { not(test)? })?;
            let rule = match truth {
                true => TripleRule::If1 { test, knows, yes: run_yes(run, yes)?, no: no.command() },
                false => TripleRule::If2 { test, knows, yes: yes.command(), no: run.block(no)? },
            };
            run.search.apply(rule)
        })
    }

    /// The condition, worked out, or `true` where the solver's full effort proves it.
    fn requirement(&mut self, condition: Term) -> Result<Term> {
        let (condition, _) = self.store.value(self.search, condition)?;
        let holds = condition == true.into() || self.search.attempt(|search| search.prove(condition))?.is_ok();
        Ok(if holds { true.into() } else { condition })
    }

    fn prob(&mut self, bias: Term, left: &Program, right: &Program) -> Result<Triple> {
        let (weight, equation) = self.store.value(self.search, bias)?;
        let valid = self.requirement(between(0, weight, 1)?)?;
        self.depending_on(valid, &|run, valid, _| {
            if !valid {
                return run.diverge(message!["the bias ", bias, " may lie outside 0..1, and then the run never ends"]);
            }
            let knows = run.store.entails(vec![equation.clone()], eq(bias, weight)?)?;
            let mut side = |part, never: i64| if weight == never.into() { run.unknown(part) } else { run.block(part) };
            let (left, right) = (side(left, 0)?, side(right, 1)?);
            run.tidied(TripleRule::Prob { bias, weight, knows, left, right })
        })
    }

    fn select(
        &mut self,
        rule: fn(Box<Selection>) -> TripleRule,
        var: Var,
        written: (Term, Term),
        value: Binder<Term>,
    ) -> Result<Triple> {
        let (low, low_is) = self.store.value(self.search, written.0)?;
        let (high, high_is) = self.store.value(self.search, written.1)?;
        let non_empty = self.requirement(le(low, high)?)?;
        self.depending_on(non_empty, &|run, non_empty, _| {
            if !non_empty {
                let (low, high) = written;
                return run.diverge(message![
                    "the range from ",
                    low,
                    " to ",
                    high,
                    " may be empty, and then the run never ends"
                ]);
            }
            let ends = and(eq(written.0, low), eq(written.1, high))?;
            let knows = run.store.entails(vec![low_is.clone(), high_is.clone()], ends)?;
            let Run { store, program, live, .. } = *run;
            let (index, each) = run.search.with_local("k", Sort::INT, |search, index| {
                Run { search, store, program, live }.assign(var, value.at(index)?).map(|each| (index, each))
            })?;
            let selected =
                run.search.apply(rule(Box::new(Selection { written, range: (low, high), knows, index, each })))?;
            weaken(selected, |post| match post.shape() {
                Shape::Indexed(family)
                    if family.part.constant().is_none() && listed_parts(run.search, family).is_some() =>
                {
                    enumerate(run.search, family)
                }
                _ => tidy(run.search, post),
            })
        })
    }
}

/// Weakens the results of the two sides of a condition to one assertion, each assuming its literal. Two states
/// become one with conditional values, so that a row of tests does not double the outcomes again and again.
fn join(search: &mut Search, literals: [Term; 2], posts: [Assertion; 2]) -> Result<Vec<Entailment>> {
    let sides = || literals.into_iter().zip(posts);
    let merged = match posts.map(Store::of) {
        _ if posts[0] == posts[1] => Some(posts[0]),
        [Some(yes), Some(no)] => {
            let both = yes.bindings().iter().filter_map(|&(var, a)| Some((var, a, no.get(var)?)));
            let values = both.map(|(var, a, b)| Ok((var, if a == b { a } else { ite(literals[0], a, b)? })));
            Some(Store::new(values.collect::<Result<_>>()?)?.assertion()?)
        }
        _ => None,
    };
    if let Some(merged) = merged {
        return sides()
            .map(|(literal, post)| search.assuming(literal, |search| entail(search, post, merged)))
            .collect();
    }
    let guarded = sides().map(|(literal, post)| guarded(search, literal, post)).collect::<Result<Vec<_>>>()?;
    let mixture = Assertion::demonic(guarded.iter().map(Entailment::target))?;
    let chosen = |(position, side)| chain(side, Entailment::by(EntailmentRule::Choose { mixture, position })?);
    guarded.into_iter().enumerate().map(chosen).collect()
}
