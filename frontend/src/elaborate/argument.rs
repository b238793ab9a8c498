//! The arguments of tactics. They are read only when the goal is known, since they may name its variables.

use std::sync::Arc;

use dolp_kernel::{Assertion, Sort};
use dolp_tactics::catalog::{self, Argument};
use dolp_tactics::{Goal, Known};

use super::expr::Sorted;
use super::hint::HINTS;
use super::{Elaborator, Environment, Local, Meaning, Result, Scope, VariableNames, broken, recursion, wrong_count};
use crate::diagnostic::Diagnostic;
use crate::engine::Stated;
use crate::syntax::ast::{self, ArgumentKind, AssertionKind, Domain, Expr, ExprKind, Name, TacticKind, Value};

/// What the names in a tactic mean, apart from those of the goal.
#[derive(Clone)]
pub(crate) struct Frame {
    /// How many declarations come before the tactic.
    pub(crate) visible: usize,
    pub(crate) arguments: Vec<(String, Arc<Passed>)>,
}

/// An argument of a user's tactic, with the frame in which it was written.
pub(crate) struct Passed {
    pub(crate) argument: ast::Argument,
    pub(crate) frame: Frame,
}

/// Finds what is known of a theorem that a tactic names.
pub(crate) type Consult<'a> = &'a dyn Fn(&Arc<Stated>, &Name) -> Known;

impl<'a> Elaborator<'a> {
    pub(crate) fn for_goal(environment: &'a Environment, frame: &Frame, goal: VariableNames) -> Self {
        Elaborator { goal, arguments: frame.arguments.clone(), ..Elaborator::new(environment.scope_at(frame.visible)) }
    }

    /// Works on an argument as if at the place where it was written.
    fn as_written<T>(&mut self, passed: &Passed, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expand(passed.argument.span.range().len(), passed.argument.span)?;
        let scope = Scope { visible: passed.frame.visible, ..self.scope };
        let scope = std::mem::replace(&mut self.scope, scope);
        let arguments = std::mem::replace(&mut self.arguments, passed.frame.arguments.clone());
        let variables = std::mem::take(&mut self.variables);
        // A binder of the tactic's body must not capture a name of its argument: only goals lend variables.
        let result = inside(self);
        (self.scope, self.arguments, self.variables) = (scope, arguments, variables);
        result
    }

    pub(super) fn argument_expr(&mut self, name: &Name, passed: &Passed, hint: Option<Sort>) -> Result<Sorted> {
        match passed.argument.as_expr() {
            Some(expr) => self.as_written(passed, |this| this.infer(expr, hint)),
            None => Err(passed.misfit(name, "an expression")),
        }
    }

    pub(super) fn argument_assertion(&mut self, name: &Name, passed: &Passed) -> Result<Assertion> {
        let named =
            passed.argument.as_expr().and_then(as_call).map(|(name, arguments)| named_assertion(name, arguments));
        match (&*passed.argument.kind, &named) {
            (ArgumentKind::Assertion(assertion), _) | (_, Some(assertion)) => {
                self.as_written(passed, |this| this.assertion(assertion))
            }
            _ => Err(passed.misfit(name, "an assertion in braces")),
        }
    }

    pub(crate) fn argument(&mut self, argument: &ast::Argument, goal: &Goal, consult: Consult) -> Result<Argument> {
        match &*argument.kind {
            ArgumentKind::Value(value) => self.value(value, goal, consult),
            ArgumentKind::Assertion(assertion) => self.assertion(assertion).map(Argument::Assertion),
            ArgumentKind::Binding(name, value) => Ok(Argument::Binding(self.new_name(name), self.term(value)?)),
            ArgumentKind::Tactic(_) => Err(Diagnostic::error(argument.span, "only your own tactics take a tactic")
                .help("to go on with a tactic on the goals that are left, write `then`")),
        }
    }

    fn value(&mut self, Value { expr, domain, alias }: &Value, goal: &Goal, consult: Consult) -> Result<Argument> {
        if let (None, None, Some((name, arguments))) = (domain, alias, as_call(expr))
            && let Some(argument) = self.named_argument(name, arguments, goal, consult)?
        {
            return Ok(argument);
        }
        let range = match domain {
            Some(Domain::Range(range)) => Some(self.range(range)?),
            Some(Domain::Sort(sort)) => return Err(Diagnostic::error(sort.span, "expected a range `lo..hi`")),
            None => None,
        };
        Ok(Argument::Term { term: self.term(expr)?, range, name: alias.as_ref().map(|name| self.new_name(name)) })
    }

    /// A name, with or without arguments, that is something other than an expression.
    fn named_argument(
        &mut self,
        name: &Name,
        given: &[Expr],
        goal: &Goal,
        consult: Consult,
    ) -> Result<Option<Argument>> {
        let hypothesis = goal.context.hypotheses.iter().rfind(|each| each.name.as_deref() == Some(&name.text));
        let symbol = self.scope.lookup(&name.text);
        let known = match (self.local(&name.text), hypothesis, symbol.map(|symbol| &symbol.meaning)) {
            (Some(Local::Argument(passed)), ..) if given.is_empty() => {
                return self.as_written(&passed, |this| this.argument(&passed.argument, goal, consult)).map(Some);
            }
            (Some(Local::Argument(passed)), ..) => {
                match self.as_written(&passed, |this| this.argument(&passed.argument, goal, consult))? {
                    Argument::Known(known) => known,
                    _ => return Err(passed.misfit(name, "a theorem")),
                }
            }
            (Some(Local::Variable(_)), ..) => return Ok(None),
            (_, Some(hypothesis), _) => Known::hypothesis(&name.text, hypothesis.claim),
            (.., Some(Meaning::Theorem(theorem))) => consult(theorem, name),
            (.., Some(Meaning::Assertion(_))) => {
                return self.assertion(&named_assertion(name, given)).map(|it| Some(Argument::Assertion(it)));
            }
            (.., Some(Meaning::Broken)) => return Err(broken(name)),
            _ if !given.is_empty() => return Ok(None),
            (.., Some(Meaning::Variable(_))) => return Ok(None),
            (.., Some(Meaning::Definition { definition, .. })) => return Ok(Some(Argument::Definition(*definition))),
            _ => return Ok(Some(Argument::Name(name.text.clone()))),
        };
        let values = given.iter().map(|value| self.term(value)).collect::<Result<Vec<_>>>()?;
        let known = known.with_arguments(&values).map_err(|failure| Diagnostic::error(name.span, failure.to_string()));
        known.map(|known| Some(Argument::Known(known)))
    }

