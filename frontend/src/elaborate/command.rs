//! Commands. Coins, choices from a set and writes to a cell are all short for something simpler.

use dolp_kernel::{Command, Role, Sort, Syntax, Term, Var, build};
use dolp_tactics::Program;

use super::assertion::{is_demonic, require_probability};
use super::expr::{a_value_of, mismatch, misplaced_draw};
use super::{AtSpan, Elaborator, Meaning, Result, Template, bound_variable, require_rigid, sort_of};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, CommandKind, Domain, Expr, ExprKind, Name, Options};

/// A variable or a cell of one, ready to be written.
struct Place {
    var: Var,
    /// Each list on the way to the cell, with the position in it.
    path: Vec<(Term, Term)>,
    sort: Sort,
    span: Span,
}

impl Place {
    /// The value of the whole variable once `value` is in this place.
    fn holding(&self, value: Term) -> Result<Term> {
        self.path.iter().try_rfold(value, |cell, &(list, position)| build::update(list, position, cell)).at(self.span)
    }

    fn assign(&self, value: Term) -> Result<Program> {
        Program::assign(self.var, self.holding(value)?).at(self.span)
    }

    fn require(&self, sort: Sort, what: &str) -> Result<()> {
        if sort.fits(self.sort) {
            return Ok(());
        }
        let message = format!("{what} gives {}, but this holds {}", a_value_of(sort), a_value_of(self.sort));
        Err(Diagnostic::error(self.span, message))
    }
}

/// `Command::pick` or `Command::draw`.
type Select = fn(Var, Term, Term, dolp_kernel::Binder<Term>) -> dolp_kernel::Result<Command>;

