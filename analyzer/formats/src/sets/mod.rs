//! Reads set constraints: `.sc` files, and what [`crate::constraints::write`] prints.

mod exactness;
mod syntax;

use std::ops::Range;

use indexmap::IndexMap;
use pleach_automata::{Budget, Exhausted, IntSet, Rule, State, StateId, Store, deep};
use pleach_notation::{ErrorKind, MAX_NESTING, Read, ReadError};
use pleach_solver::{Clauses, Constraints, Expr, Host, Normaliser, SetId};
use rustc_hash::FxHashMap;

use self::{
    exactness::is_exact,
    syntax::{File, Form, Set},
};

/// A few types that each apply the one before twice have more instances than fit in memory. So each
/// part of an instance costs about what the solver will keep for it.
const STEPS_PER_EXPANDED_SET: usize = 50;

#[derive(Clone, Debug, Default)]
pub struct System {
    pub constraints: Constraints,
    /// Those with bounds come first, in the order of the file.
    pub variables: IndexMap<String, SetId>,
}

/// A store in which the solver keeps to a budget for each operation.
pub struct Limited<'a> {
    pub store: &'a mut Store,
    pub budget: Budget,
}

impl Host for Limited<'_> {
    fn store(&mut self) -> &mut Store {
        self.store
    }

    fn steps(&self) -> u64 {
        self.budget.remaining()
    }

    fn budget(&self) -> Budget {
        self.budget.share(self.steps())
    }
}

/// The budget is for complements and instances of types, which are worked out while reading.
pub fn read(text: &str, store: &mut Store, budget: &mut Budget) -> Read<System> {
    let file = syntax::file(text)?;
    let mut lowering = Lowering::new(&file, store, budget);
    let mut scope = Scope::default();
    let variables: Vec<_> = file.bounds.iter().map(|bound| scope.variable(bound.0)).collect();
    for ((_, bound, guard), variable) in file.bounds.iter().zip(variables) {
        let bound = lowering.set(bound, &mut scope, None)?;
        let guard = guard.as_ref().map(|it| lowering.set(it, &mut scope, None)).transpose()?;
        scope.system.constraints.include(variable, bound, guard);
    }
    Ok(scope.system)
}

/// Reads `X(set)`, which asks whether the variable has a member in a set without variables.
pub fn read_goal<'a>(
    text: &'a str,
    store: &mut Store,
    budget: &mut Budget,
) -> Read<(&'a str, StateId)> {
    let (variable, set, mut file) = syntax::goal(text)?;
    file.is_open = true;
    Ok((variable, Lowering::new(&file, store, budget).evaluate(&set, &[])?))
}

/// A type's parameters, each with its argument and that argument's value if it has no variables.
type Params<'a> = [(&'a str, SetId, Option<StateId>)];

#[derive(Default)]
struct Scope<'a> {
    system: System,
    instances: FxHashMap<(&'a str, Vec<SetId>), SetId>,
    /// Whether a type has been used within itself, so that arithmetic may be widened.
    has_recursion: bool,
}

impl Scope<'_> {
    fn variable(&mut self, name: &str) -> SetId {
        let System { constraints, variables } = &mut self.system;
        *variables.entry(name.into()).or_insert_with(|| constraints.variable())
    }

    fn add(&mut self, expr: Expr) -> SetId {
        self.system.constraints.add(expr)
    }

    fn union(&mut self, variable: SetId, parts: &[SetId]) -> SetId {
        for &part in parts {
            self.system.constraints.include(variable, part, None);
        }
        variable
    }
}

struct Lowering<'a> {
    file: &'a File<'a>,
    store: &'a mut Store,
    budget: &'a mut Budget,
    any: StateId,
    /// The types being expanded, each with the number of `~` around it.
    expanding: Vec<(&'a str, usize)>,
    negations: usize,
    /// For each constructor, its arities.
    arities: FxHashMap<&'a str, Vec<usize>>,
    /// The sets that have been evaluated, by their place and the values of the parameters.
    values: FxHashMap<(Range<usize>, Vec<Option<StateId>>), StateId>,
}

fn argument_for(name: &str, params: &Params<'_>, set: &Set<'_>) -> Read<SetId> {
    if let Some(&(_, argument, _)) = params.iter().find(|&&(param, ..)| param == name) {
        return Ok(argument);
    }
    let message = format!("the variable `{name}` cannot stand under `~`, in a type or in a goal");
    Err(ReadError::malformed(set.span.clone(), message))
}

fn out_of_budget(set: &Set<'_>, exhausted: Exhausted) -> ReadError {
    let advice = match exhausted {
        Exhausted::Time => "; `--timeout` allows more",
        _ => ", as its types or complements are too large",
    };
    ReadError::limit(set.span.clone(), format!("this set was not worked out: {exhausted}{advice}"))
}

