//! The sets of the variables at points of the program, joined over all calls.

use pleach_automata::{StateId, Store};
use pleach_lang::{
    Span,
    ir::{Local, Name, Stmt, StmtId},
};
use pleach_solver::SetId;

use super::{
    Report, VisitId,
    trace::{Step, trace},
};
use crate::{
    analysis::{Analysis, deadline::unwind_if_past_cut_off},
    base::source::{FileId, Place},
    queries::{
        db::Item,
        generate::{
            output::{Flow, Passage},
            template,
        },
        items::{function, scope, source_map},
    },
};

#[derive(Clone, Debug)]
pub struct Point {
    /// The label, or the statement that the point precedes.
    pub place: Place,
    pub function: Option<Name>,
    pub label: Option<Name>,
    pub reachable: bool,
    /// Every variable that can hold a value here, by name.
    pub variables: Vec<Variable>,
}

impl Point {
    /// `@A` or `line 3`, and the function that it is in.
    pub fn name(&self, analysis: &Analysis) -> String {
        let name = match &self.label {
            Some(label) => format!("@{label}"),
            None => format!("line {}", analysis.file(self.place.file).line_of(self.place.start)),
        };
        match &self.function {
            Some(function) => format!("{name} in {function}"),
            None => name,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoSuchPoint {
    #[error("no statement that starts on line {0}")]
    Line(usize),
    #[error("no label `@{0}`")]
    Label(Name),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: Name,
    pub set: StateId,
}

/// What a piece of source changes.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub place: Place,
    /// Whether the place is the header of a branch, and not a whole statement.
    pub is_branch: bool,
    /// `None` if no run gets there.
    pub changed: Option<Vec<Variable>>,
}

impl Report<'_> {
    /// In source order.
    pub fn labelled_points(&self) -> Vec<Point> {
        self.labels(None).into_iter().map(|(item, stmt)| self.point(item, stmt)).collect()
    }

    /// The points with a label, or the point before the first statement on a line of the root file.
    pub fn points_at(&self, at: &str) -> Result<Vec<Point>, NoSuchPoint> {
        Ok(self.statements_at(at)?.into_iter().map(|(item, stmt)| self.point(item, stmt)).collect())
    }

    /// Whether any function has a variable of this name.
    pub fn has_variable(&self, name: &str) -> bool {
        let has_it =
            |&item: &Item| function(self.db, item).locals.values().any(|local| local == name);
        scope(self.db).functions.iter().any(has_it)
    }

    /// What each parameter list, statement, branch and `end` of a file changes, in source order.
    pub fn annotations(&self, file: FileId) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        for &item in &scope(self.db).functions {
            if self.analysis.file_of(item) == file {
                self.annotate(item, &mut annotations);
            }
        }
        annotations.sort_by_key(|annotation| annotation.place.end);
        annotations
    }

    /// The statements whose points [`Report::points_at`] gives.
    pub fn statements_at(&self, at: &str) -> Result<Vec<(Item, StmtId)>, NoSuchPoint> {
        if let Ok(line) = at.parse() {
            let statement = self.statement_on_line(line).ok_or(NoSuchPoint::Line(line))?;
            return Ok(vec![statement]);
        }
        let label = pleach_lang::normalize(at.strip_prefix('@').unwrap_or(at));
        let found = self.labels(Some(&label));
        if found.is_empty() { Err(NoSuchPoint::Label(label)) } else { Ok(found) }
    }

    /// The point before a statement.
    pub fn point(&self, item: Item, stmt: StmtId) -> Point {
        let function = function(self.db, item);
        let template = template(self.db, item);
        let before = template.points.get(stmt).map(|passage| passage.before);
        let reached = before.filter(|flow| self.is_reached(item, flow.reach));
        let mut sets = Vec::new();
        if let Some(flow) = reached {
            for (local, set) in template.bindings.at(flow.env) {
                sets.push((local, self.joined(item, set, flow.reach)));
            }
        }
        let label = match &function.stmts[stmt] {
            Stmt::Label(name) => Some(name.clone()),
            _ => None,
        };
        Point {
            place: self.analysis.place(item, source_map(self.db, item).header(stmt)),
            function: function.name.clone(),
            label,
            reachable: reached.is_some(),
            variables: self.variables(item, sets),
        }
    }

    /// A set of a function's template, over all the calls in which `reach` is inhabited.
    pub fn joined(&self, item: Item, set: SetId, reach: SetId) -> StateId {
        unwind_if_past_cut_off(self.analysis);
        let states: Vec<_> = self.in_each_call(item, set, reach).map(|(_, state)| state).collect();
        self.analysis.sets().store().union(&states)
    }

    /// The same, apart for each of those calls.
    pub fn in_each_call(
        &self,
        item: Item,
        set: SetId,
        reach: SetId,
    ) -> impl Iterator<Item = (VisitId, StateId)> {
        let visits = self.reached(item).visits.iter().enumerate();
        visits.filter_map(move |(position, &occurrence)| {
            let solution = self.full_solution(occurrence.context);
            let instance = self.instance(occurrence);
            if solution[instance.of(reach)] == Store::EMPTY {
                return None;
            }
            Some((VisitId::new(position), solution[instance.of(set)]))
        })
    }

