//! The grammar of items and statements.

use chumsky::prelude::*;

use super::ast::{
    Arm, Block, Case, Chunk, ExprId, Function, Item, List, Param, SetId, Spanned, Stmt, TypeDef,
};
use super::combinators::{
    BoxedRule, Matched, Rule, arguments, complain, expect_ahead, header_end, identifier, missing,
    mute_expectations, required, span_of, stray_tokens, token,
};
use super::lexer::TokenKind as T;
use super::problem::Problem;
use super::terms;
use crate::Span;

pub(super) fn chunk() -> BoxedRule<Chunk> {
    let set = terms::set();
    let block = block(terms::expr(set.clone()));
    let item = choice((function(set.clone(), block.clone()), type_def(set), import()))
        .then_ignore(token(T::Semicolon).or_not());
    let more = any().then(missing("a statement")).ignore_then(block.clone());
    mute_expectations()
        .ignore_then(item.or_not())
        .then(block.foldl(more.repeated(), |mut statements, more| {
            statements.extend(more);
            statements
        }))
        .map(|(item, statements)| Chunk { item: item.flatten(), statements })
        .boxed()
}

/// One expression with nothing after it.
pub(super) fn lone_expr() -> BoxedRule<ExprId> {
    let rest = missing("the end of the value").then(any().repeated()).ignored();
    terms::expr(terms::set()).then_ignore(end().or(rest)).boxed()
}

fn import() -> impl Rule<Option<Item>> {
    token(T::Import)
        .ignore_then(required(token(T::String), "a path in double quotes"))
        .map(|path| path.map(Item::Import))
}

fn type_def(set: BoxedRule<SetId>) -> BoxedRule<Option<Item>> {
    let near_miss = select! { T::Equal | T::Assign | T::Colon => () };
    token(T::Type)
        .ignore_then(item_name("the type's name"))
        .then(arguments(parameter_name()).map(List::without_gaps).or_not())
        .then_ignore(token(T::Equals).ignored().or(missing("`=`").then_ignore(near_miss.or_not())))
        .then(header(set))
        .map(|((name, params), (span, body))| {
            let end = span.empty_at_end();
            Some(Item::Type(TypeDef { name: name?, params: params.unwrap_or_default(), body, end }))
        })
        .boxed()
}

fn function(set: BoxedRule<SetId>, block: BoxedRule<Block>) -> BoxedRule<Option<Item>> {
    let param = parameter_name()
        .then(token(T::Colon).ignore_then(set.clone()).or_not())
        .map(|(name, set)| Some(Param { name: name?, set }));
    token(T::Fn)
        .ignore_then(item_name("the function's name"))
        .then(required(arguments(param).map(List::without_gaps), "`(`"))
        .then(token(T::Arrow).ignore_then(set).or_not())
        .then_ignore(header_end(T::Do, "`do`"))
        .then(block)
        .then(block_end())
        .map(|((((name, params), result), body), end)| {
            let name = name?;
            let params = params.unwrap_or(List { closer: name.empty_at_end(), ..List::default() });
            Some(Item::Function(Function { name, params, result, body, end }))
        })
        .boxed()
}

fn item_name(what: &'static str) -> impl Rule<Option<Span>> {
    required(token(T::Name).or(mistaken(token(T::Var), Problem::UpperCaseName)), what)
}

fn parameter_name() -> impl Rule<Option<Span>> {
    let lower_case = mistaken(identifier(T::Name), Problem::LowerCaseVariable);
    required(identifier(T::Var).or(lower_case), "a parameter")
}

fn block(expr: BoxedRule<ExprId>) -> BoxedRule<Block> {
    recursive(|block| {
        let keyword = select! {
            T::Return => Stmt::Return as fn(ExprId) -> Stmt,
            T::Assert => Stmt::Assert,
            T::Assume => Stmt::Assume,
            T::Print => Stmt::Print,
        };
        let label = token(T::At)
            .ignore_then(required(identifier(T::Var).or(identifier(T::Name)), "a label"))
            .map(|name| name.map_or(Stmt::Error, Stmt::Label));
        let call = token(T::Name).then(arguments(expr.clone()));
        let statement = choice((
            assignment(expr.clone()),
            keyword.then(expr.clone()).map(|(statement, operand)| statement(operand)),
            compound(expr, block),
            call.map(|(name, args)| Stmt::Call(name, args)),
            label,
            select! { T::Break => Stmt::Break, T::Continue => Stmt::Continue, T::Skip => Stmt::Skip },
            stray_tokens().to(Stmt::Error),
        ));
        statement
            .map_with(|node, matched: Matched| {
                let span = span_of(matched);
                matched.state().tree.stmts.alloc(Spanned { node, span })
            })
            .then_ignore(token(T::Semicolon).or_not())
            .repeated()
            .collect()
    })
    .boxed()
}

fn assignment(expr: BoxedRule<ExprId>) -> BoxedRule<Stmt> {
    let target = token(T::Var).or(mistaken(token(T::Name), Problem::LowerCaseVariable));
    let operator = token(T::Assign).or(mistaken(token(T::Equals), Problem::EqualsAssigns));
    target
        .then_ignore(operator)
        .then(expr)
        .map(|(target, value)| Stmt::Assign(target, value))
        .boxed()
}

fn compound(expr: BoxedRule<ExprId>, block: impl Rule<Block>) -> BoxedRule<Stmt> {
    let arm = |keyword, body_keyword, what| {
        header(token(keyword).ignore_then(expr.clone()))
            .then_ignore(header_end(body_keyword, what))
            .then(block.clone())
            .map(|((header, condition), body)| Arm { header, condition, body })
    };
    let conditional = arm(T::If, T::Then, "`then`")
        .map(|first| vec![first])
        .foldl(arm(T::Elif, T::Then, "`then`").repeated(), |mut arms, arm| {
            arms.push(arm);
            arms
        })
        .then(token(T::Else).ignore_then(block.clone()).or_not())
        .map(|(arms, otherwise)| Stmt::If { arms, otherwise: otherwise.unwrap_or_default() });
    let repetition = arm(T::While, T::Do, "`do`").map(Stmt::While);

    let guard = token(T::If).ignore_then(expr.clone());
    let case = header(token(T::Case).ignore_then(terms::pattern()).then(guard.or_not()))
        .then_ignore(header_end(T::Then, "`then`"))
        .then(block.clone())
        .map(|((header, (pattern, guard)), body)| Case { header, pattern, guard, body });
    let selection = header(token(T::Match).ignore_then(expr))
        .then_ignore(token(T::OpenBrace).or_not())
        .then_ignore(expect_ahead([T::Case, T::End], "`case`"))
        .then(block)
        .then(case.repeated().collect())
        .map(|(((header, subject), _misplaced), cases)| Stmt::Match { header, subject, cases });

    choice((conditional, repetition, selection)).then_ignore(block_end()).boxed()
}

fn block_end() -> impl Rule<Span> {
    token(T::End).or(missing("`end`").map_with(|(), matched| span_of(matched)))
}

fn header<O: 'static>(rule: impl Rule<O>) -> impl Rule<(Span, O)> {
    rule.map_with(|output, matched| (span_of(matched), output))
}

/// Accepts a common mistake, so that what follows it parses as it was meant.
fn mistaken(rule: impl Rule<Span>, problem: Problem) -> impl Rule<Span> {
    rule.validate(move |span, matched, _| {
        complain(problem, matched);
        span
    })
}
