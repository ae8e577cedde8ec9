use serde_json::json;

use crate::{OMEGA, SECTION_6, cutfree, cutfree_in};

#[test]
fn json_has_the_documented_fields() {
    let mut record = cutfree("run --json", SECTION_6).json().remove(0);
    assert!(record["seconds"].take().is_f64());
    let expected = json!({
        "machine": "sesame", "status": "done", "result": "λm₁.m₁", "size": 2, "graph_size": 2,
        "steps": {"sea1": 5, "bang": 2, "lolli": 1, "axm1": 3, "sea4": 1, "sea6": 1},
        "principal": 6, "search": 7, "work": 4, "peak_nodes": 12, "seconds": null,
    });
    assert_eq!(record, expected);
    let unprinted = cutfree("run --json --print none benches/workloads/size-explosion.lam", "")
        .json()
        .remove(0);
    assert_eq!((unprinted.get("result"), &unprinted["size"]), (None, &json!(u64::MAX)));
}

#[test]
fn the_default_machine_follows_the_language() {
    for (flags, input, machine) in [
        ("", "x", "normalize"),
        ("", "!e", "sesame"),
        ("", "x[x<-f y]", "sliced-pom"),
        ("--translate value", "x", "sesame"),
    ] {
        assert_eq!(cutfree(&format!("run --json {flags}"), input).json()[0]["machine"], machine);
    }
}

#[test]
fn each_way_to_print() {
    let term = r"\f x.(\t.f t t) (x x)";
    cutfree("run --ascii", term).prints(r"\f.\x.f (x x) (x x)");
    cutfree("run --print shared", term).prints("λf.λx.let s1 = x x in f s1 s1");
    cutfree("run --print debruijn", term).prints("λ λ 2 (1 1) (1 1)");
    cutfree("run --lang blc --print blc", "01 0010 0000110").prints("0000110");
    cutfree("run --print none --stats", term).prints("").says(0, "principal  1 (beta 1)");
    cutfree("run --decode nat", "0 0").prints("1");
    cutfree("run --decode bool --prelude", "leq 2 3").prints("true");
    cutfree("run --decode nat", r"\a.\a.a a").says(1, "not a Church numeral");
    assert!(
        cutfree("run benches/workloads/size-explosion.lam", "")
            .says(0, "printed shared")
            .out
            .contains("let s1 = ")
    );
}

#[test]
fn threads_keep_the_order() {
    let terms: String = (0..100).map(|n| format!("{} (\\x.x) {n}\n", (100 - n) * 50)).collect();
    let numbers: Vec<String> = (0..100).map(|n| n.to_string()).collect();
    cutfree("run --jobs 3 --decode nat", &terms).prints(&numbers.join("\n"));
}

#[test]
fn later_input_sees_earlier_definitions() {
    cutfree("run - -e b", "a = x\nb = a a").prints("x x");
}

#[test]
fn compare_shows_divergence_beside_results() {
    let ran = cutfree("compare --json --fuel 1000", &format!(r"(\x y.y) ({OMEGA})"));
    let status = |name: &str| {
        ran.json().into_iter().find(|record| record["machine"] == name).unwrap()["status"].clone()
    };
    assert_eq!((ran.code, ran.json().len()), (0, 14));
    assert_eq!([status("kam"), status("cek")], ["done", "out-of-fuel"]);
    assert!(
        cutfree("compare -m cek,wam", OMEGA).says(3, "").out.contains("out-of-fuel    2000000")
    );
    assert_eq!(cutfree("compare", "f x").says(0, "left out bam, kam").out.lines().count(), 6);
}

#[test]
fn verify_check_and_equal_answer_with_their_exit_codes() {
    cutfree("verify", SECTION_6).prints(
        "verified to a normal form: sesame follows the good strategy (6 principal, 7 search)",
    );
    assert_eq!(
        cutfree("verify -m kam --fuel 20 --json", OMEGA).says(0, "").json()[0]["status"],
        "out-of-fuel"
    );
    cutfree("verify", r"[\m.m->e]e").says(4, "clash");
    cutfree("check --lang esc", r"\e.e").prints("proper: yes\nclashes: none\ntype: !A ⊸ !A");
    assert!(cutfree("check", r"[\m.m->e]e").says(1, "").out.contains("clash: the cut [λm.m→e]"));
    assert_eq!(cutfree("check --json", "(m,m)").says(1, "used twice").json()[0]["proper"], false);
    cutfree("equal", "2 3\n9").prints("equal");
    assert_eq!(cutfree("equal -e x -e y", "").says(1, "").out, "different\n");
    cutfree("equal -e x", "").says(2, "two terms");
    cutfree("equal --fuel 9", &format!("{OMEGA}\nx")).says(3, "out of fuel");
}

