% What the built-in and library predicates of SWI-Prolog say about their arguments when they succeed.
% tests/peers/prolog_table.pl checks the table against swipl.
%
% Directives
%   :- library(L).   The rows up to the next such directive belong to library(L), or are built in if L is
%                    `system`. A library may have several sections.
%   :- pure.         The rest of the section has no side effects, so the test may call it.
%
% Rows
%   name(Spec, ...).  One way to succeed. The rows of a predicate together cover every success.
%   Row :- throws.    The predicate always throws.
%   Row :- stops.     The predicate never returns, or always fails.
%
% A Spec describes the argument after the call has succeeded, and holds of every further instance of it. So an
% argument that can stay unbound is `any`, and one that can stay a partial list is never `list`.
%   Type              Outside the type, the call does not succeed.
%   +Type             Moreover, the call throws whenever the argument is unbound or outside the type.
%   Type/Made         As Type, but an argument that was unbound before the call becomes a Made.
%   goal(N)           Called with N more arguments, perhaps never or later. Its bindings need not be kept.
%   grammar           The same for the body of a grammar rule.
%   called            A goal that has succeeded, with its bindings kept.
%   mutated           Changed in place.
%
% Types
%   any, nonvar, atom, string, integer, float, number, dict
%   natural, positive      integers from 0, from 1
%   rational               includes the integers
%   blob                   a handle, such as a stream or a clause reference; neither an atom nor []
%   atomic                 includes [] and blobs
%   compound               includes non-empty lists and dicts
%   callable               an atom, a compound or a blob
%   boolean                true or false
%   stream                 an atom or a blob
%   list, list(T)          a proper list, one of elements of type T
%   codes, chars           a proper list of character codes, of one-character atoms
%   text                   an atom, a string, [], codes or chars
%   evaluable              what is/2 accepts
%   [], [H|T], [A,B], A-B  terms of that shape, with parts of those types
%   (A;B)                  either type
%   0, 1, ...              that integer
%   the(foo), the(f(A,B))  the atom foo; a compound f/2 with arguments of types A and B
%   same(N)                whatever argument N may be before the call
%   element(N)             whatever an element of the list in argument N may be before the call
%   key(N), value(N)       the left and the right sides of the `-` pairs among those elements
%
% Control constructs, unification, arithmetic, the all-solutions predicates and a few more are not here: the
% checker has rules of its own for them.

:- library(system).
:- pure.

% Type tests
nonvar(nonvar).
atom(atom).
string(string).
number(number).
integer(integer).
float(float).
rational(rational).
rational(rational, integer, positive).
atomic(atomic).
compound(compound).
callable(callable).
is_list(list).
is_dict(dict).
is_dict(dict, any).
is_stream(stream).
blob(atomic, atom).
ground(nonvar).
attvar(any).
cyclic_term(compound).
acyclic_term(any).

% Comparison
\=(any, any).
\==(any, any).
=@=(any, any).
\=@=(any, any).
@<(any, any).
@>(any, any).
@=<(any, any).
@>=(any, any).
?=(any, any).
compare((the(<);the(=);the(>)), any, any).
same_term(same(2), same(1)).
subsumes_term(any, same(1)).
unify_with_occurs_check(same(2), same(1)).
unifiable(any, any, list(the(any=any))).

% Terms
functor(nonvar, atomic, natural).
functor(nonvar, atomic, natural, any).
arg(positive, +compound, any).
=..(nonvar, [atomic|list]).
compound_name_arity(compound, atomic, natural).
compound_name_arguments(compound, atomic, list).
copy_term(any, same(1)).
copy_term(any, same(1), list).
copy_term_nat(any, same(1)).
copy_term_nat(any, any, any, any).
duplicate_term(any, same(1)).
term_variables(any, list).
term_variables(any, any, any).
term_attvars(any, list).
term_singletons(any, list).
numbervars(any, +number, integer).
numbervars(any, +number, integer, any).
var_number(compound, any).
term_hash(any, any).
variant_sha1(any, atom).
variant_hash(any, atomic/(integer;atom)).
strip_module(any, atom, any).

% Integers
between(+integer, +(integer;the(inf);the(infinite)), integer).
succ(natural, positive).
plus(number, number, number).
divmod(+integer, +integer, integer, integer).

