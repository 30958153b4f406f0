//! Where names are written, and what each means.

use la_arena::Arena;
use pleach_flow::{Analysis, FileId, Item, Place};
use pleach_lang::{
    Node, Span,
    ir::{Expr, Function, Local, Name, Pattern, Set, Stmt},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    Function,
    Type,
    Constructor,
    Parameter,
    Variable,
    TypeParameter,
    Label,
}

/// Equal for two occurrences of one thing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Meaning {
    pub kind: NameKind,
    pub name: Name,
    /// The item that the name is local to.
    pub(crate) owner: Option<Item>,
}

impl Meaning {
    pub fn is_global(&self) -> bool {
        self.owner.is_none()
    }

    /// All that a global name can mean. What is a constructor in a file by itself is a function or
    /// a type in a program that defines one by that name.
    pub fn namesakes(&self) -> [Self; 3] {
        let kinds = [NameKind::Function, NameKind::Type, NameKind::Constructor];
        kinds.map(|kind| Self { kind, name: self.name.clone(), owner: None })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub place: Place,
    pub meaning: Meaning,
    /// Also an assignment, and a constructor's appearance in a type.
    pub defines: bool,
}

/// A function or type of the root file.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Occurrence,
    pub whole: Place,
}

/// The names in a range of the root file, in order.
pub fn names_in(analysis: &Analysis, range: std::ops::Range<usize>) -> Vec<Occurrence> {
    let mut names = Vec::new();
    for item in analysis.items_in(range.clone()) {
        names.extend(names_of(analysis, item));
    }
    names.retain(|name| name.place.start <= range.end && range.start <= name.place.end);
    names.sort_by_key(|name| name.place);
    names.dedup_by_key(|name| name.place.start);
    names
}

pub fn name_at(analysis: &Analysis, offset: usize) -> Option<Occurrence> {
    names_in(analysis, offset..offset).pop()
}

/// In all files, in order.
pub fn occurrences(analysis: &Analysis, meaning: &Meaning) -> Vec<Occurrence> {
    let scope = analysis.scope();
    let items = match meaning.owner {
        Some(owner) => vec![owner],
        None => [&scope.functions[..], &scope.types].concat(),
    };
    let mut found = Vec::new();
    for item in items {
        found.extend(names_of(analysis, item).into_iter().filter(|name| name.meaning == *meaning));
    }
    found.sort_by_key(|name| name.place);
    found.dedup_by_key(|name| name.place);
    found
}

pub fn definitions(analysis: &Analysis) -> Vec<Definition> {
    let items = analysis.items_in(0..analysis.file(FileId::ROOT).text.len());
    items.into_iter().filter_map(|item| definition(analysis, item)).collect()
}

/// `None` for the main program, which has no name.
fn definition(analysis: &Analysis, item: Item) -> Option<Definition> {
    let map = analysis.source_map(item);
    let type_def = analysis.type_def(item);
    let meaning = match type_def {
        Some(def) => Meaning { kind: NameKind::Type, name: def.name.clone(), owner: None },
        None => {
            let name = analysis.function(item).name.clone()?;
            Meaning { kind: NameKind::Function, name, owner: None }
        }
    };
    let name_span = map.name?;
    let last_span = type_def.map_or(map.end, |def| map.set(def.body));
    let whole = Span { end: last_span.end.max(name_span.end), ..Span::default() };
    let name = Occurrence { place: analysis.place(item, name_span), meaning, defines: true };
    Some(Definition { name, whole: analysis.place(item, whole) })
}

pub(super) fn names_of(analysis: &Analysis, item: Item) -> Vec<Occurrence> {
    let mut names = Names { analysis, item, found: Vec::new() };
    let map = analysis.source_map(item);
    match analysis.type_def(item) {
        Some(def) => {
            names.add(map.name, NameKind::Type, &def.name, true);
            for (name, &span) in def.params.iter().zip(&map.params) {
                names.add(Some(span), NameKind::TypeParameter, name, true);
            }
            names.sets(&def.sets, Some(&def.params));
        }
        None => names.function(analysis.function(item)),
    }
    names.found
}

struct Names<'a> {
    analysis: &'a Analysis,
    item: Item,
    found: Vec<Occurrence>,
}

impl Names<'_> {
    fn function(&mut self, function: &Function) {
        let map = self.analysis.source_map(self.item);
        if let Some(name) = &function.name {
            self.add(map.name, NameKind::Function, name, true);
        }
        for (param, &span) in function.params.iter().zip(&map.params) {
            self.local(function, Some(span), param.local, true);
        }
        for (id, stmt) in function.stmts.iter() {
            match stmt {
                Stmt::Assign(target, _) => {
                    self.local(function, map.name_of(Node::Stmt(id)), *target, true)
                }
                Stmt::Label(name) => {
                    self.add(map.name_of(Node::Stmt(id)), NameKind::Label, name, true)
                }
                _ => {}
            }
        }
        for (id, expr) in function.exprs.iter() {
            let span = map.name_of(Node::Expr(id));
            match expr {
                Expr::Local(read) => self.local(function, Some(map.expr(id)), *read, false),
                Expr::Call { name, .. } => self.add(span, NameKind::Function, name, false),
                Expr::Construct { name, .. } | Expr::Project { name, .. } => {
                    self.add(span, NameKind::Constructor, name, false)
                }
                _ => {}
            }
        }
        for (id, pattern) in function.patterns.iter() {
            match pattern {
                Pattern::Bind(bound) => self.local(function, Some(map.pattern(id)), *bound, true),
                Pattern::Construct { name, .. } => {
                    self.add(map.name_of(Node::Pattern(id)), NameKind::Constructor, name, false)
                }
                Pattern::Wildcard | Pattern::Int(_) => {}
            }
        }
        self.sets(&function.sets, None);
    }

    fn local(&mut self, function: &Function, span: Option<Span>, local: Local, defines: bool) {
        let is_param = function.params.iter().any(|param| param.local == local);
        let kind = if is_param { NameKind::Parameter } else { NameKind::Variable };
        self.add(span, kind, &function.locals[local], defines);
    }

    /// `params` are present in a type's definition.
    fn sets(&mut self, sets: &Arena<Set>, params: Option<&[Name]>) {
        let map = self.analysis.source_map(self.item);
        for (id, set) in sets.iter() {
            let span = map.name_of(Node::Set(id));
            match set {
                Set::Type { name, .. } => self.add(span, NameKind::Type, name, false),
                Set::Construct { name, .. } => {
                    self.add(span, NameKind::Constructor, name, params.is_some())
                }
                Set::Param(index) if let Some(params) = params => {
                    self.add(Some(map.set(id)), NameKind::TypeParameter, &params[*index], false)
                }
                _ => {}
            }
        }
    }

    /// Leaves out what is not spelt as its name, such as `head` and `[]`, and string literals.
    fn add(&mut self, span: Option<Span>, kind: NameKind, name: &Name, defines: bool) {
        let Some(span) = span else { return };
        let place = self.analysis.place(self.item, span);
        let text = self.analysis.text(place);
        let is_spelt_out = text == name || pleach_lang::normalize(text) == *name;
        if name.starts_with('"') || !is_spelt_out {
            return;
        }
        let owner = match kind {
            NameKind::Function | NameKind::Type | NameKind::Constructor => None,
            _ => Some(self.item),
        };
        let meaning = Meaning { kind, name: name.clone(), owner };
        self.found.push(Occurrence { place, meaning, defines });
    }
}
