//! Each input past its limit is refused by name, under a cap of 1 GB.

use crate::home::Home;
use crate::mail::Mail;
use std::io::Write;

/// Compressed about a thousandfold: `head`, then so many MiB of `filler`.
fn bomb(head: &str, filler: &str, mebibytes: usize) -> Vec<u8> {
    let packed = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    [
        packed(head),
        packed(&filler.repeat((1 << 20) / filler.len())).repeat(mebibytes),
    ]
    .concat()
}

#[test]
fn each_input_has_a_limit_with_a_name() {
    let home = Home::new();
    home.write("report", Mail::new(1).text())
        .write("cell.gz", bomb("message_id,recipient\n1,\"", "x", 5000));
    home.write("values.json", format!("{{\"a\":[{}0]}}", "0,".repeat(1_100_000)))
        .write("lines", "\n".repeat(3_100_000));
    home.write("cell.csv", format!("email\n{}\n", "x".repeat(2 << 20)))
        .write("long.csv", format!("email\n{}\n", "x".repeat(900_000)));
    for (arguments, code, saying) in [
        (
            "--sent cell.gz ingest inbox <report",
            0,
            "line 2: the row is over the row size limit of 1 MiB",
        ),
        ("import cell.csv", 2, "row size limit"),
        ("import long.csv", 2, "is not an email address"),
        ("scrub lines", 2, "list length limit"),
        ("import /dev/zero", 2, "list size limit"),
        ("stats inbox --volumes values.json", 2, "JSON size limit"),
        ("list --config /dev/zero", 2, "configuration size limit"),
    ] {
        let run = home
            .shell(&format!("ulimit -v 1000000; \"$0\" {arguments}"))
            .exits(code, saying);
        assert!(run.err.len() < 1000, "{arguments}");
    }
}
