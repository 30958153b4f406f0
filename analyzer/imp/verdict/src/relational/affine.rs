//! Linear equalities between numbers: Karr's analysis ("Affine relationships among variables of a
//! program", 1976). A space can only grow once for each dimension, so it needs no widening.
//!
//! Spaces are kept as spanning vectors and not as equations, as in Müller-Olm and Seidl ("A note on
//! Karr's algorithm", 2004). A join is cubic in the number of coordinates.

use num_integer::Integer;

/// Elimination multiplies so many entries in the time of a step.
const PRODUCTS_PER_STEP: usize = 64;
/// Any operation also passes over the coordinates, however few the vectors are.
const COORDINATES_PER_STEP: usize = 4;

/// `constant + Σ factor · coordinate`
#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    pub(super) terms: smallvec::SmallVec<[(usize, i128); 2]>,
    pub(super) constant: i128,
}

impl Form {
    pub(super) fn constant(constant: i128) -> Self {
        Self { constant, ..Self::default() }
    }

    pub(super) fn of(coordinate: usize) -> Self {
        Self::default().plus(coordinate, 1)
    }

    pub(super) fn plus(mut self, coordinate: usize, factor: i128) -> Self {
        self.terms.push((coordinate, factor));
        self
    }

    pub(super) fn shifted(self, constant: i128) -> Self {
        Self { constant: self.constant + constant, ..self }
    }

    fn at(&self, vector: &[i128]) -> Option<i128> {
        let mut sum = self.constant.checked_mul(vector[0])?;
        for &(coordinate, factor) in &self.terms {
            sum = sum.checked_add(factor.checked_mul(vector[coordinate + 1])?)?;
        }
        Some(sum)
    }
}

/// The affine hull of some points, as vectors that span it in homogeneous coordinates: the first
/// entry is the denominator, and is 0 for a direction. An overflow only ever enlarges the space.
#[derive(Clone, Debug)]
pub(super) struct Space {
    size: usize,
    vectors: Vec<Vec<i128>>,
}

