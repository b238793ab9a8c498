//! Lists. Everything is reduced to their cells and lengths: an equation between lists is applied to each position
//! that is read, and a false one has a position or a length that differs.

use dolp_kernel::build::{index, len};
use dolp_kernel::{Op, Rational, Term, Value};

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
                self.state(Promise::new(cell, move |_| {
                    Ok(resolve([definition.clone(), specialize(cells, position)?], cell)?)
                }));
            }
            (Op::List(_), _) => self.state(define(list)?),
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
        let reads = self.terms_where(|term| matches!(term.op(), Op::Index | Op::Len));
        if reads.is_empty() || self.effort == Effort::Lemma {
            return Ok(());
        }
        for (atom, truth) in self.atoms() {
            if truth && *atom.op() == Op::Eq && atom.args()[0].sort().element().is_some() {
                self.spend(reads.len() as u64 / 2)?;
                self.read_both_sides(atom.args()[0], atom.args()[1], &reads)?;
            }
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

    fn read_both_sides(&mut self, left: Term, right: Term, reads: &[Term]) -> Result<()> {
        for &read in reads {
            let list = read.args()[0];
            if [root(left), root(right)].contains(&root(list)) && list.sort().join(left.sort()).is_some() {
                let on = |side| read.args().get(1).map_or_else(|| len(side), |&position| index(side, position));
                self.focus(read);
                self.state(Promise::congruence(vec![(left, right)], on(left)?, on(right)?)?);
            }
        }
        Ok(())
    }

    /// A read out of range gives the default. A list whose length nothing mentions can be as long as needed.
    fn check_position(&mut self, read: Term, measured: bool) -> Result<()> {
        let &[list, position] = read.args() else { return Ok(()) };
        let Some(at) = self.value(position).filter(Rational::is_integer) else { return Ok(()) };
        let is_default = self.scalar(read) == Some(read.sort().default_value());
        let unused = read.sort() == dolp_kernel::Sort::BOOL && self.scalar(read).is_none();
        let length = if measured { self.value(len(list)?) } else { None };
        let outside = at < Rational::ONE || (measured && length.is_none_or(|length| at > length));
        if outside && !is_default && !unused && self.once(read) {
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