impl<'a> Lowering<'a> {
    fn new(file: &'a File<'a>, store: &'a mut Store, budget: &'a mut Budget) -> Self {
        let mut rules = Vec::new();
        let mut arities = FxHashMap::<_, Vec<_>>::default();
        for &(name, arity) in file.names.iter().filter(|it| !file.types.contains_key(it.0)) {
            rules.push(Rule::new(store.symbol(name, arity), vec![StateId::draft(0); arity]));
            arities.entry(name).or_default().push(arity);
        }
        rules.sort();
        let ints = if file.has_ints { IntSet::all() } else { IntSet::default() };
        let any = if file.is_open {
            Store::ANY
        } else {
            store.import(vec![State { ints, rules, all_except: None }])[0]
        };
        let values = FxHashMap::default();
        Self { file, store, budget, any, expanding: Vec::new(), negations: 0, arities, values }
    }

    /// The value of a set without variables.
    fn evaluate(&mut self, set: &'a Set<'a>, params: &Params<'a>) -> Read<StateId> {
        let key = (set.span.clone(), params.iter().map(|&(_, _, value)| value).collect());
        if let Some(&value) = self.values.get(&key) {
            return Ok(value);
        }
        let mut scope = Scope::default();
        let known = params
            .iter()
            .filter_map(|&(name, _, value)| Some((name, scope.add(Expr::Known(value?)), value)));
        let known: Vec<_> = known.collect();
        let root = deep(|| self.set(set, &mut scope, Some(&known)))?;
        let mut clauses = Clauses::default();
        let constraints = &scope.system.constraints;
        let translation = clauses.translate(constraints);
        let root = translation.of(root);
        let mut wanted = vec![root];
        let mut operations = Vec::new();
        for set in constraints.sets() {
            if let Expr::Arithmetic(operator, left, right) = constraints[set] {
                let operands = [translation.of(left), translation.of(right)];
                wanted.extend(operands);
                operations.push((operator, operands));
            }
        }
        let mut host = Limited { store: self.store, budget: self.budget.clone() };
        let solution = Normaliser::for_predicates(clauses, wanted).solve(&mut host);
        // A set that holds too much would give a complement that holds too little.
        if let Some(exhausted) = solution.exhausted() {
            return Err(out_of_budget(set, exhausted));
        }
        for (operator, operands) in operations {
            let [left, right] = operands.map(|operand| &self.store[solution[operand]].ints);
            if scope.has_recursion || !is_exact(operator, left, right) {
                let feature = "arithmetic that can only be approximated, under `~` or in a goal,";
                return Err(ReadError::unsupported(set.span.clone(), feature));
            }
        }
        self.values.insert(key, solution[root]);
        Ok(solution[root])
    }

    fn negated(&mut self, set: &'a Set<'a>, params: Option<&Params<'a>>) -> Read<StateId> {
        self.negations += 1;
        let value = self.evaluate(set, params.unwrap_or_default());
        self.negations -= 1;
        value
    }

    /// With `params`, those are the only variables allowed.
    fn set(
        &mut self,
        set: &'a Set<'a>,
        scope: &mut Scope<'a>,
        params: Option<&Params<'a>>,
    ) -> Read<SetId> {
        let limit = |exhausted| out_of_budget(set, exhausted);
        let steps = if self.expanding.is_empty() { 1 } else { STEPS_PER_EXPANDED_SET };
        self.budget.spend(steps).map_err(limit)?;
        if let Form::Not = set.form {
            let left_out = self.negated(&set.args[0], params)?;
            let rest = self.store.difference(self.any, left_out, self.budget).map_err(limit)?;
            return Ok(scope.add(Expr::Known(rest)));
        }
        let mut args = Vec::new();
        let mut left_out = Vec::new();
        for arg in &set.args {
            // A difference never builds the complement, which may be far larger.
            if matches!((set.form, arg.form), (Form::Intersect, Form::Not)) && !args.is_empty() {
                left_out.push(self.negated(&arg.args[0], params)?);
            } else {
                args.push(deep(|| self.set(arg, scope, params))?);
            }
        }
        let rest = args.iter().skip(1);
        Ok(match set.form {
            Form::Variable(name) => match params {
                None => scope.variable(name),
                Some(params) => argument_for(name, params, set)?,
            },
            Form::Name(name) => self.named(name, set, args, scope, params)?,
            Form::Project(name, index) => self.projection(name, index, args[0], set, scope)?,
            Form::Ints(low, high) => {
                scope.add(Expr::Known(self.store.ints(IntSet::range(low, high))))
            }
            Form::Cells => {
                let mut list = args[args.len() - 1];
                for &head in args.iter().rev().skip(1) {
                    list = self.construct("cons", &[head, list], scope);
                }
                list
            }
            Form::Union => {
                let variable = scope.add(Expr::Variable);
                scope.union(variable, &args)
            }
            Form::Intersect => {
                let common = rest.fold(args[0], |a, &b| scope.add(Expr::Intersect(a, b)));
                left_out.iter().fold(common, |a, &b| scope.add(Expr::Without(a, b)))
            }
            Form::Arithmetic(operator) => {
                rest.fold(args[0], |a, &b| scope.add(Expr::Arithmetic(operator, a, b)))
            }
            Form::Differs if self.file.is_open => scope.add(Expr::Differs(args[0])),
            Form::Differs => {
                let differing = scope.add(Expr::Differs(args[0]));
                let any = scope.add(Expr::Known(self.any));
                scope.add(Expr::Intersect(differing, any))
            }
            Form::Not => unreachable!("complements are evaluated above"),
        })
    }

