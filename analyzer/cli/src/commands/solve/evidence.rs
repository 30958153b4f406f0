//! Proofs and lemmas, for people to read.

use pleach_automata::{Exhausted, Store, Symbol};
use pleach_formats::horn::term_text;
use pleach_solver::{Atom, Verdict};

pub(super) fn is_derivable(verdict: &Verdict) -> Option<bool> {
    match verdict {
        Verdict::Derivable(_) => Some(true),
        Verdict::Satisfiable(_) | Verdict::Underivable(_) => Some(false),
        _ => None,
    }
}

/// `name/arity`
pub(super) fn label(store: &Store, relation: Symbol) -> String {
    format!("{}/{}", store.alphabet().name(relation), store.alphabet().arity(relation))
}

/// `name` says what a clause is called, and `spell` how a symbol is written.
pub(super) fn lines(
    store: &Store,
    verdict: &Verdict,
    name: &dyn Fn(usize) -> String,
    spell: &dyn Fn(&str) -> String,
) -> Vec<String> {
    let text = |atom: &Atom| term_text(store, &atom.to_pattern(), spell);
    match verdict {
        Verdict::Derivable(steps) => {
            let lines = (1..).zip(steps).map(|(number, step)| {
                let premises: Vec<_> =
                    step.premises.iter().map(|it| (it + 1).to_string()).collect();
                let from = if premises.is_empty() { "" } else { " from " };
                let fact = step.fact.as_ref().map_or("the goal".into(), text);
                format!("{number}. {fact}  [{}{from}{}]", name(step.clause), premises.join(", "))
            });
            lines.collect()
        }
        Verdict::Satisfiable(_) => {
            vec!["Every clause holds in a regular model, and no goal does.".into()]
        }
        Verdict::Underivable(lemmas) => {
            let heading = "None of these ever holds, as unfolding its starred atom leads back to one of them:";
            let lines = (1..).zip(lemmas).map(|(number, lemma)| {
                let star = |at| if at == lemma.selected { "*" } else { "" };
                let atoms = lemma
                    .atoms
                    .iter()
                    .enumerate()
                    .map(|(at, atom)| format!("{}{}", star(at), text(atom)));
                format!("{number}. {}", atoms.collect::<Vec<_>>().join(", "))
            });
            [heading.into()].into_iter().chain(lines).collect()
        }
        Verdict::Unknown(exhausted) => vec![reason_unknown(*exhausted)],
        _ => Vec::new(),
    }
}

fn reason_unknown(exhausted: Option<Exhausted>) -> String {
    let neither = "Neither a proof nor a model was found";
    match exhausted {
        Some(Exhausted::Time) => format!("{neither}: the time ran out; `--timeout` allows more."),
        Some(Exhausted::Size) => {
            "A proof was found, but it is too large to check and write out.".into()
        }
        Some(exhausted) => format!("{neither}: {exhausted}."),
        None => format!(
            "{neither}: no goal follows from the clauses that are exact, but no model of all the clauses is within reach of the methods."
        ),
    }
}
