//! The ways to give a formula a truth value, as a tableau finds them. Each is a [`Case`].

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Budget, Exhausted, deep};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{
    graph::{Graph, NodeId, Substitution},
    theory::Theory,
};
use crate::{
    script::Script,
    signature::{ConstructorId, FunctionId, SortId},
    term::{Operator, TermId},
};

/// The pairs that one `distinct` may leave to the solver.
const MOST_PAIRS: usize = 200_000;

pub(super) enum Failure {
    Exhausted(Exhausted),
    TooLarge,
    TooDeep,
    Unsupported(&'static str),
}

impl From<Exhausted> for Failure {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

/// Every variable is existential.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Truth(TermId, bool),
    /// The term's node must be its value.
    Evaluate(TermId),
    /// The terms that an arithmetic term has as variables must be evaluated.
    Operands(TermId),
    /// The formula's node is the integer for this truth value.
    Bit(TermId, bool),
    Unify(NodeId, NodeId),
    /// A selector is applied to another constructor, where SMT-LIB leaves its value open.
    Unspecified,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Declared(FunctionId),
    Disequality(SortId),
    /// A position in [`Tableau::parts`].
    Part(usize),
}

#[derive(Clone)]
pub(super) struct Literal {
    pub(super) relation: Relation,
    pub(super) args: Vec<NodeId>,
    pub(super) holds: bool,
}

/// What a case says of integers.
#[derive(Clone, Default)]
pub(super) struct Arithmetic {
    /// Formulas with their truth values.
    pub(super) conditions: Vec<(TermId, bool)>,
    /// Arithmetic terms whose nodes are their values.
    pub(super) values: IndexSet<TermId, FxBuildHasher>,
    /// See [`Goal::Bit`].
    pub(super) bits: Vec<(TermId, bool)>,
}

/// A conjunction of literals under a substitution, whose negation is a clause.
#[derive(Clone, Default)]
pub(super) struct Case {
    pub(super) substitution: Substitution,
    pub(super) literals: Vec<Literal>,
    pub(super) arithmetic: Arithmetic,
    pub(super) rests_on_unspecified: bool,
    /// Goals with several options wait until all else is known, which may rule out most of them.
    choices: VecDeque<Goal>,
    /// Terms that must all differ.
    distinct: Vec<Vec<TermId>>,
    /// The goals that have been taken on, so that a shared term is visited once.
    seen: FxHashSet<Goal>,
}

pub(super) struct Tableau<'s> {
    script: &'s Script,
    pub(super) theory: &'s Theory<'s>,
    pub(super) graph: Graph,
    /// Whether to put a new relation in the place of each choice, instead of multiplying them out.
    names_choices: bool,
    /// The choices that have been named, each with the arguments of its relation.
    pub(super) parts: IndexMap<Goal, Vec<TermId>, FxBuildHasher>,
    has_head: FxHashMap<(TermId, bool), bool>,
    /// The choices with heads that have come up once.
    branched_on: FxHashSet<Goal>,
    /// The cases that are begun, each with the options of its last choice that are left.
    open: Vec<(Case, std::vec::IntoIter<Vec<Goal>>)>,
    /// The part that is being defined, which must not be named within its own definition.
    defining: Option<Goal>,
}

impl<'s> Tableau<'s> {
    pub(super) fn new(theory: &'s Theory<'s>, names_choices: bool) -> Self {
        Self {
            script: theory.script,
            theory,
            graph: Graph::default(),
            names_choices,
            parts: IndexMap::default(),
            has_head: FxHashMap::default(),
            branched_on: FxHashSet::default(),
            open: Vec::new(),
            defining: None,
        }
    }

    /// Starts on the ways to make an assertion false.
    pub(super) fn falsify(&mut self, assertion: TermId) {
        self.open.push((Case::default(), vec![vec![Goal::Truth(assertion, false)]].into_iter()));
    }

    /// Starts on the ways to meet a part's goal while its relation says that it is not met.
    pub(super) fn define(&mut self, part: usize) {
        let goal = self.part_goal(part);
        let literals = vec![self.part_literal(part, false)];
        self.defining = Some(goal);
        self.open.push((Case { literals, ..Case::default() }, vec![vec![goal]].into_iter()));
    }

