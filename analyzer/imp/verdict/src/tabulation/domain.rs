//! Abstract values, and what the operations of the language do to them.

use indexmap::IndexSet;
use la_arena::{Idx, RawIdx};
use pleach_automata::{
    Algebra, Budget, Class, Exhausted, IntSet, Interval, Rule, StateId, Store, Symbol,
};
use pleach_flow::solver_operator;
use pleach_lang::{
    code::{Code, Instruction},
    ir::Arithmetic,
};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

/// Each remainder multiplies the abstract integers. Twelve serves 2, 3, 4 and 6 at once.
const LARGEST_MODULUS: i128 = 12;
/// Testing an abstract integer against a set is one look-up, so several count as a step.
const INTS_PER_STEP: usize = 8;
/// A tuple counts as one step, and one more for so many values.
const VALUES_PER_STEP: usize = 4;

/// A position in [`Domain::ints`].
pub(super) type IntId = Idx<Ints>;
/// A position in [`Domain::shapes`].
pub(super) type ShapeId = Idx<Shape>;

pub(super) fn id_at<T>(position: usize) -> Idx<T> {
    Idx::from_raw(RawIdx::from_u32(pleach_automata::id(position)))
}

pub(super) fn position_of<T>(id: Idx<T>) -> usize {
    id.into_raw().into_u32() as usize
}

/// A root, with abstract values for its arguments.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Shape {
    symbol: Symbol,
    pub(super) args: Values,
}

/// Whether one value can be less than another, equal to it, and greater.
#[derive(Clone, Copy)]
pub(super) struct Orderings {
    pub(super) less: bool,
    pub(super) equal: bool,
    pub(super) greater: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// Unassigned, or dead.
    Unset,
    Int(IntId),
    Term(Class),
    /// A term that has been looked into. Keeping its shape is what relates `head(L)` to `tail(L)`.
    Shaped(Class, ShapeId),
}

impl Value {
    /// Without its shape.
    pub(super) fn plain(self) -> Self {
        if let Self::Shaped(class, _) = self { Self::Term(class) } else { self }
    }
}

pub(super) type Values = SmallVec<[Value; 4]>;

/// The integers of an interval that leave one remainder.
#[derive(Clone, Copy)]
pub(super) struct Ints {
    interval: Interval,
    remainder: i128,
    class: Class,
}

/// Integers are also told apart by their remainders, if the code takes any by small constants.
pub(super) fn modulus(mut modulus: i128, code: &Code) -> i128 {
    for pair in code.instructions.windows(2) {
        if let [
            Instruction::Int { target, value: divisor @ 2.. },
            Instruction::Arithmetic { operator: Arithmetic::Remainder, right, .. },
        ] = *pair
            && target == right
        {
            // A small number times a 64-bit one cannot overflow.
            let multiple = num_integer::lcm(modulus, i128::from(divisor));
            if multiple <= LARGEST_MODULUS {
                modulus = multiple;
            }
        }
    }
    modulus
}

pub(super) struct Domain<'a> {
    store: &'a Store,
    pub(super) budget: &'a mut Budget,
    algebra: Algebra,
    /// The roots that an open set can offer: all that matter, and one that stands for the rest.
    signature: Vec<Symbol>,
    modulus: i128,
    ints: Vec<Ints>,
    /// The ways in which terms have been built, by the program or as inputs. A term is only ever
    /// taken apart in one of these ways.
    pub(super) shapes: IndexSet<Shape, FxBuildHasher>,
    shape_classes: Vec<Class>,
    shapes_by_class: FxHashMap<Class, Vec<ShapeId>>,
    members: FxHashMap<StateId, IndexSet<Value, FxBuildHasher>>,
    /// `false` and `true`.
    pub(super) booleans: [Value; 2],
}

