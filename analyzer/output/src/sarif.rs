//! SARIF 2.1.0, with each offending value's path as a code flow.

use std::{
    collections::HashMap,
    io::{self, Write},
    path::{Component, Path, PathBuf},
};

use pleach_flow::{Disk, Place, SourceFile, Sources};
use pleach_ide::Diagnostic;
use pleach_notation::uri_of;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::codes;
use crate::texts::Texts;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// Stands for the working directory.
const BASE: &str = "%SRCROOT%";

/// The only fingerprint that GitHub reads.
const FINGERPRINT: &str = "primaryLocationLineHash";

#[derive(Clone)]
pub struct Finding {
    code: &'static str,
    hash: String,
    result: Value,
}

impl Finding {
    pub fn new(texts: &dyn Texts, diagnostic: &Diagnostic) -> Self {
        let mut related = Vec::new();
        for (id, (place, label)) in diagnostic.related.iter().enumerate() {
            let mut location = labelled(texts, *place, label);
            location["id"] = id.into();
            related.push(location);
        }
        let run = diagnostic.run.as_ref();
        let run = run.map(|run| json!({ "entry": run.entry, "inputs": run.inputs }));
        let mut result = json!({
            "ruleId": diagnostic.code,
            "level": diagnostic.severity.name(),
            "message": message(&full_message(texts, diagnostic)),
            "locations": [{ "physicalLocation": location(texts, diagnostic.place) }],
            "relatedLocations": related,
            "properties": { "value": diagnostic.value, "run": run },
        });
        if !diagnostic.path.is_empty() {
            result["codeFlows"] = json!([code_flow(texts, diagnostic)]);
        }
        Self { code: diagnostic.code, hash: hash(texts, diagnostic), result }
    }
}

fn full_message(texts: &dyn Texts, diagnostic: &Diagnostic) -> String {
    match (texts.program(), &diagnostic.help) {
        (Some(program), _) => diagnostic.full_message(program),
        (None, Some(help)) => format!("{}\n{help}", diagnostic.message),
        (None, None) => diagnostic.message.clone(),
    }
}

/// A file or folder that could not be checked.
pub struct Unreadable {
    pub path: Option<PathBuf>,
    pub reason: String,
}

pub fn write(
    findings: Vec<Finding>,
    unreadable: &[Unreadable],
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut rules = Vec::new();
    for (code, description) in codes::all() {
        if findings.iter().any(|finding| finding.code == code) {
            rules.push(rule(code, description));
        }
    }
    let driver = json!({ "name": "pleach", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let invocation = invocation(&findings, unreadable);
    let mut run = json!({
        "tool": { "driver": driver },
        "invocations": [invocation],
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": results(findings),
    });
    if let Ok(base) = std::env::current_dir() {
        let uri = uri_of(&base);
        let slash = if uri.ends_with('/') { "" } else { "/" };
        run["originalUriBaseIds"] = json!({ BASE: { "uri": format!("{uri}{slash}") } });
    }
    let log = json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] });
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}

fn rule(code: &str, description: &str) -> Value {
    let paragraph = description.split("\n\n").next().unwrap_or_default().replace('\n', " ");
    let sentence = paragraph.split_inclusive(". ").next().unwrap_or_default().trim_end();
    let lines: Vec<&str> = description.lines().filter(|line| !line.starts_with("```")).collect();
    json!({
        "id": code,
        "shortDescription": { "text": sentence },
        "fullDescription": { "text": paragraph },
        "help": { "text": lines.join("\n"), "markdown": description },
    })
}