    fn part_goal(&self, part: usize) -> Goal {
        *self.parts.get_index(part).expect("the part has been named").0
    }

    pub(super) fn part_sorts(&self, part: usize) -> Vec<SortId> {
        self.parts[part].iter().map(|&arg| self.script.terms[arg].sort).collect()
    }

    pub(super) fn next_case(&mut self, budget: &mut Budget) -> Result<Option<Case>, Failure> {
        while let Some((mut case, mut options)) = self.open.pop() {
            let Some(goals) = options.next() else { continue };
            if options.len() > 0 {
                budget.spend(case.size())?;
                self.open.push((case.clone(), options));
            }
            if !self.propagate(&mut case, goals, budget)? {
                continue;
            }
            if let Some(choice) = case.choices.pop_back() {
                let mut options = self.options(&mut case, choice, budget)?;
                budget.spend(options.len())?;
                if options.len() > 1 && self.should_name(choice) {
                    let part = self.name(choice, budget)?;
                    case.literals.push(self.part_literal(part, true));
                    options = vec![Vec::new()];
                }
                self.open.push((case, options.into_iter()));
            } else if self.finish(&mut case, budget)? {
                return Ok(Some(case));
            }
        }
        Ok(None)
    }

    /// Takes on goals, and all that follows from them without a choice. False on a contradiction.
    fn propagate(
        &mut self,
        case: &mut Case,
        mut pending: Vec<Goal>,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        pending.reverse();
        while let Some(goal) = pending.pop() {
            budget.spend(1)?;
            match goal {
                Goal::Unspecified => case.rests_on_unspecified = true,
                Goal::Bit(formula, truth) => case.arithmetic.bits.push((formula, truth)),
                Goal::Unify(left, right) => {
                    if !case.substitution.unify(&self.graph, (left, right), budget)? {
                        return Ok(false);
                    }
                }
                _ if !case.seen.insert(goal) => {}
                Goal::Truth(term, truth) => {
                    if case.seen.contains(&Goal::Truth(term, !truth)) {
                        return Ok(false);
                    }
                    pending.extend(self.consequences(case, term, truth)?.into_iter().rev());
                }
                Goal::Operands(term) if self.theory.is_arithmetic(term) => {
                    let args = self.script.terms[term].args.iter();
                    pending.extend(args.rev().map(|&arg| Goal::Operands(arg)));
                }
                Goal::Operands(term) => {
                    self.node(term);
                    pending.push(Goal::Evaluate(term));
                }
                Goal::Evaluate(term)
                    if self.theory.is_numeric(term) && self.theory.is_arithmetic(term) =>
                {
                    self.node(term);
                    case.arithmetic.values.insert(term);
                    pending.push(Goal::Operands(term));
                }
                Goal::Evaluate(term) => match self.script.terms[term].operator {
                    Operator::Variable(_) => {}
                    Operator::Construct(_) => {
                        pending.extend(evaluations(&self.script.terms[term].args).rev());
                    }
                    _ => case.choices.push_back(goal),
                },
            }
        }
        Ok(true)
    }

