//! The plain fields of records: numbers, names, lists, and references to earlier records.

use dolp_kernel::{
    AnyProof, Assertion, Binder, Claim, Command, Definition, Domain, Entailment, Entails, Fact, Family, Node, Rational,
    Shape, Sort, Spec, Syntax, Term, Triple, Value, Var, Weights, limits,
};
use num_bigint::BigInt;

use super::Fault;
use super::reader::Reader;
use super::writer::Writer;

/// Every field takes at least one byte, which bounds the length of a list by that of the file.
pub(super) trait Field: Sized {
    fn write(&self, writer: &mut Writer);
    fn read(reader: &mut Reader) -> Result<Self, Fault>;
}

/// Implements [`Field`] by one expression for each direction.
macro_rules! field {
    ($(impl<$($generic:ident),*>)? for $type:ty, |$this:pat_param, $writer:ident| $write:expr, |$reader:ident| $read:expr) => {
        impl$(<$($generic: Field),*>)? Field for $type {
            fn write(&self, $writer: &mut Writer) {
                let $this = self;
                $write;
            }

            fn read($reader: &mut Reader) -> Result<Self, Fault> {
                $read
            }
        }
    };
}

const TOO_LARGE: Fault = Fault::Malformed("a number in it is too large");

field!(for u8, |byte, writer| writer.bytes(&[*byte]), |reader| Ok(reader.bytes(1)?[0]));
field!(for u32, |number, writer| writer.put(&(*number as usize)), |reader| {
    reader.get::<usize>()?.try_into().map_err(|_| TOO_LARGE)
});
field!(for bool, |truth, writer| writer.put(&u8::from(*truth)), |reader| match reader.get::<u8>()? {
    byte @ 0..=1 => Ok(byte == 1),
    _ => Err(Fault::Malformed("a flag in it is neither 0 nor 1")),
});
field!(for String, |text, writer| writer.put(&text.len()).bytes(text.as_bytes()), |reader| {
    let length = reader.length()?;
    String::from_utf8(reader.bytes(length)?.to_vec()).map_err(|_| Fault::Malformed("a name in it is not UTF-8"))
});

/// Seven bits a byte, lowest first. The high bit says that more follow.
impl Field for usize {
    fn write(&self, writer: &mut Writer) {
        let mut rest = *self;
        while rest >= 0x80 {
            writer.put(&(rest as u8 | 0x80));
            rest >>= 7;
        }
        writer.put(&(rest as u8));
    }

    fn read(reader: &mut Reader) -> Result<Self, Fault> {
        let mut number = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let byte: u8 = reader.get()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number.try_into().map_err(|_| TOO_LARGE);
            }
        }
        Err(TOO_LARGE)
    }
}

field!(impl<T> for Box<T>, |inner, writer| T::write(inner, writer), |reader| reader.get().map(Box::new));
field!(impl<A, B> for (A, B), |(a, b), writer| writer.put(a).put(b), |reader| Ok((reader.get()?, reader.get()?)));
field!(
    impl<T> for Option<T>,
    |option, writer| {
        writer.put(&option.is_some());
        option.iter().for_each(|inner| inner.write(writer))
    },
    |reader| reader.get::<bool>()?.then(|| reader.get()).transpose()
);
field!(impl<T> for Vec<T>, |items, writer| write_list(items, writer), |reader| read_list(reader, T::read));

pub(super) fn write_list<T: Field>(items: &[T], writer: &mut Writer) {
    writer.put(&items.len());
    items.iter().for_each(|item| item.write(writer));
}

/// Room is reserved for a few items only: the length is not to be believed until they have been read.
fn read_list<T>(reader: &mut Reader, read: impl Fn(&mut Reader) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
    let length = reader.length()?;
    let mut items = Vec::with_capacity(length.min(64));
    for _ in 0..length {
        items.push(read(reader)?);
    }
    Ok(items)
}

impl Field for Rational {
    fn write(&self, writer: &mut Writer) {
        let (numerator, denominator) = self.fraction();
        for bytes in [numerator, denominator].map(|integer| integer.to_signed_bytes_le()) {
            writer.put(&bytes.len()).bytes(&bytes);
        }
    }

    fn read(reader: &mut Reader) -> Result<Self, Fault> {
        let (numerator, denominator) = (read_integer(reader)?, read_integer(reader)?);
        match denominator.to_i64() {
            Some(1) => Ok(numerator),
            _ if denominator.sign().is_gt() => Ok(&numerator / &denominator),
            _ => Err(Fault::Malformed("a denominator in it is not positive")),
        }
    }
}

fn read_integer(reader: &mut Reader) -> Result<Rational, Fault> {
    let length = reader.length()?;
    match reader.bytes(length)? {
        [lower @ .., highest] if length <= 8 => {
            Ok(lower.iter().rfold(i64::from(*highest as i8), |number, &byte| number << 8 | i64::from(byte)).into())
        }
        bytes if length as u64 <= limits::NUMBER_BITS / 8 + 1 => {
            Ok(Rational::new(BigInt::from_signed_bytes_le(bytes), 1))
        }
        _ => Err(TOO_LARGE),
    }
}

