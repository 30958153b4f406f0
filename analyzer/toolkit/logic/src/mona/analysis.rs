//! An answer in the words and the layout of `mona -q`.

use pleach_automata::deep;

use crate::{
    example::{Example, Place, Value},
    formula::Domain,
    problem::{Answer, Problem, Verdict},
};

/// A shorter name is padded to this in front of its track.
const NAME_WIDTH: usize = 15;

/// A free variable that MONA shows: any but that of `allpos` or `lastpos`.
struct Shown<'a> {
    name: &'a str,
    /// Among the problem's variables.
    index: usize,
}

/// For a problem about words or trees. MONA has no mode for terms.
pub fn write_analysis(problem: &Problem, answer: &Answer) -> String {
    let mut shown = Vec::new();
    for (index, (name, variable)) in problem.variables.iter().enumerate() {
        if Some(*variable) != problem.extent {
            shown.push(Shown { name, index });
        }
    }
    let is_word = matches!(problem.formulas.domain(), Domain::Words);
    let mut text = String::from(match answer.verdict() {
        Verdict::Valid => "Formula is valid\n",
        Verdict::Unsatisfiable => "Formula is unsatisfiable\n",
        Verdict::Satisfiable => "",
    });
    if !is_word && (answer.example.is_some() || answer.counterexample.is_some()) {
        let names: Vec<_> = shown.iter().map(|it| it.name).collect();
        start_paragraph(&mut text);
        text += &format!("Free variables are: {}\n", names.join(", "));
    }
    let write = if is_word { write_word } else { write_tree };
    if let Some(example) = &answer.counterexample {
        start_paragraph(&mut text);
        text += "A counter-example";
        write(example, &shown, &mut text);
    }
    if let Some(example) = &answer.example {
        if !is_word || !shown.is_empty() {
            start_paragraph(&mut text);
        }
        text += "A satisfying example";
        write(example, &shown, &mut text);
    }
    text
}

fn start_paragraph(text: &mut String) {
    if !text.is_empty() {
        text.push('\n');
    }
}

/// A track for each variable, with the Booleans in a column before the word, and then the values.
fn write_word(example: &Example, shown: &[Shown], text: &mut String) {
    let length = example.values.iter().map(length).max().unwrap_or(0);
    *text += &format!(" of least length ({length}) is:\n");
    for &Shown { name, index } in shown {
        *text += &format!("{name:NAME_WIDTH$} {} ", boolean_digit(example, index));
        let mut cells = example.cells.iter().rev();
        for position in 0..length {
            let bit = cells.next().and_then(|cell| cell.bits[index]);
            text.push(track_digit(&example.values[index], bit, position == 0));
        }
        text.push('\n');
    }
    text.push('\n');
    for &Shown { name, index } in shown {
        let value = example.values[index].to_string().replace(' ', "");
        *text += &format!("{name} = {value}\n");
    }
}

/// That of the shortest word that holds a value.
fn length(value: &Value) -> usize {
    let last = match value {
        Value::Boolean(_) => None,
        Value::Position(place) => Some(place),
        Value::Set(places) => places.last(),
    };
    match last {
        Some(Place::Number(last)) => last + 1,
        _ => 0,
    }
}

fn write_tree(example: &Example, shown: &[Shown], text: &mut String) {
    *text += " is:\nBooleans:\n";
    text.extend(shown.iter().map(|it| boolean_digit(example, it.index)));
    *text += "\nUniverse <univ>:\n";
    let has_place = |value: &Value| match value {
        Value::Boolean(_) => false,
        Value::Position(_) => true,
        Value::Set(places) => !places.is_empty(),
    };
    let root = example.values.iter().any(has_place).then_some(0);
    write_node(example, root, shown, text);
    *text += "\nUniverse <dummy>:\n()\n";
}

fn write_node(example: &Example, node: Option<usize>, shown: &[Shown], text: &mut String) {
    text.push('(');
    if let Some(node) = node {
        // There is no cell for a root that holds only variables that the formula does not mention.
        let cell = example.cells.get(node);
        for &Shown { index, .. } in shown {
            let bit = cell.and_then(|cell| cell.bits[index]);
            text.push(track_digit(&example.values[index], bit, node == 0));
        }
        for child in cell.map_or([None, None], |cell| cell.children) {
            text.push(',');
            deep(|| write_node(example, child, shown, text));
        }
    }
    text.push(')');
}

fn boolean_digit(example: &Example, index: usize) -> char {
    match example.values[index] {
        Value::Boolean(value) => digit(Some(value)),
        _ => digit(None),
    }
}

/// The origin is the first letter of a word, or the root.
fn track_digit(value: &Value, bit: Option<bool>, is_origin: bool) -> char {
    match value {
        Value::Boolean(_) => digit(None),
        // A position that the formula does not mention is there, but has no bit.
        Value::Position(_) if is_origin && bit.is_none() => '1',
        Value::Position(Place::Path(_)) => digit(bit.or(Some(false))),
        _ => digit(bit),
    }
}

fn digit(bit: Option<bool>) -> char {
    match bit {
        Some(false) => '0',
        Some(true) => '1',
        None => 'X',
    }
}
