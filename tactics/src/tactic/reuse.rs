//! `auto`, and the use of what has been proved before.

use dolp_kernel::build::all_of;
use dolp_kernel::{
    AnyProof, Assertion, Claim, Node, Op, Proof, Role, Shape, Statement, Structural, Syntax, Term, Triple, TripleRule,
    Var,
};
use rustc_hash::FxHashSet;

use super::values::{guesses, with_linked_values};
use super::{Refinement, Tactic, for_any_judgement};
use crate::derive::{chain, conjuncts, consequence, terminates};
use crate::entail::{entail, entail_after, sure_and_others};
use crate::goal::Evidence;
use crate::search::Search;
use crate::{Failure, Goal, Known, Result, Target, auto as search_for, message, solver};

/// The steps for trying a theorem at values that were guessed.
const STEPS_PER_GUESS: u64 = 30_000;

/// Closes the goal or changes nothing.
pub fn auto() -> Tactic {
    auto_with(Vec::new())
}

/// The same, with lemmas for the solver. Entailments and triples among them are tried as `use` would.
pub fn auto_with(known: Vec<Known>) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        let (lemmas, mut theorems): (Vec<_>, Vec<_>) = known.iter().cloned().partition(Known::is_fact);
        let mut facts = Vec::new();
        for lemma in &lemmas {
            facts.extend(solver::lemma(search, lemma)?);
        }
        let assumed = goal.context.hypotheses.iter().filter(|each| !matches!(each.claim, Claim::Fact(_)));
        theorems.extend(assumed.map(|each| Known::hypothesis(each.name.as_deref().unwrap_or("this"), each.claim)));
        let refinement = search.knowing(&facts, |search| {
            for theorem in &theorems {
                if let Ok(proof) = search.attempt(|search| from_known(search, goal, theorem, &[]))? {
                    return Ok(Refinement::closed(proof).admitted_if(theorem.is_missing()));
                }
            }
            let prove = |search: &mut Search, target: &Target| match target {
                Target::Triple(pre, program, post) => Ok(search_for::outlined(search, *pre, program, *post)?.into()),
                target => search_for::prove(search, target),
            };
            search_for::or_written_out(search, &goal.target, prove).map(Refinement::closed)
        })?;
        Ok(refinement.admitted_if(lemmas.iter().any(Known::is_missing)))
    })
}

/// Closes the goal from an earlier theorem, by Consequence where they differ. `named` gives values to its
/// variables; the others are found by matching, or else stay themselves.
pub fn use_known(known: Known, named: Vec<(String, Term)>) -> Tactic {
    Tactic::on_goal(move |search, goal| {
        let proof = from_known(search, goal, &known, &named);
        let proof = proof.map_err(|failure| failure.within(format!("`{}` does not prove this goal", known.name)))?;
        Ok(Refinement::closed(proof).admitted_if(known.is_missing()))
    })
}

fn from_known(search: &mut Search, goal: &Goal, known: &Known, named: &[(String, Term)]) -> Result<AnyProof> {
    let mut failure = None;
    for (statement, evidence) in &known.parts {
        let given = given_values(known, statement, named)?;
        let mut candidates = vec![given.clone()];
        let is_fixed = matches!(evidence, Evidence::Assumed);
        if !is_fixed {
            let mut matcher = Matcher { values: given, facts: known.is_fact(), seen: FxHashSet::default() };
            matcher.claims(statement.claim, goal.target.claim()?);
            candidates.insert(0, matcher.values);
            candidates.dedup();
        }
        let close = |search: &mut Search, values| {
            let values = if is_fixed { values } else { with_linked_values(search, statement, values)? };
            let instance = instance(search, statement, evidence, values)?;
            adapt(search, &goal.target, instance)
        };
        for values in &candidates {
            match search.attempt(|search| close(search, values.clone()))? {
                Ok(proof) => return Ok(proof),
                Err(reason) => failure = failure.or(Some(reason)),
            }
        }
        if !(is_fixed || known.is_fact()) {
            let (given, matched) = (&candidates[candidates.len() - 1], &candidates[0]);
            for values in guesses(statement.claim, goal.target.claim()?, given, matched)? {
                if let Ok(proof) = search.attempt_briefly(STEPS_PER_GUESS, |search| close(search, values))? {
                    return Ok(proof);
                }
            }
        }
    }
    // A lemma may have to be used at several values at once.
    if known.is_fact()
        && let Ok(facts) = search.attempt(|search| solver::lemma(search, known))?
        && let Ok(proof) =
            search.attempt(|search| search.knowing(&facts, |search| search_for::prove(search, &goal.target)))?
    {
        return Ok(proof);
    }
    Err(failure.unwrap_or_else(|| Failure::does_not_apply("it states nothing")))
}

fn given_values(known: &Known, statement: &Statement, named: &[(String, Term)]) -> Result<Vec<(Var, Term)>> {
    let mut variables = claim_node(statement.claim).1;
    variables.extend(statement.hypotheses.iter().flat_map(|hypothesis| hypothesis.variables()));
    let mut values = known.values.clone();
    for (name, value) in named {
        let var = known.parameters.iter().chain(&variables).find(|var| var.name() == name);
        values.push((*var.ok_or_else(|| Failure::does_not_apply(format!("it has no variable `{name}`")))?, *value));
    }
    Ok(values)
}

pub(super) fn claim_node(claim: Claim) -> (Node, Vec<Var>) {
    match claim {
        Claim::Fact(formula) => (formula.node(), formula.variables()),
        Claim::Entailment(claim) => (claim.node(), claim.variables()),
        Claim::Triple(spec) => (spec.node(), spec.variables()),
    }
}

