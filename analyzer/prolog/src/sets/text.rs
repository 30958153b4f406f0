//! A set as a Prolog programmer would write it: terms with type names in them, and `;` between choices.

use pleach_automata::{Interval, Rule, State, StateId, Store, deep};
use pleach_notation::{SetText, shorten};
use pleach_prolog_source::syntax::{Operators, is_symbol, is_word};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Sets, Symbols};

/// A longer text is written out once, and after that has a name.
const LONGEST_REPEATED: usize = 60;
/// So many integers are listed one by one.
const MOST_LISTED: i128 = 4;
const ARGUMENT: u16 = 999;
const CHOICE: u16 = 1100;
/// Types that are given by name wherever a set has all of them, the widest first.
const TYPES: [&str; 8] =
    ["nonvar", "evaluable", "atomic", "callable", "compound", "text", "number", "rational"];
/// Atoms that would be taken for types.
const RESERVED: &str = "any never nonvar evaluable atomic callable compound text number rational atom string \
    integer nonneg positive_integer float fraction blob dict list";

/// Prints sets. A type that it introduces means the same in everything that it prints.
#[derive(Default)]
pub(crate) struct Printer {
    names: FxHashMap<StateId, usize>,
}

#[derive(Clone)]
struct Piece {
    text: String,
    priority: u16,
}

impl Piece {
    fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), priority: 0 }
    }

    fn within(self, highest: u16) -> String {
        if self.priority > highest { format!("({})", self.text) } else { self.text }
    }
}

impl Printer {
    pub(crate) fn text(&mut self, sets: &mut Sets, set: StateId) -> SetText {
        let mut writer = Writer {
            sets,
            names: &mut self.names,
            operators: Operators::standard(),
            written: FxHashMap::default(),
            open: FxHashSet::default(),
            used: Vec::new(),
        };
        let expression = writer.write(set).text;
        let mut definitions = Vec::new();
        while let Some(&named) = writer.used.get(definitions.len()) {
            let definition = writer.spell(named).text;
            definitions.push(format!("type t{} = {definition}", writer.names[&named]));
        }
        SetText { expression, definitions }
    }

    /// For a sentence.
    pub(crate) fn brief(sets: &mut Sets, set: StateId, width: usize) -> String {
        let text = Self::default().text(sets, set);
        if text.expression.len() < width / 2 {
            text.inline(width)
        } else {
            shorten(&text.expression, width)
        }
    }
}

struct Writer<'w> {
    sets: &'w mut Sets,
    names: &'w mut FxHashMap<StateId, usize>,
    operators: Operators,
    written: FxHashMap<StateId, Piece>,
    /// The sets that are being written.
    open: FxHashSet<StateId>,
    /// The named sets that the text has, in order.
    used: Vec<StateId>,
}

