use pleach_lang::run::{Event, Heap, Machine, Points, Value};

use crate::fixture::{File, check_run as check};

#[test]
fn precedence() {
    check("print 1 + 2 * 3 - 4 - -1  print 1 + 1 :: 3 :: [] == [2, 3]", "4; true");
    check("print not 1 ≥ 2 and 1 ≠ 2 or 1 / 0 = 0  print not a is b | c", "true; true");
    check("print [a] is ~b :: nil & list(any) | c", "true");
}

#[test]
fn layout_has_no_meaning() {
    check("X := a  f(X)  fn f(Y) do print Y end print X is t type t = a", "a; true");
    check("X := 1 is 0..\nprint X  Y := 0 is ..-3  @p print Y", "true; false");
}

#[test]
fn names() {
    check("fn int() do return 1 end print int + int()", "2");
    check("fn head(X) do return mine end print head([a]) print tail(a, b)", "mine; tail(a, b)");
    check("E\u{301} := caf\u{e9}  print \u{c9} == cafe\u{301}", "true");
}

#[test]
fn integers() {
    check("print [7 / 2, -7 / 2, 7 / -2, -7 / -2, -6 / 2]", "[3, -4, -4, 3, -3]");
    check("print [7 % 2, -7 % 2, 7 % -2, -7 % -2, -6 % 2]", "[1, 1, -1, -1, 0]");
    check("M := -9223372036854775808  print M % -1  print M / -1", "0; Limit(IntegerOverflow)");
    let least = i64::MIN;
    check(&format!("match {least} case {least} then print {least} is {least}..+0 end"), "true");
}

#[test]
fn control_flow() {
    let text = "N := 0
        while true do
          N := N + 1
          if N == 2 then continue elif N > 3 then break else print N end
        end
        fn nothing() do end
        print nothing()  return 0  print unreachable";
    check(text, "1; 3; unit");
    check("assume true  print 1  assume false  print 2", "1; Discarded");
    check("X := false  X := not X and not X  print X", "true");
}

#[test]
fn patterns_assign_only_when_they_fit() {
    check("X := old  match p(a, b) case p(X, c) then skip case _ then print X end", "old");
    check(
        "L := [a, b]  match L case _ :: L if false then skip case M then print [L, M] end",
        "[[b], [a, b]]",
    );
    check("L := p(a, b)  match L case p(L, R) then print [L, R] end", "[a, b]");
}

#[test]
fn failures() {
    check("print head([])", "bad-projection at «head([])» on []");
    check("match a case b then skip end", "no-match at «match a» on a");
    check("assert 1 > 2", "assertion-failed at «assert 1 > 2»");
    check("print a / 0", "not-an-integer at «a / 0» on a");
    check("print 1 < b", "not-an-integer at «1 < b» on b");
    check("print true and 1", "not-a-boolean at «1» on 1");
    check("print 1 % 0", "division-by-zero at «1 % 0» on 0");
    check("print f(X, head([]))", "unassigned-variable at «X»");
    check("print a + X", "unassigned-variable at «X»");
    check("fn f(X: int) do end f(a)", "argument-mismatch at «f(a)» on a");
    check("fn f() -> int do return a end f()", "return-mismatch at «return a» on a");
    check("fn f() -> int do end f()", "return-mismatch at «end» on unit");
}

#[test]
fn types_are_least_fixpoints() {
    check("type t = t | a  print [a is t, b is t, b is ~t]", "[true, false, true]");
    check("type t = u | a  type u = t  print [a is t, a is u, b is u]", "[true, true, false]");
    check("type id(X) = X  type t = id(t) | a  print a is t & id(t)", "true");
    check("type t = list(t)  print [[[], [[]]] is t, [a] is t]", "[true, false]");
    check(
        "type t(X) = l | n(t(X), X)  print [n(l, 1) is t(int), n(l, 1) is t(a)]",
        "[true, false]",
    );
}

#[test]
fn shared_and_deep_values_are_cheap() {
    let grow =
        |step, times| format!("X := nil  N := 0  while N < {times} do X := {step}  N := N + 1 end");
    check(
        &format!("type t = nil | p(t, t)  {} print X is t and X == X", grow("p(X, X)", 200)),
        "true",
    );
    check(&format!("{} print X is list(int)", grow("N :: X", 100_000)), "true");
}

#[test]
fn limits() {
    check("fn f() do f() end f()", "Limit(CallDepth)");
    assert_eq!(File::new("while true do end").run(Heap::new(), 100), "Limit(Steps)");
    let growing = File::new("X := z  while true do X := s(X) end");
    assert_eq!(growing.run(Heap::with_max_cells(100), u64::MAX), "Limit(HeapSize)");
}

#[test]
fn forks_that_agree_on_their_locals_are_equal() {
    let program = File::new("X := 1  if ? then Y := [a] == [] else Y := false end @A").program();
    let (mut heap, mut fuel) = (Heap::new(), 100);
    let mut machine = Machine::at_main();
    assert_eq!(machine.resume(&program, &mut heap, &mut fuel, Points::Labels), Event::NeedsChoice);
    let [left, right] = [true, false].map(|choice| {
        let mut fork = machine.clone();
        fork.supply(choice.into());
        let event = fork.resume(&program, &mut heap, &mut fuel, Points::Labels);
        assert!(matches!(event, Event::Point(_)));
        fork
    });
    assert_eq!(left, right);
    let values: Vec<_> = left.locals(&program).map(|(_, value)| value).collect();
    assert_eq!(values, [Value::Int(1), Value::FALSE]);
}

#[test]
fn a_run_can_start_at_a_function() {
    let program = File::new("fn f(X) do return g(X) end fn g(X) do return 1 / X end").program();
    let [f, g] = ["f", "g"].map(|name| program.function_named(name).unwrap());
    assert_eq!(Machine::at_function(&program, f, &[]), None);
    let mut machine = Machine::at_function(&program, f, &[Value::Int(0)]).unwrap();
    let mut resume = || machine.resume(&program, &mut Heap::new(), &mut 100, Points::None);
    let event = resume();
    assert_eq!(resume(), event);
    let Event::Failed(fault) = event else { panic!("{event:?}") };
    assert_eq!((fault.function, fault.calls.len(), fault.calls[0].0), (g, 1, f));
}
