//! Names, scopes and restrictions.
//!
//! MONA's logic has a third value, for where a restriction does not hold (Klarlund, "A theory of
//! restrictions for logics and automata", 1999). It spreads through every connective, and a quantifier
//! has it only if no choice avoids it. So a formula is lowered to two-valued ones: its conditions, which
//! say where it is defined, and its value there.

use std::{cell::RefCell, ops::Range, rc::Rc};

use pleach_notation::{Read, ReadError, excerpt};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    exhausted,
    syntax::{Binder, Expr, Name},
};
use crate::{
    formula::{Domain, Formula, Formulas, Order, Position, Set, Variable},
    limits::Limits,
};

/// Variables in scope at one place. Binding them takes quadratic time.
const MOST_VARIABLES: usize = 4_096;
/// Some seconds of work, for a caller that sets no limits.
const MOST_WORK: usize = 100_000_000;

#[derive(Clone, Copy)]
pub(super) enum Value {
    Formula(Formula),
    Number(isize),
    Position(Position),
    Set(Set),
}

#[derive(Clone)]
pub(super) enum Named<'a> {
    Variable(Variable, Role),
    Constant(isize),
    Predicate(Rc<Predicate<'a>>),
}

/// What a name stands for. In MONA this decides which restrictions hold of it as an argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// A variable that was declared or bound. As a predicate's argument, it gets the default restriction.
    Declared,
    /// The value of a term that was given to a predicate.
    Computed,
    /// A term that was given to a macro.
    Term,
}

pub(super) struct Predicate<'a> {
    pub(super) is_macro: bool,
    pub(super) parameters: &'a [Binder],
    pub(super) body: &'a Expr,
    pub(super) lowered: RefCell<FxHashMap<Vec<Role>, Rc<Body>>>,
}

/// A predicate's body, lowered for some roles of its arguments.
pub(super) struct Body {
    /// Each with whether it is mentioned.
    pub(super) parameters: Vec<(Variable, bool)>,
    pub(super) value: Formula,
    pub(super) conditions: Vec<Formula>,
}

/// What a formula needs in order to be defined.
#[derive(Clone, Default)]
pub(super) struct Needs {
    pub(super) conditions: Vec<Formula>,
    /// A bound variable's restriction counts only if the variable is mentioned.
    pub(super) mentioned: Vec<Variable>,
}

/// A variable, and what must hold of it.
#[derive(Clone)]
pub(super) struct Restricted {
    pub(super) variable: Variable,
    pub(super) needs: Needs,
}

pub(super) struct Lowering<'a> {
    pub(super) formulas: Formulas,
    pub(super) globals: FxHashMap<&'a str, Named<'a>>,
    pub(super) locals: Vec<(&'a str, Variable, Role)>,
    pub(super) free: Vec<(String, Variable)>,
    /// Every variable that has been named in a formula.
    pub(super) used: FxHashSet<Variable>,
    /// At most one for each order.
    pub(super) defaults: Vec<Restricted>,
    /// Of what has been lowered since the innermost open scope began.
    pub(super) needs: Needs,
    limits: &'a mut Limits,
}

impl Needs {
    pub(super) fn append(&mut self, other: Self) {
        self.conditions.extend(other.conditions);
        self.mentioned.extend(other.mentioned);
    }

    /// Adds the restriction if its variable is mentioned, and says whether it is.
    pub(super) fn restrict(&mut self, Restricted { variable, needs }: Restricted) -> bool {
        let is_mentioned = self.mentioned.contains(&variable);
        if is_mentioned {
            self.append(needs);
            self.mentioned.retain(|&it| it != variable);
            self.mentioned.sort_unstable();
            self.mentioned.dedup();
        }
        is_mentioned
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn new(formulas: Formulas, limits: &'a mut Limits) -> Self {
        Self {
            formulas,
            globals: FxHashMap::default(),
            locals: Vec::new(),
            free: Vec::new(),
            used: FxHashSet::default(),
            defaults: Vec::new(),
            needs: Needs::default(),
            limits,
        }
    }

    pub(super) fn lookup(&self, name: &str) -> Option<Named<'a>> {
        let local =
            self.locals.iter().rfind(|it| it.0 == name).map(|it| Named::Variable(it.1, it.2));
        local.or_else(|| self.globals.get(name).cloned())
    }

    /// Lowers something, and gives what that alone needs.
    pub(super) fn apart<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<(T, Needs)> {
        let outer = std::mem::take(&mut self.needs);
        let locals = self.locals.len();
        let result = lower(self)?;
        self.locals.truncate(locals);
        Ok((result, std::mem::replace(&mut self.needs, outer)))
    }

