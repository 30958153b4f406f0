//! What solving needs from its caller.

use pleach_automata::{Budget, StateId, Store};

/// What the normaliser needs from its caller. A [`Store`] is enough for ordinary clauses.
pub trait Host {
    /// Where the sets live.
    fn store(&mut self) -> &mut Store;

    /// The set of a [`Body::External`](crate::Body::External) clause. No argument is empty.
    fn external(&mut self, _key: u32, _args: &[StateId]) -> StateId {
        Store::ANY
    }

    /// How many steps one operation or cycle may take before its sets are over-approximated.
    ///
    /// Superseded by [`Host::budget`], whose default is the only reader of this.
    fn steps(&self) -> u64 {
        u64::MAX
    }

    /// The limits on one operation or cycle. Once its deadline has passed or it is cancelled, the
    /// sets that are not solved yet are taken to hold every value.
    fn budget(&self) -> Budget {
        Budget::steps(self.steps())
    }

    /// Called now and then during long work, at a moment when it is safe to unwind.
    ///
    /// Superseded by [`Host::budget`]: [`Budget::until`] and [`Budget::cancelled_by`] stop the work
    /// without unwinding, and leave a sound result.
    fn poll(&self) {}
}

impl Host for Store {
    fn store(&mut self) -> &mut Store {
        self
    }
}

impl<H: Host + ?Sized> Host for &mut H {
    fn store(&mut self) -> &mut Store {
        H::store(self)
    }

    fn external(&mut self, key: u32, args: &[StateId]) -> StateId {
        H::external(self, key, args)
    }

    fn steps(&self) -> u64 {
        H::steps(self)
    }

    fn budget(&self) -> Budget {
        H::budget(self)
    }

    fn poll(&self) {
        H::poll(self);
    }
}
