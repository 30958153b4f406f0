//! Where names are written, and what each means.

use la_arena::Arena;
use pleach_flow::{Analysis, FileId, Item, Place};
use pleach_lang::{
    BUILT_IN_TYPES, Node, Span, TokenKind,
    ir::{Expr, Function, Name, Pattern, Set, Stmt},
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

    /// All that a global name can mean. What is a constructor in a file by itself is a function or a
    /// type in a program that defines one by that name.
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
    let mut names: Vec<_> = analysis
        .items_in(range.clone())
        .into_iter()
        .flat_map(|item| names_of(analysis, item))
        .collect();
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
    let items = meaning
        .owner
        .map_or_else(|| [&scope.functions[..], &scope.types].concat(), |owner| vec![owner]);
    let mut found: Vec<_> = items
        .into_iter()
        .flat_map(|item| names_of(analysis, item))
        .filter(|it| it.meaning == *meaning)
        .collect();
    found.sort_by_key(|name| name.place);
    found.dedup_by_key(|name| name.place);
    found
}

pub fn definitions(analysis: &Analysis) -> Vec<Definition> {
    let definition = |item: Item| {
        let (map, def) = (analysis.source_map(item), analysis.type_def(item));
        let (kind, name) = match def {
            Some(def) => (NameKind::Type, def.name.clone()),
            None => (NameKind::Function, analysis.function(item).name.clone()?),
        };
        let end = def.map_or(map.end, |def| map.set(def.body)).end.max(map.name?.end);
        let name = Occurrence {
            place: analysis.place(item, map.name?),
            meaning: Meaning { kind, name, owner: None },
            defines: true,
        };
        Some(Definition { name, whole: analysis.place(item, Span { end, ..Span::default() }) })
    };
    analysis
        .items_in(0..analysis.file(FileId::ROOT).text.len())
        .into_iter()
        .filter_map(definition)
        .collect()
}

/// Why something cannot be given a new name, if it cannot.
pub fn rename_obstacle(analysis: &Analysis, meaning: &Meaning, new: &str) -> Option<String> {
    let tokens: Vec<_> = pleach_lang::tokens(new).collect();
    let is = |kind: TokenKind| tokens == [(kind, 0..new.len())] && new != "_";
    let (is_spelt_right, spelling) = match meaning.kind {
        NameKind::Label => (is(TokenKind::Var) || is(TokenKind::Name), "a label is one word"),
        _ if meaning.is_global() => {
            (is(TokenKind::Name), "it must be one word that starts with a lower-case letter")
        }
        _ => {
            (is(TokenKind::Var), "it must be one word that starts with an upper-case letter or `_`")
        }
    };
    let new = pleach_lang::normalize(new);
    let is_built_in = |name: &str| ["nil", "cons", "true", "false", "unit"].contains(&name);
    let is_used = match meaning.owner {
        Some(owner) => names_of(analysis, owner).iter().any(|it| {
            it.meaning.name == new
                && (it.meaning.kind == NameKind::Label) == (meaning.kind == NameKind::Label)
        }),
        None => {
            analysis.is_taken(&new)
                || BUILT_IN_TYPES.contains(&&*new)
                || ["head", "tail"].contains(&&*new)
        }
    };
    match () {
        () if meaning.kind == NameKind::Constructor && is_built_in(&meaning.name) => {
            Some(format!("`{}` is built in", meaning.name))
        }
        () if !is_spelt_right => Some(format!("`{new}` will not do: {spelling}, and no keyword")),
        () if is_used && new != meaning.name => Some(format!("`{new}` is already in use")),
        () => None,
    }
}

fn names_of(analysis: &Analysis, item: Item) -> Vec<Occurrence> {
    let mut names = Names { analysis, item, found: Vec::new() };
    let map = analysis.source_map(item);
    match analysis.type_def(item) {
        Some(def) => {
            names.add(map.name, NameKind::Type, &def.name, true);
            def.params.iter().zip(&map.params).for_each(|(name, &span)| {
                names.add(Some(span), NameKind::TypeParameter, name, true)
            });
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
        let local = |names: &mut Self, span: Option<Span>, local, defines| {
            let is_param = function.params.iter().any(|param| param.local == local);
            names.add(
                span,
                if is_param { NameKind::Parameter } else { NameKind::Variable },
                &function.locals[local],
                defines,
            );
        };
        function.name.iter().for_each(|name| self.add(map.name, NameKind::Function, name, true));
        function
            .params
            .iter()
            .zip(&map.params)
            .for_each(|(param, &span)| local(self, Some(span), param.local, true));
        for (id, stmt) in function.stmts.iter() {
            match stmt {
                Stmt::Assign(target, _) => local(self, map.name_of(Node::Stmt(id)), *target, true),
                Stmt::Label(name) => {
                    self.add(map.name_of(Node::Stmt(id)), NameKind::Label, name, true)
                }
                _ => {}
            }
        }
        for (id, expr) in function.exprs.iter() {
            let span = map.name_of(Node::Expr(id));
            match expr {
                Expr::Local(read) => local(self, Some(map.expr(id)), *read, false),
                Expr::Call { name, .. } => self.add(span, NameKind::Function, name, false),
                Expr::Construct { name, .. } | Expr::Project { name, .. } => {
                    self.add(span, NameKind::Constructor, name, false)
                }
                _ => {}
            }
        }
        for (id, pattern) in function.patterns.iter() {
            match pattern {
                Pattern::Bind(bound) => local(self, Some(map.pattern(id)), *bound, true),
                Pattern::Construct { name, .. } => {
                    self.add(map.name_of(Node::Pattern(id)), NameKind::Constructor, name, false)
                }
                Pattern::Wildcard | Pattern::Int(_) => {}
            }
        }
        self.sets(&function.sets, None);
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
        let Some(place) = span.map(|span| self.analysis.place(self.item, span)) else { return };
        let text = self.analysis.text(place);
        if !name.starts_with('"') && (text == name || pleach_lang::normalize(text) == *name) {
            let owner =
                (!matches!(kind, NameKind::Function | NameKind::Type | NameKind::Constructor))
                    .then_some(self.item);
            self.found.push(Occurrence {
                place,
                meaning: Meaning { kind, name: name.clone(), owner },
                defines,
            });
        }
    }
}
