//! What the help says: the main keys, what the screen's marks mean, and the other keys.

use super::Tab;
use crate::present::pane::{Line, Tone};
use crate::tui::keys::{self, Action, Binding};

const STATUSES: [(&str, &str); 7] = [
    ("open", "Someone complained, and it is certain who: press s"),
    ("review", "It needs your judgement; the pane says why"),
    ("suspect", "It may be forged"),
    ("to read", "It is no report, but may be a complaint"),
    ("handled", "Its cause was dealt with; dismissed: it needed nothing"),
    ("suppressed", "They are on your list; lifted: you took them off it"),
    ("no action", "Nobody complained"),
];

const MARKS: [(&str, &str); 4] = [
    ("+ *", "New since you last looked; marked by you"),
    ("ana@…?", "The evidence for this address is weak"),
    ("ana@… +1", "It is this person, or one other"),
    ("(hidden)", "The provider struck the address out"),
];

pub(super) fn lines(tab: Tab) -> Vec<Line> {
    let is_main = |binding: &&Binding| {
        binding.footer.is_some() && !matches!(binding.action(), Some(Action::Help | Action::Open | Action::Quit))
    };
    let (main, other): (Vec<&Binding>, Vec<&Binding>) = keys::bindings(tab).partition(is_main);
    let key = |binding: &Binding| Line::new(binding.label, binding.help);
    let heading = |text: &str| Line::text(text).tone(Tone::Strong);

    let mut lines: Vec<Line> = main.into_iter().map(key).collect();
    if tab == Tab::Complaints {
        lines.push(heading("Statuses and marks"));
        lines.extend(
            STATUSES
                .into_iter()
                .chain(MARKS)
                .map(|(sign, meaning)| Line::new(sign, meaning)),
        );
        lines.push(heading("More keys"));
    }
    lines.extend(other.into_iter().map(key));
    lines
}
