//! Writes the formula which says that an automaton has an accepting run.

use std::fmt::Write;

use pleach_automata::{Automaton, Rule, StateId};

/// The symbols must have [names that Timbuk allows](pleach_formats::timbuk::is_name).
///
/// A run is written in binary, with a set for each bit of a state's number. One set for each state would
/// read more easily, but its automaton has a state for each set of states.
pub fn write(automaton: &Automaton) -> String {
    let alphabet = automaton.alphabet();
    let bits = 0..automaton.states().len().max(2).next_power_of_two().ilog2();
    let sets = joined(bits.clone().map(|bit| format!("B{bit}")), ", ", "");
    let label = |symbol| format!("\"{}\"", alphabet.name(symbol));
    let symbols = alphabet.symbols().map(|it| format!("{}:{}", label(it), alphabet.arity(it)));
    let mut out =
        format!("terms {};\n\n# The run is in this state at x.\n", joined(symbols, ", ", ""));
    for state in automaton.states().map(|it| it.index()) {
        let test = |bit| format!("x {} B{bit}", if state >> bit & 1 != 0 { "in" } else { "notin" });
        let tests = joined(bits.clone().map(test), " & ", "");
        let _ = writeln!(out, "macro q{state}(var1 x, var2 {sets}) = {tests};");
    }
    let transition = |rule: &Rule| {
        let name = alphabet.name(rule.symbol);
        let arity = rule.args.len();
        let mut parts = vec![format!("x in {}", label(rule.symbol))];
        // A label does not tell two arities of one name apart.
        if alphabet.symbols().any(|it| it != rule.symbol && alphabet.name(it) == name) {
            parts.extend(arity.checked_sub(1).map(|last| format!("x.{last} in $")));
            parts.push(format!("x.{arity} notin $"));
        }
        let child = |(at, state): (usize, &StateId)| format!("q{}(x.{at}, {sets})", state.index());
        parts.extend(rule.args.iter().enumerate().map(child));
        parts.join(" & ")
    };
    let finals = automaton.finals().iter().map(|it| format!("q{}(root, {sets})", it.index()));
    let _ = write!(out, "\nex2 {sets}: ({})", joined(finals, " | ", "false"));
    for state in automaton.states() {
        let rules = joined(automaton[state].rules.iter().map(transition), "\n    | ", "false");
        let _ = write!(out, "\n  & (all1 x: q{}(x, {sets}) =>\n      {rules})", state.index());
    }
    out + ";\n"
}

fn joined(parts: impl Iterator<Item = String>, separator: &str, otherwise: &str) -> String {
    let parts = Vec::from_iter(parts);
    if parts.is_empty() { otherwise.into() } else { parts.join(separator) }
}
