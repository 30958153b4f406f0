//! Abstract values, and what the operations of the language do to them.

use indexmap::IndexSet;
use pleach_automata::{
    Algebra, Budget, Class, Exhausted, IntSet, Interval, Rule, StateId, Store, Symbol, id,
};
use pleach_flow::solver_operator;
use pleach_lang::ir::{Arithmetic, Expr, Function};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// Unassigned, or dead.
    Unset,
    /// A position in [`Domain::ints`].
    Int(u32),
    Term(Class),
    /// A term that has been looked into: a position in [`Domain::shapes`]. Keeping it is what
    /// relates `head(L)` to `tail(L)`.
    Shaped(Class, u32),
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
struct Ints {
    interval: Interval,
    remainder: i128,
    class: Class,
}

/// Integers are also told apart by their remainders, if the code takes any by small constants.
pub(super) fn modulus<'a>(functions: impl Iterator<Item = &'a Function>) -> i128 {
    const LARGEST: i128 = 12;
    let divisors = functions.flat_map(|function| {
        function.exprs.values().filter_map(|expr| match *expr {
            Expr::Arithmetic(Arithmetic::Remainder, _, divisor)
                if let Expr::Int(divisor @ 2..) = function.exprs[divisor] =>
            {
                Some(i128::from(divisor))
            }
            _ => None,
        })
    });
    divisors.fold(1, |modulus, divisor| {
        (modulus..=LARGEST).find(|it| it % modulus == 0 && it % divisor == 0).unwrap_or(modulus)
    })
}