% Lists
length(list, natural).
memberchk(element(2), [any|any]).
sort(+list, list(element(1))).
msort(+list, list(element(1))).
sort(nonvar, atom, list, list(element(3))).
keysort(+list, list(key(1)-value(1))).

% Atoms and characters
atom_length(+(atomic;text), natural).
atom_codes((atomic;text)/atom, (atomic;text)/codes).
atom_chars((atomic;text)/atom, (atomic;text)/chars).
atom_string((atomic;text)/atom, (atomic;text)/string).
atom_number((atom;string)/atom, number).
atom_concat(atomic/atom, atomic/atom, atomic/atom).
atomic_concat(+atomic, +atomic, atomic/atom).
atomic_list_concat(list(atomic), atomic/atom).
atomic_list_concat(list(atomic)/[atom|list(atom)], atomic, atomic/atom).
sub_atom(+atomic, natural, natural, natural, atomic/atom).
sub_atom_icasechk((atomic;text), natural, (atomic;text)).
upcase_atom(+atomic, atomic/atom).
downcase_atom(+atomic, atomic/atom).
char_code(atom, natural).
char_type((atomic;text)/atom, callable).
code_type((atomic;text)/integer, callable).
name((atomic;text)/(atom;number), (atomic;text)/codes).
number_codes(number, text/codes).
number_chars(number, text/chars).

% Strings
string_length(+(atomic;text), natural).
string_codes((atomic;text)/string, (atomic;text)/codes).
string_chars((atomic;text)/string, (atomic;text)/chars).
string_code(positive, +text, (atomic;text)/natural).
string_concat(atomic/string, atomic/string, atomic/string).
string_lower(+(atomic;text), (atomic;text)/string).
string_upper(+(atomic;text), (atomic;text)/string).
sub_string(+(atomic;text), natural, natural, natural, (atomic;text)/string).
split_string(+text, +text, +text, list(string)).
number_string(number, text/string).
text_to_string(+text, (atomic;text)/string).
atomics_to_string(list(atomic), atomic/string).
atomics_to_string(list(atomic), atomic, atomic/string).
wildcard_match(+(atomic;text), +(atomic;text)).

% Terms as text
term_to_atom(any, (atomic;text)/atom).
term_string(any, (atomic;text)/string).
term_string(any, (atomic;text)/string, any).
atom_to_term((atomic;text), any, any).
read_term_from_atom(+(atomic;text), any, any).

% Dicts. A list of pairs often stands for a dict.
dict_pairs((dict;list), any, list(compound)).
dict_pairs(dict, any, dict).
dict_create(dict, any, (list(compound);dict)).
del_dict(atomic, (dict;list), any, dict).
select_dict((dict;list), (dict;list), dict).
>:<((dict;list), (dict;list)).
get_dict(atomic, (dict;list), any, any, any).

% File names
file_base_name(+(atomic;text), (atomic;text)/atom).
file_directory_name(+(atomic;text), (atomic;text)/atom).
file_name_extension((atomic;text)/atom, (atomic;text)/atom, (atomic;text)/atom).
file_name_extension((atomic;text)/same(3), (atomic;text)/atom, (atomic;text)/same(1)).
is_absolute_file_name(nonvar).
prolog_to_os_filename(any, any).

% Time, flags and operators
get_time(float).
stamp_date_time(+number, compound, nonvar).
date_time_stamp(+compound, float).
current_prolog_flag(nonvar, any).
current_op(natural, atom, nonvar).
statistics(+atom, (number;list(number))).

:- library(system).

% Control
repeat.
false :- stops.
throw(any) :- throws.
halt :- stops.
halt(any) :- stops.
abort :- stops.
setup_call_cleanup(called, called, goal(0)).
setup_call_catcher_cleanup(called, called, any, goal(0)).
call_cleanup(called, goal(0)).
call_with_depth_limit(goal(0), number, (integer;the(depth_limit_exceeded))).
call_with_inference_limit(goal(0), number, atom).
call_residue_vars(called, list).
findnsols(nonvar, any, goal(0), list).
findnsols(nonvar, any, goal(0), any, any).
notrace(called).
sig_atomic(called).
transaction(called).
snapshot(called).
tnot(goal(0)).
at_halt(goal(0)).
initialization(goal(0)).
initialization(goal(0), atom).
on_signal(nonvar, any, any).
deterministic(atom).
sleep(+number).

