% The last clause passes a tree where a list of its leaves is needed.
tree(leaf(X)) :- integer(X).
tree(node(L, R)) :- tree(L), tree(R).

total([], 0).
total([X|Xs], Sum) :- total(Xs, Rest), Sum is X + Rest.

weight(Tree, Weight) :- tree(Tree), total(Tree, Weight).