    pub(super) fn new_variable(&mut self, name: &Name, order: Order) -> Read<Variable> {
        if self.free.len() + self.locals.len() >= MOST_VARIABLES {
            let message = format!("more than {MOST_VARIABLES} variables are in scope here");
            return Err(ReadError::limit(name.span.clone(), message));
        }
        Ok(self.formulas.variable(order))
    }

    /// Brings a variable into scope, with only its own restriction.
    pub(super) fn declare(&mut self, binder: &'a Binder, role: Role) -> Read<Restricted> {
        let variable = self.new_variable(&binder.name, binder.order)?;
        self.locals.push((&binder.name.text, variable, role));
        Ok(Restricted { variable, needs: self.requirement(binder.restriction.as_ref())? })
    }

    /// What it takes for a formula to be true.
    pub(super) fn requirement(&mut self, expr: Option<&'a Expr>) -> Read<Needs> {
        let (value, mut needs) = self.apart(|this| expr.map(|it| this.formula(it)).transpose())?;
        needs.conditions.extend(value);
        Ok(needs)
    }

    /// Adds the default restriction, if the variable has none of its own. Nothing lies outside a term.
    pub(super) fn add_default(&mut self, binder: &Binder, it: &mut Restricted) {
        let default = self.defaults.iter().find(|default| default.variable.order() == binder.order);
        if let Some(Restricted { variable, needs }) =
            default.filter(|_| binder.restriction.is_none())
        {
            let renaming = |other| if other == *variable { it.variable } else { other };
            let conditions = needs.conditions.iter().map(|&it| self.formulas.rename(it, renaming));
            it.needs.conditions.extend(conditions);
        }
        if let Domain::Terms(_) = self.formulas.domain() {
            let positions = self.formulas.whole_term();
            it.needs.conditions.push(self.within(it.variable, positions));
        }
    }

    /// Says that a variable holds only positions of a set.
    pub(super) fn within(&mut self, variable: Variable, set: Set) -> Formula {
        match variable.order() {
            Order::Boolean => Formula::TRUE,
            Order::Position => self.formulas.member(Position::Variable(variable), set),
            Order::Set => self.formulas.subset(Set::Variable(variable), set),
        }
    }

    /// Lowers a body in the scope of some variables, and binds them with an existential quantifier.
    pub(super) fn exists(
        &mut self,
        binders: impl IntoIterator<Item = &'a Binder>,
        body: impl FnOnce(&mut Self, &[Variable]) -> Read<Formula>,
    ) -> Read<Formula> {
        let (variables, body) = self.scope(binders, body)?;
        Ok(self.formulas.exists(&variables, body))
    }

    /// Lowers a body in the scope of some variables. Gives those, and the body with their restrictions.
    pub(super) fn scope(
        &mut self,
        binders: impl IntoIterator<Item = &'a Binder>,
        body: impl FnOnce(&mut Self, &[Variable]) -> Read<Formula>,
    ) -> Read<(Vec<Variable>, Formula)> {
        let mut bound = Vec::new();
        let ((variables, value), mut needs) = self.apart(|this| {
            for binder in binders {
                let mut restricted = this.declare(binder, Role::Declared)?;
                this.add_default(binder, &mut restricted);
                bound.push(restricted);
            }
            let variables: Vec<_> = bound.iter().map(|it| it.variable).collect();
            body(this, &variables).map(|value| (variables, value))
        })?;
        for restricted in bound.into_iter().rev() {
            needs.restrict(restricted);
        }
        let guard = self.bind_conditions(&variables, &mut needs.conditions);
        self.needs.append(needs);
        Ok((variables, self.formulas.and([guard, value])))
    }

    /// Replaces the conditions on some variables by the one that they can be met, and gives them.
    pub(super) fn bind_conditions(
        &mut self,
        variables: &[Variable],
        conditions: &mut Vec<Formula>,
    ) -> Formula {
        let is_bound = |it: &mut Formula| variables.iter().any(|&v| self.formulas.mentions(*it, v));
        let bound: Vec<_> = conditions.extract_if(.., is_bound).collect();
        let guard = self.formulas.and(bound);
        conditions.push(self.formulas.exists(variables, guard));
        let mut seen = rustc_hash::FxHashSet::from_iter([Formula::TRUE]);
        conditions.retain(|&it| seen.insert(it));
        guard
    }

    pub(super) fn check_size(&mut self, span: &Range<usize>) -> Read<()> {
        if self.formulas.work() > MOST_WORK {
            return Err(ReadError::limit(span.clone(), "the formula is too large by here".into()));
        }
        self.formulas.check(self.limits).map_err(|cause| exhausted(span.clone(), cause))
    }
}

pub(super) fn about(name: &Name, complaint: &str) -> ReadError {
    ReadError::malformed(name.span.clone(), format!("`{}` {complaint}", excerpt(&name.text)))
}
