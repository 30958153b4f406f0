use std::{fs, path::Path};

use pleach_lang::{MAX_NESTING, TokenKind, format, tokens};

#[track_caller]
fn check(before: &str, after: &str) {
    assert_eq!(formatted(before), after);
}

/// Asserts that the layout comes back once its indentation is taken away.
#[track_caller]
fn check_indentation(text: &str) {
    check(&text.lines().map(str::trim_start).collect::<Vec<_>>().join("\n"), text);
}

/// Formats, and asserts what holds of any text.
#[track_caller]
fn formatted(text: &str) -> String {
    let result = format(text).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"));
    assert_eq!(lines_of_tokens(&result), lines_of_tokens(text));
    assert_eq!(format(&result).as_ref(), Ok(&result), "a second pass");
    result
}

fn lines_of_tokens(text: &str) -> Vec<Vec<(TokenKind, &str)>> {
    text.split(['\r', '\n'])
        .map(|line| tokens(line).map(|(kind, at)| (kind, line[at].trim_end())).collect::<Vec<_>>())
        .filter(|line| !line.is_empty())
        .collect()
}

#[test]
fn spacing() {
    for (before, after) in [
        ("X:=f (1+2*3,[ a,b ])::[ ] ;Y:=?", "X := f(1 + 2 * 3, [a, b]) :: []; Y := ?"),
        ("X:=- A- - 1-(-B)-?-[]-1", "X := -A - -1 - (-B) - ? - [] - 1"),
        ("print pair . 1 (P)-1", "print pair.1(P) - 1"),
        ("assert not(A≤B)and(C=D)", "assert not (A ≤ B) and (C = D)"),
        ("@ A print input (~ a&b|\"x  y\")", "@A print input(~a & b | \"x  y\")"),
        ("type t (T)=- 5 .. + 5|.. - 1|0 ..|T", "type t(T) = -5..+5 | ..-1 | 0.. | T"),
        ("fn f(N :0 .. ,M:..0)->0 ..do end", "fn f(N: 0.., M: ..0) -> 0.. do end"),
        ("if X is 0..and Y is 1..then skip end", "if X is 0.. and Y is 1.. then skip end"),
        ("match(X)case - 1::_ if(A)then end", "match (X) case -1 :: _ if (A) then end"),
    ] {
        check(before, &format!("{after}\n"));
    }
}

#[test]
fn blocks() {
    check_indentation(
        "\
fn f(L) do
  match L
  case [] if ? then return 0
  case H :: _ then
    if H then skip
    elif ? then
      while ? do
        @A
        g(H)
      end
    else
      if ? then skip end
    end
  end
end
print f([])
",
    );
}

#[test]
fn continued_lines() {
    check_indentation(
        "\
type t =
  a
  | b
X := f([
  1,
  g(
    2
  )
]) +
  h(3)
if A
    and B
then
  Y := X is 0..
  h(Y)
end
",
    );
}

#[test]
fn comments() {
    check("  //a  \nX:=[   // b\n// c\n]\n\t// d", "//a\nX := [ // b\n  // c\n]\n// d\n");
    check(
        "match X\n   // a\ncase a then\n // b\n// c\ncase b then\n// d\nend",
        "match X\n// a\ncase a then\n  // b\n// c\ncase b then\n  // d\nend\n",
    );
}

#[test]
fn blank_lines_and_line_endings() {
    check("", "");
    check(" \n\n", "");
    check("\n\nskip\n \n\n\nskip\n\n", "skip\n\nskip\n");
    check("skip // a\r\n\r\n\r\nskip\nskip", "skip // a\r\n\r\nskip\r\nskip\r\n");
    check("skip\r\r\rskip", "skip\r\rskip\r");
    check("\u{feff} skip", "\u{feff}skip\n");
}

#[test]
fn errors_are_placed_in_the_whole_text() {
    let text = "type t = a\nfn f() do\n  while ? do skip\nend\n";
    let errors = format(text).unwrap_err();
    assert_eq!(errors.len(), 1);
    assert_eq!(&text[errors[0].span.range()], "end");
    assert_eq!(&text[errors[0].related.as_ref().unwrap().0.range()], "while");
}

#[test]
fn long_and_deep_programs() {
    formatted(&format!("print [{}1]", "1,".repeat(50_000)));
    formatted(&format!("{}skip", "// a\n".repeat(50_000)));
    formatted(&("while ? do\n".repeat(MAX_NESTING) + &"end\n".repeat(MAX_NESTING)));
}

#[test]
fn examples_survive_respacing() {
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut pick = |choices: &[&'static str]| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        choices[(state >> 33) as usize % choices.len()]
    };
    let examples = programs_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"));
    assert!(!examples.is_empty());
    for example in examples {
        check(&example, &example);
        for _ in 0..20 {
            let (mut same_lines, mut other_lines) = (String::new(), String::new());
            for line in example.lines() {
                for (_, range) in tokens(line) {
                    same_lines.extend([&line[range.clone()], pick(&[" ", "   ", "\t"])]);
                    let gap = pick(&[" ", " ", "\n", "\n\n\n\t", " // a\n", "\n   // b\r\n "]);
                    other_lines.extend([&line[range], gap]);
                }
                same_lines.push('\n');
                other_lines.push('\n');
            }
            check(&same_lines, &example);
            formatted(&other_lines);
        }
    }
}

fn programs_in(folder: &Path) -> Vec<String> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    let mut programs = Vec::new();
    for path in paths {
        if path.is_dir() {
            programs.extend(programs_in(&path));
        } else if path.extension().is_some_and(|extension| extension == "imp") {
            programs.push(fs::read_to_string(path).unwrap());
        }
    }
    programs
}
