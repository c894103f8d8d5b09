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
    Sort,
    ReverseSort,
    Group,
    NextPeriod,
    Filter,
    ShowAll,
    Mark,
    MarkAll,
    Suppress,
    SuppressWith,
    OfferActions,
    ShowAlarm,
    ShowPerson,
    Done,
    Dismiss,
    Lift,
    Undo,
    TypeAddress,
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

/// A word in the footer. The lowest ranks stay when there is little room.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub(super) word: &'static str,
    pub(super) rank: u8,
}

pub(super) struct Binding {
    keys: &'static [(Key, Action)],
    tabs: &'static [Tab],
    /// The keys as the help writes them. The footer shows the first word.
    pub(super) label: &'static str,
    pub(super) help: &'static str,
    pub(super) footer: Option<Hint>,
    /// For while the pane has the whole screen.
    pub(super) zoomed_footer: Option<Hint>,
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
        zoomed_footer: None,
    }
}

impl Binding {
    const fn footer(self, word: &'static str, rank: u8) -> Self {
        Self {
            footer: Some(Hint { word, rank }),
            ..self
        }
    }

    const fn zoomed(self, word: &'static str, rank: u8) -> Self {
        Self {
            zoomed_footer: Some(Hint { word, rank }),
            ..self
        }
    }

    /// What its first key does.
    pub(super) fn action(&self) -> Option<Action> {
        self.keys.first().map(|(_, action)| *action)
    }
}

const ALL: &[Tab] = &Tab::ALL;
const COMPLAINTS: &[Tab] = &[Tab::Complaints];
const TRENDS: &[Tab] = &[Tab::Trends];
const SUPPRESSED: &[Tab] = &[Tab::Suppressed];
const WITH_PANE: &[Tab] = &[Tab::Complaints, Tab::Suppressed];

