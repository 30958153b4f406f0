//! Expressions, and the checks that they make.

use pleach_automata::{StateId, Store, Symbol, deep, id};
use pleach_lang::{
    ItemKind,
    ir::{self, Arithmetic, ExprId, Failure, Local, Name, Site},
};
use pleach_solver::{Expr, Operator, SetId};
use smallvec::SmallVec;

use super::{
    Generator,
    narrowing::Filter,
    output::{Call, Check, Evaluation, Role},
};
use crate::queries::{items::outline, program::projected_arities, types::signature};

/// The symbol that a projection takes off.
#[derive(Clone, Copy)]
pub(super) struct Projected {
    pub(super) symbol: Symbol,
    /// If the program does not say what its arity is, its terms can only come from an open set, and
    /// nothing may be narrowed to them.
    pub(super) has_known_arity: bool,
}

impl Generator<'_> {
    /// An expression comes after its operands, so one pass finds all constants.
    pub(super) fn fold_constants(&mut self) {
        self.constants.reserve(self.function.exprs.len());
        for expr in self.function.exprs.values() {
            let constant = match expr {
                ir::Expr::Int(value) => Some(self.range(Some(*value), Some(*value))),
                ir::Expr::Construct { name, args } => self.constant_term(name, args),
                _ => None,
            };
            self.constants.push(constant);
        }
    }

    fn constant_term(&mut self, name: &Name, args: &[ExprId]) -> Option<StateId> {
        let mut states: SmallVec<[StateId; 4]> = SmallVec::new();
        for &arg in args {
            states.push(self.constant_value(arg)?);
        }
        let symbol = self.symbol(name, states.len());
        Some(self.access.store().construct(symbol, &states))
    }

    pub(super) fn constant_value(&self, expr: ExprId) -> Option<StateId> {
        self.constants[expr.into_raw().into_u32() as usize]
    }

    /// The set of an expression. The current flow moves past its checks.
    pub(super) fn expr(&mut self, expr: ExprId) -> SetId {
        let outer = std::mem::replace(&mut self.site, Site::Expr(expr));
        let set = match self.constant_value(expr) {
            Some(state) => self.add(Expr::Known(state), Role::Value(expr), state),
            None => deep(|| self.evaluate(expr)),
        };
        self.site = outer;
        self.latest.insert(expr, set);
        self.out.values.push(Evaluation { expr, set, reach: self.reach });
        set
    }

    /// The set of an operand that was evaluated before its siblings, whose checks may have
    /// narrowed it since.
    pub(super) fn operand(&mut self, expr: ExprId) -> SetId {
        if let ir::Expr::Local(local) = self.function.exprs[expr]
            && let Some(set) = self.cursor.get(local).value
        {
            self.latest.insert(expr, set);
        }
        self.latest[expr]
    }

    pub(super) fn evaluate_all(&mut self, exprs: &[ExprId]) {
        for &expr in exprs {
            self.expr(expr);
        }
    }

    fn evaluate(&mut self, expr: ExprId) -> SetId {
        let role = Role::Value(expr);
        match self.function.exprs[expr] {
            // any. An integer is a constant, and never gets here.
            ir::Expr::Missing | ir::Expr::Int(_) => {
                self.add(Expr::Known(Store::ANY), role, Store::ANY)
            }
            ir::Expr::Local(local) => self.read(local),
            // S; Reach' ⊇ Reach, if S
            ir::Expr::Input(set) => {
                let state = self.written(set);
                let input = self.add(Expr::Known(state), role, state);
                self.continue_if(input);
                input
            }
            // f(A, B)
            ir::Expr::Construct { ref name, ref args } => {
                self.evaluate_all(args);
                let symbol = self.symbol(name, args.len());
                let args = args.iter().map(|&arg| self.operand(arg)).collect();
                self.add(Expr::Construct(symbol, args), role, Store::ANY)
            }
            // f.i(A'), where A' = A & f(any, …)
            ir::Expr::Project { ref name, index, operand } => {
                let Projected { symbol, has_known_arity } = self.projected(name, index);
                let value = self.expr(operand);
                let filter = Filter::Keep(self.access.store().rooted(symbol));
                let failure = Failure::BadProjection;
                self.count_check(failure);
                let of = self.require_as(value, Some(operand), filter, failure, has_known_arity);
                self.add(Expr::Project { symbol, index: id(index), of }, role, Store::ANY)
            }
            // 0 - A', where A' = A & int
            ir::Expr::Negate(operand) => {
                let zero = self.range(Some(0), Some(0));
                let zero = self.known(zero);
                self.integers(&[operand]);
                let negated = Expr::Arithmetic(Operator::Subtract, zero, self.latest[operand]);
                self.add(negated, role, Store::INT)
            }
            // A' op B', where A' = A & int and B' = B & int, less 0 for a divisor
            ir::Expr::Arithmetic(operator, left, right) => {
                self.integers(&[left, right]);
                if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) {
                    let filter = Filter::Drop(self.range(Some(0), Some(0)));
                    let divisor = self.operand(right);
                    self.count_check(Failure::DivisionByZero);
                    self.require_as(divisor, Some(right), filter, Failure::DivisionByZero, true);
                }
                let left = self.operand(left);
                let right = self.operand(right);
                self.add(Expr::Arithmetic(solver_operator(operator), left, right), role, Store::INT)
            }
            ir::Expr::Call { ref name, ref args } => self.call(expr, name, args),
            ir::Expr::Choice
            | ir::Expr::Compare(..)
            | ir::Expr::Is(..)
            | ir::Expr::Not(_)
            | ir::Expr::And(..)
            | ir::Expr::Or(..) => self.truth_value(expr),
        }
    }

    /// X. It fails if some run gets here without assigning X; Reach' ⊇ Reach, if X.
    fn read(&mut self, local: Local) -> SetId {
        let binding = self.cursor.get(local);
        let value = binding.value.unwrap_or_else(|| self.known(Store::EMPTY));
        if let Some(offending) = binding.missing {
            self.count_check(Failure::UnassignedVariable);
            self.out.checks.push(Check {
                failure: Failure::UnassignedVariable,
                site: self.site,
                reach: self.reach,
                offending,
                operand: None,
                passed: value,
            });
            self.continue_if(value);
            if !self.classic {
                self.assign(local, value);
            }
        }
        value
    }

    pub(super) fn projected(&mut self, name: &Name, index: usize) -> Projected {
        let arity = match name.as_str() {
            "cons" => Some(2),
            _ => projected_arities(self.access.db(), self.item).get(name).copied(),
        };
        let arity = arity.filter(|&arity| index < arity);
        let symbol = self.symbol(name, arity.unwrap_or(index + 1));
        Projected { symbol, has_known_arity: arity.is_some() }
    }

    /// Evaluates the operands of arithmetic or ordering, then checks them.
    pub(super) fn integers(&mut self, operands: &[ExprId]) {
        self.evaluate_all(operands);
        self.count_check(Failure::NotAnInteger);
        for &operand in operands {
            let value = self.operand(operand);
            self.require(value, Some(operand), Store::INT, Failure::NotAnInteger);
        }
    }

    /// A' = A & S, for each declared parameter; Reach' ⊇ Reach, if Call. Call is the declared result
    /// where there is a contract, and is otherwise left for a plan to bound.
    fn call(&mut self, expr: ExprId, name: &Name, exprs: &[ExprId]) -> SetId {
        self.evaluate_all(exprs);
        let role = Role::Value(expr);
        let Some(callee) = outline(self.access.db(), self.item).resolve(ItemKind::Function, name)
        else {
            return self.add(Expr::Known(Store::ANY), role, Store::ANY);
        };
        let signature = signature(self.access.db(), callee);
        if signature.params.iter().any(Option::is_some) {
            self.count_check(Failure::ArgumentMismatch);
        }
        let mut args = SmallVec::new();
        for (&arg, &declared) in exprs.iter().zip(&signature.params) {
            let mut value = self.operand(arg);
            if let Some(set) = declared {
                value = self.require(value, Some(arg), set, Failure::ArgumentMismatch);
            }
            args.push(value);
        }
        let declared = signature.result.unwrap_or(Store::ANY);
        let result = if signature.is_contract {
            self.add(Expr::Known(declared), role, declared)
        } else {
            let result = self.add(Expr::Variable, role, declared);
            let in_loop = !self.loops.is_empty();
            self.out.calls.push(Call { expr, callee, args, result, reach: self.reach, in_loop });
            result
        };
        self.continue_if(result);
        result
    }

    /// Checks that a value is in a set, and gives the part that is.
    pub(super) fn require(
        &mut self,
        value: SetId,
        operand: Option<ExprId>,
        set: StateId,
        failure: Failure,
    ) -> SetId {
        self.require_as(value, operand, Filter::Keep(set), failure, true)
    }

    /// Offending = value & ~set. Only the rest flows on.
    fn require_as(
        &mut self,
        value: SetId,
        operand: Option<ExprId>,
        filter: Filter,
        failure: Failure,
        narrows: bool,
    ) -> SetId {
        if self.lets_all_through(value, filter) {
            return value;
        }
        let offending = self.filtered(value, filter.opposite(), Role::Offending(self.site));
        let site = self.site;
        let reach = self.reach;
        let passed = match operand {
            Some(operand) if narrows && !self.classic => {
                let passed = self.narrow(operand, filter);
                self.latest.insert(operand, passed);
                passed
            }
            _ => self.filtered(value, filter, Role::Plain),
        };
        self.out.checks.push(Check { failure, site, reach, offending, operand, passed });
        self.continue_if(passed);
        passed
    }
}

pub fn solver_operator(operator: Arithmetic) -> Operator {
    match operator {
        Arithmetic::Add => Operator::Add,
        Arithmetic::Subtract => Operator::Subtract,
        Arithmetic::Multiply => Operator::Multiply,
        Arithmetic::Divide => Operator::Divide,
        Arithmetic::Remainder => Operator::Remainder,
    }
}
