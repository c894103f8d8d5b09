use crate::mailbox::imap::mirror::*;
use proptest::prelude::*;

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn a_mark_keeps_what_did_not_arrive_and_a_cut_one_is_void(came in prop::collection::vec(any::<bool>(), 1..30), kept in 0.0..1.0) {
let asked = Vec::from_iter(1..=came.len() as u32);
let mut mark = FetchState { validity: 7, ..FetchState::default() };
        let (arrived, withheld): (Vec<u32>, Vec<u32>) = asked.iter().partition(|uid| came[**uid as usize - 1]);
        mark.advance(&asked, &arrived);
        let line = mark.line();
        prop_assert_eq!(FetchState::parse(&line), Some(FetchState { validity: 7, highest: asked.len() as u32, missing: withheld.into_iter().collect() }));
        prop_assert_eq!(FetchState::parse(&line[..(line.len() as f64 * kept) as usize]), None);
    }
}
