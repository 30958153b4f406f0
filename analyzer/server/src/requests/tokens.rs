//! Semantic tokens: the colours.

use std::ops::Range;

use gen_lsp_types::{self as lsp, SemanticTokenTypes as Type};
use pleach_ide::{NameKind, Occurrence};
use pleach_lang::TokenKind;

use crate::{positions::narrow, query::Query, transport::Answer};

const TYPES: [Type; 11] = [
    Type::Function,
    Type::Type,
    Type::EnumMember,
    Type::Parameter,
    Type::Variable,
    Type::TypeParameter,
    Type::Decorator,
    Type::Keyword,
    Type::Number,
    Type::String,
    Type::Comment,
];

pub(crate) fn legend() -> lsp::SemanticTokensLegend {
    lsp::SemanticTokensLegend {
        token_types: TYPES.map(String::from).into(),
        token_modifiers: vec![lsp::SemanticTokenModifiers::Declaration.into()],
    }
}

pub(crate) fn in_document(
    query: &Query<'_, '_>,
    _: lsp::SemanticTokensParams,
) -> Answer<Option<lsp::SemanticTokens>> {
    Ok(Some(tokens(query, 0..query.file().text.len())))
}

pub(crate) fn in_range(
    query: &Query<'_, '_>,
    params: lsp::SemanticTokensRangeParams,
) -> Answer<Option<lsp::SemanticTokens>> {
    // No token spans lines, so whole lines can be read by themselves.
    let file = query.file();
    let line_at = |offset| file.line_range(file.line_of(offset)).unwrap_or_default();
    let wanted = query.offsets(params.range);
    Ok(Some(tokens(query, line_at(wanted.start).start..line_at(wanted.end).end)))
}

fn tokens(query: &Query<'_, '_>, lines: Range<usize>) -> lsp::SemanticTokens {
    let file = query.file();
    let encoding = query.preferences.encoding;
    let listed = &query.preferences.token_types;
    let mut names = pleach_ide::names_in(query.analysis, lines.clone()).into_iter().peekable();
    let mut data = Vec::new();
    let mut previous_line = 1;
    let mut previous_start = 0;
    for (kind, range) in pleach_lang::tokens(&file.text[lines.clone()]) {
        let start = lines.start + range.start;
        let text = &file.text[start..lines.start + range.end];
        while names.next_if(|name| name.place.start < start).is_some() {}
        let name = names.next_if(|name| name.place.start == start);
        let Some(token_type) = token_type(name.as_ref(), kind, text) else { continue };
        let Some(index) = TYPES.iter().position(|it| *it == token_type) else { continue };
        if !listed.is_empty() && !listed.contains(&token_type) {
            continue;
        }
        let declares =
            name.is_some_and(|it| it.defines && it.meaning.kind != NameKind::Constructor);

        // A token's column counts from the previous token, if that is on its line.
        let line = file.line_of(start);
        if line != previous_line {
            previous_start = file.line_range(line).unwrap_or_default().start;
        }
        data.push(lsp::SemanticToken {
            delta_line: narrow(line - previous_line),
            delta_start: encoding.length(&file.text[previous_start..start]),
            length: encoding.length(text),
            token_type: narrow(index),
            token_modifiers_bitset: declares.into(),
        });
        previous_line = line;
        previous_start = start;
    }
    lsp::SemanticTokens { data, result_id: None }
}

fn token_type(name: Option<&Occurrence>, kind: TokenKind, text: &str) -> Option<Type> {
    if let Some(name) = name {
        return Some(match name.meaning.kind {
            NameKind::Function => Type::Function,
            NameKind::Type => Type::Type,
            NameKind::Constructor => Type::EnumMember,
            NameKind::Parameter => Type::Parameter,
            NameKind::Variable => Type::Variable,
            NameKind::TypeParameter => Type::TypeParameter,
            NameKind::Label => Type::Decorator,
        });
    }
    match kind {
        TokenKind::Name if pleach_lang::BUILT_IN_TYPES.contains(&text) => Some(Type::Type),
        TokenKind::Name if ["head", "tail"].contains(&text) => Some(Type::Function),
        TokenKind::Int => Some(Type::Number),
        TokenKind::String => Some(Type::String),
        TokenKind::Comment => Some(Type::Comment),
        _ if kind.is_keyword() => Some(Type::Keyword),
        _ => None,
    }
}
