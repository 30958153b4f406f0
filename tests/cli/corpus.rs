//! Whole programs: the examples, and a larger collection that may lie beside the repository.

use std::{fs, path::Path};

use crate::harness::{Mark, files, marks, pleach, root};

#[test]
fn examples_get_exactly_the_marked_diagnostics() {
    for path in files(&root().join("examples"), "imp") {
        let (reported, marked) = reported_and_marked(&path);
        assert_eq!(reported, marked);
        let is_bug = path.parent().unwrap().ends_with("bugs");
        assert_eq!(!marked.is_empty(), is_bug, "{}", path.display());
    }
}

#[test]
fn safe_programs_get_no_failure_and_no_bug_is_missed() {
    let programs = root().parent().unwrap().join("shared/programs");
    if !programs.is_dir() {
        eprintln!("skipped: there is no {}", programs.display());
        return;
    }
    for path in files(&programs.join("sets"), "imp") {
        let (reported, _) = reported_and_marked(&path);
        assert!(reported.iter().all(|mark| mark.kind == "warns"), "{reported:#?}");
    }
    for path in files(&programs.join("bugs"), "imp") {
        let (reported, marked) = reported_and_marked(&path);
        assert!(!marked.is_empty(), "{} has no mark", path.display());
        for mark in marked {
            assert!(reported.contains(&mark), "{mark:?} is not among {reported:#?}");
        }
    }
}

fn reported_and_marked(path: &Path) -> (Vec<Mark>, Vec<Mark>) {
    let output = pleach(&["check", path.to_str().unwrap(), "--format", "json"]);
    (output.marks(), marks(path, &fs::read_to_string(path).unwrap()))
}
