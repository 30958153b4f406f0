//! Starts the binary, and compares its diagnostics with the marks in a program.
//!
//! A mark is a comment on the line concerned, with one or more codes:
//!
//! | mark | expects |
//! | --- | --- |
//! | `// fails: CODE` | a failure, as a warning or as an error |
//! | `// warns: CODE` | a lint |
//! | `// error: CODE` | a static error, and exit code 2 |

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const FAILURES: [&str; 9] = [
    "bad-projection",
    "no-match",
    "assertion-failed",
    "not-an-integer",
    "not-a-boolean",
    "division-by-zero",
    "unassigned-variable",
    "argument-mismatch",
    "return-mismatch",
];

/// Runs `pleach` in the root of the repository.
pub(crate) fn pleach(args: &[&str]) -> Output {
    start(&root(), args, b"")
}

/// Runs `pleach COMMAND - OPTIONS…` with the program on standard input.
pub(crate) fn piped(command: &str, program: impl AsRef<[u8]>, options: &[&str]) -> Output {
    start(&root(), &[&[command, "-"], options].concat(), program.as_ref())
}

/// Asserts that each program gets the diagnostics that its marks ask for, and no others.
#[track_caller]
pub(crate) fn check(programs: &[&str]) {
    check_with(&[], programs);
}

#[track_caller]
pub(crate) fn check_with(options: &[&str], programs: &[&str]) {
    let options = [options, &["--format", "json"]].concat();
    for program in programs {
        let output = piped("check", program, &options);
        assert_eq!(output.marks(), marks("-", program), "reported and marked, in\n{program}");
        let has_error = output.diagnostics().iter().any(|it| it["severity"] == "error");
        output.exits(if program.contains("// error:") { 2 } else { has_error.into() });
    }
}

/// The printed set of a variable at a label.
#[track_caller]
pub(crate) fn set_at(program: &str, label: &str, variable: &str) -> String {
    let json = piped("analyze", program, &["--at", label, "--format", "json"]).json();
    let text = json["points"][0]["values"][variable]["text"].as_str();
    text.unwrap_or_else(|| panic!("no {variable} at {label} in {json:#}")).to_owned()
}

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

/// The files in and below a folder that have this extension, in order.
#[track_caller]
pub(crate) fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    let files: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect();
    assert!(!files.is_empty(), "no .{extension} file in {}", folder.display());
    files
}

#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Output {
    #[track_caller]
    pub(crate) fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, code, "exit code, after\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts all of standard output.
    #[track_caller]
    pub(crate) fn prints(&self, text: &str) -> &Self {
        assert_eq!(self.stdout, text, "standard error has\n{}", self.stderr);
        self
    }

    /// Asserts a part of standard output.
    #[track_caller]
    pub(crate) fn mentions(&self, part: &str) -> &Self {
        assert!(self.stdout.contains(part), "no {part:?} in\n{}", self.stdout);
        self
    }

    /// Asserts a part of standard error.
    #[track_caller]
    pub(crate) fn complains(&self, part: &str) -> &Self {
        assert!(self.stderr.contains(part), "no {part:?} in\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }

    #[track_caller]
    pub(crate) fn diagnostics(&self) -> Vec<Value> {
        self.json()["diagnostics"].as_array().expect("a list of diagnostics").clone()
    }

    /// The marks that would describe the diagnostics of JSON output, sorted.
    #[track_caller]
    pub(crate) fn marks(&self) -> Vec<Mark> {
        let mark = |diagnostic: &Value| {
            let text = |field: &str| diagnostic[field].as_str().unwrap();
            let kind = match text("severity") {
                "error" | "warning" if FAILURES.contains(&text("code")) => "fails",
                "warning" => "warns",
                severity => severity,
            };
            let line = diagnostic["line"].as_u64().unwrap();
            Mark { file: text("file").into(), line, kind: kind.into(), code: text("code").into() }
        };
        let mut marks: Vec<_> = self.diagnostics().iter().map(mark).collect();
        marks.sort();
        marks
    }
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark {
    pub(crate) file: PathBuf,
    pub(crate) line: u64,
    pub(crate) kind: String,
    pub(crate) code: String,
}

/// The marks in the text of a file, sorted.
pub(crate) fn marks(file: impl AsRef<Path>, text: &str) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let comments = text.split("// ").skip(1).filter_map(|comment| comment.split_once(": "));
        for (kind, codes) in comments.filter(|it| ["fails", "warns", "error"].contains(&it.0)) {
            marks.extend(codes.split_whitespace().map(|code| Mark {
                file: file.as_ref().into(),
                line,
                kind: kind.into(),
                code: code.into(),
            }));
        }
    }
    marks.sort();
    marks
}

/// A temporary folder of files.
pub(crate) struct Project(TempDir);

impl Project {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        Self(folder)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Runs `pleach` in the folder.
    pub(crate) fn pleach(&self, args: &[&str]) -> Output {
        start(self.0.path(), args, b"")
    }
}

fn start(folder: &Path, args: &[&str], input: &[u8]) -> Output {
    let mut child = Command::new(env!("CARGO_BIN_EXE_pleach"))
        .args(args)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A bad call ends before it reads its input, which breaks the pipe.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    match output.status.code() {
        Some(code @ 0..=3) => Output { code, stdout, stderr },
        _ => panic!("`pleach {}` crashed with {}:\n{stderr}", args.join(" "), output.status),
    }
}
