//! Much of the search goes by the form of a term, which a definition hides. So where it fails, it tries again with
//! the definitions written out.

use dolp_kernel::build::eq;
use dolp_kernel::{AnyProof, Claim, Entailment, Fact, Limit, Node, Op, Structural, Syntax, Term, Triple};
use rustc_hash::FxHashMap;

use crate::goal::Change;
use crate::search::Search;
use crate::solver::derive::{define, rewrite};
use crate::{Result, Target};

/// Definitions can double again and again. Past this many calls, none is written out.
const MOST_CALLS: usize = 500;

#[derive(Default)]
struct Inliner {
    calls: usize,
    /// For each call, that it equals its body with no call left.
    equations: Vec<Fact>,
    done: FxHashMap<Node, Node>,
}

impl Inliner {
    /// A call that uses a bound variable has no equation of its own, and stays.
    fn node(&mut self, node: Node) -> dolp_kernel::Result<Node> {
        if let Some(&known) = self.done.get(&node) {
            return Ok(known);
        }
        let inlined = match (node.op(), Term::from_node(node)) {
            (Op::Call(_), Ok(call)) => self.call(call)?.node(),
            (op, _) => {
                let children = node.children().map(|child| self.node(child)).collect::<Result<Vec<_>, _>>()?;
                Node::new(op.clone(), &children)?
            }
        };
        self.done.insert(node, inlined);
        Ok(inlined)
    }

    fn call(&mut self, call: Term) -> dolp_kernel::Result<Term> {
        self.calls += 1;
        if self.calls > MOST_CALLS {
            return Err(Limit::Width.into());
        }
        let meaning = define(call)?;
        let body = self.of(meaning.conclusion().args()[1])?;
        self.equations.push(rewrite(meaning, self.equations.clone(), eq(call, body)?)?);
        Ok(body)
    }
}

impl Change for Inliner {
    fn of<T: Syntax>(&mut self, syntax: T) -> dolp_kernel::Result<T> {
        T::from_node(self.node(syntax.node())?)
    }
}

/// Proves the target by `prove`, as it stands or else written out. A failure is that of the first try, which speaks
/// in the user's names.
pub(crate) fn or_written_out(
    search: &mut Search,
    target: &Target,
    prove: impl Fn(&mut Search, &Target) -> Result<AnyProof>,
) -> Result<AnyProof> {
    let failure = match search.attempt(|search| prove(search, target))? {
        Ok(proof) => return Ok(proof),
        Err(failure) => failure,
    };
    let written_out = |search: &mut Search| {
        let mut inliner = Inliner::default();
        let plain = match *target {
            Target::Entailment(source, target) => Target::Entailment(inliner.of(source)?, inliner.of(target)?),
            Target::Triple(pre, ref program, post) => {
                Target::Triple(inliner.of(pre)?, program.changed(&mut inliner)?, inliner.of(post)?)
            }
            Target::Fact(_) => return Err(failure.clone()),
        };
        search.spend(inliner.done.len() as u64)?;
        let equations = inliner.equations;
        if equations.is_empty() {
            return Err(failure.clone());
        }
        Ok(match (prove(search, &plain)?, target.claim()?) {
            (AnyProof::Entailment(proof), Claim::Entailment(into)) => {
                Entailment::by(Structural::Rewrite { proof, equations, into })?.into()
            }
            (AnyProof::Triple(proof), Claim::Triple(into)) => {
                Triple::by(Structural::Rewrite { proof, equations, into })?.into()
            }
            _ => unreachable!("a proof has the judgement of its target"),
        })
    };
    match search.steps_left() / 2 {
        0 => Err(failure),
        steps => search.attempt_briefly(steps, written_out)?.map_err(|_| failure),
    }
}
