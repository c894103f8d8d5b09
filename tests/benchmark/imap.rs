//! A first fetch beside mbsync's, and how soon `watch` acts on an arrival. It needs root, for Dovecot.

use super::dovecot::{Dovecot, PASSWORD};
use super::{Bench, SMALL, corpus, median, seconds, time};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

pub(super) fn measure(bench: &Bench) {
    if !rustix::process::geteuid().is_root() || time(&mut bench.command("mbsync", "--version")).is_none() {
        return println!("IMAP: needs root, Dovecot and mbsync");
    }
    let server = Dovecot::start();
    corpus::write_maildir(&server.path("mail"), SMALL);
    let certificate = server.path("cert.pem");
    let port = server.ports[1];
    let mbsync = format!(
        "IMAPStore far\nHost localhost\nPort {port}\nUser fbl\nPass \"{PASSWORD}\"\nSSLType IMAPS\nCertificateFile {}\n\n\
         MaildirStore near\nInbox ./mirror\n\nChannel all\nFar :far:\nNear :near:\nSync Pull New\nCreate Near\nSyncState *\n",
        certificate.display()
    );
    bench.write("mbsyncrc", &mbsync);
    bench.write("imap.toml", &(server.config() + super::TRUSTING));
    let fblview = |arguments: &str| {
        let mut command = bench.fblview(&format!("--config imap.toml {arguments}"));
        command.env("SSL_CERT_FILE", &certificate);
        command
    };
    let first_fetch = |command: &mut std::process::Command| {
        let _ = std::fs::remove_dir_all(bench.folder.join("mirror"));
        rustix::fs::sync();
        let taken = time(command).unwrap();
        assert_eq!(
            ["new", "cur"]
                .map(|name| bench.folder.join("mirror").join(name).read_dir().unwrap().count())
                .iter()
                .sum::<usize>(),
            SMALL
        );
        taken
    };
    // Dovecot builds its index for whoever comes first.
    first_fetch(&mut fblview("fetch"));
    let rounds = [(); 3].map(|()| {
        (
            first_fetch(&mut bench.command("mbsync", "-c mbsyncrc all")),
            first_fetch(&mut fblview("fetch")),
        )
    });
    let theirs = median(rounds.map(|round| round.0).into());
    let ours = median(rounds.map(|round| round.1).into());
    println!(
        "fetch, {SMALL} messages: {ours:.1} s, {:.2} times as long as mbsync",
        ours / theirs
    );

    time(&mut fblview("watch --once")).unwrap();
    let mut watch = fblview("watch").stdout(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(watch.stdout.take().unwrap()).lines();
    let arrival = |n: usize| {
        std::thread::sleep(std::time::Duration::from_secs(2));
        server.deliver(&format!("new/{n}"), corpus::one_report(n));
        seconds(|| assert!(said.next().unwrap().unwrap().contains(&corpus::truth(n).recipient)))
    };
    println!(
        "watch, from an arrival on the server to its suppression: {:.2} s",
        median((SMALL..SMALL + 5).map(arrival).collect())
    );
    watch.kill().unwrap();
    watch.wait().unwrap();
}
