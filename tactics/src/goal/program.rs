//! A command as its author wrote it: with names, loop hints, outline steps and places.

use std::sync::Arc;

use dolp_kernel::build::Operand;
use dolp_kernel::{Assertion, Command, Form, Result, Syntax, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Hint, Origin};

/// Cloning shares it.
#[derive(Clone, Debug)]
pub struct Program(Arc<Annotated>);

#[derive(Debug)]
struct Annotated {
    form: ProgramForm,
    command: Command,
    origin: Option<Origin>,
    /// The steps that this is made of, once names and sequences are opened; 0 if they are all `assert`.
    commands: usize,
    /// Whether it has no loop and no outline step, so that the command says everything.
    plain: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ProgramForm {
    /// `skip`, an assignment, a choice from a range or a uniform draw: see [`Program::command`].
    Atomic,
    Seq(Vec<Program>),
    Prob(Term, Program, Program),
    Nondet(Vec<Program>),
    If(Term, Program, Program),
    While {
        guard: Term,
        hints: Vec<(Hint, Option<Origin>)>,
        body: Program,
    },
    /// A step of a proof outline. The kernel sees nothing in its place, or `skip` if it stands alone.
    Assert(Assertion),
    /// A use of a named program, with the arguments already put into the body.
    Named {
        name: Arc<str>,
        arguments: Vec<Term>,
        body: Program,
    },
}

/// What is done to each term, assertion and atomic command of a program.
pub(crate) trait Change {
    fn of<T: Syntax>(&mut self, syntax: T) -> Result<T>;
}

impl Change for &[(Var, Term)] {
    fn of<T: Syntax>(&mut self, syntax: T) -> Result<T> {
        syntax.substitute(self)
    }
}

impl ProgramForm {
    fn children(&self) -> Vec<&Program> {
        match self {
            Self::Atomic | Self::Assert(_) => Vec::new(),
            Self::Seq(parts) | Self::Nondet(parts) => parts.iter().collect(),
            Self::Prob(_, left, right) | Self::If(_, left, right) => vec![left, right],
            Self::While { body, .. } | Self::Named { body, .. } => vec![body],
        }
    }
}

impl Program {
    fn new(form: ProgramForm, command: Command) -> Self {
        let commands = match &form {
            ProgramForm::Assert(_) => 0,
            ProgramForm::Named { body, .. } => body.0.commands,
            ProgramForm::Seq(steps) => steps.iter().map(|step| step.0.commands).sum(),
            _ => 1,
        };
        let plain = !matches!(form, ProgramForm::While { .. } | ProgramForm::Assert(_))
            && form.children().iter().all(|part| part.is_plain());
        Self(Arc::new(Annotated { form, command, origin: None, commands, plain }))
    }

    pub fn skip() -> Self {
        Command::skip().into()
    }

    pub fn assign(var: Var, value: impl Operand) -> Result<Self> {
        Command::assign(var, value).map(Self::from)
    }

    /// `var := flip(bias)`.
    pub fn flip(var: Var, bias: impl Operand) -> Result<Self> {
        Self::prob(bias, Self::assign(var, true)?, Self::assign(var, false)?)
    }

    /// `var <- { a, b, ... }`.
    pub fn choose(var: Var, values: impl IntoIterator<Item = impl Operand>) -> Result<Self> {
        Self::nondet(values.into_iter().map(|value| Self::assign(var, value)).collect::<Result<Vec<_>>>()?)
    }

    pub fn seq(steps: impl IntoIterator<Item = Self>) -> Result<Self> {
        let mut steps: Vec<_> = steps.into_iter().collect();
        if steps.len() <= 1 {
            return Ok(steps.pop().unwrap_or_else(Self::skip));
        }
        let command = Command::seq(steps.iter().filter(|step| step.0.commands > 0).map(Self::command))?;
        Ok(Self::new(ProgramForm::Seq(steps), command))
    }

    pub fn prob(bias: impl Operand, left: Self, right: Self) -> Result<Self> {
        let bias = bias.term()?;
        let command = Command::prob(bias, left.command(), right.command())?;
        Ok(Self::new(ProgramForm::Prob(bias, left, right), command))
    }

    pub fn nondet(choices: impl IntoIterator<Item = Self>) -> Result<Self> {
        let choices: Vec<_> = choices.into_iter().collect();
        let command = Command::nondet(choices.iter().map(Self::command))?;
        Ok(Self::new(ProgramForm::Nondet(choices), command))
    }

    pub fn branch(test: impl Operand, yes: Self, no: Self) -> Result<Self> {
        let test = test.term()?;
        let command = Command::branch(test, yes.command(), no.command())?;
        Ok(Self::new(ProgramForm::If(test, yes, no), command))
    }

    pub fn repeat(guard: impl Operand, hints: Vec<(Hint, Option<Origin>)>, body: Self) -> Result<Self> {
        let guard = guard.term()?;
        let command = Command::repeat(guard, body.command())?;
        Ok(Self::new(ProgramForm::While { guard, hints, body }, command))
    }

    pub fn assert(assertion: Assertion) -> Self {
        Self::new(ProgramForm::Assert(assertion), Command::skip())
    }

    pub fn named(name: &str, arguments: Vec<Term>, body: Self) -> Self {
        let command = body.command();
        Self::new(ProgramForm::Named { name: name.into(), arguments, body }, command)
    }

    /// The same program, known to stand at this place.
    pub fn at(self, origin: Origin) -> Self {
        let Annotated { command, commands, plain, .. } = *self.0;
        let form = Arc::try_unwrap(self.0).map_or_else(|shared| shared.form.clone(), |own| own.form);
        Self(Arc::new(Annotated { form, command, origin: Some(origin), commands, plain }))
    }

