//! Reads a proof term as a program with assertions between its lines.

use dolp_kernel::{
    Assertion, Command, Entailment, EntailmentRule, Form, MartingaleRule, ProgressingRank, RuleName, Step, Structural,
    Term, Triple, TripleRule,
};
use dolp_tactics::{Message, message};

use super::instance::{Instance, is_simple, outcomes, rounds, rules_within};

/// Written out, a proof that shares its parts can be exponentially long.
const MOST_LINES: usize = 5_000;
const DEEPEST_BLOCK: usize = 40;

pub(super) enum Line {
    /// `by` is the rule by which it follows from the assertion just before it.
    Assertion {
        assertion: Assertion,
        by: Option<RuleName>,
    },
    Code {
        code: Message,
        rules: Vec<RuleName>,
    },
    /// A line of code or a remark, and the lines that are indented beneath it.
    Block {
        heading: Message,
        is_code: bool,
        rules: Vec<RuleName>,
        lines: Vec<Line>,
    },
}

#[derive(Default)]
struct Writer {
    lines: Vec<Line>,
    written: usize,
    depth: usize,
}

pub(super) fn of_triple(triple: &Triple) -> Vec<Line> {
    let mut writer = Writer::default();
    writer.derive(&Instance { triple: triple.clone(), values: Vec::new(), assumed: Vec::new() });
    writer.lines
}

/// The assertions that an entailment passes through.
pub(super) fn of_entailment(entailment: &Entailment) -> Vec<Line> {
    let (mut lines, mut waiting) =
        (vec![Line::Assertion { assertion: entailment.source(), by: None }], vec![entailment]);
    while let Some(link) = waiting.pop() {
        match link.step() {
            Step::Rule(EntailmentRule::Chain(first, second)) if lines.len() + waiting.len() < MOST_LINES => {
                waiting.extend([second, first]);
            }
            step => lines.push(Line::Assertion { assertion: link.target(), by: Some(step.name()) }),
        }
    }
    lines
}

impl Writer {
    /// Between two lines of code stand at most two assertions: where the one ends, and where the next starts.
    fn assertion(&mut self, assertion: Assertion) {
        if let [.., Line::Assertion { .. }, Line::Assertion { .. }] = self.lines[..] {
            self.lines.pop();
        }
        match self.lines.last() {
            Some(Line::Assertion { assertion: last, .. }) if *last == assertion => {}
            Some(Line::Assertion { .. }) => {
                self.lines.push(Line::Assertion { assertion, by: Some(RuleName::Consequence) })
            }
            _ => self.lines.push(Line::Assertion { assertion, by: None }),
        }
    }

    fn code(&mut self, code: impl Into<Message>, rules: Vec<RuleName>) {
        self.written += 1;
        self.lines.push(Line::Code { code: code.into(), rules });
    }

    fn block(
        &mut self,
        heading: impl Into<Message>,
        is_code: bool,
        rules: Vec<RuleName>,
        fill: impl FnOnce(&mut Self),
    ) {
        let outer = std::mem::take(&mut self.lines);
        (self.written, self.depth) = (self.written + 1, self.depth + 1);
        fill(self);
        self.depth -= 1;
        let lines = std::mem::replace(&mut self.lines, outer);
        self.lines.push(Line::Block { heading: heading.into(), is_code, rules, lines });
    }

    fn remark(&mut self, remark: impl Into<Message>, rules: Vec<RuleName>, premise: &Instance) {
        self.block(remark, false, rules, |writer| writer.derive(premise));
    }

    /// Derivations of one command, each from its own outcome.
    fn each(&mut self, outcomes: &[Instance], rules: &[RuleName]) {
        match outcomes {
            [only] => self.derive(only),
            _ => {
                for (number, outcome) in (1..).zip(outcomes).take(MOST_LINES.saturating_sub(self.written).max(1)) {
                    self.remark(format!("case {number} of {}", outcomes.len()), rules.to_vec(), outcome);
                }
            }
        }
    }

    fn note(&mut self, heading: Message) {
        self.lines.push(Line::Block { heading, is_code: false, rules: Vec::new(), lines: Vec::new() });
    }

    fn say_assumptions(&mut self, at: &Instance) -> Instance {
        at.assumed.iter().for_each(|&formula| self.note(message!["where ", formula]));
        Instance { assumed: Vec::new(), ..at.clone() }
    }

    fn derive(&mut self, at: &Instance) {
        let at = &self.say_assumptions(at);
        self.assertion(at.shown(at.triple.pre()));
        let command = at.shown(at.triple.command());
        if is_simple(command) || self.written >= MOST_LINES || self.depth >= DEEPEST_BLOCK {
            self.code(command, if self.written < 2 * MOST_LINES { rules_within(&at.triple) } else { Vec::new() });
        } else {
            let (outcomes, rules) = outcomes(at, Instance::is_rearrangement);
            match (command.form(), &outcomes[..]) {
                (_, []) => self.code(command, vec![RuleName::Trivial]),
                (Form::If(test, yes, no), _)
                    if outcomes.iter().all(|each| matches!(each.rule(), RuleName::If1 | RuleName::If2)) =>
                {
                    self.conditional((test, yes, no), &outcomes, &rules);
                }
                // The kernel's rule has all variants in one family, which reads worse than those around it.
                (_, [only]) if only.rule() == RuleName::BoundedVariant => {
                    let only = self.say_assumptions(only);
                    self.by_rule(&only, command);
                }
                (_, [only]) => {
                    let only = &self.say_assumptions(only);
                    self.assertion(only.shown(only.triple.pre()));
                    self.by_rule(only, command);
                    self.assertion(only.shown(only.triple.post()));
                }
                _ => self.each(&outcomes, &rules),
            }
        }
        self.assertion(at.shown(at.triple.post()));
    }

