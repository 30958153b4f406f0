//! Names that can be declared, overloaded and popped.

use rustc_hash::FxHashMap;

pub(super) struct Scope<'a, T> {
    meanings: FxHashMap<&'a str, Vec<T>>,
    /// Each declaration's name, oldest first.
    trail: Vec<&'a str>,
}

impl<T> Default for Scope<'_, T> {
    fn default() -> Self {
        Self { meanings: FxHashMap::default(), trail: Vec::new() }
    }
}

impl<'a, T> Scope<'a, T> {
    pub(super) fn add(&mut self, name: &'a str, meaning: T) {
        self.meanings.entry(name).or_default().push(meaning);
        self.trail.push(name);
    }

    /// Oldest first.
    pub(super) fn get(&self, name: &str) -> &[T] {
        self.meanings.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &T> {
        self.meanings.values().flatten()
    }

    /// A point to [`Scope::return_to`].
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn return_to(&mut self, mark: usize) {
        for name in self.trail.drain(mark..) {
            self.meanings.entry(name).or_default().pop();
        }
    }
}

/// A scope whose names can be retired: they stay usable until they are declared anew.
///
/// The standard has `reset-assertions` remove declarations, and Z3 keeps them. This serves both.
pub(super) struct Declarations<'a, T> {
    pub(super) current: Scope<'a, T>,
    retired: FxHashMap<&'a str, Vec<T>>,
}

impl<T> Default for Declarations<'_, T> {
    fn default() -> Self {
        Self { current: Scope::default(), retired: FxHashMap::default() }
    }
}

impl<T> Declarations<'_, T> {
    pub(super) fn get(&self, name: &str) -> &[T] {
        match self.current.get(name) {
            [] => self.retired.get(name).map_or(&[], Vec::as_slice),
            meanings => meanings,
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &T> {
        let visible = self.retired.iter().filter(|(name, _)| self.current.get(name).is_empty());
        visible.flat_map(|(_, meanings)| meanings).chain(self.current.all())
    }

    pub(super) fn retire_all(&mut self) {
        let meanings = std::mem::take(&mut self.current).meanings;
        self.retired.extend(meanings.into_iter().filter(|(_, meanings)| !meanings.is_empty()));
    }
}
