//! Union, intersection and difference. Symbols are matched by name and arity, and a result's
//! alphabet starts with that of its first operand.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{
    Automaton, Budget, Builder, Exhausted, Rule, StateId, Symbol, Term, subsets::RuleTable,
};

/// What each way to a difference gets at first. It grows fourfold with each round.
const FIRST_ROUND_STEPS: u64 = 4_000_000;

impl Automaton {
    /// Accepts what either does.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (a, b): (Automaton, Automaton) = ("S = a".parse()?, "S = b".parse()?);
    /// assert_eq!(a.union(&b).terms(9, &mut Budget::unlimited())?.len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        let mut builder = Builder::default();
        for automaton in [self, other] {
            let moved = builder.append(automaton);
            automaton.finals.iter().for_each(|&state| builder.accept(moved(state)));
        }
        builder.finish()
    }

    /// Accepts what both do. Only pairs of states that some term reaches are built.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (twos, threes): (Automaton, Automaton) = ("S = s(s(S)) | s(s(z))".parse()?, "S = z | s(s(s(S)))".parse()?);
    /// assert_eq!(twos.intersection(&threes, &mut Budget::unlimited())?.example().unwrap().size(), 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn intersection(&self, other: &Self, budget: &mut Budget) -> Result<Self, Exhausted> {
        let other = other.over(&self.alphabet);
        let (left, right) = (self.uses(), other.uses());
        let (mut pairs, mut builder) = (
            IndexSet::<(StateId, StateId), FxBuildHasher>::default(),
            Builder::over(&other.alphabet),
        );
        // The constants go first, and then each pair takes its turn.
        for turn in (0_usize..).map(|turn| turn.checked_sub(1)) {
            let (a, b) = match turn.map(|turn| pairs.get_index(turn)) {
                Some(None) => break,
                Some(Some(&(a, b))) => (Some(a), Some(b)),
                None => (None, None),
            };
            for (place, rules) in left.get(&a).into_iter().flatten() {
                let Some(rivals) = right.get(&b).and_then(|uses| uses.get(place)) else { continue };
                budget.spend(rules.len() * rivals.len())?;
                for ((rule, target), (rival, other_target)) in
                    rules.iter().flat_map(|rule| rivals.iter().map(move |rival| (rule, rival)))
                {
                    let settled = |(&a, &b)| {
                        pairs
                            .get_index_of(&(a, b))
                            .filter(|&pair| Some(pair) <= turn)
                            .map(StateId::new)
                    };
                    let Some(args) =
                        rule.args.iter().zip(&rival.args).map(settled).collect::<Option<Vec<_>>>()
                    else {
                        continue;
                    };
                    let pair = StateId::new(pairs.insert_full((*target, *other_target)).0);
                    budget.spend(8)?;
                    builder.reserve_states(pairs.len());
                    builder.transition(rule.symbol, args, pair);
                }
            }
        }
        let finals = pairs
            .iter()
            .enumerate()
            .filter(|(_, pair)| self.is_final(pair.0) && other.is_final(pair.1));
        finals.for_each(|(pair, _)| builder.accept(StateId::new(pair)));
        Ok(builder.finish().trim())
    }

    /// A smallest term that this automaton and all the others accept.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let [a, b, c] = ["S = a | b", "S = b | c", "S = c | a"].map(|text| text.parse::<Automaton>().unwrap());
    /// assert!(a.common_term([&b], &mut Budget::unlimited())?.is_some());
    /// assert!(a.common_term([&b, &c], &mut Budget::unlimited())?.is_none());
    /// # Ok::<(), Exhausted>(())
    /// ```
    pub fn common_term<'a>(
        &self,
        others: impl IntoIterator<Item = &'a Self>,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Exhausted> {
        Ok(others
            .into_iter()
            .try_fold(self.trim(), |common, other| common.intersection(other, budget))?
            .example())
    }

    /// Accepts what this one does and the other does not. The other is determinised only as far as
    /// this one's terms lead, unless intersecting with its compact complement is much cheaper.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (all, even): (Automaton, Automaton) = ("N = z | s(N)".parse()?, "E = z | s(s(E))".parse()?);
    /// assert_eq!(all.difference(&even, &mut Budget::unlimited())?.example().unwrap().size(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn difference(&self, other: &Self, budget: &mut Budget) -> Result<Self, Exhausted> {
        let by_complement = |budget: &mut Budget| {
            let other = other.over(&self.alphabet).determinise(budget)?.minimise(budget)?;
            self.intersection(&other.complement().to_compact_automaton(budget)?, budget)
        };
        let mut steps = FIRST_ROUND_STEPS;
        loop {
            if let Some(found) =
                budget.attempt(steps, |part| self.difference_by_subsets(other, part))?
            {
                return Ok(found);
            }
            // This is for wide symbols, where it wins by far or not at all.
            if let Some(found) = budget.attempt(steps / 4, by_complement)? {
                return Ok(found);
            }
            steps = steps.saturating_mul(4);
        }
    }

    fn difference_by_subsets(&self, other: &Self, budget: &mut Budget) -> Result<Self, Exhausted> {
        let (left, other) = (self.trim(), other.over(&self.alphabet));
        let (table, uses, mut builder) =
            (RuleTable::new(&other), left.uses(), Builder::over(&other.alphabet));
        let (mut pairs, mut settled) = (
            IndexSet::<(StateId, fixedbitset::FixedBitSet), FxBuildHasher>::default(),
            vec![Vec::new(); left.states.len()],
        );
        for turn in (0_usize..).map(|turn| turn.checked_sub(1)) {
            let state = match turn.map(|turn| pairs.get_index(turn)) {
                Some(None) => break,
                pair => pair.flatten().map(|pair| pair.0),
            };
            state.zip(turn).into_iter().for_each(|(state, turn)| settled[state.index()].push(turn));
            for (&(symbol, position), (rule, target)) in uses
                .get(&state)
                .into_iter()
                .flatten()
                .flat_map(|(place, rules)| rules.iter().map(move |rule| (place, rule)))
            {
                let mut partials = vec![(table.all(symbol), Vec::new())];
                for (at, arg) in rule.args.iter().enumerate() {
                    let choices =
                        if at == position { turn.as_slice() } else { &settled[arg.index()] };
                    budget.spend(choices.len() * (table.cost(symbol) + 8 * partials.len()))?;
                    let masks: Vec<_> = choices
                        .iter()
                        .map(|&pair| (table.mask(symbol, at, &pairs[pair].1), StateId::new(pair)))
                        .collect();
                    partials = partials
                        .iter()
                        .flat_map(|(known, args)| {
                            masks.iter().map(move |(mask, pair)| {
                                (known & mask, [&args[..], &[*pair]].concat())
                            })
                        })
                        .collect();
                }
                for (mask, args) in partials {
                    let pair =
                        StateId::new(pairs.insert_full((*target, table.targets(symbol, &mask))).0);
                    builder.reserve_states(pairs.len());
                    builder.transition(symbol, args, pair);
                }
            }
        }
        let finals = pairs.iter().enumerate().filter(|(_, (state, set))| {
            left.is_final(*state) && other.finals.iter().all(|last| !set[last.index()])
        });
        finals.for_each(|(pair, _)| builder.accept(StateId::new(pair)));
        Ok(builder.finish().trim())
    }

    /// The rules by each of their arguments, with their targets. Constants come under `None`.
    fn uses(&self) -> FxHashMap<Option<StateId>, Uses<'_>> {
        let mut uses: FxHashMap<_, Uses<'_>> = FxHashMap::default();
        for (rule, target) in self.transitions() {
            for (position, arg) in rule
                .args
                .iter()
                .copied()
                .map(Some)
                .chain(rule.args.is_empty().then_some(None))
                .enumerate()
            {
                uses.entry(arg)
                    .or_default()
                    .entry((rule.symbol, position))
                    .or_default()
                    .push((rule, target));
            }
        }
        uses
    }
}

/// By symbol and position.
type Uses<'a> = indexmap::IndexMap<(Symbol, usize), Vec<(&'a Rule, StateId)>, FxBuildHasher>;
