//! Two slips in the argument that a predicate recurses on, which the sets seldom show: the recursion then
//! fails or goes astray only on longer inputs.

use pleach_automata::Pattern;
use pleach_prolog_source::remark::{Place, Remark};

use super::Linter;
use crate::program::{Action, Clause, Goal, SiteId};

impl Linter<'_> {
    pub(super) fn recursion_slips(&self) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for clause in &self.program.clauses {
            let mut calls = Vec::new();
            let mut equations = Vec::new();
            clause.body.visit(&mut |site, goal| match goal {
                Goal::Step(_, Action::Call(callee, args)) if *callee == clause.predicate => {
                    calls.push((site, &args[..]))
                }
                Goal::Step(_, Action::Unify([result, term]))
                    if self.program.sites[site].key.name == "=" =>
                {
                    equations.push((site, result, term))
                }
                _ => {}
            });
            for (position, own) in clause.head.iter().enumerate() {
                let passed =
                    Vec::from_iter(calls.iter().map(|&(site, args)| (site, &args[position])));
                remarks.extend(self.comma_for_bar(clause, position, &passed));
                for &(site, result, term) in &equations {
                    if self.is_step_from(term, own)
                        && let Some(&(call, _)) = passed.iter().find(|&&(_, arg)| arg == result)
                        && self.counts_with(clause, position)
                    {
                        let message = "this builds a term, but the recursion uses it as a counter";
                        let mut remark = Remark::new(
                            Remark::UNEVALUATED,
                            self.program.sites[site].place,
                            message,
                        );
                        remark.help = Some("`is` evaluates it".into());
                        let call = self.program.sites[call].place;
                        remarks.push(remark.with_related(call, "it is passed on here"));
                    }
                }
            }
        }
        remarks
    }

    /// `[X, Rest]` on one side of the recursion and `Rest` on the other, while `X` is no such list.
    fn comma_for_bar(
        &self,
        clause: &Clause,
        position: usize,
        passed: &[(SiteId, &Pattern)],
    ) -> Option<Remark> {
        let own = &clause.head[position];
        let (place, first, rest): (Place, _, _) = passed.iter().find_map(|&(site, arg)| {
            let in_head = self
                .two_variables(own)
                .filter(|(_, rest)| *rest == arg)
                .map(|(first, rest)| (clause.head_place, first, rest));
            let written = self.program.sites[site].args[position];
            in_head.or_else(|| {
                self.two_variables(arg)
                    .filter(|(_, rest)| *rest == own)
                    .map(|(first, rest)| (written, first, rest))
            })
        })?;
        if passed.iter().any(|&(_, arg)| arg == first) {
            return None;
        }
        let [first, rest] = [first, rest].map(|it| &clause.names[it.variables()[0]]);
        let message = format!(
            "`[{first}, {rest}]` has two elements, but the recursion takes `{rest}` for the rest of the list"
        );
        Some(Remark {
            help: Some(format!("write `[{first}|{rest}]`")),
            ..Remark::new(Remark::NESTED_TAIL, place, message)
        })
    }

    /// The elements of a list `[A, B]`.
    fn two_variables<'p>(&self, term: &'p Pattern) -> Option<(&'p Pattern, &'p Pattern)> {
        let cell = |term: &'p Pattern| match term {
            Pattern::Apply(functor, args)
                if *functor == self.sets.symbols.cons
                    && matches!(args[0], Pattern::Variable(_)) =>
            {
                Some((&args[0], &args[1]))
            }
            _ => None,
        };
        let (first, rest) = cell(term)?;
        let (second, end) = cell(rest)?;
        (*end == Pattern::Member(self.sets.named("nil"))).then_some((first, second))
    }

    /// Whether the term is `Counter + 1` or the like.
    fn is_step_from(&self, term: &Pattern, counter: &Pattern) -> bool {
        let Pattern::Apply(functor, args) = term else { return false };
        matches!(self.sets.functor_name(*functor), "+" | "-")
            && matches!(&args[..], [left @ Pattern::Variable(_), Pattern::Member(step)] if left == counter && !self.sets.store[*step].ints.is_empty())
    }

    /// Whether the predicate treats the argument as a number, and nowhere takes such a term apart.
    fn counts_with(&self, clause: &Clause, position: usize) -> bool {
        let clauses = self.program.predicates[clause.predicate]
            .clauses
            .iter()
            .map(|&it| &self.program.clauses[it]);
        let mut is_number = false;
        for clause in clauses {
            match &clause.head[position] {
                Pattern::Apply(..) => return false,
                Pattern::Member(set) => is_number |= !self.sets.store[*set].ints.is_empty(),
                counter => clause.body.visit(&mut |_, goal| {
                    let is_numeric =
                        matches!(goal, Goal::Step(_, Action::Evaluate(_) | Action::Tabled(..)));
                    is_number |= is_numeric && goal.arguments().contains(&counter);
                }),
            }
        }
        is_number
    }
}
