//! Which set each variable has at each point, in space proportional to the assignments.
//!
//! Environments form a tree in which each node changes one variable of its parent. One of them is
//! also held as an array, and moving that to another environment undoes and redoes the changes on
//! the way (Baker, "Shallow binding in Lisp 1.5", 1978).

use pleach_automata::id;
use pleach_lang::ir::Local;
use pleach_solver::SetId;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Binding {
    /// `None` if nothing has been assigned on any path.
    pub(crate) value: Option<SetId>,
    /// Inhabited if some run gets here without assigning the variable.
    pub(crate) missing: Option<SetId>,
}

/// A node of the tree. Parents are older, and so smaller, than their children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Env(u32);

#[derive(Clone, Copy, Debug)]
struct Change {
    parent: Env,
    local: Local,
    old: Binding,
    new: Binding,
}

/// A variable's newest binding on the way to each of two environments, and what it had where the
/// two ways part.
struct Difference {
    from: Option<Binding>,
    to: Option<Binding>,
    common: Binding,
}

#[derive(Debug, Default)]
pub struct Bindings {
    changes: Vec<Change>,
}

impl Bindings {
    /// The sets of the variables that have one, in no particular order.
    pub fn at(&self, env: Env) -> impl Iterator<Item = (Local, SetId)> {
        self.changed(Env::default(), env)
            .into_iter()
            .filter_map(|(local, (_, new))| Some((local, new?)))
    }

    /// The variables that may differ between two environments, with their sets in each.
    pub fn changed(
        &self,
        mut from: Env,
        mut to: Env,
    ) -> FxHashMap<Local, (Option<SetId>, Option<SetId>)> {
        let mut differences: FxHashMap<Local, Difference> = FxHashMap::default();
        while from != to {
            let is_from_newer = from > to;
            let change = self.change(from.max(to));
            let unknown = Difference { from: None, to: None, common: change.old };
            let difference = differences.entry(change.local).or_insert(unknown);
            difference.common = change.old;
            if is_from_newer {
                difference.from.get_or_insert(change.new);
                from = change.parent;
            } else {
                difference.to.get_or_insert(change.new);
                to = change.parent;
            }
        }
        let values = |Difference { from, to, common }| {
            (from.unwrap_or(common).value, to.unwrap_or(common).value)
        };
        differences.into_iter().map(|(local, difference)| (local, values(difference))).collect()
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.changes.shrink_to_fit();
    }

    fn change(&self, env: Env) -> Change {
        self.changes[env.0 as usize - 1]
    }
}

/// The tree while it grows, and the environment that is held as an array.
pub(super) struct Cursor {
    pub(super) tree: Bindings,
    pub(super) env: Env,
    current: Vec<Binding>,
    redo: Vec<Env>,
}

impl Cursor {
    pub(super) fn new(locals: usize, initial: Binding) -> Self {
        Self {
            tree: Bindings::default(),
            env: Env::default(),
            current: vec![initial; locals],
            redo: Vec::new(),
        }
    }

    pub(super) fn get(&self, local: Local) -> Binding {
        self.current[index(local)]
    }

    pub(super) fn set(&mut self, local: Local, new: Binding) {
        let old = std::mem::replace(&mut self.current[index(local)], new);
        self.tree.changes.push(Change { parent: self.env, local, old, new });
        self.env = Env(id(self.tree.changes.len()));
    }

    /// Moves to another environment. Reports each change just before it is undone or redone.
    pub(super) fn move_to(&mut self, target: Env, mut touched: impl FnMut(Local, Binding)) {
        let mut from = self.env;
        let mut to = target;
        let mut assign = |local: Local, binding: Binding| {
            touched(local, std::mem::replace(&mut self.current[index(local)], binding));
        };
        while from != to {
            if from > to {
                let change = self.tree.change(from);
                assign(change.local, change.old);
                from = change.parent;
            } else {
                self.redo.push(to);
                to = self.tree.change(to).parent;
            }
        }
        while let Some(env) = self.redo.pop() {
            let change = self.tree.change(env);
            assign(change.local, change.new);
        }
        self.env = target;
    }
}

fn index(local: Local) -> usize {
    local.into_raw().into_u32() as usize
}
