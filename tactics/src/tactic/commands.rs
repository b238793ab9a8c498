//! A tactic for each rule about a command that is not a loop.

use dolp_kernel::build::{and, between, eq, not};
use dolp_kernel::{
    Assertion, Domain, Family, Form, Op, Selection, Shape, Sort, Syntax, Term, Triple, TripleRule, Weights,
};

use super::subgoals::{Subgoal, TripleGoal, from_premises, on_triple};
use super::{Refinement, Tactic};
use crate::derive::{self, collapse, consequence, identity, strengthen, weaken};
use crate::entail::entail;
use crate::forward::shared_bindings;
use crate::search::Search;
use crate::symbolic::Store;
use crate::{Failure, Program, ProgramForm, Result, Target, message};

/// Skip.
pub fn skip() -> Tactic {
    on_triple(|search, at| {
        if at.program.command().form() != Form::Skip {
            return Err(at.not_for("Skip", "`skip`"));
        }
        from_premises(search, &at.goal, vec![Subgoal::entailment("skip", at.pre, at.post)], |_, mut proofs| {
            let before = proofs.entailment()?;
            let skipped = Triple::by(TripleRule::Skip(before.target()))?;
            strengthen(before, skipped)
        })
    })
}

/// Assign, for an assignment or for the last command of a sequence.
pub fn assign() -> Tactic {
    on_triple(|search, at| {
        let mut steps = at.program.steps();
        let Some(Form::Assign(var, value)) = steps.pop().map(|last| last.command().form()) else {
            return Err(at.not_for("Assign", "an assignment, or a sequence that ends in one"));
        };
        let assigned = Triple::by(TripleRule::Assign { var, value, post: at.post })?;
        if assigned.command() == at.program.command() {
            let premises = vec![Subgoal::entailment("assign", at.pre, assigned.pre())];
            return from_premises(search, &at.goal, premises, move |_, mut proofs| {
                strengthen(proofs.entailment()?, assigned.clone())
            });
        }
        let premises = vec![Subgoal::triple("before", at.pre, &Program::seq(steps)?, assigned.pre())];
        from_premises(search, &at.goal, premises, move |_, mut proofs| {
            derive::sequence(vec![proofs.triple()?, assigned.clone()])
        })
    })
}

/// Seq. The first assertion stands after `first` commands, and each further one after one more.
pub fn seq(first: usize, middles: impl IntoIterator<Item = Assertion>) -> Tactic {
    let middles: Vec<_> = middles.into_iter().collect();
    on_triple(move |search, at| {
        let ProgramForm::Seq(steps) = at.program.form() else { return Err(at.not_for("Seq", "a sequence")) };
        let commands: Vec<_> = (0..steps.len()).filter(|&position| steps[position].has_commands()).collect();
        if first == 0 || first.saturating_add(middles.len()) > commands.len() {
            let count = commands.len();
            return Err(Failure::does_not_apply(format!("the sequence has {count} commands, and each part needs one")));
        }
        let cuts = (first..).zip(&middles).map(|(done, &assertion)| (commands[done], assertion));
        let (mut premises, mut start, mut pre) = (Vec::new(), 0, at.pre);
        for (end, post) in cuts.chain([(steps.len(), at.post)]) {
            premises.push(Subgoal::triple("seq", pre, &Program::seq(steps[start..end].iter().cloned())?, post));
            (start, pre) = (end, post);
        }
        from_premises(search, &at.goal, premises, |_, proofs| derive::sequence(proofs.triples()?))
    })
}

/// The rigid value that a term has under the precondition, as far as its equations show.
pub(super) fn rigid_value(search: &mut Search, pre: Assertion, term: Term, what: &str) -> Result<Term> {
    let value = if term.is_rigid() { term } else { Store::new(shared_bindings(search, pre)?)?.value(search, term)?.0 };
    if value.is_rigid() {
        return Ok(value);
    }
    Err(Failure::does_not_apply(message![
        what,
        " ",
        term,
        " reads the state, and the precondition does not fix its value"
    ])
    .help(message!["name the value first, with `cases ", term, " as k`"]))
}

/// Prob. Each branch ends in its side of the postcondition, or in the given assertions.
pub fn prob(sides: Option<(Assertion, Assertion)>) -> Tactic {
    on_triple(move |search, at| {
        let ProgramForm::Prob(bias, left, right) = at.program.form().clone() else {
            return Err(at.not_for("Prob", "`C +[p] D`"));
        };
        let (weight, (first, second)) = match (sides, at.post.shape()) {
            (None, Shape::Biased(weight, first, second)) => (weight, (first, second)),
            _ => (rigid_value(search, at.pre, bias, "the bias")?, sides.unwrap_or((at.post, at.post))),
        };
        let known = Assertion::sure(eq(bias, weight))?;
        if bias.is_closed() && weight.is_closed() && search.attempt(|search| search.prove(eq(bias, weight)?))?.is_err()
        {
            return Err(Failure::does_not_apply("Prob needs that the postcondition's weight is the command's bias")
                .note(message!["expected ", bias])
                .note(message!["   found ", weight])
                .help("to end the branches elsewhere, write `prob { A }, { B }`"));
        }
        let premises = vec![
            Subgoal::triple("left", at.pre, &left, first),
            Subgoal::triple("right", at.pre, &right, second),
            Subgoal::entailment("bias", at.pre, known),
            Subgoal::entailment("mixture", first.biased(weight, second)?, at.post),
            Subgoal::side("probability", Target::Fact(between(0, weight, 1)?)),
        ];
        from_premises(search, &at.goal, premises, move |search, mut proofs| {
            let (left, right, knows) = (proofs.triple()?, proofs.triple()?, proofs.entailment()?);
            let (after, valid) = (proofs.entailment()?, proofs.fact()?);
            let mixed = search
                .knowing(&[valid], |search| search.apply(TripleRule::Prob { bias, weight, knows, left, right }))?;
            consequence(None, mixed, Some(after))
        })
    })
}

