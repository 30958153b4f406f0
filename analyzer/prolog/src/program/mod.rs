//! A project's clauses with each goal resolved, and with control and meta-calls made explicit.
//!
//! A body may succeed more often than in Prolog, as nothing here prunes an alternative.

mod closures;
mod documentation;
mod entries;
mod goals;
mod library_goals;
mod lower;
mod mutation;
mod terms;
mod undefined;
mod wrappers;

use pleach_automata::{Pattern, StateId, Store};
use pleach_prolog_source::{
    project::ModuleId,
    remark::{Place, Remark},
    syntax::{Key, Name},
};

pub(crate) use self::lower::{instances, lower};
use crate::{sets::atom_text, table};

pub(crate) type PredicateId = usize;
pub(crate) type ClauseId = usize;
pub(crate) type SiteId = usize;

#[derive(Default)]
pub(crate) struct Program {
    /// After those of the project, each directive and the query is one without a name.
    pub(crate) predicates: Vec<Predicate>,
    /// In the order of the project's, and then the query.
    pub(crate) clauses: Vec<Clause>,
    pub(crate) sites: Vec<Site>,
    pub(crate) remarks: Vec<Remark>,
}

pub(crate) struct Predicate {
    pub(crate) module: ModuleId,
    /// `None` for a directive.
    pub(crate) key: Option<Key>,
    pub(crate) clauses: Vec<ClauseId>,
    pub(crate) is_grammar: bool,
    /// It may have answers that its clauses do not give.
    pub(crate) is_open: bool,
    /// It may be called from where the analysis does not see.
    pub(crate) is_entry: bool,
    pub(crate) documentation: Option<Documentation>,
}

impl Predicate {
    pub(crate) fn arity(&self) -> usize {
        self.key.as_ref().map_or(0, |key| key.arity)
    }

    /// What it may be called with from outside, if it is an entry. Its PlDoc header is taken at its word.
    pub(crate) fn entry_arguments(&self) -> Option<Vec<StateId>> {
        let documented = self.documentation.as_ref().map(|it| it.inputs.clone());
        self.is_entry.then(|| documented.unwrap_or_else(|| vec![Store::ANY; self.arity()]))
    }

    /// As `name/2` or `name//0`.
    pub(crate) fn label(&self) -> String {
        match &self.key {
            Some(key) if self.is_grammar => format!("{}//{}", atom_text(&key.name), key.arity - 2),
            Some(key) => format!("{}/{}", atom_text(&key.name), key.arity),
            None => "a directive".into(),
        }
    }
}

/// What a PlDoc header says of the arguments.
pub(crate) struct Documentation {
    pub(crate) place: Place,
    /// For each argument, its type if it is marked as an input, and otherwise `any`.
    pub(crate) inputs: Vec<StateId>,
}

pub(crate) struct Clause {
    pub(crate) predicate: PredicateId,
    pub(crate) head: Vec<Pattern>,
    pub(crate) head_place: Place,
    pub(crate) body: Goal,
    /// For each variable its name, which is empty if it is not written.
    pub(crate) names: Vec<Name>,
    pub(crate) sites: std::ops::Range<SiteId>,
}

pub(crate) enum Goal {
    All(Vec<Goal>),
    Any(Vec<Goal>),
    /// All succeed, in an order that is not known.
    Together(Vec<Goal>),
    /// Succeeds without a binding, whatever becomes of the goal.
    Aside(Box<Goal>),
    /// `findall/3` and its kin.
    Collect(SiteId, Box<Collect>),
    /// `maplist/2` and its kin.
    Each(SiteId, Box<Each>),
    Step(SiteId, Action),
}

pub(crate) struct Collect {
    pub(crate) template: Pattern,
    pub(crate) goal: Goal,
    pub(crate) list: Pattern,
    /// Whether it fails if the goal does.
    pub(crate) needs_answer: bool,
}

pub(crate) struct Each {
    /// Each list with the variable for its elements.
    pub(crate) lists: Vec<(Pattern, usize)>,
    pub(crate) goal: Goal,
}

