% Dynamic predicates and the all-solutions predicates.

:- dynamic stock/2.

stock(apple, 3).

top :-
    restock(pear, 5),
    restock(apple, 1),
    assertz((stock(gift(Item), 1) :- price(Item, free))),
    items([apple, pear, gift(leaflet)]),
    units(10),
    scarcest(min(1, gift(leaflet))),
    forall(by_price(Price, Items), shelf(Price, Items)),
    kinds(3),
    retractall(stock(gift(_), _)),
    unpriced([]).

price(apple, 0.5).
price(pear, 0.5).
price(leaflet, free).

restock(Item, Added) :-
    (   retract(stock(Item, Old))
    ->  New is Old + Added
    ;   New = Added
    ),
    assertz(stock(Item, New)).

items(Items) :- setof(Item, Count^stock(Item, Count), Items).
units(Units) :- aggregate_all(sum(Count), stock(_, Count), Units).
kinds(Kinds) :- aggregate_all(count, stock(_, _), Kinds).
scarcest(Least) :- aggregate_all(min(Count, Item), stock(Item, Count), Least).
by_price(Price, Items) :- bagof(Item, price(Item, Price), Items).
unpriced(Items) :- findall(Item, ( stock(Item, _), \+ price(Item, _) ), Items).

shelf(free, [_]).
shelf(Price, [_, _|_]) :- float(Price).
