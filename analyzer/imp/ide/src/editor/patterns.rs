//! The values that can arrive at a place in a half-typed pattern.

use std::ops::Range;

use pleach_automata::{StateId, Store};
use pleach_flow::{FileId, Report, pattern_set};
use pleach_lang::{TokenKind, ir::Stmt};

use super::statements_around;

/// The values that can stand at the cursor, if the tokens before its word end within a pattern.
pub(super) fn left_in_pattern(
    report: &Report<'_>,
    tokens: &[(TokenKind, Range<usize>)],
    offset: usize,
) -> Option<StateId> {
    let analysis = report.analysis();
    use TokenKind::*;
    let text = &analysis.file(FileId::ROOT).text;
    tokens.last().filter(|it| matches!(it.0, Case | OpenParen | OpenBracket | Comma | Cons))?;
    let is_part = |kind| {
        matches!(
            kind,
            Name | Var
                | Int
                | String
                | Minus
                | OpenParen
                | CloseParen
                | OpenBracket
                | CloseBracket
                | Comma
                | Cons
        )
    };
    let case = tokens.iter().rposition(|it| !is_part(it.0)).filter(|&at| tokens[at].0 == Case)?;
    let all = left_for_case(report, tokens[case].1.start)?;
    let (mut open, mut previous) = (vec![Bracket::new(Holder::Group)], None);
    for (kind, range) in &tokens[case + 1..] {
        match kind {
            OpenParen => open.push(Bracket::new(previous.map_or(Holder::Group, Holder::Term))),
            OpenBracket => open.push(Bracket::new(Holder::List)),
            CloseParen | CloseBracket => drop(open.pop()),
            Comma => {
                let bracket = open.last_mut()?;
                bracket.commas += 1;
                bracket.conses = 0;
            }
            Cons => open.last_mut()?.conses += 1,
            _ => {}
        }
        previous = (*kind == Name).then(|| pleach_lang::normalize(&text[range.clone()]));
    }
    let after_word = text[offset..].trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let heads = heads_of_conses(after_word, open.len());
    let arities = &analysis.constructors().arities;
    let mut sets = analysis.sets();
    let store = sets.store();
    let (cons, mut left) = (store.symbol("cons", 2), all);
    for (Bracket { holder, commas, conses }, is_head) in open.into_iter().zip(heads) {
        let tails = |count| std::iter::repeat_n((cons, 1), count);
        let mut steps = match holder {
            Holder::Group => Vec::new(),
            Holder::List => tails(commas).chain([(cons, 0)]).collect(),
            Holder::Term(name) => {
                // The half-typed pattern may be the use that set the known arity.
                let mut symbols = store[left].rules.iter().map(|rule| rule.symbol);
                let seen = symbols.find(|&it| store.alphabet().name(it) == name);
                let symbol = seen.or_else(|| Some(store.symbol(&name, *arities.get(&name)?)))?;
                (commas < store.alphabet().arity(symbol)).then(|| vec![(symbol, commas)])?
            }
        };
        steps.extend(tails(conses).chain(is_head.then_some((cons, 0))));
        left = steps.into_iter().fold(left, |set, (symbol, at)| store.project(set, symbol, at));
    }
    Some(left)
}

/// The values that get to the `case` keyword at an offset.
fn left_for_case(report: &Report<'_>, keyword: usize) -> Option<StateId> {
    let analysis = report.analysis();
    statements_around(analysis, keyword).into_iter().find_map(|(item, stmt)| {
        let (function, map) = (analysis.function(item), analysis.source_map(item));
        let Stmt::Match { subject, cases } = &function.stmts[stmt] else { return None };
        let values = analysis.template(item).values.iter().filter(|value| value.expr == *subject);
        let values: Vec<_> =
            values.map(|value| report.joined(item, value.set, value.reach)).collect();
        let is_earlier = |position: usize| {
            analysis.place(item, map.branch_header(stmt, position)).start < keyword
        };
        let earlier: Vec<_> = cases
            .iter()
            .enumerate()
            .filter(|&(at, case)| case.guard.is_none() && is_earlier(at))
            .collect();
        let mut sets = analysis.sets();
        let (budget, store) = (&mut sets.budget(), sets.store());
        let all = Some(store.union(&values)).filter(|&all| all != Store::EMPTY)?;
        earlier.into_iter().try_fold(all, |left, (_, case)| {
            let taken = pattern_set(store, function, case.pattern);
            store.difference(left, taken, budget).ok()
        })
    })
}

/// One that is open at the cursor, with the `,` before the cursor in it, and the `::` since the last.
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

/// For each open bracket, the outermost first: whether what holds the cursor in it is followed by `::`.
fn heads_of_conses(after: &str, open: usize) -> Vec<bool> {
    use TokenKind::*;
    // `level` is the innermost of those brackets that is still open.
    let (mut heads, mut depth, mut level, mut is_same_item) = (vec![false; open], open, open, true);
    let line = after.lines().next().unwrap_or_default();
    for (kind, _) in pleach_lang::tokens(line).take_while(|it| !matches!(it.0, Then | If)) {
        match kind {
            OpenParen | OpenBracket => depth += 1,
            CloseParen | CloseBracket if depth == level => {
                (depth, level) = (depth.saturating_sub(1), level.saturating_sub(1));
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
