//! What the goals that call none of the project's predicates do to sets.

use pleach_automata::{Rule, State, StateId, Store};
use rustc_hash::FxHashMap;

use super::environment::{Environment, Unifier};
use crate::{
    program::{Action, Evaluation, Lookup},
    sets::Sets,
    table::{Entry, Spec},
};

/// The sets of the table's types, by where they are written.
#[derive(Default)]
pub(crate) struct Cache(FxHashMap<usize, StateId>);

/// Says whether it may succeed. `args` are the sets of its arguments before.
pub(super) fn apply<'p>(
    action: &'p Action,
    args: &[StateId],
    unifier: &mut Unifier<'_>,
    cache: &mut Cache,
    environment: &mut Environment<'p>,
) -> bool {
    let terms = match action {
        Action::Unify([left, right]) => return unifier.unify(environment, left, right),
        Action::Unbound(_) => return unifier.sets.may_be_unbound(args[0]),
        &Action::Copy(original, copy) => {
            let set = unifier.variable(environment, original);
            environment.assign(copy, set);
            return true;
        }
        Action::Cut | Action::Commit | Action::Unknown | Action::Call(..) => return true,
        Action::Fail | Action::Throw => return false,
        Action::Evaluate(evaluation) => {
            Vec::from_iter(evaluation.operands.iter().chain(&evaluation.result))
        }
        Action::Require(term, ..) => vec![term],
        Action::Tabled(_, terms, _) => terms.iter().collect(),
        Action::Append(terms) | Action::GetDict(terms, _) | Action::PutDict(terms) => {
            terms.iter().collect()
        }
    };
    let accepted = cache.accepted(action, args, unifier.sets);
    action.unbound_input().is_none()
        && terms
            .into_iter()
            .zip(accepted)
            .all(|(term, set)| set != Store::EMPTY && unifier.narrow(environment, term, set))
}

impl Action {
    /// The position of an argument that must be bound, and certainly is not.
    pub(crate) fn unbound_input(&self) -> Option<usize> {
        match self {
            Self::Evaluate(evaluation) => evaluation.unbound,
            Self::Tabled(_, _, unbound) => {
                (0..unbound.len()).find(|&it| unbound[it] && self.throws_on(it))
            }
            _ => None,
        }
    }

    /// Whether it throws if the argument is not one that it accepts.
    pub(crate) fn throws_on(&self, position: usize) -> bool {
        match self {
            Self::Evaluate(evaluation) => position < evaluation.operands.len(),
            Self::Tabled(entry, ..) => entry
                .rows
                .iter()
                .all(|row| matches!(row[position], Spec::Data { is_required: true, .. })),
            Self::Require(_, _, throws) => *throws,
            Self::GetDict(_, lookup) => position == 1 || position == 0 && *lookup == Lookup::Access,
            Self::PutDict(_) => position < 2,
            _ => false,
        }
    }
}

impl Cache {
    /// For each argument, a set that it is in after a success.
    pub(crate) fn accepted(
        &mut self,
        action: &Action,
        args: &[StateId],
        sets: &mut Sets,
    ) -> Vec<StateId> {
        match *action {
            Action::Evaluate(ref evaluation) => evaluate(evaluation, args, sets),
            Action::Require(_, set, _) => vec![set],
            Action::Tabled(entry, _, ref unbound) => self.tabled(entry, unbound, args, sets),
            Action::Append(_) => append(args, sets),
            Action::GetDict(_, lookup) => get_dict(args, lookup, sets),
            Action::PutDict(_) => put_dict(args, sets),
            _ => vec![Store::ANY; args.len()],
        }
    }

    fn tabled(
        &mut self,
        entry: &Entry,
        unbound: &[bool],
        args: &[StateId],
        sets: &mut Sets,
    ) -> Vec<StateId> {
        let mut rows = Vec::from_iter(entry.rows.iter().map(|row| {
            Vec::from_iter(
                row.iter()
                    .zip(unbound)
                    .map(|(it, &is_unbound)| self.spec(it, is_unbound, args, sets)),
            )
        }));
        if rows.len() == 1 {
            return rows.remove(0);
        }
        let mut fitting = rows.clone();
        fitting.retain(|row| {
            args.iter().zip(row).all(|(&arg, &set)| sets.meet(arg, set) != Store::EMPTY)
        });
        let rows = if fitting.is_empty() { rows } else { fitting };
        (0..args.len())
            .map(|position| sets.store.union(&Vec::from_iter(rows.iter().map(|row| row[position]))))
            .collect()
    }

