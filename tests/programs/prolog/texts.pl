% Atoms, strings and formatted output, with exceptions for bad input.

top :-
    forall(member(Line, ["port = 8080", "name=pleach", "ratio = 0.5", "oops"]),
           ( outcome(Line, Outcome), rendered(Outcome, _) )),
    capitalised(prolog, 'Prolog'),
    path([usr, 1, "lib"], Path),
    segments(Path, [usr, '1', lib]),
    extension('notes.txt', txt),
    reread(point(1, "a"), point(1, "a")),
    quotient(1, 0, undefined),
    quotient(1, 2, _).

outcome(Line, Outcome) :-
    catch(entry(Line, Outcome), malformed(Text), Outcome = error(Text)).

entry(Line, Key-Value) :-
    split_string(Line, "=", " ", [Left, Right]),
    !,
    atom_string(Key, Left),
    value(Right, Value).
entry(Line, _) :-
    throw(malformed(Line)).

value(Text, Number) :- number_string(Number, Text), !.
value(Text, Text).

rendered(Key-Value, Text) :- format(atom(Text), "~a: ~w", [Key, Value]).
rendered(error(Line), Text) :- with_output_to(string(Text), print(Line)).

capitalised(Word, Capitalised) :-
    sub_atom(Word, 0, 1, _, First),
    sub_atom(Word, 1, _, 0, Rest),
    upcase_atom(First, Upper),
    atom_concat(Upper, Rest, Capitalised).

path(Segments, Path) :- atomic_list_concat(Segments, /, Path).
segments(Path, Segments) :- atomic_list_concat(Segments, /, Path).
extension(File, Extension) :- file_name_extension(_, Extension, File).

reread(Term, Copy) :-
    term_to_atom(Term, Atom),
    setup_call_cleanup(open_string(Atom, In), contents(In, Text), close(In)),
    term_string(Copy, Text).

contents(In, Text) :- read_string(In, _, Text).

quotient(X, Y, Quotient) :-
    catch(Quotient is X rdiv Y, error(evaluation_error(_), _), Quotient = undefined).
