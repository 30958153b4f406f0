//! The trade between exact relations and time.

/// How much of the relations between variables a [`Solver`](crate::Solver) keeps. Less is much cheaper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// The least model of clauses in H1.
    #[default]
    Exact,
    /// Each variable has the intersection of what each atom alone allows it.
    PerVariable,
    /// The same, with intersections that look only at roots. This takes polynomial time.
    Roots,
}
