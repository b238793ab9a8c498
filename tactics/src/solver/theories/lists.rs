//! Lists. Everything is reduced to their cells and lengths: an equation between lists is applied to each position
//! that is read, and a false one has a position or a length that differs.

use dolp_kernel::build::{eq, index, le, len, or};
use dolp_kernel::{Op, Rational, Sort, Term, Value};

use crate::Result;
use crate::solver::derive::{define, resolve, specialize};
use crate::solver::engine::{Effort, Engine};
use crate::solver::promise::Promise;

/// A constant list of at most this length has all its cells stated when one is read.
const SHORT_TABLE: usize = 32;

/// The list that this one is made from, by reading and writing.
pub(super) fn root(mut list: Term) -> Term {
    while matches!(list.op(), Op::Index | Op::Update) {
        list = list.args()[0];
    }
    list
}

impl Engine<'_> {
    pub(super) fn define_read(&mut self, read: Term) -> Result<()> {
        let list = read.args()[0];
        if *read.op() == Op::Len {
            self.state(define(read)?);
        }
        match (list.op(), read.args()) {
            (Op::Update, args) => {
                let definition = define(list)?;
                let &[length, cells] = definition.conclusion().args() else { return Ok(()) };
                let (Some(&position), Some(each)) = (args.get(1), cells.binder()) else {
                    self.state(Promise::from(definition).part(length));
                    return Ok(());
                };
                let cell = each.at(position)?;
                // Saves a round for each write of a chain.

                self.register(index(list.args()[0], position)?);
                self.state(Promise::new(cell, move |_| {
                    Ok(resolve([definition.clone(), specialize(cells, position)?], cell)?)
                }));
            }
            (Op::List(_), _) => {
                self.spend(list.args().len() as u64)?;
                self.state(define(list)?);
            }
            (Op::Table(_, cells), [_, _]) if cells.len() <= SHORT_TABLE => {
                for position in 1..=cells.len() as i64 {
                    self.register(index(list, position)?);
                }
            }
            _ => {}
        }
        // A list that is not made from a variable has a length of its own.
        if !matches!(root(list).op(), Op::Var(_)) {
            self.register(len(list)?);
        }
        Ok(())
    }

    pub(in crate::solver) fn refine_lists(&mut self) -> Result<()> {
        if self.effort == Effort::Lemma {
            return Ok(());
        }
        let is_between_lists = |atom: Term| *atom.op() == Op::Eq && atom.args()[0].sort().element().is_some();
        let equations: Vec<_> =
            self.atoms().into_iter().filter(|&(atom, truth)| truth && is_between_lists(atom)).collect();
        for &side in equations.iter().flat_map(|(equation, _)| equation.args()) {
            self.focus(side);
            self.read_what_is_written(side)?;
        }
        let reads = self.terms_where(|term| matches!(term.op(), Op::Index | Op::Len));
        for (equation, _) in equations {
            self.spend(reads.len() as u64 / 2)?;
            self.read_both_sides(equation.args()[0], equation.args()[1], &reads)?;
        }
        let measured = reads.iter().filter(|read| *read.op() == Op::Len).map(|read| root(read.args()[0]));
        let measured: Vec<Term> = measured.collect();
        for &read in reads.iter().filter(|read| !read.is_closed()) {
            self.focus(read);
            self.read_constant(read)?;
            self.check_position(read, measured.contains(&root(read)))?;
        }
        self.define_terms()
    }

    /// An equation between lists can be false by their own cells or lengths, though nothing else reads them.
    fn read_what_is_written(&mut self, list: Term) -> Result<()> {
        let written = match (list.op(), list.args()) {
            (Op::Update, &[older, position, _]) => {
                self.register(index(list, position)?);
                self.read_what_is_written(older)?;
                0
            }
            (Op::List(_), cells) => cells.len(),
            (Op::Table(_, cells), _) => cells.len().min(SHORT_TABLE),
            _ => return Ok(()),
        };
        self.spend(4 * written as u64)?;
        self.register(len(list)?);
        for position in 1..=written as i64 {
            self.register(index(list, position)?);
        }
        Ok(())
    }

    fn read_both_sides(&mut self, left: Term, right: Term, reads: &[Term]) -> Result<()> {
        for &read in reads {
            let list = read.args()[0];
            if [root(left), root(right)].contains(&root(list)) && list.sort().join(left.sort()).is_some() {
                let on = |side| read.args().get(1).map_or_else(|| len(side), |&position| index(side, position));
                self.focus(read);
                self.link(Promise::congruence(vec![(left, right)], on(left)?, on(right)?)?);
            }
        }
        Ok(())
    }

    /// A read out of range gives the default. A list whose length nothing mentions can be as long as needed.
    fn check_position(&mut self, read: Term, measured: bool) -> Result<()> {
        let &[list, position] = read.args() else { return Ok(()) };
        let Some(at) = self.value(position).filter(Rational::is_integer) else { return Ok(()) };
        let default = read.sort().default_value();
        let is_right = self.scalar(read).map_or(read.sort() == Sort::BOOL, |value| value == default);
        if is_right {
            return Ok(());
        }
        if at < Rational::ONE {
            // This half of the definition does not bring in the length.
            let below = or(le(1, position), eq(read, Term::constant(default, read.sort())))?;
            self.state(Promise::new(below, move |_| Ok(define(read)?)));
        } else if measured && self.value(len(list)?).is_none_or(|length| at > length) && self.once(read) {
            self.state(define(read)?);
        }
        Ok(())
    }

    /// Registers the same read of a constant at the present positions. That is closed, so congruence does the rest.
    fn read_constant(&mut self, read: Term) -> Result<()> {
        let Some(list) = self.pinned(read.args()[0])? else { return Ok(()) };
        let Some(&position) = read.args().get(1) else {
            self.register(len(list)?);
            return Ok(());
        };
        let length = self.value(len(list)?).unwrap_or(Rational::ZERO);
        if let Some(at) = self.value(position).filter(|at| at.is_integer() && (&Rational::ONE..=&length).contains(&at))
        {
            self.register(index(list, at)?);
        }
        Ok(())
    }

    /// A closed list that has the value which this one has now.
    fn pinned(&mut self, list: Term) -> Result<Option<Term>> {
        Ok(match (list.op(), list.args()) {
            _ if list.is_closed() => Some(list),
            (Op::Index, &[outer, position]) => match (self.pinned(outer)?, self.scalar(position)) {
                (Some(outer), Some(Value::Number(at))) if at.is_integer() => Some(index(outer, at)?),
                _ => None,
            },
            _ => None,
        })
    }
}
