//! The binary as a user runs it.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a failed step should fail the test")]

mod backup;
mod bad_input;
mod commands;
mod database;
#[path = "../support/dovecot.rs"]
mod dovecot;
mod faults;
mod first_day;
mod home;
mod imap;
mod limits;
mod lists;
#[path = "../support/mail.rs"]
mod mail;
mod origins;
mod postfix;
#[path = "../support/pty.rs"]
mod pty;
mod receiver;
mod samples;
mod screenshot;
mod terminal;
mod unattended;
mod webhook;
