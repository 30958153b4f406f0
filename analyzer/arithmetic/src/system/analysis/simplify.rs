//! Keeps interpretations small: for the solver, and for people who read them.

use crate::{Formula, Literal, Outcome, Solver, satisfy};
use pleach_automata::{Budget, Exhausted, deep};

use super::program::{Program, Transfer, spend_on};
use crate::system::System;

/// The conjunction of the two, without conjuncts that others imply. It is `old` itself if `new` adds
/// nothing.
pub(super) fn strengthened(
    old: &Formula,
    new: &Formula,
    budget: &mut Budget,
) -> Result<Formula, Exhausted> {
    if old.is_true() || new.is_false() {
        return Ok(new.clone());
    }
    spend_on(old, budget)?;
    spend_on(new, budget)?;
    let mut solver = Solver::default();
    let mut kept = Vec::from_iter(old.conjuncts().iter().map(|it| (it, solver.literal(it))));
    let old_count = kept.len();
    for conjunct in new.conjuncts().iter().filter(|it| !old.conjuncts().contains(it)) {
        kept.push((conjunct, solver.literal(conjunct)));
        if is_implied(&mut solver, &kept, kept.len() - 1, budget)? {
            kept.pop();
        }
    }
    if kept.len() > old_count {
        // A single constraint is cheap to keep, and tells the solver much at once.
        for position in (0..old_count).rev() {
            if !matches!(kept[position].0, Formula::Atom(_))
                && is_implied(&mut solver, &kept, position, budget)?
            {
                kept.remove(position);
            }
        }
    }
    Ok(Formula::all(kept.into_iter().map(|(conjunct, _)| conjunct.clone())))
}

/// Whether the conjunct at the position follows from the others.
fn is_implied(
    solver: &mut Solver,
    conjuncts: &[(&Formula, Literal)],
    position: usize,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let mut assumptions = Vec::from_iter(conjuncts.iter().map(|&(_, literal)| literal));
    assumptions[position] = !assumptions[position];
    Ok(matches!(solver.check(&assumptions, budget)?, Outcome::Unsatisfiable(_)))
}

/// Leaves out the parts that make no difference to the formula.
fn drop_redundant(formula: &mut Formula, budget: &mut Budget) -> Result<(), Exhausted> {
    let original = formula.clone();
    for replacement in [Formula::TRUE, Formula::FALSE] {
        replace_parts(formula, &replacement, &mut |changed| {
            let (smaller, larger) =
                if replacement.is_true() { (&original, changed) } else { (changed, &original) };
            is_unsatisfiable([larger.clone(), !smaller.clone()], budget)
        })?;
    }
    Ok(())
}

/// Drops the parts that a safe interpretation does not need, so that people can read it. It stays
/// safe if the budget runs out.
pub fn weaken(system: &System, interpretation: &mut [Formula], budget: &mut Budget) {
    // Each change keeps it safe, so stopping early loses nothing.
    let _ = try_to_weaken(system, interpretation, budget);
}

fn try_to_weaken(
    system: &System,
    interpretation: &mut [Formula],
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let program = Program::of_system(system, budget)?;
    keep_needed_conjuncts(&program, interpretation, budget)?;
    // What a relation no longer says, those that it uses need not say either.
    for relation in program.components().into_iter().flatten().rev() {
        let mut formula = interpretation[relation].clone();
        replace_parts(&mut formula, &Formula::TRUE, &mut |weaker| {
            let meaning = |it: usize| if it == relation { weaker } else { &interpretation[it] };
            for &rule in &program.uses[relation] {
                if !is_respected(&program.transfers[rule], meaning, budget)? {
                    return Ok(false);
                }
            }
            interpretation[relation] = weaker.clone();
            Ok(true)
        })?;
        drop_redundant(&mut interpretation[relation], budget)?;
    }
    Ok(())
}

