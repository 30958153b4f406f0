% Everyone has a parent, so everyone has an ancestor who has an ancestor.
fof(parents, axiom, ![X]: ?[Y]: parent(Y, X)).
fof(near, axiom, ![X, Y]: (parent(X, Y) => ancestor(X, Y))).
fof(claim, conjecture, ![X]: ?[Y, Z]: (ancestor(Y, X) & ancestor(Z, Y))).
