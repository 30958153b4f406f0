//! However a file was saved, every reader makes the same of it.

use std::fs;

use crate::harness::{Output, Project};

/// A command, an extension and a file. `¿` marks a place for a mistake.
const READERS: [(&[&str], &str, &str); 14] = [
    (&["run"], "imp", "// thé\nÉté := café\nprint f(Été) ¿\n"),
    (&["solve"], "sc", "// thé\nÉté >= café\nX >= f(Été) ¿\n"),
    (&["solve"], "pl", "% thé\np(café).\nq(Été) :- ¿ p(Été).\n"),
    (&["solve"], "p", "% thé\ncnf(a, axiom, p('café')).\ncnf('é', axiom, ¿ ~p('café')).\n"),
    (&["solve"], "smt2", "; thé\n(declare-fun café () Bool)\n(assert (=> café false)) ¿\n"),
    (&["automata", "enumerate"], "tmb", "% thé\nSet S\nf(café) ¿\n"),
    (&["automata", "enumerate"], "grammar", "// thé\nS = Été;\nÉté = f(café) ¿\n"),
    (&["rewrite"], "tmb", "% thé\nTRS R café -> b\nSet S café Patterns café ¿\n"),
    (&["transducer", "domain"], "tmb", "% thé\nHomomorphism H\ncafé -> b ¿\n"),
    (
        &["omega", "empty"],
        "hoa",
        "HOA: v1 /* thé */\nAP: 1 \"café\" Start: 0 Acceptance: 0 t\n--BODY-- State: 0 [0] 0 ¿ --END--\n",
    ),
    (&["omega", "empty"], "ba", "été\ncafé,été->été\n¿thé,été->été\n"),
    (&["rewrite"], "tmb", "Processes P % thé\ncafé -> été . été\nStart café ¿\nPatterns été . _\n"),
    (&["transducer", "minimize"], "tmb", "% thé\nTopDown T\nq(café) -> été ¿\n"),
    (&["wsks"], "mona", "# thé\nvar1 été;\nété > 1 ¿;\n"),
];

fn variants(text: &str) -> [(&str, Vec<u8>); 11] {
    let marked = format!("\u{feff}{text}");
    [
        ("mark", marked.clone().into()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("bare UTF-16", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("decomposed", text.replace('é', "e\u{301}").replace('É', "E\u{301}").into()),
        ("no final newline", text.trim_end().into()),
        ("Windows-1252", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
    ]
}

fn read(command: &[&str], extension: &str, bytes: &[u8]) -> Output {
    let (project, name) =
        (Project::new(&[("my files/other", "")]), format!("my files/a b.{extension}"));
    fs::write(project.path(&name), bytes).unwrap();
    project.pleach(&[command, &[&name]].concat())
}

#[test]
fn the_result_is_that_of_the_clean_file() {
    for (command, extension, text) in READERS {
        let text = text.replace(" ¿", "").replace('¿', "");
        let clean = read(command, extension, text.as_bytes());
        assert!(clean.code < 2 && !clean.stdout.is_empty(), "{extension}: {clean:?}");
        for (name, bytes) in variants(&text) {
            let output = read(command, extension, &bytes);
            assert_eq!(
                (output.code, &output.stdout),
                (clean.code, &clean.stdout),
                "{extension}, {name}"
            );
            assert_eq!(output.stderr.contains("Windows-1252"), name == "Windows-1252");
        }
    }
}

#[test]
fn an_error_keeps_its_line_and_column() {
    for (command, extension, text) in READERS {
        let column = text.lines().nth(2).unwrap().chars().position(|c| c == '¿').unwrap() + 1;
        for (name, bytes) in variants(&text.replace('¿', ",")) {
            let Output { stdout, stderr, .. } = read(command, extension, &bytes);
            let place = format!("a b.{extension}:3:{column}");
            assert!(
                stdout.contains(&place) || stderr.contains(&place),
                "{place}, {name}: {stdout}{stderr}"
            );
        }
    }
}
