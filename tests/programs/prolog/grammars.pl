% Grammar rules, pushback and difference lists.

:- use_module(library(dcg/basics)).

top :-
    parse("2 * (x + 4) + 1", Tree),
    phrase(postfix(Tree), [2, x, 4, +, *, 1, +]),
    leaves(Tree, Leaves, []),
    Leaves = [_, name(x)|_],
    phrase(peek(First), [a, b], [a, b]),
    First == a,
    empty_queue(Empty),
    enqueue(job(1), Empty, One),
    enqueue(job(2), One, Two),
    dequeue(job(1), Two, _).

parse(Text, Tree) :-
    string_codes(Text, Codes),
    phrase(sum(Tree), Codes).

sum(Tree) --> product(Left), ( "+" -> sum(Right), { Tree = add(Left, Right) } ; { Tree = Left } ).

product(Tree) --> padded(Left), ( "*" -> product(Right), { Tree = multiply(Left, Right) } ; { Tree = Left } ).

padded(Tree) --> blanks, factor(Tree), blanks.

factor(number(N)) --> integer(N), !.
factor(Tree) --> "(", !, sum(Tree), ")".
factor(name(Name)) --> [Code], { code_type(Code, alpha), atom_codes(Name, [Code]) }.

postfix(number(N)) --> [N].
postfix(name(Name)) --> [Name].
postfix(add(Left, Right)) --> postfix(Left), postfix(Right), [+].
postfix(multiply(Left, Right)) --> postfix(Left), postfix(Right), [*].

peek(Token), [Token] --> [Token].

leaves(number(N), [number(N)|Rest], Rest).
leaves(name(Name), [name(Name)|Rest], Rest).
leaves(Tree, Leaves, Rest) :-
    Tree =.. [_, Left, Right],
    leaves(Left, Leaves, Middle),
    leaves(Right, Middle, Rest).

empty_queue(Hole-Hole).
enqueue(Item, Front-[Item|Hole], Front-Hole).
dequeue(Item, [Item|Front]-Hole, Front-Hole).
