//! Pippenger's bucket method with signed digits, one window to a task.

use ark_ec::short_weierstrass::{Affine, Projective, SWCurveConfig};
use ark_ff::{AdditiveGroup, BigInt, PrimeField, Zero};
use gloam_notes::Fr;
use rayon::prelude::*;
use zeroize::Zeroizing;

use super::add::{Kernel, Point};
use super::lanes::Lanes;

/// `None` in the rare case that two points to be added are equal or opposite.
pub fn sum<C, L>(kernel: impl Kernel, terms: &[(&Affine<C>, &Fr)]) -> Option<Projective<C>>
where
    C: SWCurveConfig<BaseField = L::Field>,
    L: Lanes,
{
    let (bases, scalars): (Vec<[L::Stored; 3]>, Vec<BigInt<4>>) = terms
        .par_iter()
        .map(|(base, scalar)| {
            (
                [base.x, base.y, -base.y].map(L::store),
                scalar.into_bigint(),
            )
        })
        .unzip();
    let scalars = Zeroizing::new(scalars);
    let width = terms.len().max(16).ilog2() as usize - 2;

    // A signed digit may carry one bit past the scalar's own.
    let windows = (0..(Fr::MODULUS_BIT_SIZE as usize + 1).div_ceil(width)).into_par_iter();
    let windows = windows.map(|window| {
        let digits = scalars.iter().map(|scalar| digit(scalar, window, width));
        let placed = digits.zip(&bases).map(|(digit, &[x, y, minus_y])| {
            let y = if digit < 0 { minus_y } else { y };
            (digit.unsigned_abs(), [x, y])
        });
        let buckets = fill::<L>(kernel, placed, (1 << (width - 1)) + 1)?;

        // Bucket `d` counts `d` times. Splitting `d` into halves turns most of that into two more
        // rounds of cheap additions.
        let half = width / 2;
        let low = buckets.iter().map(|&(d, point)| (d % (1 << half), point));
        let high = buckets.iter().map(|&(d, point)| (d >> half, point));
        let low = weigh::<C, L>(&fill::<L>(kernel, low, 1 << half)?);
        let high = weigh::<C, L>(&fill::<L>(kernel, high, 1 << (width - half))?);
        Some(shifted(high, half) + low)
    });
    let windows = windows.collect::<Option<Vec<_>>>()?.into_iter();
    Some(windows.rfold(Projective::zero(), |sum, window| {
        shifted(sum, width) + window
    }))
}

/// Booth's recoding: a digit within `±2^(width - 1)`, read from its own bits and the one below.
fn digit(scalar: &BigInt<4>, window: usize, width: usize) -> isize {
    let limb = |at: usize| u128::from(scalar.0.get(at).copied().unwrap_or(0));
    let bits = match (window * width).checked_sub(1) {
        Some(from) => (limb(from / 64) | limb(from / 64 + 1) << 64) >> (from % 64),
        None => limb(0) << 1,
    };
    let bits = bits as isize & ((2 << width) - 1);
    ((bits + 1) >> 1) - (bits >> width << width)
}

/// The sum in each bucket that gets a point, in order. Bucket zero counts for nothing.
fn fill<L: Lanes>(
    kernel: impl Kernel,
    placed: impl Iterator<Item = (usize, Point<L>)> + Clone,
    buckets: usize,
) -> Option<Vec<(usize, Point<L>)>> {
    let placed = placed.filter(|&(bucket, _)| bucket > 0);
    let mut spans = vec![0..0; buckets];
    placed
        .clone()
        .for_each(|(bucket, _)| spans[bucket].end += 1);
    let mut total = 0;
    for span in &mut spans {
        let len = span.end;
        *span = total..total;
        total += len;
    }
    let mut points = vec![Point::<L>::default(); total as usize];
    for (bucket, point) in placed {
        points[spans[bucket].end as usize] = point;
        spans[bucket].end += 1u32;
    }

    // Each round halves every bucket, until its sum is at its start.
    let mut open = spans.clone();
    let mut pairs = Vec::new();
    while !open.is_empty() {
        pairs.clear();
        open.retain_mut(|span| {
            let half = (span.end - span.start) / 2;
            span.end -= half;
            pairs.extend((0..half).map(|at| [span.start + at, span.end + at]));
            span.len() > 1
        });
        kernel.add_pairs::<L>(&mut points, &pairs)?;
    }
    let filled = spans
        .iter()
        .enumerate()
        .filter(|(_, span)| !span.is_empty());
    Some(
        filled
            .map(|(bucket, span)| (bucket, points[span.start as usize]))
            .collect(),
    )
}

/// The sum of each bucket times its number.
fn weigh<C, L>(buckets: &[(usize, Point<L>)]) -> Projective<C>
where
    C: SWCurveConfig<BaseField = L::Field>,
    L: Lanes,
{
    let mut above = Projective::zero();
    let mut sum = Projective::zero();
    let mut buckets = buckets.iter().rev().peekable();
    while let Some(&(bucket, [x, y])) = buckets.next() {
        above += Affine::new_unchecked(L::load(x), L::load(y));
        (buckets.peek().map_or(0, |next| next.0)..bucket).for_each(|_| sum += &above);
    }
    sum
}

fn shifted<C: SWCurveConfig>(point: Projective<C>, bits: usize) -> Projective<C> {
    (0..bits).fold(point, |point, _| point.double())
}
