use crate::base::compression::*;
use crate::testing::packed;
use proptest::prelude::*;
use std::io::{self, Read};

fn expanded(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    expand(bytes)?.read_to_end(&mut out).map(|_| out)
}

proptest! {
    #![proptest_config(crate::testing::seeded(60))]

    #[test]
    fn joined_streams_expand_whole_and_a_cut_one_is_an_error(first in "[a-c\n]{1,300}", second in "[a-c\n]{1,300}", kept in 0.0..1.0) {
        for (a, b) in packed(first.as_bytes()).into_iter().zip(packed(second.as_bytes())) {
            prop_assert_eq!(expanded(&[&a[..], &b].concat()).unwrap(), format!("{first}{second}").into_bytes());
            prop_assert!(expanded(&a[..6 + ((a.len() - 6) as f64 * kept) as usize]).is_err());
        }
    }
}

#[test]
fn a_bomb_is_refused_by_name() {
    let bomb = packed(&[0; 1 << 20])[1].repeat(300);
    assert!(
        io::copy(&mut expand(&bomb[..]).unwrap(), &mut io::sink())
            .unwrap_err()
            .to_string()
            .contains("expanded size limit")
    );
}