/// The statement at these values, with its hypotheses proved from those in scope.
fn instance(
    search: &mut Search,
    statement: &Statement,
    evidence: &Evidence,
    values: Vec<(Var, Term)>,
) -> Result<AnyProof> {
    let stated: AnyProof = match (evidence, statement.claim) {
        (Evidence::Proved(theorem), _) => theorem.proof().clone(),
        (_, Claim::Fact(formula)) => Proof::by(Structural::Assume(formula))?.into(),
        (_, Claim::Entailment(claim)) => Proof::by(Structural::Assume(claim))?.into(),
        (_, Claim::Triple(spec)) => Proof::by(Structural::Assume(spec))?.into(),
    };
    let mut lemmas = Vec::new();
    for hypothesis in &statement.hypotheses {
        let clause = hypothesis.substitute(&values)?;
        let proof =
            search.prove(clause).map_err(|failure| failure.within(message!["its clause ", clause, " may not hold"]))?;
        lemmas.push(proof.into());
    }
    Ok(for_any_judgement!(stated, proof => {
        let body = if values.is_empty() { proof } else { Proof::by(Structural::Instantiate { proof, values })? };
        if lemmas.is_empty() { body } else { Proof::by(Structural::Cut { lemmas, body })? }
    }))
}

fn adapt(search: &mut Search, target: &Target, instance: AnyProof) -> Result<AnyProof> {
    match (instance, target) {
        (AnyProof::Fact(fact), _) => search.knowing(&[fact], |search| search_for::prove(search, target)),
        (AnyProof::Entailment(known), &Target::Entailment(source, target)) => {
            let reached = chain(entail(search, source, known.source())?, known)?;
            Ok(entail_after(search, reached, target)?.into())
        }
        (AnyProof::Triple(known), &Target::Triple(pre, ref program, post)) => {
            if known.command() != program.command() {
                return Err(Failure::does_not_apply("it is about another command")
                    .note(message!["expected ", program.clone()])
                    .note(message!["   found ", known.command()]));
            }
            match search.attempt(|search| by_consequence(search, pre, known.clone(), post))? {
                Ok(proof) => Ok(proof.into()),
                Err(failure) => {
                    Ok(search.attempt(|search| framed(search, pre, known, post))?.map_err(|_| failure)?.into())
                }
            }
        }
        _ => Err(Failure::does_not_apply("one is a triple or an entailment, and the other is not")),
    }
}

fn by_consequence(search: &mut Search, pre: Assertion, known: Triple, post: Assertion) -> Result<Triple> {
    let before = entail(search, pre, known.pre())
        .map_err(|why| why.within(message!["its precondition ", known.pre(), " may not hold"]))?;
    let after = entail(search, known.post(), post)
        .map_err(|why| why.within(message!["its postcondition ", known.post(), " is too weak"]))?;
    consequence(Some(before), known, Some(after))
}

/// Carries along, by Constancy, what the precondition says of variables that the command leaves alone.
fn framed(search: &mut Search, pre: Assertion, triple: Triple, post: Assertion) -> Result<Triple> {
    let sure = match sure_and_others(pre)?.0.map(|sure| sure.target().shape()) {
        Some(Shape::Sure(formula)) => conjuncts(formula),
        _ => Vec::new(),
    };
    let assigned = triple.command().assigned();
    let frame = all_of(sure.into_iter().filter(|part| assigned.iter().all(|&var| !part.mentions(var))))?;
    let ends = terminates(search, triple.post())?;
    let framed = search.apply(TripleRule::Constancy { triple, frame, ends })?;
    by_consequence(search, pre, framed, post)
}

/// Guesses values for a theorem's variables from where they stand. It skips whatever does not line up, since
/// Consequence may still bridge that.
struct Matcher {
    values: Vec<(Var, Term)>,
    /// In a fact, a program variable takes a value too, and the value may read the state.
    facts: bool,
    seen: FxHashSet<(Node, Node)>,
}

impl Matcher {
    fn claims(&mut self, pattern: Claim, goal: Claim) {
        // The commands have to agree exactly, so they go first.
        if let (Claim::Triple(pattern), Claim::Triple(goal)) = (pattern, goal) {
            self.nodes(pattern.command().node(), goal.command().node());
        }
        self.nodes(claim_node(pattern).0, claim_node(goal).0);
    }

    fn nodes(&mut self, pattern: Node, goal: Node) {
        if !self.seen.insert((pattern, goal)) {
            return;
        }
        match (pattern.op(), Term::from_node(pattern), Term::from_node(goal)) {
            (&Op::Var(var), _, Ok(value)) => {
                let allowed = self.facts || (var.role() == Role::Logical && value.is_rigid());
                if allowed && value.sort().fits(var.sort()) && self.values.iter().all(|(bound, _)| *bound != var) {
                    self.values.push((var, value));
                }
            }
            (op, Ok(pattern), Ok(goal)) if !self.facts && (*op == Op::And || *goal.op() == Op::And) => {
                for wanted in conjuncts(pattern) {
                    let shares_a_side = |have: &&Term| {
                        have.op() == wanted.op()
                            && have.args().iter().zip(wanted.args()).any(|(a, b)| a == b && !a.is_rigid())
                    };
                    conjuncts(goal)
                        .iter()
                        .find(shares_a_side)
                        .into_iter()
                        .for_each(|have| self.nodes(wanted.node(), have.node()));
                }
            }
            (op, ..) if op != goal.op() && (*op == Op::Sure || *goal.op() == Op::Both) => {
                goal.children().for_each(|part| self.nodes(pattern, part))
            }
            (op, ..) if op == goal.op() && pattern.children().len() == goal.children().len() => {
                pattern.children().zip(goal.children()).for_each(|(pattern, goal)| self.nodes(pattern, goal));
            }
            _ => {}
        }
    }
}
