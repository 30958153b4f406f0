//! Reads the `.ba` format of RABIT and GOAL: an initial state, edges, and then the accepting states.

use pleach_automata::id;
use pleach_notation::{Read, ReadError};

use crate::{
    FxIndexSet,
    limits::Bounded,
    omega::{
        buchi::{Buchi, State},
        labels::Label,
        space::Space,
    },
};

/// An automaton whose letters have names.
pub struct Ba {
    letters: FxIndexSet<String>,
    automaton: Buchi<usize>,
}

impl Ba {
    pub fn read(text: &str) -> Read<Self> {
        let mut names = FxIndexSet::default();
        let mut letters = FxIndexSet::default();
        let mut edges = Vec::new();
        let mut accepting = Vec::new();
        let mut start = 0;
        for whole in text.split_inclusive('\n') {
            let span = start..start + whole.trim_end().len();
            start += whole.len();
            let line = whole.trim();
            let Some((before, to)) = line.split_once("->") else {
                if !line.is_empty() {
                    let is_initial = names.is_empty();
                    let state = names.insert_full(line).0;
                    accepting.extend((!is_initial).then_some((state, span)));
                }
                continue;
            };
            let (letter, from) = before.split_once(',').unwrap_or_default();
            let [letter, from, to] = [letter, from, to].map(str::trim);
            if [letter, from, to].contains(&"") || to.contains("->") {
                return Err(ReadError::malformed(span, "expected an edge such as `a,[0]->[1]`"));
            }
            if let Some((_, span)) = accepting.pop() {
                let message = "expected an edge: the accepting states come after the last of them";
                return Err(ReadError::malformed(span, message));
            }
            let [from, to] = [from, to].map(|name| names.insert_full(name).0);
            edges.push((from, letters.insert_full(letter.to_owned()).0, to));
        }
        if names.is_empty() {
            return Err(ReadError::malformed(
                0..0,
                "expected a state or an edge, but the file is empty",
            ));
        }
        let mut states =
            vec![State { is_accepting: accepting.is_empty(), edges: Vec::new() }; names.len()];
        accepting.into_iter().for_each(|(state, _)| states[state].is_accepting = true);
        edges.into_iter().for_each(|(from, letter, to)| states[from].edges.push((letter, to)));
        Ok(Self { letters, automaton: Buchi { initial: vec![0], states } })
    }
}

impl Space {
    /// Makes the letters of these automata the alphabet. The space must be new, and gets no other automaton.
    pub fn with_letters(&mut self, automata: &[Ba]) -> Bounded<Vec<Buchi>> {
        self.names.extend(automata.iter().flat_map(|it| it.letters.iter().cloned()));
        let width = self.names.len().next_power_of_two().ilog2();
        self.code_width = Some(width);
        let mut labels = Vec::new();
        self.universe = Label::NONE;
        for code in 0..self.names.len() {
            let label =
                self.labels.cube((0..width).map(|track| (track, code >> track & 1 != 0)))?;
            self.universe = self.labels.or(label, self.universe)?;
            labels.push(label);
        }
        Ok(automata.iter().map(|it| self.labelled(it, &labels)).collect())
    }

    /// Takes a letter to mean that of all propositions, just the one with its name holds. So the other
    /// automata of the space must have been read.
    pub fn with_propositions(&mut self, automata: &[Ba]) -> Bounded<Vec<Buchi>> {
        let own = FxIndexSet::from_iter(automata.iter().flat_map(|it| &it.letters));
        self.names.extend(own.iter().copied().cloned());
        let count = id(self.names.len());
        let mut labels = vec![Label::NONE; self.names.len()];
        for name in own {
            let own = self.proposition(name);
            labels[own as usize] =
                self.labels.cube((0..count).map(|track| (track, track == own)))?;
        }
        Ok(automata.iter().map(|it| self.labelled(it, &labels)).collect())
    }

    /// `labels` has one for each name of the space.
    fn labelled(&self, ba: &Ba, labels: &[Label]) -> Buchi {
        let numbers = ba.letters.iter().filter_map(|name| self.names.get_index_of(name));
        let own = Vec::from_iter(numbers.map(|number| labels[number]));
        let states = ba.automaton.states.iter().map(|state| State {
            is_accepting: state.is_accepting,
            edges: state.edges.iter().map(|&(letter, to)| (own[letter], to)).collect(),
        });
        Buchi { initial: ba.automaton.initial.clone(), states: states.collect() }
    }

    /// The numbers of the named letters in a label.
    pub(super) fn codes(&self, label: Label) -> Vec<usize> {
        let mut partial = vec![(0, label)];
        for track in 0..self.code_width.unwrap_or(0) {
            let longer = partial.into_iter().flat_map(|(code, rest)| {
                [code, code | 1 << track].into_iter().zip(self.labels.branches(rest, track))
            });
            partial = longer.filter(|it| it.1 != Label::NONE).collect();
        }
        crate::omega::buchi::sorted(partial.into_iter().map(|(code, _)| code).collect())
    }
}
