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
    let run = run_of(&[("a.imp", "print 1")], 0);
    assert_eq!(run["results"], json!([]));
    assert_eq!(run["invocations"][0]["executionSuccessful"], true);
}

#[test]
fn an_error_has_a_place_a_run_and_a_code_flow() {
    let run = run_of(&[("my src/a.imp", "L := input(list(a))\nÉ := L\nprint head(É)")], 1);
    let result = &run["results"][0];
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({
            "artifactLocation": { "uri": "my%20src/a.imp", "uriBaseId": "%SRCROOT%" },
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

#[test]
fn a_rule_has_a_full_description_and_help() {
    let rule = run_of(&[("a.imp", "print head([])")], 1)["tool"]["driver"]["rules"][0].take();
    let text = |pointer| rule.pointer(pointer).unwrap().as_str().unwrap();
    assert!(text("/fullDescription/text").starts_with(text("/shortDescription/text")));
    assert!(text("/fullDescription/text").ends_with("a list is empty."));
    assert!(text("/help/markdown").contains("```imp"));
    assert!(text("/help/text").contains("print head(L)") && !text("/help/text").contains("```"));
}

#[test]
fn fingerprints_differ_and_survive_edits_elsewhere() {
    let fingerprints = |text: &str| {
        let run = run_of(&[("a.imp", text)], 1);
        each(&run["results"], "/partialFingerprints/primaryLocationLineHash")
    };
    let line = "if ? then print 1 / input(0..1) end\n";
    let before = fingerprints(&line.repeat(2));
    assert_ne!(before[0], before[1]);
    assert_eq!(fingerprints(&format!("print 1\n  {line}// more\n{line}")), before);
}

#[test]
fn a_file_has_one_uri_however_it_is_named() {
    let project = Project::new(&[("src/a.imp", "print 1 / 0")]);
    let absolute = project.path("src/a.imp");
    for path in [".", "./src/a.imp", "src/../src/a.imp", absolute.to_str().unwrap()] {
        let log = project.pleach(&["check", "--format", "sarif", path]).exits(1).json();
        let run = &log["runs"][0];
        assert_eq!(
            each(&run["results"], "/locations/0/physicalLocation/artifactLocation"),
            [json!({ "uri": "src/a.imp", "uriBaseId": "%SRCROOT%" })]
        );
        let base = run["originalUriBaseIds"]["%SRCROOT%"]["uri"].as_str().unwrap();
        assert!(base.starts_with("file:///") && base.ends_with('/'), "{base}");
    }
}

#[test]
fn what_cannot_be_read_is_recorded_and_the_rest_is_checked() {
    let files = [("a.imp", "print 1 / 0"), ("b.imp", "import \"lost.imp\""), ("empty/x.txt", "")];
    let args = ["check", "--format", "sarif", "empty", "missing.imp", "a.imp", "b.imp"];
    let log = Project::new(&files).pleach(&args).exits(2).json();
    let run = &log["runs"][0];
    assert_eq!(each(&run["results"], "/ruleId"), ["division-by-zero", "unresolved-import"]);
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    let notifications = &run["invocations"][0]["toolExecutionNotifications"];
    assert_eq!(
        each(notifications, "/locations/0/physicalLocation/artifactLocation/uri"),
        ["empty", "missing.imp", "b.imp"]
    );
}