% Attributed variables
freeze(any, goal(0)).
frozen(any, callable).
get_attr(any, atomic, any).
put_attr(any, atomic, any).
del_attr(any, atomic).
get_attrs(any, any).
del_attrs(any).

% Changes in place
setarg(+integer, mutated, any).
nb_setarg(+integer, mutated, any).
nb_linkarg(+integer, mutated, any).
b_set_dict(atomic, mutated, any).
nb_set_dict(atomic, mutated, any).
nb_link_dict(atomic, mutated, any).

% Global variables and flags
b_setval(+atomic, any).
b_getval(+atomic, any).
nb_setval(+atomic, any).
nb_linkval(+atomic, any).
nb_getval(+atomic, any).
nb_current(atomic, any).
nb_delete(+atomic).
flag(nonvar, atomic, nonvar).
get_flag(nonvar, atomic).
set_flag(nonvar, atomic).
set_prolog_flag(nonvar, any).
create_prolog_flag(nonvar, any, any).
op(number, atom, nonvar).
style_check(any).

% The database
assert(+nonvar).
asserta(+nonvar).
assertz(+nonvar).
assert(+nonvar, blob).
asserta(+nonvar, blob).
assertz(+nonvar, blob).
retract(+nonvar).
retractall(+nonvar).
abolish(nonvar).
abolish(nonvar, nonvar).
clause(+nonvar, any).
clause(nonvar, any, blob).
erase(+blob).
recorda(nonvar, any).
recordz(nonvar, any).
recorded(nonvar, any).
recorda(nonvar, any, blob).
recordz(nonvar, any, blob).
recorded(nonvar, any, blob).
dynamic(nonvar).
discontiguous(nonvar).
multifile(nonvar).
thread_local(nonvar).
abolish_all_tables.
abolish_private_tables.
trie_new(blob).
trie_insert(blob, any, nonvar).
trie_update(blob, any, nonvar).
trie_lookup(blob, any, nonvar).

% The program
current_predicate(compound).
current_predicate(atomic, nonvar).
predicate_property(nonvar, nonvar).
clause_property(blob, nonvar).
current_module(atomic).
module_property(atomic, nonvar).
context_module(atom).
add_import_module(atomic, atomic, atom).
set_module(nonvar).
source_file(nonvar).
source_file(nonvar, nonvar).
source_file_property(nonvar, nonvar).
source_location(atomic, integer).
prolog_load_context(atom, any).
exists_source(nonvar).
consult(nonvar).
ensure_loaded(nonvar).
use_module(nonvar).
use_module(nonvar, any).
load_files(nonvar, any).
expand_term(any, any).
expand_goal(any, any).
dcg_translate_rule(nonvar, nonvar).

% The machine
prolog_current_frame(integer).
prolog_current_choice(integer).
prolog_frame_attribute(nonvar, nonvar, any).
prolog_choice_attribute(nonvar, atom, any).
garbage_collect.
trim_stacks.
trace.
notrace.
tracing.

% Messages
print_message(any, any).
print_message_lines(any, any, any).
message_to_string(any, string).

% Opening and closing streams
open(+nonvar, +atom, stream).
open(+nonvar, +atom, stream, nonvar).
open_string(+text, stream).
open_null_stream(stream).
close(+stream).
close(stream, any).
see(nonvar).
seen.
tell(nonvar).
told.
current_input(stream).
current_output(stream).
set_input(+stream).
set_output(+stream).
with_output_to(nonvar, called).

% Stream properties
set_stream(+stream, +compound).
stream_property(stream, nonvar).
stream_pair(stream, any, any).
stream_position_data(atom, compound, any).
set_stream_position(+stream, compound).
seek(stream, number, atom, integer).
byte_count(+stream, integer).
character_count(+stream, integer).
line_count(+stream, integer).
line_position(+stream, integer).
at_end_of_stream.
at_end_of_stream(+stream).
prompt(atomic, any).

