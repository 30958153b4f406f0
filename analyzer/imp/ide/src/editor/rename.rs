//! Whether something can be given a new name.

use pleach_flow::Analysis;
use pleach_lang::{BUILT_IN_TYPES, TokenKind, ir::Name};

use super::names::{Meaning, NameKind, names_of};

const BUILT_IN_CONSTRUCTORS: [&str; 5] = ["nil", "cons", "true", "false", "unit"];
const BUILT_IN_PROJECTIONS: [&str; 2] = ["head", "tail"];

/// Why something cannot be given a new name, if it cannot.
pub fn rename_obstacle(analysis: &Analysis, meaning: &Meaning, new: &str) -> Option<String> {
    if meaning.kind == NameKind::Constructor && BUILT_IN_CONSTRUCTORS.contains(&&*meaning.name) {
        return Some(format!("`{}` is built in", meaning.name));
    }
    let name = pleach_lang::normalize(new);
    if let Some(rule) = broken_spelling_rule(meaning, new) {
        return Some(format!("`{name}` will not do: {rule}, and no keyword"));
    }
    if name != meaning.name && is_in_use(analysis, meaning, &name) {
        return Some(format!("`{name}` is already in use"));
    }
    None
}

fn broken_spelling_rule(meaning: &Meaning, new: &str) -> Option<&'static str> {
    let tokens: Vec<_> = pleach_lang::tokens(new).collect();
    let is_one = |kind: TokenKind| tokens == [(kind, 0..new.len())] && new != "_";
    let is_spelt_right;
    let rule;
    if meaning.kind == NameKind::Label {
        is_spelt_right = is_one(TokenKind::Var) || is_one(TokenKind::Name);
        rule = "a label is one word";
    } else if meaning.is_global() {
        is_spelt_right = is_one(TokenKind::Name);
        rule = "it must be one word that starts with a lower-case letter";
    } else {
        is_spelt_right = is_one(TokenKind::Var);
        rule = "it must be one word that starts with an upper-case letter or `_`";
    }
    if is_spelt_right { None } else { Some(rule) }
}

fn is_in_use(analysis: &Analysis, meaning: &Meaning, name: &Name) -> bool {
    let Some(owner) = meaning.owner else {
        return analysis.is_taken(name)
            || BUILT_IN_TYPES.contains(&name.as_str())
            || BUILT_IN_PROJECTIONS.contains(&name.as_str());
    };
    // Labels have a namespace of their own.
    let is_label = |meaning: &Meaning| meaning.kind == NameKind::Label;
    names_of(analysis, owner)
        .iter()
        .any(|other| other.meaning.name == *name && is_label(&other.meaning) == is_label(meaning))
}
