//! A Groth16 proving key as `.zkey`.

use ark_bn254::{Bn254, Fq};
use ark_ec::AffineRepr;
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ff::{BigInt, Field, One, PrimeField, Zero};
use ark_groth16::{ProvingKey, VerifyingKey};
use gloam_notes::Fr;
use rayon::prelude::*;

use super::container::{self, Reader, Writer};
use crate::builder::{DOMAIN, PUBLIC_VARIABLES, VARIABLES};
use crate::error::KeyError;
use crate::r1cs::R1cs;

const MAGIC: &[u8; 4] = b"zkey";
const VERSION: u32 = 1;
const GROTH16: usize = 1;

const PROTOCOL: u32 = 1;
const HEADER: u32 = 2;
const INPUTS: u32 = 3;
const COEFFICIENTS: u32 = 4;
const A: u32 = 5;
const B_G1: u32 = 6;
const B_G2: u32 = 7;
const PRIVATE: u32 = 8;
const QUOTIENT: u32 = 9;

const SHAPE: [usize; 3] = [VARIABLES, PUBLIC_VARIABLES - 1, DOMAIN];

/// The coefficients are not read: the prover has the circuit itself. See also [`is_on_curve`].
pub fn read(file: &[u8]) -> Result<ProvingKey<Bn254>, KeyError> {
    let mut key = read_header(file)?;
    let mut queries = || {
        key.a_query = points(file, A, VARIABLES)?;
        key.b_g1_query = points(file, B_G1, VARIABLES)?;
        key.b_g2_query = points(file, B_G2, VARIABLES)?;
        key.l_query = points(file, PRIVATE, VARIABLES - PUBLIC_VARIABLES)?;
        key.h_query = points(file, QUOTIENT, DOMAIN)?;
        Some(())
    };
    queries().ok_or(KeyError::Damaged)?;
    Ok(key)
}

/// Whether the points outside the verifying key are on their curves.
pub fn is_on_curve(key: &ProvingKey<Bn254>) -> bool {
    let fixed = [key.beta_g1, key.delta_g1];
    let g1 = [
        &fixed[..],
        &key.a_query,
        &key.b_g1_query,
        &key.l_query,
        &key.h_query,
    ];
    g1.par_iter()
        .all(|points| points.iter().all(Affine::is_on_curve))
        && key.b_g2_query.par_iter().all(Affine::is_on_curve)
}

/// The key without its queries, which are nearly all of it.
pub fn read_header(file: &[u8]) -> Result<ProvingKey<Bn254>, KeyError> {
    let open = || {
        if section(file, PROTOCOL)?.count()? != GROTH16 {
            return None;
        }
        let mut header = section(file, HEADER)?;
        header.field::<Fq>().and(header.field::<Fr>())?;
        Some(([header.count()?, header.count()?, header.count()?], header))
    };
    let (shape, mut header) = open().ok_or(KeyError::NotAKey)?;
    if shape != SHAPE {
        return Err(KeyError::OtherCircuit);
    }
    let mut key = || {
        let alpha_g1 = point(&mut header)?;
        let beta_g1 = point(&mut header)?;
        let beta_g2 = point(&mut header)?;
        let gamma_g2 = point(&mut header)?;
        let delta_g1 = point(&mut header)?;
        let delta_g2 = point(&mut header)?;
        let gamma_abc_g1 = points(file, INPUTS, PUBLIC_VARIABLES)?;
        Some(ProvingKey {
            vk: VerifyingKey {
                alpha_g1,
                beta_g2,
                gamma_g2,
                delta_g2,
                gamma_abc_g1,
            },
            beta_g1,
            delta_g1,
            a_query: Vec::new(),
            b_g1_query: Vec::new(),
            b_g2_query: Vec::new(),
            h_query: Vec::new(),
            l_query: Vec::new(),
        })
    };
    key().ok_or(KeyError::Damaged)
}

