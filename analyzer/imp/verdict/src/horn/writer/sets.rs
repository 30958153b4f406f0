//! That a term is in a regular set: by cases where the set is shallow, and else by a relation.

use pleach_automata::{Exhausted, StateId, Store, deep};

use super::{ContextId, Writer};
use crate::horn::{
    path::Path,
    rules::{Atom, Meaning, RelationId, Root, Term},
};

/// A test looks so deep into a term by cases. Patterns in programs are seldom deeper.
const DEEPEST_CASES: usize = 3;

/// One use of a set. Each has relations of its own, so that they do not tie sorts together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Membership {
    pub(super) context: ContextId,
    /// Whether the set is where the value comes from, and not only a test of it.
    pub(super) is_source: bool,
}

/// One way to be in a set.
enum Case {
    Integer,
    /// The position of a rule.
    Rule(usize),
    /// A root that the set does not name.
    Unnamed,
}

impl Writer<'_, '_> {
    /// The paths on which the term is in the set.
    pub(super) fn member(
        &mut self,
        path: Path,
        term: &Term,
        set: StateId,
        membership: Membership,
    ) -> Result<Vec<Path>, Exhausted> {
        let depth = if membership.is_source { 0 } else { DEEPEST_CASES };
        self.member_within(path, term, set, membership, depth)
    }

    /// The rules of a set's relation.
    pub(super) fn define_set(
        &mut self,
        relation: RelationId,
        set: StateId,
        membership: Membership,
    ) -> Result<(), Exhausted> {
        let mut start = Path::default();
        let term = start.fresh();
        start.from = Some(Atom { relation, args: vec![term.clone()] });
        for path in self.by_cases(&start, &term, set, membership, 0)? {
            self.emit(path, None, false)?;
        }
        Ok(())
    }

    /// `depth` is how many more levels may be taken apart by cases.
    fn member_within(
        &mut self,
        mut path: Path,
        term: &Term,
        set: StateId,
        membership: Membership,
        depth: usize,
    ) -> Result<Vec<Path>, Exhausted> {
        if set == Store::ANY {
            if membership.is_source {
                path.conditions.open.push(term.clone());
            }
            return Ok(vec![path]);
        }
        let is_shallow = depth > 0 && self.runner.store.is_shallow(set);
        if is_shallow || self.cases(set).len() <= 1 {
            return deep(|| self.by_cases(&path, term, set, membership, depth.saturating_sub(1)));
        }
        let relation = *self.set_relations.entry((set, membership)).or_insert_with(|| {
            let relation = self.rules.relation(Meaning::Set);
            self.undefined_sets.push((relation, set, membership));
            relation
        });
        path.conditions.atoms.push(Atom { relation, args: vec![term.clone()] });
        Ok(vec![path])
    }

    fn cases(&self, set: StateId) -> Vec<Case> {
        let state = &self.runner.store[set];
        let mut cases = Vec::new();
        if state.all_except.is_some() {
            cases.push(Case::Unnamed);
        }
        let is_with_unnamed = state.ints.is_all() && state.all_except.is_some();
        if !state.ints.is_empty() && !is_with_unnamed {
            cases.push(Case::Integer);
        }
        cases.extend((0..state.rules.len()).map(Case::Rule));
        cases
    }

    fn by_cases(
        &mut self,
        start: &Path,
        term: &Term,
        set: StateId,
        membership: Membership,
        depth: usize,
    ) -> Result<Vec<Path>, Exhausted> {
        let state = self.runner.store.state(set);
        let mut paths = Vec::new();
        for case in self.cases(set) {
            let mut path = self.fork(start)?;
            match case {
                Case::Integer => {
                    if path.as_number(term).is_some_and(|it| path.assume_within(&it, &state.ints)) {
                        paths.push(path);
                    }
                }
                Case::Unnamed => {
                    let named = state.all_except.iter().flatten().copied().map(Root::Symbol);
                    let mut roots = Vec::from_iter(named);
                    if !state.ints.is_all() {
                        roots.push(Root::Integer);
                    }
                    if roots.into_iter().all(|root| path.exclude(term, root)) {
                        paths.extend(self.member_within(path, term, Store::ANY, membership, 0)?);
                    }
                }
                Case::Rule(position) => {
                    let rule = &state.rules[position];
                    let Some(args) = path.take_apart(term, rule.symbol, rule.args.len()) else {
                        continue;
                    };
                    let mut fitting = vec![path];
                    for (arg, &part) in args.iter().zip(&rule.args) {
                        // Cases of one argument multiply those of the next, so only one gets them.
                        let depth = if fitting.len() > 1 { 0 } else { depth };
                        for path in std::mem::take(&mut fitting) {
                            fitting.extend(self.member_within(path, arg, part, membership, depth)?);
                        }
                    }
                    paths.extend(fitting);
                }
            }
        }
        Ok(paths)
    }
}
