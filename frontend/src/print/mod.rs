//! From kernel syntax back to text. What is printed in full parses back to the same term.

mod assertion;
mod command;
mod goal;
mod notation;
mod term;
#[cfg(test)]
mod tests;

pub(crate) use goal::message_variables;
pub(crate) use notation::Notation;

use std::cell::{Cell, RefCell};

use dolp_kernel::{Assertion, Binder, Claim, Command, Node, Op, Sort, Syntax, Term, Var};
use pretty::{Arena, DocAllocator, DocBuilder};

use crate::elaborate::{Scope, VariableNames, bound_variable};

/// The width of text that is not laid out for a terminal.
pub(crate) const DEFAULT_WIDTH: usize = 100;

/// Written out, a shared term can be exponentially long. Past this many nodes, `…` stands for the rest.
const MOST_NODES: usize = 2_000;

/// A long program is cut to this many statements at each level, unless it is printed in full.
const MOST_STATEMENTS: usize = 12;

const INDENT: isize = 2;

/// Prints syntax with the names of a scope.
#[derive(Clone)]
pub(crate) struct Printer<'a> {
    scope: Scope<'a>,
    names: VariableNames,
    /// What a proof has written, beside the declarations of the scope.
    local: Notation,
    width: usize,
    most_nodes: usize,
    most_statements: usize,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(scope: Scope<'a>) -> Self {
        let (names, local) = Default::default();
        Printer { scope, names, local, width: DEFAULT_WIDTH, most_nodes: MOST_NODES, most_statements: MOST_STATEMENTS }
    }

    /// Calls variables by these names. Others go by their own.
    pub(crate) fn with_names(self, names: VariableNames) -> Self {
        Printer { names, ..self }
    }

    pub(crate) fn names(&self) -> &VariableNames {
        &self.names
    }

    pub(crate) fn with_notation(self, local: Notation) -> Self {
        Printer { local, ..self }
    }

    pub(crate) fn with_width(self, width: usize) -> Self {
        Printer { width, ..self }
    }

    pub(crate) fn on_one_line(self) -> Self {
        self.with_width(usize::MAX / 4)
    }

    /// Leaves out nothing that a file could hold.
    pub(crate) fn in_full(self) -> Self {
        Printer { most_nodes: crate::source::MAX_FILE_SIZE as usize / 4, most_statements: usize::MAX, ..self }
    }

    pub(crate) fn term(&self, term: Term) -> String {
        self.render(|layout| layout.term(term))
    }

    pub(crate) fn assertion(&self, assertion: Assertion) -> String {
        self.render(|layout| layout.assertion(assertion))
    }

    pub(crate) fn command(&self, command: Command) -> String {
        self.render(|layout| layout.command(command))
    }

    pub(crate) fn claim(&self, claim: Claim) -> String {
        self.render(|layout| layout.claim(claim, false))
    }

    fn render(&self, lay_out: impl for<'d> FnOnce(&Layout<'d>) -> Doc<'d>) -> String {
        let arena = Arena::new();
        let layout = Layout { printer: self, arena: &arena, nodes: Cell::new(0), bound: RefCell::default() };
        let text = lay_out(&layout).group().pretty(self.width).to_string();
        // A deep term would push its lines ever further out, and the text would grow with the square of its depth.
        let excess = |line: &str| line.bytes().take_while(|&byte| byte == b' ').count().saturating_sub(self.width);
        text.lines().map(|line| line[excess(line)..].trim_end()).collect::<Vec<_>>().join("\n")
    }
}

const ELLIPSIS: &str = "…";

type Doc<'d> = DocBuilder<'d, Arena<'d>>;

/// The state of printing one thing.
struct Layout<'d> {
    printer: &'d Printer<'d>,
    arena: &'d Arena<'d>,
    nodes: Cell<usize>,
    /// The names of the binders that are open.
    bound: RefCell<Vec<&'static str>>,
}