#[test]
fn convert_and_family() {
    cutfree("convert --to esc", "f x").prints("[e_f?m][m→m₁][m₁▷![e_x?m₂]m₂,n]n");
    cutfree("convert --to esc --translate value", "f x").prints("[e_f→e][e?m][m▷e_x,f]f");
    cutfree("convert --to positive --ascii", r"(\y.y) (f x)").prints(r"v1[v1<-(\y.y) v][v<-f x]");
    cutfree("convert --to lambda", "[e_f?m][m→m][m▷![e_x?m]m,n]n").prints("f x");
    cutfree("convert --to blc", "1").prints("00000111010");
    cutfree("convert --to blc", "x").says(2, "`x` is free");
    cutfree("family sigma 2", "").prints("[!!λm.m→f][![f?_][f?e]e→f][f?_][f?e]e");
    cutfree("family omega3", "").prints("(λx.x (x x)) (λx.x (x x))");
    cutfree("family sigma", "").says(2, "needs a size");
    cutfree("family pi 0", "").says(2, "from 1");
    cutfree("family church 1e12", "").says(3, "limit");
    assert_eq!(cutfree("machines --json", "").json().len(), 30);
    assert!(cutfree("completions bash", "").out.contains("pointing-wam"));
}

#[test]
fn combinators_read_back_under_the_prelude() {
    let combinators = cutfree("convert --to ski --prelude", "fact 3").out;
    assert!(combinators.chars().all(|c| "SKI() \n".contains(c)), "{combinators}");
    cutfree("run --prelude --decode nat", &combinators).prints("6");
    let open = cutfree("convert --to ski --names words", r"(\x.SK) xy").out;
    assert_eq!(open, "K SK xy {- words -}\n");
    cutfree("run --prelude", &open).prints("SK");
    cutfree("convert --to ski", r"\x.K x").says(2, "`K` is free");
}

#[test]
fn trace_stops_by_itself_and_takes_a_window() {
    assert_eq!(
        cutfree("trace -m cek", OMEGA).says(0, "--count N shows more").out.lines().count(),
        102
    );
    let window = cutfree("trace -m cek --from 50 --count 3 --principal --json", OMEGA).json();
    assert_eq!(window.len(), 4);
    assert!(
        window[0]["step"] == 50
            && window[1..].iter().all(|state| state["rule"] == "e" || state["rule"] == "m")
    );
    cutfree("trace -m cek --fuel 5", OMEGA).says(3, "out of fuel after 5");
    cutfree("trace", r"[\m.m->e]e").says(4, "clash: the cut");
    cutfree("trace -m normalize", "x").says(2, "no transitions");
    assert!(cutfree("trace --calculus", SECTION_6).out.ends_with("   7  w       λm₆.m₆\n"));
    cutfree("trace --calculus -m wam --lang lsc", r"x[x<-\y.y]")
        .prints("   0          x[x←λy.y]\n   1  e       (λy1.y1)[x←λy.y]");
}

#[test]
fn bench_fits_the_growth_of_work() {
    let omega3 =
        cutfree("bench omega3 --machine natural-pom,sliced-pom --sizes 500,1e3,2000 --json", "")
            .json();
    let exponents: Vec<f64> = omega3
        .iter()
        .map(|series| series["work_growth"]["exponent"].as_f64().unwrap().round())
        .collect();
    assert_eq!(exponents, [2.0, 1.0]);
    let sigma = cutfree("bench sigma --sizes 8..11 --csv", "").says(0, "work 2^(n+");
    assert!(sigma.out.lines().nth(1).unwrap().starts_with("sigma,sesame,8,done,518,521,"));
    cutfree("bench sigma -m kam", "").says(2, "kam takes λ-terms");
}

