//! Makes measures for the datatypes of a signature, from a few templates.
//!
//! A datatype without recursion is described exactly: by its root, and by the features of its
//! fields. A recursive one gets folds, or catamorphisms, as in De Angelis, Fioravanti, Pettorossi
//! and Proietti, "Catamorphic abstractions for constrained Horn clause satisfiability" (2024).

pub(crate) mod languages;
mod ranges;

use pleach_arithmetic::{Formula, Linear};
use pleach_automata::{Alphabet, Budget, Exhausted, Symbol, graph::Graph};

use self::{languages::Language, ranges::Bounds};
use crate::{
    fold::{Element, Fold},
    invariant::{Expression, Invariant, Measure},
    signature::{Datatype, Signature, Sort},
};

/// Nested records can have exponentially many features. A datatype gets this many at most.
const MOST_MEASURES: usize = 48;
/// The definition of a least element doubles with each recursive field.
const MOST_CHILDREN: usize = 3;

/// Folds that a recursive datatype may get, beside its root and the counts of its constructors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// The sum of the elements.
    Sum,
    /// The element at the root.
    First,
    Last,
    /// The least and the greatest element, and whether the elements are in order.
    Extremes,
    Height,
}

/// Defining a measure for one constructor allocates several times.
const STEPS_PER_CASE: usize = 10;

/// What one datatype has been given.
#[derive(Clone)]
struct Measured {
    measures: Vec<Measure>,
    bounds: Vec<Bounds>,
    range: Formula,
}

/// The measures of each datatype with their ranges, as an invariant that has no relations yet.
pub(crate) fn frame(
    signature: &Signature,
    alphabet: &Alphabet,
    families: &[Family],
    languages: &[Language],
    budget: &mut Budget,
) -> Result<Invariant, Exhausted> {
    let datatypes: Vec<Datatype> = signature.datatypes().collect();
    let uses = Graph::new(datatypes.len(), |index| {
        let constructors = signature.constructors(datatypes[index]).iter();
        let fields = constructors.flat_map(|&symbol| fields(signature, symbol));
        fields.filter_map(|&sort| match sort {
            Sort::Integer => None,
            Sort::Datatype(field) => Some(field.index()),
        })
    });
    let unmeasured = Measured { measures: Vec::new(), bounds: Vec::new(), range: Formula::TRUE };
    let mut measured = vec![unmeasured; datatypes.len()];
    for component in uses.components(0..datatypes.len()).iter() {
        let members: Vec<Datatype> = component.members().map(|index| datatypes[index]).collect();
        let mut group =
            Group { signature, alphabet, languages, members, lower: &measured, folds: Vec::new() };
        group.choose_folds(if component.cyclic { Some(families) } else { None });
        let mut defined = Vec::new();
        for &member in &group.members {
            budget
                .spend(STEPS_PER_CASE * group.folds.len() * signature.constructors(member).len())?;
            let bounds = group.folds.iter().map(|&fold| group.bounds(fold, member)).collect();
            defined.push((
                member,
                Measured { measures: group.measures(member), bounds, range: group.range(member) },
            ));
        }
        for (datatype, own) in defined {
            measured[datatype.index()] = own;
        }
    }
    let (measures, ranges) = measured.into_iter().map(|it| (it.measures, it.range)).unzip();
    Ok(Invariant { measures, ranges, ..Invariant::default() })
}

fn fields(signature: &Signature, constructor: Symbol) -> &[Sort] {
    signature.arguments(constructor).unwrap_or_default()
}

/// Datatypes that are defined through each other. They all get the same folds.
struct Group<'a> {
    signature: &'a Signature,
    alphabet: &'a Alphabet,
    languages: &'a [Language],
    members: Vec<Datatype>,
    /// The measures of the other datatypes that the members use.
    lower: &'a [Measured],
    folds: Vec<Fold>,
}

