//! The shared node, and its public face as an expression.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};

use super::sorting::{Class, classify};
use super::store::{Hashing, Shared, Store};
use super::{Binder, Op, Role, Sort, Value, Var};
use crate::{Error, Limit, Rational, Result, limits};

/// A well-sorted expression. It is one word long, and is compared and hashed in constant time.
///
/// Inside this crate the type stands for any node. Outside, it is always an expression whose bound variables
/// all have their binder.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term(Shared<Data>);

/// Everything after `children` follows from the first two fields.
#[derive(PartialEq, Eq)]
struct Data {
    op: Op,
    children: Box<[Term]>,
    hash: u64,
    class: Class,
    depth: u16,
    rigid: bool,
    /// One bit for each free variable. Variables may share a bit, so only a clear bit is conclusive.
    variable_bits: u64,
    /// The sorts of the bound variables whose binders lie outside this node, innermost first.
    loose: Box<[Option<Sort>]>,
}

impl Hash for Data {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Var {
    pub(super) fn bit(self) -> u64 {
        1 << (Hashing::new().hash_one(self) % 64)
    }
}

impl Term {
    pub(crate) fn make(op: Op, children: impl Into<Box<[Term]>>) -> Result<Self> {
        let children = children.into();
        if let Op::Table(_, cells) = &op {
            table_within_limits(cells)?;
        }
        let class = classify(&op, &children)?;
        let data = Data::new(op, children, class)?;
        let too_deep = usize::from(data.depth) > limits::DEPTH;
        match &data.op {
            _ if too_deep => Err(Limit::Depth.into()),
            _ if data.children.len() > limits::WIDTH => Err(Limit::Width.into()),
            Op::Number(number) if number.bits() > limits::NUMBER_BITS => Err(Limit::Number.into()),
            _ => Ok(Self::share(data)),
        }
    }

    /// A leaf that is well-sorted whatever it holds.
    pub(super) fn leaf(op: Op, class: Class) -> Self {
        Self::share(Data::leaf(op, class))
    }

    fn share(mut data: Data) -> Self {
        static NODES: Store<Data> = Store::new();
        data.hash = Hashing::new().hash_one((&data.op, &data.children));
        Self(NODES.share(data))
    }

    /// An expression with this operator, which must not be a binder.
    pub fn new(op: Op, args: impl Into<Box<[Term]>>) -> Result<Self> {
        let binds = op.binding().1 > 0;
        let term = Self::make(op, args)?;
        let is_expression = matches!(term.class(), Class::Term(_)) && term.loose().is_empty();
        if is_expression && !binds { Ok(term) } else { Err(Error::IllSorted) }
    }

    /// The constant for a value of the given sort.
    pub fn constant(value: Value, sort: Sort) -> Result<Self> {
        match value {
            Value::Bool(truth) => Ok(truth.into()),
            Value::Number(number) => Self::make(Op::Number(number), []),
            Value::List(cells) => Self::make(Op::Table(sort.element().ok_or(Error::IllSorted)?, cells), []),
        }
    }

    pub fn op(self) -> &'static Op {
        &self.0.0.op
    }

    /// The children that are not under a binder of this operator.
    pub fn args(self) -> &'static [Term] {
        let children = self.children();
        &children[..children.len() - self.op().binding().1]
    }

    /// The body of a quantifier, a sum or a product.
    pub fn binder(self) -> Option<Binder<Term>> {
        (self.op().binding().1 > 0).then(|| self.body(0))
    }

    pub fn sort(self) -> Sort {
        match self.class() {
            Class::Term(sort) => sort,
            _ => Sort::BOOL,
        }
    }

    /// Whether the term has no program variable.
    pub fn is_rigid(self) -> bool {
        self.0.rigid
    }

    /// Whether the term has no variable at all.
    pub fn is_closed(self) -> bool {
        self.0.variable_bits == 0
    }

    pub fn as_number(self) -> Option<&'static Rational> {
        match self.op() {
            Op::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn depth(self) -> usize {
        self.0.depth.into()
    }

    pub(crate) fn children(self) -> &'static [Term] {
        &self.0.0.children
    }

    /// An order on nodes that differs from run to run, so no result may depend on it.
    pub(crate) fn address(self) -> usize {
        self.0.address()
    }

    pub(super) fn class(self) -> Class {
        self.0.class
    }

    pub(super) fn variable_bits(self) -> u64 {
        self.0.variable_bits
    }

    pub(crate) fn loose(self) -> &'static [Option<Sort>] {
        &self.0.0.loose
    }
}

