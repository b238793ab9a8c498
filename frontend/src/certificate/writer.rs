//! Writes each variable, definition, node and step once, before its first use. The order is that of a walk from the
//! theorems, so no address or hash shows in it.

use dolp_kernel::{AnyProof, Definition, Judgement, Node, Proof, Step, Var};
use rustc_hash::FxHashMap;

use super::field::Field;
use super::{Entry, kind};

#[derive(Default)]
pub(super) struct Writer {
    body: Vec<u8>,
    /// The records that have been begun, innermost last. One that is needed on the way is finished first.
    open: Vec<u8>,
    variables: FxHashMap<Var, usize>,
    definitions: FxHashMap<Definition, usize>,
    nodes: FxHashMap<Node, usize>,
    /// By identity. Equal steps that were made apart share a record through `steps`.
    proofs: FxHashMap<usize, usize>,
    steps: FxHashMap<Box<[u8]>, usize>,
    /// A kind of value that the kernel has and the format lacks.
    pub(super) unknown: Option<&'static str>,
}

/// The records for these theorems.
pub(crate) fn write_body(entries: &[Entry]) -> Result<Vec<u8>, String> {
    let mut writer = Writer::default();
    for entry in entries {
        let parts: Vec<_> = entry.parts.iter().map(|part| (part.statement().clone(), part.proof().clone())).collect();
        entry.parts.iter().for_each(|part| writer.steps_of(part.proof()));
        writer.record(kind::THEOREM, |writer| _ = writer.put(&entry.name).put(&parts));
    }
    match writer.unknown {
        Some(what) => Err(format!("a proof has a `{what}` that the format cannot hold; this is a bug in dolp")),
        None => Ok(writer.body),
    }
}

/// The row of `key` in a table, after `write` has added it if it was not there.
macro_rules! row {
    ($writer:ident.$table:ident[$key:ident], $kind:expr, $write:expr) => {{
        if let Some(&row) = $writer.$table.get(&$key) {
            return row;
        }
        $writer.record($kind, $write);
        let row = $writer.$table.len();
        $writer.$table.insert($key, row);
        row
    }};
}

impl Writer {
    pub(super) fn put<T: Field>(&mut self, field: &T) -> &mut Self {
        field.write(self);
        self
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.open.extend_from_slice(bytes);
    }

    fn record(&mut self, kind: u8, write: impl FnOnce(&mut Self)) {
        let start = self.open.len();
        write(self.put(&kind));
        self.body.extend(self.open.drain(start..));
    }

    pub(super) fn variable(&mut self, var: Var) -> usize {
        row!(self.variables[var], kind::VARIABLE, |writer| {
            writer.put(&var.name().to_owned()).put(&var.serial()).put(&var.sort()).put(&var.role());
        })
    }

    pub(super) fn definition(&mut self, definition: Definition) -> usize {
        row!(self.definitions[definition], kind::DEFINITION, |writer| {
            writer.put(&definition.name().to_owned()).put(&definition.parameters().to_vec()).put(&definition.body());
        })
    }

    /// The recursion is bounded by the kernel's limit on the depth of a term.
    pub(super) fn node(&mut self, node: Node) -> usize {
        row!(self.nodes[node], kind::NODE, |writer| {
            writer.put(node.op()).put(&node.children().len());
            node.children().for_each(|child| child.write(writer));
        })
    }

    /// The row of a premise, which [`Writer::steps_of`] has written.
    pub(super) fn proof(&self, proof: &AnyProof) -> usize {
        self.proofs[&proof.identity()]
    }

    fn steps_of(&mut self, root: &AnyProof) {
        let mut path = vec![(root, root.premises().iter())];
        while let Some((proof, premises)) = path.last_mut() {
            match premises.find(|premise| !self.proofs.contains_key(&premise.identity())) {
                Some(premise) => path.push((premise, premise.premises().iter())),
                None => {
                    let row = match proof {
                        AnyProof::Fact(proof) => self.step(kind::FACT, proof),
                        AnyProof::Entailment(proof) => self.step(kind::ENTAILMENT, proof),
                        AnyProof::Triple(proof) => self.step(kind::TRIPLE, proof),
                    };
                    self.proofs.insert(proof.identity(), row);
                    path.pop();
                }
            }
        }
    }

    fn step<J: Judgement>(&mut self, kind: u8, proof: &Proof<J>) -> usize
    where
        Step<J>: Field,
    {
        self.put(&kind).put(proof.step()).put(&proof.side_conditions().to_vec());
        let next = self.steps.len();
        let row = *self.steps.entry(self.open.as_slice().into()).or_insert(next);
        if row == next {
            self.body.extend_from_slice(&self.open);
        }
        self.open.clear();
        row
    }
}
