//! Calls of definitions and built-in functions, and the forms that bind a variable.

use dolp_kernel::{Binder, Definition, Domain, Fold, Op, Role, Sort, Syntax, Term, Var};

use super::expr::{Sorted, misplaced_draw};
use super::{AtSpan, Elaborator, Meaning, Result, Serial, sort_of};
use crate::diagnostic::{Diagnostic, count};
use crate::source::Span;
use crate::syntax::ast::{self, Expr, ExprKind, Name};

/// The built-in functions. A declared definition of the same name comes first.
pub(crate) const FUNCTIONS: [(&str, Op); 6] =
    [("abs", Op::Abs), ("min", Op::Min), ("max", Op::Max), ("floor", Op::Floor), ("len", Op::Len), ("ind", Op::Ind)];

pub(crate) const FOLDS: [(&str, Fold); 4] =
    [("all", Fold::All), ("any", Fold::Any), ("sum", Fold::Sum), ("product", Fold::Product)];

/// A parameter that a definition declares, so that every call shows its value.
pub(crate) fn argument_variable(name: &str, sort: Sort) -> Var {
    Var::new(name, Serial::Argument as u32, sort, Role::Logical)
}

/// The parameters that a definition declares, and after them the variables that it reads.
pub(crate) fn split_parameters(definition: Definition) -> (&'static [Var], &'static [Var]) {
    let all = definition.parameters();
    all.split_at(all.iter().take_while(|var| var.serial() == Serial::Argument as u32).count())
}

