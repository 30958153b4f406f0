//! The sets that a program writes down: types, declared parameters and results, `is` and `input`.
//!
//! A recursive type is the least solution of its definition, so it goes through the solver too.

use la_arena::Arena;
use pleach_automata::{Budget, Exhausted, IntSet, Rule, State, StateId, Store, deep};
use pleach_lang::{
    ItemKind,
    ir::{self, Name, Set},
};
use pleach_solver::{Clauses, Constraints, Expr, Host, Normaliser, SetId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{
    db::{Access, Db, Item, unwind_if_cancelled},
    items::{function, outline, type_def},
    program::type_group,
};

/// The set at `root` among a function's sets. Fails rather than approximate, since a declared set
/// is used both to admit values and to rule them out.
pub(crate) fn written_set(
    access: &mut Access<'_>,
    item: Item,
    root: ir::SetId,
) -> Result<StateId, Exhausted> {
    let arena = &function(access.db(), item).sets;
    let mut evaluator = Evaluator::new(access);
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
    let mut access = Access::new(db);
    let mut too_complex = None;
    let mut declared = |set: Option<ir::SetId>| match written_set(&mut access, item, set?) {
        Ok(state) => Some(state),
        Err(_) => {
            too_complex = too_complex.or(set);
            Some(Store::ANY)
        }
    };
    let params = function.params.iter().map(|param| declared(param.set)).collect();
    let result = declared(function.result);
    Signature { params, result, is_contract: function.is_entry() && result.is_some(), too_complex }
}

pub(crate) fn type_set(db: &dyn Db, item: Item, args: Vec<StateId>) -> Result<StateId, Exhausted> {
    let (set, _) = costed_type_set(db, item, args)?;
    Ok(set)
}

/// What making one instance of a type with parameters counts as. Nested types can have
/// exponentially many instances, each of them cheap to solve but kept as a query.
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
    let is_instance = !args.is_empty();
    let mut access = Access::new(db);
    let mut evaluator = Evaluator::new(&mut access);
    let members = evaluator.instantiate(first, args.into_iter().map(Value::Closed).collect())?;
    let variables: Vec<SetId> = members.iter().map(|&(_, variable)| variable).collect();
    let states = evaluator.solve(&variables)?;
    let steps = if is_instance { INSTANCE_STEPS + evaluator.instance_steps } else { 0 };
    Ok((states, steps))
}

/// A set, or an expression over types that are still being defined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Closed(StateId),
    Open(SetId),
}

fn all_closed(values: &[Value]) -> Option<Vec<StateId>> {
    let closed = |value: &Value| match *value {
        Value::Closed(state) => Some(state),
        Value::Open(_) => None,
    };
    values.iter().map(closed).collect()
}

/// A variable for each of some mutually recursive types.
type Group = Vec<(Item, SetId)>;

fn variable_in(group: &[(Item, SetId)], item: Item) -> Option<SetId> {
    let &(_, variable) = group.iter().find(|&&(member, _)| member == item)?;
    Some(variable)
}

/// The item whose sets are being read, with what its parameters and its group's names stand for.
struct Frame<'a> {
    item: Item,
    arena: &'a Arena<Set>,
    args: &'a [Value],
    group: &'a [(Item, SetId)],
}

struct Evaluator<'a, 'db> {
    access: &'a mut Access<'db>,
    constraints: Constraints,
    instances: FxHashMap<(Item, Vec<Value>), Group>,
    /// The sets of the closed instances that have been used, and the steps for them all.
    used: FxHashSet<(Item, StateId)>,
    instance_steps: usize,
}

impl<'a, 'db> Evaluator<'a, 'db> {
    fn new(access: &'a mut Access<'db>) -> Self {
        Self {
            access,
            constraints: Constraints::default(),
            instances: FxHashMap::default(),
            used: FxHashSet::default(),
            instance_steps: 0,
        }
    }

