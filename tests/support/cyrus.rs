//! A private Cyrus on loopback. It needs root, and `FBLVIEW_CYRUS` to name a folder into which
//! Debian's `cyrus-imapd` and `cyrus-common` are unpacked: installed, they would remove Dovecot.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

pub struct Cyrus {
    _folder: tempfile::TempDir,
    master: Child,
    /// With STARTTLS.
    pub port: u16,
    pub certificate: String,
}

impl Cyrus {
    pub fn start() -> Self {
        let unpacked = PathBuf::from(std::env::var_os("FBLVIEW_CYRUS").unwrap());
        let programs = unpacked.join("usr/lib/cyrus/bin");
        let libraries = glob::glob(&format!("{}/usr/lib/*-linux-gnu", unpacked.display()))
            .unwrap()
            .next();
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().display();
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let identity = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        let settings = format!(
            "configdirectory: {root}/state\npartition-default: {root}/mail\ndefaultpartition: default\n\
             cyrus_user: nobody\nallowplaintext: yes\nsasl_pwcheck_method: alwaystrue\nsasl_mech_list: PLAIN\n\
             autocreate_quota: 0\ntls_server_cert: {root}/cert.pem\ntls_server_key: {root}/key.pem\n"
        );
        let services = format!(
            "START {{\n recover cmd=\"{0}/ctl_cyrusdb -C {root}/imapd.conf -r\"\n}}\n\
             SERVICES {{\n imap cmd=\"{0}/imapd -C {root}/imapd.conf\" listen=\"127.0.0.1:{port}\" proto=\"tcp4\"\n}}\n",
            programs.display()
        );
        for (name, text) in [
            ("imapd.conf", settings),
            ("cyrus.conf", services),
            ("cert.pem", identity.cert.pem()),
            ("key.pem", identity.signing_key.serialize_pem()),
        ] {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let mut prepare = Command::new("sh");
        prepare.args([
            "-c",
            "mkdir -p mail state/db state/socket state/proc && chown -R nobody .",
        ]);
        assert!(prepare.current_dir(&folder).status().unwrap().success());
        let mut master = Command::new(programs.join("master"));
        master.args(format!("-D -C {root}/imapd.conf -M {root}/cyrus.conf -p {root}/pid").split(' '));
        master
            .env("LD_LIBRARY_PATH", libraries.unwrap().unwrap())
            .stdin(Stdio::null());
        Self {
            master: master.process_group(0).spawn().unwrap(),
            _folder: folder,
            port,
            certificate: identity.cert.pem(),
        }
    }

    /// Runs commands as the mailbox's owner. Each must succeed.
    pub fn tell(&self, commands: &[&str]) {
        let connect = |_| {
            std::thread::sleep(Duration::from_millis(20));
            TcpStream::connect(("127.0.0.1", self.port)).ok()
        };
        let mut socket = (0..1000).find_map(connect).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(25))).unwrap();
        let mut replies = BufReader::new(socket.try_clone().unwrap()).lines().map(Result::unwrap);
        for command in ["LOGIN fbl word"].iter().chain(commands) {
            write!(socket, "a {command}\r\n").unwrap();
            let outcome = replies.find(|line| line.starts_with("a ")).unwrap();
            assert!(outcome.starts_with("a OK"), "{command}: {outcome}");
        }
    }

    pub fn deliver(&self, message: &str) {
        let message = message.replace('\n', "\r\n");
        self.tell(&[&format!("APPEND INBOX {{{}+}}\r\n{message}", message.len())]);
    }
}

impl Drop for Cyrus {
    fn drop(&mut self) {
        let group = rustix::process::Pid::from_child(&self.master);
        let _ = rustix::process::kill_process_group(group, rustix::process::Signal::KILL);
        let _ = self.master.wait();
    }
}