    /// The goals that give a formula its truth value, unless there is a choice to be made later.
    fn consequences(
        &mut self,
        case: &mut Case,
        formula: TermId,
        truth: bool,
    ) -> Result<Vec<Goal>, Failure> {
        let term = &self.script.terms[formula];
        let args = &*term.args;
        let mut goals = Vec::new();
        match term.operator {
            Operator::Not => goals.push(Goal::Truth(args[0], !truth)),
            Operator::And | Operator::Or
                if truth == (term.operator == Operator::And) || args.len() == 1 =>
            {
                goals.extend(args.iter().map(|&arg| Goal::Truth(arg, truth)));
            }
            Operator::Equal if truth && self.is_assignment(args[0], args[1]) => {
                goals.extend(self.equation(args[0], args[1]));
            }
            Operator::Test(constructor) if self.theory.is_numeric(args[0]) => {
                let is_same = constructor == ConstructorId::of_truth(true);
                goals.push(Goal::Truth(args[0], truth == is_same));
            }
            _ if self.is_condition(formula) => {
                case.arithmetic.conditions.push((formula, truth));
                goals.push(Goal::Operands(formula));
            }
            Operator::Forall | Operator::Exists => {
                if truth != (term.operator == Operator::Exists) {
                    return Err(Failure::Unsupported(
                        "a non-Horn quantifier (`exists` in a head, or `forall` in a body)",
                    ));
                }
                goals.push(Goal::Truth(args[args.len() - 1], truth));
            }
            Operator::Apply(function) => {
                goals.extend(evaluations(args));
                let relation = Relation::Declared(function);
                case.literals.push(Literal { relation, args: self.nodes(args), holds: truth });
            }
            Operator::Variable(_) | Operator::Construct(_) | Operator::Select(..) => {
                goals.extend([Goal::Evaluate(formula), self.truth_value(formula, truth)]);
            }
            Operator::Equal if truth && !args.iter().any(|&arg| self.is_compound_formula(arg)) => {
                goals.extend(self.equation(args[0], args[1]));
            }
            Operator::Equal | Operator::Distinct
                if truth == (term.operator == Operator::Distinct)
                    && (self.script.terms[args[0]].sort != SortId::BOOL || args.len() > 2) =>
            {
                goals.extend(evaluations(args));
                case.distinct.push(args.to_vec());
            }
            Operator::Test(constructor) if truth => {
                goals.extend([Goal::Evaluate(args[0]), self.rooted(args[0], constructor)]);
            }
            // This has an option for each other constructor, so it waits longest.
            Operator::Test(_) => case.choices.push_front(Goal::Truth(formula, truth)),
            _ => case.choices.push_back(Goal::Truth(formula, truth)),
        }
        Ok(goals)
    }

