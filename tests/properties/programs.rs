//! Random programs. They are loosely typed, so that most runs get a long way and some fail.

use std::fmt::Write;

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};

pub(crate) const TYPES: &str = "\
type tree(T) = leaf | node(tree(T), T, tree(T))
type nat = z | s(nat)
type even = [] | any :: any :: even
type small = 0..3
";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Int,
    List,
    Any,
}

struct Generator {
    rng: Xoshiro256PlusPlus,
    out: String,
    labels: usize,
    functions: usize,
    in_loop: bool,
    integers: bool,
}

/// Without `integers` there is no arithmetic, so nothing is widened.
pub(crate) fn program(seed: u64, integers: bool) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let functions = rng.random_range(0..4);
    let mut generator =
        Generator { rng, out: TYPES.into(), labels: 0, functions, in_loop: false, integers };
    for number in 0..functions {
        generator.function(number);
    }
    generator.initialise(&[
        ("N", Kind::Int),
        ("M", Kind::Int),
        ("L", Kind::List),
        ("K", Kind::List),
        ("X", Kind::Any),
        ("Y", Kind::Any),
    ]);
    generator.block(3);
    generator.out
}

/// How many seeds a test tries. `PLEACH_CASES` asks for a longer search.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("PLEACH_CASES").map_or(usual, |cases| cases.parse().unwrap())
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.random_ratio(percent, 100)
    }

    fn pick(&mut self, options: &[&str]) -> String {
        options.choose(&mut self.rng).unwrap().to_string()
    }

    fn line(&mut self, line: &str) {
        writeln!(self.out, "{line}").unwrap();
    }

    fn kind(&mut self) -> Kind {
        *[Kind::Int, Kind::List, Kind::List, Kind::Any].choose(&mut self.rng).unwrap()
    }

    fn function(&mut self, number: usize) {
        let declares = self.chance(25);
        let params = [("L", Kind::List), ("X", Kind::Any)].map(|(name, kind)| {
            if declares || self.chance(10) {
                format!("{name}: {}", self.set_of(kind))
            } else {
                name.into()
            }
        });
        let result = if self.chance(20) {
            format!(" -> {}", self.set_of(Kind::List))
        } else {
            String::new()
        };
        self.line(&format!("fn f{number}({}){result} do", params.join(", ")));
        self.line("if L == [] then return L end");
        self.initialise(&[("N", Kind::Int), ("M", Kind::Int), ("K", Kind::List), ("Y", Kind::Any)]);
        self.block(2);
        if self.chance(90) {
            let result = self.expr(Kind::List, 2);
            self.line(&format!("return {result}"));
        }
        self.line("end");
    }

    fn initialise(&mut self, variables: &[(&str, Kind)]) {
        for &(name, kind) in variables {
            let value = if self.chance(50) {
                format!("input({})", self.set_of(kind))
            } else {
                self.constant(kind)
            };
            let guard = if self.chance(4) { "?" } else { "true" };
            self.line(&if guard == "?" {
                format!("if ? then {name} := {value} end")
            } else {
                format!("{name} := {value}")
            });
        }
    }

    fn block(&mut self, depth: u32) {
        for _ in 0..self.rng.random_range(1..=depth + 2) {
            self.stmt(depth);
            if self.chance(60) {
                self.labels += 1;
                self.line(&format!("@P{}", self.labels));
            }
        }
    }

    fn stmt(&mut self, depth: u32) {
        match self.rng.random_range(if depth == 0 { 0..10 } else { 0..19 }) {
            0..7 => {
                let kind = self.kind();
                let (target, value) = (self.variable(kind), self.expr(kind, 2));
                self.line(&format!("{target} := {value}"));
            }
            7 => {
                let (keyword, condition) = (self.pick(&["assert", "assume"]), self.condition(1));
                self.line(&format!("{keyword} {condition} or ?"));
            }
            8 | 9 => {
                let condition = self.condition(1);
                let action = if self.in_loop {
                    self.pick(&["break", "continue"])
                } else {
                    self.pick(&["return K", "skip", "assert X != a"])
                };
                self.line(&format!("if {condition} then {action} end"));
            }
            10..13 => {
                for keyword in ["if", "elif"].into_iter().take(self.rng.random_range(1..3)) {
                    let condition = self.condition(2);
                    self.line(&format!("{keyword} {condition} then"));
                    self.block(depth - 1);
                }
                if self.chance(50) {
                    self.line("else");
                    self.block(depth - 1);
                }
                self.line("end");
            }
            13..16 => self.while_loop(depth),
            _ => self.match_cases(depth),
        }
    }

    fn while_loop(&mut self, depth: u32) {
        let (condition, step) = match self.rng.random_range(0..6) {
            0 if self.integers => ("L != []".into(), "K := head(L) :: K; L := tail(L); N := N + 1"),
            0 | 1 => ("L != []".into(), "L := tail(L)"),
            2 if self.integers => {
                (self.pick(&["N < 20", "N < M", "N != 30", "N + 1 <= 7"]), "N := N + 1")
            }
            3 => (self.condition(1), "skip"),
            _ => ("?".into(), "skip"),
        };
        self.line(&format!("while {condition} do"));
        let outer = std::mem::replace(&mut self.in_loop, true);
        self.block(depth - 1);
        self.in_loop = outer;
        self.line(step);
        self.line("end");
    }

    fn match_cases(&mut self, depth: u32) {
        let kind = self.kind();
        let subject = if self.chance(70) { self.variable(kind) } else { self.expr(kind, 1) };
        let is_pair = self.chance(15);
        self.line(&if is_pair {
            format!("match pair({subject}, Y)")
        } else {
            format!("match {subject}")
        });
        for _ in 0..self.rng.random_range(1..4) {
            let pattern = match kind {
                Kind::Int => self.pick(&["0", "1", "-1", "M", "N"]),
                Kind::List => self.pick(&[
                    "[]",
                    "[X]",
                    "X :: L",
                    "_ :: K",
                    "a :: _",
                    "X :: Y :: L",
                    "[a, b]",
                    "K",
                ]),
                Kind::Any => self.pick(&[
                    "a",
                    "s(X)",
                    "s(s(Y))",
                    "z",
                    "pair(X, a)",
                    "pair(a, Y)",
                    "node(X, _, leaf)",
                    "0",
                    "Y",
                ]),
            };
            let pattern = if is_pair {
                format!("pair({pattern}, {})", self.pick(&["_", "a", "s(_)"]))
            } else {
                pattern
            };
            let guard =
                if self.chance(35) { format!(" if {}", self.condition(1)) } else { String::new() };
            self.line(&format!("case {pattern}{guard} then"));
            self.block(depth - 1);
        }
        if self.chance(80) {
            self.line("case _ then");
            self.block(0);
        }
        self.line("end");
    }

    fn variable(&mut self, kind: Kind) -> String {
        match if self.chance(3) { self.kind() } else { kind } {
            Kind::Int => self.pick(&["N", "M"]),
            Kind::List => self.pick(&["L", "K"]),
            Kind::Any => self.pick(&["X", "Y"]),
        }
    }

    fn constant(&mut self, kind: Kind) -> String {
        match kind {
            Kind::Int => self.pick(&["0", "1", "2", "-3", "7"]),
            Kind::List => self.pick(&["[]", "[a]", "[a, b]", "[1, 2, 0]", "[s(z), b, a]"]),
            Kind::Any => {
                self.pick(&["a", "b", "z", "s(z)", "pair(a, b)", "leaf", "true", "0", "\"text\""])
            }
        }
    }

    fn expr(&mut self, kind: Kind, depth: u32) -> String {
        if depth == 0 || self.chance(20) {
            return if self.chance(70) { self.variable(kind) } else { self.constant(kind) };
        }
        let [n, m, l, x, y] = [Kind::Int, Kind::Int, Kind::List, Kind::Any, Kind::Any]
            .map(|kind| self.expr(kind, depth - 1));
        match (kind, self.rng.random_range(0..10)) {
            (_, 0) => format!("input({})", self.set_of(kind)),
            (Kind::Int, _) if !self.integers => n,
            (Kind::Int, 1) => format!("-({n})"),
            (Kind::Int, _) => {
                format!("({n} {} {m})", self.pick(&["+", "+", "-", "-", "*", "/", "%"]))
            }
            (Kind::List, 1..4) if self.functions > 0 => {
                format!("f{}({l}, {x})", self.rng.random_range(0..self.functions))
            }
            (Kind::List, 4) => format!("tail({l})"),
            (Kind::List, 5) => format!("[{x}, {n}]"),
            (Kind::List, 6) => format!("({n} :: {l})"),
            (Kind::List, _) => format!("({x} :: {l})"),
            (Kind::Any, 1) => format!("head({l})"),
            (Kind::Any, 2) => {
                format!("{}({x})", self.pick(&["s.1", "pair.1", "pair.2", "unbuilt.1"]))
            }
            (Kind::Any, 3) => format!("({})", self.condition(depth - 1)),
            (Kind::Any, 4 | 5) => format!("s({x})"),
            (Kind::Any, 6) => format!("node({x}, {n}, {y})"),
            (Kind::Any, 7) => n,
            (Kind::Any, _) => format!("pair({x}, {y})"),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let (kind, operand_depth) = (self.kind(), u32::from(self.chance(25)));
        let [a, b] = [operand_depth, 0].map(|depth| self.expr(kind, depth));
        match self.rng.random_range(if depth == 0 { 0..9 } else { 0..14 }) {
            0 => "?".into(),
            1..4 => format!("{a} is {}", self.set(2)),
            4..7 if kind == Kind::Int => format!("{a} {} {b}", self.pick(&["<", "<=", ">", ">="])),
            4..9 => format!("{a} {} {b}", self.pick(&["==", "!="])),
            9 => format!("not ({})", self.condition(depth - 1)),
            10 => format!(
                "(L != [] and {} {} {b})",
                self.pick(&["head(L)", "tail(L)"]),
                self.pick(&["==", "!="])
            ),
            11 if self.chance(20) => "X".into(),
            _ => format!(
                "({} {} {})",
                self.condition(depth - 1),
                self.pick(&["and", "or"]),
                self.condition(depth - 1)
            ),
        }
    }

    fn set_of(&mut self, kind: Kind) -> String {
        match kind {
            Kind::Int => self.pick(&["int", "small", "-2..2", "1..", "0 | 5"]),
            Kind::List => self.pick(&[
                "list(a | b)",
                "list(small)",
                "list(any)",
                "even",
                "[a] | [b, a]",
                "nat :: list(nat)",
            ]),
            Kind::Any => self.set(2),
        }
    }

    fn set(&mut self, depth: u32) -> String {
        if depth == 0 || self.chance(30) {
            return self.pick(&[
                "a",
                "b",
                "any",
                "any",
                "int",
                "nat",
                "even",
                "small",
                "[]",
                "z",
                "..0",
                "true | false",
            ]);
        }
        let [a, b] = [(); 2].map(|()| format!("({})", self.set(depth - 1)));
        match self.rng.random_range(0..10) {
            0..3 => format!("{a} | {b}"),
            3 => format!("{a} & ~{b}"),
            4 => format!("~{a}"),
            5 => format!("list{a}"),
            6 => format!("tree{a}"),
            7 => format!("s{a}"),
            8 => format!("{a} :: {b}"),
            _ => format!("pair({a}, {b})"),
        }
    }
}
