//! The syntax tree. Chains are flat, so that only real nesting makes it deep.

use crate::source::Span;

/// A piece of syntax with its place.
#[derive(Clone, Debug)]
pub(crate) struct Node<Kind> {
    pub(crate) kind: Box<Kind>,
    pub(crate) span: Span,
}

pub(crate) type Expr = Node<ExprKind>;
pub(crate) type Assertion = Node<AssertionKind>;
pub(crate) type Command = Node<CommandKind>;
pub(crate) type Tactic = Node<TacticKind>;
pub(crate) type Declaration = Node<DeclarationKind>;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// Digits, with or without a decimal point.
    Number(String),
    Bool(bool),
    Name(Name),
    Call(Name, Vec<Expr>),
    /// `x := e` among the arguments of a call: a value for something that the callee reads.
    Binding(Name, Expr),
    /// `all(P for i in lo..hi)` and its like.
    Fold(Name, Expr, Binder),
    /// `uniform(lo..hi)`, which is only right after `:=`.
    Draw(Name, Range),
    List(Vec<Expr>),
    Index(Expr, Expr),
    Update(Expr, Expr, Expr),
    Power(Expr, Expr),
    Negate(Expr),
    /// Operators of one precedence, applied from the left.
    Arithmetic(Expr, Vec<(Operator, Expr)>),
    Compare(Expr, Vec<(Comparison, Expr)>),
    Not(Expr),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Implies(Expr, Expr),
    Iff(Expr, Expr),
    If(Expr, Expr, Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub(crate) low: Expr,
    pub(crate) high: Expr,
}

#[derive(Clone, Debug)]
pub(crate) enum Domain {
    Range(Range),
    /// Sorts are written like expressions, so that their names need not be reserved.
    Sort(Expr),
}

/// `for name in domain`.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub(crate) name: Name,
    pub(crate) domain: Domain,
}

#[derive(Clone, Debug)]
pub(crate) enum AssertionKind {
    Top,
    Bot,
    Surely(Expr),
    /// A declared assertion, or the words `top` and `bot`.
    Named(Name, Vec<Expr>),
    And(Vec<Assertion>),
    /// No assertion, but people write it and deserve to hear why not. The span is that of the `or`.
    Or(Span),
    Choice(Assertion, Vec<(Choice, Assertion)>),
    Weighted(Vec<(Expr, Assertion)>),
    WeightedOver(Expr, Assertion, Binder),
    /// `uniform` or `demonic`.
    MixtureOver(Name, Assertion, Binder),
    /// `Pr[P] >= p`, `E[f] <= r` or `Gain[f] >= r`.
    Bound(Name, Expr, Comparison, Expr),
}

/// A choice operator, between commands or between assertions. A chain of them groups to the right.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    /// The weight of `+[..]`; `&` has none.
    pub(crate) weight: Option<Expr>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum CommandKind {
    Skip,
    /// Also `flip` and `uniform`, which are written like calls.
    Assign(Place, Expr),
    Choose(Place, Options),
    Call(Name, Vec<Expr>),
    Sequence(Vec<Command>),
    Choice(Command, Vec<(Choice, Command)>),
    /// The guarded branches of an `else if` chain, and the last `else`.
    If(Vec<(Expr, Command)>, Option<Command>),
    While(Expr, Vec<Hint>, Command),
    Assert(Assertion),
}

/// A variable, or a cell of one.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) variable: Name,
    pub(crate) indices: Vec<Expr>,
}

/// What the adversary chooses from.
#[derive(Clone, Debug)]
pub(crate) enum Options {
    Listed(Vec<Expr>),
    Domain(Domain),
    Image(Expr, Binder),
}

/// `word value in domain as name : assertion`, or `word { assertion }`.
#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub(crate) word: Name,
    pub(crate) value: Option<Value>,
    pub(crate) assertion: Option<Assertion>,
    pub(crate) span: Span,
}

/// `expr in domain as name`, where the last two parts are optional.
#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub(crate) expr: Expr,
    pub(crate) domain: Option<Domain>,
    pub(crate) alias: Option<Name>,
}

#[derive(Clone, Debug)]
pub(crate) enum Claim {
    Fact(Expr),
    Entails(Assertion, Assertion),
    Equivalent(Assertion, Assertion),
    Triple(Assertion, Command, Assertion),
}

#[derive(Clone, Debug)]
pub(crate) enum TacticKind {
    Call(Name, Vec<Argument>),
    Loop(Name, Vec<Hint>),
    Have(Option<Name>, Claim, Option<Tactic>),
    /// `(t; t)`, or `proof t; t qed` after `have`.
    Sequence(Vec<Tactic>),
    Then(Vec<Tactic>),
    OrElse(Vec<Tactic>),
    /// `try`, `repeat` or `all_goals`.
    Combinator(Name, Tactic),
    /// The number of a goal, and what to do there.
    Goal(String, Tactic),
}

pub(crate) type Argument = Node<ArgumentKind>;

#[derive(Clone, Debug)]
pub(crate) enum ArgumentKind {
    Value(Value),
    Assertion(Assertion),
    Binding(Name, Expr),
    Tactic(Tactic),
}

/// `x, y : sort`.
#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub(crate) names: Vec<Name>,
    pub(crate) sort: Expr,
}

#[derive(Clone, Debug)]
pub(crate) enum DeclarationKind {
    /// The path between the quotes.
    Import(Name),
    Var(Vec<Typed>),
    Param(Vec<Typed>, Option<Expr>),
    Def(Name, Vec<Typed>, Expr),
    Assertion(Name, Vec<Typed>, Assertion),
    Program(Name, Vec<Typed>, Command),
    Theorem(Theorem),
    Tactic(Name, Vec<Name>, Tactic),
    /// It did not parse. These names were to be declared, so their uses are no further errors.
    Broken(Vec<Name>),
}

/// A theorem or a lemma.
#[derive(Clone, Debug)]
pub(crate) struct Theorem {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Typed>,
    pub(crate) hypothesis: Option<Expr>,
    pub(crate) claim: Claim,
    /// From the keyword to the end of the claim.
    pub(crate) statement: Span,
    pub(crate) proof: Proof,
}

#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub(crate) steps: Vec<Tactic>,
    /// The `qed`, or the one tactic after `by`. A proof that is missing, open or cut by an error has no end.
    pub(crate) end: Option<Span>,
}

impl Proof {
    /// Whether it is `by` and one tactic, which then has to close every goal of the theorem.
    pub(crate) fn is_one_tactic(&self) -> bool {
        matches!(&self.steps[..], [only] if Some(only.span) == self.end)
    }
}

impl Argument {
    /// The expression, if the argument is nothing more.
    pub(crate) fn as_expr(&self) -> Option<&Expr> {
        match &*self.kind {
            ArgumentKind::Value(Value { expr, domain: None, alias: None }) => Some(expr),
            _ => None,
        }
    }
}

impl Declaration {
    /// The names that it introduces.
    pub(crate) fn names(&self) -> Vec<&Name> {
        match &*self.kind {
            DeclarationKind::Import(_) => Vec::new(),
            DeclarationKind::Var(groups) | DeclarationKind::Param(groups, _) => {
                groups.iter().flat_map(|group| &group.names).collect()
            }
            DeclarationKind::Def(name, ..)
            | DeclarationKind::Assertion(name, ..)
            | DeclarationKind::Program(name, ..)
            | DeclarationKind::Tactic(name, ..)
            | DeclarationKind::Theorem(Theorem { name, .. }) => vec![name],
            DeclarationKind::Broken(names) => names.iter().collect(),
        }
    }
}
