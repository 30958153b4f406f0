// A two-way alternating automaton. Each variable is a state.

// Moves up: the words over f and g with an even number of f, and those with only f.
Even >= e | g(Even) | f(Odd)
Odd >= g(Odd) | f(Even)
OnlyF >= e | f(OnlyF)

// Alternation: both states must accept.
Both >= Even & OnlyF

// A move down takes an f off again.
Below >= f.1(Both)
Accept >= g(Below)
