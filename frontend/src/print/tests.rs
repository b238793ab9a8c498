//! What is printed parses back to the same term.

use dolp_kernel::{
    Assertion, Binder, Bound, Command, Definition, Domain, Family, Fold, Op, Rational, Relation, Role, Sort, Syntax,
    Term, Var, Weights, build,
};
use fastrand::Rng;

use super::*;
use crate::elaborate::{Elaborator, Meaning};
use crate::engine::{Disk, Module, Workspace};
use crate::source::{FileId, Source};
use crate::syntax::parse_command;

const DECLARATIONS: &str = "
    var x, k : int  var r : rat  var b : bool  var a : [int]  var grid : [[bool]]  param n : int
    def f(v : int) = v + x * n
    assertion Fair = [b] +[1/2] [not b]
    program Toss { b := flip(1/2); x := x + 1 }";

fn read(text: &str) -> std::sync::Arc<Module> {
    let mut workspace = Workspace::new(Disk);
    let file = workspace.add_source(Source::new("test.dolp", text.to_owned()));
    let module = workspace.read(Default::default(), file);
    assert_eq!(module.errors, [], "{text}");
    module
}

/// The only claim of a script, and its text as printed.
fn last_claim(text: &str) -> (Claim, String) {
    let module = read(text);
    let claim = module.theorems.last().unwrap().statement.as_ref().unwrap().claimed.targets[0].claim().unwrap();
    (claim, Printer::new(module.environment.scope()).in_full().on_one_line().claim(claim))
}

/// Builds kernel syntax directly, in forms that the elaborator would not choose too.
struct Generator {
    rng: Rng,
    variables: Vec<Var>,
    function: Definition,
    /// Weights and ranges of mixtures read no state.
    rigid: bool,
}

type Made<T> = dolp_kernel::Result<T>;

impl Generator {
    fn variable(&mut self, sort: Sort) -> Option<Var> {
        let fits = |var: &&Var| var.sort().fits(sort) && !(self.rigid && var.role() == Role::Program);
        let fitting: Vec<Var> = self.variables.iter().filter(fits).copied().collect();
        self.rng.choice(fitting)
    }

    /// Every bound variable is called `k`, as a program variable is, so the printer has to rename.
    fn binder<T: Syntax>(&mut self, body: impl FnOnce(&mut Self) -> Made<T>) -> Made<Binder<T>> {
        let var = Var::new("k", 100 + self.variables.len() as u32, Sort::INT, Role::Logical);
        self.variables.push(var);
        let body = body(self);
        self.variables.pop();
        Binder::new(var, body?)
    }

    fn several<T>(&mut self, mut one: impl FnMut(&mut Self) -> Made<T>) -> Made<Vec<T>> {
        (0..self.rng.usize(2..4)).map(|_| one(self)).collect()
    }

    fn leaf(&mut self, sort: Sort) -> Made<Term> {
        match (self.variable(sort).filter(|_| self.rng.bool()), sort.element()) {
            (Some(var), _) => Ok(var.into()),
            (_, Some(cell)) => Term::new(Op::List(cell), [self.leaf(cell)?]),
            _ if sort == Sort::BOOL => Ok(self.rng.bool().into()),
            _ if sort == Sort::INT => Ok(self.rng.i64(-3..4).into()),
            _ => build::Operand::term(Rational::new(self.rng.i64(-3..4), self.rng.i64(1..4))),
        }
    }

    fn term(&mut self, sort: Sort, depth: u32) -> Made<Term> {
        let Some(depth) = depth.checked_sub(self.rng.u32(1..3)) else { return self.leaf(sort) };
        let (int, bool, list) = (Sort::INT, Sort::BOOL, Sort::INT.list()?);
        let mut options = vec![(Op::Ite, vec![bool, sort, sort])];
        if let Some(cell) = sort.element() {
            options.extend([(Op::Update, vec![sort, int, cell]), (Op::List(cell), vec![cell, cell])]);
        } else if sort == bool {
            options.extend([Op::And, Op::Or, Op::Implies, Op::Eq].map(|op| (op, vec![bool, bool])));
            options.extend(
                [Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge]
                    .map(|it| (Op::Compare(it), vec![int, Sort::RAT])),
            );
            options.extend([
                (Op::Not, vec![bool]),
                (Op::And, vec![bool; 3]),
                (Op::Eq, vec![list, list]),
                (Op::Eq, vec![int, int]),
            ]);
            options.extend([(Op::Fold(Fold::All), vec![]), (Op::Index, vec![bool.list()?, int])]);
        } else {
            options.extend([Op::Add, Op::Sub, Op::Mul, Op::Min].map(|op| (op, vec![sort, sort])));
            options.extend([Op::Quotient, Op::Mod].map(|op| (op, vec![int, int])));
            options.extend([
                (Op::Neg, vec![sort]),
                (Op::Pow, vec![sort, int]),
                (Op::Mul, vec![sort; 3]),
                (Op::Ind, vec![bool]),
            ]);
            options.extend([(Op::Index, vec![list, int]), (Op::Len, vec![list]), (Op::Floor, vec![Sort::RAT])]);
            options.extend([(Op::Fold(Fold::Sum), vec![]), (Op::Call(self.function), vec![int; 3])]);
            options.extend((sort == Sort::RAT).then(|| (Op::Div, vec![sort, sort])));
        }
        let (op, sorts) = self.rng.choice(options).unwrap();
        if let Op::Fold(fold) = op {
            return self.binder(|this| this.term(sort, depth))?.fold(
                fold,
                self.term(int, depth)?,
                self.term(int, depth)?,
            );
        }
        let args = sorts.into_iter().map(|sort| self.term(sort, depth)).collect::<Made<Vec<_>>>()?;
        // These are folded when they are read.
        let folds = matches!(op, Op::Neg | Op::Div) && args.iter().all(|arg| arg.as_number().is_some());
        if folds { Ok(args[0]) } else { Term::new(op, args) }
    }