    /// A variable for each type of `item`'s group, bounded by its definition.
    fn instantiate(&mut self, item: Item, args: Vec<Value>) -> Result<Group, Exhausted> {
        let db = self.access.db();
        let members = type_group(db, item).as_deref().unwrap_or_default();
        let first = members.first().copied().unwrap_or(item);
        let key = (first, args);
        if let Some(known) = self.instances.get(&key) {
            return Ok(known.clone());
        }
        let (_, args) = &key;
        self.access.budget().spend(self.constraints.sets().len())?;
        let group: Vec<_> =
            members.iter().map(|&member| (member, self.constraints.variable())).collect();
        for &(member, variable) in &group {
            let Some(def) = type_def(self.access.db(), member) else { continue };
            let frame = Frame { item: member, arena: &def.sets, args, group: &group };
            let body = self.set(&frame, def.body)?;
            let body = self.open(body);
            self.constraints.include(variable, body, None);
        }
        self.instances.insert(key, group.clone());
        Ok(group)
    }

    fn set(&mut self, frame: &Frame<'_>, id: ir::SetId) -> Result<Value, Exhausted> {
        let set = &frame.arena[id];
        let mut children = Vec::new();
        for &child in set.children() {
            children.push(deep(|| self.set(frame, child))?);
        }
        match set {
            Set::Param(index) => {
                Ok(frame.args.get(*index).copied().unwrap_or(Value::Closed(Store::ANY)))
            }
            Set::Type { name, .. } => self.named_set(frame, name, children),
            _ => match all_closed(&children) {
                Some(states) => self.closed_set(set, &states).map(Value::Closed),
                None => Ok(self.open_set(set, &children)),
            },
        }
    }

    fn named_set(
        &mut self,
        frame: &Frame<'_>,
        name: &Name,
        args: Vec<Value>,
    ) -> Result<Value, Exhausted> {
        let db = self.access.db();
        let Some(item) = outline(db, frame.item).resolve(ItemKind::Type, name) else {
            return Ok(Value::Closed(Store::ANY));
        };
        if let Some(variable) = variable_in(frame.group, item) {
            return Ok(Value::Open(variable));
        }
        let Some(args) = all_closed(&args) else {
            let group = self.instantiate(item, args)?;
            return Ok(variable_in(&group, item).map_or(Value::Closed(Store::ANY), Value::Open));
        };
        let (set, steps) = costed_type_set(db, item, args)?;
        if self.used.insert((item, set)) {
            self.instance_steps += steps;
        }
        self.access.budget().spend(self.instance_steps)?;
        Ok(Value::Closed(set))
    }

    fn closed_set(&mut self, set: &Set, children: &[StateId]) -> Result<StateId, Exhausted> {
        let budget = &mut self.access.budget();
        let store = self.access.store();
        Ok(match set {
            Set::Any | Set::Param(_) | Set::Type { .. } => Store::ANY,
            Set::Never => Store::EMPTY,
            Set::Range(low, high) => store.ints(IntSet::range(*low, *high)),
            Set::List(_) => {
                let nil = store.symbol("nil", 0);
                let cons = store.symbol("cons", 2);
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
        let store = self.access.store();
        let constraints = &mut self.constraints;
        Value::Open(match set {
            Set::Construct { name, .. } => {
                constraints.construct(store.symbol(name, children.len()), &children)
            }
            // L ⊇ nil; L ⊇ cons(A, L)
            Set::List(_) => {
                let list = constraints.variable();
                for (name, args) in [("nil", &[][..]), ("cons", &[children[0], list])] {
                    let alternative = constraints.construct(store.symbol(name, args.len()), args);
                    constraints.include(list, alternative, None);
                }
                list
            }
            // U ⊇ A, for each part A
            Set::Union(_) => {
                let union = constraints.variable();
                for &child in &children {
                    constraints.include(union, child, None);
                }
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
        let solution = Normaliser::for_predicates(clauses, wanted()).solve(self.access);
        unwind_if_cancelled(self.access.db());
        if let Some(exhausted) = solution.exhausted() {
            return Err(exhausted);
        }
        Ok(wanted().map(|predicate| solution[predicate]).collect())
    }
}

impl Host for Access<'_> {
    fn store(&mut self) -> &mut Store {
        Access::store(self)
    }

    fn budget(&self) -> Budget {
        self.solver_budget()
    }
}
