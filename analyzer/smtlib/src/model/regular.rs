//! A regular model in SMT-LIB.
//!
//! For each sort, a recursive function gives a term's class: its state in a deterministic
//! bottom-up automaton. A relation is then a condition on the classes of its arguments.

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Algebra, Budget, Class, Exhausted, StateId, Store, deep};

use super::{RecursiveFunction, Syntax};
use crate::{
    arithmetic::connected,
    clausify::Clauses,
    signature::{ConstructorId, FunctionId, Signature, SortId},
    sorted::SortedSet,
};

/// Determinising can be exponential. This many steps give a text of some tens of megabytes.
const MOST_STEPS: u64 = 20_000_000;
/// What a transition costs in steps, as the algebra remembers each one.
const TRANSITION_STEPS: usize = 8;

/// The response to `get-model`, with a definition for each of the functions.
pub fn model_text(
    signature: &Signature,
    functions: &[FunctionId],
    clauses: &Clauses,
    sets: &[SortedSet],
    store: &Store,
    budget: &mut Budget,
) -> Result<String, Exhausted> {
    budget.within(MOST_STEPS, |part| write_model(signature, functions, clauses, sets, store, part))
}

fn write_model(
    signature: &Signature,
    functions: &[FunctionId],
    clauses: &Clauses,
    sets: &[SortedSet],
    store: &Store,
    budget: &mut Budget,
) -> Result<String, Exhausted> {
    let arguments = sets.iter().flat_map(|set| store[set.atoms].children());
    let algebra = Algebra::new(store.automaton(), arguments, budget)?;
    let sorts = clauses.vocabulary.sorts(signature);
    let classes = sorts.into_iter().map(|sort| (sort, IndexSet::new())).collect();
    let syntax = Syntax::new(signature);
    let mut printer = Printer { signature, clauses, algebra, classes, budget, syntax };
    printer.find_classes()?;

    let atoms: IndexMap<_, _> = sets.iter().map(|set| (set.function, set.atoms)).collect();
    let mut definitions = Vec::new();
    for &function in functions {
        let atoms = atoms.get(&function).copied().unwrap_or(Store::EMPTY);
        let tuples: Vec<_> = store[atoms].rules.iter().map(|rule| &rule.args[..]).collect();
        let condition = printer.condition(&signature[function].parameters, &tuples)?;
        definitions.push(printer.syntax.definition(function, condition, printer.budget)?);
    }
    Ok(format!("(\n{}{})", printer.class_functions()?, definitions.concat()))
}

struct Printer<'p> {
    signature: &'p Signature,
    clauses: &'p Clauses,
    algebra: Algebra,
    /// The classes that each sort has terms in. The model knows them by their positions here.
    classes: IndexMap<SortId, IndexSet<Class>>,
    budget: &'p mut Budget,
    syntax: Syntax<'p>,
}

