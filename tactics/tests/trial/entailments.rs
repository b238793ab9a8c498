//! The rules for entailments.

use dolp_kernel::{
    Assertion, Direction, Domain, Entailment, EntailmentRule as R, Entails, Error, Flow, Opening, Result, RuleName,
    Shape, Sort, Transport, Var,
};

use super::case::{Case, Figure, Ruling};

pub const FIGURES: &[Figure] = &[
    (RuleName::Identity, |case| of_one(case, "[e]", R::Identity)),
    (RuleName::Top, |case| of_one(case, "[e]", R::Top)),
    (RuleName::Bot, |case| of_one(case, "[e]", R::Bot)),
    (RuleName::Left, |case| of_two(case, R::Left)),
    (RuleName::Right, |case| of_two(case, R::Right)),
    (RuleName::Absurd, |case| case.rule_on(R::Absurd)),
    (RuleName::Chain, |case| {
        let [first, second, third] = ["[n = 1]", "[n > 0]", "[n >= 0]"].map(|text| case.assertion(text));
        let step = R::Chain(case.entails(first, second)?, case.entails(second, third)?);
        case.rule_on(step)
    }),
    (RuleName::Both, |case| {
        let [source, left, right] = ["[n = 1]", "[n > 0]", "E[n] <= 1"].map(|text| case.assertion(text));
        let step = R::Both(case.entails(source, left)?, case.entails(source, right)?);
        case.rule_on(step)
    }),
    (RuleName::Monotone, |case| {
        let (source, target) = (case.term("n > 0"), case.term("n >= 0"));
        let fact = case.premise(&[source], target)?;
        case.rule_on(R::Monotone { source, fact })
    }),
    (RuleName::Join, |case| {
        let step = R::Join(case.term("e"), case.term("n > 0"));
        case.rule_on(step)
    }),
    (RuleName::SplitTest, |case| {
        let step = R::SplitTest { source: case.term("n >= 0"), test: case.term("e | n = 0") };
        case.rule_on(step)
    }),
    (RuleName::SplitValue, split_value),
    (RuleName::MoveIn, |case| {
        let step = R::MoveIn { sure: case.term("e | n >= 0"), mixture: case.assertion(MIXTURES) };
        case.rule_on(step)
    }),
    (RuleName::Map, |case| by_parts(case, FINITE, "[n >= 0] | [n <= 1]", map)),
    (RuleName::Map, |case| by_parts(case, INDEXED, "[n >= k] | [n <= j]", map)),
    (RuleName::Collapse, |case| by_parts(case, FINITE, "[n >= 0] | E[n] <= 1", collapse)),
    (RuleName::Collapse, |case| by_parts(case, INDEXED, "[n >= 0] | [n = k] | E[n] <= 2", collapse)),
    (RuleName::Choose, |case| {
        let step =
            R::Choose { mixture: case.assertion("[n = 0] & [e] & bot | [e] and [n = 0]"), position: case.count(1) };
        case.rule_on(step)
    }),
    (RuleName::Witness, |case| {
        let mixture = case.assertion(
            "demonic([n = k] for k in 0..2) | demonic([r = k] for k in sort) | uniform([n = k] for k in 0..2)",
        );
        let value = case.term("1 | 1/2 | 3 | n");
        case.rule_on(R::Witness { mixture, value })
    }),
    (RuleName::Distribute, |case| {
        let mixture = case.assertion(
            "[e] +[1/3] ([n = 0] & [n = 1]) | [e] +[1] demonic([n = k] for k in 0..1) | [e] & ([n = 0] & bot)
            | [true] +[p] demonic([n = k] for k in 0..j) | [e] +[1/2] uniform([n = k] for k in 0..1)",
        );
        let position = case.count(1);
        case.rule_on(R::Distribute { mixture, position })
    }),
    (RuleName::Impossible, |case| {
        let options = "[e] +[3/2] top | [e] +[1/2] bot | weighted(1/2: [e], 1/3: top) | uniform(top for k in 1..0)
            | weighted(1/2: [n = k] for k in 0..2) | demonic([n = k] for k in 2..1) | bot +[0] [e]";
        of_one(case, options, R::Impossible)
    }),
    (RuleName::Transport, |case| transport(case, REGROUPING)),
    (RuleName::Transport, |case| transport(case, SHARING)),
    (RuleName::Transport, |case| transport(case, SPREADING)),
    (RuleName::Peel, |case| {
        let step =
            R::Peel { mixture: case.assertion(RANGES), last: case.term("1 | 0 | 2"), direction: direction(case) };
        case.rule_on(step)
    }),
    (RuleName::Enumerate, |case| {
        let step = R::Enumerate { mixture: case.assertion(RANGES), count: case.count(3), direction: direction(case) };
        case.rule_on(step)
    }),
];

pub const FINITE: &str =
    "[n = 0] +[1/3] [n = 1] | [n = 0] & [n = 1] | weighted(1/4: [n = 0], 3/4: [n = 1]) | [n = 0] +[p] bot";
pub const INDEXED: &str =
    "uniform([n = k] for k in 0..2) | demonic([n = k] for k in 0..j) | demonic([r = p] for p in sort)
    | weighted(k / 3: [n = k] for k in 1..2) | demonic([n = k and k >= 0] for k in sort)";
const MIXTURES: &str = "[n = 0] +[1/3] top | [n = 0] & [n = 1] | uniform([n = k] for k in 0..2) | [n = 0] and top";
const RANGES: &str = "uniform([n = k] for k in 0..2) | weighted(k / 3: [n = k] for k in 0..2) | demonic([n = k] for k in 0..2)
    | weighted((k + 1) / 6: [n = k] for k in 0..2) | weighted(ind(k > 0): [n = k] for k in 0..2) | uniform([n >= k] for k in j..j + 2)";