impl<'a> Domain<'a> {
    /// Every set that will be asked about must be among the seeds.
    pub(super) fn new(
        store: &'a mut Store,
        spare: &[Symbol],
        mut seeds: Vec<StateId>,
        modulus: i128,
        budget: &'a mut Budget,
    ) -> Result<Self, Exhausted> {
        let truths = ["false", "true"].map(|name| store.symbol(name, 0));
        seeds.extend(truths.map(|symbol| store.construct(symbol, &[])));
        seeds.push(Store::ANY);
        if modulus > 1 {
            for remainder in 0..modulus as i64 {
                seeds.push(store.ints(IntSet::single(remainder)));
            }
        }
        let algebra = Algebra::new(store.automaton(), seeds, budget)?;
        let mut ints = Vec::new();
        for &(interval, class) in algebra.stretches() {
            let is_bounded = interval.low != Interval::BELOW && interval.high != Interval::ABOVE;
            let count =
                if is_bounded { modulus.min(interval.high - interval.low + 1) } else { modulus };
            for step in 0..count {
                let remainder = (interval.low + step).rem_euclid(modulus);
                ints.push(Ints { interval, remainder, class });
            }
        }
        let signature = algebra.symbols().iter().chain(spare.last()).copied().collect();

        let booleans = [Value::Unset; 2];
        let mut domain = Self {
            store,
            budget,
            algebra,
            signature,
            modulus,
            ints,
            shapes: IndexSet::default(),
            shape_classes: Vec::new(),
            shapes_by_class: FxHashMap::default(),
            members: FxHashMap::default(),
            booleans,
        };
        domain.booleans = [
            domain.construct(truths[0], Values::new())?,
            domain.construct(truths[1], Values::new())?,
        ];
        Ok(domain)
    }

    pub(super) fn construct(&mut self, symbol: Symbol, args: Values) -> Result<Value, Exhausted> {
        self.budget.spend(1)?;
        let shape = Shape { symbol, args };
        if let Some(known) = self.shapes.get_index_of(&shape) {
            return Ok(Value::Term(self.shape_classes[known]));
        }
        let classes: SmallVec<[Class; 4]> =
            shape.args.iter().filter_map(|&arg| self.class(arg)).collect();
        let class = self.algebra.apply(symbol, &classes, self.budget)?;
        self.shapes_by_class.entry(class).or_default().push(id_at(self.shapes.len()));
        self.shapes.insert(shape);
        self.shape_classes.push(class);
        Ok(Value::Term(class))
    }

    pub(super) fn class_of_shape(&self, shape: ShapeId) -> Class {
        self.shape_classes[position_of(shape)]
    }