impl Group<'_> {
    /// There are families only for a recursive group.
    fn choose_folds(&mut self, families: Option<&[Family]>) {
        let constructors: Vec<Symbol> =
            self.members.iter().flat_map(|&it| self.signature.constructors(it)).copied().collect();
        let elements: Vec<Element> =
            constructors.iter().flat_map(|&it| self.elements(it)).collect();
        let mut folds = Vec::new();
        if constructors.len() > 1 {
            folds.push(Fold::Root);
        }
        let languages = 0..self.languages.len();
        let own = languages.filter(|&it| self.members.contains(&self.languages[it].datatype));
        folds.extend(own.map(Fold::Member));
        match families {
            None => folds.extend(elements.into_iter().map(Fold::First)),
            Some(families) => {
                let links =
                    constructors.iter().filter(|&&it| self.members.len() > 1 && self.is_link(it));
                folds.extend(links.map(|&link| Fold::Length(link)));
                let inner =
                    constructors.iter().filter(|&&it| !fields(self.signature, it).is_empty());
                folds.extend(inner.map(|&constructor| Fold::Count(constructor)));
                let is_narrow =
                    constructors.iter().all(|&it| self.children(it).len() <= MOST_CHILDREN);
                for &family in families {
                    if is_narrow || matches!(family, Family::First | Family::Sum) {
                        self.add_family(family, &constructors, &elements, &mut folds);
                    }
                }
            }
        }
        // A fold uses only itself and earlier ones.
        folds.truncate(MOST_MEASURES);
        self.folds = folds;
    }

    fn add_family(
        &self,
        family: Family,
        constructors: &[Symbol],
        elements: &[Element],
        folds: &mut Vec<Fold>,
    ) {
        // Without branching, the height is a count.
        if family == Family::Height && constructors.iter().any(|&it| self.children(it).len() > 1) {
            folds.push(Fold::Height);
        }
        for &element in elements {
            match family {
                Family::Sum => folds.push(Fold::Sum(element)),
                Family::First => folds.push(Fold::First(element)),
                Family::Last => folds.push(Fold::Last(element)),
                Family::Extremes => {
                    folds
                        .extend([Fold::Least, Fold::Greatest, Fold::Ordered].map(|it| it(element)));
                }
                Family::Height => {}
            }
        }
    }

    fn measures(&self, datatype: Datatype) -> Vec<Measure> {
        let constructors = self.signature.constructors(datatype);
        let mut measures: Vec<Measure> = Vec::new();
        for &fold in &self.folds {
            let cases = constructors.iter().enumerate();
            let cases = cases.map(|(root, &constructor)| self.case(fold, constructor, root));
            let mut name = self.name(fold);
            while measures.iter().any(|other| other.name == name) {
                name.push('_');
            }
            measures.push(Measure {
                name,
                cases: cases.collect(),
                is_class: self.is_class(fold),
                fold,
            });
        }
        measures
    }

    fn case(&self, fold: Fold, constructor: Symbol, root: usize) -> Expression {
        let children = self.children(constructor);
        let own =
            |element: Element| (element.constructor == constructor).then(|| self.feature(element));
        let below = |child| self.of_child(fold, constructor, child);
        let total = |own: Linear| children.iter().fold(own, |sum, &child| &sum + &below(child));
        match fold {
            Fold::Root => Expression::Linear(Linear::from(root as i64)),
            Fold::Member(language) => indicator(self.is_accepted(language, constructor)),
            Fold::First(element) => Expression::Linear(own(element).unwrap_or_default()),
            Fold::Count(counted) => {
                Expression::Linear(total(i64::from(counted == constructor).into()))
            }
            Fold::Length(link) => match children.last() {
                Some(&last) if link == constructor => Expression::Linear(&below(last) + &1.into()),
                _ => Expression::Linear(Linear::default()),
            },
            Fold::Sum(element) => Expression::Linear(total(own(element).unwrap_or_default())),
            Fold::Height => {
                let heights = children.iter().map(|&it| (Formula::TRUE, &below(it) + &1.into()));
                best(None, &Vec::from_iter(heights), |new, old| Formula::less(old, new))
            }
            Fold::Last(element) | Fold::Least(element) | Fold::Greatest(element) => {
                let inhabited = |child| self.has_element(element, constructor, child);
                let candidates = children.iter().map(|&child| (inhabited(child), below(child)));
                let is_better = match fold {
                    Fold::Least(_) => Formula::less,
                    Fold::Greatest(_) => |new: &Linear, old: &Linear| Formula::less(old, new),
                    _ => |_: &Linear, _: &Linear| Formula::TRUE,
                };
                best(own(element), &Vec::from_iter(candidates), is_better)
            }
            Fold::Ordered(element) => {
                let conditions =
                    children.iter().map(|&it| self.is_ordered(element, constructor, it));
                indicator(Formula::all(conditions))
            }
        }
    }

    /// When a term with this root is in the language, by the features of its fields.
    fn is_accepted(&self, language: usize, constructor: Symbol) -> Formula {
        let integer = |field| self.feature(Element { constructor, field, feature: 0 });
        let is_in = |&(field, inner): &(usize, usize)| {
            let fold = Fold::Member(inner);
            let value = match fields(self.signature, constructor)[field] {
                Sort::Datatype(datatype) if !self.members.contains(&datatype) => {
                    let mut measures = self.lower[datatype.index()].measures.iter();
                    let feature = measures.position(|it| it.fold == fold).expect("it is kept");
                    self.feature(Element { constructor, field, feature })
                }
                _ => self.of_child(fold, constructor, field),
            };
            Formula::at_most(&1.into(), &value)
        };
        let transitions = self.languages[language].transitions.iter();
        Formula::any(transitions.filter(|it| it.constructor == constructor).map(|transition| {
            let constraint = transition.constraint.substitute(&mut |field| integer(field));
            Formula::all(transition.fields.iter().map(is_in).chain([constraint]))
        }))
    }

    /// Whether the child is ordered in itself, and beside the element at the root.
    fn is_ordered(&self, element: Element, constructor: Symbol, child: usize) -> Formula {
        let below = |fold| self.of_child(fold, constructor, child);
        let in_itself = Formula::at_most(&1.into(), &below(Fold::Ordered(element)));
        if element.constructor != constructor {
            return in_itself;
        }
        let beside_root = if child < element.field {
            Formula::at_most(&below(Fold::Greatest(element)), &self.feature(element))
        } else {
            Formula::at_most(&self.feature(element), &below(Fold::Least(element)))
        };
        Formula::all([
            in_itself,
            self.has_element(element, constructor, child).implies(beside_root),
        ])
    }

    fn has_element(&self, element: Element, constructor: Symbol, child: usize) -> Formula {
        let count = self.of_child(Fold::Count(element.constructor), constructor, child);
        Formula::at_most(&1.into(), &count)
    }

    /// The positions of the recursive fields.
    fn children(&self, constructor: Symbol) -> Vec<usize> {
        let fields = fields(self.signature, constructor);
        (0..fields.len()).filter(|&field| self.is_member(fields[field])).collect()
    }

    /// Whether its last field, and no other, has its own datatype.
    fn is_link(&self, constructor: Symbol) -> bool {
        let own = self.signature.result(constructor).map(Sort::Datatype);
        let fields = fields(self.signature, constructor);
        fields.iter().position(|&sort| Some(sort) == own).is_some_and(|it| it + 1 == fields.len())
    }

    fn elements(&self, constructor: Symbol) -> Vec<Element> {
        let mut elements = Vec::new();
        for (field, &sort) in fields(self.signature, constructor).iter().enumerate() {
            if !self.is_member(sort) {
                let features = 0..self.width(sort);
                elements.extend(features.map(|feature| Element { constructor, field, feature }));
            }
        }
        elements
    }

    fn is_member(&self, sort: Sort) -> bool {
        matches!(sort, Sort::Datatype(datatype) if self.members.contains(&datatype))
    }

    /// The number of features.
    fn width(&self, sort: Sort) -> usize {
        match sort {
            Sort::Integer => 1,
            Sort::Datatype(_) if self.is_member(sort) => self.folds.len(),
            Sort::Datatype(datatype) => self.lower[datatype.index()].measures.len(),
        }
    }

    fn feature(&self, Element { constructor, field, feature }: Element) -> Linear {
        let earlier = &fields(self.signature, constructor)[..field];
        Linear::variable(earlier.iter().map(|&sort| self.width(sort)).sum::<usize>() + feature)
    }

    fn of_child(&self, fold: Fold, constructor: Symbol, child: usize) -> Linear {
        let feature = self.folds.iter().position(|&it| it == fold).expect("earlier folds are kept");
        self.feature(Element { constructor, field: child, feature })
    }

    /// The measure that the element is, unless it is an integer field.
    fn inner_measure(&self, element: Element) -> Option<&Measure> {
        match fields(self.signature, element.constructor)[element.field] {
            Sort::Integer => None,
            Sort::Datatype(datatype) => {
                Some(&self.lower[datatype.index()].measures[element.feature])
            }
        }
    }

    fn is_class(&self, fold: Fold) -> bool {
        match fold {
            Fold::Root | Fold::Member(_) | Fold::Ordered(_) => true,
            Fold::Count(_) | Fold::Length(_) | Fold::Height | Fold::Sum(_) => false,
            Fold::First(it) | Fold::Last(it) | Fold::Least(it) | Fold::Greatest(it) => {
                self.inner_measure(it).is_some_and(|measure| measure.is_class)
            }
        }
    }

    /// A short name where the group has only one such fold, as `sum` for a list of integers.
    fn name(&self, fold: Fold) -> String {
        let is_alone = {
            let kind = std::mem::discriminant(&fold);
            self.folds.iter().filter(|&other| std::mem::discriminant(other) == kind).count() == 1
        };
        let (word, element) = match fold {
            Fold::Root => return "root".into(),
            Fold::Member(language) => return format!("in.{}", language + 1),
            Fold::Height => return "height".into(),
            Fold::Length(_) => return "length".into(),
            Fold::Count(it) if is_alone && self.children(it).len() == 1 => return "length".into(),
            Fold::Count(_) if is_alone => return "size".into(),
            Fold::Count(constructor) => {
                return format!("count.{}", self.alphabet.name(constructor));
            }
            Fold::First(element) if self.folds.iter().any(|it| matches!(it, Fold::Count(_))) => {
                ("first", element)
            }
            Fold::First(element) => return self.element_name(element),
            Fold::Sum(element) => ("sum", element),
            Fold::Last(element) => ("last", element),
            Fold::Least(element) => ("least", element),
            Fold::Greatest(element) => ("greatest", element),
            Fold::Ordered(element) => ("ordered", element),
        };
        if is_alone { word.into() } else { format!("{word}.{}", self.element_name(element)) }
    }

    /// As `pair.2` for an integer field, and `pair.2.length` for a measure of another.
    fn element_name(&self, element: Element) -> String {
        let field = format!("{}.{}", self.alphabet.name(element.constructor), element.field + 1);
        match self.inner_measure(element) {
            Some(measure) => format!("{field}.{}", measure.name),
            None => field,
        }
    }
}

/// The best of `so_far` and of the candidates whose conditions hold, or 0 if there is none.
fn best(
    so_far: Option<Linear>,
    candidates: &[(Formula, Linear)],
    is_better: fn(&Linear, &Linear) -> Formula,
) -> Expression {
    let Some(((condition, value), rest)) = candidates.split_first() else {
        return Expression::Linear(so_far.unwrap_or_default());
    };
    let improves = so_far.as_ref().map_or(Formula::TRUE, |old| is_better(value, old));
    choose(
        Formula::all([condition.clone(), improves]),
        best(Some(value.clone()), rest, is_better),
        best(so_far, rest, is_better),
    )
}

/// 1 if the condition holds, and else 0.
fn indicator(condition: Formula) -> Expression {
    choose(condition, Expression::Linear(1.into()), Expression::Linear(0.into()))
}

fn choose(condition: Formula, then: Expression, otherwise: Expression) -> Expression {
    if condition.is_true() {
        return then;
    }
    if condition.is_false() {
        return otherwise;
    }
    Expression::If(condition, Box::new(then), Box::new(otherwise))
}