fn invocation(findings: &[Finding], unreadable: &[Unreadable]) -> Value {
    let mut notifications = Vec::new();
    for Unreadable { path, reason } in unreadable {
        let mut notification = json!({ "level": "error", "message": message(reason) });
        if let Some(path) = path {
            let location = json!({ "artifactLocation": artifact(path) });
            notification["locations"] = json!([{ "physicalLocation": location }]);
        }
        notifications.push(notification);
    }
    for Finding { code, result, .. } in findings {
        if *code == "unresolved-import" {
            notifications.push(json!({
                "level": "error",
                "message": result["message"],
                "locations": result["locations"],
            }));
        }
    }
    json!({
        "executionSuccessful": notifications.is_empty(),
        "toolExecutionNotifications": notifications,
    })
}

/// Results with one hash are told apart by their order.
fn results(findings: Vec<Finding>) -> Vec<Value> {
    let mut counts = HashMap::<String, usize>::new();
    let mut results = Vec::new();
    for Finding { hash, mut result, .. } in findings {
        let count = counts.entry(hash.clone()).or_default();
        *count += 1;
        result["partialFingerprints"] = json!({ FINGERPRINT: format!("{hash}:{count}") });
        results.push(result);
    }
    results
}

/// Of the code, the file and the text of the line. Moving the line, its spacing and the verdict make
/// no difference.
fn hash(texts: &dyn Texts, diagnostic: &Diagnostic) -> String {
    const BYTES_KEPT: usize = 8;
    let file = texts.file(diagnostic.place.file);
    let line = file.line_range(file.line_of(diagnostic.place.start)).unwrap_or_default();
    let line: String = file.text[line].split_whitespace().collect();
    let uri = uri_of(&from_base(&file.path));
    let digest = Sha256::digest([diagnostic.code, &uri, &line].join("\n"));
    digest[..BYTES_KEPT].iter().map(|byte| format!("{byte:02x}")).collect()
}

fn code_flow(texts: &dyn Texts, diagnostic: &Diagnostic) -> Value {
    let mut steps = Vec::new();
    for step in &diagnostic.path {
        let text = format!("the value {}", step.event);
        steps.push(json!({ "location": labelled(texts, step.place, &text) }));
    }
    steps.push(json!({ "location": labelled(texts, diagnostic.place, &diagnostic.message) }));
    json!({ "threadFlows": [{ "locations": steps }] })
}

/// A viewer reads `[text](target)` as a link, and `{0}` as a place for an argument.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "\\](").replace('{', "{{").replace('}', "}}") })
}

fn labelled(texts: &dyn Texts, place: Place, text: &str) -> Value {
    json!({ "physicalLocation": location(texts, place), "message": message(text) })
}

fn location(texts: &dyn Texts, place: Place) -> Value {
    let file = texts.file(place.file);
    let region = json!({
        "startLine": file.line_of(place.start),
        "startColumn": column(file, place.start),
        "endLine": file.line_of(place.end),
        "endColumn": column(file, place.end),
    });
    json!({ "artifactLocation": artifact(&file.path), "region": region })
}

/// SARIF counts code points, even those of one accented letter.
fn column(file: &SourceFile, offset: usize) -> usize {
    let start = file.line_range(file.line_of(offset)).map_or(offset, |range| range.start);
    1 + file.text[start..offset].chars().count()
}

fn artifact(path: &Path) -> Value {
    let path = from_base(path);
    if path.is_absolute() {
        json!({ "uri": uri_of(&path) })
    } else {
        json!({ "uri": uri_of(&path), "uriBaseId": BASE })
    }
}

/// One path for a file, however it was named: relative if it is in or below the working directory,
/// and otherwise absolute.
fn from_base(path: &Path) -> PathBuf {
    let (Ok(base), Ok(absolute)) = (std::env::current_dir(), std::path::absolute(path)) else {
        return path.to_owned();
    };
    let identity = Disk.identify(&absolute);
    if let Ok(within) = identity.strip_prefix(Disk.identify(&base)) {
        return within.to_owned();
    }
    // A link that leads out of the directory still has its own place in it.
    match absolute.strip_prefix(&base) {
        Ok(within) if within.components().all(|it| it != Component::ParentDir) => within.to_owned(),
        _ => identity,
    }
}
