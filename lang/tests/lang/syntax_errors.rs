use insta::assert_snapshot;

use crate::fixture::errors;

#[test]
fn missing_parts() {
    assert_snapshot!(errors(&[
        "X :=\nY := 1 +\nprint f(a, b\nprint [a b]\nprint (a, b)",
        "if X\n  print 1\nend\nwhile X then skip end",
        "match X\n  print 1\ncase then skip\ncase f(-) then skip\nend",
        "fn f(X,) do return end\nprint f(1)",
        "fn (X) do end\ntype t\ntype u = a |\nimport x",
        "print pair.(P)\nprint input\n@\nX := 1; X := ; X := *",
    ]), @r"
    > X :=
    > Y := 1 +
    > print f(a, b
    > print [a b]
    > print (a, b)
    1 «:=» syntax-error: expected an expression after `:=`
    2 «+» syntax-error: expected an expression after `+`
    3 «b» syntax-error: expected `,` or `)` after `b`
      3 «(»: this `(` is still open
    4 «b» syntax-error: expected `,` or `]`, found `b`
      4 «[»: this `[` is still open
    5 «,» syntax-error: expected `)`, found `,`
      5 «(»: this `(` is still open

    > if X
    >   print 1
    > end
    > while X then skip end
    1 «X» syntax-error: expected `then` after `X`
    4 «then» syntax-error: expected `do`, found `then`

    > match X
    >   print 1
    > case then skip
    > case f(-) then skip
    > end
    1 «X» syntax-error: expected `case` after `X`
    3 «then» syntax-error: expected a pattern, found `then`
    4 «)» syntax-error: expected an integer, found `)`

    > fn f(X,) do return end
    > print f(1)
    1 «)» syntax-error: expected a parameter, found `)`
      help: remove the last comma

    > fn (X) do end
    > type t
    > type u = a |
    > import x
    1 «(» syntax-error: expected the function's name, found `(`
    2 «t» syntax-error: expected `=` after `t`
    3 «|» syntax-error: expected a set after `|`
    4 «x» syntax-error: expected a path in double quotes, found `x`

    > print pair.(P)
    > print input
    > @
    > X := 1; X := ; X := *
    1 «(» syntax-error: expected the position of an argument, as in `pair.1(P)`, found `(`
    2 «input» syntax-error: expected `(` after `input`
    3 «@» syntax-error: expected a label after `@`
    4 «;» syntax-error: expected an expression, found `;`
    4 «*» syntax-error: expected an expression, found `*`
    ");
}

#[test]
fn block_structure() {
    assert_snapshot!(errors(&[
        "fn f(X) do\n  if X then\n    print 1\n  print 2\nend\nfn g() do skip",
        "match X\ncase a then\n  while ? do skip\ncase b then skip\nend",
        "if A then skip\nelse if B then skip\nelse skip\nend",
        "skip\nend\nelse\n  skip\nend",
        "if A then skip\nelse skip\nelse skip\nend",
    ]), @r"
    > fn f(X) do
    >   if X then
    >     print 1
    >   print 2
    > end
    > fn g() do skip
    5 «end» syntax-error: an `end` is missing
      2 «if»: this `if` is never closed
      help: add `end` after the last statement of the `if`
    6 «skip» syntax-error: an `end` is missing
      6 «fn»: this `fn` is never closed
      help: add `end` after the last statement of the `fn`

    > match X
    > case a then
    >   while ? do skip
    > case b then skip
    > end
    3 «skip» syntax-error: an `end` is missing
      3 «while»: this `while` is never closed
      help: add `end` after the last statement of the `while`

    > if A then skip
    > else if B then skip
    > else skip
    > end
    4 «end» syntax-error: an `end` is missing
      2 «if»: `else if` opens a second `if`, which needs its own `end`
      help: write `elif` in place of `else if`

    > skip
    > end
    > else
    >   skip
    > end
    2 «end» syntax-error: there is no block to close here
    3 «else» syntax-error: this `else` does not continue any `if`

    > if A then skip
    > else skip
    > else skip
    > end
    3 «else» syntax-error: this `else` does not continue any `if`
    ");
}

#[test]
fn habits_from_other_languages() {
    assert_snapshot!(errors(&[
        "if A {\n  skip\n} else if B {\n  skip\n} else {\n  skip\n}",
        "x := 1\nX = 1\nX += 1\nlet Y := 2",
        "print “a b”\nprint 'a'\nprint \"a",
        "match L\ncase [H|T] then print [H|T]\nend",
        "print A && B\nprint A || B\nprint !A\nprint $",
        "# fn note\n/* type\nnote */ skip",
        "print 1 < X < 3\nprint X is a == true\nprint A == not B\nprint X is a + 1",
        "def f(X) do\n  return X\nend\nif A then skip\nelsif B then skip\nend",
        "fn F(x) do\n  @end\n  print 1.5\nend",
    ]), @r#"
    > if A {
    >   skip
    > } else if B {
    >   skip
    > } else {
    >   skip
    > }
    1 «{» syntax-error: blocks are not written in braces
      help: write `if … then … end`, `while … do … end` or `fn f(…) do … end`

    > x := 1
    > X = 1
    > X += 1
    > let Y := 2
    1 «x» syntax-error: `x` is not a variable
      help: a variable starts with an upper-case letter: write `X`
    2 «=» syntax-error: `=` compares; it does not assign
      help: write `:=`
    3 «X» syntax-error: expected a statement, found `X`
      help: to assign, write `X := …`
    4 «let» syntax-error: expected a statement, found `let`
      help: variables need no declaration: write `X := …`

    > print “a b”
    > print 'a'
    > print "a
    1 «“a b”» syntax-error: a string needs straight double quotes
      help: replace the curly or single quotes with `"`
    2 «'a'» syntax-error: a string needs straight double quotes
      help: replace the curly or single quotes with `"`
    3 «"a» syntax-error: this string is never closed
      help: add `"` before the end of the line

    > match L
    > case [H|T] then print [H|T]
    > end
    2 «|» syntax-error: `|` does not join a list's head and tail
      help: write `H :: T` for `[H|T]`

    > print A && B
    > print A || B
    > print !A
    > print $
    1 «&&» syntax-error: `&&` is not an operator
      help: write `and`
    2 «||» syntax-error: `||` is not an operator
      help: write `or`
    3 «!» syntax-error: `!` is not an operator
      help: write `not`
    4 «$» syntax-error: unexpected character `$`

    > # fn note
    > /* type
    > note */ skip
    1 «# fn note» syntax-error: `#` does not start a comment
      help: write `//`
    2 «/* type
    note */» syntax-error: there are no `/* */` comments
      help: start each line of the comment with `//`

    > print 1 < X < 3
    > print X is a == true
    > print A == not B
    > print X is a + 1
    1 «<» syntax-error: comparisons cannot be chained
      help: join them with `and`, as in `A < B and B < C`
    2 «==» syntax-error: comparisons cannot be chained
      help: join them with `and`, as in `A < B and B < C`
    3 «==» syntax-error: `not` binds more loosely than `==`
      help: put `not` and its operand in parentheses
    4 «+» syntax-error: `is` binds more loosely than `+`
      help: put the `is` test in parentheses

    > def f(X) do
    >   return X
    > end
    > if A then skip
    > elsif B then skip
    > end
    1 «def» syntax-error: expected a statement, found `def`
      help: a function starts with `fn`
    5 «elsif» syntax-error: expected a statement, found `elsif`
      help: write `elif`

    > fn F(x) do
    >   @end
    >   print 1.5
    > end
    1 «F» syntax-error: `F` is a variable, so it cannot name a function or a type
      help: start the name with a lower-case letter
    2 «end» syntax-error: `end` is a keyword, so it cannot be a label
    3 «.» syntax-error: expected a statement, found `.`
      help: all numbers are integers
    "#);
}

#[test]
fn each_habit_is_told_its_mend() {
    for (program, mend) in [
        ("fn f(X) do X + 1 end", "write `return`"),
        ("X := 1_000", "without `_`"),
        ("match 1 case 1 then skip else skip end", "`case _ then`"),
        ("match 1 case 1 => skip end", "`case PATTERN then …`"),
        ("match 1 case 1 -> skip end", "`case PATTERN then …`"),
        ("match 1 case 1 | 2 then skip end", "in a guard"),
        ("match 1 case 1..3 then skip end", "in a guard"),
        ("if ? then\n  match 1\n  case 1 then skip\n  else skip\n  end\nend", "`case _ then`"),
        ("fn f(X: list[int]) do skip end", "`list(int)`"),
        ("print L[0]", "no indexing"),
        ("X := (1, 2)", "`pair(A, B)`"),
        ("print X is not nil", "`X is ~S`"),
        ("print 1 <> 2", "`!=`"),
        ("X := 5 mod 2", "`%`"),
        ("-- note", "`//`"),
        ("fn f(X: Int) do skip end", "write `int`"),
    ] {
        let errors = errors(&[program]);
        assert!(errors.lines().any(|it| it.contains("help:") && it.contains(mend)), "{errors}");
    }
}
