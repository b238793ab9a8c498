//! Variables that every run writes before it reads them, though the program's text does not show it.
//!
//! Such a variable may start from any of infinitely many values, so the tables see it through a mask. The mask
//! keeps the values that the program writes, and turns all others into one marker, which no run may read.

use dolp_kernel::build::{any_of, eq, implies, ite, ne};
use dolp_kernel::{Command, Fact, Form, Op, Sort, Syntax, Term, Value, Var};
use indexmap::IndexSet;

use super::formula::nodes;
use super::function::{define, unfold};
use super::glue::Glue;
use super::model::{exactly, explore, not_finite, stopped};
use crate::search::Search;
use crate::semantics::{Kind, Machine, State};
use crate::solver::replace;
use crate::{Failure, Result, message};

/// No script can give a definition this name.
const MASK: &str = "if written";

pub(super) struct Mask {
    pub(super) var: Var,
    /// The mask, applied to the variable.
    pub(super) term: Term,
    pub(super) marker: Value,
    /// The marker, and all that the program writes.
    pub(super) values: Vec<Term>,
}

impl Mask {
    fn new(var: Var, written: IndexSet<Value>) -> Result<Self> {
        let (marker, constant) = (marker(var.sort()), |value| Term::constant(value, var.sort()));
        let mut values =
            written.into_iter().filter(|value| *value != marker).map(constant).collect::<Result<Vec<_>, _>>()?;
        let is_written = any_of(values.iter().map(|&value| eq(var, value)))?;
        values.push(constant(marker.clone())?);
        Ok(Self { var, term: define(MASK, ite(is_written, var, values[values.len() - 1]))?, marker, values })
    }

    /// The formula for "the mask hides nothing".
    pub(super) fn is_set(&self) -> Result<Term> {
        Ok(ne(self.term, Term::constant(self.marker.clone(), self.var.sort()))?)
    }

    /// `is_set ==> term = var`.
    pub(super) fn transparent(&self, search: &mut Search) -> Result<Fact> {
        let (meaning, body) = unfold(self.term)?;
        let glue = Glue::default().with(meaning).hiding(&[body.args()[0], body.args()[2]]);
        glue.prove(search, implies(self.is_set()?, eq(self.term, self.var))?)
    }
}

/// The variable that the term is the mask of.
pub(super) fn masked(term: Term) -> Option<Var> {
    match (term.op(), term.args()) {
        (Op::Call(mask), &[arg]) if mask.name() == MASK && arg == mask.parameters()[0].into() => {
            Some(mask.parameters()[0])
        }
        _ => None,
    }
}

/// The masks of variables that the term shows, outside its definitions.
pub(super) fn masks_in(term: Term) -> Vec<(Var, Term)> {
    let calls = nodes(term, false).into_iter().filter(|node| matches!(node.op(), Op::Call(_)));
    calls.filter_map(|call| Term::from_node(call).ok()).filter_map(|call| Some((masked(call)?, call))).collect()
}

/// The term with these variables in the place of their masks.
pub(super) fn unmask(term: Term, masks: &[(Var, Term)]) -> Result<Term> {
    Ok(masks.iter().try_fold(term, |term, &(var, mask)| replace(term, mask, var.into()))?)
}

/// A value that a finite program is most unlikely to write. If it does, that only loses the proof.
fn marker(sort: Sort) -> Value {
    match sort.element() {
        Some(cell) => Value::List(vec![cell.default_value(); 97].into()),
        None => Value::Number((-7_777_777_777).into()),
    }
}

pub(super) fn not_confined(var: Var) -> Box<Failure> {
    Failure::does_not_apply(message!["the precondition does not confine ", var, " to finitely many values"])
}

/// Runs the program with markers for the `unset` variables, to see that it reads none, and what it writes.
pub(super) fn masks(
    search: &mut Search,
    command: Command,
    observed: &[Var],
    unset: &[Var],
    starts: impl Iterator<Item = State>,
    most_nodes: usize,
) -> Result<Vec<Mask>> {
    let assigned = command.assigned();
    if let Some(&var) = unset.iter().find(|var| !assigned.contains(var)) {
        return Err(not_confined(var));
    }
    let read_at_end = observed.iter().copied();
    let watched = Command::seq([watch(search, command, unset)?, alarms(read_at_end, unset)?])?;
    let machine = exactly(search, |budget| Machine::compile(watched, observed, &[], budget))?.map_err(stopped)?;
    let markers = || unset.iter().map(|&var| (var, marker(var.sort())));
    let starts: Vec<State> = starts.map(|start| markers().chain(start).collect()).collect();
    let game = explore(search, &machine, &starts, most_nodes)?.map_err(stopped)?;
    let mut written = vec![IndexSet::new(); unset.len()];
    for node in (0..game.len()).filter(|&node| game.kind(node) == Kind::Diverge) {
        for &var in unset {
            if game.command(node) == alarm(var)? {
                return Err(not_confined(var));
            }
        }
    }
    for state in starts.into_iter().chain((0..game.len()).map(|node| game.state(node))) {
        for (&var, written) in unset.iter().zip(&mut written) {
            written.extend(state.iter().filter(|(own, _)| *own == var).map(|(_, value)| value.clone()));
        }
    }
    if let Some(cut) = game.cut() {
        return Err(not_finite(&machine, &game, cut));
    }
    unset.iter().zip(written).map(|(&var, written)| Mask::new(var, written)).collect()
}

/// A command that diverges, and tells by its text which variable was read.
fn alarm(var: Var) -> Result<Command> {
    Ok(Command::prob(2, Command::assign(var, var)?, Command::skip())?)
}

fn alarms(read: impl IntoIterator<Item = Var>, unset: &[Var]) -> Result<Command> {
    let mut checks = Vec::new();
    for var in read.into_iter().filter(|var| unset.contains(var)) {
        let is_marker = eq(var, Term::constant(marker(var.sort()), var.sort()));
        checks.push(Command::branch(is_marker, alarm(var)?, Command::skip())?);
    }
    Ok(Command::seq(checks)?)
}

/// The command with an alarm before each read of these variables, and a node of the game after each write.
fn watch(search: &mut Search, command: Command, unset: &[Var]) -> Result<Command> {
    search.spend(5)?;
    let mut inside = |part| watch(search, part, unset);
    let (read, watched) = match command.form() {
        Form::Seq(steps) => (Vec::new(), Command::seq(steps.into_iter().map(inside).collect::<Result<Vec<_>>>()?)?),
        Form::Nondet(all) => (Vec::new(), Command::nondet(all.into_iter().map(inside).collect::<Result<Vec<_>>>()?)?),
        Form::Prob(bias, left, right) => (bias.variables(), Command::prob(bias, inside(left)?, inside(right)?)?),
        Form::If(test, yes, no) => (test.variables(), Command::branch(test, inside(yes)?, inside(no)?)?),
        Form::While(guard, body) => {
            let body = Command::seq([inside(body)?, alarms(guard.variables(), unset)?])?;
            (guard.variables(), Command::repeat(guard, body)?)
        }
        Form::Assign(var, _) | Form::Pick { var, .. } | Form::Draw { var, .. } if unset.contains(&var) => {
            (command.variables(), Command::seq([command, Command::nondet([Command::skip()])?])?)
        }
        _ => (command.variables(), command),
    };
    Ok(Command::seq([alarms(read, unset)?, watched])?)
}