impl Writer<'_> {
    fn write(&mut self, set: StateId) -> Piece {
        match self.written.get(&set) {
            _ if self.used.contains(&set) => return self.name(set),
            Some(piece) if piece.text.len() <= LONGEST_REPEATED => return piece.clone(),
            Some(_) => return self.name(set),
            None if !self.open.insert(set) => return self.name(set),
            None => {}
        }
        let piece = deep(|| self.spell(set));
        self.open.remove(&set);
        if self.used.contains(&set) {
            return self.name(set);
        }
        self.written.insert(set, piece.clone());
        piece
    }

    fn name(&mut self, set: StateId) -> Piece {
        let next = self.names.len() + 1;
        if !self.used.contains(&set) {
            self.used.push(set);
        }
        Piece::plain(format!("t{}", self.names.entry(set).or_insert(next)))
    }

    fn spell(&mut self, set: StateId) -> Piece {
        if self.sets.may_be_unbound(set) {
            return Piece::plain("any");
        }
        let mut rest = State::clone(&self.sets.store[set]);
        let mut pieces = Vec::new();
        for name in TYPES {
            if self.take_out(set, &mut rest, self.sets.named(name)) {
                pieces.push(Piece::plain(name));
            }
        }
        // Leaving out some functors cannot be said, and is seldom of interest.
        pieces.extend(rest.all_except.take().map(|_| Piece::plain("compound")));
        pieces.extend(rest.ints.intervals().iter().flat_map(|&it| integers(it)).map(Piece::plain));
        let mut lists = self.lists(&mut rest);
        let mut groups = Vec::from_iter(rest.groups());
        groups.sort_by_key(|group| {
            (!group[0].args.is_empty(), self.sets.store.alphabet().name(group[0].symbol).to_owned())
        });
        groups.into_iter().flatten().for_each(|rule| self.add_terms(rule, &mut pieces));
        pieces.append(&mut lists);
        match pieces.len() {
            0 => Piece::plain("never"),
            1 => pieces.remove(0),
            _ => Piece {
                text: Vec::from_iter(pieces.into_iter().map(|it| it.within(ARGUMENT))).join(" ; "),
                priority: CHOICE,
            },
        }
    }

    /// Removes a type from what is left of a set, if the set has all of it. Says whether that changed anything.
    fn take_out(&mut self, set: StateId, state: &mut State, named: StateId) -> bool {
        let part = self.sets.store.state(named);
        if !part.ints.is_subset(&self.sets.store[set].ints) || !self.sets.is_subset(named, set) {
            return false;
        }
        let before = state.clone();
        let mut rules = std::mem::take(&mut state.rules);
        rules.retain(|rule| {
            let terms = self.sets.store.construct(rule.symbol, &rule.args);
            !self.sets.is_subset(terms, named)
        });
        state.rules = rules;
        state.ints = state.ints.difference(&part.ints);
        state.all_except.take_if(|_| part.all_except.is_some());
        *state != before
    }

    /// Takes `[]` and the cells that make whole types `list(T)` out of the state.
    fn lists(&mut self, state: &mut State) -> Vec<Piece> {
        let Symbols { nil, cons, .. } = self.sets.symbols;
        let mut pieces = Vec::new();
        if state.rules_for(nil).is_empty() {
            return pieces;
        }
        for rule in state.rules_for(cons).to_vec() {
            if self.sets.list(rule.args[0]) == rule.args[1]
                || self.is_list_of(rule.args[1], rule.args[0])
            {
                state.rules.retain(|other| *other != rule && other.symbol != nil);
                pieces.push(match rule.args[0] {
                    Store::ANY => Piece::plain("list"),
                    element => Piece::plain(format!("list({})", self.write(element).text)),
                });
            }
        }
        pieces
    }

    fn is_list_of(&self, set: StateId, element: StateId) -> bool {
        let Symbols { nil, cons, .. } = self.sets.symbols;
        let rules = vec![Rule::new(nil, []), Rule::new(cons, [element, set])];
        self.sets.store[set] == State { rules, ..State::default() }
    }

    fn add_terms(&mut self, rule: &Rule, pieces: &mut Vec<Piece>) {
        let symbols = self.sets.symbols;
        let symbol = rule.symbol;
        if symbol == symbols.atom || symbol == symbols.string {
            let is_atom = symbol == symbols.atom;
            let set = self.sets.store.construct(symbol, &rule.args);
            let Some(mut texts) = self.sets.texts(set, symbol) else {
                return pieces.push(Piece::plain(if is_atom { "atom" } else { "string" }));
            };
            texts.sort_unstable();
            let spelled = texts
                .into_iter()
                .map(|text| if is_atom { distinct_atom(text) } else { format!("{text:?}") });
            return pieces.extend(spelled.map(Piece::plain));
        }
        pieces.push(match symbol {
            _ if symbol == symbols.nil => Piece::plain("[]"),
            _ if symbol == symbols.cons => self.cells(rule),
            _ if symbol == symbols.dict => self.dict(rule),
            _ if [symbols.float, symbols.fraction, symbols.blob].contains(&symbol) => {
                Piece::plain(self.sets.functor_name(symbol))
            }
            _ => self.compound(rule),
        });
    }

    /// The heads of cells that follow each other without a choice, and the tail after them.
    fn run_of_cells(&self, mut tail: StateId) -> (Vec<StateId>, StateId) {
        let mut heads = Vec::new();
        while let State { rules, ints, all_except: None } = &self.sets.store[tail]
            && let [cell] = &rules[..]
            && cell.symbol == self.sets.symbols.cons
            && ints.is_empty()
        {
            heads.push(cell.args[0]);
            tail = cell.args[1];
        }
        (heads, tail)
    }

    fn cells(&mut self, first: &Rule) -> Piece {
        let (heads, tail) = self.run_of_cells(first.args[1]);
        let heads = [first.args[0]].into_iter().chain(heads);
        let heads = Vec::from_iter(heads.map(|head| self.write(head).within(ARGUMENT))).join(", ");
        if tail == self.sets.named("nil") {
            return Piece::plain(format!("[{heads}]"));
        }
        Piece::plain(format!("[{heads}|{}]", self.write(tail).within(ARGUMENT)))
    }

    fn dict(&mut self, rule: &Rule) -> Piece {
        if rule.args[1] == Store::ANY {
            return Piece::plain("dict");
        }
        let (mut entries, tail) = self.run_of_cells(rule.args[1]);
        let is_exact = tail == self.sets.named("nil");
        entries.extend((!is_exact).then(|| self.sets.elements(tail)));
        let mut texts = Vec::new();
        for (position, &entry) in entries.iter().enumerate() {
            let mark = if is_exact || position + 1 < entries.len() { "" } else { "?" };
            let state = self.sets.store.state(entry);
            for pair in state.rules_for(self.sets.symbols.pair) {
                texts.push(format!(
                    "{mark}{}:{}",
                    self.write(pair.args[0]).within(0),
                    self.write(pair.args[1]).within(ARGUMENT)
                ));
            }
            texts.extend(state.all_except.as_ref().map(|_| "…".to_owned()));
        }
        let tag = if rule.args[0] == Store::ANY {
            "_".into()
        } else {
            self.write(rule.args[0]).within(0)
        };
        Piece::plain(format!("{tag}{{{}}}", texts.join(", ")))
    }

    fn compound(&mut self, rule: &Rule) -> Piece {
        let name = self.sets.functor_name(rule.symbol).to_owned();
        match (&rule.args[..], self.operators.infix.get(&*name).copied()) {
            (&[left, right], Some(operator)) if name != ";" && name != "|" => {
                let is_tight = matches!(&*name, "-" | ":" | "/" | "^" | "+" | "*" | "=");
                let sign = if is_tight {
                    name
                } else if name == "," {
                    ", ".into()
                } else {
                    format!(" {name} ")
                };
                let text = format!(
                    "{}{sign}{}",
                    self.write(left).within(operator.left),
                    self.write(right).within(operator.right)
                );
                Piece { text, priority: operator.priority }
            }
            (&[inner], _) if name == "{}" => {
                Piece::plain(format!("{{{}}}", self.write(inner).text))
            }
            (args, _) => {
                let texts = args.iter().map(|&arg| {
                    let piece = self.write(arg);
                    if piece.priority == CHOICE { piece.text } else { piece.within(ARGUMENT) }
                });
                let texts = Vec::from_iter(texts).join(", ");
                let is_type = matches!((&*name, args.len()), ("list", 1) | ("between" | ";", 2));
                Piece::plain(format!(
                    "{}({texts})",
                    if is_type { format!("'{name}'") } else { atom_text(&name) }
                ))
            }
        }
    }
}

