//! Terms as textbooks, course pages and other tools write them.

use cutfree::syntax::{Definitions, Document, Reader, Syntax, decode, lines};
use cutfree::{Language, Term, normalize};
use proptest::prelude::*;

use super::{assert_same, terms, with_notes};
use crate::{generate, read, term};

fn with_prelude(text: &str) -> Document {
    Reader::new().definitions(Definitions::prelude()).read(text).unwrap()
}

fn remarks(document: &Document) -> String {
    document.notes().iter().map(|note| format!("{note}\n")).collect()
}

fn said(text: &str) -> String {
    Reader::new().read(text).map_or_else(|error| error.to_string(), |document| remarks(&document))
}

#[test]
fn letters_are_taken_where_a_doubtful_term_applies_without_spaces() {
    for (text, plain) in [
        ("(λx.λy.xy)y", r"(\x y.x y) y"),
        ("(λxy.xy)(λz.z)", r"(\x y.x y) (\z.z)"),
        ("(λsz.s(sz))m", r"(\s z.s (s z)) m"),
        ("(λx y.xy)z", r"(\x y.x y) z"),
        ("λa.b(ac)", r"\a.b (a c)"),
    ] {
        assert_eq!(with_notes(text), (term(plain), vec![false]), "{text}");
    }
    for text in [
        r"(\x.max(x))(y)",
        r"(\id.id)(y)",
        r"(\list.list(it))(y)",
        r"(\t.tree)(y)",
        "(x => xs)(y)",
        r"(\acc x.fx acc)(y)",
    ] {
        assert_eq!(with_notes(text), (read(Syntax::Lambda, text), vec![true]), "{text}");
    }
}

#[test]
fn arguments_that_are_run_together_draw_a_warning_and_words_do_not() {
    for text in ["(λp.λq.q)uv", "(λx.x) MN", "N = λx.x\nN2"] {
        assert_eq!(with_notes(text).1, [true], "{text}");
    }
    for text in [r"(\x y.x) yes no", r"(\x.x) foo", r"\PLUS.PLUS", "xs ys"] {
        assert_eq!(said(text), "", "{text}");
    }
    assert!(with_prelude("PLUS (SUCC a) b").notes().iter().all(|note| !note.is_warning()));
    assert!(remarks(&with_prelude("Kab")).contains("`K a b`"));
}

#[test]
fn abstractions_of_other_languages() {
    for text in [
        "lambda x y. x",
        "lambda x, y: x",
        "lambda x: lambda y: (x)",
        "fun x y -> x",
        "fn x => fn y => x",
        "x => (y) => x",
        "x ↦ y ↦ x",
        "λx,y.x",
        "λ x y => x",
        "\u{F06C}x.\u{F06C}y.x",
        "[λx.[λy.x]]",
    ] {
        assert_eq!(with_notes(text), (term(r"\x y.x"), vec![]), "{text}");
    }
    assert_same(&[("f fun x -> x y", r"f (\x.x y)"), (r"\fun fn.fun fn", r"\a b.a b")]);
    for text in ["((lambda (x) x) y)", "(define i (f x))", "(λ (x) x)"] {
        assert!(said(text).contains("S-expression"), "{text}");
    }
}

#[test]
fn de_bruijn_indices() {
    for text in [
        "λ λ 2 (2 1)",
        "λλ2(21)",
        r"\.\.2 (2 1)",
        "λ.λ.1 (1 0)",
        "λλ1(10)",
        r"\lambda\lambda 2\ (2\ 1)",
    ] {
        assert_eq!(term(text), term("2"), "{text}");
    }
    assert_same(&[
        ("(λ 1 1) k", r"(\x.x x) k"),
        ("λ f 1", r"\x.f x"),
        ("I = λ1\nλ I (11)", r"(\i x.i (x x)) (\x.x)"),
        (r"\lambda.\lambda.0", r"\x y.y"),
        (r"\1 1", r"\x.x"),
        (r"\2 2 2", r"\x.x x"),
        ("λ x x", r"\x.x"),
        (r"(\ x 0) 2", r"(\x.0) 2"),
    ]);
    assert_eq!(read(Syntax::DeBruijn0, "λλ1"), term(r"\x y.x"));
    assert_eq!(read(Syntax::Lambda, "λ 1 1"), term(r"\x.x"));
    let deep = format!("{}11 1", "λ".repeat(11));
    assert_eq!(term(&deep), term(r"\a b c d e f g h i j k.a k"));
    assert!(said("λ 1 1").contains("`λx.x x`, not `λ1.1` (--lang lambda"));
    assert!(said("λλ1").contains("--lang debruijn0"));
    assert!(said("λ λ 3 1").starts_with("1:5: index `3` is free"));
    assert_eq!(said("λ λ 2 1"), "");
}

