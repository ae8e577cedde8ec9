//! The expected results and counts in `tests/vectors`, which are model-generated.

use std::collections::BTreeMap;

use cutfree::syntax::Syntax;
use cutfree::{Limits, Machine, Run, StopReason, Term, Translation};
use serde_json::Value;

struct Vector {
    line: String,
    run: Run,
    status: String,
    result: Option<Term>,
    steps: BTreeMap<String, u64>,
}

fn vectors(machine: Machine) -> Vec<Vector> {
    let path = format!("{}/tests/vectors/{machine}.jsonl", env!("CARGO_MANIFEST_DIR"));
    let lines = std::fs::read_to_string(path).unwrap();
    lines.lines().map(|line| vector(machine, line)).collect()
}

fn vector(machine: Machine, line: &str) -> Vector {
    let json: Value = serde_json::from_str(line).unwrap();
    let read = |text: &Value, syntax| crate::read(syntax, text.as_str().unwrap());
    let (syntax, result_syntax) = match json["lang"].as_str().unwrap() {
        "esc" => (Syntax::Esc, Syntax::Esc),
        "positive" => (Syntax::Positive, Syntax::Lambda),
        _ => (Syntax::Lambda, Syntax::Lambda),
    };
    let by_value = json["translate"] == "value";
    let translation = if by_value { Translation::ByValue } else { Translation::ByName };
    let steps = json["steps"].as_object().into_iter().flatten();
    Vector {
        line: line.to_owned(),
        run: Run::on(machine).translation(translation).start(&read(&json["term"], syntax)).unwrap(),
        status: json["status"].as_str().unwrap().to_owned(),
        result: json.get("result").map(|result| read(result, result_syntax)),
        steps: steps.map(|(rule, count)| (rule.clone(), count.as_u64().unwrap())).collect(),
    }
}

#[test]
fn every_vector_has_its_result_and_its_counts() {
    let mut checked = 0;
    for Vector { line, mut run, status, result, steps } in Machine::all().flat_map(vectors) {
        assert_eq!(run.run(&Limits::new()).to_string(), status, "{line}");
        assert_eq!(run.result().ok(), result, "{line}");
        if status == "done" {
            let counts = run.stats().steps().map(|(rule, n)| (rule.to_string(), n)).collect();
            assert_eq!(steps, counts, "{line}");
        }
        checked += 1;
    }
    assert_eq!(checked, 383);
}

#[test]
fn every_vector_that_ends_is_verified() {
    for vector in Machine::all().flat_map(vectors).filter(|vector| vector.status == "done") {
        let verified = cutfree::verify(vector.run, &Limits::new());
        assert_eq!(
            verified.map_err(|e| e.to_string()).map(|v| v.reason()),
            Ok(StopReason::Done),
            "{}",
            vector.line
        );
    }
}
