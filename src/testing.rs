//! Helpers for unit tests.

#[path = "../tests/support/mail.rs"]
mod mail;

pub(crate) use mail::*;

use crate::base::address::Address;
use crate::base::clock::Clock;
use crate::config::Config;
use crate::context::{Context, DEMO_TIME};
use crate::inbox::{Inbox, Row};
use proptest::test_runner::RngSeed;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub(crate) const TRUSTING: &str = "[trust]\nauthserv_id = 'mx.example.com'\n";

/// Property tests run the same cases every time. With `PROPTEST_CASES` set they run that many new ones.
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let from_environment = proptest::test_runner::Config {
        failure_persistence: None,
        ..Default::default()
    };
    if std::env::var_os("PROPTEST_CASES").is_some() {
        return from_environment;
    }
    proptest::test_runner::Config {
        cases,
        rng_seed: RngSeed::Fixed(5965),
        ..from_environment
    }
}

/// 2026-12-20 09:00 UTC.
pub(crate) fn clock() -> Clock {
    Clock::Fixed(DEMO_TIME.parse().unwrap())
}

pub(crate) fn address(text: &str) -> Address {
    Address::parse(text).unwrap()
}

/// A folder with a maildir, and whatever files a configuration names.
pub(crate) struct Desk {
    folder: TempDir,
    config: String,
}

impl Desk {
    pub(crate) fn new(config: &str) -> Self {
        let desk = Self {
            folder: tempfile::tempdir().unwrap(),
            config: format!("mailbox = 'inbox'\n{config}"),
        };
        std::fs::create_dir_all(desk.path("inbox/new")).unwrap();
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn file(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub(crate) fn mail(self, mails: impl IntoIterator<Item = Mail>) -> Self {
        let first = std::fs::read_dir(self.path("inbox/new")).unwrap().count();
        mails.into_iter().zip(first..).fold(self, |desk, (mail, n)| {
            desk.file(&format!("inbox/new/{n:04}"), mail.text())
        })
    }

    pub(crate) fn without(self, name: &str) -> Self {
        std::fs::remove_file(self.path(name)).unwrap();
        self
    }

    pub(crate) fn configured(self, config: &str) -> Self {
        let config = format!("mailbox = 'inbox'\n{config}");
        Self { config, ..self }
    }

    pub(crate) fn context(&self) -> Context {
        Context::with(
            Config::parse(&self.config, &self.path("config.toml")).unwrap(),
            self.path("test.db"),
            clock(),
            &[],
        )
        .unwrap()
    }

    pub(crate) fn inbox(&self) -> Inbox {
        let context = self.context();
        let mut inbox = context.read(&[]).unwrap();
        inbox.follow(&mut context.ledger().unwrap()).unwrap();
        inbox
    }

    /// Each row in short, in the order of the file names.
    pub(crate) fn verdicts(&self) -> Vec<String> {
        let inbox = self.inbox();
        let mut rows: Vec<&Row> = inbox.rows().iter().collect();
        rows.sort_by_key(|row| row.location.path.file_name().map(Path::new).map(Path::to_owned));
        rows.into_iter().map(verdict).collect()
    }
}

/// The advice, then the addresses: `suppress ana@example.org`.
pub(crate) fn verdict(row: &Row) -> String {
    let addresses = row
        .complainant
        .addresses
        .iter()
        .map(|found| format!(" {}", found.value));
    row.advice().name().to_owned() + &addresses.collect::<String>()
}

/// The bytes in each of the four compressed forms.
pub(crate) fn packed(bytes: &[u8]) -> [Vec<u8>; 4] {
    let all = |mut encoder: Box<dyn Read + '_>| {
        let mut out = Vec::new();
        encoder.read_to_end(&mut out).map(|_| out).unwrap()
    };
    let mut xz = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    xz.write_all(bytes).unwrap();
    [
        all(Box::new(flate2::read::GzEncoder::new(bytes, Default::default()))),
        ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest),
        xz.finish().unwrap(),
        all(Box::new(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast()))),
    ]
}
