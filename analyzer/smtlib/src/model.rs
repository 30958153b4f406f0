//! A regular model in SMT-LIB.
//!
//! For each sort, a recursive function gives a term's class: its state in a deterministic
//! bottom-up automaton. A relation is then a condition on the classes of its arguments.

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Algebra, Budget, Class, Exhausted, StateId, Store, deep};

use crate::{
    clausify::Clauses,
    sexp::symbol,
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
    let mark = mark(signature);
    let mut printer = Printer { signature, clauses, algebra, classes, budget, mark };
    printer.find_classes()?;

    let atoms: IndexMap<_, _> = sets.iter().map(|set| (set.function, set.atoms)).collect();
    let mut definitions = Vec::new();
    for &function in functions {
        let atoms = atoms.get(&function).copied().unwrap_or(Store::EMPTY);
        let tuples: Vec<_> = store[atoms].rules.iter().map(|rule| &rule.args[..]).collect();
        definitions.push(printer.definition(function, &tuples)?);
    }
    Ok(format!("(\n{}{})", printer.class_functions()?, definitions.concat()))
}

/// A run of `!` that no name of the script has, to keep the model's own names apart.
fn mark(signature: &Signature) -> String {
    let constructors = signature.constructors.iter();
    let selectors = constructors.clone().flat_map(|it| &it.fields).map(|field| &field.selector);
    let functions = signature.functions.iter().map(|function| &function.name);
    let names = constructors.map(|constructor| &constructor.name).chain(selectors).chain(functions);
    let most = names.map(|name| name.matches('!').count()).max().unwrap_or(0);
    "!".repeat(most + 1)
}

struct Printer<'p> {
    signature: &'p Signature,
    clauses: &'p Clauses,
    algebra: Algebra,
    /// The classes that each sort has terms in. The model knows them by their positions here.
    classes: IndexMap<SortId, IndexSet<Class>>,
    budget: &'p mut Budget,
    mark: String,
}

impl Printer<'_> {
    fn find_classes(&mut self) -> Result<(), Exhausted> {
        let count = |this: &Self| this.classes.values().map(IndexSet::len).sum::<usize>();
        loop {
            let before = count(self);
            // The parts of a sort come after it.
            for sort in Vec::from_iter(self.classes.keys().rev().copied()) {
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
        let mut heads = Vec::new();
        let mut bodies = Vec::new();
        for sort in Vec::from_iter(self.classes.keys().copied()) {
            if self.classes[&sort].len() > 1 {
                let (name, text) = (self.class_function(sort), &self.signature[sort].text);
                heads.push(format!("({name} ((t{} {text})) Int)", self.mark));
                bodies.push(self.class_body(sort)?);
            }
        }
        if heads.is_empty() {
            return Ok(String::new());
        }
        let heads = heads.join("\n     ");
        let bodies = bodies.join("\n     ");
        Ok(format!("  (define-funs-rec\n    ({heads})\n    ({bodies}))\n"))
    }

    fn class_body(&mut self, sort: SortId) -> Result<String, Exhausted> {
        let subject = format!("t{}", self.mark);
        if sort == SortId::BOOL {
            let yes = self.class_of(ConstructorId::of_truth(true), &[])?;
            let no = self.class_of(ConstructorId::of_truth(false), &[])?;
            return Ok(format!("(ite {subject} {yes} {no})"));
        }
        let mut cases = Vec::new();
        for &id in &self.signature[sort].constructors {
            let constructor = &self.signature[id];
            let fields = (0..constructor.fields.len()).map(|at| self.variable(at));
            let pattern = match Vec::from_iter(fields).join(" ") {
                fields if fields.is_empty() => symbol(&constructor.name),
                fields => format!("({} {fields})", symbol(&constructor.name)),
            };
            cases.push(format!("({pattern} {})", self.decision(id, &mut Vec::new())?));
        }
        Ok(format!("(match {subject}\n       ({}))", cases.join("\n        ")))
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

    fn definition(&mut self, id: FunctionId, tuples: &[&[StateId]]) -> Result<String, Exhausted> {
        let function = &self.signature[id];
        let mut parameters = Vec::new();
        for (at, &sort) in function.parameters.iter().enumerate() {
            parameters.push(format!("({} {})", self.variable(at), self.signature[sort].text));
        }
        let body = if function.result == SortId::BOOL {
            self.condition(&function.parameters, tuples)?
        } else {
            self.example(function.result)?
        };
        let name = symbol(&function.name);
        let result = &self.signature[function.result].text;
        Ok(format!("  (define-fun {name} ({}) {result}\n    {body})\n", parameters.join(" ")))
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
        let class = format!("({} {})", self.class_function(sort), self.variable(variable));
        let equation = |position: &usize| format!("(= {class} {position})");
        let count = self.classes[&sort].len();
        if 2 * positions.len() <= count {
            return connected("or", &Vec::from_iter(positions.iter().map(equation)), " ");
        }
        let others = (0..count).filter(|position| positions.binary_search(position).is_err());
        let others = Vec::from_iter(others.map(|position| equation(&position)));
        format!("(not {})", connected("or", &others, " "))
    }

    /// Any value, for a function that no assertion uses.
    fn example(&mut self, sort: SortId) -> Result<String, Exhausted> {
        let Some(root) = self.signature[sort].example else { return Ok("0".into()) };
        let name = symbol(&self.signature[root].name);
        let mut parts = vec![format!("(as {name} {})", self.signature[sort].text)];
        self.budget.spend(parts[0].len())?;
        for field in self.signature.field_sorts(root) {
            parts.push(deep(|| self.example(field))?);
        }
        Ok(if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(" ")) })
    }

    fn class_function(&self, sort: SortId) -> String {
        let text = &self.signature[sort].text;
        if text.contains('|') {
            return format!("class{}{}", self.mark, sort.0);
        }
        symbol(&format!("class{}{text}", self.mark))
    }

    fn variable(&self, at: usize) -> String {
        format!("x{}{at}", self.mark)
    }
}

/// A conjunction or a disjunction of any number of formulas.
fn connected(connective: &str, formulas: &[String], separator: &str) -> String {
    match formulas {
        [] => (connective == "and").to_string(),
        [only] => only.clone(),
        _ => format!("({connective} {})", formulas.join(separator)),
    }
}