    /// A name that a tactic is to introduce. A parameter of a user's tactic stands for the name that was passed.
    pub(crate) fn new_name(&mut self, name: &Name) -> String {
        let Some(Local::Argument(passed)) = self.local(&name.text) else { return name.text.clone() };
        match passed.argument.as_expr().map(|expr| &*expr.kind) {
            Some(ExprKind::Name(inner)) => self.as_written(&passed, |this| Ok(this.new_name(inner))).ok(),
            _ => None,
        }
        .unwrap_or_else(|| name.text.clone())
    }

    /// The arguments of a loop tactic. A word that no `while` takes is passed as a name, followed by its value.
    pub(crate) fn hint_arguments(
        &mut self,
        hints: &[ast::Hint],
        goal: &Goal,
        consult: Consult,
    ) -> Result<Vec<Argument>> {
        let is_usual =
            |hint: &&ast::Hint| hint.value.is_some() && HINTS.iter().any(|(word, _)| *word == hint.word.text);
        let (usual, others): (Vec<_>, Vec<_>) = hints.iter().partition(is_usual);
        let mut arguments: Vec<_> =
            self.hints(&usual)?.into_iter().map(|(hint, at)| Argument::Hint(hint, at)).collect();
        for hint in others {
            arguments.push(Argument::Name(hint.word.text.clone()));
            arguments.extend(hint.value.as_ref().map(|value| self.value(value, goal, consult)).transpose()?);
            arguments
                .extend(hint.assertion.as_ref().map(|it| self.assertion(it).map(Argument::Assertion)).transpose()?);
        }
        Ok(arguments)
    }

    /// Checks what needs no goal: that each tactic exists, and that a user's tactic gets all its arguments.
    pub(crate) fn check_tactic(&self, tactic: &ast::Tactic, parameters: &[Name]) -> Result<()> {
        let check = |inner| self.check_tactic(inner, parameters);
        match &*tactic.kind {
            TacticKind::Sequence(parts) | TacticKind::Then(parts) | TacticKind::OrElse(parts) => {
                parts.iter().try_for_each(check)
            }
            TacticKind::Combinator(_, inner) | TacticKind::Goal(_, inner) => check(inner),
            TacticKind::Have(_, _, proof) => proof.iter().try_for_each(check),
            TacticKind::Loop(..) => Ok(()),
            TacticKind::Call(name, arguments) => {
                let wanted = match self.scope.lookup(&name.text).map(|symbol| &symbol.meaning) {
                    _ if parameters.iter().any(|parameter| parameter.text == name.text) => 0,
                    Some(Meaning::Tactic { parameters, .. }) => parameters.len(),
                    _ if catalog::find(&name.text).is_some() => arguments.len(),
                    _ => return Err(self.no_tactic(name)),
                };
                if wanted != arguments.len() {
                    return Err(wrong_count(name, wanted, arguments.len(), tactic.span));
                }
                arguments.iter().try_for_each(|argument| match &*argument.kind {
                    ArgumentKind::Tactic(inner) => check(inner),
                    _ => Ok(()),
                })
            }
        }
    }

    pub(crate) fn no_tactic(&self, name: &Name) -> Diagnostic {
        match self.scope.lookup(&name.text).map(|symbol| &symbol.meaning) {
            Some(Meaning::Theorem(_)) => self.wrong_kind(name, "a tactic").help(format!("write `use {}`", name.text)),
            Some(_) => self.wrong_kind(name, "a tactic"),
            None if self.declaring.as_ref() == Some(&name.text) => recursion(name),
            None => {
                let own = self.scope.symbols().filter(|symbol| matches!(symbol.meaning, Meaning::Tactic { .. }));
                let built_in =
                    catalog::entries().map(|entry| entry.name).chain(["try", "repeat", "all_goals", "have", "qed"]);
                let known: Vec<&str> = built_in.collect();
                Diagnostic::error(name.span, format!("there is no tactic `{}`", name.text))
                    .suggest(&name.text, own.map(|symbol| symbol.name.as_str()).chain(known))
            }
        }
    }
}

impl Passed {
    pub(crate) fn misfit(&self, parameter: &Name, wanted: &str) -> Diagnostic {
        Diagnostic::error(self.argument.span, format!("expected {wanted} for `{}`", parameter.text))
            .related(parameter.span, "it is used here")
    }
}

fn as_call(expr: &Expr) -> Option<(&Name, &[Expr])> {
    match &*expr.kind {
        ExprKind::Name(name) => Some((name, &[])),
        ExprKind::Call(name, arguments) => Some((name, arguments)),
        _ => None,
    }
}

fn named_assertion(name: &Name, arguments: &[Expr]) -> ast::Assertion {
    ast::Assertion { kind: Box::new(AssertionKind::Named(name.clone(), arguments.to_vec())), span: name.span }
}
