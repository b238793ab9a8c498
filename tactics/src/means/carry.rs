//! Carries known means through the rest of a program, by Average.
//!
//! For each mean or probability that the postcondition asks about, the rest is run from one symbolic state. The
//! bound found there is a function of that state, and Compare bounds the mean of this function from what is known.

use dolp_kernel::build::{and, eq, ge, gt, implies, ite, max};
use dolp_kernel::{Assertion, Bound, MartingaleRule, Op, Role, Shape, Syntax, Term, Triple, Var};

use super::bound::bound;
use super::estimate::estimate;
use super::events::Events;
use super::known::Known;
use super::martingales::conjoined;
use super::{Aim, holds};
use crate::derive::{as_guard, sequence, strengthen};
use crate::entail::{conjuncts_of, entail, normalise, sure_and_others, visit};
use crate::forward::{self, Live};
use crate::search::Search;
use crate::symbolic::Store;
use crate::{Hint, Program, ProgramForm, Result, auto};

/// A triple from `pre` that tells all that is known of the variables of `post`, with their means.
pub(crate) fn run(search: &mut Search, pre: Assertion, program: &Program, post: Assertion) -> Result<Triple> {
    let mut carrier = Carrier { wanted: Vec::new(), live: Live::of(post) };
    if has_martingales(program) || has_means(search, pre)? {
        for conjunct in conjuncts_of(post)?.iter().map(|conjunct| conjunct.target()) {
            carrier.wanted.extend(Aim::of(conjunct));
            carrier.wanted.extend(Events::of(conjunct).map(|events| events.chances()).transpose()?.unwrap_or_default());
        }
    }
    let outer = std::mem::replace(&mut search.memory::<Wanted>().0, carrier.wanted.clone());
    let triple = carrier.run(search, pre, program, true);
    search.memory::<Wanted>().0 = outer;
    triple
}

/// The means that the triple being proved asks about.
#[derive(Default)]
struct Wanted(Vec<(Aim, Term)>);

/// Runs a branch in which a loop with martingales stands, so that its means last to the end of the branch.
pub(crate) fn run_branch(search: &mut Search, pre: Assertion, branch: &Program, live: &Live) -> Result<Option<Triple>> {
    let wanted = &search.memory::<Wanted>().0;
    if wanted.is_empty() || branch.is_plain() || !has_martingales(branch) {
        return Ok(None);
    }
    Carrier { wanted: wanted.clone(), live: live.clone() }.up_to_martingale(search, pre, branch, false).map(Some)
}

/// A loop with no hints counts, since the means of its costs are found with it.
fn has_martingales(program: &Program) -> bool {
    program.descendants().into_iter().any(|part| match part.form() {
        ProgramForm::While { hints, .. } => {
            hints.is_empty() || hints.iter().any(|hint| matches!(hint.0, Hint::Martingale(..)))
        }
        _ => false,
    })
}

/// Whether it has means, or distributions side by side, which combine only through their means.
pub(crate) fn has_means(search: &mut Search, assertion: Assertion) -> Result<bool> {
    let mut found = false;
    visit(search, assertion, &[], &mut |_, part, _| {
        found |= match part.shape() {
            Shape::Mean(..) => true,
            Shape::And(..) if as_guard(part).is_none() => sure_and_others(part)?.1.len() > 1,
            _ => false,
        };
        Ok(())
    })?;
    Ok(found)
}

/// `{ [P] and E[g] ~ r } C { E[f] ~ r }`, or the same for a gain, where it needs no `P`.
pub(super) struct Averaging {
    pub(super) known: Option<Term>,
    pub(super) quantity: Term,
    pub(super) value: Var,
    pub(super) limit: Term,
}

impl Averaging {
    /// The precondition of the premise.
    pub(super) fn start(&self) -> Result<Assertion> {
        let named = eq(self.quantity, self.value)?;
        Ok(Assertion::sure(self.known.map_or(Ok(named), |known| and(known, named))?)?)
    }

    pub(super) fn conclude(&self, search: &mut Search, each: Triple) -> Result<Triple> {
        let Self { known, quantity, value, limit } = *self;
        search.apply(MartingaleRule::Average { known, quantity, value, limit, each })
    }
}

struct Carrier {
    /// The means that the postcondition asks about, with its limits.
    wanted: Vec<(Aim, Term)>,
    live: Live,
}

