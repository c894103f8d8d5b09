mod anonymity;
mod periods;

use super::*;
use crate::testing::{Desk, Mail, clock};

fn sent_on(day: u8, name: &str) -> Mail {
    Mail::new(name)
        .to(&format!("{name}@yahoo.example"))
        .dated(&format!("{day} Dec 2026 09:00 +0000"), "20 Dec 2026 08:00 +0000")
}

fn week(desk: &Desk) -> Summary {
    let context = desk.context();
    let day = |day| NaiveDate::from_ymd_opt(2026, 12, day).unwrap();
    let sources = Sources {
        inbox: &desk.inbox(),
        rate_inputs: &context.rate_inputs(&[]).unwrap(),
        query: "",
        clock: clock(),
    };
    Summary::of(
        Period {
            first: day(14),
            last: day(20),
        },
        &sources,
        &mut context.ledger().unwrap(),
    )
    .unwrap()
}
