//! From the formulas of a problem to its Horn clauses.

use std::ops::Range;

use pleach_automata::{Budget, Exhausted, StateId, Store, Symbol};
use pleach_notation::{ErrorKind, ReadError};
use pleach_solver::ProofStep;

use super::{
    clauses::Clausifier,
    derivation::{Derivation, Line, LineId, Source},
    formula::{Annotated, Content, Formula, Junction, Language},
    normal_form::Normaliser,
    sorts::{Mistake, Signature},
};
use crate::horn::NamedProblem;

/// Clausifying may take this many steps, each of which keeps about one node of a term in memory...
const MOST_STEPS: u64 = 4_000_000;
/// ...and so many more for each byte of the formulas, as a large problem is not a hard one.
const STEPS_PER_BYTE: u64 = 8;

/// Horn clauses that are satisfiable exactly if the axioms are, with the conjectures negated.
#[derive(Debug, Default)]
pub struct Theory {
    /// Each clause has the name of the formula that it comes from.
    pub named: NamedProblem,
    pub has_conjecture: bool,
    /// The predicates that were made up to stand for subformulas.
    pub definitions: Vec<Symbol>,
    signature: Signature,
    derivation: Derivation,
}

/// Why formulas give no theory.
#[derive(Debug)]
pub struct Fault {
    /// The position of the formula at fault.
    pub formula: usize,
    /// The word for it in the SZS ontology.
    pub status: &'static str,
    pub error: ReadError,
}

/// A formula that is assumed: an axiom, or the negation of the conjectures.
struct Assumption<'a> {
    formula: &'a Formula,
    name: &'a str,
    line: LineId,
    /// That of the lines derived from it.
    role: &'static str,
    /// Whether its line is already a clause.
    is_clause: bool,
}

enum Failure {
    NotHorn { positive_literals: usize },
    Exhausted(Exhausted),
}

