//! What has been declared, in order.

use std::sync::Arc;

use dolp_kernel::{Assertion, Definition, Role, Sort, Syntax, Term, Var};
use dolp_tactics::Program;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use crate::diagnostic::Diagnostic;
use crate::engine::Stated;
use crate::print::Notation;
use crate::source::Span;
use crate::syntax::ast;

pub(crate) struct Symbol {
    pub(crate) name: String,
    /// The name in its declaration.
    pub(crate) span: Span,
    pub(crate) declaration: Span,
    pub(crate) meaning: Meaning,
    /// A hash of the declaration and of all that it uses; 0 unless results are being remembered.
    pub(crate) fingerprint: u64,
}

pub(crate) enum Meaning {
    /// A program variable or a parameter.
    Variable(Var),
    Definition {
        definition: Definition,
        sort: Sort,
        /// Whether it has a quantifier over a whole sort, which keeps it out of programs.
        unbounded: bool,
    },
    Assertion(Template<Assertion>),
    Program(Template<Program>),
    Theorem(Arc<Stated>),
    Tactic {
        parameters: Vec<String>,
        body: ast::Tactic,
    },
    /// Its declaration has an error.
    Broken,
}

/// Something that is copied where it is used, with values for its parameters.
pub(crate) struct Template<Body> {
    pub(crate) parameters: Vec<Var>,
    pub(crate) body: Body,
    /// The bytes of text that one copy stands for.
    pub(super) size: usize,
}

impl Meaning {
    pub(crate) fn description(&self) -> &'static str {
        match self {
            Meaning::Variable(var) if var.role() == Role::Program => "a program variable",
            Meaning::Variable(_) => "a parameter",
            Meaning::Definition { .. } => "a definition",
            Meaning::Assertion(_) => "an outcome assertion",
            Meaning::Program(_) => "a program",
            Meaning::Theorem(_) => "a theorem",
            Meaning::Tactic { .. } => "a tactic",
            Meaning::Broken => "a declaration with an error",
        }
    }
}

/// The `where` of a `param`.
#[derive(Clone)]
struct Clause {
    formula: Term,
    span: Span,
    parameters: Vec<Var>,
}

/// The declarations of a file and of its imports.
#[derive(Clone, Default)]
pub(crate) struct Environment {
    symbols: Vec<Arc<Symbol>>,
    positions: FxHashMap<String, usize>,
    clauses: Vec<Clause>,
    pub(super) notation: Notation,
}