    /// The ways to meet a goal that was put off, without some that the case already rules out.
    fn options(
        &mut self,
        case: &mut Case,
        choice: Goal,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Goal>>, Failure> {
        let mut options = match choice {
            Goal::Truth(formula, truth) => self.truth_options(case, formula, truth, budget)?,
            Goal::Evaluate(term) => self.value_options(case, term),
            _ => vec![vec![choice]],
        };
        if options.iter().any(|goals| goals.iter().all(|goal| case.seen.contains(goal))) {
            return Ok(vec![Vec::new()]);
        }
        options.retain(|goals| !goals.iter().any(|&goal| self.is_refuted(case, goal)));
        Ok(options)
    }

    fn truth_options(
        &mut self,
        case: &mut Case,
        formula: TermId,
        truth: bool,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Goal>>, Failure> {
        let script = self.script;
        let args = &*script.terms[formula].args;
        let mut options = Vec::new();
        match script.terms[formula].operator {
            Operator::And | Operator::Or => {
                options.extend(args.iter().map(|&arg| vec![Goal::Truth(arg, truth)]));
            }
            Operator::Ite => {
                for (holds, branch) in [(true, args[1]), (false, args[2])] {
                    options.push(vec![Goal::Truth(args[0], holds), Goal::Truth(branch, truth)]);
                }
            }
            Operator::Equal => {
                for left in [true, false] {
                    let right = left == truth;
                    options.push(vec![Goal::Truth(args[0], left), Goal::Truth(args[1], right)]);
                }
            }
            Operator::Distinct => {
                for (left, right) in self.unifiable_pairs(case, args, budget)? {
                    options.push(self.equation(left, right).into());
                }
            }
            Operator::Test(excluded) => {
                for root in self.possible_roots(case, args[0]) {
                    if root != excluded {
                        options.push(vec![Goal::Evaluate(args[0]), self.rooted(args[0], root)]);
                    }
                }
            }
            _ => unreachable!("no other formula is put off"),
        }
        Ok(options)
    }

    fn value_options(&mut self, case: &mut Case, term: TermId) -> Vec<Vec<Goal>> {
        let script = self.script;
        let args = &*script.terms[term].args;
        let value = self.node(term);
        let mut options = Vec::new();
        match script.terms[term].operator {
            Operator::Ite => {
                for (holds, branch) in [(true, args[1]), (false, args[2])] {
                    let same = Goal::Unify(value, self.node(branch));
                    options.push(vec![Goal::Truth(args[0], holds), same, Goal::Evaluate(branch)]);
                }
            }
            Operator::Select(constructor, field) => {
                let subject = self.node(args[0]);
                for root in self.possible_roots(case, args[0]) {
                    let shape = self.graph.shape(&script.signature, subject, root);
                    let selected = if root == constructor {
                        Goal::Unify(value, self.graph.args(shape)[field])
                    } else {
                        Goal::Unspecified
                    };
                    options.push(vec![
                        Goal::Unify(subject, shape),
                        selected,
                        Goal::Evaluate(args[0]),
                    ]);
                }
            }
            _ => {
                for truth in [true, false] {
                    options.push(vec![self.truth_value(term, truth), Goal::Truth(term, truth)]);
                }
            }
        }
        options
    }

    /// A quick test, which may miss a contradiction.
    fn is_refuted(&mut self, case: &mut Case, goal: Goal) -> bool {
        match goal {
            Goal::Truth(term, truth) => {
                let opposite = Some(ConstructorId::of_truth(!truth));
                case.seen.contains(&Goal::Truth(term, !truth)) || self.root(case, term) == opposite
            }
            _ => false,
        }
    }

    /// Adds the disequalities. False if the case is contradictory after all.
    fn finish(&mut self, case: &mut Case, budget: &mut Budget) -> Result<bool, Failure> {
        if !case.substitution.is_acyclic(&self.graph, budget)? {
            return Ok(false);
        }
        for terms in std::mem::take(&mut case.distinct) {
            let signature = &self.script.signature;
            let sort = self.script.terms[terms[0]].sort;
            let constructors = &signature[sort].constructors;
            if terms.len() > constructors.len()
                && constructors.iter().all(|&it| signature[it].fields.is_empty())
            {
                return Ok(false);
            }
            for (left, right) in self.unifiable_pairs(case, &terms, budget)? {
                let args = self.nodes(&[left, right]);
                if case.substitution.find(args[0]) == case.substitution.find(args[1]) {
                    return Ok(false);
                }
                let relation = Relation::Disequality(sort);
                case.literals.push(Literal { relation, args, holds: true });
            }
        }
        Ok(true)
    }

    /// The pairs of the terms, but for those with different roots, which are not even looked at.
    fn unifiable_pairs(
        &mut self,
        case: &mut Case,
        terms: &[TermId],
        budget: &mut Budget,
    ) -> Result<Vec<(TermId, TermId)>, Failure> {
        let mut by_root = FxHashMap::<_, Vec<TermId>>::default();
        let mut pairs = Vec::new();
        for (at, &term) in terms.iter().enumerate() {
            let root = self.root(case, term);
            let group = |root| by_root.get(&root).map_or(&[][..], Vec::as_slice);
            let earlier =
                if root.is_none() { [&terms[..at], &[]] } else { [None, root].map(group) };
            pairs.extend(earlier.into_iter().flatten().map(|&other| (other, term)));
            if pairs.len() > MOST_PAIRS {
                return Err(Failure::TooLarge);
            }
            by_root.entry(root).or_default().push(term);
        }
        budget.spend(terms.len() + pairs.len())?;
        Ok(pairs)
    }

    /// A choice with a head in it is named only when it comes up again, as the head that stands
    /// for it may clash with another that its options would have ruled out.
    fn should_name(&mut self, choice: Goal) -> bool {
        self.names_choices
            && self.defining != Some(choice)
            && (!self.may_give_head(choice) || !self.branched_on.insert(choice))
    }

    fn may_give_head(&mut self, choice: Goal) -> bool {
        match choice {
            Goal::Truth(formula, truth) => self.has_head(formula, truth),
            Goal::Evaluate(term) => self.has_relation(term),
            _ => false,
        }
    }

    fn name(&mut self, choice: Goal, budget: &mut Budget) -> Result<usize, Failure> {
        if let Some(known) = self.parts.get_index_of(&choice) {
            return Ok(known);
        }
        let mut args = IndexSet::new();
        if let Goal::Truth(term, _) | Goal::Evaluate(term) = choice {
            let subterms = self.script.terms.subterms(term);
            budget.spend(subterms.len())?;
            args.extend(self.script.terms.free_variables(&subterms));
        }
        if let Goal::Evaluate(term) = choice {
            args.insert(term);
        }
        Ok(self.parts.insert_full(choice, Vec::from_iter(args)).0)
    }

    /// To keep the clauses Horn, the relation of a part with a head in it says that it is not met.
    fn part_literal(&mut self, part: usize, is_met: bool) -> Literal {
        let holds = is_met != self.may_give_head(self.part_goal(part));
        let args = self.nodes(&self.parts[part].clone());
        Literal { relation: Relation::Part(part), args, holds }
    }

    /// Whether giving the term this truth value may need some relation not to hold.
    fn has_head(&mut self, id: TermId, truth: bool) -> bool {
        if let Some(&known) = self.has_head.get(&(id, truth)) {
            return known;
        }
        let term = &self.script.terms[id];
        let args = &*term.args;
        let has_head = deep(|| match term.operator {
            Operator::Apply(_) if !truth => true,
            Operator::Not => self.has_head(args[0], !truth),
            Operator::And | Operator::Or | Operator::Forall | Operator::Exists => {
                args.iter().any(|&arg| self.has_head(arg, truth))
            }
            Operator::Ite => {
                self.has_relation(args[0]) || args[1..].iter().any(|&arg| self.has_head(arg, truth))
            }
            _ => args.iter().any(|&arg| self.has_relation(arg)),
        });
        self.has_head.insert((id, truth), has_head);
        has_head
    }

    fn has_relation(&mut self, term: TermId) -> bool {
        self.has_head(term, true) || self.has_head(term, false)
    }

    fn is_compound_formula(&self, id: TermId) -> bool {
        let term = &self.script.terms[id];
        let is_value = matches!(
            term.operator,
            Operator::Variable(_) | Operator::Construct(_) | Operator::Select(..)
        );
        term.sort == SortId::BOOL && !is_value
    }

    /// Whether the formula goes into the constraint as it is.
    fn is_condition(&self, formula: TermId) -> bool {
        match self.script.terms[formula].operator {
            Operator::Variable(_) | Operator::Select(..) => self.theory.is_numeric(formula),
            _ => self.theory.is_arithmetic(formula),
        }
    }

    /// Whether an equation between these gives a numeric variable or field its value.
    fn is_assignment(&self, left: TermId, right: TermId) -> bool {
        let is_place = |term: TermId| {
            matches!(self.script.terms[term].operator, Operator::Variable(_) | Operator::Select(..))
        };
        match self.script.terms[left].sort {
            SortId::INT => is_place(left) || is_place(right),
            SortId::BOOL => is_place(left) && is_place(right),
            _ => false,
        }
    }

    /// That the formula's node is this truth value.
    fn truth_value(&mut self, formula: TermId, truth: bool) -> Goal {
        let node = self.node(formula);
        if self.theory.is_numeric(formula) {
            return Goal::Bit(formula, truth);
        }
        Goal::Unify(node, self.graph.truth(&self.script.signature, truth))
    }

    fn equation(&mut self, left: TermId, right: TermId) -> [Goal; 3] {
        let same = Goal::Unify(self.node(left), self.node(right));
        [same, Goal::Evaluate(left), Goal::Evaluate(right)]
    }

    fn rooted(&mut self, term: TermId, root: ConstructorId) -> Goal {
        let subject = self.node(term);
        Goal::Unify(subject, self.graph.shape(&self.script.signature, subject, root))
    }

    fn possible_roots(&mut self, case: &mut Case, term: TermId) -> Vec<ConstructorId> {
        match self.root(case, term) {
            Some(root) => vec![root],
            None => self.script.signature[self.script.terms[term].sort].constructors.clone(),
        }
    }

    fn root(&mut self, case: &mut Case, term: TermId) -> Option<ConstructorId> {
        let node = self.node(term);
        self.graph.root(case.substitution.find(node))
    }

    fn node(&mut self, term: TermId) -> NodeId {
        self.graph.node(self.theory, term)
    }

    fn nodes(&mut self, terms: &[TermId]) -> Vec<NodeId> {
        terms.iter().map(|&term| self.node(term)).collect()
    }
}

impl Case {
    /// What it costs to copy.
    fn size(&self) -> usize {
        let args: usize = self.literals.iter().map(|literal| literal.args.len()).sum();
        let distinct: usize = self.distinct.iter().map(Vec::len).sum();
        self.seen.len() + self.substitution.len() + args + distinct
    }
}

fn evaluations(terms: &[TermId]) -> impl DoubleEndedIterator<Item = Goal> {
    terms.iter().map(|&term| Goal::Evaluate(term))
}
