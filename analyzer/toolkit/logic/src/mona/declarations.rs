//! From a file's declarations to one problem.

use std::rc::Rc;

use pleach_notation::{Read, ReadError};

use super::{
    meaning::{Lowering, Named, Needs, Restricted, Role, about},
    syntax::{Binder, Declaration, Expr, Mode, Name, Program},
};
use crate::{
    formula::{Domain, Formula, Formulas, Order, Position, Quantifiers, Set, Step, Variable},
    limits::Limits,
    problem::Problem,
};

/// What is lowered last, since a `defaultwhere` also holds before the place where it stands.
#[derive(Default)]
struct Postponed<'a> {
    variables: Vec<(&'a Binder, Variable)>,
    assertions: Vec<&'a Expr>,
    claims: Vec<&'a Expr>,
    /// The variable of `allpos` or `lastpos`.
    extent: Option<Variable>,
}

pub(super) fn lower(
    Program { mode, declarations }: &Program,
    quantifiers: Quantifiers,
    limits: &mut Limits,
) -> Read<Problem> {
    let domain = match mode {
        Mode::Ws1s | Mode::S1s | Mode::M2lStr => Domain::Words,
        Mode::Ws2s | Mode::M2lTree => Domain::Trees,
        Mode::Terms(alphabet) => Domain::Terms(alphabet.clone()),
    };
    let mut formulas = Formulas::new(domain, quantifiers, limits.budget().clone());
    formulas.has_infinite_sets = matches!(mode, Mode::S1s);
    let mut lowering = Lowering::new(formulas, limits);
    let mut postponed = Postponed::default();
    if matches!(mode, Mode::M2lStr | Mode::M2lTree) {
        postponed.extent = Some(lowering.confine_to_one_structure());
    }
    for declaration in declarations {
        lowering.declaration(declaration, &mut postponed)?;
    }
    lowering.finish(postponed)
}

impl<'a> Lowering<'a> {
    /// M2L is WS1S or WS2S with a variable `$` for the whole word or tree, in which all others lie.
    fn confine_to_one_structure(&mut self) -> Variable {
        let all = self.formulas.variable(Order::Set);
        self.globals.insert("$", Named::Variable(all, Role::Declared));
        self.free.push(("$".into(), all));
        for order in [Order::Position, Order::Set] {
            let variable = self.formulas.variable(order);
            let conditions = vec![self.within(variable, Set::Variable(all))];
            self.defaults
                .push(Restricted { variable, needs: Needs { conditions, mentioned: Vec::new() } });
        }
        all
    }

    fn declaration(&mut self, it: &'a Declaration, postponed: &mut Postponed<'a>) -> Read<()> {
        match it {
            Declaration::Formula(expr) => postponed.claims.push(expr),
            Declaration::Assert(expr) => postponed.assertions.push(expr),
            Declaration::Variable(binder) => {
                let variable = self.new_variable(&binder.name, binder.order)?;
                self.define(&binder.name, Named::Variable(variable, Role::Declared))?;
                self.free.push((binder.name.text.clone(), variable));
                postponed.variables.push((binder, variable));
            }
            Declaration::Constant(name, expr) => {
                let number = self.number(expr)?;
                self.define(name, Named::Constant(number))?;
            }
            Declaration::DefaultWhere(binder) => self.default_where(binder)?,
            Declaration::Extent(order, name) => {
                if postponed.extent.is_some() || matches!(self.formulas.domain(), Domain::Terms(_))
                {
                    return Err(about(name, "cannot set the extent, which is already given"));
                }
                let is_word = matches!(self.formulas.domain(), Domain::Words);
                postponed.extent = Some(match self.lookup(&name.text) {
                    _ if *order == Order::Position && !is_word => {
                        return Err(about(name, "cannot be last in a tree; use `allpos`"));
                    }
                    Some(Named::Variable(it, _)) if it.order() == *order => it,
                    _ => {
                        return Err(about(
                            name,
                            &format!("must be declared with `var{}`", *order as u8),
                        ));
                    }
                });
            }
            Declaration::Predicate { name, is_macro, parameters, body } => {
                let predicate = self.predicate(*is_macro, parameters, body)?;
                self.define(name, Named::Predicate(Rc::new(predicate)))?;
            }
        }
        Ok(())
    }

    fn define(&mut self, name: &'a Name, named: Named<'a>) -> Read<()> {
        let earlier = self.globals.insert(&name.text, named);
        earlier.map_or(Ok(()), |_| Err(about(name, "is already declared")))
    }

    fn default_where(&mut self, binder: &'a Binder) -> Read<()> {
        let refuse = |message| Err(ReadError::malformed(binder.name.span.clone(), message));
        if self.defaults.iter().any(|it| it.variable.order() == binder.order) {
            return refuse("variables of this order already have a default restriction");
        }
        if self.globals.values().any(|it| matches!(it, Named::Predicate(_))) {
            return refuse("a `defaultwhere` must come before every `pred` and `macro`");
        }
        // No default holds inside a default.
        let others = std::mem::take(&mut self.defaults);
        let (default, _) = self.apart(|this| this.declare(binder, Role::Declared))?;
        self.defaults = others.into_iter().chain([default]).collect();
        Ok(())
    }

    fn finish(mut self, postponed: Postponed<'a>) -> Read<Problem> {
        for (binder, variable) in postponed.variables {
            let mut it =
                Restricted { variable, needs: self.requirement(binder.restriction.as_ref())? };
            self.add_default(binder, &mut it);
            self.needs.append(it.needs);
        }
        for expr in postponed.assertions {
            let needs = self.requirement(Some(expr))?;
            self.needs.append(needs);
        }
        let claims = postponed.claims.into_iter().map(|expr| self.formula(expr));
        let claims: Vec<_> = claims.collect::<Read<_>>()?;
        let extent = postponed.extent.map(|it| self.extent(it));
        let assumption = self.formulas.and(extent.into_iter().chain(self.needs.conditions));
        let claim = self.formulas.and(claims);
        let used = self.free.iter().map(|it| it.1).filter(|it| self.used.contains(it)).collect();
        Ok(Problem {
            formulas: self.formulas,
            variables: self.free,
            used,
            assumption,
            claim,
            extent: postponed.extent,
        })
    }

    /// Says that a variable marks the whole word or tree that holds the free variables, or its end.
    fn extent(&mut self, extent: Variable) -> Formula {
        let (all, is_whole) = if extent.order() == Order::Position {
            let first = self.formulas.at(0);
            (self.formulas.interval(first, Position::Variable(extent)), Formula::TRUE)
        } else {
            let is_word = matches!(self.formulas.domain(), Domain::Words);
            let all = Set::Variable(extent);
            let before =
                self.formulas.image(all, if is_word { Step::Add(-1) } else { Step::Parent });
            (all, self.formulas.subset(before, all))
        };
        let others = self.free.clone().into_iter().map(|it| it.1).filter(|&it| it != extent);
        let parts: Vec<_> = others.map(|it| self.within(it, all)).collect();
        self.formulas.and([is_whole].into_iter().chain(parts))
    }
}
