//! Writes an automaton in HOA, or lists it for a picture.

use pleach_notation::{ListedState, Listing};

use super::{lexer::quoted, word::name_text};
use crate::{
    diagram::Track,
    limits::Bounded,
    omega::{buchi::Buchi, labels::Label, space::Space},
};

/// How a format spells a label.
pub(super) struct Spelling<'a> {
    pub(super) truth: &'a str,
    pub(super) and: &'a str,
    pub(super) literal: &'a dyn Fn(Track, bool) -> String,
}

impl Space {
    /// A named letter is written as the proposition of that name, with all others false.
    pub fn write_hoa(&mut self, automaton: &Buchi) -> Bounded<String> {
        let mut lines = vec!["HOA: v1".into(), format!("States: {}", automaton.state_count())];
        lines.extend(automaton.initial.iter().map(|state| format!("Start: {state}")));
        let names = self.names.iter().map(|name| format!(" {}", quoted(name)));
        lines.push(format!("AP: {}{}", self.names.len(), String::from_iter(names)));
        if self.code_width.is_some() {
            lines.extend(letter_aliases(self.names.len()));
        }
        lines.push("acc-name: Buchi\nAcceptance: 1 Inf(0)".into());
        lines.push("properties: trans-labels explicit-labels state-acc\n--BODY--".into());
        let literal = &|track, bit| format!("{}{track}", if bit { "" } else { "!" });
        for (number, state) in automaton.states.iter().enumerate() {
            lines.push(format!("State: {number}{}", if state.is_accepting { " {0}" } else { "" }));
            for &(label, to) in &state.edges {
                let text = if self.code_width.is_some() {
                    Vec::from_iter(self.codes(label).iter().map(|it| format!("@only{it}")))
                        .join(" | ")
                } else {
                    self.label_text(label, &Spelling { truth: "t", and: "&", literal })?
                };
                lines.push(format!("[{text}] {to}"));
            }
        }
        Ok(lines.join("\n") + "\n--END--\n")
    }

    pub fn listing(&mut self, automaton: &Buchi) -> Bounded<Listing> {
        let names = Vec::from_iter(self.names.iter().map(|it| name_text(it)));
        let literal =
            &|track, bit| format!("{}{}", if bit { "" } else { "!" }, names[track as usize]);
        let mut listing = Listing::default();
        for state in &automaton.states {
            let mut rules = Vec::new();
            for &(label, to) in &state.edges {
                let text = if self.code_width.is_some() {
                    Vec::from_iter(self.codes(label).iter().map(|&it| &*self.names[it])).join(", ")
                } else {
                    self.label_text(label, &Spelling { truth: "true", and: " & ", literal })?
                };
                rules.push((text, vec![to]));
            }
            listing.states.push(ListedState { rules, ..ListedState::default() });
        }
        listing.roots.clone_from(&automaton.initial);
        let accepting =
            (0..automaton.state_count()).filter(|&it| automaton.states[it].is_accepting);
        Ok(listing.with_accepting(accepting.collect()))
    }

    pub(super) fn label_text(&mut self, label: Label, spelling: &Spelling<'_>) -> Bounded<String> {
        let cubes = self.labels.cubes(label)?.into_iter().map(|cube| {
            let literals =
                Vec::from_iter(cube.iter().map(|&(track, bit)| (spelling.literal)(track, bit)));
            if cube.is_empty() { spelling.truth.into() } else { literals.join(spelling.and) }
        });
        Ok(Vec::from_iter(cubes).join(" | "))
    }
}

/// `@onlyN` says that no other proposition holds. Chains of aliases keep that linear in size.
fn letter_aliases(count: usize) -> Vec<String> {
    let mut lines = vec!["Alias: @below0 t".into(), format!("Alias: @from{count} t")];
    lines.extend((1..count).map(|it| format!("Alias: @below{it} @below{0}&!{0}", it - 1)));
    lines.extend((1..count).rev().map(|it| format!("Alias: @from{it} !{it}&@from{}", it + 1)));
    lines.extend((0..count).map(|it| format!("Alias: @only{it} @below{it}&{it}&@from{}", it + 1)));
    lines
}
