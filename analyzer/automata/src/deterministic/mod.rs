//! Complete deterministic automata, with transitions in product form after Gallagher, Ajspur and
//! Kafle ("Optimised determinisation and completion of finite tree automata", 2018).
//!
//! At each argument of a symbol, the states fall into groups that the symbol cannot tell apart
//! there. A symbol's transitions are a decision diagram that reads one group after another.

mod compact;
mod count;
mod layout;
mod minimise;

use self::layout::{Subsets, lay_out};
use crate::{
    Alphabet, Automaton, Budget, Builder, Exhausted, StateId, Term,
    ids::{Id, IdVec, typed_id},
};

/// A listed transition costs memory more than time: about a step for each of its bytes.
const TRANSITION_STEPS: usize = 48;
/// A pass that only reads flags covers so many entries of a level in one step.
const SCANNED_PER_STEP: usize = 8;

/// The result of determinisation: every term reaches exactly one state, and every state is reached.
/// Listing its transitions one by one is a separate, and much larger, step.
///
/// ```
/// # use pleach_automata::*;
/// let budget = &mut Budget::unlimited();
/// let even: Automaton = "E = z | s(s(E))".parse()?;
/// let odd = even.determinise(budget)?.complement().to_automaton(budget)?;
/// assert_eq!(odd.example().unwrap().text(odd.alphabet(), 80), "s(z)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Deterministic {
    alphabet: Alphabet,
    is_final: IdVec<StateId, bool>,
    /// For each symbol.
    diagrams: Vec<Diagram>,
}

typed_id! {
    /// A node of one level of a diagram.
    NodeId
}
typed_id! {
    /// The states that one level of a diagram does not tell apart.
    GroupId
}

impl NodeId {
    /// The only node of the first level.
    const START: Self = Self(0);
}

#[derive(Clone, Debug, Default)]
struct Diagram {
    /// One for each argument.
    levels: Vec<Level>,
    /// The state for each node after the last level.
    results: IdVec<NodeId, StateId>,
}

#[derive(Clone, Debug, Default)]
struct Level {
    groups: IdVec<StateId, GroupId>,
    /// The node of the next level.
    next: IdVec<NodeId, IdVec<GroupId, NodeId>>,
}

impl Level {
    fn group_count(&self) -> usize {
        self.next.values().next().map_or(0, IdVec::len)
    }

    fn group_ids(&self) -> impl Iterator<Item = GroupId> + use<> {
        (0..self.group_count()).map(GroupId::new)
    }

    fn size(&self) -> usize {
        self.groups.len() + self.next.len() * self.group_count()
    }

    fn members(&self) -> IdVec<GroupId, Vec<StateId>> {
        let mut members = IdVec::filled(Vec::new(), self.group_count());
        for (state, &group) in self.groups.iter() {
            members[group].push(state);
        }
        members
    }
}

impl Automaton {
    /// The subset construction, over reachable subsets only. Exponential at worst.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(A) | g(B); A = a | b; B = b".parse()?;
    /// assert_eq!(automaton.determinise(&mut Budget::unlimited())?.state_count(), 4);
    /// assert_eq!(automaton.determinise(&mut Budget::steps(5)).unwrap_err(), Exhausted::Steps(5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn determinise(&self, budget: &mut Budget) -> Result<Deterministic, Exhausted> {
        lay_out(&self.alphabet, &Subsets::new(self), budget)
    }
}

impl Deterministic {
    /// Counts the state of the terms that fit no rule too, if there are any.
    pub fn state_count(&self) -> usize {
        self.is_final.len()
    }

    /// Whether a term over the original automaton's alphabet is accepted.
    pub fn accepts(&self, term: &Term) -> bool {
        let state = term.fold(|node, args: &[Option<StateId>]| {
            let (symbol, _) = node.application(&self.alphabet)?;
            let diagram = self.diagrams.get(symbol.index())?;
            let mut node = NodeId::START;
            for (level, &arg) in diagram.levels.iter().zip(args) {
                node = level.next[node][level.groups[arg?]];
            }
            Some(diagram.results[node])
        });
        state.is_some_and(|state| self.is_final[state])
    }

    /// Accepts the terms over the alphabet that this one rejects.
    #[must_use]
    pub fn complement(mut self) -> Self {
        for is_final in self.is_final.values_mut() {
            *is_final = !*is_final;
        }
        self
    }

    /// Lists each transition that can be part of an accepting run. The result is still deterministic.
    pub fn to_automaton(&self, budget: &mut Budget) -> Result<Automaton, Exhausted> {
        let is_useful = self.useful(budget)?;
        let mut builder = Builder::over(&self.alphabet);
        builder.reserve_states(self.state_count());
        for state in self.finals() {
            builder.accept(state);
        }
        for (symbol, diagram) in self.alphabet.symbols().zip(&self.diagrams) {
            let leads = diagram.leading_to(&is_useful);
            if !leads[0][NodeId::START] {
                continue;
            }
            let members: Vec<_> = diagram.levels.iter().map(Level::members).collect();
            let mut pending = vec![(NodeId::START, Vec::new())];
            while let Some((node, args)) = pending.pop() {
                let depth = args.len();
                let Some(level) = diagram.levels.get(depth) else {
                    builder.transition(symbol, args, diagram.results[node]);
                    continue;
                };
                for (group, &next) in level.next[node].iter() {
                    if !leads[depth + 1][next] {
                        continue;
                    }
                    let members = &members[depth][group];
                    budget.spend(members.len() * (TRANSITION_STEPS + depth))?;
                    for &member in members {
                        pending.push((next, [&args[..], &[member]].concat()));
                    }
                }
            }
        }
        Ok(builder.finish().trim())
    }

    fn finals(&self) -> impl Iterator<Item = StateId> {
        self.is_final.ids().filter(|&state| self.is_final[state])
    }

    /// The states from which some context leads to a final one.
    fn useful(&self, budget: &mut Budget) -> Result<IdVec<StateId, bool>, Exhausted> {
        let mut is_useful = self.is_final.clone();
        loop {
            let before = is_useful.clone();
            for diagram in &self.diagrams {
                let leads = diagram.leading_to(&is_useful);
                for (level, leads) in diagram.levels.iter().zip(&leads[1..]) {
                    budget.spend(level.size() / SCANNED_PER_STEP)?;
                    let leads_on =
                        |group: GroupId| level.next.values().any(|row| leads[row[group]]);
                    let is_useful_group: IdVec<GroupId, bool> =
                        level.group_ids().map(leads_on).collect();
                    for (is_useful, &group) in is_useful.values_mut().zip(level.groups.values()) {
                        *is_useful |= is_useful_group[group];
                    }
                }
            }
            if is_useful == before {
                return Ok(is_useful);
            }
        }
    }
}

impl Diagram {
    /// For each level and the one after the last, which nodes have a path to one of the states.
    fn leading_to(&self, is_wanted: &IdVec<StateId, bool>) -> Vec<IdVec<NodeId, bool>> {
        let mut leads = Vec::new();
        let mut below: IdVec<NodeId, bool> =
            self.results.values().map(|&state| is_wanted[state]).collect();
        for level in self.levels.iter().rev() {
            let here =
                level.next.values().map(|row| row.values().any(|&next| below[next])).collect();
            leads.push(below);
            below = here;
        }
        leads.push(below);
        leads.reverse();
        leads
    }

    /// The number of nodes at a level, or after the last.
    fn width(&self, depth: usize) -> usize {
        self.levels.get(depth).map_or(self.results.len(), |level| level.next.len())
    }
}
