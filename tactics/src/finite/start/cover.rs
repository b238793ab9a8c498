//! The finitely many states that a formula allows, and proofs by going through them all.

use dolp_kernel::build::{add, all_of, any_of, between, eq, ge, implies, index, le, len, sub};
use dolp_kernel::{Binder, Fact, Fold, Op, Rational, Relation, Sort, Syntax, Term, Value, Var};

use crate::derive::{assume, conjuncts, resolve};
use crate::finite::formula::{constant, holds_at, is_computable, nodes, number_at, quickly, value_at};
use crate::finite::function::{define, evaluated, instance, unfold};
use crate::finite::glue::rewrite;
use crate::finite::unset::{Mask, masked, unmask};
use crate::search::Search;
use crate::semantics::State;
use crate::solver::derive::discharge;
use crate::{Result, solver};

/// The solver is asked for bounds of an integer up to this size.
const FARTHEST: i64 = 1 << 24;
/// The longest list whose cells are bounded one by one.
const LONGEST_LIST: i64 = 64;

/// Values that include all that an unknown can have. They may depend on earlier unknowns.
enum Values {
    Range(Term, Term),
    OneOf(Vec<Term>),
}

struct Unknown {
    var: Var,
    values: Values,
    /// That it has one of the values, assuming the formula.
    within: Fact,
}

pub(in crate::finite) struct Cover {
    formula: Term,
    /// What the formula and the hypotheses say, conjunct by conjunct.
    known: Vec<Fact>,
    unknowns: Vec<Unknown>,
    /// The unknowns that stand for another term: a cell of a list, or a mask.
    cells: Vec<(Var, Term)>,
}

impl Cover {
    /// Bounds as many as it can of these variables, and of those that are tied to them.
    pub(in crate::finite) fn new(search: &mut Search, formula: Term, wanted: &[Var]) -> Result<Self> {
        let mut known = Vec::new();
        for fact in [assume(formula)?].iter().chain(search.facts().iter().filter(|fact| fact.conclusion().is_rigid())) {
            for conjunct in conjuncts(fact.conclusion()) {
                known.push(resolve(vec![fact.clone()], conjunct)?);
            }
        }
        let mut cover = Self { formula, known, unknowns: Vec::new(), cells: Vec::new() };
        let mut waiting = cover.tied_to(wanted.to_vec());
        let mut unbounded = Vec::new();
        while !waiting.is_empty() {
            search.spend((waiting.len() * cover.known.len()) as u64)?;
            let placed = cover.variables();
            let fixed = (0..waiting.len()).find_map(|at| Some((at, cover.equated(waiting[at].into(), &placed)?)));
            let ranged = || (0..waiting.len()).find_map(|at| Some((at, cover.written(waiting[at].into(), &placed)?)));
            if let Some((at, values)) = fixed.or_else(ranged) {
                cover.place(search, waiting.remove(at), values)?;
                // What could not be bounded before may depend on this one.
                waiting.append(&mut unbounded);
                continue;
            }
            let var = waiting.remove(0);
            if !cover.deduce(search, var)? {
                unbounded.push(var);
            }
        }
        // Evaluation does not see a contradiction among the conjuncts that it must leave out.
        let placed = cover.variables();
        if !cover.conjuncts().all(|conjunct| is_computable(conjunct, &placed)) && cover.clearly(search, false.into())? {
            cover.known.push(cover.follows(search, false.into())?);
            unbounded.iter().try_for_each(|&var| cover.place(search, var, Values::OneOf(Vec::new())))?;
        }
        Ok(cover)
    }

    pub(in crate::finite) fn confines(&self, var: Var) -> bool {
        self.unknowns.iter().any(|unknown| unknown.var == var)
    }

