//! Predicates, macros and `let`. A body is lowered once for each pattern of roles among its arguments,
//! and a call puts the arguments into the result.

use std::{cell::RefCell, rc::Rc};

use pleach_notation::Read;
use rustc_hash::FxHashMap;

use super::{
    meaning::{Body, Lowering, Named, Needs, Predicate, Role, Value, about},
    syntax::{Binder, Expr, Kind, Name},
};
use crate::formula::{Formula, Order, Position, Set, Variable};

/// A body with more conditions has them joined into one. Kept apart, they could double with each
/// definition that calls the one before it twice.
const MOST_CONDITIONS: usize = 256;

/// The arguments of one call.
#[derive(Default)]
struct Arguments {
    renaming: FxHashMap<Variable, Variable>,
    /// New variables for the arguments that are terms.
    stand_ins: Vec<(Variable, Value)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn predicate(
        &mut self,
        is_macro: bool,
        parameters: &'a [Binder],
        body: &'a Expr,
    ) -> Read<Predicate<'a>> {
        let predicate = Predicate { is_macro, parameters, body, lowered: RefCell::default() };
        // Its errors are reported even if it is never called.
        self.body(&predicate, vec![Role::Declared; parameters.len()])?;
        Ok(predicate)
    }

    fn body(&mut self, predicate: &Predicate<'a>, roles: Vec<Role>) -> Read<Rc<Body>> {
        if let Some(body) = predicate.lowered.borrow().get(&roles) {
            return Ok(Rc::clone(body));
        }
        let callers = std::mem::take(&mut self.locals);
        let mut declared = Vec::new();
        let (value, mut needs) = self.apart(|this| {
            for (binder, &role) in predicate.parameters.iter().zip(&roles) {
                let mut parameter = this.declare(binder, role)?;
                if predicate.is_macro {
                    parameter.needs = Needs::default();
                } else if role == Role::Declared {
                    this.add_default(binder, &mut parameter);
                }
                declared.push(parameter);
            }
            this.formula(predicate.body)
        })?;
        self.locals = callers;
        let mut parameters: Vec<_> =
            declared.into_iter().rev().map(|it| (it.variable, needs.restrict(it))).collect();
        parameters.reverse();
        self.bind_conditions(&[], &mut needs.conditions);
        if needs.conditions.len() > MOST_CONDITIONS {
            needs.conditions = vec![self.formulas.and(needs.conditions)];
        }
        let body = Rc::new(Body { parameters, value, conditions: needs.conditions });
        predicate.lowered.borrow_mut().insert(roles, Rc::clone(&body));
        Ok(body)
    }

    pub(super) fn call(
        &mut self,
        name: &Name,
        predicate: &Predicate<'a>,
        exprs: &'a [Expr],
    ) -> Read<Formula> {
        let count = predicate.parameters.len();
        if exprs.len() != count {
            let plural = if count == 1 { "" } else { "s" };
            return Err(about(
                name,
                &format!("takes {count} argument{plural}, not {}", exprs.len()),
            ));
        }
        let variables: Vec<_> = exprs.iter().map(|expr| self.as_variable(expr)).collect();
        let of_term = if predicate.is_macro { Role::Term } else { Role::Computed };
        let body = self
            .body(predicate, variables.iter().map(|it| it.map_or(of_term, |it| it.1)).collect())?;
        let mut arguments = Arguments::default();
        for ((&(parameter, is_mentioned), expr), variable) in
            body.parameters.iter().zip(exprs).zip(variables)
        {
            let (value, needs) = self.apart(|this| this.of_order(parameter.order(), expr))?;
            if is_mentioned || !predicate.is_macro {
                self.needs.append(needs);
            }
            let variable = variable.map(|it| it.0).unwrap_or_else(|| {
                let stand_in = self.formulas.variable(parameter.order());
                arguments.stand_ins.push((stand_in, value));
                stand_in
            });
            arguments.renaming.insert(parameter, variable);
        }
        let renaming = |it| arguments.renaming.get(&it).copied().unwrap_or(it);
        let mut value = self.formulas.rename(body.value, renaming);
        let mut conditions: Vec<_> =
            body.conditions.iter().map(|&it| self.formulas.rename(it, renaming)).collect();
        if predicate.is_macro {
            for condition in &mut conditions {
                *condition = self.applied(*condition, &arguments.stand_ins);
            }
        } else {
            // As in `let`, a term that breaks a restriction makes the call false, not undefined.
            let stand_ins: Vec<_> = arguments.stand_ins.iter().map(|it| it.0).collect();
            let guard = self.bind_conditions(&stand_ins, &mut conditions);
            value = self.formulas.and([guard, value]);
        }
        self.needs.conditions.extend(conditions);
        Ok(self.applied(value, &arguments.stand_ins))
    }

    pub(super) fn definitions(
        &mut self,
        definitions: &'a [(Binder, Expr)],
        body: &'a Expr,
    ) -> Read<Formula> {
        let values = definitions.iter().map(|(binder, expr)| self.of_order(binder.order, expr));
        let values: Vec<_> = values.collect::<Read<_>>()?;
        self.exists(definitions.iter().map(|it| &it.0), |this, variables| {
            let equations =
                variables.iter().zip(values).map(|(&it, value)| this.equation(it, value));
            let mut parts: Vec<_> = equations.collect();
            parts.push(this.formula(body)?);
            Ok(this.formulas.and(parts))
        })
    }

    fn of_order(&mut self, order: Order, expr: &'a Expr) -> Read<Value> {
        Ok(match order {
            Order::Boolean => Value::Formula(self.formula(expr)?),
            Order::Position => Value::Position(self.position(expr)?),
            Order::Set => Value::Set(self.set(expr)?),
        })
    }

    fn as_variable(&self, expr: &Expr) -> Option<(Variable, Role)> {
        let Kind::Call(name, _) = &expr.kind else { return None };
        match self.lookup(&name.text)? {
            Named::Variable(variable, role) if role != Role::Term => Some((variable, role)),
            _ => None,
        }
    }

    fn equation(&mut self, variable: Variable, value: Value) -> Formula {
        match value {
            Value::Position(it) => self.formulas.equal(Position::Variable(variable), it),
            Value::Set(it) => self.formulas.same_set(Set::Variable(variable), it),
            Value::Formula(it) => {
                let variable = self.formulas.boolean(variable);
                self.formulas.iff(variable, it)
            }
            Value::Number(_) => unreachable!("a number has become a position by now"),
        }
    }

    /// The formula with values for some of its variables.
    fn applied(&mut self, formula: Formula, values: &[(Variable, Value)]) -> Formula {
        let mut booleans = Vec::new();
        let mut variables = Vec::new();
        let mut parts = Vec::new();
        for &(variable, value) in values {
            match value {
                _ if !self.formulas.mentions(formula, variable) => {}
                Value::Formula(it) => booleans.push((variable, it)),
                _ => {
                    variables.push(variable);
                    parts.push(self.equation(variable, value));
                }
            }
        }
        parts.push(self.formulas.substitute(formula, &booleans));
        let body = self.formulas.and(parts);
        self.formulas.exists(&variables, body)
    }
}
