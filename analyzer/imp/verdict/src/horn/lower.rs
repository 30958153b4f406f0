//! From rules to the sorted clauses that the prover takes.

use indexmap::IndexMap;
use pleach_automata::{Alphabet, Budget, Exhausted, Pattern, Store, Symbol, deep};
use pleach_solver::{self as solver, Formula, Linear, Problem, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    STEPS_PER_CLAUSE,
    datatypes::Datatypes,
    rules::{Atom, Direction, Meaning, RelationId, Root, Rule, Rules, Term, Variable},
    sorts::Sorts,
};

/// A problem that is unsatisfiable if a check can fail.
pub struct Clauses {
    pub store: Store,
    pub problem: Problem,
    /// Of the relations that stand for code.
    pub(crate) meanings: IndexMap<Symbol, Meaning>,
}

/// `name` gives a word for a relation.
pub(super) fn lower(
    rules: &Rules,
    direction: Direction,
    alphabet: &Alphabet,
    name: &dyn Fn(&Meaning) -> String,
    budget: &mut Budget,
) -> Result<Clauses, Exhausted> {
    let mut datatypes = Datatypes::new(Sorts::infer(rules, budget)?, alphabet);
    let mut relations = FxHashMap::default();
    let mut meanings = IndexMap::new();
    for rule in &rules.rules {
        for atom in rule.from.iter().chain(&rule.conditions.atoms).chain(&rule.to) {
            relations.entry(atom.relation).or_insert_with(|| {
                let ids = datatypes.sorts.arguments(atom.relation).to_vec();
                let sorts = Vec::from_iter(ids.into_iter().map(|id| datatypes.sort(id)));
                let meaning = &rules.relations[atom.relation.0];
                let symbol = datatypes.relation(&name(meaning), &sorts);
                meanings.insert(symbol, meaning.clone());
                symbol
            });
        }
    }
    for (position, rule) in rules.rules.iter().enumerate() {
        budget.spend(
            STEPS_PER_CLAUSE * (1 + rule.conditions.atoms.len() + rule.conditions.conjuncts.len()),
        )?;
        let lowering = Lowering {
            datatypes: &mut datatypes,
            relations: &relations,
            values: FxHashMap::default(),
            variables: 0,
            body: Vec::new(),
            conjuncts: Vec::new(),
        };
        lowering.rule(position, rule, direction);
    }
    datatypes.define_disequalities(budget)?;
    let Datatypes { store, mut problem, .. } = datatypes;
    drop_trivial_atoms(&mut problem);
    Ok(Clauses { store, problem, meanings })
}

/// Writes one clause, with its variables numbered anew.
struct Lowering<'l, 'a> {
    datatypes: &'l mut Datatypes<'a>,
    relations: &'l FxHashMap<RelationId, Symbol>,
    /// What each of the rule's variables has become.
    values: FxHashMap<Variable, Pattern>,
    variables: usize,
    /// Beside the rule's own atoms.
    body: Vec<solver::Atom>,
    conjuncts: Vec<Formula>,
}

impl Lowering<'_, '_> {
    fn rule(mut self, position: usize, rule: &Rule, direction: Direction) {
        let mut excluded = IndexMap::<Variable, Vec<Root>>::new();
        for &(variable, root) in &rule.conditions.excluded {
            excluded.entry(variable).or_default().push(root);
        }
        for (variable, roots) in excluded {
            let id = self.datatypes.sorts.of_variable(position, variable);
            let sort = id.map(|id| self.datatypes.sort(id));
            if sort.is_some_and(|sort| !self.exclude(variable, sort, &roots)) {
                return;
            }
        }
        let (head, body) = rule.clause(direction);
        let mut body = Vec::from_iter(body.into_iter().map(|atom| self.atom(atom)));
        let head = head.map(|atom| self.atom(atom));
        for (at, [left, right]) in rule.conditions.different.iter().enumerate() {
            let sort = self.datatypes.sort(self.datatypes.sorts.differences[position][at]);
            let pair = [self.term(left, sort), self.term(right, sort)];
            self.differ(pair, sort);
        }
        for conjunct in &rule.conditions.conjuncts {
            let renamed = conjunct.substitute(&mut |variable| self.number(variable));
            self.conjuncts.push(renamed);
        }
        body.append(&mut self.body);
        let constraint = Formula::all(self.conjuncts);
        if !constraint.is_false() && head.as_ref().is_none_or(|head| !body.contains(head)) {
            self.datatypes.add_clause(head, body, constraint);
        }
    }

    /// False if no root is left.
    fn exclude(&mut self, variable: Variable, sort: Sort, roots: &[Root]) -> bool {
        let Sort::Datatype(datatype) = sort else { return !roots.contains(&Root::Integer) };
        let all = self.datatypes.problem.signature.constructors(datatype);
        let excluded = roots.iter().filter_map(|&root| self.datatypes.constructor(datatype, root));
        let excluded = FxHashSet::from_iter(excluded);
        let left = Vec::from_iter(all.iter().copied().filter(|it| !excluded.contains(it)));
        match left[..] {
            [] => return false,
            _ if excluded.is_empty() => {}
            [only] => {
                self.values.insert(variable, self.datatypes.general_term(only, self.variables));
                self.variables += self.datatypes.fields(only).len();
            }
            _ => {
                let relation = self.datatypes.subset(datatype, left);
                let args = vec![self.variable(variable)];
                self.body.push(solver::Atom { relation, args });
            }
        }
        true
    }