#[rustfmt::skip]
const BINDINGS: &[Binding] = {
    use {Action::*, Key::{Char, Code, Ctrl}, KeyCode::{BackTab, Enter, Esc, Left, Right}, Motion::*};
    &[
        bind(ALL, "Esc", "Go back: leave the pane or group, unmark, clear the filter", &[(Code(Esc), Back)])
            .zoomed("back", 0),
        bind(COMPLAINTS, "s S", "Suppress the complainant; with a scope and a note",
            &[(Char('s'), Suppress), (Char('S'), SuppressWith)])
            .footer("suppress", 1).zoomed("suppress", 1),
        bind(COMPLAINTS, "d", "Done: close it as handled, with a note; or open it again", &[(Char('d'), Done)])
            .footer("done", 3).zoomed("done", 3),
        bind(COMPLAINTS, "x", "Dismiss it as needing nothing; or open it again", &[(Char('x'), Dismiss)])
            .footer("dismiss", 3).zoomed("dismiss", 5),
        bind(SUPPRESSED, "x", "Lift the suppression", &[(Char('x'), Lift), (Code(KeyCode::Delete), Lift)])
            .footer("lift", 1),
        bind(SUPPRESSED, "a", "Add an address", &[(Char('a'), TypeAddress)])
            .footer("add", 2),
        bind(SUPPRESSED, "Enter p", "The person's page: why, their reports, and forgetting them",
            &[(Code(Enter), ShowPerson), (Char('p'), ShowPerson)])
            .footer("person", 3),
        bind(COMPLAINTS, "z", "Group the rows by cause, by person, by original, or not", &[(Char('z'), Group)])
            .footer("group", 5),
        bind(COMPLAINTS, "Tab S-Tab", "Next or previous section: ARF fields, headers, message",
            &[(Code(KeyCode::Tab), NextSection), (Code(BackTab), PreviousSection),
              (Code(Right), NextSection), (Code(Left), PreviousSection)])
            .footer("section", 6).zoomed("section", 1),
        bind(COMPLAINTS, "Enter", "Give the pane the whole screen, or list a group's rows", &[(Code(Enter), Open)])
            .footer("open", 7),
        bind(TRENDS, "Tab S-Tab", "Group by the next or previous thing",
            &[(Code(KeyCode::Tab), NextSection), (Code(BackTab), PreviousSection),
              (Code(Right), NextSection), (Code(Left), PreviousSection), (Char('o'), NextSection)])
            .footer("group by", 1),
        bind(TRENDS, "Enter", "Show the complaints behind the row", &[(Code(Enter), Open)])
            .footer("complaints", 1),
        bind(TRENDS, "p", "Choose the period", &[(Char('p'), NextPeriod)])
            .footer("period", 1),
        bind(WITH_PANE, "o O", "Sort by a column; reverse", &[(Char('o'), Sort), (Char('O'), ReverseSort)])
            .footer("sort", 1),
        bind(ALL, "/", "Filter by words or status:open; in the full pane, search", &[(Char('/'), Filter)])
            .footer("filter", 1).zoomed("search", 2),
        bind(ALL, "e", "Export the complainants, the list or a table", &[(Char('e'), Export)])
            .footer("export", 1).zoomed("export", 1),
        bind(ALL, "?", "This help", &[(Char('?'), Help)])
            .footer("help", 0).zoomed("help", 0),
        bind(ALL, "q", "Quit", &[(Char('q'), Quit)])
            .footer("quit", 2).zoomed("quit", 6),
        bind(WITH_PANE, "u", "Undo", &[(Char('u'), Undo)]),
        bind(ALL, "j k g G", "Move down, up, to the first row, to the last; arrows too",
            &[(Char('j'), Move(Down)), (Char('k'), Move(Up)), (Char('g'), Move(First)), (Char('G'), Move(Last)),
              (Code(KeyCode::Down), Move(Down)), (Code(KeyCode::Up), Move(Up)),
              (Code(KeyCode::Home), Move(First)), (Code(KeyCode::End), Move(Last))])
            .zoomed("scroll", 4),
        bind(ALL, "PgDn PgUp", "Move a page; Ctrl-d and Ctrl-u move half",
            &[(Code(KeyCode::PageDown), Move(PageDown)), (Code(KeyCode::PageUp), Move(PageUp)),
              (Ctrl('d'), Move(HalfDown)), (Ctrl('u'), Move(HalfUp))]),
        bind(WITH_PANE, "J K", "Scroll the pane", &[(Char('J'), ScrollPane(Down)), (Char('K'), ScrollPane(Up))]),
        bind(COMPLAINTS, "n N", "Next or previous row that needs a decision, or match",
            &[(Char('n'), Next(true)), (Char('N'), Next(false))]),
        bind(COMPLAINTS, "p", "The complainant's page: why, their reports, forgetting", &[(Char('p'), ShowPerson)]),
        bind(COMPLAINTS, "a", "Type in or pick the complainant's address", &[(Char('a'), TypeAddress)]),
        bind(TRENDS, "a", "Add an address to the suppression list", &[(Char('a'), TypeAddress)]),
        bind(COMPLAINTS, "Space *", "Mark the row; mark all rows shown", &[(Char(' '), Mark), (Char('*'), MarkAll)]),
        bind(COMPLAINTS, "! A", "Run one of your actions; show the alarm's reports",
            &[(Char('!'), OfferActions), (Char('A'), ShowAlarm)]),
        bind(COMPLAINTS, "v", "List bounces, auto-replies and duplicates too", &[(Char('v'), ShowAll)]),
        bind(SUPPRESSED, "v", "List lifted suppressions too", &[(Char('v'), ShowAll)]),
        bind(WITH_PANE, "y", "Copy the address", &[(Char('y'), Copy)]),
        bind(ALL, "r i", "Reload the mail and logs; set up from the evidence",
            &[(Char('r'), Reload), (Char('i'), SetUp)]),
        bind(ALL, "1 2 3", "Complaints, Trends, Suppressed",
            &[(Char('1'), Go(Tab::Complaints)), (Char('2'), Go(Tab::Trends)), (Char('3'), Go(Tab::Suppressed))]),
    ]
};

/// Each binding with its help and its tabs, for the manual page.
pub(crate) fn keys_in_words() -> impl Iterator<Item = (&'static str, String)> {
    BINDINGS.iter().map(|binding| {
        if binding.tabs == ALL {
            return (binding.label, binding.help.into());
        }
        let tabs: Vec<&str> = binding.tabs.iter().map(|tab| tab.title()).collect();
        (binding.label, format!("{} ({})", binding.help, tabs.join(", ")))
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