% Output
format(+text).
format(+(text;compound), any).
format(+nonvar, +(text;compound), any).
format_time(+nonvar, +text, +(number;compound)).
format_time(+nonvar, +text, +(number;compound), atom).
normalize_space(nonvar, (atomic;text)).
nl.
nl(+stream).
tab(+evaluable).
tab(+stream, +evaluable).
write(any).
write(+stream, any).
writeln(any).
writeln(+stream, any).
writeq(any).
writeq(+stream, any).
print(any).
print(+stream, any).
write_canonical(any).
write_canonical(+stream, any).
write_term(any, +([];compound)).
write_term(+stream, any, +([];compound)).
put(+(atomic;text)).
put_char(+(atomic;text)).
put_char(+stream, +(atomic;text)).
put_code(+(atomic;text)).
put_code(+stream, +(atomic;text)).
put_byte(+(atomic;text)).
put_byte(+stream, +(atomic;text)).
flush_output.
flush_output(+stream).
ttyflush.
copy_stream_data(+stream, +stream).
copy_stream_data(+stream, +stream, number).

% Input
read(any).
read(+stream, any).
read_term(any, any).
read_term(+stream, any, any).
read_clause(+stream, any, any).
read_string(+stream, any/natural, string).
read_string(+stream, +text, +text, integer, string).
read_pending_codes(+stream, any, any).
get_char(atom).
get_char(+stream, atom).
get_code(integer).
get_code(+stream, integer).
get_byte(integer).
get_byte(+stream, integer).
peek_char((atomic;text)/atom).
peek_char(+stream, (atomic;text)/atom).
peek_code((atomic;text)/integer).
peek_code(+stream, (atomic;text)/integer).
peek_byte(+stream, (atomic;text)/integer).
peek_string(+stream, +number, string).
get_single_char(integer).
skip(+stream, (atomic;text)).

% Files and the environment
absolute_file_name(nonvar, atom).
absolute_file_name(nonvar, atom, nonvar).
absolute_file_name(nonvar, ([];compound), atom).
expand_file_name(+(atomic;text), list(atom)).
expand_file_search_path(any, any).
exists_file(+nonvar).
exists_directory(+nonvar).
access_file(nonvar, atom).
same_file(nonvar, nonvar).
size_file(+nonvar, natural).
time_file(+nonvar, float).
read_link(nonvar, atom, atom).
directory_files(+nonvar, list(atom)).
delete_file(+nonvar).
rename_file(+nonvar, +nonvar).
make_directory(+nonvar).
delete_directory(+nonvar).
working_directory(atom, nonvar).
tmp_file((atomic;text), atom).
tmp_file_stream(any, any, any).
getenv(+(atomic;text), (atomic;text)/atom).
setenv(+(atomic;text), +(atomic;text)).
unsetenv(+(atomic;text)).
shell(+(atomic;text)).
shell(+(atomic;text), integer).

% Threads and engines
thread_create(goal(0), atomic).
thread_create(goal(0), any, any).
thread_self(atomic).
thread_join(atomic).
thread_join(+atomic, nonvar).
thread_detach(+atomic).
thread_signal(atomic, goal(0)).
thread_property(atomic, compound).
thread_statistics(atomic, atom, (number;list(number))).
thread_send_message(+atomic, any).
thread_send_message(atomic, any, any).
thread_get_message(any).
thread_get_message(+atomic, any).
thread_get_message(atomic, any, any).
thread_peek_message(any).
thread_peek_message(+atomic, any).
message_queue_create(atomic).
message_queue_create(any, any).
message_queue_destroy(+atomic).
message_queue_property(atomic, compound).
mutex_create(atomic).
mutex_lock(+atomic).
mutex_unlock(+atomic).
mutex_destroy(+atomic).
mutex_property(atomic, compound).
with_mutex(+atomic, called).
engine_create(any, goal(0), atomic).
engine_next(atomic, any).
engine_destroy(atomic).

:- library(lists).
:- pure.

