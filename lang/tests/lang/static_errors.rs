use insta::assert_snapshot;
use pleach_lang::check_types;

use crate::fixture::{File, errors};

#[test]
fn within_an_item() {
    assert_snapshot!(errors(&[
        "fn f(X, X) do break end\nf(1)\nprint f\ng(1)\ncontinue",
        "@A\nfn f() do @A end\n@A\nmatch 1 case p(X, X, _, _) then skip end",
        "type t(X) = f(Y) | list | int(a) | t\ntype int = a\ntype nil = b",
        "type t = a\nprint t\nprint any\nprint p.0(1)",
        "print 9223372036854775808\nprint 1 is 5..1",
    ]), @r"
    > fn f(X, X) do break end
    > f(1)
    > print f
    > g(1)
    > continue
    1 «X» duplicate-definition: the parameter `X` appears twice
      1 «X»: it first appears here
    1 «break» misplaced-jump: `break` is outside any loop
    2 «f» arity-mismatch: the function `f` takes 2 arguments, but is given 1
    3 «f» arity-mismatch: the function `f` takes 2 arguments, but is given none
    4 «g» unknown-function: there is no function named `g`
      help: define it with `fn`, or keep the value with `X := g(…)`
    5 «continue» misplaced-jump: `continue` is outside any loop

    > @A
    > fn f() do @A end
    > @A
    > match 1 case p(X, X, _, _) then skip end
    3 «A» duplicate-definition: the label `A` appears twice
      1 «A»: it first appears here
    4 «X» duplicate-definition: the pattern variable `X` appears twice
      4 «X»: it first appears here
      help: use another name, and compare the two in a guard

    > type t(X) = f(Y) | list | int(a) | t
    > type int = a
    > type nil = b
    1 «Y» invalid-type: the type variable `Y` is not bound
      help: a variable in a set is a parameter of the enclosing `type`; `any` holds every value
    1 «list» arity-mismatch: the type `list` takes 1 argument, but is given none
    1 «int» arity-mismatch: the type `int` takes no arguments, but is given 1
    1 «t» arity-mismatch: the type `t` takes 1 argument, but is given none
    2 «int» duplicate-definition: `int` is a built-in type, so it cannot be defined again
    3 «nil» duplicate-definition: the type `nil` shares its name with a built-in constructor

    > type t = a
    > print t
    > print any
    > print p.0(1)
    2 «t» duplicate-definition: the constructor `t` shares its name with a type
      help: rename it, or test for the type with `X is t`
    3 «any» duplicate-definition: the constructor `any` shares its name with a type
      help: rename it, or test for the type with `X is any`
    4 «0» arity-mismatch: arguments are counted from 1
      help: the first argument is `p.1`

    > print 9223372036854775808
    > print 1 is 5..1
    1 «9223372036854775808» syntax-error: this integer does not fit in 64 bits
      help: literals run from -9223372036854775808 to 9223372036854775807
    2 «5..1» invalid-type: the range `5..1` runs backwards
      help: write `1..5`, or `never` for the empty set
    ");
}

#[test]
fn constructor_arities() {
    assert_snapshot!(errors(&[
        "type t = p(a, b)\nprint p(1)\nprint p.3(1)\nprint cons(1)\nprint only.9(1)",
    ]), @r"
    > type t = p(a, b)
    > print p(1)
    > print p.3(1)
    > print cons(1)
    > print only.9(1)
    2 «p(1)» arity-mismatch: the constructor `p` has 1 argument here, but 2 arguments elsewhere
      1 «p(a, b)»: `p` has 2 arguments here
    3 «p.3(1)» arity-mismatch: `p.3` does not exist, as `p` has 2 arguments
      1 «p(a, b)»: `p` has 2 arguments here
    4 «cons(1)» arity-mismatch: the built-in constructor `cons` takes 2 arguments, not 1
    ");
}

#[test]
fn recursive_types() {
    assert_snapshot!(errors(&[
        "type t(X) = f(t(g(X)))\ntype u(X, Y) = f(u(Y, X))",
        "type t = f(u)\ntype u = ~t",
        "type no(X) = ~X\ntype via(X) = f(no(X))\ntype t = g(via(t))",
        "type no(X) = ~X\ntype rose(X) = node(no(X), list(rose(X)))\ntype t = ~rose(a) | f(t)",
    ]), @r"
    > type t(X) = f(t(g(X)))
    > type u(X, Y) = f(u(Y, X))
    1 «t(g(X))» invalid-type: a recursive use of `t` must pass the parameters on unchanged
    2 «u(Y, X)» invalid-type: a recursive use of `u` must pass the parameters on unchanged

    > type t = f(u)
    > type u = ~t
    2 «t» invalid-type: a recursive use of `t` cannot stand under `~`

    > type no(X) = ~X
    > type via(X) = f(no(X))
    > type t = g(via(t))
    3 «t» invalid-type: a recursive use of `t` cannot stand under `~`, which is where `via` puts this argument

    > type no(X) = ~X
    > type rose(X) = node(no(X), list(rose(X)))
    > type t = ~rose(a) | f(t)
    ");
}

#[test]
fn recursion_groups_come_after_what_they_use() {
    let file = File::new("type x = f(y) type y = f(x) | z type z = a type v = f(w) type w = ~v");
    let report = check_types(&file.types.iter().map(|(_, def)| &def.item).collect::<Vec<_>>());
    assert_eq!(report.groups, [vec![2], vec![0, 1], vec![3, 4]]);
    assert_eq!(report.group_of, [1, 1, 0, 2, 2]);
    assert_eq!(report.is_valid, [true, true, true, false, false]);
}
