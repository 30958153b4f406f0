//! Short random programs, each aimed at one thing that the verdicts must get right.

use std::fmt::Write;

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};

/// A short program that takes apart inputs with the constructor `unbuilt`, which it never applies,
/// and then asserts something about them. Such terms can agree in all that it reads and yet differ.
pub(crate) fn program_that_only_projects(seed: u64) -> String {
    const SETS: [&str; 5] = ["any", "any", "~a", "~(int | list(any))", "~pair(any, any)"];
    const TESTS: [&str; 5] = ["== a", "== a", "is a", "is (a | b)", "!= z"];
    const CLAIMS: [&str; 6] = [
        "assert X == Y",
        "assert X != Y",
        "assert pair(X, a) == pair(Y, a)",
        "assert X == Y or unbuilt.1(X) != unbuilt.1(Y)",
        "if X != Y then print head(X) end",
        "L := [X] while ? do L := Y :: L end assert head(L) == X",
    ];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut out = String::from(crate::programs::TYPES);
    let projections = rng.random_range(1..=2);
    for variable in ["X", "Y"] {
        writeln!(out, "{variable} := input({})", SETS.choose(&mut rng).unwrap()).unwrap();
        for index in 1..=projections {
            let test = TESTS.choose(&mut rng).unwrap();
            writeln!(out, "assume unbuilt.{index}({variable}) {test}").unwrap();
        }
    }
    out + CLAIMS.choose(&mut rng).unwrap() + "\n"
}

/// A short program in which a flag tells whether a list has a head, which the sets cannot see. Now and
/// then a statement changes one without the other.
pub(crate) fn program_with_a_flag(seed: u64) -> String {
    const FAITHFUL: [&str; 5] = [
        "L := a :: L; Full := true",
        "L := []; Full := false",
        "L := input(list(a | b)); Full := L != []",
        "if Full then L := tail(L); Full := L != [] end",
        "if Full then print head(L) end",
    ];
    const SLIPS: [&str; 3] = ["L := []", "Full := true", "if Full then L := tail(L) end"];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut out = String::from("L := []; Full := false\nwhile ? do\n");
    writeln!(out, "if ? then {} end", FAITHFUL[0]).unwrap();
    for _ in 0..rng.random_range(1..5) {
        let statements = if rng.random_ratio(1, 8) { &SLIPS[..] } else { &FAITHFUL };
        writeln!(out, "if ? then {} end", statements.choose(&mut rng).unwrap()).unwrap();
    }
    out + "end\nif Full then print head(L) end\n"
}
