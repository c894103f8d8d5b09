use super::*;

#[test]
fn a_message_may_straddle_a_rotation_and_a_new_year() {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed
        .write_all(postfix("Dec 31 23:59:59", &["A1 1", "A1 nrcpt=1"]).as_bytes())
        .unwrap();
    let mail = Mail::new(1).dated("31 Dec 2025 23:59:59 +0000", "2 Jan 2026 10:00:00 +0000");
    let desk = Desk::new(CONFIG)
        .file("mail.log-z.gz", packed.finish().unwrap())
        .file("mail.log", postfix("Jan  1 00:00:02", &["A1>ana@yahoo.example sent"]));
    assert_eq!(desk.mail([mail]).verdicts(), ["suppress ana@yahoo.example"]);
}

#[test]
fn a_growing_log_is_followed_and_a_rotated_one_read_again() {
    let desk = Desk::new(CONFIG)
        .file("mail.log", today(&["A1 1", "A1 nrcpt=1"]))
        .mail([Mail::new(1)]);
    let (mut scanner, mut inbox) = (desk.context().scanner(&[]).unwrap(), Inbox::default());
    inbox.catch_up(&mut scanner);
    let mut look = || {
        scanner
            .read_logs(clock())
            .unwrap()
            .map(|log| inbox.set_log(log))
            .map(|()| verdict(&inbox.rows()[0]))
    };
    let append = |text: &str| {
        std::fs::OpenOptions::new()
            .append(true)
            .open(desk.path("mail.log"))
            .unwrap()
            .write_all(text.as_bytes())
            .unwrap()
    };
    assert_eq!([look(), look()], [Some("review".into()), None]);
    let line = today(&["B2 2", "A1>ana@yahoo.example sent"]);
    append(&line[..line.len() - 40]);
    assert_eq!(look(), None);
    append(&line[line.len() - 40..]);
    assert_eq!(look().unwrap(), "suppress ana@yahoo.example");
    std::fs::rename(desk.path("mail.log"), desk.path("mail.log.1")).unwrap();
    std::fs::write(desk.path("mail.log"), today(&["A1>bo@yahoo.example sent"])).unwrap();
    assert_eq!(look().unwrap(), "review ana@yahoo.example bo@yahoo.example");
}

#[test]
fn logs_that_rotate_during_a_read_lose_no_candidate() {
    let filler: String = (0..2_000).map(|n| today(&[&format!("F{n} other")])).collect();
    let desk = Desk::new(CONFIG)
        .file("mail.log.1", today(&["A1 1", "A1>ana@yahoo.example sent"]) + &filler)
        .file(
            "mail.log.0",
            postfix("Dec 14 09:00:02", &["B2 1", "B2>bo@yahoo.example sent"]),
        )
        .mail([Mail::new(1)]);
    std::thread::scope(|scope| {
        let rotation = scope.spawn(|| {
            for turn in 0..60 {
                let name = |n: u32| desk.path(&format!("mail.log.{n}"));
                [turn + 1, turn]
                    .into_iter()
                    .for_each(|n| std::fs::rename(name(n), name(n + 1)).unwrap());
                std::fs::write(name(turn), "").unwrap();
                std::thread::sleep(std::time::Duration::from_millis(7));
            }
        });
        for is_last in std::iter::repeat_with(|| rotation.is_finished()) {
            let (mut scanner, mut inbox) = (desk.context().scanner(&[]).unwrap(), Inbox::default());
            inbox.catch_up(&mut scanner);
            match scanner.read_logs(clock()) {
                Ok(log) => inbox.set_log(log.unwrap()),
                Err(_) if !is_last => continue,
                Err(error) => panic!("{error:#}"),
            }
            assert_eq!(verdict(&inbox.rows()[0]), "review ana@yahoo.example bo@yahoo.example");
            if is_last {
                break;
            }
        }
    });
}

#[test]
fn a_queue_entry_is_still_joined_after_many_others_were_dropped() {
    let others: String = (0..memory::ROOM).map(|n| format!("F{n}: uid=0 from=<a>\n")).collect();
    assert_eq!(
        joined(
            Mail::new(1),
            &(today(&["A1 1", "A1 nrcpt=1"]) + &others + &today(&["A1>ana@yahoo.example sent"]))
        ),
        "suppress ana@yahoo.example"
    );
}
