//! From formulas about infinite words to automata. Variables lie on tracks as they do in WS1S.

use std::fmt;

use pleach_automata::{deep, id};
use rustc_hash::FxHashMap;

use super::{
    buchi::{Buchi, State},
    lasso::Lasso,
    space::Space,
    text::proposition_name,
};
use crate::{
    diagram::Track,
    formula::{Atom, Formula, Formulas, Node, NodeId, Order, Variable},
    limits::{Bounded, Limits, Overrun},
    machine::{word_accepts, word_step},
    problem::Problem,
};

/// The values are in the order of [`Problem::variables`].
pub struct PeriodicAnswer {
    pub example: Option<Vec<PeriodicValue>>,
    pub counterexample: Option<Vec<PeriodicValue>>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum PeriodicValue {
    Boolean(bool),
    Position(usize),
    /// For each number, whether it is a member.
    Set(Lasso<bool>),
}

struct Compiler<'a> {
    formulas: &'a Formulas,
    space: &'a mut Space,
    /// For a node and whether it is negated, the automaton over the node's own variables.
    known: FxHashMap<(NodeId, bool), Buchi>,
}

impl Problem {
    /// For a problem in S1S.
    pub fn decide_periodic(&mut self, limits: &mut Limits) -> Result<PeriodicAnswer, Overrun> {
        let mut space = Space::new(limits);
        let cases = [self.claim, !self.claim].map(|it| self.formulas.and([self.assumption, it]));
        let mut compiler =
            Compiler { formulas: &self.formulas, space: &mut space, known: FxHashMap::default() };
        let mut example = |formula| -> Result<_, Overrun> {
            let automaton = compiler.over_propositions(formula, &self.variables)?;
            let word = compiler.space.example(&automaton)?;
            let tracks = self
                .variables
                .iter()
                .map(|it| (it, compiler.space.proposition(&proposition_name(&it.0))));
            Ok(word
                .map(|word| tracks.map(|(it, track)| value(&word, track, it.1.order())).collect()))
        };
        Ok(PeriodicAnswer { example: example(cases[0])?, counterexample: example(cases[1])? })
    }
}

impl Space {
    /// The automaton of a problem's examples, with a proposition for each free variable.
    pub fn compile(&mut self, problem: &mut Problem) -> Result<Buchi, Overrun> {
        let formula = problem.formulas.and([problem.assumption, problem.claim]);
        let mut compiler =
            Compiler { formulas: &problem.formulas, space: self, known: FxHashMap::default() };
        compiler.over_propositions(formula, &problem.variables)
    }

    /// The automaton of an atom decides it after a while, or never fails, so it can be negated as on
    /// finite words.
    fn atom(&mut self, atom: &Atom, tracks: &[Track], is_negated: bool) -> Bounded<Buchi> {
        Buchi::explore([0], &mut self.limits, |state| {
            let mut edges = Vec::new();
            for letter in 0..1_usize << tracks.len() {
                let bits =
                    tracks.iter().zip(0..).map(|(&track, bit)| (track, letter >> bit & 1 != 0));
                edges.push((self.labels.cube(bits)?, word_step(atom, state, letter)));
            }
            Ok(State { is_accepting: word_accepts(atom, state) != is_negated, edges })
        })
    }

    /// Adds that the track has a 1, if its variable is a position.
    fn restrict(&mut self, automaton: Buchi, track: Track, order: Order) -> Bounded<Buchi> {
        if order != Order::Position {
            return Ok(automaton);
        }
        let is_position = self.atom(&Atom::IsPosition, &[track], false)?;
        self.intersection(&automaton, &is_position)
    }
}

