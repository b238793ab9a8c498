//! A rule's figure: named slots, a proof term built from them, and the formulas that it needs.
//!
//! A slot may quote another as `$name`. A near miss changes a slot, and the premises that quote it follow, so that
//! one condition breaks and no other. Items of a list are separated by `;;`.

use std::cell::RefCell;
use std::collections::HashSet;

use dolp_kernel::build::and;
use dolp_kernel::{
    AnyProof, Assertion, Claim, Command, Condition, Entails, Error, Fact, Judgement, Obligation, Proof, Result,
    RuleName, Sort, Spec, Step, Structural, Syntax, Term, Var,
};

use super::explosive::Explosive;
use super::{assertion, command, parse, term, var};

/// A false hypothesis that has no variable of the notation, and differs for each premise.
fn marker(text: &str) -> Term {
    and(false, Var::logical(text, Sort::BOOL)).unwrap()
}

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(";;").map(str::trim).filter(|item| !item.is_empty())
}

fn claim(text: &str) -> Claim {
    let node = parse(text).expect(text);
    let program = Spec::from_node(node).map(Claim::Triple).or(Entails::from_node(node).map(Claim::Entailment));
    program.or(Term::from_node(node).map(Claim::Fact)).unwrap()
}

/// A proof of `hypothesis |- ... |- claim`, whose only other hypothesis is its [`marker`]. Assuming the claim would
/// not do, since its variables would not be fresh.
pub fn granted<J: Explosive>(text: &str) -> Proof<J> {
    let mut pieces = text.rsplit("|-");
    let conclusion = J::from_node(parse(pieces.next().unwrap()).expect(text)).expect(text);
    let body = conclusion.derive(Fact::by(Structural::Assume(marker(text))).unwrap());
    let lemmas = pieces.map(|hypothesis| match claim(hypothesis) {
        Claim::Fact(claim) => Proof::by(Structural::Assume(claim)).unwrap().into(),
        Claim::Entailment(claim) => Proof::by(Structural::Assume(claim)).unwrap().into(),
        Claim::Triple(claim) => Proof::by(Structural::Assume(claim)).unwrap().into(),
    });
    Proof::by(Structural::Cut { lemmas: lemmas.collect(), body }).expect(text)
}

pub struct Slots {
    /// `name: text`. A later line overrides an earlier one.
    lines: Vec<String>,
    /// One for each premise that has been handed out.
    markers: RefCell<Vec<Claim>>,
}

impl Slots {
    pub fn text(&self, name: &str) -> String {
        let text = self.lines.iter().rev().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(':'));
        self.fill(text.unwrap_or_else(|| panic!("no slot is called `{name}`")).trim())
    }

    fn fill(&self, text: &str) -> String {
        let Some((before, after)) = text.split_once('$') else { return text.to_owned() };
        let (name, after) = after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let value = self.text(name);
        let value = if value.contains(' ') { format!("({value})") } else { value };
        format!("{before}{value}{}", self.fill(after))
    }

    pub fn list<T>(&self, name: &str, read: impl Fn(&str) -> T) -> Vec<T> {
        items(&self.text(name)).map(read).collect()
    }

    pub fn var(&self, name: &str) -> Var {
        var(&self.text(name))
    }

    pub fn term(&self, name: &str) -> Term {
        term(&self.text(name))
    }

    pub fn count(&self, name: &str) -> usize {
        self.text(name).parse().unwrap()
    }

    pub fn assertion(&self, name: &str) -> Assertion {
        assertion(&self.text(name))
    }

    pub fn command(&self, name: &str) -> Command {
        command(&self.text(name))
    }

    pub fn grant<J: Explosive>(&self, text: &str) -> Proof<J> {
        self.markers.borrow_mut().push(Claim::Fact(marker(text)));
        granted(text)
    }

    pub fn proof<J: Explosive>(&self, name: &str) -> Proof<J> {
        self.grant(&self.text(name))
    }

    pub fn proofs<J: Explosive>(&self, name: &str) -> Vec<Proof<J>> {
        self.list(name, |text| self.grant(text))
    }
}

