//! Expressions: names are resolved and sorts are checked.

use dolp_kernel::{Op, Rational, Relation, Sort, Term, build};

use super::{AtSpan, Elaborator, Local, Meaning, Result};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{Comparison, Expr, ExprKind, Name, Operator};

/// Reading a number takes quadratic time, so one far past the kernel's limit is refused unread.
const MOST_DIGITS: usize = dolp_kernel::limits::NUMBER_BITS as usize / 3;

/// A term with the sort that the language gives it. The kernel's may be narrower: `4 / 2` is folded to `2`.
#[derive(Clone, Copy)]
pub(crate) struct Sorted {
    pub(crate) term: Term,
    pub(crate) sort: Sort,
}

impl From<Term> for Sorted {
    fn from(term: Term) -> Sorted {
        Sorted { term, sort: term.sort() }
    }
}

impl Elaborator<'_> {
    /// An expression whose sort must fit `wanted`.
    pub(crate) fn check(&mut self, expr: &Expr, wanted: Sort) -> Result<Term> {
        let found = self.infer(expr, Some(wanted))?;
        if found.sort.fits(wanted) { Ok(found.term) } else { Err(mismatch(expr.span, wanted, found.sort)) }
    }

    pub(crate) fn formula(&mut self, expr: &Expr) -> Result<Term> {
        self.check(expr, Sort::BOOL)
    }

    /// An expression of any sort.
    pub(crate) fn term(&mut self, expr: &Expr) -> Result<Term> {
        Ok(self.infer(expr, None)?.term)
    }

    pub(super) fn number(&mut self, expr: &Expr) -> Result<Sorted> {
        let found = self.infer(expr, Some(Sort::INT))?;
        if found.sort.is_number() { Ok(found) } else { Err(not_a_number(expr.span, found.sort)) }
    }

    /// `hint` only tells what an empty list is a list of.
    pub(super) fn infer(&mut self, expr: &Expr, hint: Option<Sort>) -> Result<Sorted> {
        let span = expr.span;
        let made = |term: dolp_kernel::Result<Term>, sort: Sort| Ok(Sorted { term: term.at(span)?, sort });
        match &*expr.kind {
            ExprKind::Number(digits) => literal(digits, span),
            ExprKind::Bool(truth) => Ok(Term::from(*truth).into()),
            ExprKind::Name(name) => self.named(name, hint),
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Fold(name, body, binder) => self.fold(name, body, binder, span),
            ExprKind::Binding(..) => Err(Diagnostic::error(span, "`:=` cannot stand here")),
            ExprKind::Draw(name, _) => Err(misplaced_draw(name, span)),
            ExprKind::List(cells) => {
                let (cells, sort) = self.alike(&cells.iter().collect::<Vec<_>>(), hint.and_then(Sort::element))?;
                let narrowest = cells.iter().map(|cell| cell.sort()).reduce(|a, b| a.join(b).unwrap_or(sort));
                made(Term::new(Op::List(narrowest.unwrap_or(sort)), cells), sort.list().at(span)?)
            }
            ExprKind::Index(list, position) => {
                let (list, cell) = self.list(list, hint.and_then(|cell| cell.list().ok()))?;
                made(build::index(list, self.check(position, Sort::INT)?), cell)
            }
            ExprKind::Update(list, position, value) => {
                let (list, cell) = self.list(list, hint)?;
                let position = self.check(position, Sort::INT)?;
                let new = self.infer(value, Some(cell))?;
                let cell = cell.join(new.sort).ok_or_else(|| mismatch(value.span, cell, new.sort))?;
                made(build::update(list, position, new.term), cell.list().at(span)?)
            }
            ExprKind::Power(base, exponent) => {
                let base = self.number(base)?;
                made(build::pow(base.term, self.check(exponent, Sort::INT)?), base.sort)
            }
            ExprKind::Negate(inner) => {
                let Sorted { term, sort } = self.number(inner)?;
                made(term.as_number().map_or_else(|| build::neg(term), |number| constant(-number)), sort)
            }
            ExprKind::Arithmetic(first, rest) => self.arithmetic(first, rest),
            ExprKind::Compare(first, rest) => {
                let lefts = std::iter::once(first).chain(rest.iter().map(|(_, right)| right));
                let mut links = Vec::with_capacity(rest.len());
                let mut shared = None;
                for (left, (comparison, right)) in lefts.zip(rest) {
                    links.push(self.compare(left, &mut shared, *comparison, right)?);
                }
                made(build::all_of(links), Sort::BOOL)
            }
            ExprKind::Not(inner) => made(build::not(self.formula(inner)?), Sort::BOOL),
            ExprKind::And(parts) => made(build::all_of(self.formulas(parts)?), Sort::BOOL),
            ExprKind::Or(parts) => made(build::any_of(self.formulas(parts)?), Sort::BOOL),
            // Parentheses widen a span, so a bracketed equivalence starts before its left side.
            ExprKind::Implies(_, to) if matches!(&*to.kind, ExprKind::Iff(left, _) if left.span.start == to.span.start) => {
                Err(Diagnostic::error(span, "mixing `==>` and `<==>` needs parentheses"))
            }
            ExprKind::Implies(from, to) => made(build::implies(self.formula(from)?, self.formula(to)?), Sort::BOOL),
            ExprKind::Iff(left, right) => made(build::eq(self.formula(left)?, self.formula(right)?), Sort::BOOL),
            ExprKind::If(test, yes, no) => {
                let test = self.formula(test)?;
                let (branches, sort) = self.alike(&[yes, no], hint)?;
                made(build::ite(test, branches[0], branches[1]), sort)
            }
        }
    }

    fn formulas(&mut self, parts: &[Expr]) -> Result<Vec<Term>> {
        parts.iter().map(|part| self.formula(part)).collect()
    }

    fn named(&mut self, name: &Name, hint: Option<Sort>) -> Result<Sorted> {
        match self.local(&name.text) {
            Some(Local::Variable(var)) => return Ok(Term::from(var).into()),
            Some(Local::Argument(argument)) => return self.argument_expr(name, &argument, hint),
            None => {}
        }
        match &self.resolve(name)?.meaning {
            Meaning::Variable(var) => Ok(Term::from(*var).into()),
            Meaning::Definition { .. } => self.call(name, &[], name.span),
            _ => Err(self.wrong_kind(name, "an expression")),
        }
    }

    /// A list, and the sort of its cells.
    pub(super) fn list(&mut self, expr: &Expr, hint: Option<Sort>) -> Result<(Term, Sort)> {
        let Sorted { term, sort } = self.infer(expr, hint)?;
        let message = || format!("expected a list, found {}", a_value_of(sort));
        Ok((term, sort.element().ok_or_else(|| Diagnostic::error(expr.span, message()))?))
    }

    /// Expressions that must have one sort. Empty lists come last, to learn theirs from the others.
    fn alike(&mut self, exprs: &[&Expr], hint: Option<Sort>) -> Result<(Vec<Term>, Sort)> {
        let mut order: Vec<usize> = (0..exprs.len()).collect();
        order.sort_by_cached_key(|&at| std::cmp::Reverse(telling(exprs[at])));
        let mut terms = vec![Term::from(false); exprs.len()];
        let mut joined: Option<Sort> = None;
        for at in order {
            let found = self.infer(exprs[at], joined.or(hint))?;
            let so_far = joined.unwrap_or(found.sort);
            joined = Some(so_far.join(found.sort).ok_or_else(|| mismatch(exprs[at].span, so_far, found.sort))?);
            terms[at] = found.term;
        }
        Ok((terms, joined.or(hint).unwrap_or(Sort::INT)))
    }

    /// One link of a chain. `shared` carries the middle term to the next link, so each is elaborated once.
    fn compare(
        &mut self,
        left: &Expr,
        shared: &mut Option<Sorted>,
        comparison: Comparison,
        right: &Expr,
    ) -> Result<Term> {
        let relation = match comparison {
            Comparison::Equal | Comparison::NotEqual => None,
            Comparison::Less => Some(Relation::Lt),
            Comparison::AtMost => Some(Relation::Le),
            Comparison::Greater => Some(Relation::Gt),
            Comparison::AtLeast => Some(Relation::Ge),
        };
        let (a, b) = if shared.is_none() && telling(left) < telling(right) {
            let b = self.infer(right, None)?;
            (self.infer(left, Some(b.sort))?, b)
        } else {
            let a = shared.map_or_else(|| self.infer(left, None), Ok)?;
            (a, self.infer(right, Some(a.sort))?)
        };
        *shared = Some(b);
        let span = left.span.to(right.span);
        match relation {
            Some(_) if !a.sort.is_number() => Err(not_a_number(left.span, a.sort)),
            Some(_) if !b.sort.is_number() => Err(not_a_number(right.span, b.sort)),
            Some(relation) => Term::new(Op::Compare(relation), [a.term, b.term]).at(span),
            None if a.sort.join(b.sort).is_none() => {
                let message = format!("cannot compare {} with {}", a_value_of(a.sort), a_value_of(b.sort));
                Err(Diagnostic::error(span, message))
            }
            None if comparison == Comparison::Equal => build::eq(a.term, b.term).at(span),
            None => build::ne(a.term, b.term).at(span),
        }
    }

    /// A run of `+`, or of `*`, becomes one node, so a long sum is not deep.
    fn arithmetic(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Result<Sorted> {
        let mut left = self.number(first)?;
        let mut span = first.span;
        let same_run = |a: &(Operator, Expr), b: &(Operator, Expr)| {
            a.0 == b.0 && matches!(a.0, Operator::Add | Operator::Multiply)
        };
        for run in rest.chunk_by(same_run) {
            let operator = run[0].0;
            let whole_numbers = matches!(operator, Operator::Div | Operator::Mod);
            if whole_numbers && left.sort != Sort::INT {
                return Err(mismatch(span, Sort::INT, left.sort));
            }
            let mut terms = vec![left.term];
            for (_, operand) in run {
                let right = self.number(operand)?;
                if whole_numbers && right.sort != Sort::INT {
                    return Err(mismatch(operand.span, Sort::INT, right.sort));
                }
                if right.sort == Sort::RAT || operator == Operator::Divide {
                    left.sort = Sort::RAT;
                }
                terms.push(right.term);
                span = span.to(operand.span);
            }
            left.term = match (operator, terms[0].as_number(), terms[1].as_number()) {
                (Operator::Divide, Some(top), Some(bottom)) if !bottom.is_zero() => constant(top / bottom),
                (Operator::Divide, ..) => Term::new(Op::Div, terms),
                (Operator::Add, ..) => Term::new(Op::Add, terms),
                (Operator::Subtract, ..) => Term::new(Op::Sub, terms),
                (Operator::Multiply, ..) => Term::new(Op::Mul, terms),
                (Operator::Div, ..) => Term::new(Op::Quotient, terms),
                (Operator::Mod, ..) => Term::new(Op::Mod, terms),
            }
            .at(span)?;
        }
        Ok(left)
    }
}

