//! An edit does little work, and always gives what a fresh analysis would.

use std::{
    collections::BTreeMap,
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use pleach_flow::{Analysis, Count, Options, Sources};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};

use crate::open;

const PROGRAM: &str = "\
fn twice(X) do return pair(X, X) end
fn first(P) do return pair.1(P) end
fn size(L) do
  if L == [] then return 0 end
  return 1 + size(tail(L))
end
print first(twice(a))
print size([a, b])
";

/// The chunks parsed, functions turned into constraints, and calls solved after one replacement.
fn work(old: &str, new: &str) -> [u64; 3] {
    let counts = |analysis: &Analysis| {
        assert_eq!(pleach_ide::diagnostics(&pleach_ide::checked_report(analysis).unwrap()), []);
        [Count::ChunksParsed, Count::Functions, Count::Contexts]
            .map(|count| analysis.options().meter.count(count))
    };
    let analysis = open(PROGRAM);
    let before = counts(&analysis);
    let after = counts(&analysis.updated(&&*PROGRAM.replace(old, new)).unwrap());
    [0, 1, 2].map(|at| after[at] - before[at])
}

#[test]
fn comments_and_layout_solve_nothing() {
    assert_eq!(work("return 1 +", "// one more\n  return 1  +"), [1, 0, 0]);
    assert_eq!(work("fn first", "\n\nfn first"), [1, 0, 0]);
}

#[test]
fn a_body_edit_that_keeps_its_result_stops_there() {
    assert_eq!(work("return pair(X, X)", "Y := X return pair(X, Y)"), [1, 1, 1]);
}

#[test]
fn a_changed_result_reaches_its_users_and_nothing_else() {
    // `twice`, the main program, and `first` for its new argument; not `size`.
    assert_eq!(work("pair(X, X)", "pair(X, b)"), [1, 1, 3]);
}

#[test]
fn a_new_function_solves_only_itself() {
    assert_eq!(work("fn first", "fn extra(N: int) do return N end\nfn first")[2], 1);
}

#[test]
fn a_change_reaches_a_call_that_was_not_made_when_it_came() {
    let program = |value: &str, main: &str| {
        format!(
            "fn inner() do return {value} end\nfn outer(X) do return [X, inner()] end\n{main} @A"
        )
    };
    let versions = [("a", "L := outer(c)"), ("b", "L := outer(d)"), ("b", "L := outer(c)")];
    let mut analysis = open("");
    for (value, main) in versions {
        let text = program(value, main);
        analysis = analysis.updated(&&*text).unwrap();
        assert_eq!(results(&analysis), results(&open(&text)));
    }
}

struct Memory(BTreeMap<PathBuf, String>);

impl Sources for Memory {
    fn read(&self, path: &Path) -> io::Result<Arc<str>> {
        self.0.get(path).map(|text| text.as_str().into()).ok_or(io::ErrorKind::NotFound.into())
    }
}

fn results(analysis: &Analysis) -> String {
    let report = analysis.report();
    let points = report.labelled_points().into_iter().map(|point| {
        let sets: Vec<_> = point
            .variables
            .iter()
            .map(|it| format!("{}: {}", it.name, report.text(it.set)))
            .collect();
        format!("{:?} {} {sets:?}\n", point.place, point.reachable)
    });
    format!(
        "{}{:#?}{:#?}",
        points.collect::<String>(),
        pleach_ide::static_errors(analysis),
        pleach_ide::diagnostics(&report)
    )
}

#[test]
fn random_edits_give_the_results_of_a_fresh_run() {
    let snippets = [
        "end",
        "fn ",
        "(",
        "\"",
        "// ",
        "/*",
        "*/",
        "\n",
        " X ",
        "type t = a\n",
        "import \"gone.imp\"\n",
        "import \"main.imp\"\n",
        "b",
        "1",
        "é",
    ];
    let (mut broken, mut sound) = (0, 0);
    for seed in crate::programs::seeds(12) {
        let (mut rng, text) =
            (Xoshiro256PlusPlus::seed_from_u64(seed), crate::programs::program(seed, true));
        let (library, main) = text.split_at(text.find("fn f1").unwrap_or(0));
        // A large program is confirmed on several threads.
        let extras =
            (0..if seed % 6 == 0 { 260 } else { 0 }).map(|at| format!("fn extra{at}() do end\n"));
        let library = library.to_owned() + &String::from_iter(extras);
        let original = [("main.imp", format!("import \"lib.imp\"\n{main}")), ("lib.imp", library)];
        let original = BTreeMap::from(original.map(|(name, text)| (PathBuf::from(name), text)));
        let mut files = Memory(original.clone());
        let mut analysis =
            Analysis::open(Path::new("main.imp"), &files, Options::default()).unwrap();
        for step in 0..25 {
            let text = files.0.values_mut().nth(usize::from(rng.random_ratio(3, 4))).unwrap();
            let at = text.floor_char_boundary(rng.random_range(0..=text.len()));
            let lines: Vec<_> = main
                .lines()
                .filter(|line| line.contains(":=") && !line.starts_with("if"))
                .collect();
            let line_start = text[..at].rfind('\n').map_or(0, |end| end + 1);
            match rng.random_range(0..10) {
                0 => text.insert_str(at, snippets.choose(&mut rng).unwrap()),
                1 => drop(text.drain(at..text.ceil_char_boundary(at + rng.random_range(1..200)))),
                2 | 3 => files.0.clone_from(&original),
                _ => text.insert_str(line_start, &format!("{}\n", lines.choose(&mut rng).unwrap())),
            }
            analysis = analysis.updated(&files).unwrap();
            // Some versions are replaced before they are solved.
            if step % 8 == 7 {
                continue;
            }
            let fresh = Analysis::open(Path::new("main.imp"), &files, Options::default()).unwrap();
            let (kept, fresh) = (results(&analysis), results(&fresh));
            let difference = kept.lines().zip(fresh.lines()).find(|(kept, fresh)| kept != fresh);
            assert!(kept == fresh, "seed {seed}, step {step}: {difference:#?}");
            *if pleach_ide::static_errors(&analysis).is_empty() {
                &mut sound
            } else {
                &mut broken
            } += 1;
        }
    }
    assert!(broken > 30 && sound > 30, "{broken} broken and {sound} sound states were seen");
}
