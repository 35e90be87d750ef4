//! Multi-scalar multiplication, where a proof spends most of its time.
//!
//! A mistake here cannot cost funds: it gives a proof that does not verify, and the prover checks
//! each one with arkworks.

mod add;
mod lanes;
mod pippenger;
#[cfg(target_arch = "x86_64")]
mod x86;

use ark_bn254::{Fq, g1, g2};
use ark_ec::short_weierstrass::{Affine, Projective, SWCurveConfig};
use ark_ec::{AffineRepr, VariableBaseMSM};
use ark_ff::Zero;
use gloam_notes::Fr;

use self::add::{Kernel, Portable};
use self::lanes::{Lanes, Quadratic};

pub trait Curve: SWCurveConfig<ScalarField = Fr> {
    /// The curve's coordinates, given lanes of the base field.
    type Lanes<L: Lanes<Field = Fq>>: Lanes<Field = Self::BaseField>;
}

impl Curve for g1::Config {
    type Lanes<L: Lanes<Field = Fq>> = L;
}

impl Curve for g2::Config {
    type Lanes<L: Lanes<Field = Fq>> = Quadratic<L>;
}

/// The sum of each point times its scalar.
pub fn msm<'a, C: Curve>(terms: impl Iterator<Item = (&'a Affine<C>, &'a Fr)>) -> Projective<C> {
    let terms = terms.filter(|(base, scalar)| !base.is_zero() && !scalar.is_zero());
    let terms: Vec<_> = terms.collect();
    with_best_kernel(&terms).unwrap_or_else(|| with_arkworks(&terms))
}

fn with_best_kernel<C: Curve>(terms: &[(&Affine<C>, &Fr)]) -> Option<Projective<C>> {
    #[cfg(target_arch = "x86_64")]
    if let Some(ifma) = x86::Ifma::detect() {
        return with(ifma, terms);
    } else if let Some(adx) = x86::Adx::detect() {
        return with(adx, terms);
    }
    with(Portable, terms)
}

fn with<C: Curve, K: Kernel>(kernel: K, terms: &[(&Affine<C>, &Fr)]) -> Option<Projective<C>> {
    pippenger::sum::<C, C::Lanes<K::Base>>(kernel, terms)
}

fn with_arkworks<C: Curve>(terms: &[(&Affine<C>, &Fr)]) -> Projective<C> {
    let (bases, scalars): (Vec<Affine<C>>, Vec<Fr>) =
        terms.iter().map(|&(&base, &scalar)| (base, scalar)).unzip();
    Projective::msm_unchecked(&bases, &scalars)
}

#[cfg(test)]
mod tests {
    use ark_bn254::G1Affine;
    use ark_ff::{Field, UniformRand};
    use rand::SeedableRng;
    use rand::rngs::StdRng;

    use super::*;

    fn agrees_with_arkworks<C: Curve>(count: usize) {
        let rng = &mut StdRng::seed_from_u64(count as u64);
        let bases: Vec<Affine<C>> = (0..count).map(|_| Affine::rand(rng)).collect();
        let edges = [
            -Fr::ONE,
            Fr::ONE,
            Fr::from(u64::MAX),
            Fr::from(2).pow([253]),
        ];
        let random = std::iter::repeat_with(|| Fr::rand(rng));
        let scalars: Vec<Fr> = edges.into_iter().chain(random).take(count).collect();
        let terms: Vec<_> = bases.iter().zip(&scalars).collect();
        let expected = Some(with_arkworks(&terms));
        assert_eq!(with(Portable, &terms), expected);
        #[cfg(target_arch = "x86_64")]
        {
            let adx = x86::Adx::detect().map(|kernel| with(kernel, &terms));
            let ifma = x86::Ifma::detect().map(|kernel| with(kernel, &terms));
            assert!(adx.into_iter().chain(ifma).all(|sum| sum == expected));
        }
    }

    #[test]
    fn every_kernel_agrees_with_arkworks() {
        for count in [0, 1, 2, 7, 9, 33, 300] {
            agrees_with_arkworks::<g1::Config>(count);
            agrees_with_arkworks::<g2::Config>(count);
        }
        agrees_with_arkworks::<g1::Config>(5000);
    }

    #[test]
    fn equal_opposite_and_infinite_points_add_up() {
        let point = G1Affine::generator();
        let five = Fr::from(5);
        let sum = |bases: &[G1Affine]| msm(bases.iter().map(|base| (base, &five)));
        assert_eq!(sum(&[point, point]), point * Fr::from(10));
        assert_eq!(sum(&[point, -point]), Projective::zero());
        assert_eq!(sum(&[point, G1Affine::zero()]), point * five);
    }
}
