//! Reads Horn clauses over datatypes and `Bool` in SMT-LIB 2.6.
//!
//! Each assertion is negated and brought into disjunctive normal form ([`clausify`]). Equalities
//! are then solved by unification, and disequalities become a relation defined by Horn clauses.

mod clausify;
mod formula;
mod sexp;
mod signature;

use pleach_automata::{Pattern, Store};
use pleach_solver::Atom;

use self::{formula::Elaborator, sexp::Sexp, signature::Signature};
use super::NamedProblem;
use crate::syntax::{Read, ReadError};

/// Reads the commands up to the first `check-sat`.
pub fn read(text: &str, store: &mut Store) -> Read<NamedProblem> {
    let commands = sexp::read(text)?;
    let (mut signature, mut named, mut assertions) =
        (Signature::new(store), NamedProblem::default(), 0);
    for command in &commands {
        let (name, args) = command.application()?;
        match (name, args) {
            ("check-sat" | "exit", _) => break,
            (
                "set-logic" | "set-info" | "set-option" | "get-model" | "get-proof" | "get-info"
                | "echo",
                _,
            ) => {}
            ("declare-datatypes", [sorts, definitions]) => {
                signature.declare_datatypes(store, sorts.list()?, definitions.list()?)?
            }
            ("declare-datatype", [sort, definition]) => signature.declare_datatypes(
                store,
                std::slice::from_ref(sort),
                std::slice::from_ref(definition),
            )?,
            ("declare-fun", [name, sorts, result]) => {
                signature.declare_relation(store, name, sorts.list()?, result)?
            }
            ("declare-const", [name, result]) => {
                signature.declare_relation(store, name, &[], result)?
            }
            ("define-fun", [name, params, _, body]) => {
                signature.define(name, params.list()?, body)?
            }
            ("assert", [assertion]) => {
                assertions += 1;
                let mut elaborator = Elaborator::new(&signature);
                let negation = elaborator.formula(assertion, false)?;
                let variables = elaborator.variable_count();
                for (clause, is_exact) in
                    clausify::clauses(store, &mut signature, &negation, variables, assertion)?
                {
                    named.problem.approximate.extend((!is_exact).then_some(named.names.len()));
                    named.problem.clauses.push(clause);
                    named.names.push(format!("assertion {assertions}"));
                }
            }
            (
                "declare-datatypes" | "declare-datatype" | "declare-fun" | "declare-const"
                | "define-fun" | "assert",
                _,
            ) => {
                return Err(ReadError::malformed(
                    command.span.clone(),
                    format!("`{name}` has the wrong number of arguments"),
                ));
            }
            _ => {
                return Err(ReadError::unsupported(
                    command.span.clone(),
                    format!("the command `{name}`"),
                ));
            }
        }
    }
    for clause in signature.disequality_clauses(store) {
        named.problem.clauses.push(clause);
        named.names.push("the meaning of `distinct`".into());
    }
    named.problem.defaults = signature.into_defaults();
    Ok(named)
}

/// Reads `(relation term…)`, as for a goal. A name that the store does not know is a variable.
pub fn read_atom(text: &str, store: &mut Store) -> Read<Atom> {
    fn term<'a>(
        sexp: &Sexp<'a>,
        store: &Store,
        variables: &mut indexmap::IndexSet<&'a str>,
    ) -> Read<Pattern> {
        let (name, args) =
            sexp.word().map_or_else(|_| sexp.application(), |name| Ok((name, &[][..])))?;
        match store.alphabet().find(name, args.len()) {
            Some(symbol) => Ok(Pattern::Apply(
                symbol,
                args.iter()
                    .map(|arg| pleach_automata::deep(|| term(arg, store, variables)))
                    .collect::<Read<_>>()?,
            )),
            None if args.is_empty() => Ok(Pattern::Variable(variables.insert_full(name).0)),
            None => Err(ReadError::malformed(
                sexp.span.clone(),
                format!("there is no `{name}` with {} arguments", args.len()),
            )),
        }
    }
    match &sexp::read(text)?[..] {
        [only]
            if let Pattern::Apply(relation, args) = term(only, store, &mut Default::default())? =>
        {
            Ok(Atom { relation, args })
        }
        _ => Err(ReadError::malformed(0..text.len(), "expected one atom, such as `(even (S X))`")),
    }
}
