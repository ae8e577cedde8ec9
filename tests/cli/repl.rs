use std::fs;

use crate::{OMEGA, cutfree, cutfree_in};

#[test]
fn definitions_last_and_errors_return_to_the_prompt() {
    let input = format!(
        "double = \\n.add n n\n:decode nat\n(oops\n:nonsense\n:fuel 100\n{OMEGA}\ndouble 4\n:quit\n1"
    );
    let ran = cutfree("repl", &input).prints("8");
    assert!(
        ["never closed", "no command :nonsense", "out of fuel"]
            .iter()
            .all(|message| ran.err.contains(message))
    );
    cutfree("repl --no-prelude", "I").prints("I");
}

#[test]
fn stepping_statistics_and_exports() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("defs.lam"), "self = \\x.x x").unwrap();
    let input = ":load defs.lam\n:machine mam\n:start self (\\y.y)\n:step 2\n:stats\n:export now.dot\n:export run.html\n:run";
    let ran = cutfree_in(folder.path(), "repl", input);
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
    assert!(
        ran.out.contains("   2  m     self (λy.y)       | ε        | [self←λx.x x]"),
        "{}",
        ran.out
    );
    assert!(ran.out.contains("principal  1 (m 1)") && ran.out.ends_with("\nλy.y\n"));
    assert!(fs::read_to_string(folder.path().join("now.dot")).unwrap().contains("mam, step 2"));
    assert!(
        fs::read_to_string(folder.path().join("run.html"))
            .unwrap()
            .contains(r#""outlook":"final""#)
    );
}
