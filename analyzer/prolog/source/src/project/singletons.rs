//! Variables that are named but used only once, in a clause or in a branch of it.

use pleach_automata::deep;
use rustc_hash::FxHashMap;

use crate::{
    remark::{Place, Remark},
    spelling::nearest,
    syntax::{Form, Name, Term},
};

/// A file with more is not written to the convention, which is one cause.
const MOST_IN_A_FILE: usize = 10;

/// Replaces the many warnings of such a file by one.
pub(super) fn gather(remarks: &mut Vec<Remark>) {
    let mut counts = FxHashMap::<usize, usize>::default();
    remarks
        .iter()
        .filter(|it| it.code == Remark::SINGLETON)
        .for_each(|it| *counts.entry(it.place.file).or_default() += 1);
    remarks.retain_mut(|remark| {
        let Some(count) =
            counts.get_mut(&remark.place.file).filter(|_| remark.code == Remark::SINGLETON)
        else {
            return true;
        };
        if *count > MOST_IN_A_FILE {
            remark.message +=
                &format!(", as are {} more variables in this file", std::mem::take(count) - 1);
            remark.help = Some(
                "start their names with `_`, or allow them with `:- style_check(-singleton).`"
                    .into(),
            );
            return true;
        }
        *count > 0
    });
}

pub(super) fn find(clause: &Term, names: &[Name], file: usize) -> Vec<Remark> {
    let mut uses = vec![0; names.len()];
    clause.visit(&mut |part| match part.form {
        Form::Variable(variable) => uses[variable] += 1,
        // Whether such text uses the variables that it names is not known.
        Form::Opaque => {
            part.variables().into_iter().for_each(|variable| uses[variable] += names.len())
        }
        _ => {}
    });
    let mut alone = Vec::new();
    clause.visit(&mut |part| {
        alone.extend(part.variable().filter(|&it| uses[it] == 1).map(|_| (part, "clause")))
    });
    if let (":-" | "=>", [_, body]) = clause.view() {
        let in_branches = Branches { uses: &uses }.alone(body);
        alone.extend(in_branches.into_iter().map(|term| (term, "branch")));
    }
    let mut remarks = Vec::new();
    for (term, scope) in alone {
        let Some(name) = term.variable().map(|it| &names[it]).filter(|name| !name.starts_with('_'))
        else {
            continue;
        };
        let message = format!("`{name}` is used only once in this {scope}");
        let mut remark = Remark::new(Remark::SINGLETON, Place::new(file, &term.span), message);
        remark.help = Some(
            match nearest(name, names.iter().map(|it| &**it).filter(|it| !it.starts_with('_'))) {
                Some(other) => format!(
                    "the clause also has `{other}`; if this one is meant to be unused, write `_{name}`"
                ),
                None => format!("if that is meant, write `_{name}`"),
            },
        );
        remarks.push(remark);
    }
    remarks
}

struct Branches<'a> {
    /// How often each variable occurs in the clause.
    uses: &'a [usize],
}

/// How a variable is used within a goal.
#[derive(Clone)]
struct Usage<'t> {
    count: usize,
    /// The occurrences that share no path through the goal with another.
    alone: Vec<&'t Term>,
}

impl Branches<'_> {
    /// The occurrences of variables that are used elsewhere only in other branches.
    fn alone<'t>(&self, body: &'t Term) -> Vec<&'t Term> {
        let usages = self.usages(body).into_iter();
        let local = usages
            .filter(|(variable, usage)| usage.count == self.uses[*variable] && usage.count > 1);
        let mut alone = Vec::from_iter(local.flat_map(|(_, usage)| usage.alone));
        alone.sort_by_key(|term| term.span.start);
        alone
    }

    fn usages<'t>(&self, goal: &'t Term) -> FxHashMap<usize, Usage<'t>> {
        let (name @ ("," | ";" | "->" | "*->"), [first, second]) = goal.view() else {
            let mut usages = FxHashMap::<usize, Usage<'t>>::default();
            goal.visit(&mut |part| {
                if let Some(variable) = part.variable() {
                    let usage =
                        usages.entry(variable).or_insert(Usage { count: 0, alone: Vec::new() });
                    usage.count += 1;
                    usage.alone = if usage.count == 1 { vec![part] } else { Vec::new() };
                }
            });
            return usages;
        };
        let mut usages = deep(|| self.usages(second));
        for (variable, usage) in deep(|| self.usages(first)) {
            let Some(other) = usages.get_mut(&variable) else {
                usages.insert(variable, usage);
                continue;
            };
            other.count += usage.count;
            if name == ";" {
                other.alone.extend(usage.alone);
            } else {
                other.alone.clear();
            }
        }
        usages
    }
}
