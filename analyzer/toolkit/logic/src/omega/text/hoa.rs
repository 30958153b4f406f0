//! Reads the Hanoi Omega-Automata format (Babiak et al., 2015).

use pleach_automata::deep;
use pleach_notation::{Read, ReadError, Tokens};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    exhausted,
    lexer::{Token, unquoted},
};
use crate::{
    FxIndexSet,
    diagram::Track,
    limits::Bounded,
    omega::{
        acceptance::{self, Disjunct, Marked, marks},
        buchi::{Buchi, State, sorted},
        labels::Label,
        space::Space,
    },
};

/// `Inf(1)` or `Fin(!1)`, for example.
#[derive(Clone, Copy)]
struct Demand {
    is_infinite: bool,
    set: usize,
    is_negated: bool,
}

/// A disjunction of conjunctions.
type Condition = Vec<Vec<Demand>>;

struct Reader<'a> {
    tokens: Tokens<'a, Token>,
    space: &'a mut Space,
    state_count: Option<usize>,
    tracks: Vec<Track>,
    aliases: FxHashMap<&'a str, Label>,
    set_count: usize,
    /// The file's number of each state, as it may name a few of very many.
    numbers: FxIndexSet<usize>,
    /// For each mark, its acceptance sets.
    marks: FxIndexSet<Vec<usize>>,
    automaton: Marked<Label>,
}

impl Space {
    pub fn read_hoa(&mut self, text: &str) -> Read<Buchi> {
        let mut reader = Reader {
            tokens: Tokens::new(text),
            space: self,
            state_count: None,
            tracks: Vec::new(),
            aliases: FxHashMap::default(),
            set_count: 0,
            numbers: FxIndexSet::default(),
            marks: FxIndexSet::default(),
            automaton: Buchi::default(),
        };
        let condition = reader.header()?;
        reader.body()?;
        reader.finish(&condition).map_err(|cause| exhausted(0..0, cause))
    }
}

impl<'a> Reader<'a> {
    fn header(&mut self) -> Read<Condition> {
        self.tokens.expect("HOA:")?;
        if !self.tokens.text().starts_with("v1.") && self.tokens.text() != "v1" {
            return Err(self.tokens.expected("the version `v1`"));
        }
        self.tokens.advance();
        // Items come in any order, but some refer to others.
        let mut items = Vec::new();
        while self.tokens.kind == Some(Token::Header) && self.tokens.text() != "State:" {
            items.push((self.tokens.text(), self.tokens.clone()));
            self.tokens.advance();
            while !self.is_end_of_item() {
                self.tokens.advance();
            }
        }
        let end = self.tokens.span();
        self.tokens.expect("--BODY--")?;
        let body = self.tokens.clone();
        items.sort_by_key(|(name, _)| matches!(*name, "Start:" | "Alias:"));
        let mut condition = None;
        let mut given = FxHashSet::default();
        for (name, tokens) in items {
            self.tokens = tokens;
            if matches!(name, "States:" | "AP:" | "Acceptance:") && !given.insert(name) {
                return Err(self.error(format!("`{name}` is given twice")));
            }
            self.item(&mut condition)?;
        }
        self.tokens = body;
        condition.ok_or_else(|| ReadError::malformed(end, "the header has no `Acceptance:`"))
    }

    fn is_end_of_item(&self) -> bool {
        matches!(self.tokens.kind, None | Some(Token::Header))
            || self.tokens.text().starts_with("--")
    }

    fn item(&mut self, condition: &mut Option<Condition>) -> Read<()> {
        let span = self.tokens.span();
        match self.tokens.advance() {
            "States:" => self.state_count = Some(self.number("the number of states", None)?),
            "Start:" => {
                let state = self.target()?;
                self.automaton.initial.push(state);
            }
            "AP:" => self.propositions()?,
            "Alias:" => {
                if self.aliases.contains_key(self.tokens.text()) {
                    return Err(self.error("this alias is defined twice"));
                }
                let name = self.tokens.take(Token::Alias, "an alias such as `@a`")?;
                let label = self.label()?;
                self.aliases.insert(name, label);
            }
            "Acceptance:" => {
                self.set_count = self.number("the number of acceptance sets", None)?;
                *condition = Some(self.condition()?);
            }
            // The capital says that it changes the meaning.
            name if name.starts_with(char::is_uppercase) => {
                return Err(ReadError::unsupported(span, format!("the header item `{name}`")));
            }
            _ => return Ok(()),
        }
        if self.is_end_of_item() {
            Ok(())
        } else {
            Err(self.tokens.expected("the next header item"))
        }
    }

