use pleach_lang::{TokenKind, split, tokens};

fn kinds(text: &str) -> Vec<TokenKind> {
    tokens(text).map(|(kind, _)| kind).collect()
}

#[test]
fn dots_and_digits() {
    use TokenKind::{Dot, DotDot, Int, Minus, Name};
    assert_eq!(kinds("pair.1"), [Name, Dot, Int]);
    assert_eq!(kinds("1..5 ..-3 0.."), [Int, DotDot, Int, DotDot, Minus, Int, Int, DotDot]);
}

#[test]
fn identifiers() {
    use TokenKind::{End, Name, Var};
    assert_eq!(kinds("Über _x _ été 列表 ending end"), [Var, Var, Var, Name, Name, Name, End]);
}

#[test]
fn white_space_and_comments() {
    use TokenKind::{Comment, Name};
    assert_eq!(kinds("\u{feff}a\u{a0}\t// x\rb // y\r\nc"), [Name, Comment, Name, Comment, Name]);
}

#[test]
fn strings_stay_on_one_line() {
    use TokenKind::{Name, String, UnclosedString};
    assert_eq!(kinds(r#""a\"b" "\\" c"#), [String, String, Name]);
    assert_eq!(kinds("\"a\\\nb"), [UnclosedString, Name]);
}

#[test]
fn chunks_start_at_item_keywords() {
    let text = "print \"fn\" // type\nfn f() do end fnord() type t = a import \"x\"";
    let chunks: Vec<_> = split(text).into_iter().map(|range| &text[range]).collect();
    assert_eq!(
        chunks,
        ["print \"fn\" // type\n", "fn f() do end fnord() ", "type t = a ", "import \"x\""]
    );
    assert!(split("").is_empty());
    assert_eq!(split("fn").len(), 1);
}
