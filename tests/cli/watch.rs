use std::{
    fs,
    io::{self, BufRead, BufReader},
    process::{Child, Command, Stdio},
    sync::mpsc::{Receiver, channel},
    time::Duration,
};

use crate::harness::{Project, pleach};

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

/// `pleach check --watch`, running in a folder.
struct Watch {
    child: Child,
    /// Standard output and standard error together.
    lines: Receiver<String>,
    project: Project,
}

impl Watch {
    fn start(files: &[(&str, &str)], args: &[&str]) -> Self {
        let project = Project::new(files);
        let (reader, writer) = io::pipe().unwrap();
        let child = Command::new(env!("CARGO_BIN_EXE_pleach"))
            .args(["check", "--watch"])
            .args(args)
            .current_dir(project.path("."))
            .stdin(Stdio::null())
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            BufReader::new(reader).lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Self { child, lines, project }
    }

    /// Replaces the file in one step, so that no round sees half of it.
    fn save(&self, name: &str, text: &str) -> &Self {
        fs::write(self.project.path("draft"), text).unwrap();
        fs::rename(self.project.path("draft"), self.project.path(name)).unwrap();
        self
    }

    fn remove(&self, name: &str) -> &Self {
        fs::remove_file(self.project.path(name)).unwrap();
        self
    }

    /// Waits for the next round, asserts a part of it, and returns it.
    #[track_caller]
    fn reports(&self, part: &str) -> String {
        let mut round = String::new();
        loop {
            match self.lines.recv_timeout(PATIENCE) {
                Ok(line) if line.starts_with("watching") => break,
                Ok(line) => round.extend([&line, "\n"]),
                Err(error) => panic!("{error}, after\n{round}"),
            }
        }
        assert!(round.contains(part), "no {part:?} in\n{round}");
        round
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn each_round_is_what_a_fresh_check_prints() {
    for format in ["text", "json"] {
        let args = [".", "--format", format];
        let watch = Watch::start(&[("a.imp", "print 1 / 1"), ("b.imp", "assert ?")], &args);
        watch.reports("assertion-failed");
        for (text, part) in [("print 1 / 0", "division-by-zero"), ("print 1 /", "syntax-error")] {
            let round = watch.save("a.imp", text).reports(part);
            let fresh = watch.project.pleach(&[&["check"], &args[..]].concat());
            assert_eq!(round.trim(), fresh.stdout.trim());
        }
    }
}

#[test]
fn imports_are_watched_even_while_missing() {
    let watch = Watch::start(&[("a.imp", "import \"b.imp\"\nprint head(f())")], &["a.imp"]);
    watch.reports("unresolved-import");
    watch.save("b.imp", "fn f() do return [] end").reports("bad-projection");
    watch.save("b.imp", "fn f() do return [a] end").reports("0 failing");
    watch.remove("b.imp").reports("unresolved-import");
}

#[test]
fn files_come_and_go_in_a_folder() {
    let watch = Watch::start(&[], &["."]);
    watch.reports("there is no .imp file");
    watch.save("a.imp", "skip").reports("0 failing");
    watch.save("b.imp", "assert false").reports("1 failing");
    watch.remove("b.imp").reports("0 failing");
}

#[test]
fn a_named_file_may_be_away_for_a_while() {
    let watch = Watch::start(&[("a.imp", "skip")], &["a.imp"]);
    watch.reports("0 failing");
    watch.remove("a.imp").reports("cannot read `a.imp`");
    watch.save("a.imp", "assert false").reports("assertion-failed");
}

#[test]
fn calls_that_make_no_sense_are_refused() {
    pleach(&["check", "--watch", "-"]).exits(2).complains("standard input");
    pleach(&["check", "--watch", "--timeout", "1", "examples"]).exits(2).complains("--timeout");
}
