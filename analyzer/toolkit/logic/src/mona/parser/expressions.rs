//! Formulas and terms, by precedence climbing.

use pleach_automata::deep;
use pleach_notation::{Read, ReadError};

use super::{NODE_BYTES, Parser, Token, shifted};
use crate::{
    formula::{Order, Step},
    mona::syntax::{Binary, Binder, Expr, Kind, Unary},
};

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Iff,
    Implies,
    Or,
    And,
    Membership,
    Comparison,
    Union,
    Inter,
    Difference,
    Sum,
    Product,
    Path,
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Read<Expr> {
        self.at_least(Level::Iff)
    }

    fn at_least(&mut self, level: Level) -> Read<Expr> {
        self.tokens.enter()?;
        self.hold(NODE_BYTES)?;
        let start = self.tokens.span().start;
        let kind = deep(|| self.prefixed(level))?;
        let mut expr = self.spanning(start, kind);
        let mut depth = 1;
        while let Some(own) = self.operator_level().filter(|&own| own >= level) {
            // Each operator puts what is before it one level deeper.
            self.tokens.enter()?;
            depth += 1;
            let kind = deep(|| self.infixed(expr, own))?;
            expr = self.spanning(start, kind);
        }
        for _ in 0..depth {
            self.tokens.leave();
        }
        Ok(expr)
    }

    fn spanning(&self, start: usize, kind: Kind) -> Expr {
        Expr { kind, span: shifted(start..self.tokens.end, self.base) }
    }

    fn operator_level(&self) -> Option<Level> {
        match self.tokens.text() {
            "|" => Some(Level::Or),
            "&" => Some(Level::And),
            "." | "^" => Some(Level::Path),
            other => binary(other).map(|it| it.1),
        }
    }

    fn infixed(&mut self, left: Expr, level: Level) -> Read<Kind> {
        if let Some((operator, _, right_level)) = binary(self.tokens.text()) {
            self.tokens.advance();
            return Ok(Kind::Binary(operator, Box::new([left, self.at_least(right_level)?])));
        }
        Ok(match level {
            Level::Or => Kind::Or(self.chain(left, "|", Level::And)?),
            Level::And => Kind::And(self.chain(left, "&", Level::Membership)?),
            _ => Kind::Path(Box::new(left), self.steps()?),
        })
    }

    fn chain(&mut self, first: Expr, mark: &str, level: Level) -> Read<Vec<Expr>> {
        let mut parts = vec![first];
        while self.tokens.eat(mark) {
            parts.push(self.at_least(level)?);
        }
        Ok(parts)
    }

    fn steps(&mut self) -> Read<Vec<Step>> {
        let mut steps = Vec::new();
        loop {
            self.hold(2 * size_of::<Step>() * self.tokens.text().len())?;
            if self.tokens.eat("^") {
                steps.push(Step::Parent);
            } else if !self.tokens.eat(".") {
                return Ok(steps);
            } else if let Some(most_children) = self.most_children {
                let digits = self.tokens.text();
                let is_child = digits.parse().is_ok_and(|it: usize| it < most_children);
                let is_row = digits.trim_matches(['0', '1']).is_empty() && !is_child;
                if digits.len() > 1 && (digits.starts_with('0') || is_row) {
                    return Err(self.tokens.expected("one step after each `.`, as in `x.0.1`"));
                }
                steps.push(Step::Child(self.tokens.arity("the number of a child")?));
            } else if self.tokens.text().trim_matches(['0', '1']).is_empty() {
                let sides = self.tokens.take(Token::Number, "`0` or `1`")?.bytes();
                steps.extend(sides.map(|digit| Step::Child((digit - b'0').into())));
            } else {
                return Err(self.tokens.expected("`0` or `1`"));
            }
        }
    }

    fn prefixed(&mut self, level: Level) -> Read<Kind> {
        for (stem, is_universal) in [("ex", false), ("all", true)] {
            if let Some(order) = self.keyword_with_order(stem) {
                let binders = self.binders(order)?;
                self.tokens.expect(":")?;
                return Ok(Kind::Quantified {
                    is_universal,
                    binders,
                    body: self.expression()?.into(),
                });
            }
        }
        if let Some(order) = self.keyword_with_order("let") {
            return self.definitions(order);
        }
        let (operator, own) = match self.tokens.text() {
            "~" => (Unary::Not, Level::Membership),
            "min" => (Unary::Min, Level::Union),
            "max" => (Unary::Max, Level::Union),
            "-" => (Unary::Negative, Level::Path),
            _ => return self.primary(),
        };
        self.tokens.advance();
        Ok(Kind::Unary(operator, self.at_least(own.max(level))?.into()))
    }

    fn definitions(&mut self, order: Order) -> Read<Kind> {
        let mut definitions = Vec::new();
        while definitions.is_empty() || self.tokens.eat(",") {
            let binder = Binder { name: self.name()?, order, restriction: None };
            self.tokens.expect("=")?;
            definitions.push((binder, self.at_least(Level::Comparison)?));
        }
        self.tokens.expect("in")?;
        Ok(Kind::Let(definitions, self.expression()?.into()))
    }

    fn primary(&mut self) -> Read<Kind> {
        let span = self.tokens.span();
        let word = self.tokens.text();
        if self.tokens.kind == Some(Token::Quoted) {
            return Ok(Kind::Label(self.quoted("a symbol")?.into()));
        }
        if self.tokens.kind == Some(Token::Name) && !super::KEYWORDS.contains(&word) {
            let name = self.name()?;
            let arguments =
                if self.tokens.eat("(") { self.list(")", Self::expression)? } else { Vec::new() };
            return Ok(Kind::Call(name, arguments));
        }
        if self.tokens.kind == Some(Token::Number) {
            let too_large = |_| ReadError::limit(span, "this number is too large".into());
            return self.tokens.advance().parse().map(Kind::Number).map_err(too_large);
        }
        let unexpected = self.tokens.expected("a formula or a term");
        Ok(match self.tokens.advance() {
            "true" | "false" => Kind::Truth(word == "true"),
            "root" if self.tokens.text() == "(" => {
                return Err(ReadError::unsupported(span, "the root of a universe"));
            }
            "root" => Kind::Root,
            "(" => self.closed()?.kind,
            "{" => Kind::Set(self.list("}", Self::elements)?),
            "empty" if self.tokens.text() != "(" => Kind::Set(Vec::new()),
            "empty" => self.applied(Unary::Empty)?,
            "restrict" => self.applied(Unary::Restrict)?,
            "pconst" => self.applied(Unary::Bits)?,
            _ => return Err(unexpected),
        })
    }

    fn applied(&mut self, operator: Unary) -> Read<Kind> {
        self.tokens.expect("(")?;
        Ok(Kind::Unary(operator, self.closed()?.into()))
    }

    fn closed(&mut self) -> Read<Expr> {
        let expr = self.expression()?;
        self.tokens.expect(")")?;
        Ok(expr)
    }

    fn list<T>(&mut self, close: &str, item: fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while !self.tokens.eat(close) {
            if !items.is_empty() && !self.tokens.eat(",") {
                return Err(self.tokens.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `x`, or `x,...,y`.
    fn elements(&mut self) -> Read<(Expr, Option<Expr>)> {
        let first = self.expression()?;
        if self.tokens.text() != "," || self.tokens.peek() != "..." {
            return Ok((first, None));
        }
        for mark in [",", "...", ","] {
            self.tokens.expect(mark)?;
        }
        Ok((first, Some(self.expression()?)))
    }
}

/// With its own level, and that of its right operand.
fn binary(text: &str) -> Option<(Binary, Level, Level)> {
    let comparison = |operator| (operator, Level::Comparison, Level::Union);
    let membership = |operator| (operator, Level::Membership, Level::Comparison);
    Some(match text {
        "<=>" => (Binary::Iff, Level::Iff, Level::Iff),
        "=>" => (Binary::Implies, Level::Implies, Level::Implies),
        "in" => membership(Binary::In),
        "notin" => membership(Binary::NotIn),
        "sub" => membership(Binary::Sub),
        "=" => comparison(Binary::Equal),
        "~=" => comparison(Binary::Unequal),
        "<" => comparison(Binary::Less),
        "<=" => comparison(Binary::AtMost),
        ">" => comparison(Binary::Greater),
        ">=" => comparison(Binary::AtLeast),
        "union" => (Binary::Union, Level::Union, Level::Inter),
        "inter" => (Binary::Inter, Level::Inter, Level::Difference),
        "\\" => (Binary::Difference, Level::Difference, Level::Sum),
        "+" => (Binary::Plus, Level::Sum, Level::Product),
        "-" => (Binary::Minus, Level::Sum, Level::Product),
        "*" => (Binary::Times, Level::Product, Level::Path),
        "/" => (Binary::Divide, Level::Product, Level::Path),
        "%" => (Binary::Modulo, Level::Product, Level::Path),
        _ => return None,
    })
}
