//! Random programs against `mona` itself: unbounded quantifiers, restrictions and every declaration.

use std::{path::Path, process::Command};

use pleach_logic::{Verdict, mona::write_analysis};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus as Random, seq::IndexedRandom};

use crate::{
    logic::{limits, read},
    programs::seeds,
};

struct Generator {
    rng: Random,
    is_tree: bool,
    /// Names and orders.
    scope: Vec<(String, usize)>,
    predicates: Vec<(String, Vec<usize>)>,
}

impl Generator {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options.choose(&mut self.rng).unwrap()
    }

    fn variable(&mut self, order: usize) -> Option<String> {
        let names = Vec::from_iter(self.scope.iter().filter(|it| it.1 == order));
        names.choose(&mut self.rng).map(|it| it.0.clone())
    }

    fn step(&mut self) -> &'static str {
        self.pick(if self.is_tree { &[".0", ".1", "^"] } else { &[" + 1", " + 2", " - 1", " - 2"] })
    }

    fn position(&mut self) -> String {
        let constant = self.pick(if self.is_tree { &["root", "root.1"] } else { &["0", "1", "3"] });
        match (self.rng.random_range(0..16), self.variable(1)) {
            (0..3, Some(name)) => format!("({name}{})", self.step()),
            (3, _) if !self.is_tree => format!("({} {})", self.pick(&["min", "max"]), self.set()),
            (4, Some(name)) if !self.is_tree => {
                // MONA goes wrong if the modulus is the variable itself.
                format!("({name}{} % ({} + 1))", self.step(), self.position())
            }
            (6.., Some(name)) => name,
            _ => constant.into(),
        }
    }

    fn set(&mut self) -> String {
        match (self.rng.random_range(0..16), self.variable(2)) {
            // MONA 1.4 has no value for `{root, root.0}^`.
            (0 | 1, _) => format!("({}{})", self.set(), self.step().replace('^', ".0")),
            (2 | 3, _) => {
                format!("({} {} {})", self.set(), self.pick(&["union", "inter", "\\"]), self.set())
            }
            (4, _) if !self.is_tree => self.pick(&["empty", "pconst(5)", "{1,...,2,4}"]).into(),
            (6.., Some(name)) => name,
            _ => format!("{{{}, {}}}", self.position(), self.position()),
        }
    }

    fn of_order(&mut self, order: usize) -> String {
        [|it: &mut Self| format!("({})", it.formula(0)), Self::position, Self::set][order](self)
    }

    fn plain_binder(&mut self, order: usize) -> String {
        let name = format!("v{}", self.scope.len());
        self.scope.push((name.clone(), order));
        name
    }

    fn binder(&mut self, order: usize, depth: usize) -> String {
        let name = self.plain_binder(order);
        if self.rng.random_ratio(1, 3) {
            format!("{name} where ({})", self.formula(depth))
        } else {
            name
        }
    }

    fn formula(&mut self, depth: usize) -> String {
        let (scope, order) = (self.scope.len(), *[0, 1, 1, 1, 2, 2].choose(&mut self.rng).unwrap());
        let text = match self.rng.random_range(0..if depth == 0 { 8 } else { 32 }) {
            0 => self.variable(0).unwrap_or_else(|| format!("empty({})", self.set())),
            1..4 => format!(
                "{} {} {}",
                self.position(),
                self.pick(&["=", "~=", "<", "<=", ">", ">="]),
                self.position()
            ),
            4..7 => format!("{} {} {}", self.position(), self.pick(&["in", "notin"]), self.set()),
            7 => format!("{} {} {}", self.set(), self.pick(&["=", "~=", "sub"]), self.set()),
            8..12 if !self.predicates.is_empty() => {
                let (name, orders) = self.predicates.choose(&mut self.rng).unwrap().clone();
                format!(
                    "{name}({})",
                    Vec::from_iter(orders.into_iter().map(|it| self.of_order(it))).join(", ")
                )
            }
            12 => format!("~{}", self.formula(depth - 1)),
            13 => format!("restrict({})", self.formula(depth - 1)),
            // MONA 1.4 loses the body of a `let0`.
            14 if order > 0 => {
                let value = self.of_order(order);
                format!(
                    "(let{order} {} = {value} in {})",
                    self.plain_binder(order),
                    self.formula(depth - 1)
                )
            }
            15..23 => {
                let (quantifier, binder) =
                    (self.pick(&["ex", "all"]), self.binder(order, depth / 3));
                format!("({quantifier}{order} {binder}: {})", self.formula(depth - 1))
            }
            choice => {
                let (a, b) = (self.formula(depth - 1), self.formula(depth - 1));
                let text = format!("{a} {} {b}", self.pick(&["&", "|", "=>", "<=>"]));
                if choice % 2 == 0 { format!("({text})") } else { text }
            }
        };
        self.scope.truncate(scope);
        text
    }

    fn program(&mut self) -> String {
        let mode = self.pick(&["ws1s", "ws1s", "m2l-str", "ws2s", "m2l-tree"]);
        self.is_tree = matches!(mode, "ws2s" | "m2l-tree");
        let mut lines = vec![mode.to_owned()];
        if mode.starts_with("m2l") {
            self.scope.push(("$".into(), 2));
        } else if self.rng.random_ratio(1, 4) {
            let order = if self.is_tree { 2 } else { self.rng.random_range(1..=2) };
            lines.push(format!("var{order} $; {} $", ["lastpos", "allpos"][order - 1]));
            self.scope.push(("$".into(), order));
        }
        for order in [1, 2] {
            if !mode.starts_with("m2l") && self.rng.random_ratio(1, 5) {
                self.scope.push(("d".into(), order));
                lines.push(format!("defaultwhere{order}(d) = {}", self.formula(0)));
                self.scope.pop();
            }
        }
        for _ in 0..self.rng.random_range(0..4) {
            let order = self.rng.random_range(0..3);
            lines.push(format!("var{order} {}", self.binder(order, 0)));
        }
        for number in 0..self.rng.random_range(0..3) {
            let (scope, orders) = (self.scope.len(), [(); 2].map(|()| self.rng.random_range(0..3)));
            let (keyword, mut uses) = (self.pick(&["pred", "macro"]), String::new());
            let parameters = orders.map(|order| {
                let name = self.plain_binder(order);
                // MONA garbles the restrictions of other parameters, and of unused ones.
                if order == 1 && keyword == "pred" && self.rng.random() {
                    uses += &format!("{name} = {name} & ");
                    let bound = if self.is_tree { "root.1" } else { "2" };
                    return format!("var1 {name} where {name} {} {bound}", self.pick(&["<", ">"]));
                }
                format!("var{order} {name}")
            });
            lines.push(format!(
                "{keyword} p{number}({}) = {uses}{}",
                parameters.join(", "),
                self.formula(2)
            ));
            self.scope.truncate(scope);
            self.predicates.push((format!("p{number}"), orders.into()));
        }
        if self.rng.random_ratio(1, 5) {
            lines.push(format!("assert {}", self.formula(1)));
        }
        lines.push(self.formula(3));
        lines.join(";\n") + ";\n"
    }
}