const BASE_SORTS: [Sort; 3] = [Sort::BOOL, Sort::INT, Sort::RAT];

impl Field for Sort {
    fn write(&self, writer: &mut Writer) {
        let (mut base, mut lists) = (*self, 0u8);
        while let Some(element) = base.element() {
            (base, lists) = (element, lists + 1);
        }
        writer.put(&BASE_SORTS.iter().take_while(|&&each| each != base).count()).put(&lists);
    }

    fn read(reader: &mut Reader) -> Result<Self, Fault> {
        let base = BASE_SORTS.get(reader.get::<usize>()?).ok_or(Fault::Malformed("a sort in it is unknown"))?;
        (0..reader.get::<u8>()?).try_fold(*base, |sort, _| sort.list()).map_err(Fault::Syntax)
    }
}

/// A list is as deep as its sort at most, and that is bounded.
impl Field for Value {
    fn write(&self, writer: &mut Writer) {
        match self {
            Value::Bool(truth) => _ = writer.put(&0u8).put(truth),
            Value::Number(number) => _ = writer.put(&1u8).put(number),
            Value::List(cells) => write_list(cells, writer.put(&2u8)),
        }
    }

    fn read(reader: &mut Reader) -> Result<Self, Fault> {
        read_value(reader, u8::MAX)
    }
}

fn read_value(reader: &mut Reader, lists: u8) -> Result<Value, Fault> {
    match (reader.get::<u8>()?, lists.checked_sub(1)) {
        (0, _) => reader.get().map(Value::Bool),
        (1, _) => reader.get().map(Value::Number),
        (2, Some(lists)) => Ok(Value::List(read_list(reader, |reader| read_value(reader, lists))?.into())),
        _ => Err(Fault::Malformed("a constant in it has no sort")),
    }
}

field!(for std::sync::Arc<[Value]>, |cells, writer| write_list(cells, writer), |reader| {
    reader.get::<Vec<Value>>().map(Into::into)
});

macro_rules! references {
    ($($type:ty, $table:ident, |$this:pat_param, $writer:ident| $row:expr;)*) => {$(
        field!(for $type, |$this, $writer| { let row = $row; $writer.put(&row) }, |reader| reader.row(|it| &it.$table));
    )*};
}

references! {
    Var, variables, |var, writer| writer.variable(*var);
    Definition, definitions, |definition, writer| writer.definition(*definition);
    Node, nodes, |node, writer| writer.node(*node);
    AnyProof, proofs, |proof, writer| writer.proof(proof);
}

const WRONG_NODE: Fault = Fault::Malformed("it refers to a node of the wrong kind");

macro_rules! syntax {
    ($($type:ty),*) => {$(
        field!(for $type, |this, writer| writer.put(&this.node()), |reader| {
            Self::from_node(reader.get()?).map_err(|_| WRONG_NODE)
        });
    )*};
}

syntax!(Term, Assertion, Command, Entails, Spec);

macro_rules! proofs {
    ($($type:ident),*) => {$(
        field!(for $type, |this, writer| writer.put(&AnyProof::from(this.clone())), |reader| match reader.get()? {
            AnyProof::$type(proof) => Ok(proof),
            _ => Err(Fault::Malformed("it refers to a step of the wrong judgement")),
        });
    )*};
}

proofs!(Fact, Entailment, Triple);

pub(super) fn claim_node(claim: Claim) -> Node {
    match claim {
        Claim::Fact(formula) => formula.node(),
        Claim::Entailment(entails) => entails.node(),
        Claim::Triple(spec) => spec.node(),
    }
}

pub(super) fn node_claim(node: Node) -> dolp_kernel::Result<Claim> {
    let program = Spec::from_node(node).map(Claim::Triple).or(Entails::from_node(node).map(Claim::Entailment));
    program.or(Term::from_node(node).map(Claim::Fact))
}

field!(for Claim, |claim, writer| writer.put(&claim_node(*claim)), |reader| {
    node_claim(reader.get()?).map_err(|_| WRONG_NODE)
});

/// A body is no node by itself, so it travels inside `demonic(.. for k in S)`.
impl Field for Binder<Assertion> {
    fn write(&self, writer: &mut Writer) {
        match (Family { weights: Weights::Demonic, domain: Domain::Sort(self.sort()), part: *self }).assertion() {
            Ok(carrier) => carrier.write(writer),
            Err(_) => writer.unknown = Some("Binder"),
        }
    }

    fn read(reader: &mut Reader) -> Result<Self, Fault> {
        match reader.get::<Assertion>()?.shape() {
            Shape::Indexed(Family { domain: Domain::Sort(_), part, .. }) => Ok(part),
            _ => Err(WRONG_NODE),
        }
    }
}
