:- module(stock, [total/2, describe/2]).

%!  total(+Items:list, -Sum) is det.
total(Items, Sum) :-
    maplist(cost, Items, Costs),
    sum_list(Costs, Sum).

cost(item(Name, Count), Cost) :-
    price(Name, Price),
    Cost is Count * Price.

price(apple, 3).
price(pear, 4).

describe(sold(Item), Text) :-
    format(string(Text), "sold ~w", [Item]).
describe(returned(Item, Reason), Text) :-
    format(string(Text), "~w came back: ~w", [Item, Reason]).