% Elements
member(element(2), [any|any]).
nth0(natural, [any|any], element(2)).
nth1(positive, [any|any], element(2)).
nth0(natural, [any|any], element(2), any).
nth1(positive, [any|any], element(2), any).
last([any|list], element(1)).
nextto(element(3), element(3), [any,any|any]).
select(element(2), [any|any], any).
selectchk(element(2), [any|any], any).
select(element(2), [any|any], element(4), [any|any]).
selectchk(element(2), [any|any], element(4), [any|any]).
max_member(element(2), [any|list]).
min_member(element(2), [any|list]).

% Whole lists
append(+list, list).
prefix(list(element(2)), any).
reverse(list(element(2)), list(element(1))).
permutation(list(element(2)), list(element(1))).
flatten(any, list).
delete(list, any, list(element(1))).
same_length(list, list).
proper_length(list, natural).
clumped(list, list(element(1)-positive)).

% Lists as sets
list_to_set(+list, list(element(1))).
is_set(list).
subset(list(element(2)), any).
subtract(list, any, list(element(1))).
intersection(list, any, list(element(1))).
union(list, any, any).

% Numbers
numlist(+integer, +integer, [integer|list(integer)]).
sum_list(list(evaluable), number).
max_list([any|list], any).
min_list([any|list], any).

:- library(pairs).
:- pure.
pairs_keys_values(list(element(2)-element(3)), list(key(1)), list(value(1))).
pairs_keys(list(element(2)-any), list(key(1))).
pairs_values(list(any-element(2)), list(value(1))).
group_pairs_by_key(list(any-any), list(key(1)-[value(1)|list(value(1))])).
transpose_pairs(list(any-any), list(value(1)-key(1))).

:- library(pairs).
map_list_to_pairs(goal(2), list, list(any-element(2))).

:- library(apply).
convlist(goal(2), list, list).
partition(goal(1), list, list(element(2)), list(element(2))).
partition(goal(2), list, list(element(2)), list(element(2)), list(element(2))).
scanl(goal(3), list, any, [any|list]).

:- library(sort).
predsort(goal(3), list, list(element(2))).

:- library(ordsets).
:- pure.
list_to_ord_set(+list, list(element(1))).
is_ordset(list).
ord_empty([]).
ord_memberchk(element(2), [any|any]).
ord_add_element(any, any, [any|any]).
ord_del_element(any, any, any).
ord_selectchk(element(2), [any|any], any).
ord_union(any, any).
ord_union(any, any, any).
ord_subtract(any, any, any).
ord_intersection(any, any, list).
ord_intersect([any|any], [any|any]).
ord_disjoint(any, any).
ord_subset(list, any).
ord_seteq(same(2), same(1)).

:- library(assoc).
:- pure.
empty_assoc(the(t)).
is_assoc((the(t);the(t(any,any,any,any,any)))).
get_assoc(any, compound, any).
get_assoc(any, the(t(any,any,any,any,any)), any, the(t(any,any,any,any,any)), any).
gen_assoc(any, compound, any).
put_assoc(any, (the(t);the(t(any,any,any,any,any))), any, the(t(any,any,any,any,any))).
del_assoc(any, the(t(any,any,any,any,any)), any, any).
min_assoc(the(t(any,any,any,any,any)), any, any).
max_assoc(the(t(any,any,any,any,any)), any, any).
list_to_assoc(list(any-any), (the(t);the(t(any,any,any,any,any)))).
ord_list_to_assoc(list(any-any), (the(t);the(t(any,any,any,any,any)))).
assoc_to_list((the(t);the(t(any,any,any,any,any))), list(any-any)).
assoc_to_keys((the(t);the(t(any,any,any,any,any))), list).
assoc_to_values((the(t);the(t(any,any,any,any,any))), list).

:- library(assoc).
map_assoc(goal(1), (the(t);the(t(any,any,any,any,any)))).
map_assoc(goal(2), (the(t);the(t(any,any,any,any,any))), (the(t);the(t(any,any,any,any,any)))).

:- library(rbtrees).
:- pure.
rb_new(the(t(any,any))).
rb_empty(the(t(any,any))).
rb_lookup(any, any, the(t(any,any))).
rb_in(any, any, the(t(any,any))).
rb_insert(the(t(any,any)), any, any, the(t(any,any))).
rb_insert_new(the(t(any,any)), any, any, the(t(any,any))).
rb_delete(the(t(any,any)), any, the(t(any,any))).
rb_keys(the(t(any,any)), list).
rb_visit(the(t(any,any)), list(any-any)).
list_to_rbtree(list, the(t(any,any))).

