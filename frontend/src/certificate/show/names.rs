//! Names that are safe to print. A certificate may call a variable `true`, `x] ==> [y` or a Cyrillic `х`.

use rustc_hash::FxHashMap;

use crate::elaborate::{FOLDS, FUNCTIONS};
use crate::syntax::lexer::lex;

/// Letters outside ASCII that look like no other letter that is shown.
const DISTINCT_GREEK: &str = "αβγδεζηθλμξπρστφχψωΓΔΘΛΞΠΣΦΨΩ";
/// Words of statements that the lexer does not reserve.
const WORDS: [&str; 12] =
    ["top", "bot", "E", "Pr", "Gain", "flip", "uniform", "demonic", "weighted", "bool", "int", "rat"];
const MOST_CHARACTERS: usize = 200;

/// Hands out names, no two of which look alike.
#[derive(Default)]
pub(super) struct Names(FxHashMap<String, usize>);

impl Names {
    /// The name with its odd characters escaped, and with `#2`, `#3` and so on if one like it was handed out.
    pub(super) fn distinct(&mut self, name: &str) -> String {
        self.numbered(escaped(name), false)
    }

    /// The same for a name that stands inside statements, where it must not pass for a word of the language.
    pub(super) fn distinct_in_syntax(&mut self, name: &str) -> String {
        let name = escaped(name);
        let mut built_in = FUNCTIONS.iter().map(|it| it.0).chain(FOLDS.iter().map(|it| it.0)).chain(WORDS);
        let is_keyword = lex(&name).next().is_some_and(|first| first.end == name.len() && !first.token.is_name());
        let is_word = is_keyword || built_in.any(|word| word == name);
        self.numbered(name, is_word)
    }

    fn numbered(&mut self, name: String, always: bool) -> String {
        let look = name.replace(['I', '1'], "l").replace('O', "0");
        let uses = self.0.entry(look).and_modify(|uses| *uses += 1).or_insert(1);
        if *uses > 1 || always || name.is_empty() { format!("{name}#{uses}") } else { name }
    }
}

fn escaped(name: &str) -> String {
    let mut shown = String::new();
    for (at, character) in name.chars().enumerate().take(MOST_CHARACTERS + 1) {
        match character {
            _ if at == MOST_CHARACTERS => shown.push('~'),
            'a'..='z' | 'A'..='Z' | '_' => shown.push(character),
            '0'..='9' | '\'' if at > 0 => shown.push(character),
            _ if DISTINCT_GREEK.contains(character) => shown.push(character),
            _ => shown.extend(character.escape_unicode()),
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_two_names_look_alike_and_none_is_syntax() {
        let mut names = super::Names::default();
        let given = ["x", "x", "х", "x#2", "ε'", "true", "abs", "1", "", "l", "I", "a\u{1b}[2K\n", "x]"];
        let shown = given.map(|name| names.distinct_in_syntax(name)).join(" ");
        let expected = r"x x#2 \u{445} x\u{23}2 ε' true#1 abs#1 \u{31} #1 l I#2 a\u{1b}\u{5b}2K\u{a} x\u{5d}";
        assert_eq!(shown, expected);
    }
}
