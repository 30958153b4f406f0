//! Makes a claim stronger, for as long as no counterexample is found. A stronger claim is a better
//! hypothesis of induction, and does not keep what unfolding piles up.

use pleach_arithmetic::{Constraint, Integer, Linear};
use pleach_automata::{Budget, Exhausted};

use super::{
    claim::{Cell, Claim, arguments, terms, write_apply},
    counterexample::Tester,
    rules::Rules,
};

/// A bound is moved at most so far. One that could go further is likely to be needless.
const FURTHEST_SHIFT: usize = 4;
/// The pairs of occurrences of a variable are tried only if it has at most so many.
const MOST_OCCURRENCES: usize = 6;

pub(super) struct Generaliser<'g> {
    /// The strongest claim so far.
    pub claim: Claim,
    pub rules: &'g Rules,
    pub tester: &'g mut Tester,
    pub budget: &'g mut Budget,
}

impl Generaliser<'_> {
    /// Keeps one of the parts that share no variable, and then only the atoms that matter.
    pub(super) fn drop_atoms(&mut self) -> Result<(), Exhausted> {
        let claim = self.claim.clone();
        let mut parts = components(&claim);
        parts.sort_by_key(Vec::len);
        if parts.len() > 1 {
            for part in parts {
                if self.adopt(&part.concat(), &claim.constraints)? {
                    break;
                }
            }
        }
        let mut position = 0;
        while position < self.claim.atoms().count() {
            let mut atoms: Vec<_> = self.claim.atoms().collect();
            atoms.remove(position);
            if !self.adopt_atoms(&atoms.concat())? {
                position += 1;
            }
        }
        Ok(())
    }

    /// Puts a new variable for a term: for all its occurrences, or else for one.
    pub(super) fn abstract_terms(&mut self) -> Result<(), Exhausted> {
        let mut position = 0;
        while position < self.claim.cells.len() {
            let is_atom = atom_starts(&self.claim).any(|start| start == position);
            if !is_atom && self.claim.cells[position].symbol().is_some() {
                let places = self.occurrences(position);
                let is_done = places[0] == position && self.abstract_places(&places)?;
                if !is_done && places.len() > 1 {
                    self.abstract_places(&[position])?;
                }
            }
            position += 1;
        }
        Ok(())
    }

    /// Puts a new variable for one or two of the occurrences of a variable.
    pub(super) fn separate_variables(&mut self) -> Result<(), Exhausted> {
        for position in 0..self.claim.cells.len() {
            if self.claim.cells.get(position).is_none_or(|cell| cell.symbol().is_some()) {
                continue;
            }
            let places = self.occurrences(position);
            if places.len() < 2 || self.abstract_places(&[position])? {
                continue;
            }
            if (4..=MOST_OCCURRENCES).contains(&places.len()) {
                for &other in places.iter().filter(|&&other| other > position) {
                    if self.abstract_places(&[position, other])? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Drops inequalities, puts the sum of two for both, and moves their bounds outwards.
    pub(super) fn weaken_constraints(&mut self) -> Result<(), Exhausted> {
        let cells = self.claim.cells.clone();
        let mut kept = inequalities(&self.claim.constraints);
        for position in (0..kept.len()).rev() {
            let mut fewer = kept.clone();
            fewer.remove(position);
            if self.adopt(&cells, &fewer)? {
                kept = fewer;
            }
        }
        while let Some(fewer) = self.add_two(&cells, &kept)? {
            kept = fewer;
        }
        for position in 0..kept.len() {
            for _ in 0..FURTHEST_SHIFT {
                let Constraint::NonNegative(term) = &kept[position] else { break };
                let mut wider = kept.clone();
                wider[position] = Constraint::NonNegative(term + &Linear::from(Integer::ONE));
                if !self.adopt(&cells, &wider)? {
                    break;
                }
                kept = wider;
            }
        }
        Ok(())
    }

    fn add_two(
        &mut self,
        cells: &[Cell],
        constraints: &[Constraint],
    ) -> Result<Option<Vec<Constraint>>, Exhausted> {
        for (second, right) in constraints.iter().enumerate() {
            for (first, left) in constraints[..second].iter().enumerate() {
                let (Constraint::NonNegative(left), Constraint::NonNegative(right)) = (left, right)
                else {
                    continue;
                };
                let Ok(sum) = Constraint::NonNegative(left + right).normalised() else { continue };
                let mut fewer = constraints.to_vec();
                fewer[first] = sum;
                fewer.remove(second);
                if self.adopt(cells, &fewer)? {
                    return Ok(Some(fewer));
                }
            }
        }
        Ok(None)
    }

    /// The positions of the terms that are equal to the one at this position.
    fn occurrences(&self, position: usize) -> Vec<usize> {
        let cells = &self.claim.cells;
        let term = &cells[position..position + cells[position].span()];
        (0..cells.len()).filter(|&start| cells[start..].starts_with(term)).collect()
    }

    fn abstract_places(&mut self, places: &[usize]) -> Result<bool, Exhausted> {
        let fresh = Cell::variable(self.claim.variable_count);
        let mut cells = Vec::new();
        write_replaced(terms(&self.claim.cells), 0, places, fresh, &mut cells);
        self.adopt_atoms(&cells)
    }

    fn adopt_atoms(&mut self, cells: &[Cell]) -> Result<bool, Exhausted> {
        self.adopt(cells, &self.claim.constraints.clone())
    }

    /// Goes on with this claim, unless it is found to be false.
    fn adopt(&mut self, cells: &[Cell], constraints: &[Constraint]) -> Result<bool, Exhausted> {
        let candidate = Claim::new(terms(cells), constraints, self.budget)?;
        if self.tester.refutes(&candidate, self.rules, self.budget)? {
            return Ok(false);
        }
        self.claim = candidate;
        Ok(true)
    }
}

fn atom_starts(claim: &Claim) -> impl Iterator<Item = usize> {
    claim.atoms().scan(0, |start, atom| Some(std::mem::replace(start, *start + atom.len())))
}

/// Copies terms that start at `position`, with `fresh` for those that start at one of the places.
fn write_replaced<'c>(
    terms: impl Iterator<Item = &'c [Cell]>,
    mut position: usize,
    places: &[usize],
    fresh: Cell,
    cells: &mut Vec<Cell>,
) {
    for term in terms {
        match term[0].symbol() {
            _ if places.contains(&position) => cells.push(fresh),
            None => cells.push(term[0]),
            Some(symbol) => write_apply(symbol, cells, |cells| {
                write_replaced(arguments(term), position + 1, places, fresh, cells);
            }),
        }
        position += term.len();
    }
}

/// The same constraints, with two inequalities for each equation.
fn inequalities(constraints: &[Constraint]) -> Vec<Constraint> {
    let mut halves = Vec::new();
    for constraint in constraints {
        if let Constraint::Zero(term) = constraint {
            halves.push(Constraint::NonNegative(term.clone()));
            halves.push(Constraint::NonNegative(-term));
        } else {
            halves.push(constraint.clone());
        }
    }
    halves
}

/// The atoms, in groups that neither a variable nor a constraint links.
fn components(claim: &Claim) -> Vec<Vec<&[Cell]>> {
    let variables = |atom: &[Cell]| atom.iter().filter_map(|cell| cell.as_variable()).collect();
    let mut links: Vec<Vec<_>> = claim.atoms().map(variables).collect();
    links.extend(claim.constraints.iter().map(|it| it.term().variables().collect()));
    // Each link starts as a group of its own, and absorbs the groups of its variables.
    let mut groups: Vec<usize> = (0..links.len()).collect();
    let mut first_links = vec![None; claim.variable_count];
    for (link, variables) in links.iter().enumerate() {
        for &variable in variables {
            let absorbed = groups[*first_links[variable].get_or_insert(link)];
            groups.iter_mut().filter(|group| **group == absorbed).for_each(|group| *group = link);
        }
    }
    let mut parts = vec![Vec::new(); links.len()];
    for (atom, group) in claim.atoms().zip(groups) {
        parts[group].push(atom);
    }
    parts.retain(|part| !part.is_empty());
    parts
}
