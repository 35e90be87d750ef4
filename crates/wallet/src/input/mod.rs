//! Reading what people type, paste and save.

mod amount;
mod key;
pub mod link;
mod path;
mod phrase;
mod recipient;
mod text;
mod words;

pub(crate) use self::amount::{format_digits, parse_digits};
pub(crate) use self::text::{one_line, read_text_up_to};
pub use amount::{AmountError, format_amount, parse_amount};
pub use key::{KeyError, parse_key};
pub use link::LinkError;
pub use path::typed_path;
pub use phrase::{Phrase, PhraseError};
pub use recipient::{Recipient, RecipientError, parse_bitcoin_address};
pub use text::{read_passphrase, read_password, read_text, read_text_file};
