//! Adding many pairs of points in affine form, with one field inversion shared among them.

use ark_bn254::Fq;
use ark_ff::{One, Zero, serial_batch_inversion_and_mul};

use super::lanes::{Lanes, Multiplier, Single};

/// `x` and `y`. It is never the point at infinity.
pub type Point<L> = [<L as Lanes>::Stored; 2];

/// Where two points are. Their sum replaces the first.
pub type Pair = [u32; 2];

/// How many pairs share an inversion: enough to hide its cost, and few enough to stay in cache.
const BATCH: usize = 2048;

/// [`add_pairs`], compiled for one kind of processor.
pub trait Kernel: Copy + Sync {
    type Base: Lanes<Field = Fq>;

    /// `L` is `Base`, or is built on it.
    fn add_pairs<L: Lanes>(self, points: &mut [Point<L>], pairs: &[Pair]) -> Option<()>;
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Multiplier for Portable {
    #[inline(never)]
    fn multiply(a: &mut Fq, b: &Fq) {
        *a *= b;
    }
}

impl Kernel for Portable {
    type Base = Single<Self>;

    fn add_pairs<L: Lanes>(self, points: &mut [Point<L>], pairs: &[Pair]) -> Option<()> {
        add_pairs::<L>(points, pairs)
    }
}

/// Adds the two points of each pair. No point may be in two pairs. `None` if a pair is equal or opposite,
/// which a chord cannot add.
#[inline(always)]
pub fn add_pairs<L: Lanes>(points: &mut [Point<L>], pairs: &[Pair]) -> Option<()> {
    let one = L::store(L::Field::one());
    let mut saved = Vec::with_capacity(BATCH.min(pairs.len()).div_ceil(L::WIDTH));
    for batch in pairs.chunks(BATCH) {
        // Montgomery's trick: multiply the runs together, invert once, and peel them off again.
        let mut product = L::gather(|_| one);
        saved.clear();
        for group in batch.chunks(L::WIDTH) {
            let x1 = coordinate::<L>(points, group, 0, 0);
            let x2 = coordinate::<L>(points, group, 1, 0);
            let run = x2.sub(x1);
            saved.push((x1, x2, run, product));
            product = product.mul(run);
        }

        let mut inverse = invert(product)?;
        for (group, &(x1, x2, run, before)) in batch.chunks(L::WIDTH).zip(&saved).rev() {
            let y1 = coordinate::<L>(points, group, 0, 1);
            let y2 = coordinate::<L>(points, group, 1, 1);
            let slope = y2.sub(y1).mul(inverse.mul(before));
            inverse = inverse.mul(run);
            let x = slope.square().sub(x1).sub(x2);
            let y = slope.mul(x1.sub(x)).sub(y1);
            for (lane, &[first, _]) in group.iter().enumerate() {
                points[first as usize] = [x.lane(lane), y.lane(lane)];
            }
        }
    }
    Some(())
}

/// Lanes beyond the group repeat its last pair.
#[inline(always)]
fn coordinate<L: Lanes>(points: &[Point<L>], group: &[Pair], side: usize, axis: usize) -> L {
    L::gather(
        #[inline(always)]
        |lane| points[group[lane.min(group.len() - 1)][side] as usize][axis],
    )
}

#[inline(always)]
fn invert<L: Lanes>(lanes: L) -> Option<L> {
    let mut values: Vec<_> = (0..L::WIDTH).map(|at| L::load(lanes.lane(at))).collect();
    if values.iter().any(Zero::is_zero) {
        return None;
    }
    serial_batch_inversion_and_mul(&mut values, &L::Field::one());
    Some(L::gather(|at| L::store(values[at])))
}
