//! Why the kernel refuses.

use std::fmt;

use crate::{Node, Term};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An operator was given arguments of the wrong number or sort.
    IllSorted,
    /// A weight, an index range or a bound on a mean reads the state.
    ReadsState,
    /// A term has no computable value: it has a free variable, or a quantifier over a whole sort.
    NoValue,
    /// Something is too large.
    Limit(Limit),
    /// A rule's condition is broken.
    Refused { rule: RuleName, condition: Condition },
    /// A rule's condition is that two things are the same, and they differ.
    Mismatch { rule: RuleName, condition: Condition, expected: Node, actual: Node },
    /// The step is right in form, but these formulas were not among the facts given with it.
    Unproved { rule: RuleName, obligations: Vec<Obligation> },
}

/// A side condition that is a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obligation {
    pub condition: Condition,
    pub formula: Term,
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::IllSorted => write!(f, "an operator has arguments of the wrong sort"),
            Self::ReadsState => write!(f, "a weight or a bound reads a program variable"),
            Self::NoValue => write!(f, "the term cannot be evaluated"),
            Self::Limit(limit) => write!(f, "past the limit on {limit}"),
            Self::Refused { rule, condition } | Self::Mismatch { rule, condition, .. } => {
                write!(f, "{rule} needs that {condition}")
            }
            Self::Unproved { rule, obligations } => {
                let conditions: Vec<_> = obligations.iter().map(|each| each.condition.to_string()).collect();
                write!(f, "{rule} needs that {}", conditions.join(", and that "))
            }
        }
    }
}

/// Defines an enum whose variants are documented and displayed by the same words.
macro_rules! worded {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $words:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $name { $(#[doc = $words] $variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$variant => $words,)* })
            }
        }
    };
}

worded! {
    /// One of the [`limits`](crate::limits).
    Limit {
        Depth = "the depth of a term",
        Width = "the length of a list or a sequence",
        Number = "the size of a number",
        Evaluation = "the steps of an evaluation",
        Polynomial = "the size of a polynomial",
    }
}

worded! {
    /// The name of a rule.
    RuleName {
        Theorem = "Theorem",
        Assume = "Assume",
        Cut = "Cut",
        Cases = "Cases",
        Instantiate = "Instantiate",
        Induction = "Induction",
        Rewrite = "Rewrite",
        Resolve = "Resolve",
        Reflexivity = "Reflexivity",
        Evaluate = "Evaluate",
        Define = "Define",
        Ring = "Ring",
        Farkas = "Farkas",
        Product = "Product",
        Specialize = "Specialize",
        Generalize = "Generalize",
        Identity = "Identity",
        Chain = "Chain",
        Top = "Top",
        Bot = "Bot",
        Both = "Both",
        Left = "Left",
        Right = "Right",
        Monotone = "Monotone",
        Absurd = "Absurd",
        Join = "Join",
        SplitTest = "Split Test",
        SplitValue = "Split Value",
        MoveIn = "Move In",
        Map = "Map",
        Collapse = "Collapse",
        Choose = "Choose",
        Witness = "Witness",
        Distribute = "Distribute",
        Impossible = "Impossible",
        Transport = "Transport",
        Peel = "Peel",
        Enumerate = "Enumerate",
        Skip = "Skip",
        Assign = "Assign",
        Seq = "Seq",
        Prob = "Prob",
        Nondet = "Nondet",
        If1 = "If1",
        If2 = "If2",
        ProbSplit = "Prob Split",
        NdSplit = "ND Split",
        Consequence = "Consequence",
        Constancy = "Constancy",
        ZeroOne = "Zero-One",
        BoundedVariant = "Bounded Variant",
        BoundedRank = "Bounded Rank",
        ProgressingRank = "Progressing Rank",
        Unroll = "Unroll",
        Trivial = "Trivial",
        Conjunction = "Conjunction",
        IndexedSplit = "Indexed Split",
        IndexedNondet = "Indexed Nondet",
        IndexedProb = "Indexed Prob",
        Supermartingale = "Supermartingale",
        Submartingale = "Submartingale",
        FullProgressingRank = "Progressing Rank in full",
        Stage = "Stage",
        Average = "Average",
        Sign = "Sign",
        Compare = "Compare",
        Additivity = "Additivity",
        Disjoint = "Disjoint",
        IndexedDisjoint = "Indexed Disjoint",
    }
}

worded! {
    /// What a rule demands.
    Condition {
        Form = "it is applied to something of its own form",
        Premise = "each premise is the one that the rule asks for",
        Conclusion = "the proof concludes exactly the statement",
        NoExtraHypothesis = "no hypothesis is left but those of the statement",
        RigidHypothesis = "no hypothesis reads the state",
        FormulaHypothesis = "a fact assumes only formulas",
        Rigid = "its probabilities, bounds and indices do not read the state",
        Logical = "the variable is a logical one",
        Fresh = "the variable is fresh",
        Distinct = "the variables are distinct",
        SameSort = "the variable has the sort of the value that it names",
        Equal = "the two sides differ only by the given equations",
        Contradiction = "the certificate leads to a contradiction",
        NonNegative = "no weight or multiplier is negative",
        InDomain = "the value lies in the range",
        NonEmpty = "the range is not empty",
        Count = "the range has that many members",
        ValidWeights = "the weights are not negative and sum to 1",
        InvalidWeights = "the weights rule out every distribution",
        RowSum = "each part of the source is moved whole",
        ColumnSum = "each part of the target gets its weight",
        Probability = "the probability lies between 0 and 1",
        SinglePrecondition = "the precondition is a single `[P]`",
        Terminates = "the command terminates",
        Unmodified = "the command assigns no variable of the frame",
        Guard = "the assertion decides the guard",
        PositiveProbability = "the probability of progress is positive",
        IntegerRank = "the rank is an integer",
        RankBounds = "the rank lies within its bounds while the loop runs",
        RankFloor = "the invariant keeps the rank at 0 or above",
        RankPositive = "the rank is above 0 while the loop runs",
        PositiveStep = "the step is positive",
        AntitoneProbability = "the probability does not rise with the rank",
        AntitoneStep = "the step does not rise with the rank",
        Sign = "the quantity is never negative",
        Bounded = "the quantity is bounded, apart from its counter",
        Pointwise = "the quantities compare so in every state",
        MeanBound = "the bounds on the means compare so",
        Divergence = "a run that never ends cannot break the comparison",
        Disjoint = "the events exclude each other",
    }
}
