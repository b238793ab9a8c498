//! Expressions.

use dolp_kernel::{Definition, Domain, Op, Rational, Relation, Syntax, Term, Value};
use pretty::DocAllocator;

use super::{Doc, ELLIPSIS, INDENT, Layout};
use crate::elaborate::{FOLDS, FUNCTIONS, split_parameters};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Loosest,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Unary,
    Operand,
}

impl<'d> Layout<'d> {
    pub(super) fn term(&self, term: Term) -> Doc<'d> {
        self.term_at(Level::Loosest, term)
    }

    pub(super) fn term_at(&self, wanted: Level, term: Term) -> Doc<'d> {
        if self.is_spent() {
            return self.text(ELLIPSIS);
        }
        let (level, doc) = self.bare_term(term);
        self.parenthesise(level < wanted, doc)
    }

    pub(super) fn range(&self, low: Term, high: Term) -> Doc<'d> {
        self.term_at(Level::Sum, low) + ".." + self.term_at(Level::Sum, high)
    }

    fn bare_term(&self, term: Term) -> (Level, Doc<'d>) {
        use Level::*;
        let args = term.args();
        let at = |level, position: usize| self.term_at(level, args[position]);
        let all = |level| args.iter().map(move |&arg| self.term_at(level, arg));
        // A run of one operator is one node, so such a node on the left needs parentheses to stay apart.
        let left_to_right = |operator, level, tighter| {
            let runs_on = matches!(term.op(), Op::Add | Op::Mul) && args[0].op() == term.op();
            let first = at(if runs_on { tighter } else { level }, 0);
            let rest = args[1..].iter().map(|&arg| self.term_at(tighter, arg));
            (level, self.infix(operator, std::iter::once(first).chain(rest)))
        };
        if let Some(chain) = comparisons(term) {
            let first = self.term_at(Sum, chain[0].0);
            let rest = chain.iter().map(|&(_, sign, right)| self.arena.line() + sign + " " + self.term_at(Sum, right));
            return (Comparison, (first + self.arena.concat(self.while_unspent(rest))).nest(INDENT).group());
        }
        match term.op() {
            Op::Var(var) => (Operand, self.text(self.printer.names.of(*var))),
            Op::Bool(truth) => (Operand, self.text(truth.to_string())),
            Op::Number(number) => (level_of(number), self.text(number.to_string())),
            Op::Table(_, cells) => (Operand, self.cells(cells)),
            Op::List(_) => (Operand, self.commas(all(Loosest)).brackets()),
            Op::Call(definition) => (Operand, self.definition(*definition, args)),
            Op::Not => (Not, self.text("not ") + at(if comparisons(args[0]).is_some() { Sum } else { Not }, 0)),
            Op::And => (And, self.infix("and", args.iter().map(|&arg| self.term_at(Not, arg)))),
            Op::Or => (Or, self.infix("or", all(And))),
            Op::Implies => (Loosest, self.infix("==>", [at(Or, 0), at(Loosest, 1)])),
            Op::Ite => {
                let branches = self.arena.line() + "then " + at(Or, 1) + self.arena.line() + "else " + at(Loosest, 2);
                (Loosest, (self.text("if ") + at(Or, 0) + branches).nest(INDENT).group())
            }
            Op::Add => left_to_right("+", Sum, Product),
            Op::Sub => left_to_right("-", Sum, Product),
            Op::Mul => left_to_right("*", Product, Unary),
            Op::Div => left_to_right("/", Product, Unary),
            Op::Quotient => left_to_right("div", Product, Unary),
            Op::Mod => left_to_right("mod", Product, Unary),
            Op::Neg => (Unary, self.text("-") + at(Operand, 0)),
            Op::Pow => (Unary, at(Operand, 0) + "^" + at(Operand, 1)),
            Op::Index => (Operand, at(Operand, 0) + at(Loosest, 1).brackets()),
            Op::Update => (Operand, at(Operand, 0) + (at(Loosest, 1) + " -> " + at(Loosest, 2)).brackets()),
            Op::Fold(fold) => {
                let name = FOLDS.iter().find(|(_, known)| known == fold).map_or(ELLIPSIS, |(name, _)| name);
                (Operand, self.fold(name, term, Domain::Range(args[0], args[1])))
            }
            Op::Forall(sort) => (Operand, self.fold("all", term, Domain::Sort(*sort))),
            Op::Exists(sort) => (Operand, self.fold("any", term, Domain::Sort(*sort))),
            op => {
                let name = FUNCTIONS.iter().find(|(_, known)| known == op).map_or(ELLIPSIS, |(name, _)| name);
                (Operand, self.call(name, all(Loosest).collect()))
            }
        }
    }

    fn fold(&self, name: &'static str, term: Term, domain: Domain) -> Doc<'d> {
        let Some(binder) = term.binder() else { return self.text(ELLIPSIS) };
        self.under_binder(term.node(), binder.sort(), |var| {
            self.text(name) + self.comprehension(self.body(binder, var, |body| self.term(body)), var, domain).parens()
        })
    }

    /// What a definition reads is shown only where something else has been put for it: `f(1, x := x + 1)`.
    fn definition(&self, definition: Definition, args: &[Term]) -> Doc<'d> {
        let (declared, read) = split_parameters(definition);
        let (plain, implicit) = args.split_at(declared.len());
        let changed = read.iter().zip(implicit).filter(|(var, value)| Term::from(**var) != **value);
        let bindings = changed.map(|(var, value)| self.text(var.name()) + " := " + self.term(*value));
        self.call(definition.name(), plain.iter().map(|&arg| self.term(arg)).chain(bindings).collect())
    }

    fn cells(&self, cells: &[Value]) -> Doc<'d> {
        let cell = |value: &Value| match value {
            _ if self.is_spent() => self.text(ELLIPSIS),
            Value::Bool(truth) => self.text(truth.to_string()),
            Value::Number(number) => self.text(number.to_string()),
            Value::List(cells) => self.cells(cells),
        };
        self.commas(cells.iter().map(cell)).brackets()
    }
}

fn level_of(number: &Rational) -> Level {
    match number.is_integer() {
        false => Level::Product,
        true if number.sign().is_lt() => Level::Unary,
        true => Level::Operand,
    }
}

fn comparison(term: Term) -> Option<(Term, &'static str, Term)> {
    match (term.op(), term.args()) {
        (Op::Eq, &[left, right]) => Some((left, "=", right)),
        (Op::Not, &[inner]) if *inner.op() == Op::Eq => Some((inner.args()[0], "!=", inner.args()[1])),
        (Op::Compare(Relation::Lt), &[left, right]) => Some((left, "<", right)),
        (Op::Compare(Relation::Le), &[left, right]) => Some((left, "<=", right)),
        (Op::Compare(Relation::Gt), &[left, right]) => Some((left, ">", right)),
        (Op::Compare(Relation::Ge), &[left, right]) => Some((left, ">=", right)),
        _ => None,
    }
}

/// The links of one comparison, or of a chain such as `0 <= x < 5` that runs in one direction.
fn comparisons(term: Term) -> Option<Vec<(Term, &'static str, Term)>> {
    if *term.op() != Op::And {
        return comparison(term).map(|link| vec![link]);
    }
    let links = term.args().iter().map(|&arg| comparison(arg)).collect::<Option<Vec<_>>>()?;
    let joined = links.windows(2).all(|pair| pair[0].2 == pair[1].0);
    let runs = |direction| links.iter().all(|link| link.1.starts_with(direction));
    (joined && (runs('<') || runs('>'))).then_some(links)
}
