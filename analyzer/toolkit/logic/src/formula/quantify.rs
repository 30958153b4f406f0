//! Quantifiers, pushed inward as they are made: a projection costs far less on a part of a formula, with
//! a few variables, than on the whole.

use pleach_automata::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Atom, Formula, Formulas, Node, Order, Quantifiers, Variable};
use crate::limits::Limits;

/// After this much work, quantifiers stay where they are written.
const MOST_WORK: usize = 30_000_000;
/// The weight of a guard: a conjunct so light that it may be compiled more than once.
const GUARD_WEIGHT: u32 = 16;
/// The weight of a formula that may be rebuilt to put a formula in place of a variable.
const MOST_REBUILT: u32 = 2_000;
/// A lighter formula costs less to go through again than to remember.
const LEAST_REMEMBERED: u32 = 64;
/// By how much a formula may outweigh all the atoms that were written, and still be taken apart. Each
/// definition that calls the one before it twice can double the distinct parts.
const MOST_SHARED: usize = 50_000;

impl Formulas {
    pub fn forall(&mut self, variables: &[Variable], body: Formula) -> Formula {
        !self.exists(variables, !body)
    }

    pub fn exists(&mut self, variables: &[Variable], body: Formula) -> Formula {
        let free = self.free(&[body]);
        let mut variables: Vec<_> =
            variables.iter().copied().filter(|it| free.binary_search(it).is_ok()).collect();
        variables.sort_unstable();
        if variables.is_empty() || !self.may_simplify() {
            return variables.iter().rfold(body, |body, &variable| self.bind(variable, body));
        }
        if self.weight(body) < LEAST_REMEMBERED {
            return self.push_inward(variables, body);
        }
        let key = (variables.as_slice().into(), body);
        if let Some(&result) = self.quantified.get(&key) {
            return result;
        }
        self.bytes += 2 * Limits::ENTRY_BYTES + size_of_val(variables.as_slice());
        let result = self.push_inward(variables, body);
        self.quantified.insert(key, result);
        result
    }

    fn may_simplify(&self) -> bool {
        self.quantifiers == Quantifiers::Inward && self.work <= MOST_WORK && !self.is_exhausted
    }

    fn push_inward(&mut self, mut variables: Vec<Variable>, body: Formula) -> Formula {
        let mut conjuncts = Vec::new();
        if self.is_disjunction(body) {
            // ∃x (A ∨ B)  =  ∃x A ∨ ∃x B
            let parts = self.parts(body).into_iter();
            let parts: Vec<_> = parts.map(|it| deep(|| self.exists(&variables, !it))).collect();
            return self.or(parts);
        } else if self.is_conjunction(body) {
            let mut seen = FxHashSet::default();
            for part in self.parts(body) {
                self.flatten(part, &variables, &mut conjuncts, &mut seen);
            }
        } else {
            conjuncts.push(body);
        }
        while !variables.is_empty() && self.may_simplify() {
            if !self.solve_equation(&mut variables, &mut conjuncts) {
                self.eliminate_cheapest(&mut variables, &mut conjuncts);
            }
        }
        let body = self.and(conjuncts);
        self.exists(&variables, body)
    }

    /// The formula with a value in place of each of some Boolean variables. The values must not mention
    /// those variables.
    pub fn substitute(&mut self, formula: Formula, values: &[(Variable, Formula)]) -> Formula {
        if self.weight(formula) <= MOST_REBUILT {
            return self.rebuild(formula, values, &mut FxHashMap::default());
        }
        values.iter().fold(formula, |body, &(variable, value)| {
            let boolean = self.boolean(variable);
            let definition = self.iff(boolean, value);
            let body = self.and([definition, body]);
            self.bind(variable, body)
        })
    }

    /// Whether it is a conjunction that may be taken apart.
    fn is_conjunction(&self, formula: Formula) -> bool {
        !formula.is_negated()
            && matches!(self.node(formula), Node::And(_))
            && self.weight(formula) as usize <= self.atom_count + MOST_SHARED
    }

    fn is_disjunction(&self, formula: Formula) -> bool {
        self.is_conjunction(!formula)
    }

    /// Adds the conjuncts of a formula. One that cannot be split to any purpose stays whole, as it may be
    /// shared.
    fn flatten(
        &mut self,
        formula: Formula,
        variables: &[Variable],
        conjuncts: &mut Vec<Formula>,
        seen: &mut FxHashSet<Formula>,
    ) {
        if self.weight(formula) >= LEAST_REMEMBERED && !seen.insert(formula) {
            return;
        }
        let bound = |this: &Self, formula| {
            this.free(&[formula]).iter().filter(|it| variables.binary_search(it).is_ok()).count()
        };
        let count = bound(self, formula);
        let start = conjuncts.len();
        if count > 0 && self.is_conjunction(formula) && self.may_simplify() {
            for part in self.parts(formula) {
                deep(|| self.flatten(part, variables, conjuncts, seen));
            }
            let helps =
                |&part: &Formula| bound(self, part) < count || self.equation(part).is_some();
            if conjuncts[start..].iter().any(helps) {
                return;
            }
        }
        conjuncts.truncate(start);
        conjuncts.push(formula);
    }

