//! Working part by part, the same way on finite and on indexed mixtures.

use dolp_kernel::{
    Assertion, Domain, Entailment, EntailmentRule, Family, Node, Op, Shape, Syntax, Triple, TripleRule, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{identity, is_identity};
use crate::search::Search;
use crate::{Failure, Result, message};

/// The names that indices had when their families were built. The kernel's binders keep none.
#[derive(Default)]
struct Names(FxHashMap<Assertion, &'static str>);

/// Notes the name for the index of an indexed mixture.
pub(crate) fn name_index(search: &mut Search, mixture: Assertion, name: &'static str) {
    search.memory::<Names>().0.entry(mixture).or_insert(name);
}

/// The name for the value that a variable has: `x0` for `x`.
pub(crate) fn value_name(var: Var) -> &'static str {
    Var::logical(&format!("{}0", var.name().trim_end_matches('\'')), var.sort()).name()
}

/// A name for a family's index. One that stands for the value of `x` is `x0`.
pub(crate) fn index_name(search: &mut Search, family: Family) -> &'static str {
    let Ok(whole) = family.assertion() else { return "k" };
    if let Some(known) = search.memory::<Names>().0.get(&whole) {
        return known;
    }
    let mut waiting: Vec<(Node, u32)> = whole.node().children().map(|child| (child, 0)).collect();
    let mut seen = FxHashSet::default();
    while let Some((node, depth)) = waiting.pop().filter(|_| seen.len() < 200) {
        let children: Vec<_> = node.children().collect();
        match (node.op(), children.first().map(|left| left.op()), children.last().map(|right| right.op())) {
            (Op::Eq, Some(Op::Var(var)), Some(&Op::Bound(index, _))) if index == depth => {
                return value_name(*var);
            }
            (Op::DemonicOverSort(_) | Op::DemonicOver | Op::UniformOver | Op::WeightedOver, ..) => {
                waiting.extend(children.last().map(|&part| (part, depth + 1)));
            }
            (Op::Sure | Op::And | Op::Both | Op::Biased | Op::Weighted | Op::Demonic, ..) if seen.insert(node) => {
                waiting.extend(children.into_iter().map(|child| (child, depth)));
            }
            _ => {}
        }
    }
    "k"
}

/// Works on the part of a family, at a local index that is assumed to lie in the domain.
pub(crate) fn open_family<T>(
    search: &mut Search,
    family: Family,
    work: impl FnOnce(&mut Search, Var, Assertion) -> Result<T>,
) -> Result<T> {
    search.spend(10)?;
    let name = index_name(search, family);
    search.with_local(name, family.domain.sort(), |search, index| {
        let part = family.part.at(index)?;
        match family.domain {
            Domain::Sort(_) => work(search, index, part),
            range => search.assuming(range.contains(index)?, |search| work(search, index, part)),
        }
    })
}

fn each_part<T>(
    search: &mut Search,
    mixture: Assertion,
    mut work: impl FnMut(&mut Search, Assertion) -> Result<T>,
) -> Result<(Option<Var>, Vec<T>)> {
    if let Some(parts) = mixture.parts() {
        search.spend(parts.len() as u64)?;
        return Ok((None, parts.into_iter().map(|part| work(search, part)).collect::<Result<_>>()?));
    }
    match mixture.shape() {
        Shape::Indexed(family) => {
            open_family(search, family, |search, index, part| Ok((Some(index), vec![work(search, part)?])))
        }
        _ => Err(Failure::does_not_apply(message![mixture, " is no mixture"])),
    }
}

/// The mixture entails the mixture of what its parts entail.
pub(crate) fn map_parts(
    search: &mut Search,
    mixture: Assertion,
    work: impl FnMut(&mut Search, Assertion) -> Result<Entailment>,
) -> Result<Entailment> {
    let (index, parts) = each_part(search, mixture, work)?;
    if parts.iter().all(is_identity) {
        return identity(mixture);
    }
    let mapped: Entailment = search.apply(EntailmentRule::Map { mixture, index, parts })?;
    index.into_iter().for_each(|index| name_index(search, mapped.target(), index.name()));
    Ok(mapped)
}

/// The mixture entails what all its parts entail.
pub(crate) fn collapse(
    search: &mut Search,
    mixture: Assertion,
    work: impl FnMut(&mut Search, Assertion) -> Result<Entailment>,
) -> Result<Entailment> {
    let (index, parts) = each_part(search, mixture, work)?;
    search.apply(EntailmentRule::Collapse { mixture, index, parts })
}

/// Prob Split, ND Split or Indexed Split, whichever fits the precondition.
pub(crate) fn split_triple(
    search: &mut Search,
    pre: Assertion,
    work: impl FnMut(&mut Search, Assertion) -> Result<Triple>,
) -> Result<Triple> {
    let (index, mut parts) = each_part(search, pre, work)?;
    let split: Triple = search.apply(match (index, pre.node().op()) {
        (Some(index), _) => TripleRule::IndexedSplit { pre, index, part: parts.remove(0) },
        (None, Op::Demonic) => TripleRule::NdSplit(parts),
        (None, _) => TripleRule::ProbSplit { pre, parts },
    })?;
    index.into_iter().for_each(|index| name_index(search, split.post(), index.name()));
    Ok(split)
}
