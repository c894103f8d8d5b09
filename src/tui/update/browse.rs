//! Keys outside any prompt: moving, sorting, marking and changing tabs.

use super::{Effect, neighbour};
use crate::base::text::count;
use crate::inbox::{Filter, Row};
use crate::present::pane::Section;
use crate::suppress::Terms;
use crate::trends::By;
use crate::tui::keys::{Action, Motion};
use crate::tui::state::{App, Cursor, Mode, Progress, Query, Showing, Stale, Tab};
use strum::VariantArray;

impl App {
    pub(super) fn act(&mut self, action: Action) -> Option<Effect> {
        match action {
            Action::Move(motion) if self.pane.zoomed => self.scroll_pane(motion),
            Action::Move(motion) => self.move_cursor(motion),
            Action::ScrollPane(motion) => self.scroll_pane(motion),
            Action::Open if self.tab == Tab::Trends => self.drill_down(),
            Action::Open if self.complaints.is_on_a_group() && !self.pane.zoomed => self.open_group(),
            Action::Open => self.zoom(!self.pane.zoomed),
            Action::Next(forward) if !self.pane.search.text.is_empty() => {
                self.pane.go_to_match(if forward { 1 } else { -1 })
            }
            Action::Next(forward) if self.tab == Tab::Complaints => self.next_open(forward),
            Action::Next(_) => {}
            Action::SetUp => self.offer_set_up(),
            Action::Back => self.back(),
            Action::NextSection | Action::PreviousSection => self.turn(action == Action::NextSection),
            Action::Sort => self.mode = Mode::Sort,
            Action::ReverseSort => self.reverse_sort(),
            Action::Group => self.next_grouping(),
            Action::NextPeriod => {
                self.trends.next_period();
                self.trends.stale.raise(Stale::Choice);
            }
            Action::Filter if self.pane.zoomed => {
                self.pane.find("");
                self.mode = Mode::Search {
                    input: Default::default(),
                };
            }
            Action::Filter => {
                self.mode = Mode::Filter {
                    input: self.active_query().text.as_str().into(),
                    before: self.active_query().clone(),
                };
            }
            Action::ShowAll => self.toggle_showing(),
            Action::Mark => self.mark(),
            Action::MarkAll => self.mark_all(),
            Action::Suppress => self.ask_to_suppress(&Terms::default()),
            Action::SuppressWith => self.ask_for_terms(),
            Action::OfferActions => self.offer_actions(),
            Action::ShowAlarm => self.show_alarm(),
            Action::ShowPerson => self.show_person(),
            Action::Done => self.ask_to_close(),
            Action::Dismiss => self.dismiss(),
            Action::Lift => self.lift(),
            Action::Undo => self.undo_last(),
            Action::TypeAddress => self.ask_for_address(),
            Action::Export => self.ask_to_export(),
            Action::Copy => return self.copy(),
            Action::Reload => {
                self.follow_ledger();
                if self.progress == Progress::Done {
                    self.progress = Progress::Reloading;
                }
                return Some(Effect::Reload);
            }
            Action::Help => self.mode = Mode::Help,
            Action::Quit if self.running.is_some() => {
                self.say("An action is still running. Wait for it, or press Ctrl-c.")
            }
            Action::Quit if !self.waiting_exports.is_empty() => self.is_leaving = true,
            Action::Quit => return Some(Effect::Quit),
            Action::Go(tab) => {
                self.tab = tab;
                self.zoom(false);
                self.follow_ledger();
            }
        }
        None
    }

    pub(super) fn move_cursor(&mut self, motion: Motion) {
        let page = self.geometry().page();
        match self.tab {
            Tab::Complaints => {
                self.complaints.cursor.go(motion, self.complaints.len(), page);
                self.complaints.select(&self.inbox);
                self.complaints.is_pinned = true;
            }
            Tab::Trends => self.trends.cursor.go(motion, self.trends.data.groups.len(), page),
            Tab::Suppressed => self.suppressed.cursor.go(motion, self.suppressed.len(), page),
        }
    }

    fn scroll_pane(&mut self, motion: Motion) {
        self.refresh_pane();
        let page = self.geometry().pane_rows();
        self.pane.scroll = motion.from(self.pane.scroll, self.pane.rows.len().saturating_sub(page), page);
    }

    fn zoom(&mut self, zoomed: bool) {
        self.pane.zoomed = zoomed;
        self.pane.find("");
    }

