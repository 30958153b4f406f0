//! Finds the sections that have a syntax of their own: processes and top-down transducers.
//!
//! Other tools reserve no word, so such a keyword counts only on a line with just a name after it, and a
//! rule on the next. To the reader of the other sections, these are like comments.

use super::keywords::is_section;

const KEYWORDS: [&str; 3] = ["Processes", "TopDown", "TopDownString"];

/// Where the section ends, if one starts at this offset.
pub fn section_end(text: &str, offset: usize) -> Option<usize> {
    let keyword = KEYWORDS.into_iter().rfind(|it| text[offset..].starts_with(it))?;
    let before = text[..offset].trim_end_matches([' ', '\t']);
    if !before.is_empty() && !before.ends_with('\n') {
        return None;
    }
    let mut start = offset;
    let lines = text[offset..].split_inclusive('\n').map(|line| {
        start += line.len();
        (start - line.len(), without_comment(line).trim())
    });
    let mut lines = lines.filter(|(_, line)| !line.is_empty());
    let heading = Vec::from_iter(lines.next()?.1.split_whitespace().take(3));
    let (_, first) = lines.next()?;
    let has_rule = first.contains("->") || first.starts_with("Start ");
    if !matches!(heading[..], [word, name] if word == keyword && name != "->") || !has_rule {
        return None;
    }
    let is_heading = |line: &str| {
        let word = line.split_whitespace().next().unwrap_or_default();
        let is_own_part = keyword == "Processes" && word == "Patterns";
        (is_section(word) || KEYWORDS.contains(&word)) && !is_own_part && !line.contains("->")
    };
    Some(lines.find(|(_, line)| is_heading(line)).map_or(text.len(), |(start, _)| start))
}

fn without_comment(line: &str) -> &str {
    let code = line.split('%').next().unwrap_or_default();
    code.split("(*").next().unwrap_or_default()
}
