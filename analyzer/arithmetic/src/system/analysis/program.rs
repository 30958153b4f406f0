//! A system in the form that the analysis works on: equations are solved, so that arguments are
//! terms and rules have few variables.

use crate::{Constraint, Formula, Linear, Valuation, Variable};
use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, graph::Graph};

use crate::system::{Call, Relation, Rule, System};

/// Substituting in a constraint, or giving it to a solver, allocates a few times.
const STEPS_PER_CONSTRAINT: usize = 12;

/// Pays for one pass over the formula.
pub(super) fn spend_on(formula: &Formula, budget: &mut Budget) -> Result<(), Exhausted> {
    budget.spend(STEPS_PER_CONSTRAINT * (1 + formula.constraints().count()))
}

/// A relation applied to terms.
#[derive(Clone, Debug)]
pub(super) struct Atom {
    pub(super) relation: usize,
    pub(super) args: Vec<Linear>,
}

impl Atom {
    /// What a formula about the relation's arguments says of this atom.
    pub(super) fn instantiate(&self, formula: &Formula) -> Formula {
        formula.substitute(&mut |position| self.args[position].clone())
    }

    /// The values of the arguments.
    pub(super) fn point(&self, valuation: &Valuation) -> Valuation {
        self.args.iter().map(|arg| arg.value(valuation)).collect()
    }
}

/// `head ⇐ body ∧ constraint ∧ context`
#[derive(Clone, Debug)]
pub(super) struct Transfer {
    pub(super) head: Option<Atom>,
    pub(super) body: Vec<Atom>,
    pub(super) constraint: Formula,
    /// What earlier analyses found. No guesses are taken from it.
    pub(super) context: Formula,
    /// All variables are below this.
    pub(super) variables: usize,
}

impl Transfer {
    pub(super) fn new(rule: &Rule, budget: &mut Budget) -> Result<Self, Exhausted> {
        let mut values: Vec<Linear> = (0..rule.variables).map(Linear::variable).collect();
        let mut constraint = rule.constraint.clone();
        // Solving one equation can leave another as the only alternative of a disjunction.
        while solve_equations(&constraint, &mut values, budget)? {
            spend_on(&constraint, budget)?;
            constraint = constraint.substitute(&mut |variable| values[variable].clone());
        }
        let mut left = IndexSet::<Variable>::new();
        let mut rename = |variable| Linear::variable(left.insert_full(variable).0);
        let mut atom = |call: &Call| Atom {
            relation: call.relation,
            args: call.args.iter().map(|&arg| values[arg].substitute(&mut rename)).collect(),
        };
        let body = rule.body.iter().map(&mut atom).collect();
        let head = rule.head.as_ref().map(atom);
        let conjuncts: IndexSet<Formula> =
            constraint.conjuncts().iter().map(|it| it.substitute(&mut rename)).collect();
        let constraint = Formula::all(conjuncts);
        Ok(Self { head, body, constraint, context: Formula::TRUE, variables: left.len() })
    }

    /// The body, and then the head.
    pub(super) fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().chain(&self.head)
    }
}

/// Solves each conjunct that is an equation for a variable with the coefficient 1 or −1, and
/// replaces that variable in the values. Says whether there was one.
fn solve_equations(
    formula: &Formula,
    values: &mut [Linear],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let mut is_changed = false;
    for conjunct in formula.conjuncts() {
        let Formula::Atom(Constraint::Zero(term)) = conjunct else { continue };
        budget.spend(STEPS_PER_CONSTRAINT + values.len() / 4)?;
        let term = term.substitute(&mut |variable| values[variable].clone());
        let unit = term.terms().iter().rev().find(|(_, coefficient)| coefficient.abs().is_one());
        let Some((solved, sign)) = unit else { continue };
        for value in values.iter_mut() {
            if let Some(coefficient) = value.coefficient(*solved) {
                *value = value.plus_multiple(&-(coefficient * sign), &term);
            }
        }
        is_changed = true;
    }
    Ok(is_changed)
}

/// Relations, and the rules that define and use them.
#[derive(Debug)]
pub(super) struct Program {
    pub(super) relations: Vec<Relation>,
    pub(super) transfers: Vec<Transfer>,
    /// For each relation, the positions of the transfers with it as their head.
    pub(super) definitions: Vec<Vec<usize>>,
    /// For each relation, the positions of the transfers with it in their body.
    pub(super) uses: Vec<Vec<usize>>,
}

