:- use_module(stock).

top :-
    total([item(apple, 2), item(pear, 1)], Sum),
    print(Sum), nl.

refund(Item) :-
    describe(returned(Item), Text),
    writeln(Text).