:- library(nb_rbtrees).
nb_rb_insert(mutated, any, any).
nb_rb_set_node_value(mutated, any).

:- library(nb_set).
empty_nb_set(compound).
add_nb_set(any, mutated).
add_nb_set(any, mutated, any).
nb_set_to_list(compound, list).
size_nb_set(compound, any).

:- library(hashtable).
ht_new(compound).
ht_put(mutated, any, any).
ht_put(mutated, any, any, any, any).
ht_put_new(mutated, any, any).
ht_update(mutated, any, any, any).
ht_del(mutated, any, any).
ht_get(compound, any, any).

:- library(option).
:- pure.

% Options are a list, perhaps a partial one, or a dict.
option(nonvar, ([any|any];dict)).
option(nonvar, any, any).
select_option(nonvar, ([any|any];dict), any).
select_option(nonvar, any, any, any).
merge_options(any, any, any).
dict_options(any, any).

:- library(option).
meta_options(goal(1), any, any).

:- library(dicts).
:- pure.
dict_keys((dict;list), list(atomic)).

:- library(occurs).
:- pure.
sub_term(any, any).
sub_var(any, any).
contains_term(any, any).
contains_var(any, any).
free_of_term(any, any).
free_of_var(any, any).

:- library(terms).
:- pure.
variant(any, any).
subsumes_chk(any, same(1)).
term_size(any, natural).

:- library(terms).
mapargs(goal(2), any, any).
mapsubterms(goal(2), any, any).

:- library(prolog_code).
:- pure.
comma_list(any, any).
semicolon_list(any, any).
mkconj(any, any, any).
pi_head(nonvar, nonvar).

:- library(backcomp).
:- pure.
concat_atom(list(atomic), atomic/atom).
concat_atom(list(atomic)/[atom|list(atom)], atomic, atomic/atom).
string_to_atom((atomic;text)/string, (atomic;text)/atom).
string_to_list((atomic;text)/string, (atomic;text)/codes).
sumlist(list(evaluable), number).

:- library(error).
:- pure.
type_error(any, any) :- throws.
domain_error(any, any) :- throws.
existence_error(any, any) :- throws.
existence_error(any, any, any) :- throws.
permission_error(any, any, any) :- throws.
instantiation_error(any) :- throws.
uninstantiation_error(any) :- throws.
resource_error(any) :- throws.
representation_error(any) :- throws.
syntax_error(any) :- throws.

:- library(debug).

% The compiler may drop these calls, so they say nothing about their arguments.
debug(any, any, any).
assertion(goal(0)).
debug(any).
nodebug(any).
debugging(any).
debugging(any, any).

:- library(aggregate).
aggregate(nonvar, goal(0), any).
aggregate(nonvar, any, goal(0), any).
aggregate_all(nonvar, any, goal(0), any).
foreach(goal(0), goal(0)).

:- library(solution_sequences).
distinct(called).
distinct(any, called).
limit(nonvar, called).
offset(nonvar, called).
call_nth(called, positive).
order_by(list, goal(0)).
group_by(any, any, goal(0), [any|list]).

:- library(dif).
dif(any, any).

:- library(when).
when(nonvar, goal(0)).

:- library(random).
:- pure.
random(float).
random(number, number, number).
random_between(+integer, +integer, integer).
random_member(element(2), [any|list]).
random_permutation(list(element(2)), list(element(1))).
maybe.

:- library(gensym).
gensym(atomic, atomic/atom).

:- library(time).
call_with_time_limit(evaluable, called).
alarm(number, goal(0), nonvar, any).
remove_alarm(nonvar).

:- library(statistics).
time(called).
call_time(goal(0), dict).

:- library(thread).
concurrent_forall(goal(0), goal(0)).
concurrent_maplist(goal(1), list).
concurrent_maplist(goal(2), list, list).

:- library(modules).
in_temporary_module(atomic, goal(0), goal(0)).

:- library(broadcast).
broadcast(any).
broadcast_request(any).
listen(any, goal(0)).
listen(any, any, goal(0)).