impl Data {
    fn leaf(op: Op, class: Class) -> Self {
        let (rigid, variable_bits) = match op {
            Op::Var(var) => (var.role() == Role::Logical, var.bit()),
            _ => (true, 0),
        };
        let depth = if let Op::Call(definition) = op { definition.body().0.depth + 1 } else { 1 };
        Self { op, children: Box::new([]), hash: 0, class, depth, rigid, variable_bits, loose: Box::new([]) }
    }

    fn new(op: Op, children: Box<[Term]>, class: Class) -> Result<Self> {
        let (bound_sort, bodies) = op.binding();
        let mut loose = match op {
            Op::Bound(index, _) if index as usize >= limits::DEPTH => return Err(Limit::Depth.into()),
            Op::Bound(index, sort) => (0..=index).map(|each| (each == index).then_some(sort)).collect(),
            _ => Vec::new(),
        };
        let mut data = Self::leaf(op, class);
        for (position, child) in children.iter().enumerate() {
            data.depth = data.depth.max(child.0.depth + 1);
            data.rigid &= child.0.rigid;
            data.variable_bits |= child.0.variable_bits;
            match child.loose() {
                [own, outer @ ..] if position + bodies >= children.len() => {
                    agree(&mut Some(bound_sort), *own)?;
                    merge(&mut loose, outer)?;
                }
                all => merge(&mut loose, all)?,
            }
        }
        Ok(Self { children, loose: loose.into(), ..data })
    }
}

/// Lists can share their cells, so a table that is small in memory may be too large to walk.
fn table_within_limits(cells: &[Value]) -> Result<()> {
    let (mut waiting, mut room) = (vec![cells], limits::WIDTH);
    while let Some(cells) = waiting.pop() {
        room = room.checked_sub(cells.len()).ok_or(Limit::Width)?;
        for cell in cells {
            match cell {
                Value::List(inner) => waiting.push(inner),
                Value::Number(number) => drop(number.clone().within_limit()?),
                Value::Bool(_) => {}
            }
        }
    }
    Ok(())
}

fn merge(loose: &mut Vec<Option<Sort>>, more: &[Option<Sort>]) -> Result<()> {
    loose.resize(loose.len().max(more.len()), None);
    loose.iter_mut().zip(more).try_for_each(|(known, &sort)| agree(known, sort))
}

/// Every use of a bound variable must give it the same sort.
fn agree(known: &mut Option<Sort>, sort: Option<Sort>) -> Result<()> {
    match sort {
        Some(sort) if *known.get_or_insert(sort) != sort => Err(Error::IllSorted),
        _ => Ok(()),
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Self {
        Self::leaf(Op::Var(var), Class::Term(var.sort()))
    }
}

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        Self::leaf(Op::Bool(truth), Class::Term(Sort::BOOL))
    }
}

impl From<i64> for Term {
    fn from(integer: i64) -> Self {
        Self::leaf(Op::Number(integer.into()), Class::Term(Sort::INT))
    }
}

impl fmt::Debug for Term {
    /// Shows the first few levels only: written out, a shared term can be exponentially long.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let levels = f.precision().unwrap_or(8);
        match (self.op(), levels) {
            (Op::Var(var), _) => write!(f, "{var:?}"),
            (Op::Number(number), _) => write!(f, "{number}"),
            (_, 0) => write!(f, ".."),
            (op, _) => write!(f, "{op:?}{:.*?}", levels - 1, self.children()),
        }
    }
}
