//! The grammar of expressions, patterns and sets.

use chumsky::pratt::{infix, left, postfix, prefix};
use chumsky::prelude::*;
use la_arena::Idx;

use super::ast::{Expr, ExprId, Integer, Pattern, PatternId, Set, SetId, Spanned, Term, TermNode};
use super::combinators::{
    BoxedRule, Matched, Rule, alloc, arguments, complain, complain_at, elements, identifier,
    missing, parenthesized, required, span_of, token,
};
use super::lexer::TokenKind as T;
use super::problem::Problem;
use crate::ir::{Arithmetic, Comparison};

pub(super) fn expr(set: BoxedRule<SetId>) -> BoxedRule<ExprId> {
    recursive(|expr| {
        let projection = token(T::Dot)
            .ignore_then(required(token(T::Int), "the position of an argument, as in `pair.1(P)`"))
            .then(required(parenthesized(expr.clone()), "`(`"));
        let named = identifier(T::Name)
            .then(arguments(expr.clone()).map(Ok).or(projection.map(Err)).or_not())
            .map(|(name, suffix)| match suffix {
                None => Expr::Term(Term::Apply(name, Default::default())),
                Some(Ok(args)) => Expr::Term(Term::Apply(name, args)),
                Some(Err((Some(index), Some(operand)))) => Expr::Project { name, index, operand },
                Some(Err(_)) => Expr::Term(Term::Error),
            });
        let input = token(T::Input)
            .ignore_then(required(parenthesized(set.clone()), "`(`"))
            .map(|set| set.map_or(Expr::Term(Term::Error), Expr::Input));
        let special = choice((
            named,
            token(T::Int).to(Expr::Int),
            token(T::Question).to(Expr::Choice),
            input,
        ));

        let comparison = select! {
            T::Equal | T::Equals => Comparison::Equal,
            T::NotEqual => Comparison::NotEqual,
            T::Less => Comparison::Less,
            T::LessOrEqual => Comparison::LessOrEqual,
            T::Greater => Comparison::Greater,
            T::GreaterOrEqual => Comparison::GreaterOrEqual,
        };
        let additive = select! { T::Plus => Arithmetic::Add, T::Minus => Arithmetic::Subtract };
        let multiplicative = select! {
            T::Star => Arithmetic::Multiply,
            T::Slash => Arithmetic::Divide,
            T::Percent => Arithmetic::Remainder,
        };
        let arithmetic = |left, (operator, position), right, matched: Matched| {
            check_operands(left, position, right, matched);
            alloc(Expr::Arithmetic(operator, left, right), matched)
        };
        atom(expr, special, "an expression").pratt((
            infix(left(1), token(T::Or), |left, _, right, matched| {
                alloc(Expr::Or(left, right), matched)
            }),
            infix(left(2), token(T::And), |left, _, right, matched| {
                alloc(Expr::And(left, right), matched)
            }),
            prefix(3, token(T::Not), |_, operand, matched| alloc(Expr::Not(operand), matched)),
            infix(left(4), placed(comparison), |left, (operator, position), right, matched| {
                check_unchained(left, position, matched);
                check_operands(left, position, right, matched);
                alloc(Expr::Compare(operator, left, right), matched)
            }),
            postfix(4, placed(token(T::Is).ignore_then(set)), |left, (set, position), matched| {
                check_unchained(left, position, matched);
                alloc(Expr::Is(left, set), matched)
            }),
            infix(left(5), placed(token(T::Cons)), |left, (_, position), right, matched| {
                check_operands(left, position, right, matched);
                chain(
                    left,
                    right,
                    matched,
                    |items| Expr::Term(Term::Cons(items)),
                    |node| match node {
                        Expr::Term(Term::Cons(items)) => Some(items),
                        _ => None,
                    },
                )
            }),
            infix(left(6), placed(additive), arithmetic),
            infix(left(7), placed(multiplicative), arithmetic),
            prefix(8, token(T::Minus), |_, operand: ExprId, matched: Matched| {
                if matches!(matched.state().tree.exprs[operand].node, Expr::Not(_)) {
                    complain(Problem::LooseNot, matched);
                }
                alloc(Expr::Negate(operand), matched)
            }),
        ))
    })
    .boxed()
}

pub(super) fn pattern() -> BoxedRule<PatternId> {
    recursive(|pattern| {
        let int = integer(token(T::Minus).to(true))
            .map(|integer| integer.map_or(Pattern::Term(Term::Error), Pattern::Int));
        atom(pattern.clone(), application(pattern).or(int), "a pattern").pratt(infix(
            left(1),
            token(T::Cons),
            |left, _, right, matched| {
                chain(
                    left,
                    right,
                    matched,
                    |items| Pattern::Term(Term::Cons(items)),
                    |node| match node {
                        Pattern::Term(Term::Cons(items)) => Some(items),
                        _ => None,
                    },
                )
            },
        ))
    })
    .boxed()
}

