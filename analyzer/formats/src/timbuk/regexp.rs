//! Timbuk 3's regular tree expressions. Their operators are ordinary characters elsewhere in a file.

use logos::Logos;
use pleach_automata::{Builder, StateId, deep};
use pleach_notation::{Read, ReadError, Tokens};

use super::lexer::{percent, rest_of_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
enum Token {
    #[regex(r#"[^\s(),:%"|*.\[\]]"#, |lexer| rest_of_name(lexer, "|*.[]"))]
    #[token("%", percent)]
    Name,
    #[regex(r"[(),|*.\[\]]|->")]
    Mark,
}

enum Expression<'a> {
    Apply(&'a str, Vec<Self>),
    Union(Vec<Self>),
    /// `e * c`
    Iterate(Box<Self>, &'a str),
    /// `e . c replacement`
    Substitute(Box<Self>, &'a str, Box<Self>),
    /// `[e]`, which a `*` inside stands for.
    Scope(Box<Self>),
    Repeat,
}

/// The key under which the innermost scope is bound.
const SCOPE: &str = "*";

/// Reads the expression at an offset, and returns its automaton and where it ends.
pub(super) fn read(text: &str, offset: usize) -> Read<(Builder, usize)> {
    let mut tokens = Tokens::at(text, offset);
    let mut builder = Builder::default();
    let expression = Expression::Scope(Box::new(union(&mut tokens)?));
    let state = builder.state();
    expression.compile(state, &mut Vec::new(), &mut builder);
    builder.accept(state);
    Ok((builder, tokens.end))
}

fn union<'a>(tokens: &mut Tokens<'a, Token>) -> Read<Expression<'a>> {
    tokens.enter()?;
    let mut alternatives = vec![deep(|| product(tokens))?];
    while tokens.eat("|") {
        alternatives.push(deep(|| product(tokens))?);
    }
    tokens.leave();
    Ok(Expression::Union(alternatives))
}

fn product<'a>(tokens: &mut Tokens<'a, Token>) -> Read<Expression<'a>> {
    let mut expression = iteration(tokens)?;
    for _ in 0..pleach_notation::MAX_NESTING {
        if !tokens.eat(".") {
            return Ok(expression);
        }
        let constant = tokens.take(Token::Name, "a constant")?;
        expression =
            Expression::Substitute(Box::new(expression), constant, Box::new(iteration(tokens)?));
    }
    Err(ReadError::too_deep(tokens.span()))
}

fn iteration<'a>(tokens: &mut Tokens<'a, Token>) -> Read<Expression<'a>> {
    let mut expression = primary(tokens)?;
    for _ in 0..pleach_notation::MAX_NESTING {
        if !tokens.eat("*") {
            return Ok(expression);
        }
        expression =
            Expression::Iterate(Box::new(expression), tokens.take(Token::Name, "a constant")?);
    }
    Err(ReadError::too_deep(tokens.span()))
}

fn primary<'a>(tokens: &mut Tokens<'a, Token>) -> Read<Expression<'a>> {
    if tokens.eat("*") {
        return Ok(Expression::Repeat);
    } else if tokens.eat("(") {
        let inner = union(tokens)?;
        tokens.expect(")")?;
        return Ok(inner);
    } else if tokens.eat("[") {
        let inner = union(tokens)?;
        tokens.expect("]")?;
        return Ok(Expression::Scope(Box::new(inner)));
    }
    let name = tokens.take(Token::Name, "a regular expression")?;
    let mut args = Vec::new();
    // After a space, a parenthesis can only open a comment.
    if tokens.span().start == tokens.end && tokens.eat("(") && !tokens.eat(")") {
        while tokens.has_argument(args.len())? {
            args.push(union(tokens)?);
        }
        tokens.expect(")")?;
    }
    Ok(Expression::Apply(name, args))
}

impl<'a> Expression<'a> {
    /// Adds the expression's terms to a state.
    fn compile(&self, target: StateId, bound: &mut Vec<(&'a str, StateId)>, builder: &mut Builder) {
        let lookup = |name: &str| bound.iter().rfind(|it| it.0 == name).map(|it| it.1);
        match self {
            Self::Apply(name, args) => match lookup(name).filter(|_| args.is_empty()) {
                Some(state) => builder.epsilon(state, target),
                None => {
                    let args: Vec<_> = args.iter().map(|arg| arg.state(bound, builder)).collect();
                    let symbol = builder.symbol(name, args.len());
                    builder.transition(symbol, args, target);
                }
            },
            Self::Repeat => {
                if let Some(scope) = lookup(SCOPE) {
                    builder.epsilon(scope, target);
                }
            }
            Self::Union(alternatives) => {
                // What stands beside a `*` ends the repetition, so it is in the scope by itself too.
                let repeats = alternatives.iter().any(|it| matches!(it, Self::Repeat));
                let scope = lookup(SCOPE).filter(|_| repeats);
                if let Some(scope) = scope {
                    builder.epsilon(target, scope);
                }
                for alternative in alternatives {
                    deep(|| alternative.compile(target, bound, builder));
                }
            }
            Self::Scope(body) => {
                let scope = builder.state();
                body.under((SCOPE, scope), scope, bound, builder);
                builder.epsilon(scope, target);
            }
            Self::Iterate(body, constant) => {
                let state = Self::Apply(constant, Vec::new()).state(bound, builder);
                body.under((constant, state), state, bound, builder);
                builder.epsilon(state, target);
            }
            Self::Substitute(body, constant, replacement) => {
                body.under((constant, replacement.state(bound, builder)), target, bound, builder);
            }
        }
    }

    fn state(&self, bound: &mut Vec<(&'a str, StateId)>, builder: &mut Builder) -> StateId {
        let state = builder.state();
        deep(|| self.compile(state, bound, builder));
        state
    }

    fn under(
        &self,
        binding: (&'a str, StateId),
        target: StateId,
        bound: &mut Vec<(&'a str, StateId)>,
        builder: &mut Builder,
    ) {
        bound.push(binding);
        deep(|| self.compile(target, bound, builder));
        bound.pop();
    }
}