/// Other provers need the circuit's coefficients, which triple the file.
pub fn write(key: &ProvingKey<Bn254>, r1cs: Option<&R1cs>) -> Vec<u8> {
    let mut protocol = Writer::default();
    let mut header = Writer::default();
    protocol.count(GROTH16);
    header.field::<Fq>().field::<Fr>();
    for count in SHAPE {
        header.count(count);
    }
    put(&mut header, &[key.vk.alpha_g1, key.beta_g1]);
    put(&mut header, &[key.vk.beta_g2, key.vk.gamma_g2]);
    put(&mut header, &[key.delta_g1]);
    put(&mut header, &[key.vk.delta_g2]);
    let mut sections = vec![
        (PROTOCOL, protocol),
        (HEADER, header),
        (INPUTS, Writer::with(|to| put(to, &key.vk.gamma_abc_g1))),
        (A, Writer::with(|to| put(to, &key.a_query))),
        (B_G1, Writer::with(|to| put(to, &key.b_g1_query))),
        (B_G2, Writer::with(|to| put(to, &key.b_g2_query))),
        (PRIVATE, Writer::with(|to| put(to, &key.l_query))),
        (QUOTIENT, Writer::with(|to| put(to, &key.h_query))),
    ];
    sections.extend(r1cs.map(|r1cs| (COEFFICIENTS, coefficients(r1cs))));
    container::write(MAGIC, VERSION, &sections)
}

/// Matrices A and B, with the row that Groth16 adds to A for each public variable.
fn coefficients(r1cs: &R1cs) -> Writer {
    let public = (0..PUBLIC_VARIABLES).map(|at| (0, r1cs.constraints() + at, (Fr::one(), at)));
    let mut terms: Vec<_> = public.collect();
    for (matrix, rows) in r1cs.matrices[..2].iter().enumerate() {
        for (constraint, row) in rows.iter().enumerate() {
            terms.extend(row.iter().map(|&term| (matrix, constraint, term)));
        }
    }
    let mut section = Writer::default();
    section.count(terms.len());
    for (matrix, constraint, (coefficient, variable)) in terms {
        // The format takes a coefficient into Montgomery form twice.
        let twice = Fr::new(coefficient.0).0;
        section
            .count(matrix)
            .count(constraint)
            .count(variable)
            .number(twice);
    }
    section
}

fn section(file: &[u8], number: u32) -> Option<Reader<'_>> {
    container::section(file, MAGIC, VERSION, number)
}

trait Curve: SWCurveConfig<BaseField: Field<BasePrimeField = Fq>> {}
impl<C: SWCurveConfig<BaseField: Field<BasePrimeField = Fq>>> Curve for C {}

fn points<C: Curve>(file: &[u8], number: u32, count: usize) -> Option<Vec<Affine<C>>> {
    let size = 64 * C::BaseField::extension_degree() as usize;
    let section = section(file, number).filter(|section| section.0.len() == count * size)?;
    let mut points = vec![Affine::identity(); count];
    let read =
        |(to, bytes): (&mut Affine<C>, _)| point(&mut Reader(bytes)).map(|point| *to = point);
    points
        .par_iter_mut()
        .zip(section.0.par_chunks(size))
        .try_for_each(read)?;
    Some(points)
}

/// Coordinates are in Montgomery form, and zeros stand for the point at infinity.
fn point<C: Curve>(reader: &mut Reader) -> Option<Affine<C>> {
    let mut coordinate = || {
        let parts = (0..C::BaseField::extension_degree()).map_while(|_| element(reader));
        C::BaseField::from_base_prime_field_elems(parts)
    };
    let x = coordinate()?;
    let y = coordinate()?;
    if x.is_zero() && y.is_zero() {
        return Some(Affine::identity());
    }
    Some(Affine::new_unchecked(x, y))
}

fn element(reader: &mut Reader) -> Option<Fq> {
    let bytes: [u8; 32] = reader.array()?;
    let limbs = BigInt(std::array::from_fn(|at| {
        u64::from_le_bytes(bytes.as_chunks().0[at])
    }));
    (limbs < Fq::MODULUS).then(|| Fq::new_unchecked(limbs))
}

fn put<C: Curve>(writer: &mut Writer, points: &[Affine<C>]) {
    for (x, y) in points.iter().map(|point| point.xy().unwrap_or_default()) {
        for part in x
            .to_base_prime_field_elements()
            .chain(y.to_base_prime_field_elements())
        {
            writer.number(part.0);
        }
    }
}
