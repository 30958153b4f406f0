//! Transducers and outputs as text.

use pleach_automata::Alphabet;

use super::{Call, Piece, Right, TopDown};

/// A tree from its prefix notation. It may be cut short.
pub(super) fn tree_text(
    pieces: &[Piece],
    alphabet: &Alphabet,
    call: impl Fn(Call) -> String,
) -> String {
    let mut text = String::new();
    // For each open parenthesis, the arguments still to come.
    let mut missing = Vec::new();
    for piece in pieces {
        match *piece {
            Piece::Symbol(symbol) if alphabet.arity(symbol) > 0 => {
                text += &format!("{}(", alphabet.name(symbol));
                missing.push(alphabet.arity(symbol));
                continue;
            }
            Piece::Symbol(symbol) => text += alphabet.name(symbol),
            Piece::Letter(letter) => text.push(letter),
            Piece::Call(it) => text += &call(it),
        }
        while missing.pop_if(|it| *it == 1).is_some() {
            text.push(')');
        }
        if let Some(count) = missing.last_mut() {
            *count -= 1;
            text += ", ";
        }
    }
    text
}

impl TopDown {
    /// For a transducer to trees.
    pub(super) fn text(&self) -> String {
        let alphabet = &self.alphabet;
        // Variables get names that no symbol has. Only the axiom's is fixed.
        let mut prefix = String::from("x");
        let is_numbered = |name: &str, prefix: &str| {
            name.strip_prefix(prefix).is_some_and(|it| it.parse::<usize>().is_ok())
        };
        while alphabet.symbols().any(|it| is_numbered(alphabet.name(it), &prefix)) {
            prefix.push('_');
        }
        let variable = |child: usize| format!("{prefix}{}", child + 1);
        let right = |right: &Right, variable: &dyn Fn(usize) -> String| {
            let call = |it: Call| format!("q{}({})", it.state, variable(it.child));
            let guards = Vec::from_iter(right.guards.iter().map(|&it| call(it)));
            let keyword = if guards.is_empty() { "" } else { " if " };
            format!("{}{keyword}{}", tree_text(&right.output, alphabet, call), guards.join(", "))
        };
        let symbols =
            self.inputs.iter().map(|&it| format!(" {}:{}", alphabet.name(it), alphabet.arity(it)));
        let mut text = format!("Ops{}\n\nTopDown Earliest\n", String::from_iter(symbols));
        text += &format!("  Start {}\n", right(&self.axiom, &|_| "x".into()));
        for (state, rules) in self.rules.iter().enumerate() {
            for (&symbol, rule) in rules {
                let variables =
                    Vec::from_iter((0..alphabet.arity(symbol)).map(variable)).join(", ");
                let arguments =
                    if variables.is_empty() { variables } else { format!("({variables})") };
                text += &format!(
                    "  q{state}({}{arguments}) -> {}\n",
                    alphabet.name(symbol),
                    right(rule, &variable)
                );
            }
        }
        text
    }
}
