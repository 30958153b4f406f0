//! The shape of the JSON output, which other programs rely on.

use serde_json::{Value, json};

use crate::harness::piped;

fn analyze(program: &str) -> Value {
    piped("analyze", program, &["--format", "json"]).json()
}

#[test]
fn a_whole_document() {
    assert_eq!(
        analyze("L := []\nN := input(0..)\n@E"),
        json!({
            "version": 1,
            "points": [{
                "file": "-", "function": null, "label": "E", "line": 3, "reachable": true,
                "values": { "L": { "text": "[]", "state": 0 }, "N": { "text": "0..", "state": 1 } },
            }],
            "states": [
                { "ints": [], "rules": [{ "symbol": "nil", "args": [] }], "all_except": null },
                { "ints": [[0, null]], "rules": [], "all_except": null },
            ],
            "diagnostics": [],
        })
    );
}

#[test]
fn open_sets_stay_symbolic() {
    for (set, excluded) in [("any", json!([])), ("~a", json!(["a"]))] {
        assert_eq!(
            analyze(&format!("X := input({set}) @A"))["states"],
            json!([{ "ints": [[null, null]], "rules": [], "all_except": excluded }])
        );
    }
}

#[test]
fn a_point_names_its_function_and_may_be_unreachable() {
    let point = &analyze("fn f(X: a) do\nif X != a then @Dead end\nend")["points"][0];
    assert_eq!(
        *point,
        json!({
            "file": "-", "function": "f", "label": "Dead", "line": 2, "reachable": false,
            "values": {},
        })
    );
}

#[test]
fn a_diagnostic_counts_columns_in_characters() {
    let json = piped("check", "Été := []\nÉté := tail(Été)", &["--format", "json"]).json();
    assert_eq!(json.as_object().unwrap().keys().len(), 2);
    assert_eq!(json["version"], 1);
    let diagnostic = &json["diagnostics"][0];
    let fields = ["code", "file", "line", "column", "end_line", "end_column", "value"];
    assert_eq!(
        json!(fields.map(|field| &diagnostic[field])),
        json!(["bad-projection", "-", 2, 8, 2, 17, "[]"])
    );
    assert!(diagnostic["message"].as_str().unwrap().contains("`tail`"));
    assert_eq!(diagnostic.get("run").unwrap().is_null(), diagnostic["severity"] == "warning");
}

#[test]
fn static_errors_are_json_too() {
    let json = analyze("X :=");
    assert_eq!(json["points"], json!([]));
    assert_eq!(json["diagnostics"][0]["code"], "syntax-error");
}
