//! Random formulas against their meaning, worked out by trying every value on every small structure.

use std::{collections::BTreeSet, rc::Rc};

use pleach_automata::{Automaton, Budget, Pattern};
use pleach_logic::{Example, Limits, Place, Problem, Quantifiers, Value};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus as Random, seq::IndexedRandom};

use crate::programs::seeds;

/// The number n is a path of n zeros.
type Path = Vec<usize>;
type Paths = BTreeSet<Path>;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Words,
    Trees,
    Terms,
}

const SYMBOLS: [(&str, usize); 4] = [("a", 0), ("b", 0), ("g", 1), ("h", 3)];

#[derive(Clone, Debug, Default)]
struct World {
    all: Paths,
    labels: Vec<(Path, &'static str)>,
    booleans: Vec<bool>,
    positions: Vec<Path>,
    sets: Vec<Paths>,
}

/// A piece of syntax with its meaning.
struct Made<T>(String, Rc<dyn Fn(&World) -> T>);

fn made<T>(text: String, meaning: impl Fn(&World) -> T + 'static) -> Made<T> {
    Made(text, Rc::new(meaning))
}

struct Generator {
    rng: Random,
    mode: Mode,
    /// The variables in scope, of each order.
    counts: [usize; 3],
}

impl Generator {
    fn step(&mut self) -> (String, impl Fn(&Path) -> Path + use<>) {
        let child = match self.mode {
            Mode::Words => 0,
            Mode::Trees => self.rng.random_range(0..2),
            Mode::Terms => self.rng.random_range(0..3),
        };
        let is_down = self.rng.random_ratio(2, 3);
        let text = match (self.mode, is_down) {
            (Mode::Words, _) => (if is_down { " + 1" } else { " - 1" }).into(),
            (_, true) => format!(".{child}"),
            (_, false) => "^".into(),
        };
        let step = move |path: &Path| match path.split_last() {
            _ if is_down => [&path[..], &[child]].concat(),
            last => last.map_or(Vec::new(), |it| it.1.to_vec()),
        };
        (text, step)
    }

    fn position(&mut self) -> Made<Path> {
        match self.rng.random_range(0..8) {
            0 | 1 => {
                let (Made(text, from), (mark, step)) = (self.position(), self.step());
                made(format!("({text}){mark}"), move |world| step(&from(world)))
            }
            2 if self.mode == Mode::Words => {
                let (Made(text, set), is_max) = (self.set(), self.rng.random());
                made(format!("({} {text})", if is_max { "max" } else { "min" }), move |world| {
                    (if is_max { set(world).pop_last() } else { set(world).pop_first() })
                        .unwrap_or_default()
                })
            }
            2.. if self.counts[1] > 0 && self.rng.random_ratio(7, 8) => {
                let at = self.rng.random_range(0..self.counts[1]);
                made(format!("x{at}"), move |world| world.positions[at].clone())
            }
            _ => made((if self.mode == Mode::Words { "(min {0})" } else { "root" }).into(), |_| {
                Vec::new()
            }),
        }
    }

    fn set(&mut self) -> Made<Paths> {
        match self.rng.random_range(0..12) {
            0 => {
                let (Made(text, from), (mark, step)) = (self.set(), self.step());
                made(format!("({text}){mark}"), move |world| {
                    from(world).iter().map(&step).collect()
                })
            }
            1 | 2 => {
                let (Made(left, a), Made(right, b)) = (self.set(), self.set());
                let operator = *["union", "inter", "\\"].choose(&mut self.rng).unwrap();
                made(format!("({left} {operator} {right})"), move |world| match operator {
                    "union" => &a(world) | &b(world),
                    "inter" => &a(world) & &b(world),
                    _ => &a(world) - &b(world),
                })
            }
            3 => {
                let (Made(left, first), Made(right, last)) = (self.position(), self.position());
                made(format!("{{{left},...,{right}}}"), move |world| {
                    let (first, last) = (first(world), last(world));
                    let above = (0..=last.len()).map(|length| last[..length].to_vec());
                    above.filter(|it| it.starts_with(&first)).collect()
                })
            }
            4..9 if self.mode == Mode::Terms => {
                let name = SYMBOLS.choose(&mut self.rng).unwrap().0;
                made(name.into(), move |world| {
                    world.labels.iter().filter(|it| it.1 == name).map(|it| it.0.clone()).collect()
                })
            }
            5.. if self.counts[2] > 0 => {
                let at = self.rng.random_range(0..self.counts[2]);
                made(format!("X{at}"), move |world| world.sets[at].clone())
            }
            _ => made("$".into(), |world| world.all.clone()),
        }
    }

