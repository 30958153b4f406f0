//! Each lint, and the cases in which it keeps quiet on purpose.

use crate::harness::check;

#[test]
fn unreachable_code() {
    check(&[
        "if input(0..9) > 9 then
           print a // warns: unreachable-code
           print b
         end",
        "while ? do
           break
           print a // warns: unreachable-code
         end",
        "assume false
         print a // warns: unreachable-code",
    ]);
}

#[test]
fn unreachable_code_is_not_reported_when() {
    check(&[
        // the author expects it,
        "if input(0..9) > 9 then assert false end",
        // there is nothing in it,
        "if false then @A skip end",
        // another call reaches it,
        "fn f(X) do if X == a then print 1 else print 2 end end f(a) f(b)",
        // or its cause is reported.
        "print head([]) // fails: bad-projection
         print a",
        "while true do skip end // warns: endless-loop
         print a",
    ]);
}

#[test]
fn unreachable_case() {
    check(&[
        "match input(a | b)
         case _ then skip
         case a then print 1 // warns: unreachable-case
         end",
        "match input(a | b)
         case c then skip // warns: unreachable-case
         case _ then skip
         end",
        "match input(a | b) case a if ? then skip case a then skip case b then skip end",
        "match input(a | b) case a then skip case b then skip case _ then assert false end",
    ]);
}

#[test]
fn endless_loop() {
    check(&[
        "L := [a]
         while L != [] do print head(L) end // warns: endless-loop",
        "N := 0
         while N >= 0 do N := N + 1 end // warns: endless-loop",
        "while true do // warns: endless-loop
           while true do break end
         end",
        "while ? do skip end",
        "while true do if ? then break end end",
        "fn f() do while true do if ? then return a end end end print f()",
    ]);
}

#[test]
fn unused_function() {
    check(&[
        "fn f(X) do return g(X) end // warns: unused-function
         fn g(X) do return f(X) end // warns: unused-function
         print 1",
        // An entry needs no caller, and a file without a main program is a library.
        "fn f(X: int) do return g(X) end fn g(X) do return X end print 1",
        "fn f(X) do return X end",
    ]);
}

#[test]
fn similar_name() {
    check(&[
        "fn double(N: int) do return 2 * N end
         print duoble(1) // warns: similar-name",
        "type colour = red | green
         print input(color) // warns: similar-name",
        "print haed([a]) // warns: similar-name",
        "print input(lsit(a)) // warns: similar-name",
    ]);
}

#[test]
fn similar_name_is_not_reported_when() {
    check(&[
        // the constructor is taken apart too,
        "fn double(N: int) do return N end print doubled.1(doubled(1))",
        // the arities differ,
        "fn double(N: int) do return N end print duoble(1, 2)",
        // the names are short,
        "fn add(N: int) do return N end print odd(1)",
        // or only a digit tells them apart.
        "fn step1(N: int) do return N end print step2(1)",
    ]);
}
