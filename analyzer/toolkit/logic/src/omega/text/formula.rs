//! Writes the formula of S1S which says that an automaton has an accepting run.

use pleach_notation::distinct_names;

use super::write::Spelling;
use crate::{
    limits::Bounded,
    mona,
    omega::{buchi::Buchi, space::Space},
};

impl Space {
    /// A proposition becomes the set of times at which it holds. More sets spell the number of the state
    /// at each time. The letters of the space must not be named ones.
    pub fn write_formula(&mut self, automaton: &Buchi) -> Bounded<String> {
        let width = automaton.state_count().next_power_of_two().ilog2().max(1) as usize;
        let mut wanted = Vec::from_iter(self.names.iter().map(|it| variable_name(it)));
        wanted.extend(["t".into(), "later".into()]);
        wanted.extend((0..width).map(|bit| format!("Run{bit}")));
        let names = distinct_names(&wanted, wanted.len(), mona::is_name);
        let (sets, own) = names.split_at(self.names.len());
        let (now, later, bits) = (&own[0], &own[1], &own[2..]);

        let member = |time: &str, set: &str, bit| {
            format!("{time} {} {set}", if bit { "in" } else { "notin" })
        };
        let is_in = |state: usize, time: &str| {
            let literals =
                bits.iter().zip(0..).map(|(set, bit)| member(time, set, state >> bit & 1 != 0));
            Vec::from_iter(literals).join(" & ")
        };
        let literal = &|track, bit| member(now, &sets[track as usize], bit);
        let mut steps = Vec::new();
        for (from, label, to) in automaton.edges() {
            let letter =
                self.label_text(label, &Spelling { truth: "true", and: " & ", literal })?;
            steps.push(format!(
                "{} & ({letter}) & {}",
                is_in(from, now),
                is_in(to, &format!("{now} + 1"))
            ));
        }
        let initial = automaton.initial.iter().map(|&state| is_in(state, "0"));
        let accepting =
            (0..automaton.state_count()).filter(|&it| automaton.states[it].is_accepting);

        let mut text = String::from("s1s;\n");
        text.extend(sets.iter().map(|set| format!("var2 {set};\n")));
        text += &format!("ex2 {}:\n    {}\n", bits.join(", "), any_of(initial));
        text += &format!("  & (all1 {now}: {})\n", any_of(steps));
        let accepts = any_of(accepting.map(|state| is_in(state, later)));
        Ok(text + &format!("  & (all1 {now}: ex1 {later}: {now} < {later} & {accepts});\n"))
    }
}

fn any_of(cases: impl IntoIterator<Item = String>) -> String {
    match &Vec::from_iter(cases)[..] {
        [] => "false".into(),
        [only] => format!("({only})"),
        cases => format!("(\n        {})", cases.join("\n      | ")),
    }
}

/// A name that MONA does not allow comes after a `$`, with each odd character as its code in apostrophes.
fn variable_name(proposition: &str) -> String {
    if mona::is_name(proposition) && !proposition.starts_with('$') {
        return proposition.into();
    }
    let escaped = |it: char| {
        if it.is_ascii_alphanumeric() || it == '_' {
            it.into()
        } else {
            format!("'{:x}'", u32::from(it))
        }
    };
    format!("${}", String::from_iter(proposition.chars().map(escaped)))
}

/// The inverse of [`variable_name`], for the names that it gives.
pub(in crate::omega) fn proposition_name(variable: &str) -> String {
    let mut name = String::new();
    for (position, part) in variable.strip_prefix('$').unwrap_or_default().split('\'').enumerate() {
        if position % 2 == 0 {
            name += part;
        } else {
            name.extend(u32::from_str_radix(part, 16).ok().and_then(char::from_u32));
        }
    }
    // A variable with the plain name would stand for the same proposition.
    if variable_name(&name) == variable { name } else { variable.into() }
}
