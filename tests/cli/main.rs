//! The binary as a user runs it.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a failed step should fail the test")]

mod actions;
mod backup;
mod bad_input;
mod commands;
mod crashes;
#[path = "../support/cyrus.rs"]
mod cyrus;
mod database;
mod dismiss;
mod doctor;
#[path = "../support/dovecot.rs"]
mod dovecot;
mod export;
mod forget;
mod help;
mod home;
mod imap;
mod imap_quirks;
mod import;
mod init;
mod layers;
mod limits;
mod logs;
#[path = "../support/mail.rs"]
mod mail;
mod manual;
mod notices;
mod postfix;
#[path = "../support/pty.rs"]
mod pty;
mod receiver;
mod samples;
mod screenshot;
#[path = "../support/scripted_imap.rs"]
mod scripted_imap;
mod scrub;
mod service;
mod summary;
mod terminal;
mod time_zones;
mod unattended;
mod upgrade;
mod webhook;
