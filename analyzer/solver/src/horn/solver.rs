//! Normalises general clauses on the same network as the simple ones.
//!
//! A relation is a node whose rules are its tuples. Matching an atom follows those rules down, and
//! intersects the nodes that each variable meets. There are finitely many intersections, so the
//! network stays finite.
//!
//! This is the normalisation of Nielson, Nielson and Seidl ("Normalizable Horn clauses, strongly
//! recognizable relations, and Spi", 2002). It takes exponential time at worst, as there is an
//! intersection for each set of nodes.

use std::rc::Rc;

use indexmap::IndexMap;
use la_arena::{Arena, Idx};
use pleach_automata::{Budget, Exhausted, Pattern, Store, Symbol, id};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{
    Atom, HornClause, Model, Precision,
    jobs::{Argument, Job, Output, VARIABLES_PER_STEP, jobs},
};
use crate::network::{Event, Intersections, Network, NodeId, Set, SetRule};

/// Resuming a match copies it and looks it up, each of which is worth a step.
const STEPS_PER_MATCH: usize = 2;

type JobId = Idx<Rc<Job>>;
type MatchId = Idx<Match>;

/// Finds a regular model of the clauses given so far. More can be added after solving, and only
/// their consequences are then worked out.
///
/// ```
/// use pleach_automata::{Budget, Store};
/// use pleach_solver::{HornClause, ProblemBuilder, Solver};
///
/// let mut solver = Solver::new(Store::new());
/// let mut symbols = ProblemBuilder::new(solver.store());
/// let even = symbols.relation("even");
/// let zero = symbols.constant("zero");
/// let next = symbols.constructor("next");
/// let x = symbols.variable();
/// let plus_two = |term| next.of([&next.of([term])]);
/// let two_is_even = [even.of([&plus_two(&zero)])];
/// let budget = &mut Budget::unlimited();
///
/// solver.add(HornClause { head: Some(even.of([&zero])), body: vec![] });
/// let model = solver.solve_within(budget)?;
/// assert!(!model.satisfies(solver.store(), &two_is_even, budget)?);
///
/// solver.add(HornClause { head: Some(even.of([&plus_two(&x)])), body: vec![even.of([&x])] });
/// let model = solver.solve_within(budget)?;
/// assert!(model.satisfies(solver.store(), &two_is_even, budget)?);
/// # Ok::<(), pleach_automata::Exhausted>(())
/// ```
pub struct Solver {
    network: Network<Store, MatchId>,
    precision: Precision,
    relations: IndexMap<Symbol, NodeId, FxBuildHasher>,
    /// Inhabited once a goal is derived.
    goal: NodeId,
    unsolved: Vec<HornClause>,
    /// The matches that wait for a rule or for a member.
    waiting: Arena<Match>,
    /// Each job, number of atoms and sets of the variables that a match has reached.
    seen: FxHashSet<(JobId, usize, Vec<Set>)>,
    jobs: Arena<Rc<Job>>,
    /// Running out of budget leaves the network half way through a step.
    exhausted: Option<Exhausted>,
    /// How many systems of set constraints have been added.
    systems: usize,
}

/// A job, part of the way through.
#[derive(Clone)]
struct Match {
    job: JobId,
    /// How many atoms have been started.
    atoms: usize,
    /// What is left of the current atom.
    parts: Vec<Part>,
    variables: Vec<Set>,
    /// Sets that have to be inhabited before the next atom.
    conditions: Vec<Set>,
}

/// A term of an atom, and the set that it must lie in.
#[derive(Clone)]
struct Part {
    /// The argument positions that lead to it from the atom.
    path: Vec<u32>,
    set: Set,
}

impl Solver {
    /// A solver without clauses, whose sets live in this store.
    pub fn new(store: Store) -> Self {
        Self::with_precision(store, Precision::Exact)
    }

    /// The same, for when [`Precision::Exact`] costs too much.
    pub fn with_precision(store: Store, precision: Precision) -> Self {
        let intersections = match precision {
            Precision::Exact | Precision::PerVariable => Intersections::Exact,
            Precision::Roots => Intersections::Roots,
        };
        let mut network = Network::new(store, Budget::unlimited(), intersections, 0);
        let goal = network.node();
        Self {
            network,
            precision,
            relations: IndexMap::default(),
            goal,
            unsolved: Vec::new(),
            waiting: Arena::new(),
            seen: FxHashSet::default(),
            jobs: Arena::new(),
            exhausted: None,
            systems: 0,
        }
    }

    /// For making symbols and sets, and for looking at those of a model.
    pub fn store(&mut self) -> &mut Store {
        self.network.store()
    }

    /// Gives the store back.
    pub fn into_store(mut self) -> Store {
        std::mem::take(self.store())
    }

    /// Adds a clause.
    pub fn add(&mut self, clause: HornClause) {
        self.unsolved.push(clause);
    }

    /// A model of all clauses so far but the goals. A solver whose budget has run out stays so.
    pub fn solve(&mut self, mut budget: Budget) -> Result<Model, Exhausted> {
        self.solve_within(&mut budget)
    }

    /// The same, taking the steps from a budget that the caller goes on using.
    pub fn solve_within(&mut self, budget: &mut Budget) -> Result<Model, Exhausted> {
        if self.exhausted.is_none() {
            self.network.swap_budget(budget);
            self.exhausted = self.saturate().err();
            self.network.swap_budget(budget);
        }
        if let Some(exhausted) = self.exhausted {
            return Err(exhausted);
        }
        let mut roots: Vec<Set> = self.relations.values().map(|&node| node.into()).collect();
        roots.push(self.goal.into());
        let mut states = self.network.export(&roots);
        let derives_goal = states.pop() != Some(Store::EMPTY);
        let relations = self.relations.keys().copied().zip(states).collect();
        Ok(Model { relations, classes: Vec::new(), derives_goal })
    }

