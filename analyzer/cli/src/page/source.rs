//! A program's files and tokens, as `Program` in `page/script/types.d.ts`.

use std::ops::Range;

use pleach_flow::{Analysis, FileId, Place, SourceFile};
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
pub(super) enum Class {
    Keyword,
    Variable,
    Name,
    Literal,
    Comment,
    Label,
}

type Tokens = Vec<(Class, Range<usize>)>;

pub(crate) fn program(analysis: &Analysis) -> Packed {
    let tokens = |text: &str| {
        let mut previous = TokenKind::Unknown;
        let classify =
            |(kind, range)| Some((class(std::mem::replace(&mut previous, kind), kind)?, range));
        pleach_lang::tokens(text).filter_map(classify).collect()
    };
    let files = Vec::from_iter(analysis.files().map(|(_, file)| file.clone()));
    pack(&files, analysis.options().classic, &tokens)
}

pub(super) fn pack(
    files: &[SourceFile],
    classic: bool,
    tokens_of: &dyn Fn(&str) -> Tokens,
) -> Packed {
    let offsets = Offsets::new(files);
    let files = files.iter().enumerate().map(|(position, source)| {
        let (mut tokens, mut last_end) = (Vec::new(), 0);
        for (class, range) in tokens_of(&source.text) {
            let [_, start, end] =
                offsets.of(Place { file: FileId(position), start: range.start, end: range.end });
            tokens.push([start - last_end, end - start, class as usize]);
            last_end = end;
        }
        File { path: source.path.display().to_string(), text: &source.text, tokens }
    });
    Packed::new(&Program { classic, files: files.collect() })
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
    pub(super) fn new<'f>(files: impl IntoIterator<Item = &'f SourceFile>) -> Self {
        let files = files.into_iter().map(|file| {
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
