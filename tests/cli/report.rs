//! `report` and `--format svg`. What the page does in a browser is tested in `tests/page`.

use std::fs;

use crate::harness::{Project, piped, pleach};

#[test]
fn the_page_is_the_same_on_every_run_and_in_a_file() {
    let project = Project::new(&[("main.imp", "X := a"), ("old.html", "old")]);
    let page = project.pleach(&["report", "main.imp", "-o", "-"]);
    page.exits(0).mentions("default-src 'none'");
    for name in ["new.html", "old.html"] {
        project.pleach(&["report", "main.imp", "-o", name]).prints(&format!("wrote {name}\n"));
        assert_eq!(fs::read_to_string(project.path(name)).unwrap(), page.stdout);
        let permissions = |name| fs::metadata(project.path(name)).unwrap().permissions();
        assert_eq!(permissions(name), permissions("main.imp"));
    }
}

#[test]
fn a_failing_program_gets_a_page_with_both_modes() {
    let page = piped("report", "print head([]) // <!--<b>", &["-o", "-"]);
    page.exits(1).mentions("id=\"data-default\"").mentions("id=\"data-classic\"");
    assert!(!page.stdout.contains("<b>"));
}

#[test]
fn a_refusal_leaves_every_file_alone() {
    let files =
        [("main.imp", "import \"lib.imp\""), ("lib.imp", ""), ("bad.imp", "X :="), ("old", "old")];
    let project = Project::new(&files);
    let report = |file, page| project.pleach(&["report", file, "-o", page]);
    report("bad.imp", "old").exits(2);
    report("missing.imp", "old").exits(2).complains("cannot read");
    report("main.imp", "./main.imp").exits(2).complains("part of the program");
    report("main.imp", "lib.imp").exits(2).complains("part of the program");
    report("main.imp", "missing/page.html").exits(2).complains("folder does not exist");
    report("main.imp", ".").exits(2).complains("not a regular file");
    for (name, text) in files {
        assert_eq!(fs::read_to_string(project.path(name)).unwrap(), text);
    }
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), files.len());
}

#[test]
fn svg_draws_states_and_rules() {
    let image = pleach(&["analyze", "examples/walk.imp", "--at", "B", "--format", "svg"]);
    image.exits(0).mentions(">L at @B<").mentions(">q0<").mentions(">cons<");
}

#[test]
fn drawings_keep_strings_as_text() {
    let draw = |format| piped("analyze", "X := \"<a>&\\\"\u{1}\" @A", &["--format", format]);
    draw("svg").mentions(">\"&lt;a&gt;&amp;\\\"\u{fffd}\"<");
    draw("dot").mentions(r#"label="\"<a>&amp;\\\" \"""#);
}

#[test]
fn svg_summarises_a_large_automaton() {
    let elements: Vec<_> = (0..1000).map(|element| element.to_string()).collect();
    let image = piped("analyze", format!("X := [{}] @A", elements.join(",")), &["--format", "svg"]);
    image.mentions("Too large to draw in full (sets: 1, states: 2001,");
    assert!(image.stdout.len() < 100_000);
}
