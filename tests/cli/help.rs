//! `--help`, the manual page and completions.

use crate::harness::pleach;

/// Every command and operation, with its help.
fn helps(path: Vec<String>) -> Vec<(Vec<String>, String)> {
    let args: Vec<_> = path.iter().map(String::as_str).chain(["--help"]).collect();
    let help = pleach(&args).exits(0).stdout.clone();
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next()).filter(|&it| it != "help");
    let below: Vec<_> =
        names.flat_map(|name| helps([&path[..], &[name.into()]].concat())).collect();
    [(path, help)].into_iter().chain(below).collect()
}

#[test]
fn every_help_has_an_example_that_works() {
    let all = helps(Vec::new());
    assert!(all.len() > 40);
    for (path, help) in all {
        let examples = help.lines().skip_while(|line| !line.starts_with("Example"));
        let examples: Vec<_> = examples.filter_map(|line| line.strip_prefix("  pleach ")).collect();
        assert!(examples.iter().any(|it| it.starts_with(&path.join(" "))), "{path:?}");
        for example in examples {
            let words = shlex::split(example).unwrap();
            let args: Vec<_> = words
                .iter()
                .map(String::as_str)
                .take_while(|it| !["|", ">"].contains(it))
                .collect();
            // The others would wait, or write to the checkout.
            if !args.iter().any(|it| ["lsp", "--watch", "-o", "main.imp"].contains(it)) {
                assert!(pleach(&args).code < 2, "pleach {example}");
            }
        }
    }
}

#[test]
fn the_manual_page_and_completions_cover_the_commands() {
    pleach(&["man"])
        .mentions(".TH pleach 1")
        .mentions(".SH \"PLEACH AUTOMATA MINIMIZE\"")
        .mentions(r"\-\-deny\-warnings");
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        pleach(&["completions", shell]).exits(0).mentions("wsks").mentions("deny-warnings");
    }
}