    /// The outcomes that take each branch are shown inside it, as the paper does.
    fn conditional(&mut self, (test, yes, no): (Term, Command, Command), outcomes: &[Instance], splits: &[RuleName]) {
        for (rule, branch) in [(RuleName::If1, yes), (RuleName::If2, no)] {
            let taken: Vec<_> =
                outcomes.iter().filter(|each| each.rule() == rule).flat_map(Instance::premises).collect();
            let (heading, mut rules) = match rule {
                RuleName::If1 => (message!["if ", test, " {"], splits.to_vec()),
                _ => (message!["} else {"], Vec::new()),
            };
            rules.extend((!taken.is_empty()).then_some(rule));
            self.block(heading, true, rules, |writer| match taken[..] {
                [] => writer.code(branch, Vec::new()),
                _ => writer.each(&taken, &[]),
            });
        }
        self.code("}", Vec::new());
    }

    fn by_rule(&mut self, at: &Instance, command: Command) {
        let (rule, premises) = (at.rule(), at.premises());
        match (rule, command.form()) {
            (RuleName::Seq, _) => {
                for (done, step) in premises.iter().enumerate() {
                    if self.written >= MOST_LINES {
                        return self.code(format!("… {} more", premises.len() - done), vec![rule]);
                    }
                    self.derive(step);
                }
            }
            (RuleName::Prob | RuleName::Nondet, form) => {
                let operator =
                    if let Form::Prob(bias, ..) = form { message![") +[", bias, "] ("] } else { message![") & ("] };
                for (position, branch) in premises.iter().enumerate() {
                    let (heading, rules) =
                        if position == 0 { (message!["("], vec![rule]) } else { (operator.clone(), Vec::new()) };
                    self.block(heading, true, rules, |writer| writer.derive(branch));
                }
                self.code(")", Vec::new());
            }
            (_, _) if premises.is_empty() => self.code(command, vec![rule]),
            (_, form) => {
                for (position, premise) in premises.iter().enumerate() {
                    match form {
                        Form::While(guard, body) if premise.shown(premise.triple.command()) == body => {
                            self.block(message!["while ", guard, " {"], true, vec![rule], |writer| {
                                arguments(at).into_iter().for_each(|said| writer.note(said));
                                writer.each(&rounds(at, premise), &[]);
                            });
                            self.code("}", Vec::new());
                        }
                        _ => self.remark(role(at, position + 1 == premises.len()), vec![rule], premise),
                    }
                }
            }
        }
    }
}

/// What a premise is for, where it is no round of a loop.
fn role(at: &Instance, is_last: bool) -> Message {
    match (at.triple.step(), at.rule()) {
        (Step::Rule(TripleRule::Constancy { frame, .. }), _) => message!["with ", at.shown(*frame), " set aside"],
        (Step::Structural(Structural::Induction { index, .. }), _) if is_last => message!["the step, from ", *index],
        (_, RuleName::Induction) => "the base case".into(),
        (_, RuleName::ZeroOne) => "the chance of an exit".into(),
        (_, RuleName::Supermartingale | RuleName::Submartingale) => "the loop ends".into(),
        (_, RuleName::Unroll) => "the loop, unrolled once".into(),
        (_, RuleName::Stage) => "the loop, in two stages".into(),
        (_, RuleName::Average) => "for each value of the quantity".into(),
        (_, RuleName::Cut) if !is_last => "a lemma".into(),
        _ => "the claim".into(),
    }
}

/// What a loop rule is applied with.
fn arguments(at: &Instance) -> Option<Message> {
    let Step::Rule(rule) = at.triple.step() else { return None };
    let shown = |term: Term| at.shown(term);
    let progressing = |rule: &ProgressingRank| {
        message!["rank ", shown(rule.rank), ", step ", shown(rule.step), ", probability ", shown(rule.probability)]
    };
    Some(match rule {
        TripleRule::ZeroOne { probability, .. } => message!["probability ", shown(*probability)],
        TripleRule::BoundedVariant { rule, .. } => message!["probability ", shown(rule.probability)],
        TripleRule::BoundedRank { rule, .. } => {
            let (rank, low, high) = (shown(rule.rank), shown(rule.low), shown(rule.high));
            message!["rank ", rank, " from ", low, " to ", high, ", probability ", shown(rule.probability)]
        }
        TripleRule::ProgressingRank { rule, .. } => progressing(rule),
        TripleRule::Martingale(rule) => match &**rule {
            MartingaleRule::FullProgressingRank { rule, .. } => progressing(rule),
            MartingaleRule::Supermartingale { rule, .. } => {
                message!["the mean of ", shown(rule.quantity), " does not rise"]
            }
            MartingaleRule::Submartingale { rule, .. } => {
                message!["the mean of ", shown(rule.quantity), " does not fall"]
            }
            _ => return None,
        },
        _ => return None,
    })
}