fn direction(case: &mut Case) -> Direction {
    case.one_of(&[Direction::Apart, Direction::Together])
}

fn of_one(case: &mut Case, options: &str, rule: fn(Assertion) -> R) -> Result<Ruling> {
    let step = rule(case.assertion(options));
    case.rule_on(step)
}

fn of_two(case: &mut Case, rule: fn(Assertion, Assertion) -> R) -> Result<Ruling> {
    let step = rule(case.assertion("[e]"), case.assertion("[n = 0] +[1/2] top"));
    case.rule_on(step)
}

fn split_value(case: &mut Case) -> Result<Ruling> {
    let (source, value) = (case.term("0 <= n and n <= 2 | r = 1/2 | true"), case.term("n | r | n / 2 | e"));
    let range = Domain::Range(case.term("0"), case.term("2"));
    let domain = case.one_of(&[range, Domain::Sort(Sort::INT), Domain::Sort(Sort::RAT), Domain::Sort(Sort::BOOL)]);
    case.rule_on(R::SplitValue { source, value, domain })
}

/// The parts of a mixture as premises see them: the index if there is one, what they may assume, and each part.
pub fn opened(case: &mut Case, mixture: Assertion) -> Result<(Option<Var>, Vec<dolp_kernel::Term>, Vec<Assertion>)> {
    let Shape::Indexed(family) = mixture.shape() else {
        return Ok((None, Vec::new(), case.list(mixture.parts().unwrap_or(vec![mixture]))));
    };
    let index = case.var("k");
    Ok((Some(index), vec![family.domain.contains(index)?], vec![family.part.at(index)?]))
}

type ByParts = fn(Assertion, Option<Var>, Vec<Entailment>) -> R;

fn map(mixture: Assertion, index: Option<Var>, parts: Vec<Entailment>) -> R {
    R::Map { mixture, index, parts }
}

fn collapse(mixture: Assertion, index: Option<Var>, parts: Vec<Entailment>) -> R {
    R::Collapse { mixture, index, parts }
}

fn by_parts(case: &mut Case, mixtures: &str, targets: &str, rule: ByParts) -> Result<Ruling> {
    let (mixture, target) = (case.assertion(mixtures), case.assertion(targets));
    let (index, assumed, parts) = opened(case, mixture)?;
    let parts = parts.into_iter().map(|part| case.premise(&assumed, Entails::new(part, target)?));
    let step = rule(mixture, index, parts.collect::<Result<_>>()?);
    case.rule_on(step)
}

/// Each side with a letter for each opening, and the flows with their masses.
struct Plan {
    source: (&'static str, &'static str),
    target: (&'static str, &'static str),
    flows: &'static [(usize, usize, &'static str)],
}

const REGROUPING: Plan = Plan {
    source: ("([n = 0] +[1/2] [n = 1]) +[2/3] [n = 2]", "MMKKK"),
    target: ("[n = 0] +[1/3] [n > 0] | [n = 0] +[1/2] top", "MKK"),
    flows: &[(0, 0, "1/3"), (1, 1, "1/3"), (2, 1, "1/3")],
};
const SHARING: Plan = Plan {
    source: ("[n = 0] +[1/2] [n = 1] | [n = 0] & [n = 1]", "MKK"),
    target: ("[n = 1] & [n = 0] | [n = 1] +[1/2] [n = 0]", "SKK"),
    flows: &[(0, 1, "1/2"), (1, 0, "1/2")],
};
const SPREADING: Plan = Plan {
    source: ("[e]", "K"),
    target: (
        "weighted(1/2: top, 1/2: [e]) +[1] weighted(1/4: [e], 3/4: top) | weighted(1/2: top, 1/2: top) +[1] weighted(1/4: top, 1/4: top)",
        "MMKKMKK",
    ),
    flows: &[(0, 0, "1/2"), (0, 1, "1/2")],
};

fn transport(case: &mut Case, plan: Plan) -> Result<Ruling> {
    let (source, source_openings, sources) = side(case, plan.source);
    let (target, target_openings, targets) = side(case, plan.target);
    let mut flows = Vec::new();
    for &(from, to, mass) in plan.flows {
        let (from, to, mass) = (case.count(from), case.count(to), case.term(mass));
        let (&start, &end) = sources.get(from).zip(targets.get(to)).ok_or(Error::IllSorted)?;
        flows.push(Flow { from, to, mass, proof: case.entails(start, end)? });
    }
    let flows = case.list(flows);
    case.rule_on(R::Transport(Box::new(Transport { source, source_openings, target, target_openings, flows })))
}

/// The assertion, its openings, and the parts that they keep.
fn side(case: &mut Case, (options, letters): (&str, &str)) -> (Assertion, Vec<Opening>, Vec<Assertion>) {
    let whole = case.assertion(options);
    let share = Opening::Share(vec![case.term("1/2"), case.term("1/2")]);
    let (mut openings, mut kept, mut waiting) = (Vec::new(), Vec::new(), vec![whole]);
    for letter in case.one_of(&[letters, "K", "MKK", "SKK"]).chars() {
        let part = waiting.pop();
        match letter {
            'K' => kept.extend(part),
            _ => waiting.extend(part.and_then(Assertion::parts).unwrap_or_default().into_iter().rev()),
        }
        openings.push(match letter {
            'K' => Opening::Keep,
            'M' => Opening::Multiply,
            _ => share.clone(),
        });
    }
    (whole, openings, kept)
}