    fn differ(&mut self, pair: [Pattern; 2], sort: Sort) {
        match (pair, sort) {
            (pair, Sort::Datatype(datatype)) => {
                let relation = self.datatypes.disequality(datatype);
                self.body.push(solver::Atom { relation, args: pair.into() });
            }
            ([Pattern::Variable(left), Pattern::Variable(right)], Sort::Integer) => {
                self.conjuncts
                    .push(!Formula::equal(&Linear::variable(left), &Linear::variable(right)));
            }
            _ => unreachable!("an integer is always a variable"),
        }
    }

    fn atom(&mut self, atom: &Atom) -> solver::Atom {
        let relation = self.relations[&atom.relation];
        solver::Atom { relation, args: self.arguments(relation, &atom.args) }
    }

    fn arguments(&mut self, symbol: Symbol, args: &[Term]) -> Vec<Pattern> {
        let sorts = self.datatypes.fields(symbol);
        args.iter().zip(sorts).map(|(arg, sort)| deep(|| self.term(arg, sort))).collect()
    }

    fn term(&mut self, term: &Term, sort: Sort) -> Pattern {
        let (datatype, root, args) = match (term, sort) {
            (Term::Variable(variable), _) => return self.variable(*variable),
            (Term::Number(number), Sort::Integer) => return self.integer(number),
            (Term::Number(_), Sort::Datatype(it)) => {
                (it, Root::Integer, std::slice::from_ref(term))
            }
            (Term::Apply(symbol, args), Sort::Datatype(it)) => {
                (it, Root::Symbol(*symbol), &args[..])
            }
            (Term::Apply(..), Sort::Integer) => {
                unreachable!("a sort with a constructor is a datatype")
            }
        };
        let constructor =
            self.datatypes.constructor(datatype, root).expect("inference saw the term");
        Pattern::Apply(constructor, self.arguments(constructor, args))
    }

    /// A variable that is equal to the linear term.
    fn integer(&mut self, number: &Linear) -> Pattern {
        if let Some(only) = number.variables().next()
            && *number == Linear::variable(only)
        {
            return self.variable(only);
        }
        let value = number.substitute(&mut |variable| self.number(variable));
        self.conjuncts.push(Formula::equal(&Linear::variable(self.variables), &value));
        self.variables += 1;
        Pattern::Variable(self.variables - 1)
    }

    fn variable(&mut self, variable: Variable) -> Pattern {
        let value = self.values.entry(variable).or_insert_with(|| {
            self.variables += 1;
            Pattern::Variable(self.variables - 1)
        });
        value.clone()
    }

    fn number(&mut self, variable: Variable) -> Linear {
        match self.variable(variable) {
            Pattern::Variable(renamed) => Linear::variable(renamed),
            _ => unreachable!("a variable of a linear term is no term"),
        }
    }
}

/// Leaves out the relations that hold of every term of their sort, as most sets of inputs do.
fn drop_trivial_atoms(problem: &mut Problem) {
    // The clauses `p(f(X, …)) ⇐ q(X) ∧ …`, by relation and constructor.
    let mut general = FxHashMap::<(Symbol, Symbol), Vec<&[solver::Atom]>>::default();
    let mut trivial = FxHashSet::default();
    for (position, clause) in problem.clauses.iter().enumerate() {
        if let Some(head) = &clause.head
            && let [Pattern::Apply(constructor, args)] = &head.args[..]
            && problem.constraint(position).is_true()
            && args.iter().all(|arg| matches!(arg, Pattern::Variable(_)))
            && FxHashSet::from_iter(args).len() == args.len()
            && clause
                .body
                .iter()
                .all(|atom| matches!(&atom.args[..], [only] if args.contains(only)))
        {
            general.entry((head.relation, *constructor)).or_default().push(&clause.body);
            trivial.insert(head.relation);
        }
    }
    // By induction on terms, it is enough that the bodies have only such relations.
    loop {
        let assumed = trivial.clone();
        trivial.retain(|&relation| {
            let Some(&[Sort::Datatype(datatype)]) = problem.signature.arguments(relation) else {
                return false;
            };
            problem.signature.constructors(datatype).iter().all(|&constructor| {
                let mut bodies = general.get(&(relation, constructor)).into_iter().flatten();
                bodies.any(|body| body.iter().all(|atom| assumed.contains(&atom.relation)))
            })
        });
        if trivial.len() == assumed.len() {
            break;
        }
    }
    let mut constraints = std::mem::take(&mut problem.constraints);
    for (position, mut clause) in std::mem::take(&mut problem.clauses).into_iter().enumerate() {
        if clause.head.as_ref().is_none_or(|head| !trivial.contains(&head.relation)) {
            clause.body.retain(|atom| !trivial.contains(&atom.relation));
            if let Some(constraint) = constraints.remove(&position) {
                problem.constraints.insert(problem.clauses.len(), constraint);
            }
            problem.clauses.push(clause);
        }
    }
}
