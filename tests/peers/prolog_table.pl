% Checks analyzer/prolog/data/predicates.pl against the installed SWI-Prolog. From the project root:
%
%     swipl tests/peers/prolog_table.pl [SEED]
%
% Every row must be well formed and name a predicate of its library. The predicates of the pure sections are
% called with sample arguments: each success must lie in a row, unbound arguments must become what `/` says,
% and `+` arguments must throw as claimed. The exit status is 1 on a mismatch.

:- module(prolog_table, []).
:- initialization(main, main).

% row(Library, Purity, Name/Arity, Specs, Outcome), where Outcome is succeeds, throws or stops
:- dynamic row/5.
:- dynamic mismatch/3.

main(Arguments) :-
    (   Arguments = [Argument]
    ->  atom_number(Argument, Seed)
    ;   Seed = 1
    ),
    set_random(seed(Seed)),
    read_table('analyzer/prolog/data/predicates.pl'),
    forall(row(_, _, Predicate, Specs, _), check_format(Predicate, Specs)),
    findall(Library-Predicate, (predicate(Library, _, Predicate), defined(Library, Predicate)), Defined),
    load_lazy_imports,
    findall(Library-Predicate, (member(Library-Predicate, Defined), predicate(Library, pure, Predicate)), Pure),
    forall(member(Library-Predicate, Pure), exercise(Library, Predicate)),
    forall(mismatch(Predicate, Problem, Example), show(Predicate, Problem, Example)),
    length(Defined, Found),
    length(Pure, Called),
    flag(calls, Calls, Calls),
    aggregate_all(count, mismatch(_, _, _), Mismatches),
    format("~D predicates, ~D of them called, ~D calls, ~D mismatches~n", [Found, Called, Calls, Mismatches]),
    (   Mismatches =:= 0
    ->  true
    ;   halt(1)
    ).

% One example is kept of each problem of a predicate.
report(Predicate, Problem, _) :-
    mismatch(Predicate, Problem, _),
    !.
report(Predicate, Problem, Example) :-
    assertz(mismatch(Predicate, Problem, Example)).

show(Predicate, Problem, Example) :-
    numbervars(Example, 0, _, [singletons(true)]),
    format("~q: ~w: ~W~n", [Predicate, Problem, Example, [quoted(true), numbervars(true), max_depth(12)]]).

% The table

read_table(File) :-
    read_file_to_terms(File, Terms, []),
    foldl(add_term, Terms, none-impure, _).

add_term((:- library(Library)), _, Library-impure) :-
    !.
add_term((:- pure), Library-_, Library-pure) :-
    !.
add_term(Term, Library-Purity, Library-Purity) :-
    (   Term = (Head :- Outcome)
    ->  must_be(oneof([throws, stops]), Outcome)
    ;   Head = Term,
        Outcome = succeeds
    ),
    Head =.. [Name|Specs],
    length(Specs, Arity),
    assertz(row(Library, Purity, Name/Arity, Specs, Outcome)).

predicate(Library, Purity, Predicate) :-
    distinct(Library-Predicate, row(Library, Purity, Predicate, _, _)).

check_format(Name/Arity, Specs) :-
    forall(( member(Spec, Specs), \+ (ground(Spec), spec(Spec, Arity)) ),
           report(Name/Arity, malformed, Spec)).

spec(+Type, Arity) :- type(Type, Arity).
spec(Type/Made, Arity) :- type(Type, Arity), type(Made, Arity).
spec(goal(Extra), _) :- integer(Extra).
spec(grammar, _).
spec(called, _).
spec(mutated, _).
spec(Type, Arity) :- type(Type, Arity).

type(Type, _) :-
    memberchk(Type, [any, nonvar, atom, string, integer, natural, positive, float, rational, number, atomic,
                     compound, callable, boolean, dict, blob, stream, list, codes, chars, text, evaluable, []]).
type(Type, _) :-
    integer(Type).
type(Type, Arity) :-
    member(Type, [same(N), element(N), key(N), value(N)]),
    between(1, Arity, N).
