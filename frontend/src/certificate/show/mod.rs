//! The statements of a certificate, as the kernel saw them.
//!
//! Each is copied with a safe, distinct name for every variable and definition, and the copy is printed. A call
//! shows all that its definition reads, and every definition that is used is shown too.

mod names;

use dolp_kernel::{Definition, Node, Op, Result, Role, Statement, Syntax, Term, Value, Var};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Entry;
use super::field::{claim_node, node_claim};
use crate::elaborate::{Environment, argument_variable};
use crate::print::{DEFAULT_WIDTH, Printer};
use names::Names;

/// Written out, a shared term can be exponentially long. All statements together get this many nodes.
const MOST_NODES: u64 = 2_000_000;
/// Something deeper than this stays on one line, since indenting it would take more room than its text.
const MOST_INDENTED_DEPTH: usize = 60;

/// What stands for a text that is past [`MOST_NODES`]. Nothing is ever shown in part.
const TOO_LONG: &str = "(too long to show; compare it with its script by `--script`)";

#[derive(Default, Serialize)]
pub(crate) struct Listing {
    pub(crate) variables: Vec<ShownVariable>,
    pub(crate) definitions: Vec<ShownDefinition>,
    pub(crate) theorems: Vec<ShownTheorem>,
}

#[derive(Serialize)]
pub(crate) struct ShownVariable {
    pub(crate) name: String,
    pub(crate) sort: String,
    /// The keyword that declares it.
    pub(crate) kind: &'static str,
}

#[derive(Serialize)]
pub(crate) struct ShownDefinition {
    pub(crate) name: String,
    /// Each as `name : sort`.
    pub(crate) parameters: Vec<String>,
    pub(crate) body: String,
}

#[derive(Serialize)]
pub(crate) struct ShownTheorem {
    pub(crate) name: String,
    pub(crate) statements: Vec<ShownStatement>,
}

#[derive(Serialize)]
pub(crate) struct ShownStatement {
    pub(crate) hypotheses: Vec<String>,
    pub(crate) claim: String,
}

/// With `wrapped`, a long text is broken into lines.
pub(crate) fn listing(entries: &[Entry], wrapped: bool) -> Result<Listing> {
    let mut lister = Lister { wrapped, room: MOST_NODES, ..Lister::default() };
    let mut names = Names::default();
    for entry in entries {
        let statements = entry.parts.iter().map(|part| lister.statement(part.statement())).collect::<Result<_>>()?;
        lister.listing.theorems.push(ShownTheorem { name: names.distinct(&entry.name), statements });
    }
    Ok(lister.listing)
}

/// A node with safe names, and what it costs to print.
#[derive(Clone, Copy)]
struct Copied {
    node: Node,
    depth: usize,
    /// Its nodes, written out.
    size: u64,
    /// Its size, and that of each binder's body once more: the printer copies a body to name its variable.
    work: u64,
}

#[derive(Default)]
struct Lister {
    wrapped: bool,
    room: u64,
    names: Names,
    variables: FxHashMap<Var, (Var, bool)>,
    definitions: FxHashMap<Definition, Definition>,
    /// By whether it lies in a statement, where variables are free, or in a definition.
    copies: FxHashMap<(Node, bool), Copied>,
    environment: Environment,
    listing: Listing,
}

impl Lister {
    fn statement(&mut self, statement: &Statement) -> Result<ShownStatement> {
        let mut show = |node| self.copy(node, true).and_then(|copy| self.print(copy));
        let claim = show(claim_node(statement.claim))?;
        let hypotheses = statement.hypotheses.iter().map(|formula| show(formula.node())).collect::<Result<_>>()?;
        Ok(ShownStatement { hypotheses, claim })
    }

