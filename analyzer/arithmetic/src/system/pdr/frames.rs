//! The lemmas and facts of all relations, and what the rules make of them.

use crate::{Formula, Valuation};
use pleach_automata::{Budget, Exhausted};

use super::{
    cube::Cube,
    query::{Core, Query, Reply, RuleSolver},
    summary::{Fact, INDUCTIVE, Level, Summary, Time, Witness},
    transition::Transition,
};
use crate::system::{Step, System};

/// Each goal is the one rule of a relation without arguments. These follow the system's relations.
pub(super) struct Frames {
    pub(super) summaries: Vec<Summary>,
    /// The derivations of all facts.
    pub(super) steps: Vec<Step>,
    rules: Vec<Transition>,
    solvers: Vec<Option<RuleSolver>>,
    /// For each relation, its rules, those with the least recursion first.
    definitions: Vec<Vec<usize>>,
    /// The relations that goals depend on, callees first.
    order: Vec<usize>,
    now: Time,
}

/// Whether the rules can derive a point of a cube from the lemmas.
pub(super) enum Status {
    Open(Witness),
    /// Not even one of this larger cube, up to this level.
    Blocked(Cube, Level),
}

/// What must be derivable for a rule to apply.
pub(super) struct Premise {
    pub(super) relation: usize,
    pub(super) cube: Cube,
    pub(super) level: Level,
}

impl Frames {
    pub(super) fn new(system: &System, budget: &mut Budget) -> Result<Self, Exhausted> {
        let mut definitions = vec![Vec::new(); system.relations.len()];
        let mut heads = Vec::new();
        for (position, rule) in system.rules.iter().enumerate() {
            let head = rule.head.as_ref().map_or(definitions.len(), |head| head.relation);
            if rule.head.is_none() {
                definitions.push(Vec::new());
            }
            definitions[head].push(position);
            heads.push(head);
        }
        let order = callees_first(system, &definitions);
        let mut ranks = vec![0; definitions.len()];
        for (rank, &relation) in order.iter().enumerate() {
            ranks[relation] = rank;
        }
        let mut rules = Vec::new();
        for (rule, head) in system.rules.iter().zip(heads) {
            rules.push(Transition::new(rule, head, &ranks, budget)?);
        }
        for definition in &mut definitions {
            definition.sort_by_key(|&rule| {
                let body = &rules[rule].body;
                (body.iter().filter(|call| call.is_recursive).count(), body.len())
            });
        }
        Ok(Self {
            summaries: definitions.iter().map(|_| Summary::default()).collect(),
            steps: Vec::new(),
            solvers: rules.iter().map(|_| None).collect(),
            rules,
            definitions,
            order,
            now: 0,
        })
    }

    pub(super) fn assume(&mut self, inductive: &[Formula]) {
        for (summary, formula) in self.summaries.iter_mut().zip(inductive) {
            for conjunct in formula.conjuncts() {
                if !summary.assumed.contains(conjunct) {
                    summary.assumed.push(conjunct.clone());
                }
            }
        }
        for lemma in self.summaries.iter_mut().flat_map(|summary| &mut summary.lemmas) {
            lemma.obstacle = None;
        }
        self.solvers.fill_with(|| None);
    }

    pub(super) fn learn(&mut self, relation: usize, cube: Cube, level: Level) {
        self.now += 1;
        self.summaries[relation].learn(cube, level, self.now);
    }

    /// The values of the head's arguments.
    pub(super) fn conclusion(&self, witness: &Witness) -> Valuation {
        self.rules[witness.rule].head.point(&witness.valuation)
    }

    pub(super) fn status(
        &mut self,
        relation: usize,
        cube: &Cube,
        level: Level,
        budget: &mut Budget,
    ) -> Result<Status, Exhausted> {
        let mut needed = vec![false; cube.literals().len()];
        let mut highest = INDUCTIVE;
        for position in 0..self.definitions[relation].len() {
            let rule = self.definitions[relation][position];
            match self.ask(rule, Query { cube, level, reached: 0 }, budget)? {
                Reply::Possible(valuation) => {
                    return Ok(Status::Open(Witness { rule, valuation, found: self.now }));
                }
                Reply::Impossible(core) => {
                    highest = highest.min(core.level);
                    for (needed, is_in_core) in needed.iter_mut().zip(core.needed) {
                        *needed |= is_in_core;
                    }
                }
            }
        }
        Ok(Status::Blocked(cube.select(|at| needed[at]), highest))
    }

    fn ask(&mut self, rule: usize, query: Query, budget: &mut Budget) -> Result<Reply, Exhausted> {
        let transition = &self.rules[rule];
        if transition.body[query.reached..].iter().any(|call| call.level_below(query.level) == 0) {
            return Ok(Reply::Impossible(Core { needed: Vec::new(), level: query.level }));
        }
        let solver = match &mut self.solvers[rule] {
            Some(solver) if !solver.is_stale() => solver,
            slot => slot.insert(RuleSolver::new(transition, &self.summaries, budget)?),
        };
        solver.ask(query, transition, &self.summaries, budget)
    }

