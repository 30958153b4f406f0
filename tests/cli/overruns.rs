//! A command that would run for hours, or fill the memory, ends with exit code 3 and says why.

use std::process::{Command, Stdio};

use crate::harness::{Project, piped};

/// With so large a budget, only the clock stops the cases from doubling what is left forty times.
fn endless_analysis() -> String {
    const PAIRS: usize = 40;
    let mut program =
        format!("X := input(r({}))\nmatch X\n", ["true | false"; 2 * PAIRS].join(", "));
    for case in 0..PAIRS {
        let fields: Vec<_> =
            (0..2 * PAIRS).map(|at| if at % PAIRS == case { "true" } else { "_" }).collect();
        program += &format!("case r({}) then skip\n", fields.join(", "));
    }
    program + "case _ then @A end"
}

#[test]
fn solving_stops_at_the_time_limit() {
    let project = Project::new(&[("a.imp", &endless_analysis())]);
    for command in [
        &["check"][..],
        &["analyze"],
        &["constraints"],
        &["explain", "--at", "A", "--var", "X", "--value", "a"],
        &["report", "-o", "a.html"],
    ] {
        let limits = ["a.imp", "--budget", "1000000000", "--timeout", "0.1"];
        let output = project.pleach(&[command, &limits].concat());
        let said = format!("{}{}", output.exits(3).stdout, output.stderr);
        assert!(said.contains("time ran out"), "{command:?}: {said}");
    }
    let files = std::fs::read_dir(project.path("")).unwrap();
    assert_eq!(files.count(), 1, "a part of the page is left");
}

#[test]
fn running_stops_at_the_time_limit() {
    let program = "N := 0 while true do N := N + 1 end";
    let plenty = "1000000000000000";
    piped("run", program, &["--steps", plenty, "--timeout", "0.1"])
        .exits(3)
        .complains("time ran out");
    let output = piped("collect", program, &["--limit", plenty, "--timeout", "0.1"]);
    assert!(format!("{}{}", output.exits(3).stdout, output.stderr).contains("time ran out"));
}

/// No budget covers the wait for input.
#[test]
fn a_question_that_overruns_is_answered_with_unknown() {
    let calls = [
        ("solve - --language smtlib", "unknown\n"),
        ("solve - --language tptp", "% SZS status Timeout for -\n"),
        ("solve - --language sets --goal X(a)", "unknown\n"),
        ("solve - --language smtlib --format json", "\"verdict\": \"unknown\""),
        ("automata empty -", "unknown\n"),
        ("rewrite -", "unknown\n"),
        ("wsks -", "unknown\n"),
        ("wsks - --format timbuk", ""),
        ("automata minimize -", ""),
        ("check -", ""),
    ];
    let children = calls.map(|(call, _)| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pleach"));
        command.args(call.split(' ')).args(["--timeout", "0"]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    });
    for (mut child, (call, answer)) in children.into_iter().zip(calls) {
        let _open_input = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        let stdout = String::from_utf8_lossy(&output.stdout);
        assert_eq!(output.status.code(), Some(3), "{call}");
        assert!(
            stdout.contains(answer) && stdout.is_empty() == answer.is_empty(),
            "{call}: {stdout}"
        );
        assert!(String::from_utf8_lossy(&output.stderr).contains("time ran out"), "{call}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_no_crash() {
    let project = Project::new(&[("a.imp", "L := [] while true do L := f(L, L, L, L, L, L) end")]);
    let output = Command::new("sh")
        .args(["-c", r#"ulimit -v 700000 && exec "$0" run "$1""#, env!("CARGO_BIN_EXE_pleach")])
        .arg(project.path("a.imp"))
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(3), "{stderr}");
    assert!(stderr.contains("memory"), "{stderr}");
}
