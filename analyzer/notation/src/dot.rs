//! Writes an automaton for Graphviz: a circle for each state and a box for each rule.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::listing::Listing;

/// `labels` has one entry for each root of the listing.
pub fn write(listing: &Listing, labels: &[String]) -> String {
    let mut out = String::from(
        "digraph sets {\n  node [fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\", fontsize=10];\n",
    );
    for (number, (root, label)) in listing.roots.iter().zip(labels).enumerate() {
        let _ = writeln!(
            out,
            "  set{number} [shape=plaintext, label={}];\n  set{number} -> q{root};",
            quoted(label)
        );
    }
    let accepting = FxHashSet::from_iter(listing.accepting.as_ref().unwrap_or(&listing.roots));
    for (number, state) in listing.states.iter().enumerate() {
        let shape = if accepting.contains(&number) { "doublecircle" } else { "circle" };
        let name = listing.name(number);
        let _ = if name == format!("q{number}") {
            writeln!(out, "  q{number} [shape={shape}];")
        } else {
            writeln!(out, "  q{number} [shape={shape}, label={}];", quoted(&name))
        };
        for (index, (label, args)) in state.alternatives().enumerate() {
            let rule = format!("r{number}_{index}");
            let _ = writeln!(out, "  {rule} [shape=box, style=rounded, label={}];", quoted(&label));
            let _ = writeln!(out, "  q{number} -> {rule} [arrowhead=none];");
            for (position, arg) in (1..).zip(args) {
                let _ = writeln!(out, "  {rule} -> q{arg} [label={position}];");
            }
        }
    }
    out + "}\n"
}

/// Graphviz reads escapes and character entities even inside quotes.
fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", escaped.replace(char::is_control, " "))
}
