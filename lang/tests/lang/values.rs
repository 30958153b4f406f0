use pleach_lang::run::{Heap, Value};

fn reprint(text: &str, max_bytes: usize) -> String {
    let mut heap = Heap::new();
    match heap.parse_value(text) {
        Ok(value) => heap.display(value, max_bytes),
        Err(error) => error.message,
    }
}

#[test]
fn values_read_back_as_they_print() {
    for text in [
        "[]",
        "[a, [-1], f(\"x y\", b)]",
        "(a :: b) :: [c] :: d",
        "[a :: b]",
        "-9223372036854775808",
    ] {
        assert_eq!(reprint(text, usize::MAX), text);
    }
    assert_eq!(reprint("cons(a, b :: nil)", usize::MAX), "[a, b]");
}

#[test]
fn a_long_value_is_cut_visibly() {
    assert_eq!(reprint("f([one, two, three], g)", 10), "f([one, two, …])");
}

#[test]
fn bad_values_are_explained() {
    assert_eq!(reprint("", 9), "expected an expression");
    assert_eq!(reprint("[a", 9), "expected `,` or `]` after `a`");
    assert_eq!(reprint("a b", 9), "expected the end of the value, found `b`");
    assert_eq!(reprint("f(X)", 9), "a value cannot hold the variable `X`");
    assert_eq!(reprint("1 + 2", 9), "expected a value, found an expression to evaluate");
    assert_eq!(reprint("cons(a)", 9), "`cons` takes 2 arguments, not 1");
}

#[test]
fn the_constants_are_in_every_heap() {
    let values = ["nil", "true", "false", "unit"].map(|name| Heap::new().construct(name, &[]));
    assert_eq!(values, [Value::NIL, Value::TRUE, Value::FALSE, Value::UNIT]);
}
