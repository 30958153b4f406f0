//! Every constructor has one arity throughout a program.

use la_arena::Arena;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Node;
use crate::error::arguments;
use crate::ir::{CONS, Expr, FALSE, Function, NIL, Name, Pattern, Set, TRUE, TypeDef, UNIT};

static FIXED: [(Name, usize); 5] = [(CONS, 2), (NIL, 0), (TRUE, 0), (FALSE, 0), (UNIT, 0)];

/// Checks the `constructor_uses` of all items. A constructor's first application sets its arity.
pub fn check_constructors(items: &[&[ConstructorUse]]) -> ConstructorReport {
    let uses = items.iter().enumerate().flat_map(|(item, uses)| {
        uses.iter().enumerate().map(move |(index, used)| (UseId { item, index }, used))
    });
    let mut known: FxHashMap<&Name, (usize, Option<UseId>)> =
        FIXED.iter().map(|(name, arity)| (name, (*arity, None))).collect();
    known.reserve(items.len());
    // A projection can be judged only once all applications have been seen.
    let doubtful = Vec::from_iter(uses.filter(|&(id, used)| match used.usage {
        Usage::Applied(arity) => known.entry(&used.name).or_insert((arity, Some(id))).0 != arity,
        Usage::Projected(_) => true,
    }));
    let mut projected = FxHashMap::default();
    for (_, used) in &doubtful {
        if let Usage::Projected(index) = used.usage {
            let least_arity = projected.entry(used.name.clone()).or_insert(0);
            *least_arity = usize::max(*least_arity, index + 1);
        }
    }
    let clashes = doubtful.into_iter().filter_map(|(at, used)| {
        let &(arity, earlier) = known.get(&used.name)?;
        (!used.usage.fits(arity)).then(|| Clash { at, used: used.clone(), arity, earlier })
    });
    ConstructorReport {
        clashes: clashes.collect(),
        projected,
        arities: known.iter().map(|(&name, &(arity, _))| (name.clone(), arity)).collect(),
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConstructorReport {
    /// Holds the built-in constructors, but none that is only ever projected.
    pub arities: FxHashMap<Name, usize>,
    /// Those that are projected from, each with the least arity that suits all its projections.
    pub projected: FxHashMap<Name, usize>,
    pub clashes: Vec<Clash>,
}

impl ConstructorReport {
    /// The least arity of a constructor that is only ever projected. The program sets it no upper
    /// bound, so an input may give it more arguments.
    pub fn open_arity(&self, name: &str) -> Option<usize> {
        if self.arities.contains_key(name) { None } else { self.projected.get(name).copied() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConstructorUse {
    pub name: Name,
    pub usage: Usage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Usage {
    /// With this many arguments.
    Applied(usize),
    /// At this index, counted from 0.
    Projected(usize),
}

impl Usage {
    fn fits(self, arity: usize) -> bool {
        match self {
            Self::Applied(count) => count == arity,
            Self::Projected(index) => index < arity,
        }
    }
}

/// The use at position `index` in the summary at position `item`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UseId {
    pub item: usize,
    pub index: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clash {
    pub at: UseId,
    pub used: ConstructorUse,
    pub arity: usize,
    /// The use that set the arity; `None` for a built-in constructor.
    pub earlier: Option<UseId>,
}

impl Clash {
    pub fn message(&self) -> String {
        let (name, expected) = (&self.used.name, arguments(self.arity));
        match (self.used.usage, self.earlier) {
            (Usage::Applied(count), Some(_)) => format!(
                "the constructor `{name}` has {} here, but {expected} elsewhere",
                arguments(count)
            ),
            (Usage::Applied(count), None) => {
                format!("the built-in constructor `{name}` takes {expected}, not {count}")
            }
            (Usage::Projected(index), _) => {
                format!("`{name}.{}` does not exist, as `{name}` has {expected}", index + 1)
            }
        }
    }

    /// The text for a label on the [`earlier`](Self::earlier) use.
    pub fn earlier_label(&self) -> String {
        format!("`{}` has {} here", self.used.name, arguments(self.arity))
    }
}

impl Function {
    /// Each distinct use once, leaving out correct uses of the built-in constructors.
    pub fn constructor_uses(&self) -> Vec<ConstructorUse> {
        distinct(function_uses(self)).map(ConstructorUse::from).collect()
    }

    /// Where each of the [`constructor_uses`](Self::constructor_uses) occurs, in the same order.
    pub fn locate_constructor_uses(&self) -> Vec<Node> {
        distinct(function_uses(self)).map(|(.., node)| node).collect()
    }
}

impl TypeDef {
    /// Each distinct use once, leaving out correct uses of the built-in constructors.
    pub fn constructor_uses(&self) -> Vec<ConstructorUse> {
        distinct(set_uses(&self.sets)).map(ConstructorUse::from).collect()
    }

    /// Where each of the [`constructor_uses`](Self::constructor_uses) occurs, in the same order.
    pub fn locate_constructor_uses(&self) -> Vec<Node> {
        distinct(set_uses(&self.sets)).map(|(.., node)| node).collect()
    }
}

pub(crate) fn fixed_arity(name: &str) -> Option<usize> {
    FIXED.iter().find(|(fixed, _)| fixed == name).map(|&(_, arity)| arity)
}

type Occurrence<'a> = (&'a Name, Usage, Node);

impl From<Occurrence<'_>> for ConstructorUse {
    fn from((name, usage, _): Occurrence<'_>) -> Self {
        Self { name: name.clone(), usage }
    }
}

fn distinct<'a>(
    uses: impl Iterator<Item = Occurrence<'a>>,
) -> impl Iterator<Item = Occurrence<'a>> {
    let mut seen = FxHashSet::default();
    uses.filter(move |&(name, usage, _)| {
        !fixed_arity(name).is_some_and(|arity| usage.fits(arity)) && seen.insert((name, usage))
    })
}

fn function_uses(function: &Function) -> impl Iterator<Item = Occurrence<'_>> {
    let exprs = function.exprs.iter().filter_map(|(id, expr)| match expr {
        Expr::Construct { name, args } => Some((name, Usage::Applied(args.len()), Node::Expr(id))),
        Expr::Project { name, index, .. } => Some((name, Usage::Projected(*index), Node::Expr(id))),
        _ => None,
    });
    let patterns = function.patterns.iter().filter_map(|(id, pattern)| match pattern {
        Pattern::Construct { name, args } => {
            Some((name, Usage::Applied(args.len()), Node::Pattern(id)))
        }
        _ => None,
    });
    set_uses(&function.sets).chain(exprs).chain(patterns)
}

fn set_uses(sets: &Arena<Set>) -> impl Iterator<Item = Occurrence<'_>> {
    sets.iter().filter_map(|(id, set)| match set {
        Set::Construct { name, args } => Some((name, Usage::Applied(args.len()), Node::Set(id))),
        _ => None,
    })
}