type(Type, Arity) :-
    member(Type-Parts, [list(A)-[A], [A|B]-[A,B], (A-B)-[A,B], (A;B)-[A,B]]),
    forall(member(Part, Parts), type(Part, Arity)).
type(the(Term), Arity) :-
    callable(Term),
    Term =.. [_|Parts],
    forall(member(Part, Parts), type(Part, Arity)).

% Each library is imported into a module of its own. This fails for an absent library, without a mismatch.
defined(Library, Predicate) :-
    (   Library == system
    ->  Module = system
    ;   exists_source(library(Library)),
        home(Library, Module),
        use_module(Module:library(Library))
    ),
    (   current_predicate(Module:Predicate)
    ->  true
    ;   report(Predicate, 'not in the library', Library),
        fail
    ).

home(Library, Module) :-
    format(atom(Module), "with ~w", [Library]).

% Switching autoloading off loads what the libraries import lazily. Left to a call, that would exceed its limit.
load_lazy_imports :-
    set_prolog_flag(verbose, silent),
    set_prolog_flag(autoload, false),
    set_prolog_flag(autoload, true).

% Types

% within(+Spec, @Value, +Before): every instance of Value lies in Spec. Before holds the arguments as they were
% before the call.
within(any, _, _) :- !.
within(+Type, Value, Before) :- !, within(Type, Value, Before).
within(Type/_, Value, Before) :- !, within(Type, Value, Before).
within((A;B), Value, Before) :- !, ( within(A, Value, Before) -> true ; within(B, Value, Before) ).
within(same(N), Value, Before) :- !, nth1(N, Before, Old), subsumes_term(Old, Value).
within(element(N), Value, Before) :- !, nth1(N, Before, List), among(List, Value).
within(key(N), Value, Before) :- !, nth1(N, Before, List), side_among(List, 1, Value).
within(value(N), Value, Before) :- !, nth1(N, Before, List), side_among(List, 2, Value).
within(Type, Value, Before) :- nonvar(Value), bound_within(Type, Value, Before), !.

bound_within(nonvar, _, _).
bound_within(atom, Value, _) :- atom(Value).
bound_within(string, Value, _) :- string(Value).
bound_within(integer, Value, _) :- integer(Value).
bound_within(natural, Value, _) :- integer(Value), Value >= 0.
bound_within(positive, Value, _) :- integer(Value), Value >= 1.
bound_within(float, Value, _) :- float(Value).
bound_within(rational, Value, _) :- rational(Value).
bound_within(number, Value, _) :- number(Value).
bound_within(atomic, Value, _) :- atomic(Value).
bound_within(compound, Value, _) :- compound(Value).
bound_within(callable, Value, _) :- within((atom;compound;blob), Value, []).
bound_within(boolean, Value, _) :- memberchk(Value, [true, false]).
bound_within(dict, Value, _) :- is_dict(Value).
bound_within(blob, Value, _) :- blob(Value, _), \+ atom(Value), Value \== [].
bound_within(stream, Value, _) :- within((atom;blob), Value, []).
bound_within(list, Value, _) :- is_list(Value).
bound_within(codes, Value, _) :- is_of_type(list(between(0, 0x10ffff)), Value).
bound_within(chars, Value, _) :- is_of_type(chars, Value).
bound_within(text, Value, _) :- within((atom;string;codes;chars), Value, []).
bound_within(evaluable, Value, _) :- catch(_ is Value, error(Error, _), Error = evaluation_error(_)).
bound_within([], [], _).
bound_within([A|B], [Head|Tail], Before) :- within(A, Head, Before), within(B, Tail, Before).
bound_within(A-B, Key-Value, Before) :- within(A, Key, Before), within(B, Value, Before).
bound_within(list(Type), List, Before) :- is_list(List), forall(member(X, List), within(Type, X, Before)).
bound_within(the(Atom), Atom, _) :- atom(Atom).
bound_within(the(Shape), Value, Before) :-
    compound(Shape),
    compound(Value),
    compound_name_arguments(Shape, Name, Types),
    compound_name_arguments(Value, Name, Values),
    all_within(Types, Values, Before).
bound_within(Integer, Integer, _) :- integer(Integer).