    /// A number that keeps the relations of one system of set constraints apart from the others'.
    pub(super) fn next_system(&mut self) -> usize {
        self.systems += 1;
        self.systems - 1
    }

    fn saturate(&mut self) -> Result<(), Exhausted> {
        for clause in std::mem::take(&mut self.unsolved) {
            self.start(&clause)?;
        }
        loop {
            match self.network.advance()? {
                Event::Enabled(key) => self.advance(self.waiting[key].clone())?,
                Event::Matched(key, rule) => self.descend(self.waiting[key].clone(), &rule)?,
                Event::Quiet => return Ok(()),
                Event::IntsGrew(_) => unreachable!("these clauses watch no integers"),
            }
        }
    }

    fn start(&mut self, clause: &HornClause) -> Result<(), Exhausted> {
        let target = match &clause.head {
            Some(head) => self.relation(head.relation),
            None => self.goal,
        };
        self.network.spend(clause.body.len())?;
        for job in jobs(&mut self.network, clause, target, self.precision)? {
            let variables = job.initial.clone();
            let conditions = job.initial.clone();
            let job = self.jobs.alloc(Rc::new(job));
            self.advance(Match { job, atoms: 0, parts: Vec::new(), variables, conditions })?;
        }
        Ok(())
    }

    fn relation(&mut self, relation: Symbol) -> NodeId {
        *self.relations.entry(relation).or_insert_with(|| self.network.node())
    }

    /// Goes on below the innermost waiting part, with the arguments of a rule that fits it:
    /// `f(t1, …, tn) ∈ S` if `S` has the rule `f(S1, …, Sn)` and each `ti ∈ Si`.
    fn descend(&mut self, mut partial: Match, rule: &SetRule) -> Result<(), Exhausted> {
        let parent = partial.parts.pop().expect("a part was waiting");
        for (position, &set) in rule.args.iter().enumerate().rev() {
            if set != Set::ANY {
                let path = [&parent.path[..], &[id(position)]].concat();
                partial.parts.push(Part { path, set });
            }
        }
        self.advance(partial)
    }

    /// Takes a match as far as it goes without waiting.
    fn advance(&mut self, mut partial: Match) -> Result<(), Exhausted> {
        let job = Rc::clone(&self.jobs[partial.job]);
        self.network.spend(STEPS_PER_MATCH + partial.variables.len() / VARIABLES_PER_STEP)?;
        while let Some(part) = partial.parts.last() {
            let common = match *part.term(&job.atoms[partial.atoms - 1]) {
                // x ∈ S and x ∈ T give x ∈ S ∩ T.
                Pattern::Variable(variable) => {
                    let common = self.network.meet(partial.variables[variable], part.set)?;
                    partial.variables[variable] = common;
                    common
                }
                Pattern::Member(state) => self.network.meet(Set::finished(state), part.set)?,
                Pattern::Apply(symbol, _) => return self.wait_for_rules(part.set, symbol, partial),
            };
            if common == Set::EMPTY {
                return Ok(());
            }
            partial.parts.pop();
            partial.conditions.push(common);
        }
        while let Some(set) = partial.conditions.pop() {
            if !self.network.is_inhabited(set) {
                let key = self.waiting.alloc(partial);
                self.network.when_inhabited(set, key);
                return Ok(());
            }
        }
        // Matches that differ only in variables that nothing reads any more are one.
        for (set, &lifetime) in partial.variables.iter_mut().zip(&job.lifetimes) {
            if lifetime <= partial.atoms {
                *set = Set::ANY;
            }
        }
        if !self.seen.insert((partial.job, partial.atoms, partial.variables.clone())) {
            return Ok(());
        }
        let Some(atom) = job.atoms.get(partial.atoms) else {
            return self.deliver(&job, &partial.variables);
        };
        let tuples = self.relation(atom.relation).into();
        partial.atoms += 1;
        partial.parts.push(Part { path: Vec::new(), set: tuples });
        self.wait_for_rules(tuples, atom.relation, partial)
    }

    fn wait_for_rules(
        &mut self,
        set: Set,
        symbol: Symbol,
        partial: Match,
    ) -> Result<(), Exhausted> {
        let key = self.waiting.alloc(partial);
        self.network.watch_rules(set, symbol, key)
    }

    /// Gives each output of the job what a complete match yields.
    fn deliver(&mut self, job: &Job, variables: &[Set]) -> Result<(), Exhausted> {
        for (output, to) in &job.outputs {
            match output {
                Output::Copy(variable) => self.network.copy(variables[*variable], *to)?,
                Output::Mark => self.network.copy(Set::ANY, *to)?,
                Output::Rule(symbol, args) => {
                    let sets = args.iter().map(|&arg| match arg {
                        Argument::Variable(variable) => variables[variable],
                        Argument::Set(set) => set,
                    });
                    self.network.pop(*symbol, sets, *to)?;
                }
            }
        }
        Ok(())
    }
}

impl Part {
    fn term<'a>(&self, atom: &'a Atom) -> &'a Pattern {
        let (&first, rest) = self.path.split_first().expect("the atom itself has been matched");
        let mut term = &atom.args[first as usize];
        for &position in rest {
            let Pattern::Apply(_, args) = term else {
                unreachable!("a path leads through constructors");
            };
            term = &args[position as usize];
        }
        term
    }
}