    fn propositions(&mut self) -> Read<()> {
        let mut own = FxHashSet::default();
        for _ in 0..self.number("the number of propositions", None)? {
            let span = self.tokens.span();
            let name = unquoted(self.tokens.take(Token::String, "a proposition's name in quotes")?);
            let track = self.space.proposition(&name);
            if !own.insert(track) {
                return Err(ReadError::malformed(span, "this proposition is named twice"));
            }
            self.tracks.push(track);
        }
        Ok(())
    }

    fn condition(&mut self) -> Read<Condition> {
        let mut disjuncts = Condition::new();
        loop {
            let mut product = vec![Vec::new()];
            loop {
                let factor = self.simple_condition()?;
                let size = product.len().saturating_mul(factor.len());
                let width =
                    [&product, &factor].map(|it| it.iter().map(Vec::len).max().unwrap_or(0));
                let bytes = size.saturating_mul((2 + width[0] + width[1]) * size_of::<Demand>());
                let room = self.space.limits.allocate(bytes);
                self.bounded(room)?;
                let pairs =
                    product.iter().flat_map(|a| factor.iter().map(move |b| [&a[..], b].concat()));
                product = pairs.collect();
                if !self.tokens.eat("&") {
                    break;
                }
            }
            disjuncts.append(&mut product);
            if !self.tokens.eat("|") {
                return Ok(disjuncts);
            }
        }
    }

    fn simple_condition(&mut self) -> Read<Condition> {
        if !matches!(self.tokens.text(), "t" | "f" | "(" | "Inf" | "Fin") {
            return Err(self.tokens.expected("`Inf`, `Fin`, `t` or `f`"));
        }
        Ok(match self.tokens.advance() {
            "t" => vec![Vec::new()],
            "f" => Vec::new(),
            "(" => self.nested(Self::condition)?,
            name => {
                self.tokens.expect("(")?;
                let is_negated = self.tokens.eat("!");
                let set = self.number("an acceptance set", Some(self.set_count))?;
                self.tokens.expect(")")?;
                vec![vec![Demand { is_infinite: name == "Inf", set, is_negated }]]
            }
        })
    }

    fn body(&mut self) -> Read<()> {
        let mut described = FxHashSet::default();
        while self.tokens.eat("State:") {
            let shared = self.bracketed_label()?;
            let span = self.tokens.span();
            let state = self.state()?;
            if !described.insert(state) {
                return Err(ReadError::malformed(span, "this state is described twice"));
            }
            if self.tokens.kind == Some(Token::String) {
                self.tokens.advance();
            }
            self.automaton.states[state].edges = self.edges(shared)?;
        }
        if !self.tokens.eat("--END--") {
            return Err(self.tokens.expected("an edge, `State:` or `--END--`"));
        }
        match self.tokens.text() {
            "" => Ok(()),
            "HOA:" => {
                Err(ReadError::unsupported(self.tokens.span(), "a second automaton in a file"))
            }
            _ => Err(self.tokens.expected("the end of the file")),
        }
    }

    /// Labels are on the state, or on all edges, or else the edges are for the letters in order.
    fn edges(&mut self, shared: Option<Label>) -> Read<Vec<((Label, usize), usize)>> {
        let state_sets = self.sets()?;
        let start = self.tokens.span();
        let has_labels = shared.is_none() && self.tokens.text() == "[";
        let mut edges = Vec::new();
        while self.tokens.text() == "[" || self.tokens.kind == Some(Token::Number) {
            if has_labels != (self.tokens.text() == "[") {
                return Err(
                    self.error("either the state has a label, or all its edges do, or none")
                );
            }
            let label = match self.bracketed_label()?.or(shared) {
                Some(label) => label,
                None => {
                    let bit =
                        |place: u32| edges.len().checked_shr(place).is_some_and(|it| it & 1 != 0);
                    let cube =
                        self.space.labels.cube(self.tracks.iter().copied().zip((0..).map(bit)));
                    self.bounded(cube)?
                }
            };
            let target = self.target()?;
            let sets = sorted([self.sets()?, state_sets.clone()].concat());
            edges.push(((label, self.marks.insert_full(sets).0), target));
        }
        let is_complete =
            edges.len().is_power_of_two() && edges.len().ilog2() as usize == self.tracks.len();
        if shared.is_none() && !has_labels && !edges.is_empty() && !is_complete {
            let message = format!(
                "without labels a state needs 2^{} edges, one for each letter, but this has {}",
                self.tracks.len(),
                edges.len()
            );
            return Err(ReadError::malformed(start, message));
        }
        edges.retain(|it| it.0.0 != Label::NONE);
        Ok(edges)
    }

    fn sets(&mut self) -> Read<Vec<usize>> {
        let mut sets = Vec::new();
        if self.tokens.eat("{") {
            while !self.tokens.eat("}") {
                sets.push(self.number("an acceptance set", Some(self.set_count))?);
            }
        }
        Ok(sets)
    }