impl Elaborator<'_> {
    pub(super) fn call(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Result<Sorted> {
        let meaning = self.scope.lookup(&name.text).map(|symbol| &symbol.meaning);
        let function = FUNCTIONS.iter().find(|(known, _)| *known == name.text);
        match (meaning, function) {
            // `def max = ..` with no parameters leaves `max(a, b)` its usual meaning.
            (Some(&Meaning::Definition { definition, sort, unbounded }), _)
                if function.is_none()
                    || !split_parameters(definition).0.is_empty()
                    || arguments.iter().all(is_binding) =>
            {
                if unbounded {
                    self.quantify_over_a_sort(span).map_err(|error| error.label("its definition has one"))?;
                }
                Ok(Sorted { term: self.call_definition(name, definition, arguments, span)?, sort })
            }
            (_, Some((_, op))) => self.call_function(name, op, arguments, span),
            _ if name.text == "uniform" => {
                Err(Diagnostic::error(span, "`uniform` draws from a range").help("write `x := uniform(lo..hi)`"))
            }
            _ if name.text == "flip" => Err(misplaced_draw(name, span)),
            _ if FOLDS.iter().any(|(known, _)| *known == name.text) => {
                Err(Diagnostic::error(span, format!("`{}` runs over a range", name.text))
                    .help(format!("write `{}(e for k in lo..hi)`", name.text)))
            }
            _ if self.local(&name.text).is_some() => {
                Err(Diagnostic::error(name.span, format!("`{}` is no function", name.text)))
            }
            _ => Err(self.wrong_kind(name, "a function")),
        }
    }

    fn call_definition(&mut self, name: &Name, definition: Definition, given: &[Expr], span: Span) -> Result<Term> {
        let (declared, read) = split_parameters(definition);
        let plain = given.iter().take_while(|argument| !is_binding(argument)).count();
        let mut terms = self.arguments(name, declared, &given[..plain], span)?;
        terms.extend(read.iter().map(|&var| Term::from(var)));
        for (at, binding) in given.iter().enumerate().skip(plain) {
            let ExprKind::Binding(variable, value) = &*binding.kind else {
                return Err(Diagnostic::error(binding.span, "arguments with `:=` come last"));
            };
            let sets_it = |other: &Expr| matches!(&*other.kind, ExprKind::Binding(it, _) if it.text == variable.text);
            if given[..at].iter().any(sets_it) {
                return Err(Diagnostic::error(variable.span, format!("`{}` is given twice", variable.text)));
            }
            let Some(position) = read.iter().position(|var| var.name() == variable.text) else {
                let message = format!("`{}` does not read `{}`", name.text, variable.text);
                return Err(Diagnostic::error(variable.span, message));
            };
            terms[declared.len() + position] = self.check(value, read[position].sort())?;
        }
        Term::new(Op::Call(definition), terms).at(span)
    }

    /// The arguments of a definition, an assertion or a program.
    pub(super) fn arguments(&mut self, name: &Name, wanted: &[Var], given: &[Expr], span: Span) -> Result<Vec<Term>> {
        if wanted.len() != given.len() {
            let error = wrong_count(name, wanted.len(), given.len(), span);
            return Err(error.related(self.resolve(name)?.span, "declared here"));
        }
        wanted.iter().zip(given).map(|(var, expr)| self.check(expr, var.sort())).collect()
    }

    fn call_function(&mut self, name: &Name, op: &Op, arguments: &[Expr], span: Span) -> Result<Sorted> {
        match (op, arguments) {
            (Op::Min | Op::Max, [first, rest @ ..]) if !rest.is_empty() => {
                rest.iter().try_fold(self.number(first)?, |left, right| {
                    let right = self.number(right)?;
                    let term = Term::new(op.clone(), [left.term, right.term]).at(span)?;
                    Ok(Sorted { term, sort: left.sort.join(right.sort).unwrap_or(Sort::RAT) })
                })
            }
            (Op::Min | Op::Max, _) => Err(wrong_count(name, 2, arguments.len(), span)),
            (_, [only]) => {
                let inner = match op {
                    Op::Len => self.list(only, None)?.0.into(),
                    Op::Ind => self.formula(only)?.into(),
                    _ => self.number(only)?,
                };
                let term = Term::new(op.clone(), [inner.term]).at(span)?;
                Ok(Sorted { term, sort: if *op == Op::Abs { inner.sort } else { Sort::INT } })
            }
            _ => Err(wrong_count(name, 1, arguments.len(), span)),
        }
    }

    pub(super) fn fold(&mut self, name: &Name, body: &Expr, binder: &ast::Binder, span: Span) -> Result<Sorted> {
        let Some(&(_, fold)) = FOLDS.iter().find(|(known, _)| *known == name.text) else {
            let error = Diagnostic::error(name.span, format!("`{}` cannot run over a range here", name.text));
            let error = error.help("in an expression, `all`, `any`, `sum` and `product` can");
            return Err(error.suggest(&name.text, FOLDS.map(|(known, _)| known)));
        };
        let domain = self.domain(&binder.domain)?;
        let (body, sort) = self.bind(&binder.name, domain.sort(), |this| {
            let body =
                if matches!(fold, Fold::All | Fold::Any) { this.formula(body)?.into() } else { this.number(body)? };
            Ok((body.term, body.sort))
        })?;
        let term = match (domain, fold) {
            (Domain::Range(low, high), _) => body.fold(fold, low, high),
            (_, Fold::Sum | Fold::Product) => {
                return Err(Diagnostic::error(span, format!("`{}` needs a finite range `lo..hi`", name.text)));
            }
            (_, Fold::All) => self.quantify_over_a_sort(span).map(|()| body.forall())?,
            (_, Fold::Any) => self.quantify_over_a_sort(span).map(|()| body.exists())?,
        };
        let term = term.at(span)?;
        self.notation.name_binder(term.node(), &binder.name.text);
        Ok(Sorted { term, sort })
    }

    fn quantify_over_a_sort(&mut self, span: Span) -> Result<()> {
        if self.in_program {
            return Err(Diagnostic::error(span, "a program cannot test a quantifier over a whole sort")
                .help("no run could evaluate it; give it a range `lo..hi`"));
        }
        self.unbounded = true;
        Ok(())
    }

    pub(super) fn domain(&mut self, domain: &ast::Domain) -> Result<Domain> {
        match domain {
            ast::Domain::Range(range) => self.range(range).map(|(low, high)| Domain::Range(low, high)),
            ast::Domain::Sort(sort) => sort_of(sort).map(Domain::Sort).map_err(|mut error| {
                error.message = "expected a range `lo..hi` or a sort".to_owned();
                error
            }),
        }
    }

    pub(super) fn range(&mut self, range: &ast::Range) -> Result<(Term, Term)> {
        Ok((self.check(&range.low, Sort::INT)?, self.check(&range.high, Sort::INT)?))
    }

    /// Elaborates a body with `name` in scope, and binds it. The body may return something beside.
    pub(super) fn bind<T: Syntax, Extra>(
        &mut self,
        name: &Name,
        sort: Sort,
        body: impl FnOnce(&mut Self) -> Result<(T, Extra)>,
    ) -> Result<(Binder<T>, Extra)> {
        let var = bound_variable(&name.text, sort);
        let (body, extra) = self.with_variables(&[var], body)?;
        Ok((Binder::new(var, body).at(name.span)?, extra))
    }
}

/// The variable that stands for a bound name while its body is open.
pub(crate) fn bound_variable(name: &str, sort: Sort) -> Var {
    Var::new(name, Serial::Bound as u32, sort, Role::Logical)
}

pub(crate) fn wrong_count(name: &Name, wanted: usize, given: usize, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{}` takes {}, but has {given}", name.text, count(wanted, "argument")))
}

fn is_binding(argument: &Expr) -> bool {
    matches!(*argument.kind, ExprKind::Binding(..))
}