:- library(settings).
setting(nonvar, any).
set_setting(nonvar, any).
set_setting_default(any, any).
current_setting(any).
setting_property(any, any).

:- library(dcg/basics).
:- pure.

% The last two arguments are the input and what is left of it. Both can be partial lists.
blank([nonvar|any], any).
blanks(any, any).
blanks_to_nl(any, any).
white([nonvar|any], any).
whites(any, any).
nonblank(element(2), [any|any], any).
nonblanks(list(element(2)), any, any).
digit(element(2), [any|any], any).
digits(list(element(2)), any, any).
xdigit(natural, [any|any], any).
integer(evaluable/integer, [any|any], any).
xinteger(evaluable/integer, [any|any], any).
float(float, [any|any], any).
number(nonvar/number, any, any).
atom(nonvar, any, any).
string(list(element(2)), any, any).
string_without(any, list(element(3)), any, any).
prolog_var_name(atomic/atom, [any|any], any).
remainder(same(2), same(1), []).
eos([], []).

:- library(dcg/high_order).
sequence(goal(3), list, any, any).
sequence(goal(3), grammar, list, any, any).
optional(grammar, grammar, any, any).

:- library(pure_input).
phrase_from_file(grammar, nonvar).
phrase_from_file(grammar, nonvar, any).
phrase_from_stream(grammar, stream).

:- library(readutil).
read_line_to_string(+stream, (string;the(end_of_file))).
read_line_to_codes(+stream, (codes;the(end_of_file))).
read_line_to_codes(+stream, any, any).
read_stream_to_codes(+stream, codes).
read_stream_to_codes(+stream, any, any).
read_file_to_string(nonvar, string, any).
read_file_to_codes(nonvar, any, any).
read_file_to_terms(nonvar, any, any).

:- library(codesio).
open_codes_stream(text, stream).
with_output_to_codes(called, codes).

:- library(memfile).
new_memory_file(blob).
free_memory_file(+blob).
open_memory_file(+blob, atom, stream).
open_memory_file(+blob, atom, stream, any).
memory_file_to_atom(+blob, atom).
memory_file_to_codes(+blob, codes).
memory_file_to_string(+blob, string).
memory_file_to_string(+blob, string, atom).

:- library(listing).
listing(any).
portray_clause(any).
portray_clause(stream, any).
portray_clause(stream, any, any).

:- library(pprint).
print_term(any, any).

:- library(ansi_term).
ansi_format(any, nonvar, any).

:- library(main).
argv_options(any, any, any).

:- library(filesex).
:- pure.
directory_file_path(nonvar/atom, nonvar/atom, nonvar/atom).
directory_file_path(nonvar/atom, nonvar/same(3), nonvar/same(2)).

:- library(filesex).
relative_file_name(nonvar, any, nonvar).
directory_member(nonvar, nonvar, any).
make_directory_path(nonvar).
copy_file(nonvar, nonvar).
delete_directory_contents(nonvar).
delete_directory_and_contents(nonvar).

:- library(process).
process_create(nonvar, any, any).
process_wait(nonvar, nonvar).
process_kill(nonvar).
process_kill(nonvar, nonvar).

:- library(socket).
gethostname(atom).

:- library(zlib).
zopen(stream, stream, any).

:- library(uuid).
uuid(atom).

:- library(date).
:- pure.
parse_time((atomic;text), float).
parse_time((atomic;text), atom, float).
date_time_value(atom, compound, any).

:- library(base64).
:- pure.
base64((atomic;text)/atom, (atomic;text)/atom).

:- library(md5).
:- pure.
md5_hash(+(atomic;text), atom, any).

:- library(sha).
:- pure.
sha_hash(+(atomic;text), list(natural), any).
hash_atom(list, (atomic;text)/atom).

:- library(crypto).
crypto_data_hash(nonvar, nonvar, any).

:- library(pcre).
re_compile(nonvar, blob, any).
re_match(nonvar, (atomic;text)).
re_match(nonvar, (atomic;text), any).
re_matchsub(nonvar, (atomic;text), dict, any).
re_replace(nonvar, any, (atomic;text), (atomic;text)).

