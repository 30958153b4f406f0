//! The README, the book and the list of codes say what the binary does.

use std::{env, fs, path::PathBuf};

use crate::harness::{FAILURES, files, piped, pleach, root};

/// With `PLEACH_BLESS=1`, rewrites the blocks instead.
#[test]
fn console_blocks_show_real_output() {
    let bless = env::var_os("PLEACH_BLESS").is_some_and(|value| value == "1");
    for page in pages() {
        let shown = fs::read_to_string(&page).unwrap();
        let real = replayed(&shown);
        if bless && real != shown {
            fs::write(&page, real).unwrap();
            continue;
        }
        let same = shown.lines().zip(real.lines()).take_while(|(a, b)| a == b).count();
        let from_there =
            |text: &str| text.lines().skip(same).take(8).collect::<Vec<_>>().join("\n");
        assert!(
            shown.lines().eq(real.lines()),
            "{}:{} shows\n{}\n\nbut pleach prints\n{}\n\nPLEACH_BLESS=1 rewrites the page.",
            page.display(),
            same + 1,
            from_there(&shown),
            from_there(&real),
        );
    }
}

#[test]
fn the_readme_shows_the_program_that_it_analyses() {
    let (readme, walk) = (read("README.md"), read("examples/walk.imp"));
    assert!(walk.ends_with(example(&readme).unwrap()));
}

#[test]
fn each_example_of_a_code_triggers_that_code_alone() {
    for (code, text) in sections(&read("analyzer/output/codes.md")) {
        if let Some((_, rest)) = text.split_once("```prolog\n") {
            let options = ["--language", "prolog", "--format", "json"];
            let marks = piped("check", rest.split_once("```").unwrap().0, &options).marks();
            assert_eq!(marks.iter().map(|mark| &mark.code).collect::<Vec<_>>(), [code]);
            continue;
        }
        let Some(program) = example(text) else {
            assert!(["budget", "limit-exceeded"].contains(&code), "{code} needs an example");
            continue;
        };
        let marks = piped("check", program, &["--format", "json"]).marks();
        assert_eq!(marks.iter().map(|mark| &mark.code).collect::<Vec<_>>(), [code]);
    }
}

#[test]
fn the_chapter_on_diagnostics_lists_the_codes_that_are_described() {
    let (chapter, codes) = (read("book/src/diagnostics.md"), read("analyzer/output/codes.md"));
    let rows = chapter.lines().filter_map(|line| line.split('|').nth(2));
    let listed: Vec<_> = rows.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    assert_eq!(listed, sections(&codes).map(|(code, _)| code).collect::<Vec<_>>());
    assert_eq!(listed[..FAILURES.len()], FAILURES);
}

fn pages() -> Vec<PathBuf> {
    [vec![root().join("README.md")], files(&root().join("book/src"), "md")].concat()
}

fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

fn sections(codes: &str) -> impl Iterator<Item = (&str, &str)> {
    codes.split("## ").filter_map(|section| section.split_once('\n'))
}

fn example(text: &str) -> Option<&str> {
    Some(text.split_once("```imp\n")?.1.split_once("```")?.0)
}

/// The page with each `$` line of a `console` block followed by what it really prints: standard
/// output, then standard error.
fn replayed(page: &str) -> String {
    let (mut text, mut in_console) = (String::new(), false);
    for line in page.lines() {
        if line.starts_with("```") {
            in_console = line == "```console";
        } else if in_console {
            if let Some(command) = line.strip_prefix("$ ") {
                let words = words(command);
                assert_eq!(words[0], "pleach", "other commands belong in an `sh` block");
                let output = pleach(&words[1..]);
                // Blessing must not turn a mistyped command into documentation.
                assert_ne!(output.code, 2, "`{command}` is refused:\n{}", output.stderr);
                text.extend([line, "\n", &output.stdout, &output.stderr]);
            }
            continue;
        }
        text.extend([line, "\n"]);
    }
    text
}

/// Splits at spaces, except within single quotes.
fn words(command: &str) -> Vec<&str> {
    let parts = command.split('\'').zip([false, true].into_iter().cycle());
    parts
        .flat_map(
            |(part, quoted)| if quoted { vec![part] } else { part.split_whitespace().collect() },
        )
        .collect()
}
