//! Top-down transducers against their outputs on all small inputs.

use pleach_automata::{Alphabet, Automaton, Budget, Pattern, Term};
use pleach_rewrite::top_down::{Equivalence, TopDown};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus as Random};

use crate::programs::seeds;

const LEFT_SIDES: [&str; 4] = ["a", "b", "g(x0)", "f(x0, x1)"];
const STATES: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Trees,
    Strings,
    LinearStrings,
}

#[derive(Clone)]
enum Part {
    Text(&'static str),
    Call(usize, usize),
}

/// For each state and symbol, the right side.
#[derive(Clone)]
struct Plain(Kind, Vec<[Option<Vec<Part>>; 4]>);

#[derive(Clone)]
struct Input(usize, Vec<Input>);

impl Input {
    fn all(depth: usize) -> Vec<Self> {
        let smaller = if depth == 0 { Vec::new() } else { Self::all(depth - 1) };
        let mut all = vec![Self(0, Vec::new()), Self(1, Vec::new())];
        for first in &smaller {
            all.push(Self(2, vec![first.clone()]));
            all.extend(smaller.iter().map(|second| Self(3, vec![first.clone(), second.clone()])));
        }
        all
    }

    fn text(&self) -> String {
        let children = self.1.iter().enumerate();
        children.fold(LEFT_SIDES[self.0].into(), |text, (at, it)| {
            text.replace(&format!("x{at}"), &it.text())
        })
    }
}

fn term(text: &str, alphabet: &Alphabet) -> Term {
    Pattern::parse(text, &mut alphabet.clone(), |_, _| false).unwrap().to_term().unwrap()
}

impl Plain {
    fn random(random: &mut Random, kind: Kind) -> Self {
        let mut rule =
            |symbol| random.random_ratio(9, 10).then(|| right_side(random, kind, symbol));
        let mut rules = Vec::from_iter((0..STATES).map(|_| std::array::from_fn(&mut rule)));
        rules.iter_mut().for_each(|it: &mut [_; 4]| it[0] = Some(right_side(random, kind, 0)));
        Self(kind, rules)
    }

    fn run(&self, state: usize, input: &Input) -> Option<String> {
        let part = |part: &Part| match *part {
            Part::Text(text) => Some(text.to_owned()),
            Part::Call(state, child) => self.run(state, &input.1[child]),
        };
        self.1[state][input.0].as_ref()?.iter().map(part).collect()
    }

    fn text(&self) -> String {
        let keyword = if self.0 == Kind::Trees { "TopDown" } else { "TopDownString" };
        let mut text = format!("Ops a:0 b:0 g:1 f:2\n{keyword} T\n");
        for (state, rules) in self.1.iter().enumerate() {
            for (left, right) in
                LEFT_SIDES.iter().zip(rules).filter_map(|(left, it)| Some((left, it.as_ref()?)))
            {
                let parts = right.iter().map(|part| match *part {
                    Part::Text(text) if self.0 == Kind::Trees => text.to_owned(),
                    Part::Text(text) => format!("\"{text}\" "),
                    Part::Call(state, child) => format!("q{state}(x{child}) "),
                });
                text += &format!("q{state}({left}) -> {}\n", String::from_iter(parts));
            }
        }
        text
    }
}

fn right_side(random: &mut Random, kind: Kind, symbol: usize) -> Vec<Part> {
    let mut children = Vec::from_iter(0..symbol.saturating_sub(1));
    let [first, second] = [(); 2].map(|()| {
        if children.is_empty() || random.random_ratio(1, 3) {
            return Part::Text(["a", "a", "a", "b"][random.random_range(0..4)]);
        }
        let at = random.random_range(0..children.len());
        let child = if kind == Kind::LinearStrings { children.remove(at) } else { children[at] };
        Part::Call(random.random_range(0..STATES), child)
    });
    match (kind, random.random_range(0..3)) {
        (_, 0) => vec![first],
        (Kind::Trees, 1) => vec![Part::Text("g("), first, Part::Text(")")],
        (Kind::Trees, _) => {
            vec![Part::Text("f("), first, Part::Text(", "), second, Part::Text(")")]
        }
        _ => vec![first, second],
    }
}

fn read(text: &str, alphabet: &Alphabet) -> TopDown {
    TopDown::read(text, alphabet).unwrap().unwrap()
}

#[test]
fn equivalence_agrees_with_all_small_inputs() {
    let inputs = Input::all(2);
    let some: Automaton = "S = a | g(T) | f(S, S); T = b | g(S) | g(b)".parse().unwrap();
    for kind in [Kind::Trees, Kind::Strings, Kind::LinearStrings] {
        let mut counts = [0; 2];
        for seed in seeds(150) {
            let random = &mut Random::seed_from_u64(seed);
            let left = Plain::random(random, kind);
            let mut right = left.clone();
            let symbol = random.random_range(0..4);
            right.1[random.random_range(0..STATES)][symbol] =
                Some(right_side(random, kind, symbol));
            let first = read(&left.text(), some.alphabet());
            let second = read(&right.text(), &first.alphabet);
            let on = (seed % 2 == 0).then(|| some.over(&second.alphabet));
            let case = format!("seed {seed}\n{}{}", left.text(), right.text());
            let is_asked =
                |input: &str| on.as_ref().is_none_or(|on| on.accepts(&term(input, on.alphabet())));
            match second.equivalence(&first, on.as_ref(), &mut Budget::steps(3_000_000)) {
                Ok(Equivalence::Yes) => {
                    counts[0] += 1;
                    let mut asked = inputs.iter().filter(|it| is_asked(&it.text()));
                    assert!(asked.all(|it| left.run(0, it) == right.run(0, it)), "{case}");
                }
                Ok(Equivalence::No(it)) => {
                    counts[1] += 1;
                    assert!(is_asked(&it.input) && it.outputs[0] != it.outputs[1], "{case}");
                }
                Err(_) => assert!(kind == Kind::Strings, "{case}"),
            }
        }
        assert!(counts.iter().all(|&it| it > 20), "{counts:?}");
    }
}

#[test]
fn the_earliest_form_and_the_inverse_image_agree_with_runs() {
    let inputs = Input::all(2);
    let outputs: Automaton =
        "S = a | g(S) | f(S, T) | f(T, b); T = b | g(T) | f(S, S)".parse().unwrap();
    for seed in seeds(100) {
        let budget = &mut Budget::unlimited();
        let plain = Plain::random(&mut Random::seed_from_u64(seed), Kind::Trees);
        let transducer = read(&plain.text(), outputs.alphabet());
        let alphabet = &transducer.alphabet;
        let text = transducer.earliest(budget).unwrap().unwrap();
        let earliest = read(&text, alphabet);
        assert_eq!(earliest.earliest(budget).unwrap().unwrap(), text, "{}", plain.text());
        assert!(
            matches!(earliest.equivalence(&transducer, None, budget), Ok(Equivalence::Yes)),
            "{text}"
        );
        let domain = transducer.domain(budget).unwrap();
        let inverse = transducer.inverse_image(&outputs.over(alphabet), budget).unwrap();
        for input in &inputs {
            let expected = plain.run(0, input);
            let input = term(&input.text(), alphabet);
            assert_eq!(
                [transducer.run(&input), earliest.run(&input)],
                [expected.clone(), expected.clone()],
                "{text}"
            );
            assert_eq!(domain.accepts(&input), expected.is_some());
            assert_eq!(
                inverse.accepts(&input),
                expected.is_some_and(|it| outputs.accepts(&term(&it, alphabet)))
            );
        }
    }
}
