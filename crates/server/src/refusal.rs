//! Saying no, in one form.

use axum::Json;
use axum::extract::{FromRequest, Request};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use gloam_wallet::service::{Refusal, RefusalReason};
use serde::de::DeserializeOwned;

/// The largest request that is read. None needs more than a transaction's worth.
pub const MAX_BODY_BYTES: usize = 4_096;

pub struct Refused(StatusCode, RefusalReason);

impl Refused {
    pub fn new(status: StatusCode, code: &str, message: impl ToString) -> Self {
        Self(
            status,
            RefusalReason {
                code: code.into(),
                message: message.to_string(),
            },
        )
    }

    /// The request is at fault.
    pub fn bad(code: &str, message: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, code, message)
    }

    /// The server is at fault, for now.
    pub fn unavailable(message: impl ToString) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "unavailable", message)
    }
}

impl IntoResponse for Refused {
    fn into_response(self) -> Response {
        (self.0, Json(Refusal { error: self.1 })).into_response()
    }
}

/// A JSON body, whose faults are refused in the same form as any other.
pub struct Body<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Body<T> {
    type Rejection = Refused;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refused> {
        match Json::from_request(request, state).await {
            Ok(Json(body)) => Ok(Self(body)),
            Err(error) if error.status() == StatusCode::PAYLOAD_TOO_LARGE => Err(Refused::new(
                error.status(),
                "too_large",
                format!("A request may have at most {} bytes.", MAX_BODY_BYTES),
            )),
            Err(error) => Err(Refused::bad(
                "malformed",
                format!("{:.200}", error.body_text()),
            )),
        }
    }
}
