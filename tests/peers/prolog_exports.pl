% Writes analyzer/prolog/source/data/exports.pl from the installed SWI-Prolog. From the project root:
%
%     swipl tests/peers/prolog_exports.pl
%
% Libraries are read, not loaded. The fact exports(newer, _) is carried over from the existing file.

:- module(prolog_exports, []).
:- initialization(main, main).

target('analyzer/prolog/source/data/exports.pl').

main :-
    built_ins(System),
    include(protected, System, Iso),
    newer(Newer),
    findall(Name-Exports, (library(Name, File), exports(File, Exports)), Libraries),
    target(Target),
    setup_call_cleanup(
        open(Target, write, Out, [encoding(utf8)]),
        ( header(Out),
          maplist(write_fact(Out), [system-System, iso-Iso, newer-Newer|Libraries])
        ),
        close(Out)).

% Built-in predicates

% These include the hooks that are declared in `user` at start-up, as every module sees them.
built_ins(Indicators) :-
    findall(Name/Arity,
            ( member(Module, [system, user]),
              current_predicate(Module:Name/Arity),
              \+ sub_atom(Name, 0, _, _, $)
            ),
            Found),
    sort(Found, Indicators).

protected(Name/Arity) :-
    functor(Head, Name, Arity),
    predicate_property(system:Head, iso).

newer(Newer) :-
    target(Target),
    exists_file(Target),
    read_file_to_terms(Target, Facts, []),
    memberchk(exports(newer, Listed), Facts),
    !,
    sort(Listed, Newer).
newer([]).

% Libraries

library(Name, File) :-
    absolute_file_name(swi(library), Root, [file_type(directory)]),
    findall(F, directory_member(Root, F, [recursive(true), extensions([pl])]), Found),
    sort(Found, Files),
    member(File, Files),
    atom_concat(Root, /, Prefix),
    atom_concat(Prefix, Relative, File),
    file_name_extension(Path, pl, Relative),
    \+ ( internal(Folder), sub_atom(Path, 0, _, _, Folder) ),
    library_name(Path, Name),
    Name \== system.                    % library(system) would clash with the built-in predicates

internal('build/').
internal('chr/').
internal('clp/clpq/').
internal('clp/clpqr/').
internal('clp/clpr/').
internal('clp/inclpr/').
internal('dialect/').
internal('iri_scheme/').
internal('latex2html/').
internal('protobufs/').
internal('theme/').

% The folder clp is on the library path itself, so its files have two names.
library_name(Path, Name) :-
    atomic_list_concat([First|Rest], /, Path),
    (   First == clp,
        Rest = [Name]
    ;   foldl(below, Rest, First, Name)
    ).

below(Segment, Folder, Folder/Segment).

% This fails for a file that is no module. Both branches of a conditional compilation count.
exports(File, Exports) :-
    directives(File, Directives),
    memberchk(module(_, _), Directives),
    findall(Export, (member(Directive, Directives), exported(Directive, File, Export)), Found),
    sort(Found, Exports).

exported(module(_, Items), _, Export) :-
    member(Item, Items),
    normal(Item, Export).
exported(export(Items), _, Export) :-
    comma_list(Items, List),
    member(Item, List),
    normal(Item, Export).
exported(reexport(Specs), File, Export) :-
    exported(reexport(Specs, except([])), File, Export).
exported(reexport(Specs, Selection), File, Export) :-
    (   is_list(Specs)
    ->  member(Spec, Specs)
    ;   Spec = Specs
    ),
    absolute_file_name(Spec, Source, [relative_to(File), file_type(source), access(read), file_errors(fail)]),
    exports(Source, Offered),
    selected(Selection, Offered, Export).

selected(except(Items), Offered, Export) :-
    member(Export, Offered),
    \+ ( member(Item, Items),
         ( Item = (Old as _) -> true ; Old = Item ),
         normal(Old, Export)
       ).
selected(except(Items), _, Export) :-
    member(Old as New, Items),
    normal(Old as New, Export).
selected([First|Rest], Offered, Export) :-
    member(Item, [First|Rest]),
    normal(Item, Export),
    (   ground(Export)
    ->  true
    ;   member(Export, Offered)
    ).

normal(Name/Arity, Name/Arity).
normal(Name//Arity, Name/Full) :-
    Full is Arity + 2.
normal(Old as Name, Name/Arity) :-
    normal(Old, _/Arity).
normal(op(Priority, Type, Names), op(Priority, Type, Name)) :-
    (   is_list(Names),
        Names \== []
    ->  member(Name, Names)
    ;   Name = Names
    ).

directives(File, Directives) :-
    setup_call_cleanup(
        open(File, read, In, [encoding(utf8)]),
        findall(Directive, directive(In, Directive), Directives),
        close(In)).

% Terms that need a library's own operators or quasi quotations are passed over.
directive(In, Directive) :-
    repeat,
    read_term(In, Term, [syntax_errors(quiet), quasi_quotations(_)]),
    (   Term == end_of_file
    ->  !,
        fail
    ;   subsumes_term((:- _), Term),
        Term = (:- Directive),
        nonvar(Directive)
    ).

% Output

header(Out) :-
    current_prolog_flag(version_data, swi(Major, Minor, Patch, _)),
    format(Out, "% The names that SWI-Prolog ~w.~w.~w (https://www.swi-prolog.org, BSD-2-Clause) defines.~n",
           [Major, Minor, Patch]),
    forall(header_line(Line), format(Out, "%~w~n", [Line])).

header_line(" Generated by tests/peers/prolog_exports.pl. Edit only `newer`, which the script carries over.").
header_line("").
header_line("   exports(system, _)   built-in predicates, and the hooks declared in `user` at start-up").
header_line("   exports(iso, _)      the built-in predicates that no file may redefine").
header_line("   exports(newer, _)    further built-in and autoloaded predicates of versions 9.2.9 and 10.1,").
header_line("                        and of packages that are often left out (JPL, ODBC, DDE)").
header_line("   exports(Library, _)  the predicates and operators of library(Library), re-exports included").
header_line("").
header_line(" Grammar rules have their full arity.").

write_fact(Out, Name-Items) :-
    format(Out, "~nexports(~q, [", [Name]),
    foldl(write_item(Out), Items, first, _),
    format(Out, "]).~n", []).

% A line leaves room for the closing `]).` within 110 columns.
write_item(Out, Item, Place, later) :-
    item_text(Item, Text),
    string_length(Text, Length),
    line_position(Out, Column),
    (   Place == first
    ->  format(Out, "~n    ~w", [Text])
    ;   Column + Length + 5 > 110
    ->  format(Out, ",~n    ~w", [Text])
    ;   format(Out, ", ~w", [Text])
    ).

item_text(Name/Arity, Text) :-
    name_text(Name, Written),
    format(string(Text), "~w/~w", [Written, Arity]).
item_text(op(Priority, Type, Name), Text) :-
    name_text(Name, Written),
    format(string(Text), "op(~w,~w,~w)", [Priority, Type, Written]).

% Operators and symbols are bracketed, so that the file reads the same under any operator table.
name_text(Name, Text) :-
    (   \+ current_op(_, _, Name),
        sub_atom(Name, 0, 1, _, Initial),
        char_type(Initial, csymf)
    ->  format(string(Text), "~q", [Name])
    ;   format(string(Text), "(~q)", [Name])
    ).
