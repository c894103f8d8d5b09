//! Starts the servers of `site/`, and runs commands beside them.

use serde_json::Value;
use std::process::Command;
use std::time::{Duration, Instant};

pub const CONFIG: &str =
    "[ours]\ndomains = ['example.com']\nnetworks = ['203.0.113.0/24']\n[trust]\nauthserv_id = 'out.example.com'\n";

pub fn start(folder: &str, exim: &str) {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/lab/site/start.sh");
    assert!(
        Command::new("sh")
            .args([script, folder, exim])
            .status()
            .unwrap()
            .success()
    );
    std::env::set_current_dir("/run/lab").unwrap();
    std::fs::copy(env!("CARGO_BIN_EXE_fblview"), "fblview").unwrap();
    std::fs::write("site.toml", CONFIG).unwrap();
    let ports = [
        "203.0.113.20:25",
        "203.0.113.25:25",
        "127.0.0.1:8024",
        "203.0.113.26:25",
        "127.0.0.1:8891",
        "127.0.0.1:10001",
    ];
    eventually("the servers", || {
        ports.iter().all(|port| std::net::TcpStream::connect(port).is_ok())
    });
}

#[track_caller]
pub fn shell(script: &str) -> String {
    let output = Command::new("sh")
        .args(["-ec", script])
        .env("HOME", "/run/lab")
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{script}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into()
}

pub fn list(arguments: &str) -> Vec<Value> {
    let rows = shell(&format!("./fblview list --all --format json {arguments}"));
    rows.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(45);
    while !holds() {
        assert!(
            Instant::now() < deadline,
            "never saw {what}:\n{}",
            shell(
                "postqueue -p; ./exim -bp; find mailman/queue -type f; ps -e; tail -n 5 postfix.log exim-spool/mainlog"
            )
        );
        std::thread::sleep(Duration::from_millis(200));
    }
}

/// Retries what was deferred, until no queue holds anything and no list is at work.
pub fn drain() {
    let busy = "set +e; cd /var/spool/postfix; find maildrop incoming active deferred /run/lab/exim-spool/input /run/lab/mailman/queue \
                /run/lab/inner/queue/incoming /run/lab/inner/queue/active /run/lab/inner/queue/deferred -type f 2>/dev/null; pgrep --runstates R,S,D mlmmj; true";
    let mut quiet_looks = 0;
    eventually("empty queues", || {
        quiet_looks = if shell(busy).is_empty() { quiet_looks + 1 } else { 0 };
        if quiet_looks == 0
            && shell("find /var/spool/postfix/active /var/spool/postfix/incoming -type f 2>/dev/null || true")
                .is_empty()
        {
            shell("postqueue -f; ./exim -qff");
        }
        quiet_looks > 4
    });
}
