//! Walks over the shared graph. Each visits a node once, and skips what lacks the variable.

use super::{Map, Op, Term, Var};
use crate::{Error, Result};

/// What a walk does at a node that lies under some number of binders: replace it, or `None` to go inside.
type Visit<'a> = &'a dyn Fn(Term, u32) -> Option<Result<Term>>;

impl Term {
    fn transform(self, binders: u32, visit: Visit, done: &mut Map<(Term, u32), Term>) -> Result<Term> {
        if let Some(replaced) = visit(self, binders) {
            return replaced;
        }
        if let Some(&known) = done.get(&(self, binders)) {
            return Ok(known);
        }
        let first_body = self.args().len();
        let mut children = Vec::with_capacity(self.children().len());
        for (position, child) in self.children().iter().enumerate() {
            children.push(child.transform(binders + u32::from(position >= first_body), visit, done)?);
        }
        let result = if children == self.children() { self } else { Term::make(self.op().clone(), children)? };
        done.insert((self, binders), result);
        Ok(result)
    }

    /// The values have no loose bound variable, so no binder can capture anything in them.
    pub(super) fn replace_variables(self, values: &[(Var, Term)]) -> Result<Term> {
        if !values.iter().all(|(var, value)| value.sort().fits(var.sort())) {
            return Err(Error::IllSorted);
        }
        let bits = values.iter().fold(0, |bits, (var, _)| bits | var.bit());
        let visit = |node: Term, _| match node.op() {
            Op::Var(var) => Some(Ok(values.iter().find(|(each, _)| each == var).map_or(node, |pair| pair.1))),
            _ => (node.variable_bits() & bits == 0).then_some(Ok(node)),
        };
        self.transform(0, &visit, &mut Map::default())
    }

    /// Turns a variable into that of a binder just outside this node.
    pub(super) fn bind(self, var: Var) -> Result<Term> {
        let visit = |node: Term, binders| match node.op() {
            Op::Var(each) if *each == var => Some(Term::make(Op::Bound(binders, var.sort()), [])),
            _ => (node.variable_bits() & var.bit() == 0).then_some(Ok(node)),
        };
        self.transform(0, &visit, &mut Map::default())
    }

    /// Puts a value for the variable of the binder just outside this node.
    pub(super) fn unbind(self, value: Term) -> Result<Term> {
        let visit = |node: Term, binders: u32| match node.op() {
            _ if node.loose().len() <= binders as usize => Some(Ok(node)),
            Op::Bound(..) => Some(Ok(value)),
            _ => None,
        };
        self.transform(0, &visit, &mut Map::default())
    }

    /// The free variables that have one of these bits.
    pub(super) fn free_variables(self, bits: u64) -> Vec<Var> {
        let mut found = Vec::new();
        self.walk(|node| {
            let relevant = node.variable_bits() & bits != 0;
            if let (true, Op::Var(var)) = (relevant, node.op()) {
                found.push(*var);
            }
            relevant
        });
        found
    }

    /// Visits nodes from left to right, and goes inside those for which `visit` is true.
    pub(super) fn walk(self, mut visit: impl FnMut(Term) -> bool) {
        if !visit(self) {
            return;
        }
        let mut seen = Map::default();
        let mut waiting: Vec<_> = self.children().iter().rev().collect();
        while let Some(&node) = waiting.pop() {
            if seen.insert(node, ()).is_none() && visit(node) {
                waiting.extend(node.children().iter().rev());
            }
        }
    }
}