pub(crate) enum Action {
    Unify([Pattern; 2]),
    Call(PredicateId, Vec<Pattern>),
    /// With whether each argument is certainly unbound.
    Tabled(&'static table::Entry, Vec<Pattern>, Vec<bool>),
    /// `var/1`
    Unbound(Pattern),
    Evaluate(Box<Evaluation>),
    /// Succeeds only on members of the set. With whether it otherwise throws.
    Require(Pattern, StateId, bool),
    Append([Pattern; 3]),
    /// A key, a dict and the value.
    GetDict([Pattern; 3], Lookup),
    /// A dict of new entries, the old dict and the result.
    PutDict([Pattern; 3]),
    /// The second variable gets a copy of the first.
    Copy(usize, usize),
    Cut,
    /// After a condition.
    Commit,
    Fail,
    Throw,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lookup {
    /// `get_dict/3`
    Plain,
    /// `:</2`, which takes a list of pairs for a dict.
    Selection,
    /// `Dict.key`, which does so too, and throws if the key is missing.
    Access,
}

pub(crate) struct Evaluation {
    pub(crate) result: Option<Pattern>,
    /// The parts of the expressions that are not written out as arithmetic.
    pub(crate) operands: Vec<Pattern>,
    /// The result is an integer if these operands are, by their positions. `None` if not even then.
    pub(crate) integer_if: Option<Vec<usize>>,
    /// The position of an operand that is certainly unbound.
    pub(crate) unbound: Option<usize>,
}

/// A goal in the text.
pub(crate) struct Site {
    pub(crate) clause: ClauseId,
    pub(crate) place: Place,
    pub(crate) key: Key,
    /// For each argument of the action, where it is written.
    pub(crate) args: Vec<Place>,
    pub(crate) role: Role,
    /// Whether it is a goal of its own, and no step of a construct around it.
    pub(crate) is_written: bool,
}

/// What it means if a goal does not succeed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Role {
    /// Another branch or clause is then taken.
    pub(crate) is_guard: bool,
    /// That is what the program is after, as under `\+`.
    pub(crate) may_be_meant: bool,
    pub(crate) is_caught: bool,
    /// It may run later, when more is bound.
    pub(crate) is_delayed: bool,
}

impl Goal {
    /// The terms that a goal works on, in the order of its site's arguments.
    pub(crate) fn arguments(&self) -> Vec<&Pattern> {
        let action = match self {
            Self::Collect(_, collect) => return vec![&collect.list],
            Self::Each(_, each) => return each.lists.iter().map(|(list, _)| list).collect(),
            Self::Step(_, action) => action,
            Self::All(_) | Self::Any(_) | Self::Together(_) | Self::Aside(_) => return Vec::new(),
        };
        match action {
            Action::Unify(terms) => terms.iter().collect(),
            Action::Call(_, terms) | Action::Tabled(_, terms, _) => terms.iter().collect(),
            Action::Append(terms) | Action::GetDict(terms, _) | Action::PutDict(terms) => {
                terms.iter().collect()
            }
            Action::Unbound(term) | Action::Require(term, ..) => vec![term],
            Action::Evaluate(evaluation) => {
                evaluation.operands.iter().chain(&evaluation.result).collect()
            }
            Action::Copy(..)
            | Action::Cut
            | Action::Commit
            | Action::Fail
            | Action::Throw
            | Action::Unknown => Vec::new(),
        }
    }

    /// Calls a function on each goal within it that has a site.
    pub(crate) fn visit<'a>(&'a self, visitor: &mut impl FnMut(SiteId, &'a Self)) {
        let mut pending = vec![self];
        while let Some(goal) = pending.pop() {
            match goal {
                Self::All(parts) | Self::Any(parts) | Self::Together(parts) => {
                    pending.extend(parts.iter().rev())
                }
                Self::Aside(inner) => pending.push(inner),
                Self::Collect(site, collect) => {
                    visitor(*site, goal);
                    pending.push(&collect.goal);
                }
                Self::Each(site, each) => {
                    visitor(*site, goal);
                    pending.push(&each.goal);
                }
                Self::Step(site, _) => visitor(*site, goal),
            }
        }
    }
}
