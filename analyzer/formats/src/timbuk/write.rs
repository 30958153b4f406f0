//! Writes an automaton in Timbuk format.

use std::fmt::Write;

use pleach_automata::Automaton;

use super::lexer::is_name;
use crate::Listing;

/// The listing must be [closed](Listing::closed). Its roots become the final states.
pub fn write(listing: &Listing, name: &str) -> String {
    write_over(listing, &listing.signature(), name, word)
}

/// Keeps the whole alphabet, and the spelling of each symbol that can be read back.
pub fn write_automaton(automaton: &Automaton) -> String {
    let alphabet = automaton.alphabet();
    let mut signature: Vec<_> =
        alphabet.symbols().map(|it| (alphabet.name(it).to_owned(), alphabet.arity(it))).collect();
    signature.sort();
    let spell = |name: &str| if is_name(name) { name.into() } else { word(name) };
    write_over(&Listing::whole(automaton), &signature, "A", spell)
}

fn write_over(
    listing: &Listing,
    signature: &[(String, usize)],
    name: &str,
    word: fn(&str) -> String,
) -> String {
    let mut out = String::from("Ops");
    for (symbol, arity) in signature {
        let _ = write!(out, " {}:{arity}", word(symbol));
    }
    let _ = write!(out, "\n\nAutomaton {}\nStates", word(name));
    out.extend((0..listing.states.len()).map(|state| format!(" q{state}")));
    let mut finals = listing.roots.clone();
    finals.sort_unstable();
    finals.dedup();
    out += "\nFinal States";
    out.extend(finals.iter().map(|state| format!(" q{state}")));
    out += "\nTransitions\n";
    for (number, state) in listing.states.iter().enumerate() {
        for (symbol, args) in &state.rules {
            let args: Vec<_> = args.iter().map(|arg| format!("q{arg}")).collect();
            let args =
                if args.is_empty() { String::new() } else { format!("({})", args.join(",")) };
            let _ = writeln!(out, "{}{args} -> q{number}", word(symbol));
        }
    }
    out
}

/// Timbuk has no quoting, so any other character is written as its code between apostrophes,
/// which no name of a program contains. So is the first letter of a name that looks like a state.
fn word(name: &str) -> String {
    let is_state = name.strip_prefix('q').is_some_and(|rest| rest.parse::<usize>().is_ok());
    let character = |(at, c): (usize, char)| match c {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '_' if at > 0 || !is_state => c.to_string(),
        _ => format!("u'{:x}'", u32::from(c)),
    };
    name.char_indices().map(character).collect()
}
