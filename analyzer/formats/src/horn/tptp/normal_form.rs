//! Negation normal form, miniscoping and Skolemisation, after Nonnengart and Weidenbach,
//! "Computing Small Clause Normal Forms" (2001).
//!
//! Nested equivalences double the formula at each level, so all work is taken from a budget.

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Pattern, Store, Symbol, deep};
use pleach_solver::Atom;
use rustc_hash::FxHashMap;

use super::{
    formula::{Formula, Junction, Quantifier},
    sorts::{Signature, Type},
    tokens::spell,
};
use crate::horn::term_text;

/// A formula in negation normal form. The empty conjunction is true, and the empty disjunction false.
#[derive(Clone, Debug)]
pub(super) enum Normal {
    Literal { is_positive: bool, atom: Atom },
    Junction(Junction, Vec<Normal>),
    Quantified(Quantifier, Vec<usize>, Box<Normal>),
}

impl Normal {
    /// Flattens, and removes truth values.
    pub(super) fn join(junction: Junction, parts: Vec<Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Junction(inner, parts) if inner == junction => flat.extend(parts),
                Self::Junction(_, ref parts) if parts.is_empty() => return part,
                _ => flat.push(part),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::Junction(junction, flat) }
    }

    fn quantify(quantifier: Quantifier, mut variables: Vec<usize>, body: Self) -> Self {
        match body {
            Self::Junction(_, ref parts) if parts.is_empty() => body,
            Self::Quantified(inner, more, body) if inner == quantifier => {
                variables.extend(more);
                Self::Quantified(quantifier, variables, body)
            }
            _ => Self::Quantified(quantifier, variables, Box::new(body)),
        }
    }
}

/// The axiom that gives Skolem functions their meaning.
pub(super) struct Choice {
    pub(super) symbols: Vec<Symbol>,
    pub(super) axiom: String,
}

/// For each name, the variables that it has been bound to, with the innermost last.
type Scope<'a> = FxHashMap<&'a str, Vec<usize>>;

/// Works on one formula.
pub(super) struct Normaliser<'a> {
    pub(super) store: &'a mut Store,
    pub(super) signature: &'a mut Signature,
    pub(super) budget: &'a mut Budget,
    /// The sort of each variable. Each quantifier of the input gets variables of its own.
    sorts: Vec<String>,
}

impl<'a> Normaliser<'a> {
    pub(super) fn new(
        store: &'a mut Store,
        signature: &'a mut Signature,
        budget: &'a mut Budget,
    ) -> Self {
        Self { store, signature, budget, sorts: Vec::new() }
    }

    /// The formula must be closed.
    pub(super) fn normal_form(&mut self, formula: &Formula) -> Result<Normal, Exhausted> {
        self.signed(formula, true, &mut Scope::default())
    }

