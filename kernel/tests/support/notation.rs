//! Reads syntax from text, much as scripts write it, but with no constant folded and no name declared.
//!
//! | Names | Stand for |
//! |---|---|
//! | `P Q e g`, `n m`, `r f`, `a`, `b`, `t` | program variables: `bool`, `int`, `rat`, `[int]`, `[bool]`, `[[rat]]` |
//! | `h`, `i j k N`, `p q s` | logical variables: `bool`, `int`, `rat` |
//! | `A B F G`, `C D` | some assertions and commands, all different |
//!
//! `1/2` and `-1` are numbers, `1 / 2` and `-(1)` are operations. `P and Q and e` is one node with three children.

use dolp_kernel::{
    Assertion, Binder, Bound, Command, Domain, Family, Fold, Node, Op, Rational, Relation, Result, Sort, Syntax, Term,
    Var, Weights,
};

pub fn var(name: &str) -> Var {
    let list = |sort: Sort| sort.list().unwrap();
    match name {
        "P" | "Q" | "e" | "g" => Var::program(name, Sort::BOOL),
        "n" | "m" => Var::program(name, Sort::INT),
        "r" | "f" => Var::program(name, Sort::RAT),
        "a" => Var::program(name, list(Sort::INT)),
        "b" => Var::program(name, list(Sort::BOOL)),
        "t" => Var::program(name, list(list(Sort::RAT))),
        "h" => Var::logical(name, Sort::BOOL),
        "i" | "j" | "k" | "N" => Var::logical(name, Sort::INT),
        "p" | "q" | "s" => Var::logical(name, Sort::RAT),
        _ => panic!("no variable is called `{name}`"),
    }
}

pub fn term(text: &str) -> Term {
    whole(parse(text).expect(text))
}

pub fn assertion(text: &str) -> Assertion {
    whole(parse(text).expect(text))
}

pub fn command(text: &str) -> Command {
    whole(parse(text).expect(text))
}

/// Fails where the kernel refuses to build the syntax, and panics where the text is malformed.
pub fn parse(text: &str) -> Result<Node> {
    let mut reader = Reader { rest: text.trim() };
    let node = reader.expression(0)?;
    assert_eq!(reader.rest, "", "left over from `{text}`");
    Ok(node)
}

fn whole<T: Syntax>(node: Node) -> T {
    T::from_node(node).unwrap()
}

/// Longest first, so that `==>` is not read as `=`.
const SYMBOLS: [&str; 6] = ["==>", "+[", ":=", "<=", ">=", ".."];
const COMPARISON: u8 = 7;

/// How tightly an operator binds, and its meanings, of which the first that is well-sorted is taken.
fn infix(token: &str) -> Option<(u8, Vec<Op>)> {
    Some(match token {
        ";" => (1, vec![Op::Seq]),
        "==>" => (2, vec![Op::Entails, Op::Implies]),
        "&" => (3, vec![Op::Nondet, Op::Demonic]),
        "+[" => (3, vec![Op::Prob, Op::Biased]),
        "or" => (4, vec![Op::Or]),
        "and" => (5, vec![Op::Both, Op::And]),
        "=" => (COMPARISON, vec![Op::Eq]),
        "<" => (COMPARISON, vec![Op::Compare(Relation::Lt)]),
        "<=" => (COMPARISON, vec![Op::Compare(Relation::Le)]),
        ">" => (COMPARISON, vec![Op::Compare(Relation::Gt)]),
        ">=" => (COMPARISON, vec![Op::Compare(Relation::Ge)]),
        "+" => (8, vec![Op::Add]),
        "-" => (8, vec![Op::Sub]),
        "*" => (9, vec![Op::Mul]),
        "/" => (9, vec![Op::Div]),
        "div" => (9, vec![Op::Quotient]),
        "mod" => (9, vec![Op::Mod]),
        "^" => (10, vec![Op::Pow]),
        _ => return None,
    })
}

struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn peek(&self) -> &'a str {
        let rest = self.rest;
        let run = |from: usize, inside: fn(char) -> bool| rest[from..].find(|c| !inside(c)).map(|end| from + end);
        let end = match rest.as_bytes() {
            [] => None,
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => run(1, |c| c.is_ascii_digit() || c == '/'),
            [first, ..] if first.is_ascii_alphabetic() => run(1, char::is_alphabetic),
            _ => Some(SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)).map_or(1, |symbol| symbol.len())),
        };
        &rest[..end.unwrap_or(rest.len())]
    }

    fn next(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        (self.peek() == token).then(|| self.next()).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "expected `{token}` before `{}`", self.rest);
    }

    fn until(&mut self, close: &str) -> Result<Node> {
        let inner = self.expression(0)?;
        self.expect(close);
        Ok(inner)
    }

    fn between(&mut self, open: &str, close: &str) -> Result<Node> {
        self.expect(open);
        self.until(close)
    }

    fn expression(&mut self, loosest: u8) -> Result<Node> {
        let mut left = self.operand()?;
        while let Some((level, meanings)) = infix(self.peek()).filter(|(level, _)| *level > loosest) {
            let token = self.next();
            let mut children = if token == "+[" { vec![self.until("]")?, left] } else { vec![left] };
            children.push(self.expression(level)?);
            while [";", "&", "or", "and", "+", "*"].contains(&token) && self.eat(token) {
                children.push(self.expression(level)?);
            }
            left = meanings.into_iter().map(|op| Node::new(op, &children)).reduce(Result::or).unwrap()?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Node> {
        match self.next() {
            "(" => self.until(")"),
            "[" => Node::new(Op::Sure, &[self.until("]")?]),
            "{" => Node::new(Op::Triple, &[self.until("}")?, self.expression(0)?, self.between("{", "}")?]),
            "-" => Node::new(Op::Neg, &[self.operand()?]),
            "not" => Node::new(Op::Not, &[self.expression(COMPARISON - 1)?]),
            truth @ ("true" | "false") => Node::new(Op::Bool(truth == "true"), &[]),
            "top" => Ok(Assertion::top().node()),
            "bot" => Ok(Assertion::bot().node()),
            "skip" => Ok(Command::skip().node()),
            "while" => Ok(Command::repeat(whole::<Term>(self.expression(0)?), self.block()?)?.node()),
            "if" => {
                let (test, yes): (Term, _) = (whole(self.expression(0)?), self.block()?);
                self.expect("else");
                Ok(Command::branch(test, yes, self.block()?)?.node())
            }
            mean @ ("E" | "Gain") => {
                let quantity = self.between("[", "]")?;
                let bound = match (mean, self.next()) {
                    ("E", "<=") => Bound::AtMost,
                    ("E", _) => Bound::AtLeast,
                    _ => Bound::Gain,
                };
                Node::new(Op::Mean(bound), &[quantity, self.expression(COMPARISON)?])
            }
            name @ ("A" | "B" | "F" | "G") => {
                Ok(Assertion::sure(Var::program(name, Sort::BOOL))?.and(Assertion::top())?.node())
            }
            name @ ("C" | "D") => Ok(Command::assign(Var::program(name, Sort::INT), 0)?.node()),
            number if number.ends_with(|c: char| c.is_ascii_digit()) => {
                let (top, bottom) = number.split_once('/').unwrap_or((number, "1"));
                let [top, bottom] = [top, bottom].map(|digits| digits.parse::<i128>().unwrap());
                Node::new(Op::Number(Rational::new(top, bottom)), &[])
            }
            name if self.eat("(") => self.call(name),
            name if self.eat(":=") => Node::new(Op::Assign(var(name)), &[self.expression(3)?]),
            name => Ok(Term::from(var(name)).node()),
        }
    }

    fn block(&mut self) -> Result<Command> {
        self.between("{", "}").map(whole)
    }

    fn call(&mut self, name: &str) -> Result<Node> {
        let mut args = Vec::new();
        while !self.eat(")") {
            args.push(self.expression(0)?);
            if self.eat("for") {
                return self.binder(name, &args);
            }
            let _ = self.eat(",") || self.eat(":");
        }
        let op = match name {
            "ite" => Op::Ite,
            "abs" => Op::Abs,
            "min" => Op::Min,
            "max" => Op::Max,
            "floor" => Op::Floor,
            "ind" => Op::Ind,
            "len" => Op::Len,
            "index" => Op::Index,
            "update" => Op::Update,
            "list" => Op::List(args.first().map_or(Sort::INT, |&first| whole::<Term>(first).sort())),
            "weighted" => Op::Weighted,
            "demonic" => Op::Demonic,
            _ => panic!("no operator is called `{name}`"),
        };
        Node::new(op, &args)
    }

    /// The rest of `name(args for k in lo..hi)`. The domain `sort` is the whole sort of the variable.
    fn binder(&mut self, name: &str, args: &[Node]) -> Result<Node> {
        let index = var(self.next());
        self.expect("in");
        let domain = if self.eat("sort") {
            self.expect(")");
            Domain::Sort(index.sort())
        } else {
            Domain::Range(whole(self.until("..")?), whole(self.until(")")?))
        };
        let last = args[args.len() - 1];
        let over = |node| Binder::<Term>::new(index, whole(node));
        let family =
            |weights| Ok(Family { weights, domain, part: Binder::new(index, whole(last))? }.assertion()?.node());
        let assigned = || whole::<Term>(args[0]).variables()[0];
        match (name, domain) {
            ("uniform", _) => family(Weights::Uniform),
            ("demonic", _) => family(Weights::Demonic),
            ("weighted", _) => family(Weights::Given(over(args[0])?)),
            ("all", Domain::Sort(_)) => over(last)?.forall().map(Term::node),
            ("any", Domain::Sort(_)) => over(last)?.exists().map(Term::node),
            ("all", Domain::Range(low, high)) => over(last)?.fold(Fold::All, low, high).map(Term::node),
            ("any", Domain::Range(low, high)) => over(last)?.fold(Fold::Any, low, high).map(Term::node),
            ("sum", Domain::Range(low, high)) => over(last)?.fold(Fold::Sum, low, high).map(Term::node),
            ("product", Domain::Range(low, high)) => over(last)?.fold(Fold::Product, low, high).map(Term::node),
            ("pick", Domain::Range(low, high)) => Command::pick(assigned(), low, high, over(last)?).map(Command::node),
            ("draw", Domain::Range(low, high)) => Command::draw(assigned(), low, high, over(last)?).map(Command::node),
            _ => panic!("no binder is called `{name}`"),
        }
    }
}
