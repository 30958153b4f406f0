//! The sets that a program writes down: types, declared parameters and results, `is` and `input`.
//!
//! A recursive type is the least solution of its definition, so it goes through the solver too.

use la_arena::Arena;
use pleach_automata::{Exhausted, IntSet, Rule, State, StateId, Store, deep};
use pleach_lang::{
    ItemKind,
    ir::{self, Set},
};
use pleach_solver::{Clauses, Constraints, Expr, Host, Normaliser, SetId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::{
    db::{Db, Item, Sets},
    items::{function, outline, type_def},
    program::type_group,
};

/// The set at `root` among a function's sets. Fails rather than approximate, since a declared set
/// is used both to admit values and to rule them out.
pub(crate) fn written_set(
    sets: &mut Sets<'_>,
    item: Item,
    root: ir::SetId,
) -> Result<StateId, Exhausted> {
    let arena = &function(sets.db(), item).sets;
    let mut evaluator = Evaluator::new(sets);
    let value = evaluator.set(&Frame { item, arena, args: &[], group: &[] }, root)?;
    evaluator.close(value)
}

/// The sets that a function declares.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub params: SmallVec<[Option<StateId>; 4]>,
    pub result: Option<StateId>,
    /// Whether callers rely on `result` alone.
    pub is_contract: bool,
    /// A set that was too costly to work out, and stands here as `any`.
    pub(crate) too_complex: Option<ir::SetId>,
}

pub(crate) fn signature(db: &dyn Db, item: Item) -> Signature {
    let header = item.header(db);
    if header.declares_sets {
        return declared_signature(db, item).clone();
    }
    Signature { params: smallvec![None; header.arity], ..Signature::default() }
}

#[salsa::tracked]
fn declared_signature(db: &dyn Db, item: Item) -> Signature {
    let function = function(db, item);
    let (mut sets, mut too_complex) = (Sets::new(db), None);
    let mut declared = |set: Option<ir::SetId>| {
        let state = written_set(&mut sets, item, set?);
        too_complex = too_complex.or(set.filter(|_| state.is_err()));
        Some(state.unwrap_or(Store::ANY))
    };
    let params = function.params.iter().map(|param| declared(param.set)).collect();
    let result = declared(function.result);
    Signature { params, result, is_contract: function.is_entry() && result.is_some(), too_complex }
}

pub(crate) fn type_set(db: &dyn Db, item: Item, args: Vec<StateId>) -> Result<StateId, Exhausted> {
    Ok(costed_type_set(db, item, args)?.0)
}

/// What making one instance of a type with parameters counts as.
const INSTANCE_STEPS: usize = 32;

/// With the steps for the instances that it rests on. Those count even if they are remembered, so that
/// history makes no difference.
fn costed_type_set(
    db: &dyn Db,
    item: Item,
    args: Vec<StateId>,
) -> Result<(StateId, usize), Exhausted> {
    let Some(group) = type_group(db, item) else { return Ok((Store::ANY, 0)) };
    let position =
        group.iter().position(|&member| member == item).expect("a type is in its own group");
    let (states, steps) =
        group_sets(db, group[0], args).as_ref().map_err(|&exhausted| exhausted)?;
    Ok((states[position], *steps))
}

#[salsa::tracked]
fn group_sets(
    db: &dyn Db,
    first: Item,
    args: Vec<StateId>,
) -> Result<(Vec<StateId>, usize), Exhausted> {
    let (mut sets, is_instance) = (Sets::new(db), !args.is_empty());
    let mut evaluator = Evaluator::new(&mut sets);
    let members = evaluator.instantiate(first, args.into_iter().map(Value::Closed).collect())?;
    let states = evaluator.solve(&members.iter().map(|member| member.1).collect::<Vec<_>>())?;
    Ok((states, if is_instance { INSTANCE_STEPS + evaluator.instance_steps } else { 0 }))
}

/// A set, or an expression over types that are still being defined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Closed(StateId),
    Open(SetId),
}

/// A variable for each of some mutually recursive types.
type Group = Vec<(Item, SetId)>;

struct Frame<'a> {
    item: Item,
    arena: &'a Arena<Set>,
    args: &'a [Value],
    group: &'a [(Item, SetId)],
}

struct Evaluator<'a, 'db> {
    sets: &'a mut Sets<'db>,
    constraints: Constraints,
    instances: FxHashMap<(Item, Vec<Value>), Group>,
    /// The sets of the closed instances that have been used, and the steps for them all.
    used: FxHashSet<(Item, StateId)>,
    instance_steps: usize,
}

impl<'a, 'db> Evaluator<'a, 'db> {
    fn new(sets: &'a mut Sets<'db>) -> Self {
        let (constraints, instances, used) = Default::default();
        Self { sets, constraints, instances, used, instance_steps: 0 }
    }

    /// A variable for each type of `item`'s group, bounded by its definition.
    fn instantiate(&mut self, item: Item, args: Vec<Value>) -> Result<Group, Exhausted> {
        let db = self.sets.db();
        let members = type_group(db, item).as_deref().unwrap_or_default();
        let key = (members.first().copied().unwrap_or(item), args);
        if let Some(known) = self.instances.get(&key) {
            return Ok(known.clone());
        }
        self.sets.budget().spend(self.constraints.sets().len())?;
        let group: Vec<_> =
            members.iter().map(|&member| (member, self.constraints.variable())).collect();
        for &(member, variable) in &group {
            let Some(def) = type_def(self.sets.db(), member) else { continue };
            let body = self.set(
                &Frame { item: member, arena: &def.sets, args: &key.1, group: &group },
                def.body,
            )?;
            let body = self.open(body);
            self.constraints.include(variable, body, None);
        }
        self.instances.insert(key, group.clone());
        Ok(group)
    }

