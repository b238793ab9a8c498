//! What the language means: scopes, linked clauses, and the tactic language.

use crate::support::{Folder, check, check_json};

fn assert_proved(script: &str) {
    let run = check(script);
    assert_eq!(run.code, 0, "{run}");
}

#[test]
fn precedence_and_totality() {
    assert_proved(
        "lemma powers : -2^2 = -4 and 2^3^2 = 512 and 2^-1 = 1 by auto
         lemma left_to_right : 7 - 2 - 1 = 4 and 12 / 2 * 3 = 18 and 7 div 2 mod 2 = 1 by auto
         lemma euclid : -7 div 2 = -4 and -7 mod 2 = 1 and 5 mod 0 = 5 and 1 / 0 = 0 and 0.25 = 1/4 by auto
         lemma logic : (false ==> false ==> false) and (true or true and false) and not 1 = 2 by auto
         lemma lists : [1][3 -> 5] = [1, 0, 5] and [[], [true]][1] = [] and [] != [false] by auto",
    );
}

#[test]
fn words_of_the_tactics_and_hints_can_be_variables() {
    assert_proved(
        "var step, rank, sum, max, left, auto, E, top : int
         theorem t : { [rank >= 0] } while rank > 0 rank rank { rank := rank - 1; max := max(step, sum) } { top } by auto",
    );
}

#[test]
fn a_parameter_of_a_theorem_is_not_the_declared_one_of_that_name() {
    let run = check_json(
        "param k : int where k > 0
         def declared = k
         lemma hides (k : int) : k > 0 by auto
         lemma differs (k : int) : k = declared by auto
         lemma linked (k : int) : declared > 0 by auto",
    );
    let proved: Vec<_> = run.statuses().iter().map(|line| line.ends_with(" proved")).collect();
    assert_eq!(proved, [false, false, true]);
}

#[test]
fn only_linked_clauses_are_assumed() {
    let run = check_json(
        "param a : int where a > 0
         param b : int where b > a
         param absurd : int where absurd < absurd
         lemma through_a_clause : b > 1 by auto
         lemma unlinked : b < 0 by auto",
    );
    assert_eq!(run.json()["theorems"][0]["hypotheses"], serde_json::json!(["a > 0", "b > a"]));
    assert_eq!(run.statuses()[0], "through_a_clause proved");
    assert_ne!(run.statuses()[1], "unlinked proved");
}

#[test]
fn a_theorem_cannot_use_itself_or_a_later_one() {
    let run = check_json("lemma a : false by use a  lemma b : false by use c  lemma c : false by use b");
    assert!(run.code == 1 && run.statuses().iter().all(|line| !line.ends_with(" proved")), "{run}");
}

#[test]
fn combinators_and_users_tactics() {
    assert_proved(
        "var x : int
         lemma positive (k : int) where k > 0 : k >= 1 by auto
         tactic both(first, second) = (first; second)
         tactic note(name, claim) = have name : claim by auto
         tactic apply(fact) = use fact
         tactic via(middle) = have : { middle } ==> { top } by auto
         lemma or_else : x = x by use positive | auto
         lemma passed : x < x + 1 by both(by note(h, x < x + 1), by apply(h))
         theorem with_an_assertion : top ==> top proof via({ [x = 1] }); auto qed
         theorem both_ways : [x > 0] <==> [x >= 1] proof goal 2 auto; try use positive; all_goals auto qed
         lemma nested : x = x proof have a : x >= x proof have b : true; repeat auto qed; auto qed",
    );
}

#[test]
fn a_binder_in_a_tactic_does_not_capture_its_argument() {
    let run = check_json(
        "var k : int
         tactic claim(e) = have : all(e = k for k in 1..2) by auto
         lemma l : true proof claim(k); auto qed",
    );
    assert_eq!(run.statuses(), ["l unknown"]);
}

#[test]
fn no_verdict_is_given_on_a_reading_that_the_author_may_not_have_meant() {
    let library = [("p.dolp", "param n : int where n > 0"), ("q.dolp", "param n : int where n < 0")];
    for script in [
        "lemma l (p, q : bool) : p ==> q <==> p and q by auto",
        "def c = 7\n% 2\nlemma l : c = 7 by auto",
        "param k : int where k > zero lemma l : k > -5 by auto",
        "import \"p.dolp\" import \"q.dolp\" lemma l : n = 7 by auto",
    ] {
        let run = Folder::with(&[library[0], library[1], ("a.dolp", script)]).run(&["check", "--json", "a.dolp"]);
        assert_eq!((run.code, run.statuses()), (2, vec!["l unknown".to_owned()]), "{script}");
    }
    let bracketed = "lemma l (p, q : bool) : p ==> (q <==> p and q) by auto";
    assert_eq!(check_json(bracketed).statuses(), ["l proved"]);
    assert_eq!(check_json("lemma l : true // note\u{2028}and false\nby auto").statuses(), ["l refuted"]);
}
