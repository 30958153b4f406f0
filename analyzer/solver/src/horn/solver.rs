//! Normalises general clauses on the same network as the simple ones.
//!
//! A relation is a node whose rules are its tuples. Matching an atom follows those rules down, and
//! intersects the nodes that each variable meets. There are finitely many intersections, so the
//! network stays finite.

use std::rc::Rc;

use indexmap::IndexMap;
use pleach_automata::{Budget, Exhausted, Pattern, Rule, StateId, Store, Symbol};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{
    Atom, HornClause, Model,
    jobs::{Job, Output, VARIABLES_PER_STEP, jobs},
};
use crate::{
    Body, Clauses, Constraints, SetId,
    saturation::{Event, Network},
};

/// How much of the relations between variables a [`Solver`] keeps. Less is much cheaper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// The least model of clauses in H1.
    #[default]
    Exact,
    /// Each variable has the intersection of what each atom alone allows it.
    PerVariable,
    /// The same, with intersections that look only at roots. This takes polynomial time.
    Roots,
}

/// Finds a regular model of the clauses given so far. More can be added after solving, and only
/// their consequences are then worked out.
///
/// ```
/// use pleach_automata::{Budget, Pattern, Store};
/// use pleach_solver::{Atom, HornClause, Solver};
///
/// let mut solver = Solver::new(Store::new());
/// let [even, z, s] = [("even", 1), ("z", 0), ("s", 1)].map(|(name, arity)| solver.store().symbol(name, arity));
/// let is_even = |arg| Atom { relation: even, args: vec![arg] };
/// let (zero, after) = (Pattern::Apply(z, vec![]), |arg| Pattern::Apply(s, vec![arg]));
/// let two = [is_even(after(after(zero.clone())))];
/// let budget = &mut Budget::unlimited();
///
/// solver.add(HornClause { head: Some(is_even(zero)), body: vec![] });
/// assert!(!solver.solve(Budget::unlimited())?.satisfies(solver.store(), &two, budget)?);
///
/// let x = Pattern::Variable(0);
/// solver.add(HornClause { head: Some(is_even(after(after(x.clone())))), body: vec![is_even(x)] });
/// assert!(solver.solve(Budget::unlimited())?.satisfies(solver.store(), &two, budget)?);
/// # Ok::<(), pleach_automata::Exhausted>(())
/// ```
pub struct Solver {
    network: Network<Store>,
    precision: Precision,
    relations: IndexMap<Symbol, StateId, FxBuildHasher>,
    /// Inhabited once a goal is derived.
    goal: StateId,
    unsolved: Vec<HornClause>,
    /// The matches that wait for a rule or for a member. Their positions are the network's keys.
    waiting: Vec<Match>,
    seen: FxHashSet<(usize, usize, Vec<StateId>)>,
    jobs: Vec<Rc<Job>>,
    /// Running out of budget leaves the network half way through a step.
    exhausted: Option<Exhausted>,
    systems: usize,
}

/// A job, part of the way through.
#[derive(Clone)]
struct Match {
    job: usize,
    /// How many atoms have been started.
    atoms: usize,
    /// What is left of the current atom: where in it, and the set that this part must lie in.
    parts: Vec<(Vec<u32>, StateId)>,
    variables: Vec<StateId>,
    /// Sets that have to be inhabited before the next atom.
    owed: Vec<StateId>,
}

impl Solver {
    /// A solver without clauses, whose sets live in this store.
    pub fn new(store: Store) -> Self {
        Self::with_precision(store, Precision::Exact)
    }