    /// Never a constant, since most constants are refused as weights.
    fn weight(&mut self) -> Made<Term> {
        self.rigid = true;
        let term = self.term(Sort::INT, 2);
        self.rigid = false;
        let open = build::sub(term, Var::logical("n", Sort::INT));
        match self.rng.u8(0..3) {
            0 => build::max(open, 0),
            1 => build::min(open, 1),
            _ => open,
        }
    }

    fn assertion(&mut self, depth: u32) -> Made<Assertion> {
        let inner = |this: &mut Self| this.assertion(depth.saturating_sub(1));
        let sure = |this: &mut Self| Assertion::sure(this.term(Sort::BOOL, 2));
        match self.rng.u8(0..if depth == 0 { 4 } else { 12 }) {
            0 => Ok(if self.rng.bool() { Assertion::top() } else { Assertion::bot() }),
            1 | 2 => sure(self),
            3 => {
                let bound = self.rng.choice([Bound::AtMost, Bound::AtLeast, Bound::Gain]).unwrap();
                Assertion::mean(bound, self.term(Sort::RAT, 2), self.weight())
            }
            4 | 5 => inner(self)?.and(inner(self)?),
            6..9 => inner(self)?.biased(self.weight(), inner(self)?),
            9 => Assertion::demonic(self.several(inner)?),
            10 => Assertion::weighted(self.several(|this| Ok((this.weight()?, inner(this)?)))?),
            _ => {
                let weights = [Weights::Uniform, Weights::Demonic, Weights::Given(self.binder(Self::weight)?)];
                let domain = Domain::Range(self.weight()?, self.weight()?);
                Family { weights: self.rng.choice(weights).unwrap(), domain, part: self.binder(inner)? }.assertion()
            }
        }
    }

    fn command(&mut self, depth: u32) -> Made<Command> {
        let inner = |this: &mut Self| this.command(depth.saturating_sub(1));
        let var = self.variables[self.rng.usize(0..6)];
        let value = |this: &mut Self| this.term(var.sort(), 3);
        match self.rng.u8(0..if depth == 0 { 4 } else { 11 }) {
            0 => Ok(Command::skip()),
            1 | 2 => Command::assign(var, value(self)),
            3 => {
                let select = if self.rng.bool() { Command::pick } else { Command::draw };
                select(var, self.term(Sort::INT, 2)?, self.term(Sort::INT, 2)?, self.binder(value)?)
            }
            4 | 5 => Command::seq(self.several(inner)?),
            6 => Command::prob(self.weight(), inner(self)?, inner(self)?),
            7 => Command::nondet(self.several(inner)?),
            8 => Command::nondet(self.several(|this| Command::assign(var, value(this)))?),
            9 => Command::branch(self.term(Sort::BOOL, 2), inner(self)?, inner(self)?),
            _ => Command::repeat(self.term(Sort::BOOL, 2), inner(self)?),
        }
    }
}

#[test]
fn random_triples_parse_back() {
    let module = read(DECLARATIONS);
    let scope = module.environment.scope();
    let variables =
        scope.symbols().filter_map(|it| if let Meaning::Variable(var) = it.meaning { Some(var) } else { None });
    let Meaning::Definition { definition, .. } = scope.lookup("f").unwrap().meaning else {
        panic!("`f` is a definition")
    };
    let mut generator =
        Generator { rng: Rng::with_seed(1), variables: variables.collect(), function: definition, rigid: false };
    for round in 0..2_000 {
        let (pre, post) = (generator.assertion(3).unwrap(), Assertion::sure(generator.term(Sort::BOOL, 7)).unwrap());
        let claim = Claim::Triple(dolp_kernel::Spec::new(pre, generator.command(3).unwrap(), post).unwrap());
        let text = Printer::new(scope).in_full().with_width(20 + round % 100).claim(claim);
        assert!(last_claim(&format!("{DECLARATIONS} theorem t : {text} by sorry")).0 == claim, "{text}");
    }
}

#[test]
fn sugar_is_printed_as_it_was_written() {
    for claim in [
        "{ Fair } Toss; x <- 1..n; Toss { [0 <= x < n and x != 1] }",
        "{ top } grid[1][x] := flip(r); a[x] <- {1, 2}; b <- bool; x := uniform(0..n - 1) { bot }",
        "{ top } x <- { 2 * even for even in 1..n }; if b { skip } else if x > 0 { x := 0 } { top }",
        "Pr[b] >= 1/2 and Pr[not b] <= n and Pr[b] = 2 ==> E[x] = 1 and Gain[x - 1] >= 0",
        "[f(1) = f(2, x := 0)] ==> demonic([all(a[at] = it for at in int)] for it in rat)",
        "[b] +[1/3] ([x = 1] +[1/2] top) ==> ([b] and Fair) & weighted(1/4: top, 3/4: [b])",
    ] {
        assert_eq!(last_claim(&format!("{DECLARATIONS} theorem t : {claim} by sorry")).1, claim);
    }
}

#[test]
fn what_is_too_long_to_read_is_cut() {
    let module = read(DECLARATIONS);
    let printer = Printer::new(module.environment.scope()).on_one_line();
    let doubled = (0..60).try_fold(Term::from(1), |term, _| build::add(term, term)).unwrap();
    assert!(printer.term(doubled).len() < 20_000);
    let long = parse_command(FileId::default(), &"x := 1; ".repeat(100)).unwrap();
    let long = Elaborator::new(module.environment.scope()).program(&long).unwrap();
    assert!(printer.command(long.command()).ends_with("x := 1; … 88 more"));
}
