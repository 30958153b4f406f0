//! SARIF 2.1.0, with each offending value's path as a code flow.

use std::{
    collections::BTreeSet,
    io::{self, Write},
};

use pleach_flow::{Analysis, Diagnostic, Place, Position};
use serde_json::{Value, json};

use crate::codes;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

#[derive(Clone)]
pub(crate) struct Finding {
    code: &'static str,
    result: Value,
}

impl Finding {
    pub(crate) fn new(analysis: &Analysis, diagnostic: &Diagnostic) -> Self {
        let labelled = |place: Place, text: &str| json!({ "physicalLocation": location(analysis, place), "message": message(text) });
        let related = diagnostic.related.iter().enumerate().map(|(id, (place, label))| {
            let mut location = labelled(*place, label);
            location["id"] = id.into();
            location
        });
        let mut result = json!({
            "ruleId": diagnostic.code,
            "level": diagnostic.severity.name(),
            "message": message(&diagnostic.full_message(analysis)),
            "locations": [{ "physicalLocation": location(analysis, diagnostic.place) }],
            "relatedLocations": related.collect::<Vec<_>>(),
            "properties": {
                "value": diagnostic.value,
                "run": diagnostic.run.as_ref().map(|run| json!({ "entry": run.entry, "inputs": run.inputs })),
            },
        });
        if !diagnostic.path.is_empty() {
            let steps = diagnostic
                .path
                .iter()
                .map(|step| labelled(step.place, &format!("the value {}", step.event)));
            let steps = steps
                .chain([labelled(diagnostic.place, &diagnostic.message)])
                .map(|step| json!({ "location": step }));
            result["codeFlows"] =
                json!([{ "threadFlows": [{ "locations": steps.collect::<Vec<_>>() }] }]);
        }
        Self { code: diagnostic.code, result }
    }
}

pub(crate) fn write(findings: Vec<Finding>, out: &mut dyn Write) -> io::Result<()> {
    let used: BTreeSet<&str> = findings.iter().map(|finding| finding.code).collect();
    let rules = codes::all().filter(|(code, _)| used.contains(code)).map(|(code, description)| {
        let flowing = description.replace('\n', " ");
        let summary = flowing.split_inclusive(". ").next().unwrap_or_default().trim_end();
        json!({ "id": code, "shortDescription": { "text": summary }, "help": { "text": description, "markdown": description } })
    });
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "pleach", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Vec<_>>() } },
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": findings.into_iter().map(|finding| finding.result).collect::<Vec<_>>(),
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}

/// A viewer reads `[text](target)` as a link, and `{0}` as a place for an argument.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "\\](").replace('{', "{{").replace('}', "}}") })
}

fn location(analysis: &Analysis, place: Place) -> Value {
    let file = analysis.file(place.file);
    // SARIF counts code points, even those of one accented letter.
    let [start, end] = [place.start, place.end].map(|offset| {
        let line = file.line_of(offset);
        let start = file.line_range(line).map_or(offset, |range| range.start);
        Position { line, column: 1 + file.text[start..offset].chars().count() }
    });
    json!({
        "artifactLocation": { "uri": pleach_formats::uri_of(&file.path) },
        "region": { "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column },
    })
}
