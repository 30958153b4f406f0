//! Writes a sorted problem as a script.

use std::collections::BTreeMap;

use pleach_automata::{Alphabet, Pattern, Symbol, deep};
use pleach_solver::{Atom, Formula, HornClause, Problem, Signature, Sort};

use crate::{
    arithmetic::{connected, formula_text},
    sexp::symbol,
};

/// The problem must be well sorted, and no two of its symbols may have the same name.
pub fn script_text(problem: &Problem, alphabet: &Alphabet) -> String {
    let writer = Writer { signature: &problem.signature, alphabet };
    let mut lines = vec!["(set-logic HORN)".to_owned()];
    lines.extend(writer.datatypes());
    for relation in alphabet.symbols().filter(|&it| problem.signature.result(it).is_none()) {
        if let Some(sorts) = problem.signature.arguments(relation) {
            let sorts = Vec::from_iter(sorts.iter().map(|&sort| writer.sort(sort)));
            lines.push(format!(
                "(declare-fun {} ({}) Bool)",
                writer.name(relation),
                sorts.join(" ")
            ));
        }
    }
    for (position, clause) in problem.clauses.iter().enumerate() {
        lines.push(writer.assertion(clause, problem.constraint(position)));
    }
    lines.push("(check-sat)\n".into());
    lines.join("\n")
}

struct Writer<'w> {
    signature: &'w Signature,
    alphabet: &'w Alphabet,
}

/// The sort of each variable of a clause.
type Variables = BTreeMap<usize, Sort>;

impl Writer<'_> {
    /// One declaration for all, as they may use each other.
    fn datatypes(&self) -> Option<String> {
        let mut names = Vec::new();
        let mut definitions = Vec::new();
        for datatype in self.signature.datatypes() {
            names.push(format!("({} 0)", self.sort(Sort::Datatype(datatype))));
            let constructors = self.signature.constructors(datatype).iter();
            let constructors = Vec::from_iter(constructors.map(|&it| self.constructor(it)));
            definitions.push(format!("\n  ({})", constructors.join(" ")));
        }
        let declaration =
            format!("(declare-datatypes ({}) ({}))", names.join(" "), definitions.concat());
        (!names.is_empty()).then_some(declaration)
    }

    fn constructor(&self, constructor: Symbol) -> String {
        let mut parts = vec![self.name(constructor)];
        for (position, &sort) in self.sorts(constructor).iter().enumerate() {
            let selector = symbol(&format!("{}!{}", self.plain_name(constructor), position + 1));
            parts.push(format!("({selector} {})", self.sort(sort)));
        }
        format!("({})", parts.join(" "))
    }

    fn assertion(&self, clause: &HornClause, constraint: &Formula) -> String {
        let mut variables =
            Variables::from_iter(constraint.variables().map(|it| (it, Sort::Integer)));
        let mut atom =
            |Atom { relation, args }: &Atom| self.application(*relation, args, &mut variables);
        let head = clause.head.as_ref().map_or("false".into(), &mut atom);
        let mut premises = Vec::from_iter(clause.body.iter().map(atom));
        premises.extend(constraint.conjuncts().iter().map(|it| formula_text(it, &variable)));
        let mut formula = head;
        if !premises.is_empty() {
            formula = format!("(=> {} {formula})", connected("and", &premises, " "));
        }
        if variables.is_empty() {
            return format!("(assert {formula})");
        }
        let binding = |(&number, &sort)| format!("({} {})", variable(number), self.sort(sort));
        let bindings = Vec::from_iter(variables.iter().map(binding)).join(" ");
        format!("(assert (forall ({bindings})\n  {formula}))")
    }

    fn application(&self, root: Symbol, args: &[Pattern], variables: &mut Variables) -> String {
        let mut parts = vec![self.name(root)];
        for (arg, &sort) in args.iter().zip(self.sorts(root)) {
            parts.push(match arg {
                Pattern::Variable(number) => {
                    variables.insert(*number, sort);
                    variable(*number)
                }
                Pattern::Apply(root, args) => deep(|| self.application(*root, args, variables)),
                Pattern::Member(_) => unreachable!("a sorted problem mentions no set"),
            });
        }
        if args.is_empty() { parts.concat() } else { format!("({})", parts.join(" ")) }
    }

    fn sorts(&self, symbol: Symbol) -> &[Sort] {
        self.signature.arguments(symbol).unwrap_or_default()
    }

    fn sort(&self, sort: Sort) -> String {
        match sort {
            Sort::Integer => "Int".into(),
            Sort::Datatype(datatype) => symbol(self.signature.name(datatype)),
        }
    }

    fn name(&self, named: Symbol) -> String {
        symbol(&self.plain_name(named))
    }

    /// A name that SMT-LIB cannot quote is replaced by a number.
    fn plain_name(&self, named: Symbol) -> String {
        let name = self.alphabet.name(named);
        if name.contains(|it: char| it == '|' || it == '\\' || it.is_control()) {
            return format!("symbol!{}!", named.index());
        }
        name.into()
    }
}

fn variable(number: usize) -> String {
    format!("x{number}")
}
