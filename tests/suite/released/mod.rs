//! What a release has promised: its interface, and the bytes of its answers.

mod bytes;
#[rustfmt::skip]
mod client;