    /// Lets each variable that is not confined stand for its mask.
    pub(in crate::finite) fn with_masks(mut self, search: &mut Search, masks: &[Mask]) -> Result<Self> {
        for mask in masks {
            if !self.confines(mask.var) {
                self.known.retain(|fact| !fact.conclusion().mentions(mask.var));
                self.cells.push((mask.var, mask.term));
                self.place(search, mask.var, Values::OneOf(mask.values.clone()))?;
            }
        }
        Ok(self)
    }

    pub(in crate::finite) fn variables(&self) -> Vec<Var> {
        self.unknowns.iter().map(|unknown| unknown.var).collect()
    }

    fn conjuncts(&self) -> impl Iterator<Item = Term> {
        self.known.iter().map(Fact::conclusion)
    }

    /// These variables, and those that a chain of conjuncts ties to them.
    fn tied_to(&self, start: Vec<Var>) -> Vec<Var> {
        let groups: Vec<_> = self.conjuncts().map(Term::variables).collect();
        let (mut found, mut waiting) = (Vec::new(), std::collections::VecDeque::from(start));
        while let Some(var) = waiting.pop_front() {
            if !found.contains(&var) {
                found.push(var);
                waiting.extend(groups.iter().filter(|group| group.contains(&var)).flatten());
            }
        }
        found
    }

    /// A formula, assuming that of the cover.
    fn follows(&self, search: &mut Search, goal: Term) -> Result<Fact> {
        resolve(self.known.clone(), goal).or_else(|_| search.assuming(self.formula, |search| search.prove(goal)))
    }

    fn clearly(&self, search: &mut Search, goal: Term) -> Result<bool> {
        Ok(search.assuming(self.formula, |search| quickly(search, goal))?.is_some())
    }

    fn place(&mut self, search: &mut Search, var: Var, values: Values) -> Result<()> {
        let within = match &values {
            Values::Range(low, high) => between(*low, var, *high)?,
            Values::OneOf(values) => any_of(values.iter().map(|&value| eq(var, value)))?,
        };
        let within = self.follows(search, within.substitute(&self.cells)?)?;
        self.unknowns.push(Unknown { var, values, within });
        Ok(())
    }

    /// The value that a conjunct gives the term.
    fn equated(&self, term: Term, placed: &[Var]) -> Option<Values> {
        self.conjuncts().find_map(|conjunct| other_side(conjunct, term, placed)).map(|value| Values::OneOf(vec![value]))
    }

    /// The values that the sort or two conjuncts allow.
    fn written(&self, term: Term, placed: &[Var]) -> Option<Values> {
        if term.sort() == Sort::BOOL {
            return Some(Values::OneOf(vec![false.into(), true.into()]));
        }
        let end = |upper: bool| {
            self.conjuncts().find_map(|conjunct| {
                let (&Op::Compare(relation), &[left, right]) = (conjunct.op(), conjunct.args()) else { return None };
                let rises = matches!(relation, Relation::Lt | Relation::Le);
                let (own, end) = if rises == upper { (left, right) } else { (right, left) };
                let fits = own == term && term.sort() == Sort::INT && end.sort() == Sort::INT;
                match relation {
                    _ if !(fits && is_computable(end, placed)) => None,
                    Relation::Lt | Relation::Gt => if upper { sub(end, 1) } else { add(end, 1) }.ok(),
                    _ => Some(end),
                }
            })
        };
        Some(Values::Range(end(false)?, end(true)?))
    }

    /// Has the solver bound a variable that no conjunct bounds by itself.
    fn deduce(&mut self, search: &mut Search, var: Var) -> Result<bool> {
        let (term, placed) = (Term::from(var).substitute(&self.cells)?, self.variables());
        let subterms =
            self.conjuncts().flat_map(|conjunct| nodes(conjunct, true)).filter_map(|node| Term::from_node(node).ok());
        let mentioned: Vec<_> = subterms.filter_map(|part| other_side(part, term, &placed)).collect();
        let offered = self.written(term, &placed).or((!mentioned.is_empty()).then_some(Values::OneOf(mentioned)));
        if let Some(values) = offered
            && search.attempt(|search| self.place(search, var, values))?.is_ok()
        {
            return Ok(true);
        }
        let values = match term.sort().element() {
            Some(sort) => self.cell_by_cell(search, term, sort)?,
            None if term.sort() == Sort::RAT => self.some_value(search, var)?,
            None => self.range(search, term)?.map(|(low, high)| Values::Range(low.into(), high.into())),
        };
        let Some(values) = values else { return Ok(false) };
        Ok(search.attempt(|search| self.place(search, var, values))?.is_ok())
    }

