//! Text to syntax trees, one chunk at a time.
//!
//! The [`lexer`]'s tokens pass through [`repair`], which mends spellings from other languages, and
//! [`blocks`], which pairs blocks with their `end`s. The [`grammar`] then always yields a tree.

pub(crate) mod ast;
mod blocks;
mod combinators;
mod grammar;
mod lexer;
mod problem;
mod repair;
mod terms;

use chumsky::Parser;
use chumsky::error::RichReason;
use chumsky::extra::SimpleState;
use chumsky::input::Stream;

pub use self::blocks::MAX_NESTING;
use self::combinators::{BoxedRule, Builder};
pub use self::lexer::{TokenKind, normalize, split, tokens};
use self::problem::{Place, Problem};
use crate::ir::Name;
use crate::{Span, StaticError};

/// In one chunk. Analysing a token can take 600 bytes.
const MAX_TOKENS: usize = 4_000_000;

thread_local! {
    // Building the combinators costs more than parsing a typical chunk.
    static CHUNK: BoxedRule<ast::Chunk> = grammar::chunk();
    static EXPR: BoxedRule<ast::ExprId> = grammar::lone_expr();
}

/// Parses one of the chunks that [`split`] gives. Any text yields a tree.
pub fn parse(text: &str) -> Parsed {
    let (chunk, tree, errors) = CHUNK.with(|rule| apply(rule, text));
    Parsed { text: text.into(), chunk: chunk.unwrap_or_default(), tree, errors }
}

/// A chunk's syntax tree and syntax errors. Spans count bytes from the start of the chunk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parsed {
    pub(crate) text: Box<str>,
    pub(crate) chunk: ast::Chunk,
    pub(crate) tree: ast::Tree,
    errors: Vec<StaticError>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Import {
    /// Without the quotes, and with `\"` and `\\` resolved.
    pub path: String,
    /// The string literal.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ItemHeader {
    pub kind: ItemKind,
    pub name: Name,
    pub name_span: Span,
    pub arity: usize,
    /// Whether it is a function with a set for a parameter or for its result.
    pub declares_sets: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Function,
    Type,
}

impl Parsed {
    pub fn import(&self) -> Option<Import> {
        let Some(ast::Item::Import(span)) = self.chunk.item else { return None };
        Some(Import { path: unquote(&self.text[span.range()])?, span })
    }

    /// The function or type that the chunk defines, provided that it has a name.
    pub fn item(&self) -> Option<ItemHeader> {
        let (kind, name_span, arity, declares_sets) = match self.chunk.item.as_ref()? {
            ast::Item::Import(_) => return None,
            ast::Item::Type(def) => (ItemKind::Type, def.name, def.params.items.len(), false),
            ast::Item::Function(ast::Function { name, params, result, .. }) => {
                let declares = result.is_some() || params.items.iter().any(|it| it.set.is_some());
                (ItemKind::Function, *name, params.items.len(), declares)
            }
        };
        Some(ItemHeader { kind, name: self.name(name_span), name_span, arity, declares_sets })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn has_statements(&self) -> bool {
        !self.chunk.statements.is_empty()
    }

    /// The syntax errors, in order. Lowering does not repeat them.
    pub fn errors(&self) -> &[StaticError] {
        &self.errors
    }

    pub(crate) fn name(&self, span: Span) -> Name {
        normalize(&self.text[span.range()])
    }
}

pub(crate) fn parse_expr(text: &str) -> Result<(ast::ExprId, ast::Tree), StaticError> {
    let (expr, tree, errors) = EXPR.with(|rule| apply(rule, text));
    match (errors.into_iter().next(), expr) {
        (None, Some(expr)) => Ok((expr, tree)),
        (error, _) => {
            Err(error.unwrap_or(StaticError::syntax(Span::default(), "expected a value")))
        }
    }
}

fn apply<T>(rule: &BoxedRule<T>, text: &str) -> (Option<T>, ast::Tree, Vec<StaticError>) {
    if u32::try_from(text.len()).is_err() {
        let message = "the text is longer than 4 GiB";
        let error = StaticError::new(StaticError::LIMIT_EXCEEDED, Span::default(), message);
        return (None, ast::Tree::default(), vec![error]);
    }
    let mut errors = Vec::new();
    let tokens = repair::significant_tokens(text, &mut errors);
    if let Some(token) = tokens.get(MAX_TOKENS) {
        let message = format!("by here there are {MAX_TOKENS} tokens in one piece");
        let error = StaticError::new(StaticError::LIMIT_EXCEEDED, token.span, message)
            .with_help("move some of it into functions");
        return (None, ast::Tree::default(), vec![error]);
    }
    let blocks::Balanced { tokens, too_deep } = blocks::balance(text, &tokens, &mut errors);

    let kinds: Vec<_> = tokens.iter().map(|token| token.kind).collect();
    let mut state = SimpleState(Builder::new(tokens));
    let (output, mut found) =
        rule.parse_with_state(Stream::from_iter(kinds), &mut state).into_output_errors();
    let Builder { tokens, tree, .. } = state.0;

    found.dedup_by_key(|error| error.span().start);
    let described = found.iter().map(|error| {
        let problem = match error.reason() {
            RichReason::Custom(problem) => *problem,
            RichReason::ExpectedFound { .. } => Problem::NotAStatement,
        };
        Place { text, tokens: &tokens, position: error.span().start }.describe(problem)
    });
    if let Some(span) = too_deep {
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        let error = StaticError::new(StaticError::LIMIT_EXCEEDED, span, message)
            .with_help("move the inner part into a variable, a function or a type");
        return (output, tree, vec![error]);
    }
    errors.extend(described);
    (output, tree, problem::without_cascades(text, errors))
}

fn unquote(literal: &str) -> Option<String> {
    let mut characters = literal.strip_prefix('"')?.strip_suffix('"')?.chars().peekable();
    let mut path = String::new();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && matches!(next, '"' | '\\'));
        path.push(escaped.unwrap_or(character));
    }
    Some(path)
}
