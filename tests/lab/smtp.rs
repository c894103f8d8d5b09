//! Just enough SMTP to send mail into the lab and to take it at the other end.

use base64::prelude::{BASE64_STANDARD, Engine};
use rustix::net::{AddressFamily, SocketType};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{IpAddr, SocketAddr, TcpListener, TcpStream};

#[derive(Clone, Debug, Default)]
pub struct Envelope {
    pub helo: String,
    pub client: String,
    pub sender: String,
    pub recipients: Vec<String>,
    /// With LF line ends.
    pub text: String,
    /// Asks Postfix for a return path for each recipient.
    pub verp: bool,
}

/// Returns the last reply, or the first that refuses.
pub fn send(server: &str, login: Option<&str>, mail: &Envelope) -> String {
    let socket = rustix::net::socket(AddressFamily::INET, SocketType::STREAM, None).unwrap();
    rustix::net::bind(&socket, &SocketAddr::new(mail.client.parse::<IpAddr>().unwrap(), 0)).unwrap();
    rustix::net::connect(&socket, &server.parse::<SocketAddr>().unwrap()).unwrap();
    let mut stream = BufReader::new(TcpStream::from(socket));
    let mut commands = vec![String::new(), format!("EHLO {}\r\n", mail.helo)];
    commands.extend(login.map(|name| format!("AUTH PLAIN {}\r\n", BASE64_STANDARD.encode(format!("\0{name}\0lab")))));
    commands.push(format!(
        "MAIL FROM:<{}>{}\r\n",
        mail.sender,
        if mail.verp { " XVERP" } else { "" }
    ));
    commands.extend(
        mail.recipients
            .iter()
            .map(|recipient| format!("RCPT TO:<{recipient}>\r\n")),
    );
    commands.extend([
        "DATA\r\n".into(),
        mail.text.replace("\n.", "\n..").replace('\n', "\r\n") + ".\r\n",
    ]);
    let mut reply = String::new();
    for command in commands {
        stream.get_mut().write_all(command.as_bytes()).unwrap();
        reply = stream
            .by_ref()
            .lines()
            .map(Result::unwrap)
            .find(|line| line.as_bytes()[3] == b' ')
            .unwrap();
        if !reply.starts_with(['2', '3']) {
            break;
        }
    }
    let _ = stream.get_mut().write_all(b"QUIT\r\n");
    reply
}

pub trait Server: Clone + Send + 'static {
    fn recipient(&self, _address: &str) -> &'static str {
        "250 OK"
    }

    /// The reply, or `None` to hang up.
    fn message(&self, mail: Envelope) -> Option<String>;
}

pub fn serve(address: &str, server: impl Server) {
    let listener = TcpListener::bind(address).unwrap();
    std::thread::spawn(move || {
        for stream in listener.incoming().map(Result::unwrap) {
            let server = server.clone();
            std::thread::spawn(move || session(&stream, &server));
        }
    });
}

fn session(mut stream: &TcpStream, server: &impl Server) -> Option<()> {
    let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
    let mut mail = Envelope {
        client: stream.peer_addr().ok()?.ip().to_string(),
        ..Envelope::default()
    };
    let mut reply = "220 lab".to_owned();
    loop {
        stream.write_all(format!("{reply}\r\n").as_bytes()).ok()?;
        let line = lines.next()?;
        let address = || Some(line.split_once('<')?.1.rsplit_once('>')?.0.to_owned());
        reply = "250 OK".into();
        match line.get(..4)? {
            "EHLO" => mail.helo = line[5..].into(),
            "MAIL" => (mail.sender, mail.recipients) = (address()?, Vec::new()),
            "RCPT" => {
                reply = server.recipient(&address()?).into();
                mail.recipients.extend(address().filter(|_| reply.starts_with('2')));
            }
            "DATA" => {
                stream.write_all(b"354 Go on\r\n").ok()?;
                let text = lines.by_ref().take_while(|line| line != ".");
                mail.text = text
                    .map(|line| format!("{}\n", line.strip_prefix('.').unwrap_or(&line)))
                    .collect();
                reply = server.message(mail.clone())?;
            }
            "QUIT" => return stream.write_all(b"221 Bye\r\n").ok(),
            _ => {}
        }
    }
}
