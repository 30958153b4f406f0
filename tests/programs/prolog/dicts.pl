% Dicts, functional notation and functions on dicts.

:- module(dicts_example, [top/0]).

Point.scaled(Factor) := dicts_example{x: X, y: Y} :-
    X is Point.x * Factor,
    Y is Point.y * Factor.

top :-
    person("Ada", 36, Ada),
    birthday(Ada, Older),
    age(Older, 37),
    city(Older, unknown),
    moved(Older, london, Moved),
    city(Moved, london),
    anonymous(Moved, Anonymous),
    keys(Anonymous, [address, age]),
    introduction(Moved, "Ada (37)"),
    from_pairs([b-2.5, a-1], Built),
    forall(field(Built, _, Value), number(Value)),
    doubled(dicts_example{x: 1, y: 2}, Doubled),
    field(Doubled, y, 4).

person(Name, Age, person{name: Name, age: Age}).

age(Person, Person.age).

birthday(Person, Person.put(age, Age)) :-
    Age is Person.age + 1.

moved(Person, City, Moved) :-
    Moved = Person.put(address/city, City).

city(Person, City) :-
    (   Address = Person.get(address)
    ->  City = Address.city
    ;   City = unknown
    ).

anonymous(Person, Rest) :-
    del_dict(name, Person, _, Rest).

keys(Dict, Keys) :-
    dict_pairs(Dict, _, Pairs),
    pairs_keys(Pairs, Keys).

introduction(Person, Text) :-
    _{name: Name, age: Age} :< Person,
    format(string(Text), "~w (~d)", [Name, Age]).

from_pairs(Pairs, Dict) :-
    dict_pairs(Dict, row, Pairs).

field(Dict, Key, Value) :-
    get_dict(Key, Dict, Value).

doubled(Point, Point.scaled(2)).
