//! The description of each diagnostic code, from the page that the book also shows.

const PAGE: &str = include_str!("../codes.md");

/// Each code with its description in Markdown.
pub fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
    let sections = PAGE.strip_prefix("## ").unwrap_or(PAGE).split("\n## ");
    sections
        .filter_map(|section| section.split_once('\n'))
        .map(|(code, text)| (code.trim(), text.trim()))
}

pub fn describe(code: &str) -> Option<&'static str> {
    all().find(|section| section.0 == code).map(|section| section.1)
}
