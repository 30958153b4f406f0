//! A program's files and tokens, as `Program` in `page/script/types.d.ts`.

use pleach_flow::{Analysis, Place};
use pleach_lang::TokenKind;
use serde::Serialize;

use super::Packed;

#[derive(Serialize)]
struct Program<'a> {
    classic: bool,
    files: Vec<File<'a>>,
}

#[derive(Serialize)]
struct File<'a> {
    path: String,
    text: &'a str,
    /// For each token: the distance from the one before, its length, and its class.
    tokens: Vec<[usize; 3]>,
}

/// In the order of `TOKEN_CLASSES` in `page/script/source.js`.
enum Class {
    Keyword,
    Variable,
    Name,
    Literal,
    Comment,
    Label,
}

pub(crate) fn program(analysis: &Analysis) -> Packed {
    let offsets = Offsets::new(analysis);
    let files = analysis.files().map(|(file, source)| {
        let (mut tokens, mut previous, mut last_end) = (Vec::new(), TokenKind::Unknown, 0);
        for (kind, range) in pleach_lang::tokens(&source.text) {
            let Some(class) = class(std::mem::replace(&mut previous, kind), kind) else { continue };
            let [_, start, end] = offsets.of(Place { file, start: range.start, end: range.end });
            tokens.push([start - last_end, end - start, class as usize]);
            last_end = end;
        }
        File { path: source.path.display().to_string(), text: &source.text, tokens }
    });
    Packed::new(&Program { classic: analysis.options().classic, files: files.collect() })
}

fn class(previous: TokenKind, kind: TokenKind) -> Option<Class> {
    Some(match kind {
        TokenKind::Comment => Class::Comment,
        _ if kind == TokenKind::At || previous == TokenKind::At => Class::Label,
        TokenKind::Var => Class::Variable,
        TokenKind::Name => Class::Name,
        TokenKind::Int | TokenKind::String => Class::Literal,
        _ if kind.is_keyword() => Class::Keyword,
        _ => return None,
    })
}

/// Turns bytes into the UTF-16 units that a script counts in. For each file, this holds the end of
/// each character outside ASCII, and by how much bytes have outrun units there.
pub(super) struct Offsets(Vec<Vec<(usize, usize)>>);

impl Offsets {
    pub(super) fn new(analysis: &Analysis) -> Self {
        let files = analysis.files().map(|(_, file)| {
            let wide = file.text.char_indices().filter(|(_, character)| !character.is_ascii());
            let excesses = wide.scan(0, |excess, (at, character)| {
                *excess += character.len_utf8() - character.len_utf16();
                Some((at + character.len_utf8(), *excess))
            });
            excesses.collect()
        });
        Self(files.collect())
    }

    /// The file, start and end.
    pub(super) fn of(&self, place: Place) -> [usize; 3] {
        let wide = &self.0[place.file.0];
        let units = |offset: usize| {
            let before = &wide[..wide.partition_point(|&(end, _)| end <= offset)];
            offset - before.last().map_or(0, |&(_, excess)| excess)
        };
        [place.file.0, units(place.start), units(place.end)]
    }
}
