//! `check --format sarif`.

use serde_json::{Value, json};

use crate::harness::Project;

#[track_caller]
fn run_of(files: &[(&str, &str)], code: i32) -> Value {
    let names = files.iter().map(|file| file.0);
    let args: Vec<_> = ["check", "--format", "sarif"].into_iter().chain(names).collect();
    let log = Project::new(files).pleach(&args).exits(code).json();
    assert_eq!(log["version"], "2.1.0");
    assert_eq!(each(&log["runs"], "/tool/driver/name"), ["pleach"]);
    log["runs"][0].clone()
}

#[track_caller]
fn each(list: &Value, pointer: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|it| it.pointer(pointer).unwrap().clone()).collect()
}

#[test]
fn a_clean_program_has_no_results() {
    assert_eq!(run_of(&[("a.imp", "print 1")], 0)["results"], json!([]));
}

#[test]
fn an_error_has_a_place_a_run_and_a_code_flow() {
    let run = run_of(&[("my src/a.imp", "L := input(list(a))\nÉ := L\nprint head(É)")], 1);
    let result = &run["results"][0];
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({
            "artifactLocation": { "uri": "my%20src/a.imp" },
            "region": { "startLine": 3, "startColumn": 7, "endLine": 3, "endColumn": 14 },
        })
    );
    assert_eq!(
        result["properties"],
        json!({ "value": "[]", "run": { "entry": null, "inputs": ["[]"] } })
    );
    assert!(result["message"]["text"].as_str().unwrap().contains("pleach run 'my src/a.imp'"));
    let steps = &result["codeFlows"][0]["threadFlows"][0]["locations"];
    assert_eq!(each(steps, "/location/physicalLocation/region/startLine"), [1, 1, 2, 3]);
    assert_eq!(steps[0]["location"]["message"]["text"], "the value comes from this input");
}

#[test]
fn all_programs_share_one_run_with_a_rule_for_each_code() {
    let files =
        [("a.imp", "print 1 / 0"), ("b.imp", "if false then print 1 end"), ("c.imp", "X :=")];
    let run = run_of(&files, 2);
    let codes = ["division-by-zero", "unreachable-code", "syntax-error"];
    assert_eq!(each(&run["results"], "/ruleId"), codes);
    assert_eq!(each(&run["results"], "/level"), ["error", "warning", "error"]);
    assert_eq!(each(&run["tool"]["driver"]["rules"], "/id"), codes);
}
