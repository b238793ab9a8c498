//! Commands.

use dolp_kernel::{Binder, Command, Domain, Form, Op, Sort, Syntax, Term, Var, build};
use pretty::DocAllocator;

use super::notation::Abbreviation;
use super::{Doc, ELLIPSIS, INDENT, Layout};

/// An assignment, seen as one to a cell as deep as it can be: `a := a[i -> v]` is `a[i] := v`.
#[derive(PartialEq)]
struct Place {
    var: Var,
    indices: Vec<Term>,
}

impl Place {
    /// The place and the value. No index may read `bound`.
    fn of(var: Var, mut value: Term, bound: Option<Var>) -> (Place, Term) {
        let mut indices = Vec::new();
        let mut cell = Ok(Term::from(var));
        while let (Op::Update, &[list, index, new]) = (value.op(), value.args())
            && cell == Ok(list)
            && bound.is_none_or(|bound| !index.mentions(bound))
        {
            indices.push(index);
            (cell, value) = (build::index(list, index), new);
        }
        (Place { var, indices }, value)
    }

    /// The place and the values, if all the commands are assignments to one place.
    fn shared_by(commands: &[Command]) -> Option<(Place, Vec<Term>)> {
        let mut assignments = commands.iter().map(|command| match command.form() {
            Form::Assign(var, value) => Some(Place::of(var, value, None)),
            _ => None,
        });
        let (place, first) = assignments.next()??;
        let rest = assignments.map(|each| each.filter(|(other, _)| *other == place).map(|(_, value)| value));
        let values = std::iter::once(Some(first)).chain(rest).collect::<Option<_>>()?;
        Some((place, values))
    }
}

fn statements(command: Command) -> Vec<Command> {
    match command.form() {
        Form::Seq(statements) => statements,
        _ => vec![command],
    }
}

fn coin(left: Command, right: Command) -> Option<Place> {
    Place::shared_by(&[left, right])
        .filter(|(_, values)| *values == [true.into(), false.into()])
        .map(|(place, _)| place)
}