type Build<'a> = std::rc::Rc<dyn Fn(&Slots, Vec<Fact>) -> Result<AnyProof> + 'a>;

#[derive(Clone)]
pub struct Figure<'a> {
    rule: RuleName,
    build: Build<'a>,
    lines: Vec<String>,
    needs: Vec<(Condition, &'a str)>,
}

pub fn figure<'a, J: Judgement, S: Into<Step<J>>>(
    rule: RuleName,
    slots: &str,
    step: impl Fn(&Slots) -> S + 'a,
) -> Figure<'a> {
    let build = move |slots: &Slots, given| Proof::<J>::given(step(slots), given).map(AnyProof::from);
    Figure { rule, build: std::rc::Rc::new(build), lines: vec![], needs: vec![] }.with(slots)
}

impl<'a> Figure<'a> {
    /// The figure with some slots changed, one to a line or separated by ` | `.
    pub fn with(&self, changes: &str) -> Self {
        let mut changed = self.clone();
        changed.lines.extend(changes.lines().flat_map(|line| line.split(" | ")).map(str::to_owned));
        changed
    }

    /// Adds a formula to those that the rule asks for, which must be added in its order.
    pub fn needs(mut self, condition: Condition, formula: &'a str) -> Self {
        self.needs.push((condition, formula));
        self
    }

    fn attempt(&self, withheld: impl Fn(usize) -> bool) -> (Slots, Result<AnyProof>) {
        let slots = Slots { lines: self.lines.clone(), markers: RefCell::default() };
        let given = self.needs.iter().enumerate().filter(|(position, _)| !withheld(*position));
        let given = given.map(|(_, (_, formula))| slots.grant(&slots.fill(formula))).collect();
        let outcome = (self.build)(&slots, given);
        (slots, outcome)
    }

    /// Accepted, with exactly `hypothesis |- ... |- conclusion` and the marker of every premise. With any one
    /// needed formula left out, or with all, the rule asks for just those.
    #[track_caller]
    pub fn concludes(&self, sequent: &str) {
        let (slots, outcome) = self.attempt(|_| false);
        let (proof, sequent) = (outcome.unwrap(), slots.fill(sequent));
        let mut claims = sequent.rsplit("|-").map(claim);
        assert_eq!((proof.rule(), Some(proof.conclusion())), (self.rule, claims.next()));
        let markers = slots.markers.take();
        assert_eq!(proof.premises().len(), markers.len());
        let expected: HashSet<_> = claims.chain(markers).collect();
        assert_eq!(proof.hypotheses().count(), expected.len());
        assert_eq!(proof.hypotheses().collect::<HashSet<_>>(), expected);

        let obligation =
            |&(condition, formula): &(_, &str)| Obligation { condition, formula: term(&slots.fill(formula)) };
        let unproved = |needs: &[(_, &str)]| Error::Unproved {
            rule: self.rule,
            obligations: needs.iter().map(obligation).collect(),
        };
        for left_out in 0..self.needs.len() {
            assert_eq!(
                self.attempt(|each| each == left_out).1.unwrap_err(),
                unproved(&self.needs[left_out..=left_out])
            );
        }
        if !self.needs.is_empty() {
            assert_eq!(self.attempt(|_| true).1.unwrap_err(), unproved(&self.needs));
        }
    }

    /// With these changes, this condition and no other is reported.
    #[track_caller]
    pub fn refuses(&self, condition: Condition, changes: &str) {
        let reported = match self.error(changes) {
            Error::Refused { rule, condition } | Error::Mismatch { rule, condition, .. } => (rule, vec![condition]),
            Error::Unproved { rule, obligations } => (rule, obligations.iter().map(|each| each.condition).collect()),
            other => panic!("`{changes}` gives {other:?}"),
        };
        assert_eq!(reported, (self.rule, vec![condition]), "with `{changes}`");
    }

    #[track_caller]
    pub fn error(&self, changes: &str) -> Error {
        self.with(changes).attempt(|_| false).1.expect_err(changes)
    }
}