/// The output without the values of its examples, since several may be least.
fn outline(output: &str) -> String {
    let mut outline = String::new();
    for line in output.lines() {
        let is_digit = |character| "01X".contains(character);
        if let Some((name, _)) = line.split_once(" = ") {
            outline += name;
        } else if line.starts_with('(') {
            outline += "a tree";
        } else if line.contains("   ") || line.chars().all(is_digit) {
            outline += &line.replace(is_digit, "?");
        } else {
            outline += line;
        }
        outline.push('\n');
    }
    outline
}

fn ask_mona(file: &Path, optimisation: &str) -> Option<String> {
    let output = Command::new("mona").args(["-q", optimisation]).arg(file).output().unwrap();
    output.status.success().then(|| outline(&String::from_utf8(output.stdout).unwrap()))
}

#[test]
#[ignore = "needs mona"]
fn mona_gives_the_same_answers() {
    let (folder, mut verdicts) = (tempfile::tempdir().unwrap(), Vec::new());
    let (file, seeds) = (folder.path().join("random.mona"), seeds(1000));
    for seed in seeds.clone() {
        let rng = Random::seed_from_u64(seed);
        let mut generator =
            Generator { rng, is_tree: false, scope: Vec::new(), predicates: Vec::new() };
        let text = generator.program();
        std::fs::write(&file, &text).unwrap();
        // Now and then MONA crashes, or its optimiser changes its answer.
        let [plain, optimised] = ["-o0", "-o1"].map(|level| ask_mona(&file, level));
        let (Some(expected), true) = (&plain, plain == optimised) else { continue };
        let mut problem = read(&text);
        let answer = problem.decide(&mut limits()).unwrap();
        let found = outline(&write_analysis(&problem, &answer));
        assert_eq!(&found, expected, "seed {seed}\n{text}");
        verdicts.push(answer.verdict());
    }
    assert!(verdicts.len() * 100 > seeds.count() * 98);
    assert!(
        [Verdict::Valid, Verdict::Satisfiable, Verdict::Unsatisfiable]
            .iter()
            .all(|it| verdicts.contains(it))
    );
}