impl Printer<'_> {
    fn find_classes(&mut self) -> Result<(), Exhausted> {
        // The model does not tell numbers apart.
        for (&sort, classes) in &mut self.classes {
            if self.clauses.vocabulary.booleans.is_numeric(sort) {
                classes.extend(self.algebra.stretches().iter().map(|&(_, class)| class));
            }
        }
        let count = |this: &Self| this.classes.values().map(IndexSet::len).sum::<usize>();
        loop {
            let before = count(self);
            // The parts of a sort come after it.
            for sort in Vec::from_iter(self.classes.keys().rev().copied()) {
                if self.clauses.vocabulary.booleans.is_numeric(sort) {
                    continue;
                }
                for &constructor in &self.signature[sort].constructors {
                    self.add_classes(constructor, &mut Vec::new())?;
                }
            }
            if count(self) == before {
                return Ok(());
            }
        }
    }

    /// Adds the class of each term with this root whose first arguments have these classes.
    fn add_classes(&mut self, root: ConstructorId, args: &mut Vec<Class>) -> Result<(), Exhausted> {
        let Some(field) = self.signature[root].fields.get(args.len()) else {
            return self.class_of(root, args).map(drop);
        };
        for position in 0..self.classes[&field.sort].len() {
            args.push(self.classes[&field.sort][position]);
            deep(|| self.add_classes(root, args))?;
            args.pop();
        }
        Ok(())
    }

    fn class_of(&mut self, root: ConstructorId, args: &[Class]) -> Result<usize, Exhausted> {
        self.budget.spend(TRANSITION_STEPS + args.len())?;
        let symbol = self.clauses.vocabulary.constructors[&root];
        let class = self.algebra.apply(symbol, args, self.budget)?;
        Ok(self.classes[&self.signature[root].sort].insert_full(class).0)
    }

    /// A sort with one class needs no function.
    fn class_functions(&mut self) -> Result<String, Exhausted> {
        let mut functions = Vec::new();
        for sort in Vec::from_iter(self.classes.keys().copied()) {
            if self.classes[&sort].len() > 1 {
                let mut cases = Vec::new();
                for &constructor in &self.signature[sort].constructors {
                    cases.push(self.decision(constructor, &mut Vec::new())?);
                }
                let name = self.syntax.function_name("class", sort);
                functions.push(RecursiveFunction { name, sort, cases });
            }
        }
        Ok(self.syntax.recursive_functions(&functions))
    }

    /// The class of a term with this root, by cases on the arguments after the given ones.
    fn decision(
        &mut self,
        root: ConstructorId,
        args: &mut Vec<Class>,
    ) -> Result<String, Exhausted> {
        let at = args.len();
        let Some(field) = self.signature[root].fields.get(at) else {
            return Ok(self.class_of(root, args)?.to_string());
        };
        let mut outcomes = IndexMap::<String, Vec<usize>>::new();
        for position in 0..self.classes[&field.sort].len() {
            args.push(self.classes[&field.sort][position]);
            let outcome = deep(|| self.decision(root, args))?;
            args.pop();
            outcomes.entry(outcome).or_default().push(position);
        }
        // The commonest outcome needs no test.
        outcomes.sort_by_cached_key(|_, positions| positions.len());
        let (otherwise, _) = outcomes.pop().expect("every sort has a class");
        let mut text = String::new();
        for (outcome, positions) in &outcomes {
            text += &format!("(ite {} {outcome} ", self.membership(at, field.sort, positions));
        }
        Ok(text + &otherwise + &")".repeat(outcomes.len()))
    }

    /// That the parameters are in one of the products of sets.
    fn condition(&mut self, sorts: &[SortId], tuples: &[&[StateId]]) -> Result<String, Exhausted> {
        let mut options = IndexSet::new();
        for tuple in tuples {
            let mut tests = Vec::new();
            for (at, (&set, &sort)) in tuple.iter().zip(sorts).enumerate() {
                let classes = &self.classes[&sort];
                self.budget.spend(classes.len())?;
                let members = (0..classes.len()).filter(|&it| self.algebra.is_in(classes[it], set));
                let members = Vec::from_iter(members);
                if members.len() < classes.len() {
                    tests.push(self.membership(at, sort, &members));
                }
            }
            options.insert(connected("and", &tests, " "));
        }
        Ok(connected("or", &Vec::from_iter(options), "\n        "))
    }

    /// That a variable is in one of these classes, which are in order.
    fn membership(&self, variable: usize, sort: SortId, positions: &[usize]) -> String {
        let function = self.syntax.function_name("class", sort);
        let class = format!("({function} {})", self.syntax.variable(variable));
        let equation = |position: &usize| format!("(= {class} {position})");
        let count = self.classes[&sort].len();
        if 2 * positions.len() <= count {
            return connected("or", &Vec::from_iter(positions.iter().map(equation)), " ");
        }
        let others = (0..count).filter(|position| positions.binary_search(position).is_err());
        let others = Vec::from_iter(others.map(|position| equation(&position)));
        format!("(not {})", connected("or", &others, " "))
    }
}
