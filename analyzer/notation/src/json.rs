//! The `states` array of Pleach's JSON.

use pleach_automata::Interval;
use serde::Serialize;

use crate::listing::Listing;

#[derive(Serialize)]
pub struct State<'a> {
    ints: Vec<[Option<i128>; 2]>,
    rules: Vec<Rule<'a>>,
    all_except: Option<Vec<&'a str>>,
}

#[derive(Serialize)]
struct Rule<'a> {
    symbol: &'a str,
    args: &'a [usize],
}

pub fn states(listing: &Listing) -> Vec<State<'_>> {
    let bounds = |&Interval { low, high }: &Interval| {
        [(low != Interval::BELOW).then_some(low), (high != Interval::ABOVE).then_some(high)]
    };
    let states = listing.states.iter().map(|state| State {
        ints: state.ints.iter().map(bounds).collect(),
        rules: state.rules.iter().map(|(symbol, args)| Rule { symbol, args }).collect(),
        all_except: state
            .all_except
            .as_ref()
            .map(|except| except.iter().map(|(name, _)| &**name).collect()),
    });
    states.collect()
}
