//! Formulas as clauses. Each subformula is its own variable, so a clause is a formula that the kernel can read.

use dolp_kernel::{Op, Sort, Term};

use super::{Clauses, Gate, Literal, Origin, Promise, Variable};

impl Variable {
    fn new(formula: Term) -> Self {
        Self {
            formula,
            gate: Gate::Atom,
            quantified: false,
            passive: false,
            value: None,
            last_value: None,
            level: 0,
            reason: None,
            activity: 0,
            watchers: Default::default(),
        }
    }
}

impl Clauses {
    /// Makes the formula true. No decision may be open.
    pub(in crate::solver) fn assert(&mut self, promise: Promise, passive: bool) {
        let is_new = !self.knows(promise.formula);
        let literal = self.literal(promise.formula);
        self.variables[literal.variable()].passive |= passive && is_new;
        self.add(vec![literal], Origin::Promised(promise));
    }

    /// Has the search give the formula a value, true at first. No decision may be open.
    pub(in crate::solver) fn split(&mut self, formula: Term) {
        let literal = self.literal(formula);
        self.splits.push(literal);
    }

    fn literal(&mut self, formula: Term) -> Literal {
        if let (Op::Not, &[inner]) = (formula.op(), formula.args()) {
            return !self.literal(inner);
        }
        if let Some(&number) = self.numbers.get(&formula) {
            return Literal::new(number, true);
        }
        self.work += 4;
        let this = Literal::new(self.variables.len(), true);
        self.numbers.insert(formula, this.variable());
        self.variables.push(Variable::new(formula));
        let gate = self.gate(this, formula);
        let quantified = match &gate {
            Gate::Any(_, parts) => parts.iter().any(|part| self.variables[part.variable()].quantified),
            _ => formula.binder().is_some(),
        };
        let variable = &mut self.variables[this.variable()];
        (variable.gate, variable.quantified) = (gate, quantified);
        this
    }

    fn gate(&mut self, this: Literal, formula: Term) -> Gate {
        match (formula.op(), formula.args()) {
            (Op::Bool(truth), _) => self.any(if *truth { !this } else { this }, Vec::new()),
            (op @ (Op::And | Op::Or), args) => {
                let signed = |literal: Literal| if *op == Op::Or { literal } else { !literal };
                let parts = args.iter().map(|&arg| signed(self.literal(arg))).collect();
                self.any(signed(this), parts)
            }
            (Op::Implies, &[condition, consequence]) => {
                let parts = vec![!self.literal(condition), self.literal(consequence)];
                self.any(this, parts)
            }
            (Op::Eq, &[left, right]) if left.sort() == Sort::BOOL => {
                let (left, right) = (self.literal(left), self.literal(right));
                self.choice(this, left, right, !right)
            }
            (Op::Ite, &[test, yes, no]) => {
                let [test, yes, no] = [test, yes, no].map(|part| self.literal(part));
                self.choice(this, test, yes, no)
            }
            _ => Gate::Atom,
        }
    }

    fn any(&mut self, whole: Literal, parts: Vec<Literal>) -> Gate {
        for &part in &parts {
            self.add(vec![whole, !part], Origin::Implicit);
        }
        self.add(parts.iter().copied().chain([!whole]).collect(), Origin::Implicit);
        Gate::Any(whole, parts)
    }

    /// The kernel's propagation does not go back inside a test, so it is given each of these clauses.
    fn choice(&mut self, this: Literal, test: Literal, yes: Literal, no: Literal) -> Gate {
        for (case, branch) in [(test, yes), (!test, no)] {
            self.add(vec![!case, !this, branch], Origin::Tautology);
            self.add(vec![!case, this, !branch], Origin::Tautology);
        }
        Gate::Test(test)
    }

    fn add(&mut self, mut literals: Vec<Literal>, origin: Origin) {
        let written = literals.len();
        literals.sort_unstable();
        literals.dedup();
        if literals.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        // To the kernel, `not not a or a` has two literals.
        let origin = if literals.len() < written { Origin::Tautology } else { origin };
        literals.sort_by_key(|&literal| self.value(literal) == Some(false));
        self.attach(literals, origin);
    }
}