impl Environment {
    /// Everything declared so far.
    pub(crate) fn scope(&self) -> Scope<'_> {
        self.scope_at(self.symbols.len())
    }

    /// The first `visible` symbols.
    pub(crate) fn scope_at(&self, visible: usize) -> Scope<'_> {
        Scope { environment: self, visible }
    }

    pub(super) fn add(&mut self, symbol: Arc<Symbol>) -> Result<()> {
        let Some(earlier) = self.scope().lookup(&symbol.name) else {
            self.positions.insert(symbol.name.clone(), self.symbols.len());
            self.symbols.push(symbol);
            return Ok(());
        };
        let error = Diagnostic::error(symbol.span, format!("`{}` is already declared", symbol.name))
            .label("declared again")
            .related(earlier.span, "first declared");
        match (&earlier.meaning, &symbol.meaning) {
            _ if earlier.span == symbol.span => Ok(()),
            (Meaning::Variable(old), Meaning::Variable(new))
                if earlier.span.file != symbol.span.file && [old.role(), new.role()] == [Role::Program; 2] =>
            {
                if old == new { Ok(()) } else { Err(error.help("two files may share a `var` only at the same sort")) }
            }
            _ => Err(error),
        }
    }

    /// Makes a name useless, so that no verdict is given on a meaning that its author may not have intended.
    pub(super) fn spoil(&mut self, name: &str) {
        if let Some(symbol) = self.positions.get(name).map(|&position| &mut self.symbols[position]) {
            *symbol = Arc::new(Symbol { name: name.to_owned(), meaning: Meaning::Broken, ..**symbol });
        }
    }

    pub(super) fn add_clause(&mut self, formula: Term, span: Span) {
        self.clauses.push(Clause { formula, span, parameters: formula.variables() });
    }

    /// Brings in the declarations of another file. Those that are here already, by another way, are skipped.
    pub(crate) fn import(&mut self, other: &Environment, place: Span) -> Vec<Diagnostic> {
        let known: FxHashSet<Span> = self.clauses.iter().map(|clause| clause.span).collect();
        self.clauses.extend(other.clauses.iter().filter(|clause| !known.contains(&clause.span)).cloned());
        self.notation.absorb(other.notation.clone());
        let clashes = other
            .symbols
            .iter()
            .filter_map(|symbol| self.add(Arc::clone(symbol)).inspect_err(|_| self.spoil(&symbol.name)).err());
        let at_import = |mut clash: Diagnostic| {
            let again = std::mem::replace(&mut clash.span, place);
            clash.label("this brings it in").related(again, "declared again")
        };
        clashes.map(at_import).collect()
    }

    /// The clauses that share a parameter with `variables` or with another of these clauses, in their order.
    pub(crate) fn linked_clauses(&self, variables: impl FnOnce() -> Vec<Var>) -> Vec<(Term, Span)> {
        if self.clauses.is_empty() {
            return Vec::new();
        }
        let mut reached: FxHashSet<Var> = variables().into_iter().collect();
        let is_linked =
            |clause: &Clause, reached: &FxHashSet<Var>| clause.parameters.iter().any(|var| reached.contains(var));
        loop {
            let before = reached.len();
            for clause in self.clauses.iter().chain(self.clauses.iter().rev()) {
                if is_linked(clause, &reached) {
                    reached.extend(&clause.parameters);
                }
            }
            if reached.len() == before {
                let linked = self.clauses.iter().filter(|clause| is_linked(clause, &reached));
                return linked.map(|clause| (clause.formula, clause.span)).collect();
            }
        }
    }
}

/// The names that can be used at some place: those declared before it.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(super) environment: &'a Environment,
    pub(super) visible: usize,
}

impl<'a> Scope<'a> {
    pub(crate) fn lookup(self, name: &str) -> Option<&'a Symbol> {
        self.position(name).map(|position| &*self.environment.symbols[position])
    }

    /// How many symbols were declared before this one.
    pub(crate) fn position(self, name: &str) -> Option<usize> {
        self.environment.positions.get(name).copied().filter(|&position| position < self.visible)
    }

    pub(crate) fn symbols(self) -> impl DoubleEndedIterator<Item = &'a Symbol> {
        self.environment.symbols[..self.visible].iter().map(|symbol| &**symbol)
    }

    pub(crate) fn notation(self) -> &'a Notation {
        &self.environment.notation
    }
}

/// Distinct names for the variables of a goal, by which they are both printed and read.
#[derive(Clone, Debug, Default)]
pub(crate) struct VariableNames(pub(super) Vec<(String, Var)>);

impl VariableNames {
    /// Each of `hiding` has its own name unless an earlier one took it. Each of `others` gets primes where its
    /// name would mean something else.
    pub(crate) fn new(
        scope: Scope,
        hiding: impl IntoIterator<Item = Var>,
        others: impl IntoIterator<Item = Var>,
    ) -> Self {
        let mut names = VariableNames::default();
        for (var, hides) in hiding.into_iter().map(|var| (var, true)).chain(others.into_iter().map(|var| (var, false)))
        {
            let is_global = |name: &str| {
                scope.lookup(name).map(|symbol| matches!(symbol.meaning, Meaning::Variable(global) if global == var))
            };
            if names.0.iter().any(|(_, known)| *known == var) {
                continue;
            }
            let mut name = var.name().to_owned();
            while names.lookup(&name).is_some() || is_global(&name) == Some(false) && !(hides && name == var.name()) {
                name.push('\'');
            }
            if is_global(&name) != Some(true) {
                names.0.push((name, var));
            }
        }
        names
    }

    pub(crate) fn lookup(&self, name: &str) -> Option<Var> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, var)| *var)
    }

    pub(crate) fn of(&self, var: Var) -> &str {
        self.0.iter().find(|(_, known)| *known == var).map_or(var.name(), |(name, _)| name)
    }
}
