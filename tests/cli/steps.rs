//! `check --steps`

use assert_cmd::Command;
use serde_json::{Value, json};

use crate::{BINARY, Ran, finish};

const TWO_REDEXES: &str = r"(\x.x x) ((\y.y) z)";

fn check(flags: &str, text: &str) -> Ran {
    let mut command = Command::new(BINARY);
    finish(command.args(["check", "--steps"]).args(flags.split_whitespace()).write_stdin(text))
}

fn exit_with(code: i32, texts: &[&str]) {
    for text in texts {
        let ran = check("", text);
        assert_eq!(ran.code, code, "{text}: {ran:?}");
    }
}

#[test]
fn right_reductions_pass() {
    exit_with(
        0,
        &[
            r"(λx.x x) ((λy.y) z) →β (λx.x x) z →β z z",
            "I = \\x.x\r\nI (I a) -- both\r\n->b I a\r\n  -> a\r\n\r\n  I b ->\r\nb\r\n",
            r"(\x -> \y -> x) y ->a (\x z -> x) y ->beta \z -> y",
            r"(λxy.xy) a → λy.ay →η a",
            "E = \\x.f x\ng E E ->e g f E =_d g f (\\y.f y) ->>e g f f",
            r"2 2 ↠β 4 =β 2 2 →* 2 2",
            r"(\x.x x) (\x.x x) ((\y.y) ((\y.y) z)) ->>b (\x.x x) (\x.x x) z",
            "let i = \\x -> x\neval one : i a =d> (\\x -> x)\na =b:s> a\n conf two : a <n= i a",
            "conf w : (\\x y -> x) ((\\x -> x) a) =n*:w> \\y -> (\\x -> x) a =~> \\y -> a",
        ],
    );
}

#[test]
fn wrong_reductions_fail() {
    exit_with(
        1,
        &[
            r"(\x y.x) y ->b \y.y",
            r"(\x.x) ((\x.x) a) ->b a",
            r"\x.x x ->e x",
            r"\x.x =α \x.y",
            r"a ->> (\x.x) a",
            r"(\x.x x) (\x.x x) ->> a",
            "E = \\x.f x\ng E E ->e g f f",
            "let i = \\x -> x\neval e : i a =b> a",
            "let i = \\x -> x\neval e : i =a> \\x -> x",
            "eval e : (\\x -> x) a",
            "conf c : (\\x -> b) ((\\x -> x) a) =p> b",
        ],
    );
}

#[test]
fn what_is_no_reduction_is_bad_input() {
    exit_with(2, &["", "a", "a →β", "→β a", "a → → b", "(a → b", "a → \\x. → b", "a ->> a\nb"]);
}

#[test]
fn the_first_wrong_step_has_its_place_and_what_was_possible() {
    let text = format!("I = \\x.x\nI ({TWO_REDEXES})\n →β {TWO_REDEXES}\n →β z z\n →β q");
    let object: Value = serde_json::from_str(&check("--json", &text).out).unwrap();
    let found = ["verdict", "step", "line", "column"].map(|field| object[field].clone());
    assert_eq!(found, [json!("wrong"), json!(2), json!(4), json!(2)]);
    assert_eq!(object["possible"], json!(["(λy.y) z ((λy.y) z)", "(λx.x x) z"]));
    assert!(check("", &text).err.contains("step 2 is wrong"));
}

#[test]
fn a_strategy_allows_only_its_own_steps() {
    for arrow in ["->b", "->>b"] {
        let text = format!(r"{TWO_REDEXES} {arrow} (\x.x x) z");
        assert_eq!([check("-s value", &text).code, check("-s normal", &text).code], [0, 1]);
    }
}

#[test]
fn a_limit_leaves_a_step_undecided() {
    let text = "3 2 f x ->> 8 f x ->> f (f (f (f (f (f (f (f x)))))))";
    let ran = check("--fuel 1", text);
    assert!(ran.code == 3 && ran.err.contains("step 1 is undecided"), "{ran:?}");
    assert_eq!(check("--fuel 1", &format!("{text} ->b x")).code, 1);
}

#[test]
fn an_equation_among_reductions_is_not_silently_a_definition() {
    for flags in ["", "--prelude"] {
        check(flags, "(\\x.x) a -> a\nK a b\n = b\n").says(2, "a claim or a definition");
    }
    for equation in ["(\\x.x) a = a", "(\\x.x) (f a) = f a"] {
        check("", equation).says(2, "write `=β`");
    }
    exit_with(0, &["(\\x.x) a -> a\nK x y = x\nK a b ->> a", "(\\x.x) a -> a\nlet K x y = x"]);
}
