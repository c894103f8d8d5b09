//! Tells other programs of decisions.

pub(crate) mod event;
#[cfg(test)]
mod tests;
pub(crate) mod webhook;

pub(crate) use webhook::Sending;
