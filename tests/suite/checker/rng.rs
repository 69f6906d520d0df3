//! A small seeded source of random choices.

/// A 64-bit linear congruential generator, of which only the high bits are used.
pub struct Rng(u64);

impl Rng {
    /// The same seed gives the same choices everywhere.
    pub fn new(seed: u64) -> Rng {
        // Scrambled, so that consecutive seeds do not give related streams.
        let spread = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Rng(spread ^ (spread >> 29))
    }

    /// A number below `n`, which must be positive.
    pub fn below(&mut self, n: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((u128::from(self.0) * n as u128) >> 64) as usize
    }
}
