//! Which variables matter where: liveness, and counters that can be kept as costs.

use dolp_kernel::{Op, Role, Syntax, Term, Var, build};
use rustc_hash::FxHashSet;

use super::machine::{Action, DIVERGE, END, Instruction, Machine, Place};
use crate::semantics::terms::{Code, Slot};
use crate::semantics::{Budget, Result};

pub(super) struct Predecessors(Vec<Vec<Place>>);

impl Predecessors {
    pub(super) fn of(instructions: &[Instruction]) -> Self {
        let mut before = vec![Vec::new(); instructions.len()];
        for (place, instruction) in instructions.iter().enumerate() {
            instruction.next.iter().for_each(|&next| before[next].push(place));
        }
        Self(before)
    }

    /// The places from which one of the targets is reached without passing a barrier.
    fn reaching(&self, mut targets: Vec<Place>, barrier: &FxHashSet<Place>) -> Vec<bool> {
        let mut reaches = vec![false; self.0.len()];
        while let Some(place) = targets.pop() {
            if !std::mem::replace(&mut reaches[place], true) {
                targets.extend(self.0[place].iter().filter(|before| !barrier.contains(before)));
            }
        }
        reaches
    }
}

impl Action {
    /// The terms that steer the run or are paid, which count whatever is observed.
    fn always_reads(&self) -> Vec<&Code> {
        match self {
            Self::Test(code) | Self::Head(_, code) | Self::Coin(code) | Self::Pay(_, code) => vec![code],
            Self::Select(selection) => vec![&selection.low, &selection.high],
            _ => Vec::new(),
        }
    }

    fn writes(&self) -> Option<(Slot, &Code)> {
        match self {
            Self::Assign(target, value) => Some((*target, value)),
            Self::Select(selection) => Some((selection.target, &selection.value)),
            _ => None,
        }
    }
}

/// The `e` for which the term is `counter + e`.
pub(crate) fn increment(term: Term, counter: Var) -> Option<Term> {
    let amount = match (term.op(), term.args()) {
        (&Op::Var(var), _) if var == counter => Ok(0.into()),
        (Op::Add, args) => {
            let own = args.iter().position(|arg| arg.mentions(counter))?;
            let mut parts = args.to_vec();
            parts[own] = increment(args[own], counter)?;
            build::sum_of(parts)
        }
        (Op::Sub, &[a, b]) => build::sub(increment(a, counter)?, b),
        (Op::Ite, &[test, yes, no]) => build::ite(test, increment(yes, counter)?, increment(no, counter)?),
        _ => return None,
    };
    amount.ok().filter(|amount| !amount.mentions(counter))
}

/// Turns the writes to a variable into payments, if its last value is always the sum of some fixed set of them.
pub(super) fn make_cost(
    machine: &mut Machine,
    predecessors: &Predecessors,
    counter: Var,
    opening: Place,
    budget: &mut Budget,
) -> Result<bool> {
    budget.tick(16 * machine.instructions.len())?;
    let slot = machine.evaluator.slot(counter);
    let (mut writes, mut resets) = (Vec::new(), Vec::new());
    for (place, Instruction { action, .. }) in machine.instructions.iter().enumerate() {
        match action {
            Action::Assign(target, value) if *target == slot => {
                let is_reset = place == opening || !value.term.mentions(counter);
                let Some(amount) = (if is_reset { Some(value.term) } else { increment(value.term, counter) }) else {
                    return Ok(false);
                };
                writes.push((place, amount));
                resets.extend(is_reset.then_some(place));
            }
            _ => {
                let reads = |code: &Code| code.term.mentions(counter);
                let touches = |(target, value)| target == slot || reads(value);
                if action.always_reads().into_iter().any(reads) || action.writes().is_some_and(touches) {
                    return Ok(false);
                }
            }
        }
    }
    let kept = predecessors.reaching(vec![END], &resets.iter().copied().collect());
    let lost = predecessors.reaching(resets, &FxHashSet::default());
    let after = |machine: &Machine, place: Place| machine.instructions[place].next[0];
    if writes.iter().any(|&(place, _)| kept[after(machine, place)] && lost[after(machine, place)]) {
        return Ok(false);
    }
    for (place, amount) in writes {
        machine.instructions[place].action = match kept[after(machine, place)] {
            true => Action::Pay(machine.counters().len(), machine.evaluator.compile(amount)?),
            false => Action::Skip,
        };
    }
    Ok(true)
}

/// Removes the writes whose value is never used, notes the live variables, and returns those of the entry.
pub(super) fn drop_dead_variables(
    machine: &mut Machine,
    predecessors: &Predecessors,
    budget: &mut Budget,
) -> Result<Vec<Var>> {
    let outputs: Vec<_> = machine.outputs().to_vec().into_iter().map(|var| machine.evaluator.slot(var)).collect();
    let Machine { instructions, evaluator, entry, .. } = machine;
    let mut live: Vec<Vec<Slot>> = vec![Vec::new(); instructions.len()];
    let mut is_used = vec![false; instructions.len()];
    let mut reads = |place: Place, code: &Code| -> Vec<(Place, Slot)> {
        let variables = code.term.variables().into_iter().filter(|var| var.role() == Role::Program);
        variables.map(|var| (place, evaluator.slot(var))).collect()
    };
    let mut waiting: Vec<_> = outputs.iter().map(|&slot| (END, slot)).collect();
    for (place, instruction) in instructions.iter().enumerate() {
        waiting.extend(instruction.action.always_reads().into_iter().flat_map(|code| reads(place, code)));
    }
    while let Some((place, slot)) = waiting.pop() {
        budget.tick(8)?;
        let Err(position) = live[place].binary_search(&slot) else { continue };
        live[place].insert(position, slot);
        for &before in &predecessors.0[place] {
            match instructions[before].action.writes() {
                Some((target, value)) if target == slot => {
                    is_used[before] = true;
                    waiting.extend(reads(before, value));
                }
                _ => waiting.push((before, slot)),
            }
        }
    }
    let inputs = live[*entry].iter().map(|&slot| evaluator.variable(slot)).collect();
    live[END] = outputs;
    for ((instruction, live), is_used) in instructions.iter_mut().zip(live).zip(is_used) {
        instruction.live = live;
        match &instruction.action {
            Action::Assign(..) if !is_used => instruction.action = Action::Skip,
            Action::Select(selection) if !is_used => {
                let non_empty = build::le(selection.low.term, selection.high.term)?;
                instruction.action = Action::Test(evaluator.compile(non_empty)?);
                instruction.next.push(DIVERGE);
            }
            _ => {}
        }
    }
    Ok(inputs)
}