pub(super) fn set() -> BoxedRule<SetId> {
    recursive(|set| {
        let bound = integer(select! { T::Minus => true, T::Plus => false });
        let from =
            bound.clone().then(token(T::DotDot).ignore_then(bound.clone().or_not()).or_not());
        let from = from.map(|bounds| match bounds {
            (Some(value), None) => Set::Int(value),
            (Some(low), Some(high)) => Set::Range(Some(low), high.flatten()),
            (None, _) => Set::Term(Term::Error),
        });
        let up_to = token(T::DotDot)
            .ignore_then(required(bound, "an integer"))
            .map(|high| Set::Range(None, high.flatten()));
        atom(set.clone(), choice((application(set), from, up_to)), "a set").pratt((
            infix(left(1), token(T::Bar), |left, _, right, matched| {
                chain(left, right, matched, Set::Union, |node| match node {
                    Set::Union(items) => Some(items),
                    _ => None,
                })
            }),
            infix(left(2), token(T::Ampersand), |left, _, right, matched| {
                chain(left, right, matched, Set::Intersection, |node| match node {
                    Set::Intersection(items) => Some(items),
                    _ => None,
                })
            }),
            infix(left(3), token(T::Cons), |left, _, right, matched| {
                chain(
                    left,
                    right,
                    matched,
                    |items| Set::Term(Term::Cons(items)),
                    |node| match node {
                        Set::Term(Term::Cons(items)) => Some(items),
                        _ => None,
                    },
                )
            }),
            prefix(4, token(T::Tilde), |_, operand, matched| {
                alloc(Set::Complement(operand), matched)
            }),
        ))
    })
    .boxed()
}

type Id<N> = Idx<Spanned<N>>;

/// The atoms that all three grammars share, around those that are `special` to one.
fn atom<N: TermNode>(
    inner: impl Rule<Id<N>>,
    special: impl Rule<N>,
    what: &'static str,
) -> BoxedRule<Id<N>> {
    let rest = choice((
        elements(inner.clone()).map(|list| Term::List(list.items)),
        parenthesized(inner).map(Term::Paren),
        token(T::String).map(|_| Term::String),
        // An unknown character has been reported already.
        token(T::Unknown).map(|_| Term::Error),
        missing(what).map(|()| Term::Error),
    ));
    choice((identifier(T::Var).map(|_| N::from_term(Term::Var)), special, rest.map(N::from_term)))
        .map_with(alloc)
        .boxed()
}

fn application<N: TermNode>(inner: impl Rule<Id<N>>) -> impl Rule<N> {
    identifier(T::Name)
        .then(arguments(inner).or_not())
        .map(|(name, args)| N::from_term(Term::Apply(name, args.unwrap_or_default())))
}

/// Gives `None` for a sign without digits.
fn integer(is_negative: impl Rule<bool>) -> impl Rule<Option<Integer>> {
    let unsigned = token(T::Int).map(|digits| Some(Integer { is_negative: false, digits }));
    let signed = is_negative
        .then(required(token(T::Int), "an integer"))
        .map(|(is_negative, digits)| Some(Integer { is_negative, digits: digits? }));
    unsigned.or(signed)
}

/// An operator with the position of its first token.
fn placed<O: 'static>(operator: impl Rule<O>) -> impl Rule<(O, usize)> {
    operator.map_with(|operator, matched: Matched| (operator, matched.span().start))
}

/// Adds `right` to the chain that `left` is, or starts one, so that a long chain is one flat node.
fn chain<N: TermNode>(
    left: Id<N>,
    right: Id<N>,
    matched: Matched,
    start: fn(Vec<Id<N>>) -> N,
    links: fn(&mut N) -> Option<&mut Vec<Id<N>>>,
) -> Id<N> {
    let span = span_of(matched);
    let chain = &mut N::arena(&mut matched.state().tree)[left];
    let Some(items) = links(&mut chain.node) else {
        return alloc(start(vec![left, right]), matched);
    };
    items.push(right);
    chain.span = span;
    left
}

fn check_unchained(left: ExprId, operator: usize, matched: Matched) {
    if matches!(matched.state().tree.exprs[left].node, Expr::Compare(..) | Expr::Is(..)) {
        complain_at(operator, Problem::ChainedComparison, matched);
    }
}

/// A Pratt parser lets a loose prefix or postfix operator stand next to a tighter infix one.
fn check_operands(left: ExprId, operator: usize, right: ExprId, matched: Matched) {
    let exprs = &matched.state().tree.exprs;
    let problem = match (&exprs[left].node, &exprs[right].node) {
        (Expr::Is(..), _) => Problem::LooseIs,
        (_, Expr::Not(_)) => Problem::LooseNot,
        _ => return,
    };
    complain_at(operator, problem, matched);
}
