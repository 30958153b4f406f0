//! Lowers formulas and terms, and checks that each is of the kind that its place needs.

use std::ops::Range;

use pleach_automata::deep;
use pleach_notation::{Read, ReadError, excerpt};

use super::{
    meaning::{Lowering, Named, Value, about},
    syntax::{Binary, Expr, Kind, Name, Unary},
};
use crate::formula::{Domain, Formula, Order, Position, Set, Step};

type Span = Range<usize>;

impl<'a> Lowering<'a> {
    pub(super) fn formula(&mut self, expr: &'a Expr) -> Read<Formula> {
        match self.value(expr)? {
            Value::Formula(it) => Ok(it),
            other => Err(mismatch("a formula", other, expr)),
        }
    }

    pub(super) fn number(&mut self, expr: &'a Expr) -> Read<isize> {
        match self.value(expr)? {
            Value::Number(it) => Ok(it),
            other => Err(mismatch("a constant number", other, expr)),
        }
    }

    pub(super) fn set(&mut self, expr: &'a Expr) -> Read<Set> {
        match self.value(expr)? {
            Value::Set(it) => Ok(it),
            Value::Number(number) if self.label(&number.to_string()).is_some() => {
                let message =
                    format!("a symbol that is a number goes in quotes: write `\"{number}\"`");
                Err(ReadError::malformed(expr.span.clone(), message))
            }
            other => Err(mismatch("a set", other, expr)),
        }
    }

    pub(super) fn position(&mut self, expr: &'a Expr) -> Read<Position> {
        let value = self.value(expr)?;
        self.as_position(value, expr)
    }

    fn as_position(&mut self, value: Value, expr: &Expr) -> Read<Position> {
        match value {
            Value::Position(it) => Ok(it),
            Value::Number(number) => {
                self.require(true, "a number as a position", &expr.span)?;
                Ok(self.formulas.at(natural(number, expr)?))
            }
            other => Err(mismatch("a position", other, expr)),
        }
    }

    fn require(&self, words: bool, what: &str, span: &Span) -> Read<()> {
        if matches!(self.formulas.domain(), Domain::Words) == words {
            return Ok(());
        }
        let modes = if words { "`ws1s` or `m2l-str`" } else { "`ws2s`, `m2l-tree` or `terms`" };
        Err(ReadError::malformed(span.clone(), format!("{what} needs the header {modes}")))
    }

    fn value(&mut self, expr: &'a Expr) -> Read<Value> {
        self.check_size(&expr.span)?;
        let outer = self.formulas.set_origin(expr.span.clone());
        let value = deep(|| self.lower(expr));
        self.formulas.set_origin(outer);
        value
    }

    fn lower(&mut self, Expr { kind, span }: &'a Expr) -> Read<Value> {
        Ok(match kind {
            Kind::Truth(it) => Value::Formula(if *it { Formula::TRUE } else { Formula::FALSE }),
            Kind::Number(it) => Value::Number(*it),
            Kind::Root => {
                self.require(false, "`root`", span)?;
                Value::Position(self.formulas.at(0))
            }
            Kind::Label(name) => self.label(name).ok_or_else(|| {
                let message = format!("`{}` is not in a `terms` header", excerpt(name));
                ReadError::malformed(span.clone(), message)
            })?,
            Kind::Call(name, arguments) => self.named(name, arguments)?,
            Kind::Set(elements) => Value::Set(self.listed(elements)?),
            Kind::Unary(operator, operand) => self.unary(*operator, operand, span)?,
            Kind::Binary(operator, operands) => self.binary(*operator, operands, span)?,
            Kind::And(parts) | Kind::Or(parts) => {
                let parts: Vec<_> = parts.iter().map(|it| self.formula(it)).collect::<Read<_>>()?;
                let formulas = &mut self.formulas;
                Value::Formula(if let Kind::And(_) = kind {
                    formulas.and(parts)
                } else {
                    formulas.or(parts)
                })
            }
            Kind::Path(start, steps) => {
                self.require(false, "a step with `.` or `^`", span)?;
                let value = self.value(start)?;
                steps.iter().try_fold(value, |value, &step| self.moved(value, step, start, span))?
            }
            Kind::Quantified { is_universal, binders, body } => {
                Value::Formula(self.quantified(*is_universal, binders, body)?)
            }
            Kind::Let(definitions, body) => Value::Formula(self.definitions(definitions, body)?),
        })
    }

