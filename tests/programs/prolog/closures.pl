% Lambdas, library(apply) and meta-predicates of the program's own.

:- use_module(library(apply)).
:- use_module(library(yall)).

:- meta_predicate twice(2, ?, ?), retry(+, 0).

top :-
    numlist(1, 6, Numbers),
    squares(Numbers, Squares),
    include(even, Squares, Even),
    exclude(even, Squares, Odd),
    foldl(add, Even, 0, 56),
    shifted(0.5, Odd, [1.5|_]),
    labelled([a, b, c], Odd, Pairs),
    predsort(by_value, Pairs, [c-25|_]),
    partition(small, Numbers, [1, 2], _),
    twice(wrap, leaf, box(box(leaf))),
    retry(3, even(4)),
    apply_all([wrap, add(1)], 2, [box(2), 3]).

squares(Numbers, Squares) :-
    maplist([N, Square]>>product(N, N, Square), Numbers, Squares).

shifted(Offset, Numbers, Shifted) :-
    maplist({Offset}/[N, Sum]>>add(N, Offset, Sum), Numbers, Shifted).

labelled(Labels, Values, Pairs) :-
    maplist([Label, Value, Label-Value]>>true, Labels, Values, Pairs).

product(X, Y, Product) :- Product is X * Y.
add(X, Y, Sum) :- Sum is X + Y.
even(N) :- N mod 2 =:= 0.
small(N) :- N < 3.
wrap(Term, box(Term)).
by_value(Order, _-X, _-Y) :- compare(Order, Y, X).

twice(Closure, X, Z) :-
    call(Closure, X, Y),
    call(Closure, Y, Z).

retry(Attempts, Goal) :-
    between(1, Attempts, _),
    call(Goal),
    !.

apply_all([], _, []).
apply_all([Closure|Closures], X, [Y|Ys]) :-
    call(Closure, X, Y),
    apply_all(Closures, X, Ys).
