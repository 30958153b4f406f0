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

/// A short program that keeps the length of a list in a counter, a cursor within that and a bound on the
/// elements, which only the prover can see. Now and then a statement is off by one, or forgets one of them.
pub(crate) fn program_with_a_counter(seed: u64) -> String {
    const HELPERS: &str = "
fn length(L) do if L == [] then return 0 end return 1 + length(tail(L)) end
fn nth(L, I) do while I > 0 do L := tail(L); I := I - 1 end return head(L) end
fn reverse(L) do R := [] while L != [] do R := head(L) :: R; L := tail(L) end return R end
fn drop(L, K) do if K == 0 then return L end return drop(tail(L), K - 1) end
";
    /// Each with a slip that could be made in it.
    const STATEMENTS: [[&str; 2]; 12] = [
        ["L := Top :: L; N := N + 1", "N := N + 1"],
        ["L := Top :: Top - 1 :: L; N := N + 2", "L := Top + 1 :: Top :: L; N := N + 2"],
        ["if I < N then L := tail(L); N := N - 1 end", "if I < N then L := tail(L) end"],
        ["if I < N then I := I + 1 end", "if I <= N then I := I + 1 end"],
        ["I := (I + N) / 2", "I := (I + N) / 2 + 1"],
        ["if N > 0 then I := (I + 3) % N end", "if N > 0 then I := (I + 3) % (N + 2) end"],
        ["L := reverse(L); N := length(L)", "L := reverse(L); N := length(Top :: L)"],
        ["L := drop(L, I); N := N - I; I := 0", "L := drop(L, I); I := 0"],
        ["Top := Top + input(0..3)", "Top := Top + input(-1..3)"],
        ["if I < N then print nth(L, I) end", "if I <= N then print nth(L, I) end"],
        ["print 100 / (N - I + 1)", "print 100 / (N - I - 1)"],
        ["if L != [] then assert head(L) <= Top end", "if L != [] then assert head(L) < Top end"],
    ];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut out = format!("{HELPERS}L := []; N := 0; I := 0; Top := input(int)\nwhile ? do\n");
    writeln!(out, "if ? then {} end", STATEMENTS[0][0]).unwrap();
    for _ in 0..rng.random_range(2..5) {
        let statement = STATEMENTS.choose(&mut rng).unwrap()[usize::from(rng.random_ratio(1, 5))];
        writeln!(out, "if ? then {statement} end").unwrap();
    }
    out + "end\nif I < N then print nth(L, I) end\n"
}
