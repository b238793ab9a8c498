//! Declarations, which add to the environment.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dolp_kernel::{Claim, Definition, Role, Sort, Syntax, Var};
use dolp_tactics::{Claimed, Target};

use super::{AtSpan, Elaborator, Environment, Meaning, Result, Serial, Symbol, Template, require_rigid, sort_of};
use crate::diagnostic::Diagnostic;
use crate::engine::{Stated, Statement};
use crate::syntax::ast::{self, Declaration, DeclarationKind, Name, Typed};

/// Adds a declaration other than an import, and returns its theorem if it states one. After an error its names
/// are still declared, so that the error is not reported again at each use.
pub(crate) fn declare(
    environment: &mut Environment,
    declaration: &Declaration,
    mut fingerprint: u64,
    errors: &mut Vec<Diagnostic>,
) -> Option<Arc<Stated>> {
    let mut elaborator = Elaborator::new(environment.scope());
    let names = declaration.names();
    let mut stated = None;
    let meanings = match &*declaration.kind {
        DeclarationKind::Theorem(theorem) => {
            let statement = elaborator.statement(theorem).map_err(|error| errors.push(error)).ok();
            let before = errors.len();
            errors.extend(theorem.proof.steps.iter().filter_map(|step| elaborator.check_tactic(step, &[]).err()));
            let mut proof = theorem.proof.clone();
            if let Some(first) = errors.get(before) {
                proof.steps.retain(|step| step.span.end <= first.span.start);
                proof.end = None;
            }
            // The linked clauses are part of a statement, and not of its text.
            let mut hasher = std::hash::DefaultHasher::new();
            (fingerprint, statement.as_ref().map(|it| &it.claimed.hypotheses)).hash(&mut hasher);
            fingerprint = hasher.finish();
            let visible = elaborator.scope.visible;
            let theorem = Arc::new(Stated::new(theorem, declaration.span, statement, proof, visible, fingerprint));
            stated = Some(Arc::clone(&theorem));
            vec![if theorem.statement.is_some() { Meaning::Theorem(theorem) } else { Meaning::Broken }]
        }
        _ => elaborator.meanings(declaration).unwrap_or_else(|error| {
            errors.push(error);
            names.iter().map(|_| Meaning::Broken).collect()
        }),
    };
    let notation = elaborator.notation;
    environment.notation.absorb(notation);
    for (Name { text, span }, meaning) in names.into_iter().cloned().zip(meanings) {
        let symbol = Symbol { name: text, span, declaration: declaration.span, meaning, fingerprint };
        errors.extend(environment.add(Arc::new(symbol)).err());
    }
    if let DeclarationKind::Param(_, Some(clause)) = &*declaration.kind {
        let mut elaborator = Elaborator::new(environment.scope());
        let formula = elaborator.rigid(clause, Sort::BOOL, "a `where` clause");
        let notation = elaborator.notation;
        environment.notation.absorb(notation);
        match formula {
            Ok(formula) => environment.add_clause(formula, clause.span),
            Err(error) => {
                errors.push(error);
                declaration.names().iter().for_each(|name| environment.spoil(&name.text));
            }
        }
    }
    stated
}