pub(super) fn single_precondition(pre: Assertion) -> Result<()> {
    if *pre.node().op() == Op::Sure {
        return Ok(());
    }
    Err(Failure::does_not_apply("Nondet needs that the precondition is a single `[P]`")
        .note("expected [P]")
        .note(message!["   found ", pre])
        .note("the adversary sees how earlier coins fell, and may choose differently in each outcome;\nfrom a mixture, the rule would prove that it cannot copy a coin")
        .help("take the outcomes apart first, with `prob_split` or `nd_split`, or forget them with `pre { [P] }`"))
}

/// Nondet, or Indexed Nondet for a choice from a range.
pub fn nondet() -> Tactic {
    on_triple(|search, at| {
        let choices = match (at.program.form(), at.program.command().form()) {
            (ProgramForm::Nondet(choices), _) => choices,
            (_, Form::Pick { .. }) => return single_precondition(at.pre).and_then(|()| selection(search, at)),
            _ => return Err(at.not_for("Nondet", "`C & D` or `x <- ...`")),
        };
        single_precondition(at.pre)?;
        let posts = match at.post.shape() {
            Shape::Demonic(parts) if parts.len() == choices.len() => parts,
            _ => vec![at.post; choices.len()],
        };
        let premises = choices.iter().zip(posts).map(|(choice, post)| Subgoal::triple("choice", at.pre, choice, post));
        let post = at.post;
        from_premises(search, &at.goal, premises.collect(), move |search, proofs| {
            merged(search, Triple::by(TripleRule::Nondet(proofs.triples()?))?, post)
        })
    })
}

/// Where every part of a triple's postcondition is `post`, idempotence gives `post` itself.
pub(super) fn merged(search: &mut Search, triple: Triple, post: Assertion) -> Result<Triple> {
    weaken(
        triple,
        |mixture| if mixture == post { identity(post) } else { collapse(search, mixture, |_, part| identity(part)) },
    )
}

/// Indexed Prob.
pub fn draw() -> Tactic {
    on_triple(|search, at| match at.program.command().form() {
        Form::Draw { .. } => selection(search, at),
        _ => Err(at.not_for("Indexed Prob", "`x := uniform(lo..hi)`")),
    })
}

fn selection(search: &mut Search, at: &TripleGoal) -> Result<Refinement> {
    let (rule, weights, var, written, value): (fn(_) -> _, _, _, _, _) = match at.program.command().form() {
        Form::Pick { var, low, high, value } => (TripleRule::IndexedNondet, Weights::Demonic, var, (low, high), value),
        Form::Draw { var, low, high, value } => (TripleRule::IndexedProb, Weights::Uniform, var, (low, high), value),
        _ => return Err(at.not_for("Indexed Nondet", "a choice from a range")),
    };
    let index = search.fresh("k", Sort::INT);
    let (range, part) = match at.post.shape() {
        Shape::Indexed(Family { weights: claimed, domain: Domain::Range(low, high), part }) if claimed == weights => {
            ((low, high), part.at(index)?)
        }
        _ => (
            (
                rigid_value(search, at.pre, written.0, "the bound")?,
                rigid_value(search, at.pre, written.1, "the bound")?,
            ),
            at.post,
        ),
    };
    let (domain, post) = (Domain::Range(range.0, range.1), at.post);
    let each = Subgoal::triple("each", at.pre, &Program::assign(var, value.at(index))?, part);
    let premises = vec![
        each.for_all(Some(index), Some(domain.contains(index)?)),
        Subgoal::entailment("bounds", at.pre, Assertion::sure(and(eq(written.0, range.0), eq(written.1, range.1)))?),
        Subgoal::side("not empty", Target::Fact(domain.non_empty()?)),
    ];
    from_premises(search, &at.goal, premises, move |search, mut proofs| {
        let (each, knows, non_empty) = (proofs.triple()?, proofs.entailment()?, proofs.fact()?);
        let selected =
            Triple::given(rule(Box::new(Selection { written, range, knows, index, each })), vec![non_empty])?;
        merged(search, selected, post)
    })
}

fn conditional(truth: bool) -> Tactic {
    on_triple(move |search, at| {
        let name = if truth { "If1" } else { "If2" };
        let ProgramForm::If(test, yes, no) = at.program.form().clone() else { return Err(at.not_for(name, "`if`")) };
        let decided = Assertion::sure(if truth { Ok(test) } else { not(test) })?;
        let knows = entail(search, at.pre, decided)
            .map_err(|failure| failure.within(message![name, " needs that the precondition gives ", decided]))?;
        let branch =
            Subgoal::triple(if truth { "then" } else { "else" }, at.pre, if truth { &yes } else { &no }, at.post);
        from_premises(search, &at.goal, vec![branch], move |search, mut proofs| {
            search.apply(match (knows.clone(), proofs.triple()?) {
                (knows, yes) if truth => TripleRule::If1 { test, knows, yes, no: no.command() },
                (knows, no) => TripleRule::If2 { test, knows, yes: yes.command(), no },
            })
        })
    })
}

/// If1.
pub fn if1() -> Tactic {
    conditional(true)
}

/// If2.
pub fn if2() -> Tactic {
    conditional(false)
}
