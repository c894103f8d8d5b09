use super::*;

#[test]
fn both_versions_of_postmaster_tools_give_gmails_own_figures() {
    let first = r#"{"trafficStats": [{"name": "d/trafficStats/20261210", "userReportedSpamRatio": 0.0005}, {"name": "d/trafficStats/20261212"},
        {"name": "d/trafficStats/20261211", "userReportedSpamRatio": 0.002, "spammyFeedbackLoops": [{"id": "sale", "spamRatio": 0.004}]}]}"#;
    let stat = |metric: &str, day: u8, value: f64| serde_json::json!({"metric": metric, "date": {"year": 2026, "month": 12, "day": day}, "value": {"doubleValue": value}});
    let second = serde_json::json!({"domainStats": [stat("spam_rate", 10, 0.0005), stat("spam_rate", 11, 0.002), stat("campaign:sale", 11, 0.004), stat("dkim", 11, 0.99)]});
    for reply in [first.into(), second.to_string()] {
        let desk = with_volumes(&reply).mail([complaint(1, 11, 12).header("X-Postal-Tag: sale")]);
        assert_eq!(rows(&desk, By::Provider, ""), ["Yahoo 1", "Gmail 0 gmail 0.002 warn"]);
        assert_eq!(
            rows(&desk, By::Provider, "until:2026-12-10"),
            ["Gmail 0 gmail 0.0005 ok"]
        );
        assert_eq!(rows(&desk, By::Campaign, ""), ["sale 1 gmail 0.004 high"]);
    }
}

#[test]
fn a_doubtful_volume_names_its_line() {
    for (row, wanted) in [
        ("03/04/2026,5", "line 2: \"03/04/2026\" is ambiguous"),
        ("2026-12-01,1.234", "line 2: \"1.234\" is ambiguous"),
        ("2026-12-01,12,000", "line 2: there are more cells"),
    ] {
        let error = Volumes::default()
            .add(format!("date,delivered\n{row}\n").as_bytes())
            .unwrap_err()
            .to_string();
        assert!(error.starts_with(wanted), "{error}");
    }
}

#[test]
fn an_snds_file_gives_rates_by_ip_and_its_worst_colour() {
    let day = |day: u8, colour: &str| {
        format!(
            "203.0.113.5,12/{day}/2026 8:00 AM,12/{day}/2026 9:00 PM,510,500,500,{colour},< 0.1%,,,0,out.example.com,,\n"
        )
    };
    let complaint = complaint(1, 11, 12)
        .from("staff@hotmail.com")
        .field("Source-IP: 203.0.113.5");
    let desk = Desk::new("volumes = ['a', 'b']")
        .file("a", day(11, "RED"))
        .file("b", day(11, "GREEN") + &day(12, "YELLOW"))
        .mail([complaint]);
    // The 11th is in both files and counts once, as the later one has it: 1 / (500 + 500).
    assert_eq!(rows(&desk, By::Ip, ""), ["203.0.113.5 1/1000 0.001 warn"]);
    let trends = Trends::of(
        &desk.inbox(),
        By::Provider,
        &Filter::default(),
        &desk.context().rate_inputs(&[]).unwrap(),
        clock(),
    );
    assert_eq!(trends.groups[0].cell(Figure::Snds), "yellow");
    let expired = with_volumes("<html>Sign in</html>")
        .context()
        .rate_inputs(&[])
        .unwrap_err();
    assert!(format!("{expired:#}").contains("the link has expired"));
}
