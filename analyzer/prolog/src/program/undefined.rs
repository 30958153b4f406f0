//! Warnings for predicates that are called or exported, but exist nowhere.

use indexmap::IndexMap;
use pleach_prolog_source::{
    project::{Library, ModuleId, Project, Resolver},
    remark::{Place, Remark},
    spelling::distance,
    syntax::Key,
};

/// More labels than this crowd a message.
const MOST_CALLS_SHOWN: usize = 3;

/// A call of an undefined predicate.
pub(crate) struct Missing {
    pub(crate) module: ModuleId,
    pub(crate) key: Key,
    pub(crate) place: Place,
    pub(crate) effect: &'static str,
}

/// One for each predicate and module, however often it is called.
pub(crate) fn remarks(
    project: &Project,
    resolver: &Resolver<'_>,
    missing: Vec<Missing>,
) -> Vec<Remark> {
    let mut places = IndexMap::<_, (&str, Vec<Place>)>::new();
    for Missing { module, key, place, effect } in missing {
        places.entry((module, key)).or_insert((effect, Vec::new())).1.push(place);
    }
    let mut remarks = Vec::new();
    for ((module, key), (effect, places)) in places {
        let mut remark =
            Remark::new(Remark::UNDEFINED, places[0], format!("`{key}` is not defined"));
        let others = places[1..].iter().take(MOST_CALLS_SHOWN);
        remark.related.extend(others.map(|&place| (place, "it is used here too".into())));
        remarks.push(with_suggestion(remark.with_label(effect), project, resolver, module, &key));
    }
    for (position, module) in project.modules.iter().enumerate() {
        for (key, &place) in &module.exports {
            if let Some(place) = place.filter(|_| resolver.is_only_exported(position, key)) {
                let remark = Remark::new(
                    Remark::UNDEFINED,
                    place,
                    format!("`{key}` is exported, but not defined"),
                );
                remarks.push(with_suggestion(remark, project, resolver, position, key));
            }
        }
    }
    remarks
}

/// The same name with another arity comes first, then a near name, then a predicate that is not exported.
fn with_suggestion(
    mut remark: Remark,
    project: &Project,
    resolver: &Resolver<'_>,
    module: ModuleId,
    key: &Key,
) -> Remark {
    let own = resolver
        .predicates
        .iter()
        .map(|((owner, other), clauses)| (other, Some((*owner, clauses[0]))));
    let candidates = own.chain(Library::listed_predicates().map(|other| (other, None)));
    let ranked = candidates.filter_map(|(other, definition)| {
        let is_visible = definition.is_none_or(|(owner, _)| {
            owner == module
                || Some(owner) == project.modules[module].parent
                || project.modules[owner].exports.contains_key(other)
        });
        let rank = match (other.name == key.name, other.arity == key.arity) {
            (true, false) if is_visible => (0, other.arity.abs_diff(key.arity)),
            (false, true) if is_visible => (1, distance(&key.name, &other.name)?),
            (true, true) => (2, 0),
            _ => return None,
        };
        Some((rank, definition.is_none(), other, definition))
    });
    let Some((_, _, other, definition)) = ranked.min() else { return remark };
    remark.help = Some(match definition {
        Some((owner, _)) if other == key => {
            format!("the module `{}` has it, but does not export it", project.modules[owner].name)
        }
        _ => format!("there is `{other}`"),
    });
    if let Some(first) = definition.map(|(_, clause)| &project.clauses[clause])
        && let Some((_, head)) = &first.head
    {
        remark
            .related
            .push((Place::new(first.place.file, &head.span), format!("`{other}` is defined here")));
    }
    remark
}
