//! Checks that variables are bound and, in a problem that uses TFF, that terms have the right sorts.
//!
//! The solver never sees the sorts. Without equality that loses nothing: any sort can be given more
//! elements without changing what is true, and well-sorted atoms have only well-sorted unifiers
//! (Claessen, Lillieström and Smallbone, "Sort It Out with Monotonicity", 2011).

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Pattern, Rule, State, StateId, Store, Symbol, deep};
use pleach_notation::{Read, ReadError};
use pleach_solver::Problem;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    formula::{BOOLEAN, Content, Formula, INDIVIDUAL, Sort, Term, TermKind},
    tokens::spell,
};

/// Each with one of its members.
const NUMBER_SORTS: [(&str, &str); 3] = [("$int", "0"), ("$rat", "0/1"), ("$real", "0.0")];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Type {
    pub(super) args: Vec<String>,
    pub(super) result: String,
}

impl Type {
    fn text(&self) -> String {
        match &self.args[..] {
            [] => self.result.clone(),
            [only] => format!("{only} > {}", self.result),
            args => format!("({}) > {}", args.join(" * "), self.result),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Signature {
    /// Whether the problem uses TFF. Otherwise only the names of the symbols matter.
    pub(super) is_typed: bool,
    /// The declared ones.
    sorts: IndexSet<String>,
    types: IndexMap<String, Type>,
    /// Numbers and distinct objects, which are never declared.
    literals: FxHashSet<String>,
    /// For each prefix, how many names have been made with it.
    counters: FxHashMap<&'static str, usize>,
}

/// What is wrong with a statement that parses.
pub(super) enum Mistake {
    Unbound(ReadError),
    IllSorted(ReadError),
}

fn ill_sorted<T>(span: &Range<usize>, message: String) -> Result<T, Mistake> {
    Err(Mistake::IllSorted(ReadError::malformed(span.clone(), message)))
}

/// For each variable, the sorts of its bindings, with the innermost last.
type Scope<'a> = FxHashMap<&'a str, Vec<&'a str>>;

impl Signature {
    pub(super) fn new(is_typed: bool) -> Self {
        Self { is_typed, ..Self::default() }
    }

    /// Takes in a declaration, or checks a formula.
    pub(super) fn add(&mut self, content: &Content, span: &Range<usize>) -> Result<(), Mistake> {
        match content {
            Content::Formula(formula) => return self.check(formula, &mut Scope::default()),
            Content::Sort(sort) => {
                self.sorts.insert(sort.name.clone());
            }
            Content::Symbol { name, args, result } => {
                for sort in args.iter().chain([result]) {
                    self.check_declared(sort).map_err(Mistake::IllSorted)?;
                }
                let args = args.iter().map(|sort| sort.name.clone()).collect();
                let declared = Type { args, result: result.name.clone() };
                let known = self.types.entry(name.clone()).or_insert_with(|| declared.clone());
                if *known != declared {
                    let message = format!("`{name}` already has the type `{}`", known.text());
                    return ill_sorted(span, message);
                }
            }
        }
        Ok(())
    }

    fn check_declared(&self, sort: &Sort) -> Read<()> {
        let name = &*sort.name;
        if [INDIVIDUAL, BOOLEAN].contains(&name) || is_numeric(name) || self.sorts.contains(name) {
            return Ok(());
        }
        Err(ReadError::malformed(sort.span.clone(), format!("the sort `{name}` is not declared")))
    }

    fn check<'a>(&mut self, formula: &'a Formula, scope: &mut Scope<'a>) -> Result<(), Mistake> {
        let parts = match formula {
            Formula::Truth(_) => return Ok(()),
            Formula::Atom(atom) => return self.check_term(atom, BOOLEAN, scope),
            Formula::Quantified(_, bindings, body) => {
                for binding in bindings {
                    if let Some(sort) = &binding.sort {
                        self.check_declared(sort).map_err(Mistake::IllSorted)?;
                    }
                    scope.entry(&binding.variable).or_default().push(binding.sort_name());
                }
                deep(|| self.check(body, scope))?;
                for binding in bindings {
                    scope.entry(&binding.variable).or_default().pop();
                }
                return Ok(());
            }
            Formula::Not(inner) => std::slice::from_ref(&**inner),
            Formula::Junction(_, parts) => parts,
            Formula::Implies(parts) | Formula::Equivalent(parts) => &parts[..],
        };
        parts.iter().try_for_each(|part| deep(|| self.check(part, scope)))
    }

    fn check_term(&mut self, term: &Term, wanted: &str, scope: &Scope<'_>) -> Result<(), Mistake> {
        let name = &term.name;
        let found = match term.kind {
            TermKind::Variable => {
                let Some(&sort) = scope.get(&**name).and_then(|sorts| sorts.last()) else {
                    let message = format!("no quantifier binds the variable `{name}`");
                    return Err(Mistake::Unbound(ReadError::malformed(term.span.clone(), message)));
                };
                sort.to_owned()
            }
            TermKind::Literal(sort) => {
                self.literals.insert(name.clone());
                self.types.insert(name.clone(), Type { args: Vec::new(), result: sort.into() });
                sort.to_owned()
            }
            TermKind::Symbol => {
                let Type { args, result } = self.type_of(term, wanted);
                if args.len() != term.args.len() {
                    let message = format!(
                        "`{name}` has the type `{}`, so it cannot have {} arguments",
                        self.types[name].text(),
                        term.args.len()
                    );
                    return ill_sorted(&term.span, message);
                }
                for (arg, sort) in term.args.iter().zip(&args) {
                    deep(|| self.check_term(arg, sort, scope))?;
                }
                result
            }
        };
        if self.is_typed && found != wanted {
            let message = format!("expected the sort `{wanted}`, but `{name}` has `{found}`");
            return ill_sorted(&term.span, message);
        }
        Ok(())
    }

    /// A symbol that is not declared is a predicate or a function on individuals.
    fn type_of(&mut self, term: &Term, wanted: &str) -> Type {
        let result = if wanted == BOOLEAN { BOOLEAN } else { INDIVIDUAL };
        let default =
            Type { args: vec![INDIVIDUAL.into(); term.args.len()], result: result.into() };
        match self.types.get(&term.name) {
            Some(known) if self.is_typed => return known.clone(),
            Some(_) => {}
            None => {
                self.types.insert(term.name.clone(), default.clone());
            }
        }
        default
    }

    /// A symbol whose name the problem does not use.
    pub(super) fn fresh(&mut self, prefix: &'static str, of: Type, store: &mut Store) -> Symbol {
        loop {
            let counter = self.counters.entry(prefix).or_default();
            *counter += 1;
            let name = format!("{prefix}{counter}");
            if !self.types.contains_key(&name) && !self.sorts.contains(&name) {
                let symbol = store.symbol(&name, of.args.len());
                self.types.insert(name, of);
                return symbol;
            }
        }
    }

    /// Tells the solver what to put in a proof where any term of the right sort will do. No sort
    /// is empty, so one without a constant is given one.
    pub(super) fn set_defaults(&mut self, problem: &mut Problem, store: &mut Store) {
        let mut constants = FxHashMap::default();
        for (sort, zero) in NUMBER_SORTS {
            constants.insert(sort.to_owned(), store.symbol(zero, 0));
        }
        for (name, of) in &self.types {
            if of.args.is_empty() {
                constants.entry(of.result.clone()).or_insert_with(|| store.symbol(name, 0));
            }
        }
        for (name, of) in self.types.clone() {
            let symbol = store.symbol(&name, of.args.len());
            for (position, sort) in of.args.into_iter().enumerate() {
                let constant = *constants.entry(sort.clone()).or_insert_with(|| {
                    self.fresh("some", Type { args: Vec::new(), result: sort }, store)
                });
                problem.defaults.insert((symbol, position), Pattern::Apply(constant, Vec::new()));
            }
        }
    }

    /// The set of well-sorted atoms. Any term may stand for a number.
    pub(super) fn atoms(&self, store: &mut Store) -> StateId {
        let mut sorts = IndexSet::from([BOOLEAN, INDIVIDUAL]);
        sorts.extend(self.sorts.iter().map(String::as_str));
        let state_of =
            |sort: &String| sorts.get_index_of(&**sort).map_or(Store::ANY, StateId::draft);
        let mut states = vec![State::default(); sorts.len()];
        for (name, of) in &self.types {
            if let Some(result) = sorts.get_index_of(&*of.result) {
                let args: Vec<_> = of.args.iter().map(state_of).collect();
                states[result].rules.push(Rule::new(store.symbol(name, args.len()), args));
            }
        }
        for state in &mut states {
            state.rules.sort();
        }
        store.import(states)[0]
    }

    /// `name: type` for every sort, and for the symbols whose spelling is among the words.
    pub(super) fn declarations(&self, words: &FxHashSet<&str>) -> Vec<String> {
        let mut declarations: Vec<_> =
            self.sorts.iter().map(|sort| format!("{sort}: $tType")).collect();
        for (name, of) in &self.types {
            let word = spell(name);
            if words.contains(&*word) && !self.literals.contains(name) {
                declarations.push(format!("{word}: {}", of.text()));
            }
        }
        declarations
    }
}

fn is_numeric(sort: &str) -> bool {
    NUMBER_SORTS.iter().any(|&(name, _)| name == sort)
}