impl Compiler<'_> {
    fn over_propositions(
        &mut self,
        formula: Formula,
        variables: &[(String, Variable)],
    ) -> Result<Buchi, Overrun> {
        let tracks = variables
            .iter()
            .map(|(name, it)| (*it, self.space.proposition(&proposition_name(name))));
        let tracks = FxHashMap::from_iter(tracks);
        let mut automaton = self.instance(formula, |it| tracks[&it])?;
        for (_, variable) in variables {
            let restricted = self.space.restrict(automaton, tracks[variable], variable.order())?;
            automaton = self.space.reduce(&restricted)?;
        }
        Ok(automaton)
    }

    fn instance(
        &mut self,
        formula: Formula,
        track: impl Fn(Variable) -> Track,
    ) -> Result<Buchi, Overrun> {
        let key = (self.formulas.node_id(formula), formula.is_negated());
        if !self.known.contains_key(&key) {
            let automaton = deep(|| self.node(formula)).map_err(|overrun| Overrun {
                origin: overrun.origin.or_else(|| Some(self.formulas.origin(formula))),
                ..overrun
            })?;
            self.space
                .limits
                .hold(Limits::ENTRY_BYTES * (automaton.state_count() + automaton.edge_count()))?;
            self.known.insert(key, automaton);
        }
        let tracks =
            Vec::from_iter(self.formulas.arguments(formula).iter().map(|&it| Some(track(it))));
        Ok(self.space.rename(&self.known[&key], &tracks)?)
    }

    /// Only a negated quantifier needs the complement.
    fn node(&mut self, formula: Formula) -> Result<Buchi, Overrun> {
        let is_negated = formula.is_negated();
        let signed = |part: Formula| if is_negated { !part } else { part };
        let automaton = match self.formulas.node(formula) {
            Node::Atom(atom, variables) => {
                let tracks = Vec::from_iter(variables.iter().map(|it| it.track()));
                self.space.atom(atom, &tracks, is_negated)?
            }
            Node::And(parts) => {
                return self.combine(parts.iter().map(|&it| signed(it)), is_negated);
            }
            &Node::Iff(a, b) => {
                let both = self.combine([a, signed(b)], false)?;
                let neither = self.combine([!a, !signed(b)], false)?;
                self.space.union(&both, &neither)?
            }
            &Node::Exists(variable, body) => {
                let bound = variable.track();
                let automaton = self.instance(body, Variable::track)?;
                let automaton = self.space.restrict(automaton, bound, variable.order())?;
                let tracks = 0..id(self.formulas.arguments(body).len());
                let tracks = tracks.map(|it| (it != bound).then(|| it - Track::from(it > bound)));
                let projected = self.space.rename(&automaton, &Vec::from_iter(tracks))?;
                if is_negated { self.space.complement(&projected)? } else { projected }
            }
        };
        Ok(self.space.simplify(&automaton)?)
    }

    fn combine(
        &mut self,
        parts: impl IntoIterator<Item = Formula>,
        is_union: bool,
    ) -> Result<Buchi, Overrun> {
        let mut whole = None;
        for part in parts {
            let part = self.instance(part, Variable::track)?;
            let joined = match &whole {
                None => part,
                Some(whole) if is_union => self.space.union(whole, &part)?,
                Some(whole) => self.space.intersection(whole, &part)?,
            };
            whole = Some(self.space.simplify(&joined)?);
        }
        Ok(whole
            .unwrap_or_else(|| if is_union { Buchi::default() } else { self.space.universal() }))
    }
}

fn value(word: &Lasso, track: Track, order: Order) -> PeriodicValue {
    let bits = word.map(|letter| letter.contains(&track));
    let first = bits.prefix.iter().chain(&bits.cycle).position(|&bit| bit);
    match order {
        Order::Boolean => PeriodicValue::Boolean(first == Some(0)),
        Order::Position => PeriodicValue::Position(first.expect("a position's track has a 1")),
        Order::Set => PeriodicValue::Set(bits),
    }
}

impl fmt::Display for PeriodicValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Lasso { prefix, cycle } = match self {
            Self::Boolean(value) => return write!(f, "{value}"),
            Self::Position(number) => return write!(f, "{number}"),
            Self::Set(bits) => bits,
        };
        let bits = prefix.iter().chain(cycle).chain(cycle).chain(cycle);
        let members = bits.enumerate().filter(|it| *it.1).map(|(number, _)| number.to_string());
        write!(f, "{{{}", Vec::from_iter(members).join(", "))?;
        if cycle.contains(&true) {
            write!(f, ", …}}, with period {} from {}", cycle.len(), prefix.len())
        } else {
            write!(f, "}}")
        }
    }
}
