//! Writes linear arithmetic in SMT-LIB.

use pleach_automata::deep;
use pleach_solver::{Constraint, Formula, Integer, Linear};

/// How each variable is written.
pub(crate) type Names<'a> = &'a dyn Fn(usize) -> String;

pub(crate) fn formula_text(formula: &Formula, name: Names<'_>) -> String {
    let all = |parts: &[Formula]| Vec::from_iter(parts.iter().map(|it| formula_text(it, name)));
    deep(|| match formula {
        Formula::Atom(constraint) => constraint_text(constraint, name),
        Formula::Not(inner) => format!("(not {})", formula_text(inner, name)),
        Formula::And(parts) => connected("and", &all(parts), " "),
        Formula::Or(parts) => connected("or", &all(parts), " "),
    })
}

/// A conjunction or a disjunction of any number of formulas.
pub(crate) fn connected(connective: &str, formulas: &[String], separator: &str) -> String {
    match formulas {
        [] => (connective == "and").to_string(),
        [only] => only.clone(),
        _ => format!("({connective} {})", formulas.join(separator)),
    }
}

/// With each summand on the side where it is positive.
fn constraint_text(constraint: &Constraint, name: Names<'_>) -> String {
    let term = constraint.term();
    let positive = term.terms().iter().filter(|(_, coefficient)| coefficient.is_positive());
    let greater = Linear::new(positive.cloned(), term.constant().max(&Integer::ZERO).clone());
    let less = linear_text(&(&greater - term), name);
    let greater = linear_text(&greater, name);
    match constraint {
        Constraint::NonNegative(_) => format!("(<= {less} {greater})"),
        Constraint::Zero(_) => format!("(= {greater} {less})"),
        Constraint::Multiple(_, modulus) => {
            format!("(= (mod {} {}) 0)", linear_text(term, name), modulus.abs())
        }
    }
}

pub(crate) fn linear_text(term: &Linear, name: Names<'_>) -> String {
    let mut summands = Vec::new();
    for (variable, coefficient) in term.terms() {
        summands.push(match coefficient {
            factor if factor.is_one() => name(*variable),
            factor => format!("(* {} {})", numeral(factor), name(*variable)),
        });
    }
    if summands.is_empty() || !term.constant().is_zero() {
        summands.push(numeral(term.constant()));
    }
    if summands.len() == 1 { summands.concat() } else { format!("(+ {})", summands.join(" ")) }
}

fn numeral(number: &Integer) -> String {
    if number.is_negative() { format!("(- {})", number.abs()) } else { number.to_string() }
}
