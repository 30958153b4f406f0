//! Puts the atom of `--goal` in the place of a problem's own goals.

use std::collections::HashMap;

use pleach_automata::{Alphabet, Pattern, Symbol, deep};
use pleach_formats::horn::NamedProblem;
use pleach_solver::{Atom, Formula, HornClause, Integer, Linear, Signature, Sort};

/// Why an atom does not keep to a signature.
pub(super) enum Misfit {
    Undeclared(Symbol),
    /// This argument of the symbol, counted from 0, has another sort.
    Argument(Symbol, usize),
}

/// The problem with this goal instead of its own.
pub(super) fn with_goal(
    NamedProblem { mut problem, names }: NamedProblem,
    mut atom: Atom,
    alphabet: &Alphabet,
) -> Result<NamedProblem, Misfit> {
    let mut named = NamedProblem::default();
    let clauses = std::mem::take(&mut problem.clauses);
    for (position, (clause, name)) in clauses.into_iter().zip(names).enumerate() {
        if clause.head.is_none() {
            continue;
        }
        if problem.approximate.contains(&position) {
            named.problem.approximate.insert(named.names.len());
        }
        if let Some(constraint) = problem.constraints.remove(&position) {
            named.problem.constraints.insert(named.names.len(), constraint);
        }
        named.problem.clauses.push(clause);
        named.names.push(name);
    }
    if !problem.signature.is_empty() {
        let first_unused = atom.to_pattern().variables().into_iter().max().map_or(0, |it| it + 1);
        let mut sorter = Sorter {
            signature: &problem.signature,
            alphabet,
            sorts: HashMap::new(),
            first_unused,
            equations: Vec::new(),
        };
        sorter.arguments(atom.relation, &mut atom.args)?;
        if !sorter.equations.is_empty() {
            named.problem.constraints.insert(named.names.len(), Formula::all(sorter.equations));
        }
    }
    named.problem.defaults = problem.defaults;
    named.problem.signature = problem.signature;
    named.problem.clauses.push(HornClause { head: None, body: vec![atom] });
    named.names.push("--goal".into());
    Ok(named)
}

/// Checks the sorts of a term, and turns each numeral into a variable with an equation.
struct Sorter<'a> {
    signature: &'a Signature,
    alphabet: &'a Alphabet,
    sorts: HashMap<usize, Sort>,
    first_unused: usize,
    equations: Vec<Formula>,
}

impl Sorter<'_> {
    fn arguments(&mut self, symbol: Symbol, args: &mut [Pattern]) -> Result<(), Misfit> {
        let sorts = self.signature.arguments(symbol).ok_or(Misfit::Undeclared(symbol))?;
        for (position, (arg, &sort)) in args.iter_mut().zip(sorts).enumerate() {
            if !deep(|| self.fits(arg, sort))? {
                return Err(Misfit::Argument(symbol, position));
            }
        }
        Ok(())
    }

    fn fits(&mut self, term: &mut Pattern, sort: Sort) -> Result<bool, Misfit> {
        let (symbol, args) = match term {
            Pattern::Variable(variable) => {
                return Ok(*self.sorts.entry(*variable).or_insert(sort) == sort);
            }
            Pattern::Member(_) => return Ok(false),
            Pattern::Apply(symbol, args) => (*symbol, args),
        };
        if sort == Sort::Integer
            && let Some(value) = numeral(self.alphabet.name(symbol))
        {
            let variable = self.first_unused + self.equations.len();
            self.equations.push(Formula::equal(&Linear::variable(variable), &value.into()));
            *term = Pattern::Variable(variable);
            return Ok(true);
        }
        self.arguments(symbol, args)?;
        Ok(self.signature.result(symbol).map(Sort::Datatype) == Some(sort))
    }
}

/// Truth values are integers in some problems.
fn numeral(name: &str) -> Option<Integer> {
    match name {
        "false" => Some(Integer::ZERO),
        "true" => Some(Integer::ONE),
        _ => name.parse().ok(),
    }
}