#[test]
fn latex_in_every_language() {
    assert_same(&[
        (r"\lambda f\ x.f\ (f\,x)\;y~z\quad w", r"\f x.f (f x) y z w"),
        (r"\(\lambda\,x_{1}x_{2}.\left(x_{2}x_1\right)\)", r"\a b.b a"),
        (r"$\lambda is\_zero.\ is\_zero$", r"\a.a"),
        (r"a\ b\ c", "a b c"),
        (r"(\x.x)\ y z", r"(\x.x) y z"),
        (r"f \ x -> x", r"f (\x.x)"),
        (r"\x\ y x", r"\x y.x"),
        (r"\left(left x)", r"\a.a x"),
        (r"$\left[!\lambda m_{1}m_{1}\,\to e_{1}\right]\ [e_1?m]~m$", "[!λm.m→e][e?m]m"),
        (r"$x_{1}[x_{1}\leftarrow\lambda y.y]\,[z\leftarrow a\ b]$", r"x[x<-\y.y][z<-a b]"),
    ]);
    assert_eq!(terms("$a\\ b$\n$$\nc\n$$\n\\(d\\)"), ["a b", "c", "d"].map(term));
    assert!(said("f $ g x").contains("found `$`"));
}

#[test]
fn comments() {
    assert_eq!(
        terms("a // b\n/* c\n*/ d {- e {- f -} -} g (* (h) (* i *) *)"),
        ["a", "d g"].map(term)
    );
    assert_same(&[("* = m\n(* a (* b c)) (* d *)", r"(\t.t a (t b c)) m")]);
    assert!(said("a /* b").starts_with("1:3: this comment is never closed"));
    assert!(said("i = \\x.x ; the identity").contains("after `;`"));
    assert!(said("i = \\x.x ; the identity, of course").contains("after `;`"));
    assert!(said("f #t x").starts_with("1:3: `#t` starts a comment"));
    assert_eq!(said("a = x; b = a; a b #the end"), "");
}

#[test]
fn definitions_of_other_languages() {
    let plain = r"(\k.k a) (\x y.x)";
    for text in [
        "k x y = x\nk a",
        "k ≡ λx y.x\nk a",
        "let k x = fun y -> x;;\nk a;;",
        "let k x y = x in k a",
        "def k x y = x\nk a",
        "let unused = b\nlet k = \\x y.x\nin k a",
        "is-first? x y = x\nis-first? a",
        "<= x y = x\n<= a",
    ] {
        assert_eq!(with_notes(text), (term(plain), vec![]), "{text}");
    }
    assert_same(&[("let rec f x = f in f", r"let f = \x.f in f")]);
    assert!(said("n-1").contains("`n-1` is not defined"));
    assert!(said("+ = a\n1 + 2").contains("infix"));
    assert!(said("λx₁.x1").contains("`x₁` and `x1`"));
}

#[test]
fn then_and_else_are_keywords_only_where_they_are_free_and_if_is_defined() {
    let normal = |text: &str| normalize(&with_prelude(text).terms()[0]).unwrap();
    let factorial = "f n = if is_zero n then 1 else mul n (f (pred n))\nf 4";
    assert_eq!(normal(factorial).to_nat(), Some(24));
    assert_eq!(normal(r"g if false then \x.x else if true then b c else d"), term("g (b c)"));
    assert_eq!(normal(r"if true (if false then a else b) c"), term("b"));
    assert_eq!(normal(r"\then else.if true then a else"), term(r"\t e.t e"));
    assert_eq!(normal(r"\if.if a then b else c").free_variables().len(), 5);
    assert_eq!(term("if a then b else c").free_variables().len(), 6);
    assert_same(&[("let if = i in if a b then c else d", r"(\if.if (a b) c d) i")]);
}

#[test]
fn the_language_is_one_that_parses_or_else_that_which_gets_furthest() {
    assert_eq!(term("λe,f.[e f]").language(), Language::Lambda);
    for (text, start, taken) in [
        ("f(a,b)", "1:4", "λ-terms"),
        (r"\x.x!", "1:5", "λ-terms"),
        ("[e?x]x", "1:4", "ESC terms"),
        (r"[\mn->o]o", "1:3", "ESC terms"),
        ("x[x<-y]", "1:6", "positive terms"),
    ] {
        let message = said(text);
        assert!(
            message.starts_with(start) && message.contains(&format!("for {taken}")),
            "{message}"
        );
    }
}

