//! Turns one function into set constraints.
//!
//! There is a set for each assignment, narrowing and join, as in SSA form, and none for a variable
//! that merely stays as it was. Reachability is a set too, inhabited if runs get there, and it
//! guards whatever crosses a join.
//!
//! `--classic` is the same walk with less learnt on the way: only a test of a variable against a
//! constant narrows, and every branch counts as taken.

mod bindings;
mod conditions;
mod exprs;
mod joins;
mod matches;
mod narrowing;
mod output;
mod stmts;

use la_arena::ArenaMap;
use pleach_automata::{IntSet, StateId, Store, Symbol};
use pleach_lang::ir::{self, ExprId, Function, Local, Site};
use pleach_solver::{Constraints, Expr, SetId};
use rustc_hash::FxHashMap;

use self::bindings::{Binding, Cursor};
pub use self::{
    bindings::{Bindings, Env},
    exprs::solver_operator,
    matches::pattern_set,
    output::{Call, Check, Evaluation, Flow, Matched, Passage, Probe, Role, Template, TruthValue},
};
use crate::{
    Count, Stage,
    db::{Db, Item, Sets},
    items::function,
    types::{Signature, signature, written_set},
};

#[salsa::tracked(no_eq)]
pub(crate) fn template(db: &dyn Db, item: Item) -> Template {
    let template = db.meter().during(Stage::Generate, || Generator::new(db, item).function());
    db.meter().add(Count::Functions, 1);
    db.meter().add(Count::SetVariables, template.roles.len());
    template
}

struct Generator<'db> {
    sets: Sets<'db>,
    item: Item,
    function: &'db Function,
    signature: Signature,
    classic: bool,
    out: Template,
    /// For each set, a superset that is plain from the code. It spares most checks.
    bounds: Vec<StateId>,
    /// The variables here. Together with `reach` it is the current [`Flow`].
    cursor: Cursor,
    reach: SetId,
    /// What is being translated, for naming the sets that it gives rise to.
    site: Site,
    /// The value of each expression that is built of constants alone.
    constants: Vec<Option<StateId>>,
    /// The set of each expression's latest evaluation.
    latest: ArenaMap<ExprId, SetId>,
    knowns: FxHashMap<StateId, SetId>,
    loops: Vec<stmts::Loop>,
    /// How many loop tests are being translated for the second time.
    repeating: usize,
}

impl<'db> Generator<'db> {
    fn new(db: &'db dyn Db, item: Item) -> Self {
        let function = function(db, item);
        let signature = signature(db, item);
        let size = function.exprs.len() * 3 + function.patterns.len() * 2 + 4;
        let mut constraints = Constraints::with_capacity(size);
        let (entry, result) = (constraints.variable(), constraints.variable());
        let mut roles = Vec::with_capacity(size);
        roles.extend([Role::Reach(Site::End), Role::Result]);
        let mut bounds = Vec::with_capacity(size);
        bounds.extend([Store::ANY; 2]);
        let out = Template {
            constraints,
            roles,
            entry,
            start: Flow { env: Default::default(), reach: entry },
            params: Vec::new(),
            result,
            calls: Vec::new(),
            checks: Vec::new(),
            check_sites: Vec::new(),
            has_gaps: false,
            probes: Vec::with_capacity(function.stmts.len()),
            points: ArenaMap::with_capacity(function.stmts.len()),
            values: Vec::with_capacity(function.exprs.len()),
            outcomes: Vec::new(),
            matched: Vec::new(),
            bindings: Default::default(),
            too_complex: signature.too_complex,
        };
        Self {
            classic: db.shared().options.classic,
            sets: Sets::new(db),
            item,
            function,
            signature,
            out,
            bounds,
            cursor: Cursor::new(
                function.locals.len(),
                Binding { value: None, missing: Some(entry) },
            ),
            reach: entry,
            site: Site::End,
            constants: Vec::new(),
            latest: ArenaMap::with_capacity(function.exprs.len()),
            knowns: FxHashMap::default(),
            loops: Vec::new(),
            repeating: 0,
        }
    }

    fn function(mut self) -> Template {
        self.fold_constants();
        for (param, declared) in self.function.params.iter().zip(self.signature.params.clone()) {
            let set =
                self.add(Expr::Variable, Role::Param(param.local), declared.unwrap_or(Store::ANY));
            self.out.params.push(set);
            self.assign(param.local, set);
        }
        self.out.start = self.flow();
        if self.block(&self.function.body) {
            self.site = Site::End;
            let unit = self.constant("unit");
            let unit = self.add(Expr::Known(unit), Role::Returned(Site::End), unit);
            self.finish_with(unit, None);
        }
        self.out.bindings = self.cursor.tree;
        self.out.has_gaps =
            self.out.probes.len() < self.function.stmts.values().map(Probe::count).sum();
        self.out.shrink_to_fit();
        self.out
    }

    fn add(&mut self, expr: Expr, role: Role, bound: StateId) -> SetId {
        self.out.roles.push(role);
        self.bounds.push(bound);
        self.out.constraints.add(expr)
    }

    fn variable(&mut self, role: Role) -> SetId {
        self.add(Expr::Variable, role, Store::ANY)
    }

    /// A finished set that tests values but is the origin of none.
    fn known(&mut self, state: StateId) -> SetId {
        if let Some(&set) = self.knowns.get(&state) {
            return set;
        }
        let set = self.add(Expr::Known(state), Role::Plain, state);
        self.knowns.insert(state, set);
        set
    }

    /// `variable ⊇ subset` for the runs that `reach` stands for.
    fn include(&mut self, variable: SetId, subset: SetId, reach: Option<SetId>) {
        self.out.constraints.include(variable, subset, reach.filter(|_| !self.classic));
    }

    fn assign(&mut self, local: Local, set: SetId) {
        self.cursor.set(local, Binding { value: Some(set), missing: None });
    }

    fn flow(&self) -> Flow {
        Flow { env: self.cursor.env, reach: self.reach }
    }

    fn enter(&mut self, flow: Flow) {
        self.cursor.move_to(flow.env, |_, _| {});
        self.reach = flow.reach;
    }

    /// Reach' ⊇ Reach, if `set` is inhabited.
    fn reach_if(&mut self, set: SetId) -> SetId {
        if matches!(self.out.constraints[set], Expr::Known(state) if state != Store::EMPTY) {
            return self.reach;
        }
        let reach = self.variable(Role::Reach(self.site));
        self.out.constraints.include(reach, self.reach, Some(set));
        reach
    }

    /// Only the runs that give `set` a value go on.
    fn continue_if(&mut self, set: SetId) {
        if !self.classic {
            self.reach = self.reach_if(set);
        }
    }

    fn symbol(&mut self, name: &str, arity: usize) -> Symbol {
        self.sets.store().symbol(name, arity)
    }

    fn constant(&mut self, name: &str) -> StateId {
        let symbol = self.symbol(name, 0);
        self.sets.store().construct(symbol, &[])
    }

    fn range(&mut self, low: Option<i64>, high: Option<i64>) -> StateId {
        self.sets.store().ints(IntSet::range(low, high))
    }

    fn written(&mut self, set: ir::SetId) -> StateId {
        written_set(&mut self.sets, self.item, set).unwrap_or_else(|_| {
            self.out.too_complex = Some(set);
            Store::ANY
        })
    }

    fn count_check(&mut self, failure: ir::Failure) {
        self.out.check_sites.extend((self.repeating == 0).then_some((self.site, failure)));
    }
}
