//! Outcome assertions.

use dolp_kernel::{Assertion, Binder, Bound, Domain, Family, Rational, Sort, Syntax, Term, Value, Weights, build};

use super::expr::constant;
use super::{AtSpan, Elaborator, Local, Meaning, Result, Template, bound_variable};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, AssertionKind, Choice, Comparison, Expr, Name};

/// The steps that may go into finding out whether a weight is a constant.
const CONSTANT_STEPS: u64 = 100_000;

impl Elaborator<'_> {
    pub(crate) fn assertion(&mut self, assertion: &ast::Assertion) -> Result<Assertion> {
        let span = assertion.span;
        match &*assertion.kind {
            AssertionKind::Top => Ok(Assertion::top()),
            AssertionKind::Bot => Ok(Assertion::bot()),
            AssertionKind::Surely(formula) => Assertion::sure(self.formula(formula)?).at(span),
            AssertionKind::Named(name, arguments) => self.named_assertion(name, arguments, span),
            AssertionKind::And(parts) => {
                let mut parts = parts.iter().map(|part| self.assertion(part)).collect::<Result<Vec<_>>>()?;
                let last = parts.pop().unwrap_or_else(Assertion::top);
                parts.into_iter().try_rfold(last, |rest, part| part.and(rest)).at(span)
            }
            AssertionKind::Or(or) => Err(Diagnostic::error(*or, "outcome assertions have no `or`")
                .help("write `&` for a mixture with any weights, or put the `or` inside the brackets: `[P or Q]`")),
            AssertionKind::Choice(first, rest) => {
                let demonic = is_demonic(rest)?;
                let mut parts = vec![self.assertion(first)?];
                let mut weights = Vec::new();
                for (choice, part) in rest {
                    weights.extend(choice.weight.as_ref().map(|weight| self.weight(weight)).transpose()?);
                    parts.push(self.assertion(part)?);
                }
                if demonic {
                    return Assertion::demonic(parts).at(span);
                }
                let last = parts[weights.len()];
                parts
                    .into_iter()
                    .zip(weights)
                    .try_rfold(last, |rest, (part, weight)| part.biased(weight, rest))
                    .at(span)
            }
            AssertionKind::Weighted(parts) => {
                let parts = parts.iter().map(|(weight, part)| Ok((self.weight(weight)?, self.assertion(part)?)));
                let parts = parts.collect::<Result<Vec<_>>>()?;
                require_sum_of_one(build::sum_of(parts.iter().map(|part| part.0)).at(span)?, span)?;
                Assertion::weighted(parts).at(span)
            }
            AssertionKind::WeightedOver(weight, part, binder) => self.family(Some(weight), false, part, binder, span),
            AssertionKind::MixtureOver(name, part, binder) => {
                self.family(None, name.text == "demonic", part, binder, span)
            }
            AssertionKind::Bound(name, inner, comparison, limit) => self.bound(name, inner, *comparison, limit, span),
        }
    }

    fn named_assertion(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Result<Assertion> {
        if let Some(Local::Argument(argument)) = self.local(&name.text)
            && arguments.is_empty()
        {
            return self.argument_assertion(name, &argument);
        }
        match (self.scope.lookup(&name.text).map(|symbol| &symbol.meaning), name.text.as_str(), arguments) {
            (Some(Meaning::Assertion(Template { parameters, body, size })), ..) => {
                self.expand(if parameters.is_empty() { 0 } else { *size }, span)?;
                let values = self.arguments(name, parameters, arguments, span)?;
                let pairs: Vec<_> = parameters.iter().copied().zip(values.iter().copied()).collect();
                let instance = body.substitute(&pairs).at(span)?;
                self.notation.name_assertion(instance, &name.text, values);
                Ok(instance)
            }
            (_, "top", []) => Ok(Assertion::top()),
            (_, "bot", []) => Ok(Assertion::bot()),
            (Some(Meaning::Variable(_) | Meaning::Definition { .. }), ..) => Err(self
                .wrong_kind(name, "an outcome assertion")
                .help("a formula becomes an outcome assertion in brackets: `[P]`")),
            _ => Err(self.wrong_kind(name, "an outcome assertion")),
        }
    }

    fn weight(&mut self, expr: &Expr) -> Result<Term> {
        let weight = self.rigid(expr, Sort::RAT, "the weight of an outcome")?;
        require_probability(weight, expr.span).map(|()| weight)
    }

    fn family(
        &mut self,
        weight: Option<&Expr>,
        demonic: bool,
        part: &ast::Assertion,
        binder: &ast::Binder,
        span: Span,
    ) -> Result<Assertion> {
        let domain = match &binder.domain {
            ast::Domain::Range(range) => {
                let mut bound = |expr| self.rigid(expr, Sort::INT, "the range of a mixture");
                Domain::Range(bound(&range.low)?, bound(&range.high)?)
            }
            ast::Domain::Sort(sort) if !demonic => {
                return Err(Diagnostic::error(sort.span, "a mixture with weights needs a finite range `lo..hi`")
                    .help("only `demonic` may run over a whole sort"));
            }
            sort => self.domain(sort)?,
        };
        let (part, weight) = self.bind(&binder.name, domain.sort(), |this| {
            let weight = weight.map(|weight| this.weight(weight)).transpose()?;
            Ok((this.assertion(part)?, weight))
        })?;
        let weights = match (weight, domain) {
            (Some(weight), Domain::Range(low, high)) => {
                let weight = Binder::new(bound_variable(&binder.name.text, Sort::INT), weight).at(span)?;
                require_sum_of_one(weight.fold(dolp_kernel::Fold::Sum, low, high).at(span)?, span)?;
                Weights::Given(weight)
            }
            _ if demonic => Weights::Demonic,
            _ => Weights::Uniform,
        };
        let family = Family { weights, domain, part }.assertion().at(span)?;
        self.notation.name_binder(family.node(), &binder.name.text);
        Ok(family)
    }

    fn bound(
        &mut self,
        name: &Name,
        inner: &Expr,
        comparison: Comparison,
        limit: &Expr,
        span: Span,
    ) -> Result<Assertion> {
        use Comparison::{AtLeast, AtMost, Equal};
        let word = name.text.as_str();
        let inner = match word {
            "Pr" => self.formula(inner)?,
            "E" | "Gain" => self.number(inner)?.term,
            _ => {
                return Err(Diagnostic::error(name.span, format!("expected `Pr`, `E` or `Gain`, found `{word}`"))
                    .help("a formula becomes an outcome assertion in brackets: `[a[i] = 1]`"));
            }
        };
        let limit = self.rigid(limit, Sort::RAT, &format!("a bound on `{word}`"))?;
        let mean = |bound| Assertion::mean(bound, inner, limit);
        let made = match (word, comparison) {
            ("Pr", AtLeast | AtMost | Equal) => probability(inner, comparison, limit),
            ("E", AtLeast) => mean(Bound::AtLeast),
            ("E", AtMost) => mean(Bound::AtMost),
            ("E", Equal) => mean(Bound::AtMost).and_then(|upper| upper.and(mean(Bound::AtLeast)?)),
            ("Gain", AtLeast) => mean(Bound::Gain),
            ("Gain", _) => return Err(Diagnostic::error(span, "`Gain` has only lower bounds, with `>=`")),
            _ => return Err(Diagnostic::error(span, format!("`{word}` is compared by `<=`, `>=` or `=` only"))),
        };
        let made = made.at(span)?;
        if word == "Pr" {
            self.notation.prefer_probability(made);
        }
        Ok(made)
    }
}