    /// Whether a set has the one member of `single`.
    pub fn holds(&self, set: StateId, single: StateId) -> bool {
        let mut sets = self.analysis.sets();
        let budget = &mut sets.budget();
        sets.store().is_subset(single, set, budget) == Ok(true)
    }

    /// How a value gets into a set of a template, in one call. `value` has one member.
    pub fn trace_in_call(
        &self,
        item: Item,
        visit: VisitId,
        set: SetId,
        value: StateId,
    ) -> Option<Vec<Step>> {
        trace(self, self.occurrence(item, visit), set, value)
    }

    /// All labels, or those of one name, in source order.
    fn labels(&self, wanted: Option<&str>) -> Vec<(Item, StmtId)> {
        let mut found = Vec::new();
        for &item in &scope(self.db).functions {
            for (id, stmt) in function(self.db, item).stmts.iter() {
                if let Stmt::Label(name) = stmt
                    && wanted.is_none_or(|wanted| wanted == name)
                {
                    found.push((item, id));
                }
            }
        }
        found.sort_by_cached_key(|&(item, stmt)| {
            self.analysis.place(item, source_map(self.db, item).stmt(stmt))
        });
        found
    }

    fn statement_on_line(&self, line: usize) -> Option<(Item, StmtId)> {
        let range = self.analysis.file(FileId::ROOT).line_range(line)?;
        let mut on_line = Vec::new();
        for &item in &scope(self.db).functions {
            let map = source_map(self.db, item);
            for (stmt, _) in function(self.db, item).stmts.iter() {
                let place = self.analysis.place(item, map.stmt(stmt));
                if place.file == FileId::ROOT && range.contains(&place.start) {
                    on_line.push((place.start, item, stmt));
                }
            }
        }
        let (_, item, stmt) = on_line.into_iter().min_by_key(|&(start, ..)| start)?;
        Some((item, stmt))
    }

    fn is_reached(&self, item: Item, reach: SetId) -> bool {
        self.in_each_call(item, reach, reach).next().is_some()
    }

    /// Those that can hold a value, by name.
    fn variables(&self, item: Item, sets: Vec<(Local, StateId)>) -> Vec<Variable> {
        let locals = &function(self.db, item).locals;
        let mut variables = Vec::new();
        for (local, set) in sets {
            if set != Store::EMPTY {
                variables.push(Variable { name: locals[local].clone(), set });
            }
        }
        variables.sort_by(|a, b| a.name.cmp(&b.name));
        variables
    }

    fn annotate(&self, item: Item, out: &mut Vec<Annotation>) {
        let function = function(self.db, item);
        let template = template(self.db, item);
        let map = source_map(self.db, item);
        let place = |span: Span| self.analysis.place(item, span);
        if let Some(span) = map.params_close {
            let mut sets = Vec::new();
            for (param, &set) in function.params.iter().zip(&template.params) {
                sets.push((param.local, self.joined(item, set, template.entry)));
            }
            let changed = Some(self.variables(item, sets));
            out.push(Annotation { place: place(span), is_branch: false, changed });
        }
        for (id, stmt) in function.stmts.iter() {
            let passage = template.points.get(id);
            let reached = passage.filter(|passage| self.is_reached(item, passage.before.reach));
            let Some(&Passage { before, after }) = reached else {
                out.push(Annotation {
                    place: place(map.header(id)),
                    is_branch: false,
                    changed: None,
                });
                continue;
            };
            for (branch, block) in stmt.blocks().enumerate() {
                let is_else = matches!(stmt, Stmt::If { arms, .. } if branch >= arms.len());
                if is_else || block.is_empty() {
                    continue;
                }
                let inside = template.points.get(block[0]);
                let changed =
                    inside.and_then(|inside| self.changed(item, before, inside.before, stmt));
                let place = place(map.branch_header(id, branch));
                out.push(Annotation { place, is_branch: true, changed });
            }
            let changed = after.and_then(|after| self.changed(item, before, after, stmt));
            let changed = Some(changed.unwrap_or_default());
            out.push(Annotation { place: place(map.stmt(id)), is_branch: false, changed });
        }
    }

    /// The variables whose sets differ between two flows, and the one that the statement assigns.
    /// `None` if no run gets to the second.
    fn changed(&self, item: Item, before: Flow, after: Flow, stmt: &Stmt) -> Option<Vec<Variable>> {
        if !self.is_reached(item, after.reach) {
            return None;
        }
        let mut changes = Vec::new();
        for (local, (old, new)) in template(self.db, item).bindings.changed(before.env, after.env) {
            let old = old.map(|set| self.joined(item, set, before.reach));
            let Some(new) = new else { continue };
            let new = self.joined(item, new, after.reach);
            let mut sets = self.analysis.sets();
            let budget = &mut sets.budget();
            let is_same =
                old.is_some_and(|old| sets.store().is_equal(old, new, budget) == Ok(true));
            let is_assigned = matches!(stmt, Stmt::Assign(target, _) if *target == local);
            if is_assigned || !is_same {
                changes.push((local, new));
            }
        }
        Some(self.variables(item, changes))
    }
}