    /// Puts as many calls of the witness's rule as it can into facts, from the first on, and gives
    /// what the next call must satisfy. If none is left, the head gets a fact that meets the cube.
    pub(super) fn expand(
        &mut self,
        cube: &Cube,
        level: Level,
        witness: Witness,
        budget: &mut Budget,
    ) -> Result<Option<Premise>, Exhausted> {
        let Witness { rule, mut valuation, .. } = witness;
        let mut reached = 0;
        while let Some(call) = self.rules[rule].body.get(reached) {
            let summary = &self.summaries[call.relation];
            budget.spend(summary.facts.len())?;
            if summary.facts.is_empty() {
                break;
            }
            if summary.fact_at(&call.point(&valuation)).is_none() {
                match self.ask(rule, Query { cube, level, reached: reached + 1 }, budget)? {
                    Reply::Possible(better) => valuation = better,
                    Reply::Impossible(_) => break,
                }
            }
            reached += 1;
        }

        let transition = &self.rules[rule];
        let mut conditions = Vec::new();
        let mut premises = Vec::new();
        for call in &transition.body[..reached] {
            let fact = self.summaries[call.relation].fact_at(&call.point(&valuation));
            let fact = fact.expect("the call was put into a fact");
            conditions.push(call.instantiate(&fact.cube.formula()));
            premises.push(fact.step);
        }
        let head = &transition.head;
        let Some((next, later)) = transition.body[reached..].split_first() else {
            let cube = transition.project(conditions, head, &valuation, budget)?;
            self.summaries[head.relation].facts.push(Fact { cube, step: self.steps.len() });
            self.steps.push(Step { rule, premises });
            return Ok(None);
        };
        conditions.push(head.instantiate(&cube.formula()));
        for call in later {
            let frame = self.summaries[call.relation].frame(call.level_below(level));
            conditions.push(call.instantiate(&frame));
            if call.relation == head.relation {
                conditions.push(!call.instantiate(&cube.formula()));
            }
        }
        let cube = transition.project(conditions, next, &valuation, budget)?;
        Ok(Some(Premise { relation: next.relation, cube, level: next.level_below(level) }))
    }

    /// Raises each lemma as far as it goes. Once a level has none of its own, its frame equals the
    /// next, and so is inductive.
    pub(super) fn push(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        for level in 1.. {
            let mut is_empty = true;
            for rank in 0..self.order.len() {
                let relation = self.order[rank];
                self.push_relation(relation, level, budget)?;
                is_empty &= self.summaries[relation].lemmas.iter().all(|it| it.level != level);
            }
            if is_empty {
                self.make_inductive(level);
                break;
            }
        }
        Ok(())
    }

    fn push_relation(
        &mut self,
        relation: usize,
        level: Level,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        budget.spend(1 + self.summaries[relation].lemmas.len() / 8)?;
        let mut last = 0;
        while let Some(lemma) =
            self.summaries[relation].since(last).iter().find(|lemma| lemma.level == level)
        {
            last = lemma.learnt;
            let obstacle = match &lemma.obstacle {
                Some(witness) if self.still_allows(witness, level + 1, budget)? => None,
                _ => {
                    let cube = lemma.cube.clone();
                    match self.status(relation, &cube, level + 1, budget)? {
                        Status::Open(witness) => Some(witness),
                        Status::Blocked(core, higher) => {
                            self.learn(relation, core, higher);
                            continue;
                        }
                    }
                }
            };
            let lemmas = &mut self.summaries[relation].lemmas;
            let position = lemmas.partition_point(|lemma| lemma.learnt < last);
            let kept = obstacle.or(lemmas[position].obstacle.take());
            lemmas[position].obstacle = kept.map(|it| Witness { found: self.now, ..it });
        }
        Ok(())
    }

    fn still_allows(
        &self,
        witness: &Witness,
        level: Level,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        for call in &self.rules[witness.rule].body {
            let lemmas = self.summaries[call.relation].since(witness.found);
            if lemmas.is_empty() {
                continue;
            }
            budget.spend(8 + lemmas.len())?;
            let point = call.point(&witness.valuation);
            let mut applicable = lemmas.iter().filter(|it| call.level_above(it.level) >= level);
            if applicable.any(|lemma| lemma.cube.contains(&point)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn make_inductive(&mut self, level: Level) {
        for relation in 0..self.summaries.len() {
            let lemmas = self.summaries[relation].lemmas.iter();
            let above = lemmas.filter(|lemma| (level..INDUCTIVE).contains(&lemma.level));
            let cubes: Vec<Cube> = above.map(|lemma| lemma.cube.clone()).collect();
            for cube in cubes {
                self.learn(relation, cube, INDUCTIVE);
            }
        }
    }
}

/// The postorder of a depth-first search from the goals.
fn callees_first(system: &System, definitions: &[Vec<usize>]) -> Vec<usize> {
    let callees = |relation: usize| {
        let calls = definitions[relation].iter().flat_map(|&rule| &system.rules[rule].body);
        calls.map(|call| call.relation)
    };
    let mut order = Vec::new();
    let mut is_seen = vec![false; definitions.len()];
    for goal in system.relations.len()..definitions.len() {
        let mut path = vec![(goal, callees(goal))];
        while let Some((relation, rest)) = path.last_mut() {
            if let Some(callee) = rest.find(|&callee| !is_seen[callee]) {
                is_seen[callee] = true;
                path.push((callee, callees(callee)));
            } else {
                order.push(*relation);
                path.pop();
            }
        }
    }
    order
}
