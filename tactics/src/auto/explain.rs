//! The rule that `auto` applies to a goal, written as a tactic.

use dolp_kernel::{Assertion, Form, Op, Syntax};

use crate::derive::split_triple;
use crate::forward::{self, Live};
use crate::search::Search;
use crate::{Message, Program, ProgramForm, Result, Target, message};

/// The tactics that may stand for the first step of `auto`, the most telling first. None of them has been tried.
pub(crate) fn rules(search: &mut Search, target: &Target) -> Result<Vec<Message>> {
    let Target::Triple(pre, ref program, post) = *target else { return Ok(Vec::new()) };
    let mut program = program;
    while let ProgramForm::Named { body, .. } = program.form() {
        program = body;
    }
    let words: &[&str] = match (program.form(), program.command().form()) {
        _ if pre == Assertion::bot() || post == Assertion::top() => &["trivial"],
        (ProgramForm::Seq(steps), _) => return Ok(cut(search, pre, steps, post)?.into_iter().collect()),
        (ProgramForm::While { .. }, _) => &["bounded_rank", "progressing_rank", "bounded_variant"],
        (ProgramForm::If(..), _) => &["if1", "if2", "if_prob", "if_nd", "if_cases"],
        (ProgramForm::Prob(..), _) => &["prob"],
        (ProgramForm::Nondet(_), _) | (_, Form::Pick { .. }) => &["nondet"],
        (_, Form::Draw { .. }) => &["draw"],
        (_, Form::Assign(..)) => &["assign"],
        _ => &["skip"],
    };
    let split = match pre.node().op() {
        Op::Biased | Op::Weighted => Some("prob_split"),
        Op::Demonic => Some("nd_split"),
        Op::UniformOver | Op::WeightedOver | Op::DemonicOver | Op::DemonicOverSort(_) => Some("indexed_split"),
        _ => None,
    };
    let mut rules: Vec<Message> = words.iter().copied().chain(split).map(Message::from).collect();
    if let ProgramForm::Prob(_, left, right) = program.form()
        && let Some(left) = reached(search, pre, left, &Live::of(post))?
        && let Some(right) = reached(search, pre, right, &Live::of(post))?
    {
        rules.push(message!["prob { ", left, " }, { ", right, " }"]);
    }
    // Merging the outcomes changes their order and number, so the rule may need them unmerged first.
    if let Some(split) = split {
        let live = Live::of(post);
        let each =
            |search: &mut Search| split_triple(search, pre, |search, part| forward::run(search, part, program, &live));
        rules.extend(search.attempt(each)?.ok().map(|parts| message!["post { ", parts.post(), " } then ", split]));
    }
    Ok(rules)
}

/// Seq after the first command, through the outline's assertion or the one that running it reaches.
fn cut(search: &mut Search, pre: Assertion, steps: &[Program], post: Assertion) -> Result<Option<Message>> {
    let Some(second) = (0..steps.len()).filter(|&at| steps[at].has_commands()).nth(1) else { return Ok(None) };
    let middle = match *steps[second - 1].form() {
        ProgramForm::Assert(claimed) => Some(claimed),
        _ => {
            let live = Live::of(post).before(search, &Program::seq(steps[second..].iter().cloned())?);
            reached(search, pre, &Program::seq(steps[..second].iter().cloned())?, &live)?
        }
    };
    Ok(middle.map(|middle| message!["seq { ", middle, " }"]))
}

fn reached(search: &mut Search, pre: Assertion, program: &Program, live: &Live) -> Result<Option<Assertion>> {
    Ok(search.attempt(|search| forward::run(search, pre, program, live))?.ok().map(|triple| triple.post()))
}
