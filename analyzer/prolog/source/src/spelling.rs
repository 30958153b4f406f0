//! Which name may have been meant.

/// One slip is allowed for every so many characters, and at most two.
const CHARACTERS_PER_SLIP: usize = 3;
const MOST_SLIPS: usize = 2;

/// How many slips apart two different names are, if one could be a misspelling of the other.
pub fn distance(name: &str, other: &str) -> Option<usize> {
    let allowed = (name.len().max(other.len()) / CHARACTERS_PER_SLIP).min(MOST_SLIPS);
    if name == other || name.len().abs_diff(other.len()) > allowed {
        return None;
    }
    Some(strsim::osa_distance(name, other)).filter(|&slips| slips <= allowed)
}

pub fn nearest<'a>(name: &str, others: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    others
        .into_iter()
        .filter_map(|other| Some((distance(name, other)?, other)))
        .min()
        .map(|(_, other)| other)
}
