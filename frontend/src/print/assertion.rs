//! Outcome assertions.

use dolp_kernel::{Assertion, Bound, Family, Op, Rational, Shape, Syntax, Term, Weights};
use pretty::DocAllocator;

use super::term::Level as TermLevel;
use super::{Doc, ELLIPSIS, INDENT, Layout};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Choice,
    And,
    Atom,
}

impl<'d> Layout<'d> {
    pub(super) fn assertion(&self, assertion: Assertion) -> Doc<'d> {
        self.assertion_at(Level::Choice, assertion)
    }

    fn assertion_at(&self, wanted: Level, assertion: Assertion) -> Doc<'d> {
        if self.is_spent() {
            return self.text(ELLIPSIS);
        }
        let (level, doc) = self.bare_assertion(assertion);
        self.parenthesise(level < wanted, doc)
    }

    fn bare_assertion(&self, assertion: Assertion) -> (Level, Doc<'d>) {
        if let Some(doc) = self.abbreviated(assertion) {
            return (Level::Atom, doc);
        }
        let word_or_symbol = |word, symbol| if self.printer.scope.lookup(word).is_some() { symbol } else { word };
        match assertion.shape() {
            Shape::Top => (Level::Atom, self.text(word_or_symbol("top", "⊤"))),
            Shape::Bot => (Level::Atom, self.text(word_or_symbol("bot", "⊥"))),
            Shape::Sure(formula) => (Level::Atom, self.term(formula).brackets()),
            Shape::And(first, mut rest) => {
                let mut parts = vec![first];
                while let (Shape::And(next, after), false) = (rest.shape(), self.is_abbreviated(rest)) {
                    parts.push(next);
                    rest = after;
                }
                parts.push(rest);
                (Level::And, self.infix("and", parts.into_iter().map(|part| self.assertion_at(Level::Atom, part))))
            }
            Shape::Biased(weight, first, mut rest) => {
                let mut links = vec![(self.assertion_at(Level::Atom, first), weight)];
                while let (Shape::Biased(weight, next, after), false) = (rest.shape(), self.is_abbreviated(rest)) {
                    links.push((self.assertion_at(Level::Atom, next), weight));
                    rest = after;
                }
                (Level::Choice, self.biased_chain(links, self.assertion_at(Level::Atom, rest)))
            }
            // The language has no mixture of one part, which means just what the part does.
            Shape::Demonic(parts) if parts.len() == 1 => self.bare_assertion(parts[0]),
            Shape::Demonic(parts) => {
                (Level::Choice, self.infix("&", parts.into_iter().map(|part| self.assertion_at(Level::Atom, part))))
            }
            Shape::Weighted(parts) => {
                let parts = parts.into_iter().map(|(weight, part)| self.term(weight) + ": " + self.assertion(part));
                let parts = self.arena.intersperse(self.while_unspent(parts), self.text(",") + self.arena.line());
                (Level::Atom, self.text("weighted") + (self.arena.line_() + parts).nest(INDENT).group().parens())
            }
            Shape::Indexed(family) => (Level::Atom, self.family(assertion, family)),
            Shape::Mean(Bound::AtMost, quantity, limit) => (Level::Atom, self.bound(("E", quantity, "<=", limit))),
            Shape::Mean(Bound::AtLeast, quantity, limit) => (Level::Atom, self.bound(("E", quantity, ">=", limit))),
            Shape::Mean(Bound::Gain, quantity, limit) => (Level::Atom, self.bound(("Gain", quantity, ">=", limit))),
        }
    }

    fn family(&self, assertion: Assertion, Family { weights, domain, part }: Family) -> Doc<'d> {
        self.under_binder(assertion.node(), domain.sort(), |var| {
            let part = self.body(part, var, |part| self.assertion(part));
            let (name, body) = match weights {
                Weights::Uniform => ("uniform", part),
                Weights::Demonic => ("demonic", part),
                Weights::Given(weight) => {
                    ("weighted", self.body(weight, var, |weight| self.term(weight)) + ": " + part)
                }
            };
            self.text(name) + self.comprehension(body, var, domain).parens()
        })
    }

    fn bound(&self, (word, inner, sign, limit): Sugar) -> Doc<'d> {
        self.text(word) + self.term(inner).brackets() + " " + sign + " " + self.term_at(TermLevel::Sum, limit)
    }

    fn is_abbreviated(&self, assertion: Assertion) -> bool {
        self.name_of(assertion).is_some() || self.sugar(assertion).is_some()
    }

    fn abbreviated(&self, assertion: Assertion) -> Option<Doc<'d>> {
        match self.name_of(assertion) {
            Some(known) => Some(self.abbreviation(known)),
            None => self.sugar(assertion).map(|sugar| self.bound(sugar)),
        }
    }

    fn name_of(&self, assertion: Assertion) -> Option<&'d super::notation::Abbreviation> {
        self.written(|it| it.assertions.get(&assertion))
            .filter(|known| self.printer.scope.lookup(&known.name).is_some())
    }

    /// `E[f] = r` always, and `Pr[P]` where the user wrote it or the long form could not be read back.
    fn sugar(&self, assertion: Assertion) -> Option<Sugar> {
        let (weight, left, right) = match assertion.shape() {
            Shape::Biased(weight, left, right) => (weight, left.shape(), right.shape()),
            Shape::And(upper, lower) => {
                let Shape::Mean(Bound::AtMost, quantity, limit) = upper.shape() else { return None };
                let both_sides = lower.shape() == Shape::Mean(Bound::AtLeast, quantity, limit);
                return both_sides.then_some(("E", quantity, "=", limit));
            }
            _ => return None,
        };
        let number = weight.as_number();
        let written = self.written(|it| it.probabilities.get(&assertion)).is_some()
            || number.is_some_and(|p| p.sign().is_lt() || *p > Rational::ONE);
        let unclamped = |clamp: Op, end: i64, within: bool| match weight.args() {
            &[limit, other] if *weight.op() == clamp && other == end.into() && limit.as_number().is_none() => {
                Some(limit)
            }
            _ => (written && within).then_some(weight),
        };
        let negated = |formula: Term| (*formula.op() == Op::Not).then(|| formula.args()[0]);
        match (left, right) {
            (Shape::Sure(event), Shape::Top) => {
                Some(("Pr", event, ">=", unclamped(Op::Max, 0, number.is_some_and(|p| p.sign().is_ge()))?))
            }
            (Shape::Top, Shape::Sure(other)) => {
                Some(("Pr", negated(other)?, "<=", unclamped(Op::Min, 1, number.is_some_and(|p| *p <= Rational::ONE))?))
            }
            (Shape::Sure(event), Shape::Sure(other)) if written && negated(other) == Some(event) => {
                Some(("Pr", event, "=", weight))
            }
            _ => None,
        }
    }
}

/// The parts of `word[inner] sign limit`.
type Sugar = (&'static str, Term, &'static str, Term);
