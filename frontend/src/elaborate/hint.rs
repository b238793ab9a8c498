//! Loop hints. Only their form is checked here: one that does not fit its rule fails a proof, not the file.

use dolp_kernel::{Role, Sort, Term, Var};
use dolp_tactics::{Hint, Martingale, Origin};

use super::{Elaborator, Result, Serial};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{self, Domain, ExprKind, Name, Value};

/// Each hint word, and how it is written.
pub(crate) const HINTS: [(&str, &str); 9] = [
    ("invariant", "`invariant P`"),
    ("rank", "`rank r`, `rank r in lo..hi` or `rank r as k`"),
    ("step", "`step d`"),
    ("prob", "`prob p`"),
    ("variant", "`variant 1: A` or `variant n in lo..hi: A`"),
    ("martingale", "`martingale f`"),
    ("supermartingale", "`supermartingale f`"),
    ("submartingale", "`submartingale f`"),
    ("unroll", "`unroll 3`"),
];

impl Elaborator<'_> {
    pub(super) fn hints(&mut self, hints: &[&ast::Hint]) -> Result<Vec<(Hint, Option<Origin>)>> {
        // `step` and `prob` may stand before the rank whose value they use.
        let mut rank_value = Vec::new();
        for rank in hints.iter().filter(|hint| hint.word.text == "rank") {
            if let Hint::Rank { value, .. } = self.hint(rank, &[])? {
                rank_value.extend(value);
            }
        }
        hints.iter().map(|hint| Ok((self.hint(hint, &rank_value)?, Some(hint.span.into())))).collect()
    }

    fn hint(&mut self, hint: &ast::Hint, rank_value: &[Var]) -> Result<Hint> {
        let word = hint.word.text.as_str();
        let Some((_, usage)) = HINTS.iter().find(|(known, _)| *known == word) else {
            let words = HINTS.map(|(known, _)| known);
            let error = Diagnostic::error(hint.word.span, format!("`{word}` is no loop hint"));
            return Err(error.help(format!("the hints are {}", words.join(", "))).suggest(word, words));
        };
        let malformed = || Diagnostic::error(hint.span, format!("this hint is written {usage}"));
        let Value { expr, domain, alias } = hint.value.as_ref().ok_or_else(malformed)?;
        let bounds = match domain {
            Some(Domain::Range(range)) => Some((self.quantity(&range.low)?, self.quantity(&range.high)?)),
            Some(Domain::Sort(_)) => return Err(malformed()),
            None => None,
        };
        Ok(match (word, bounds, alias, &hint.assertion) {
            ("rank", _, _, None) => {
                let rank = self.quantity(expr)?;
                Hint::Rank { rank, bounds, value: alias.as_ref().map(|name| hint_variable(name, rank.sort())) }
            }
            ("variant", None, None, Some(assertion)) => {
                let number = self.quantity(expr)?;
                Hint::Variant { index: None, low: number, high: number, assertion: self.assertion(assertion)? }
            }
            ("variant", Some((low, high)), None, Some(assertion)) => {
                let ExprKind::Name(name) = &*expr.kind else { return Err(malformed()) };
                let index = hint_variable(name, Sort::INT);
                let assertion = self.with_variables(&[index], |this| this.assertion(assertion))?;
                Hint::Variant { index: Some(index), low, high, assertion }
            }
            ("invariant", None, None, None) => Hint::Invariant(self.formula(expr)?),
            ("step", None, None, None) => Hint::Step(self.with_variables(rank_value, |this| this.quantity(expr))?),
            ("prob", None, None, None) => Hint::Prob(self.with_variables(rank_value, |this| this.quantity(expr))?),
            ("martingale", None, None, None) => Hint::Martingale(Martingale::Exact, self.quantity(expr)?),
            ("supermartingale", None, None, None) => Hint::Martingale(Martingale::Super, self.quantity(expr)?),
            ("submartingale", None, None, None) => Hint::Martingale(Martingale::Sub, self.quantity(expr)?),
            ("unroll", None, None, None) => Hint::Unroll(self.quantity(expr)?),
            _ => return Err(malformed()),
        })
    }

    fn quantity(&mut self, expr: &ast::Expr) -> Result<Term> {
        Ok(self.number(expr)?.term)
    }
}

fn hint_variable(name: &Name, sort: Sort) -> Var {
    Var::new(&name.text, Serial::Hint as u32, sort, Role::Logical)
}
