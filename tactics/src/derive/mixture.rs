//! Working part by part, the same way on finite and on indexed mixtures.

use dolp_kernel::{
    Assertion, Domain, Entailment, EntailmentRule, Family, Node, Op, Shape, Syntax, Triple, TripleRule, Var,
};
use rustc_hash::FxHashSet;

use super::{identity, is_identity};
use crate::search::Search;
use crate::{Failure, Result, message};

/// A name for a family's index. One that stands for the value of `x` is `x0`.
pub(crate) fn index_name(family: Family) -> String {
    let Ok(whole) = family.assertion() else { return "k".into() };
    let mut waiting: Vec<(Node, u32)> = whole.node().children().map(|child| (child, 0)).collect();
    let mut seen = FxHashSet::default();
    while let Some((node, depth)) = waiting.pop().filter(|_| seen.len() < 200) {
        let children: Vec<_> = node.children().collect();
        match (node.op(), children.first().map(|left| left.op()), children.last().map(|right| right.op())) {
            (Op::Eq, Some(Op::Var(var)), Some(&Op::Bound(index, _))) if index == depth => {
                return format!("{}0", var.name().trim_end_matches('\''));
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
    "k".into()
}

/// Works on the part of a family, at a local index that is assumed to lie in the domain.
pub(crate) fn open_family<T>(
    search: &mut Search,
    family: Family,
    work: impl FnOnce(&mut Search, Var, Assertion) -> Result<T>,
) -> Result<T> {
    search.spend(10)?;
    search.with_local(&index_name(family), family.domain.sort(), |search, index| {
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
        identity(mixture)
    } else {
        search.apply(EntailmentRule::Map { mixture, index, parts })
    }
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
    search.apply(match (index, pre.node().op()) {
        (Some(index), _) => TripleRule::IndexedSplit { pre, index, part: parts.remove(0) },
        (None, Op::Demonic) => TripleRule::NdSplit(parts),
        (None, _) => TripleRule::ProbSplit { pre, parts },
    })
}
