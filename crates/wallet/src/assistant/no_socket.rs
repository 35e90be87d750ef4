//! A system without Unix sockets, where nothing listens and every call is refused.

use std::convert::Infallible;
use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use super::call::Call;
use crate::api::Wallet;
use crate::error::{AssistantError, Error, Result};
use crate::view::Problem;

pub enum Listener {}

impl Listener {
    pub fn bind(_dir: &Path) -> Result<Self> {
        Err(AssistantError::NoSocket.into())
    }

    pub async fn serve<F: Future<Output = Result<Arc<Wallet>>>>(
        self,
        _wallet: impl Fn() -> F,
    ) -> Infallible {
        match self {}
    }
}

pub async fn ask(_dir: &Path, _call: &Call) -> Result<Value, Problem> {
    Err(Error::from(AssistantError::NoSocket).into())
}
