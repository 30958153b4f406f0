//! The values that can arrive at a place in a half-typed pattern.

use pleach_automata::{StateId, Store};
use pleach_flow::{FileId, Item, Report, pattern_set};
use pleach_lang::{
    TokenKind,
    ir::{Stmt, StmtId},
};

use super::{Token, statements_around};

/// The positions of the arguments of `cons`.
const HEAD: usize = 0;
const TAIL: usize = 1;

/// The values that can stand at the cursor, if the tokens before its word end within a pattern.
pub(super) fn left_in_pattern(
    report: &Report<'_>,
    tokens: &[Token],
    offset: usize,
) -> Option<StateId> {
    let analysis = report.analysis();
    let text = &analysis.file(FileId::ROOT).text;
    let case = case_keyword(tokens)?;
    let mut left = left_for_case(report, tokens[case].range.start)?;
    let open = open_brackets(text, &tokens[case + 1..])?;
    let after_word = text[offset..].trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let heads = heads_of_conses(after_word, open.len());
    let arities = &analysis.constructors().arities;
    let mut sets = analysis.sets();
    let store = sets.store();
    let cons = store.symbol("cons", 2);
    for (Bracket { holder, commas, conses }, is_head) in open.into_iter().zip(heads) {
        match holder {
            Holder::Group => {}
            Holder::List => {
                for _ in 0..commas {
                    left = store.project(left, cons, TAIL);
                }
                left = store.project(left, cons, HEAD);
            }
            Holder::Term(name) => {
                // The half-typed pattern may be the use that set the known arity.
                let mut symbols = store[left].rules.iter().map(|rule| rule.symbol);
                let symbol = match symbols.find(|&symbol| store.alphabet().name(symbol) == name) {
                    Some(symbol) => symbol,
                    None => store.symbol(&name, *arities.get(&name)?),
                };
                if commas >= store.alphabet().arity(symbol) {
                    return None;
                }
                left = store.project(left, symbol, commas);
            }
        }
        for _ in 0..conses {
            left = store.project(left, cons, TAIL);
        }
        if is_head {
            left = store.project(left, cons, HEAD);
        }
    }
    Some(left)
}

/// The position of the last `case`, if the tokens end where a part of its pattern can start.
fn case_keyword(tokens: &[Token]) -> Option<usize> {
    use TokenKind::*;
    if !matches!(tokens.last()?.kind, Case | OpenParen | OpenBracket | Comma | Cons) {
        return None;
    }
    let is_in_pattern = |kind: TokenKind| {
        let is_leaf = matches!(kind, Name | Var | Int | String | Minus);
        let is_bracket = matches!(kind, OpenParen | CloseParen | OpenBracket | CloseBracket);
        is_leaf || is_bracket || matches!(kind, Comma | Cons)
    };
    let position = tokens.iter().rposition(|token| !is_in_pattern(token.kind))?;
    (tokens[position].kind == Case).then_some(position)
}

/// Those that the start of a pattern leaves open, the outermost first. The whole pattern is a
/// group.
fn open_brackets(text: &str, pattern: &[Token]) -> Option<Vec<Bracket>> {
    let mut open = vec![Bracket::new(Holder::Group)];
    let mut previous_name = None;
    for token in pattern {
        match token.kind {
            TokenKind::OpenParen => {
                let holder = previous_name.map_or(Holder::Group, Holder::Term);
                open.push(Bracket::new(holder));
            }
            TokenKind::OpenBracket => open.push(Bracket::new(Holder::List)),
            TokenKind::CloseParen | TokenKind::CloseBracket => {
                open.pop();
            }
            TokenKind::Comma => {
                let bracket = open.last_mut()?;
                bracket.commas += 1;
                bracket.conses = 0;
            }
            TokenKind::Cons => open.last_mut()?.conses += 1,
            _ => {}
        }
        previous_name = match token.kind {
            TokenKind::Name => Some(pleach_lang::normalize(&text[token.range.clone()])),
            _ => None,
        };
    }
    Some(open)
}

/// The values that get to the `case` keyword at an offset.
fn left_for_case(report: &Report<'_>, keyword: usize) -> Option<StateId> {
    let around = statements_around(report.analysis(), keyword);
    around.into_iter().find_map(|(item, stmt)| left_in_match(report, item, stmt, keyword))
}

/// The values of a `match` statement's subject that no case before an offset is sure to take.
fn left_in_match(report: &Report<'_>, item: Item, stmt: StmtId, offset: usize) -> Option<StateId> {
    let analysis = report.analysis();
    let function = analysis.function(item);
    let map = analysis.source_map(item);
    let Stmt::Match { subject, cases } = &function.stmts[stmt] else { return None };
    let mut subject_sets = Vec::new();
    for value in &analysis.template(item).values {
        if value.expr == *subject {
            subject_sets.push(report.joined(item, value.set, value.reach));
        }
    }
    let mut earlier_patterns = Vec::new();
    for (position, case) in cases.iter().enumerate() {
        let header = analysis.place(item, map.branch_header(stmt, position));
        if case.guard.is_none() && header.start < offset {
            earlier_patterns.push(case.pattern);
        }
    }

    let mut sets = analysis.sets();
    let budget = &mut sets.budget();
    let store = sets.store();
    let mut left = store.union(&subject_sets);
    if left == Store::EMPTY {
        return None;
    }
    for pattern in earlier_patterns {
        let taken = pattern_set(store, function, pattern);
        left = store.difference(left, taken, budget).ok()?;
    }
    Some(left)
}

/// One that is open at the cursor, with the `,` before the cursor in it, and the `::` since the
/// last.
struct Bracket {
    holder: Holder,
    commas: usize,
    conses: usize,
}

enum Holder {
    Group,
    List,
    Term(pleach_lang::ir::Name),
}

impl Bracket {
    fn new(holder: Holder) -> Self {
        Self { holder, commas: 0, conses: 0 }
    }
}

/// For each open bracket, the outermost first: whether what holds the cursor in it is followed by
/// `::`.
fn heads_of_conses(after: &str, open: usize) -> Vec<bool> {
    use TokenKind::*;
    let mut heads = vec![false; open];
    let mut depth = open;
    // The innermost of those brackets that is still open.
    let mut level = open;
    let mut is_same_item = true;
    let line = after.lines().next().unwrap_or_default();
    for (kind, _) in pleach_lang::tokens(line) {
        match kind {
            Then | If => break,
            OpenParen | OpenBracket => depth += 1,
            CloseParen | CloseBracket if depth == level => {
                depth = depth.saturating_sub(1);
                level = depth;
                is_same_item = true;
            }
            CloseParen | CloseBracket => depth -= 1,
            Comma if depth == level => is_same_item = false,
            Cons if is_same_item && depth == level && depth > 0 => heads[depth - 1] = true,
            _ => {}
        }
    }
    heads
}
