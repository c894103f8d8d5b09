//! fblview against real mail servers: Postfix alone and as a gateway, Exim, mlmmj, Mailman 3, postsrsd, OpenDKIM and Dovecot.
//!
//! `.ci/run` installs them and runs this as root. It starts itself again in namespaces that have no
//! way out. `FBLVIEW_EXIM` names the unpacked Exim, `FBLVIEW_LAB_SEED` chooses other traffic, `FBLVIEW_LAB_CUTS` more cuts, and
//! `FBLVIEW_LAB_KEEP` names a folder for the reports, the logs and the list of misses.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "a failed step should fail the lab"
)]

#[path = "../support/pty.rs"]
#[expect(dead_code, reason = "other tests use the rest")]
mod pty;
mod readings;
mod recipes;
mod reports;
mod site;
mod smtp;
mod traffic;
mod trust;
mod world;

use std::process::{Command, ExitCode};

const FOLDER: &str = "FBLVIEW_LAB_FOLDER";

fn main() -> ExitCode {
    let exim = std::env::var("FBLVIEW_EXIM").expect("FBLVIEW_EXIM must name Exim; see .ci/run");
    let Ok(folder) = std::env::var(FOLDER) else {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new("unshare");
        command.args(["--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]);
        // The namespace's first process must reap what the servers leave, and a shell does.
        command
            .args(["sh", "-c", "\"$0\"; exit $?"])
            .arg(std::env::current_exe().unwrap());
        let status = command.env(FOLDER, folder.path()).env("TZ", "UTC").status().unwrap();
        return if status.success() {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        };
    };
    site::start(&folder, &exim);
    let world = world::World::start();
    let seed = std::env::var("FBLVIEW_LAB_SEED").map_or(5965, |seed| seed.parse().unwrap());
    let checks: [&dyn Fn(); 4] = [
        &|| readings::check(&world, seed),
        &|| trust::check(&world),
        &|| recipes::check_mailman(&world),
        &|| recipes::check(&world),
    ];
    let failed = checks
        .iter()
        .filter(|check| std::panic::catch_unwind(std::panic::AssertUnwindSafe(check)).is_err())
        .count();
    if std::env::var_os("FBLVIEW_LAB_KEEP").is_some() {
        site::shell(
            "mkdir -p \"$FBLVIEW_LAB_KEEP\"; cp -r reports log-* faults mail *.toml *.log mailman/logs \"$FBLVIEW_LAB_KEEP\" || true",
        );
    }
    println!("lab: {} passed, {failed} failed", checks.len() - failed);
    if failed == 0 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
