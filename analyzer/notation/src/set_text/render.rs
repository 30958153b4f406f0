//! Spells out descriptions, with a `type` for each set that is recursive, long and repeated, or
//! deeply nested. So the text is linear in the automaton, and within the parser's limits.

use indexmap::IndexSet;
use pleach_automata::{Alphabet, Interval, Rule, StateId, deep};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{
    Scope, SetText,
    forms::{Forms, Part},
};

/// A set with more nodes than this is written once, however often it is used.
const MOST_REPEATED: usize = 12;
/// A set that nests more deeply gets a name, so that the text can be read back.
const DEEPEST: usize = 100;
/// The characters that `[a, b] | [a, c]` may spend on repeating the common start of its lists.
const MOST_REPEATED_CHARACTERS: usize = 24;

#[derive(Default)]
pub(super) struct Names {
    given: FxHashMap<StateId, String>,
    last: usize,
}

impl Names {
    pub(super) fn render(
        &mut self,
        scope: &mut dyn Scope,
        forms: &Forms,
        root: StateId,
    ) -> SetText {
        let mut survey = Survey {
            forms,
            uses: FxHashMap::default(),
            named: FxHashSet::default(),
            measures: FxHashMap::default(),
        };
        let order = survey.count_uses(root);
        let alphabet = scope.store().alphabet();
        survey.measure(alphabet, root);
        // Only a symbol that starts with `t` can clash with the name of a type.
        let mut symbols = FxHashSet::default();
        for part in order.iter().flat_map(|&class| forms.parts(class)) {
            if let Part::Term(rule) = part
                && alphabet.name(rule.symbol).starts_with('t')
            {
                symbols.insert(alphabet.name(rule.symbol).to_owned());
            }
        }
        let named: Vec<_> =
            order.into_iter().filter(|class| survey.named.contains(class)).collect();
        for &class in &named {
            while !self.given.contains_key(&class) {
                self.last += 1;
                let name = format!("t{}", self.last);
                if !symbols.contains(&name) && !scope.is_taken(&name) {
                    self.given.insert(class, name);
                }
            }
        }
        let writer = Writer {
            alphabet: scope.store().alphabet(),
            forms,
            named: &survey.named,
            names: &self.given,
        };
        let definition = |&class: &StateId| {
            format!("type {} = {}", self.given[&class], union(writer.spell(class)).text)
        };
        SetText {
            expression: writer.write(root).text,
            definitions: named.iter().map(definition).collect(),
        }
    }
}

struct Survey<'a> {
    forms: &'a Forms,
    uses: FxHashMap<StateId, usize>,
    named: FxHashSet<StateId>,
    /// `None` while a class is being measured.
    measures: FxHashMap<StateId, Option<Measure>>,
}

/// Of a class's text, in nodes.
#[derive(Clone, Copy)]
struct Measure {
    size: usize,
    depth: usize,
}

impl Measure {
    const OF_NAME: Self = Self { size: 1, depth: 0 };
}

impl Survey<'_> {
    /// Returns the classes that the root mentions, breadth first.
    fn count_uses(&mut self, root: StateId) -> IndexSet<StateId, FxBuildHasher> {
        let mut order: IndexSet<_, _> = [root].into_iter().collect();
        let mut next = 0;
        while let Some(&class) = order.get_index(next) {
            for &child in self.forms.parts(class).iter().flat_map(Part::children) {
                *self.uses.entry(child).or_default() += 1;
                order.insert(child);
            }
            next += 1;
        }
        order
    }

    /// Also decides which classes get a name.
    fn measure(&mut self, alphabet: &Alphabet, class: StateId) -> Measure {
        match self.measures.get(&class) {
            Some(&Some(known)) => return known,
            Some(None) => {
                // The class is recursive.
                self.named.insert(class);
                return Measure::OF_NAME;
            }
            None => {}
        }
        self.measures.insert(class, None);
        let parts = self.forms.parts(class);
        let mut measure = Measure { size: parts.len(), depth: 0 };
        for part in parts {
            let is_cell =
                parts.len() == 1 && matches!(part, Part::Term(rule) if is_cons(alphabet, rule));
            for (position, &child) in part.children().iter().enumerate() {
                let child = deep(|| self.measure(alphabet, child));
                // A list is written flat.
                let is_tail = is_cell && position > 0;
                let depth = if is_tail { child.depth } else { child.depth + 1 };
                measure.size += child.size;
                measure.depth = measure.depth.max(depth);
            }
        }
        let is_repeated = self.uses.get(&class).is_some_and(|&uses| uses > 1);
        if measure.depth > DEEPEST || (is_repeated && measure.size > MOST_REPEATED) {
            self.named.insert(class);
        }
        if self.named.contains(&class) {
            measure = Measure::OF_NAME;
        }
        self.measures.insert(class, Some(measure));
        measure
    }
}

