//! From the syntax of tactics to tactics.

use std::sync::{Arc, Mutex, PoisonError};

use dolp_kernel::Var;
use dolp_tactics::catalog::{self, Argument, Entry};
use dolp_tactics::{Failure, Goal, Known, Settings, Tactic, tactic};

use super::{Stated, Status};
use crate::diagnostic::Diagnostic;
use crate::elaborate::{
    Elaborator, Environment, Frame, Meaning, Passed, Scope, VariableNames, claim_variables, wrong_count,
};
use crate::print::Notation;
use crate::source::Span;
use crate::syntax::ast::{self, ArgumentKind, ExprKind, Name, TacticKind};

/// What all the tactics of one proof share.
pub(super) struct Interpreter {
    pub(super) environment: Arc<Environment>,
    pub(super) visible: usize,
    pub(super) parameters: Vec<Var>,
    pub(super) settings: Settings,
    /// Each `sorry` that was run and each unproved theorem that was named, with words for it.
    pub(super) gaps: Mutex<Vec<(Span, String)>>,
    /// How the arguments of tactics were written, so that goals show them in the same way.
    pub(super) notation: Mutex<Notation>,
}

impl Interpreter {
    pub(super) fn scope(&self) -> Scope<'_> {
        self.environment.scope_at(self.visible)
    }

    /// The names of a goal's variables, and of `more` beside them.
    pub(super) fn names(&self, goal: &Goal, more: impl IntoIterator<Item = Var>) -> VariableNames {
        let hiding = goal.context.variables.iter().rev().chain(&self.parameters).copied();
        let claims = goal.context.hypotheses.iter().map(|hypothesis| hypothesis.claim).chain(goal.target.claim());
        VariableNames::new(self.scope(), hiding, claims.flat_map(claim_variables).chain(more))
    }

    pub(super) fn tactic(self: &Arc<Self>, written: &ast::Tactic) -> Tactic {
        self.compile(written, &Frame { visible: self.visible, arguments: Vec::new() })
    }

    fn compile(self: &Arc<Self>, written: &ast::Tactic, frame: &Frame) -> Tactic {
        let compile = |inner| self.compile(inner, frame);
        let compiled = match &*written.kind {
            TacticKind::Sequence(parts) => tactic::sequence(parts.iter().map(compile)),
            TacticKind::Then(parts) => balanced(parts, &compile, Tactic::then),
            TacticKind::OrElse(parts) => balanced(parts, &compile, Tactic::or_else),
            TacticKind::Combinator(word, inner) => match word.text.as_str() {
                "try" => tactic::attempt(compile(inner)),
                "repeat" => tactic::repeat(compile(inner)),
                _ => tactic::all_goals(compile(inner)),
            },
            TacticKind::Goal(number, inner) => tactic::goal(number.parse().unwrap_or(0), compile(inner)),
            TacticKind::Have(name, claim, proof) => {
                let (name, claim) = (name.clone(), claim.clone());
                let have = self.on_goal(frame, move |this, frame, goal| {
                    let mut elaborator = this.elaborator(frame, goal);
                    let name = name.as_ref().map_or("this".to_owned(), |name| elaborator.new_name(name));
                    let target = elaborator.targets(&claim).map_err(as_failure)?.remove(0);
                    this.keep_notation(&mut elaborator);
                    Ok(tactic::have(&name, target))
                });
                tactic::sequence(std::iter::once(have).chain(proof.iter().map(|proof| tactic::closing(compile(proof)))))
            }
            TacticKind::Loop(name, hints) => {
                let (name, hints) = (name.clone(), hints.clone());
                self.on_goal(frame, move |this, frame, goal| {
                    let mut elaborator = this.elaborator(frame, goal);
                    let entry = catalog::find(&name.text).ok_or_else(|| as_failure(elaborator.no_tactic(&name)))?;
                    let arguments =
                        elaborator.hint_arguments(&hints, goal, &|theorem, name| this.consult(theorem, name));
                    this.keep_notation(&mut elaborator);
                    entry.tactic(&arguments.map_err(as_failure)?)
                })
            }
            TacticKind::Call(name, arguments) => self.call(name, arguments, frame),
        };
        let origin = written.span.into();
        compiled.map_failure(move |mut failure| {
            failure.origin.get_or_insert(origin);
            failure
        })
    }

    fn call(self: &Arc<Self>, name: &Name, arguments: &[ast::Argument], frame: &Frame) -> Tactic {
        let (name, arguments) = (name.clone(), arguments.to_vec());
        // A user's tactic is opened only when it is run: written out, it can be exponentially long.
        self.on_goal(frame, move |this, frame, goal| {
            if let Some((_, passed)) = frame.arguments.iter().find(|(parameter, _)| *parameter == name.text) {
                return this.passed_tactic(&name, passed);
            }
            let scope = this.environment.scope_at(frame.visible);
            match (scope.lookup(&name.text).map(|symbol| &symbol.meaning), catalog::find(&name.text)) {
                (Some(Meaning::Tactic { parameters, body }), _) => {
                    if parameters.len() != arguments.len() {
                        return Err(as_failure(wrong_count(&name, parameters.len(), arguments.len(), name.span)));
                    }
                    let pass = |argument: &ast::Argument| {
                        Arc::new(Passed { argument: argument.clone(), frame: frame.clone() })
                    };
                    let arguments = parameters.iter().cloned().zip(arguments.iter().map(pass)).collect();
                    Ok(this.compile(body, &Frame { visible: scope.position(&name.text).unwrap_or(0), arguments }))
                }
                (_, Some(entry)) => this.built_in(entry, &name, &arguments, frame, goal),
                _ => Err(as_failure(Elaborator::new(scope).no_tactic(&name))),
            }
        })
    }

    fn passed_tactic(self: &Arc<Self>, parameter: &Name, passed: &Passed) -> dolp_tactics::Result<Tactic> {
        match (&*passed.argument.kind, passed.argument.as_expr().map(|expr| &*expr.kind)) {
            (ArgumentKind::Tactic(written), _) => Ok(self.compile(written, &passed.frame)),
            (_, Some(ExprKind::Name(name))) => Ok(self.call(name, &[], &passed.frame)),
            _ => Err(as_failure(passed.misfit(parameter, "a tactic after `by`"))),
        }
    }

    fn built_in(
        &self,
        entry: &Entry,
        name: &Name,
        written: &[ast::Argument],
        frame: &Frame,
        goal: &Goal,
    ) -> dolp_tactics::Result<Tactic> {
        if entry.name == "sorry" {
            self.note_gap(name.span, "`sorry`".to_owned());
        }
        if written.is_empty() {
            return entry.tactic(&[]);
        }
        let mut elaborator = self.elaborator(frame, goal);
        let consult = |theorem: &Arc<Stated>, name: &Name| self.consult(theorem, name);
        let arguments = written.iter().map(|argument| elaborator.argument(argument, goal, &consult));
        let arguments = arguments.collect::<Result<Vec<_>, _>>().map_err(as_failure)?;
        self.keep_notation(&mut elaborator);
        entry.tactic(&arguments).or_else(|mut failure| {
            // A definition with no parameters is also an expression.
            let as_term = |(argument, written): (&Argument, &ast::Argument)| match (argument, written.as_expr()) {
                (Argument::Definition(_), Some(expr)) => {
                    Some(Argument::Term { term: elaborator.term(expr).ok()?, range: None, name: None })
                }
                _ => Some(argument.clone()),
            };
            let again: Option<Vec<_>> = arguments.iter().zip(written).map(as_term).collect();
            again.and_then(|arguments| entry.tactic(&arguments).ok()).ok_or_else(|| {
                let unknown = arguments.iter().zip(written).find_map(|pair| match pair {
                    (Argument::Name(text), written) => Some(Name { text: text.clone(), span: written.span }),
                    _ => None,
                });
                let help = unknown.and_then(|name| elaborator.undeclared(&name).help.clone());
                failure.help = help.map(Into::into);
                failure
            })
        })
    }

    fn on_goal(
        self: &Arc<Self>,
        frame: &Frame,
        choose: impl Fn(&Arc<Self>, &Frame, &Goal) -> dolp_tactics::Result<Tactic> + Send + Sync + 'static,
    ) -> Tactic {
        let (this, frame) = (Arc::clone(self), frame.clone());
        tactic::depending_on_goal(move |goal| choose(&this, &frame, goal))
    }

    fn elaborator(&self, frame: &Frame, goal: &Goal) -> Elaborator<'_> {
        Elaborator::for_goal(&self.environment, frame, self.names(goal, []))
    }

    fn consult(&self, theorem: &Stated, name: &Name) -> Known {
        let status = theorem.verdict(&self.settings).status;
        if status != Status::Proved {
            self.note_gap(name.span, format!("`{}`, which is {}", theorem.name.text, status.word()));
        }
        theorem.known(&self.settings)
    }

    fn keep_notation(&self, elaborator: &mut Elaborator) {
        self.notation.lock().unwrap_or_else(PoisonError::into_inner).absorb(std::mem::take(&mut elaborator.notation));
    }

    fn note_gap(&self, span: Span, words: String) {
        let mut gaps = self.gaps.lock().unwrap_or_else(PoisonError::into_inner);
        if gaps.iter().all(|(known, _)| *known != span) {
            gaps.push((span, words));
        }
    }
}

/// Joins tactics by an associative combinator, as a tree that is shallow however long the chain.
fn balanced<'a>(
    parts: &'a [ast::Tactic],
    compile: &impl Fn(&'a ast::Tactic) -> Tactic,
    join: fn(Tactic, Tactic) -> Tactic,
) -> Tactic {
    match parts.split_at(parts.len() / 2) {
        ([], [only]) => compile(only),
        (left, right) => join(balanced(left, compile, join), balanced(right, compile, join)),
    }
}

/// An argument that makes no sense for this goal fails the tactic, so that `|` can try another.
fn as_failure(error: Diagnostic) -> Box<Failure> {
    let mut failure = Failure::does_not_apply(error.message.clone());
    failure.origin = Some(error.span.into());
    failure.help = error.help.clone().map(Into::into);
    failure
}
