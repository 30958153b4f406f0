//! Questions about one automaton, each with its evidence.

use std::collections::VecDeque;

use rand::Rng;
use rustc_hash::FxHashMap;

use crate::{
    Automaton, Budget, Exhausted, Node, Pattern, Rule, Sampler, State, StateId, Store, Term,
    graph::Graph,
};

/// Why a language is infinite: `outer[cycle[… cycle[seed] …]]` is accepted with any number of cycles.
/// In both contexts the hole is [`Pattern::Variable`] 0.
///
/// ```
/// # use pleach_automata::*;
/// let automaton: Automaton = "S = f(N); N = z | s(N)".parse()?;
/// let pump = automaton.pump(&mut Budget::unlimited())?.unwrap();
/// assert_eq!([pump.outer, pump.cycle, pump.seed].map(|it| it.text(automaton.alphabet())), ["f(X0)", "s(X0)", "z"]);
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(a)".parse()?;
    /// assert!(automaton.accepts(&automaton.example().unwrap()));
    /// # Ok::<(), SyntaxError>(())
    /// ```
    pub fn accepts(&self, term: &Term) -> bool {
        self.reached(term)
            .last()
            .is_some_and(|states| states.iter().any(|&state| self.is_final(state)))
    }

    /// An accepting run: the state of each node of the term, written out in preorder.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(A); A = a".parse()?;
    /// let run = automaton.run(&automaton.example().unwrap(), &mut Budget::unlimited())?.unwrap();
    /// assert_eq!(run.iter().map(|state| state.index()).collect::<Vec<_>>(), [0, 1]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run(&self, term: &Term, budget: &mut Budget) -> Result<Option<Vec<StateId>>, Exhausted> {
        let (reached, root) = (self.reached(term), term.nodes.len() - 1);
        let Some(&last) = reached[root].iter().find(|&&state| self.is_final(state)) else {
            return Ok(None);
        };
        let (mut run, mut pending) = (Vec::new(), vec![(root, last)]);
        while let Some((position, state)) = pending.pop() {
            budget.spend(1)?;
            run.push(state);
            if let Node::Apply(symbol, args) = &term.nodes[position] {
                let rule =
                    self[state].rules_for(*symbol).iter().find(|rule| fits(rule, args, &reached));
                pending
                    .extend(rule.into_iter().flat_map(|rule| {
                        args.iter().copied().zip(rule.args.iter().copied()).rev()
                    }));
            }
        }
        Ok(Some(run))
    }

    /// Whether no term is accepted, in linear time.
    ///
    /// ```
    /// assert!("S = f(S)".parse::<pleach_automata::Automaton>().unwrap().is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.trim().finals.is_empty()
    }

    /// A smallest accepted term.
    ///
    /// ```
    /// let automaton: pleach_automata::Automaton = "S = f(S, S) | g(a)".parse().unwrap();
    /// assert_eq!(automaton.example().unwrap().text(automaton.alphabet(), 80), "g(a)");
    /// ```
    pub fn example(&self) -> Option<Term> {
        let (automaton, root) = self.with_root();
        automaton.smallest(root, &[])
    }

    /// The first accepted terms in order of size, each once.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let naturals: Automaton = "N = z | s(N)".parse()?;
    /// assert_eq!(naturals.terms(3, &mut Budget::unlimited())?.iter().map(Term::size).collect::<Vec<_>>(), [1, 2, 3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn terms(&self, limit: usize, budget: &mut Budget) -> Result<Vec<Term>, Exhausted> {
        let (automaton, root) = self.trim().with_root();
        // The lister counts up to the least size, which can be exponential, and splits each size on the
        // way between a rule's arguments.
        let least = self.example().map_or(0, |it| it.size().try_into().unwrap_or(usize::MAX));
        let splits = if automaton.transitions().any(|it| it.0.args.len() > 1) { least } else { 1 };
        budget.share(u64::MAX).spend(least.saturating_mul(splits))?;
        let (terms, is_complete) = automaton.members(root, limit, &[], budget);
        if !is_complete && terms.len() < limit {
            budget.spend(0)?;
        }
        Ok(terms)
    }

    /// The number of nodes of the largest accepted term, or 0; `None` if the language is infinite.
    ///
    /// ```
    /// assert_eq!("S = a | f(a, a)".parse::<pleach_automata::Automaton>().unwrap().largest_term_size(), Some(3));
    /// ```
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!("S = a | f(Never); Never = f(Never)".parse::<Automaton>()?.pump(&mut Budget::unlimited())?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn pump(&self, budget: &mut Budget) -> Result<Option<Pump>, Exhausted> {
        let trimmed = self.trim();
        let graph = Graph::new(trimmed.states.len(), |state| {
            trimmed.states[state].children().map(StateId::index)
        });
        let mut is_cyclic = vec![false; trimmed.states.len()];
        graph
            .components(0..is_cyclic.len())
            .iter()
            .for_each(|it| it.members().for_each(|member| is_cyclic[member] = it.cyclic));
        let start = trimmed
            .finals
            .iter()
            .find(|state| is_cyclic[state.index()])
            .map(|&state| Ok((state, Pattern::Variable(0))));
        let Some(found) = start.or_else(|| {
            trimmed.context(&trimmed.finals, |state| is_cyclic[state.index()], budget).transpose()
        }) else {
            return Ok(None);
        };
        let (state, outer) = found?;
        let cycle = trimmed.context(&[state], |other| other == state, budget)?.map(|found| found.1);
        Ok(cycle.zip(Some(trimmed.filler(state, budget)?)).map(|(cycle, seed)| Pump {
            outer,
            cycle,
            seed,
        }))
    }

    /// A small accepted instance of a pattern over the alphabet. Variables may repeat, which makes
    /// the question EXPTIME-complete. A [`Pattern::Member`] names a state of this automaton.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(A, B); A = a | b; B = b | c".parse()?;
    /// let twins = Pattern::parse("f(X, X)", &mut automaton.alphabet().clone(), |name, _| name == "X")?;
    /// assert_eq!(automaton.instance(&twins, &mut Budget::unlimited())?.unwrap().text(automaton.alphabet(), 80), "f(b, b)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn instance(
        &self,
        pattern: &Pattern,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Exhausted> {
        let ((automaton, root), mut store) = (self.with_root(), Store::over(&self.alphabet));
        let language = store.adopt(&automaton, root);
        let count = pattern.variables().into_iter().max().map_or(0, |last| last + 1);
        let mut sets = vec![Store::ANY; count];
        // Each occurrence of a state becomes a new variable, so that matching narrows it too.
        let pattern = &pattern.map_leaves(&mut |leaf| match *leaf {
            Pattern::Member(state) => {
                sets.push(store.adopt(self, state));
                Pattern::Variable(sets.len() - 1)
            }
            _ => leaf.clone(),
        });
        let mut instances = Vec::new();
        for way in store.matches(pattern, language, &sets, budget)? {
            let smallest = |&set: &StateId| {
                store.automaton().smallest(set, &[]).map_or(set, |term| store.single(&term))
            };
            let values: Vec<_> = way.iter().map(smallest).collect();
            instances.push(store.instances(pattern, &values));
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
        let mut by_first: FxHashMap<_, Vec<_>> = FxHashMap::default();
        self.transitions().for_each(|(rule, target)| {
            by_first
                .entry((rule.symbol, rule.args.first().copied()))
                .or_default()
                .push((rule, target))
        });
        let mut reached: Vec<Vec<StateId>> = Vec::new();
        for node in &term.nodes {
            let mut states = Vec::new();
            if let Node::Apply(symbol, args) = node {
                let firsts = args.first().map_or(vec![None], |&first| {
                    reached[first].iter().copied().map(Some).collect()
                });
                let rules = firsts
                    .into_iter()
                    .filter_map(|first| by_first.get(&(*symbol, first)))
                    .flatten();
                states.extend(
                    rules.filter(|(rule, _)| fits(rule, args, &reached)).map(|rule| rule.1),
                );
            }
            states.sort_unstable();
            states.dedup();
            reached.push(states);
        }
        reached
    }

    /// A shortest way down from one of the starts to a wanted state, of at least one rule.
    fn context(
        &self,
        starts: &[StateId],
        is_wanted: impl Fn(StateId) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<(StateId, Pattern)>, Exhausted> {
        let (mut parents, mut queue) =
            (FxHashMap::default(), starts.iter().copied().collect::<VecDeque<_>>());
        while let Some(state) = queue.pop_front() {
            for (rule, position) in self[state]
                .rules
                .iter()
                .flat_map(|rule| (0..rule.args.len()).map(move |position| (rule, position)))
            {
                let child = rule.args[position];
                if is_wanted(child) {
                    let mut context = Pattern::Variable(0);
                    for (_, rule, position) in
                        std::iter::successors(Some((state, rule, position)), |step| {
                            parents.get(&step.0).copied()
                        })
                    {
                        let mut args: Vec<_> = (0..rule.args.len())
                            .filter(|&at| at != position)
                            .map(|at| self.filler(rule.args[at], budget))
                            .collect::<Result<_, _>>()?;
                        args.insert(position, context);
                        context = Pattern::Apply(rule.symbol, args);
                    }
                    return Ok(Some((child, context)));
                }
                if !starts.contains(&child) && !parents.contains_key(&child) {
                    parents.insert(child, (state, rule, position));
                    queue.push_back(child);
                }
            }
        }
        Ok(None)
    }

    fn filler(&self, state: StateId, budget: &mut Budget) -> Result<Pattern, Exhausted> {
        budget.spend(self.states.len())?;
        self.smallest(state, &[]).expect("a trimmed state is inhabited").to_pattern(budget)
    }
}

fn fits(rule: &Rule, args: &[usize], reached: &[Vec<StateId>]) -> bool {
    rule.args.iter().zip(args).all(|(state, &arg)| reached[arg].binary_search(state).is_ok())
}