    fn equation(&self, formula: Formula) -> Option<[Variable; 2]> {
        let is_equation = matches!(self.node(formula), Node::Atom(Atom::Equal | Atom::SameSet, _));
        self.arguments(formula).try_into().ok().filter(|_| is_equation && !formula.is_negated())
    }

    /// ∃x (x = y ∧ A)  =  A[y/x]
    fn solve_equation(
        &mut self,
        variables: &mut Vec<Variable>,
        conjuncts: &mut Vec<Formula>,
    ) -> bool {
        let solution = conjuncts.iter().enumerate().find_map(|(at, &conjunct)| {
            let [a, b] = self.equation(conjunct).filter(|[a, b]| a != b)?;
            let solved = |(x, y)| Some((at, variables.binary_search(&x).ok()?, y));
            solved((a.max(b), a.min(b))).or_else(|| solved((a.min(b), a.max(b))))
        });
        let Some((conjunct, variable, value)) = solution else { return false };
        conjuncts.remove(conjunct);
        let variable = variables.remove(variable);
        for conjunct in conjuncts {
            *conjunct = self.rename(*conjunct, |it| if it == variable { value } else { it });
        }
        true
    }

    /// ∃x (A(x) ∧ B)  =  ∃x A(x) ∧ B, for the `x` that leaves `A` the fewest variables.
    fn eliminate_cheapest(&mut self, variables: &mut Vec<Variable>, conjuncts: &mut Vec<Formula>) {
        let mut users = vec![Vec::new(); variables.len()];
        for &conjunct in conjuncts.iter() {
            let arguments = self.arguments(conjunct);
            let bound = arguments.iter().filter_map(|it| variables.binary_search(it).ok());
            for at in bound {
                users[at].push(conjunct);
            }
            self.count_work(1 + arguments.len().pow(2) / 16);
        }
        let scopes = users.iter().map(|users| self.free(users)).enumerate();
        let Some((at, scope)) = scopes.rev().min_by_key(|(_, scope)| scope.len()) else { return };
        let variable = variables.remove(at);
        let (inside, outside): (Vec<_>, _) =
            conjuncts.iter().partition(|&&it| self.mentions(it, variable));
        *conjuncts = outside;
        let result = self.distribute(variable, &inside).unwrap_or_else(|| {
            // A guard that brings no new variable can only narrow the search for a witness.
            let is_covered = |it: &mut Formula| {
                let arguments = self.arguments(*it);
                self.weight(*it) <= GUARD_WEIGHT
                    && !arguments.is_empty()
                    && arguments.iter().all(|it| scope.binary_search(it).is_ok())
            };
            let covered: Vec<_> = conjuncts.extract_if(.., is_covered).collect();
            let body = self.and(covered.into_iter().chain(inside));
            self.bind(variable, body)
        });
        self.flatten(result, variables, conjuncts, &mut FxHashSet::default());
    }

    /// ∃x (G ∧ (A ∨ B))  =  ∃x (G ∧ A) ∨ ∃x (G ∧ B), if `G` is a guard.
    fn distribute(&mut self, variable: Variable, conjuncts: &[Formula]) -> Option<Formula> {
        let (disjunctions, guards): (Vec<Formula>, Vec<_>) =
            conjuncts.iter().partition(|&&it| self.is_disjunction(it));
        let &[disjunction] = disjunctions.as_slice() else { return None };
        let guard = self.and(guards);
        if self.weight(guard) > GUARD_WEIGHT {
            return None;
        }
        let parts = self.parts(disjunction);
        let case = |part: Formula| {
            let body = self.and([guard, !part]);
            deep(|| self.exists(&[variable], body))
        };
        let cases: Vec<_> = parts.into_iter().map(case).collect();
        Some(self.or(cases))
    }

    fn bind(&mut self, variable: Variable, body: Formula) -> Formula {
        let (local, mut free) = self.localise(vec![body]);
        let Ok(at) = free.binary_search(&variable) else { return body };
        free.remove(at);
        self.add(Node::Exists(Variable::new(at, variable.order()), local[0]), free)
    }

    fn rebuild(
        &mut self,
        formula: Formula,
        values: &[(Variable, Formula)],
        known: &mut FxHashMap<Formula, Formula>,
    ) -> Formula {
        if formula.is_negated() {
            return !self.rebuild(!formula, values, known);
        }
        let Some(&(_, value)) = values.iter().find(|it| self.mentions(formula, it.0)) else {
            return formula;
        };
        if let Some(&result) = known.get(&formula) {
            return result;
        }
        let parts = self.parts(formula).into_iter();
        let parts: Vec<_> = parts.map(|it| deep(|| self.rebuild(it, values, known))).collect();
        let result = match *self.node(formula) {
            Node::Atom(_, ref variables) => {
                debug_assert_eq!(variables[0].order(), Order::Boolean);
                value
            }
            Node::And(_) => self.and(parts),
            Node::Iff(..) => self.iff(parts[0], parts[1]),
            Node::Exists(bound, body) => {
                let fresh = self.variable(bound.order());
                let mut arguments = self.arguments(formula).to_vec();
                arguments.insert(bound.index(), fresh);
                let body = self.rename(body, |it| arguments[it.index()]);
                let body = deep(|| self.rebuild(body, values, known));
                self.exists(&[fresh], body)
            }
        };
        known.insert(formula, result);
        result
    }
}
