//! The code and the fields of every operator and rule. One table serves for writing and for reading.
//!
//! Old certificates must replay for ever: add lines, and never change or reuse one.

use dolp_kernel::{
    Bound, BoundedRank, BoundedVariant, Comparison, Direction, Domain, EntailmentRule, Entails, FactRule, Flow, Fold,
    Loop, MartingaleRule, MeanLaw, Op, Opening, ProgressingRank, Relation, Role, Selection, Spec, Statement, Step,
    Structural, Submartingale, Supermartingale, Term, Transport, TripleRule,
};

use super::Fault;
use super::field::Field;
use super::reader::Reader;
use super::writer::Writer;

/// A byte for the variant, and then its fields. `_` marks a type to which the kernel may add variants.
macro_rules! variants {
    ($type:ty { $($code:literal $variant:ident $(($($place:ident),*))? $({$($name:ident),*})?,)* } $($other:pat)?) => {
        impl Field for $type {
            fn write(&self, writer: &mut Writer) {
                match self {
                    $(Self::$variant $(($($place),*))? $({$($name),*})? => {
                        writer.put::<u8>(&$code) $($(.put($place))*)? $($(.put($name))*)?;
                    })*
                    $($other => writer.unknown = Some(stringify!($type)),)?
                }
            }

            fn read(reader: &mut Reader) -> Result<Self, Fault> {
                match reader.get::<u8>()? {
                    $($code => {
                        $($(let $place = reader.get()?;)*)?
                        $($(let $name = reader.get()?;)*)?
                        Ok(Self::$variant $(($($place),*))? $({$($name),*})?)
                    })*
                    _ => Err(Fault::Malformed("a code in it is unknown")),
                }
            }
        }
    };
}

/// The fields, in this order.
macro_rules! structures {
    ($($type:ident { $($name:ident),* })*) => {$(
        impl Field for $type {
            fn write(&self, writer: &mut Writer) {
                writer$(.put(&self.$name))*;
            }

            fn read(reader: &mut Reader) -> Result<Self, Fault> {
                Ok(Self { $($name: reader.get()?),* })
            }
        }
    )*};
}

variants! { Role { 0 Program, 1 Logical, } }
variants! { Relation { 0 Lt, 1 Le, 2 Gt, 3 Ge, } }
variants! { Fold { 0 All, 1 Any, 2 Sum, 3 Product, } }
variants! { Bound { 0 AtMost, 1 AtLeast, 2 Gain, } }
variants! { Domain { 0 Range(low, high), 1 Sort(sort), } }
variants! { Direction { 0 Apart, 1 Together, } }
variants! { Opening { 0 Keep, 1 Multiply, 2 Share(masses), } }

variants! { Op {
    0 Var(var), 1 Bound(index, sort), 2 Bool(truth), 3 Number(number), 4 Table(sort, cells), 5 List(sort),
    6 Call(definition), 7 Not, 8 And, 9 Or, 10 Implies, 11 Eq, 12 Compare(relation), 13 Ite, 14 Add, 15 Sub, 16 Neg,
    17 Mul, 18 Div, 19 Quotient, 20 Mod, 21 Pow, 22 Abs, 23 Min, 24 Max, 25 Floor, 26 Ind, 27 Len, 28 Index,
    29 Update, 30 Fold(fold), 31 Forall(sort), 32 Exists(sort),

    64 Top, 65 Bot, 66 Sure, 67 Both, 68 Biased, 69 Weighted, 70 Demonic, 71 UniformOver, 72 WeightedOver,
    73 DemonicOver, 74 DemonicOverSort(sort), 75 Mean(bound),

    96 Skip, 97 Assign(var), 98 Seq, 99 Prob, 100 Nondet, 101 If, 102 While, 103 Pick(var), 104 Draw(var),

    128 Entails, 129 Triple,
} }

macro_rules! judgements {
    ($($claim:ty),*) => {$(
        variants! { Step<$claim> { 0 Rule(rule), 1 Structural(rule), } }
        variants! { Structural<$claim> {
            0 Assume(claim),
            1 Cut { lemmas, body },
            2 Cases { test, yes, no },
            3 Instantiate { proof, values },
            4 Induction { index, start, claim, base, step },
            5 Rewrite { proof, equations, into },
        } _ }
    )*};
}

judgements!(Term, Entails, Spec);

variants! { FactRule {
    0 Resolve { premises, conclusion },
    1 Reflexivity(term),
    2 Evaluate(term),
    3 Define(term),
    4 Ring(left, right),
    5 Farkas(combination),
    6 Product { left, right, strict },
    7 Specialize { universal, value },
    8 Generalize { var, proof },
} _ }

variants! { EntailmentRule {
    0 Identity(assertion),
    1 Chain(first, second),
    2 Top(assertion),
    3 Bot(assertion),
    4 Both(left, right),
    5 Left(left, right),
    6 Right(left, right),
    7 Monotone { source, fact },
    8 Absurd,
    9 Join(left, right),
    10 SplitTest { source, test },
    11 SplitValue { source, value, domain },
    12 MoveIn { sure, mixture },
    13 Map { mixture, index, parts },
    14 Collapse { mixture, index, parts },
    15 Choose { mixture, position },
    16 Witness { mixture, value },
    17 Distribute { mixture, position },
    18 Impossible(mixture),
    19 Transport(transport),
    20 Peel { mixture, last, direction },
    21 Enumerate { mixture, count, direction },
    22 Mean(law),
} _ }

variants! { MeanLaw {
    0 Sign(mean),
    1 Compare(comparison),
    2 Additivity(mixture),
    3 Disjoint(events),
    4 IndexedDisjoint { target, index, each },
} _ }

variants! { TripleRule {
    0 Skip(assertion),
    1 Assign { var, value, post },
    2 Seq(steps),
    3 Prob { bias, weight, knows, left, right },
    4 Nondet(choices),
    5 If1 { test, knows, yes, no },
    6 If2 { test, knows, yes, no },
    7 ProbSplit { pre, parts },
    8 NdSplit(parts),
    9 Consequence { before, triple, after },
    10 Constancy { triple, frame, ends },
    11 ZeroOne { probability, running, stopped, round, escape },
    12 BoundedVariant { rule, stopped, running, round },
    13 BoundedRank { rule, round },
    14 ProgressingRank { rule, round },
    15 Unroll { command, unrolled },
    16 Trivial { pre, command, post },
    17 Conjunction(left, right),
    18 IndexedSplit { pre, index, part },
    19 IndexedNondet(selection),
    20 IndexedProb(selection),
    21 Martingale(rule),
} _ }

variants! { MartingaleRule {
    0 Supermartingale { rule, ends, round },
    1 Submartingale { rule, ends, round },
    2 FullProgressingRank { rule, round },
    3 Stage { command, within, staged },
    4 Average { known, quantity, value, limit, each },
} _ }

structures! {
    Statement { hypotheses, claim }
    Transport { source, source_openings, target, target_openings, flows }
    Flow { from, to, mass, proof }
    Comparison { source, sure, means, constant, target }
    Selection { written, range, knows, index, each }
    Loop { guard, body, invariant }
    BoundedVariant { guard, body, variant, highest, probability, index }
    BoundedRank { of, rank, low, high, probability, value }
    ProgressingRank { of, rank, value, probability, step }
    Supermartingale { of, quantity, value, limit }
    Submartingale { of, quantity, value, counter, count, spread, limit }
}