    pub(super) fn shapes_of(&self, class: Class) -> &[ShapeId] {
        self.shapes_by_class.get(&class).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_in(&self, value: Value, set: StateId) -> bool {
        self.class(value).is_some_and(|class| self.algebra.is_in(class, set))
    }

    /// The abstract values of a set's members. All their shapes become known.
    pub(super) fn members(&mut self, set: StateId) -> Result<Vec<Value>, Exhausted> {
        if !self.members.contains_key(&set) {
            self.find_members(set)?;
        }
        Ok(self.members[&set].iter().copied().collect())
    }

    /// The least solution of: `S → f(S₁ … Sₙ)` and `vᵢ ∈ Sᵢ` give `f(v₁ … vₙ) ∈ S`.
    fn find_members(&mut self, set: StateId) -> Result<(), Exhausted> {
        let mut states = self.store.automaton().reachable([set]);
        let is_open = states.iter().any(|&state| self.store[state].all_except.is_some());
        if is_open && !states.contains(&Store::ANY) {
            states.push(Store::ANY);
        }
        states.retain(|state| !self.members.contains_key(state));
        for &state in &states {
            self.budget.spend(self.ints.len() / INTS_PER_STEP)?;
            let ints = (0..self.ints.len())
                .map(|position| Value::Int(id_at(position)))
                .filter(|&int| self.is_in(int, state))
                .collect();
            self.members.insert(state, ints);
        }
        let mut rules = Vec::new();
        for &state in states.iter().rev() {
            for rule in self.rules(state) {
                rules.push((state, rule));
            }
        }
        let mut grew = true;
        while grew {
            grew = false;
            for (state, rule) in &rules {
                let choices =
                    rule.args.iter().map(|arg| self.members[arg].iter().copied().collect());
                for args in product(choices, self.budget)? {
                    let value = self.construct(rule.symbol, args)?;
                    grew |= self.members.entry(*state).or_default().insert(value);
                }
            }
        }
        Ok(())
    }

    fn rules(&self, state: StateId) -> impl Iterator<Item = Rule> {
        let held = &self.store[state];
        let alphabet = self.store.alphabet();
        let open = self.signature.iter().filter(|&&symbol| held.is_open_to(symbol));
        held.rules
            .iter()
            .cloned()
            .chain(open.map(|&symbol| Rule::new(symbol, vec![Store::ANY; alphabet.arity(symbol)])))
    }

    pub(super) fn int(&self, value: i64) -> Values {
        self.ints_in(&IntSet::single(value), Some(value.into()))
    }

    /// A zero divisor gives no result.
    pub(super) fn arithmetic(&self, operator: Arithmetic, left: IntId, right: IntId) -> Values {
        let a = self.ints[position_of(left)];
        let b = self.ints[position_of(right)];
        let mut results = solver_operator(operator).apply(&a.set(), &b.set());
        let divisor = b.set().as_single().map(i128::from);
        let remainder = match operator {
            Arithmetic::Add => Some(a.remainder + b.remainder),
            Arithmetic::Subtract => Some(a.remainder - b.remainder),
            Arithmetic::Multiply => Some(a.remainder * b.remainder),
            Arithmetic::Remainder
                if let Some(divisor @ 1..) = divisor
                    && self.modulus % divisor == 0 =>
            {
                results = IntSet::from_iter([Interval::new(
                    a.remainder % divisor,
                    a.remainder % divisor,
                )]);
                None
            }
            _ => None,
        };
        self.ints_in(&results, remainder.or(results.as_single().map(i128::from)))
    }

    pub(super) fn may_be_zero(&self, int: IntId) -> bool {
        self.ints[position_of(int)].set().contains(0)
    }

    pub(super) fn ordering(&self, left: IntId, right: IntId) -> Orderings {
        let a = self.ints[position_of(left)].interval;
        let b = self.ints[position_of(right)].interval;
        let is_mixed = a == b && (a.low != a.high || i64::try_from(a.low).is_err());
        Orderings {
            less: a.low < b.low || is_mixed,
            equal: left == right,
            greater: a.low > b.low || is_mixed,
        }
    }

    /// Values that can differ count as both less and greater.
    pub(super) fn equality(&self, left: Value, right: Value) -> Orderings {
        let is_single =
            |class| self.algebra.states(class).iter().any(|&state| self.store.is_single(state));
        let is_distinct = match (left, right) {
            (Value::Shaped(_, a), Value::Shaped(_, b)) if a != b => true,
            _ => left.plain() != right.plain(),
        };
        let may_differ = is_distinct || !self.class(left).is_some_and(is_single);
        Orderings { less: may_differ, equal: !is_distinct, greater: may_differ }
    }

    fn ints_in(&self, set: &IntSet, remainder: Option<i128>) -> Values {
        let remainder = remainder.map(|remainder| remainder.rem_euclid(self.modulus));
        let mut values = Values::new();
        for interval in set.intervals() {
            let start = self.ints.partition_point(|ints| ints.interval.high < interval.low);
            let end = self.ints.partition_point(|ints| ints.interval.low <= interval.high);
            for position in start..end {
                if remainder.is_none_or(|remainder| remainder == self.ints[position].remainder) {
                    values.push(Value::Int(id_at(position)));
                }
            }
        }
        values
    }

    fn class(&self, value: Value) -> Option<Class> {
        match value {
            Value::Unset => None,
            Value::Int(int) => Some(self.ints[position_of(int)].class),
            Value::Term(class) | Value::Shaped(class, _) => Some(class),
        }
    }
}

impl Ints {
    fn set(self) -> IntSet {
        IntSet::from_iter([self.interval])
    }
}

/// Every way to take one value from each list.
pub(super) fn product(
    choices: impl Iterator<Item = Vec<Value>>,
    budget: &mut Budget,
) -> Result<Vec<Values>, Exhausted> {
    let choices: Vec<_> = choices.collect();
    let count = choices.iter().fold(1, |count: usize, values| count.saturating_mul(values.len()));
    budget.spend(count.saturating_mul(1 + choices.len() / VALUES_PER_STEP))?;
    let mut tuples = Vec::with_capacity(count);
    for number in 0..count {
        // Each digit of the number picks from one list.
        let mut digits = number;
        let mut tuple = Values::with_capacity(choices.len());
        for values in &choices {
            tuple.push(values[digits % values.len()]);
            digits /= values.len();
        }
        tuples.push(tuple);
    }
    Ok(tuples)
}