    fn construct(&mut self, name: &str, args: &[SetId], scope: &mut Scope<'a>) -> SetId {
        scope.system.constraints.construct(self.store.symbol(name, args.len()), args)
    }

    /// The union of the projections for each constructor of this name that has such an argument.
    fn projection(
        &mut self,
        name: &str,
        index: u32,
        of: SetId,
        set: &Set<'_>,
        scope: &mut Scope<'a>,
    ) -> Read<SetId> {
        let mut parts = Vec::new();
        for &arity in self.arities.get(name).into_iter().flatten() {
            if arity > index as usize {
                let symbol = self.store.symbol(name, arity);
                parts.push(scope.add(Expr::Project { symbol, index, of }));
            }
        }
        match parts[..] {
            [] => {
                let message = format!(
                    "no constructor `{name}` has an argument {}; `symbols {name}/N` declares one",
                    index + 1
                );
                Err(ReadError::malformed(set.span.clone(), message))
            }
            [only] => Ok(only),
            _ => {
                let variable = scope.add(Expr::Variable);
                Ok(scope.union(variable, &parts))
            }
        }
    }

    /// Only a `~` in a type needs this, and it is an error there if the argument has variables.
    fn argument_value(
        &mut self,
        argument: &'a Set<'a>,
        params: Option<&Params<'a>>,
    ) -> Read<Option<StateId>> {
        if !self.file.has_complement_in_type {
            return Ok(None);
        }
        match self.evaluate(argument, params.unwrap_or_default()) {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.kind == ErrorKind::Limit => Err(error),
            Err(_) => Ok(None),
        }
    }

    fn named(
        &mut self,
        name: &'a str,
        set: &'a Set<'a>,
        args: Vec<SetId>,
        scope: &mut Scope<'a>,
        params: Option<&Params<'a>>,
    ) -> Read<SetId> {
        let Some((names, definition)) = self.file.types.get(name) else {
            return Ok(match (name, &args[..]) {
                ("any", []) => scope.add(Expr::Known(self.any)),
                ("never", []) => scope.add(Expr::Known(Store::EMPTY)),
                ("int", []) => scope.add(Expr::Known(Store::INT)),
                ("list", &[element]) => {
                    let list = scope.add(Expr::Variable);
                    let nil = self.construct("nil", &[], scope);
                    let cons = self.construct("cons", &[element, list], scope);
                    scope.union(list, &[nil, cons])
                }
                _ => self.construct(name, &args, scope),
            });
        };
        let refuse = |why: &str| {
            Err(ReadError::malformed(set.span.clone(), format!("the type `{name}` {why}")))
        };
        if names.len() != args.len() {
            return refuse(&format!("has {} parameters, not {}", names.len(), args.len()));
        }
        if let Some(&instance) = scope.instances.get(&(name, args.clone())) {
            if self.expanding.iter().any(|&(outer, _)| outer == name) {
                scope.has_recursion = true;
            }
            return Ok(instance);
        }
        match self.expanding.iter().find(|it| it.0 == name) {
            Some(outer) if outer.1 < self.negations => return refuse("uses itself under `~`"),
            Some(_) => return refuse("must pass its parameters on unchanged"),
            None if self.expanding.len() > MAX_NESTING => {
                return Err(ReadError::too_deep(set.span.clone()));
            }
            None => {}
        }
        let instance = scope.add(Expr::Variable);
        scope.instances.insert((name, args.clone()), instance);
        let mut bound = Vec::new();
        for ((&name, arg), written) in names.iter().zip(args).zip(&set.args) {
            bound.push((name, arg, self.argument_value(written, params)?));
        }
        self.expanding.push((name, self.negations));
        let body = deep(|| self.set(definition, scope, Some(&bound)));
        self.expanding.pop();
        Ok(scope.union(instance, &[body?]))
    }
}
