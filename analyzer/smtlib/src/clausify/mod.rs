//! From assertions to Horn clauses: each way to make an assertion false is one clause.
//!
//! Equalities are solved by unification, and disequality is a relation with clauses of its own.
//! Where multiplying out would give too many clauses, each disjunction, `ite` and selector gets a
//! relation instead (Plaisted and Greenbaum's transformation), which keeps their number linear.
//! Arithmetic is never multiplied out: it becomes the clause's constraint.

mod cases;
mod clause;
mod constraint;
mod graph;
mod layout;
mod theory;
mod vocabulary;

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Pattern, Store, Symbol};
use pleach_formats::horn::NamedProblem;
use pleach_notation::{MAX_NESTING, Read, ReadError};
use pleach_solver::{Formula, HornClause};
use rustc_hash::FxHashSet;

pub use self::clause::Approximation;
use self::{
    cases::{Failure, Tableau},
    clause::{ClauseWriter, Written},
    theory::{Booleans, Theory},
    vocabulary::{Constrained, Vocabulary, fact},
};
use crate::{
    script::{Assertion, Check, Script},
    sexp,
    signature::{ConstructorId, SortId},
    term::{Operator, TermId},
};

/// Multiplying out is given up past so many clauses for one assertion, or so many steps.
const MOST_MULTIPLIED: usize = 512;
const MULTIPLYING_STEPS: u64 = 1_000_000;
/// A step may take some bytes of memory, so naming has a limit too.
const NAMING_STEPS: u64 = 30_000_000;
/// Booleans become integers if that spares an assertion so many clauses.
const FEWEST_SPARED: usize = 12;

/// The clauses of one check, with what it takes to carry a model of them back to the script.
#[derive(Debug)]
pub struct Clauses {
    pub named: NamedProblem,
    /// Why some of them are approximate.
    pub approximations: IndexSet<Approximation>,
    pub(crate) vocabulary: Vocabulary,
    /// The constructors of the relations' arguments that no clause has.
    pub(crate) unused: FxHashSet<ConstructorId>,
    /// If there are any such, or integers, a relation that holds of every term that a model knows of.
    pub(crate) universe: Option<Symbol>,
}

/// The clauses come with the sorts of all their symbols.
pub fn clausify(
    script: &Script,
    check: &Check,
    store: &mut Store,
    budget: &mut Budget,
) -> Read<Clauses> {
    let signature = &script.signature;
    let mut assertions = Vec::new();
    let mut sorts = IndexSet::new();
    for assertion in script.assertions(check)? {
        let subterms = script.terms.subterms(assertion.term);
        sexp::spend(budget, subterms.len(), &assertion.span)?;
        refuse_functions(script, assertion, &subterms)?;
        for &term in &subterms {
            signature.add_with_parts(script.terms[term].sort, &mut sorts);
        }
        assertions.push((assertion, subterms));
    }
    let has_integers = sorts.contains(&SortId::INT);
    let mut booleans = Booleans::Constructors;
    if has_integers && assertions.iter().any(|it| splits_on_booleans(script, it.0, &it.1, budget)) {
        booleans = Booleans::Integers;
    }

    let vocabulary = Vocabulary::new(booleans);
    let mut writer = ClauseWriter { store, signature, vocabulary, nodes_written: 0 };
    let mut named = NamedProblem::default();
    let mut approximations = IndexSet::new();
    for (assertion, subterms) in assertions {
        let theory = Theory::new(script, booleans, &subterms);
        let clauses = clauses_of(&theory, assertion, &mut writer, budget);
        for (clause, approximation) in clauses.map_err(|failure| refusal(failure, assertion))? {
            if let Some(approximation) = approximation {
                approximations.insert(approximation);
                named.problem.approximate.insert(named.names.len());
            }
            add(&mut named, clause, &assertion.name);
        }
    }
    let mut vocabulary = writer.vocabulary;
    for clause in vocabulary.disequality_clauses(store, signature) {
        add(&mut named, clause, "the meaning of `distinct`");
    }
    for clause in vocabulary.equality_clauses() {
        add(&mut named, (clause, Formula::TRUE), "the meaning of `=`");
    }
    let used = used_symbols(&named.problem.clauses);
    vocabulary.relations.sort_by_cached_key(|_, symbol| used.get_index_of(symbol));
    vocabulary.complete_datatypes(store, signature);
    let printed = vocabulary.sorts(signature);
    let mut unused = FxHashSet::default();
    let mut open_sort = printed.iter().copied().find(|&sort| booleans.is_numeric(sort));
    for (&constructor, symbol) in &vocabulary.constructors {
        let sort = signature[constructor].sort;
        if !used.contains(symbol) && printed.contains(&sort) {
            unused.insert(constructor);
            open_sort.get_or_insert(sort);
        }
    }
    let universe = open_sort.map(|sort| vocabulary.fresh(store, "any|", vec![sort]));
    if let Some(relation) = universe {
        let clause = fact(relation, vec![Pattern::Variable(0)]);
        add(&mut named, (clause, Formula::TRUE), "the universe");
    }
    named.problem.defaults = vocabulary.defaults(store, signature);
    named.problem.signature = vocabulary.declarations(signature);
    Ok(Clauses { named, approximations, vocabulary, unused, universe })
}

