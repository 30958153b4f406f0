//! Requests that show or change the text at hand.

use pleach_flow::{Completion, NameKind};
use pleach_formats::{SetText, shorten};
use pleach_lang::TokenKind;
use serde_json::{Value, json};

use crate::{
    session::Query,
    transport::{Answer, Refusal},
};

pub(crate) const TOKEN_TYPES: [&str; 11] = [
    "function",
    "type",
    "enumMember",
    "parameter",
    "variable",
    "typeParameter",
    "decorator",
    "keyword",
    "number",
    "string",
    "comment",
];

const SHORT: usize = 100;
const LONG: usize = 10_000;

pub(crate) fn hover(query: &Query<'_, '_>) -> Answer {
    let Some(hover) = query.report().hover(query.offset()?) else { return Ok(Value::Null) };
    let Some(text) = &hover.text else {
        return Ok(
            json!({ "contents": markdown("No run gets here."), "range": query.range(hover.place) }),
        );
    };
    let (whole, short) = (text.to_string(), text.inline(SHORT));
    let is_short = whole.chars().count() <= 2 * SHORT;
    let mut sections = vec![fenced(if is_short { &whole } else { &short })];
    if !hover.by_caller.is_empty() {
        let caller = |(call, set): &(pleach_flow::Place, SetText)| {
            let file = query.analysis.file(call.file);
            let name = file.path.file_name().unwrap_or_default().to_string_lossy();
            format!("{} // called from {name}:{}", set.inline(SHORT), file.line_of(call.start))
        };
        let more =
            (hover.other_callers > 0).then(|| format!("// and {} more calls", hover.other_callers));
        sections.push(fenced(
            &hover.by_caller.iter().map(caller).chain(more).collect::<Vec<_>>().join("\n"),
        ));
    }
    if !is_short {
        let is_cut = whole.chars().count() > LONG;
        sections.push(format!(
            "In full{}:\n{}",
            if is_cut { " (`pleach analyze --source --full` has the rest)" } else { "" },
            fenced(&shorten(&whole, LONG))
        ));
    }
    Ok(
        json!({ "contents": markdown(&sections.join("\n\n---\n\n")), "range": query.range(hover.place) }),
    )
}

pub(crate) fn hints(query: &Query<'_, '_>) -> Answer {
    const TYPE: u8 = 1;
    let hints = query.report().hints(query.offsets()).into_iter().map(|hint| {
        let tooltip = markdown(&fenced(&shorten(&hint.set.to_string(), LONG)));
        json!({ "position": query.range(hint.place).end, "label": format!(": {}", hint.set.inline(40)), "kind": TYPE, "tooltip": tooltip })
    });
    Ok(hints.collect())
}

pub(crate) fn completions(query: &Query<'_, '_>) -> Answer {
    const MOST: usize = 300;
    let completions = query.report().completions(query.offset()?);
    let item = |Completion { name, kind, arity }: &Completion| {
        let kind = match kind {
            Some(NameKind::Function) => 3,
            Some(NameKind::Type) => 22,
            Some(NameKind::Constructor) => 20,
            Some(_) => 6,
            None => 14,
        };
        let detail = (*arity > 0).then(|| format!("{name}({})", vec!["_"; *arity].join(", ")));
        json!({ "label": name, "kind": kind, "detail": detail.as_ref().unwrap_or(name) })
    };
    Ok(
        json!({ "isIncomplete": completions.len() > MOST, "items": completions.iter().take(MOST).map(item).collect::<Value>() }),
    )
}

pub(crate) fn call_help(query: &Query<'_, '_>) -> Answer {
    let Some(help) = query.report().call_help(query.offset()?) else { return Ok(Value::Null) };
    let params: Value =
        help.params.iter().map(|range| json!({ "label": help.heading[range.clone()] })).collect();
    Ok(
        json!({ "signatures": [{ "label": help.heading, "parameters": params }], "activeSignature": 0, "activeParameter": help.active }),
    )
}

