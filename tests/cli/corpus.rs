//! Whole programs: the examples, and a larger collection that may lie beside the repository.

use std::{fs, path::Path};

use crate::harness::{FAILURES, Mark, files, marks, pleach, root};
use crate::public_data;

#[test]
fn examples_get_exactly_the_marked_diagnostics() {
    for path in files(&root().join("examples"), "imp") {
        if path.parent().unwrap().ends_with("undecided") {
            let output = pleach(&["check", path.to_str().unwrap()]);
            output.exits(0).mentions("0 failing, 1 undecided");
            continue;
        }
        let (reported, marked) = reported_and_marked(&path);
        assert_eq!(reported, marked);
        let is_bug = path.parent().unwrap().ends_with("bugs");
        assert_eq!(!marked.is_empty(), is_bug, "{}", path.display());
    }
}

#[test]
fn harder_programs_are_proved_or_refuted() {
    all_are_decided(&root().join("tests/programs"));
}

#[test]
#[ignore = "needs ../shared"]
fn acceptance_programs_are_proved_or_refuted() {
    for folder in ["sets", "relations", "bugs"] {
        all_are_decided(&public_data::shared("programs").join(folder));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn realistic_programs_have_their_faults_found_and_most_are_proved() {
    for (folder, fewest_proved) in [("facts", 13), ("numbers", 26), ("apps", 2)] {
        let mut proved = 0;
        for path in files(&public_data::shared("programs").join(folder), "imp") {
            let output = pleach(&["check", path.to_str().unwrap(), "--format", "json"]);
            let marked = marks(&path, &fs::read_to_string(&path).unwrap());
            let errors = Vec::from_iter(
                output.diagnostics().into_iter().filter(|it| it["severity"] == "error"),
            );
            assert_eq!(errors.is_empty(), marked.is_empty(), "{}", path.display());
            errors.iter().for_each(|error| replays(&path, error));
            let reported = output.marks();
            assert!(marked.iter().all(|mark| reported.contains(mark)), "{}", path.display());
            proved += usize::from(reported.iter().all(|mark| mark.kind != "fails"));
        }
        assert!(proved >= fewest_proved, "{folder}: {proved} are proved");
    }
}

/// A row gives a file, a command, and the results that are right: `exit N`, or how the output starts.
#[test]
#[ignore = "needs ../shared"]
fn every_known_case_gives_its_right_result() {
    let folder = public_data::shared("cases");
    let mut wrong = Vec::new();
    for row in public_data::rows_of(&folder.join("cases.tsv")) {
        let file = folder.join(&row[0]);
        let mut args: Vec<&str> = row[1].split(' ').collect();
        args.push(file.to_str().unwrap());
        let output = pleach(&args);
        let first_line = output.stdout.lines().next().unwrap_or_default();
        let is_result = |result: &str| match result.strip_prefix("exit ") {
            Some(code) => output.code.to_string() == code,
            None => first_line == result || first_line.starts_with(&format!("{result} ")),
        };
        if !row[2].split(" | ").any(is_result) {
            wrong.push(format!("{}: exit {}, `{first_line}`, not {}", row[0], output.code, row[2]));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Each program gets exactly its marked failures, as errors whose inputs replay.
fn all_are_decided(folder: &Path) {
    for path in files(folder, "imp") {
        let name = path.to_str().unwrap();
        let output = pleach(&["check", name, "--format", "json"]);
        let failures: Vec<_> =
            output.marks().into_iter().filter(|mark| mark.kind == "fails").collect();
        assert_eq!(failures, marks(&path, &fs::read_to_string(&path).unwrap()));
        for failure in
            output.diagnostics().iter().filter(|it| FAILURES.iter().any(|&code| it["code"] == code))
        {
            assert_eq!(failure["severity"], "error", "{failure:#}");
            replays(&path, failure);
        }
    }
}

fn replays(path: &Path, failure: &serde_json::Value) {
    let name = path.to_str().unwrap();
    let mut args = vec!["run", name];
    args.extend(failure["run"]["entry"].as_str().into_iter().flat_map(|entry| ["--entry", entry]));
    let inputs = failure["run"]["inputs"].as_array().unwrap();
    args.extend(inputs.iter().flat_map(|it| ["--input", it.as_str().unwrap()]));
    let place = format!("{name}:{}:{}", failure["line"], failure["column"]);
    pleach(&args).exits(1).complains(failure["code"].as_str().unwrap()).complains(&place);
}

fn reported_and_marked(path: &Path) -> (Vec<Mark>, Vec<Mark>) {
    let output = pleach(&["check", path.to_str().unwrap(), "--format", "json"]);
    (output.marks(), marks(path, &fs::read_to_string(path).unwrap()))
}
