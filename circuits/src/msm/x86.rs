//! The x86-64 kernels, chosen when the program runs. This is the prover's only unsafe code.
#![allow(unsafe_code)]

use std::arch::x86_64::{
    __m512i, _mm512_add_epi64, _mm512_and_si512, _mm512_madd52hi_epu64, _mm512_madd52lo_epu64,
    _mm512_set1_epi64, _mm512_srai_epi64, _mm512_sub_epi64,
};
use std::mem::transmute;

use ark_bn254::{Fq, FqConfig};
use ark_ff::{BigInt, BigInteger, MontConfig, MontFp};

use super::add::{Kernel, Pair, Point, add_pairs};
use super::lanes::{Lanes, Multiplier, Single, difference};

/// Field arithmetic, one element at a time, that multiplies with BMI2 and ADX. Having one shows that they are
/// there.
#[derive(Clone, Copy)]
pub struct Adx(());

impl Adx {
    // The assembly reads these two.
    const MODULUS: BigInt<4> = FqConfig::MODULUS;
    const INV: u64 = FqConfig::INV;

    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("adx")).then_some(Self(()))
    }
}

impl Kernel for Adx {
    type Base = Single<Self>;

    fn add_pairs<L: Lanes>(self, points: &mut [Point<L>], pairs: &[Pair]) -> Option<()> {
        add_pairs::<L>(points, pairs)
    }
}

/// arkworks' own assembly, which it would otherwise choose only at compile time.
/// It may be reached only through [`Adx::add_pairs`].
impl Multiplier for Adx {
    #[inline(always)]
    fn multiply(product: &mut Fq, factor: &Fq) {
        ark_ff_asm::x86_64_asm_mul!(4, (product.0).0, (factor.0).0);
        product.0 = difference(product.0, Self::MODULUS);
    }
}

/// Eight elements at a time, with AVX-512's 52-bit multiplier. Having one shows that it is there.
#[derive(Clone, Copy)]
pub struct Ifma(());

impl Ifma {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma"))
            .then_some(Self(()))
    }
}

impl Kernel for Ifma {
    type Base = Eight;

    fn add_pairs<L: Lanes>(self, points: &mut [Point<L>], pairs: &[Pair]) -> Option<()> {
        #[target_feature(enable = "avx512f,avx512ifma")]
        fn enabled<L: Lanes>(points: &mut [Point<L>], pairs: &[Pair]) -> Option<()> {
            add_pairs::<L>(points, pairs)
        }
        // SAFETY: `self` came from `detect`.
        unsafe { enabled::<L>(points, pairs) }
    }
}

const BITS: u32 = 52;
const MASK: u64 = (1 << BITS) - 1;
const MODULUS: [u64; 5] = split(FqConfig::MODULUS.0);
/// arkworks' Montgomery radix is 2^256, and five limbs' is 2^260.
const SIXTEEN: Fq = MontFp!("16");
const SIXTEENTH: Fq =
    MontFp!("12312136615409592312513603231707217237391675025980025810262583815737939742328");

const fn split([a, b, c, d]: [u64; 4]) -> [u64; 5] {
    [
        a & MASK,
        (a >> 52 | b << 12) & MASK,
        (b >> 40 | c << 24) & MASK,
        (c >> 28 | d << 36) & MASK,
        d >> 16,
    ]
}

/// Five limbs of 52 bits in each lane, in Montgomery form and below twice the modulus.
/// Its arithmetic may be reached only through [`Ifma::add_pairs`].
#[derive(Clone, Copy)]
pub struct Eight([__m512i; 5]);

impl Lanes for Eight {
    type Field = Fq;
    type Stored = [u64; 5];
    const WIDTH: usize = 8;

    #[inline(always)]
    fn store(value: Fq) -> [u64; 5] {
        split((value * SIXTEEN).0.0)
    }

    #[inline(always)]
    fn load([a, b, c, d, e]: [u64; 5]) -> Fq {
        let mut value = BigInt([
            a | b << 52,
            b >> 12 | c << 40,
            c >> 24 | d << 28,
            d >> 36 | e << 16,
        ]);
        if value >= FqConfig::MODULUS {
            value.sub_with_borrow(&FqConfig::MODULUS);
        }
        Fq::new_unchecked(value) * SIXTEENTH
    }

