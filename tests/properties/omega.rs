//! Büchi automata and S1S against their meaning on random lassos.

use pleach_automata::Budget;
use pleach_logic::{
    Limits, Quantifiers, Verdict, mona,
    omega::{Buchi, Lasso, Space},
};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus as Random};

use crate::programs::seeds;

/// Bit 0 says that `a` holds, and bit 1 that `b` does.
type Word = Lasso<usize>;

/// In HOA, and as a test of the sets that a cycle has.
type Condition = (&'static str, fn(usize) -> bool);

const CONDITIONS: [Condition; 5] = [
    ("Inf(0)", |seen| seen & 1 != 0),
    ("Inf(0) & Inf(1)", |seen| seen == 3),
    ("Fin(0)", |seen| seen & 1 == 0),
    ("Fin(0) & Inf(1)", |seen| seen == 2),
    ("Fin(1) | Inf(0)", |seen| seen != 2),
];

/// It starts in state 0.
struct Plain {
    /// The source, the letter, a bit for each acceptance set, and the target.
    edges: Vec<[usize; 4]>,
    states: usize,
    condition: usize,
}

impl Plain {
    fn random(random: &mut Random, most_states: usize) -> Self {
        let states = random.random_range(1..=most_states);
        let count = random.random_range(3 * states..=8 * states);
        let edges = (0..count).map(|_| [states, 4, 4, states].map(|it| random.random_range(0..it)));
        Self { edges: edges.collect(), states, condition: random.random_range(0..CONDITIONS.len()) }
    }

    fn hoa(&self) -> String {
        let condition = CONDITIONS[self.condition].0;
        let mut text =
            format!("HOA: v1 Start: 0 AP: 2 \"a\" \"b\" Acceptance: 2 {condition} --BODY--");
        for state in 0..self.states {
            text += &format!("\nState: {state}");
            for &[_, letter, sets, to] in self.edges.iter().filter(|it| it[0] == state) {
                let label = ["!0&!1", "0&!1", "!0&1", "0&1"][letter];
                text += &format!(" [{label}] {to} {{{}}}", ["", "0", "1", "0 1"][sets]);
            }
        }
        text + "\n--END--\n"
    }

    /// What runs from a state and a place get to in a step or more, with the sets that they have seen.
    fn reached(&self, word: &Word, (state, place): (usize, usize)) -> Vec<(usize, usize, usize)> {
        let mut reached = Vec::new();
        let mut pending = vec![(state, place, 0)];
        while let Some((state, place, seen)) = pending.pop() {
            let (&letter, next) = word.step(place);
            for edge in self.edges.iter().filter(|it| it[..2] == [state, letter]) {
                let after = (edge[3], next, seen | edge[2]);
                if !reached.contains(&after) {
                    reached.push(after);
                    pending.push(after);
                }
            }
        }
        reached
    }

    fn accepts(&self, word: &Word) -> bool {
        self.reached(word, (0, 0)).into_iter().any(|(state, place, _)| {
            let mut around = self.reached(word, (state, place)).into_iter();
            around.any(|it| (it.0, it.1) == (state, place) && CONDITIONS[self.condition].1(it.2))
        })
    }
}

fn limits() -> Limits {
    Limits::new(Budget::unlimited(), 1 << 30)
}

fn words(random: &mut Random) -> Vec<Word> {
    let mut letters = |least| {
        let length = random.random_range(least..4);
        Vec::from_iter((0..length).map(|_| random.random_range(0..4)))
    };
    (0..20).map(|_| Lasso { prefix: letters(0), cycle: letters(1) }).collect()
}

fn accepts(space: &mut Space, automaton: &Buchi, word: &Word) -> bool {
    let tracks = |letters: &[usize]| {
        letters.iter().map(|it| (0..2).filter(|track| it >> track & 1 != 0).collect()).collect()
    };
    space
        .accepts(automaton, &Lasso { prefix: tracks(&word.prefix), cycle: tracks(&word.cycle) })
        .unwrap()
}

fn plain_word(word: &Lasso) -> Word {
    let bits =
        |letters: &[Vec<u32>]| letters.iter().map(|it| it.iter().map(|it| 1 << it).sum()).collect();
    Lasso { prefix: bits(&word.prefix), cycle: bits(&word.cycle) }
}

fn compile(space: &mut Space, text: &str) -> Buchi {
    let mut problem = mona::read(text, &mut ()).unwrap().problem(Quantifiers::Inward).unwrap();
    space.compile(&mut problem).unwrap()
}

#[test]
fn operations_agree_with_runs_on_lassos() {
    for seed in seeds(150) {
        let random = &mut Random::seed_from_u64(seed);
        let space = &mut Space::new(&limits());
        let plain = [(); 2].map(|()| Plain::random(random, 4));
        let [left, right] = plain.each_ref().map(|it| space.read_hoa(&it.hoa()).unwrap());
        let reduced = space.reduce(&left).unwrap();
        let written = space.write_hoa(&reduced).unwrap();
        let results = [
            space.read_hoa(&written).unwrap(),
            space.complement(&left).unwrap(),
            space.union(&left, &right).unwrap(),
            space.intersection(&left, &right).unwrap(),
        ];
        for word in words(random) {
            let [a, b] = plain.each_ref().map(|it| it.accepts(&word));
            let found = results.each_ref().map(|it| accepts(space, it, &word));
            assert_eq!(found, [a, !a, a || b, a && b], "seed {seed}: {word:?}");
        }
    }
}

#[test]
fn projection_lets_a_proposition_be_anything() {
    for seed in seeds(60) {
        let random = &mut Random::seed_from_u64(seed);
        let space = &mut Space::new(&limits());
        let mut plain = Plain::random(random, 4);
        let automaton = space.read_hoa(&plain.hoa()).unwrap();
        let projected = space.project(&automaton, &["b".into()]).unwrap();
        let flipped =
            plain.edges.iter().map(|&[from, letter, sets, to]| [from, letter ^ 2, sets, to]);
        plain.edges.extend(Vec::from_iter(flipped));
        for word in words(random) {
            assert_eq!(accepts(space, &projected, &word), plain.accepts(&word), "seed {seed}");
        }
    }
}

#[test]
fn each_method_for_inclusion_agrees_with_the_complement() {
    let mut included = 0;
    for seed in seeds(150) {
        let random = &mut Random::seed_from_u64(seed);
        let space = &mut Space::new(&limits());
        let mut plain = [3, 4].map(|most| Plain::random(random, most));
        // Unrelated automata are seldom included, so every other pair shares most edges.
        if seed % 2 == 0 {
            let [left, right] = &mut plain;
            right.edges.extend(&left.edges[1..]);
            right.states = right.states.max(left.states);
            right.condition = left.condition;
        }
        let [left, right] = plain.each_ref().map(|it| space.read_hoa(&it.hoa()).unwrap());
        let complement = space.complement(&right).unwrap();
        let difference = space.intersection(&left, &complement).unwrap();
        let is_included = space.example(&difference).unwrap().is_none();
        included += usize::from(is_included);
        for method in pleach_logic::omega::Method::ALL {
            let witness = space.not_included_by(method, &left, &right).unwrap();
            assert_eq!(witness.is_none(), is_included, "seed {seed}, {method:?}");
            let word = witness.as_ref().map(plain_word);
            assert!(
                word.is_none_or(|it| plain[0].accepts(&it) && !plain[1].accepts(&it)),
                "seed {seed}"
            );
        }
    }
    assert!(included > 30, "{included}");
}

#[test]
fn an_automaton_is_that_of_its_formula() {
    for seed in seeds(20) {
        let space = &mut Space::new(&limits());
        let automaton =
            space.read_hoa(&Plain::random(&mut Random::seed_from_u64(seed), 3).hoa()).unwrap();
        let formula = space.write_formula(&automaton).unwrap();
        let again = compile(space, &formula);
        assert_eq!(space.not_included(&automaton, &again).unwrap(), None, "{formula}");
        assert_eq!(space.not_included(&again, &automaton).unwrap(), None, "{formula}");
    }
}

/// A random property of the time `t{depth}`, with whether it holds at each place of each word.
fn temporal(random: &mut Random, depth: usize, words: &[Word]) -> (String, Vec<Vec<bool>>) {
    let now = format!("t{depth}");
    let table = |holds: &dyn Fn(usize, usize) -> bool| {
        let row = |(number, word): (usize, &Word)| {
            (0..word.prefix.len() + word.cycle.len()).map(|place| holds(number, place)).collect()
        };
        words.iter().enumerate().map(row).collect()
    };
    if depth == 0 {
        let bit = random.random_range(0..2);
        let holds = table(&|word, place| words[word].step(place).0 >> bit & 1 != 0);
        return (format!("{now} in {}", ["a", "b"][bit]), holds);
    }
    let inner = format!("t{}", depth - 1);
    let [(first, a), (second, b)] = [(); 2].map(|()| temporal(random, depth - 1, words));
    let future = |word: usize, place| {
        std::iter::successors(Some(place), move |&it| Some(words[word].step(it).1)).take(8)
    };
    match random.random_range(0..5) {
        0 => (
            format!("(ex1 {inner}: {inner} = {now} & ~({first} & {second}))"),
            table(&|word, place| !(a[word][place] && b[word][place])),
        ),
        1 => (
            format!("(ex1 {inner}: {inner} = {now} + 1 & ({first} <=> {second}))"),
            table(&|word, place| {
                a[word][words[word].step(place).1] == b[word][words[word].step(place).1]
            }),
        ),
        2 => (
            format!("(all1 {inner}: {now} <= {inner} => {first})"),
            table(&|word, place| future(word, place).all(|it| a[word][it])),
        ),
        3 => (
            format!(
                "(ex2 S: {now} in S & (all1 {inner}: {inner} in S => {first} & {inner} + 2 in S))"
            ),
            table(&|word, place| {
                let times = std::iter::successors(Some(place), |&it| future(word, it).nth(2));
                times.take(8).all(|it| a[word][it])
            }),
        ),
        _ => (
            format!(
                "(ex1 {inner}: {now} <= {inner} & {second} & (ex1 u: u = {inner} & \
                 (all1 {inner}: {now} <= {inner} & {inner} < u => {first})))"
            ),
            table(&|word, place| {
                future(word, place)
                    .find(|&it| b[word][it] || !a[word][it])
                    .is_some_and(|it| b[word][it])
            }),
        ),
    }
}

#[test]
fn formulas_agree_with_their_values_on_lassos() {
    for seed in seeds(40) {
        let random = &mut Random::seed_from_u64(seed);
        let space = &mut Space::new(&limits());
        let words = words(random);
        let (formula, values) = temporal(random, 3, &words);
        let automaton = compile(space, &format!("s1s; var2 a, b; ex1 t3: t3 = 0 & {formula};"));
        for (word, values) in words.iter().zip(values) {
            assert_eq!(accepts(space, &automaton, word), values[0], "{formula} on {word:?}");
        }
    }
}

/// Each bound set is required to be finite.
fn about_finite_sets(random: &mut Random, depth: usize) -> String {
    let [x, y] = [(); 2].map(|()| ["x", "y"][random.random_range(0..2)]);
    let [s, t] = [(); 2].map(|()| ["S", "T"][random.random_range(0..2)]);
    if depth == 0 {
        return match random.random_range(0..5) {
            0 => format!("{x} in {s}"),
            1 => format!("{x} + 1 < {y}"),
            2 => format!("{s} sub {t} + 1"),
            3 => format!("{x} = max {s}"),
            _ => format!("{s} \\ {t} = {{{x}, 2}}"),
        };
    }
    let [first, second] = [(); 2].map(|()| about_finite_sets(random, depth - 1));
    match random.random_range(0..5) {
        0 => format!("(all1 {x}: {first} | {second})"),
        1 => format!("(ex1 {x}: {first} & ~{second})"),
        2 => format!("(all2 {s}: finite({s}) => {first} | {second})"),
        3 => format!("(ex2 {s}: finite({s}) & {first})"),
        _ => format!("({first} => {second})"),
    }
}

#[test]
fn on_finite_sets_it_is_ws1s() {
    for seed in seeds(40) {
        let text = format!(
            "pred finite(var2 X) = ex1 n: all1 m: m in X => m < n;
             var1 x, y; var2 S, T; assert finite(S) & finite(T); {};",
            about_finite_sets(&mut Random::seed_from_u64(seed), 2)
        );
        let [mut weak, mut full] = ["ws1s", "s1s"].map(|header| {
            mona::read(&format!("{header}; {text}"), &mut ())
                .unwrap()
                .problem(Quantifiers::Inward)
                .unwrap()
        });
        let expected = weak.decide(&mut limits()).unwrap().verdict();
        let answer = full.decide_periodic(&mut limits()).unwrap();
        assert_eq!(answer.example.is_none(), expected == Verdict::Unsatisfiable, "{text}");
        assert_eq!(answer.counterexample.is_none(), expected == Verdict::Valid, "{text}");
    }
}
