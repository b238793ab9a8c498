//! Tactics for goals of every judgement.

use dolp_kernel::{AnyProof, Claim, Proof, Structural};

use super::{Refinement, Tactic};
use crate::{Failure, Target, message};

/// Runs the same code on a proof of any judgement, and gives a proof of that judgement.
macro_rules! for_any_judgement {
    ($any:expr, $proof:ident => $body:expr) => {
        match $any {
            AnyProof::Fact($proof) => AnyProof::from($body),
            AnyProof::Entailment($proof) => AnyProof::from($body),
            AnyProof::Triple($proof) => AnyProof::from($body),
        }
    };
}

/// Closes the goal with no proof. The theorem is then incomplete.
pub fn sorry() -> Tactic {
    Tactic::on_goal(|_, _| Ok(Refinement::admitted(Vec::new())))
}

/// Leaves the claim as a first goal, and the old goal with the claim as a hypothesis.
pub fn have(name: &str, lemma: Target) -> Tactic {
    let name = name.to_owned();
    Tactic::on_goal(move |_, goal| {
        let claim = lemma.claim()?;
        match (claim, &goal.target) {
            (Claim::Fact(_), Target::Fact(_)) => {}
            (Claim::Fact(formula), _) if !formula.is_rigid() => {
                return Err(Failure::does_not_apply(message![
                    formula,
                    " reads the state, which a program would change"
                ])
                .note("state it as a lemma of its own, or as an entailment"));
            }
            (_, Target::Fact(_)) => return Err(Failure::does_not_apply("a fact can rest only on other facts")),
            _ => {}
        }
        let rest = goal.clone().assuming(Some(&name), claim);
        Ok(Refinement::new(vec![goal.then("have", lemma.clone()), rest], |_, mut proofs| {
            let lemmas = vec![proofs.any()?];
            Ok(for_any_judgement!(proofs.any()?, body => Proof::by(Structural::Cut { lemmas, body })?))
        }))
    })
}