fn integers(Interval { low, high }: Interval) -> Vec<String> {
    let bound = |value: i128| match value {
        Interval::BELOW => "-inf".to_owned(),
        Interval::ABOVE => "inf".into(),
        _ => value.to_string(),
    };
    match (low, high) {
        (Interval::BELOW, Interval::ABOVE) => vec!["integer".into()],
        (0, Interval::ABOVE) => vec!["nonneg".into()],
        (1, Interval::ABOVE) => vec!["positive_integer".into()],
        _ if high - low < MOST_LISTED => (low..=high).map(bound).collect(),
        _ => vec![format!("between({}, {})", bound(low), bound(high))],
    }
}

/// In quotes if it would be taken for a type.
fn distinct_atom(name: &str) -> String {
    let is_introduced = name.strip_prefix('t').is_some_and(|it| it.parse::<usize>().is_ok());
    if is_introduced || name == ";" || RESERVED.split(' ').any(|it| it == name) {
        format!("'{name}'")
    } else {
        atom_text(name)
    }
}

/// In quotes where Prolog needs them.
pub(crate) fn atom_text(name: &str) -> String {
    let is_plain = name.starts_with(char::is_lowercase) && name.chars().all(is_word);
    if is_plain
        || !name.is_empty() && name.chars().all(is_symbol)
        || matches!(name, "!" | ";" | "{}")
    {
        return name.into();
    }
    format!("'{}'", name.escape_debug().to_string().replace("\\\"", "\""))
}
