//! Turns one function into set constraints.
//!
//! There is a set for each assignment, narrowing and join, as in SSA form, and none for a variable
//! that merely stays as it was. Reachability is a set too, inhabited if runs get there, and it
//! guards whatever crosses a join.
//!
//! In the rules above the code, `X ⊇ e, if R` holds once `R` is inhabited, and `X'` is the set that
//! takes over from `X`. `T(c)` and `F(c)` are the flows on which `c` is true and false, and `⊔`
//! joins flows.
//!
//! `--classic` is the same walk with less learnt on the way: only a test of a variable against a
//! constant narrows, and every branch counts as taken.

pub(crate) mod bindings;
mod conditions;
pub(crate) mod exprs;
mod joins;
pub(crate) mod matches;
mod narrowing;
pub(crate) mod output;
mod stmts;

use la_arena::ArenaMap;
use pleach_automata::{IntSet, StateId, Store, Symbol};
use pleach_lang::ir::{self, ExprId, Function, Local, Site};
use pleach_solver::{Constraints, Expr, SetId};
use rustc_hash::FxHashMap;

use self::{
    bindings::{Binding, Cursor},
    output::{Flow, Probe, Probed, Role, Template},
};
use super::{
    db::{Access, Db, Item},
    items::function,
    types::{Signature, signature, written_set},
};
use crate::base::meter::{Count, Stage};

/// About how many sets each gives rise to, so that a template seldom has to grow.
const SETS_PER_EXPR: usize = 3;
const SETS_PER_PATTERN: usize = 2;
const SETS_PER_FUNCTION: usize = 4;

#[salsa::tracked(no_eq)]
pub(crate) fn template(db: &dyn Db, item: Item) -> Template {
    let template = db.meter().during(Stage::Generate, || Generator::new(db, item).function());
    db.meter().add(Count::Functions, 1);
    db.meter().add(Count::SetVariables, template.roles.len());
    template
}

struct Generator<'db> {
    access: Access<'db>,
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
        let size = function.exprs.len() * SETS_PER_EXPR
            + function.patterns.len() * SETS_PER_PATTERN
            + SETS_PER_FUNCTION;
        let mut constraints = Constraints::with_capacity(size);
        let entry = constraints.variable();
        let result = constraints.variable();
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
            access: Access::new(db),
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
        if self.block(&self.function.body).is_some() {
            // Result ⊇ unit, if Reach
            self.site = Site::End;
            let unit = self.constant("unit");
            let unit = self.add(Expr::Known(unit), Role::Returned(Site::End), unit);
            self.finish_with(unit, None);
        }
        self.out.bindings = self.cursor.tree;
        let possible_probes: usize = self.function.stmts.values().map(Probe::count).sum();
        self.out.has_gaps = self.out.probes.len() < possible_probes;
        debug_assert_eq!(self.out.roles.len(), self.out.constraints.sets().len());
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
        let guard = if self.classic { None } else { reach };
        self.out.constraints.include(variable, subset, guard);
    }

    fn probe(&mut self, probe: Probe, reach: SetId) {
        self.out.probes.push(Probed { probe, reach });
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
        self.access.store().symbol(name, arity)
    }

    fn constant(&mut self, name: &str) -> StateId {
        let symbol = self.symbol(name, 0);
        self.access.store().construct(symbol, &[])
    }

    fn range(&mut self, low: Option<i64>, high: Option<i64>) -> StateId {
        self.access.store().ints(IntSet::range(low, high))
    }

    fn written(&mut self, set: ir::SetId) -> StateId {
        match written_set(&mut self.access, self.item, set) {
            Ok(state) => state,
            Err(_) => {
                self.out.too_complex = Some(set);
                Store::ANY
            }
        }
    }

    /// Records a place that could fail for all that its syntax says, once even in a loop's test.
    fn count_check(&mut self, failure: ir::Failure) {
        if self.repeating == 0 {
            self.out.check_sites.push((self.site, failure));
        }
    }
}