impl<'d> Layout<'d> {
    pub(super) fn command(&self, command: Command) -> Doc<'d> {
        self.sequence(command, false)
    }

    pub(super) fn abbreviation(&self, known: &'d Abbreviation) -> Doc<'d> {
        self.call(known.name.as_str(), known.arguments.iter().map(|&argument| self.term(argument)).collect())
    }

    /// The longest named program that `rest` starts with, and its number of statements.
    fn named_prefix(&self, rest: &[Command]) -> Option<(usize, &'d Abbreviation)> {
        let fitting = self.written(|it| it.programs.get(&rest[0]))?.iter().filter_map(|(program, known)| {
            let own = statements(*program);
            (rest.starts_with(&own) && self.printer.scope.lookup(&known.name).is_some()).then_some((own.len(), known))
        });
        fitting.max_by_key(|(length, _)| *length)
    }

    /// With `open`, a named program at the front is written out.
    pub(super) fn sequence(&self, command: Command, open: bool) -> Doc<'d> {
        let all = statements(command);
        let (mut rest, mut docs) = (all.as_slice(), Vec::new());
        while !rest.is_empty() {
            if docs.len() >= self.printer.most_statements && rest.len() > 1 || self.is_spent() {
                docs.push(self.text(format!("{ELLIPSIS} {} more", rest.len())));
                break;
            }
            let (length, doc) = match self.named_prefix(rest) {
                Some((length, known)) if !(open && docs.is_empty()) => (length, self.abbreviation(known)),
                _ => (1, self.statement(rest[0]).1),
            };
            docs.push(doc);
            rest = &rest[length..];
        }
        self.arena.intersperse(docs, self.text(";") + self.arena.line())
    }

    fn is_named(&self, command: Command) -> bool {
        let all = statements(command);
        self.named_prefix(&all).is_some_and(|(length, _)| length == all.len())
    }

    /// One side of a choice.
    fn operand(&self, command: Command) -> Doc<'d> {
        match command.form() {
            _ if self.is_named(command) => self.command(command),
            Form::Seq(_) => self.command(command).align().group().parens(),
            _ if self.is_spent() => self.text(ELLIPSIS),
            _ => {
                let (is_choice, doc) = self.statement(command);
                self.parenthesise(is_choice, doc)
            }
        }
    }

    /// The text, and whether it is a choice between commands.
    fn statement(&self, command: Command) -> (bool, Doc<'d>) {
        let doc = match command.form() {
            Form::Skip => self.text("skip"),
            Form::Seq(_) => self.command(command).parens(),
            Form::Assign(var, value) => {
                let (place, value) = Place::of(var, value, None);
                self.place(&place) + " := " + self.term(value)
            }
            Form::Prob(bias, left, mut rest) => {
                if let Some(place) = coin(left, rest) {
                    return (false, self.place(&place) + " := flip" + self.term(bias).parens());
                }
                let mut links = vec![(self.operand(left), bias)];
                while let Form::Prob(bias, next, after) = rest.form()
                    && coin(next, after).is_none()
                    && !self.is_named(rest)
                {
                    links.push((self.operand(next), bias));
                    rest = after;
                }
                return (true, self.biased_chain(links, self.operand(rest)));
            }
            Form::Nondet(choices) => match Place::shared_by(&choices) {
                Some((place, values)) if values == [true.into(), false.into()] => self.place(&place) + " <- bool",
                Some((place, values)) => {
                    self.place(&place) + " <- " + self.commas(values.into_iter().map(|value| self.term(value))).braces()
                }
                None => return (true, self.infix("&", choices.into_iter().map(|choice| self.operand(choice)))),
            },
            Form::If(..) => self.conditional(command),
            Form::While(guard, body) => (self.text("while ") + self.term(guard) + " " + self.block(body)).group(),
            Form::Pick { var, low, high, value } => {
                let (place, options) = self.selection(command, var, (low, high), value, ("{ ", " }"));
                place + " <- " + options
            }
            Form::Draw { var, low, high, value } => {
                let (place, options) = self.selection(command, var, (low, high), value, ("", ""));
                place + " := uniform" + options.parens()
            }
        };
        (false, doc)
    }

    fn conditional(&self, mut command: Command) -> Doc<'d> {
        let mut branches = Vec::new();
        while let Form::If(test, yes, no) = command.form()
            && (branches.is_empty() || !self.is_named(command))
        {
            branches.push(self.text("if ") + self.term(test) + " " + self.block(yes));
            command = no;
        }
        if command != Command::skip() {
            branches.push(self.block(command));
        }
        self.arena.intersperse(branches, " else ").group()
    }

    fn block(&self, body: Command) -> Doc<'d> {
        self.text("{") + (self.arena.line() + self.command(body).group()).nest(INDENT) + self.arena.line() + "}"
    }

    fn place(&self, place: &Place) -> Doc<'d> {
        let indices = place.indices.iter().map(|&index| self.term(index).brackets());
        self.text(self.printer.names.of(place.var)) + self.arena.concat(indices)
    }

    /// The place, and the range; or, between `delimiters`, the values over that range.
    fn selection(
        &self,
        command: Command,
        var: Var,
        (low, high): (Term, Term),
        value: Binder<Term>,
        delimiters: (&'static str, &'static str),
    ) -> (Doc<'d>, Doc<'d>) {
        self.under_binder(command.node(), Sort::INT, |index| {
            let Ok(value) = value.at(index) else { return (self.text(var.name()), self.text(ELLIPSIS)) };
            let (place, value) = Place::of(var, value, Some(index));
            let options = if value == index.into() {
                self.range(low, high)
            } else {
                self.comprehension(self.term(value), index, Domain::Range(low, high))
                    .enclose(delimiters.0, delimiters.1)
            };
            (self.place(&place), options)
        })
    }
}
