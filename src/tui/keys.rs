//! The keys. The footer and the help are built from the same records that act on them.

use super::state::Tab;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Up,
    Down,
    PageUp,
    PageDown,
    HalfUp,
    HalfDown,
    First,
    Last,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Move(Motion),
    ScrollPane(Motion),
    /// Forward, or back.
    Next(bool),
    SetUp,
    Open,
    Back,
    NextSection,
    PreviousSection,
    NextSort,
    ReverseSort,
    NextPeriod,
    Filter,
    ShowAll,
    Mark,
    MarkAll,
    Suppress,
    SuppressWith,
    OfferActions,
    ShowAlarm,
    Dismiss,
    Lift,
    Undo,
    Identify,
    Export,
    Copy,
    Reload,
    Help,
    Quit,
    Go(Tab),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Char(char),
    Ctrl(char),
    Code(KeyCode),
}

pub(super) struct Binding {
    keys: &'static [(Key, Action)],
    tabs: &'static [Tab],
    /// The keys as the help writes them. The footer shows the first word.
    pub(super) label: &'static str,
    pub(super) help: &'static str,
    /// The word in the footer, and its rank: the lowest stay when there is little room.
    pub(super) footer: Option<(&'static str, u8)>,
}

const fn bind(
    tabs: &'static [Tab],
    label: &'static str,
    help: &'static str,
    keys: &'static [(Key, Action)],
) -> Binding {
    Binding {
        keys,
        tabs,
        label,
        help,
        footer: None,
    }
}

impl Binding {
    const fn footer(self, word: &'static str, rank: u8) -> Self {
        Self {
            footer: Some((word, rank)),
            ..self
        }
    }
}

const ALL: &[Tab] = &Tab::ALL;
const COMPLAINTS: &[Tab] = &[Tab::Complaints];
const TRENDS: &[Tab] = &[Tab::Trends];
const SUPPRESSED: &[Tab] = &[Tab::Suppressed];
const WITH_PANE: &[Tab] = &[Tab::Complaints, Tab::Suppressed];

#[rustfmt::skip]
const BINDINGS: &[Binding] = {
    use {Action::*, Key::{Char, Code, Ctrl}, Motion::*};
    &[
        bind(COMPLAINTS, "s S", "Suppress the complainant or marked rows; with a scope", &[(Char('s'), Suppress), (Char('S'), SuppressWith)]).footer("suppress", 1),
        bind(COMPLAINTS, "! A", "Run one of your actions; show the alarm's reports", &[(Char('!'), OfferActions), (Char('A'), ShowAlarm)]),
        bind(COMPLAINTS, "x", "Dismiss the report, or open it again", &[(Char('x'), Dismiss)]).footer("dismiss", 1),
        bind(SUPPRESSED, "x", "Lift the suppression", &[(Char('x'), Lift), (Code(KeyCode::Delete), Lift)]).footer("lift", 1),
        bind(SUPPRESSED, "n N", "Next or previous match in the pane", &[(Char('n'), Next(true)), (Char('N'), Next(false))]),
        bind(COMPLAINTS, "n N", "Next or previous report that needs a decision, or match", &[(Char('n'), Next(true)), (Char('N'), Next(false))]).footer("next", 2),
        bind(WITH_PANE, "u", "Undo", &[(Char('u'), Undo)]).footer("undo", 1),
        bind(COMPLAINTS, "a", "Type in or pick the address of a hidden complainant", &[(Char('a'), Identify)]).footer("address", 4),
        bind(COMPLAINTS, "Space *", "Mark the row; mark all rows shown", &[(Char(' '), Mark), (Char('*'), MarkAll)]).footer("mark", 5),
        bind(TRENDS, "Tab S-Tab", "Group by the next or previous thing", &[(Code(KeyCode::Tab), NextSection), (Code(KeyCode::BackTab), PreviousSection), (Code(KeyCode::Right), NextSection), (Code(KeyCode::Left), PreviousSection), (Char('o'), NextSection)]).footer("group by", 1),
        bind(TRENDS, "Enter", "Show the complaints behind the row", &[(Code(KeyCode::Enter), Open)]).footer("complaints", 1),
        bind(TRENDS, "p", "Choose the period", &[(Char('p'), NextPeriod)]).footer("period", 1),
        bind(ALL, "e", "Export suppressions, the complaints or the trends", &[(Char('e'), Export)]).footer("export", 2),
        bind(ALL, "/", "Filter: words, status:open, is:new; in the pane, search", &[(Char('/'), Filter)]).footer("filter", 2),
        bind(COMPLAINTS, "o O", "Sort by the next column; reverse", &[(Char('o'), NextSort), (Char('O'), ReverseSort)]).footer("sort", 3),
        bind(COMPLAINTS, "v", "Show other mail, unreadable files and duplicates", &[(Char('v'), ShowAll)]).footer("all mail", 7),
        bind(SUPPRESSED, "v", "Show lifted suppressions", &[(Char('v'), ShowAll)]).footer("lifted", 3),
        bind(ALL, "j k g G", "Move down, up, to the first row, to the last; arrows too", &[(Char('j'), Move(Down)), (Char('k'), Move(Up)), (Code(KeyCode::Down), Move(Down)), (Code(KeyCode::Up), Move(Up)), (Char('g'), Move(First)), (Char('G'), Move(Last)), (Code(KeyCode::Home), Move(First)), (Code(KeyCode::End), Move(Last))]),
        bind(ALL, "PgDn PgUp", "Move a page; Ctrl-d and Ctrl-u move half", &[(Code(KeyCode::PageDown), Move(PageDown)), (Code(KeyCode::PageUp), Move(PageUp)), (Ctrl('d'), Move(HalfDown)), (Ctrl('u'), Move(HalfUp))]),
        bind(WITH_PANE, "Enter", "Give the detail pane the whole screen", &[(Code(KeyCode::Enter), Open)]).footer("zoom", 6),
        bind(ALL, "Esc", "Go back: leave the pane, unmark, clear the filter", &[(Code(KeyCode::Esc), Back)]),
        bind(COMPLAINTS, "Tab S-Tab", "Next or previous detail section", &[(Code(KeyCode::Tab), NextSection), (Code(KeyCode::BackTab), PreviousSection), (Code(KeyCode::Right), NextSection), (Code(KeyCode::Left), PreviousSection)]).footer("section", 5),
        bind(WITH_PANE, "J K", "Scroll the detail pane", &[(Char('J'), ScrollPane(Down)), (Char('K'), ScrollPane(Up))]),
        bind(WITH_PANE, "y", "Copy the address", &[(Char('y'), Copy)]).footer("copy", 8),
        bind(ALL, "r i", "Reload the mail and logs; set up from the evidence", &[(Char('r'), Reload), (Char('i'), SetUp)]),
        bind(ALL, "1 2 3", "Complaints, Trends, Suppressed", &[(Char('1'), Go(Tab::Complaints)), (Char('2'), Go(Tab::Trends)), (Char('3'), Go(Tab::Suppressed))]),
        bind(ALL, "?", "This help", &[(Char('?'), Help)]).footer("help", 0),
        bind(ALL, "q", "Quit", &[(Char('q'), Quit)]).footer("quit", 0),
    ]
};

/// Each binding with its help and its tabs, for the manual page.
pub(crate) fn keys_in_words() -> impl Iterator<Item = (&'static str, String)> {
    let tabs = |binding: &Binding| {
        binding
            .tabs
            .iter()
            .map(|tab| tab.title())
            .collect::<Vec<_>>()
            .join(", ")
    };
    BINDINGS.iter().map(move |binding| {
        (
            binding.label,
            if binding.tabs == ALL {
                binding.help.into()
            } else {
                format!("{} ({})", binding.help, tabs(binding))
            },
        )
    })
}

pub(super) fn bindings(tab: Tab) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(move |binding| binding.tabs.contains(&tab))
}

pub(super) fn action(event: &KeyEvent, tab: Tab) -> Option<Action> {
    let key = match event.code {
        KeyCode::Char(c) if event.modifiers.contains(KeyModifiers::CONTROL) => Key::Ctrl(c),
        KeyCode::Char(c) => Key::Char(c),
        code => Key::Code(code),
    };
    bindings(tab)
        .flat_map(|binding| binding.keys)
        .find(|(bound, _)| *bound == key)
        .map(|(_, action)| *action)
}