/// What `Pr[event]`, so compared with `limit`, is short for.
fn probability(event: Term, comparison: Comparison, limit: Term) -> dolp_kernel::Result<Assertion> {
    let (yes, no) = (Assertion::sure(event)?, Assertion::sure(build::not(event))?);
    match (comparison, limit.as_number()) {
        (Comparison::AtLeast, Some(p)) => yes.biased(constant(p.clone().max(Rational::ZERO)), Assertion::top()),
        (Comparison::AtLeast, None) => yes.biased(build::max(limit, 0), Assertion::top()),
        (Comparison::AtMost, Some(p)) => Assertion::top().biased(constant(p.clone().min(Rational::ONE)), no),
        (Comparison::AtMost, None) => Assertion::top().biased(build::min(limit, 1), no),
        _ => yes.biased(limit, no),
    }
}

/// Whether a chain of choices is all `&`. Otherwise it must be all `+[..]`.
pub(super) fn is_demonic<T>(chain: &[(Choice, T)]) -> Result<bool> {
    let demonic = |link: &(Choice, T)| link.0.weight.is_none();
    match chain.windows(2).find(|pair| demonic(&pair[0]) != demonic(&pair[1])) {
        Some(pair) => Err(Diagnostic::error(pair[1].0.span, "mixing `+[..]` and `&` needs parentheses")
            .label("and this one")
            .related(pair[0].0.span, "this choice")
            .help("whether the adversary or the coin goes first changes the meaning")),
        None => Ok(chain.iter().all(demonic)),
    }
}

fn constant_value(term: Term) -> Option<Rational> {
    let value = term.is_closed().then(|| dolp_kernel::evaluate(term, &[], &mut { CONSTANT_STEPS }))?;
    if let Ok(Value::Number(number)) = value { Some(number) } else { None }
}

pub(super) fn require_probability(weight: Term, span: Span) -> Result<()> {
    match constant_value(weight) {
        Some(value) if value < Rational::ZERO || value > Rational::ONE => {
            Err(Diagnostic::error(span, "a weight lies between 0 and 1").label(format!("this is {value}")))
        }
        _ => Ok(()),
    }
}

fn require_sum_of_one(total: Term, span: Span) -> Result<()> {
    match constant_value(total) {
        Some(total) if total != Rational::ONE => {
            Err(Diagnostic::error(span, format!("the weights must sum to 1, but sum to {total}")))
        }
        _ => Ok(()),
    }
}
