//! The inputs on which a fuzz target once failed. Each file's name starts with its target's.

#[path = "../fuzz/targets.rs"]
mod targets;

use std::{fs, path::Path};

#[test]
fn findings_stay_mended() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fuzz/findings");
    let findings: Vec<_> = fs::read_dir(folder).unwrap().map(Result::unwrap).collect();
    assert!(!findings.is_empty());
    for finding in findings {
        let name = finding.file_name().into_string().unwrap();
        targets::run(name.split('-').next().unwrap(), &fs::read(finding.path()).unwrap());
    }
}
