//! What each instruction does to a path. A path that fails a check which is not asked about just ends.

use pleach_automata::{Exhausted, StateId, Symbol};
use pleach_lang::{
    code::{Address, Instruction, Register},
    ir::{Arithmetic, Comparison, ExprId, FALSE, Failure, Site, TRUE},
};
use pleach_runner::Resolved;
use pleach_solver::{Formula, Linear};

use super::{Writer, flaws::flaws, sets::Membership, walk::Walk};
use crate::horn::{
    path::Path,
    rules::{Root, Term},
};

type Done = Result<(), Exhausted>;

/// An instruction that is being run.
pub(super) struct Step<'w, 'b> {
    pub(super) walk: &'w mut Walk<'b>,
    pub(super) address: Address,
}

impl Step<'_, '_> {
    fn next(&mut self, path: Path) {
        self.walk.go(path, self.address + 1);
    }

    /// Goes on with a value in a register.
    pub(super) fn assign(&mut self, mut path: Path, target: Register, value: Term) {
        path.write(target, value);
        if let Some(flag) = self.walk.body.flag(target.index()) {
            path.registers[flag] = Some(Term::Number(1.into()));
        }
        self.next(path);
    }
}

impl Writer<'_, '_> {
    pub(super) fn step(&mut self, walk: &mut Walk<'_>, mut path: Path, address: Address) -> Done {
        self.budget.spend(1)?;
        let body = walk.body;
        let step = &mut Step { walk, address };
        match (&body.code.instructions[address], &body.resolved[address]) {
            (Instruction::Statement(_) | Instruction::Print(_), _) => step.next(path),
            (Instruction::Discard, _) => {}
            (&Instruction::Jump(target), _) => step.walk.go(path, target),
            (&Instruction::Require { local, site }, _) => self.require(step, path, local, site)?,
            (&Instruction::Int { target, value }, _) => {
                step.assign(path, target, Term::Number(value.into()));
            }
            (&Instruction::Copy { target, source }, _) => {
                let value = path.read(source);
                step.assign(path, target, value);
            }
            (Instruction::Construct { target, args, .. }, &Resolved::Symbol { symbol, .. }) => {
                path.constructions += usize::from(!args.is_empty());
                let value = Term::Apply(symbol, args.iter().map(|&arg| path.read(arg)).collect());
                step.assign(path, *target, value);
            }
            (&Instruction::Choice { target }, _) => {
                step.assign(self.fork(&path)?, target, self.truth(false));
                step.assign(path, target, self.truth(true));
            }
            (&Instruction::Input { target, .. }, &Resolved::Set(set)) => {
                let value = path.fresh();
                let source = Membership { context: self.context_at(step, 0), is_source: true };
                for path in self.member(path, &value, set, source)? {
                    step.assign(path, target, value.clone());
                }
            }
            (&Instruction::Is { target, operand, tested, .. }, &Resolved::Set(set)) => {
                let value = path.read(operand);
                for path in self.outside(step, &path, (&value, Some(tested)), set, 0)? {
                    step.assign(path, target, self.truth(false));
                }
                let test = Membership { context: self.context_at(step, 0), is_source: false };
                for path in self.member(path, &value, set, test)? {
                    step.assign(path, target, self.truth(true));
                }
            }
            (
                &Instruction::Project { target, index, operand, site, .. },
                &Resolved::Symbol { symbol, .. },
            ) => {
                let value = path.read(operand);
                let is_other = |path: &mut Path| path.exclude(&value, Root::Symbol(symbol));
                self.fail_if(step, &path, (site, Failure::BadProjection), is_other)?;
                if let Some(mut args) = path.take_apart(&value, symbol, self.arity(symbol))
                    && self.assume_known(&mut path, body.function, site, &args[index])
                {
                    step.assign(path, target, args.swap_remove(index));
                }
            }
            (
                Instruction::MatchConstructor { subject, fields, otherwise, .. },
                &Resolved::Symbol { symbol, .. },
            ) => {
                let value = path.read(*subject);
                let mut unmatched = self.fork(&path)?;
                if unmatched.exclude(&value, Root::Symbol(symbol)) {
                    step.walk.go(unmatched, *otherwise);
                }
                if let Some(args) = path.take_apart(&value, symbol, fields.len()) {
                    for (&field, arg) in fields.iter().zip(args) {
                        path.write(field, arg);
                    }
                    step.next(path);
                }
            }
            (&Instruction::MatchInt { subject, value, otherwise }, _) => {
                let [unmatched, matched] =
                    self.equality(path.read(subject), Term::Number(value.into()), path)?;
                unmatched.into_iter().for_each(|path| step.walk.go(path, otherwise));
                matched.into_iter().for_each(|path| step.next(path));
            }
            (&Instruction::Branch { condition, if_true, if_false, site }, _) => {
                self.branch(step, &path, condition, [if_false, if_true], site)?;
            }
            (&Instruction::Negate { target, operand, site }, _) => {
                if let Some([number, _]) = self.integers(step, &mut path, [operand; 2], site)? {
                    step.assign(path, target, Term::Number(-&number));
                }
            }
            (&Instruction::Arithmetic { target, operator, left, right, site }, _) => {
                let Some([left, right]) = self.integers(step, &mut path, [left, right], site)?
                else {
                    return Ok(());
                };
                if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) {
                    let is_zero = Formula::equal(&right, &Linear::default());
                    let check = (site, Failure::DivisionByZero);
                    self.fail_if(step, &path, check, |path| path.assume(is_zero.clone()))?;
                    if !path.assume(!is_zero) {
                        return Ok(());
                    }
                }
                let result = self.arithmetic(&mut path, operator, &left, &right)?;
                step.assign(path, target, Term::Number(result));
            }
            (&Instruction::Compare { target, operator, left, right, site }, _) => {
                let outcomes = self.compare(step, path, operator, [left, right], site)?;
                for (truth, paths) in [false, true].into_iter().zip(outcomes) {
                    paths.into_iter().for_each(|path| step.assign(path, target, self.truth(truth)));
                }
            }
            (Instruction::Call { target, args, site, .. }, Resolved::Call(callee, declared)) => {
                let args = Vec::from_iter(args.iter().map(|&arg| path.read(arg)));
                for (position, (arg, &set)) in args.iter().zip(&declared.params).enumerate() {
                    let check = (*site, Failure::ArgumentMismatch);
                    self.fail_outside(step, &path, check, (arg, set), position)?;
                }
                self.call(step, path, *callee, args, (*target, *site))?;
            }
            (&Instruction::Return { value, site }, _) => {
                let value = path.read(value);
                let declared = self.runner.declared(body.function).result;
                self.fail_outside(
                    step,
                    &path,
                    (site, Failure::ReturnMismatch),
                    (&value, declared),
                    0,
                )?;
                step.walk.returned.push((path, value));
            }
            (&Instruction::Fail { failure, site, .. }, _) => {
                self.fail_if(step, &path, (site, failure), |_| true)?;
            }
            (instruction, _) => unreachable!("{instruction:?} is resolved to suit it"),
        }
        Ok(())
    }

    fn require(
        &mut self,
        step: &mut Step<'_, '_>,
        mut path: Path,
        local: Register,
        site: Site,
    ) -> Done {
        if let Some(flag) = step.walk.body.flag(local.index()) {
            let flag = path.registers[flag].clone().expect("a live variable keeps its flag");
            let flag = path.as_number(&flag).expect("a flag is a number");
            let is_unassigned = Formula::at_most(&flag, &Linear::default());
            let check = (site, Failure::UnassignedVariable);
            self.fail_if(step, &path, check, |path| path.assume(is_unassigned.clone()))?;
            if !path.assume(!is_unassigned) {
                return Ok(());
            }
        }
        if let Some(value) = path.registers[local.index()].clone()
            && self.assume_known(&mut path, step.walk.body.function, site, &value)
        {
            step.next(path);
        }
        Ok(())
    }

    fn branch(
        &mut self,
        step: &mut Step<'_, '_>,
        path: &Path,
        condition: Register,
        targets: [Address; 2],
        site: Site,
    ) -> Done {
        let value = path.read(condition);
        let truths = [FALSE, TRUE].map(|name| self.runner.store.symbol(&name, 0));
        let is_neither =
            |path: &mut Path| truths.iter().all(|&truth| path.exclude(&value, Root::Symbol(truth)));
        self.fail_if(step, path, (site, Failure::NotABoolean), is_neither)?;
        for (truth, target) in truths.into_iter().zip(targets) {
            let mut taken = self.fork(path)?;
            if taken.take_apart(&value, truth, 0).is_some() {
                step.walk.go(taken, target);
            }
        }
        Ok(())
    }

    /// The paths on which the comparison is false, and those on which it is true.
    fn compare(
        &mut self,
        step: &Step<'_, '_>,
        mut path: Path,
        operator: Comparison,
        [left, right]: [Register; 2],
        site: Site,
    ) -> Result<[Vec<Path>; 2], Exhausted> {
        let holds: fn(&Linear, &Linear) -> Formula = match operator {
            Comparison::Equal => return self.equality(path.read(left), path.read(right), path),
            Comparison::NotEqual => {
                let [different, equal] = self.equality(path.read(left), path.read(right), path)?;
                return Ok([equal, different]);
            }
            Comparison::Less => Formula::less,
            Comparison::LessOrEqual => Formula::at_most,
            Comparison::Greater => |left, right| Formula::less(right, left),
            Comparison::GreaterOrEqual => |left, right| Formula::at_most(right, left),
        };
        let mut outcomes = [Vec::new(), Vec::new()];
        if let Some([left, right]) = self.integers(step, &mut path, [left, right], site)? {
            let formula = holds(&left, &right);
            for (paths, condition) in outcomes.iter_mut().zip([!formula.clone(), formula]) {
                let mut taken = self.fork(&path)?;
                if taken.assume(condition) {
                    paths.push(taken);
                }
            }
        }
        Ok(outcomes)
    }

    /// The paths on which the terms differ, and those on which they are equal.
    fn equality(
        &mut self,
        left: Term,
        right: Term,
        mut path: Path,
    ) -> Result<[Vec<Path>; 2], Exhausted> {
        let mut different = Vec::new();
        path.clone().separate(&left, &right, &mut different, self.budget)?;
        let equal = if path.unify(&left, &right, self.budget)? { vec![path] } else { Vec::new() };
        Ok([different, equal])
    }

    /// Takes both operands to be integers, if they can be.
    fn integers(
        &mut self,
        step: &Step<'_, '_>,
        path: &mut Path,
        operands: [Register; 2],
        site: Site,
    ) -> Result<Option<[Linear; 2]>, Exhausted> {
        let values = operands.map(|operand| path.read(operand));
        for value in &values {
            let is_term = |path: &mut Path| path.exclude(value, Root::Integer);
            self.fail_if(step, path, (site, Failure::NotAnInteger), is_term)?;
        }
        let left = path.as_number(&values[0]);
        let right = path.as_number(&values[1]);
        Ok(left.zip(right).map(|(left, right)| [left, right]))
    }

    /// If the check is asked about, the path fails it wherever the condition can be added.
    fn fail_if(
        &mut self,
        step: &Step<'_, '_>,
        path: &Path,
        (site, failure): (Site, Failure),
        condition: impl FnOnce(&mut Path) -> bool,
    ) -> Done {
        if step.walk.body.checks(site, failure) {
            let mut failing = self.fork(path)?;
            if condition(&mut failing) {
                self.emit(failing, None, true)?;
            }
        }
        Ok(())
    }

    /// The same for a value that is outside its declared set. `position` tells those of one instruction apart.
    fn fail_outside(
        &mut self,
        step: &Step<'_, '_>,
        path: &Path,
        (site, failure): (Site, Failure),
        (value, declared): (&Term, Option<StateId>),
        position: usize,
    ) -> Done {
        if let Some(set) = declared
            && step.walk.body.checks(site, failure)
        {
            let function = self.runner.program.function(step.walk.body.function);
            let expr = match site {
                Site::Expr(call) => function.exprs[call].operands().nth(position),
                Site::Stmt(stmt) => function.stmts[stmt].exprs().next(),
                Site::End => None,
            };
            for failing in self.outside(step, path, (value, expr), set, position)? {
                self.emit(failing, None, true)?;
            }
        }
        Ok(())
    }

    /// The paths on which a value is not in the set. It comes with its expression, if that is known.
    fn outside(
        &mut self,
        step: &Step<'_, '_>,
        path: &Path,
        (value, expr): (&Term, Option<ExprId>),
        set: StateId,
        position: usize,
    ) -> Result<Vec<Path>, Exhausted> {
        let function = step.walk.body.function;
        let values = expr
            .filter(|_| !self.is_exact)
            .and_then(|it| self.facts.values(self.runner, function, it));
        let complement = match values {
            Some(values) => flaws(&mut self.runner.store, values, set, self.budget)?,
            None => self.runner.store.complement(set, self.budget)?,
        };
        let test = Membership { context: self.context_at(step, position + 1), is_source: false };
        let path = self.fork(path)?;
        self.member(path, value, complement, test)
    }

    fn truth(&mut self, truth: bool) -> Term {
        let name = if truth { TRUE } else { FALSE };
        Term::Apply(self.runner.store.symbol(&name, 0), [].into())
    }

    fn arity(&self, symbol: Symbol) -> usize {
        self.runner.store.alphabet().arity(symbol)
    }
}