    pub fn form(&self) -> &ProgramForm {
        &self.0.form
    }

    /// What the kernel sees.
    pub fn command(&self) -> Command {
        self.0.command
    }

    pub fn origin(&self) -> Option<Origin> {
        self.0.origin
    }

    /// Tells this program from all others that are alive. Equal commands may differ in their hints.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// The programs directly inside this one.
    pub(crate) fn children(&self) -> Vec<&Self> {
        self.form().children()
    }

    /// Whether it is more than `assert` steps.
    pub(crate) fn has_commands(&self) -> bool {
        self.0.commands > 0
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.0.plain
    }

    /// This program and all that are inside it, each once, from left to right.
    pub(crate) fn descendants(&self) -> Vec<&Self> {
        let (mut found, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![self]);
        while let Some(program) = waiting.pop() {
            if seen.insert(program.identity()) {
                found.push(program);
                waiting.extend(program.children().into_iter().rev());
            }
        }
        found
    }

    /// The steps in a row that this is made of, with names and sequences opened.
    pub(crate) fn steps(&self) -> Vec<Self> {
        let (mut steps, mut waiting) = (Vec::new(), vec![self]);
        let mut silent = FxHashSet::default();
        while let Some(program) = waiting.pop() {
            match program.form() {
                // Names can double a row of assertions 60 times over, and the kernel's limit does not see them.
                _ if program.0.commands == 0
                    && !program.children().is_empty()
                    && !silent.insert(program.identity()) => {}
                ProgramForm::Seq(_) | ProgramForm::Named { .. } => waiting.extend(program.children().into_iter().rev()),
                _ => steps.push(program.clone()),
            }
        }
        steps
    }

    /// The hints of a loop. Any other program has none.
    pub(crate) fn hints(&self) -> &[(Hint, Option<Origin>)] {
        if let ProgramForm::While { hints, .. } = self.form() { hints } else { &[] }
    }

    pub(crate) fn hinted_variables(&self) -> Vec<Var> {
        self.hints().iter().flat_map(|(hint, _)| hint.variables()).collect()
    }

    /// Replaces logical variables everywhere, hints included.
    pub fn substitute(&self, values: &[(Var, Term)]) -> Result<Self> {
        if values.is_empty() { Ok(self.clone()) } else { self.changed(&mut { values }) }
    }

    pub(crate) fn changed(&self, change: &mut impl Change) -> Result<Self> {
        self.changed_once(change, &mut FxHashMap::default())
    }

    fn changed_once(&self, change: &mut impl Change, done: &mut FxHashMap<usize, Self>) -> Result<Self> {
        if let Some(known) = done.get(&self.identity()) {
            return Ok(known.clone());
        }
        let parts = self.children().into_iter().map(|part| part.changed_once(change, done));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let part = |position: usize| parts[position].clone();
        let program = match self.form() {
            ProgramForm::Atomic => change.of(self.command())?.into(),
            ProgramForm::Seq(_) => Self::seq(parts)?,
            ProgramForm::Prob(bias, ..) => Self::prob(change.of(*bias), part(0), part(1))?,
            ProgramForm::Nondet(_) => Self::nondet(parts)?,
            ProgramForm::If(test, ..) => Self::branch(change.of(*test), part(0), part(1))?,
            ProgramForm::While { guard, hints, .. } => {
                let hints = hints.iter().map(|(hint, origin)| Ok((hint.changed(change)?, *origin)));
                let hints = hints.collect::<Result<_>>()?;
                Self::repeat(change.of(*guard), hints, part(0))?
            }
            ProgramForm::Assert(assertion) => Self::assert(change.of(*assertion)?),
            ProgramForm::Named { name, arguments, .. } => {
                Self::named(name, arguments.iter().map(|&each| change.of(each)).collect::<Result<_>>()?, part(0))
            }
        };
        let program = match self.origin() {
            Some(origin) => program.at(origin),
            None => program,
        };
        done.insert(self.identity(), program.clone());
        Ok(program)
    }

    fn plain(command: Command, done: &mut FxHashMap<Command, Self>) -> Self {
        if let Some(known) = done.get(&command) {
            return known.clone();
        }
        let mut plain = |part| Self::plain(part, done);
        let form = match command.form() {
            Form::Skip | Form::Assign(..) | Form::Pick { .. } | Form::Draw { .. } => {
                return Self::new(ProgramForm::Atomic, command);
            }
            Form::Seq(steps) => ProgramForm::Seq(steps.into_iter().map(plain).collect()),
            Form::Prob(bias, left, right) => ProgramForm::Prob(bias, plain(left), plain(right)),
            Form::Nondet(choices) => ProgramForm::Nondet(choices.into_iter().map(plain).collect()),
            Form::If(test, yes, no) => ProgramForm::If(test, plain(yes), plain(no)),
            Form::While(guard, body) => ProgramForm::While { guard, hints: Vec::new(), body: plain(body) },
        };
        done.entry(command).or_insert(Self::new(form, command)).clone()
    }
}

/// The command with no annotation.
impl From<Command> for Program {
    fn from(command: Command) -> Self {
        Self::plain(command, &mut FxHashMap::default())
    }
}

/// Programs are equal when they are the same one, or are the same command and carry nothing else.
impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
            || (self.is_plain() && other.is_plain() && self.command() == other.command())
    }
}

impl Eq for Program {}

impl std::hash::Hash for Program {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.command().hash(state);
    }
}