    fn spec(
        &mut self,
        spec: &Spec,
        is_unbound: bool,
        args: &[StateId],
        sets: &mut Sets,
    ) -> StateId {
        match spec {
            Spec::Data { made: Some(made), .. } if is_unbound => sets.tabled_type(made, args),
            Spec::Data { of_type, is_fixed: true, .. } => {
                *self.0.entry(of_type.span.start).or_insert_with(|| sets.tabled_type(of_type, args))
            }
            Spec::Data { of_type, .. } => sets.tabled_type(of_type, args),
            Spec::Goal(_) | Spec::Grammar | Spec::Called | Spec::Mutated => Store::ANY,
        }
    }
}

fn evaluate(evaluation: &Evaluation, args: &[StateId], sets: &mut Sets) -> Vec<StateId> {
    let mut accepted = vec![sets.named("evaluable"); evaluation.operands.len()];
    let is_integer = evaluation
        .integer_if
        .as_ref()
        .is_some_and(|all| all.iter().all(|&it| sets.is_subset(args[it], Store::INT)));
    accepted.push(if is_integer { Store::INT } else { sets.named("number") });
    accepted
}

fn append(args: &[StateId], sets: &mut Sets) -> Vec<StateId> {
    let &[first, second, whole] = args else { unreachable!("it has three arguments") };
    let cons = sets.symbols.cons;
    let elements = sets.elements(whole);
    let prefix = sets.list(elements);
    let suffix = sets.store.union(&sets.tails(whole));
    let front = sets.elements(first);
    let mut joined = Store::ANY;
    if sets.is_subset(second, sets.named("list")) {
        let elements = [front, sets.elements(second)];
        let elements = sets.store.union(&elements);
        joined = sets.list(elements);
    } else if sets.store[second].all_except.is_none() {
        let mut state = State::clone(&sets.store[second]);
        state.rules.push(Rule::new(cons, [front, StateId::draft(0)]));
        joined = sets.store.import(vec![state])[0];
    }
    let cells = sets.store.rooted(cons);
    if sets.is_subset(first, cells) || sets.is_subset(second, cells) {
        joined = sets.meet(joined, cells);
    }
    vec![prefix, sets.bounded(suffix), sets.bounded(joined)]
}

/// The `Key-Value` pairs that the dicts in a set may have.
fn entries(dict: StateId, sets: &mut Sets) -> StateId {
    let list = sets.store.project(dict, sets.symbols.dict, 1);
    sets.elements(list)
}

fn get_dict(args: &[StateId], lookup: Lookup, sets: &mut Sets) -> Vec<StateId> {
    let pair = sets.symbols.pair;
    let mut dicts = sets.named("dict");
    if lookup != Lookup::Plain {
        let lists = sets.named("list");
        dicts = sets.dicts_or_pairs();
        if sets.meet(args[1], lists) != Store::EMPTY || args[0] == Store::ANY {
            return vec![Store::ANY, dicts, Store::ANY];
        }
    }
    if sets.meet(args[1], dicts) == Store::EMPTY {
        return vec![Store::ANY, dicts, Store::ANY];
    }
    let entries = entries(args[1], sets);
    let wanted = sets.store.construct(pair, &[args[0], Store::ANY]);
    let found = sets.meet(entries, wanted);
    vec![sets.store.project(entries, pair, 0), dicts, sets.store.project(found, pair, 1)]
}

fn put_dict(args: &[StateId], sets: &mut Sets) -> Vec<StateId> {
    let dicts = sets.named("dict");
    let mut result = dicts;
    if sets.is_subset(args[0], dicts) && sets.is_subset(args[1], dicts) {
        let both = [entries(args[0], sets), entries(args[1], sets)];
        let both = sets.store.union(&both);
        if both != Store::ANY {
            let parts = [Store::ANY, sets.list(both)];
            result = sets.store.construct(sets.symbols.dict, &parts);
        }
    }
    vec![Store::ANY, sets.dicts_or_pairs(), result]
}
