use super::ast::*;
use super::*;

fn script(text: &str) -> Script {
    parse_script(FileId::default(), text)
}

fn theorem(declaration: &Declaration) -> &Theorem {
    match &*declaration.kind {
        DeclarationKind::Theorem(theorem) => theorem,
        other => panic!("no theorem: {other:?}"),
    }
}

#[test]
fn soft_keywords_are_names() {
    let parsed = script(
        "var step, rank, sum, max, left, as, goal, try, loop, uniform, E, top, flip : int
         program P { while rank > as rank rank as as step step supermartingale loop { try := uniform(1..goal) } }",
    );
    assert_eq!(parsed.errors, []);
}

#[test]
fn an_error_costs_only_its_own_declaration() {
    let parsed = script("var x, y : \n def d = (1 + \n var z : int  program P { x = 1 }");
    assert_eq!(parsed.errors.len(), 3);
    let kinds: Vec<_> = parsed.declarations.iter().map(|declaration| &*declaration.kind).collect();
    use DeclarationKind::{Broken, Var};
    assert!(matches!(kinds[..], [Broken(names), Broken(_), Var(_), Broken(_)] if names.len() == 2));
}

#[test]
fn a_misspelt_keyword_does_not_break_the_declaration_before_it() {
    let parsed = script("lemma a : true by auto\nlemam b : true by auto\nvar x : int\ntheo");
    let help: Vec<_> = parsed.errors.iter().map(|error| error.help.as_deref().unwrap()).collect();
    assert_eq!((help.len(), help[0]), (2, "did you mean `lemma`?"));
    assert!(theorem(&parsed.declarations[0]).proof.end.is_some());
    assert!(matches!(*parsed.declarations[2].kind, DeclarationKind::Var(_)));
}

#[test]
fn an_open_or_broken_proof_keeps_its_whole_steps() {
    for (proof, steps) in [("proof a; b x", 2), ("proof a; (b; c); d (1 + ; e qed", 2), ("by a +", 0), ("", 0)] {
        let parsed = script(&format!("lemma l : true {proof}"));
        assert_eq!(parsed.errors.len(), 1, "{proof}");
        let kept = &theorem(&parsed.declarations[0]).proof;
        assert_eq!((kept.steps.len(), kept.end), (steps, None), "{proof}");
    }
}

#[test]
fn tactics_take_every_kind_of_argument() {
    let arguments = |text: &str| match *parse_tactics(FileId::default(), text).unwrap().remove(0).kind {
        TacticKind::Call(_, arguments) => arguments.len(),
        other => panic!("no call: {other:?}"),
    };
    assert_eq!(arguments("t (x + 1) * 2"), 1);
    assert_eq!(arguments("t x in 1..n as k, { [x] }, k := 2, by a, by b c, d"), 5);
    assert_eq!(arguments("t(x, by (a; b))"), 2);
    assert_eq!(arguments("t({ top })"), 1);
}

#[test]
fn or_else_is_looser_than_then() {
    let tactic = parse_tactics(FileId::default(), "a then try b | c").unwrap().remove(0);
    assert!(matches!(&*tactic.kind, TacticKind::OrElse(parts) if matches!(*parts[0].kind, TacticKind::Then(_))));
}

#[test]
fn deep_input_is_refused_and_long_input_is_flat() {
    let many = 200_000;
    let deep = [
        format!("{}1{}", "(".repeat(many), ")".repeat(many)),
        format!("{}1", "-".repeat(many)),
        format!("a{}", "[1]".repeat(many)),
        format!("{}1", "2^".repeat(many)),
    ];
    for text in deep {
        assert!(parse_expr(FileId::default(), &text).unwrap_err().message.contains("limit of 1024"));
    }
    assert!(parse_expr(FileId::default(), &format!("{}1", "1 + ".repeat(many))).is_ok());
    assert!(parse_command(FileId::default(), &"skip;".repeat(many)).is_ok());
}