/// Keeps the conjuncts that rule out the goals, those that it takes to derive these, and so on.
fn keep_needed_conjuncts(
    program: &Program,
    interpretation: &mut [Formula],
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let mut needed = vec![Vec::new(); interpretation.len()];
    let goals = program.transfers.iter().filter(|transfer| transfer.head.is_none());
    let mut duties = Vec::from_iter(goals.map(|goal| (goal, Formula::FALSE)));
    while let Some((transfer, conclusion)) = duties.pop() {
        let mut solver = Solver::default();
        spend_on(&transfer.constraint, budget)?;
        solver.assert(&transfer.constraint);
        solver.assert(&!conclusion);
        let mut premises = Vec::new();
        for atom in &transfer.body {
            spend_on(&interpretation[atom.relation], budget)?;
            for (position, conjunct) in interpretation[atom.relation].conjuncts().iter().enumerate()
            {
                let literal = solver.literal(&atom.instantiate(conjunct));
                if needed[atom.relation].contains(&position) {
                    solver.add_clause(&[literal]);
                } else {
                    premises.push((literal, atom.relation, position));
                }
            }
        }
        let assumptions = Vec::from_iter(premises.iter().map(|&(literal, ..)| literal));
        let Outcome::Unsatisfiable(core) = solver.check(&assumptions, budget)? else {
            return Ok(());
        };
        for (literal, relation, position) in premises {
            if core.contains(&literal) && !needed[relation].contains(&position) {
                needed[relation].push(position);
                for transfer in
                    program.definitions[relation].iter().map(|&it| &program.transfers[it])
                {
                    let head = transfer.head.as_ref().expect("a definition has a head");
                    let conjunct = &interpretation[relation].conjuncts()[position];
                    duties.push((transfer, head.instantiate(conjunct)));
                }
            }
        }
    }
    for (formula, mut positions) in interpretation.iter_mut().zip(needed) {
        positions.sort_unstable();
        *formula = Formula::all(positions.iter().map(|&it| formula.conjuncts()[it].clone()));
    }
    Ok(())
}

fn is_respected<'a>(
    transfer: &Transfer,
    meaning: impl Fn(usize) -> &'a Formula,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let body = transfer.body.iter().map(|atom| atom.instantiate(meaning(atom.relation)));
    let head = transfer.head.iter().map(|atom| !atom.instantiate(meaning(atom.relation)));
    is_unsatisfiable(body.chain(head).chain([transfer.constraint.clone()]), budget)
}

fn is_unsatisfiable(
    conjuncts: impl IntoIterator<Item = Formula>,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let formula = Formula::all(conjuncts);
    spend_on(&formula, budget)?;
    Ok(satisfy(&formula, budget)?.is_none())
}

/// Tries the replacement for each part in turn, a whole before its own parts and later parts first,
/// and keeps each change that is accepted.
fn replace_parts(
    formula: &mut Formula,
    replacement: &Formula,
    accept: &mut dyn FnMut(&Formula) -> Result<bool, Exhausted>,
) -> Result<(), Exhausted> {
    // Paths lead into `shape`, which is not simplified, so that they stay valid.
    let mut shape = formula.clone();
    let mut paths = vec![Vec::new()];
    while let Some(path) = paths.pop() {
        let part = std::mem::replace(part_at(&mut shape, &path), replacement.clone());
        let changed = simplified(&shape);
        if changed == *formula || accept(&changed)? {
            *formula = changed;
            continue;
        }
        if let Formula::And(parts) | Formula::Or(parts) = &part {
            paths.extend((0..parts.len()).map(|position| [&path[..], &[position]].concat()));
        }
        *part_at(&mut shape, &path) = part;
    }
    Ok(())
}

fn part_at<'a>(formula: &'a mut Formula, path: &[usize]) -> &'a mut Formula {
    path.iter().fold(formula, |whole, &position| match whole {
        Formula::And(parts) | Formula::Or(parts) => &mut parts[position],
        Formula::Atom(_) | Formula::Not(_) => unreachable!("a path leads through connectives"),
    })
}

fn simplified(formula: &Formula) -> Formula {
    deep(|| match formula {
        Formula::And(parts) => Formula::all(parts.iter().map(simplified)),
        Formula::Or(parts) => Formula::any(parts.iter().map(simplified)),
        Formula::Atom(_) | Formula::Not(_) => formula.clone(),
    })
}