impl Elaborator<'_> {
    pub(crate) fn program(&mut self, command: &ast::Command) -> Result<Program> {
        self.within_program(true, |this| this.command(command))
    }

    fn command(&mut self, command: &ast::Command) -> Result<Program> {
        let span = command.span;
        let program = match &*command.kind {
            CommandKind::Skip => Program::skip(),
            CommandKind::Assign(place, value) => self.assignment(place, value)?,
            CommandKind::Choose(place, options) => self.choice(place, options, span)?,
            CommandKind::Call(name, arguments) => self.call_program(name, arguments, span)?,
            CommandKind::Sequence(steps) => {
                Program::seq(steps.iter().map(|step| self.command(step)).collect::<Result<Vec<_>>>()?).at(span)?
            }
            CommandKind::Choice(first, rest) => {
                let demonic = is_demonic(rest)?;
                let (mut parts, mut biases) = (vec![self.command(first)?], Vec::new());
                for (choice, part) in rest {
                    if let Some(bias) = &choice.weight {
                        let term = self.check(bias, Sort::RAT)?;
                        require_probability(term, bias.span)?;
                        biases.push(term);
                    }
                    parts.push(self.command(part)?);
                }
                if demonic {
                    Program::nondet(parts).at(span)?
                } else {
                    let last = parts[biases.len()].clone();
                    let mut links = parts.into_iter().zip(biases);
                    links.try_rfold(last, |rest, (part, bias)| Program::prob(bias, part, rest)).at(span)?
                }
            }
            CommandKind::If(branches, otherwise) => {
                let branches =
                    branches.iter().map(|(test, body)| Ok((self.formula(test)?, self.command(body)?, test.span)));
                let branches = branches.collect::<Result<Vec<_>>>()?;
                let last = otherwise.as_ref().map_or(Ok(Program::skip()), |body| self.command(body))?;
                let branch = |rest, (test, body, start): (Term, Program, Span)| {
                    Program::branch(test, body, rest).map(|branch| branch.at(start.to(span).into()))
                };
                branches.into_iter().try_rfold(last, branch).at(span)?
            }
            CommandKind::While(guard, hints, body) => {
                let guard = self.formula(guard)?;
                let hints = self.within_program(false, |this| this.hints(&hints.iter().collect::<Vec<_>>()))?;
                Program::repeat(guard, hints, self.command(body)?).at(span)?
            }
            CommandKind::Assert(assertion) => {
                Program::assert(self.within_program(false, |this| this.assertion(assertion))?)
            }
        };
        Ok(program.at(span.into()))
    }

    fn call_program(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Result<Program> {
        let Meaning::Program(Template { parameters, body, size }) = &self.resolve(name)?.meaning else {
            return Err(self.wrong_kind(name, "a command"));
        };
        self.expand(if parameters.is_empty() { 0 } else { *size }, span)?;
        let values = self.arguments(name, parameters, arguments, span)?;
        for (&value, expr) in values.iter().zip(arguments) {
            require_rigid(value, expr.span, "the argument of a program")?;
        }
        let pairs: Vec<_> = parameters.iter().copied().zip(values.iter().copied()).collect();
        let body = body.substitute(&pairs).at(span)?;
        self.notation.name_program(body.command(), &name.text, values.clone());
        Ok(Program::named(&name.text, values, body))
    }

    fn place(&mut self, ast::Place { variable, indices }: &ast::Place) -> Result<Place> {
        let name = Expr { kind: Box::new(ExprKind::Name(variable.clone())), span: variable.span };
        let var = match self.term(&name).map(|term| term.op()) {
            Ok(&dolp_kernel::Op::Var(var)) if var.role() == Role::Program => var,
            Ok(dolp_kernel::Op::Var(_)) => {
                return Err(Diagnostic::error(
                    name.span,
                    format!("`{}` is a parameter, and cannot be assigned", variable.text),
                )
                .help("a name that a program changes is declared with `var`"));
            }
            _ => return Err(self.wrong_kind(variable, "a program variable")),
        };
        let (mut cell, mut path) = (Term::from(var), Vec::new());
        for index in indices {
            if cell.sort().element().is_none() {
                return Err(Diagnostic::error(
                    name.span,
                    format!("expected a list, found {}", a_value_of(cell.sort())),
                ));
            }
            let position = self.check(index, Sort::INT)?;
            path.push((cell, position));
            cell = build::index(cell, position).at(index.span)?;
        }
        Ok(Place { var, path, sort: cell.sort(), span: variable.span })
    }

    fn assignment(&mut self, place: &ast::Place, value: &Expr) -> Result<Program> {
        let place = self.place(place)?;
        let is_defined = |name: &Name| {
            self.scope.lookup(&name.text).is_some_and(|symbol| matches!(symbol.meaning, Meaning::Definition { .. }))
        };
        match &*value.kind {
            ExprKind::Call(name, arguments) if name.text == "flip" && !is_defined(name) => {
                let [bias] = &arguments[..] else {
                    return Err(Diagnostic::error(value.span, "`flip` takes one argument, the chance of `true`"));
                };
                place.require(Sort::BOOL, "`flip`")?;
                let bias = self.check(bias, Sort::RAT)?;
                Program::prob(bias, place.assign(true.into())?, place.assign(false.into())?).at(value.span)
            }
            ExprKind::Draw(name, range) if name.text == "uniform" => self.select(Command::draw, &place, range, None),
            ExprKind::Draw(name, _) => Err(misplaced_draw(name, value.span)),
            ExprKind::Fold(name, image, binder) if name.text == "uniform" => {
                self.select(Command::draw, &place, finite(&binder.domain)?, Some((&binder.name, image)))
            }
            _ => place.assign(self.check(value, place.sort)?),
        }
    }

    fn choice(&mut self, place: &ast::Place, options: &Options, span: Span) -> Result<Program> {
        let place = self.place(place)?;
        let values = match options {
            Options::Listed(values) if values.is_empty() => {
                return Err(Diagnostic::error(span, "the adversary needs at least one value to choose from"));
            }
            Options::Listed(values) => {
                values.iter().map(|value| self.check(value, place.sort)).collect::<Result<_>>()?
            }
            Options::Domain(Domain::Sort(sort)) if sort_of(sort) == Ok(Sort::BOOL) => {
                if place.sort != Sort::BOOL {
                    return Err(mismatch(sort.span, place.sort, Sort::BOOL));
                }
                vec![true.into(), false.into()]
            }
            Options::Domain(domain) => return self.select(Command::pick, &place, finite(domain)?, None),
            Options::Image(image, binder) => {
                return self.select(Command::pick, &place, finite(&binder.domain)?, Some((&binder.name, image)));
            }
        };
        Program::nondet(values.into_iter().map(|value| place.assign(value)).collect::<Result<Vec<_>>>()?).at(span)
    }

    /// Puts into `place` an integer of the range, or the value of `image` at one.
    fn select(
        &mut self,
        make: Select,
        place: &Place,
        range: &ast::Range,
        image: Option<(&Name, &Expr)>,
    ) -> Result<Program> {
        let (low, high) = self.range(range)?;
        let nameless = Name { text: String::new(), span: place.span };
        let (value, ()) = self.bind(image.map_or(&nameless, |(name, _)| name), Sort::INT, |this| {
            let value = match image {
                Some((_, image)) => this.check(image, place.sort)?,
                None => place.require(Sort::INT, "a range").map(|()| bound_variable("", Sort::INT).into())?,
            };
            Ok((place.holding(value)?, ()))
        })?;
        let command = make(place.var, low, high, value).at(place.span)?;
        if let Some((name, _)) = image {
            self.notation.name_binder(command.node(), &name.text);
        }
        Ok(command.into())
    }
}

fn finite(domain: &Domain) -> Result<&ast::Range> {
    match domain {
        Domain::Range(range) => Ok(range),
        Domain::Sort(sort) => Err(Diagnostic::error(sort.span, "a choice must be from a finite set")
            .help("write `x <- {a, b}`, `x <- lo..hi`, `x <- bool` or `x <- { e for k in lo..hi }`")),
    }
}
