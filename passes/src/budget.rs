//! A budget of work, so that a method can give up when an input makes it slow.

/// How many more units of work a method may do: visits of an edge, say.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget(usize);

/// The method gave up, and its result is incomplete.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exhausted;

impl Budget {
    pub fn new(units: usize) -> Self {
        Self(units)
    }

    /// So many units for each element, and enough besides for any small function.
    pub fn linear(units_per_element: usize, elements: usize) -> Self {
        Self(50_000 + units_per_element * elements)
    }

    /// Runs `method` to its end, however long it takes.
    pub fn unlimited<T>(method: impl FnOnce(&mut Self) -> Result<T, Exhausted>) -> T {
        method(&mut Self(usize::MAX)).expect("no method takes that long")
    }

    pub fn add(&mut self, units: usize) {
        self.0 += units;
    }

    #[inline]
    pub fn spend(&mut self, units: usize) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(units).ok_or(Exhausted)?;
        Ok(())
    }
}
