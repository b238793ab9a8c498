//! From syntax to the kernel's terms: names are resolved, sorts are checked and sugar is removed.

mod argument;
mod assertion;
mod call;
mod command;
mod declaration;
mod expr;
mod hint;
mod scope;

pub(crate) use argument::{Frame, Passed};
pub(crate) use call::{FOLDS, FUNCTIONS, argument_variable, bound_variable, split_parameters, wrong_count};
pub(crate) use declaration::{claim_variables, declare};
pub(crate) use hint::HINTS;
pub(crate) use scope::{Environment, Meaning, Scope, Symbol, Template, VariableNames};

use std::sync::Arc;

use dolp_kernel::{Error, Limit, Role, Sort, Syntax, Term, Var, limits};

use crate::diagnostic::Diagnostic;
use crate::print::Notation;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name};

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// The text that one declaration may stand for, once the names that take arguments are written out.
const MOST_EXPANSION: usize = 4 << 20;

/// Tells apart variables of one name. Declared variables and parameters have the serial number 0.
#[derive(Clone, Copy)]
enum Serial {
    /// A theorem's parameter that hides a declared name.
    Hiding = 1,
    /// A parameter of a definition, an assertion or a program.
    Argument,
    Bound,
    /// The `k` of `rank r as k`, or the `n` of `variant n in lo..hi`.
    Hint,
}

/// Elaborates the parts of one declaration, or of one tactic.
pub(crate) struct Elaborator<'a> {
    scope: Scope<'a>,
    /// The variables of the goal at hand.
    goal: VariableNames,
    /// The arguments of the user's tactic that is being run.
    arguments: Vec<(String, Arc<Passed>)>,
    /// Parameters and bound names, innermost last.
    variables: Vec<Var>,
    /// The name that is being declared, which is not yet in scope.
    declaring: Option<String>,
    /// Whether a run would have to evaluate what is being elaborated.
    in_program: bool,
    /// Whether a quantifier over a whole sort has been met.
    unbounded: bool,
    expanded: usize,
    pub(crate) notation: Notation,
}

enum Local {
    Variable(Var),
    Argument(Arc<Passed>),
}

impl<'a> Elaborator<'a> {
    pub(crate) fn new(scope: Scope<'a>) -> Self {
        Elaborator {
            scope,
            goal: VariableNames::default(),
            arguments: Vec::new(),
            variables: Vec::new(),
            declaring: None,
            in_program: false,
            unbounded: false,
            expanded: 0,
            notation: Notation::default(),
        }
    }

    fn local(&self, name: &str) -> Option<Local> {
        let bound = self.variables.iter().rfind(|var| var.name() == name).copied().map(Local::Variable);
        let argument = || self.arguments.iter().find(|(known, _)| known == name).map(|(_, passed)| Arc::clone(passed));
        bound.or_else(|| argument().map(Local::Argument)).or_else(|| self.goal.lookup(name).map(Local::Variable))
    }

    fn with_variables<T>(&mut self, variables: &[Var], inside: impl FnOnce(&mut Self) -> T) -> T {
        self.variables.extend(variables);
        let result = inside(self);
        self.variables.truncate(self.variables.len() - variables.len());
        result
    }

    fn within_program<T>(&mut self, in_program: bool, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = std::mem::replace(&mut self.in_program, in_program);
        let result = inside(self);
        self.in_program = outside;
        result
    }

