//! The sets of the variables at points of the program, joined over all calls.

use pleach_automata::{StateId, Store};
use pleach_lang::{
    Span,
    ir::{Local, Name, Stmt, StmtId},
};
use pleach_solver::SetId;

use crate::{
    Analysis, FileId, Place, Report,
    db::{Item, Sets},
    generate::{Flow, Passage, template},
    items::{function, scope, source_map},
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
        let line = || format!("line {}", analysis.file(self.place.file).line_of(self.place.start));
        let name = self.label.as_ref().map_or_else(line, |label| format!("@{label}"));
        self.function.as_ref().map_or(name.clone(), |function| format!("{name} in {function}"))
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

    pub fn has_variable(&self, name: &str) -> bool {
        scope(self.db)
            .functions
            .iter()
            .any(|&item| function(self.db, item).locals.values().any(|local| local == name))
    }

    /// What each parameter list, statement, branch and `end` of a file changes, in source order.
    pub fn annotations(&self, file: FileId) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        for &item in
            scope(self.db).functions.iter().filter(|&&item| self.analysis.file_of(item) == file)
        {
            self.annotate(item, &mut annotations);
        }
        annotations.sort_by_key(|annotation| annotation.place.end);
        annotations
    }

    pub fn statements_at(&self, at: &str) -> Result<Vec<(Item, StmtId)>, NoSuchPoint> {
        if let Ok(line) = at.parse() {
            return Ok(vec![self.statement_on_line(line).ok_or(NoSuchPoint::Line(line))?]);
        }
        let label = pleach_lang::normalize(at.strip_prefix('@').unwrap_or(at));
        Some(self.labels(Some(&label)))
            .filter(|found| !found.is_empty())
            .ok_or(NoSuchPoint::Label(label))
    }

    fn labels(&self, label: Option<&str>) -> Vec<(Item, StmtId)> {
        let mut found = Vec::new();
        for &item in &scope(self.db).functions {
            let stmts = function(self.db, item).stmts.iter();
            let labelled = stmts.filter(
                |(_, stmt)| matches!(stmt, Stmt::Label(name) if label.is_none_or(|it| it == name)),
            );
            found.extend(labelled.map(|(stmt, _)| (item, stmt)));
        }
        found.sort_by_cached_key(|&(item, stmt)| {
            self.analysis.place(item, source_map(self.db, item).stmt(stmt))
        });
        found
    }

    fn statement_on_line(&self, line: usize) -> Option<(Item, StmtId)> {
        let range = self.analysis.file(FileId::ROOT).line_range(line)?;
        let statements = scope(self.db).functions.iter().flat_map(|&item| {
            let (map, stmts) = (source_map(self.db, item), function(self.db, item).stmts.iter());
            stmts.map(move |(stmt, _)| (self.analysis.place(item, map.stmt(stmt)), item, stmt))
        });
        let on_line = statements
            .filter(|(place, ..)| place.file == FileId::ROOT && range.contains(&place.start));
        on_line.min_by_key(|(place, ..)| place.start).map(|(_, item, stmt)| (item, stmt))
    }

    pub fn point(&self, item: Item, stmt: StmtId) -> Point {
        let (function, template) = (function(self.db, item), template(self.db, item));
        let flow = template
            .points
            .get(stmt)
            .map(|point| point.before)
            .filter(|flow| self.is_reached(item, flow.reach));
        let bound = flow.iter().flat_map(|flow| {
            template.bindings.at(flow.env).map(|(local, set)| (local, set, flow.reach))
        });
        Point {
            place: self.analysis.place(item, source_map(self.db, item).header(stmt)),
            function: function.name.clone(),
            label: if let Stmt::Label(name) = &function.stmts[stmt] {
                Some(name.clone())
            } else {
                None
            },
            reachable: flow.is_some(),
            variables: self.variables(
                item,
                bound.map(|(local, set, reach)| (local, self.joined(item, set, reach))),
            ),
        }
    }

    /// A set of a function's template, over all the calls in which `reach` is inhabited.
    pub fn joined(&self, item: Item, set: SetId, reach: SetId) -> StateId {
        self.analysis.options().unwind_if_past_cut_off();
        let states: Vec<_> = self.in_each_call(item, set, reach).map(|(_, state)| state).collect();
        Sets::new(self.db).store().union(&states)
    }

    /// The same, apart for each position in the function's visits.
    pub fn in_each_call(
        &self,
        item: Item,
        set: SetId,
        reach: SetId,
    ) -> impl Iterator<Item = (usize, StateId)> {
        self.reached(item).visits.iter().enumerate().filter_map(
            move |(position, &(context, visit))| {
                let context = self.context(context);
                let (solution, instance) = (
                    context.full_solution(self.db),
                    context.plan(self.db).instances[visit.instance as usize],
                );
                (solution[instance.of(reach)] != Store::EMPTY)
                    .then(|| (position, solution[instance.of(set)]))
            },
        )
    }

    fn is_reached(&self, item: Item, reach: SetId) -> bool {
        self.in_each_call(item, reach, reach).next().is_some()
    }

    fn variables(&self, item: Item, sets: impl Iterator<Item = (Local, StateId)>) -> Vec<Variable> {
        let locals = &function(self.db, item).locals;
        let inhabited = sets.filter(|&(_, set)| set != Store::EMPTY);
        let mut variables: Vec<_> =
            inhabited.map(|(local, set)| Variable { name: locals[local].clone(), set }).collect();
        variables.sort_by(|a, b| a.name.cmp(&b.name));
        variables
    }

    fn annotate(&self, item: Item, out: &mut Vec<Annotation>) {
        let (function, template, map) =
            (function(self.db, item), template(self.db, item), source_map(self.db, item));
        let mut note = |span: Span, is_branch, changed| {
            out.push(Annotation { place: self.analysis.place(item, span), is_branch, changed })
        };
        if let Some(span) = map.params_close {
            let params = function.params.iter().zip(&template.params);
            note(
                span,
                false,
                Some(self.variables(
                    item,
                    params.map(|(it, &set)| (it.local, self.joined(item, set, template.entry))),
                )),
            );
        }
        let start = |stmt: &StmtId| template.points.get(*stmt).map(|point| point.before);
        for (id, stmt) in function.stmts.iter() {
            let Some(&Passage { before, after }) =
                template.points.get(id).filter(|point| self.is_reached(item, point.before.reach))
            else {
                note(map.header(id), false, None);
                continue;
            };
            let changed = |after: Option<Flow>| self.changed(item, before, after?, stmt);
            let headed = match stmt {
                Stmt::If { arms, .. } => arms.len(),
                _ => usize::MAX,
            };
            for (branch, block) in
                stmt.blocks().take(headed).enumerate().filter(|(_, block)| !block.is_empty())
            {
                note(map.branch_header(id, branch), true, changed(start(&block[0])));
            }
            note(map.stmt(id), false, Some(changed(after).unwrap_or_default()));
        }
    }

    /// The variables whose sets differ between two flows, and the one that the statement assigns.
    fn changed(&self, item: Item, before: Flow, after: Flow, stmt: &Stmt) -> Option<Vec<Variable>> {
        let changes = template(self.db, item).bindings.changed(before.env, after.env).into_iter();
        let changes = changes.filter_map(|(local, (old, new))| {
            let (old, new) = (
                old.map(|set| self.joined(item, set, before.reach)),
                self.joined(item, new?, after.reach),
            );
            let mut sets = Sets::new(self.db);
            let budget = &mut sets.budget();
            let is_same =
                old.is_some_and(|old| sets.store().is_equal(old, new, budget) == Ok(true));
            (!is_same || matches!(stmt, Stmt::Assign(target, _) if *target == local))
                .then_some((local, new))
        });
        self.is_reached(item, after.reach).then(|| self.variables(item, changes))
    }
}
