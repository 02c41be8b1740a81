//! The vector type of all kernels, and the choice of instruction set at run time.
//!
//! Code inside [`vectorised!`] must be inlined into it, or it loses the wider instructions. So
//! helpers are `#[inline(always)]`, and loops take the place of closures.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, f32x16};

pub use fearless_simd::prelude::*;

pub const LANES: usize = 16;
pub type Lanes<S> = f32x16<S>;

/// One vector in memory, on a cache line of its own.
#[repr(C, align(64))]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Block(pub [f32; LANES]);

impl Block {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> Lanes<S> {
        Lanes::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, values: Lanes<S>) {
        values.store_array(&mut self.0);
    }
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> Lanes<S> {
    Lanes::splat(simd, value)
}

/// `first`, `first + 1`, and so on.
#[inline(always)]
pub fn counting<S: Simd>(simd: S, first: usize) -> Lanes<S> {
    Block([0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.]).get(simd)
        + first as f32
}

/// 1/√x to five digits, several times faster than a root and a division. `x` must be positive.
#[inline(always)]
pub fn inverse_root<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    // `to_bits` and `from_bits` would be calls in a build without link-time optimisation.
    let guess: Lanes<S> = (fearless_simd::u32x16::splat(x.simd, 0x5f37_5a86)
        - (x.bitcast::<fearless_simd::u32x16<S>>() >> 1))
        .bitcast();
    let (half, base) = (x * -0.5, splat(x.simd, 1.5));
    let better = guess * (half * guess).mul_add(guess, base);
    better * (half * better).mul_add(better, base)
}

#[cfg(test)]
thread_local!(pub static FORCED: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) });

pub fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = FORCED.get() {
        return level;
    }
    Level::new()
}

/// Runs the expression with the best instruction set of this processor, whose token it names.
macro_rules! vectorised {
    ($simd:pat => $body:expr) => {
        fearless_simd::dispatch!($crate::kernels::simd::level(), $simd => $body)
    };
}
pub(crate) use vectorised;