#[test]
fn bench_states_no_growth_that_its_sizes_cannot_tell() {
    assert!(cutfree("bench sigma --sizes 1..5", "").out.contains("2^(n+1) − 2"));
    assert!(cutfree("bench sigma --sizes 1..5 --ascii", "").out.contains("2^(n+1) - 2"));
    cutfree("bench sigma --sizes 7,8 --csv", "").says(0, "work unclear (try the sizes 1..10)");
    assert!(cutfree("bench sigma --sizes 7,8 --json", "").json()[0]["work_growth"].is_null());
    let growth = &cutfree("bench sigma --sizes 1..8 --json", "").json()[0]["work_growth"];
    assert!(growth["base"] == 2.0 && growth["exact"].is_string());
}

#[test]
fn a_family_s_name_is_no_formula_in_a_sheet_and_no_path_in_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("=1+1.lam"), "n n").unwrap();
    let ran = cutfree_in(folder.path(), "bench =1+1.lam --sizes 2 --csv --plot p.svg", "");
    assert!(ran.out.lines().nth(1).unwrap().starts_with("'=1+1.lam,normalize,2,done,"));
    assert!(std::fs::read_to_string(folder.path().join("p.svg")).unwrap().contains(">=1+1: work<"));
}

#[test]
fn strategies_run_and_trace_and_are_pointed_to() {
    let term = r"(\x.x x) ((\y.y) z)";
    assert_eq!(cutfree("run --json --strategy applicative", term).json()[0]["principal"], 2);
    let ran = cutfree("run -s normal --fuel 1 --partial", term).says(3, "out of fuel");
    assert_eq!(ran.out, "(λy.y) z ((λy.y) z)\n");
    assert!(cutfree("trace -s normal", term).out.contains("   2  beta  z (⟨(λy.y) z⟩)\n"));
    assert_eq!(cutfree("run -m applicative --max-size 99", term).out, "z z\n");
    cutfree("run -m kam --max-size 99", term).says(2, "is for a strategy");
    cutfree("run -s kam", term).says(2, "--machine kam");
    cutfree("trace", term).says(0, "--strategy normal");
    assert_eq!(cutfree("compare --json -s name,value -m sesame", term).json().len(), 3);
    cutfree("run -m KAM", r"\x.x").prints("λx.x");
}

#[test]
fn eta_and_decoding() {
    cutfree("run --eta", r"\x y.f x y").prints("f");
    cutfree("equal --eta --interpret", "f\n\\x.f x").prints("equal");
    cutfree("equal", "f\n\\x.f x").says(1, "η is the only difference");
    assert_eq!(cutfree("equal", "f\n\\x.g x").err, "");
    cutfree("run --prelude --decode auto", "S K K\npred 1\nf x\nomega2 = \\x.x x\n\\y.y y")
        .says(0, "0 is also false and nil")
        .prints("I\n0\nf x\nomega2");
    let ran = cutfree("run --prelude --decode auto --json", "cons (pair 2 S) (cons true nil)");
    assert_eq!(ran.json()[0]["decoded"], json!([{"pair": [2, "S"]}, true]));
}

#[test]
fn native_integers_clash_by_name_and_machines_refuse_them() {
    let native =
        |command: &str, input| cutfree(&format!("{command} --prelude --numerals native"), input);
    native("run --decode nat", "K (sub (pow 2 70) 1) (div 1 0)").prints("1180591620717411303423");
    native("run --interpret", "sub 2 5").prints("-3");
    native("equal", "mul 2 3\n6").prints("equal");
    native("run", "div 1 0").says(4, "`div`");
    assert_eq!(native("run --json", "add I 1").says(4, "`add`").json()[0]["status"], "clash");
    native("equal", "3 4\n1").says(4, "applied");
    native("run -m kam", "1").says(2, "no rule for native integers");
    native("compare", "1").says(0, "no rule for native integers");
}

#[test]
fn threads_give_what_one_thread_gives() {
    let terms: String = (0..3000)
        .map(|n| if n % 97 == 5 { format!("{OMEGA}\n") } else { format!("{} f\n", n % 40) })
        .collect();
    let terms = terms + "100000 f\n100000 g\nx";
    let [one, three] = [1, 3].map(|jobs| cutfree(&format!("run --fuel 50 --jobs {jobs}"), &terms));
    assert!((one.code, &one.out, &one.err) == (3, &three.out, &three.err) && three.code == 3);
}
