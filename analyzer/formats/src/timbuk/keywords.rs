//! The words that start a section, or a part of an automaton.

const NAMED_SECTIONS: [&str; 9] = [
    "Automaton",
    "Set",
    "Regexp",
    "SRegexp",
    "TRS",
    "Transducer",
    "Homomorphism",
    "Approximation",
    "Equations",
];
pub(super) const UNNAMED_SECTIONS: [&str; 4] = ["Ops", "Vars", "Const", "Patterns"];
const AUTOMATON_PARTS: [&str; 5] = ["States", "Description", "Final", "Prior", "Transitions"];

pub(super) fn is_section(word: &str) -> bool {
    NAMED_SECTIONS.contains(&word) || UNNAMED_SECTIONS.contains(&word)
}

pub(super) fn is_automaton_part(word: &str) -> bool {
    AUTOMATON_PARTS.contains(&word)
}