impl<'d> Layout<'d> {
    fn text(&self, text: impl Into<std::borrow::Cow<'d, str>>) -> Doc<'d> {
        self.arena.text(text)
    }

    /// Looks something up in the notation of the scope, and then in that of the proof.
    fn written<T>(&self, find: impl Fn(&'d Notation) -> Option<T>) -> Option<T> {
        find(self.printer.scope.notation()).or_else(|| find(&self.printer.local))
    }

    /// Counts a node, and tells whether there have been too many.
    fn is_spent(&self) -> bool {
        self.nodes.set(self.nodes.get() + 1);
        self.nodes.get() > self.printer.most_nodes
    }

    /// The items up to the one with which the nodes run out.
    fn while_unspent(&self, items: impl IntoIterator<Item = Doc<'d>>) -> Vec<Doc<'d>> {
        let mut kept = Vec::new();
        for item in items {
            kept.push(item);
            if self.nodes.get() > self.printer.most_nodes {
                break;
            }
        }
        kept
    }

    /// Operands with an operator between them. If they do not fit a line, each operator starts one.
    fn infix(&self, operator: &'static str, operands: impl IntoIterator<Item = Doc<'d>>) -> Doc<'d> {
        let separator = self.arena.line() + operator + " ";
        self.arena.intersperse(self.while_unspent(operands), separator).nest(INDENT).group()
    }

    fn commas(&self, items: impl IntoIterator<Item = Doc<'d>>) -> Doc<'d> {
        self.arena.intersperse(self.while_unspent(items), self.text(",") + self.arena.softline()).nest(INDENT)
    }

    fn call(&self, name: impl Into<std::borrow::Cow<'d, str>>, arguments: Vec<Doc<'d>>) -> Doc<'d> {
        if arguments.is_empty() { self.text(name) } else { self.text(name) + self.commas(arguments).parens() }
    }

    fn parenthesise(&self, needed: bool, doc: Doc<'d>) -> Doc<'d> {
        if needed { doc.parens() } else { doc }
    }

    /// Prints under the binder of `node`, with the user's name for its variable unless that would capture.
    fn under_binder<T>(&self, node: Node, sort: Sort, inside: impl FnOnce(Var) -> T) -> T {
        let free = self.names_in(node);
        let usual = ["k", "j", "i"].map(str::to_owned).into_iter().chain((1..).map(|number| format!("k{number}")));
        let unused =
            |name: &String| self.printer.scope.lookup(name).is_none() && !self.bound.borrow().contains(&&**name);
        let mut candidates = self.written(|it| it.binders.get(&node)).cloned().into_iter().chain(usual.filter(unused));
        let var = bound_variable(&candidates.find(|name| !free.contains(&&**name)).unwrap_or_default(), sort);
        self.bound.borrow_mut().push(var.name());
        let result = inside(var);
        self.bound.borrow_mut().pop();
        result
    }

    /// The names of the variables and definitions in a node.
    fn names_in(&self, node: Node) -> Vec<&str> {
        let (mut names, mut seen, mut waiting) = (Vec::new(), rustc_hash::FxHashSet::default(), vec![node]);
        while let Some(node) = waiting.pop() {
            match node.op() {
                Op::Var(var) => names.push(self.printer.names.of(*var)),
                Op::Call(definition) => names.push(definition.name()),
                _ => {}
            }
            waiting.extend(node.children().filter(|child| seen.insert(*child)));
        }
        names
    }

    /// The body of a binder at a variable of its sort.
    fn body<T: Syntax>(&self, binder: Binder<T>, var: Var, print: impl FnOnce(T) -> Doc<'d>) -> Doc<'d> {
        binder.at(var).map_or_else(|_| self.text(ELLIPSIS), print)
    }

    /// `body for k in domain`.
    fn comprehension(&self, body: Doc<'d>, var: Var, domain: dolp_kernel::Domain) -> Doc<'d> {
        let domain = match domain {
            dolp_kernel::Domain::Range(low, high) => self.range(low, high),
            dolp_kernel::Domain::Sort(sort) => self.text(sort.to_string()),
        };
        (body + self.arena.line() + "for " + var.name() + " in " + domain).nest(INDENT).group()
    }

    /// A chain of `+[p]`. A short one shows its grouping; a long one would nest too deep to be read back.
    fn biased_chain(&self, links: Vec<(Doc<'d>, Term)>, last: Doc<'d>) -> Doc<'d> {
        let length = links.len();
        let linked = links.into_iter().enumerate().rfold(last, |rest, (at, (left, weight))| {
            let rest = if length <= 3 && at + 1 < length { rest.nest(INDENT).group().parens() } else { rest };
            left + self.arena.line() + "+[" + self.term(weight) + "] " + rest
        });
        linked.nest(INDENT).group()
    }

    /// With `open`, a program at the front of a triple is written out, for the next step works on it.
    fn claim(&self, claim: Claim, open: bool) -> Doc<'d> {
        let braced = |assertion| self.text("{ ") + self.assertion(assertion).align() + " }";
        match claim {
            Claim::Fact(formula) => self.term(formula),
            Claim::Entailment(entails) => {
                let source = self.assertion(entails.source());
                (source + self.arena.line() + "==> " + self.assertion(entails.target()).align()).group()
            }
            Claim::Triple(spec) => {
                // The postcondition comes before the command, so that a long command cannot use up its nodes.
                let (pre, post) = (braced(spec.pre()), braced(spec.post()));
                let command = self.sequence(spec.command(), open).group();
                (pre + self.arena.line() + command + self.arena.line() + post).group()
            }
        }
    }
}