pub(super) struct Domain<'a> {
    store: &'a Store,
    pub(super) budget: Budget,
    algebra: Algebra,
    /// The roots that an open set can offer: all that matter, and one that stands for the rest.
    signature: Vec<Symbol>,
    modulus: i128,
    ints: Vec<Ints>,
    /// The ways in which terms have been built, by the program or as inputs. A term is only ever
    /// taken apart in one of these ways.
    pub(super) shapes: IndexSet<(Symbol, Values), FxBuildHasher>,
    shape_classes: Vec<Class>,
    shapes_by_class: FxHashMap<Class, Vec<u32>>,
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
        mut budget: Budget,
    ) -> Result<Self, Exhausted> {
        let truths = ["false", "true"].map(|name| store.symbol(name, 0));
        seeds.extend(truths.map(|symbol| store.construct(symbol, &[])));
        seeds.push(Store::ANY);
        seeds.extend(
            (0..modulus as i64)
                .filter(|_| modulus > 1)
                .map(|value| store.ints(IntSet::single(value))),
        );
        let algebra = Algebra::new(store.automaton(), seeds, &mut budget)?;
        let mut ints = Vec::new();
        for &(interval, class) in algebra.stretches() {
            let is_bounded = interval.low != Interval::BELOW && interval.high != Interval::ABOVE;
            let count =
                if is_bounded { modulus.min(interval.high - interval.low + 1) } else { modulus };
            ints.extend((0..count).map(|step| Ints {
                interval,
                remainder: (interval.low + step).rem_euclid(modulus),
                class,
            }));
        }
        let signature = algebra.symbols().iter().chain(spare.last()).copied().collect();
        let (shapes, shape_classes, shapes_by_class, members) = Default::default();
        let booleans = [Value::Unset; 2];
        let mut domain = Self {
            store,
            budget,
            algebra,
            signature,
            modulus,
            ints,
            shapes,
            shape_classes,
            shapes_by_class,
            members,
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
        let shape = (symbol, args);
        if let Some(known) = self.shapes.get_index_of(&shape) {
            return Ok(Value::Term(self.shape_classes[known]));
        }
        let classes: SmallVec<[Class; 4]> =
            shape.1.iter().filter_map(|&arg| self.class(arg)).collect();
        let class = self.algebra.apply(symbol, &classes, &mut self.budget)?;
        self.shapes_by_class.entry(class).or_default().push(id(self.shapes.len()));
        self.shapes.insert(shape);
        self.shape_classes.push(class);
        Ok(Value::Term(class))
    }

    pub(super) fn class_of_shape(&self, shape: usize) -> Class {
        self.shape_classes[shape]
    }

    pub(super) fn shapes_of(&self, class: Class) -> &[u32] {
        self.shapes_by_class.get(&class).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_in(&self, value: Value, set: StateId) -> bool {
        self.class(value).is_some_and(|class| self.algebra.is_in(class, set))
    }

    /// The abstract values of a set's members. All their shapes become known.
    pub(super) fn members(&mut self, set: StateId) -> Result<Vec<Value>, Exhausted> {
        if !self.members.contains_key(&set) {
            let mut states = self.store.automaton().reachable([set]);
            if states.iter().any(|&state| self.store[state].all_except.is_some())
                && !states.contains(&Store::ANY)
            {
                states.push(Store::ANY);
            }
            states.retain(|state| !self.members.contains_key(state));
            for &state in &states {
                self.budget.spend(self.ints.len() / 8)?;
                let ints = (0..id(self.ints.len()))
                    .map(Value::Int)
                    .filter(|&int| self.is_in(int, state))
                    .collect();
                self.members.insert(state, ints);
            }
            let rules: Vec<(StateId, Rule)> = states
                .iter()
                .rev()
                .flat_map(|&state| self.rules(state).map(move |rule| (state, rule)))
                .collect();
            let mut grew = true;
            while std::mem::take(&mut grew) {
                for (state, rule) in &rules {
                    for args in product(
                        rule.args.iter().map(|arg| self.members[arg].iter().copied().collect()),
                        &mut self.budget,
                    )? {
                        let value = self.construct(rule.symbol, args)?;
                        grew |= self.members.entry(*state).or_default().insert(value);
                    }
                }
            }
        }
        Ok(self.members[&set].iter().copied().collect())
    }

    fn rules(&self, state: StateId) -> impl Iterator<Item = Rule> {
        let (held, alphabet) = (&self.store[state], self.store.alphabet());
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
    pub(super) fn arithmetic(&self, operator: Arithmetic, left: u32, right: u32) -> Values {
        let (a, b) = (self.ints[left as usize], self.ints[right as usize]);
        let (mut results, divisor) = (
            solver_operator(operator).apply(&a.set(), &b.set()),
            b.set().as_single().map(i128::from),
        );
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

    /// Bounds on the measure of a value that is set.
    pub(super) fn measures(&self, value: Value) -> Option<(Option<i128>, Option<i128>)> {
        if let Value::Int(int) = value {
            let Interval { low, high } = self.ints[int as usize].interval;
            return Some((
                (low != Interval::BELOW).then_some(low),
                (high != Interval::ABOVE).then_some(high),
            ));
        }
        let closed = self
            .algebra
            .states(self.class(value)?)
            .iter()
            .map(|&state| &self.store[state])
            .filter(|state| state.all_except.is_none());
        let all_roots = |are_constants: bool| {
            closed.clone().any(|state| {
                state
                    .rules
                    .iter()
                    .take(9)
                    .enumerate()
                    .all(|(at, rule)| at < 8 && rule.args.is_empty() == are_constants)
            })
        };
        Some((Some(all_roots(false).into()), all_roots(true).then_some(0)))
    }

    pub(super) fn may_be_zero(&self, int: u32) -> bool {
        self.ints[int as usize].set().contains(0)
    }

    /// Whether the left can be less than the right, equal to it, and greater.
    pub(super) fn ordering(&self, left: u32, right: u32) -> [bool; 3] {
        let (a, b) = (self.ints[left as usize].interval, self.ints[right as usize].interval);
        let is_mixed = a == b && (a.low != a.high || i64::try_from(a.low).is_err());
        [a.low < b.low || is_mixed, left == right, a.low > b.low || is_mixed]
    }

    /// Whether the values can differ, and whether they can be equal.
    pub(super) fn equality(&self, left: Value, right: Value) -> [bool; 2] {
        let is_single =
            |class| self.algebra.states(class).iter().any(|&state| self.store.is_single(state));
        match (left, right) {
            (Value::Shaped(_, a), Value::Shaped(_, b)) if a != b => [true, false],
            _ if left.plain() != right.plain() => [true, false],
            _ => [!self.class(left).is_some_and(is_single), true],
        }
    }

    fn ints_in(&self, set: &IntSet, remainder: Option<i128>) -> Values {
        let overlapping = set.intervals().iter().flat_map(|interval| {
            let start = self.ints.partition_point(|ints| ints.interval.high < interval.low);
            start..self.ints.partition_point(|ints| ints.interval.low <= interval.high)
        });
        let fits = |&at: &usize| {
            remainder.is_none_or(|remainder| {
                remainder.rem_euclid(self.modulus) == self.ints[at].remainder
            })
        };
        overlapping.filter(fits).map(|at| Value::Int(id(at))).collect()
    }

    fn class(&self, value: Value) -> Option<Class> {
        match value {
            Value::Unset => None,
            Value::Int(int) => Some(self.ints[int as usize].class),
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
    budget.spend(count.saturating_mul(1 + choices.len() / 4))?;
    let tuple = |mut number: usize| {
        let pick = |values: &Vec<Value>| {
            let value = values[number % values.len()];
            number /= values.len();
            value
        };
        choices.iter().map(pick).collect()
    };
    Ok((0..count).map(tuple).collect())
}