    fn named(&mut self, name: &Name, arguments: &'a [Expr]) -> Read<Value> {
        match self.lookup(&name.text) {
            Some(Named::Predicate(it)) => self.call(name, &it, arguments).map(Value::Formula),
            Some(_) if !arguments.is_empty() => Err(about(name, "is not a predicate")),
            Some(Named::Constant(number)) => Ok(Value::Number(number)),
            Some(Named::Variable(variable, _)) => {
                self.needs.mentioned.push(variable);
                self.used.insert(variable);
                Ok(match variable.order() {
                    Order::Boolean => Value::Formula(self.formulas.boolean(variable)),
                    Order::Position => Value::Position(Position::Variable(variable)),
                    Order::Set => Value::Set(Set::Variable(variable)),
                })
            }
            None => match self.label(&name.text) {
                Some(_) if !arguments.is_empty() => Err(about(
                    name,
                    "is the set of the positions with that symbol; test one with `in`",
                )),
                None if name.text == "$" && matches!(self.formulas.domain(), Domain::Terms(_)) => {
                    Ok(Value::Set(self.formulas.whole_term()))
                }
                None if ["ws1s", "ws2s", "m2l"].contains(&&*name.text) => {
                    Err(about(name, "starts a header, which must come first in the main file"))
                }
                label => {
                    label.ok_or_else(|| about(name, "is not declared before this declaration"))
                }
            },
        }
    }

    fn label(&mut self, name: &str) -> Option<Value> {
        let Domain::Terms(alphabet) = self.formulas.domain() else { return None };
        alphabet.symbols().find(|&it| alphabet.name(it) == name)?;
        Some(Value::Set(self.formulas.labelled(name)))
    }

    fn listed(&mut self, elements: &'a [(Expr, Option<Expr>)]) -> Read<Set> {
        let mut sets = Vec::new();
        for (first, last) in elements {
            let first = self.position(first)?;
            sets.push(match last.as_ref().map(|it| self.position(it)).transpose()? {
                Some(last) => self.formulas.interval(first, last),
                None => self.formulas.singleton(first),
            });
        }

        Ok(self.formulas.union(&sets))
    }

    fn unary(&mut self, operator: Unary, operand: &'a Expr, span: &Span) -> Read<Value> {
        Ok(match operator {
            Unary::Not => Value::Formula(!self.formula(operand)?),
            Unary::Negative => fitting(self.number(operand)?.checked_neg(), span)?,
            Unary::Restrict => {
                let condition = self.formula(operand)?;
                self.needs.conditions.push(condition);
                Value::Formula(Formula::TRUE)
            }
            Unary::Empty => {
                let set = self.set(operand)?;
                Value::Formula(self.formulas.is_empty(set))
            }
            Unary::Min | Unary::Max => {
                self.require(true, "`min` or `max`", span)?;
                let set = self.set(operand)?;
                Value::Position(self.formulas.extreme(set, matches!(operator, Unary::Max)))
            }
            Unary::Bits => {
                self.require(true, "`pconst`", span)?;
                let number = natural(self.number(operand)?, operand)?;
                let mut bits = Vec::new();
                for bit in (0..usize::BITS as usize).filter(|bit| number >> bit & 1 != 0) {
                    let position = self.formulas.at(bit);
                    bits.push(self.formulas.singleton(position));
                }
                Value::Set(self.formulas.union(&bits))
            }
        })
    }

