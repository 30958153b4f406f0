//! Large and awkward programs. None of them can fail.

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

pub(crate) type Shape = fn(usize) -> String;

pub(crate) const SHAPES: [(&str, Shape); 10] = [
    ("mixed", mixed),
    ("straight", straight),
    ("cycle", cycle),
    ("arms", arms),
    ("tags", tags),
    ("literal", literal),
    ("wide", wide),
    ("updates", updates),
    ("diamond", diamond),
    ("symbolic", symbolic),
];

const PRELUDE: &str = "\
fn append(A, B) do
  if A == [] then return B end
  return head(A) :: append(tail(A), B)
end

fn reverse(L) do
  R := []
  while L != [] do
    R := head(L) :: R
    L := tail(L)
  end
  return R
end
";

const PASSES: &str = "
type expr# = num#(int) | add#(expr#, expr#) | neg#(expr#) | sum#(list(expr#))

fn lower#(E) do
  match E
  case num#(_) then return E
  case add#(A, B) then return add#(lower#(A), lower#(B))
  case neg#(neg#(A)) then return lower#(A)
  case neg#(A) then return neg#(lower#(A))
  case sum#([]) then return num#(0)
  case sum#(A :: Rest) then return add#(lower#(A), lower#(sum#(Rest)))
  end
end

fn eval#(E) do
  match E
  case num#(N) then return N
  case add#(A, B) then return eval#(A) + eval#(B)
  case neg#(A) then return -eval#(A)
  end
end

fn leaves#(E) do
  Todo := [E]
  Out := []
  while Todo != [] do
    Next := head(Todo)
    Todo := tail(Todo)
    match Next
    case add#(A, B) then Todo := append([A, B], Todo)
    case neg#(A) then Todo := A :: Todo
    case _ then Out := Next :: Out
    end
  end
  return reverse(Out)
end

fn stage#(Numbers) do
  E := lower#(add#(input(expr#), num#(head(Numbers))))
  Parts := leaves#(E)
  while Parts != [] do
    Numbers := num#.1(head(Parts)) :: Numbers
    Parts := tail(Parts)
  end
  CALL
  return eval#(E) :: Numbers
end
";

fn joined(count: usize, separator: &str, part: impl FnMut(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn lines(count: usize, line: impl FnMut(usize) -> String) -> String {
    joined(count, "\n", line) + "\n"
}

/// About `n` lines of ordinary code: small compiler passes that share list helpers and call
/// earlier passes.
pub(crate) fn mixed(n: usize) -> String {
    let (mut rng, units) =
        (Xoshiro256PlusPlus::seed_from_u64(1), (n / PASSES.lines().count()).max(1));
    let passes = lines(units, |i| {
        let call = if i == 0 {
            "skip".into()
        } else {
            format!("if ? then Numbers := stage{}(Numbers) end", rng.random_range(0..i))
        };
        PASSES.replace('#', &i.to_string()).replace("CALL", &call)
    });
    format!(
        "{PRELUDE}\n{passes}{}",
        lines(units, |i| format!("assert stage{i}([{i}]) is int :: list(int)"))
    )
}

/// `n` of the same passes without integers, so that a first-order prover can be given the clauses.
pub(crate) fn symbolic(n: usize) -> String {
    let passes = PASSES[..PASSES.find("fn stage#").unwrap()]
        .replace("(int)", "(x | y)")
        .replace("(0)", "(x)");
    let passes = passes
        .replace("eval#(A) + eval#(B)", "both(eval#(A), eval#(B))")
        .replace("-eval#(A)", "minus(eval#(A))");
    let unit = passes
        + "E# := lower#(input(expr#))\nprint eval#(E#)\nassert leaves#(E#) is list(num#(x | y))";
    format!("{PRELUDE}{}", lines(n, |i| unit.replace('#', &i.to_string())))
}

fn assignments(n: usize) -> String {
    lines(n, |i| format!("X{i} := [k{}]", i % 50))
}

/// `n` variables, all live to the end: variables times points is quadratic.
fn straight(n: usize) -> String {
    assignments(n) + &lines(n, |i| format!("print head(X{i})"))
}

/// `n` variables that feed each other round one loop.
fn cycle(n: usize) -> String {
    let copies = lines(n, |i| format!("  if ? then X{i} := X{} end", (i + 1) % n));
    format!("{}while ? do\n{copies}end\nprint head(X0)\n", assignments(n))
}

/// One `match` with `n` cases.
fn arms(n: usize) -> String {
    format!(
        "match input(0..{})\n{}end\nprint R\n",
        n - 1,
        lines(n, |i| format!("case {i} then R := k{i}"))
    )
}

/// Inclusion between two unions of `n` tagged pairs.
fn tags(n: usize) -> String {
    let narrow = joined(n, " | ", |i| format!("pair(k{i}, {i})"));
    let broad = joined(n, " | ", |i| format!("pair(k{}, int)", n - 1 - i));
    format!("type narrow = {narrow}\ntype broad = {broad}\nassert input(narrow) is broad\n")
}

/// A walk over a list literal of `n` elements.
fn literal(n: usize) -> String {
    let items = joined(n, ", ", |i| format!("item({i})"));
    format!("L := [{items}]\nwhile L != [] do\n  print item.1(head(L)) + 1\n  L := tail(L)\nend\n")
}

/// A record of `n` booleans, one tested in each case: 2^n combinations.
fn wide(n: usize) -> String {
    let all = |field: &str| joined(n, ", ", |_| field.into());
    let cases = lines(n, |i| {
        format!(
            "case flags({}) then print {i}",
            joined(n, ", ", |j| if i == j { "true" } else { "_" }.into())
        )
    });
    format!(
        "match input(flags({}))\n{cases}case flags({}) then skip\nend\n",
        all("true | false"),
        all("false")
    )
}

/// A record passed through `n` helpers that each may set one field: 2^n results.
fn updates(n: usize) -> String {
    let all = |field: &str| joined(n, ", ", |_| field.into());
    let setters = lines(n, |i| {
        let fields =
            joined(n, ", ", |j| if i == j { "on".into() } else { format!("opts.{}(R)", j + 1) });
        format!("fn set{i}(R) do\n  if ? then return opts({fields}) end\n  return R\nend")
    });
    format!(
        "{setters}R := opts({})\n{}assert R is opts({})\n",
        all("off"),
        lines(n, |i| format!("R := set{i}(R)")),
        all("on | off")
    )
}

/// `n` functions that each call the one below twice: 2^n call paths.
fn diamond(n: usize) -> String {
    let functions = lines(n, |i| {
        format!("fn f{}(L) do\n  if ? then return L end\n  return f{i}(f{i}(L))\nend", i + 1)
    });
    format!("fn f0(L) do return head(L) :: L end\n{functions}print head(f{n}([1])) + 1\n")
}
