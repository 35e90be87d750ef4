//! Why the pool refuses an instruction.

crate::program_errors! {
    /// The pool's own error codes.
    PoolError {
        Malformed = 7000, "the instruction or its list of accounts is malformed";
        WrongPool = 7001, "the account is not this pool";
        WeakKey = 7002, "anyone could forge proofs for this verifying key";
        NotAFieldElement = 7003, "a value is not below the field's order";
        BadAmount = 7004, "the amounts do not fit this kind of instruction";
        TreeFull = 7005, "the pool is full";
        TreeNotFull = 7006, "only a full pool can be exited";
        UnknownRoot = 7007, "the pool does not remember the root that the proof uses";
        PastDeadline = 7008, "the proof's deadline has passed";
        WrongNullifierAccount = 7009, "an account is not its nullifier's";
        AlreadySpent = 7010, "a note has already been spent";
        BadProof = 7011, "the proof does not verify";
        WrongVault = 7012, "the account is not the pool's vault for this token";
        UnsupportedMint = 7013, "the token has features that the pool cannot hold safely";
        VaultMismatch = 7014, "the vault did not change by the amount transferred";
    }
}
