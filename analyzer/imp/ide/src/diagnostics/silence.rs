//! `// pleach: allow CODE` silences that code on its own line, or on the next if it stands alone.

use pleach_flow::{Analysis, Place};
use pleach_lang::TokenKind;

const MARK: &str = "pleach: allow";

pub(crate) fn is_silenced(analysis: &Analysis, place: Place, code: &str) -> bool {
    let file = analysis.file(place.file);
    let line = file.line_of(place.start);
    let text = |line: usize| file.line_range(line).map_or("", |range| &file.text[range]);
    let above = text(line - 1).trim_start();
    allows(text(line), code) || (above.starts_with("//") && allows(above, code))
}

fn allows(line: &str, code: &str) -> bool {
    // Few lines have the mark, and this saves lexing the others.
    if !line.contains(MARK) {
        return false;
    }
    let comment = pleach_lang::tokens(line).find(|(kind, _)| *kind == TokenKind::Comment);
    let Some((_, range)) = comment else { return false };
    let Some((_, codes)) = line[range].split_once(MARK) else { return false };
    codes.split(|c: char| !c.is_alphanumeric() && c != '-').any(|word| word == code)
}
