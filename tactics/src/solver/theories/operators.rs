//! Defining formulas, stated when a term first matters.

use dolp_kernel::build::{all_of, and, between, eq, ge, gt, implies, le, lt, neg};
use dolp_kernel::{Fact, FactRule, Fold, Op, Sort, Term, evaluate};

use crate::Result;
use crate::solver::arithmetic::{is_comparison, polynomial};
use crate::solver::derive::{define, ring};
use crate::solver::engine::{Effort, Engine};
use crate::solver::model::EVALUATIONS_PER_STEP;
use crate::solver::problem::prove_lemma;
use crate::solver::promise::Promise;

impl Engine<'_> {
    pub(in crate::solver) fn define_terms(&mut self) -> Result<()> {
        while let Some((&term, &generation)) = self.terms.get_index(self.defined) {
            self.defined += 1;
            self.generation = generation;
            self.spend(2)?;
            if !self.evaluate(term)? {
                self.define(term)?;
            }
        }
        for (atom, truth) in self.atoms() {
            match atom.op() {
                Op::Eq if !truth && is_comparison(atom) => self.separate(atom)?,
                Op::Eq if !truth && self.effort != Effort::Lemma && self.once(atom) => {
                    self.focus(atom);
                    self.link(define(atom)?);
                }
                Op::Forall(_) if !truth && self.effort != Effort::Lemma => self.name_witness(atom)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// A false equation between numbers is left alone until their values are equal.
    fn separate(&mut self, equation: Term) -> Result<()> {
        if self.value(equation).is_some_and(|difference| difference.is_zero()) && self.once(equation) {
            let identical = polynomial(self.search, equation).is_some_and(|difference| difference.is_zero());
            self.state(if identical { ring(equation.args()[0], equation.args()[1]) } else { define(equation) }?);
        }
        Ok(())
    }

    /// Returns whether the term is closed and has been given its value.
    fn evaluate(&mut self, term: Term) -> Result<bool> {
        if !term.is_closed() {
            return Ok(false);
        }
        let allowed = (self.steps_left() / 2).saturating_mul(EVALUATIONS_PER_STEP);
        if let (Op::Fold(Fold::Sum | Fold::Product), &[low, high]) = (term.op(), term.args())
            && self.constant_width(low, high).is_some_and(|width| width > 0 && width.unsigned_abs() > allowed)
        {
            return Ok(false);
        }
        let mut left = allowed;
        let value = evaluate(term, &[], &mut left);
        self.spend((allowed - left) / EVALUATIONS_PER_STEP)?;
        let Ok(value) = value else { return Ok(false) };
        self.once(term);
        if term.sort().element().is_none() {
            let formula = eq(term, Term::constant(value, term.sort()))?;
            self.state(Promise::new(formula, move |_| Ok(Fact::by(FactRule::Evaluate(term))?)));
        }
        Ok(true)
    }

    fn define(&mut self, term: Term) -> Result<()> {
        match term.op() {
            Op::Ite | Op::Floor | Op::Quotient => self.state(define(term)?),
            Op::Div => {
                self.bound(term, &define(term)?)?;
                self.state(define(term)?);
                // A denominator is cleared by its sign.
                let vanishes = eq(term.args()[1], 0)?;
                self.once(vanishes);
                self.state(define(vanishes)?);
            }
            Op::Abs | Op::Min | Op::Max | Op::Mod | Op::Ind => {
                let definition = define(term)?;
                self.register(definition.conclusion().args()[1]);
                self.bound(term, &definition)?;
                self.state(definition);
            }
            _ if self.effort == Effort::Lemma => {}
            Op::Exists(_) | Op::Fold(Fold::All | Fold::Any) => self.link(define(term)?),
            Op::Index | Op::Len => self.define_read(term)?,
            _ => {}
        }
        Ok(())
    }

    /// States what holds in every case of the definition, which often saves taking them.
    fn bound(&mut self, term: Term, definition: &Fact) -> Result<()> {
        let bounds = match (term.op(), term.args()) {
            _ if self.effort == Effort::Lemma => return Ok(()),
            (Op::Div, &[_, b]) => {
                let small = (b.sort() == Sort::INT).then(|| implies(gt(b, 0), le(term, 1)));
                all_of([implies(gt(b, 0), gt(term, 0)), implies(lt(b, 0), lt(term, 0))].into_iter().chain(small))?
            }
            (Op::Ind, _) => between(0, term, 1)?,
            (Op::Abs, &[a]) => and(ge(term, a), ge(term, neg(a)))?,
            (Op::Min, &[a, b]) => and(le(term, a), le(term, b))?,
            (Op::Max, &[a, b]) => and(ge(term, a), ge(term, b))?,
            _ => return Ok(()),
        };
        let definition = definition.clone();
        self.state(Promise::new(bounds, move |search| prove_lemma(search, std::slice::from_ref(&definition), bounds)));
        Ok(())
    }
}
