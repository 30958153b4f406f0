//! Questions about one automaton, each with its evidence.

use std::collections::VecDeque;

use rand::Rng;
use rustc_hash::FxHashMap;

use crate::{
    Automaton, Budget, Exhausted, Node, Pattern, Rule, Sampler, State, StateId, Store, Term,
    graph::Graph,
};

/// The hole of a context.
const HOLE: Pattern = Pattern::Variable(0);

/// Why a language is infinite: `outer[cycle[… cycle[seed] …]]` is accepted with any number of cycles.
/// In both contexts the hole is [`Pattern::Variable`] 0.
///
/// ```
/// # use pleach_automata::*;
/// let automaton: Automaton = "S = f(N); N = z | s(N)".parse()?;
/// let pump = automaton.pump(&mut Budget::unlimited())?.unwrap();
/// assert_eq!([pump.outer, pump.cycle, pump.seed].map(|part| part.text(automaton.alphabet())), ["f(X0)", "s(X0)", "z"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pump {
    /// From the root to the first cycle.
    pub outer: Pattern,
    /// The context that can be repeated. It is never just the hole.
    pub cycle: Pattern,
    /// What goes innermost.
    pub seed: Pattern,
}

impl Automaton {
    /// Whether a term over the alphabet is accepted.
    pub fn accepts(&self, term: &Term) -> bool {
        self.reached(term)[term.root()].iter().any(|&state| self.is_final(state))
    }

    /// An accepting run: the state of each node of the term, written out in preorder.
    pub fn run(&self, term: &Term, budget: &mut Budget) -> Result<Option<Vec<StateId>>, Exhausted> {
        let reached = self.reached(term);
        let Some(&last) = reached[term.root()].iter().find(|&&state| self.is_final(state)) else {
            return Ok(None);
        };
        let mut run = Vec::new();
        let mut pending = vec![(term.root(), last)];
        while let Some((position, state)) = pending.pop() {
            budget.spend(1)?;
            run.push(state);
            let Node::Apply(symbol, args) = &term.nodes[position] else { continue };
            let mut rules = self[state].rules_for(*symbol).iter();
            let rule =
                rules.find(|rule| fits(rule, args, &reached)).expect("the node reached the state");
            for (&arg, &state) in args.iter().zip(&rule.args).rev() {
                pending.push((arg, state));
            }
        }
        Ok(Some(run))
    }

    /// Whether no term is accepted, in linear time.
    pub fn is_empty(&self) -> bool {
        self.trim().finals.is_empty()
    }

    /// A smallest accepted term.
    pub fn example(&self) -> Option<Term> {
        let (automaton, root) = self.with_root();
        automaton.smallest(root, &[])
    }

    /// The first accepted terms in order of size, each once.
    pub fn terms(&self, limit: usize, budget: &mut Budget) -> Result<Vec<Term>, Exhausted> {
        let (automaton, root) = self.trim().with_root();
        // The lister counts up to the least size, which can be exponential, and splits each size on the
        // way between a rule's arguments.
        let least = self.example().map_or(0, |term| term.size().try_into().unwrap_or(usize::MAX));
        let branches = automaton.transitions().any(|(rule, _)| rule.args.len() > 1);
        let splits = if branches { least } else { 1 };
        budget.check_affordable(least.saturating_mul(splits))?;
        let (terms, is_complete) = automaton.members(root, limit, &[], budget);
        if !is_complete && terms.len() < limit {
            // The lister stopped short, and the budget knows why.
            budget.spend(0)?;
        }
        Ok(terms)
    }

    /// The number of nodes of the largest accepted term, or 0; `None` if the language is infinite.
    pub fn largest_term_size(&self) -> Option<usize> {
        let (automaton, root) = self.trim().with_root();
        automaton.largest_size(root)
    }

    /// Random accepted terms of about `size` nodes, as a [`Sampler`] draws them.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    ///
    /// let trees: Automaton = "T = leaf | node(T, T)".parse()?;
    /// assert!(trees.samples(20, Xoshiro256PlusPlus::seed_from_u64(1)).take(5).all(|term| trees.accepts(&term)));
    /// # Ok::<(), SyntaxError>(())
    /// ```
    pub fn samples<R: Rng>(&self, size: usize, mut rng: R) -> impl Iterator<Item = Term> + use<R> {
        let (automaton, root) = self.with_root();
        let sampler = Sampler::new(&automaton, root, &[]);
        std::iter::from_fn(move || sampler.sample(&automaton, size, &mut rng))
    }

    /// A context that pumps; `None` if the language is finite.
    pub fn pump(&self, budget: &mut Budget) -> Result<Option<Pump>, Exhausted> {
        // The pumping lemma: a trimmed automaton's language is infinite just if it has a cycle.
        let trimmed = self.trim();
        let states = trimmed.states.len();
        let graph =
            Graph::new(states, |state| trimmed.states[state].children().map(StateId::index));
        let mut on_cycle = vec![false; states];
        for component in graph.components(0..states).iter() {
            for member in component.members() {
                on_cycle[member] = component.cyclic;
            }
        }
        let is_cyclic = |state: StateId| on_cycle[state.index()];
        let entry = match trimmed.finals.iter().find(|&&state| is_cyclic(state)) {
            Some(&state) => Some((state, HOLE)),
            None => trimmed.context(&trimmed.finals, is_cyclic, budget)?,
        };
        let Some((state, outer)) = entry else { return Ok(None) };
        let cycle = trimmed.context(&[state], |other| other == state, budget)?;
        let (_, cycle) = cycle.expect("the state lies on a cycle");
        let seed = trimmed.filler(state, budget)?;
        Ok(Some(Pump { outer, cycle, seed }))
    }

