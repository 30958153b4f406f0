% Tabling: left recursion, negation and answer subsumption.

:- table reaches/2, wins/1, distance(_, _, min), route(_, _, lattice(shorter/3)), fan_out(_, sum).

top :-
    findall(Town, reaches(a, Town), Towns),
    msort(Towns, [a, b, c, d]),
    wins(2),
    distance(a, d, Length),
    Length == 6,
    route(a, d, Route),
    Route == [a, c, d],
    fan_out(a, Roads),
    Roads =:= 2.

road(a, b, 1).
road(b, c, 2).
road(a, c, 7).
road(c, a, 1).
road(c, d, 3).

reaches(From, To) :- reaches(From, Via), road(Via, To, _).
reaches(From, To) :- road(From, To, _).

wins(Sticks) :-
    between(1, 2, Taken),
    Left is Sticks - Taken,
    Left >= 0,
    tnot(wins(Left)).

distance(From, To, Length) :- road(From, To, Length).
distance(From, To, Length) :-
    distance(From, Via, First),
    road(Via, To, Second),
    Length is First + Second.

route(From, To, [From, To]) :- road(From, To, _).
route(From, To, [From|Rest]) :- road(From, Via, _), route(Via, To, Rest).

shorter(First, Second, Shorter) :-
    length(First, M),
    length(Second, N),
    (   M =< N
    ->  Shorter = First
    ;   Shorter = Second
    ).

fan_out(From, 1) :- road(From, _, _).