#[test]
fn hints_name_what_was_meant() {
    for (text, hint) in [
        ("add a b", "--prelude defines `add`"),
        ("S a", "--prelude defines `S`"),
        ("plus a b", "--prelude defines `add`"),
        ("div a b", "--numerals native --prelude"),
        ("let double = a in doubel", "`double`"),
        (r"\x y x", "no dot"),
        ("(x.x) y", "no λ"),
        ("(^x.x) y", "`^` is not read as λ"),
        ("SKK", "--prelude defines each"),
        ("(a = b)", "inside a group"),
    ] {
        assert!(said(text).contains(hint), "{text}: {}", said(text));
    }
    for (slip, name) in [("ad", "add"), ("mult", "mul"), ("True", "true"), ("isZero", "is_zero")] {
        let document = with_prelude(&format!("{slip} a"));
        assert!(remarks(&document).contains(&format!("did you mean `{name}`")), "{slip}");
        assert_eq!(document.terms()[0].free_variables(), [slip, "a"]);
    }
    assert_eq!(remarks(&with_prelude("f yes no foo X")), "");
}

#[test]
fn unfinished_is_not_wrong() {
    let reader = Reader::new();
    for text in ["(a", "\\x.", "f =", "f x = let a = b", "a {- b", "[e?m]", "fun x =>"] {
        assert!(reader.is_unfinished(text), "{text}");
    }
    for text in ["a", "a)", "let a = b", "x + y", "!λm.e"] {
        assert!(!reader.is_unfinished(text), "{text}");
    }
}

#[test]
fn utf16_without_a_mark_in_any_script() {
    let comment = "这是一个恒等函数一二三".repeat(30);
    for text in
        ["λαβγ.αβγ", "имя", "λпеременная.переменная\n", "λ变量.变量", &format!("--{comment}\nx")]
    {
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(unit).collect();
            assert_eq!(decode(&bytes).unwrap(), text);
            assert!(lines(&bytes[..]).map(Result::unwrap).eq(text.lines()));
        }
        assert_eq!(decode(text.as_bytes()).unwrap(), text);
    }
    assert_eq!(decode(b"f x y -- a stray \0 byte").unwrap().len(), 23);
    let trickle = std::io::BufReader::with_capacity(3, "λx.x\r\n\nα\rb".as_bytes());
    assert!(lines(trickle).map(Result::unwrap).eq(["λx.x", "", "α", "b"]));
    for (bytes, last) in [
        (&b"\xef\xbb\xbfa\r\n\xce\xbb\xce"[..], "λ\u{fffd}"),
        (b"\xfe\xff\0a\0\r\x0a\x0a\0", "\u{a0a}\u{fffd}"),
    ] {
        for size in 1..5 {
            let pieces = std::io::BufReader::with_capacity(size, bytes);
            assert!(lines(pieces).map(Result::unwrap).eq(["a", last]));
        }
    }
    assert_eq!(lines(&b""[..]).count(), 0);
}

const AWKWARD: [&str; 30] = [
    "lambda",
    "fun",
    "fn",
    "if",
    "then",
    "else",
    "define",
    "def",
    "rec",
    "left",
    "right",
    "quad",
    "leftarrow",
    "to",
    "x",
    "y",
    "xy",
    "max",
    "a",
    "m",
    "x1",
    "x₁",
    "x_1",
    "_",
    "x'",
    "t",
    "K",
    "SUCC",
    "4k",
    "is_zero",
];

/// Terms over those names, and with numbers for binders too.
fn awkward() -> impl Strategy<Value = Term> {
    let name = || proptest::sample::select(&AWKWARD[..]);
    name().prop_map(Term::var).prop_recursive(6, 24, 2, move |inner| {
        prop_oneof![
            (name(), inner.clone()).prop_map(|(name, body)| Term::abs(name, body)),
            (inner.clone(), inner.clone()).prop_map(|(f, a)| Term::app(f, a)),
            (0..3_u8, inner).prop_map(|(n, body)| {
                Term::abs(&n.to_string(), Term::app(Term::var(&n.to_string()), body))
            }),
        ]
    })
}

proptest! {
    #![proptest_config(generate::seeded(1500))]

    #[test]
    fn what_is_printed_keeps_its_meaning_whatever_its_names(original in awkward()) {
        for text in [format!("{original}"), format!("{original:#}")] {
            prop_assert_eq!(&term(&text), &original, "{}", text);
        }
    }
}
