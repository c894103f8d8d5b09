//! Takes back a change. The history keeps both the change and its undoing.

use super::change::{About, Change};
use super::outbox::Part;
use super::sql::{RAN, REOPENED, UNDONE};
use super::steps::{Step, Undo};
use super::suppression::{Scope, SuppressionRow};
use crate::base::address::Address;
use anyhow::Result;
use std::collections::{BTreeSet, HashSet};

/// What an undo could not take back.
#[derive(Debug, Default)]
pub(crate) struct NotUndone {
    /// How many were left alone, because something else has since changed them or come to rest on them.
    pub(crate) suppressions: usize,
    /// Those that had already run.
    pub(crate) actions: BTreeSet<String>,
}

impl Change<'_> {
    pub(crate) fn undo(&mut self, undo: &Undo) -> Result<NotUndone> {
        let mut not_undone = NotUndone::default();
        let mut restored = HashSet::new();
        for step in undo.0.iter().rev() {
            match step {
                Step::Suppression {
                    address,
                    scope,
                    revision,
                    before,
                } => {
                    if self.restore(address, scope, *revision, before.as_deref())? {
                        restored.insert(*revision);
                    } else {
                        not_undone.suppressions += 1;
                    }
                }
                Step::Report { report, address, scope } => {
                    // This mark keeps an unattended pass from doing it again.
                    self.record(
                        REOPENED,
                        &About {
                            address: Some((address, scope)),
                            report: Some(*report),
                            detail: "",
                        },
                    )?;
                }
                Step::Dismissal { report, before } => self.set_dismissed(*report, *before, None)?,
                Step::Identity { subject, before } => self.identify(subject.clone(), before.as_ref())?,
                Step::Closure { subject, before } => self.set_closure(subject, before.as_ref())?,
                Step::WebhookEvent { id } => {
                    self.remove_from_outbox(*id)?;
                }
                Step::Calls { .. } => {}
            }
        }
        // A suppression that was left alone keeps its calls.
        for step in &undo.0 {
            if let Step::Calls {
                address,
                scope,
                revision,
                calls,
            } = step
                && restored.contains(revision)
            {
                let have_run = self.undo_calls(calls, *revision, address, scope)?;
                not_undone.actions.extend(have_run);
            }
        }
        Ok(not_undone)
    }

    /// Puts a suppression back as it was before `revision`. Returns false if something has happened to it since.
    pub(super) fn restore(
        &self,
        address: &Address,
        scope: &Scope,
        revision: i64,
        before: Option<&SuppressionRow>,
    ) -> Result<bool> {
        let key = (address.lowercase(), scope.as_str());
        let later = "SELECT 1 FROM history
                     WHERE address_key = ? AND scope = ? AND id > ? AND actor != 'inspector' AND action != ?";
        let is_unchanged = SuppressionRow::of(self.db, address)?
            .iter()
            .any(|now| now.revision == revision);
        if !is_unchanged || self.db.prepare_cached(later)?.exists((&key.0, key.1, revision, RAN))? {
            return Ok(false);
        }
        let undoing = self.record(
            UNDONE,
            &About {
                address: Some((address, scope)),
                ..About::default()
            },
        )?;
        match before {
            Some(stored) => stored.save(self.db)?,
            None => {
                self.db
                    .prepare_cached("DELETE FROM suppression WHERE address_key = ? AND scope = ?")?
                    .execute(key)?;
            }
        }
        if before.is_some_and(SuppressionRow::is_in_force) {
            self.reinstate(address, revision)?;
        } else {
            self.withdraw(Part::WebhookEvents, address, scope, undoing)?;
        }
        Ok(true)
    }
}
