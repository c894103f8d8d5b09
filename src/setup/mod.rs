//! Getting fblview set up: `init` works out a configuration, and `doctor` checks one.

pub(crate) mod doctor;
pub(crate) mod init;
