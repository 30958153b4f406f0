//! How `rewrite` grows on pushdown systems, and `transducer equivalent` on long outputs.

use crate::measure::{file, heading, ms, once, pleach, row};

/// Each function calls two others, branches on the value that the first returns, and returns one itself.
fn pushdown(rules: usize) -> String {
    let count = rules / 5;
    let mut text = String::from("Processes P\n");
    for it in 0..count {
        let [first, second] = [2 * it + 1, 2 * it + 2].map(|callee| callee % count);
        text += &format!(
            "f{it} -> f{first} . test{it}\nf{it} -> no\nyes . test{it} -> no\n\
             no . test{it} -> f{second} . end{it}\nno . end{it} -> yes\n"
        );
    }
    text + "Start f0\nPatterns\n  yes . end0\n  end0 . _\n"
}

/// The stack gets half as deep as there are rules.
fn chain(rules: usize) -> String {
    let depth = rules / 2;
    let calls = (0..depth).map(|it| format!("f{it} -> f{} . end{it}\nend{it} -> 0\n", it + 1));
    let rest = format!("f{depth} -> 0\nStart f0 . done\nPatterns\n  f{depth} . _\n  done . done\n");
    format!("Processes P\n{}{rest}", String::from_iter(calls))
}

fn tower(height: usize, start: &str, bottom: &str) -> String {
    let rules = (0..height).map(|it| format!("q{it}(s(x)) -> q{0}(x) q{0}(x)\n", it + 1));
    format!(
        "TopDownString T\nStart {start}\n{}q{height}(z) -> \"{bottom}\"\n",
        String::from_iter(rules)
    )
}

pub(crate) fn growth() {
    heading(&["work", "time", "times the row above"]);
    for (name, system) in
        [("calls that branch", pushdown as fn(usize) -> String), ("a chain of calls", chain)]
    {
        let mut before = None;
        for rules in [10_000, 100_000] {
            let path = file("pushdown.tmb", &system(rules));
            let runs = (0..5).map(|_| once(pleach().arg("rewrite").arg(&path)).unwrap());
            let best = runs.min_by_key(|run| run.time).unwrap();
            assert!(
                best.output.contains(": reachable\n") && best.output.contains(": unreachable\n")
            );
            let ratio = before
                .replace(best.time)
                .map(|it| format!("{:.1}", best.time.div_duration_f64(it)));
            row(&[format!("{name}, {rules} rules"), ms(best.time), ratio.unwrap_or_default()]);
        }
    }
    let mut before = None;
    for height in [6, 60] {
        let first = file("first.tmb", &tower(height, "q0(x) \"a\"", "ab"));
        let second = file("second.tmb", &tower(height, "\"a\" q0(x)", "ba"));
        let runs = (0..5).map(|_| {
            once(pleach().args(["transducer", "equivalent"]).args([&first, &second])).unwrap()
        });
        let best = runs.min_by_key(|run| run.time).unwrap();
        assert_eq!(best.output, "yes\n");
        let ratio =
            before.replace(best.time).map(|it| format!("{:.1}", best.time.div_duration_f64(it)));
        row(&[
            format!("outputs that double {height} times"),
            ms(best.time),
            ratio.unwrap_or_default(),
        ]);
    }
}