fn refuse_functions(script: &Script, assertion: &Assertion, subterms: &[TermId]) -> Read<()> {
    for &id in subterms {
        let term = &script.terms[id];
        if let Operator::Apply(function) = term.operator
            && term.sort != SortId::BOOL
        {
            let name = &script.signature[function].name;
            let feature = format!("an uninterpreted function or constant (`{name}`)");
            return Err(ReadError::unsupported(assertion.span.clone(), feature));
        }
    }
    Ok(())
}

/// Whether the assertion gives many more clauses if `Bool` is a datatype than if it is not.
fn splits_on_booleans(
    script: &Script,
    assertion: &Assertion,
    subterms: &[TermId],
    budget: &mut Budget,
) -> bool {
    let mut count = |booleans| {
        let theory = Theory::new(script, booleans, subterms);
        let mut tableau = Tableau::new(&theory, false);
        tableau.falsify(assertion.term);
        let counted = budget.within(MULTIPLYING_STEPS, |budget| {
            let mut cases = 0;
            while cases < MOST_MULTIPLIED && tableau.next_case(budget)?.is_some() {
                cases += 1;
            }
            Ok::<_, Failure>(cases)
        });
        // A failure that is not one of size comes up again when the clauses are written.
        counted.unwrap_or(MOST_MULTIPLIED)
    };
    let cases = count(Booleans::Constructors);
    cases > FEWEST_SPARED && count(Booleans::Integers) + FEWEST_SPARED <= cases
}

fn clauses_of(
    theory: &Theory<'_>,
    assertion: &Assertion,
    writer: &mut ClauseWriter<'_>,
    budget: &mut Budget,
) -> Result<IndexSet<Written>, Failure> {
    let written = writer.nodes_written;
    let multiplied = budget.within(MULTIPLYING_STEPS, |budget| {
        expand(Tableau::new(theory, false), assertion, writer, MOST_MULTIPLIED, budget)
    });
    match multiplied {
        Err(Failure::TooLarge | Failure::Exhausted(Exhausted::Steps(_))) => {
            writer.nodes_written = written;
            budget.within(NAMING_STEPS, |budget| {
                expand(Tableau::new(theory, true), assertion, writer, usize::MAX, budget)
            })
        }
        result => result,
    }
}

fn expand(
    mut tableau: Tableau<'_>,
    assertion: &Assertion,
    writer: &mut ClauseWriter<'_>,
    most_clauses: usize,
    budget: &mut Budget,
) -> Result<IndexSet<Written>, Failure> {
    let mut clauses = IndexSet::new();
    let mut relations = Vec::new();
    let mut defined = 0;
    tableau.falsify(assertion.term);
    loop {
        let case = tableau.next_case(budget)?;
        for part in relations.len()..tableau.parts.len() {
            let name = format!("part {}|{}", part + 1, assertion.name);
            relations.push(writer.vocabulary.fresh(writer.store, &name, tableau.part_sorts(part)));
        }
        if let Some(case) = case {
            clauses.extend(writer.clauses(case, &tableau, &relations, budget)?);
            if clauses.len() > most_clauses {
                return Err(Failure::TooLarge);
            }
        } else if defined < tableau.parts.len() {
            tableau.define(defined);
            defined += 1;
        } else {
            return Ok(clauses);
        }
    }
}

fn refusal(failure: Failure, assertion: &Assertion) -> ReadError {
    let span = assertion.span.clone();
    let message = match failure {
        Failure::Unsupported(feature) => return ReadError::unsupported(span, feature),
        Failure::TooDeep => format!("a term here is nested more than {MAX_NESTING} levels deep"),
        Failure::TooLarge | Failure::Exhausted(Exhausted::Steps(_)) => {
            "this assertion is too large once it is expanded".into()
        }
        Failure::Exhausted(exhausted) => format!("{exhausted} while this was being read"),
    };
    ReadError::limit(span, message)
}

/// In the order in which the clauses have them.
fn used_symbols(clauses: &[HornClause]) -> IndexSet<Symbol> {
    let mut symbols = IndexSet::new();
    for atom in clauses.iter().flat_map(|clause| clause.head.iter().chain(&clause.body)) {
        symbols.insert(atom.relation);
        for term in atom.args.iter().flat_map(Pattern::subpatterns) {
            if let Pattern::Apply(symbol, _) = term {
                symbols.insert(*symbol);
            }
        }
    }
    symbols
}

fn add(named: &mut NamedProblem, (clause, constraint): Constrained, name: &str) {
    if !constraint.is_true() {
        named.problem.constraints.insert(named.names.len(), constraint);
    }
    named.problem.clauses.push(clause);
    named.names.push(name.into());
}
