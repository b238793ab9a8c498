//! Exact numbers and states, written for a reader.

use dolp_kernel::{Rational, Value};
use num_bigint::BigInt;

/// The significant digits of a decimal.
const DIGITS: i64 = 6;
/// A longer value is cut short in text. JSON has it in full.
const LONGEST_VALUE: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    Down,
    Nearest,
    Up,
}

fn power_of_ten(exponent: i64) -> Rational {
    let power = BigInt::from(10).pow(exponent.unsigned_abs() as u32);
    if exponent < 0 { Rational::new(1, power) } else { Rational::new(power, 1) }
}

/// Six significant digits, with an exponent if the number is very small or very large.
pub(crate) fn decimal(number: &Rational, rounding: Rounding) -> String {
    if number.is_zero() {
        return "0".to_owned();
    }
    let (numerator, denominator) = number.abs().fraction();
    let guess = numerator.to_string().len() as i64 - denominator.to_string().len() as i64;
    let magnitude = guess - i64::from(number.abs() < power_of_ten(guess));
    let scaled = number * &power_of_ten(DIGITS - 1 - magnitude);
    let rounded = match rounding {
        Rounding::Down => scaled.floor(),
        Rounding::Nearest => (&scaled + &Rational::new(1, 2)).floor(),
        Rounding::Up => -&(-&scaled).floor(),
    };
    let digits = rounded.abs().to_string();
    // Rounding may have carried into one more digit.
    let magnitude = magnitude + digits.len() as i64 - DIGITS;
    let with_point = |digits: &str, before: usize| {
        format!("{}.{}", &digits[..before], &digits[before..]).trim_end_matches('0').trim_end_matches('.').to_owned()
    };
    let unsigned = match magnitude {
        0..DIGITS => with_point(&digits, magnitude as usize + 1),
        -4..0 => with_point(&("0".repeat(-magnitude as usize) + &digits), 1),
        _ => format!("{}e{magnitude}", with_point(&digits, 1)),
    };
    if number.sign().is_lt() { format!("-{unsigned}") } else { unsigned }
}

/// The exact fraction if it has at most `longest` characters, and else a decimal that is marked as one.
pub(crate) fn figure(number: &Rational, longest: usize) -> String {
    let exact = number.to_string();
    if exact.len() <= longest { exact } else { format!("≈{}", decimal(number, Rounding::Nearest)) }
}

/// As a script would write it.
pub(crate) fn value(value: &Value) -> String {
    match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Number(number) => figure(number, LONGEST_VALUE),
        Value::List(cells) => {
            let (mut shown, mut length) = (Vec::new(), 0);
            for cell in cells.iter().map(self::value) {
                if length > LONGEST_VALUE {
                    shown.push(format!("… {} more", cells.len() - shown.len()));
                    break;
                }
                length += cell.len() + 2;
                shown.push(cell);
            }
            format!("[{}]", shown.join(", "))
        }
    }
}

/// A number becomes a string, since JSON's own numbers are not exact.
pub(crate) fn json_value(value: &Value) -> serde_json::Value {
    match value {
        Value::Bool(truth) => (*truth).into(),
        Value::Number(number) => number.to_string().into(),
        Value::List(cells) => cells.iter().map(json_value).collect(),
    }
}

/// Values of variables, under the names by which the reader knows them.
#[derive(Clone, Debug, Default)]
pub(crate) struct NamedState(pub(crate) Vec<(String, Value)>);

impl std::fmt::Display for NamedState {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let equations: Vec<_> = self.0.iter().map(|(name, each)| format!("{name} = {}", value(each))).collect();
        f.write_str(&equations.join(", "))
    }
}

impl serde::Serialize for NamedState {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, json_value(value))))
    }
}

/// A number that JSON gets as the string of its exact fraction.
#[derive(Clone, Debug)]
pub(crate) struct Exact(pub(crate) Rational);

impl serde::Serialize for Exact {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// Lines whose cells are padded into columns.
pub(crate) fn columns(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<_> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).filter(|(_, width)| **width > 0);
        cells.map(|(cell, &width)| format!("{cell:width$}  ")).collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_round_the_way_that_they_are_told() {
        let all = |numerator: i64, denominator: i64| {
            let number = Rational::new(numerator, denominator);
            [Rounding::Down, Rounding::Nearest, Rounding::Up].map(|rounding| decimal(&number, rounding)).join(" ")
        };
        assert_eq!(all(2, 3), "0.666666 0.666667 0.666667");
        assert_eq!(all(-200, 3), "-66.6667 -66.6667 -66.6666");
        assert_eq!(all(1, 8), "0.125 0.125 0.125");
        assert_eq!(all(100, 1), "100 100 100");
        assert_eq!(all(9_999_999, 10_000_000), "0.999999 1 1");
        assert_eq!(all(1, 30_000_000), "3.33333e-8 3.33333e-8 3.33334e-8");
        assert_eq!(all(9_999_999, 10), "999999 1e6 1e6");
    }
}