pub(super) fn constant(number: Rational) -> dolp_kernel::Result<Term> {
    build::Operand::term(number)
}

fn literal(digits: &str, span: Span) -> Result<Sorted> {
    if let Ok(small) = digits.parse::<i64>() {
        return Ok(Term::from(small).into());
    }
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let top = (digits.len() <= MOST_DIGITS).then(|| format!("{whole}{decimals}").parse::<num_bigint::BigInt>().ok());
    let top = top.flatten().ok_or(dolp_kernel::Limit::Number.into()).at(span)?;
    let term = constant(Rational::new(top, num_bigint::BigInt::from(10).pow(decimals.len() as u32))).at(span)?;
    Ok(Sorted { term, sort: if decimals.is_empty() { Sort::INT } else { Sort::RAT } })
}

/// How much an expression tells of its own sort: all, unless it is only brackets, which tell their depth.
fn telling(expr: &Expr) -> usize {
    let ExprKind::List(cells) = &*expr.kind else { return usize::MAX };
    cells.iter().map(telling).max().unwrap_or(0).saturating_add(1)
}

pub(super) fn a_value_of(sort: Sort) -> String {
    format!("{} `{sort}`", if sort == Sort::INT { "an" } else { "a" })
}

pub(super) fn mismatch(span: Span, wanted: Sort, found: Sort) -> Diagnostic {
    let error = Diagnostic::error(span, format!("expected {}, found {}", a_value_of(wanted), a_value_of(found)))
        .label(format!("this is {}", a_value_of(found)));
    match (wanted, found) {
        (Sort::INT, Sort::RAT) => error.help("a fraction is no integer; round it with `floor`, or divide with `div`"),
        (Sort::INT | Sort::RAT, Sort::BOOL) => error.help("`ind(b)` is 1 where `b` holds, and else 0"),
        _ => error,
    }
}

fn not_a_number(span: Span, found: Sort) -> Diagnostic {
    let mut error = mismatch(span, Sort::RAT, found);
    error.message = format!("expected a number, found {}", a_value_of(found));
    error
}

pub(super) fn misplaced_draw(name: &Name, span: Span) -> Diagnostic {
    match name.text.as_str() {
        "uniform" | "flip" => Diagnostic::error(span, format!("`{}` is no expression", name.text))
            .help("draw into a variable first: `x := flip(p)` or `x := uniform(lo..hi)`"),
        other => Diagnostic::error(span, format!("`{other}` takes no range")).suggest(other, ["uniform"]),
    }
}
