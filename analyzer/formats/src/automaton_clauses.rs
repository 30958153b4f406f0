//! Writes an automaton as Horn clauses in Prolog's syntax.

use std::fmt::Write;

use pleach_notation::Listing;

/// One predicate for each state, and `accepted` for the roots.
pub fn write(listing: &Listing) -> String {
    let mut out = String::new();
    for root in &listing.roots {
        let _ = writeln!(out, "accepted(X) :- q{root}(X).");
    }
    if listing.roots.is_empty() {
        out += "accepted(_) :- fail.\n";
    }
    for (number, state) in listing.states.iter().enumerate() {
        // A predicate without clauses would be undefined, not empty.
        if state.rules.is_empty() {
            let _ = writeln!(out, "q{number}(_) :- fail.");
        }
        for (symbol, args) in &state.rules {
            let variables: Vec<_> = (1..=args.len()).map(|at| format!("X{at}")).collect();
            let body: Vec<_> =
                args.iter().zip(&variables).map(|(q, x)| format!("q{q}({x})")).collect();
            let mut clause = format!("q{number}({}", atom(symbol));
            if args.is_empty() {
                clause += ")";
            } else {
                let _ = write!(clause, "({})) :- {}", variables.join(", "), body.join(", "));
            }
            let _ = writeln!(out, "{clause}.");
        }
    }
    out
}

fn atom(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain {
        name.into()
    } else {
        format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))
    }
}