    fn binary(&mut self, operator: Binary, [a, b]: &'a [Expr; 2], span: &Span) -> Read<Value> {
        use Binary::*;
        let formula = match operator {
            Iff | Implies => {
                let a = self.formula(a)?;
                let b = self.formula(b)?;
                if operator == Iff { self.formulas.iff(a, b) } else { self.formulas.implies(a, b) }
            }
            In | NotIn => {
                let a = self.position(a)?;
                let b = self.set(b)?;
                self.formulas.member(a, b)
            }
            Equal | Unequal => self.equal(a, b, span)?,
            Less | AtMost | Greater | AtLeast => {
                let a = self.position(a)?;
                let b = self.position(b)?;
                let (a, b) = if matches!(operator, Less | AtMost) { (a, b) } else { (b, a) };
                let formulas = &mut self.formulas;
                if matches!(operator, Less | Greater) {
                    formulas.before(a, b)
                } else {
                    formulas.at_most(a, b)
                }
            }
            Sub | Union | Inter | Difference => {
                let a = self.set(a)?;
                let b = self.set(b)?;
                match operator {
                    Sub => self.formulas.subset(a, b),
                    Union => return Ok(Value::Set(self.formulas.union(&[a, b]))),
                    _ => return Ok(Value::Set(self.formulas.filter(a, b, operator == Inter))),
                }
            }
            Plus | Minus => return self.sum(a, operator == Plus, b, span),
            Times => return fitting(self.number(a)?.checked_mul(self.number(b)?), span),
            Divide => {
                return match (self.number(a)?, self.number(b)?) {
                    (_, 0) => Err(ReadError::malformed(span.clone(), "this divides by zero")),
                    (a, b) => fitting(a.checked_div(b), span),
                };
            }
            Modulo => {
                return Err(ReadError::malformed(
                    span.clone(),
                    "`%` must follow a sum, as in `x + 1 % y`",
                ));
            }
        };
        Ok(Value::Formula(if matches!(operator, NotIn | Unequal) { !formula } else { formula }))
    }

    fn equal(&mut self, left: &'a Expr, right: &'a Expr, span: &Span) -> Read<Formula> {
        match self.value(left)? {
            Value::Formula(_) => {
                Err(ReadError::malformed(span.clone(), "formulas are compared with `<=>`, not `=`"))
            }
            Value::Set(a) => {
                let b = self.set(right)?;
                Ok(self.formulas.same_set(a, b))
            }
            a => {
                let a = self.as_position(a, left)?;
                let b = self.position(right)?;
                Ok(self.formulas.equal(a, b))
            }
        }
    }

    fn sum(&mut self, left: &'a Expr, is_plus: bool, right: &'a Expr, span: &Span) -> Read<Value> {
        let start = self.value(left)?;
        if let Kind::Binary(Binary::Modulo, operands) = &right.kind {
            self.require(true, "`%`", span)?;
            let count = self.number(&operands[0])?;
            let modulus = self.position(&operands[1])?;
            let mut position = self.as_position(start, left)?;
            for _ in 0..count.unsigned_abs() {
                self.check_size(span)?;
                position = self.formulas.rotate(position, is_plus == (count > 0), modulus);
            }
            return Ok(Value::Position(position));
        }
        let amount = self.number(right)?;
        let amount = if is_plus { amount } else { amount.saturating_neg() };
        if let Value::Number(start) = start {
            return fitting(start.checked_add(amount), span);
        }
        self.require(true, "a step with `+` or `-`", span)?;
        self.moved(start, Step::Add(amount), left, span)
    }

    fn moved(&mut self, value: Value, step: Step, start: &Expr, span: &Span) -> Read<Value> {
        self.check_size(span)?;
        match value {
            Value::Position(it) => Ok(Value::Position(self.formulas.step(it, step))),
            Value::Set(it) => Ok(Value::Set(self.formulas.image(it, step))),
            other => Err(mismatch("a position or a set", other, start)),
        }
    }
}

fn mismatch(wanted: &str, found: Value, expr: &Expr) -> ReadError {
    let found = match found {
        Value::Formula(_) => "a formula",
        Value::Number(_) => "a number",
        Value::Position(_) => "a position",
        Value::Set(_) => "a set",
    };
    ReadError::malformed(expr.span.clone(), format!("expected {wanted}, but this is {found}"))
}

fn natural(number: isize, expr: &Expr) -> Read<usize> {
    let negative =
        |_| ReadError::malformed(expr.span.clone(), format!("this is {number}, below 0"));
    number.try_into().map_err(negative)
}

fn fitting(number: Option<isize>, span: &Span) -> Read<Value> {
    let too_large = || ReadError::limit(span.clone(), "this number is too large".into());
    number.map(Value::Number).ok_or_else(too_large)
}
