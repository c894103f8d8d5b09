//! A private Dovecot on loopback, with a certificate of its own. It needs root.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::Duration;

pub const PASSWORD: &str = "s3cret wörd";
pub const TOKEN: &str = "ya29.t0ken";

pub struct Dovecot {
    folder: tempfile::TempDir,
    server: Option<Child>,
    /// With STARTTLS, and with TLS from the start.
    pub ports: [u16; 2],
}

/// Stands for the OAuth provider, which Dovecot asks about each token.
fn token_service() -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for mut socket in listener.incoming().map(Result::unwrap) {
            let request: String = BufReader::new(&socket)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let (status, body) = if request.contains(TOKEN) {
                (200, r#"{"email":"fbl"}"#)
            } else {
                (401, r#"{"error":"no"}"#)
            };
            let _ = write!(
                socket,
                "HTTP/1.1 {status} X\r\nContent-Type: application/json\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
                body.len()
            );
        }
    });
    port
}

impl Dovecot {
    pub fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let ports = [(); 2]
            .map(|()| TcpListener::bind("127.0.0.1:0").unwrap())
            .map(|listener| listener.local_addr().unwrap().port());
        let identity = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        let root = folder.path().display();
        let [plain, secure] = ports;
        let config = format!(
            "base_dir = {root}/run\nstate_dir = {root}/run\nlog_path = {root}/log\nlisten = 127.0.0.1\nprotocols = imap\n\
             ssl_cert = <{root}/cert.pem\nssl_key = <{root}/key.pem\nmail_location = maildir:{root}/mail\nmailbox_list_index = no\n\
             auth_mechanisms = plain xoauth2\nauth_failure_delay = 0\nshutdown_clients = yes\nmail_max_userip_connections = 100\n\
             passdb {{\n driver = oauth2\n mechanisms = xoauth2\n args = {root}/oauth\n}}\n\
             passdb {{\n driver = passwd-file\n mechanisms = plain\n args = {root}/users\n}}\n\
             userdb {{\n driver = static\n args = uid=65534 gid=65534 home={root}/mail allow_all_users=yes\n}}\n\
             service anvil {{\n unix_listener anvil-auth-penalty {{\n mode = 0\n }}\n}}\n\
             service imap-login {{\n inet_listener imap {{\n port = {plain}\n }}\n inet_listener imaps {{\n port = {secure}\n }}\n}}\n"
        );
        let oauth = format!(
            "tokeninfo_url = http://127.0.0.1:{}/?token=\nusername_attribute = email\n",
            token_service()
        );
        let mut dovecot = Self {
            folder,
            server: None,
            ports,
        };
        std::fs::set_permissions(dovecot.path(""), PermissionsExt::from_mode(0o755)).unwrap();
        let users = format!("fbl:{{PLAIN}}{PASSWORD}\n");
        for (name, text) in [
            ("conf", config),
            ("oauth", oauth),
            ("users", users),
            ("cert.pem", identity.cert.pem()),
            ("key.pem", identity.signing_key.serialize_pem()),
        ] {
            std::fs::write(dovecot.path(name), text).unwrap();
        }
        dovecot.make_folder("");
        dovecot.resume();
        dovecot
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// As Maildir++ names it.
    pub fn make_folder(&self, name: &str) {
        for part in ["", "new", "cur", "tmp"] {
            let path = self.path("mail").join(name).join(part);
            std::fs::create_dir_all(&path).unwrap();
            std::os::unix::fs::chown(path, Some(65_534), Some(65_534)).unwrap();
        }
    }

    /// `place` is within the maildir, such as `new/1`.
    pub fn deliver(&self, place: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path("mail/tmp/next"), bytes).unwrap();
        std::fs::rename(self.path("mail/tmp/next"), self.path("mail").join(place)).unwrap();
    }

    pub fn resume(&mut self) {
        self.server = Some(
            Command::new("/usr/sbin/dovecot")
                .arg("-F")
                .arg("-c")
                .arg(self.path("conf"))
                .spawn()
                .unwrap(),
        );
        let is_up = (0..1000).any(|_| {
            std::thread::sleep(Duration::from_millis(20));
            TcpStream::connect(("127.0.0.1", self.ports[1])).is_ok()
        });
        assert!(
            is_up,
            "Dovecot did not start: {:?}",
            std::fs::read_to_string(self.path("log"))
        );
    }

    /// Drops every connection.
    pub fn stop(&mut self) {
        let Some(mut server) = self.server.take() else { return };
        let _ = Command::new("pkill")
            .args(["-KILL", "-x", "imap|imap-login", "-P", &server.id().to_string()])
            .status();
        rustix::process::kill_process(rustix::process::Pid::from_child(&server), rustix::process::Signal::TERM)
            .unwrap();
        server.wait().unwrap();
    }

    /// The `[imap]` table, with the mirror in `mirror`.
    pub fn config(&self) -> String {
        format!(
            "[imap]\nhost = 'localhost'\nport = {}\nuser = 'fbl'\npassword_command = 'echo \"{PASSWORD}\"'\nmaildir = 'mirror'\n",
            self.ports[1]
        )
    }
}

impl Drop for Dovecot {
    fn drop(&mut self) {
        self.stop();
    }
}