impl Carrier {
    /// Where `alone`, no other part of a mixture can make up for this one, so it must reach the limits itself.
    fn run(&self, search: &mut Search, pre: Assertion, program: &Program, alone: bool) -> Result<Triple> {
        if self.wanted.is_empty() {
            return forward::run(search, pre, program, &self.live);
        }
        if !has_means(search, pre)? {
            return self.up_to_martingale(search, pre, program, alone);
        }
        let normal = normalise(search, pre)?;
        let pre = normal.target();
        let guard = as_guard(pre).filter(|(_, inner)| Aim::of(*inner).is_none());
        let triple = match pre.node().op() {
            Op::Both | Op::Mean(_) if guard.is_none() => self.averaged(search, pre, program, alone)?,
            Op::Sure | Op::Top | Op::Bot => self.run(search, pre, program, alone)?,
            op => {
                let alone = alone && matches!(op, Op::Both | Op::Demonic | Op::DemonicOver | Op::DemonicOverSort(_));
                let mut inner = |search: &mut Search, part| self.run(search, part, program, alone);
                forward::through_node(search, pre, program.command(), &mut inner)?
            }
        };
        strengthen(normal, triple)
    }

    fn up_to_martingale(&self, search: &mut Search, pre: Assertion, program: &Program, alone: bool) -> Result<Triple> {
        let steps = program.steps();
        let (first, rest) = steps.split_at(steps.iter().position(has_martingales).map_or(steps.len(), |at| at + 1));
        if !rest.iter().any(Program::has_commands) {
            return forward::run(search, pre, program, &self.live);
        }
        let (first, rest) = (Program::seq(first.iter().cloned())?, Program::seq(rest.iter().cloned())?);
        let live = self.live.before(search, &rest);
        let first = forward::run(search, pre, &first, &live)?;
        let rest = self.run(search, first.post(), &rest, alone)?;
        sequence(vec![first, rest])
    }

    fn averaged(&self, search: &mut Search, pre: Assertion, program: &Program, alone: bool) -> Result<Triple> {
        let mut known = forward::run(search, pre, program, &self.live)?;
        let formula = Known::of(search, pre)?.formula();
        for (&(aim, limit), before) in self.wanted.iter().zip(self.expectations(search, formula, program)?) {
            let Some(before) = before else { continue };
            let hope = alone.then_some(limit);
            if let Ok(more) = search.attempt(|search| average(search, pre, program, (before, aim), hope))? {
                known = conjoined(search, known, more)?;
            }
        }
        Ok(known)
    }

    /// For each wanted mean, a bound on it as a function of the state that the program starts in.
    fn expectations(&self, search: &mut Search, formula: Term, program: &Program) -> Result<Vec<Option<Term>>> {
        let (mut bindings, mut back) = (Store::within(formula).0.bindings().to_vec(), Vec::new());
        for &var in self.live.before(search, program).with(formula.variables()).variables() {
            if var.role() == Role::Program && bindings.iter().all(|binding| binding.0 != var) {
                let name = search.fresh(&format!("{}0", var.name()), var.sort());
                bindings.push((var, name.into()));
                back.push((name, var.into()));
            }
        }
        search.assuming(formula.substitute(&bindings)?, |search| {
            let end = self.run(search, Store::new(bindings)?.assertion()?, program, false)?.post();
            let each = |&(aim, _): &(Aim, Term)| {
                let found = search.attempt(|search| estimate(search, end, aim))?.ok();
                Ok(found.map(|found| found.limit.substitute(&back)).transpose()?)
            };
            self.wanted.iter().map(each).collect()
        })
    }
}

/// `{ pre } program { E[f] ~ r }`, where `before` bounds that mean from each state.
fn average(
    search: &mut Search,
    pre: Assertion,
    program: &Program,
    (before, aim): (Term, Aim),
    hope: Option<Term>,
) -> Result<Triple> {
    let (formula, is_gain) = (Known::of(search, pre)?.formula(), aim.bound == Bound::Gain);
    let quantity = match is_gain {
        true if formula != true.into() => ite(formula, before, 0)?,
        false if !holds(search, implies(formula, ge(before, 0))?)? => max(before, 0)?,
        _ => before,
    };
    let entry = Aim { quantity, ..aim };
    let hoped = hope.map(|limit| search.attempt(|search| bound(search, pre, entry, limit))).transpose()?;
    let limit = match (hope, hoped) {
        (Some(limit), Some(Ok(_))) => limit,
        _ => estimate(search, pre, entry)?.limit,
    };
    let value = search.fresh("k", quantity.sort());
    let averaging = Averaging { known: (!is_gain).then_some(formula), quantity, value, limit };
    let each = |search: &mut Search| auto::triple(search, averaging.start()?, program, aim.at(value.into())?);
    let each = if is_gain { search.assuming(gt(value, 0)?, each)? } else { each(search)? };
    let triple = averaging.conclude(search, each)?;
    strengthen(entail(search, pre, triple.pre())?, triple)
}