:- library(uri).
:- pure.
uri_components((atomic;text)/atom, the(uri_components(any,any,any,any,any))).
uri_data(atom, compound, any).
uri_data(atom, compound, any, compound).
uri_authority_components((atomic;text)/atom, the(uri_authority(any,any,any,any))).
uri_authority_data(atom, the(uri_authority(any,any,any,any)), any).
uri_query_components((atomic;text)/atom, ([];[compound|any])).
uri_encoded(+atom, (atomic;text)/atom, (atomic;text)/atom).
uri_is_global(+(atomic;text)).
uri_normalized(+(atomic;text), atom).
uri_normalized(+(atomic;text), any, atom).
uri_resolve(+(atomic;text), any, atom).
uri_iri((atomic;text)/atom, (atomic;text)/atom).

:- library(uri).
uri_file_name(nonvar/atom, nonvar/atom).

:- library(url).
www_form_encode((atomic;text)/atom, (atomic;text)/atom).
file_name_to_url(nonvar, nonvar).
parse_url(nonvar, any).

:- library(sgml).
xml_quote_cdata((atomic;text), (atomic;text), atom).
xml_quote_attribute((atomic;text), (atomic;text), atom).
load_structure(nonvar, any, any).
load_html(nonvar, any, any).
load_xml(nonvar, any, any).

:- library(http/json).
atom_json_dict(nonvar, any, any).
atom_json_term(nonvar, any, any).
json_read(stream, any).
json_read(stream, any, any).
json_read_dict(stream, any).
json_read_dict(stream, any, any).
json_write(stream, any).
json_write(stream, any, any).
json_write_dict(stream, any).
json_write_dict(stream, any, any).

:- library(http/http_json).
reply_json(any).
reply_json(any, any).
reply_json_dict(any).
reply_json_dict(any, any).
http_read_json(any, any).
http_read_json_dict(any, any).
http_read_json_dict(any, any, any).

:- library(http/html_write).

% A page can name grammar rules anywhere inside it, as \Rule.
html(any, any, any).
reply_html_page(any, any).
reply_html_page(any, any, any).
print_html(list).
print_html(any, list).

:- library(http/html_head).
html_requires(any, any, any).

:- library(http/http_dispatch).
http_handler(nonvar, goal(1), any).
http_link_to_id(nonvar, any, nonvar/(atom;string)).
http_location_by_id(nonvar, nonvar).
http_redirect(any, any, any).
http_reply_file(any, any, any).
http_404(any, any).

:- library(http/http_parameters).
http_parameters(any, list).
http_parameters(any, list, any).

:- library(http/http_path).
http_absolute_location(nonvar, any, any).

:- library(http/http_wrapper).
http_current_request(any).

:- library(http/http_cors).
cors_enable.
cors_enable(any, any).

:- library(http/http_session).
http_session_id(any).
http_in_session(any).
http_open_session(any, any).
http_current_session(any, any).
http_session_data(any).
http_session_assert(any).
http_session_retract(any).
http_session_retractall(any).

:- library(http/thread_httpd).
http_server(goal(1), any).
http_server_property(any, nonvar).
http_stop_server(any, any).

:- library(http/http_open).
http_open(nonvar, any, any).

:- library(http/http_client).
http_get(nonvar, any, any).
http_post(nonvar, any, any, any).
http_read_data(any, any, any).

:- library(redis).
redis(any, any).
redis(any, any, any).

:- library(semweb/rdf_db).

% Prefixed names are expanded when a call is compiled, so a resource may be written as Prefix:Local.
rdf(nonvar, nonvar, nonvar).
rdf(nonvar, nonvar, nonvar, nonvar).
rdf_has(nonvar, nonvar, nonvar).
rdf_has(nonvar, nonvar, nonvar, nonvar).
rdf_equal(any, any).
rdf_subject(nonvar).
rdf_graph(nonvar).
rdf_is_bnode(nonvar).
rdf_is_resource(nonvar).
rdf_global_id(any, any).
rdf_statistics(compound).
rdf_assert(nonvar, nonvar, nonvar).
rdf_assert(nonvar, nonvar, nonvar, nonvar).
rdf_retractall(any, any, any).
rdf_retractall(any, any, any, any).
rdf_transaction(called).
rdf_transaction(called, any).