impl From<Exhausted> for Failure {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

impl Theory {
    /// Each formula comes with the path of its file. Several conjectures must all be proved.
    pub fn new(
        formulas: &[(&str, &Annotated)],
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<Self, Fault> {
        let bytes: usize = formulas.iter().map(|(_, annotated)| annotated.span.len()).sum();
        let steps = MOST_STEPS + STEPS_PER_BYTE * bytes as u64;
        budget.within(steps, |part| Self::clausify(formulas, store, part))
    }

    fn clausify(
        formulas: &[(&str, &Annotated)],
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<Self, Fault> {
        let is_typed = formulas.iter().any(|(_, it)| it.language == Language::Tff);
        let mut theory = Self { signature: Signature::new(is_typed), ..Self::default() };
        theory.check(formulas)?;
        let mut conjectures = Vec::new();
        for (position, &(path, annotated)) in formulas.iter().enumerate() {
            let Ok(Content::Formula(formula)) = &annotated.content else { continue };
            let line = input_line(path, annotated, formula, is_typed);
            let is_clause = line.is_clause;
            let line = theory.derivation.add(line);
            if annotated.is_conjecture() {
                conjectures.push((position, formula, line));
                continue;
            }
            let role =
                if annotated.role == "negated_conjecture" { annotated.role } else { "plain" };
            let assumption = Assumption { formula, name: &annotated.name, line, role, is_clause };
            theory
                .assume(&assumption, store, budget)
                .map_err(|failure| failure.at(position, &annotated.span, &label(annotated)))?;
        }
        if let Some(&(first, ..)) = conjectures.first() {
            theory.has_conjecture = true;
            let annotated = formulas[first].1;
            let mut parts: Vec<_> = conjectures.iter().map(|it| it.1.clone()).collect();
            let (negation, subject) = if parts.len() == 1 {
                (parts.remove(0).negated(), format!("the negation of {}", label(annotated)))
            } else {
                let all = Formula::Junction(Junction::And, parts);
                (all.negated(), "the negation of the conjectures".into())
            };
            let role = "negated_conjecture";
            let parents = conjectures.iter().map(|it| it.2).collect();
            let source = Source::Inference { rule: "assume_negation", status: "cth", parents };
            let line = Line { is_clause: false, role, formula: negation.to_string(), source };
            let line = theory.derivation.add(line);
            let name = &annotated.name;
            let assumption = Assumption { formula: &negation, name, line, role, is_clause: false };
            theory
                .assume(&assumption, store, budget)
                .map_err(|failure| failure.at(first, &annotated.span, &subject))?;
        }
        if is_typed {
            theory.signature.set_defaults(&mut theory.named.problem, store);
        }
        Ok(theory)
    }

    /// A proof from the solver as a TSTP derivation, one formula to a line.
    pub fn refutation(&self, steps: &[ProofStep], store: &Store) -> Vec<String> {
        self.derivation.refutation(steps, &self.signature, store)
    }

    /// The atoms that are well sorted, if the problem has sorts.
    pub fn well_sorted_atoms(&self, store: &mut Store) -> Option<StateId> {
        self.signature.is_typed.then(|| self.signature.atoms(store))
    }

    fn check(&mut self, formulas: &[(&str, &Annotated)]) -> Result<(), Fault> {
        for (position, (_, annotated)) in formulas.iter().enumerate() {
            let fault = |status, error| Fault { formula: position, status, error };
            let content = match &annotated.content {
                Ok(content) => content,
                Err(error) => return Err(fault("Inappropriate", error.clone())),
            };
            match self.signature.add(content, &annotated.span) {
                Ok(()) => {}
                Err(Mistake::Unbound(error)) => return Err(fault("InputError", error)),
                Err(Mistake::IllSorted(error)) => return Err(fault("TypeError", error)),
            }
        }
        Ok(())
    }

    fn assume(
        &mut self,
        assumption: &Assumption<'_>,
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let &Assumption { formula, name, mut line, role, is_clause } = assumption;
        let derived = |formula, rule, status, parents| Line {
            is_clause: rule == "clausify",
            role,
            formula,
            source: Source::Inference { rule, status, parents },
        };
        let mut normaliser = Normaliser::new(store, &mut self.signature, budget);
        let mut normal = normaliser.normal_form(formula)?;
        if !is_clause {
            let text = normaliser.text(&normal);
            line = self.derivation.add(derived(text, "nnf_transformation", "thm", vec![line]));
        }

        let mut choices = Vec::new();
        normaliser.skolemise(&mut normal, &mut choices)?;
        if !choices.is_empty() {
            let mut parents = vec![line];
            for choice in choices {
                let names = names(&choice.symbols, normaliser.store);
                let axiom = introduced(choice.axiom, "choice_axiom", "skolem", names);
                parents.push(self.derivation.add(axiom));
            }
            let text = normaliser.text(&normal);
            line = self.derivation.add(derived(text, "skolemisation", "esa", parents));
        }

        let mut clausifier = Clausifier::new(&mut normaliser);
        let mut texts = Vec::new();
        for clause in clausifier.clauses(normal)? {
            let horn = clausifier
                .horn(&clause)
                .map_err(|positive_literals| Failure::NotHorn { positive_literals })?;
            self.named.problem.clauses.push(horn);
            self.named.names.push(name.into());
            if is_clause {
                self.derivation.clauses.push(line);
            } else {
                texts.push(clausifier.text(&clause)?);
            }
        }
        let mut parents = vec![line];
        for definition in clausifier.definitions {
            self.definitions.push(definition.symbol);
            let names = names(&[definition.symbol], normaliser.store);
            let axiom = introduced(definition.formula, "definition", "definition", names);
            parents.push(self.derivation.add(axiom));
        }
        for text in texts {
            normaliser.budget.spend(parents.len())?;
            let clause = self.derivation.add(derived(text, "clausify", "thm", parents.clone()));
            self.derivation.clauses.push(clause);
        }
        Ok(())
    }
}

impl Failure {
    /// `subject` is what the message calls the formula.
    fn at(self, formula: usize, span: &Range<usize>, subject: &str) -> Fault {
        let (status, kind, message) = match self {
            Self::NotHorn { positive_literals } => (
                "Inappropriate",
                ErrorKind::Unsupported,
                format!(
                    "a non-Horn clause ({subject} gives one with {positive_literals} positive literals) is not supported"
                ),
            ),
            Self::Exhausted(Exhausted::Time) => (
                "Timeout",
                ErrorKind::Limit,
                format!("the time ran out while clausifying {subject}; `--timeout` allows more"),
            ),
            Self::Exhausted(_) => {
                ("GaveUp", ErrorKind::Limit, format!("the clause form of {subject} is too large"))
            }
        };
        Fault { formula, status, error: ReadError { kind, message, span: span.clone() } }
    }
}

fn label(annotated: &Annotated) -> String {
    format!("`{}`", annotated.name)
}

fn input_line(path: &str, annotated: &Annotated, formula: &Formula, is_typed: bool) -> Line {
    let source = Source::File { path: path.into(), name: annotated.name.clone() };
    let role = if annotated.is_conjecture() { "conjecture" } else { annotated.role };
    let matrix = match formula {
        Formula::Quantified(_, _, body) => body,
        _ => formula,
    };
    if annotated.language == Language::Cnf
        && !annotated.is_conjecture()
        && !is_typed
        && let Some(literals) = matrix.literals()
    {
        let literals: Vec<_> = literals.iter().map(ToString::to_string).collect();
        return Line { is_clause: true, role, formula: literals.join(" | "), source };
    }
    Line { is_clause: false, role, formula: formula.to_string(), source }
}

fn introduced(
    formula: String,
    reason: &'static str,
    kind: &'static str,
    symbols: Vec<String>,
) -> Line {
    let source = Source::Introduced { reason, kind, symbols };
    Line { is_clause: false, role: "plain", formula, source }
}

fn names(symbols: &[Symbol], store: &Store) -> Vec<String> {
    symbols.iter().map(|&symbol| store.alphabet().name(symbol).into()).collect()
}