impl Elaborator<'_> {
    /// A meaning for each name of a declaration that is no theorem.
    fn meanings(&mut self, declaration: &Declaration) -> Result<Vec<Meaning>> {
        let span = declaration.span;
        self.declaring = declaration.names().first().map(|name| name.text.clone());
        let globals = |groups: &[Typed], role| {
            let declared = typed_names(groups)?.into_iter();
            Ok(declared.map(|(name, sort)| Meaning::Variable(Var::new(&name.text, 0, sort, role))).collect())
        };
        let meaning = match &*declaration.kind {
            DeclarationKind::Var(groups) => return globals(groups, Role::Program),
            DeclarationKind::Param(groups, _) => return globals(groups, Role::Logical),
            DeclarationKind::Def(name, groups, body) => {
                let mut parameters = self.parameters(groups, |_| Serial::Argument as u32)?;
                let body = self.infer(body, None)?;
                let read: Vec<_> = body.term.variables().into_iter().filter(|var| !parameters.contains(var)).collect();
                parameters.extend(read);
                let definition = Definition::new(&name.text, parameters, body.term).at(span)?;
                Meaning::Definition { definition, sort: body.sort, unbounded: self.unbounded }
            }
            DeclarationKind::Assertion(_, groups, body) => {
                let parameters = self.parameters(groups, |_| Serial::Argument as u32)?;
                let body = self.assertion(body)?;
                Meaning::Assertion(Template { parameters, body, size: span.range().len() + self.expanded })
            }
            DeclarationKind::Program(_, groups, body) => {
                let parameters = self.parameters(groups, |_| Serial::Argument as u32)?;
                let body = self.program(body)?;
                Meaning::Program(Template { parameters, body, size: span.range().len() + self.expanded })
            }
            DeclarationKind::Tactic(_, parameters, body) => {
                require_distinct(&parameters.iter().collect::<Vec<_>>())?;
                self.check_tactic(body, parameters)?;
                Meaning::Tactic {
                    parameters: parameters.iter().map(|name| name.text.clone()).collect(),
                    body: body.clone(),
                }
            }
            DeclarationKind::Import(_) | DeclarationKind::Theorem(_) | DeclarationKind::Broken(_) => {
                return Ok(declaration.names().iter().map(|_| Meaning::Broken).collect());
            }
        };
        Ok(vec![meaning])
    }

    /// Puts the parameters of a declaration in scope.
    fn parameters(&mut self, groups: &[Typed], serial: impl Fn(&str) -> u32) -> Result<Vec<Var>> {
        let typed = typed_names(groups)?;
        require_distinct(&typed.iter().map(|(name, _)| *name).collect::<Vec<_>>())?;
        self.variables =
            typed.iter().map(|(name, sort)| Var::new(&name.text, serial(&name.text), *sort, Role::Logical)).collect();
        Ok(self.variables.clone())
    }

    fn statement(&mut self, theorem: &ast::Theorem) -> Result<Statement> {
        let scope = self.scope;
        let serial = |name: &str| if scope.lookup(name).is_some() { Serial::Hiding as u32 } else { 0 };
        let parameters = self.parameters(&theorem.parameters, serial)?;
        let mut own = None;
        if let Some(hypothesis) = &theorem.hypothesis {
            let formula = self.formula(hypothesis)?;
            if !matches!(theorem.claim, ast::Claim::Fact(_)) {
                require_rigid(formula, hypothesis.span, "a hypothesis")
                    .map_err(|error| error.help("what holds of the first state belongs in the precondition"))?;
            }
            own = Some((formula, hypothesis.span));
        }
        let targets = self.targets(&theorem.claim)?;
        let claim = targets[0].claim().at(theorem.statement)?;
        let mut clauses = scope.environment.linked_clauses(|| {
            let mut variables = claim_variables(claim);
            variables.extend(own.iter().flat_map(|(formula, _)| formula.variables()));
            variables
        });
        clauses.extend(own);
        let hypotheses = clauses.iter().map(|&(formula, _)| (None, formula)).collect();
        let premise = match &theorem.claim {
            ast::Claim::Triple(pre, ..) | ast::Claim::Entails(pre, _) => Some(pre.span),
            ast::Claim::Fact(_) | ast::Claim::Equivalent(..) => None,
        };
        let clauses = clauses.into_iter().map(|(_, span)| span).collect();
        Ok(Statement { claimed: Claimed { hypotheses, targets }, parameters, clauses, premise })
    }

    /// What there is to prove: two things for an equivalence, and else one.
    pub(crate) fn targets(&mut self, claim: &ast::Claim) -> Result<Vec<Target>> {
        Ok(match claim {
            ast::Claim::Fact(formula) => vec![Target::Fact(self.formula(formula)?)],
            ast::Claim::Entails(from, to) => vec![Target::Entailment(self.assertion(from)?, self.assertion(to)?)],
            ast::Claim::Equivalent(left, right) => {
                let (left, right) = (self.assertion(left)?, self.assertion(right)?);
                vec![Target::Entailment(left, right), Target::Entailment(right, left)]
            }
            ast::Claim::Triple(pre, command, post) => {
                vec![Target::Triple(self.assertion(pre)?, self.program(command)?, self.assertion(post)?)]
            }
        })
    }
}

pub(crate) fn claim_variables(claim: Claim) -> Vec<Var> {
    match claim {
        Claim::Fact(formula) => formula.variables(),
        Claim::Entailment(entails) => entails.variables(),
        Claim::Triple(spec) => spec.variables(),
    }
}

fn typed_names(groups: &[Typed]) -> Result<Vec<(&Name, Sort)>> {
    let mut typed = Vec::new();
    for group in groups {
        let sort = sort_of(&group.sort)?;
        typed.extend(group.names.iter().map(|name| (name, sort)));
    }
    Ok(typed)
}

fn require_distinct(names: &[&Name]) -> Result<()> {
    let mut seen = rustc_hash::FxHashMap::default();
    names.iter().try_for_each(|name| match seen.insert(&name.text, name.span) {
        Some(first) => Err(Diagnostic::error(name.span, format!("`{}` is already declared", name.text))
            .label("declared again")
            .related(first, "first declared")),
        None => Ok(()),
    })
}