    /// The normal form of the formula or of its negation.
    fn signed<'f>(
        &mut self,
        formula: &'f Formula,
        is_positive: bool,
        scope: &mut Scope<'f>,
    ) -> Result<Normal, Exhausted> {
        self.budget.spend(1)?;
        let signed = |junction: Junction| if is_positive { junction } else { junction.dual() };
        deep(|| match formula {
            Formula::Truth(true) => Ok(Normal::Junction(signed(Junction::And), Vec::new())),
            Formula::Truth(false) => Ok(Normal::Junction(signed(Junction::Or), Vec::new())),
            Formula::Atom(term) => {
                let atom = term.to_atom(self.store, &mut |name| {
                    *scope[name].last().expect("the sort check has found the quantifier")
                });
                self.budget.spend(size(&atom))?;
                Ok(Normal::Literal { is_positive, atom })
            }
            Formula::Not(inner) => self.signed(inner, !is_positive, scope),
            Formula::Junction(junction, parts) => {
                let parts = parts.iter().map(|part| self.signed(part, is_positive, scope));
                Ok(Normal::join(signed(*junction), parts.collect::<Result<_, _>>()?))
            }
            // A => B is ~A | B.
            Formula::Implies(parts) => {
                let premise = self.signed(&parts[0], !is_positive, scope)?;
                let conclusion = self.signed(&parts[1], is_positive, scope)?;
                Ok(Normal::join(signed(Junction::Or), vec![premise, conclusion]))
            }
            // A <=> B is (~A | B) & (A | ~B), and its negation is (~A | ~B) & (A | B).
            Formula::Equivalent(parts) => {
                let mut halves = Vec::new();
                for sign in [false, true] {
                    let left = self.signed(&parts[0], sign, scope)?;
                    let right = self.signed(&parts[1], sign != is_positive, scope)?;
                    halves.push(Normal::join(Junction::Or, vec![left, right]));
                }
                Ok(Normal::join(Junction::And, halves))
            }
            Formula::Quantified(quantifier, bindings, body) => {
                self.budget.spend(bindings.len())?;
                let mut variables = Vec::new();
                for binding in bindings {
                    variables.push(self.sorts.len());
                    scope.entry(&binding.variable).or_default().push(self.sorts.len());
                    self.sorts.push(binding.sort_name().into());
                }
                let body = self.signed(body, is_positive, scope)?;
                for binding in bindings {
                    scope.entry(&binding.variable).or_default().pop();
                }
                match if is_positive { *quantifier } else { quantifier.dual() } {
                    Quantifier::Forall => Ok(Normal::quantify(Quantifier::Forall, variables, body)),
                    Quantifier::Exists => self.miniscope(&variables, body),
                }
            }
        })
    }

    /// `?[variables]: body`, with the quantifier moved inwards so that its Skolem functions need
    /// fewer arguments.
    fn miniscope(&mut self, variables: &[usize], body: Normal) -> Result<Normal, Exhausted> {
        self.budget.spend(variables.len())?;
        let free = self.free_variables(&body)?;
        let used: Vec<_> = variables.iter().copied().filter(|it| free.contains(it)).collect();
        if used.is_empty() {
            return Ok(body);
        }
        match body {
            // ?X: (A | B) is (?X: A) | (?X: B).
            Normal::Junction(Junction::Or, parts) => {
                let parts = parts.into_iter().map(|part| deep(|| self.miniscope(&used, part)));
                Ok(Normal::join(Junction::Or, parts.collect::<Result<_, _>>()?))
            }
            // ?X: (A & B) is A & (?X: B) if X is not in A.
            Normal::Junction(Junction::And, parts) => {
                let bound: IndexSet<_> = used.iter().copied().collect();
                let mut inside = Vec::new();
                let mut outside = Vec::new();
                for part in parts {
                    if self.free_variables(&part)?.is_disjoint(&bound) {
                        outside.push(part);
                    } else {
                        inside.push(part);
                    }
                }
                outside.push(if inside.len() == 1 {
                    deep(|| self.miniscope(&used, inside.remove(0)))?
                } else {
                    let body = Normal::Junction(Junction::And, inside);
                    Normal::quantify(Quantifier::Exists, used, body)
                });
                Ok(Normal::join(Junction::And, outside))
            }
            _ => Ok(Normal::quantify(Quantifier::Exists, used, body)),
        }
    }

    pub(super) fn free_variables(
        &mut self,
        formula: &Normal,
    ) -> Result<IndexSet<usize>, Exhausted> {
        let mut variables = IndexSet::new();
        let mut bound = IndexSet::<usize>::new();
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            self.budget.spend(1)?;
            match formula {
                Normal::Literal { atom, .. } => {
                    self.budget.spend(size(atom))?;
                    variables.extend(atom.args.iter().flat_map(Pattern::variables));
                }
                Normal::Junction(_, parts) => pending.extend(parts.iter().rev()),
                Normal::Quantified(_, own, body) => {
                    bound.extend(own);
                    pending.push(body);
                }
            }
        }
        // No variable is both bound within a formula and free in it.
        variables.retain(|variable| !bound.contains(variable));
        Ok(variables)
    }

    /// Replaces each existential variable, from the outside in, by a new function of the
    /// variables that are free where it is bound.
    pub(super) fn skolemise(
        &mut self,
        formula: &mut Normal,
        choices: &mut Vec<Choice>,
    ) -> Result<(), Exhausted> {
        while let Normal::Quantified(Quantifier::Exists, variables, body) = &*formula {
            let free = self.free_variables(formula)?;
            let mut symbols = Vec::new();
            let mut witnesses = FxHashMap::default();
            for &variable in variables {
                self.budget.spend(free.len())?;
                let witness = self.fresh("sk", &free, self.sorts[variable].clone());
                symbols.push(witness.relation);
                witnesses.insert(variable, witness);
            }
            let chosen = self.substitute(body, &witnesses)?;
            let implication = format!("({} => {})", self.text(formula), self.text(&chosen));
            let axiom = self.quantified_text(Quantifier::Forall, &free, implication);
            self.spend_on(&axiom)?;
            choices.push(Choice { symbols, axiom });
            *formula = chosen;
        }
        match formula {
            Normal::Literal { .. } => Ok(()),
            Normal::Junction(_, parts) => {
                parts.iter_mut().try_for_each(|part| deep(|| self.skolemise(part, choices)))
            }
            Normal::Quantified(_, _, body) => deep(|| self.skolemise(body, choices)),
        }
    }

    fn substitute(
        &mut self,
        formula: &Normal,
        values: &FxHashMap<usize, Atom>,
    ) -> Result<Normal, Exhausted> {
        Ok(match formula {
            Normal::Literal { is_positive, atom } => {
                for variable in atom.args.iter().flat_map(Pattern::variables) {
                    self.budget.spend(values.get(&variable).map_or(0, size))?;
                }
                let mut value = |variable| {
                    values.get(&variable).map_or(Pattern::Variable(variable), Atom::to_pattern)
                };
                let args = atom.args.iter().map(|arg| arg.substitute(&mut value)).collect();
                let atom = Atom { relation: atom.relation, args };
                Normal::Literal { is_positive: *is_positive, atom }
            }
            Normal::Junction(junction, parts) => {
                let parts = parts.iter().map(|part| deep(|| self.substitute(part, values)));
                Normal::Junction(*junction, parts.collect::<Result<_, _>>()?)
            }
            Normal::Quantified(quantifier, variables, body) => {
                let body = deep(|| self.substitute(body, values))?;
                Normal::Quantified(*quantifier, variables.clone(), Box::new(body))
            }
        })
    }

    /// A new symbol, applied to the variables.
    pub(super) fn fresh(
        &mut self,
        prefix: &'static str,
        variables: &IndexSet<usize>,
        result: String,
    ) -> Atom {
        let args = variables.iter().map(|&variable| self.sorts[variable].clone()).collect();
        let relation = self.signature.fresh(prefix, Type { args, result }, self.store);
        Atom { relation, args: variables.iter().copied().map(Pattern::Variable).collect() }
    }

    /// Pays for text that is kept for the derivation.
    pub(super) fn spend_on(&mut self, text: &str) -> Result<(), Exhausted> {
        /// About the memory of one node of a term.
        const BYTES_PER_STEP: usize = 32;
        self.budget.spend(text.len() / BYTES_PER_STEP)
    }

    pub(super) fn text(&self, formula: &Normal) -> String {
        match formula {
            Normal::Literal { is_positive, atom } => {
                let sign = if *is_positive { "" } else { "~" };
                format!("{sign}{}", term_text(self.store, &atom.to_pattern(), &spell))
            }
            Normal::Junction(junction, parts) if parts.is_empty() => {
                format!("${}", *junction == Junction::And)
            }
            Normal::Junction(junction, parts) => {
                let parts: Vec<_> = parts.iter().map(|part| deep(|| self.text(part))).collect();
                format!("({})", parts.join(&format!(" {} ", junction.sign())))
            }
            Normal::Quantified(quantifier, variables, body) => {
                self.quantified_text(*quantifier, variables, deep(|| self.text(body)))
            }
        }
    }

    pub(super) fn quantified_text<'v>(
        &self,
        quantifier: Quantifier,
        variables: impl IntoIterator<Item = &'v usize>,
        body: String,
    ) -> String {
        let mut bindings = Vec::new();
        for &variable in variables {
            if self.signature.is_typed {
                bindings.push(format!("X{variable}: {}", self.sorts[variable]));
            } else {
                bindings.push(format!("X{variable}"));
            }
        }
        if bindings.is_empty() {
            return body;
        }
        format!("{}[{}]: {body}", quantifier.sign(), bindings.join(", "))
    }
}

pub(super) fn size(atom: &Atom) -> usize {
    1 + atom.args.iter().flat_map(Pattern::subpatterns).count()
}
