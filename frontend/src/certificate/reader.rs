//! Replays the records in order. Each refers only to earlier ones, so nothing recurses over a proof.

use dolp_kernel::{AnyProof, Definition, Judgement, Node, Op, Proof, Statement, Step, Theorem, Var};
use dolp_kernel::{Entails, Spec, Term};

use super::field::Field;
use super::frame::HEADER_BYTES;
use super::{Entry, Fault, Refusal, Replayed, kind};

#[derive(Default)]
pub(super) struct Reader<'a> {
    rest: &'a [u8],
    pub(super) variables: Vec<Var>,
    pub(super) definitions: Vec<Definition>,
    pub(super) nodes: Vec<Node>,
    pub(super) proofs: Vec<AnyProof>,
    entries: Vec<Entry>,
}

/// Has the kernel check every record.
pub(crate) fn replay(body: &[u8]) -> Result<Replayed, Refusal> {
    let mut reader = Reader { rest: body, ..Reader::default() };
    while !reader.rest.is_empty() {
        let offset = HEADER_BYTES + body.len() - reader.rest.len();
        reader.record().map_err(|fault| Refusal::Record { offset, fault })?;
    }
    if reader.entries.is_empty() {
        return Err(Refusal::NoTheorem);
    }
    Ok(Replayed { entries: reader.entries, steps: reader.proofs.len() })
}

impl<'a> Reader<'a> {
    pub(super) fn get<T: Field>(&mut self) -> Result<T, Fault> {
        T::read(self)
    }

    pub(super) fn bytes(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        self.rest.split_off(..count).ok_or(Fault::Malformed("it runs past the end"))
    }

    /// The length of something whose every item takes a byte or more.
    pub(super) fn length(&mut self) -> Result<usize, Fault> {
        let length = self.get()?;
        if length <= self.rest.len() { Ok(length) } else { Err(Fault::Malformed("it runs past the end")) }
    }

    /// The row of a table that the next number names.
    pub(super) fn row<T: Clone>(&mut self, table: impl Fn(&Self) -> &Vec<T>) -> Result<T, Fault> {
        let position: usize = self.get()?;
        table(self).get(position).cloned().ok_or(Fault::Malformed("it refers to nothing that comes before it"))
    }

    fn record(&mut self) -> Result<(), Fault> {
        match self.get()? {
            kind::VARIABLE => {
                let variable = Var::new(&self.get::<String>()?, self.get()?, self.get()?, self.get()?);
                self.variables.push(variable);
            }
            kind::DEFINITION => {
                let definition = Definition::new(&self.get::<String>()?, self.get()?, self.get()?);
                self.definitions.push(definition.map_err(Fault::Syntax)?);
            }
            kind::NODE => {
                let (op, children): (Op, Vec<Node>) = self.get()?;
                self.nodes.push(Node::new(op, &children).map_err(Fault::Syntax)?);
            }
            kind::FACT => self.step::<Term>()?,
            kind::ENTAILMENT => self.step::<Entails>()?,
            kind::TRIPLE => self.step::<Spec>()?,
            kind::THEOREM => self.entry()?,
            _ => return Err(Fault::Malformed("its kind is unknown")),
        }
        Ok(())
    }

    fn step<J: Judgement>(&mut self) -> Result<(), Fault>
    where
        Step<J>: Field,
    {
        let proof = Proof::<J>::given(self.get::<Step<J>>()?, self.get()?).map_err(Fault::Proof)?;
        self.proofs.push(proof.into());
        Ok(())
    }

    fn entry(&mut self) -> Result<(), Fault> {
        let (name, parts): (String, Vec<(Statement, AnyProof)>) = self.get()?;
        if parts.is_empty() {
            return Err(Fault::Malformed("it states nothing"));
        }
        let parts = parts.into_iter().map(|(statement, proof)| Theorem::check(statement, proof));
        self.entries.push(Entry { name, parts: parts.collect::<Result<_, _>>().map_err(Fault::Proof)? });
        Ok(())
    }
}
