use pleach_lang::MAX_NESTING;
use pleach_lang::run::Heap;

use crate::fixture::{File, check_run};

const LONG: usize = 30_000;

#[test]
fn flat_chains_are_ordinary_input() {
    check_run(&format!("print [{}1] is list(1)", "1, ".repeat(LONG)), "true");
    check_run(&format!("print {}[] is list(1)", "1 :: ".repeat(LONG)), "true");
    check_run(&format!("print {}0", "1 + ".repeat(LONG)), &LONG.to_string());
    check_run(&format!("print {}true", "true and ".repeat(LONG)), "true");
    check_run(&format!("print b is {}b", "a | ".repeat(LONG)), "true");
    check_run(&format!("if false then {}else print 1 end", "elif false then ".repeat(LONG)), "1");
    check_run(&format!("match 1 {}case _ then print 1 end", "case 0 then ".repeat(LONG)), "1");
}

#[test]
fn long_tokens() {
    let long = "é\\\"".repeat(LONG);
    check_run(&format!("// {long}\nprint \"{long}\" == {}", "é".repeat(LONG)), "false");
}

#[test]
fn nesting_is_limited() {
    for (before, open, middle, close) in [
        ("X := ", "f(", "a", ")"),
        ("X := ", "not ", "true", ""),
        ("X := a is ", "[", "a", "]"),
        ("", "if true then ", "skip", " end"),
    ] {
        let nested =
            |depth| format!("{before}{}{middle}{}", open.repeat(depth), close.repeat(depth));
        check_run(&nested(MAX_NESTING), "");
        let errors = File::new(&nested(MAX_NESTING + 1)).errors();
        assert_eq!(errors.matches("limit-exceeded").count(), 1);
        assert!(!errors.contains("syntax-error"));
    }
}

#[test]
fn repeated_mistakes_are_survived() {
    for line in ["X := (\n", "if a then\n", "end\n", ") ]\n", "case\n", "f(a b\n", "{\n"] {
        assert_ne!(File::new(&line.repeat(5_000)).errors(), "");
    }
}

#[test]
fn random_tokens_never_panic() {
    let words: Vec<_> = "fn type import do end if then elif else while match case return print \
        assert break not and is input X Y _ f t list head 0 1 \"s\" \" ( ( ) ) [ ] { } , ; : := :: \
        -> . .. @ ? | & ~ + - / < = == ! # “ é $ \n \n"
        .split(' ')
        .collect();
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    for _ in 0..10_000 {
        let text = (0..below(24)).map(|_| words[below(words.len())]).collect::<Vec<_>>().join(" ");
        let file = File::new(&text);
        file.errors();
        file.run(Heap::new(), 200);
        Heap::new().parse_value(&text).ok();
    }
}