pub(crate) fn tokens(query: &Query<'_, '_>) -> Answer {
    let (file, wanted, encoding) = (query.file(), query.offsets(), query.context.encoding);
    let [start, end] = [wanted.start, wanted.end]
        .map(|offset| file.line_range(file.line_of(offset)).unwrap_or_default());
    let mut names = query.analysis.names_in(start.start..end.end).into_iter().peekable();
    // The line and character of the previous token, and its offset.
    let (mut data, mut previous) = (Vec::new(), (0, 0));
    for (kind, range) in pleach_lang::tokens(&file.text[start.start..end.end]) {
        let range = start.start + range.start..start.start + range.end;
        while names.next_if(|name| name.place.start < range.start).is_some() {}
        let (kind, defines) = match (names.next_if(|name| name.place.start == range.start), kind) {
            (Some(name), _) => (
                name.meaning.kind as usize,
                name.defines && name.meaning.kind != NameKind::Constructor,
            ),
            (_, TokenKind::Name)
                if pleach_lang::BUILT_IN_TYPES.contains(&&file.text[range.clone()]) =>
            {
                (NameKind::Type as usize, false)
            }
            (_, TokenKind::Name) if ["head", "tail"].contains(&&file.text[range.clone()]) => {
                (NameKind::Function as usize, false)
            }
            (_, TokenKind::Int) => (8, false),
            (_, TokenKind::String) => (9, false),
            (_, TokenKind::Comment) => (10, false),
            _ if kind.is_keyword() => (7, false),
            _ => continue,
        };
        let line = file.line_of(range.start) - 1;
        let from = if line == previous.0 {
            previous.1
        } else {
            file.line_range(line + 1).unwrap_or_default().start
        };
        data.extend([
            line - previous.0,
            encoding.length(&file.text[from..range.start]),
            encoding.length(&file.text[range.clone()]),
            kind,
            defines.into(),
        ]);
        previous = (line, range.start);
    }
    Ok(json!({ "data": data }))
}

pub(crate) fn fixes(query: &Query<'_, '_>) -> Answer {
    if query.params.context["only"]
        .as_array()
        .is_some_and(|kinds| !kinds.contains(&json!("quickfix")))
    {
        return Ok(json!([]));
    }
    let shown = query.params.context["diagnostics"].as_array().map_or(&[][..], Vec::as_slice);
    let actions = query.report().fixes(query.offsets()).into_iter().map(|fix| {
        let edits: Value = fix.insertions.iter().map(|(offset, text)| query.edit(*offset..*offset, text)).collect();
        let mended: Vec<_> = shown.iter().filter(|diagnostic| fix.mends.is_some_and(|code| diagnostic["code"] == code)).collect();
        json!({ "title": fix.title, "kind": "quickfix", "diagnostics": mended, "edit": { "changes": { &query.params.text_document.uri: edits } } })
    });
    Ok(actions.collect())
}

pub(crate) fn format(query: &Query<'_, '_>) -> Answer {
    let old = &*query.file().text;
    let new = pleach_lang::format(old)
        .map_err(|_| Refusal::Failed("a file with syntax errors is not formatted".into()))?;
    // Replacing only the lines that differ leaves the cursor and marks on the others alone.
    let same = |a: &mut dyn Iterator<Item = &str>, b: &mut dyn Iterator<Item = &str>| {
        a.zip(b).take_while(|(a, b)| a == b).map(|(line, _)| line.len()).sum::<usize>()
    };
    let start = same(&mut old.split_inclusive('\n'), &mut new.split_inclusive('\n'));
    let end = same(
        &mut old[start..].split_inclusive('\n').rev(),
        &mut new[start..].split_inclusive('\n').rev(),
    );
    Ok((old != new)
        .then(|| query.edit(start..old.len() - end, &new[start..new.len() - end]))
        .into_iter()
        .collect())
}

fn markdown(text: &str) -> Value {
    json!({ "kind": "markdown", "value": text })
}

/// The fence is longer than any run of backquotes in a string literal.
fn fenced(code: &str) -> String {
    let fence = "`".repeat(code.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    format!("{fence}imp\n{code}\n{fence}")
}