all_within([], [], _).
all_within([Spec|Specs], [Value|Values], Before) :-
    within(Spec, Value, Before),
    all_within(Specs, Values, Before).

among(List, _) :- var(List), !.
among([Element|_], Value) :- subsumes_term(Element, Value), !.
among([_|Rest], Value) :- among(Rest, Value).

side_among(List, _, _) :- var(List), !.
side_among([Element|_], _, _) :- var(Element), !.
side_among([Key-Item|_], Side, Value) :- arg(Side, Key-Item, Old), subsumes_term(Old, Value), !.
side_among([_|Rest], Side, Value) :- side_among(Rest, Side, Value).

% Samples

% The same few texts come in every form, since a predicate that computes one form often accepts the others.
samples([ _, a, "a", [a], [97], ab, "ab", [a,b], `ab`, '', "", [], '1', "1", ['1'], `1`, 'A', ' ', '[]', "[]",
          0, 1, 2, 3, -1, 97, 0.0, 1.0, 2.5, 1r3, 100000000000000000000, inf, true, <, @<, t, alpha, xfx,
          path, cputime, bounded, 'a.b', 'http://a/b?c=d', '2020-01-02', 'YQ==', `1.5 a`, ` \n`, `Ab`, Stream,
          [_], [_,_], [a|_], [1|_], [a|b], [a,b,a], [2,1], [1.0], ["a"], [[a],[b]], [[]], [[a|_]], [f(_),1+2],
          [a-1], [b-2,a-1,a-3], [_-_], [a-1|_], [a=1], [a(1)], [a:1], a-1, a=1, a(_), a(1), f(), f(_,b), 1+2,
          a/1, (a,b), m:a, m:_, m:[a(1)], digit(_), to_lower(_), _{}, _{a:1}, t{a:_,b:2},
          t(a,1,<,t,t), t(_,_), date(2020,1,2), date(2020,1,2,3,4,5.0,0,-,-)
        ]) :-
    stream_property(Stream, alias(user_error)).

% Calls that succeed and that random arguments seldom hit
example(attvar(X)) :- freeze(X, true).
example(cyclic_term(X)) :- X = f(X).
example(var_number('$VAR'(1), _)).
example(sort(1, @<, [b-2,a-1], _)).
example(get_dict(a, _{a:1}, _, _, _)).
example(del_dict(a, _{a:1}, _, _)).
example(char_type(_, end_of_file)).
example(code_type(_, end_of_file)).
example(directory_file_path('.', _, a(1))).
example(parse_time('2020-01-02', _, _)).
example(Goal) :-
    list_to_assoc([a-1,b-2], Assoc),
    member(Goal, [get_assoc(a, Assoc, _), get_assoc(a, Assoc, _, _, _), gen_assoc(_, Assoc, _),
                  del_assoc(a, Assoc, _, _)]).
example(Goal) :-
    list_to_rbtree([a-1,b-2], Tree),
    member(Goal, [rb_lookup(a, _, Tree), rb_in(_, _, Tree), rb_insert(Tree, c, 3, _), rb_keys(Tree, _),
                  rb_insert_new(Tree, c, 3, _), rb_delete(Tree, a, _), rb_visit(Tree, _)]).

example_arguments(Name/Arity, Arguments) :-
    functor(Goal, Name, Arity),
    example(Goal),
    Goal =.. [_|Arguments].

% Random calls find some successes. Each of a few of those is then varied, one argument at a time.
exercise(Library, Predicate) :-
    home(Library, Module),
    findall(Specs-Outcome, row(Library, _, Predicate, Specs, Outcome), Rows),
    Subject = subject(Module, Predicate, Rows),
    samples(Samples),
    Rows = [Specs-_|_],
    maplist(fitting(Samples), Specs, Pools),
    findall(Success,
            ( ( example_arguments(Predicate, Arguments) ; random_arguments(Samples, Pools, Arguments) ),
              try(Subject, Arguments, Success)
            ),
            Successes),
    (   Successes == [],
        memberchk(_-succeeds, Rows)
    ->  format("~q: no sample call succeeds~n", [Predicate])
    ;   true
    ),
    random_permutation(Successes, Shuffled),
    forall(( limit(10, member(Success, Shuffled)), variation(Samples, Success, Arguments) ),
           ignore(try(Subject, Arguments, _))).