/// How tightly a piece of text binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Union,
    Cons,
    Atom,
    /// An atom in square brackets.
    Brackets,
}

struct Piece {
    text: String,
    level: Level,
}

impl Piece {
    fn atom(text: String) -> Self {
        Self { text, level: Level::Atom }
    }

    fn at(self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text }
    }
}

fn union(mut pieces: Vec<Piece>) -> Piece {
    match pieces.len() {
        0 => Piece::atom("never".into()),
        1 => pieces.remove(0),
        _ => Piece {
            text: join(pieces.into_iter().map(|piece| piece.text), " | "),
            level: Level::Union,
        },
    }
}

fn join(texts: impl Iterator<Item = String>, separator: &str) -> String {
    texts.collect::<Vec<_>>().join(separator)
}

fn is_cons(alphabet: &Alphabet, rule: &Rule) -> bool {
    rule.args.len() == 2 && alphabet.name(rule.symbol) == "cons"
}

struct Writer<'a> {
    alphabet: &'a Alphabet,
    forms: &'a Forms,
    named: &'a FxHashSet<StateId>,
    names: &'a FxHashMap<StateId, String>,
}

impl Writer<'_> {
    fn write(&self, class: StateId) -> Piece {
        union(self.alternatives(class))
    }

    fn alternatives(&self, class: StateId) -> Vec<Piece> {
        if self.named.contains(&class) {
            vec![Piece::atom(self.names[&class].clone())]
        } else {
            self.spell(class)
        }
    }

    fn spell(&self, class: StateId) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for part in self.forms.parts(class) {
            match part {
                Part::Any => pieces.push(Piece::atom("any".into())),
                Part::Ints(interval) => pieces.push(Piece::atom(range_text(*interval))),
                Part::Type(name, args) => pieces.push(self.applied(name, args)),
                Part::List(element) => pieces.push(self.applied("list", &[*element])),
                Part::Not(set) => {
                    pieces.push(Piece::atom(format!("~{}", self.write(*set).at(Level::Atom))))
                }
                Part::Term(rule) if is_cons(self.alphabet, rule) => pieces.extend(self.cells(rule)),
                Part::Term(rule) => pieces.push(match self.alphabet.name(rule.symbol) {
                    "nil" if rule.args.is_empty() => {
                        Piece { text: "[]".into(), level: Level::Brackets }
                    }
                    name => self.applied(name, &rule.args),
                }),
            }
        }
        pieces
    }

    fn applied(&self, name: &str, args: &[StateId]) -> Piece {
        if args.is_empty() {
            return Piece::atom(name.into());
        }
        Piece::atom(format!("{name}({})", join(args.iter().map(|&arg| self.write(arg).text), ", ")))
    }

    /// `[a, b] | [a]` where the lists are few and short, else `a :: rest`.
    fn cells(&self, first: &Rule) -> Vec<Piece> {
        let mut heads = vec![self.write(first.args[0])];
        let mut tail = first.args[1];
        while let [Part::Term(next)] = self.forms.parts(tail)
            && is_cons(self.alphabet, next)
            && !self.named.contains(&tail)
        {
            heads.push(self.write(next.args[0]));
            tail = next.args[1];
        }
        let tails = self.alternatives(tail);
        let repeated = heads.iter().map(|head| head.text.len() + ", ".len()).sum::<usize>()
            * (tails.len() - 1);
        if repeated > MOST_REPEATED_CHARACTERS
            || tails.iter().any(|tail| tail.level != Level::Brackets)
        {
            let heads = heads.into_iter().map(|head| head.at(Level::Atom));
            return vec![Piece {
                text: join(heads.chain([union(tails).at(Level::Cons)]), " :: "),
                level: Level::Cons,
            }];
        }
        let heads = join(heads.into_iter().map(|head| head.text), ", ");
        let prepend = |tail: Piece| match &tail.text[1..] {
            "]" => Piece { text: format!("[{heads}]"), ..tail },
            rest => Piece { text: format!("[{heads}, {rest}"), ..tail },
        };
        tails.into_iter().map(prepend).collect()
    }
}

/// An interval in set syntax.
pub(crate) fn range_text(Interval { low, high }: Interval) -> String {
    match (low, high) {
        (Interval::BELOW, Interval::ABOVE) => "int".into(),
        // No literal is large enough to bound these.
        (Interval::ABOVE, _) => format!("(int & ~(..{}))", i64::MAX),
        (_, Interval::BELOW) => format!("(int & ~({}..))", i64::MIN),
        (Interval::BELOW, _) => format!("..{high}"),
        (_, Interval::ABOVE) => format!("{low}.."),
        _ if low == high => low.to_string(),
        _ => format!("{low}..{high}"),
    }
}