    fn turn(&mut self, forward: bool) {
        if self.tab == Tab::Trends {
            self.trends.by = neighbour(By::VARIANTS, self.trends.by, forward);
            self.trends.cursor = Cursor::default();
            self.trends.stale.raise(Stale::Choice);
        } else {
            self.pane.section = neighbour(Section::VARIANTS, self.pane.section, forward);
        }
    }

    fn toggle_showing(&mut self) {
        let (showing, stale) = match self.tab {
            Tab::Suppressed => (&mut self.suppressed.showing, &mut self.suppressed.stale),
            _ => (&mut self.complaints.showing, &mut self.complaints.stale),
        };
        *showing = neighbour(&[Showing::Usual, Showing::Everything], *showing, true);
        *stale = Stale::Everything;
    }

    fn mark(&mut self) {
        let ids: Vec<_> = self
            .complaints
            .at_cursor(&self.inbox)
            .into_iter()
            .map(Row::id)
            .collect();
        let marked = &mut self.complaints.marked;
        if ids.iter().all(|id| marked.contains(id)) {
            for id in &ids {
                marked.remove(id);
            }
        } else {
            marked.extend(ids);
        }
        self.move_cursor(Motion::Down);
    }

    fn mark_all(&mut self) {
        let shown: Vec<_> = self.complaints.shown(&self.inbox).map(Row::id).collect();
        let marked = &mut self.complaints.marked;
        if shown.iter().all(|id| marked.contains(id)) {
            marked.clear();
        } else {
            marked.extend(shown);
        }
    }

    /// Goes back one layer.
    fn back(&mut self) {
        let in_complaints = self.tab == Tab::Complaints;
        if self.triage.unsaved_drawn > 0 {
            self.triage
                .unsaved
                .drain(..std::mem::take(&mut self.triage.unsaved_drawn));
        } else if !self.pane.search.text.is_empty() {
            self.pane.find("");
        } else if self.pane.zoomed {
            self.zoom(false);
        } else if in_complaints && !self.complaints.marked.is_empty() {
            self.complaints.marked.clear();
        } else if in_complaints && self.complaints.opened.is_some() {
            self.leave_group();
        } else if self.tab != Tab::Suppressed
            && let Some(query) = self.query_in_trends.take()
        {
            self.tab = Tab::Trends;
            self.set_query(query);
        } else {
            self.set_query(Query::default());
        }
    }

    pub(super) fn set_query(&mut self, query: Query) {
        if self.tab == Tab::Suppressed {
            self.suppressed.query = query;
            self.suppressed.stale.raise(Stale::Choice);
        } else {
            self.query = query;
            self.pane.data_changed();
            self.complaints.stale.raise(Stale::Choice);
            self.trends.stale.raise(Stale::Choice);
        }
    }

    fn drill_down(&mut self) {
        let Some(row) = self.trends.selected() else { return };
        let term = self.trends.by.term(row.key.as_deref());
        let scope = self.trends.scope(&self.query, self.context.clock);
        let text = format!("{term} is:complaint {scope}").trim_end().to_owned();
        match Filter::parse(&text, self.context.clock) {
            Ok(filter) => {
                self.query_in_trends.get_or_insert(self.query.clone());
                self.leave_group();
                self.set_query(Query { text, filter });
                self.tab = Tab::Complaints;
                self.complaints.selected = None;
                self.complaints.cursor = Cursor::default();
            }
            Err(cause) => self.show_error(cause),
        }
    }

    /// Pressed again, it goes on to the next alarm.
    fn show_alarm(&mut self) {
        let next = self
            .alarms
            .iter()
            .position(|alarm| alarm.query() == self.query.text)
            .map_or(0, |at| at + 1);
        let Some(alarm) = self.alarms.get(next).or(self.alarms.first()) else {
            return self.say("There is no alarm.");
        };
        let text = alarm.query();
        if let Ok(filter) = Filter::parse(&text, self.context.clock) {
            self.leave_group();
            self.set_query(Query { text, filter });
            self.complaints.selected = None;
            self.complaints.cursor = Cursor::default();
        }
    }

    /// For a group it copies each address, one a line.
    fn copy(&mut self) -> Option<Effect> {
        let addresses: Vec<String> = self.addresses_at_cursor().iter().map(ToString::to_string).collect();
        match &addresses[..] {
            [] => self.say("There is no certain address to copy."),
            [only] => self.say(format!("Copied {only}.")),
            several => self.say(format!("Copied {}.", count(several.len(), "address"))),
        }
        (!addresses.is_empty()).then(|| Effect::Copy(addresses.join("\n")))
    }
}