    /// A small accepted instance of a pattern over the alphabet. Variables may repeat, which makes
    /// the question EXPTIME-complete. A [`Pattern::Member`] names a state of this automaton.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(A, B); A = a | b; B = b | c".parse()?;
    /// let doubled = Pattern::parse("f(X, X)", &mut automaton.alphabet().clone(), |name, _| name == "X")?;
    /// assert_eq!(automaton.instance(&doubled, &mut Budget::unlimited())?.unwrap().text(automaton.alphabet(), 80), "f(b, b)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn instance(
        &self,
        pattern: &Pattern,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Exhausted> {
        let (mut automaton, root) = self.with_root();
        // The instance is to be over this alphabet, so the store must not see through stand-ins.
        automaton.alphabet.forget_stand_ins();
        let mut store = Store::over(&automaton.alphabet);
        let language = store.adopt(&automaton, root);
        let count = pattern.variables().into_iter().max().map_or(0, |last| last + 1);
        let mut sets = vec![Store::ANY; count];
        // Each occurrence of a state becomes a new variable, so that matching narrows it too.
        let pattern = &pattern.map_leaves(&mut |leaf| match *leaf {
            Pattern::Member(state) => {
                sets.push(store.adopt(&automaton, state));
                Pattern::Variable(sets.len() - 1)
            }
            _ => leaf.clone(),
        });
        let mut instances = Vec::new();
        for mut substitution in store.matches(pattern, language, &sets, budget)? {
            for set in &mut substitution {
                if let Some(term) = store.automaton().smallest(*set, &[]) {
                    *set = store.single(&term);
                }
            }
            instances.push(store.instances(pattern, &substitution));
        }
        let instances = store.union(&instances);
        Ok(store.automaton().smallest(instances, &[]))
    }

    /// With one more state, which holds the whole language.
    pub(crate) fn with_root(&self) -> (Self, StateId) {
        let mut root = State {
            rules: self.finals.iter().flat_map(|&state| self[state].rules.clone()).collect(),
            ..State::default()
        };
        root.sort();
        let mut automaton = self.clone();
        automaton.states.push(root.into());
        (automaton, StateId::new(self.states.len()))
    }

    /// For each node, the states that it reaches, sorted.
    fn reached(&self, term: &Term) -> Vec<Vec<StateId>> {
        let mut by_first_arg: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (rule, target) in self.transitions() {
            let key = (rule.symbol, rule.args.first().copied());
            by_first_arg.entry(key).or_default().push((rule, target));
        }
        let mut reached: Vec<Vec<StateId>> = Vec::new();
        for node in &term.nodes {
            let mut states = Vec::new();
            if let Some((symbol, args)) = node.application(&self.alphabet) {
                let firsts = match args.first() {
                    Some(&first) => reached[first].iter().copied().map(Some).collect(),
                    None => vec![None],
                };
                for first in firsts {
                    let Some(rules) = by_first_arg.get(&(symbol, first)) else { continue };
                    for &(rule, target) in rules {
                        if fits(rule, args, &reached) {
                            states.push(target);
                        }
                    }
                }
            }
            states.sort_unstable();
            states.dedup();
            reached.push(states);
        }
        reached
    }

    /// A shortest path down from one of the starts to a wanted state, of at least one rule.
    fn context(
        &self,
        starts: &[StateId],
        is_wanted: impl Fn(StateId) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<(StateId, Pattern)>, Exhausted> {
        let mut parents = FxHashMap::default();
        let mut queue: VecDeque<StateId> = starts.iter().copied().collect();
        while let Some(state) = queue.pop_front() {
            for rule in &self[state].rules {
                for (position, &child) in rule.args.iter().enumerate() {
                    let edge = Edge { state, rule, position };
                    if is_wanted(child) {
                        return Ok(Some((child, self.context_above(edge, &parents, budget)?)));
                    }
                    if !starts.contains(&child) && !parents.contains_key(&child) {
                        parents.insert(child, edge);
                        queue.push_back(child);
                    }
                }
            }
        }
        Ok(None)
    }

    /// The context whose hole is at the end of a path, with smallest terms beside the path.
    fn context_above(
        &self,
        last: Edge<'_>,
        parents: &FxHashMap<StateId, Edge<'_>>,
        budget: &mut Budget,
    ) -> Result<Pattern, Exhausted> {
        let mut context = HOLE;
        let mut next = Some(&last);
        while let Some(edge) = next {
            let mut args = Vec::new();
            for (position, &arg) in edge.rule.args.iter().enumerate() {
                if position != edge.position {
                    args.push(self.filler(arg, budget)?);
                }
            }
            args.insert(edge.position, context);
            context = Pattern::Apply(edge.rule.symbol, args);
            next = parents.get(&edge.state);
        }
        Ok(context)
    }

    fn filler(&self, state: StateId, budget: &mut Budget) -> Result<Pattern, Exhausted> {
        budget.spend(self.states.len())?;
        self.smallest(state, &[]).expect("a trimmed state is inhabited").to_pattern(budget)
    }
}

/// From a state to one argument of one of its rules.
struct Edge<'a> {
    state: StateId,
    rule: &'a Rule,
    position: usize,
}

fn fits(rule: &Rule, args: &[usize], reached: &[Vec<StateId>]) -> bool {
    rule.args.iter().zip(args).all(|(state, &arg)| reached[arg].binary_search(state).is_ok())
}
