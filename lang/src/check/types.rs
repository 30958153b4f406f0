//! Recursive types must be regular and monotone: a recursive use passes the parameters on
//! unchanged, and never stands under `~`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Name, Set, SetId, TypeDef};
use crate::with_stack;

/// Checks all types of a program. Where two share a name, uses refer to the first.
pub fn check_types(types: &[&TypeDef]) -> TypeReport {
    let by_name: FxHashMap<&Name, usize> =
        types.iter().enumerate().rev().map(|(item, def)| (&def.name, item)).collect();
    let uses: Vec<Vec<usize>> = types
        .iter()
        .map(|def| {
            let used = def.sets.values().filter_map(|set| match set {
                Set::Type { name, .. } => by_name.get(name).copied(),
                _ => None,
            });
            used.collect()
        })
        .collect();
    let (groups, group_of) = Components::of(&uses);

    let mut checker =
        Checker { by_name, group_of: &group_of, negated: FxHashSet::default(), errors: Vec::new() };
    let mut is_valid = vec![true; types.len()];
    for group in &groups {
        let earlier_errors = checker.errors.len();
        for &item in group {
            checker.check(item, types[item]);
        }
        for &item in group {
            is_valid[item] = checker.errors.len() == earlier_errors;
        }
    }
    let mut errors = checker.errors;
    errors.sort_by_key(|error| (error.item, error.set));
    TypeReport { groups, group_of, is_valid, errors }
}

/// Types are named by their positions in the slice that was checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TypeReport {
    /// The groups of mutually recursive types, each after all those that it uses. A type that is
    /// not recursive is a group of its own.
    pub groups: Vec<Vec<usize>>,
    /// For each type, the position of its group.
    pub group_of: Vec<usize>,
    /// For each type, whether its whole group is free of errors.
    pub is_valid: Vec<bool>,
    pub errors: Vec<TypeError>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeError {
    pub item: usize,
    /// The recursive use.
    pub set: SetId,
    /// The type that is used there.
    pub used: Name,
    pub kind: TypeErrorKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeErrorKind {
    ChangedParameters,
    UnderComplement,
    /// In an argument that this other type complements.
    ComplementedBy(Name),
}

impl TypeError {
    pub fn message(&self) -> String {
        let rule = match &self.kind {
            TypeErrorKind::ChangedParameters => "must pass the parameters on unchanged".to_owned(),
            TypeErrorKind::UnderComplement => "cannot stand under `~`".to_owned(),
            TypeErrorKind::ComplementedBy(other) => {
                format!("cannot stand under `~`, which is where `{other}` puts this argument")
            }
        };
        format!("a recursive use of `{}` {rule}", self.used)
    }
}

struct Checker<'a> {
    by_name: FxHashMap<&'a Name, usize>,
    group_of: &'a [usize],
    /// The parameters that stand under `~`, by group and position. The types of a valid group pass
    /// each other all their parameters, so they need not be told apart.
    negated: FxHashSet<(usize, usize)>,
    errors: Vec<TypeError>,
}

impl Checker<'_> {
    fn check(&mut self, item: usize, def: &TypeDef) {
        let group = self.group_of[item];
        let mut pending = vec![(def.body, None)];
        while let Some((set, negation)) = pending.pop() {
            match &def.sets[set] {
                Set::Param(index) if negation.is_some() => {
                    self.negated.insert((group, *index));
                }
                Set::Complement(inner) => {
                    pending.push((*inner, Some(TypeErrorKind::UnderComplement)))
                }
                Set::Type { name, args } => {
                    let Some(&used) = self.by_name.get(name) else { continue };
                    let used_group = self.group_of[used];
                    if used_group == group {
                        let mut args = args.iter().enumerate();
                        let changes = args.any(|(index, &arg)| def.sets[arg] != Set::Param(index));
                        let changed = changes.then_some(TypeErrorKind::ChangedParameters);
                        if let Some(kind) = negation.or(changed) {
                            self.errors.push(TypeError { item, set, used: name.clone(), kind });
                        }
                        continue;
                    }
                    for (index, &arg) in args.iter().enumerate() {
                        let is_negated = self.negated.contains(&(used_group, index));
                        let by_type =
                            is_negated.then(|| TypeErrorKind::ComplementedBy(name.clone()));
                        pending.push((arg, negation.clone().or(by_type)));
                    }
                }
                other => {
                    pending.extend(other.children().iter().map(|&child| (child, negation.clone())))
                }
            }
        }
    }
}

/// Tarjan's algorithm for strongly connected components.
struct Components<'a> {
    edges: &'a [Vec<usize>],
    /// The nodes whose component is still open.
    stack: Vec<usize>,
    marks: Vec<Mark>,
    groups: Vec<Vec<usize>>,
    group_of: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Mark {
    Unseen,
    OnStackAt(usize),
    Done,
}

impl Components<'_> {
    fn of(edges: &[Vec<usize>]) -> (Vec<Vec<usize>>, Vec<usize>) {
        let mut search = Components {
            edges,
            stack: Vec::new(),
            marks: vec![Mark::Unseen; edges.len()],
            groups: Vec::new(),
            group_of: vec![0; edges.len()],
        };
        for node in 0..edges.len() {
            search.visit(node);
        }
        (search.groups, search.group_of)
    }

    /// Gives the lowest position on the stack that `node` reaches.
    fn visit(&mut self, node: usize) -> Option<usize> {
        match self.marks[node] {
            Mark::Unseen => {}
            Mark::OnStackAt(position) => return Some(position),
            Mark::Done => return None,
        }
        let position = self.stack.len();
        self.stack.push(node);
        self.marks[node] = Mark::OnStackAt(position);
        let successors = self.edges[node].iter();
        let lowest = with_stack(|| successors.filter_map(|&next| self.visit(next)).min());
        if lowest.is_some_and(|lowest| lowest < position) {
            return lowest;
        }
        let mut group = self.stack.split_off(position);
        group.sort_unstable();
        for &member in &group {
            self.marks[member] = Mark::Done;
            self.group_of[member] = self.groups.len();
        }
        self.groups.push(group);
        None
    }
}