impl Space {
    /// The one point with this many coordinates, all zero.
    pub(super) fn origin(size: usize) -> Self {
        Self { size, vectors: vec![unit(size, 0)] }
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// About how many steps an operation takes.
    pub(super) fn cost(&self) -> usize {
        self.size * self.vectors.len().pow(2) / PRODUCTS_PER_STEP + self.size / COORDINATES_PER_STEP
    }

    pub(super) fn is_empty(&self) -> bool {
        self.vectors.iter().all(|vector| vector[0] == 0)
    }

    /// The image under a linear map. A coordinate without a form may be anything.
    pub(super) fn map(&self, forms: impl Iterator<Item = Option<Form>>) -> Self {
        let mut vectors: Vec<Vec<i128>> =
            self.vectors.iter().map(|vector| vec![vector[0]]).collect();
        let mut size = 0;
        let mut free = Vec::new();
        for form in forms {
            size += 1;
            match form.and_then(|form| self.column(&form)) {
                Some(column) => {
                    for (vector, value) in vectors.iter_mut().zip(column) {
                        vector.push(value);
                    }
                }
                None => {
                    free.push(size);
                    for vector in &mut vectors {
                        vector.push(0);
                    }
                }
            }
        }
        vectors.extend(free.into_iter().map(|position| unit(size, position)));
        Self { size, vectors }
    }

    /// Sets one coordinate, to anything if there is no form.
    pub(super) fn assign(&mut self, coordinate: usize, form: Option<&Form>) {
        match form.and_then(|form| self.column(form)) {
            Some(column) => {
                for (vector, value) in self.vectors.iter_mut().zip(column) {
                    vector[coordinate + 1] = value;
                }
            }
            None => self.vectors.push(unit(self.size, coordinate + 1)),
        }
    }

    /// Keeps the points at which the form is zero.
    pub(super) fn require_zero(&mut self, form: &Form) {
        if let Some(values) = self.column(form)
            && let Some(vectors) = eliminate(&self.vectors, &values)
        {
            self.vectors = vectors;
        }
    }

    /// The form's value, if it is the same integer at every point.
    pub(super) fn value(&self, form: &Form) -> Option<i128> {
        let point = self.vectors.iter().find(|vector| vector[0] != 0)?;
        let value = form.at(point)?.checked_div(point[0])?;
        for vector in &self.vectors {
            if form.at(vector)? != value.checked_mul(vector[0])? {
                return None;
            }
        }
        Some(value)
    }

    /// All pairs of a point of each space, the coordinates of `other` last.
    pub(super) fn product(&self, other: &Self) -> Self {
        let size = self.size + other.size;
        let count = self.vectors.len() + other.vectors.len();
        let mut vectors = Vec::with_capacity(count);
        // The two denominators have to agree.
        let mut differences = Vec::with_capacity(count);
        for vector in &self.vectors {
            vectors.push([&vector[..], &vec![0; other.size]].concat());
            differences.push(vector[0]);
        }
        for vector in &other.vectors {
            vectors.push([&vec![0; self.size + 1], &vector[1..]].concat());
            differences.push(-vector[0]);
        }
        match eliminate(&vectors, &differences) {
            Some(vectors) => Self { size, vectors },
            None => Self::whole(size),
        }
    }

    /// Grows to hold `other` too, and says whether it had to. The space must come from
    /// [`Space::reduced`] or from earlier joins.
    pub(super) fn join(&mut self, other: &Self) -> bool {
        let rank = self.vectors.len();
        for vector in &other.vectors {
            if self.insert(vector.clone()).is_none() {
                *self = Self::whole(self.size);
                break;
            }
        }
        self.vectors.len() > rank
    }

    /// The same space, spanned by independent vectors.
    pub(super) fn reduced(&self) -> Self {
        let mut reduced = Self { size: self.size, vectors: Vec::new() };
        reduced.join(self);
        reduced
    }

    /// Each kept vector is zero where the earlier ones have their first entry.
    fn insert(&mut self, mut vector: Vec<i128>) -> Option<()> {
        for kept in &self.vectors {
            let pivot = kept.iter().position(|&entry| entry != 0)?;
            if vector[pivot] != 0 {
                vector = combine(&vector, vector[pivot], kept, kept[pivot])?;
            }
        }
        if vector.iter().any(|&entry| entry != 0) {
            self.vectors.push(vector);
        }
        Some(())
    }

    /// The form at each vector. `None` if that overflows.
    fn column(&self, form: &Form) -> Option<Vec<i128>> {
        self.vectors.iter().map(|vector| form.at(vector)).collect()
    }

    fn whole(size: usize) -> Self {
        Self { size, vectors: (0..=size).map(|position| unit(size, position)).collect() }
    }
}

fn unit(size: usize, position: usize) -> Vec<i128> {
    (0..=size).map(|at| (at == position).into()).collect()
}

/// Vectors that span the combinations whose values add up to zero.
fn eliminate(vectors: &[Vec<i128>], values: &[i128]) -> Option<Vec<Vec<i128>>> {
    let Some(pivot) = values.iter().position(|&value| value != 0) else {
        return Some(vectors.to_vec());
    };
    let others = (0..vectors.len()).filter(|&at| at != pivot);
    others
        .map(|at| {
            if values[at] == 0 {
                Some(vectors[at].clone())
            } else {
                combine(&vectors[at], values[at], &vectors[pivot], values[pivot])
            }
        })
        .collect()
}

/// The least multiple of `a · b_value − b · a_value`.
fn combine(a: &[i128], a_value: i128, b: &[i128], b_value: i128) -> Option<Vec<i128>> {
    let entry = |(a, b): (&i128, &i128)| {
        a.checked_mul(b_value)?
            .checked_sub(b.checked_mul(a_value)?)
            .filter(|&entry| entry != i128::MIN)
    };
    let entries: Vec<i128> = a.iter().zip(b).map(entry).collect::<Option<_>>()?;
    let divisor = entries.iter().fold(0, |divisor: i128, entry| divisor.gcd(entry)).max(1);
    Some(entries.into_iter().map(|entry| entry / divisor).collect())
}