    fn state(&mut self) -> Read<usize> {
        let number = self.number("a state", self.state_count)?;
        let state = self.numbers.insert_full(number).0;
        self.automaton.states.resize_with(self.numbers.len(), State::default);
        Ok(state)
    }

    fn target(&mut self) -> Read<usize> {
        let state = self.state()?;
        if self.tokens.text() == "&" {
            return Err(ReadError::unsupported(self.tokens.span(), "alternation"));
        }
        Ok(state)
    }

    fn bracketed_label(&mut self) -> Read<Option<Label>> {
        if !self.tokens.eat("[") {
            return Ok(None);
        }
        let label = self.label()?;
        self.tokens.expect("]")?;
        Ok(Some(label))
    }

    fn label(&mut self) -> Read<Label> {
        let mut label = Label::NONE;
        loop {
            let mut factors = vec![self.simple_label()?];
            while self.tokens.eat("&") {
                factors.push(self.simple_label()?);
            }
            let labels = &mut self.space.labels;
            let wider = labels.all(factors).and_then(|it| labels.or(it, label));
            label = self.bounded(wider)?;
            if !self.tokens.eat("|") {
                return Ok(label);
            }
        }
    }

    fn simple_label(&mut self) -> Read<Label> {
        let mut is_positive = true;
        while self.tokens.eat("!") {
            is_positive = !is_positive;
        }
        let label = if self.tokens.eat("(") {
            self.nested(Self::label)?
        } else if matches!(self.tokens.text(), "t" | "f") {
            if self.tokens.advance() == "t" { Label::ALL } else { Label::NONE }
        } else if self.tokens.kind == Some(Token::Alias) {
            let known = self.aliases.get(self.tokens.text()).copied();
            let label = known.ok_or_else(|| self.error("this alias is not defined before"))?;
            self.tokens.advance();
            label
        } else {
            let number = self.number("a proposition", Some(self.tracks.len()))?;
            let literal = self.space.labels.literal(self.tracks[number], is_positive);
            return self.bounded(literal);
        };
        let signed = if is_positive { Ok(label) } else { self.space.labels.not(label) };
        self.bounded(signed)
    }

    /// What follows an opening parenthesis.
    fn nested<T>(&mut self, read: fn(&mut Self) -> Read<T>) -> Read<T> {
        self.tokens.enter()?;
        let inner = deep(|| read(self))?;
        self.tokens.leave();
        self.tokens.expect(")")?;
        Ok(inner)
    }

    /// `count` is how many the header declares.
    fn number(&mut self, what: &str, count: Option<usize>) -> Read<usize> {
        let span = self.tokens.span();
        let message = match (self.tokens.take(Token::Number, what)?.parse(), count) {
            (Ok(number), Some(count)) if number >= count => {
                format!("expected {what} below {count}, as the header says, but found {number}")
            }
            (Ok(number), _) => return Ok(number),
            (Err(_), _) => "this number is too large".into(),
        };
        Err(ReadError::malformed(span, message))
    }

    fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::malformed(self.tokens.span(), message)
    }

    fn bounded<T>(&self, result: Bounded<T>) -> Read<T> {
        result.map_err(|cause| exhausted(self.tokens.span(), cause))
    }

    fn finish(mut self, condition: &Condition) -> Bounded<Buchi> {
        mark_by_targets(&mut self.automaton);
        let count = self.marks.len();
        let has = |mark: usize, demand: &Demand| {
            self.marks[mark].contains(&demand.set) != demand.is_negated
        };
        let mut disjuncts = Vec::new();
        for demands in condition {
            self.space
                .limits
                .allocate((1 + demands.len()) * (size_of::<Disjunct>() + count / 8))?;
            let (infinite, finite): (Vec<&Demand>, _) =
                demands.iter().partition(|it| it.is_infinite);
            disjuncts.push(Disjunct {
                allowed: marks(count, |mark| !finite.iter().any(|it| has(mark, it))),
                needed: infinite.iter().map(|it| marks(count, |mark| has(mark, it))).collect(),
            });
        }
        acceptance::to_buchi(&self.automaton, &disjuncts, &mut self.space.limits)
    }
}

/// If the marks belong to states, puts them on the edges that enter those. Then no state has to be split.
fn mark_by_targets(automaton: &mut Marked<Label>) {
    if automaton.states.iter().all(|state| state.edges.is_sorted_by(|a, b| a.0.1 == b.0.1)) {
        let own =
            Vec::from_iter(automaton.states.iter().map(|it| it.edges.first().map(|edge| edge.0.1)));
        for ((_, mark), to) in automaton.states.iter_mut().flat_map(|state| &mut state.edges) {
            *mark = own[*to].unwrap_or(*mark);
        }
    }
}