    fn print(&mut self, copy: Copied) -> Result<String> {
        let Some(left) = self.room.checked_sub(copy.work) else { return Ok(TOO_LONG.to_owned()) };
        self.room = left;
        let printer = Printer::new(self.environment.scope()).in_full();
        let wrapped = self.wrapped && copy.depth <= MOST_INDENTED_DEPTH;
        let printer = if wrapped { printer.with_width(DEFAULT_WIDTH - 4) } else { printer.on_one_line() };
        Ok(printer.claim(node_claim(copy.node)?))
    }

    fn copy(&mut self, node: Node, free: bool) -> Result<Copied> {
        if let Some(&known) = self.copies.get(&(node, free)) {
            return Ok(known);
        }
        let op = match *node.op() {
            Op::Var(var) => Op::Var(self.variable(var, free)),
            Op::Assign(var) => Op::Assign(self.variable(var, free)),
            Op::Pick(var) => Op::Pick(self.variable(var, free)),
            Op::Draw(var) => Op::Draw(self.variable(var, free)),
            Op::Call(definition) => Op::Call(self.definition(definition)?),
            ref other => other.clone(),
        };
        let (mut size, mut work, mut depth, mut children) = (own_size(&op), own_size(&op), 1, Vec::new());
        for child in node.children() {
            let copy = self.copy(child, free)?;
            (size, work) = (size.saturating_add(copy.size), work.saturating_add(copy.work));
            depth = depth.max(copy.depth + 1);
            children.push(copy.node);
        }
        let work = if binds(&op) { work.saturating_add(size) } else { work };
        let copy = Copied { node: Node::new(op, &children)?, depth, size, work };
        self.copies.insert((node, free), copy);
        Ok(copy)
    }

    fn variable(&mut self, var: Var, free: bool) -> Var {
        let (renamed, declared) = self.variables.entry(var).or_insert_with(|| {
            (Var::new(&self.names.distinct_in_syntax(var.name()), 0, var.sort(), var.role()), false)
        });
        if !free {
            return argument_variable(renamed.name(), var.sort());
        }
        if !std::mem::replace(declared, true) {
            let kind = if var.role() == Role::Program { "var" } else { "param" };
            let (name, sort) = (renamed.name().to_owned(), var.sort().to_string());
            self.listing.variables.push(ShownVariable { name, sort, kind });
        }
        *renamed
    }

    fn definition(&mut self, definition: Definition) -> Result<Definition> {
        if let Some(&known) = self.definitions.get(&definition) {
            return Ok(known);
        }
        let parameters: Vec<_> = definition.parameters().iter().map(|&var| self.variable(var, false)).collect();
        let body = self.copy(definition.body().node(), false)?;
        let name = self.names.distinct_in_syntax(definition.name());
        let typed = parameters.iter().map(|var| format!("{} : {}", var.name(), var.sort())).collect();
        let renamed = Definition::new(&name, parameters, Term::from_node(body.node)?)?;
        let body = self.print(body)?;
        self.listing.definitions.push(ShownDefinition { name, parameters: typed, body });
        self.definitions.insert(definition, renamed);
        Ok(renamed)
    }
}

fn binds(op: &Op) -> bool {
    use Op::*;
    let of_terms = matches!(op, Fold(_) | Forall(_) | Exists(_) | Pick(_) | Draw(_));
    of_terms || matches!(op, UniformOver | WeightedOver | DemonicOver | DemonicOverSort(_))
}

/// A long name or number counts as several nodes.
fn own_size(op: &Op) -> u64 {
    fn of_cells(cells: &[Value]) -> u64 {
        let of_cell = |cell: &Value| match cell {
            Value::Bool(_) => 1,
            Value::Number(number) => 1 + number.bits() / 32,
            Value::List(cells) => 1 + of_cells(cells),
        };
        cells.iter().map(of_cell).sum()
    }
    1 + match op {
        Op::Number(number) => number.bits() / 32,
        Op::Table(_, cells) => of_cells(cells),
        Op::Var(var) | Op::Assign(var) | Op::Pick(var) | Op::Draw(var) => var.name().len() as u64 / 16,
        Op::Call(definition) => definition.name().len() as u64 / 16,
        _ => 0,
    }
}
