//! Carries what a test says about an expression back to the variables in it.

use pleach_automata::{StateId, Store, Symbol, id};
use pleach_lang::ir::{self, Arithmetic, ExprId};
use pleach_solver::{Expr, Operator, SetId};
use smallvec::SmallVec;

use super::{Generator, bindings::Binding, output::Role};

/// How far below the tested expression a variable may lie and still be narrowed. Each level looks
/// for variables in all below it, so this keeps the work on a deep expression linear.
const DEPTH: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) enum Filter {
    /// `& S`
    Keep(StateId),
    /// `& ~S`
    Drop(StateId),
    /// `& X`
    Within(SetId),
    /// `& X`, where `X` is already known to be part of the expression's set.
    Exactly(SetId),
}

impl Filter {
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Keep(state) => Self::Drop(state),
            Self::Drop(state) => Self::Keep(state),
            Self::Within(_) | Self::Exactly(_) => unreachable!("only a constant has a complement"),
        }
    }
}

impl Generator<'_> {
    /// The part of an evaluated expression's set that passes the filter. Its variables are
    /// narrowed to match.
    pub(super) fn narrow(&mut self, expr: ExprId, filter: Filter) -> SetId {
        self.narrow_within(expr, filter, DEPTH)
    }

    pub(super) fn can_narrow(&self, expr: ExprId) -> bool {
        self.has_variable_within(expr, DEPTH)
    }

    pub(super) fn filtered(&mut self, set: SetId, filter: Filter, role: Role) -> SetId {
        let bound = self.bounds[set.index()];
        match filter {
            Filter::Keep(state) => {
                let known = self.known(state);
                let bound = if bound == Store::ANY { state } else { bound };
                self.add(Expr::Intersect(set, known), role, bound)
            }
            Filter::Drop(state) => self.add(Expr::Without(set, state), role, bound),
            Filter::Within(other) => self.add(Expr::Intersect(set, other), role, bound),
            Filter::Exactly(part) => part,
        }
    }

    /// Whether it is plain from the code alone that the filter would change nothing.
    pub(super) fn lets_all_through(&mut self, set: SetId, filter: Filter) -> bool {
        let bound = self.bounds[set.index()];
        let budget = &mut self.access.budget();
        match filter {
            Filter::Keep(state) if state == bound || state == Store::ANY => true,
            _ if bound == Store::ANY => false,
            Filter::Keep(state) => self.access.store().is_subset(bound, state, budget) == Ok(true),
            Filter::Drop(state) => {
                self.access.store().intersection(bound, state, budget) == Ok(Store::EMPTY)
            }
            Filter::Within(_) | Filter::Exactly(_) => false,
        }
    }

    fn narrow_within(&mut self, expr: ExprId, filter: Filter, depth: u32) -> SetId {
        let value = self.latest[expr];
        // X in S means that X' = X & S.
        if let ir::Expr::Local(local) = self.function.exprs[expr] {
            let current = self.cursor.get(local).value.unwrap_or(value);
            let filter = match filter {
                Filter::Exactly(part) if current != value => Filter::Within(part),
                _ => filter,
            };
            let role = Role::Narrowed(local, self.site);
            let narrowed = self.filtered(current, filter, role);
            if self.out.roles[narrowed.index()] == Role::Plain {
                self.out.roles[narrowed.index()] = role;
            }
            // In classic mode an unassigned read does not end the run.
            let binding = self.cursor.get(local);
            self.cursor.set(local, Binding { value: Some(narrowed), ..binding });
            return narrowed;
        }
        let narrowed = self.filtered(value, filter, Role::Plain);
        if !self.has_variable_within(expr, depth) {
            return narrowed;
        }
        match self.function.exprs[expr] {
            // f.i(E) in S means that E is in f(any, …, S, …, any).
            ir::Expr::Project { ref name, index, operand } => {
                let projected = self.projected(name, index);
                if projected.has_known_arity {
                    let filter = self.around(filter, projected.symbol, index);
                    self.narrow_within(operand, filter, depth - 1);
                }
            }
            // f(E1, …, En) in S means that Ei is in f.i(S).
            ir::Expr::Construct { ref name, ref args } => {
                let symbol = self.symbol(name, args.len());
                for (index, &arg) in args.iter().enumerate() {
                    if self.has_variable_within(arg, depth - 1) {
                        let field = Expr::Project { symbol, index: id(index), of: narrowed };
                        let field =
                            self.add(field, Role::Plain, self.bounds[self.latest[arg].index()]);
                        self.narrow_within(arg, Filter::Exactly(field), depth - 1);
                    }
                }
            }
            // E + c in S means that E is in S - c.
            ir::Expr::Arithmetic(operator, left, right) => {
                let inverse =
                    if operator == Arithmetic::Add { Operator::Subtract } else { Operator::Add };
                let shifted = self.add(
                    Expr::Arithmetic(inverse, narrowed, self.latest[right]),
                    Role::Plain,
                    Store::INT,
                );
                self.narrow_within(left, Filter::Within(shifted), depth - 1);
            }
            _ => {}
        }
        narrowed
    }

    /// The filter for terms with this root whose argument passes the given filter.
    fn around(&mut self, filter: Filter, symbol: Symbol, index: usize) -> Filter {
        let store = self.access.store();
        let arity = store.alphabet().arity(symbol);
        let mut terms_with = |state: StateId| {
            let mut args = SmallVec::<[_; 4]>::from_elem(Store::ANY, arity);
            args[index] = state;
            store.construct(symbol, &args)
        };
        match filter {
            Filter::Keep(state) => Filter::Keep(terms_with(state)),
            Filter::Drop(state) => Filter::Drop(terms_with(state)),
            Filter::Within(set) | Filter::Exactly(set) => {
                let mut args = SmallVec::from_elem(self.known(Store::ANY), arity);
                args[index] = set;
                Filter::Within(self.add(Expr::Construct(symbol, args), Role::Plain, Store::ANY))
            }
        }
    }

    fn has_variable_within(&self, expr: ExprId, depth: u32) -> bool {
        let below = |&operand: &ExprId| depth > 0 && self.has_variable_within(operand, depth - 1);
        match &self.function.exprs[expr] {
            ir::Expr::Local(_) => true,
            ir::Expr::Project { operand, .. } => below(operand),
            ir::Expr::Construct { args, .. } => {
                self.constant_value(expr).is_none() && args.iter().any(below)
            }
            ir::Expr::Arithmetic(Arithmetic::Add | Arithmetic::Subtract, left, right) => {
                self.constant_value(*right).is_some() && below(left)
            }
            _ => false,
        }
    }
}