    fn atom(&mut self) -> Made<bool> {
        match self.rng.random_range(0..9) {
            0 if self.counts[0] > 0 => {
                let at = self.rng.random_range(0..self.counts[0]);
                made(format!("p{at}"), move |world| world.booleans[at])
            }
            0..4 => {
                let (Made(left, a), Made(right, b)) = (self.position(), self.set());
                made(format!("{left} in {right}"), move |world| b(world).contains(&a(world)))
            }
            4..7 => {
                let (Made(left, a), Made(right, b)) = (self.position(), self.position());
                let operator = *["=", "<", "<="].choose(&mut self.rng).unwrap();
                made(format!("{left} {operator} {right}"), move |world| {
                    let (a, b) = (a(world), b(world));
                    if a == b { operator != "<" } else { operator != "=" && b.starts_with(&a) }
                })
            }
            _ => {
                let (Made(left, a), Made(right, b), is_sub) =
                    (self.set(), self.set(), self.rng.random());
                made(format!("{left} {} {right}", if is_sub { "sub" } else { "=" }), move |world| {
                    if is_sub { a(world).is_subset(&b(world)) } else { a(world) == b(world) }
                })
            }
        }
    }

    fn formula(&mut self, depth: usize) -> Made<bool> {
        match self.rng.random_range(0..if depth == 0 { 1 } else { 9 }) {
            0 => self.atom(),
            1..5 => {
                let (Made(left, a), Made(right, b)) =
                    (self.formula(depth - 1), self.formula(depth - 1));
                let operator = *["&", "& ~", "|", "=>", "<=>"].choose(&mut self.rng).unwrap();
                made(format!("({left} {operator} {right})"), move |world| match operator {
                    "&" => a(world) && b(world),
                    "& ~" => a(world) && !b(world),
                    "|" => a(world) || b(world),
                    "=>" => !a(world) || b(world),
                    _ => a(world) == b(world),
                })
            }
            _ => {
                let order = *[0, 1, 1, 1, 2].choose(&mut self.rng).unwrap();
                let (name, is_all) = (
                    format!("{}{}", ["p", "x", "X"][order], self.counts[order]),
                    self.rng.random(),
                );
                self.counts[order] += 1;
                let Made(text, body) = self.formula(depth - 1);
                self.counts[order] -= 1;
                made(
                    format!("({}{order} {name}: {text})", if is_all { "all" } else { "ex" }),
                    move |world| {
                        world.extended(order).iter().any(|world| body(world) != is_all) != is_all
                    },
                )
            }
        }
    }
}

impl World {
    /// With each value for one more variable.
    fn extended(&self, order: usize) -> Vec<Self> {
        let with = |choice: usize| {
            let mut world = self.clone();
            match order {
                0 => world.booleans.push(choice == 1),
                1 => world.positions.extend(self.all.iter().nth(choice).cloned()),
                _ => world.sets.push(subset(&self.all, choice)),
            }
            world
        };
        (0..[2, self.all.len(), 1 << self.all.len()][order]).map(with).collect()
    }

    /// The input at and below a position, for an automaton over the letters of `$`, `p0`, `x0` and `X0`.
    fn input(&self, at: &[usize], automaton: &Automaton, mode: Mode) -> Pattern {
        let apply = |name: &str, args: Vec<_>| {
            Pattern::Apply(automaton.alphabet().find(name, args.len()).unwrap(), args)
        };
        let letter = |at: &[usize]| {
            let bits = [
                self.booleans[0] && at.is_empty(),
                self.positions[0] == at,
                self.sets[0].contains(at),
            ];
            format!("b1{}", String::from_iter(bits.map(|bit| if bit { '1' } else { '0' })))
        };
        let children = |count| {
            (0..count).map(|it| self.input(&[at, &[it]].concat(), automaton, mode)).collect()
        };
        match (mode, self.labels.iter().find(|it| it.0 == at)) {
            (_, Some((_, name))) => {
                apply(name, children(SYMBOLS.iter().find(|it| it.0 == *name).unwrap().1))
            }
            (Mode::Words, _) => self
                .all
                .iter()
                .fold(apply("nil", vec![]), |word, at| apply(&letter(at), vec![word])),
            _ if self.all.contains(at) => apply(&letter(at), children(2)),
            _ => apply("nil", vec![]),
        }
    }

    fn of(example: &Example) -> Self {
        let path = |place: &Place| match place {
            Place::Number(number) => vec![0; *number],
            Place::Path(path) => path.clone(),
        };
        let mut world = Self::default();
        for value in &example.values {
            match value {
                Value::Boolean(it) => world.booleans.push(*it),
                Value::Position(it) => world.positions.push(path(it)),
                Value::Set(it) => world.sets.push(it.iter().map(path).collect()),
            }
        }
        match &example.term {
            Some(term) => world.add_term(term, Vec::new()),
            None => world.all = world.sets.remove(0),
        }
        world
    }