    fn set(&mut self, frame: &Frame<'_>, id: ir::SetId) -> Result<Value, Exhausted> {
        let set = &frame.arena[id];
        let children = set.children().iter().map(|&child| deep(|| self.set(frame, child)));
        let children: Vec<Value> = children.collect::<Result<_, _>>()?;
        let closed =
            |&child: &Value| if let Value::Closed(state) = child { Some(state) } else { None };
        let closed: Option<Vec<StateId>> = children.iter().map(closed).collect();
        match (set, closed) {
            (Set::Param(index), _) => {
                Ok(frame.args.get(*index).copied().unwrap_or(Value::Closed(Store::ANY)))
            }
            (Set::Type { name, .. }, closed) => {
                let db = self.sets.db();
                let Some(item) = outline(db, frame.item).resolve(ItemKind::Type, name) else {
                    return Ok(Value::Closed(Store::ANY));
                };
                let variable = |group: &[(Item, SetId)]| {
                    group.iter().find(|member| member.0 == item).map(|it| it.1)
                };
                match (variable(frame.group), closed) {
                    (Some(variable), _) => Ok(Value::Open(variable)),
                    (None, Some(args)) => {
                        let (set, steps) = costed_type_set(db, item, args)?;
                        if self.used.insert((item, set)) {
                            self.instance_steps += steps;
                        }
                        self.sets.budget().spend(self.instance_steps)?;
                        Ok(Value::Closed(set))
                    }
                    (None, None) => {
                        let group = self.instantiate(item, children)?;
                        Ok(variable(&group).map_or(Value::Closed(Store::ANY), Value::Open))
                    }
                }
            }
            (_, Some(states)) => self.closed_set(set, &states).map(Value::Closed),
            (_, None) => Ok(self.open_set(set, &children)),
        }
    }

    fn closed_set(&mut self, set: &Set, children: &[StateId]) -> Result<StateId, Exhausted> {
        let budget = &mut self.sets.budget();
        let store = self.sets.store();
        Ok(match set {
            Set::Any | Set::Param(_) | Set::Type { .. } => Store::ANY,
            Set::Never => Store::EMPTY,
            Set::Range(low, high) => store.ints(IntSet::range(*low, *high)),
            Set::List(_) => {
                let (nil, cons) = (store.symbol("nil", 0), store.symbol("cons", 2));
                let rules =
                    vec![Rule::new(nil, []), Rule::new(cons, [children[0], StateId::draft(0)])];
                store.import(vec![State { rules, ..State::default() }])[0]
            }
            Set::Construct { name, .. } => {
                let symbol = store.symbol(name, children.len());
                store.construct(symbol, children)
            }
            Set::Union(_) => store.union(children),
            Set::Intersection(_) => children
                .iter()
                .try_fold(Store::ANY, |all, &child| store.intersection(all, child, budget))?,
            Set::Complement(_) => store.complement(children[0], budget)?,
        })
    }

    fn open_set(&mut self, set: &Set, children: &[Value]) -> Value {
        let children: Vec<SetId> = children.iter().map(|&child| self.open(child)).collect();
        let (store, constraints) = (self.sets.store(), &mut self.constraints);
        Value::Open(match set {
            Set::Construct { name, .. } => {
                constraints.construct(store.symbol(name, children.len()), &children)
            }
            Set::List(_) => {
                let list = constraints.variable();
                for (name, args) in [("nil", &[][..]), ("cons", &[children[0], list])] {
                    let alternative = constraints.construct(store.symbol(name, args.len()), args);
                    constraints.include(list, alternative, None);
                }
                list
            }
            Set::Union(_) => {
                let union = constraints.variable();
                children.iter().for_each(|&child| constraints.include(union, child, None));
                union
            }
            Set::Intersection(_) => children[1..]
                .iter()
                .fold(children[0], |all, &child| constraints.add(Expr::Intersect(all, child))),
            // Recursion under `~` is a static error.
            _ => return Value::Closed(Store::ANY),
        })
    }

    fn open(&mut self, value: Value) -> SetId {
        match value {
            Value::Closed(state) => self.constraints.add(Expr::Known(state)),
            Value::Open(set) => set,
        }
    }

    fn close(&mut self, value: Value) -> Result<StateId, Exhausted> {
        match value {
            Value::Closed(state) => Ok(state),
            Value::Open(set) => Ok(self.solve(&[set])?[0]),
        }
    }

    fn solve(&mut self, wanted: &[SetId]) -> Result<Vec<StateId>, Exhausted> {
        let mut clauses = Clauses::default();
        let translation = clauses.translate(&self.constraints);
        let wanted = || wanted.iter().map(|&set| translation.of(set));
        let solution = Normaliser::for_predicates(clauses, wanted()).solve(self.sets);
        solution
            .exhausted()
            .map_or_else(|| Ok(wanted().map(|predicate| solution[predicate]).collect()), Err)
    }
}

impl Host for Sets<'_> {
    fn store(&mut self) -> &mut Store {
        Sets::store(self)
    }

    fn budget(&self) -> pleach_automata::Budget {
        Sets::budget(self)
    }

    fn poll(&self) {
        Sets::poll(self);
    }
}
