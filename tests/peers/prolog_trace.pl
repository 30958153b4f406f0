% Runs top/0 of a program, and records calls and exits of the program's own predicates for prolog_trace.py.
%
%     swipl tests/peers/prolog_trace.pl -- PROGRAM RECORDS SECONDS
%
% Each line of RECORDS is the JSON of [Port, Module, Name, Arguments]. A term is an integer, a symbol followed
% by its arguments, or null for a part that is left out. The exit status is 1 if top/0 fails or throws.

:- module(prolog_trace, []).
:- use_module(library(http/json)).
:- use_module(library(prolog_wrap)).
:- use_module(library(time)).
:- initialization(main, main).

:- dynamic record/2.

subterms_per_argument(150).

% So many passes through a port are all recorded. Later ones are recorded ever more rarely.
dense_passes(60).

main([Program, Records, Limit]) :-
    atom_number(Limit, Seconds),
    absolute_file_name(Program, File),
    load_files(user:File, []),
    findall(Head, own_predicate(File, Head), Heads),
    maplist(watch, Heads),
    (   source_file_property(File, module(Module))
    ->  true
    ;   Module = user
    ),
    call_cleanup(run(Module:top, Seconds), save(Records)),
    halt(0).

run(Goal, Seconds) :-
    catch(call_with_time_limit(Seconds, Goal), time_limit_exceeded, true).

own_predicate(File, Module:Head) :-
    source_file(Module:Head, File),
    \+ predicate_property(Module:Head, multifile).

watch(Module:Head) :-
    Head =.. [Name|Arguments],
    (   predicate_property(Module:Head, meta_predicate(Declaration))
    ->  Declaration =.. [_|Modes],
        maplist(qualified(Module), Modes, Arguments, Seen)
    ;   Seen = Arguments
    ),
    gensym(calls, Calls),
    gensym(answers, Answers),
    wrap_predicate(Module:Head, prolog_trace, Wrapped,
                   ( prolog_trace:pass(Calls, calls, Module, Name, Seen),
                     Wrapped,
                     prolog_trace:pass(Answers, answers, Module, Name, Seen)
                   )).

% The clauses get their meta-arguments with a module, but a wrapper runs before that is added.
qualified(Module, Mode, Argument, Seen) :-
    (   ( integer(Mode) ; memberchk(Mode, [:, ^, //]) )
    ->  Seen = '$meta'(Module:Argument)
    ;   Seen = Argument
    ).

pass(Counter, Port, Module, Name, Arguments) :-
    get_flag(Counter, Passes),
    Next is Passes + 1,
    set_flag(Counter, Next),
    dense_passes(Dense),
    (   Passes mod (Passes // Dense + 1) =:= 0
    ->  maplist(encode, Arguments, Encoded),
        maplist(atom_string, [Port, Module, Name], [PortText, ModuleText, NameText]),
        remember([PortText, ModuleText, NameText, Encoded])
    ;   true
    ).

remember(Record) :-
    variant_sha1(Record, Hash),
    (   record(Hash, _)
    ->  true
    ;   assertz(record(Hash, Record))
    ).

save(File) :-
    setup_call_cleanup(open(File, write, Out, [encoding(utf8)]),
                       forall(record(_, Record), ( json_write(Out, Record, [width(0)]), nl(Out) )),
                       close(Out)).

% Terms

encode(Term, Encoded) :-
    subterms_per_argument(Budget),
    encode(Term, Encoded, Budget, _).

encode(_, @(null), 0, 0) :-
    !.
encode(Term, Encoded, Budget0, Budget) :-
    Budget1 is Budget0 - 1,
    (   leaf(Term, Leaf)
    ->  Encoded = Leaf,
        Budget = Budget1
    ;   Term = '$meta'(Qualified)
    ->  strip_module(Qualified, Module, Plain),
        encode(Module:Plain, Encoded, Budget1, Budget)
    ;   node(Term, Symbol, Parts),
        Encoded = [Symbol|EncodedParts],
        foldl(encode, Parts, EncodedParts, Budget1, Budget)
    ).

leaf(Term, ["$unbound"]) :- var(Term).
leaf(Term, Term) :- integer(Term).
leaf(Term, ["$fraction"]) :- rational(Term).
leaf(Term, ["$float"]) :- float(Term).
leaf(Term, ["$string", [Term]]) :- string(Term).
leaf(Term, ["$atom", [Text]]) :- atom(Term), atom_string(Term, Text).
leaf([], ["[]"]).
leaf(Term, ["$blob"]) :- atomic(Term).

node(Dict, "$dict", [Tag, Pairs]) :-
    is_dict(Dict),
    !,
    dict_pairs(Dict, Tag, Pairs).
node(Term, Symbol, Arguments) :-
    compound_name_arguments(Term, Name, Arguments),
    (   Arguments == []
    ->  format(string(Symbol), "$~w()", [Name])
    ;   atom(Name),
        sub_atom(Name, 0, _, _, $)
    ->  format(string(Symbol), "$~w", [Name])
    ;   format(string(Symbol), "~w", [Name])
    ).
