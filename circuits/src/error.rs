//! Why a proving key is refused.

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum KeyError {
    #[error("it is not a Groth16 .zkey file on BN254")]
    NotAKey,
    #[error("it is cut short or damaged")]
    Damaged,
    #[error("it is for another circuit")]
    OtherCircuit,
    #[error("nobody has contributed to it yet, so anyone could forge proofs")]
    NoContribution,
}
