//! The solver for facts.

use dolp_kernel::{Fact, FactRule, Term};

use crate::search::Search;
use crate::{Failure, Result, message};

pub(crate) fn prove(search: &mut Search, facts: &[Fact], goal: Term) -> Result<Fact> {
    search.spend(1)?;
    Fact::by(FactRule::Resolve { premises: facts.to_vec(), conclusion: goal })
        .map_err(|_| Failure::unproved(message!["could not prove ", goal]))
}