    /// A value that the formula allows, in the hope that it is the only one.
    fn some_value(&self, search: &mut Search, var: Var) -> Result<Option<Values>> {
        let Some((_, value)) = solver::sample(search, &self.known).into_iter().flatten().find(|(own, _)| *own == var)
        else {
            return Ok(None);
        };
        let value = Term::constant(value, var.sort())?;
        Ok(self.clearly(search, eq(var, value)?)?.then(|| Values::OneOf(vec![value])))
    }

    /// The tightest constant bounds of an integer that the solver can show.
    fn range(&self, search: &mut Search, term: Term) -> Result<Option<(i64, i64)>> {
        if let Some(Values::OneOf(values)) = self.equated(term, &[])
            && let Some(only) = constant(search, values[0])?.and_then(|only| only.to_i64())
        {
            return Ok((term.sort() == Sort::INT).then_some((only, only)));
        }
        let mut end = |sign: i64| -> Result<Option<i64>> {
            let mut bounds = |end: i64| -> Result<bool> {
                let goal = if sign > 0 { le(term, end)? } else { ge(term, -end)? };
                self.clearly(search, goal)
            };
            let (mut unproved, mut proved) = (-FARTHEST, FARTHEST);
            if term.sort() != Sort::INT || !bounds(proved)? {
                return Ok(None);
            }
            while proved - unproved > 1 {
                let middle = unproved.midpoint(proved);
                if bounds(middle)? { proved = middle } else { unproved = middle }
            }
            Ok(Some(sign * proved))
        };
        let Some(high) = end(1)? else { return Ok(None) };
        Ok(end(-1)?.map(|low| (low, high)))
    }

    fn cell_by_cell(&mut self, search: &mut Search, list: Term, sort: Sort) -> Result<Option<Values>> {
        let Some((shortest, longest @ ..=LONGEST_LIST)) = self.range(search, len(list)?)? else { return Ok(None) };
        let (before, mut cells) = (self.unknowns.len(), Vec::new());
        for position in 1..=longest {
            let cell = search.fresh("cell", sort);
            self.cells.push((cell, index(list, position)?));
            if !self.deduce(search, cell)? {
                self.unknowns.truncate(before);
                return Ok(None);
            }
            cells.push(Term::from(cell));
        }
        let lists = (shortest.max(0)..=longest).map(|length| Term::new(Op::List(sort), &cells[..length as usize]));
        Ok(Some(Values::OneOf(lists.collect::<Result<_, _>>()?)))
    }

    /// For each number of unknowns, the conjuncts that can be evaluated with that many and no fewer.
    fn filters(&self) -> Result<Vec<Term>> {
        let (variables, mut filters) = (self.variables(), vec![Vec::new(); self.unknowns.len() + 1]);
        for conjunct in self.conjuncts().filter(|&conjunct| is_computable(conjunct, &variables)) {
            let level = variables.iter().rposition(|&var| conjunct.mentions(var)).map_or(0, |last| last + 1);
            filters[level].push(conjunct);
        }
        Ok(filters.into_iter().map(all_of).collect::<Result<_, _>>()?)
    }

