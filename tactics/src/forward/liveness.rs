//! Which variables still matter. Outcomes that differ only in the others are merged.

use std::rc::Rc;

use dolp_kernel::{Form, Role, Syntax, Term, Var};
use rustc_hash::FxHashMap;

use crate::algebra::compare_variables;
use crate::search::Search;
use crate::{Program, ProgramForm};

/// A sorted set of program variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Live(Rc<[Var]>);

#[derive(Default)]
struct Analysed(FxHashMap<(Program, Live), Live>);

impl Live {
    pub(crate) fn of(read: impl Syntax) -> Self {
        Self::default().with(read.variables())
    }

    pub(crate) fn variables(&self) -> &[Var] {
        &self.0
    }

    pub(crate) fn contains(&self, var: Var) -> bool {
        self.0.contains(&var)
    }

    pub(crate) fn with(&self, more: impl IntoIterator<Item = Var>) -> Self {
        let mut all = self.0.to_vec();
        all.extend(more.into_iter().filter(|&var| var.role() == Role::Program && !self.contains(var)));
        if all.len() == self.0.len() {
            return self.clone();
        }
        all.sort_by(|&a, &b| compare_variables(a, b));
        all.dedup();
        Self(all.into())
    }

    fn before_assigning(&self, var: Var, read: impl FnOnce() -> Vec<Var>) -> Self {
        if !self.contains(var) {
            return self.clone();
        }
        Self(self.0.iter().copied().filter(|&other| other != var).collect()).with(read())
    }

    /// The variables that matter before a program, if these matter after it.
    pub(crate) fn before(&self, search: &mut Search, program: &Program) -> Self {
        let key = (program.clone(), self.clone());
        if let Some(known) = search.memory::<Analysed>().0.get(&key) {
            return known.clone();
        }
        let before = match program.form() {
            ProgramForm::Atomic => match program.command().form() {
                Form::Assign(var, value) => self.before_assigning(var, || value.variables()),
                Form::Pick { var, low, high, value } | Form::Draw { var, low, high, value } => {
                    let read = || value.at(0).map(Term::variables).unwrap_or_default();
                    self.before_assigning(var, read).with(low.variables()).with(high.variables())
                }
                _ => self.clone(),
            },
            ProgramForm::Assert(assertion) => self.with(assertion.variables()),
            ProgramForm::Seq(steps) => steps.iter().rev().fold(self.clone(), |live, step| live.before(search, step)),
            ProgramForm::While { guard, body, .. } => {
                let mut live = self.with(guard.variables()).with(program.hinted_variables());
                loop {
                    let more = live.with(live.before(search, body).0.iter().copied());
                    if more == live {
                        break live;
                    }
                    live = more;
                }
            }
            form => {
                let tested = match form {
                    ProgramForm::Prob(test, ..) | ProgramForm::If(test, ..) => test.variables(),
                    _ => Vec::new(),
                };
                let branches = program.children().into_iter().map(|branch| self.before(search, branch));
                branches.fold(Self::default().with(tested), |all, more| all.with(more.0.iter().copied()))
            }
        };
        search.memory::<Analysed>().0.insert(key, before.clone());
        before
    }
}