    /// The same, for when [`Precision::Exact`] costs too much.
    pub fn with_precision(store: Store, precision: Precision) -> Self {
        let mut network =
            Network::new(store, Budget::unlimited(), precision == Precision::Roots, 0);
        let (goal, (relations, unsolved, waiting, seen, jobs)) =
            (network.node(), Default::default());
        Self {
            network,
            precision,
            relations,
            goal,
            unsolved,
            waiting,
            seen,
            jobs,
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

    /// Adds set constraints, and gives the unary relation that stands for each of their sets.
    /// Arithmetic counts as any integer here, and [`Expr::Differs`](crate::Expr::Differs) as any
    /// value; a [`Normaliser`](crate::Normaliser) is sharper on those.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// # use pleach_solver::*;
    /// let (mut solver, mut constraints) = (Solver::new(Store::new()), Constraints::default());
    /// let [a, b] = ["a", "b"].map(|name| solver.store().symbol(name, 0));
    /// let (set, budget) = (constraints.construct(a, &[]), &mut Budget::unlimited());
    /// let relation = solver.add_constraints(&constraints, budget)?(set);
    /// let model = solver.solve(Budget::unlimited())?;
    /// for (symbol, holds) in [(a, true), (b, false)] {
    ///     let atom = Atom { relation, args: vec![Pattern::Apply(symbol, vec![])] };
    ///     assert_eq!(model.satisfies(solver.store(), &[atom], budget)?, holds);
    /// }
    /// # Ok::<(), Exhausted>(())
    /// ```
    pub fn add_constraints(
        &mut self,
        constraints: &Constraints,
        budget: &mut Budget,
    ) -> Result<impl Fn(SetId) -> Symbol + use<>, Exhausted> {
        let mut clauses = Clauses::default();
        let (translation, system) = (clauses.translate(constraints), self.systems);
        self.systems += 1;
        let relations: Vec<_> = clauses
            .predicates()
            .map(|it| self.store().symbol(&format!("set {system}.{}", it.index()), 1))
            .collect();
        let holds = |predicate: &crate::Predicate, arg| Atom {
            relation: relations[predicate.index()],
            args: vec![arg],
        };
        let variables = |count: usize| (1..=count).map(Pattern::Variable);
        for clause in clauses.clauses() {
            let (operands, x) = (clause.body.operands(), || Pattern::Variable(1));
            let each = || {
                operands
                    .iter()
                    .zip(variables(operands.len()))
                    .map(|(operand, arg)| holds(operand, arg))
                    .collect()
            };
            let (subject, mut body): (_, Vec<Atom>) = match clause.body {
                Body::Pop(symbol, _) => {
                    (Pattern::Apply(symbol, variables(operands.len()).collect()), each())
                }
                Body::Epsilon(_) | Body::Alternation(_) => {
                    (x(), operands.iter().map(|operand| holds(operand, x())).collect())
                }
                Body::Push { symbol, index, from } => {
                    let whole = Pattern::Apply(
                        symbol,
                        variables(self.store().alphabet().arity(symbol)).collect(),
                    );
                    (Pattern::Variable(index as usize + 1), vec![holds(&from, whole)])
                }
                Body::Except(from, state) => {
                    let (rest, relation) = (
                        self.store().complement(state, budget)?,
                        self.store().symbol(&format!("outside {}", state.index()), 1),
                    );
                    self.add(HornClause {
                        head: Some(Atom { relation, args: vec![Pattern::Member(rest)] }),
                        body: Vec::new(),
                    });
                    (x(), vec![holds(&from, x()), Atom { relation, args: vec![x()] }])
                }
                Body::Known(state) => (Pattern::Member(state), Vec::new()),
                Body::Arithmetic(..) => (Pattern::Member(Store::INT), each()),
                Body::Differs(_) | Body::External(..) => (Pattern::Member(Store::ANY), each()),
            };
            body.extend(clause.guard.map(|guard| holds(&guard, Pattern::Variable(0))));
            self.add(HornClause { head: Some(holds(&clause.head, subject)), body });
        }
        Ok(move |set| relations[translation.of(set).index()])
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
        let roots: Vec<_> = self.relations.values().copied().chain([self.goal]).collect();
        let sets = self.network.export(&roots);
        let relations = self.relations.keys().copied().zip(sets.iter().copied()).collect();
        Ok(Model {
            relations,
            classes: Vec::new(),
            derives_goal: sets.last() != Some(&Store::EMPTY),
        })
    }

    fn saturate(&mut self) -> Result<(), Exhausted> {
        for clause in std::mem::take(&mut self.unsolved) {
            let target =
                clause.head.as_ref().map_or(self.goal, |head| self.relation(head.relation));
            self.network.spend(clause.body.len())?;
            for job in jobs(&mut self.network, &clause, target, self.precision)? {
                let (variables, owed) = (job.initial.clone(), job.initial.clone());
                self.jobs.push(Rc::new(job));
                self.advance(Match {
                    job: self.jobs.len() - 1,
                    atoms: 0,
                    parts: Vec::new(),
                    variables,
                    owed,
                })?;
            }
        }
        loop {
            match self.network.advance(u64::MAX)? {
                Event::Enabled(key) => self.advance(self.waiting[key].clone())?,
                Event::Matched(key, rule) => self.descend(self.waiting[key].clone(), &rule)?,
                Event::Quiet => return Ok(()),
                Event::IntsGrew(_) | Event::Impatient => {}
            }
        }
    }

    fn relation(&mut self, relation: Symbol) -> StateId {
        *self.relations.entry(relation).or_insert_with(|| self.network.node())
    }

    /// Goes on below the innermost waiting part, with the arguments of a rule that fits it.
    fn descend(&mut self, mut partial: Match, rule: &Rule) -> Result<(), Exhausted> {
        let (path, _) = partial.parts.pop().expect("a part was waiting");
        let below =
            rule.args.iter().enumerate().rev().map(|(position, &arg)| {
                ([&path[..], &[pleach_automata::id(position)]].concat(), arg)
            });
        partial.parts.extend(below.filter(|part| part.1 != Store::ANY));
        self.advance(partial)
    }

    fn advance(&mut self, mut partial: Match) -> Result<(), Exhausted> {
        let job = Rc::clone(&self.jobs[partial.job]);
        self.network.spend(2 + partial.variables.len() / VARIABLES_PER_STEP)?;
        while let Some((path, set)) = partial.parts.last() {
            let met = match *part(&job.atoms[partial.atoms - 1], path) {
                Pattern::Variable(variable) => {
                    partial.variables[variable] =
                        self.network.meet(partial.variables[variable], *set)?;
                    partial.variables[variable]
                }
                Pattern::Member(own) => self.network.meet(own, *set)?,
                Pattern::Apply(symbol, _) => return self.wait_for_rules(*set, symbol, partial),
            };
            if met == Store::EMPTY {
                return Ok(());
            }
            partial.parts.pop();
            partial.owed.push(met);
        }
        while let Some(set) = partial.owed.pop() {
            if !self.network.is_inhabited(set) {
                self.network.when_inhabited(set, self.waiting.len());
                self.waiting.push(partial);
                return Ok(());
            }
        }
        let dead = partial
            .variables
            .iter_mut()
            .zip(&job.lifetimes)
            .filter(|(_, lifetime)| **lifetime <= partial.atoms);
        dead.for_each(|(set, _)| *set = Store::ANY);
        if !self.seen.insert((partial.job, partial.atoms, partial.variables.clone())) {
            return Ok(());
        }
        let Some(atom) = job.atoms.get(partial.atoms) else {
            return self.deliver(&job, &partial.variables);
        };
        let tuples = self.relation(atom.relation);
        partial.atoms += 1;
        partial.parts.push((Vec::new(), tuples));
        self.wait_for_rules(tuples, atom.relation, partial)
    }

    fn wait_for_rules(
        &mut self,
        set: StateId,
        symbol: Symbol,
        partial: Match,
    ) -> Result<(), Exhausted> {
        self.waiting.push(partial);
        self.network.watch_rules(set, symbol, self.waiting.len() - 1)
    }

    fn deliver(&mut self, job: &Job, variables: &[StateId]) -> Result<(), Exhausted> {
        job.outputs.iter().try_for_each(|(output, to)| match output {
            Output::Copy(variable) => self.network.copy(variables[*variable], *to),
            Output::Mark => self.network.copy(Store::ANY, *to),
            Output::Rule(symbol, args) => {
                let set = |arg: &Pattern| match *arg {
                    Pattern::Variable(variable) => variables[variable],
                    Pattern::Member(set) => set,
                    Pattern::Apply(..) => unreachable!("heads are flattened"),
                };
                self.network.pop(*symbol, args.iter().map(set), *to)
            }
        })
    }
}

fn part<'a>(atom: &'a Atom, path: &[u32]) -> &'a Pattern {
    path[1..].iter().fold(&atom.args[path[0] as usize], |term, &position| match term {
        Pattern::Apply(_, args) => &args[position as usize],
        _ => unreachable!("a path leads through constructors"),
    })
}
