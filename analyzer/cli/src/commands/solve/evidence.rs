//! Proofs and lemmas, for people to read.

use pleach_automata::{Exhausted, Store, Symbol};
use pleach_formats::horn::term_text;
use pleach_solver::{Atom, Formula, Lemma, SelectedClause, Verdict};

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
            descent_lines(lemmas.iter().map(|lemma| (lemma, const { &Formula::TRUE })), &text)
        }
        Verdict::Descent(lemmas) => {
            descent_lines(lemmas.iter().map(|it| (&it.lemma, &it.constraint)), &text)
        }
        Verdict::Saturated(members) => saturation_lines(members, &text),
        Verdict::Invariant(_) => {
            vec!["Every clause holds in this invariant, and no goal does:".into()]
        }
        Verdict::Unknown(exhausted) => vec![reason_unknown(*exhausted)],
        _ => Vec::new(),
    }
}

fn descent_lines<'a>(
    lemmas: impl Iterator<Item = (&'a Lemma, &'a Formula)>,
    text: &dyn Fn(&Atom) -> String,
) -> Vec<String> {
    let heading =
        "None of these ever holds, as unfolding its starred atom leads back to one of them:";
    let mut lines = vec![heading.to_string()];
    for (number, (lemma, constraint)) in (1..).zip(lemmas) {
        let mut parts = starred(&lemma.atoms, Some(lemma.selected), text);
        parts.extend(constraint.conjuncts().iter().map(|it| it.text(&|at| format!("X{at}"))));
        lines.push(format!("{number}. {}", parts.join(", ")));
    }
    lines
}

fn saturation_lines(members: &[SelectedClause], text: &dyn Fn(&Atom) -> String) -> Vec<String> {
    let heading = "No goal follows, as resolving a starred atom with a clause that has no star leads back to one of these:";
    let mut lines = vec![heading.to_string()];
    for (number, SelectedClause { clause, selected, .. }) in (1..).zip(members) {
        let head = clause.head.as_ref().map_or("false".into(), text);
        let body = starred(&clause.body, *selected, text).join(", ");
        let arrow = if body.is_empty() { "" } else { " <- " };
        lines.push(format!("{number}. {head}{arrow}{body}"));
    }
    lines
}

fn starred(atoms: &[Atom], selected: Option<usize>, text: &dyn Fn(&Atom) -> String) -> Vec<String> {
    let mut texts = Vec::from_iter(atoms.iter().map(text));
    if let Some(position) = selected {
        texts[position].insert(0, '*');
    }
    texts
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