    #[inline(always)]
    fn gather(lane: impl Fn(usize) -> [u64; 5]) -> Self {
        let mut limbs = [[0; 8]; 5];
        for at in 0..8 {
            for (limb, value) in limbs.iter_mut().zip(lane(at)) {
                limb[at] = value;
            }
        }
        // SAFETY: both types are plain bits of one size.
        Self(unsafe { transmute::<[[u64; 8]; 5], [__m512i; 5]>(limbs) })
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> [u64; 5] {
        // SAFETY: both types are plain bits of one size, and this one needs less alignment.
        let [a, b, c, d, e] = unsafe { transmute::<&[__m512i; 5], &[[u64; 8]; 5]>(&self.0) };
        [a[lane], b[lane], c[lane], d[lane], e[lane]]
    }

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        for (at, limb) in self.0.iter_mut().enumerate() {
            // SAFETY: see `Eight`.
            *limb = unsafe {
                _mm512_sub_epi64(_mm512_add_epi64(*limb, other.0[at]), splat(2 * MODULUS[at]))
            };
        }
        self.raised()
    }

    #[inline(always)]
    fn sub(mut self, other: Self) -> Self {
        for (limb, other) in self.0.iter_mut().zip(&other.0) {
            // SAFETY: see `Eight`.
            *limb = unsafe { _mm512_sub_epi64(*limb, *other) };
        }
        self.raised()
    }

    /// Montgomery multiplication, a limb at a time. The result is below `4p² / 2^260 + p < 2p`,
    /// and no limb of the sum takes more than 21 terms of 52 bits.
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // SAFETY: see `Eight`.
        unsafe {
            let zero = splat(0);
            let mut sum = [zero; 6];
            for factor in other.0 {
                for at in 0..5 {
                    sum[at] = _mm512_madd52lo_epu64(sum[at], self.0[at], factor);
                    sum[at + 1] = _mm512_madd52hi_epu64(sum[at + 1], self.0[at], factor);
                }
                let multiple = _mm512_madd52lo_epu64(zero, sum[0], splat(FqConfig::INV & MASK));
                for at in 0..5 {
                    sum[at] = _mm512_madd52lo_epu64(sum[at], splat(MODULUS[at]), multiple);
                    sum[at + 1] = _mm512_madd52hi_epu64(sum[at + 1], splat(MODULUS[at]), multiple);
                }
                let lowest = _mm512_add_epi64(sum[1], _mm512_srai_epi64::<BITS>(sum[0]));
                sum = [lowest, sum[2], sum[3], sum[4], sum[5], zero];
            }
            Self([sum[0], sum[1], sum[2], sum[3], sum[4]]).carried()
        }
    }
}

impl Eight {
    /// Brings the lower limbs back to 52 bits. The top one keeps the sign.
    #[inline(always)]
    fn carried(self) -> Self {
        let mut limbs = self.0;
        for at in 0..4 {
            // SAFETY: see `Eight`.
            unsafe {
                limbs[at + 1] =
                    _mm512_add_epi64(limbs[at + 1], _mm512_srai_epi64::<BITS>(limbs[at]));
                limbs[at] = _mm512_and_si512(limbs[at], splat(MASK));
            }
        }
        Self(limbs)
    }

    /// Adds twice the modulus to the lanes that are negative.
    #[inline(always)]
    fn raised(self) -> Self {
        let mut limbs = self.carried().0;
        // SAFETY: see `Eight`.
        unsafe {
            let negative = _mm512_srai_epi64::<63>(limbs[4]);
            for (limb, modulus) in limbs.iter_mut().zip(MODULUS) {
                *limb = _mm512_add_epi64(*limb, _mm512_and_si512(negative, splat(2 * modulus)));
            }
        }
        Self(limbs).carried()
    }
}

#[inline(always)]
fn splat(value: u64) -> __m512i {
    // SAFETY: see `Eight`.
    unsafe { _mm512_set1_epi64(value as i64) }
}
