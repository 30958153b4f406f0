% Whoever passes six checks, each in one of two ways, may open some door.
tff(person_type, type, person: $tType).
tff(door_type, type, door: $tType).
tff(ann_type, type, ann: person).
tff(passes_type, type, passes: (person * $int) > $o).
tff(excused_type, type, excused: (person * $int) > $o).
tff(opens_type, type, opens: (person * door) > $o).

tff(rule, axiom, ![P: person]: (
    ( (passes(P, 1) | excused(P, 1)) & (passes(P, 2) | excused(P, 2))
    & (passes(P, 3) | excused(P, 3)) & (passes(P, 4) | excused(P, 4))
    & (passes(P, 5) | excused(P, 5)) & (passes(P, 6) | excused(P, 6)) )
    => ?[D: door]: opens(P, D))).
tff(record, axiom, ![N: $int]: passes(ann, N)).
tff(claim, conjecture, ?[D: door]: opens(ann, D)).