    /// The values of the unknowns that pass every conjunct about them alone.
    pub(in crate::finite) fn states(&self, search: &mut Search) -> Result<Vec<State>> {
        let filters = self.filters()?;
        let mut states = if holds_at(search, filters[0], &[])? { vec![State::new()] } else { Vec::new() };
        for (unknown, &filter) in self.unknowns.iter().zip(&filters[1..]) {
            let mut longer = Vec::new();
            for state in states {
                for value in unknown.values.at(search, &state)? {
                    let state: State = state.iter().cloned().chain([(unknown.var, value)]).collect();
                    search.spend(4 + state.len() as u64)?;
                    if holds_at(search, filter, &state)? {
                        longer.push(state);
                    }
                }
            }
            states = longer;
        }
        Ok(states)
    }

    /// `formula ==> goal`, where the goal is true in each of the states. Its evaluation is charged this many steps.
    pub(in crate::finite) fn everywhere(&self, search: &mut Search, goal: Term, steps: usize) -> Result<Fact> {
        let masks: Vec<_> = self.cells.iter().copied().filter(|&(_, term)| masked(term).is_some()).collect();
        let (goal, filters) = (unmask(goal, &masks)?, self.filters()?);
        let mut levels = vec![define("starts", implies(filters[self.unknowns.len()], goal))?];
        for (unknown, &filter) in self.unknowns.iter().zip(&filters).rev() {
            let inner = levels[levels.len() - 1];
            let each = match &unknown.values {
                Values::Range(low, high) => Binder::new(unknown.var, inner)?.fold(Fold::All, *low, *high)?,
                Values::OneOf(values) => all_of(values.iter().map(|&value| inner.substitute(&[(unknown.var, value)])))?,
            };
            levels.push(define("starts", implies(filter, each))?);
        }
        levels.reverse();
        let open = |level: Fact| {
            let (meaning, body) = unfold(level.conclusion())?;
            resolve([level, meaning].into_iter().chain(self.known.iter().cloned()).collect(), body.args()[1])
        };
        let mut reached = open(evaluated(search, levels[0], steps)?)?;
        for (unknown, inner) in self.unknowns.iter().zip(&levels[1..]) {
            let (own, wanted) = (Term::from(unknown.var).substitute(&self.cells)?, inner.substitute(&self.cells)?);
            reached = open(match &unknown.values {
                Values::Range(..) => instance(reached, own, unknown.within.clone())?,
                Values::OneOf(values) => {
                    let mut premises = vec![unknown.within.clone()];
                    for &value in values {
                        let case = inner.substitute(&[(unknown.var, value)])?.substitute(&self.cells)?;
                        let equation = eq(own, value.substitute(&self.cells))?;
                        let moved = rewrite(resolve(vec![reached.clone()], case)?, &[assume(equation)?], wanted)?;
                        premises.push(discharge(equation, moved)?);
                    }
                    resolve(premises, wanted)?
                }
            })?;
        }
        Ok(discharge(self.formula, reached)?)
    }
}

impl Values {
    fn at(&self, search: &mut Search, state: &State) -> Result<Vec<Value>> {
        match self {
            Self::OneOf(values) => values.iter().map(|&value| value_at(search, value, state)).collect(),
            Self::Range(low, high) => {
                let (mut next, high) = (number_at(search, *low, state)?, number_at(search, *high, state)?);
                search.spend((&high - &next).max(Rational::ZERO).to_i64().map_or(u64::MAX, i64::unsigned_abs))?;
                let mut values = Vec::new();
                while next <= high {
                    values.push(Value::Number(next.clone()));
                    next = &next + &Rational::ONE;
                }
                Ok(values)
            }
        }
    }
}

/// The `t` of `term = t` or `t = term`, if the term can hold it and it reads only these variables.
fn other_side(formula: Term, term: Term, placed: &[Var]) -> Option<Term> {
    let other = match (formula.op(), formula.args()) {
        (Op::Eq, &[own, other] | &[other, own]) if own == term => other,
        _ => return None,
    };
    (other.sort().fits(term.sort()) && is_computable(other, placed)).then_some(other)
}
