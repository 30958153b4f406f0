//! The set of whatever is under the cursor, and of each assignment in view.

use indexmap::IndexMap;
use pleach_automata::{StateId, Store};
use pleach_formats::{SetPrinter, SetText};
use pleach_lang::{Node, ir::ExprId};
use pleach_solver::SetId;

use super::{NameKind, Occurrence};
use crate::{
    Place, Report,
    db::{Item, Sets},
    generate::{Role, template},
    items::{function, scope, source_map, type_def},
    plan::Question,
    types::type_set,
};

const MOST_CALLERS: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub place: Place,
    /// `X: set`, or a function's heading with its sets. `None` if no run gets here.
    pub text: Option<SetText>,
    /// Where calls give different sets: the first few, each with a call that gives it.
    pub by_caller: Vec<(Place, SetText)>,
    /// How many more different sets there are.
    pub other_callers: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// The variable that is assigned.
    pub place: Place,
    pub set: SetText,
}

/// Sets of one template, each with what says whether runs get there.
type Sources = Vec<(SetId, SetId)>;

impl Report<'_> {
    pub fn hover(&self, offset: usize) -> Option<Hover> {
        let plain = |place: Place, text: SetText| Hover {
            place,
            text: Some(text),
            by_caller: Vec::new(),
            other_callers: 0,
        };
        let scope = scope(self.db);
        match self.analysis.name_at(offset) {
            Some(Occurrence { place, meaning, .. }) if meaning.kind == NameKind::Function => {
                Some(plain(place, self.heading(scope.function(&meaning.name)?)))
            }
            Some(Occurrence { place, meaning, .. }) if meaning.kind == NameKind::Type => {
                Some(plain(place, self.definition(scope.type_named(&meaning.name)?)?))
            }
            Some(Occurrence { place, meaning, defines: true })
                if matches!(meaning.kind, NameKind::Variable | NameKind::Parameter) =>
            {
                let item = meaning.owner?;
                Some(self.hover_over(item, place, &self.bound_at(item, place).collect()))
            }
            _ => self.hover_over_expr(offset),
        }
    }

    /// The assignments in a range of the root file that some run makes.
    pub fn hints(&self, range: std::ops::Range<usize>) -> Vec<Hint> {
        let mut hints = Vec::new();
        for item in self.analysis.items_in(range.clone()) {
            let (template, map) = (template(self.db, item), source_map(self.db, item));
            for (set, role) in template.constraints.sets().zip(&template.roles) {
                let Role::Assigned(_, stmt) = *role else { continue };
                let place =
                    map.name_of(Node::Stmt(stmt)).map(|span| self.analysis.place(item, span));
                let Some((place, after)) =
                    place.filter(|place| range.contains(&place.start)).zip(template.points[stmt].1)
                else {
                    continue;
                };
                let set = self.joined(item, set, after.reach);
                hints.extend(
                    (set != Store::EMPTY).then(|| Hint { place, set: self.fresh_text(set) }),
                );
            }
        }
        hints.sort_by_key(|hint| hint.place);
        hints
    }

    /// `fn f(X: set) -> set`, with the sets of all calls together.
    pub(super) fn heading(&self, item: Item) -> SetText {
        let (function, (params, result, definitions)) =
            (function(self.db, item), self.inferred(item));
        let params = function
            .params
            .iter()
            .zip(params)
            .map(|(param, set)| format!("{}: {set}", function.locals[param.local]));
        let name = function.name.as_deref().unwrap_or_default();
        SetText {
            expression: format!("fn {name}({}) -> {result}", params.collect::<Vec<_>>().join(", ")),
            definitions,
        }
    }

    /// The sets of a function's parameters and result, and the types that they need.
    pub(super) fn inferred(&self, item: Item) -> (Vec<String>, String, Vec<String>) {
        let (mut params, definitions) = self.texts(&self.signature_sets(item));
        let result = params.pop().unwrap_or_default();
        (params, result, definitions)
    }

    /// One for each parameter, and then the result.
    pub(super) fn signature_sets(&self, item: Item) -> Vec<StateId> {
        let template = template(self.db, item);
        let sets = template.params.iter().chain([&template.result]);
        sets.map(|&set| self.joined(item, set, template.entry)).collect()
    }

    /// Each set's expression, and the types that they need.
    pub(super) fn texts(&self, sets: &[StateId]) -> (Vec<String>, Vec<String>) {
        let (mut printer, mut definitions) = (SetPrinter::default(), indexmap::IndexSet::new());
        let texts = Vec::from_iter(sets.iter().map(|&set| {
            let text = printer.text(&mut Sets::new(self.db), set);
            definitions.extend(text.definitions);
            text.expression
        }));
        (texts, definitions.into_iter().collect())
    }

    /// Numbers its new types from 1, whatever was printed before.
    fn fresh_text(&self, set: StateId) -> SetText {
        SetPrinter::default().text(&mut Sets::new(self.db), set)
    }

    fn definition(&self, item: Item) -> Option<SetText> {
        let written = self.analysis.item_text(item);
        let is_empty =
            type_set(self.db, item, vec![Store::ANY; type_def(self.db, item)?.params.len()])
                == Ok(Store::EMPTY);
        Some(SetText {
            expression: format!("{written}{}", if is_empty { " // has no member" } else { "" }),
            definitions: Vec::new(),
        })
    }

    /// The sets that the parameter, assignment or pattern variable written at a place is given.
    fn bound_at(&self, item: Item, place: Place) -> impl Iterator<Item = (SetId, SetId)> {
        let (function, template, map) =
            (function(self.db, item), template(self.db, item), source_map(self.db, item));
        template.constraints.sets().zip(&template.roles).filter_map(move |(set, role)| {
            let (span, reach) = match *role {
                Role::Param(local) => (
                    map.params[function.params.iter().position(|param| param.local == local)?],
                    template.entry,
                ),
                Role::Assigned(_, stmt) => {
                    (map.name_of(Node::Stmt(stmt))?, template.points[stmt].1?.reach)
                }
                Role::Bound(_, pattern) => (
                    map.pattern(pattern),
                    template.matched.iter().find(|matched| matched.0 == set)?.1,
                ),
                _ => return None,
            };
            (self.analysis.place(item, span) == place).then_some((set, reach))
        })
    }

    fn hover_over_expr(&self, offset: usize) -> Option<Hover> {
        let mut around: Vec<(Place, Item, ExprId)> = Vec::new();
        for item in self.analysis.items_in(offset..offset) {
            let (exprs, map) = (function(self.db, item).exprs.iter(), source_map(self.db, item));
            around.extend(exprs.filter_map(|(expr, _)| {
                Some((self.analysis.touching(item, map.expr(expr), offset)?, item, expr))
            }));
        }
        around.sort_by_key(|(place, ..)| (place.end == offset, place.range().len()));
        // The parts of a literal have no sets of their own.
        let evaluated = around.iter().find_map(|&(place, item, expr)| {
            let template = template(self.db, item);
            let sources: Sources = template
                .values
                .iter()
                .filter(|value| value.0 == expr)
                .map(|value| (value.1, value.2))
                .collect();
            let mut outcomes =
                template.outcomes.iter().filter(|outcome| outcome.0 == expr).peekable();
            if !sources.is_empty() {
                return Some(self.hover_over(item, place, &sources));
            }
            outcomes.peek()?;
            let mut possible: Vec<bool> = outcomes
                .filter(|it| self.joined(item, it.2, it.2) != Store::EMPTY)
                .map(|it| it.1)
                .collect();
            possible.sort_unstable();
            possible.dedup();
            let truths = possible.iter().map(bool::to_string).collect::<Vec<_>>().join(" | ");
            let text = (!possible.is_empty()).then(|| {
                self.titled(place, SetText { expression: truths, definitions: Vec::new() })
            });
            Some(Hover { place, text, by_caller: Vec::new(), other_callers: 0 })
        });
        evaluated.or_else(|| {
            around.first().map(|&(place, item, _)| self.hover_over(item, place, &Sources::new()))
        })
    }

    fn hover_over(&self, item: Item, place: Place, sources: &Sources) -> Hover {
        let mut by_call: IndexMap<Option<Place>, Vec<StateId>> = IndexMap::new();
        for (visit, state) in
            sources.iter().flat_map(|&(set, reach)| self.in_each_call(item, set, reach))
        {
            by_call.entry(self.caller(item, visit)).or_default().push(state);
        }
        by_call.sort_keys();
        let union = |states: &[StateId]| Sets::new(self.db).store().union(states);
        let all = union(&by_call.values().flatten().copied().collect::<Vec<_>>());
        let text = (all != Store::EMPTY).then(|| self.titled(place, self.fresh_text(all)));
        let mut callers =
            by_call.iter().filter_map(|(call, states)| Some(((*call)?, union(states))));
        let mut by_caller: Vec<(Place, SetText)> = Vec::new();
        while let Some((call, set)) =
            (by_caller.len() < MOST_CALLERS).then(|| callers.next()).flatten()
        {
            by_caller.push((call, self.fresh_text(set)));
        }
        let other_callers = callers.count();
        if other_callers == 0 && by_caller.iter().all(|caller| caller.1 == by_caller[0].1) {
            by_caller.clear();
        }
        Hover { place, text, by_caller, other_callers }
    }

    /// A call from outside the function's recursion that leads to one of its visits.
    fn caller(&self, item: Item, visit: usize) -> Option<Place> {
        let (mut context, visit) = self.reached(item).visits[visit];
        let mut instance = visit.instance as usize;
        loop {
            let plan = self.context(context).plan(self.db);
            let (caller, call) = match plan.instances[instance].called_from {
                Some(call) => call,
                None => {
                    let (outer, key) = self.contexts[context].1?;
                    context = outer;
                    let Question::Call { at, .. } =
                        self.context(outer).plan(self.db).questions[key as usize]
                    else {
                        return None;
                    };
                    at
                }
            };
            let calling = self.context(context).plan(self.db).instances[caller].item;
            if !crate::program::share_group(self.db, item, calling) {
                return Some(self.analysis.place(
                    calling,
                    source_map(self.db, calling).expr(template(self.db, calling).calls[call].expr),
                ));
            }
            instance = caller;
        }
    }

    fn titled(&self, place: Place, text: SetText) -> SetText {
        SetText { expression: format!("{}: {}", self.excerpt(place), text.expression), ..text }
    }
}
