//! A yes-or-no question on the terminal.

use super::output::print;
use crate::base::text::printable;
use anyhow::{Result, bail};

/// What Enter alone means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usual {
    Yes,
    No,
}

pub(super) fn is_agreed(question: &str, usual: Usual) -> Result<bool> {
    let choices = if usual == Usual::Yes { "[Y/n]" } else { "[y/N]" };
    print(format!("{} {choices} ", printable(question)).as_bytes())?;
    let Some(answer) = std::io::stdin().lines().next().transpose()? else {
        print(b"\n")?;
        bail!("there was no answer, so nothing was written; to go ahead without one, use --yes");
    };
    Ok(match answer.trim().to_lowercase().as_str() {
        "" => usual == Usual::Yes,
        answer => answer == "y" || answer == "yes",
    })
}