    /// The declaration of a name.
    fn resolve(&self, name: &Name) -> Result<&'a Symbol> {
        let text = &name.text;
        match self.scope.lookup(text) {
            Some(Symbol { meaning: Meaning::Broken, .. }) => Err(broken(name)),
            Some(symbol) => Ok(symbol),
            None if self.declaring.as_ref() == Some(text) => Err(recursion(name)),
            None => Err(self.undeclared(name)),
        }
    }

    pub(crate) fn undeclared(&self, name: &Name) -> Diagnostic {
        let locals =
            self.variables.iter().map(|var| var.name()).chain(self.goal.0.iter().map(|(name, _)| name.as_str()));
        let built_in = FUNCTIONS.iter().map(|(name, _)| *name).chain(["true", "false", "top", "bot", "flip", "skip"]);
        let known = self.scope.symbols().map(|symbol| symbol.name.as_str()).chain(locals).chain(built_in);
        let mut error = Diagnostic::error(name.span, format!("`{}` is not declared", name.text));
        error.undeclared = true;
        error.suggest(&name.text, known)
    }

    /// The error for a name that is not `wanted`, or is nothing at all.
    fn wrong_kind(&self, name: &Name, wanted: &str) -> Diagnostic {
        self.resolve(name).map_or_else(std::convert::identity, |symbol| {
            let message = format!("expected {wanted}, but `{}` is {}", name.text, symbol.meaning.description());
            Diagnostic::error(name.span, message).related(symbol.span, "declared here")
        })
    }

    /// An expression that reads no program variable. `what` names its part in the construct.
    fn rigid(&mut self, expr: &Expr, sort: Sort, what: &str) -> Result<Term> {
        let term = self.check(expr, sort)?;
        require_rigid(term, expr.span, what).map(|()| term)
    }

    /// Counts text that a name stands for. Sixty names that each use the last one twice must not fill the memory.
    fn expand(&mut self, size: usize, span: Span) -> Result<()> {
        self.expanded += size;
        if self.expanded <= MOST_EXPANSION {
            return Ok(());
        }
        let limit = MOST_EXPANSION >> 20;
        Err(Diagnostic::error(span, format!("with its arguments put in, this is longer than the limit of {limit} MiB")))
    }
}

fn require_rigid(term: Term, span: Span, what: &str) -> Result<()> {
    let state = (!term.is_rigid()).then(|| term.variables().into_iter().find(|var| var.role() == Role::Program));
    state.flatten().map_or(Ok(()), |var| {
        Err(Diagnostic::error(span, format!("{what} cannot read the program variable `{}`", var.name()))
            .help("use a parameter, and tie it to the variable in the precondition"))
    })
}

fn broken(name: &Name) -> Diagnostic {
    let mut error = Diagnostic::error(name.span, format!("the declaration of `{}` has an error", name.text));
    error.echo = true;
    error
}

fn recursion(name: &Name) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` cannot call itself", name.text))
        .help("there is no recursion; repeat with `while`, `sum(..)` or the tactic `repeat`")
}

pub(crate) fn sort_of(expr: &Expr) -> Result<Sort> {
    const SORTS: [(&str, Sort); 3] = [("bool", Sort::BOOL), ("int", Sort::INT), ("rat", Sort::RAT)];
    let error = |message: String| {
        Diagnostic::error(expr.span, message).help("the sorts are `bool`, `int`, `rat`, and lists such as `[int]`")
    };
    match &*expr.kind {
        ExprKind::List(cells) if cells.len() == 1 => {
            let too_deep = |_| Diagnostic::error(expr.span, "lists nest deeper than the limit of 255 levels");
            sort_of(&cells[0])?.list().map_err(too_deep)
        }
        ExprKind::Name(Name { text, .. }) => match SORTS.iter().find(|(known, _)| known == text) {
            Some((_, sort)) => Ok(*sort),
            None => Err(error(format!("`{text}` is no sort")).suggest(text, SORTS.map(|(known, _)| known))),
        },
        _ => Err(error("expected a sort".to_owned())),
    }
}

/// Gives a refusal of the kernel its place.
trait AtSpan<T> {
    fn at(self, span: Span) -> Result<T>;
}

impl<T> AtSpan<T> for dolp_kernel::Result<T> {
    fn at(self, span: Span) -> Result<T> {
        let past = |limit, figure: String| format!("this is past the limit on {limit}, which is {figure}");
        self.map_err(|error| {
            let message = match error {
                Error::Limit(limit @ Limit::Depth) => past(limit, format!("{} levels", limits::DEPTH)),
                Error::Limit(limit @ Limit::Width) => past(limit, limits::WIDTH.to_string()),
                Error::Limit(limit @ Limit::Number) => past(limit, format!("{} bits", limits::NUMBER_BITS)),
                other => other.to_string(),
            };
            Diagnostic::error(span, message)
        })
    }
}
