use super::*;

#[test]
fn a_few_forged_reports_steer_nothing() {
    let forgeries = ["mx.evil.example", "mx2.example.com", "mx.example.com"]
        .iter()
        .zip(10..)
        .map(|(id, n)| forged(n, id));
    let (settings, outcome) = proposed(&Desk::new("").mail((0..5).map(genuine).chain(forgeries)));
    let wanted = [
        "authserv_id = \"mx.example.com\"",
        "only_above_intake = true",
        "domains = [\"example.com\"]",
        "networks = [\"203.0.113.0/24\"]",
        "role = \"sender\"",
    ];
    assert_eq!(
        (settings, &*outcome),
        (wanted.map(String::from).to_vec(), "5 of 8 reports verified, 3 suspect")
    );
}

#[test]
fn where_the_server_checks_nothing_forged_results_name_no_server() {
    let unchecked = (0..5).map(|n| Mail::new(n).trace(INTAKE));
    let (settings, _) = proposed(&Desk::new("").mail(unchecked.chain((10..13).map(|n| forged(n, "mx.example.com")))));
    assert_eq!(settings, ["domains = [\"example.com\"]", "role = \"sender\""]);
}

#[test]
fn a_hosted_mailbox_of_a_host_is_known_for_one() {
    let hosted = |n: usize| {
        let trace = "Received: from a (a [192.0.2.9]) by mx.google.com\nAuthentication-Results: mx.google.com; dkim=pass header.i=@yahoo.com";
        Mail::new(n).trace(trace).header(
            "Received: from pc ([198.51.100.4]) (Authenticated sender: jo) by out.example.com (Postfix) with ESMTPSA",
        )
    };
    let (settings, _) = proposed(&Desk::new("").mail((0..3).map(hosted)));
    assert_eq!(
        settings,
        ["service = \"google\"", "domains = [\"example.com\"]", "role = \"host\""]
    );
}
