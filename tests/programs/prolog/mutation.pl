% Terms and dicts that are changed in place, and global variables.

top :-
    count(colour(_), 3),
    last_colour(blue),
    new_cell(Cell),
    store(Cell, full(1)),
    content(Cell, full(1)),
    visited(Page),
    status(Page, seen),
    nb_setval(total, 0),
    forall(member(N, [1, 2.5]), increase(N)),
    total(3.5).

colour(red).
colour(green).
colour(blue).

count(Goal, Count) :-
    Counter = counter(0),
    (   call(Goal),
        arg(1, Counter, Old),
        New is Old + 1,
        nb_setarg(1, Counter, New),
        fail
    ;   Counter = counter(Count)
    ).

last_colour(Last) :-
    State = latest(none),
    forall(colour(Colour), nb_setarg(1, State, Colour)),
    arg(1, State, Last).

new_cell(Cell) :- duplicate_term(cell(empty), Cell).
store(Cell, Value) :- setarg(1, Cell, Value).
content(cell(Value), Value).

visited(Page) :-
    Page = page{status: new, title: "Home"},
    nb_set_dict(status, Page, seen).

status(Page, Page.status).

increase(N) :-
    total(Old),
    New is Old + N,
    nb_setval(total, New).

total(Total) :- nb_getval(total, Total).
