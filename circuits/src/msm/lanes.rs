//! Field elements that are worked on side by side, as many at once as the processor can take.

use std::marker::PhantomData;

use ark_bn254::{Fq, Fq2, FqConfig};
use ark_ff::{BigInt, BigInteger, Field, MontConfig};

/// Every method is `#[inline(always)]`, so that it is compiled for the instructions that its
/// caller has enabled.
pub trait Lanes: Copy {
    type Field: Field;
    /// One lane's value, in the form that is quickest to gather.
    type Stored: Copy + Default + Send + Sync;
    const WIDTH: usize;

    fn store(value: Self::Field) -> Self::Stored;
    fn load(stored: Self::Stored) -> Self::Field;
    fn gather(lane: impl Fn(usize) -> Self::Stored) -> Self;
    fn lane(&self, lane: usize) -> Self::Stored;

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;

    #[inline(always)]
    fn square(self) -> Self {
        self.mul(self)
    }
}

pub trait Multiplier: Copy {
    fn multiply(a: &mut Fq, b: &Fq);
}

/// Portable field arithmetic, one element at a time.
#[derive(Clone, Copy)]
pub struct Single<M>(Fq, PhantomData<M>);

impl<M: Multiplier> Lanes for Single<M> {
    type Field = Fq;
    type Stored = Fq;
    const WIDTH: usize = 1;

    #[inline(always)]
    fn store(value: Fq) -> Fq {
        value
    }

    #[inline(always)]
    fn load(stored: Fq) -> Fq {
        stored
    }

    #[inline(always)]
    fn gather(lane: impl Fn(usize) -> Fq) -> Self {
        Self(lane(0), PhantomData)
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> Fq {
        self.0
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let mut sum = self.0.0;
        sum.add_with_carry(&other.0.0);
        Self(
            Fq::new_unchecked(difference(sum, FqConfig::MODULUS)),
            PhantomData,
        )
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(
            Fq::new_unchecked(difference(self.0.0, other.0.0)),
            PhantomData,
        )
    }

    #[inline(always)]
    fn mul(mut self, other: Self) -> Self {
        M::multiply(&mut self.0, &other.0);
        self
    }
}

/// `a - b`, plus the modulus if that is negative. arkworks branches here, and the processor guesses
/// wrong half of the time.
#[inline(always)]
pub fn difference(mut a: BigInt<4>, b: BigInt<4>) -> BigInt<4> {
    let mask = u64::from(a.sub_with_borrow(&b)).wrapping_neg();
    a.add_with_carry(&BigInt(FqConfig::MODULUS.0.map(|limb| limb & mask)));
    a
}

/// `Fq[u] / (u² + 1)`, where G2's coordinates are.
#[derive(Clone, Copy)]
pub struct Quadratic<L>(L, L);

impl<L: Lanes<Field = Fq>> Lanes for Quadratic<L> {
    type Field = Fq2;
    type Stored = [L::Stored; 2];
    const WIDTH: usize = L::WIDTH;

    #[inline(always)]
    fn store(value: Fq2) -> Self::Stored {
        [L::store(value.c0), L::store(value.c1)]
    }

    #[inline(always)]
    fn load([c0, c1]: Self::Stored) -> Fq2 {
        Fq2::new(L::load(c0), L::load(c1))
    }

    #[inline(always)]
    fn gather(lane: impl Fn(usize) -> Self::Stored) -> Self {
        Self(L::gather(|at| lane(at)[0]), L::gather(|at| lane(at)[1]))
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> Self::Stored {
        [self.0.lane(lane), self.1.lane(lane)]
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.add(other.0), self.1.add(other.1))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0.sub(other.0), self.1.sub(other.1))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let real = self.0.mul(other.0);
        let imaginary = self.1.mul(other.1);
        let all = self.0.add(self.1).mul(other.0.add(other.1));
        Self(real.sub(imaginary), all.sub(real).sub(imaginary))
    }

    #[inline(always)]
    fn square(self) -> Self {
        let cross = self.0.mul(self.1);
        Self(self.0.add(self.1).mul(self.0.sub(self.1)), cross.add(cross))
    }
}
