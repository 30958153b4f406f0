//! Writes an automaton in Timbuk format.

use std::fmt::Write;

use pleach_automata::Automaton;
use pleach_notation::{Listing, Tokens};

use super::{
    form::skip_term,
    keywords::{is_automaton_part, is_section},
    lexer::{Token, is_name},
    read::state_range,
};

/// The listing must be [closed](Listing::closed). Its roots become the final states.
pub fn write(listing: &Listing, name: &str) -> String {
    write_over(listing, &listing.signature(), &word(name), word)
}

/// Keeps the whole alphabet, and the spelling of each symbol that can be read back.
pub fn write_automaton(automaton: &Automaton) -> String {
    write_named(automaton, "A", &[])
}

/// The same, with names for the automaton and for its first states. A state whose name cannot be
/// read back gets a number.
pub fn write_named(automaton: &Automaton, name: &str, states: &[String]) -> String {
    let alphabet = automaton.alphabet();
    let mut signature: Vec<_> =
        alphabet.symbols().map(|it| (alphabet.name(it).to_owned(), alphabet.arity(it))).collect();
    signature.sort();
    let spell = |name: &str| if is_name(name) { name.into() } else { word(name) };
    let listing = Listing::whole(automaton).named(states, is_state_name);
    let name = if is_name(name) && name != "%" { name } else { "A" };
    without_comments(write_over(&listing, &signature, name, spell))
}

/// Keeps a parenthesis apart from a name that starts with `*`.
pub fn without_comments(text: String) -> String {
    if text.contains("(*") { text.replace("(*", "( *") } else { text }
}

/// A name, or a term such as `q(key(u))` without spaces.
fn is_state_name(name: &str) -> bool {
    let text = without_comments(name.to_owned());
    let mut tokens = Tokens::<Token>::new(&text);
    !name.contains(|it: char| it.is_whitespace() || it == '%')
        && !name.contains("()")
        && skip_term(&mut tokens).is_ok()
        && tokens.is_at_end()
}

/// With its arity, a state is taken for neither a heading nor a range.
fn declaration(state: &str) -> String {
    let is_keyword = is_section(state) || is_automaton_part(state);
    if is_keyword || state_range(state).is_some() {
        format!(" {state}:0")
    } else {
        format!(" {state}")
    }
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
    let _ = write!(out, "\n\nAutomaton {name}\nStates");
    let states: Vec<_> = (0..listing.states.len()).map(|state| listing.name(state)).collect();
    out.extend(states.iter().map(|state| declaration(state)));
    let mut finals = listing.roots.clone();
    finals.sort_unstable();
    finals.dedup();
    out += "\nFinal States";
    out.extend(finals.iter().map(|&state| declaration(&states[state])));
    out += "\nTransitions\n";
    for (number, state) in listing.states.iter().enumerate() {
        for (symbol, args) in &state.rules {
            let args: Vec<_> = args.iter().map(|&arg| &*states[arg]).collect();
            let args =
                if args.is_empty() { String::new() } else { format!("({})", args.join(",")) };
            let _ = writeln!(out, "{}{args} -> {}", word(symbol), states[number]);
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
