//! A count of steps, so that the checker gives up at the same point on every machine.

/// The steps of one call, where a step is about one graph node visited.
const STEPS: usize = 20_000_000;

/// The steps ran out.
#[derive(Debug)]
pub struct GaveUp;

/// The result of work that is charged to a [`Budget`].
pub type Limited<T> = Result<T, GaveUp>;

/// The steps that are left.
pub struct Budget(usize);

impl Budget {
    pub fn full() -> Budget {
        Budget(STEPS)
    }

    pub fn spend(&mut self, steps: usize) -> Limited<()> {
        self.0 = self.0.checked_sub(steps).ok_or(GaveUp)?;
        Ok(())
    }
}
