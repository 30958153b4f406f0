% Lowe's repair of Needham-Schroeder: Bob names himself in message 2, and his nonce stays secret.
%
% Alice (a) starts a run with any agent, and Bob (b) answers any. The intruder (i) is an agent too,
% and owns the network. A nonce is named after the agent that it is meant for.
cnf(alice, axiom, agent(a)).
cnf(bob, axiom, agent(b)).
cnf(intruder, axiom, agent(i)).

cnf(names, axiom, ~agent(X) | knows(X)).
cnf(own_nonce, axiom, knows(ni)).
cnf(pair, axiom, ~knows(X) | ~knows(Y) | knows(pair(X, Y))).
cnf(first, axiom, ~knows(pair(X, Y)) | knows(X)).
cnf(second, axiom, ~knows(pair(X, Y)) | knows(Y)).
cnf(encrypt, axiom, ~knows(M) | ~agent(X) | knows(enc(M, X))).
cnf(decrypt, axiom, ~knows(enc(M, i)) | knows(M)).

cnf(message1, axiom, ~agent(X) | knows(enc(pair(na(X), a), X))).
cnf(message2, axiom,
    ~agent(X) | ~knows(enc(pair(N, X), b)) | knows(enc(pair(N, pair(nb(X), b)), X))).
cnf(message3, axiom, ~knows(enc(pair(na(X), pair(N, X)), a)) | knows(enc(N, X))).

cnf(secret, negated_conjecture, ~knows(nb(a))).