    fn add_term(&mut self, term: &Pattern, at: Path) {
        let Pattern::Apply(symbol, args) = term else { unreachable!() };
        args.iter()
            .enumerate()
            .for_each(|(child, arg)| self.add_term(arg, [&at[..], &[child]].concat()));
        self.all.insert(at.clone());
        self.labels.push((at, SYMBOLS[symbol.index()].0));
    }
}

fn subset(all: &Paths, bits: usize) -> Paths {
    all.iter().enumerate().filter(|it| bits >> it.0 & 1 != 0).map(|it| it.1.clone()).collect()
}

/// Every structure of up to `largest` positions.
fn structures(mode: Mode, largest: usize) -> Vec<World> {
    let (mut found, mut growing) = (Vec::new(), vec![(World::default(), vec![Path::new()])]);
    while let Some((world, mut open)) = growing.pop() {
        let Some(at) = open.pop() else {
            found.extend((!world.all.is_empty()).then_some(world));
            continue;
        };
        if mode != Mode::Terms {
            growing.push((world.clone(), open.clone()));
        }
        let shapes = [&[("", 1)][..], &[("", 2)], &SYMBOLS][mode as usize];
        for &(name, arity) in shapes.iter().filter(|_| world.all.len() < largest) {
            let mut world = world.clone();
            world.all.insert(at.clone());
            world.labels.extend((mode == Mode::Terms).then(|| (at.clone(), name)));
            let children = (0..arity).map(|child| [&at[..], &[child]].concat());
            growing.push((world, open.iter().cloned().chain(children).collect()));
        }
    }
    found
}

pub(crate) fn read(text: &str) -> Problem {
    read_with(text, Quantifiers::Inward)
}

fn read_with(text: &str, quantifiers: Quantifiers) -> Problem {
    let problem = pleach_logic::mona::read(text, &mut ()).and_then(|it| it.problem(quantifiers));
    problem.unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

pub(crate) fn limits() -> Limits {
    Limits::new(Budget::unlimited(), 1 << 30)
}

fn agrees_with_trying_everything(mode: Mode, header: &str, largest: usize) {
    let (structures, mut outcomes) = (structures(mode, largest), BTreeSet::new());
    let assignments = |world: &World| {
        (0..3).fold(vec![world.clone()], |worlds, order| {
            worlds.iter().flat_map(|it| it.extended(order)).collect()
        })
    };
    for seed in seeds(60) {
        let Made(text, holds) =
            Generator { rng: Random::seed_from_u64(seed), mode, counts: [1; 3] }.formula(3);
        let text = format!("{header}; var0 p0; var1 x0; var2 X0; {text};");
        let automaton = read(&text).automaton(&mut limits()).unwrap();
        let accepts = |world: &World| {
            automaton.accepts(&world.input(&[], &automaton, mode).to_term().unwrap())
        };
        let mut least = [usize::MAX; 2];
        for structure in &structures {
            let worlds =
                Vec::from_iter(assignments(structure).into_iter().map(|it| (holds(&it), it)));
            // Over terms, the automaton says whether the free variables can be chosen.
            let some = (mode == Mode::Terms).then(|| worlds.iter().any(|it| it.0));
            for (value, world) in &worlds {
                assert_eq!(accepts(world), some.unwrap_or(*value), "{text}\n{world:?}");
                least[usize::from(*value)] = least[usize::from(*value)].min(world.all.len());
            }
        }
        let answer = read(&text).decide(&mut limits()).unwrap();
        outcomes.insert(format!("{:?}", answer.verdict()));
        // Whichever of the two wins a race, the output must be the same.
        let mut rival = read_with(&text, Quantifiers::AsWritten);
        let again = rival.decide(&mut limits()).unwrap();
        assert_eq!(format!("{again:?}"), format!("{answer:?}"), "{text}");
        let again = rival.automaton(&mut limits()).unwrap();
        assert_eq!(again.to_string(), automaton.to_string(), "{text}");
        for (value, example) in [(false, answer.counterexample), (true, answer.example)] {
            let world = example.as_ref().map(World::of);
            assert!(world.iter().all(|it| holds(it) == value), "{text}\n{world:?}");
            let size = world.map(|it| it.all.len()).filter(|&size| size <= largest);
            assert_eq!(size.unwrap_or(usize::MAX), least[usize::from(value)], "{text}");
        }
    }
    assert_eq!(outcomes.len(), 3);
}

#[test]
fn formulas_on_words_mean_what_they_say() {
    agrees_with_trying_everything(Mode::Words, "m2l-str", 4);
}

#[test]
fn formulas_on_trees_mean_what_they_say() {
    agrees_with_trying_everything(Mode::Trees, "m2l-tree", 3);
}

#[test]
fn formulas_on_terms_mean_what_they_say() {
    agrees_with_trying_everything(Mode::Terms, "terms a:0, b:0, g:1, h:3", 4);
}

#[test]
fn a_variable_that_simplifying_loses_has_the_same_example() {
    let text = "var2 A; var1 x; 1 in A & ex1 y: y = x;";
    let [inward, as_written] = [Quantifiers::Inward, Quantifiers::AsWritten]
        .map(|quantifiers| format!("{:?}", read_with(text, quantifiers).decide(&mut limits())));
    assert_eq!(inward, as_written);
}