impl Program {
    pub(super) fn new(relations: Vec<Relation>, transfers: Vec<Transfer>) -> Self {
        let mut definitions = vec![Vec::new(); relations.len()];
        let mut uses = definitions.clone();
        for (position, transfer) in transfers.iter().enumerate() {
            if let Some(head) = &transfer.head {
                definitions[head.relation].push(position);
            }
            for atom in &transfer.body {
                if uses[atom.relation].last() != Some(&position) {
                    uses[atom.relation].push(position);
                }
            }
        }
        Self { relations, transfers, definitions, uses }
    }

    pub(super) fn of_system(system: &System, budget: &mut Budget) -> Result<Self, Exhausted> {
        let transfers = system.rules.iter().map(|rule| Transfer::new(rule, budget));
        Ok(Self::new(system.relations.clone(), transfers.collect::<Result<_, _>>()?))
    }

    /// The relations in the bodies of the rules for this one.
    pub(super) fn callees(&self, relation: usize) -> impl Iterator<Item = usize> {
        let bodies = self.definitions[relation].iter().flat_map(|&it| &self.transfers[it].body);
        bodies.map(|atom| atom.relation)
    }

    /// The groups of relations that are defined through each other, each after all that it uses. If
    /// there are goals, what they do not depend on is left out.
    pub(super) fn components(&self) -> Vec<Vec<usize>> {
        let goals = self.transfers.iter().filter(|transfer| transfer.head.is_none());
        let mut roots = Vec::from_iter(goals.flat_map(|it| &it.body).map(|atom| atom.relation));
        if roots.is_empty() {
            roots.extend(0..self.relations.len());
        }
        let ranks = self.ranks();
        let graph = Graph::new(self.relations.len(), |relation| self.callees(relation));
        let mut components = Vec::new();
        for component in graph.components(roots).iter() {
            let mut members: Vec<usize> = component.members().collect();
            members.sort_by_key(|&member| ranks[member]);
            components.push(members);
        }
        components
    }

    /// Numbers the relations in an order in which each can first get a fact.
    fn ranks(&self) -> Vec<usize> {
        let mut ranks = vec![usize::MAX; self.relations.len()];
        let mut ready = Vec::from_iter(self.transfers.iter().filter(|it| it.body.is_empty()));
        let mut next = 0;
        while let Some(transfer) = ready.get(next) {
            next += 1;
            let Some(head) = &transfer.head else { continue };
            if ranks[head.relation] == usize::MAX {
                ranks[head.relation] = next;
                let users = self.uses[head.relation].iter().map(|&it| &self.transfers[it]);
                let is_ranked = |atom: &Atom| ranks[atom.relation] != usize::MAX;
                ready.extend(users.filter(|user| user.body.iter().all(is_ranked)));
            }
        }
        ranks
    }

    /// The query-answer transformation, as in Kafle and Gallagher, "Constraint specialisation in
    /// Horn clause verification" (2017). Each relation keeps its position, but holds only of the
    /// facts that a goal may ask for, from left to right. What may be asked is a further relation,
    /// after all of these.
    ///
    /// If `known` is inductive, and so is an interpretation of the result, then
    /// `known ∧ (query ⇒ answer)` is inductive for the rules here.
    pub(super) fn with_queries(
        &self,
        known: &[Formula],
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let query = |atom: &Atom| Atom {
            relation: self.relations.len() + atom.relation,
            args: atom.args.clone(),
        };
        let mut transfers = Vec::new();
        for transfer in &self.transfers {
            let context = transfer.body.iter().map(|atom| atom.instantiate(&known[atom.relation]));
            let mut so_far = Transfer {
                body: transfer.head.iter().map(query).collect(),
                context: Formula::all(context),
                ..transfer.clone()
            };
            for atom in &transfer.body {
                spend_on(&so_far.constraint, budget)?;
                spend_on(&so_far.context, budget)?;
                transfers.push(Transfer { head: Some(query(atom)), ..so_far.clone() });
                so_far.body.push(atom.clone());
            }
            transfers.push(so_far);
        }
        Ok(Self::new([&self.relations[..], &self.relations[..]].concat(), transfers))
    }
}
