//! From assertions to Horn clauses: each way to make an assertion false is one clause.
//!
//! Equalities are solved by unification, and disequality is a relation with clauses of its own.
//! Where multiplying out would give too many clauses, each disjunction, `ite` and selector gets a
//! relation instead (Plaisted and Greenbaum's transformation), which keeps their number linear.

mod cases;
mod clause;
mod graph;
mod vocabulary;

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Pattern, Store, Symbol};
use pleach_formats::horn::NamedProblem;
use pleach_notation::{MAX_NESTING, Read, ReadError};
use pleach_solver::HornClause;
use rustc_hash::FxHashSet;

use self::{
    cases::{Failure, Tableau},
    clause::ClauseWriter,
    vocabulary::{Vocabulary, fact},
};
use crate::{
    script::{Assertion, Check, Script},
    sexp,
    signature::{ConstructorId, SortId},
    term::Operator,
};

/// Multiplying out is given up past so many clauses for one assertion, or so many steps.
const MOST_MULTIPLIED: usize = 512;
const MULTIPLYING_STEPS: u64 = 1_000_000;
/// A step may take some bytes of memory, so naming has a limit too.
const NAMING_STEPS: u64 = 30_000_000;

/// The clauses of one check, with what it takes to carry a model of them back to the script.
#[derive(Debug)]
pub struct Clauses {
    pub named: NamedProblem,
    pub(crate) vocabulary: Vocabulary,
    /// The constructors of the relations' arguments that no clause has.
    pub(crate) unused: FxHashSet<ConstructorId>,
    /// If there are any such, a relation that holds of every term that a model knows of.
    pub(crate) universe: Option<Symbol>,
}

/// A clause that rests on a selector's unspecified value allows every value there, so it is
/// approximate: it serves for models but not for proofs.
pub fn clausify(
    script: &Script,
    check: &Check,
    store: &mut Store,
    budget: &mut Budget,
) -> Read<Clauses> {
    let signature = &script.signature;
    let mut writer =
        ClauseWriter { store, signature, vocabulary: Vocabulary::default(), nodes_written: 0 };
    let mut named = NamedProblem::default();
    let mut sorts = IndexSet::new();
    for assertion in script.assertions(check)? {
        check_theories(script, assertion, &mut sorts, budget)?;
        let clauses = clauses_of(script, assertion, &mut writer, budget);
        for (clause, is_approximate) in clauses.map_err(|failure| refusal(failure, assertion))? {
            if is_approximate {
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
        add(&mut named, clause, "the meaning of `=`");
    }
    let used = used_symbols(&named.problem.clauses);
    vocabulary.relations.sort_by_cached_key(|_, symbol| used.get_index_of(symbol));
    vocabulary.add_remaining_constructors(store, signature);
    let unused = vocabulary.constructors.iter().filter(|(_, symbol)| !used.contains(*symbol));
    let unused: FxHashSet<_> = unused.map(|(&constructor, _)| constructor).collect();
    let mut universe = None;
    if !unused.is_empty() {
        let relation = store.symbol("any|", 1);
        add(&mut named, fact(relation, vec![Pattern::Variable(0)]), "the universe");
        universe = Some(relation);
    }
    named.problem.defaults = vocabulary.defaults(store, signature);
    Ok(Clauses { named, vocabulary, unused, universe })
}

/// Refuses what the solver has no theory for. `sorts` holds those that have been found good.
fn check_theories(
    script: &Script,
    assertion: &Assertion,
    sorts: &mut IndexSet<SortId>,
    budget: &mut Budget,
) -> Read<()> {
    let refuse = |feature: String| Err(ReadError::unsupported(assertion.span.clone(), feature));
    for id in script.terms.subterms(assertion.term) {
        sexp::spend(budget, 1, &assertion.span)?;
        let term = &script.terms[id];
        script.signature.add_with_parts(term.sort, sorts);
        if sorts.contains(&SortId::INT) {
            return refuse("integer arithmetic (the sort `Int`)".into());
        }
        if let Operator::Apply(function) = term.operator
            && term.sort != SortId::BOOL
        {
            let name = &script.signature[function].name;
            return refuse(format!("an uninterpreted function or constant (`{name}`)"));
        }
    }
    Ok(())
}

/// Each clause comes with whether it is approximate.
fn clauses_of(
    script: &Script,
    assertion: &Assertion,
    writer: &mut ClauseWriter<'_>,
    budget: &mut Budget,
) -> Result<IndexSet<(HornClause, bool)>, Failure> {
    let written = writer.nodes_written;
    let multiplied = budget.within(MULTIPLYING_STEPS, |budget| {
        expand(Tableau::new(script, false), assertion, writer, MOST_MULTIPLIED, budget)
    });
    match multiplied {
        Err(Failure::TooLarge | Failure::Exhausted(Exhausted::Steps(_))) => {
            writer.nodes_written = written;
            budget.within(NAMING_STEPS, |budget| {
                expand(Tableau::new(script, true), assertion, writer, usize::MAX, budget)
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
) -> Result<IndexSet<(HornClause, bool)>, Failure> {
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
            let is_approximate = case.rests_on_unspecified;
            if let Some(clause) = writer.clause(case, &tableau.graph, &relations, budget)? {
                clauses.insert((clause, is_approximate));
            }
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

fn add(named: &mut NamedProblem, clause: HornClause, name: &str) {
    named.problem.clauses.push(clause);
    named.names.push(name.into());
}
