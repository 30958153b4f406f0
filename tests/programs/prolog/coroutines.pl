% Attributed variables, delayed goals and single-sided unification.

:- module(coroutines_example, [top/0]).

top :-
    lazy_double(X, Doubled),
    state(Doubled, waiting),
    X = 21,
    state(Doubled, known(42)),
    lazy_order(A, B, Order),
    A-B = 1-2,
    Order == (<),
    domain(Colour, [red, green]),
    dif(Colour, red),
    member(Colour, [blue, red, green]),
    simplified(0 + y * 1, y),
    size([a, _, c], 3).

lazy_double(X, Doubled) :- freeze(X, double(X, Doubled)).

double(X, Doubled) :- Doubled is 2 * X.

lazy_order(A, B, Order) :- when(ground(A-B), order(A, B, Order)).

order(A, B, Order) :- compare(Order, A, B).

domain(Variable, Values) :- put_attr(Variable, coroutines_example, Values).

attr_unify_hook(Values, Value) :- memberchk(Value, Values).

state(Value, State), var(Value) => State = waiting.
state(Value, State) => State = known(Value).

simplified(0 + X, Simple) => simplified(X, Simple).
simplified(X * 1, Simple) => simplified(X, Simple).
simplified(X, Simple) => Simple = X.

size([], Size) => Size = 0.
size([_|Rest], Size) => size(Rest, Smaller), Size is Smaller + 1.