% A pool favours a few samples that go well together, so that calls with many arguments succeed too.
fitting(Samples, Spec, Pool) :-
    length(Unknown, 9),
    findall(Sample,
            ( (   member(Sample, Samples)
              ;   between(1, 6, _),
                  member(Sample, [a, 0, 1, [], [a], [a-1], _{a:1}])
              ),
              within(Spec, Sample, Unknown)
            ),
            Pool).

random_arguments(_, [], []) :-
    between(1, 20, _).
random_arguments(Samples, [_], [Sample]) :-
    member(Sample, Samples).
random_arguments(Samples, Pools, Arguments) :-
    Pools = [_,_|_],
    between(1, 1500, _),
    maplist(random_argument(Samples), Pools, Arguments).

random_argument(Samples, Pool, Argument) :-
    random_member(Choices, [[_], [_], Pool, Pool, Pool, Samples]),
    (   random_member(Sample, Choices)
    ->  copy_term(Sample, Argument)
    ;   true
    ).

variation(Samples, Success, Arguments) :-
    nth1(N, Success, Old, Others),
    (   member(New, Samples)
    ;   nonvar(Old),
        respelled(Old, New)
    ),
    nth1(N, Arguments, New, Others).

respelled(Old, New) :-
    atomic(Old),
    format(string(Text), "~w", [Old]),
    (   New = Text
    ;   atom_string(New, Text)
    ;   string_codes(Text, New)
    ;   string_chars(Text, New)
    ;   number_string(New, Text)
    ;   number(Old), catch(New is float(Old), _, fail)
    ;   New = m:Old
    ).
respelled([Old|Rest], [New|Rest]) :-
    (   nonvar(Old),
        respelled(Old, New)
    ;   true
    ).

% Calls

% try(+Subject, +Arguments, -Success) checks one call. It gives the arguments of the first success, if any.
try(subject(Module, Name/Arity, Rows), Before, Success) :-
    flag(calls, Calls, Calls + 1),
    copy_term(Before, Arguments),
    Goal =.. [Name|Arguments],
    findall(Result, limit(4, result(Module:Goal, Arguments, Result)), Results),
    (   Results = [threw|_]
    ->  true
    ;   Results = [unfinished|_]
    ->  true
    ;   forall(must_throw(Rows, Before, Reason), report(Name/Arity, Reason, Before))
    ),
    forall(member(success(After), Results), check_success(Name/Arity, Rows, Before, After)),
    Results = [success(Success)|_].

result(Goal, Arguments, Result) :-
    catch(call_with_inference_limit(Goal, 1000, Status), _, Status = threw),
    (   Status == threw
    ->  Result = threw
    ;   Status == inference_limit_exceeded
    ->  Result = unfinished
    ;   copy_term_nat(Arguments, After),
        Result = success(After)
    ).

must_throw(Rows, _, 'does not throw') :-
    memberchk(_-throws, Rows).
must_throw(Rows, Before, Reason) :-
    member(Specs-_, Rows),
    nth1(N, Specs, +Type),
    nth1(N, Before, Value),
    \+ within(Type, Value, Before),
    format(atom(Reason), "does not throw for argument ~d", [N]).

check_success(_, Rows, Before, After) :-
    member(Specs-succeeds, Rows),
    maplist(honoured(Before), Specs, Before, After),
    !.
check_success(Predicate, [Specs-_|_], Before, After) :-
    findall(N,
            ( nth1(N, Specs, Spec),
              nth1(N, Before, Old),
              nth1(N, After, New),
              \+ honoured(Before, Spec, Old, New)
            ),
            Positions),
    format(atom(Problem), "succeeds outside the table at ~w", [Positions]),
    report(Predicate, Problem, (Before -> After)).

% honoured(+Before, +Spec, @Old, @New): Spec allows an argument that was Old to be New after a success.
honoured(Before, Spec, Old, New) :-
    within(Spec, New, Before),
    (   Spec = _/Made,
        var(Old)
    ->  within(Made, New, Before)
    ;   true
    ).
